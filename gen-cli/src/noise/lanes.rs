//! The arrays that kernels work in.

/// The most points in a batch: a chunk's columns with their rim fit, and so do a patch's nodes.
pub const BATCH: usize = 368;
/// Columns that are worked on together: whole vectors on every path.
pub const LANES: usize = 32;

pub type Lanes<T> = [T; BATCH];

/// Copies as much of a row as fits. A whole one needs no call.
#[inline(always)]
pub fn put_row(row: &[f32; LANES], rest: &mut [f32]) {
    match rest.first_chunk_mut() {
        Some(whole) => *whole = *row,
        None => rest.copy_from_slice(&row[..rest.len()]),
    }
}
