//! The render path: how blocks get into the picture. The default is the fastest that is known.

use anyhow::Result;
use voxgen_format::Face;

use super::Renderer;
use super::pipelines::BlockPipelines;
use crate::scene::quad::PackedQuad;

/// Blocks that one pipeline draws.
#[derive(Clone, Copy)]
pub enum BlockLayer {
    Opaque,
    Cutout,
    Translucent,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct RenderPath {
    /// Makes a call for each run of quads, even where the adapter can draw indirectly.
    pub is_direct: bool,
    /// Shades blocks as they are drawn, with no visibility buffer.
    pub is_forward: bool,
    /// Draws leaves without their holes.
    pub skips_alpha_test: bool,
}

/// Draws all blocks but the sheets from instances of its own, in place of the renderer's quads.
pub trait BlockDrawer {
    fn instancing(&self) -> &'static Instancing;

    /// Draws with the pass's pipeline, and returns how many quads.
    fn draw(&self, pass: &mut wgpu::RenderPass<'_>, layer: BlockLayer) -> usize;
}

/// The vertex buffer and the vertex shaders of a [`BlockDrawer`].
#[derive(PartialEq)]
pub struct Instancing {
    pub stride: usize,
    pub attributes: &'static [wgpu::VertexAttribute],
    pub topology: wgpu::PrimitiveTopology,
    /// Ends the names of its entry points, as in `place_opaque_cube`.
    pub item: &'static str,
    pub translucent_entry_point: &'static str,
}

/// Hears of each face that is uploaded, with the style that shaders will find for it.
pub type QuadObserver = Box<dyn FnMut(BlockLayer, PackedQuad, Face)>;

/// A path with what was built for it.
#[derive(Default)]
pub struct ChosenPath {
    pub is_forward: bool,
    pub drawer: Option<Box<dyn BlockDrawer>>,
    /// `None` until another than the default is chosen.
    pub pipelines: Option<BlockPipelines>,
}

impl Renderer {
    pub fn observe_quads(&mut self, observer: QuadObserver) {
        self.terrain.observer = Some(observer);
    }

    /// It holds until the shaders or the antialiasing change; choose it again then.
    pub fn set_path(
        &mut self,
        path: RenderPath,
        drawer: Option<Box<dyn BlockDrawer>>,
    ) -> Result<()> {
        let (cache, instancing) = (&self.pipeline_cache, drawer.as_ref().map(|it| it.instancing()));
        let pipelines = cache.pipelines().for_path(&self.gpu, cache.variant(), path, instancing);
        self.path = ChosenPath { is_forward: path.is_forward, drawer, pipelines: Some(pipelines) };
        self.terrain.is_indirect = self.gpu.has_indirect_draws() && !path.is_direct;
        self.shadow_plan.forget();
        self.gpu.check()
    }
}
