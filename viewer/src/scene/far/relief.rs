//! A far tile as the GPU holds it: a grid of heights, with boxes on it for crowns and buildings.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, ivec2, vec3};
use voxgen_format::far::{Sample, Tile, TilePos};

use voxgen_format::textures::Noise;

/// Cells along the side of a tile.
pub const CELLS: i32 = Tile::SIDE as i32 - 1;
/// In this many of the finest levels trees are boxes. In the rest they raise the ground.
pub const CROWN_LEVELS: u8 = 2;
/// A crown is this share of its height wide, or else as wide as a cell.
pub const CROWN_WIDTH: f32 = 0.45;
pub const WIDEST_CROWN: f32 = 11.0;

/// One sample. `far.wgsl` reads it as six words.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Point {
    /// The y of the ground's surface, and the blocks of water on it.
    levels: [u16; 2],
    /// The ground, and the water or the leaves over it.
    blocks: [u16; 2],
    /// Temperature, humidity, the canopy's cover and its height.
    climate: [u8; 4],
    /// The x and z of the normal at this level, and at the next coarser.
    normals: [[i8; 2]; 2],
    /// The roof and the walls of its building.
    building: [u16; 2],
    building_height: u16,
    /// The Nth point names the point at the corner of the tile's Nth box.
    box_point: u16,
}

/// Some cells of a tile. The side is a power of two, and divides the corner's coordinates.
#[derive(Clone, Copy)]
pub struct Square {
    pub corner: IVec2,
    pub side: i32,
}

pub struct Relief {
    pub pos: TilePos,
    pub points: Vec<Point>,
    /// The y above everything in it.
    pub top: f32,
    /// The lowest and the highest column that it knows.
    pub extent: [IVec2; 2],
    /// A bit for each sample that is there, row by row.
    known: [u64; Tile::SIDE],
    /// The place of each box along the Z curve, in order, so that a square's boxes lie together.
    boxes: Vec<u16>,
}

/// The cell at this place along a Z curve, which fills each [`Square`] before it leaves it.
pub fn z_order(place: u16) -> IVec2 {
    let gather = |bits: u16| (0..5).map(|i| i32::from(bits >> (2 * i) & 1) << i).sum();
    ivec2(gather(place), gather(place >> 1))
}

fn place_of(cell: IVec2) -> u16 {
    (0..5).map(|i| ((cell.x >> i & 1) << (2 * i) | (cell.y >> i & 1) << (2 * i + 1)) as u16).sum()
}

fn index_of(at: IVec2) -> usize {
    at.y as usize * Tile::SIDE + at.x as usize
}

impl Relief {
    /// The y above each sample's ground or water.
    pub fn tops(&self) -> Vec<u16> {
        self.points.iter().map(|point| point.levels[0].saturating_add(point.levels[1])).collect()
    }

