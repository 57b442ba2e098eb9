//! Probable-prime tests for secret numbers, in constant time.
//!
//! Every test here rests on Euler's criterion: for an odd prime n and a base a that n does not
//! divide, the *half power* a^((n−1)/2) is 1 or −1 modulo n. The comparisons are kept as masks, and
//! only the final verdict of a test is made public.

#![deny(clippy::integer_division_remainder_used)]

use crate::limbs::buffer::Buffer;
use crate::limbs::mask::Mask;
use crate::modular::{self, Montgomery, Ring, power};
use crate::random::Stream;
use crate::secret::Secret;

/// The rounds of [`lehmann`].
const LEHMANN_ROUNDS: usize = 64;

/// Returns whether each candidate passes Euler's test to base 2, the cheapest power that throws out
/// composites. The candidates share one ring.
pub(super) fn euler_base_2(candidates: &[&Montgomery]) -> Vec<bool> {
    let mut passed = Vec::with_capacity(candidates.len());
    for half_power in half_powers(candidates, power::of_two) {
        let passes = half_power.is_plus_or_minus_one();
        passed.push(passes.declassify("a composite candidate is thrown away"));
    }
    passed
}

/// Returns whether `n`, which is 3 modulo 4, passes `rounds` rounds of Miller-Rabin.
///
/// For such n, (n−1)/2 is odd, so a round is one half power and a comparison with ±1. For any other
/// n, the number of squarings in a round would be a secret to hide.
pub(crate) fn miller_rabin(n: &Montgomery, rounds: usize, stream: &mut Stream) -> bool {
    random_rounds(n, rounds, stream)
        .all_plus_or_minus_one
        .declassify("a composite candidate is thrown away")
}

/// Returns whether `n`, which may be any odd number, passes Lehmann's test: every half power must
/// be ±1, and at least one must be −1.
///
/// The bases that give ±1 form a group. For a composite, that group either holds at most half of
/// all bases or gives only 1. So each round halves the odds of a wrong answer, except for a prime
/// so small that a base of zero is likely.
pub(crate) fn lehmann(n: &Montgomery, stream: &mut Stream) -> bool {
    let summary = random_rounds(n, LEHMANN_ROUNDS, stream);
    (summary.all_plus_or_minus_one & summary.any_minus_one).declassify("a finding of `check`")
}

/// What the half powers of several bases came to.
struct Summary {
    all_plus_or_minus_one: Mask,
    any_minus_one: Mask,
}

/// Computes the half power modulo `n` of `rounds` random bases. No round is ever skipped.
fn random_rounds(n: &Montgomery, rounds: usize, stream: &mut Stream) -> Summary {
    let bases = random_bases(n, rounds, stream);
    let bases: Vec<&[u64]> = bases.iter().map(Secret::limbs).collect();

    let mut summary = Summary {
        all_plus_or_minus_one: Mask::TRUE,
        any_minus_one: Mask::FALSE,
    };
    for batch in bases.chunks(modular::best_slot_count(n.bits())) {
        // Every slot of the ring holds n, and each has a base of its own.
        let moduli = vec![n; batch.len()];
        let results = half_powers(&moduli, |ring, exponents, bits| {
            power::secret(ring, &ring.enter(batch), exponents, bits)
        });
        for result in results {
            summary.all_plus_or_minus_one =
                summary.all_plus_or_minus_one & result.is_plus_or_minus_one();
            summary.any_minus_one = summary.any_minus_one | result.is_minus_one;
        }
    }
    summary
}

/// Draws `count` bases from 1 to n − 1.
fn random_bases(n: &Montgomery, count: usize, stream: &mut Stream) -> Vec<Secret> {
    // One limb more than n makes the bias of the reduction negligible.
    let mut wide = Secret::zero(n.modulus().width() + 1);
    let mut bases = Vec::with_capacity(count);
    for _ in 0..count {
        stream.fill(wide.limbs_mut(), u64::MAX);
        let mut base = n.residue(wide.limbs());

        // Even a prime fails to base zero, so zero becomes 1.
        let is_zero = base.equals(&[]);
        base.limbs_mut()[0] |= is_zero.keep(1);
        bases.push(base);
    }
    bases
}

/// How one half power compares with 1 and −1.
struct HalfPower {
    is_one: Mask,
    is_minus_one: Mask,
}

impl HalfPower {
    fn is_plus_or_minus_one(&self) -> Mask {
        self.is_one | self.is_minus_one
    }
}

/// Computes one half power for each of `moduli`, all in one ring.
///
/// `raise` supplies the bases and raises them. It is given the ring, the exponent (n−1)/2 of each
/// slot, and a public bound on the bits of the exponents.
fn half_powers(
    moduli: &[&Montgomery],
    raise: impl FnOnce(&dyn Ring, &[&[u64]], u64) -> Buffer,
) -> Vec<HalfPower> {
    let ring = modular::joint(moduli);
    let halves: Vec<Secret> = moduli.iter().map(|n| n.modulus().halved()).collect();
    let exponents: Vec<&[u64]> = halves.iter().map(Secret::limbs).collect();
    let exponent_bits = moduli.iter().map(|n| n.bits() - 1).max().unwrap_or(0);
    let powers = ring.leave(&raise(&*ring, &exponents, exponent_bits));

    let mut results = Vec::with_capacity(moduli.len());
    for (power, n) in powers.into_iter().zip(moduli) {
        results.push(HalfPower {
            is_one: power.equals(&[1]),
            is_minus_one: power.plus(&[1]).equals(n.modulus().limbs()),
        });
    }
    results
}
