//! Checks cases of key generation: by FIPS 186-4, B.3 (which is A.1 of FIPS 186-5), and by X9.31.
//!
//! The library makes keys in one way only, from random primes. The standard's other methods are
//! implemented here to *replay* NIST's cases, that is, to make their primes again from the same
//! inputs. Those keys are public, so nothing here takes constant time.
//!
//! - `method` tells which of the five methods a case uses, and replays it.
//! - `inputs` reads the seeds, lengths and starting values of a case.
//! - `provable` constructs provable primes from a seed (C.6 and C.10).
//! - `probable` finds a probable prime from its auxiliary primes (C.9).
//! - `search` has the search for a prime that both of those use.
//! - `criteria` checks what the standard asks of every key (B.3.1).

mod criteria;
mod inputs;
mod method;
mod probable;
mod provable;
mod search;

use super::case::Case;
use super::check::key::{CRT_FIELDS, expect_crt_values, private_key_from_primes, require_key_size};
use super::check::primality::passes_test;
use super::dialect::Dialect;
use super::outcome::{Cause, CheckError, CheckResult};
use crate::num::BigUint;
use crate::prime::Test;
use crate::rsa::PrivateKey;
use criteria::Criteria;
use method::Method;

/// What came of the attempt to make the primes of a key again.
enum Replay {
    /// The method gave the primes that the case states.
    Matched,
    /// The primes are random, or the case lacks something that the method needs.
    Impossible { reason: String },
}

/// Checks a generated key. If its primes cannot be made again, everything else is still checked.
pub fn check_key(case: &Case) -> CheckResult {
    let p = case.key_number("p")?;
    let q = case.key_number("q")?;
    let e = read_exponent(case)?;
    let criteria = Criteria::for_case(case)?;
    let method = Method::read(case);

    let replay = replay_primes(case, method.clone(), criteria.prime_bits, &e)?;
    if matches!(replay, Replay::Impossible { .. }) {
        require_prime(case, "p", &p)?;
        require_prime(case, "q", &q)?;
    }

    require_suitable_prime(case, "p", &p, &e)?;
    require_suitable_prime(case, "q", &q, &e)?;

    let key = private_key_from_primes(case, &e)?;
    expect_private_values(case, &key)?;

    // A bare key outside NIST's files makes no claim to follow FIPS 186.
    if case.dialect == Dialect::Plain && matches!(method, Ok(Method::Probable)) {
        return Ok(());
    }
    require_key_size(case)?;
    criteria.require_all(method.ok(), &p, &q, &key)?;

    match replay {
        Replay::Matched => Ok(()),
        Replay::Impossible { reason } => Err(CheckError::PartlyChecked(format!(
            "the primes cannot be made again, as {reason}; checked that p and q are prime, in \
             range and far apart, that e is in range, and n and the private parts"
        ))),
    }
}

/// Makes the primes again, and compares them with the stated primes. An unknown method or a missing
/// input does not skip the case, but only makes the replay impossible.
fn replay_primes(
    case: &Case,
    method: CheckResult<Method>,
    prime_bits: u64,
    e: &BigUint,
) -> CheckResult<Replay> {
    match method.and_then(|method| method.generate_primes(case, prime_bits, e)) {
        Ok([p, q]) => {
            case.expect_number("p", p)?;
            case.expect_number("q", q)?;
            Ok(Replay::Matched)
        }
        Err(CheckError::Skipped(reason)) => Ok(Replay::Impossible { reason }),
        Err(failure) => Err(failure),
    }
}

/// Checks that `number`, the value of field `name`, is prime.
fn require_prime(case: &Case, name: &str, number: &BigUint) -> CheckResult {
    if !passes_test(case, name, &Test::default(), number)? {
        let cause = Cause::new("FIPS 186-5, A.1.1", format!("{name} is not prime"));
        return Err(case.failure(name, "a prime", "a composite").because(cause));
    }
    Ok(())
}

/// Checks that `prime`, the value of field `name`, can be part of a key with the exponent `e`.
fn require_suitable_prime(case: &Case, name: &str, prime: &BigUint, e: &BigUint) -> CheckResult {
    // An even exponent suits no prime, and is reported when the key is built.
    if !e.is_odd() || search::suits_exponent(prime, e) {
        return Ok(());
    }
    let failure = case.failure(name, "a prime that suits e", "one that does not");
    let finding = format!("{name} − 1 shares a factor with e");
    Err(failure.because(Cause::new("FIPS 186-5, A.1.1, criterion 2.a", finding)))
}