    /// There is none of a tile without samples.
    pub fn new(tile: &Tile) -> Option<Self> {
        let grid = || (0..=CELLS).flat_map(|z| (0..=CELLS).map(move |x| ivec2(x, z)));
        let samples = || grid().filter_map(|at| Some((at, tile.samples[index_of(at)]?)));
        let column = |at: IVec2| IVec2::from(tile.pos.corner()) + at * tile.pos.step();
        let extent = (samples().map(|(at, _)| [column(at); 2]))
            .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;

        let mut points = vec![Point::default(); tile.samples.len()];
        let (mut known, mut top) = ([0; Tile::SIDE], 0.0_f32);
        // A building hides what it stands on, so the last ground or water in the open stands in.
        let mut in_the_open = [None; 2];
        for (at, sample) in samples() {
            let Sample { column, overlay, canopy, canopy_height, .. } = sample;
            let (own, beside) =
                ([column.surface.0, overlay.0], &mut in_the_open[usize::from(column.water > 0)]);
            if column.structure == 0 {
                *beside = Some(own);
            }
            let canopy = if column.structure == 0 && column.water == 0 { canopy } else { 0 };
            points[index_of(at)] = Point {
                levels: [column.height.saturating_add(1), column.water],
                blocks: beside.unwrap_or(own),
                climate: [
                    column.temperature.abs_diff(i8::MIN),
                    column.humidity,
                    canopy,
                    canopy_height,
                ],
                normals: [1, 2].map(|reach| normal(tile, at, reach)),
                building: own,
                building_height: column.structure,
                box_point: 0,
            };
            known[at.y as usize] |= 1 << at.x;
            top = top.max(
                surface(&sample) + f32::from(column.structure).max(1.3 * f32::from(canopy_height)),
            );
        }

        let crowns = Noise::named("crowns");
        let has_box = |&place: &u16| {
            let (point, at) = (points[index_of(z_order(place))], column(z_order(place)));
            // By the column, so that a tree that two levels sample is in both.
            let chance = crowns.fork(at.x as u32).fork(at.y as u32).number() * 100.0;
            point.building_height > 0
                || tile.pos.level < CROWN_LEVELS
                    && chance < crown_share(point, tile.pos, z_order(place))
        };
        let boxes: Vec<_> = (0..(CELLS * CELLS) as u16).filter(has_box).collect();
        for (point, &place) in points.iter_mut().zip(&boxes) {
            point.box_point = index_of(z_order(place)) as u16;
        }
        Some(Self { pos: tile.pos, points, top, extent, known, boxes })
    }

    /// Whether any of a square's samples are there, and whether all are.
    pub fn knows(&self, Square { corner, side }: Square) -> (bool, bool) {
        let mask = ((2_u64 << side) - 1) << corner.x;
        let rows = &self.known[corner.y as usize..=(corner.y + side) as usize];
        (rows.iter().any(|row| row & mask != 0), rows.iter().all(|row| row & mask == mask))
    }

    /// Which of the tile's boxes stand in a square.
    pub fn boxes_in(&self, Square { corner, side }: Square) -> Range<u32> {
        let before = |place: u16| self.boxes.partition_point(|&other| other < place) as u32;
        before(place_of(corner))..before(place_of(corner) + (side * side) as u16)
    }
}

/// The hundredths of such cells that need a crown to cover as much as the canopy does.
fn crown_share(point: Point, tile: TilePos, cell: IVec2) -> f32 {
    let [_, _, cover, height] = point.climate.map(f32::from);
    let at_step = |step: i32| {
        cover * (step as f32 / (height * CROWN_WIDTH).min(WIDEST_CROWN)).min(1.0).powi(2)
    };
    let (own, coarser) = (at_step(tile.step()), at_step(2 * tile.step()));
    // The parent's crowns are all here too, so that none appears when it takes over.
    match (tile.level + 1 < CROWN_LEVELS, cell % 2 == IVec2::ZERO) {
        (true, true) => coarser,
        (true, false) => (4.0 * own - coarser) / 3.0,
        (false, _) => own,
    }
}

/// The y of the ground or of the water on it.
fn surface(sample: &Sample) -> f32 {
    f32::from(sample.column.height) + 1.0 + f32::from(sample.column.water)
}

fn normal(tile: &Tile, at: IVec2, reach: i32) -> [i8; 2] {
    let [east, south] = IVec2::AXES.map(|axis| {
        let [before, after] = [-reach, reach].map(|by| {
            let beside = (at + axis * by).clamp(IVec2::ZERO, IVec2::splat(CELLS));
            if tile.samples[index_of(beside)].is_some() { beside } else { at }
        });
        let height = |at: IVec2| tile.samples[index_of(at)].as_ref().map_or(0.0, surface);
        (height(after) - height(before))
            / ((after - before).dot(axis).max(1) * tile.pos.step()) as f32
    });
    let normal = vec3(-east, 1.0, -south).normalize();
    [normal.x, normal.z].map(|part| (part * 127.0).round() as i8)
}
