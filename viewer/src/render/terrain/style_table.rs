//! The looks that the loaded quads refer to, each stored once.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::render::Gpu;
use crate::scene::quad::{MAX_LOOKS, QuadStyle};

const LOOK_BYTES: usize = size_of::<QuadStyle>();
/// The buffer starts with room for this many, and doubles.
const FIRST_LOOKS: usize = 1 << 12;

/// Gives each look an index for as long as a chunk uses it.
#[derive(Default)]
struct Indices {
    of_look: FxHashMap<QuadStyle, u32>,
    looks: Vec<QuadStyle>,
    /// How many chunks use each.
    users: Vec<u32>,
    free: Vec<u32>,
    /// Spans the looks that have changed since the last upload.
    changed: Option<Range<usize>>,
}

impl Indices {
    fn acquire(&mut self, look: QuadStyle) -> u32 {
        let index = *self.of_look.entry(look).or_insert_with(|| {
            let index = self.free.pop().unwrap_or_else(|| {
                self.looks.push(look);
                self.users.push(0);
                self.looks.len() as u32 - 1
            });
            let at = index as usize;
            self.looks[at] = look;
            let span = self.changed.get_or_insert(at..at + 1);
            *span = span.start.min(at)..span.end.max(at + 1);
            index
        });
        self.users[index as usize] += 1;
        index
    }

    /// Nearly all are known. Looked up in a loop of their own, they wait for memory together.
    fn acquire_all(&mut self, looks: &[QuadStyle]) -> Vec<u32> {
        const UNKNOWN: u32 = u32::MAX;
        let known = |look| self.of_look.get(look).copied().unwrap_or(UNKNOWN);
        let mut indices: Vec<u32> = looks.iter().map(known).collect();
        for (index, &look) in indices.iter_mut().zip(looks) {
            match *index {
                UNKNOWN => *index = self.acquire(look),
                _ => self.users[*index as usize] += 1,
            }
        }
        indices
    }

    fn release(&mut self, index: u32) {
        self.users[index as usize] -= 1;
        if self.users[index as usize] == 0 {
            self.of_look.remove(&self.looks[index as usize]);
            self.free.push(index);
        }
    }
}

pub struct StyleTable {
    indices: Indices,
    buffer: wgpu::Buffer,
}

impl StyleTable {
    pub fn new(gpu: &Gpu) -> Self {
        Self { indices: Indices::default(), buffer: buffer_for(gpu, FIRST_LOOKS) }
    }

    /// [`upload_changes`](Self::upload_changes) may replace it with a larger one.
    pub fn buffer(&self) -> &wgpu::Buffer {
        &self.buffer
    }

    /// The index of each look, which holds until it is released. Fails if they may not all fit.
    pub fn acquire(&mut self, looks: &[QuadStyle]) -> Option<Vec<u32>> {
        let has_room = self.indices.of_look.len() + looks.len() <= MAX_LOOKS as usize;
        has_room.then(|| self.indices.acquire_all(looks))
    }

    pub fn release(&mut self, indices: &[u32]) {
        indices.iter().for_each(|&index| self.indices.release(index));
    }

    pub fn upload_changes(&mut self, gpu: &Gpu) {
        let Some(mut span) = self.indices.changed.take() else { return };
        if (span.end * LOOK_BYTES) as u64 > self.buffer.size() {
            span = 0..self.indices.looks.len();
            self.buffer = buffer_for(gpu, span.end.next_power_of_two());
        }
        let offset = (span.start * LOOK_BYTES) as u64;
        let bytes = bytemuck::cast_slice(&self.indices.looks[span]);
        gpu.queue.write_buffer(&self.buffer, offset, bytes);
    }

    pub fn bytes_used(&self) -> usize {
        self.indices.of_look.len() * LOOK_BYTES
    }
}

fn buffer_for(gpu: &Gpu, looks: usize) -> wgpu::Buffer {
    gpu.buffer("looks", looks * LOOK_BYTES, wgpu::BufferUsages::STORAGE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn looks_are_shared_and_their_places_are_used_again_after_the_last_release() {
        let mut indices = Indices::default();
        let [a, b, c, d]: [QuadStyle; 4] = [1, 2, 3, 4].map(|bits: u32| bytemuck::cast([bits; 3]));
        assert_eq!(indices.acquire_all(&[a, b, a]), [0, 1, 0]);
        assert_eq!(indices.acquire_all(&[a]), [0]);
        indices.release(0);
        indices.release(0);
        assert_eq!(indices.acquire(c), 2);
        indices.release(0);
        indices.changed = None;
        assert_eq!((indices.acquire(d), indices.looks[0]), (0, d));
        assert_eq!(indices.changed, Some(0..1));
    }
}
