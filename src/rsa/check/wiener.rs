//! A short private exponent, seen from the public key: Wiener, "Cryptanalysis of short RSA secret
//! exponents" (1990).
//!
//! If e·d = 1 + k·φ/g, then e/n is very near k/(d·g), and for d below about n^¼ that fraction is one of its
//! convergents, K/D. Then e·D = K·φ + G, where G divides g and so is small, and x^(e·D) = x^G for any x.
//! Testing that holds for any number of primes, and computes none of them.

#![allow(clippy::integer_division_remainder_used, reason = "the key is public")]

use std::collections::HashSet;
use std::iter::successors;
use std::mem::replace;

use crate::modular::{Modulus, Reduction};
use crate::num::BigUint;

/// Each G up to this is tried. A greater one is e·D modulo K, unless d is tiny too.
const TRIED: usize = 1024;

/// Whether a convergent of e/n shows that e has a short inverse.
pub(super) fn has_short_inverse(n: &BigUint, e: &BigUint) -> bool {
    // e·d is above φ/g, so both cannot be short.
    if e.bits() < n.bits() / 2 {
        return false;
    }
    let (ring, x) = (
        Modulus::new(n, Reduction::Auto).expect("n is positive"),
        BigUint::from(3u8),
    );
    let small_powers: HashSet<_> = successors(Some(x.clone()), |y| Some(y * 3 % n))
        .take(TRIED)
        .collect();
    // Each pair is of the convergent before the last, and of the last. The powers are x^(e·D).
    let mut numerators = [BigUint::one(), BigUint::ZERO];
    let mut denominators = [BigUint::ZERO, BigUint::one()];
    let mut powers = [BigUint::one(), ring.pow(&x, e)];
    let mut rest = [n.clone(), e.clone()];
    while !rest[1].is_zero() && denominators[1].bits() <= n.bits() / 4 + 1 {
        let (term, remainder) = rest[0].divided_by(&rest[1]);
        advance(&mut rest, |_, _| remainder);
        advance(&mut numerators, |before, last| before + last * &term);
        advance(&mut denominators, |before, last| before + last * &term);
        advance(&mut powers, |before, last| {
            ring.mul(before, &ring.pow(last, &term))
        });
        let g = e * &denominators[1] % &numerators[1];
        if small_powers.contains(&powers[1]) || g.bits() <= 64 && ring.pow(&x, &g) == powers[1] {
            return true;
        }
    }
    false
}

/// Moves a pair of neighbours one place along their sequence.
fn advance(pair: &mut [BigUint; 2], next: impl FnOnce(&BigUint, &BigUint) -> BigUint) {
    let next = next(&pair[0], &pair[1]);
    pair[0] = replace(&mut pair[1], next);
}
