//! Beds of rock: which one lies at a height, and the ledges that hard ones weather into.

use voxgen_format::BlockId;

use super::coarse::Coarse;
use super::height::Height;
use crate::math::simd::vectorised;
use crate::math::{clamp, lerp, round, smoothstep};
use crate::noise::{Noise, Points};
use crate::recipe::setup::Setup;
use crate::recipe::{Fault, KeyPath};

/// The beds repeat after this many blocks. A power of two.
const PERIOD: usize = 1024;
/// At full strength, a soft bed's slope is made this many times gentler than a hard one's.
const CONTRAST: f32 = 12.0;
/// Ledges set in over this many blocks above the sea, which leaves the coast where it is.
const COAST: f32 = 12.0;

pub struct Rock {
    dip: Noise,
    dip_blocks: f32,
    lattice: Coarse,
    /// The layer that weighs the ledges.
    mask: Option<usize>,
    /// For each block of the sequence: its block, and how far weathering moves ground that lies at it.
    blocks: Vec<BlockId>,
    shifts: Vec<f32>,
    /// How many hard blocks lie in a row from it down.
    sills: Vec<u16>,
}

impl Rock {
    pub fn new(
        Setup { recipe, registry, key, budget }: Setup<'_>,
        height: &mut Height,
    ) -> Result<Option<Self>, Fault> {
        let Some(spec) = &recipe.spec.rock else { return Ok(None) };
        let (key, at) = (key.child("rock"), KeyPath::new("rock.beds"));
        if spec.beds.is_empty() {
            return Err(at.fault("list at least one bed, or leave out [rock]"));
        }
        let kinds = spec.beds.iter().enumerate().map(|(index, bed)| {
            Ok((registry.block(&at.join(index).join("block"), &bed.block)?, bed))
        });
        let kinds: Vec<_> = kinds.collect::<Result<_, Fault>>()?;
        let (mut rng, mut sequence) = (key.rng([0; 3]), Vec::new());
        let layers = kinds.iter().cycle().flat_map(|&(block, bed)| {
            let (least, most) = (bed.thickness.0.0, bed.thickness.1.0);
            std::iter::repeat_n((block, bed.hard), (least + rng.below(most - least + 1)) as usize)
        });
        sequence.extend(layers.take(PERIOD));

        // Each run of hard beds and the soft ones on it keep their ends, and share the run between them
        // anew. That only raises the ground, which therefore never sinks below a river beside it.
        let (softness, mut shifts) =
            (1.0 + CONTRAST * spec.ledges.single() * spec.ledges.single(), Vec::new());
        for step in sequence.chunk_by(|below, above| below.1 || !above.1) {
            let (all, hard) = (step.len() as f32, step.iter().filter(|it| it.1).count() as f32);
            let cliff = all * hard / ((all - hard) * softness + hard);
            let weathered = |at: f32| {
                if at < cliff {
                    at / cliff * hard
                } else {
                    lerp(hard, all, (at - cliff) / (all - cliff))
                }
            };
            shifts.extend((0..step.len()).map(|at| weathered(at as f32) - at as f32));
        }
        let dip = Noise::fbm(key.child("dip"), spec.dip.wavelength.0, spec.dip.octaves.0);
        let mask = spec
            .mask
            .as_ref()
            .map(|name| height.read_layer(&KeyPath::new("rock.mask"), name))
            .transpose()?;
        let sills = sequence.iter().scan(0, |run, &(_, is_hard)| {
            *run = if is_hard { *run + 1 } else { 0 };
            Some(*run)
        });
        let sills = sills.collect();
        let blocks = sequence.into_iter().map(|it| it.0).collect();
        Ok(Some(Self {
            dip,
            dip_blocks: spec.dip.blocks.single(),
            lattice: Coarse::new(budget),
            mask,
            blocks,
            shifts,
            sills,
        }))
    }

    /// Weathers `heights` into ledges, except where the ground is loose. Returns how far the beds lie
    /// below their places at each point.
    pub fn weather(
        &self,
        points: &Points,
        deposits: &[f32],
        layers: &[Vec<f32>],
        heights: &mut [f32],
    ) -> Vec<f32> {
        let dips = self.lattice.sample(points, |nodes| vec![self.dips(nodes)]).swap_remove(0);
        let mut weights =
            self.mask.map_or_else(|| vec![1.0; heights.len()], |mask| layers[mask].clone());
        let shifts: &[f32; PERIOD] =
            self.shifts.first_chunk().expect("there is one for each block");
        vectorised! {
            if weights.iter().fold(false, |any, &weight| any | (weight > 0.0)) {
                weights.iter_mut().for_each(|weight| *weight = clamp(*weight, 0.0, 1.0));
                weights.iter_mut().zip(deposits).for_each(|(weight, loose)| *weight *= 1.0 - loose);
                for ((height, &dip), &weight) in heights.iter_mut().zip(&dips).zip(&weights) {
                    let at = clamp(*height + dip, -1e5, 1e5);
                    let below = round(at - 0.5);
                    let shift = lerp(shifts[below as usize % PERIOD], shifts[(below + 1) as usize % PERIOD], at - below as f32);
                    *height += shift * weight * smoothstep(*height / COAST - 0.2);
                }
            }
        }
        dips
    }

    pub fn dips(&self, points: &Points) -> Vec<f32> {
        self.dip.sample(points).into_iter().map(|dip| dip * self.dip_blocks).collect()
    }

    /// How many blocks of hard rock lie in a row from a height down.
    pub fn sill(&self, height: f32, dip: f32) -> f32 {
        self.sills[round(height + dip) as usize % PERIOD].into()
    }

    /// The bed at a height above the sea, where the beds have this dip.
    #[inline(always)]
    pub fn block(&self, height: i32, dip: f32) -> BlockId {
        self.block_in_sequence(height + round(dip))
    }

    #[inline(always)]
    pub fn block_in_sequence(&self, at: i32) -> BlockId {
        self.blocks[at as usize % PERIOD]
    }
}