/// Reads the public exponent. An ACVP group may fix it, and its cases then need not repeat it.
fn read_exponent(case: &Case) -> CheckResult<BigUint> {
    let is_random = case.keyword("pubExp").is_ok_and(|mode| mode == "random");
    if is_random || !case.has_nonzero("fixedPubExp") {
        return case.key_number("e");
    }

    let fixed = case.key_number("fixedPubExp")?;
    if case.has("e") {
        case.expect_number("e", fixed.clone())?;
    }
    Ok(fixed)
}

/// Checks d and the values for the Chinese remainder theorem (CRT). The format of the key decides
/// which of them must be present, and any that are present must be right.
fn expect_private_values(case: &Case, key: &PrivateKey) -> CheckResult {
    let is_crt_format = match case.keyword("keyFormat") {
        Ok(format) => format == "crt",
        Err(_) => !case.has("d") && case.has("dP"),
    };

    if !is_crt_format || case.has_nonzero("d") {
        expect_private_exponent(case, key)?;
    }
    if is_crt_format {
        for name in CRT_FIELDS {
            if !case.has_nonzero(name) {
                return Err(case.failure(name, "a value", "none"));
            }
        }
    }
    expect_crt_values(case, key)
}

/// Checks that d is the least inverse of e. A larger inverse works too, but FIPS 186 forbids it.
fn expect_private_exponent(case: &Case, key: &PrivateKey) -> CheckResult {
    let stated = case.key_number("d")?;
    let least = BigUint::from_be_bytes(&key.private_exponent());
    if stated == least {
        return Ok(());
    }

    let lambda = (case.key_number("p")? - 1).lcm(&(case.key_number("q")? - 1));
    let cause = if stated % lambda == least {
        let finding = "d is not reduced modulo lcm(p − 1, q − 1)";
        Cause::new("FIPS 186-5, A.1.1, criterion 3.a", finding)
    } else {
        let finding = "d is not the inverse of e modulo lcm(p − 1, q − 1)";
        Cause::new("FIPS 186-5, A.1.1, criterion 3.b", finding)
    };
    case.expect_number("d", least)
        .map_err(|failure| failure.because(cause))
}

/// Checks a case of the known-answer test for B.3.3: whether the random numbers `prandom` and
/// `qrandom` would be accepted as p and q.
pub fn check_prime_candidates(case: &Case) -> CheckResult {
    let criteria = Criteria::for_case(case)?;
    let e = case.key_number("e")?;

    let p = accepted_prime(case, "prandom", &criteria, &e)?;
    // A case whose p is to be rejected leaves q out.
    let q = if case.has_nonzero("qrandom") {
        accepted_prime(case, "qrandom", &criteria, &e)?
    } else {
        None
    };

    let is_accepted = match (p, q) {
        (Some(p), Some(q)) => criteria.are_far_apart(&p, &q), // step 5.4
        _ => false,
    };
    case.expect_verdict(is_accepted)
}

