//! Draws the scene with wgpu, into any texture. It needs no window.

mod arena;
mod baseline;
mod bindings;
mod cascades;
mod column_map;
mod daylight;
mod far;
mod frame;
mod frustum;
mod gpu;
mod light_table;
mod materials;
mod models;
mod occlusion;
mod offscreen;
mod passes;
mod pipelines;
mod recorder;
mod seen;
mod shaders;
mod shadow_maps;
mod skybox;
mod targets;
mod terrain;
mod textures;
mod trial;

use std::sync::Arc;

use anyhow::Result;
use voxgen_format::far::TilePos;
use voxgen_format::{Area, Manifest};

use crate::camera::Camera;
use crate::options::Look;
use crate::scene::far::Relief;
use crate::scene::geometry::ChunkGeometry;
use crate::scene::models::ModelMeshes;
use crate::scene::quad::PackedQuad;
use crate::scene::surroundings::{Immersion, Lamp};
use crate::settings::{Culling, Settings};
pub use baseline::Technique;
use bindings::Bindings;
pub use cascades::MAX_CASCADES;
use far::FarTerrain;
pub use frame::MAX_LAMPS;
use frame::{Frame, Framer};
pub use gpu::Gpu;
use models::Models;
pub use offscreen::Offscreen;
use pipelines::{Variant, Workshop};
use recorder::Timers;
pub use shaders::Shaders;
use shadow_maps::ShadowMaps;
use skybox::Skybox;
use targets::Targets;
use terrain::Terrain;
use textures::Pack;
use trial::Apparatus;
pub use trial::Trial;

/// What the user brings in place of the built-in.
pub struct Assets {
    pack: Pack,
    skybox: Option<Skybox>,
    shaders: Shaders,
}

impl Assets {
    pub fn read(look: &Look, manifest: &Manifest) -> Result<Self> {
        let pack = look.textures.as_deref().map(|path| Pack::read(path, manifest));
        Ok(Self {
            pack: pack.transpose()?.unwrap_or_default(),
            skybox: look.skybox.as_deref().map(Skybox::read).transpose()?,
            shaders: look.shaders.as_deref().map(Shaders::read).transpose()?.unwrap_or_default(),
        })
    }
}

/// What changes from frame to frame.
pub struct Moment {
    pub camera: Camera,
    /// It moves the waves, the grass and the clouds.
    pub seconds: f64,
    /// The fluid that the camera is in.
    pub immersion: Option<Immersion>,
    pub lamps: Vec<Lamp>,
}

/// What is loaded.
#[derive(Clone, Copy, Debug, Default)]
pub struct Resident {
    pub chunks: usize,
    pub far_tiles: usize,
    pub quads: usize,
    /// Plants that are drawn as models.
    pub models: usize,
    /// The size of the patterns of light that the quads share.
    pub light_bytes: usize,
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
    pub far_quads: usize,
    /// Terrain and model quads in all the cascades together.
    pub shadow_quads: usize,
}

/// The GPU's copy of the scene, and the means to draw it.
pub struct Renderer {
    gpu: Gpu,
    settings: Settings,
    framer: Framer,
    bindings: Bindings,
    shadow_maps: ShadowMaps,
    workshop: Workshop,
    targets: Targets,
    terrain: Terrain,
    far: FarTerrain,
    models: Models,
    apparatus: Apparatus,
    timers: Timers,
}

impl Renderer {
    /// Every picture will have `format`, which must be sRGB.
    pub fn new(
        gpu: &Gpu,
        settings: Settings,
        format: wgpu::TextureFormat,
        manifest: &Manifest,
        meshes: ModelMeshes,
        Assets { pack, skybox, shaders }: Assets,
    ) -> Result<Self> {
        let (models, terrain) = (Models::new(gpu, meshes)?, Terrain::new(gpu));
        let textures = textures::upload(gpu, manifest, &pack)?;
        let variant = Variant::new(gpu, &settings, format, skybox.is_some());
        let tables = [models.quads(), terrain.lights.buffer()];
        let renderer = Self {
            gpu: gpu.clone(),
            settings,
            framer: Framer::new(manifest, skybox.as_ref()),
            bindings: Bindings::new(gpu, &settings, manifest, tables, textures, skybox.as_ref()),
            shadow_maps: ShadowMaps::new(gpu, &settings),
            workshop: Workshop::new(gpu, variant, shaders)?,
            targets: Targets::new(gpu, variant, [1, 1]),
            terrain,
            far: FarTerrain::new(gpu),
            models,
            apparatus: Apparatus::default(),
            timers: Timers::new(gpu),
        };
        gpu.check()?;
        Ok(renderer)
    }

