//! The pipelines that draw whole blocks: the usual ones, and those that `--bench` tries.

use wgpu::RenderPipeline;

use super::Families;
use super::family::{Cover::*, Input::*};
use crate::render::Trial;
use crate::render::baseline::Technique;

/// One way of drawing, into the shadow maps and for the camera.
pub struct Pair {
    pub caster: RenderPipeline,
    pub seen: RenderPipeline,
}

pub struct BlockPipelines {
    pub opaque: Pair,
    pub cutout: Pair,
    pub translucent: RenderPipeline,
}

impl BlockPipelines {
    /// The names of the vertex shaders say what they do, to which kind of block, and from what.
    pub(super) fn new(families: &Families<'_>, trial: Trial) -> Self {
        let (input, item, glassy) = match trial.baseline {
            None => (Quads, "quad", "place_glassy"),
            Some(Technique::Cubes) => (Cubes, "cube", "place_glassy_cube"),
            Some(_) => (QuadInstances, "instance", "place_cutout_instance"),
        };
        let (family, verb, opaque, cutout) = match trial {
            Trial { is_forward: true, .. } => {
                (&families.solid, "place", "shade_opaque", "shade_cutout")
            }
            Trial { skips_alpha_test: true, .. } => {
                (&families.faces, "mark", "note_opaque", "note_untested")
            }
            _ => (&families.faces, "mark", "note_opaque", "note_cutout"),
        };
        let pair = |kind: &str, cover, test, fragment| Pair {
            caster: families.caster.build(input, cover, &format!("cast_{kind}_{item}"), test),
            seen: family.build(input, cover, &format!("{verb}_{kind}_{item}"), Some(fragment)),
        };
        Self {
            opaque: pair("opaque", Solid, None, opaque),
            cutout: pair(
                "cutout",
                Holed,
                (!trial.skips_alpha_test).then_some("test_cutout"),
                cutout,
            ),
            translucent: families.last.build(input, Blended, glassy, Some("shade_translucent")),
        }
    }
}
