//! Writing JSON Web Keys (RFC 7517; RFC 7518, 6.3).

use base64ct::{Base64UrlUnpadded, Encoding};
use zeroize::Zeroizing;

use crate::keyfile::key::Key;
use crate::keyfile::purpose::restriction_name as algorithm;

/// In as few bytes as will do, as RFC 7518 asks.
pub(crate) fn digits(number: &[u8]) -> Zeroizing<String> {
    let zeros = number.iter().take_while(|&&byte| byte == 0).count();
    Zeroizing::new(Base64UrlUnpadded::encode_string(&number[zeros..]))
}

/// One line, built in memory that has room from the start.
pub(super) fn write(key: &Key, name: Option<&str>) -> Zeroizing<Vec<u8>> {
    let public = key.public_key();
    let labels = [("kid", name), ("alg", algorithm(public.usage()))].into_iter();
    let labels: String = labels
        .filter_map(|(member, text)| {
            Some(format!(
                r#","{member}":{}"#,
                crate::text::json(&text?.into())
            ))
        })
        .collect();
    let mut json = Zeroizing::new(Vec::with_capacity(12 * public.size() + labels.len() + 1024));
    let mut put = |before: &str, number: &[u8]| {
        [before, "\"", &digits(number), "\""]
            .into_iter()
            .for_each(|piece| json.extend_from_slice(piece.as_bytes()));
    };
    put(
        &format!(r#"{{"kty":"RSA"{labels},"n":"#),
        &public.modulus().to_be_bytes(),
    );
    put(r#","e":"#, &public.exponent().to_be_bytes());
    let mut ending = "}\n";
    if let Key::Private(key) = key {
        put(r#","d":"#, &key.private_exponent());
        let (primes, exponents, coefficients) =
            (key.primes(), key.crt_exponents(), key.crt_coefficients());
        let first_two = primes
            .iter()
            .take(2)
            .chain(exponents.iter().take(2))
            .chain(coefficients.first());
        ["p", "q", "dp", "dq", "qi"]
            .into_iter()
            .zip(first_two)
            .for_each(|(member, number)| put(&format!(r#","{member}":"#), number));
        for i in 2..primes.len() {
            put(
                if i == 2 {
                    r#","oth":[{"r":"#
                } else {
                    r#"},{"r":"#
                },
                &primes[i],
            );
            put(r#","d":"#, &exponents[i]);
            put(r#","t":"#, &coefficients[i - 1]);
            ending = "}]}\n";
        }
    }
    json.extend_from_slice(ending.as_bytes());
    json
}
