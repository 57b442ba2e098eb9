//! The three classical probable-prime tests: Fermat, Solovay-Strassen and Miller-Rabin.
//!
//! Each raises a base a to some power modulo n, and checks a property that the result has for every
//! prime n. This file gives the exponent and the check, and [`PowerTest::run`] computes the powers.

use super::execution::Work;
use super::powers::{PowerTest, Round};
use crate::modular::{Reduction, public};
use crate::num::BigUint;

/// Fermat's test: for a prime n, aⁿ⁻¹ ≡ 1. A Carmichael number passes to every base coprime to it.
pub(super) const FERMAT: PowerTest = PowerTest {
    exponent: |n| n - 1,
    passes: |_round, power, _reduction| power.is_one(),
    work: Work::OtherPower,
};

/// The Solovay-Strassen test: for an odd prime n, a^((n−1)/2) is the Jacobi symbol (a/n). An odd
/// composite passes to at most half of all bases.
pub(super) const SOLOVAY_STRASSEN: PowerTest = PowerTest {
    exponent: |n| n >> 1,
    passes: passes_solovay_strassen,
    work: Work::OtherPower,
};

/// The Miller-Rabin test. An odd composite passes to at most a quarter of all bases.
///
/// Write n − 1 = d·2ˢ with d odd. Modulo a prime, the only square roots of 1 are ±1. So either
/// aᵈ ≡ 1, or −1 is among aᵈ and its next s − 1 squares.
pub(super) const MILLER_RABIN: PowerTest = PowerTest {
    exponent: |n| n >> twos_in_n_minus_1(n),
    passes: passes_miller_rabin,
    work: Work::MillerRabin,
};

fn passes_solovay_strassen(round: Round, power: BigUint, _: Reduction) -> bool {
    match round.base.jacobi(round.n) {
        Some(1) => power.is_one(),
        Some(-1) => power + 1 == *round.n,
        _ => false,
    }
}

fn passes_miller_rabin(round: Round, power: BigUint, reduction: Reduction) -> bool {
    let minus_one = round.n - 1;
    if power.is_one() || power == minus_one {
        return true;
    }
    let squarings = twos_in_n_minus_1(round.n) - 1;
    if squarings == 0 {
        return false;
    }

    // The elements of a scalar ring are fully reduced, so they can be compared as they are.
    let ring = public::scalar(round.n, reduction);
    let mut x = ring.enter(&[power.limbs()]);
    let minus_one = ring.enter(&[minus_one.limbs()]);
    let scratch = &mut *ring.scratch();
    for _ in 0..squarings {
        ring.square(&mut x, scratch);
        if *x == *minus_one {
            return true;
        }
    }
    false
}

/// Returns the s for which n − 1 = d·2ˢ with d odd.
fn twos_in_n_minus_1(n: &BigUint) -> u64 {
    (n - 1).trailing_zeros().expect("n is above 1")
}
