//! Draws the scene with wgpu, into any texture. It needs no window.

mod arena;
mod bindings;
mod cascades;
mod daylight;
mod frame;
mod frustum;
mod gpu;
mod materials;
mod models;
mod offscreen;
mod passes;
mod pipelines;
mod shaders;
mod shadow_maps;
mod targets;
mod terrain;
mod textures;

use anyhow::Result;
use voxgen_format::{Area, CHUNK_SIDE, Manifest};

use crate::camera::Camera;
use crate::scene::geometry::ChunkGeometry;
use crate::scene::models::ModelMeshes;
use crate::scene::quad::PackedQuad;
use bindings::Bindings;
pub use cascades::MAX_CASCADES;
use frame::Frame;
pub use gpu::Gpu;
use models::Models;
pub use offscreen::Offscreen;
use pipelines::Pipelines;
use shadow_maps::ShadowMaps;
use targets::Targets;
use terrain::Terrain;

/// How to draw.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Chunks on each side of the camera.
    pub distance: u32,
    pub cascades: u32,
    /// The time of day.
    pub hours: f32,
    pub antialias: bool,
    /// An sRGB format, which every picture's texture has.
    pub format: wgpu::TextureFormat,
}

impl Settings {
    /// Blocks to where the fog is complete. However the camera stands in its chunk, the loaded
    /// area ends no nearer.
    fn reach(&self) -> f32 {
        (self.distance * CHUNK_SIDE as u32) as f32
    }

    fn samples(&self) -> u32 {
        if self.antialias { 4 } else { 1 }
    }
}

/// What is loaded.
#[derive(Clone, Copy, Debug, Default)]
pub struct Resident {
    pub chunks: usize,
    pub quads: usize,
    /// Plants that are drawn as models.
    pub models: usize,
}

impl Resident {
    pub fn geometry_bytes(&self) -> usize {
        self.quads * size_of::<PackedQuad>()
    }
}

/// What was left of it in one frame, after culling.
#[derive(Clone, Copy, Debug, Default)]
pub struct Drawn {
    /// Terrain quads that the camera drew.
    pub quads: usize,
    pub models: usize,
    pub model_quads: usize,
    /// Terrain and model quads in all the cascades together.
    pub shadow_quads: usize,
}

/// The GPU's copy of the scene, and the means to draw it.
pub struct Renderer {
    gpu: Gpu,
    settings: Settings,
    bindings: Bindings,
    shadow_maps: ShadowMaps,
    pipelines: Pipelines,
    targets: Targets,
    terrain: Terrain,
    models: Models,
}

impl Renderer {
    pub fn new(
        gpu: &Gpu,
        settings: Settings,
        manifest: &Manifest,
        meshes: ModelMeshes,
    ) -> Result<Self> {
        let models = Models::new(gpu, meshes)?;
        let bindings = Bindings::new(gpu, &settings, manifest, models.quads())?;
        let shadow_maps = ShadowMaps::new(gpu, settings.cascades);
        let pipelines = Pipelines::new(gpu, &settings, &bindings, &shadow_maps);
        let (targets, terrain) = (Targets::new(gpu, &settings, 1, 1), Terrain::default());
        gpu.check()?;
        let gpu = gpu.clone();
        Ok(Self { gpu, settings, bindings, shadow_maps, pipelines, targets, terrain, models })
    }

    pub fn add_chunk(&mut self, chunk: &ChunkGeometry) {
        self.terrain.add(&self.gpu, chunk);
        self.models.add(chunk);
        self.bindings.write_columns(&self.gpu, chunk);
    }

    /// Frees every chunk outside the area.
    pub fn keep_only(&mut self, area: Area) {
        self.terrain.keep_only(area);
        self.models.keep_only(area);
    }

    pub fn resident(&self) -> Resident {
        let (chunks, quads) = self.terrain.counts();
        Resident { chunks, quads, models: self.models.count() }
    }

    /// Submits one frame. `seconds` moves the waves and the clouds.
    pub fn draw(&mut self, camera: &Camera, seconds: f32, picture: &wgpu::Texture) -> Drawn {
        let size = [picture.width(), picture.height()];
        if self.targets.size() != size {
            self.targets = Targets::new(&self.gpu, &self.settings, size[0], size[1]);
        }
        let frame = Frame::new(camera, &self.settings, size[0] as f32 / size[1] as f32, seconds);
        self.bindings.write_frame(&self.gpu, &frame.uniform);
        self.shadow_maps.write_matrices(&self.gpu, &frame.cascades);

        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let drawn = self.record(&mut encoder, &frame, &picture.create_view(&Default::default()));
        self.gpu.queue.submit([encoder.finish()]);
        drawn
    }
}
