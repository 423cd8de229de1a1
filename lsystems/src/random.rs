//! Random numbers as a hash of what they are for, so that no choice disturbs another.

#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    /// Picking rules in the given derivation.
    Rule(u32),
    Angle,
}

#[derive(Clone, Copy)]
pub(crate) struct Random(u64);

impl Random {
    pub fn new(salt: u64, purpose: Purpose) -> Self {
        let purpose = match purpose {
            Purpose::Rule(derivation) => u64::from(derivation),
            Purpose::Angle => u64::MAX,
        };
        Self(mix(mix(salt) ^ purpose))
    }

    /// The number in [0, 1) that belongs to a place in the word.
    pub fn at(self, index: usize) -> f64 {
        (mix(self.0 ^ index as u64) >> 11) as f64 / (1_u64 << 53) as f64
    }
}

/// One step of SplitMix64.
fn mix(state: u64) -> u64 {
    let mut bits = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ bits >> 31
}
