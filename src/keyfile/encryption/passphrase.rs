//! The encodings in which programs feed a passphrase to a key derivation.
//!
//! The derivations of PKCS #5 take a passphrase as bytes, and that of PKCS #12 takes it as UTF-16.
//! Programs disagree on how to get from one to the other, so a reader tries each known way.

use std::iter;

use zeroize::Zeroizing;

use crate::encoding::digits::WipedBytes;

/// The length in bytes of the zero that ends the UTF-16 form.
const TERMINATOR_LEN: usize = 2;

/// One encoding of a passphrase, in both of the forms that derivations take.
#[derive(Clone)]
pub(crate) struct Passphrase {
    /// The form for PBKDF1, PBKDF2 and scrypt.
    pub(crate) bytes: WipedBytes,
    /// The form for the derivation of PKCS #12: big-endian, with a final zero (RFC 7292, B.1).
    pub(crate) utf16: WipedBytes,
}

impl Passphrase {
    /// Returns each encoding that programs use for the passphrase `bytes`. There is at least one,
    /// and if `bytes` are UTF-8, the standard's comes first.
    pub(crate) fn encodings(bytes: &[u8]) -> Vec<Self> {
        let mut encodings = Vec::new();
        if let Ok(text) = str::from_utf8(bytes) {
            encodings.push(Self::new(bytes, text.encode_utf16().chain([0])));
        }
        if !bytes.is_ascii() {
            // Before 1.1.0, OpenSSL made a unit of each byte of the UTF-8.
            let units = bytes.iter().copied().map(u16::from);
            encodings.push(Self::new(bytes, units.chain([0])));
        }
        if bytes.is_empty() {
            // Windows tells no passphrase from an empty one, and the former has no final zero.
            encodings.push(Self::new(bytes, iter::empty()));
        }
        encodings
    }

    /// Pairs `bytes` with their UTF-16 `units`, of which there is at most one for each byte and a
    /// final zero. So the buffer never grows, and leaves no copy behind.
    fn new(bytes: &[u8], units: impl Iterator<Item = u16>) -> Self {
        let mut utf16 = Zeroizing::new(Vec::with_capacity(2 * bytes.len() + TERMINATOR_LEN));
        for unit in units {
            utf16.extend(unit.to_be_bytes());
        }
        Self {
            bytes: Zeroizing::new(bytes.to_vec()),
            utf16,
        }
    }

    /// Returns this encoding and, if Latin-1 has all its characters, the one that has the same
    /// characters with Latin-1 in place of UTF-8, or the other way round.
    ///
    /// The MAC of an archive takes the UTF-16 form, which is the same for `é` in UTF-8 and in
    /// Latin-1. Its PBES2 parts take the bytes, which are not. So a MAC that matches does not tell
    /// which bytes the archive was made with.
    pub(crate) fn with_other_charset(self) -> Vec<Self> {
        if self.bytes.is_ascii() {
            return vec![self];
        }
        let (units, _) = self.utf16[..self.utf16.len() - TERMINATOR_LEN].as_chunks::<2>();
        let fits_latin1 = units.iter().all(|&[high, _]| high == 0);
        if !fits_latin1 {
            return vec![self];
        }

        // A character of Latin-1 takes at most two bytes in UTF-8, so the buffer never grows.
        let is_latin1 = self.bytes.len() == units.len();
        let mut bytes = Zeroizing::new(Vec::with_capacity(2 * units.len()));
        for &[_, latin1] in units {
            if is_latin1 {
                bytes.extend(char::from(latin1).encode_utf8(&mut [0; 2]).bytes());
            } else {
                bytes.push(latin1);
            }
        }
        let utf16 = self.utf16.clone();
        vec![self, Self { bytes, utf16 }]
    }
}
