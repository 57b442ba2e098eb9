//! Measures the peak memory of Rust code in this process, and of other processes.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};
use std::time::Duration;

/// How long to wait between two calls of [`process_peak_kibibytes`].
pub const POLL_INTERVAL: Duration = Duration::from_millis(20);

static IS_COUNTING: AtomicBool = AtomicBool::new(false);

/// The bytes allocated since counting began, less the bytes freed. It is negative if the code has
/// freed older blocks.
static CURRENT_BYTES: AtomicIsize = AtomicIsize::new(0);

static PEAK_BYTES: AtomicIsize = AtomicIsize::new(0);

/// The system allocator, with a count of the bytes in use.
struct CountingAllocator;

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

// SAFETY: Every call is passed unchanged to the system allocator, which has the same contract.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        count(new_size as isize - layout.size() as isize);
        unsafe { System.realloc(block, layout, new_size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { System.dealloc(block, layout) }
    }
}

/// Records a change in the number of bytes in use, if counting is on.
fn count(change: isize) {
    if IS_COUNTING.load(Relaxed) {
        let current = CURRENT_BYTES.fetch_add(change, Relaxed) + change;
        PEAK_BYTES.fetch_max(current, Relaxed);
    }
}

/// Returns the most bytes that `work` has allocated at any one time. Memory that C code allocates
/// is not counted.
pub fn peak_heap_bytes(work: impl FnOnce()) -> f64 {
    CURRENT_BYTES.store(0, Relaxed);
    PEAK_BYTES.store(0, Relaxed);

    IS_COUNTING.store(true, Relaxed);
    work();
    IS_COUNTING.store(false, Relaxed);

    PEAK_BYTES.load(Relaxed) as f64
}

/// Returns the peak resident memory that a process has used so far, as Linux reports it. Returns
/// `None` once the process has exited, so callers must poll while it runs.
pub fn process_peak_kibibytes(pid: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    let (_, after_label) = status.split_once("VmHWM:")?;
    let number = after_label.split_whitespace().next()?;
    number.parse().ok()
}
