//! The check of an N + 1 step, by Theorem 15 of Brillhart, Lehmer and Selfridge (1975).
//!
//! The step gives N + 1 = S·R and the parameters P and Q of a *Lucas sequence*, V(k) = αᵏ + βᵏ,
//! where α and β are the roots of x² − Px + Q. Suppose that R is an odd prime, that D = P² − 4Q and
//! V(S/2) are coprime to N, and that N divides V((N + 1)/2). Modulo any prime factor p of N:
//!
//! 1. α and β differ, because p does not divide D.
//! 2. Neither is zero. Otherwise V(k) would be Pᵏ, which p does not divide.
//! 3. So V(k) is zero exactly when (α/β)ᵏ = −1.
//! 4. Then −(α/β)^(S/2) is not 1 but its Rth power is, so R divides the order of α/β.
//! 5. That order divides p − 1 or p + 1, which are even, so p ≥ 2R − 1.
//!
//! If 2R − 1 > √N, every p is above √N, and N is prime. R = 2 needs no rule of its own, because the
//! bound then admits only N = 7.

use super::claim::{Claim, Verdict, require};
use crate::num::{BigInt, BigUint};
use crate::proof::certificate::residue;

/// Checks the theorem's conditions for the Lucas parameter `q`.
pub(super) fn check(claim: &Claim, q: &BigInt) -> Verdict {
    let Claim { n, s, r, .. } = claim;
    require(!s.is_odd(), "S must be even")?;
    require(
        (r * 2 - 1).pow(2) > *n,
        "2R - 1 must be above the square root of N",
    )?;

    // Primo's format does not state P, which follows from Q.
    let p: i64 = if q.magnitude().is_odd() { 2 } else { 1 };
    let discriminant = -q * 4 + p * p;
    require(
        discriminant.jacobi(n) == Some(-1),
        "the Jacobi symbol of P^2 - 4Q over N must be -1",
    )?;

    let half_s = *s >> 1;
    let at_half_s = lucas_term(&p.unsigned_abs().into(), &residue(q, n), &half_s, n);
    require(
        claim.is_coprime_to_n(&at_half_s.v),
        "V(S/2) must be prime to N",
    )?;

    let at_half_order = lucas_term(&at_half_s.v, &at_half_s.q_power, r, n);
    require(at_half_order.v.is_zero(), "V((N+1)/2) must be 0 modulo N")
}

/// Term k of a Lucas sequence, modulo N.
///
/// The two numbers are also the P and Q of the sequence V(0), V(k), V(2k), …, whose term j is
/// V(j·k).
struct LucasTerm {
    /// V(k).
    v: BigUint,
    /// Qᵏ.
    q_power: BigUint,
}

/// Returns term `k` of the Lucas sequence with the parameters `p` and `q`, modulo `n`.
fn lucas_term(p: &BigUint, q: &BigUint, k: &BigUint, n: &BigUint) -> LucasTerm {
    let mul_sub = |x: &BigUint, y: &BigUint, z: BigUint| (x * y + n - z % n) % n;

    // These are V(i), V(i + 1) and Qⁱ, where i is the part of k that has been read from the top.
    // Every update is a case of V(i + j) = V(i)·V(j) − Qʲ·V(i − j), with V(0) = 2 and V(1) = P.
    let mut v = BigUint::from(2u8);
    let mut v_next = p.clone();
    let mut q_power = BigUint::one();
    for position in (0..k.bits()).rev() {
        let v_odd = mul_sub(&v, &v_next, p * &q_power); // V(2i + 1)
        if k.bit(position) {
            // i becomes 2i + 1.
            let q_power_next = &q_power * q % n;
            v = v_odd;
            v_next = mul_sub(&v_next, &v_next, &q_power_next * 2);
            q_power = q_power * q_power_next % n;
        } else {
            // i becomes 2i.
            v = mul_sub(&v, &v, &q_power * 2);
            v_next = v_odd;
            q_power = q_power.pow(2) % n;
        }
    }
    LucasTerm { v, q_power }
}
