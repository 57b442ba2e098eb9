//! Working memory for values that may be secret.

use std::ops::{Deref, DerefMut};

use zeroize::Zeroize;

/// Words in a cache line, which is also the widest vector.
const LINE: usize = 8;

/// Words that start on a cache line, never move or grow, and are wiped on drop.
pub(crate) struct Buffer {
    storage: Box<[u64]>,
    start: usize,
}

impl Buffer {
    pub(crate) fn zeroed(len: usize) -> Self {
        let storage = vec![0; len + LINE - 1].into_boxed_slice();
        let start = (storage.as_ptr().addr() >> 3).wrapping_neg() & (LINE - 1);
        Self { storage, start }
    }

    /// `len` words: those of `words`, cut short or followed by zeros.
    pub(crate) fn resized(words: &[u64], len: usize) -> Self {
        let mut buffer = Self::zeroed(len);
        let shared = len.min(words.len());
        buffer[..shared].copy_from_slice(&words[..shared]);
        buffer
    }

    pub(crate) fn copy_of(words: &[u64]) -> Self {
        Self::resized(words, words.len())
    }
}

impl Clone for Buffer {
    fn clone(&self) -> Self {
        Self::copy_of(self)
    }
}

impl Deref for Buffer {
    type Target = [u64];
    #[inline]
    fn deref(&self) -> &[u64] {
        &self.storage[self.start..][..self.storage.len() + 1 - LINE]
    }
}

impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u64] {
        let len = self.storage.len() + 1 - LINE;
        &mut self.storage[self.start..][..len]
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        self.deref_mut().zeroize();
    }
}
