//! Writing .NET's `<RSAKeyValue>`.

use base64ct::{Base64, Encoding};
use zeroize::Zeroizing;

use crate::keyfile::key::Key;

/// .NET wants D as wide as the modulus and each CRT value half as wide, zeros and all. So there is no
/// result for a key with more than two primes, or with one that is wider than that.
pub(super) fn write(key: &Key) -> Option<Zeroizing<Vec<u8>>> {
    let (public, size) = (key.public_key(), key.public_key().size());
    let mut xml = Zeroizing::new(Vec::with_capacity(8 * size + 512));
    xml.extend_from_slice(b"<RSAKeyValue>");
    let mut put = |name: &str, number: &[u8], width: usize| {
        let padded = Zeroizing::new([&vec![0; width.checked_sub(number.len())?], number].concat());
        let digits = Zeroizing::new(Base64::encode_string(&padded));
        ["<", name, ">", &digits, "</", name, ">"]
            .iter()
            .for_each(|piece| xml.extend_from_slice(piece.as_bytes()));
        Some(())
    };
    let exponent = public.exponent().to_be_bytes();
    put("Modulus", &public.modulus().to_be_bytes(), size)?;
    put("Exponent", &exponent, exponent.len())?;
    if let Key::Private(key) = key {
        let parts = [key.primes(), key.crt_exponents(), key.crt_coefficients()].concat();
        for (name, part) in ["P", "Q", "DP", "DQ", "InverseQ"]
            .into_iter()
            .zip(<&[_; 5]>::try_from(&parts[..]).ok()?)
        {
            put(name, part, size.div_ceil(2))?;
        }
        put("D", &key.private_exponent(), size)?;
    }
    xml.extend_from_slice(b"</RSAKeyValue>\n");
    Some(xml)
}
