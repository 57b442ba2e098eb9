//! A global allocator that lets the program choose how it ends when memory runs out.

use std::alloc::{GlobalAlloc, Layout, System};

/// Forwards to the system's allocator. If that has no memory left, Rust would abort the process;
/// this calls a function of the program's instead.
///
/// The library never installs it, because each program chooses its own allocator.
#[derive(Debug)]
pub struct Allocator {
    on_out_of_memory: extern "C" fn() -> !,
}

impl Allocator {
    /// `on_out_of_memory` should not allocate, since it would then be called again. An allocator
    /// must never unwind, and `extern "C"` makes sure that the function does not.
    pub(crate) const fn new(on_out_of_memory: extern "C" fn() -> !) -> Self {
        Self { on_out_of_memory }
    }

    /// Returns `block`, unless the allocation has failed.
    #[inline]
    fn checked(&self, block: *mut u8) -> *mut u8 {
        if block.is_null() {
            (self.on_out_of_memory)();
        }
        block
    }
}

// SAFETY: each call is passed to `System` unchanged. Its result is returned unchanged, or else the
// call neither returns nor unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: `System` asks for the same guarantees that the caller has given.
        self.checked(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        self.checked(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for `alloc`, and the block came from `System`.
        self.checked(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as for `realloc`.
        unsafe { System.dealloc(block, layout) }
    }
}
