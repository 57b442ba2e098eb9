//! Square roots modulo an odd prime p.
//!
//! Write p − 1 = q·2ˢ with q odd. There are two algorithms.
//!
//! **Tonelli-Shanks** starts from the guess r = a^((q+1)/2). Then r² = a·t, where the *error*
//! t = a^q has an order that divides 2ˢ. Each step multiplies r by a power of a quadratic
//! non-residue (a number that is not a square), chosen so that the order of t falls. When t = 1,
//! r is a root. That takes up to s²/2 products.
//!
//! **Müller's algorithm** evaluates a Lucas sequence, whose cost does not depend on s. It is used
//! where s is large.
//!
//! Every search is bounded and every root is squared before it is returned, so a modulus that is
//! not prime gives either a true root or `None`.

use crate::limbs::word::widening_mul;
use crate::modular::{Modulus, Reduction};
use crate::num::BigUint;

/// Returns the lesser square root of `a` modulo the odd prime `p`, or `None` if there is no root.
pub(crate) fn sqrt_mod(a: &BigUint, p: &BigUint) -> Option<BigUint> {
    let a = a.checked_rem(p)?;
    if p.bits() <= 64 {
        return sqrt_mod_u64(a.low_word(), p.low_word()).map(BigUint::from);
    }

    // There is no Jacobi symbol for an even modulus.
    let symbol = a.jacobi(p)?;
    if a.is_zero() {
        return Some(a);
    }
    if symbol != 1 {
        return None;
    }

    let modulus = Modulus::new(p, Reduction::Auto)?;
    let s = (p - 1).trailing_zeros()?;
    // This compares Tonelli-Shanks's s²/2 products with Müller's two for each bit of p.
    let root = if s.saturating_pow(2) <= 4 * p.bits() {
        tonelli_shanks(&a, &modulus, s)?
    } else {
        mueller(&a, &modulus)?
    };

    if modulus.mul(&root, &root) != a {
        return None;
    }
    Some((p - &root).min(root))
}

/// Finds a square root of the quadratic residue `a`, where 2ˢ is the power of two in p − 1.
fn tonelli_shanks(a: &BigUint, modulus: &Modulus, s: u64) -> Option<BigUint> {
    let p = modulus.value();
    let q = p >> s;

    // One power, a^((q−1)/2), gives both the guess and its error. From here on, root² = a·error.
    let power = modulus.pow(a, &(&q >> 1));
    let mut root = modulus.mul(&power, a);
    let mut error = modulus.mul(&power, &root);
    if error.is_one() {
        return Some(root);
    }

    // `generator` has the order 2^`generator_log`, which exceeds the order of the error.
    let non_residue = first_non_residue(p, BigUint::from)?;
    let mut generator = modulus.pow(&non_residue.into(), &q);
    let mut generator_log = s;
    while !error.is_one() {
        let error_log = squarings_to_one(&error, generator_log, modulus)?;

        // Find a correction whose square has the same order as the error. The product of two
        // elements of that order has a lower order.
        let mut correction = generator;
        for _ in error_log + 1..generator_log {
            correction = modulus.mul(&correction, &correction);
        }
        generator = modulus.mul(&correction, &correction);
        generator_log = error_log;

        root = modulus.mul(&root, &correction);
        error = modulus.mul(&error, &generator);
    }
    Some(root)
}

/// Counts the squarings that take `x` to 1, or returns `None` if it takes `limit` or more.
fn squarings_to_one(x: &BigUint, limit: u64, modulus: &Modulus) -> Option<u64> {
    let mut x = x.clone();
    for count in 0..limit {
        if x.is_one() {
            return Some(count);
        }
        x = modulus.mul(&x, &x);
    }
    None
}

/// Finds a square root of the quadratic residue `a` by Müller's algorithm, for p ≡ 1 (mod 4).
///
/// Choose t so that a·t² − 4 is a non-residue. Then the term V((p−1)/4) of the Lucas sequence with
/// P = a·t² − 2 and Q = 1 is a square root of a·t².
fn mueller(a: &BigUint, modulus: &Modulus) -> Option<BigUint> {
    let p = modulus.value();
    let t = first_non_residue(p, |t| a * t * t + p - 4)?;
    let lucas_p = (a * t * t + p - 2) % p;

    let root_times_t = lucas_v(&lucas_p, &(p >> 2), modulus);
    let t_inverse = BigUint::from(t).mod_inverse(p)?;
    Some(modulus.mul(&root_times_t, &t_inverse))
}

/// Computes V(`index`) of the Lucas sequence with P = `lucas_p` and Q = 1.
///
/// The loop holds V(k) and V(k+1), where k is the leading bits of the index. It appends a bit by
/// V(2k) = V(k)² − 2 and V(2k+1) = V(k)·V(k+1) − P.
fn lucas_v(lucas_p: &BigUint, index: &BigUint, modulus: &Modulus) -> BigUint {
    let p = modulus.value();
    let two = BigUint::from(2u8);
    let mul_sub = |x: &BigUint, y: &BigUint, z: &BigUint| (modulus.mul(x, y) + p - z) % p;

    let mut v = two.clone();
    let mut v_next = lucas_p.clone();
    for position in (0..index.bits()).rev() {
        let v_odd = mul_sub(&v, &v_next, lucas_p);
        if index.bit(position) {
            v = v_odd;
            v_next = mul_sub(&v_next, &v_next, &two);
        } else {
            v = mul_sub(&v, &v, &two);
            v_next = v_odd;
        }
    }
    v
}

