//! An allocator that gives each traced operation the same addresses, whatever ran before it.
//!
//! The addresses that the system allocator returns depend on its history, so two runs of the same
//! code would have different traces. The arena is a static buffer that is handed out from front to
//! back, and is emptied before each run.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

const ARENA_LEN: usize = 64 << 20;

static mut ARENA: [u8; ARENA_LEN] = [0; ARENA_LEN];

/// The offset of the arena's first free byte.
static USED_LEN: AtomicUsize = AtomicUsize::new(0);

/// Whether new blocks come from the arena. Otherwise they come from the system allocator.
static IS_ENABLED: AtomicBool = AtomicBool::new(false);

struct ArenaAllocator;

#[global_allocator]
static ALLOCATOR: ArenaAllocator = ArenaAllocator;

/// Returns a pointer to the arena's first byte.
fn arena_start() -> *mut u8 {
    (&raw mut ARENA).cast()
}

// SAFETY: The program has one thread, so nothing changes `USED_LEN` between its load and its store.
// Blocks do not overlap, because each starts after the end of the previous block, and no block
// outlives the call of `with_empty_arena` that allocated it.
unsafe impl GlobalAlloc for ArenaAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if !IS_ENABLED.load(Relaxed) {
            // SAFETY: The caller keeps this function's contract, and `System` has the same one.
            return unsafe { System.alloc(layout) };
        }

        // The arena is only byte-aligned, so the address is rounded up rather than the offset.
        let free_address = arena_start().addr() + USED_LEN.load(Relaxed);
        let aligned_address = free_address.next_multiple_of(layout.align());
        let offset = aligned_address - arena_start().addr();

        let end = offset + layout.size();
        USED_LEN.store(end, Relaxed);
        if end <= ARENA_LEN {
            arena_start().wrapping_add(offset)
        } else {
            std::ptr::null_mut()
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // The arena's blocks are freed all at once, when it is next emptied.
        let arena = arena_start()..arena_start().wrapping_add(ARENA_LEN);
        if !arena.contains(&block) {
            // SAFETY: The block lies outside the arena, so it came from the system allocator.
            unsafe { System.dealloc(block, layout) }
        }
    }
}

/// Runs `work` in an empty arena. `work` must not keep anything that it allocates.
pub fn with_empty_arena(work: impl FnOnce()) {
    USED_LEN.store(0, Relaxed);
    with_arena_enabled(true, work);
}

/// Runs `work` on the system allocator, so that it does not disturb the arena's addresses.
pub fn with_system_allocator(work: impl FnOnce()) {
    with_arena_enabled(false, work);
}

/// Runs `work` with the arena turned on or off, and then restores the previous setting.
fn with_arena_enabled(is_enabled: bool, work: impl FnOnce()) {
    let was_enabled = IS_ENABLED.swap(is_enabled, Relaxed);
    work();
    IS_ENABLED.store(was_enabled, Relaxed);
}
