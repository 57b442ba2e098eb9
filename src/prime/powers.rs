//! What the tests on bases share: many powers at once, each with a modulus and exponent of its own.

use std::num::NonZeroUsize;

use crate::limbs::buffer::Buffer;
use crate::modular::{Reduction, Ring, power, public};
use crate::num::BigUint;
use crate::parallel;
use crate::secret::Secret;

/// A test that raises a base to some power modulo n, and judges n by the result.
#[derive(Clone, Copy)]
pub(super) struct PowerTest {
    pub(super) exponent: fn(n: &BigUint) -> BigUint,
    pub(super) passes: fn(Round, power: BigUint, Reduction) -> bool,
}

/// A number above 3, and a base that it does not divide.
#[derive(Clone, Copy)]
pub(super) struct Round<'a> {
    pub(super) n: &'a BigUint,
    pub(super) base: &'a BigUint,
}

/// How the arithmetic is done.
#[derive(Clone, Copy, Debug)]
pub(super) struct Means {
    pub(super) reduction: Reduction,
    pub(super) threads: NonZeroUsize,
}

impl Means {
    pub(super) const PLAIN: Self = Self {
        reduction: Reduction::Auto,
        threads: NonZeroUsize::MIN,
    };

    /// Threads that pay for themselves on powers of this many bits.
    pub(super) fn threads_for(self, powers: usize, bits: u64) -> NonZeroUsize {
        let work = bits.saturating_pow(2).saturating_mul(powers as u64);
        if work < 1 << 22 {
            NonZeroUsize::MIN
        } else {
            self.threads
        }
    }

    /// How many powers go in one ring.
    pub(super) fn ways(self, bits: u64) -> usize {
        public::ways(bits, self.reduction)
    }
}

impl PowerTest {
    /// Whether each round is passed. They run side by side in the lanes and across threads.
    pub(super) fn run(self, rounds: &[Round], means: Means) -> Vec<bool> {
        // Neighbours share a ring if they are odd and of about the same length.
        let alike = |a: &Round, b: &Round| {
            a.n.is_odd() && b.n.is_odd() && a.n.limbs().len() == b.n.limbs().len()
        };
        let groups: Vec<_> = rounds
            .chunk_by(alike)
            .flat_map(|run| run.chunks(means.ways(run[0].n.bits())))
            .collect();
        let threads = means.threads_for(
            rounds.len(),
            rounds.iter().map(|round| round.n.bits()).max().unwrap_or(0),
        );
        parallel::map(threads, &groups, |group| {
            self.run_group(group, means.reduction)
        })
        .concat()
    }

    fn run_group(self, rounds: &[Round], reduction: Reduction) -> Vec<bool> {
        let ring = public::fastest(
            &rounds.iter().map(|round| round.n).collect::<Vec<_>>(),
            reduction,
        );
        let powers = ring.leave(&self.powers(&*ring, rounds));
        let passes = |(&round, power): (&Round, Secret)| {
            (self.passes)(round, BigUint::from_limbs(power.limbs()), reduction)
        };
        rounds.iter().zip(powers).map(passes).collect()
    }

    fn powers(self, ring: &dyn Ring, rounds: &[Round]) -> Buffer {
        let exponents: Vec<_> = rounds
            .iter()
            .map(|round| (self.exponent)(round.n))
            .collect();
        let bits = exponents.iter().map(BigUint::bits).max().unwrap_or(0);
        let exponents: Vec<_> = exponents.iter().map(BigUint::limbs).collect();
        if rounds.iter().all(|round| round.base.limbs() == [2]) {
            return power::of_two(ring, &exponents, bits);
        }
        let bases: Vec<_> = rounds.iter().map(|round| round.base % round.n).collect();
        let bases = ring.enter(&bases.iter().map(BigUint::limbs).collect::<Vec<_>>());
        match exponents.iter().all(|&exponent| exponent == exponents[0]) {
            true => power::public_vartime(ring, &bases, exponents[0]),
            false => power::secret(ring, &bases, &exponents, bits),
        }
    }
}
