//! What `--bench` changes about the renderer.

use anyhow::Result;

use super::Renderer;
use super::baseline::{Baseline, Technique};
use super::pipelines::Pair;

/// By default, nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trial {
    /// Draws the opaque blocks.
    pub baseline: Option<Technique>,
    /// Makes a call for each run of quads, even where the adapter can take a list of them.
    pub is_direct: bool,
    /// Draws leaves and grass without their holes.
    pub skips_alpha_test: bool,
}

/// What the current trial draws with.
#[derive(Default)]
pub struct Apparatus {
    pub baseline: Option<Baseline>,
    pub untested_cutouts: Option<Pair>,
}

impl Renderer {
    /// Keeps the opaque quads of the chunks added from now on, which a baseline is made from.
    pub fn keep_copies(&mut self) {
        self.terrain.keep_copies();
    }

    pub fn set_trial(&mut self, trial: Trial) -> Result<()> {
        let (gpu, pipelines, variant) =
            (&self.gpu, self.workshop.pipelines(), self.workshop.variant());
        let baseline =
            |technique| Baseline::new(gpu, pipelines, variant, technique, self.terrain.copies());
        self.apparatus = Apparatus {
            baseline: trial.baseline.map(baseline).transpose()?,
            untested_cutouts: trial
                .skips_alpha_test
                .then(|| pipelines.without_alpha_test(gpu, variant)),
        };
        self.terrain.is_indirect = gpu.has_indirect_draws() && !trial.is_direct;
        gpu.check()
    }

    /// The terrain's bytes, with a baseline's in place of the opaque quads.
    pub fn geometry_bytes_on_trial(&self) -> usize {
        let usual = self.resident().geometry_bytes();
        self.apparatus
            .baseline
            .as_ref()
            .map_or(usual, |baseline| usual - size_of_val(self.terrain.copies()) + baseline.bytes())
    }
}