    /// Remakes whatever these settings need otherwise than the last.
    pub fn apply(&mut self, settings: Settings) {
        let old = std::mem::replace(&mut self.settings, settings);
        if (old.cascades, old.shadow_resolution) != (settings.cascades, settings.shadow_resolution)
        {
            self.shadow_maps = ShadowMaps::new(&self.gpu, &settings);
        }
        if (old.distance, old.effects) != (settings.distance, settings.effects) {
            self.bindings.apply(&self.gpu, &settings);
        }
        self.workshop.set_variant(&self.gpu, self.workshop.variant().with(&settings));
    }

    /// Takes up any change to the user's shaders, and says whether there was one.
    pub fn reload_shaders(&mut self) -> bool {
        self.workshop.reload(&self.gpu)
    }

    /// Why the user's latest shaders aren't the ones in use.
    pub fn shader_error(&self) -> Option<&str> {
        self.workshop.error()
    }

    /// Returns whether there was room for it in the GPU, with all quads within `limit` bytes.
    pub fn add_chunk(&mut self, chunk: &ChunkGeometry, limit: u64) -> bool {
        let bytes = (self.terrain.counts().1 + chunk.quads.len()) * size_of::<PackedQuad>();
        let has_room = bytes as u64 <= limit && self.terrain.add(&self.gpu, chunk);
        if has_room {
            self.models.add(chunk);
            self.bindings.columns.write(&self.gpu, chunk);
        }
        has_room
    }

    pub fn add_tile(&mut self, relief: Relief) {
        self.far.add(&self.gpu, relief);
    }

    pub fn keep_only_tiles(&mut self, wanted: &[TilePos]) {
        self.far.keep_only(wanted);
    }

    /// Frees every chunk outside the area.
    pub fn keep_only(&mut self, area: Area) {
        self.terrain.keep_only(area);
        self.models.keep_only(area);
    }

    pub fn resident(&self) -> Resident {
        let (chunks, quads) = self.terrain.counts();
        let (models, light_bytes) = (self.models.count(), self.terrain.lights.bytes_used());
        Resident { chunks, far_tiles: self.far.count(), quads, models, light_bytes }
    }

    /// The GPU's milliseconds for each pass of a recent frame; none if the adapter can't tell.
    pub fn pass_times(&mut self) -> &[(&'static str, f64)] {
        self.timers.latest(&self.gpu)
    }

    /// Submits one frame.
    pub fn draw(&mut self, moment: &Moment, picture: &wgpu::Texture) -> Drawn {
        let (size, variant) = ([picture.width(), picture.height()], self.workshop.variant());
        if !self.targets.suit(variant, size) {
            self.targets = Targets::new(&self.gpu, variant, size);
        }
        // The fog closes in on a stored world that ends before the horizon.
        let far_reach =
            self.far.extent(moment.camera.position).min(self.settings.far_reach() as f32);
        let reach = far_reach.max(self.settings.reach());
        let mut frame = self.framer.frame(moment, &self.settings, size, reach);
        if self.settings.culling >= Culling::Occlusion {
            self.find_lines_of_sight(&mut frame);
        }
        self.bindings.write_frame(&self.gpu, &frame.uniform);
        self.shadow_maps.write_matrices(&self.gpu, &frame.cascades);
        self.terrain.prepare(&self.gpu, &frame.viewpoint);

        let mut recorder = self.timers.recorder(&self.gpu);
        let drawn = self.record(&mut recorder, &frame, &picture.create_view(&Default::default()));
        self.timers.submit(&self.gpu, recorder);
        drawn
    }

    fn find_lines_of_sight(&self, frame: &mut Frame) {
        let maze = self.terrain.maze(frame.viewpoint.camera(), self.settings.distance);
        frame.viewpoint.reached = maze.seen_by_camera().map(Arc::new);
        if !frame.cascades.is_empty() {
            let lit = maze.lit_from(frame.uniform.to_light.truncate()).map(Arc::new);
            frame.cascades.iter_mut().for_each(|cascade| cascade.viewpoint.reached = lit.clone());
        }
    }
}
