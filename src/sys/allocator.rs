//! An allocator with which a program can choose how to end when memory runs out.

use std::alloc::{GlobalAlloc, Layout, System};

/// The system's allocator. Where that has nothing to give, Rust would abort; this calls a function.
///
/// The library never installs it: a program's allocator is that program's to choose.
#[derive(Debug)]
pub struct Allocator(fn() -> !);

impl Allocator {
    /// `exhausted` must neither allocate nor unwind.
    pub(crate) const fn new(exhausted: fn() -> !) -> Self {
        Self(exhausted)
    }

    #[inline]
    fn checked(&self, block: *mut u8) -> *mut u8 {
        if block.is_null() { self.0() } else { block }
    }
}

// SAFETY: each call goes to `System` as it came, and its result comes back as it is or not at all.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` asks for.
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
