//! The places at which a flaw is put into a run of bytes.

/// A place in a run of bytes. A loop that is off by one misses the first or the last.
#[derive(Clone, Copy)]
pub enum Position {
    First,
    Middle,
    Last,
}

impl Position {
    /// Returns the byte at this place in `bytes`, which is not empty.
    pub fn in_bytes(self, bytes: &mut [u8]) -> &mut u8 {
        let index = match self {
            Self::First => 0,
            Self::Middle => bytes.len() / 2,
            Self::Last => bytes.len() - 1,
        };
        &mut bytes[index]
    }
}
