//! What `--bench` changes about the renderer.

use anyhow::Result;

use super::Renderer;
use super::baseline::{Baseline, Copies};
use super::pipelines::BlockPipelines;
use super::pipelines::variant::Trial;
use crate::camera::Camera;
use crate::scene::quad::PackedQuad;

/// What the current trial draws with.
#[derive(Default)]
pub struct Apparatus {
    pub baseline: Option<Baseline>,
    pub pipelines: Option<BlockPipelines>,
    pub is_forward: bool,
}

impl Renderer {
    /// Keeps the quads of the chunks added from now on, which a baseline is made from.
    pub fn keep_copies(&mut self) {
        self.terrain.copies = Some(Copies::default());
    }

    pub fn set_trial(&mut self, trial: Trial, camera: &Camera) -> Result<()> {
        let (gpu, pipelines, variant) =
            (&self.gpu, self.pipeline_cache.pipelines(), self.pipeline_cache.variant());
        let copies = self.terrain.copies.get_or_insert_default();
        copies.sort_for(camera.position.floor().as_ivec3());
        let baseline = |technique| Baseline::new(gpu, technique, copies);
        self.apparatus = Apparatus {
            baseline: trial.baseline.map(baseline).transpose()?,
            pipelines: Some(pipelines.for_trial(gpu, variant, trial)),
            is_forward: trial.is_forward,
        };
        self.terrain.is_indirect = gpu.has_indirect_draws() && !trial.is_direct;
        self.shadow_plan.forget();
        gpu.check()
    }

    /// The bytes of the terrain and its looks, with a baseline's in place of the quads that it
    /// stands for.
    pub fn geometry_bytes_on_trial(&self) -> usize {
        let resident = self.resident();
        let usual = resident.geometry_bytes() + resident.look_bytes;
        match (&self.apparatus.baseline, &self.terrain.copies) {
            (Some(baseline), Some(copies)) => {
                usual - copies.count() * size_of::<PackedQuad>() + baseline.bytes()
            }
            _ => usual,
        }
    }
}
