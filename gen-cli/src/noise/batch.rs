//! Cuts points into batches that fill whole vectors and stay in the processor's nearest cache.

use std::cell::RefCell;
use std::ops::Range;

use super::Points;
use super::lanes::{BATCH, Lanes};
use super::triangles::Triangles;

/// The widest vector.
const WIDEST: usize = 16;

/// Some points, with the last repeated until their number is a multiple of [`WIDEST`].
pub struct Batch<'a> {
    pub xs: &'a [i32],
    pub zs: &'a [i32],
    pub triangles: &'a mut Triangles,
}

struct Memory {
    places: [Lanes<i32>; 2],
    triangles: Triangles,
    spare: [Lanes<f32>; 8],
}

thread_local! {
    // Clearing this for each call would cost as much as an octave.
    static MEMORY: RefCell<Memory> = const {
        let (places, spare) = ([[0; BATCH]; 2], [[0.0; BATCH]; 8]);
        RefCell::new(Memory { places, triangles: Triangles::EMPTY, spare })
    };
}

/// A value for each point. `work` gets a batch, its range of the points, and spare lanes with old
/// values in them. It leaves its results in the first of those.
pub fn in_batches(
    points: &Points,
    mut work: impl FnMut(&mut Batch<'_>, Range<usize>, &mut [Lanes<f32>; 8]),
) -> Vec<f32> {
    let mut results = Vec::with_capacity(points.len());
    MEMORY.with_borrow_mut(|Memory { places, triangles, spare }| {
        for start in (0..points.len()).step_by(BATCH) {
            let range = start..points.len().min(start + BATCH);
            let (count, padded) = (range.len(), range.len().next_multiple_of(WIDEST));
            for (lanes, steps) in places.iter_mut().zip([&points.xs, &points.zs]) {
                lanes[..count].copy_from_slice(&steps[range.clone()]);
                lanes[count..padded].fill(steps[range.end - 1]);
            }
            let [xs, zs] = places.each_ref().map(|lanes| &lanes[..padded]);
            work(&mut Batch { xs, zs, triangles }, range, spare);
            results.extend_from_slice(&spare[0][..count]);
        }
    });
    results
}
