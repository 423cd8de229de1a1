//! Room for quads in a few large vertex buffers.

use offset_allocator::{Allocation, Allocator};

use super::Gpu;
use crate::scene::quad::PackedQuad;

/// 24 MiB, and more than the tallest chunk can have with every face showing.
const PAGE_QUADS: u32 = 1 << 21;

struct Page {
    buffer: wgpu::Buffer,
    allocator: Allocator,
}

/// Grows by a page whenever no page has room.
#[derive(Default)]
pub struct Arena {
    pages: Vec<Page>,
}

/// Where some quads are.
pub struct Slot {
    pub page: usize,
    allocation: Allocation,
}

impl Slot {
    /// The index of the first quad in its page.
    pub fn first(&self) -> u32 {
        self.allocation.offset
    }
}

impl Arena {
    pub fn store(&mut self, gpu: &Gpu, quads: &[PackedQuad]) -> Slot {
        let count = quads.len().max(1) as u32;
        let allocate = |(page, entry): (usize, &mut Page)| {
            Some(Slot { page, allocation: entry.allocator.allocate(count)? })
        };
        let slot = self.pages.iter_mut().enumerate().find_map(allocate).unwrap_or_else(|| {
            let bytes = PAGE_QUADS as usize * size_of::<PackedQuad>();
            let buffer = gpu.buffer("quads", bytes, wgpu::BufferUsages::VERTEX);
            self.pages.push(Page { buffer, allocator: Allocator::new(PAGE_QUADS) });
            let fresh = self.pages.iter_mut().enumerate().next_back();
            fresh.and_then(allocate).expect("any chunk fits in an empty page")
        });
        self.overwrite(gpu, &slot, 0, quads);
        slot
    }

    /// Replaces some of a slot's quads, from the one with index `first` in it.
    pub fn overwrite(&self, gpu: &Gpu, slot: &Slot, first: u32, quads: &[PackedQuad]) {
        let offset = u64::from(slot.first() + first) * size_of::<PackedQuad>() as u64;
        gpu.queue.write_buffer(self.buffer(slot.page), offset, bytemuck::cast_slice(quads));
    }

    pub fn free(&mut self, slot: Slot) {
        self.pages[slot.page].allocator.free(slot.allocation);
    }

    pub fn buffer(&self, page: usize) -> &wgpu::Buffer {
        &self.pages[page].buffer
    }
}
