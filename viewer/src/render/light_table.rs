//! The patterns of corner light that the loaded quads refer to, each stored once.

use std::ops::Range;

use rustc_hash::FxHashMap;
use voxgen_format::mesh::Light;

use super::Gpu;
use crate::scene::quad::LIGHT_PATTERNS;

type Pattern = [Light; 4];
const PATTERN_BYTES: usize = size_of::<[u16; 4]>();

/// Gives each pattern an index for as long as a chunk uses it.
struct Indices {
    capacity: u32,
    of_pattern: FxHashMap<Pattern, u32>,
    /// Each index's pattern, and how many chunks use it.
    entries: Vec<(Pattern, u32)>,
    free: Vec<u32>,
    /// Spans the entries that have changed since the last upload.
    changed: Option<Range<usize>>,
}

impl Indices {
    fn new(capacity: u32) -> Self {
        let (of_pattern, entries, free) = Default::default();
        let mut indices = Self { capacity, of_pattern, entries, free, changed: None };
        // Never released, so that even sky light of each level is at that level's index.
        for level in 0..=Light::FULL {
            indices.acquire([Light(level.into()); 4]);
        }
        indices
    }

    /// In a full table, a pattern falls back on the sky light of its first corner.
    fn acquire(&mut self, pattern: Pattern) -> u32 {
        let index = self.of_pattern.get(&pattern).copied().or_else(|| self.insert(pattern));
        let index = index.unwrap_or(pattern[0].levels()[0].into());
        self.entries[index as usize].1 += 1;
        index
    }

    fn insert(&mut self, pattern: Pattern) -> Option<u32> {
        let next = self.entries.len() as u32;
        let index = self.free.pop().or((next < self.capacity).then_some(next))?;
        if index == next {
            self.entries.push(Default::default());
        }
        let at = index as usize;
        self.entries[at] = (pattern, 0);
        self.of_pattern.insert(pattern, index);
        let span = self.changed.get_or_insert(at..at + 1);
        *span = span.start.min(at)..span.end.max(at + 1);
        Some(index)
    }

    fn release(&mut self, index: u32) {
        let (pattern, users) = &mut self.entries[index as usize];
        *users -= 1;
        if *users == 0 {
            self.of_pattern.remove(pattern);
            self.free.push(index);
        }
    }
}

pub struct LightTable {
    indices: Indices,
    buffer: wgpu::Buffer,
}

impl LightTable {
    pub fn new(gpu: &Gpu) -> Self {
        let bytes = LIGHT_PATTERNS as usize * PATTERN_BYTES;
        let buffer = gpu.buffer("light patterns", bytes, wgpu::BufferUsages::STORAGE);
        Self { indices: Indices::new(LIGHT_PATTERNS), buffer }
    }

    pub fn buffer(&self) -> &wgpu::Buffer {
        &self.buffer
    }

    /// The index of each pattern, which holds until it is released.
    pub fn acquire(&mut self, patterns: &[Pattern]) -> Vec<u32> {
        patterns.iter().map(|&pattern| self.indices.acquire(pattern)).collect()
    }

    pub fn release(&mut self, indices: &[u32]) {
        indices.iter().for_each(|&index| self.indices.release(index));
    }

    pub fn upload_changes(&mut self, gpu: &Gpu) {
        let Some(span) = self.indices.changed.take() else { return };
        let offset = (span.start * PATTERN_BYTES) as u64;
        let entries = self.indices.entries[span].iter();
        let patterns: Vec<_> = entries.map(|entry| entry.0.map(|light| light.0)).collect();
        gpu.queue.write_buffer(&self.buffer, offset, bytemuck::cast_slice(&patterns));
    }

    pub fn bytes_used(&self) -> usize {
        self.indices.of_pattern.len() * PATTERN_BYTES
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_are_shared_and_their_places_are_used_again_after_the_last_release() {
        let mut indices = Indices::new(18);
        let [a, b, c] = [0x103, 0x204, 0x305].map(|bits| [Light(bits); 4]);
        assert_eq!([a, b, a].map(|pattern| indices.acquire(pattern)), [16, 17, 16]);
        indices.release(16);
        assert_eq!(indices.acquire(c), 5, "the table is full, so only the sky's level is left");
        indices.release(16);
        indices.changed = None;
        assert_eq!((indices.acquire(c), indices.entries[16].0), (16, c));
        assert_eq!(indices.changed, Some(16..17));
    }
}
