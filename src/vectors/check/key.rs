//! Builds the RSA key of a case from its fields.

use std::ops::RangeInclusive;

use crate::num::BigUint;
use crate::rsa::{Error, PrivateKey, PublicKey};
use crate::vectors::case::Case;
use crate::vectors::outcome::{Cause, CheckError, CheckResult};

/// The fields for the Chinese remainder theorem (CRT): two exponents, then the coefficient.
pub const CRT_FIELDS: [&str; 3] = ["dP", "dQ", "qInv"];

/// The lengths of an odd exponent e with 2¹⁶ < e < 2²⁵⁶, as FIPS 186 requires.
const FIPS_EXPONENT_BITS: RangeInclusive<u64> = 17..=256;

/// Turns the library's rejection of a key into the result of the case.
///
/// A key of a size that the library never loads is a skip, unless a module under test chose it.
/// Any other rejection is a failure.
pub fn key_error(case: &Case, error: Error) -> CheckError {
    match error {
        Error::KeySize { .. } if !case.is_under_test("n") => CheckError::Skipped(error.to_string()),
        Error::Exponent(_) if case.is_under_test("e") => case.failure("e", "a valid key", error),
        _ => case.failure("n", "a valid key", error),
    }
}

/// Checks that the modulus has the size that the case asks for in `mod`, if it asks for one. A
/// module that chooses its own key could otherwise choose any size.
pub fn require_key_size(case: &Case) -> CheckResult {
    if !case.has("mod") {
        return Ok(());
    }

    let asked_bits = case.decimal("mod")?;
    let bits = case.key_number("n")?.bits();
    if bits != asked_bits {
        let expected = format!("a modulus of {asked_bits} bits");
        let failure = case.failure("n", expected, format!("{bits} bits"));
        let finding = "the modulus does not have the length that was asked for";
        return Err(failure.because(Cause::new("FIPS 186-5, A.1.1", finding)));
    }
    Ok(())
}

/// Checks that the public exponent `e` is in the range that FIPS 186 allows.
pub fn require_fips_exponent(case: &Case, e: &BigUint) -> CheckResult {
    if FIPS_EXPONENT_BITS.contains(&e.bits()) {
        return Ok(());
    }
    let failure = case.failure("e", "an exponent between 2^16 and 2^256", "one that is not");
    let finding = "the public exponent is out of range";
    Err(failure.because(Cause::new("FIPS 186-5, A.1.1, criterion 1.b", finding)))
}

/// Builds the public key from `n` and `e`.
pub fn public_key(case: &Case) -> CheckResult<PublicKey> {
    let n = case.key_number("n")?;
    let e = case.key_number("e")?;
    PublicKey::new(n, e).map_err(|error| key_error(case, error))
}

/// Builds the private key from `d`, or from the primes if `d` is missing or withheld. Checks any
/// CRT values that the case states.
pub fn private_key(case: &Case) -> CheckResult<PrivateKey> {
    let key = if !case.has_nonzero("d") && case.has("p") && case.has("q") {
        private_key_from_primes(case, &case.key_number("e")?)?
    } else {
        private_key_from_exponent(case)?
    };
    expect_crt_values(case, &key)?;
    Ok(key)
}

/// Builds the private key from `n`, `e` and `d`, with whichever primes the case has.
fn private_key_from_exponent(case: &Case) -> CheckResult<PrivateKey> {
    let mut primes = Vec::new();
    for name in ["p", "q"] {
        if case.has(name) {
            primes.push(case.key_number(name)?.to_be_bytes());
        }
    }
    let primes: Vec<&[u8]> = primes.iter().map(Vec::as_slice).collect();

    let public_key = public_key(case)?;
    let d = case.key_number("d")?.to_be_bytes();
    PrivateKey::new(public_key, &d, &primes).map_err(|error| key_error(case, error))
}

/// Builds the private key from `e` and the primes of the case, whose product must be its `n`.
pub fn private_key_from_primes(case: &Case, e: &BigUint) -> CheckResult<PrivateKey> {
    let p = case.key_number("p")?;
    let q = case.key_number("q")?;
    case.expect_number("n", &p * &q)?;

    PrivateKey::from_primes(e, &p.to_be_bytes(), &q.to_be_bytes())
        .map_err(|error| key_error(case, error))
}

/// Checks that each CRT value that the case states is the value that `key` has.
pub fn expect_crt_values(case: &Case, key: &PrivateKey) -> CheckResult {
    let computed = key
        .crt_exponents()
        .into_iter()
        .chain(key.crt_coefficients());
    for (name, value) in CRT_FIELDS.into_iter().zip(computed) {
        if case.has_nonzero(name) {
            let cause = Cause::new(
                "RFC 8017, 3.2",
                "a CRT value does not follow from the primes",
            );
            case.expect_number(name, BigUint::from_be_bytes(&value))
                .map_err(|failure| failure.because(cause))?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::dialect::Dialect;
    use crate::vectors::testing::Status::{self, Passed, Skipped};
    use crate::vectors::testing::{
        D, DP, DQ, E, Fields, N, P, PRIVATE_KEY, PUBLIC_KEY, Q, Q_INV, case, failed, status,
    };

    fn load(groups: &[Fields]) -> Status {
        status(private_key(&case(Dialect::Plain, groups)))
    }

    #[test]
    fn a_private_key_needs_its_exponent_or_its_primes() {
        assert_eq!(load(&[PUBLIC_KEY, &[("d", D)]]), Passed);
        assert_eq!(
            load(&[PUBLIC_KEY, &[("d", "00"), ("p", P), ("q", Q)]]),
            Passed
        );
        assert_eq!(load(&[PUBLIC_KEY, &[("p", P), ("q", P)]]), failed("n"));
        assert_eq!(load(&[PUBLIC_KEY]), Skipped);
    }

    #[test]
    fn stated_crt_values_must_be_right() {
        assert_eq!(
            load(&[PRIVATE_KEY, &[("dP", DP), ("dQ", DQ), ("qInv", Q_INV)]]),
            Passed
        );
        assert_eq!(load(&[PRIVATE_KEY, &[("dQ", DP)]]), failed("dQ"));
    }

    #[test]
    fn a_tiny_key_is_skipped_but_an_invalid_key_fails() {
        let load_public =
            |n, e| status(public_key(&case(Dialect::Plain, &[&[("n", n), ("e", e)]])));
        assert_eq!(load_public("ca1", "11"), Skipped);
        assert_eq!(load_public(N, "2"), failed("n"));
        assert_eq!(load_public(N, E), Passed);
    }

    #[test]
    fn the_modulus_must_have_the_size_that_is_asked_for() {
        let check = |bits| {
            status(require_key_size(&case(
                Dialect::Cavp,
                &[PUBLIC_KEY, &[("mod", bits)]],
            )))
        };
        assert_eq!(check("512"), Passed);
        assert_eq!(check("1024"), failed("n"));
    }
}
