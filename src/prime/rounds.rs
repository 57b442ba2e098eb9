//! Primality tests for secret numbers, in constant time.

#![deny(clippy::integer_division_remainder_used)]

use crate::limbs::buffer::Buffer;
use crate::limbs::mask::Mask;
use crate::modular::{self, Montgomery, Ring, power};
use crate::random::Stream;
use crate::secret::Secret;

/// For each modulus n, whether `power`, given a ring of them all and the exponents (n−1)/2, comes to 1
/// and whether it comes to −1. For a prime, it is one of the two on every base that it does not divide.
fn half_powers(
    moduli: &[&Montgomery],
    power: impl FnOnce(&dyn Ring, &[&[u64]], u64) -> Buffer,
) -> Vec<(Mask, Mask)> {
    let ring = modular::joint(moduli);
    let halves: Vec<Secret> = moduli.iter().map(|n| n.modulus().halved()).collect();
    let exponents: Vec<&[u64]> = halves.iter().map(Secret::limbs).collect();
    let bits = moduli.iter().map(|n| n.bits() - 1).max().unwrap_or(0);
    let powers = ring.leave(&power(&*ring, &exponents, bits));
    let signs =
        |(x, n): (Secret, &&Montgomery)| (x.equals(&[1]), x.plus(&[1]).equals(n.modulus().limbs()));
    powers.into_iter().zip(moduli).map(signs).collect()
}

/// Euler's test to base 2 on each candidate: the cheapest power that throws out composites.
pub(super) fn screen(candidates: &[&Montgomery]) -> Vec<bool> {
    let passed = |(one, minus_one): (Mask, Mask)| {
        (one | minus_one).declassify("a composite candidate is thrown away")
    };
    half_powers(candidates, power::of_two)
        .into_iter()
        .map(passed)
        .collect()
}

/// Whether the half power is ±1 on all of `rounds` random bases, and whether it is −1 on any.
fn random_rounds(n: &Montgomery, rounds: usize, stream: &mut Stream) -> (Mask, Mask) {
    // One limb more than n makes the bias of the reduction negligible. Zero is no base.
    let mut wide = Secret::zero(n.modulus().width() + 1);
    let draw = |_| {
        stream.fill(wide.limbs_mut(), u64::MAX);
        let mut base = n.residue(wide.limbs());
        base.limbs_mut()[0] |= base.equals(&[]).keep(1);
        base
    };
    let bases: Vec<Secret> = (0..rounds).map(draw).collect();
    let bases: Vec<&[u64]> = bases.iter().map(Secret::limbs).collect();
    let signs = bases
        .chunks(modular::best_ways(n.bits()))
        .flat_map(|bases| {
            half_powers(&vec![n; bases.len()], |ring, exponents, bits| {
                power::secret(ring, &ring.enter(bases), exponents, bits)
            })
        });
    signs.fold((Mask::TRUE, Mask::FALSE), |(all, any), (one, minus_one)| {
        (all & (one | minus_one), any | minus_one)
    })
}

/// Whether n ≡ 3 (mod 4) passes `rounds` rounds of Miller-Rabin.
///
/// For such n, (n−1)/2 is odd, so a round is one power and a comparison with ±1. For other n, the
/// number of squarings would be a secret to hide.
pub(crate) fn miller_rabin(n: &Montgomery, rounds: usize, stream: &mut Stream) -> bool {
    random_rounds(n, rounds, stream)
        .0
        .declassify("a composite candidate is thrown away")
}

/// Lehmann's test, for any odd n, in 64 rounds. Each halves the odds of a wrong answer, but for
/// a prime so small that a base of zero is likely.
///
/// The bases that give ±1 form a group. For a composite it is at most half of all, or it gives only 1.
pub(crate) fn lehmann(n: &Montgomery, stream: &mut Stream) -> bool {
    let (all_units, any_minus_one) = random_rounds(n, 64, stream);
    (all_units & any_minus_one).declassify("a finding of `check`")
}
