//! A read buffer for input that may hold private keys.

use std::io::{self, Read};

use zeroize::Zeroizing;

/// The bytes that have been read from a source and not yet used. Unlike a `BufReader`, this leaves
/// no copy of them in freed memory.
pub(super) struct WipedBuffer<R> {
    source: R,
    bytes: Zeroizing<Vec<u8>>,
    /// The capacity of the first allocation.
    first_capacity: usize,
    has_source_ended: bool,
}

impl<R: Read> WipedBuffer<R> {
    pub(super) fn new(source: R, first_capacity: usize) -> Self {
        Self {
            source,
            bytes: Zeroizing::default(),
            first_capacity,
            has_source_ended: false,
        }
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Whether [`Self::bytes`] is all that is left of the source.
    pub(super) fn has_source_ended(&self) -> bool {
        self.has_source_ended
    }

    /// Whether the source has ended and all of it has been used.
    pub(super) fn is_exhausted(&self) -> bool {
        self.has_source_ended && self.bytes.is_empty()
    }

    /// Drops the first `len` bytes.
    pub(super) fn consume(&mut self, len: usize) {
        self.bytes.drain(..len);
    }

    /// Drops all the bytes, and gives up on the rest of the source.
    pub(super) fn abandon(&mut self) {
        self.bytes.clear();
        self.has_source_ended = true;
    }

    /// Reads until the buffer has `len` bytes, or the source ends.
    pub(super) fn fill(&mut self, len: usize) -> io::Result<()> {
        while self.bytes.len() < len && !self.has_source_ended {
            if self.bytes.len() == self.bytes.capacity() {
                self.grow(len);
            }
            self.read_up_to(len.min(self.bytes.capacity()))?;
        }
        Ok(())
    }

    /// Moves the bytes to a larger allocation of at most `max_capacity`, and wipes the old one,
    /// which a `Vec` that grew by itself would not do.
    fn grow(&mut self, max_capacity: usize) {
        let wanted = self.first_capacity.max(4 * self.bytes.len());
        let mut larger = Vec::with_capacity(wanted.min(max_capacity));
        larger.extend_from_slice(&self.bytes);
        self.bytes = Zeroizing::new(larger);
    }

    /// Reads until the buffer has `len` bytes, which must fit in its capacity, or the source ends.
    fn read_up_to(&mut self, len: usize) -> io::Result<()> {
        debug_assert!(len <= self.bytes.capacity());
        let mut filled = self.bytes.len();
        self.bytes.resize(len, 0);
        while filled < len && !self.has_source_ended {
            let count = self.source.read(&mut self.bytes[filled..])?;
            filled += count;
            self.has_source_ended = count == 0;
        }
        self.bytes.truncate(filled);
        Ok(())
    }
}
