//! Detects a short private exponent from the public key: Wiener, "Cryptanalysis of short RSA secret
//! exponents" (1990).
//!
//! Let φ be Euler's totient of n, and write e·d = 1 + k·φ/g, where φ/g is Carmichael's function of
//! n. Since φ is near n, the fraction e/n is very near k/(d·g). For d below about n^¼, it is so
//! near that k/(d·g) is one of the convergents of the continued fraction of e/n.
//!
//! Call that convergent K/D. Then e·D = K·φ + G, where G divides g and so is small. It follows that
//! x^(e·D) = x^G modulo n for any x, and that is the test for each convergent. It works for any
//! number of primes, and computes none of them.

#![allow(clippy::integer_division_remainder_used, reason = "the key is public")]

use std::collections::HashSet;
use std::mem::replace;

use crate::modular::{Modulus, Reduction};
use crate::num::BigUint;

/// The x whose powers are compared.
const BASE: u64 = 3;

/// Every G up to this is tried. A greater G is found as e·D mod K, which fails only if K is tiny,
/// and so d too.
const MAX_TRIED_G: usize = 1024;

/// A value of e·D mod K with more bits than this is not taken for G.
const MAX_G_BITS: u64 = 64;

/// Whether a convergent of e/n shows that the private exponent is short.
pub(super) fn has_short_private_exponent(n: &BigUint, e: &BigUint) -> bool {
    // e·d is above φ/g, so e and d cannot both be short.
    if e.bits() < n.bits() / 2 {
        return false;
    }

    let modulus = Modulus::new(n, Reduction::Auto).expect("n is positive");
    let x = BigUint::from(BASE);
    let small_powers = small_powers_of_base(n);
    let max_denominator_bits = n.bits() / 4 + 1;

    // Euclid's algorithm on n and e gives the terms of the continued fraction. As e < n, the first
    // convergent is 0/1, and by convention 1/0 comes before it. `powers` follows x^(e·D).
    let mut remainders = LastTwo::new(n.clone(), e.clone());
    let mut numerators = LastTwo::new(BigUint::one(), BigUint::ZERO);
    let mut denominators = LastTwo::new(BigUint::ZERO, BigUint::one());
    let mut powers = LastTwo::new(BigUint::one(), modulus.pow(&x, e));

    while !remainders.last.is_zero() && denominators.last.bits() <= max_denominator_bits {
        let (term, remainder) = remainders.previous.div_rem_nonzero(&remainders.last);
        remainders.push(remainder);
        numerators.push(&numerators.previous + &numerators.last * &term);
        denominators.push(&denominators.previous + &denominators.last * &term);
        // The recurrence for D, carried out in the exponent.
        powers.push(modulus.mul(&powers.previous, &modulus.pow(&powers.last, &term)));

        if small_powers.contains(&powers.last) {
            return true;
        }
        let g = e * &denominators.last % &numerators.last;
        if g.bits() <= MAX_G_BITS && modulus.pow(&x, &g) == powers.last {
            return true;
        }
    }
    false
}

/// Returns x^G mod n for every G from 1 to [`MAX_TRIED_G`].
fn small_powers_of_base(n: &BigUint) -> HashSet<BigUint> {
    let mut powers = HashSet::with_capacity(MAX_TRIED_G);
    let mut power = BigUint::from(BASE);
    for _ in 0..MAX_TRIED_G {
        let next = &power * BASE % n;
        powers.insert(power);
        power = next;
    }
    powers
}

/// The last two values of a sequence.
struct LastTwo {
    previous: BigUint,
    last: BigUint,
}

impl LastTwo {
    fn new(previous: BigUint, last: BigUint) -> Self {
        Self { previous, last }
    }

    fn push(&mut self, next: BigUint) {
        self.previous = replace(&mut self.last, next);
    }
}
