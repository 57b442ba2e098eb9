//! The classical primality tests for N = k·2ᵉ ± 1, where k is odd and below 2ᵉ.
//!
//! | N        | test         |
//! | -------- | ------------ |
//! | k·2ᵉ + 1 | Proth        |
//! | k·2ᵉ − 1 | Riesel       |
//! | 2ᵖ − 1   | Lucas-Lehmer |
//!
//! Each finds a start value, and squares it about e times.

use super::mersenne::MersenneResidue;
use super::neighbour::{Neighbour, Side, find_non_residue, small_parameters};
use crate::num::BigUint;
use crate::prime::is_prime_u64;
use crate::proof::work::ProgressCallback;

/// The first term of the Lucas-Lehmer sequence.
const LUCAS_LEHMER_START: u8 = 4;

/// Returns whether the odd `n` is prime. Returns `None` if `n` has none of these forms, or if its
/// test finds no start value.
pub(super) fn is_prime(n: &BigUint, progress: ProgressCallback) -> Option<bool> {
    // Only one neighbour is a multiple of 4, and the second bit of N says which.
    let side = if n.bit(1) {
        Side::NPlus1
    } else {
        Side::NMinus1
    };
    let neighbour = Neighbour::new(n, side);
    if neighbour.k.bits() > neighbour.twos {
        return None;
    }

    match side {
        Side::NMinus1 => proth(&neighbour, progress),
        Side::NPlus1 if neighbour.k.is_one() => Some(lucas_lehmer(&neighbour, progress)),
        Side::NPlus1 => riesel(&neighbour, progress),
    }
}

/// Tests N = k·2ᵉ + 1 by Proth's theorem.
///
/// If a^((N − 1)/2) ≡ −1 for some a, then 2ᵉ divides p − 1 for every prime factor p of N, so N is
/// prime. Conversely, by Euler's criterion, a prime passes with any a whose Jacobi symbol is −1.
fn proth(neighbour: &Neighbour, progress: ProgressCallback) -> Option<bool> {
    let n = neighbour.n;
    let base = find_non_residue(n)?;

    // (N − 1)/2 is k·2ᵉ⁻¹.
    let start = base.mod_pow(&neighbour.k, n)?;
    let power = neighbour.square_repeatedly(start, 0, neighbour.twos - 1, progress);
    Some(power + 1 == *n)
}

/// Tests N = k·2ᵉ − 1 by Riesel's test, with Rödseth's start value (1994).
///
/// Let P − 2 and P + 2 have the Jacobi symbols 1 and −1 over N. Then N is prime exactly if it
/// divides V(k·2ᵉ⁻²), where V is the Lucas sequence with the parameters P and Q = 1.
fn riesel(neighbour: &Neighbour, progress: ProgressCallback) -> Option<bool> {
    let n = neighbour.n;
    let is_suitable = |p: &BigUint| (p + 2).jacobi(n) == Some(-1) && (p - 2).jacobi(n) == Some(1);
    let p = small_parameters(n).find(is_suitable)?;

    // V(2i) = V(i)² − 2.
    let start = neighbour.lucas_v(&p, &neighbour.k);
    let term = neighbour.square_repeatedly(start, 2, neighbour.twos - 2, progress);
    Some(term.is_zero())
}

/// Tests N = 2ᵖ − 1 by the Lucas-Lehmer test.
///
/// Let s₀ = 4 and sᵢ₊₁ = sᵢ² − 2. For an odd prime p, N is prime exactly if it divides sₚ₋₂.
fn lucas_lehmer(neighbour: &Neighbour, progress: ProgressCallback) -> bool {
    // A composite p makes N composite, because 2ᵃ − 1 divides 2ᵃᵇ − 1.
    let p = neighbour.twos;
    if !is_prime_u64(p) {
        return false;
    }

    let steps = p - 2;
    let Some(mut term) = MersenneResidue::new(p, LUCAS_LEHMER_START) else {
        let term = neighbour.square_repeatedly(LUCAS_LEHMER_START.into(), 2, steps, progress);
        return term.is_zero();
    };
    for _ in 0..steps {
        term.square_minus_two();
        progress(1);
    }
    term.is_zero()
}
