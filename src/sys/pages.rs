//! Memory for long transforms.
//!
//! Each is new from the system, and in pages of 4 KiB the faults take nearly a third of an audit's trees.

/// An empty vector for `len` values, all of which will be written. Linux is asked for huge pages where they fit.
pub(crate) fn with_capacity<T>(len: usize) -> Vec<T> {
    let values = Vec::<T>::with_capacity(len);
    #[cfg(target_os = "linux")]
    {
        use std::ffi::{c_int, c_void};
        const HUGE_PAGE: usize = 2 << 20;
        const MADV_HUGEPAGE: c_int = 14;
        unsafe extern "C" {
            fn madvise(start: *const c_void, len: usize, advice: c_int) -> c_int;
        }

        let block = values.as_ptr();
        let start = block.addr().next_multiple_of(HUGE_PAGE);
        let end = (block.addr() + len * size_of::<T>()) / HUGE_PAGE * HUGE_PAGE;
        if start < end {
            // SAFETY: the range is inside the vector, and the advice changes no contents. It may be refused.
            unsafe { madvise(block.with_addr(start).cast(), end - start, MADV_HUGEPAGE) };
        }
    }
    values
}
