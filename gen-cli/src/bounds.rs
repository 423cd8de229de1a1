//! Boxes of columns.

use voxgen_format::{Area, ChunkPos, MAX_COORDINATE};

/// The north-west and the south-east column of a box.
pub type Bounds = [[i32; 2]; 2];

/// The box around two corners, with a margin.
pub fn around([a, b]: [[i32; 2]; 2], margin: i32) -> Bounds {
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
