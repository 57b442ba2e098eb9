//! A buffer for reading a long stream, aligned so that the operating system copies into it quickly.

use std::ops::{Deref, DerefMut, Range};

use zeroize::Zeroizing;

/// The size of a cache line in bytes.
const CACHE_LINE: usize = 64;

/// A buffer of bytes that starts on a cache line, and is wiped on drop.
///
/// A plain `Vec` would be slow. A large allocation starts 16 bytes into a page, and a read of a
/// cached file copies from the start of a page. AMD's Zen 3 copies five times as slowly when the
/// target's offset in its page is so little ahead of the source's.
pub(crate) struct ReadBuffer {
    storage: Zeroizing<Vec<u8>>,
    /// The part of `storage` that is the buffer.
    aligned: Range<usize>,
}

impl ReadBuffer {
    /// Allocates a buffer of `len` zero bytes.
    pub(crate) fn zeroed(len: usize) -> Self {
        let storage = Zeroizing::new(vec![0; len + CACHE_LINE - 1]);
        let address = storage.as_ptr().addr();
        let start = address.next_multiple_of(CACHE_LINE) - address;
        Self {
            storage,
            aligned: start..start + len,
        }
    }
}

impl Deref for ReadBuffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.storage[self.aligned.clone()]
    }
}

impl DerefMut for ReadBuffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.storage[self.aligned.clone()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_buffer_starts_on_a_cache_line_and_has_the_length_asked_for() {
        for len in [0, 1, 63, 64, 4096, (1 << 18) + 1] {
            let buffer = ReadBuffer::zeroed(len);
            assert_eq!(buffer.as_ptr().addr() % CACHE_LINE, 0);
            assert_eq!(buffer.len(), len);
        }
    }
}
