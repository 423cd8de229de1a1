//! A camera, the chunks around it and their renderer: what the window and screenshots share.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use voxgen_format::{Area, Manifest};

use crate::camera::Camera;
use crate::options::Options;
use crate::path::CameraPath;
use crate::render::{Assets, Drawn, Gpu, MAX_LAMPS, Moment, Renderer};
use crate::scene::models::ModelMeshes;
use crate::scene::surroundings::Surroundings;
use crate::scene::{Chunks, Loader, opening};
use crate::settings::Settings;
use crate::source::OpenWorld;

pub struct Viewer {
    pub camera: Camera,
    /// They may be changed at any time, and hold from the next frame.
    pub settings: Settings,
    pub path: CameraPath,
    pub renderer: Renderer,
    /// Chunks uploaded since the start.
    pub arrived: usize,
    manifest: Arc<Manifest>,
    loader: Loader,
    surroundings: Surroundings,
}

impl Viewer {
    /// Starts to load the first view. Pictures will be drawn in `format`, which is sRGB.
    pub fn new(
        world: &OpenWorld,
        options: &Options,
        settings: Settings,
        gpu: &Gpu,
        format: wgpu::TextureFormat,
    ) -> Result<Self> {
        let (models, manifest) = (&world.models, &*world.manifest);
        let path = options.path.as_deref().map(CameraPath::read).transpose()?.unwrap_or_default();
        let assets = Assets::read(&options.look, manifest)?;
        thread::scope(|scope| {
            let meshes = scope.spawn(|| ModelMeshes::new(models, manifest));
            let chunks = Chunks::new(world);
            let given = path.camera_at(0.0).or(options.camera);
            let camera = given.unwrap_or_else(|| opening::choose(world, &chunks));
            let mut loader = Loader::start(chunks);
            loader.set_area(Area { center: camera.chunk(), radius: settings.distance });
            let meshes = meshes.join().expect("meshing a checked model doesn't panic");
            Ok(Self {
                camera,
                settings,
                path,
                renderer: Renderer::new(gpu, settings, format, manifest, meshes, assets)?,
                arrived: 0,
                manifest: world.manifest.clone(),
                loader,
                surroundings: Surroundings::default(),
            })
        })
    }

    /// Puts the camera and the sun where the path has them at this moment.
    pub fn follow_path(&mut self, seconds: f64) {
        self.camera = self.path.camera_at(seconds).unwrap_or(self.camera);
        self.settings.time = self.path.time_at(seconds).unwrap_or(self.settings.time);
    }

    /// Drops the chunks that the camera has left, and uploads those that are ready until the
    /// budget is spent. It never waits.
    pub fn follow_camera(&mut self, budget: Duration) {
        let start = Instant::now();
        self.turn_to_camera();
        while self.upload_next(Duration::ZERO) && start.elapsed() < budget {}
    }

    /// Waits until the whole view is loaded.
    pub fn load_all(&mut self) {
        self.turn_to_camera();
        while self.upload_next(Duration::MAX) {}
    }

    pub fn is_loaded(&self) -> bool {
        self.loader.is_complete()
    }

    /// The biome of the camera's column, once that has loaded.
    pub fn biome(&self) -> Option<&str> {
        let biome = self.surroundings.biome_at(self.camera.position)?;
        Some(&self.manifest.biomes.get(usize::from(biome))?.name)
    }

    /// Submits one frame. `seconds` moves the waves, the grass and the clouds.
    pub fn draw(&mut self, seconds: f64, picture: &wgpu::Texture) -> Drawn {
        self.renderer.apply(self.settings);
        let eye = self.camera.position;
        let moment = Moment {
            camera: self.camera,
            seconds,
            immersion: self.surroundings.immersion(eye),
            // One place is kept for the hand lamp.
            lamps: self.surroundings.nearest_lamps(eye, MAX_LAMPS - 1),
        };
        self.renderer.draw(&moment, picture)
    }

    fn turn_to_camera(&mut self) {
        self.renderer.apply(self.settings);
        let area = Area { center: self.camera.chunk(), radius: self.settings.distance };
        if self.loader.set_area(area) {
            self.renderer.keep_only(area);
            self.surroundings.keep_only(area);
        }
    }

    fn upload_next(&mut self, patience: Duration) -> bool {
        let Some(geometry) = self.loader.next(patience) else { return false };
        self.renderer.add_chunk(&geometry);
        self.surroundings.add(geometry.pos, geometry.facts);
        self.arrived += 1;
        true
    }
}
