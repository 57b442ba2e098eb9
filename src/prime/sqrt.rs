//! Square roots modulo an odd prime p.
//!
//! With p − 1 = 2ˢ·q, r = a^((q+1)/2) is a root of a·t, where t = a^q has an order that divides 2ˢ. Tonelli
//! and Shanks halve that order, step by step, with powers of a non-residue. That takes up to s²/2 products,
//! so where s is large Müller's Lucas sequence is used, whose cost does not depend on it.
//!
//! Every search is bounded and every root is squared before it is returned, so a modulus that is not prime
//! gives a true root or `None`.

use crate::limbs::word::widening_mul;
use crate::modular::{Modulus, Reduction};
use crate::num::BigUint;

/// A prime of this many bits has a non-residue below this, if the Riemann hypothesis extends (Bach, 1990).
fn search_limit(bits: u64) -> u64 {
    bits.saturating_pow(2)
}

/// The lesser root of `a` modulo the odd prime `p`.
pub(crate) fn sqrt_mod_u64(a: u64, p: u64) -> Option<u64> {
    if p < 3 || p.is_multiple_of(2) {
        return None;
    }
    let mul = |x: u64, y: u64| match p >> 32 {
        0 => x * y % p,
        _ => (widening_mul(x, y) % u128::from(p)) as u64,
    };
    let pow = |base, exponent: u64| {
        let step = |x, bit| {
            if exponent >> bit & 1 == 1 {
                mul(mul(x, x), base)
            } else {
                mul(x, x)
            }
        };
        (0..u64::BITS - exponent.leading_zeros())
            .rev()
            .fold(1, step)
    };
    let (a, mut twos) = (a % p, (p - 1).trailing_zeros());
    let odd = (p - 1) >> twos;
    let half = pow(a, odd / 2);
    let mut root = mul(half, a);
    let (mut error, mut generator) = (mul(half, root), None);
    while error > 1 {
        let mut squares =
            std::iter::successors(Some(error), |&x| Some(mul(x, x))).take(twos as usize);
        let order = squares.position(|x| x == 1)? as u32;
        let non_residue = || (2..search_limit(64).min(p)).find(|&z| pow(z, p / 2) == p - 1);
        let step = pow(
            generator.or_else(|| Some(pow(non_residue()?, odd)))?,
            1 << (twos - order - 1),
        );
        let square = mul(step, step);
        (root, error, generator, twos) = (mul(root, step), mul(error, square), Some(square), order);
    }
    (mul(root, root) == a).then(|| root.min(p - root))
}

/// The lesser root of `a` modulo the odd prime `p`.
pub(crate) fn sqrt_mod(a: &BigUint, p: &BigUint) -> Option<BigUint> {
    let a = a.checked_rem(p)?;
    if p.bits() <= 64 {
        return sqrt_mod_u64(a.low_word(), p.low_word()).map(BigUint::from);
    }
    if a.jacobi(p)? != 1 {
        return a.is_zero().then_some(a);
    }
    let (modulus, twos) = (Modulus::new(p, Reduction::Auto)?, (p - 1).trailing_zeros()?);
    let root = match twos.saturating_pow(2) <= 4 * p.bits() {
        true => tonelli_shanks(&a, &modulus, twos)?,
        false => mueller(&a, &modulus)?,
    };
    (modulus.mul(&root, &root) == a).then(|| (p - &root).min(root))
}

/// The first t for which `value(t)` is a non-residue.
fn first_non_residue(p: &BigUint, value: impl Fn(u64) -> BigUint) -> Option<u64> {
    // Modulo a square no symbol is −1.
    let limit = if p.sqrt().pow(2) == *p {
        0
    } else {
        search_limit(p.bits())
    };
    (1..limit).find(|&t| value(t).jacobi(p) == Some(-1))
}

fn tonelli_shanks(a: &BigUint, modulus: &Modulus, mut twos: u64) -> Option<BigUint> {
    let (p, square) = (modulus.value(), |x: &BigUint| modulus.mul(x, x));
    let odd = p >> twos;
    let half = modulus.pow(a, &(&odd >> 1));
    let mut root = modulus.mul(&half, a);
    let (mut error, mut generator) = (modulus.mul(&half, &root), None);
    while !error.is_one() {
        let mut squares =
            std::iter::successors(Some(error.clone()), |x| Some(square(x))).take(twos as usize);
        let order = squares.position(|x| x.is_one())? as u64;
        let first = || Some(modulus.pow(&first_non_residue(p, BigUint::from)?.into(), &odd));
        let step = (order + 1..twos).fold(generator.or_else(first)?, |x, _| square(&x));
        let step_squared = square(&step);
        (root, error) = (
            modulus.mul(&root, &step),
            modulus.mul(&error, &step_squared),
        );
        (generator, twos) = (Some(step_squared), order);
    }
    Some(root)
}

/// For p ≡ 1 (mod 4): if a·t² − 4 is a non-residue, the Lucas number V((p−1)/4) of P = a·t² − 2 and Q = 1 is
/// a root of a·t².
fn mueller(a: &BigUint, modulus: &Modulus) -> Option<BigUint> {
    let (p, two) = (modulus.value(), BigUint::from(2u8));
    let t = first_non_residue(p, |t| a * t * t + p - 4)?;
    let (first, index) = ((a * t * t + p - 2) % p, p >> 2);
    let step = |x: &BigUint, y: &BigUint, less: &BigUint| (modulus.mul(x, y) + p - less) % p;
    let (mut v, mut next) = (two.clone(), first.clone());
    for bit in (0..index.bits()).rev() {
        let between = step(&v, &next, &first);
        (v, next) = match index.bit(bit) {
            true => (between, step(&next, &next, &two)),
            false => (step(&v, &v, &two), between),
        };
    }
    Some(modulus.mul(&v, &BigUint::from(t).mod_inverse(p)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prime::is_prime_u64;

    #[test]
    fn small_moduli_agree_with_a_search() {
        for (p, a) in (0..300).flat_map(|p| (0..p).map(move |a| (p, a))) {
            match sqrt_mod_u64(a, p) {
                root if p > 2 && is_prime_u64(p) => {
                    assert_eq!(root, (0..p).find(|r| r * r % p == a))
                }
                root => assert!(root.is_none_or(|r| r * r % p == a)),
            }
        }
    }

    #[test]
    fn roots_come_back_whatever_power_of_two_divides_p_minus_1() {
        let power = |bits| BigUint::one() << bits;
        let goldilocks = power(64) - power(32) + 1;
        for p in [
            goldilocks,
            power(127) - 1,
            power(255) - 19,
            power(128) + 81,
            power(224) - power(96) + 1,
        ] {
            for root in (1..40).map(|i| BigUint::from(3u8).pow(7 * i) % &p) {
                assert_eq!(
                    sqrt_mod(&root.pow(2), &p),
                    Some((&p - &root).min(root)),
                    "{p}"
                );
            }
            let non_residue = (2u8..)
                .map(BigUint::from)
                .find(|z| z.jacobi(&p) == Some(-1))
                .unwrap();
            assert_eq!(sqrt_mod(&non_residue, &p), None);
        }
    }

    #[test]
    fn a_composite_modulus_ends_the_search() {
        let prime = (BigUint::one() << 127) - 1;
        for n in [
            prime.pow(2),
            &prime * 7,
            &prime * 2,
            (BigUint::one() << 128) + 1,
        ] {
            for a in (2u8..30).map(BigUint::from) {
                assert!(sqrt_mod(&a, &n).is_none_or(|root| root.pow(2) % &n == a));
            }
        }
    }
}
