//! Working memory for values that may be secret.

use std::ops::{Deref, DerefMut};

use zeroize::Zeroize;

/// The number of words in a cache line, which is also the size of the widest vector.
const WORDS_PER_LINE: usize = 8;

/// The spare words in an allocation, enough to reach a cache line from any start.
const PADDING: usize = WORDS_PER_LINE - 1;

/// A fixed number of words that start on a cache line, and are wiped on drop.
///
/// The words never move or grow, so no copy of them is left behind in freed memory.
pub(crate) struct Buffer {
    /// The words, with [`PADDING`] unused words around them.
    storage: Box<[u64]>,
    /// The index in `storage` of the first word that is on a cache line.
    start: usize,
}

impl Buffer {
    /// Returns a buffer of `len` zeros.
    pub(crate) fn zeroed(len: usize) -> Self {
        let storage = vec![0; len + PADDING].into_boxed_slice();

        // The distance up to the next multiple of a line is minus the address, modulo the line.
        let address_in_words = storage.as_ptr().addr() / size_of::<u64>();
        let start = address_in_words.wrapping_neg() % WORDS_PER_LINE;
        Self { storage, start }
    }

    /// Returns a copy of `words` that is cut short, or extended with zeros, to `len` words.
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
        let len = self.storage.len() - PADDING;
        &self.storage[self.start..][..len]
    }
}

impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u64] {
        let len = self.storage.len() - PADDING;
        &mut self.storage[self.start..][..len]
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        self.deref_mut().zeroize();
    }
}
