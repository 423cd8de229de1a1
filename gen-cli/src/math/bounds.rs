//! Boxes of columns.

use voxgen_format::{Area, CHUNK_SIDE, ChunkPos, ColumnPos, MAX_COORDINATE};

use super::cell::{CellGrid, CellPos};

/// The north-west and the south-east column of a box.
pub type Bounds = [ColumnPos; 2];

/// Slopes need the columns beside a chunk's own.
pub const RIM: i32 = 1;

/// The columns of a cell, with its rim.
pub fn rimmed_cell(grid: CellGrid, cell: CellPos) -> Bounds {
    around(grid.bounds(cell), RIM)
}

/// A cell that holds a box, at least with its rim.
#[inline]
pub fn cell_holding(grid: CellGrid, [low, high]: Bounds) -> Option<CellPos> {
    let cell = grid.cell_of([0, 1].map(|i| low[i].midpoint(high[i])));
    let [first, last] = rimmed_cell(grid, cell);
    (0..2).all(|i| first[i] <= low[i] && high[i] <= last[i]).then_some(cell)
}

/// The columns of a chunk.
pub fn of_chunk(pos: ChunkPos) -> Bounds {
    [pos.corner(), pos.corner().map(|at| at + CHUNK_SIDE as i32 - 1)]
}

/// A box with a margin along x and another along z.
pub fn grown([low, high]: Bounds, [x, z]: [i32; 2]) -> Bounds {
    [[low[0] - x, low[1] - z], [high[0] + x, high[1] + z]]
}

/// The box around two corners, with a margin.
pub fn around([a, b]: [ColumnPos; 2], margin: i32) -> Bounds {
    [[0, 1].map(|i| a[i].min(b[i]) - margin), [0, 1].map(|i| a[i].max(b[i]) + margin)]
}

pub fn overlap([low, high]: Bounds, other: Bounds) -> bool {
    (0..2).all(|axis| low[axis] <= other[1][axis] && other[0][axis] <= high[axis])
}

/// The box around some others.
pub fn union(boxes: impl IntoIterator<Item = Bounds>) -> Option<Bounds> {
    boxes.into_iter().reduce(|[low, high], other| {
        [[0, 1].map(|i| low[i].min(other[0][i])), [0, 1].map(|i| high[i].max(other[1][i]))]
    })
}

/// The smallest square of chunks that holds a box's part of the world.
pub fn area(bounds: Bounds) -> Area {
    let [first, last] = bounds
        .map(|corner| corner.map(|at| at.clamp(-MAX_COORDINATE, MAX_COORDINATE)))
        .map(|[x, z]| ChunkPos::containing(x, z));
    Area {
        center: ChunkPos::new(first.x.midpoint(last.x), first.z.midpoint(last.z)),
        radius: first.x.abs_diff(last.x).max(first.z.abs_diff(last.z)).div_ceil(2),
    }
}
