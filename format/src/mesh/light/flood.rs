//! The flood fill. It moves a front of cells outward one level at a time, 48 cells to a machine
//! word, so that its cost hardly depends on how much there is to light.

use super::{Light, LightField, Optics};
use crate::CHUNK_SIDE;
use crate::mesh::cube::{ROWS, SIDE, bits};

/// Cells along the side of three chunks.
const SPAN: usize = 3 * CHUNK_SIDE;
/// Where the rim of the middle chunk starts.
const RIM: usize = CHUNK_SIDE - 1;
/// Cutouts dim the falling light no further than this.
pub(super) const DIMMEST_FALL: u8 = 10;
const SKY: usize = 0;

/// A bit for each cell of a layer of nine chunks, in rows along x.
type Plane = [u64; SPAN];
const EMPTY: Plane = [0; SPAN];

/// A set of cells. Layer `y` has the index `y + 1`, and the layers at both ends stay empty.
#[derive(Default)]
struct Cells {
    planes: Vec<Plane>,
    /// Whether a plane has any cell.
    used: Vec<bool>,
}

impl Cells {
    fn clear(&mut self, count: usize) {
        self.planes.resize(count, EMPTY);
        self.used.resize(count, false);
        for (plane, used) in self.planes.iter_mut().zip(&mut self.used) {
            if std::mem::take(used) {
                *plane = EMPTY;
            }
        }
    }
}

/// Lights chunks. It keeps its working memory from call to call.
#[derive(Default)]
pub struct Lighter {
    open: Vec<Plane>,
    dimming: Vec<Plane>,
    /// The cells that have a level of the colour being spread.
    lit: Vec<Plane>,
    /// The cells of the last level, and of the one being found.
    front: Cells,
    next: Cells,
    /// The cells into which the sky falls with at least the current level.
    falling: Vec<Plane>,
    /// Each lamp's x, plane and z, and its levels.
    lamps: Vec<([usize; 3], [u8; 4])>,
    field: LightField,
}

impl Lighter {
    /// The light of the chunk in the middle of nine, which are ordered as in a
    /// [`Neighbourhood`](crate::mesh::Neighbourhood). Where one is missing there is air.
    pub fn light(&mut self, chunks: &[Option<&Optics>; 9]) -> &LightField {
        // One layer of air on top lets light pass over everything.
        let highest = chunks.iter().flatten().map(|chunk| chunk.layers.len()).max().unwrap_or(0);
        let height = chunks[4].map_or(0, |chunk| chunk.height);
        self.gather(chunks, highest.max(height) + 3);
        self.field.cells.clear();
        self.field.cells.resize((height + 2) * ROWS, Light::default());
        for channel in 0..4 {
            self.spread(channel);
        }
        // As in the mesher, the lowest layer stands in for the one below it.
        self.field.cells.copy_within(ROWS..2 * ROWS, 0);
        &self.field
    }

    fn gather(&mut self, chunks: &[Option<&Optics>; 9], count: usize) {
        reset(&mut self.open, count, [(1 << SPAN) - 1; SPAN]);
        reset(&mut self.dimming, count, EMPTY);
        self.lamps.clear();
        for (i, chunk) in chunks.iter().enumerate() {
            let Some(chunk) = chunk else { continue };
            let (west, north) = (i % 3 * CHUNK_SIDE, i / 3 * CHUNK_SIDE);
            let planes = self.open[1..].iter_mut().zip(&mut self.dimming[1..]);
            for (layer, (open, dimming)) in chunk.layers.iter().zip(planes) {
                for z in 0..CHUNK_SIDE {
                    open[north + z] ^= u64::from(layer.opaque[z]) << west;
                    dimming[north + z] |= u64::from(layer.dimming[z]) << west;
                }
            }
            self.lamps.extend(chunk.lamps.iter().map(|&(cell, light)| {
                let [x, y, z] = cell.map(usize::from);
                ([west + x, y + 1, north + z], light.levels())
            }));
        }
    }

