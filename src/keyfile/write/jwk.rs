//! Writing JSON Web Keys (RFC 7517; RFC 7518, 6.3).

use base64ct::{Base64UrlUnpadded, Encoding};
use serde_json::Value;
use zeroize::Zeroizing;

use crate::encoding::text;
use crate::keyfile::jwk_member::Member;
use crate::keyfile::key::Key;
use crate::keyfile::purpose::restriction_name;
use crate::rsa::Usage;

/// In as few bytes as will do, as RFC 7518 asks.
pub(crate) fn digits(number: &[u8]) -> Zeroizing<String> {
    let zeros = number.iter().take_while(|&&byte| byte == 0).count();
    Zeroizing::new(Base64UrlUnpadded::encode_string(&number[zeros..]))
}

/// Writes the members that hold no number, each after a comma.
fn labels(usage: Usage, name: Option<&str>, members: &[Member]) -> String {
    let mut labels = String::new();
    let mut put =
        |name: &str, value: &Value| labels += &format!(r#","{name}":{}"#, text::json(value));
    if let Some(name) = name {
        put("kid", &name.into());
    }
    if let Some(algorithm) = restriction_name(usage) {
        put("alg", &algorithm.into());
    }
    for member in members {
        put(member.name, &member.value);
    }
    labels
}

/// One line, built in memory that has room from the start.
pub(super) fn write(key: &Key, name: Option<&str>, members: &[Member]) -> Zeroizing<Vec<u8>> {
    let public = key.public_key();
    let labels = labels(public.usage(), name, members);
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
