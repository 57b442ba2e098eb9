//! Runs many rounds of a probable-prime test at once, on public numbers.
//!
//! A round is mostly one modular power. A [`Ring`] can hold several moduli, one per *slot*, and
//! computes on all of them at once on the vector unit. So the rounds are put in groups that fill a
//! ring, and the groups are shared among the threads.

use std::num::NonZeroUsize;

use crate::limbs::buffer::Buffer;
use crate::modular::{Reduction, Ring, power, public};
use crate::num::BigUint;
use crate::parallel;

/// The least work, in powers times bits squared, that repays starting threads.
const MIN_WORK_FOR_THREADS: u64 = 1 << 22;

/// A test that raises a base to some power modulo n, and judges n by the result.
#[derive(Clone, Copy)]
pub(super) struct PowerTest {
    /// Returns the exponent to which the base is raised.
    pub(super) exponent: fn(n: &BigUint) -> BigUint,
    /// Returns whether the number passes, given that power of the base.
    pub(super) passes: fn(Round, power: BigUint, Reduction) -> bool,
}

/// One round of a test: a number above 3, and a base that the number does not divide.
#[derive(Clone, Copy)]
pub(super) struct Round<'a> {
    pub(super) n: &'a BigUint,
    pub(super) base: &'a BigUint,
}

/// The settings that say how the arithmetic of a test is carried out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Execution {
    pub(super) reduction: Reduction,
    pub(super) threads: NonZeroUsize,
}

impl Execution {
    /// The fastest reduction, on one thread.
    pub(super) const DEFAULT: Self = Self {
        reduction: Reduction::Auto,
        threads: NonZeroUsize::MIN,
    };

    /// Returns how many threads to use for `powers` modular powers of `bits` bits.
    pub(super) fn threads_for(self, powers: usize, bits: u64) -> NonZeroUsize {
        let work = bits.saturating_pow(2).saturating_mul(powers as u64);
        if work < MIN_WORK_FOR_THREADS {
            NonZeroUsize::MIN
        } else {
            self.threads
        }
    }

    /// Returns how many moduli of `bits` bits go in one ring.
    pub(super) fn slots(self, bits: u64) -> usize {
        public::slot_count(bits, self.reduction)
    }
}

impl Round<'_> {
    /// Returns whether two rounds may share a ring, which takes odd moduli of about one length.
    fn can_share_ring(&self, other: &Self) -> bool {
        self.n.is_odd() && other.n.is_odd() && self.n.limbs().len() == other.n.limbs().len()
    }
}

impl PowerTest {
    /// Returns whether each of `rounds` is passed. Only neighbouring rounds share a ring, so this
    /// is fastest when they are sorted by length.
    pub(super) fn run(self, rounds: &[Round], execution: Execution) -> Vec<bool> {
        let mut groups = Vec::new();
        for alike in rounds.chunk_by(Round::can_share_ring) {
            let slots = execution.slots(alike[0].n.bits());
            groups.extend(alike.chunks(slots));
        }

        let max_bits = rounds.iter().map(|round| round.n.bits()).max();
        let threads = execution.threads_for(rounds.len(), max_bits.unwrap_or(0));
        let results = parallel::map(threads, &groups, |group| {
            self.run_group(group, execution.reduction)
        });
        results.concat()
    }

    /// Runs `rounds` side by side in one ring.
    fn run_group(self, rounds: &[Round], reduction: Reduction) -> Vec<bool> {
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

        let bases: Vec<_> = rounds.iter().map(|round| round.base % round.n).collect();
        let base_limbs: Vec<_> = bases.iter().map(BigUint::limbs).collect();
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
