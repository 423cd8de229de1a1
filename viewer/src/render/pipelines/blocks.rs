//! The pipelines that draw whole blocks, for any render path.

use wgpu::RenderPipeline;

use super::Families;
use super::family::{Cover::*, Input::*};
use crate::render::{Instancing, RenderPath};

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
    pub(super) fn new(
        families: &Families<'_>,
        path: RenderPath,
        instancing: Option<&'static Instancing>,
    ) -> Self {
        let (input, item, glassy) = match instancing {
            None => (Quads, "quad", "place_glassy"),
            Some(own) => (Instances(own), own.item, own.translucent_entry_point),
        };
        let (family, verb, opaque, cutout) = match path {
            RenderPath { is_forward: true, .. } => {
                (&families.solid, "place", "shade_opaque", "shade_cutout")
            }
            RenderPath { skips_alpha_test: true, .. } => {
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
                (!path.skips_alpha_test).then_some("test_cutout"),
                cutout,
            ),
            translucent: families.last.build(input, Blended, glassy, Some("shade_translucent")),
        }
    }
}
