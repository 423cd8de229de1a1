//! A section with its halo, as rows of cells along x.

use crate::CHUNK_SIDE;

pub(super) const SIDE: usize = CHUNK_SIDE + 2;
pub(super) const ROWS: usize = SIDE * SIDE;
pub(super) const VOLUME: usize = ROWS * SIDE;

/// The places of a mask's set bits, from the lowest.
pub(super) fn bits(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}
