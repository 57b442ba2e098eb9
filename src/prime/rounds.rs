//! Miller-Rabin rounds for secret candidates, in constant time.

#![deny(clippy::integer_division_remainder_used)]

use crate::limbs::buffer::Buffer;
use crate::limbs::mask::Mask;
use crate::modular::{self, Montgomery, Ring, power};
use crate::random::Stream;
use crate::secret::Secret;

/// For each modulus n, whether `power`, given a ring of them all and the exponents (n−1)/2, comes
/// to ±1. A prime passes on every base that it does not divide.
fn half_power_is_unit(
    moduli: &[&Montgomery],
    power: impl FnOnce(&dyn Ring, &[&[u64]], u64) -> Buffer,
) -> Vec<Mask> {
    let ring = modular::joint(moduli);
    let halves: Vec<Secret> = moduli.iter().map(|n| n.modulus().halved()).collect();
    let exponents: Vec<&[u64]> = halves.iter().map(Secret::limbs).collect();
    let bits = moduli.iter().map(|n| n.bits() - 1).max().unwrap_or(0);
    let powers = ring.leave(&power(&*ring, &exponents, bits));
    let is_unit = |(x, n): (Secret, &&Montgomery)| x.equals(&[1]) | x.plus(&[1]).equals(n.modulus().limbs());
    powers.into_iter().zip(moduli).map(is_unit).collect()
}

/// Euler's test to base 2 on each candidate: the cheapest power that throws out composites.
pub(super) fn screen(candidates: &[&Montgomery]) -> Vec<bool> {
    let verdicts = half_power_is_unit(candidates, power::of_two);
    verdicts.into_iter().map(|passed| passed.declassify("a composite candidate is thrown away")).collect()
}

/// Whether n ≡ 3 (mod 4) passes `rounds` rounds on random bases.
///
/// For such n, (n−1)/2 is odd, so a round is one power and a comparison with ±1. For other n, the
/// number of squarings would be a secret to hide.
pub(crate) fn miller_rabin(n: &Montgomery, rounds: usize, stream: &mut Stream) -> bool {
    // One limb more than n makes the bias of the reduction negligible.
    let mut wide = Secret::zero(n.modulus().width() + 1);
    let mut draw = |_| {
        stream.fill(wide.limbs_mut(), u64::MAX);
        n.residue(wide.limbs())
    };
    let bases: Vec<Secret> = (0..rounds).map(&mut draw).collect();
    let bases: Vec<&[u64]> = bases.iter().map(Secret::limbs).collect();
    bases.chunks(modular::best_ways(n.bits())).all(|bases| {
        let verdicts = half_power_is_unit(&vec![n; bases.len()], |ring, exponents, bits| {
            power::secret(ring, &ring.enter(bases), exponents, bits)
        });
        let passed = verdicts.into_iter().fold(Mask::TRUE, |all, passed| all & passed);
        passed.declassify("a composite candidate is thrown away")
    })
}
