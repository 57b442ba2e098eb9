//! The key of a case.

use crate::num::BigUint;
use crate::rsa::{Error, PrivateKey, PublicKey};
use crate::vectors::case::Case;
use crate::vectors::outcome::{Checked, Miss};

pub const CRT_PARTS: [&str; 3] = ["dP", "dQ", "qInv"];

/// A key of a size that is never loaded is a skip. Any other refusal is a failure.
pub fn refused(case: &Case, error: Error) -> Miss {
    match error {
        Error::KeySize { .. } if !case.is_judged("n") => Miss::Skipped(error.to_string()),
        Error::Exponent(_) if case.is_judged("e") => case.failure("e", "a valid key", error),
        _ => case.failure("n", "a valid key", error),
    }
}

/// A module that chooses its own key must choose one of the size that was asked for.
pub fn require_size(case: &Case) -> Checked {
    if case.has("mod") {
        let (asked, bits) = (case.decimal("mod")?, case.key_part("n")?.bits());
        if bits != asked {
            return Err(case.failure(
                "n",
                format!("a modulus of {asked} bits"),
                format!("{bits} bits"),
            ));
        }
    }
    Ok(())
}

pub fn public_key(case: &Case) -> Checked<PublicKey> {
    PublicKey::new(case.key_part("n")?, case.key_part("e")?).map_err(|error| refused(case, error))
}

/// From d, with the primes if they are given, or from the primes alone.
pub fn private_key(case: &Case) -> Checked<PrivateKey> {
    let key = if !case.gives("d") && case.has("p") && case.has("q") {
        from_primes(case, &case.key_part("e")?)?
    } else {
        let primes = ["p", "q"].into_iter().filter(|name| case.has(name));
        let primes: Vec<_> = primes
            .map(|name| Ok(case.key_part(name)?.to_be_bytes()))
            .collect::<Checked<_>>()?;
        let primes: Vec<_> = primes.iter().map(Vec::as_slice).collect();
        PrivateKey::new(
            public_key(case)?,
            &case.key_part("d")?.to_be_bytes(),
            &primes,
        )
        .map_err(|error| refused(case, error))?
    };
    expect_crt_parts(case, &key).map(|()| key)
}

/// The key of `e` and the case's primes, which must have the case's modulus.
pub fn from_primes(case: &Case, e: &BigUint) -> Checked<PrivateKey> {
    let (p, q) = (case.key_part("p")?, case.key_part("q")?);
    case.expect("n", Some(&p * &q))?;
    PrivateKey::from_primes(e, &p.to_be_bytes(), &q.to_be_bytes())
        .map_err(|error| refused(case, error))
}

/// Holds those values for the Chinese remainder theorem that the case gives against the key's.
pub fn expect_crt_parts(case: &Case, key: &PrivateKey) -> Checked {
    let derived = key
        .crt_exponents()
        .into_iter()
        .chain(key.crt_coefficients());
    let mut given = CRT_PARTS
        .into_iter()
        .zip(derived)
        .filter(|(name, _)| case.gives(name));
    given.try_for_each(|(name, value)| case.expect(name, Some(BigUint::from_be_bytes(&value))))
}
