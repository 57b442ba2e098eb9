//! A probable prime with conditions: FIPS 186-4, C.9, which is B.9 of FIPS 186-5.

use super::search::{Progression, first_prime};
use crate::num::BigUint;

/// The first prime from `x` up that is 1 modulo the first auxiliary prime, −1 modulo the second, fit for
/// `e`, and `residue` modulo 8. Where the standard would draw another `x`, there is none.
pub fn factor(
    bits: u64,
    x: &BigUint,
    [first, second]: [&BigUint; 2],
    e: &BigUint,
    residue: Option<u64>,
) -> Option<BigUint> {
    let progression = Progression::new(first, second)?; // 1, 2
    // 186-5 tries 20 candidates for each bit, where 186-4 tried 5. One in four has a given residue.
    let tries = 20 * bits as usize * if residue.is_some() { 4 } else { 1 }; // 9
    let members = std::iter::successors(Some(progression.first_from(x)), |y| {
        Some(y + &progression.step)
    }); // 4, 10
    let candidates = members
        .take(tries)
        .take_while(|y| y.bits() <= bits) // 6
        .filter(|y| residue.is_none_or(|residue| y.low_word() % 8 == residue)) // 4.1
        .filter(|y| (y - 1).gcd(e).is_one()); // 7
    first_prime(candidates)
}
