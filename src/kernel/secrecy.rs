//! Marks for the points at which values become secret or public.
//!
//! The marks serve the *taint check*, a build with `--cfg totient_taint` that runs under Valgrind's
//! memcheck. A secret is marked as uninitialised memory, so memcheck reports every branch and every
//! address that depends on it. In any other build these functions compile to nothing.

/// Marks `values` as secret.
#[inline(always)]
pub(crate) fn classify<T: Copy>(_values: &mut [T]) {
    #[cfg(totient_taint)]
    super::valgrind::request(super::valgrind::MAKE_UNDEFINED, _values);
}

/// Marks `values`, which were computed from secrets, as public from here on.
///
/// `reason` tells the reader of the call why the values may be known.
#[inline(always)]
pub(crate) fn declassify<T: Copy>(_values: &mut [T], _reason: &'static str) {
    #[cfg(totient_taint)]
    super::valgrind::request(super::valgrind::MAKE_DEFINED, _values);
}

/// Returns `word` marked as public. See [`declassify`].
#[inline(always)]
pub(crate) fn declassify_word(word: u64, reason: &'static str) -> u64 {
    let mut word = [word];
    declassify(&mut word, reason);
    word[0]
}
