//! The system's allocator, behind short per-thread free lists.
//!
//! A chunk takes hundreds of small, short-lived buffers. Handing out the block that was freed last
//! spares the system's bookkeeping, and keeps the buffers in the CPU's cache. On `earth`, glibc alone is
//! 8% slower than mimalloc; with these lists it is 5% faster than mimalloc, in a fifth less memory.

#![allow(unsafe_code, reason = "an allocator has no safe interface")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;

const LARGEST: usize = 16 << 10;
const ALIGNMENT: usize = 8;
/// Of each size, so a thread keeps at most about 3 MiB.
const MOST_KEPT: usize = 32;
const CLASSES: usize = Class::of_size(LARGEST).0 + 1;

pub struct Recycling;

/// Sizes go up in steps of 8 to 64, and then in four steps to each doubling.
#[derive(Clone, Copy, PartialEq)]
struct Class(usize);

impl Class {
    /// `None` for what goes straight to the system.
    fn of(layout: Layout) -> Option<Self> {
        (layout.size() <= LARGEST && layout.align() <= ALIGNMENT)
            .then(|| Self::of_size(layout.size()))
    }

    const fn of_size(size: usize) -> Self {
        let last = size.saturating_sub(1);
        let doublings = (last | 32).ilog2() as usize - 5;
        Self(4 * doublings + (last >> (3 + doublings)))
    }

    fn layout(self) -> Layout {
        let doublings = (self.0 / 4).saturating_sub(1);
        let size = (self.0 - 4 * doublings + 1) << (3 + doublings);
        // SAFETY: the alignment is a power of two, and the size is at most `LARGEST`.
        unsafe { Layout::from_size_align_unchecked(size, ALIGNMENT) }
    }
}

/// Free blocks of one class. A list linked through the blocks would wait for each to be read from memory.
struct FreeList {
    count: Cell<usize>,
    blocks: [Cell<*mut u8>; MOST_KEPT],
}

struct FreeLists([FreeList; CLASSES]);

// The standard library keeps thread-locals with the system's allocator, so this never calls itself.
thread_local! {
    static FREE: FreeLists = const { FreeLists([const { FreeList::new() }; CLASSES]) };
}

impl FreeList {
    const fn new() -> Self {
        Self { count: Cell::new(0), blocks: [const { Cell::new(null_mut()) }; MOST_KEPT] }
    }
}

impl FreeLists {
    fn pop(&self, class: Class) -> Option<*mut u8> {
        let FreeList { count, blocks } = &self.0[class.0];
        let block = blocks.get(count.get().wrapping_sub(1))?;
        count.update(|it| it - 1);
        Some(block.get())
    }

    /// Whether the list had room.
    ///
    /// # Safety
    ///
    /// The caller gives up `block`, which the system allocated with the layout of `class`.
    unsafe fn push(&self, class: Class, block: *mut u8) -> bool {
        let FreeList { count, blocks } = &self.0[class.0];
        let Some(place) = blocks.get(count.get()) else { return false };
        place.set(block);
        count.update(|it| it + 1);
        true
    }
}

impl Drop for FreeLists {
    fn drop(&mut self) {
        for class in (0..CLASSES).map(Class) {
            while let Some(block) = self.pop(class) {
                // SAFETY: `push` takes only the system's blocks of this layout.
                unsafe { System.dealloc(block, class.layout()) };
            }
        }
    }
}

// SAFETY: every block comes from the system: with its class's layout, which holds the caller's, or with
// the caller's own if that has no class. A block on a list belongs to that list alone. Each method
// passes on the conditions that its caller has met.
unsafe impl GlobalAlloc for Recycling {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Some(class) = Class::of(layout) else { return unsafe { System.alloc(layout) } };
        let recycled = FREE.try_with(|lists| lists.pop(class)).ok().flatten();
        recycled.unwrap_or_else(|| unsafe { System.alloc(class.layout()) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let Some(class) = Class::of(layout) else {
            return unsafe { System.dealloc(block, layout) };
        };
        if FREE.try_with(|lists| unsafe { lists.push(class, block) }) != Ok(true) {
            unsafe { System.dealloc(block, class.layout()) };
        }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if Class::of(layout).is_none() {
            return unsafe { System.alloc_zeroed(layout) };
        }
        let block = unsafe { self.alloc(layout) };
        if !block.is_null() {
            unsafe { block.write_bytes(0, layout.size()) };
        }
        block
    }

    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        let new = unsafe { Layout::from_size_align_unchecked(size, old.align()) };
        match (Class::of(old), Class::of(new)) {
            (None, None) => unsafe { System.realloc(block, old, size) },
            (before, after) if before == after => block,
            _ => unsafe {
                let moved = self.alloc(new);
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, size.min(old.size()));
                    self.dealloc(block, old);
                }
                moved
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::hint::black_box;

    #[test]
    fn each_size_gets_the_smallest_class_that_holds_it() {
        for size in 1..=LARGEST {
            let smallest = (0..CLASSES).find(|&class| Class(class).layout().size() >= size);
            assert_eq!(Some(Class::of_size(size).0), smallest, "{size}");
        }
        assert_eq!(Class(0).layout().size(), 8);
    }

    #[test]
    fn the_block_that_was_freed_last_comes_back_zeroed() {
        let dirty = black_box(vec![0xFF_u8; 1000]);
        let address = dirty.as_ptr().addr();
        drop(dirty);
        let clean = black_box(vec![0_u8; 1024]);
        assert_eq!(clean.as_ptr().addr(), address);
        assert!(clean.iter().all(|&byte| byte == 0));
    }

    #[test]
    fn contents_survive_growing_shrinking_and_a_change_of_thread() {
        let grown = |length: u32| {
            let mut list = Vec::new();
            (0..length).for_each(|value| black_box(&mut list).push(value));
            list
        };
        let made = std::thread::spawn(move || (0..100).map(|i| grown(i * i)).collect::<Vec<_>>());
        let mut lists = made.join().unwrap();
        for list in &mut lists {
            list.truncate(list.len() / 3);
            list.shrink_to_fit();
        }
        for (i, list) in (0..).zip(lists) {
            assert!(list.into_iter().eq(0..i * i / 3));
        }
    }
}
