//! The strong Lucas test, with Selfridge's parameters: P = 1 and Q = (1 − D)/4, for the first D of
//! 5, −7, 9, −11, … with (D/n) = −1.
//!
//! Write n + 1 = d·2ˢ with d odd. A prime n divides U(d), or one of V(d), V(2d), … V(2ˢ⁻¹d).

use super::verdict::Evidence;
use crate::limbs::add::{add_mod, sub_mod};
use crate::limbs::buffer::Buffer;
use crate::modular::{Reduction, public};
use crate::num::{BigInt, BigUint};

/// Selfridge's Q, or a factor that turned up on the way.
fn parameter(n: &BigUint) -> Result<BigInt, BigUint> {
    // Modulo a square no symbol is −1, and the search would never end.
    let root = n.sqrt();
    if &root * &root == *n {
        return Err(root);
    }
    let mut d = BigInt::from(5);
    loop {
        match d.jacobi(n) {
            Some(-1) => return Ok((-d + 1) / 4),
            Some(0) if d.magnitude() < n => return Err(d.magnitude().gcd(n)),
            _ => d = if d.is_negative() { -d + 2 } else { -d - 2 },
        }
    }
}

/// What shows an odd n above 3 to be composite, if the test finds anything.
///
/// The sequence computed is W(k) = V(2k)/Qᵏ. It is the V of parameters 1/Q − 2 and 1, so it takes two
/// products a bit and no powers of Q. With d = 2m + 1, D·U(d) and V(d) are Qᵐ⁺¹ times W(m+1) − W(m)
/// and W(m+1) + W(m), and V(2ʳd) is a unit times W(2ʳ⁻¹d).
pub(super) fn evidence(n: &BigUint, reduction: Reduction) -> Option<Evidence> {
    let q = match parameter(n) {
        Ok(q) => q.rem_euclid(&n.clone().into())?,
        Err(factor) => return Some(Evidence::Factor(factor)),
    };
    // Modulo a prime that divides Q, every U and V is 1.
    let Some(q_inverse) = q.mod_inverse(n) else {
        return Some(Evidence::Lucas);
    };

    let (ring, modulus) = (public::scalar(n, reduction), n.limbs());
    let scratch = &mut *ring.scratch();
    let (two, mut w1) = (ring.enter(&[&[2]]), ring.enter(&[q_inverse.limbs()]));
    sub_mod(&mut w1, &two, modulus);
    // W(j + k) = W(j)·W(k) − W(j − k).
    let mut step = |x: &mut Buffer, next: Option<&Buffer>| {
        match next {
            Some(next) => ring.mul(x, next, scratch),
            None => ring.square(x, scratch),
        }
        sub_mod(x, if next.is_some() { &w1 } else { &two }, modulus);
    };

    let twos = (n + 1).trailing_zeros()?;
    let m = (n + 1) >> (twos + 1);
    let (mut low, mut high) = (two.clone(), w1.clone());
    for position in (0..m.bits()).rev() {
        let (summed, doubled) = if m.bit(position) {
            (&mut low, &mut high)
        } else {
            (&mut high, &mut low)
        };
        step(summed, Some(doubled));
        step(doubled, None);
    }

    let is_zero = |x: &[u64]| x.iter().all(|&limb| limb == 0);
    let mut sum = low.clone();
    add_mod(&mut sum, &high, modulus);
    let passes = *low == *high
        || is_zero(&sum)
        || (1..twos).any(|r| {
            step(&mut low, (r == 1).then_some(&high));
            is_zero(&low)
        });
    (!passes).then_some(Evidence::Lucas)
}
