//! Binomial coefficients C(n, k), for an n of any size and either sign.

use std::f64::consts::LOG2_E;

use super::error::Error;
use super::limits::{Limit, log2, saturating_f64};
use crate::num::{BigInt, BigUint};
use crate::prime;

/// If n is less than this many times k, C(n, k) is built from its prime factors. The two products
/// in n(n − 1)…(n − k + 1)/k! would then be far longer than their quotient.
const MAX_RATIO_FOR_PRIMES: u32 = 256;

/// Returns n(n − 1)…(n − k + 1)/k!, or 0 for a negative `k`.
pub fn binomial(n: &BigInt, k: &BigInt, limit: Limit) -> Result<BigInt, Error> {
    // For a negative n, C(n, k) = (−1)ᵏ·C(k − n − 1, k).
    let top = if n.is_negative() {
        k - n - 1
    } else {
        n.clone()
    };
    if k.is_negative() || *k > top {
        return Ok(BigInt::ZERO);
    }

    let magnitude = BigInt::from(choose(top.magnitude(), k.magnitude(), limit)?);
    if n.is_negative() && k.magnitude().is_odd() {
        return Ok(-magnitude);
    }
    Ok(magnitude)
}

/// Returns C(n, k), for k ≤ n.
fn choose(n: &BigUint, k: &BigUint, limit: Limit) -> Result<BigUint, Error> {
    // C(n, k) = C(n, n − k), and the lesser of the two takes fewer factors.
    let k = (n - k).min(k.clone());

    // The result is below (e·n/k)ᵏ. That estimate is over k bits, so a k that passes fits a u32.
    limit.check_estimate(saturating_f64(&k) * (log2(n) - log2(&k) + LOG2_E))?;
    let k = k.low_word() as u32;

    if let Ok(n) = u32::try_from(n)
        && k > n / MAX_RATIO_FOR_PRIMES
    {
        return Ok(prime::binomial(n, k));
    }
    Ok(falling_factorial(n, k) / BigUint::factorial(k))
}

/// Returns n(n − 1)…(n − count + 1).
///
/// The product is split into halves, so that the long multiplications are few and balanced.
fn falling_factorial(n: &BigUint, count: u32) -> BigUint {
    match count {
        0 => BigUint::one(),
        1 => n.clone(),
        _ => {
            let half = count / 2;
            let upper = falling_factorial(n, half);
            let lower = falling_factorial(&(n - u64::from(half)), count - half);
            upper * lower
        }
    }
}
