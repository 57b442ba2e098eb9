//! Binomial coefficients, for an n of either sign.

use super::error::Outcome;
use super::limits::{Limit, log2, magnitude};
use crate::num::{BigInt, BigUint};
use crate::prime;

/// n(n − 1)…(n − k + 1)/k!, and 0 for a negative k.
pub fn binomial(n: &BigInt, k: &BigInt, limit: Limit) -> Outcome<BigInt> {
    // With their signs dropped, the factors of a negative n fall from |n| + k − 1.
    let top = if n.is_negative() {
        k - n - 1
    } else {
        n.clone()
    };
    if k.is_negative() || *k > top {
        return Ok(BigInt::ZERO);
    }
    let size = BigInt::from(choose(top.magnitude(), k.magnitude(), limit)?);
    Ok(if n.is_negative() && k.bit(0) {
        -size
    } else {
        size
    })
}

fn choose(n: &BigUint, k: &BigUint, limit: Limit) -> Outcome<BigUint> {
    let k = (n - k).min(k.clone());
    // The result is below (e·n/k)ᵏ.
    limit.admit(magnitude(&k) * (log2(n) - log2(&k) + std::f64::consts::LOG2_E))?;
    let k = k.low_word() as u32;
    Ok(match u32::try_from(n) {
        // Here the quotient of two products would be far shorter than they are.
        Ok(n) if k > n / 256 => prime::binomial(n, k),
        _ => falling(n, k) / BigUint::factorial(k),
    })
}

/// n(n − 1)… with `count` factors, in halves, so that the long multiplications are few and balanced.
fn falling(n: &BigUint, count: u32) -> BigUint {
    match count {
        0 => BigUint::one(),
        1 => n.clone(),
        _ => falling(n, count / 2) * falling(&(n - u64::from(count / 2)), count - count / 2),
    }
}
