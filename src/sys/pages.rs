//! Allocates large buffers in huge pages, where Linux has them.
//!
//! The buffer of a long number-theoretic transform comes fresh from the system, so each of its
//! pages faults when it is first written. With pages of 4 KiB, those faults take nearly a third of
//! the time of an audit's batch gcd.

/// Like `Vec::with_capacity`, for a vector whose whole capacity will be written.
pub(crate) fn with_capacity<T>(len: usize) -> Vec<T> {
    let values = Vec::<T>::with_capacity(len);
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE_LEN: usize = 2 << 20;

        // Only the whole huge pages inside the buffer are asked for.
        let buffer = values.as_ptr().cast_mut();
        let start = buffer.addr().next_multiple_of(HUGE_PAGE_LEN);
        let buffer_end = buffer.addr() + len * size_of::<T>();
        let end = buffer_end - buffer_end % HUGE_PAGE_LEN;
        if start < end {
            let first_page = buffer.with_addr(start).cast();
            // SAFETY: the range lies inside the vector's buffer, and this advice changes no
            // contents. If it is refused, the buffer keeps its ordinary pages.
            unsafe { libc::madvise(first_page, end - start, libc::MADV_HUGEPAGE) };
        }
    }
    values
}

/// Like `vec![0; len]`, in huge pages.
pub(crate) fn zeroed<T: Copy + Default>(len: usize) -> Vec<T> {
    let mut values = with_capacity(len);
    values.resize(len, T::default());
    values
}
