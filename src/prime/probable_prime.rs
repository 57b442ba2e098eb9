//! The Miller-Rabin test. Write n − 1 = d·2ˢ with d odd. Modulo a prime, 1 has no square roots but
//! ±1, so either aᵈ ≡ 1, or −1 is among aᵈ and its next s − 1 squares. An odd composite passes on at
//! most a quarter of all bases.

use super::powers::{PowerTest, Round};
use crate::modular::{Reduction, public};
use crate::num::BigUint;

pub(super) const MILLER_RABIN: PowerTest = PowerTest {
    exponent: |n| n >> twos(n),
    passes,
};

fn twos(n: &BigUint) -> u64 {
    (n - 1).trailing_zeros().expect("n is above 1")
}

fn passes(Round { n, .. }: Round, power: BigUint, reduction: Reduction) -> bool {
    let minus_one = n - 1;
    if power.is_one() || power == minus_one {
        return true;
    }
    twos(n) > 1 && {
        let ring = public::scalar(n, reduction);
        let (mut x, minus_one) = (
            ring.enter(&[power.limbs()]),
            ring.enter(&[minus_one.limbs()]),
        );
        let scratch = &mut *ring.scratch();
        (1..twos(n)).any(|_| {
            ring.square(&mut x, scratch);
            *x == *minus_one
        })
    }
}
/// Fermat's test: for a prime n, aⁿ⁻¹ ≡ 1. A Carmichael number passes on every base coprime to it.

pub(super) const FERMAT: PowerTest = PowerTest {
    exponent: |n| n - 1,
    passes: |_, power, _| power.is_one(),
};
/// The Solovay-Strassen test: for an odd prime n, a^((n−1)/2) is the Jacobi symbol (a/n). An odd
/// composite passes on at most half of all bases.

pub(super) const SOLOVAY_STRASSEN: PowerTest = PowerTest {
    exponent: |n| n >> 1,
    passes: |round, power, _| match round.base.jacobi(round.n) {
        Some(1) => power.is_one(),
        Some(-1) => power + 1 == *round.n,
        _ => false,
    },
};
