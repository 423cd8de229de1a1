//! The passes of a frame, in the order in which they run.

use voxgen_format::Face;

use super::frame::Frame;
use super::frustum::Viewpoint;
use super::models::Batch;
use super::{Drawn, Renderer};
use crate::scene::geometry::Group;

/// Blades of grass are lost in shadow texels wider than this many blocks.
const WIDEST_TEXEL_FOR_SHEETS: f32 = 0.1;

impl Renderer {
    pub(super) fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        frame: &Frame,
        picture: &wgpu::TextureView,
    ) -> Drawn {
        let viewpoints = frame.cascades.iter().map(|cascade| &cascade.viewpoint);
        let batches = self.models.prepare(&self.gpu, viewpoints.chain([&frame.viewpoint]));
        let (for_camera, for_cascades) = batches.split_last().expect("the camera has its batches");
        let shadow_quads = (for_cascades.iter().enumerate())
            .map(|(index, batches)| self.shadow_pass(encoder, frame, index, batches))
            .sum();
        let drawn = self.colour_pass(encoder, &frame.viewpoint, for_camera, picture);
        Drawn { shadow_quads, ..drawn }
    }

    /// Returns how many quads it drew.
    fn shadow_pass(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        frame: &Frame,
        index: usize,
        batches: &[Batch],
    ) -> usize {
        let cascade = &frame.cascades[index];
        let chunks = self.terrain.seen_from(&cascade.viewpoint);
        let pass = &mut self.shadow_maps.begin_pass(encoder, index);
        pass.set_bind_group(0, &self.bindings.group, &[]);

        pass.set_pipeline(&self.pipelines.opaque_caster);
        let mut quads = chunks.draw(pass, &Face::ALL.map(Group::Opaque));

        pass.set_pipeline(&self.pipelines.model_caster);
        quads += self.models.draw(pass, batches);

        pass.set_pipeline(&self.pipelines.cutout_caster);
        quads += chunks.draw(pass, &[Group::Cutout]);
        if cascade.texel < WIDEST_TEXEL_FOR_SHEETS {
            quads += chunks.draw(pass, &[Group::Sheets]);
        }
        quads
    }

    fn colour_pass(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        viewpoint: &Viewpoint,
        batches: &[Batch],
        picture: &wgpu::TextureView,
    ) -> Drawn {
        let chunks = self.terrain.seen_from(viewpoint);
        let pass = &mut self.targets.begin_pass(encoder, picture);
        pass.set_bind_group(0, &self.bindings.group, &[]);
        pass.set_bind_group(1, &self.shadow_maps.receiver_group, &[]);

        // Plants come first, because they hide more ground than the ground hides plants.
        pass.set_pipeline(&self.pipelines.model);
        let model_quads = self.models.draw(pass, batches);

        pass.set_pipeline(&self.pipelines.opaque);
        let mut quads = chunks.draw(pass, &Face::ALL.map(Group::Opaque));

        pass.set_pipeline(&self.pipelines.cutout);
        quads += chunks.draw(pass, &[Group::Cutout, Group::Sheets]);

        // After all that is solid, so that only the pixels still empty pay for clouds.
        pass.set_pipeline(&self.pipelines.sky);
        pass.draw(0..3, 0..1);

        pass.set_pipeline(&self.pipelines.translucent);
        quads += chunks.far_first().draw(pass, &[Group::Translucent]);

        let models = batches.iter().map(Batch::plants).sum();
        Drawn { quads, models, model_quads, shadow_quads: 0 }
    }
}
