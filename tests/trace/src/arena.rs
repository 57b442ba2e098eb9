//! An allocator that gives each traced operation the same addresses, whatever ran before it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

const SIZE: usize = 64 << 20;

static mut MEMORY: [u8; SIZE] = [0; SIZE];
static USED: AtomicUsize = AtomicUsize::new(0);
static IS_OPEN: AtomicBool = AtomicBool::new(false);

struct Arena;

#[global_allocator]
static ALLOCATOR: Arena = Arena;

fn start() -> *mut u8 {
    (&raw mut MEMORY).cast()
}

// SAFETY: the program has one thread, blocks do not overlap, and none outlives `afresh`.
unsafe impl GlobalAlloc for Arena {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if !IS_OPEN.load(Relaxed) {
            // SAFETY: as the caller's.
            return unsafe { System.alloc(layout) };
        }
        let offset =
            (start().addr() + USED.load(Relaxed)).next_multiple_of(layout.align()) - start().addr();
        USED.store(offset + layout.size(), Relaxed);
        if offset + layout.size() <= SIZE {
            start().wrapping_add(offset)
        } else {
            std::ptr::null_mut()
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if !(start()..start().wrapping_add(SIZE)).contains(&block) {
            // SAFETY: the block is the system's.
            unsafe { System.dealloc(block, layout) }
        }
    }
}

fn with(is_open: bool, work: impl FnOnce()) {
    let before = IS_OPEN.swap(is_open, Relaxed);
    work();
    IS_OPEN.store(before, Relaxed);
}

/// Runs `work` in an empty arena. It must keep nothing that it allocates.
pub fn afresh(work: impl FnOnce()) {
    USED.store(0, Relaxed);
    with(true, work);
}

/// Runs `work` on the system's allocator.
pub fn aside(work: impl FnOnce()) {
    with(false, work);
}
