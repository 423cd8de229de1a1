//! Numbers places in the order in which they are first met.

use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Distinct {
    numbers: FxHashMap<[i32; 2], u32>,
    /// Each place once, at its number.
    pub places: Vec<[i32; 2]>,
}

impl Distinct {
    #[inline]
    pub fn number(&mut self, place: [i32; 2]) -> u32 {
        *self.numbers.entry(place).or_insert_with(|| {
            self.places.push(place);
            self.places.len() as u32 - 1
        })
    }
}
