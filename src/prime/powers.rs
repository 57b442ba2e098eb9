//! Runs many rounds of a probable-prime test at once, on public numbers.
//!
//! A round is mostly one modular power. A [`Ring`] can hold several moduli, one per *slot*, and
//! computes on all of them at once on the vector unit. So the rounds are put in groups that fill a
//! ring, and the groups are shared among the threads. Miller-Rabin on short numbers runs in
//! [`lanes`] instead.

use std::borrow::Cow;

use super::execution::{Execution, Work};
use super::lanes;
use crate::limbs::buffer::Buffer;
use crate::modular::{Reduction, Ring, power, public};
use crate::num::BigUint;

/// A test that raises a base to some power modulo n, and judges n by the result.
#[derive(Clone, Copy)]
pub(super) struct PowerTest {
    /// Returns the exponent to which the base is raised.
    pub(super) exponent: fn(n: &BigUint) -> BigUint,
    /// Returns whether the number passes, given that power of the base.
    pub(super) passes: fn(Round, power: BigUint, Reduction) -> bool,
    /// The kind of work that a round is.
    pub(super) work: Work,
}

/// One round of a test: a number above 3, and a base that the number does not divide.
#[derive(Clone, Copy)]
pub(super) struct Round<'a> {
    pub(super) n: &'a BigUint,
    pub(super) base: &'a BigUint,
}

impl<'a> Round<'a> {
    /// Returns the base modulo the number.
    pub(super) fn reduced_base(self) -> Cow<'a, BigUint> {
        if self.base < self.n {
            Cow::Borrowed(self.base)
        } else {
            Cow::Owned(self.base % self.n)
        }
    }
}

impl PowerTest {
    /// Returns whether each of `rounds` is passed. Only neighbouring rounds are run together, so
    /// this is fastest when they are sorted by length.
    pub(super) fn run(self, rounds: &[Round], execution: Execution) -> Vec<bool> {
        let numbers: Vec<_> = rounds.iter().map(|round| round.n.limbs()).collect();
        execution.run(&numbers, self.work, &|job| {
            let rounds = &rounds[job.range.clone()];
            if job.is_in_lanes {
                miller_rabin_in_lanes(rounds, &numbers[job.range.clone()])
            } else {
                self.run_group(rounds, execution.reduction)
            }
        })
    }

    /// Runs `rounds` side by side in one ring.
    pub(super) fn run_group(self, rounds: &[Round], reduction: Reduction) -> Vec<bool> {
        let moduli: Vec<_> = rounds.iter().map(|round| round.n).collect();
        let ring = public::fastest(&moduli, reduction);
        let powers = ring.leave(&self.powers(&*ring, rounds));

        let mut passed = Vec::with_capacity(rounds.len());
        for (&round, power) in rounds.iter().zip(powers) {
            let power = BigUint::from_limbs(power.limbs());
            passed.push((self.passes)(round, power, reduction));
        }
        passed
    }

    /// Raises the base of each round to its exponent, in the round's slot of `ring`.
    fn powers(self, ring: &dyn Ring, rounds: &[Round]) -> Buffer {
        let exponents: Vec<_> = rounds
            .iter()
            .map(|round| (self.exponent)(round.n))
            .collect();
        let max_bits = exponents.iter().map(BigUint::bits).max().unwrap_or(0);
        let exponents: Vec<_> = exponents.iter().map(BigUint::limbs).collect();

        // A power of 2 needs only squarings and doublings.
        if rounds.iter().all(|round| round.base.limbs() == [2]) {
            return power::of_two(ring, &exponents, max_bits);
        }

        let bases: Vec<_> = rounds.iter().map(|round| round.reduced_base()).collect();
        let base_limbs: Vec<_> = bases.iter().map(|base| base.limbs()).collect();
        let bases = ring.enter(&base_limbs);
        if exponents.iter().all(|&exponent| exponent == exponents[0]) {
            power::public_vartime(ring, &bases, exponents[0])
        } else {
            // The slots move in step, so different exponents need the method whose steps do not
            // depend on the exponent.
            power::secret(ring, &bases, &exponents, max_bits)
        }
    }
}

/// Runs `rounds` of Miller-Rabin in lanes. `numbers` holds the limbs of their numbers.
fn miller_rabin_in_lanes(rounds: &[Round], numbers: &[&[u64]]) -> Vec<bool> {
    if rounds.iter().all(|round| round.base.limbs() == [2]) {
        return lanes::pass_base_2(numbers);
    }
    let bases: Vec<_> = rounds.iter().map(|round| round.reduced_base()).collect();
    let bases: Vec<_> = bases.iter().map(|base| base.limbs()).collect();
    lanes::pass_miller_rabin(numbers, &bases)
}
