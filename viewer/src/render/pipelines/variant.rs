//! The choices that pipelines are built for.

use crate::render::Gpu;
use crate::settings::{DebugView, Settings};

/// All that pipelines depend on, apart from their shaders.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Variant {
    pub format: wgpu::TextureFormat,
    pub samples: u32,
    pub debug: DebugView,
    pub has_skybox: bool,
    /// Without it, the shaders take several samples themselves.
    pub hardware_anisotropy: bool,
}

impl Variant {
    pub fn new(
        gpu: &Gpu,
        settings: &Settings,
        format: wgpu::TextureFormat,
        has_skybox: bool,
    ) -> Self {
        let (samples, debug) = (settings.samples(), settings.debug);
        Self { format, samples, debug, has_skybox, hardware_anisotropy: gpu.has_fast_anisotropy() }
    }

    pub fn with(self, settings: &Settings) -> Self {
        Self { samples: settings.samples(), debug: settings.debug, ..self }
    }
}
