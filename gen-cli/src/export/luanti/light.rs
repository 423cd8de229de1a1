//! Light by Luanti's rules, which differ from the viewer's: leaves and water end a sunbeam, and all
//! light loses a level with each step. The engine relies on them when players dig and build.

use std::collections::VecDeque;
use std::sync::Arc;

use voxgen_format::{CHUNK_AREA, CHUNK_SIDE, Chunk};

use crate::export::game::{Node, Passes};

const SUN: u8 = 15;
const SIDE: i32 = CHUNK_SIDE as i32;
/// A chunk and the eight around it.
const SPAN: i32 = 3 * SIDE;

pub struct Prepared {
    pub chunk: Chunk,
    /// The lowest y in each column that the sun shines on.
    sunlit: [i32; CHUNK_AREA],
    /// The places and levels of lamps.
    sources: Vec<([i32; 3], u8)>,
}

impl Prepared {
    pub fn new(chunk: Chunk, nodes: &[Node]) -> Self {
        let node = |block: voxgen_format::BlockId| nodes[usize::from(block.0)];
        let sunlit = std::array::from_fn(|i| {
            chunk
                .layers()
                .iter()
                .rposition(|layer| node(layer[i]).passes != Passes::Sunlight)
                .map_or(0, |y| y as i32 + 1)
        });
        let levels = (0..)
            .zip(chunk.layers().as_flattened())
            .map(|(i, &block)| (i, node(block).source.min(SUN - 1)));
        let sources = levels
            .filter(|source| source.1 > 0)
            .map(|(i, level)| ([i % SIDE, i / (SIDE * SIDE), i / SIDE % SIDE], level));
        Self { sources: sources.collect(), sunlit, chunk }
    }
}

/// The light of the middle one of nine chunks. Places count from the corner of the first.
pub struct Lit<'a> {
    around: &'a [Option<Arc<Prepared>>],
    nodes: &'a [Node],
    height: i32,
    /// By day and by night, where the sun doesn't shine directly.
    banks: [Vec<u8>; 2],
}

impl<'a> Lit<'a> {
    pub fn new(around: &'a [Option<Arc<Prepared>>], nodes: &'a [Node]) -> Self {
        let height = around
            .iter()
            .flatten()
            .map(|part| part.chunk.layers().len() as i32 + SIDE)
            .max()
            .unwrap_or(0);
        let mut lit = Self {
            around,
            nodes,
            height,
            banks: [(); 2].map(|()| vec![0; (SPAN * SPAN * height) as usize]),
        };
        let mut beams = VecDeque::new();
        for (x, z) in (1..SPAN - 1).flat_map(|z| (1..SPAN - 1).map(move |x| (x, z))) {
            let Some(lowest) = lit.sunlit(x, z) else { continue };
            // Only where shade lies beside a beam, or under its end, has it anything to light.
            let beside = [(x - 1, z), (x + 1, z), (x, z - 1), (x, z + 1)]
                .map(|(x, z)| lit.sunlit(x, z).unwrap_or(0));
            beams.extend(
                (lowest..beside.into_iter().fold(lowest + 1, i32::max)).map(|y| ([x, y, z], SUN)),
            );
        }
        lit.spread(0, beams);
        let mut lamps = VecDeque::new();
        for (i, part) in (0..).zip(around) {
            let sources = part.iter().flat_map(|part| &part.sources);
            lamps.extend(
                sources.map(|&([x, y, z], level)| ([x + i % 3 * SIDE, y, z + i / 3 * SIDE], level)),
            );
        }
        lamps.iter().for_each(|&(at, level)| lit.banks[1][index(at)] = level);
        lit.spread(1, lamps);
        lit
    }

    fn part(&self, x: i32, z: i32) -> Option<(&Prepared, usize)> {
        let part = self.around[(z / SIDE * 3 + x / SIDE) as usize].as_ref()?;
        Some((part, (z % SIDE * SIDE + x % SIDE) as usize))
    }

    fn sunlit(&self, x: i32, z: i32) -> Option<i32> {
        self.part(x, z).map(|(part, i)| part.sunlit[i])
    }

    fn spread(&mut self, bank: usize, mut open: VecDeque<([i32; 3], u8)>) {
        while let Some(([x, y, z], level)) = open.pop_front() {
            let outside = |at: i32| (SIDE - at).max(at - (2 * SIDE - 1)).max(0);
            for at @ [x, y, z] in [
                [x - 1, y, z],
                [x + 1, y, z],
                [x, y - 1, z],
                [x, y + 1, z],
                [x, y, z - 1],
                [x, y, z + 1],
            ] {
                // Light that cannot reach the middle chunk is not followed.
                let matters =
                    i32::from(level) - 1 > outside(x) + outside(z) && (0..self.height).contains(&y);
                let Some((part, i)) = matters.then(|| self.part(x, z)).flatten() else { continue };
                let block = part.chunk.layers().get(y as usize).map_or(0, |layer| layer[i].0);
                let is_open = self.nodes[usize::from(block)].passes != Passes::Nothing
                    && (bank == 1 || y < part.sunlit[i]);
                if is_open && self.banks[bank][index(at)] < level - 1 {
                    self.banks[bank][index(at)] = level - 1;
                    open.push_back((at, level - 1));
                }
            }
        }
    }

    /// A layer's `param1`: the light by day in the low half, and by night in the high one.
    pub fn layer(&self, y: i32) -> [u8; CHUNK_AREA] {
        let Some((middle, _)) = self.part(SIDE, SIDE).filter(|_| y >= 0) else {
            return [0; CHUNK_AREA];
        };
        let mut layer = [SUN; CHUNK_AREA];
        let rows = layer.chunks_mut(CHUNK_SIDE).zip(middle.sunlit.chunks(CHUNK_SIDE));
        for (z, (row, sunlit)) in (SIDE..).zip(rows).filter(|_| y < self.height) {
            let [day, night] = self.banks.each_ref().map(|bank| &bank[index([SIDE, y, z])..]);
            for ((light, &sunlit), (&day, &night)) in
                row.iter_mut().zip(sunlit).zip(day.iter().zip(night))
            {
                *light = night << 4 | if y >= sunlit { SUN } else { day.max(night) };
            }
        }
        layer
    }
}

fn index([x, y, z]: [i32; 3]) -> usize {
    ((y * SPAN + z) * SPAN + x) as usize
}
