//! An allocator that puts large tables on huge pages.
//!
//! A simulation reads tables of many megabytes at random, and with 4 KiB pages most of those reads
//! miss the TLB. This allocator gives each large block its own memory mapping. The length is a
//! multiple of the huge page size, so Linux (from 6.7) aligns the mapping to huge pages. Smaller
//! blocks go to the system allocator.

#![allow(
    unsafe_code,
    reason = "an allocator cannot be written without unsafe code"
)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;

const HUGE_PAGE: usize = 2 << 20;
/// The minimum alignment of a mapping.
const PAGE: usize = 4 << 10;

struct HugePageAllocator;

#[global_allocator]
static ALLOCATOR: HugePageAllocator = HugePageAllocator;

/// Returns the length of the mapping for a block of `size` bytes with the alignment of `layout`, or
/// `None` if the block belongs to the system allocator.
#[inline]
fn mapping_length(size: usize, layout: Layout) -> Option<usize> {
    (size >= HUGE_PAGE && layout.align() <= PAGE).then(|| size.next_multiple_of(HUGE_PAGE))
}

fn null_if_failed(mapping: *mut libc::c_void) -> *mut u8 {
    if mapping == libc::MAP_FAILED {
        ptr::null_mut()
    } else {
        mapping.cast()
    }
}

/// Maps `length` bytes of zeros. Returns null on failure.
fn map_zeroed(length: usize) -> *mut u8 {
    let (protection, flags) = (
        libc::PROT_READ | libc::PROT_WRITE,
        libc::MAP_PRIVATE | libc::MAP_ANONYMOUS,
    );
    // SAFETY: a new mapping overlaps nothing.
    let block =
        null_if_failed(unsafe { libc::mmap(ptr::null_mut(), length, protection, flags, -1, 0) });
    if !block.is_null() {
        // SAFETY: this advice changes no content. If it is refused, the pages stay small.
        unsafe { libc::madvise(block.cast(), length, libc::MADV_HUGEPAGE) };
    }
    block
}

// SAFETY: a block's layout alone decides whether the block is a mapping or belongs to the system
// allocator, so every block is resized and freed the way it was allocated. A mapping is at least as
// long and as aligned as its layout requires.
unsafe impl GlobalAlloc for HugePageAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller meets the requirements of `System`, which are the same as ours.
        mapping_length(layout.size(), layout)
            .map_or_else(|| unsafe { System.alloc(layout) }, map_zeroed)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller meets the requirements of `System`, which are the same as ours.
        mapping_length(layout.size(), layout)
            .map_or_else(|| unsafe { System.alloc_zeroed(layout) }, map_zeroed)
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: `block` was allocated here with `layout`, and `size` is valid for its alignment.
        unsafe {
            match (
                mapping_length(layout.size(), layout),
                mapping_length(size, layout),
            ) {
                (None, None) => System.realloc(block, layout, size),
                (Some(old), Some(new)) => {
                    null_if_failed(libc::mremap(block.cast(), old, new, libc::MREMAP_MAYMOVE))
                }
                _ => {
                    let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                    if !moved.is_null() {
                        ptr::copy_nonoverlapping(block, moved, size.min(layout.size()));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: `block` was allocated here with `layout`.
        unsafe {
            match mapping_length(layout.size(), layout) {
                Some(length) => _ = libc::munmap(block.cast(), length),
                None => System.dealloc(block, layout),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_table_keeps_its_content_as_it_grows_into_a_mapping_and_shrinks_out_of_it() {
        let mut table = Vec::new();
        (0..3_000_000_u32).for_each(|number| table.push(number));
        for length in [3_000_000, 600_000, 1_000] {
            table.truncate(length);
            table.shrink_to_fit();
            assert!(table.iter().copied().eq(0..length as u32));
        }
        assert!(vec![0_u8; 3 << 20].iter().all(|byte| *byte == 0));
    }
}
