//! The pipelines that only `--bench` needs.

use super::family::{Cover::*, Family, Input::*};
use super::{Pipelines, Variant};
use crate::render::Gpu;
use crate::render::baseline::{Baseline, Technique};
use crate::render::bindings::Bindings;
use crate::render::shadow_maps::ShadowMaps;
use crate::render::targets::Targets;

/// One way of drawing, into the shadow maps and into the picture.
pub struct Pair {
    pub caster: wgpu::RenderPipeline,
    pub shaded: wgpu::RenderPipeline,
}

impl Pipelines {
    pub fn for_baseline(&self, gpu: &Gpu, variant: Variant, technique: Technique) -> Pair {
        let (input, cast, place, layout) = match technique {
            Technique::Cubes => (Cubes, "cast_cube", "place_cube", None),
            Technique::Faces => (Quads, "cast_opaque", "place_opaque", None),
            Technique::PulledQuads => {
                (Nothing, "cast_pulled", "place_pulled", Some(Baseline::layout(gpu)))
            }
        };
        let [caster, solid] = self.families(gpu, variant, layout.as_slice());
        Pair {
            caster: caster.build(input, Solid, cast, None),
            shaded: solid.build(input, Solid, place, Some("shade_opaque")),
        }
    }

    pub fn without_alpha_test(&self, gpu: &Gpu, variant: Variant) -> Pair {
        let [caster, solid] = self.families(gpu, variant, &[]);
        Pair {
            caster: caster.build(Quads, Holed, "cast_cutout", None),
            shaded: solid.build(Quads, Holed, "place_see_through", Some("shade_untested")),
        }
    }

    /// Those of the shadow passes and of the solid pass, with `more` groups after their own.
    fn families<'a>(
        &'a self,
        gpu: &'a Gpu,
        variant: Variant,
        more: &[wgpu::BindGroupLayout],
    ) -> [Family<'a>; 2] {
        let family = |groups: &[wgpu::BindGroupLayout]| {
            Family::new(gpu, &self.module, &groups.iter().chain(more).collect::<Vec<_>>())
                .with_depth()
        };
        let solid =
            [Bindings::layout(gpu), ShadowMaps::receiver_layout(gpu), Targets::cloud_layout(gpu)];
        [
            family(&[Bindings::layout(gpu), ShadowMaps::caster_layout(gpu)]),
            family(&solid).with_colour(variant.format, variant.samples),
        ]
    }
}
