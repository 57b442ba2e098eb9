//! The five methods by which FIPS 186-4, B.3, makes the primes p and q of a key.
//!
//! A *provable* prime is constructed from a seed, together with a proof. A *probable* prime is
//! found by a search, and has only passed a test. In three of the methods the primes also meet
//! *conditions*: each of p − 1, p + 1, q − 1 and q + 1 has a large prime factor, called an
//! *auxiliary prime*.

use super::inputs::{
    P_FIELDS, PrimeFields, Q_FIELDS, has_auxiliary_lengths, read_auxiliary_lengths, read_residue,
    read_seed, read_start,
};
use super::provable::NO_AUXILIARY_PRIMES;
use super::{probable, search};
use crate::num::BigUint;
use crate::vectors::case::Case;
use crate::vectors::outcome::{CheckError, CheckResult};

/// A method of making the primes of a key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// B.3.2: provable primes.
    Provable,
    /// B.3.3: random probable primes.
    Probable,
    /// B.3.4: provable primes, with provable auxiliary primes.
    ProvableWithProvableAux,
    /// B.3.5: probable primes, with provable auxiliary primes.
    ProbableWithProvableAux,
    /// B.3.6: probable primes, with probable auxiliary primes. X9.31 uses this method.
    ProbableWithProbableAux,
}

/// Two primes, each of which is `None` if the standard's routine for it ended in failure.
type PrimePair = [Option<BigUint>; 2];

impl Method {
    /// Reads the method of `case`. An unknown name is a skip.
    pub fn read(case: &Case) -> CheckResult<Self> {
        let Ok(keyword) = case.keyword("PrimeMethod") else {
            return Ok(Self::from_inputs(case));
        };

        // The names are those of CAVP, of ACVP for FIPS 186-4, and of ACVP for FIPS 186-5.
        match keyword.as_str() {
            "provrp" | "b32" | "provable" => Ok(Self::Provable),
            "probablerandomprimes" | "b33" | "probable" => Ok(Self::Probable),
            "provpc" | "b34" | "provablewithprovableaux" => Ok(Self::ProvableWithProvableAux),
            "bothpc" | "b35" | "probablewithprovableaux" => Ok(Self::ProbableWithProvableAux),
            "probpc" | "b36" | "probablewithprobableaux" => Ok(Self::ProbableWithProbableAux),
            _ => Err(case.unsupported("method", "PrimeMethod")),
        }
    }

    /// Infers the method of a case that names none, as in the files for X9.31. No two methods have
    /// the same inputs.
    fn from_inputs(case: &Case) -> Self {
        match (case.has("seed"), case.has("xP")) {
            (false, false) => Self::Probable,
            (false, true) => Self::ProbableWithProbableAux,
            (true, true) => Self::ProbableWithProvableAux,
            (true, false) if has_auxiliary_lengths(case) => Self::ProvableWithProvableAux,
            (true, false) => Self::Provable,
        }
    }

    /// Makes p and q, each of `bits` bits, from the inputs in `case`. A skip says why that cannot
    /// be done.
    pub fn generate_primes(self, case: &Case, bits: u64, e: &BigUint) -> CheckResult<[BigUint; 2]> {
        let primes = match self {
            Self::Probable => return Err(CheckError::Skipped("they are random".into())),
            Self::Provable => provable(case, bits, e)?,
            Self::ProvableWithProvableAux => provable_with_provable_aux(case, bits, e)?,
            Self::ProbableWithProvableAux => probable_with_provable_aux(case, bits, e)?,
            Self::ProbableWithProbableAux => probable_with_probable_aux(case, bits, e)?,
        };

        match primes {
            [Some(p), Some(q)] => Ok([p, q]),
            [None, _] => Err(no_prime_found(case, "p")),
            [_, None] => Err(no_prime_found(case, "q")),
        }
    }
}

fn no_prime_found(case: &Case, name: &str) -> CheckError {
    let expected = "inputs from which the method finds a prime";
    case.failure(name, expected, "it finds none")
}

/// Follows B.3.2. The construction of q goes on from the seed that p leaves.
fn provable(case: &Case, bits: u64, e: &BigUint) -> CheckResult<PrimePair> {
    let mut seed = read_seed(case)?;
    let p = seed.key_prime(bits, NO_AUXILIARY_PRIMES, e);
    let q = seed.key_prime(bits, NO_AUXILIARY_PRIMES, e);
    Ok([p, q])
}

/// Follows B.3.4, which is B.3.2 with auxiliary primes.
fn provable_with_provable_aux(case: &Case, bits: u64, e: &BigUint) -> CheckResult<PrimePair> {
    let lengths = read_auxiliary_lengths(case, bits)?;
    let mut seed = read_seed(case)?;
    let p = seed.key_prime(bits, lengths.p, e);
    let q = seed.key_prime(bits, lengths.q, e);
    Ok([p, q])
}

/// Follows B.3.5. The four auxiliary primes come from the seed, one after another.
fn probable_with_provable_aux(case: &Case, bits: u64, e: &BigUint) -> CheckResult<PrimePair> {
    let lengths = read_auxiliary_lengths(case, bits)?;
    let mut seed = read_seed(case)?;
    let p1 = seed.shawe_taylor_prime(lengths.p[0]);
    let p2 = seed.shawe_taylor_prime(lengths.p[1]);
    let q1 = seed.shawe_taylor_prime(lengths.q[0]);
    let q2 = seed.shawe_taylor_prime(lengths.q[1]);

    let p = probable_prime(case, &P_FIELDS, [p1, p2], bits, e)?;
    let q = probable_prime(case, &Q_FIELDS, [q1, q2], bits, e)?;
    Ok([p, q])
}

