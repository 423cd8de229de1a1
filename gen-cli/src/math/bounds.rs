//! Boxes of columns.

use voxgen_format::{Area, ChunkPos, MAX_COORDINATE};

/// The north-west and the south-east column of a box.
pub type Bounds = [[i32; 2]; 2];

/// Slopes need the columns beside a chunk's own.
pub const RIM: i32 = 1;

/// The columns of one square of a grid of this pitch.
pub fn square(place: [i32; 2], side: i32) -> Bounds {
    [0, side - 1].map(|within| place.map(|at| at * side + within))
}

/// The same with its rim.
pub fn rimmed_square(place: [i32; 2], side: i32) -> Bounds {
    around(square(place, side), RIM)
}

/// A square of that grid that holds a box, at least with its rim.
pub fn square_of([low, high]: Bounds, side: i32) -> Option<[i32; 2]> {
    let square = [0, 1].map(|i| low[i].midpoint(high[i]).div_euclid(side));
    let [first, last] = rimmed_square(square, side);
    (0..2).all(|i| first[i] <= low[i] && high[i] <= last[i]).then_some(square)
}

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
