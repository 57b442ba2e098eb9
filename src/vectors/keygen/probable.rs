//! Finds a probable prime for a key from two auxiliary primes: FIPS 186-4, C.9, which is B.9 of
//! FIPS 186-5. The step numbers and the names r₁, r₂ and y are the standard's.

use super::search::{Progression, first_prime, suits_exponent};
use crate::num::BigUint;

/// Step 9's limit on candidates, for each bit of the prime. FIPS 186-5 raised it from 5.
const CANDIDATES_PER_BIT: usize = 20;

/// One odd number in this many has a given residue modulo 8.
const ODD_RESIDUES_MOD_8: usize = 4;

/// Returns the first prime y from `start` up for which `r1` divides y − 1, `r2` divides y + 1, and
/// y − 1 is coprime to `e`. If `residue` is given, y must also have that residue modulo 8.
///
/// Returns `None` where the standard fails, and where it would draw another start because y has
/// grown past `bits` bits.
pub fn key_prime(
    bits: u64,
    start: &BigUint,
    r1: &BigUint,
    r2: &BigUint,
    e: &BigUint,
    residue: Option<u64>,
) -> Option<BigUint> {
    let progression = Progression::new(r1, r2)?; // steps 1 and 2

    let mut max_candidates = CANDIDATES_PER_BIT * bits as usize;
    if residue.is_some() {
        // Only the numbers with that residue count toward the limit.
        max_candidates *= ODD_RESIDUES_MOD_8;
    }

    let first = progression.first_at_or_above(start); // step 4
    let candidates = std::iter::successors(Some(first), |y| Some(y + &progression.step)) // step 10
        .take(max_candidates) // step 9
        .take_while(|y| y.bits() <= bits) // step 6
        .filter(|y| residue.is_none_or(|residue| y.low_word() % 8 == residue)) // step 4.1 of 186-5
        .filter(|y| suits_exponent(y, e)); // step 7
    first_prime(candidates)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Searches for a prime of 16 bits with the auxiliary primes 5 and 7.
    fn search(start: u32, e: u32, residue: Option<u64>) -> Option<u64> {
        let [start, r1, r2, e] = [start, 5, 7, e].map(BigUint::from);
        key_prime(16, &start, &r1, &r2, &e, residue).map(|prime| prime.low_word())
    }

    #[test]
    fn the_first_prime_with_the_residue_is_found() {
        assert_eq!(search(40000, 65537, None), Some(40151));
        assert_eq!(search(40000, 65537, Some(3)), Some(41131));
    }

    #[test]
    fn the_search_fails_if_no_candidate_will_do() {
        assert_eq!(search(65530, 65537, None), None);
        // 5 divides y − 1 for every candidate y.
        assert_eq!(search(40000, 5, None), None);
    }
}
