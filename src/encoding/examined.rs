//! Counts the bytes that readers examine, so that tests can show linear time without a clock.
//!
//! Outside tests, counting compiles to nothing.

#[cfg(test)]
thread_local! {
    static EXAMINED: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// Adds to this thread's count of examined bytes. The search's budget calls this, and so do the
/// loops that scan text.
pub(crate) fn count_examined(_bytes: usize) {
    #[cfg(test)]
    EXAMINED.set(EXAMINED.get() + _bytes);
}

/// Runs `work`, and returns how many bytes it examined.
#[cfg(test)]
pub(crate) fn bytes_examined_by(work: impl FnOnce()) -> usize {
    let before = EXAMINED.get();
    work();
    EXAMINED.get() - before
}
