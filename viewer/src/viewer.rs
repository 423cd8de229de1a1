//! A camera, the chunks around it and their renderer: what the window and screenshots share.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use voxgen_format::Area;

use crate::camera::Camera;
use crate::options::Options;
use crate::render::{Gpu, Renderer, Settings};
use crate::scene::models::ModelMeshes;
use crate::scene::{Chunks, Loader, opening};
use crate::source::OpenWorld;

pub struct Viewer {
    pub camera: Camera,
    pub renderer: Renderer,
    loader: Loader,
    distance: u32,
    /// Chunks uploaded since the start.
    pub arrived: usize,
}

impl Viewer {
    /// Starts to load the first view. Pictures will be drawn in `format`.
    pub fn new(
        world: &OpenWorld,
        options: &Options,
        gpu: &Gpu,
        format: wgpu::TextureFormat,
    ) -> Result<Self> {
        let Options { distance, cascades, time: hours, no_antialias, .. } = *options;
        let settings = Settings { distance, cascades, hours, antialias: !no_antialias, format };
        let (models, manifest) = (&world.models, &*world.manifest);
        thread::scope(|scope| {
            let meshes = scope.spawn(|| ModelMeshes::new(models, manifest));
            let chunks = Chunks::new(world, distance);
            let camera = options.camera.unwrap_or_else(|| opening::choose(world, &chunks));
            let mut loader = Loader::start(chunks);
            loader.set_area(Area { center: camera.chunk(), radius: distance });
            let meshes = meshes.join().expect("meshing a checked model doesn't panic");
            let renderer = Renderer::new(gpu, settings, manifest, meshes)?;
            Ok(Self { camera, renderer, loader, distance, arrived: 0 })
        })
    }

    /// Drops the chunks that the camera has left, and uploads those that are ready until the
    /// budget is spent. It never waits.
    pub fn follow_camera(&mut self, budget: Duration) {
        let start = Instant::now();
        let area = Area { center: self.camera.chunk(), radius: self.distance };
        if self.loader.set_area(area) {
            self.renderer.keep_only(area);
        }
        while self.upload_next(Duration::ZERO) && start.elapsed() < budget {}
    }

    /// Waits until the whole view is loaded.
    pub fn load_all(&mut self) {
        while self.upload_next(Duration::MAX) {}
    }

    pub fn is_loaded(&self) -> bool {
        self.loader.is_complete()
    }

    fn upload_next(&mut self, patience: Duration) -> bool {
        let Some(geometry) = self.loader.next(patience) else { return false };
        self.renderer.add_chunk(&geometry);
        self.arrived += 1;
        true
    }
}
