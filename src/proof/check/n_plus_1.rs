//! Theorem 15 of Brillhart, Lehmer and Selfridge (1975), for N + 1 = S·R with R an odd prime.
//!
//! Let α and β be the roots of x² − Px + Q modulo a prime factor p of N, and V(k) = αᵏ + βᵏ. They differ, as
//! D = P² − 4Q is prime to N. Neither is zero, or V(k) would be Pᵏ, which p does not divide. So V(k) is zero
//! just where (α/β)ᵏ = −1, and then −(α/β)^(S/2) is not 1 while its Rth power is. The order of α/β divides
//! p ± 1, which is even, so p ≥ 2R − 1 > √N. With R = 2 that bound admits only N = 7.

use super::claim::{Claim, Finding, require};
use crate::num::{BigInt, BigUint};
use crate::proof::certificate::residue;

pub(super) fn check(claim: &Claim, q: &BigInt) -> Finding {
    let Claim { n, s, r, .. } = claim;
    require(!s.is_odd(), "S must be even")?;
    require(
        (r * 2 - 1).pow(2) > *n,
        "2R - 1 must be above the square root of N",
    )?;
    // The format leaves P to follow from Q.
    let p = if q.magnitude().is_odd() { 2 } else { 1 };
    require(
        (-q * 4 + p * p).jacobi(n) == Some(-1),
        "the Jacobi symbol of P^2 - 4Q over N must be -1",
    )?;
    let (v, q_power) = lucas(&p.unsigned_abs().into(), &residue(q, n), &(*s >> 1), n);
    require(claim.is_unit(&v), "V(S/2) must be prime to N")?;
    require(
        lucas(&v, &q_power, r, n).0.is_zero(),
        "V((N+1)/2) must be 0 modulo N",
    )
}

/// V(k) and Qᵏ modulo n, which are the P and Q of the sequence V(0), V(k), V(2k), …
fn lucas(p: &BigUint, q: &BigUint, k: &BigUint, n: &BigUint) -> (BigUint, BigUint) {
    // V(i + j) = V(i)·V(j) − Qʲ·V(i − j).
    let join = |x: &BigUint, y: &BigUint, less: BigUint| (x * y + n - less % n) % n;
    let (mut v, mut next, mut power) = (BigUint::from(2u8), p.clone(), BigUint::one());
    for position in (0..k.bits()).rev() {
        let between = join(&v, &next, p * &power);
        (v, next, power) = if k.bit(position) {
            let higher = &power * q % n;
            (between, join(&next, &next, &higher * 2), power * higher % n)
        } else {
            (join(&v, &v, &power * 2), between, power.pow(2) % n)
        };
    }
    (v, power)
}
