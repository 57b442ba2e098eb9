//! Reads SSH's binary encoding (RFC 4251, 5).
//!
//! A `uint32` is four bytes, big-endian. A `string` is a `uint32` length and then that many bytes,
//! which need not be text.

/// A reader, which holds the bytes that have not been read yet. Each method consumes what it reads,
/// and returns `None` if the bytes end too soon.
#[derive(Clone, Copy)]
pub(crate) struct WireReader<'a>(pub(crate) &'a [u8]);

impl<'a> WireReader<'a> {
    /// Reads the next `len` bytes.
    pub(crate) fn bytes(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }

    /// Reads a `uint32`.
    pub(crate) fn uint32(&mut self) -> Option<u32> {
        let bytes: [u8; 4] = self.bytes(4)?.try_into().ok()?;
        Some(u32::from_be_bytes(bytes))
    }

    /// Reads a `string`, and returns its content.
    pub(crate) fn string(&mut self) -> Option<&'a [u8]> {
        let len = usize::try_from(self.uint32()?).ok()?;
        self.bytes(len)
    }

    /// Reads `N` strings in a row.
    pub(crate) fn strings<const N: usize>(&mut self) -> Option<[&'a [u8]; N]> {
        let mut strings: [&[u8]; N] = [&[]; N];
        for string in &mut strings {
            *string = self.string()?;
        }
        Some(strings)
    }
}
