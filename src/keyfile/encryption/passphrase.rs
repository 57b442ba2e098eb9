//! A passphrase in the two forms that schemes take it in.

use zeroize::Zeroizing;

use crate::encoding::digits::Bytes;

#[derive(Clone)]
pub(crate) struct Passphrase {
    pub(crate) bytes: Bytes,
    /// For PKCS #12's own derivation: UTF-16, big-endian, with a final zero (RFC 7292, B.1).
    pub(crate) wide: Bytes,
}

impl Passphrase {
    /// Each way in which programs widen `bytes`, the standard's first.
    pub(crate) fn spellings(bytes: &[u8]) -> Vec<Self> {
        let widen = |units: &mut dyn Iterator<Item = u16>| {
            let mut wide = Zeroizing::new(Vec::with_capacity(2 * bytes.len() + 2));
            units.for_each(|unit| wide.extend(unit.to_be_bytes()));
            Self {
                bytes: bytes.to_vec().into(),
                wide,
            }
        };
        let standard = str::from_utf8(bytes)
            .ok()
            .map(|text| widen(&mut text.encode_utf16().chain([0])));
        // Before 1.1.0, OpenSSL widened each byte of the UTF-8.
        let bytewise = (!bytes.is_ascii())
            .then(|| widen(&mut bytes.iter().map(|&byte| byte.into()).chain([0])));
        // Windows tells no passphrase from an empty one.
        let absent = bytes.is_empty().then(|| widen(&mut std::iter::empty()));
        [standard, bytewise, absent].into_iter().flatten().collect()
    }

    /// This spelling, and the same characters as other bytes, if there are such.
    ///
    /// An archive's MAC takes the wide form, which is the same for `é` in UTF-8 and in Latin-1. Its PBES2 parts
    /// take the bytes, which are not. So a MAC that holds does not tell which bytes the archive was made with.
    pub(crate) fn with_other_encoding(self) -> Vec<Self> {
        if self.bytes.is_ascii() {
            return vec![self];
        }
        let (units, _) = self.wide[..self.wide.len() - 2].as_chunks::<2>();
        if units.iter().any(|[high, _]| *high != 0) {
            return vec![self];
        }

        let was_latin1 = self.bytes.len() == units.len();
        let mut bytes = Zeroizing::new(Vec::with_capacity(2 * units.len()));
        for &[_, byte] in units {
            if was_latin1 {
                bytes.extend(char::from(byte).encode_utf8(&mut [0; 2]).bytes());
            } else {
                bytes.push(byte);
            }
        }
        let wide = self.wide.clone();
        vec![self, Self { bytes, wide }]
    }
}
