//! Reads the inputs of key generation from a case.
//!
//! Some methods build each prime p on two *auxiliary primes*, p₁ and p₂, which divide p − 1 and
//! p + 1. A method that searches for a prime needs a *start*: the number from which it searches
//! upward, which FIPS 186 calls X.

use super::provable::Seed;
use crate::num::BigUint;
use crate::vectors::case::Case;
use crate::vectors::check::scheme::read_hash;
use crate::vectors::outcome::CheckResult;

/// The names of the fields that belong to one of the two primes of a key.
pub struct PrimeFields {
    /// The prime itself.
    pub prime: &'static str,
    /// The start of the search for the prime.
    pub start: &'static str,
    /// The starts of the searches for its two auxiliary primes.
    pub auxiliary_starts: [&'static str; 2],
    /// The residue modulo 8 that the prime must have, an option in FIPS 186-5.
    pub residue: &'static str,
}

pub const P_FIELDS: PrimeFields = PrimeFields {
    prime: "p",
    start: "xP",
    auxiliary_starts: ["xP1", "xP2"],
    residue: "pMod8",
};

pub const Q_FIELDS: PrimeFields = PrimeFields {
    prime: "q",
    start: "xQ",
    auxiliary_starts: ["xQ1", "xQ2"],
    residue: "qMod8",
};

/// The lengths in bits of the two auxiliary primes of p, and of those of q.
pub struct AuxiliaryLengths {
    pub p: [u64; 2],
    pub q: [u64; 2],
}

/// Reads the start of a search from field `name`. It may have at most `max_bits` bits.
pub fn read_start(case: &Case, name: &str, max_bits: u64) -> CheckResult<BigUint> {
    let start = case.key_number(name)?;
    if start.bits() > max_bits {
        let expected = format!("at most {max_bits} bits");
        return Err(case.failure(name, expected, format!("{} bits", start.bits())));
    }
    Ok(start)
}

/// Reads the residue modulo 8 that a prime must have. Zero or a missing field allows any residue.
pub fn read_residue(case: &Case, fields: &PrimeFields) -> CheckResult<Option<u64>> {
    if !case.has_nonzero(fields.residue) {
        return Ok(None);
    }
    Ok(Some(case.decimal(fields.residue)?))
}

/// Reads the seed for provable primes, and the hash that goes with it.
pub fn read_seed(case: &Case) -> CheckResult<Seed> {
    let seed = case.key_sized_bytes("seed")?;
    Ok(Seed::new(read_hash(case, "hash")?, seed))
}

/// Whether the case states the lengths of its auxiliary primes.
pub fn has_auxiliary_lengths(case: &Case) -> bool {
    case.has("bitlens") || case.has("bitlen1")
}

/// Whether the lengths stand in CAVP's four fields, `bitlen1` to `bitlen4`, and not in ACVP's list.
fn has_separate_length_fields(case: &Case) -> bool {
    case.has("bitlen1") && !case.has("bitlens")
}

/// Returns the field that stands for all four lengths in a report.
pub fn auxiliary_lengths_field(case: &Case) -> &'static str {
    if has_separate_length_fields(case) {
        "bitlen1"
    } else {
        "bitlens"
    }
}

/// Reads the lengths of the auxiliary primes, for a key whose primes have `prime_bits` bits.
pub fn read_auxiliary_lengths(case: &Case, prime_bits: u64) -> CheckResult<AuxiliaryLengths> {
    let lengths = if has_separate_length_fields(case) {
        vec![
            case.decimal("bitlen1")?,
            case.decimal("bitlen2")?,
            case.decimal("bitlen3")?,
            case.decimal("bitlen4")?,
        ]
    } else {
        case.parse("bitlens", "a list of lengths", parse_length_list)?
    };

    let are_in_range = lengths
        .iter()
        .all(|length| (2..prime_bits).contains(length));
    if are_in_range && let [p1, p2, q1, q2] = lengths[..] {
        return Ok(AuxiliaryLengths {
            p: [p1, p2],
            q: [q1, q2],
        });
    }

    let expected = format!("four lengths from 2 to {}", prime_bits - 1);
    Err(case.failure(
        auxiliary_lengths_field(case),
        expected,
        format!("{lengths:?}"),
    ))
}

/// Parses a JSON list such as `[200,208,216,224]`.
fn parse_length_list(list: &str) -> Option<Vec<u64>> {
    // A fifth item is enough to show that a list is too long.
    let items = list.trim_matches(['[', ']']).splitn(5, ',');
    items.map(|item| item.parse().ok()).collect()
}
