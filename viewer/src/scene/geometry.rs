//! All that the renderer needs of one chunk, ready for upload.

use std::ops::Range;

use glam::IVec3;
use rustc_hash::FxHashMap;
use voxgen_format::mesh::{Light, LightField, Neighbourhood, Passages, Quad, Shape};
use voxgen_format::{BlockKind, CHUNK_SIDE, Chunk, ChunkPos, Face, Manifest, Plant};

use super::columns::{self, ColumnTexels};
use super::quad::{LIGHT_PATTERNS, Lie, PackedQuad};
use super::sorting;
use super::surroundings::Facts;

/// Quads that are drawn, or left out, together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Group {
    Opaque(Face),
    /// Cubes with holes.
    Cutout,
    /// Crosses and flat sheets.
    Sheets,
    Translucent,
}

impl Group {
    const COUNT: usize = 9;

    fn of(quad: &Quad, manifest: &Manifest) -> Self {
        match (quad.shape, manifest.block(quad.block).kind) {
            (Shape::Face(face), BlockKind::Opaque) => Self::Opaque(face),
            (Shape::Face(_), BlockKind::Cutout) => Self::Cutout,
            (Shape::Face(_), _) => Self::Translucent,
            _ => Self::Sheets,
        }
    }

    fn index(self) -> usize {
        match self {
            Self::Opaque(face) => face as usize,
            Self::Cutout => 6,
            Self::Sheets => 7,
            Self::Translucent => 8,
        }
    }
}

/// Where one group's quads are.
#[derive(Clone, Debug, Default)]
pub struct Span {
    /// Indices into the chunk's quads.
    pub quads: Range<u32>,
    /// The y of the cells that they cover.
    pub heights: Range<u16>,
    /// Each section that has opaque quads, from the top down, and how many.
    pub sections: Vec<(u16, u32)>,
}

/// The span of each group.
#[derive(Clone, Debug, Default)]
pub struct Spans([Span; Group::COUNT]);

impl Spans {
    pub fn get(&self, group: Group) -> &Span {
        &self.0[group.index()]
    }

    /// The y above every quad.
    pub fn top(&self) -> u16 {
        self.0.iter().map(|span| span.heights.end).max().unwrap_or(0)
    }
}

pub struct ChunkGeometry {
    pub pos: ChunkPos,
    /// Sorted by group.
    pub quads: Vec<PackedQuad>,
    /// The patterns of corner light that the quads refer to, each once.
    pub lights: Vec<[Light; 4]>,
    pub spans: Spans,
    pub passages: Passages,
    pub columns: Box<ColumnTexels>,
    /// The plants that are drawn as models, each with the light at its foot.
    pub plants: Vec<(Plant, Light)>,
    pub facts: Facts,
}

impl ChunkGeometry {
    /// `chunk` is the one in the middle of `around`.
    pub fn new(
        chunk: &Chunk,
        around: &Neighbourhood<'_>,
        meshed: &[Quad],
        light: &LightField,
        manifest: &Manifest,
    ) -> Self {
        let mut groups: [Vec<Quad>; Group::COUNT] = Default::default();
        // From the top down, so that the ground hides the caves before they are shaded.
        for &quad in meshed.iter().rev() {
            match Group::of(&quad, manifest) {
                group @ Group::Translucent => groups[group.index()].extend(sorting::pieces(quad)),
                group => groups[group.index()].push(quad),
            }
        }

        let [x, z] = chunk.pos.corner();
        let (mut lights, mut indices) = (Vec::new(), FxHashMap::default());
        let mut pack = |quad: &Quad| {
            let index = *indices.entry(quad.light).or_insert_with(|| {
                lights.push(quad.light);
                (lights.len() as u32 - 1).min(LIGHT_PATTERNS - 1)
            });
            let lie = Lie { sunken: is_sunken(quad, chunk, manifest), land: is_land(quad, chunk) };
            PackedQuad::new(quad, IVec3::new(x, 0, z), lie).with_light(index)
        };
        let mut quads = Vec::with_capacity(meshed.len());
        let spans = Spans(groups.map(|group| {
            let first = quads.len() as u32;
            quads.extend(group.iter().map(&mut pack));
            let low = group.iter().map(|quad| quad.cell[1]).min().unwrap_or(0);
            let high = group.iter().map(top).max().unwrap_or(0);
            let section = |quad: &Quad| quad.cell[1] / CHUNK_SIDE as u16;
            let sections = (group.chunk_by(|a, b| section(a) == section(b)))
                .filter(|run| matches!(Group::of(&run[0], manifest), Group::Opaque(_)))
                .map(|run| (section(&run[0]), run.len() as u32))
                .collect();
            Span { quads: first..quads.len() as u32, heights: low..high, sections }
        }));

        let has_model = |plant: &&Plant| manifest.species[usize::from(plant.species)].models > 0;
        let lit =
            |&plant: &Plant| (plant, light.at([plant.x.into(), plant.y.into(), plant.z.into()]));
        Self {
            pos: chunk.pos,
            quads,
            lights,
            spans,
            passages: Passages::new(chunk, manifest),
            columns: columns::texels(chunk, around, manifest),
            plants: chunk.plants.iter().filter(has_model).map(lit).collect(),
            facts: Facts::new(chunk, meshed, manifest),
        }
    }
}

/// The y just above the quad's cells.
fn top(quad: &Quad) -> u16 {
    let is_wall = matches!(quad.shape, Shape::Face(face) if face.axis() != 1);
    quad.cell[1] + if is_wall { quad.size[1].into() } else { 1 }
}

/// Whether the quad is on the land's surface, as opposed to a cave, a tree or a building.
fn is_land(quad: &Quad, chunk: &Chunk) -> bool {
    let [x, y, z] = quad.cell;
    y <= chunk.column(x.into(), z.into()).height && quad.light[0].levels()[0] >= Light::FULL - 5
}

/// Whether the quad reaches up to a fluid's surface, or floats on one.
fn is_sunken(quad: &Quad, chunk: &Chunk, manifest: &Manifest) -> bool {
    let [x, y, z] = quad.cell.map(usize::from);
    let is_fluid = |y| manifest.block(chunk.block(x, y, z)).kind == BlockKind::Fluid;
    match quad.shape {
        Shape::Flat => y > 0 && is_fluid(y - 1),
        Shape::Face(Face::Bottom) | Shape::Diagonal | Shape::AntiDiagonal => false,
        Shape::Face(_) => is_fluid(y) && !is_fluid(top(quad).into()),
    }
}
