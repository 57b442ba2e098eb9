//! Pollard's p − 1 method.
//!
//! Stage 1 raises 3 to every prime power up to a bound B1. If p − 1 is a product of those, for a
//! prime p of n, the result is 1 modulo p, and a gcd reveals p. Stage 2 allows p − 1 one more
//! prime, up to a bound B2, and borrows its code from the elliptic curve method.
//!
//! One run has about the chance of one elliptic curve at a ninth of the cost, so callers set B1 far
//! higher than for the curves.

use super::ecm::{self, Curve, Plan, Point};
use super::residues::{Gcd, ScalarRing};
use crate::modular::{Modulus, Reduction};
use crate::num::BigUint;
use crate::prime::primes_in;

/// The number of primes between two gcds in stage 1.
const PRIMES_PER_GCD: usize = 256;

/// Looks for a proper divisor of the odd number `n`, with the bound `b1` for stage 1 and with the
/// stage 2 of `plan`. Gives up when `proceed` returns `false`.
pub(super) fn divisor(
    n: &BigUint,
    b1: u32,
    plan: &Plan,
    proceed: impl Fn() -> bool,
) -> Option<BigUint> {
    let modulus = Modulus::new(n, Reduction::Auto)?;

    // Each prime comes as often as its greatest power up to B1 holds it.
    let mut primes = primes_in(2..b1 + 1)
        .flat_map(|p| std::iter::repeat_n(p, b1.ilog(p) as usize))
        .peekable();
    let mut power = BigUint::from(3u8);
    while primes.peek().is_some() {
        if !proceed() {
            return None;
        }
        let batch: Vec<_> = primes
            .by_ref()
            .take(PRIMES_PER_GCD)
            .map(BigUint::from)
            .collect();
        let next_power = modulus.pow(&power, &batch.iter().product());
        match gcd_of_predecessor(&next_power, n) {
            Gcd::One => power = next_power,
            Gcd::Proper(divisor) => return Some(divisor),
            Gcd::Modulus => return backtrack(&modulus, power, &batch),
        }
    }

    stage_2(n, &power, plan, &proceed)
}

/// Computes gcd(x − 1, n). Adding n keeps the difference from going below zero.
fn gcd_of_predecessor(x: &BigUint, n: &BigUint) -> Gcd<BigUint> {
    Gcd::of(&(x + n - 1), n)
}

/// Repeats a batch that caught every prime of n at once, with a gcd after each step. `power` is the
/// power from before the batch.
fn backtrack(modulus: &Modulus, mut power: BigUint, batch: &[BigUint]) -> Option<BigUint> {
    for prime in batch {
        power = modulus.pow(&power, prime);
        if let Gcd::Proper(divisor) = gcd_of_predecessor(&power, modulus.value()) {
            return Some(divisor);
        }
    }
    None
}

/// Runs stage 2 on `power`, the result of stage 1, as a point of the singular curve whose group is
/// the multiplicative group.
fn stage_2(
    n: &BigUint,
    power: &BigUint,
    plan: &Plan,
    proceed: &impl Fn() -> bool,
) -> Option<BigUint> {
    let mut ring = ScalarRing::new(n);
    let point = Point {
        x: ring.residue(&(power + 1).pow(2)),
        z: ring.residue(&(power + n - 1).pow(2)),
    };
    let mut workspace = ecm::workspace(&ring, plan);
    let mut curve = Curve::singular(&mut ring);
    ecm::stage_2(&mut curve, point, plan, &mut workspace, proceed)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mersenne(bits: u64) -> BigUint {
        (BigUint::one() << bits) - 1
    }

    fn find(n: &BigUint, b1: u32, b2: u32) -> Option<BigUint> {
        divisor(n, b1, &Plan::new(15, b2), || true)
    }

    #[test]
    fn each_stage_finds_the_primes_within_its_bound() {
        // The two greatest primes of 2⁶¹ − 2 are 1321 and 331, and 2¹⁰⁷ − 2 has a long prime.
        let n = mersenne(61) * mersenne(107);
        assert_eq!(find(&n, 1321, 30), Some(mersenne(61)));
        assert_eq!(find(&n, 331, 1321), Some(mersenne(61)));
        assert_eq!(find(&n, 331, 400), None);
    }

    #[test]
    fn two_primes_that_one_batch_catches_come_apart() {
        // The greatest prime of 2³¹ − 2 is 331.
        let n = mersenne(61) * mersenne(31);
        assert_eq!(find(&n, 1321, 30), Some(mersenne(31)));
    }
}
