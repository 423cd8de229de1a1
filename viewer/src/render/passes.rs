//! The passes of a frame, in the order in which they run.

use voxgen_format::Face;
use wgpu::{RenderPass, TextureView};

use super::frame::Frame;
use super::frustum::Viewpoint;
use super::models::Batch;
use super::recorder::Recorder;
use super::seen::SeenChunks;
use super::targets::cleared;
use super::{Drawn, Renderer};
use crate::scene::geometry::Group;
use crate::settings::Effect;

/// Blades of grass are lost in shadow texels wider than this many blocks.
const WIDEST_TEXEL_FOR_SHEETS: f32 = 0.06;

impl Renderer {
    pub(super) fn record(
        &mut self,
        recorder: &mut Recorder,
        frame: &Frame,
        picture: &TextureView,
    ) -> Drawn {
        let viewpoints = frame.cascades.iter().map(|cascade| &cascade.viewpoint);
        let batches = self.models.prepare(&self.gpu, viewpoints.chain([&frame.viewpoint]));
        let (for_camera, for_cascades) = batches.split_last().expect("the camera has its batches");
        let chunks = self.chunks_seen_from(&frame.viewpoint);
        let has_shafts = frame.is_in_fluid() && self.settings.effects.has(Effect::Waves);
        let has_translucent = has_shafts || chunks.has(Group::Translucent);

        let shadow_quads = (for_cascades.iter().enumerate())
            .map(|(index, batches)| self.shadow_pass(recorder, frame, index, batches))
            .sum();
        // Before the land, whose fog takes its colour from them.
        self.cloud_passes(recorder);
        let result = if has_translucent { &self.targets.behind } else { picture };
        let mut drawn = self.solid_pass(recorder, frame, &chunks, for_camera, result);
        if has_translucent {
            drawn.quads += self.translucent_pass(recorder, chunks, has_shafts, picture);
        }
        Drawn { shadow_quads, ..drawn }
    }

    fn chunks_seen_from<'a>(&'a self, viewpoint: &'a Viewpoint) -> SeenChunks<'a> {
        SeenChunks::new(&self.gpu, &self.terrain, viewpoint, self.settings.culling)
    }

    /// Returns how many quads it drew.
    fn shadow_pass(
        &self,
        recorder: &mut Recorder,
        frame: &Frame,
        index: usize,
        batches: &[Batch],
    ) -> usize {
        let (cascade, pipelines) = (&frame.cascades[index], self.workshop.pipelines());
        let chunks = self.chunks_seen_from(&cascade.viewpoint);
        let pass = &mut self.shadow_maps.begin_pass(recorder, index);
        pass.set_bind_group(0, &self.bindings.group, &[]);

        pass.set_pipeline(&pipelines.opaque_caster);
        let mut quads = match &self.apparatus.baseline {
            Some(baseline) => baseline.cast(pass),
            None => chunks.draw(pass, &Face::ALL.map(Group::Opaque)),
        };

        pass.set_pipeline(&pipelines.model_caster);
        quads += self.models.draw(pass, batches);

        let untested = self.apparatus.untested_cutouts.as_ref();
        pass.set_pipeline(untested.map_or(&pipelines.cutout_caster, |pair| &pair.caster));
        quads += chunks.draw(pass, &[Group::Cutout]);
        if cascade.texel < WIDEST_TEXEL_FOR_SHEETS {
            quads += chunks.draw(pass, &[Group::Sheets]);
        }
        quads
    }

    fn cloud_passes(&self, recorder: &mut Recorder) {
        let (targets, pipelines) = (&self.targets, self.workshop.pipelines());
        for (map, pipeline) in
            [(&targets.clouds, &pipelines.clouds), (&targets.dome, &pipelines.dome)]
        {
            let mut pass = recorder.pass("clouds", Some(cleared(map)), None);
            if self.settings.effects.has(Effect::Clouds) {
                pass.set_bind_group(0, &self.bindings.group, &[]);
                cover(&mut pass, pipeline);
            }
        }
    }

    fn solid_pass(
        &self,
        recorder: &mut Recorder,
        frame: &Frame,
        chunks: &SeenChunks<'_>,
        batches: &[Batch],
        result: &TextureView,
    ) -> Drawn {
        let (targets, pipelines) = (&self.targets, self.workshop.pipelines());
        let pass = &mut recorder.pass(
            "solid",
            Some(targets.first_colours(result)),
            Some(targets.first_depth()),
        );
        self.bind_for_shading(pass);

        // Plants come first, because they hide more ground than the ground hides plants.
        pass.set_pipeline(&pipelines.model);
        let model_quads = self.models.draw(pass, batches);

        pass.set_pipeline(&pipelines.opaque);
        let mut quads = match &self.apparatus.baseline {
            Some(baseline) => baseline.shade(pass),
            None => chunks.draw(pass, &Face::ALL.map(Group::Opaque)),
        };

        let untested = self.apparatus.untested_cutouts.as_ref();
        pass.set_pipeline(untested.map_or(&pipelines.cutout, |pair| &pair.shaded));
        quads += chunks.draw(pass, &[Group::Cutout, Group::Sheets]);

        let has_chunk = |pos| self.terrain.has(pos);
        let patches =
            self.far.seen_from(&self.gpu, &frame.viewpoint, self.settings.distance, has_chunk);
        let far_quads = patches.map_or(0, |patches| self.far.draw(pass, pipelines, &patches));

        // Last, so that only the pixels that are empty or in the fog pay for it.
        cover(pass, &pipelines.sky);

        let models = batches.iter().map(Batch::plants).sum();
        Drawn { quads, models, model_quads, far_quads, shadow_quads: 0 }
    }

    /// Returns how many quads it drew.
    fn translucent_pass(
        &self,
        recorder: &mut Recorder,
        chunks: SeenChunks<'_>,
        has_shafts: bool,
        picture: &TextureView,
    ) -> usize {
        let (targets, pipelines) = (&self.targets, self.workshop.pipelines());
        let pass = &mut recorder.pass(
            "translucent",
            Some(targets.last_colours(picture)),
            Some(targets.last_depth()),
        );
        self.bind_for_shading(pass);
        pass.set_bind_group(3, &targets.behind_group, &[]);
        if !self.settings.effects.has(Effect::Antialias) {
            cover(pass, &pipelines.copy_behind);
        }
        pass.set_pipeline(&pipelines.translucent);
        let quads = chunks.far_first().draw(pass, &[Group::Translucent]);
        if has_shafts {
            cover(pass, &pipelines.shafts);
        }
        quads
    }

    fn bind_for_shading(&self, pass: &mut RenderPass<'_>) {
        pass.set_bind_group(0, &self.bindings.group, &[]);
        pass.set_bind_group(1, &self.shadow_maps.receiver_group, &[]);
        pass.set_bind_group(2, &self.targets.cloud_group, &[]);
    }
}

/// Draws one triangle over the whole target.
fn cover(pass: &mut RenderPass<'_>, pipeline: &wgpu::RenderPipeline) {
    pass.set_pipeline(pipeline);
    pass.draw(0..3, 0..1);
}