/// Follows B.3.6. Each auxiliary prime is the first prime from a starting value that the case
/// gives.
fn probable_with_probable_aux(case: &Case, bits: u64, e: &BigUint) -> CheckResult<PrimePair> {
    let p_auxiliaries = probable_auxiliaries(case, &P_FIELDS, bits)?;
    let q_auxiliaries = probable_auxiliaries(case, &Q_FIELDS, bits)?;

    let p = probable_prime(case, &P_FIELDS, p_auxiliaries, bits, e)?;
    let q = probable_prime(case, &Q_FIELDS, q_auxiliaries, bits, e)?;
    Ok([p, q])
}

/// Searches for the two auxiliary primes of p or of q.
fn probable_auxiliaries(case: &Case, fields: &PrimeFields, bits: u64) -> CheckResult<PrimePair> {
    let first_start = read_start(case, fields.auxiliary_starts[0], bits)?;
    let second_start = read_start(case, fields.auxiliary_starts[1], bits)?;
    Ok([
        search::next_prime(&first_start),
        search::next_prime(&second_start),
    ])
}

/// Searches for p or q, given its auxiliary primes.
fn probable_prime(
    case: &Case,
    fields: &PrimeFields,
    auxiliaries: PrimePair,
    bits: u64,
    e: &BigUint,
) -> CheckResult<Option<BigUint>> {
    let start = read_start(case, fields.start, bits)?;
    let residue = read_residue(case, fields)?;
    let [Some(r1), Some(r2)] = auxiliaries else {
        return Ok(None);
    };
    Ok(probable::key_prime(bits, &start, &r1, &r2, e, residue))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::dialect::Dialect;
    use crate::vectors::testing::Status::Skipped;
    use crate::vectors::testing::{Fields, case, failed, status};

    const SEED: Fields = &[
        ("seed", "0102030405060708090a0b0c0d0e0f1011121314"),
        ("hash", "SHA256"),
    ];
    const LENGTHS: Fields = &[("bitlens", "[40, 41, 42, 43]")];
    const STARTS: Fields = &[
        (
            "xP",
            "c000000000000000000000000000000000000000000000000000000000000000",
        ),
        (
            "xQ",
            "e000000000000000000000000000000000000000000000000000000000000000",
        ),
    ];
    const AUXILIARY_STARTS: Fields = &[
        ("xP1", "1000"),
        ("xP2", "2000"),
        ("xQ1", "3000"),
        ("xQ2", "4000"),
    ];

    /// Makes two primes of 256 bits by the method that `inputs` imply, and returns them in hex.
    fn generate(inputs: &[Fields]) -> CheckResult<[String; 2]> {
        let case = case(Dialect::Cavp, inputs);
        let primes = Method::read(&case)?.generate_primes(&case, 256, &BigUint::from(65537u32))?;
        Ok(primes.map(|prime| format!("{prime:x}")))
    }

    #[test]
    fn a_method_has_a_name_in_each_format() {
        for name in ["BothPC", "B.3.5", "probableWithProvableAux"] {
            let case = case(Dialect::Cavp, &[&[("PrimeMethod", name)]]);
            assert_eq!(
                Method::read(&case).unwrap(),
                Method::ProbableWithProvableAux
            );
        }
    }

    #[test]
    fn provable_primes_with_provable_auxiliaries() {
        let expected = [
            "d9b009ece2f31acd5f5e693450324ce67a6c2df80b6a9e0698a05c88d3d67521",
            "bbd80e6daf8e5893fbbe2aa83ddcca415d6795bb0907741f469e231d481761af",
        ];
        assert_eq!(generate(&[SEED, LENGTHS]).unwrap(), expected);

        let as_four_fields = [
            ("bitlen1", "40"),
            ("bitlen2", "41"),
            ("bitlen3", "42"),
            ("bitlen4", "43"),
        ];
        assert_eq!(generate(&[SEED, &as_four_fields]).unwrap(), expected);
    }

    #[test]
    fn probable_primes_with_provable_auxiliaries() {
        let expected = [
            "c0000000000000000000000000000000000000000123edc1637541c2b9168a9b",
            "e00000000000000000000000000000000000000009d73dc0ba67cabceb55f36f",
        ];
        assert_eq!(generate(&[SEED, LENGTHS, STARTS]).unwrap(), expected);
    }

    #[test]
    fn probable_primes_with_probable_auxiliaries() {
        let expected = [
            "c0000000000000000000000000000000000000000000000000000000ec5336cf",
            "e0000000000000000000000000000000000000000000000000000030cfca3d63",
        ];
        assert_eq!(generate(&[STARTS, AUXILIARY_STARTS]).unwrap(), expected);
    }

    #[test]
    fn random_primes_missing_inputs_and_unknown_methods_are_skips() {
        assert_eq!(status(generate(&[])), Skipped);
        assert_eq!(status(generate(&[STARTS])), Skipped);
        assert_eq!(
            status(generate(&[SEED, &[("PrimeMethod", "B.3.7")]])),
            Skipped
        );
    }

    #[test]
    fn unusable_inputs_fail() {
        for lengths in [
            "[40, 41, 42]",
            "[40, 41, 42, 43, 44]",
            "[1, 41, 42, 43]",
            "many",
        ] {
            assert_eq!(
                status(generate(&[SEED, &[("bitlens", lengths)]])),
                failed("bitlens")
            );
        }

        let too_long = "f".repeat(65);
        assert_eq!(
            status(generate(&[&[("xQ", &too_long)], STARTS, AUXILIARY_STARTS])),
            failed("xQ")
        );

        // The two auxiliary primes of q are the same, so they are not coprime.
        assert_eq!(
            status(generate(&[&[("xQ2", "3000")], STARTS, AUXILIARY_STARTS])),
            failed("q")
        );
    }
}
