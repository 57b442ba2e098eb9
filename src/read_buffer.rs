//! Memory to read a long stream into.

use std::ops::{Deref, DerefMut, Range};

use zeroize::Zeroizing;

/// Bytes in a cache line.
const LINE: usize = 64;

/// Bytes that start on a cache line, and are wiped on drop.
///
/// A large allocation starts 16 bytes into a page. Zen 3 copies five times as slowly to an address that
/// is so little ahead of its source's place in the page, and each read of a cached file would be such a
/// copy.
pub(crate) struct ReadBuffer {
    storage: Zeroizing<Vec<u8>>,
    aligned: Range<usize>,
}

impl ReadBuffer {
    pub(crate) fn zeroed(len: usize) -> Self {
        let storage = Zeroizing::new(vec![0; len + LINE - 1]);
        let start = storage.as_ptr().addr().wrapping_neg() % LINE;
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
    fn it_starts_on_a_line_and_has_the_length_asked_for() {
        for len in [0, 1, 63, 64, 4096, (1 << 18) + 1] {
            let buffer = ReadBuffer::zeroed(len);
            assert_eq!((buffer.as_ptr().addr() % LINE, buffer.len()), (0, len));
        }
    }
}