/// Returns the prime that B.3.3 makes of the random number in field `name`, or `None` if it rejects
/// the number. Step 4 does this for p, and step 5 for q.
fn accepted_prime(
    case: &Case,
    name: &str,
    criteria: &Criteria,
    e: &BigUint,
) -> CheckResult<Option<BigUint>> {
    let mut candidate = case.key_number(name)?;
    candidate.set_bit(0, true); // steps 4.3 and 5.3

    let is_accepted = criteria.is_in_range(&candidate)
        && search::suits_exponent(&candidate, e)
        && passes_test(case, name, &Test::default(), &candidate)?;
    Ok(is_accepted.then_some(candidate))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::testing::Status::{self, PartlyChecked, Passed, Skipped};
    use crate::vectors::testing::{
        DP, DQ, E, Fields, P, PRIVATE_KEY, PUBLIC_KEY, Q, Q_INV, case, failed, status,
    };

    const SEED: &str = "0102030405060708090a0b0c0d0e0f1011121314";

    // The key that B.3.2 makes from that seed with SHA-256.
    const PROVABLE_P: &str = "\
        cbb95ce4c8bc342b5e87dffef24cbaf93999de48facd18232d4d24eb1a055eb1";
    const PROVABLE_Q: &str = "\
        cab8d08f89a3d541e15e0083714ad16353d3882b6a435528fe6dc0c68b68808f";
    const PROVABLE_N: &str = "\
        a1535680206222c70013bb6a252b37430d8327424be8470c825ecf23917032bd\
        a76174a1787581c678c7983d5bdc98f1604895f8596636ee9db9a5d4cb4064df";
    const PROVABLE_D: &str = "\
        268580d52d666189852231114278d4444598b8aa22f7fee724c640cdec6f8f1d\
        cb2967a487407f3146dcd703653f0fa705c662cd2e6dc1acf16d7431b05959a1";
    const PROVABLE_KEY: Fields = &[
        ("e", E),
        ("p", PROVABLE_P),
        ("q", PROVABLE_Q),
        ("n", PROVABLE_N),
        ("d", PROVABLE_D),
    ];

    /// The sample key's p plus 2, which is composite.
    const COMPOSITE: &str = "\
        c6566a4c92403446fd41c6e85e1d84a82df8022d02803d61492867e77358283d";
    /// The next prime after the sample key's p.
    const PRIME_NEAR_P: &str = "\
        c6566a4c92403446fd41c6e85e1d84a82df8022d02803d61492867e77358290d";

    /// Checks a CAVP case. Of two fields with the same name, the earlier counts.
    fn check(groups: &[Fields]) -> Status {
        status(check_key(&case(Dialect::Cavp, groups)))
    }

    #[test]
    fn a_key_must_come_from_its_seed() {
        assert_eq!(
            check(&[PROVABLE_KEY, &[("seed", SEED), ("hash", "SHA256")]]),
            Passed
        );
        assert_eq!(
            check(&[PROVABLE_KEY, &[("seed", SEED), ("hash", "SHA1")]]),
            failed("p")
        );
    }

    #[test]
    fn a_key_that_cannot_be_made_again_is_partly_checked() {
        assert_eq!(check(&[PRIVATE_KEY]), PartlyChecked);
        assert_eq!(check(&[PROVABLE_KEY, &[("seed", SEED)]]), PartlyChecked);

        // Outside NIST's files there is no more to check.
        assert_eq!(
            status(check_key(&case(Dialect::Plain, &[PRIVATE_KEY]))),
            Passed
        );
    }

    #[test]
    fn each_wrong_part_of_a_key_is_named() {
        assert_eq!(check(&[&[("p", COMPOSITE)], PRIVATE_KEY]), failed("p"));
        assert_eq!(check(&[&[("n", PROVABLE_N)], PRIVATE_KEY]), failed("n"));
        assert_eq!(check(&[&[("d", PROVABLE_D)], PRIVATE_KEY]), failed("d"));
        assert_eq!(check(&[&[("fixedPubExp", "03")], PRIVATE_KEY]), failed("e"));
    }

    #[test]
    fn a_key_in_crt_format_needs_all_its_crt_values() {
        let crt_key: Fields = &[("p", P), ("q", Q), ("dP", DP), ("dQ", DQ)];
        assert_eq!(
            check(&[PUBLIC_KEY, crt_key, &[("qInv", Q_INV)]]),
            PartlyChecked
        );
        assert_eq!(check(&[PUBLIC_KEY, crt_key]), failed("qInv"));
    }

    #[test]
    fn a_key_must_have_the_size_and_the_residues_that_are_asked_for() {
        assert_eq!(check(&[PRIVATE_KEY, &[("mod", "1024")]]), failed("n"));
        assert_eq!(check(&[PRIVATE_KEY, &[("mod", "256")]]), Skipped);
        assert_eq!(
            check(&[PRIVATE_KEY, &[("pMod8", "3"), ("qMod8", "1")]]),
            PartlyChecked
        );
        assert_eq!(
            check(&[PRIVATE_KEY, &[("pMod8", "3"), ("qMod8", "7")]]),
            failed("q")
        );
    }

    #[test]
    fn candidates_are_accepted_if_prime_in_range_and_far_apart() {
        for (p, q, verdict, expected) in [
            (P, Q, "P", Passed),
            (P, Q, "F", failed("Result")),
            (COMPOSITE, "0", "F", Passed),
            (P, COMPOSITE, "F", Passed),
            (P, "65", "F", Passed),
            (P, PRIME_NEAR_P, "F", Passed),
        ] {
            let fields = [
                ("mod", "512"),
                ("e", E),
                ("prandom", p),
                ("qrandom", q),
                ("Result", verdict),
            ];
            let case = case(Dialect::Cavp, &[&fields]);
            assert_eq!(status(check_prime_candidates(&case)), expected, "{p}, {q}");
        }
    }
}
