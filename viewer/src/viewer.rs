//! A camera, the chunks around it and their renderer: what the window and screenshots share.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use voxgen_format::{Area, ChunkPos, Manifest};

use crate::camera::Camera;
use crate::console;
use crate::options::Options;
use crate::path::CameraPath;
use crate::render::{Assets, Drawn, Gpu, MAX_LAMPS, Moment, Renderer};
use crate::scene::far::FarLoader;
use crate::scene::models::ModelMeshes;
use crate::scene::surroundings::Surroundings;
use crate::scene::{Chunks, Loader, opening};
use crate::settings::Settings;
use crate::source::{OpenWorld, Source};

pub struct Viewer {
    pub camera: Camera,
    /// They may be changed at any time, and hold from the next frame.
    pub settings: Settings,
    pub path: CameraPath,
    pub renderer: Renderer,
    /// Chunks uploaded since the start.
    pub arrived: usize,
    manifest: Arc<Manifest>,
    source: Arc<dyn Source>,
    loader: Loader,
    far_loader: FarLoader,
    /// The most bytes that the chunks' quads may take.
    geometry_limit: u64,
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
            let mut far_loader = FarLoader::start(world);
            far_loader.set_view(camera.column(), settings.far_reach() as i32);
            let meshes = meshes.join().expect("meshing a checked model doesn't panic");
            Ok(Self {
                camera,
                settings,
                path,
                renderer: Renderer::new(gpu, settings, format, manifest, meshes, assets)?,
                arrived: 0,
                manifest: world.manifest.clone(),
                source: world.source.clone(),
                loader,
                far_loader,
                geometry_limit: u64::from(options.geometry_limit) << 20,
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
        for region in self.source.changed_regions() {
            self.loader.reload(region);
            self.far_loader.reload(region);
        }
        while (self.upload_chunk(Duration::ZERO) | self.upload_tile(Duration::ZERO))
            && start.elapsed() < budget
        {}
    }

    /// Waits until the whole view is loaded.
    pub fn load_all(&mut self) {
        self.turn_to_camera();
        while self.upload_chunk(Duration::MAX) || self.upload_tile(Duration::MAX) {}
    }

    pub fn is_loaded(&self) -> bool {
        self.loader.is_complete() && self.far_loader.is_complete()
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
        if self.far_loader.set_view(self.camera.column(), self.settings.far_reach() as i32) {
            self.renderer.keep_only_tiles(self.far_loader.wanted());
        }
    }

    fn upload_chunk(&mut self, patience: Duration) -> bool {
        let Some(geometry) = self.loader.next(patience) else { return false };
        // The nearest ring is always let in, because no distance is shorter.
        let ring = self.ring_of(geometry.pos);
        let limit = if ring > 1 { self.geometry_limit } else { u64::MAX };
        if self.renderer.add_chunk(&geometry, limit) {
            self.surroundings.add(geometry.pos, geometry.facts);
            self.arrived += 1;
        } else if ring > 1 {
            self.shorten_to(ring - 1);
        }
        true
    }

    fn upload_tile(&mut self, patience: Duration) -> bool {
        self.far_loader.next(patience).map(|relief| self.renderer.add_tile(relief)).is_some()
    }

    fn ring_of(&self, pos: ChunkPos) -> u32 {
        let center = self.camera.chunk();
        pos.x.abs_diff(center.x).max(pos.z.abs_diff(center.z))
    }

    fn shorten_to(&mut self, distance: u32) {
        console::warn(format_args!(
            "there is no room for more chunks within --geometry-limit and the GPU's memory, so the \
             distance is shortened from {} to {distance}",
            self.settings.distance
        ));
        self.settings.distance = distance;
        self.turn_to_camera();
    }
}