/// Returns the least positive t for which `value(t)` is a non-residue modulo `p`.
fn first_non_residue(p: &BigUint, value: impl Fn(u64) -> BigUint) -> Option<u64> {
    // Modulo a perfect square no Jacobi symbol is −1, and the search would run to its limit.
    if p.exact_sqrt().is_some() {
        return None;
    }
    (1..search_limit(p.bits())).find(|&t| value(t).jacobi(p) == Some(-1))
}

/// Returns a bound below which every prime of `bits` bits has a non-residue, if the extended
/// Riemann hypothesis holds (Bach, 1990).
fn search_limit(bits: u64) -> u64 {
    bits.saturating_pow(2)
}

/// Returns the lesser square root of `a` modulo the odd prime `p`, or `None` if there is no root.
pub(crate) fn sqrt_mod_u64(a: u64, p: u64) -> Option<u64> {
    if p < 3 || p.is_multiple_of(2) {
        return None;
    }
    let modulus = WordModulus { p };
    let a = a % p;

    let root = modulus.tonelli_shanks(a)?;
    if modulus.mul(root, root) != a {
        return None;
    }
    Some(root.min(p - root))
}

/// Arithmetic on plain residues modulo an odd word above 1. Operands are below the modulus.
#[derive(Clone, Copy)]
struct WordModulus {
    p: u64,
}

impl WordModulus {
    /// Does for a word what the function [`tonelli_shanks`] does, in the same steps. Here `a` may
    /// also be zero or a non-residue.
    fn tonelli_shanks(self, a: u64) -> Option<u64> {
        let s = (self.p - 1).trailing_zeros();
        let q = (self.p - 1) >> s;

        let power = self.pow(a, q / 2);
        let mut root = self.mul(power, a);
        let mut error = self.mul(power, root);
        // The error is 0 if `a` is, and then so is the root.
        if error <= 1 {
            return Some(root);
        }

        // The error of a non-residue has the full order 2ˢ. Finding that out first spares half of
        // all inputs the search for a generator.
        let mut error_log = self.squarings_to_one(error, s)?;
        let mut generator = self.pow(self.first_non_residue()?, q);
        let mut generator_log = s;
        loop {
            let correction = self.pow(generator, 1 << (generator_log - error_log - 1));
            generator = self.mul(correction, correction);
            generator_log = error_log;

            root = self.mul(root, correction);
            error = self.mul(error, generator);
            if error <= 1 {
                return Some(root);
            }
            error_log = self.squarings_to_one(error, generator_log)?;
        }
    }

    /// Counts the squarings that take `x` to 1, or returns `None` if it takes `limit` or more.
    fn squarings_to_one(self, mut x: u64, limit: u32) -> Option<u32> {
        for count in 0..limit {
            if x == 1 {
                return Some(count);
            }
            x = self.mul(x, x);
        }
        None
    }

    /// Finds the least non-residue by Euler's criterion, z^((p−1)/2) ≡ −1.
    fn first_non_residue(self) -> Option<u64> {
        let limit = search_limit(64).min(self.p);
        (2..limit).find(|&z| self.pow(z, self.p / 2) == self.p - 1)
    }

    #[inline]
    fn mul(self, x: u64, y: u64) -> u64 {
        // A 64-bit division is faster than a 128-bit one.
        if self.p <= u32::MAX.into() {
            x * y % self.p
        } else {
            (widening_mul(x, y) % u128::from(self.p)) as u64
        }
    }

    #[inline]
    fn pow(self, base: u64, exponent: u64) -> u64 {
        let bits = u64::BITS - exponent.leading_zeros();
        let mut power = 1;
        for bit in (0..bits).rev() {
            power = self.mul(power, power);
            if (exponent >> bit) & 1 == 1 {
                power = self.mul(power, base);
            }
        }
        power
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prime::is_prime_u64;

    fn power_of_two(bits: u64) -> BigUint {
        BigUint::one() << bits
    }

    #[test]
    fn small_moduli_agree_with_a_search() {
        for p in 0..300 {
            for a in 0..p {
                let root = sqrt_mod_u64(a, p);
                if p > 2 && is_prime_u64(p) {
                    assert_eq!(root, (0..p).find(|r| r * r % p == a));
                } else {
                    assert!(root.is_none_or(|r| r * r % p == a));
                }
            }
        }
    }

    #[test]
    fn roots_come_back_whatever_power_of_two_divides_p_minus_1() {
        for p in [
            power_of_two(64) - power_of_two(32) + 1,
            power_of_two(127) - 1,
            power_of_two(255) - 19,
            power_of_two(128) + 81,
            power_of_two(224) - power_of_two(96) + 1,
        ] {
            for i in 1..40 {
                let root = BigUint::from(3u8).pow(7 * i) % &p;
                let square = root.pow(2);
                let lesser_root = (&p - &root).min(root);
                assert_eq!(sqrt_mod(&square, &p), Some(lesser_root), "{p}");
            }

            let non_residue = first_non_residue(&p, BigUint::from).unwrap();
            assert_eq!(sqrt_mod(&non_residue.into(), &p), None);
        }
    }

    #[test]
    fn a_composite_modulus_ends_the_search() {
        let prime = power_of_two(127) - 1;
        for n in [prime.pow(2), &prime * 7, &prime * 2, power_of_two(128) + 1] {
            for a in (2u8..30).map(BigUint::from) {
                assert!(sqrt_mod(&a, &n).is_none_or(|root| root.pow(2) % &n == a));
            }
        }
    }
}
