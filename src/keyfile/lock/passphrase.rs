//! A passphrase in the two forms that schemes take it in.

use zeroize::Zeroizing;

use crate::wrapping::digits::Bytes;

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
}