    fn spread(&mut self, channel: usize) {
        let brightest = match channel {
            SKY => Light::FULL,
            _ => self.lamps.iter().map(|lamp| lamp.1[channel]).max().unwrap_or(0),
        };
        let count = self.open.len();
        reset(&mut self.lit, count, EMPTY);
        reset(&mut self.falling, count, EMPTY);
        self.front.clear(count);
        for level in (1..=brightest).rev() {
            self.next.clear(count);
            self.advance(level);
            if channel != SKY {
                self.add_lamps(channel, level);
            } else if level >= DIMMEST_FALL {
                self.add_falling(level);
            }
            self.record(Light(u16::from(level) << (4 * channel)));
            std::mem::swap(&mut self.front, &mut self.next);
        }
    }

    /// Steps from the front into the open cells beside it that are still dark.
    fn advance(&mut self, level: u8) {
        // What is too far from the middle chunk to reach it at this level is left out.
        let reach = usize::from(level) - 1;
        let (first, end) = (RIM - reach, RIM + SIDE + reach);
        let within_reach = (1 << end) - (1 << first);
        for y in 1..self.open.len() - 1 {
            if self.front.used[y - 1..=y + 1] == [false; 3] {
                continue;
            }
            let [below, here, above] = [y - 1, y, y + 1].map(|y| &self.front.planes[y]);
            let (open, lit, next) = (&self.open[y], &mut self.lit[y], &mut self.next.planes[y]);
            let mut any = 0;
            for z in first.max(1)..end.min(SPAN - 1) {
                let beside = here[z] << 1 | here[z] >> 1 | here[z - 1] | here[z + 1];
                let new = (beside | below[z] | above[z]) & open[z] & !lit[z] & within_reach;
                next[z] = new;
                lit[z] |= new;
                any |= new;
            }
            self.next.used[y] = any != 0;
        }
    }

    /// Lets the sky fall as far as it keeps `level`. It must be called for each level in turn.
    fn add_falling(&mut self, level: u8) {
        // Above the layer: where the light has this level or more, and where it has more.
        let (mut enough, mut spare) = ([u64::MAX; SPAN], EMPTY);
        let undimmed = if level == DIMMEST_FALL { u64::MAX } else { 0 };
        for y in (1..self.open.len() - 1).rev() {
            let (open, dimming) = (&self.open[y], &self.dimming[y]);
            let (lit, next) = (&mut self.lit[y], &mut self.next.planes[y]);
            let (mut any_falling, mut any_new) = (0, 0);
            for z in 0..SPAN {
                enough[z] &= open[z] & (!dimming[z] | spare[z] | undimmed);
                let new = enough[z] & !lit[z];
                next[z] |= new;
                lit[z] |= new;
                any_falling |= enough[z];
                any_new |= new;
            }
            self.next.used[y] |= any_new != 0;
            spare = std::mem::replace(&mut self.falling[y], enough);
            if any_falling == 0 {
                break;
            }
        }
    }

    fn add_lamps(&mut self, channel: usize, level: u8) {
        for &([x, y, z], _) in self.lamps.iter().filter(|lamp| lamp.1[channel] == level) {
            self.next.planes[y][z] |= 1 << x & !self.lit[y][z];
            self.lit[y][z] |= 1 << x;
            self.next.used[y] = true;
        }
    }

    /// Gives the newly found cells of the middle chunk and its rim this light.
    fn record(&mut self, light: Light) {
        let layers = self.field.cells.as_chunks_mut::<ROWS>().0.iter_mut();
        for (y, layer) in layers.enumerate().filter(|&(y, _)| self.next.used[y]) {
            let rows = layer.as_chunks_mut::<SIDE>().0.iter_mut();
            for (row, found) in rows.zip(&self.next.planes[y][RIM..]) {
                const WHOLE: u32 = (1 << SIDE) - 1;
                match (found >> RIM) as u32 & WHOLE {
                    WHOLE => row.iter_mut().for_each(|cell| cell.0 |= light.0),
                    found => bits(found).for_each(|x| row[x].0 |= light.0),
                }
            }
        }
    }
}

fn reset(planes: &mut Vec<Plane>, count: usize, plane: Plane) {
    planes.clear();
    planes.resize(count, plane);
}
