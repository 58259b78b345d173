//! Prefetch hints for the processor.
//!
//! Most of the time that it takes to simulate a request is spent waiting for memory. The trace
//! shows which objects come next, so their data can be loaded early. A hint never changes a result,
//! and it does nothing on processors other than x86-64.

/// Starts loading `item` into the processor's cache.
#[inline]
pub(crate) fn prefetch<T>(item: &T) {
    prefetch_address(std::ptr::from_ref(item).cast());
}

/// Prefetches `items[index]`. An index past the end is harmless, so there is no bounds check.
#[inline]
pub(crate) fn prefetch_at<T>(items: &[T], index: usize) {
    prefetch_address(items.as_ptr().wrapping_add(index).cast());
}

#[inline]
#[allow(unsafe_code)]
fn prefetch_address(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch neither reads nor faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Prefetches every cache line of an item that may span several.
#[inline]
pub(crate) fn prefetch_all<T: ?Sized>(item: &T) {
    const CACHE_LINE: usize = 64;
    let start = std::ptr::from_ref(item).cast::<u8>();
    for line in 0..=size_of_val(item).div_ceil(CACHE_LINE) {
        prefetch_address(start.wrapping_add((line * CACHE_LINE).min(size_of_val(item))));
    }
}
