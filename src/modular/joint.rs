//! The choice of the fastest constant-time ring for a set of odd moduli.
//!
//! Callers only say which moduli they have. Whether those run side by side on the vector unit or in
//! turn on the scalar kernel is decided here.

use super::montgomery::Montgomery;
use super::ring::Ring;
use super::serial::Serial;
use super::vector::{MAX_SLOTS, Vector};
use crate::kernel::vector::multiplier;

/// Returns a ring with a slot for each of `moduli`, in their order.
pub(crate) fn joint(moduli: &[&Montgomery]) -> Box<dyn Ring> {
    let longest_bits = moduli.iter().map(|m| m.bits()).max().unwrap_or(0);
    if let Some(multiplier) = multiplier(moduli.len(), longest_bits) {
        return Box::new(Vector::new(multiplier, moduli));
    }
    match moduli {
        &[modulus] => Box::new(modulus.clone()),
        _ => Box::new(Serial::new(moduli)),
    }
}

/// Returns how many moduli of `bits` bits to give [`joint`] at once, when plenty are waiting.
///
/// That is the most that a vector kernel takes, or 1 if there is no such kernel.
pub(crate) fn best_slot_count(bits: u64) -> usize {
    (2..=MAX_SLOTS)
        .rev()
        .find(|&slots| multiplier(slots, bits).is_some())
        .unwrap_or(1)
}

#[cfg(test)]
mod tests {
    use super::super::{Barrett, power};
    use super::*;
    use crate::secret::Secret;
    use crate::testing::{Operands, oracle};

    /// Checks all three exponentiations in `ring`, whose moduli are `moduli`, against `num-bigint`.
    fn check_powers(ring: &dyn Ring, moduli: &[Vec<u64>], operands: &mut Operands) {
        let mut bases = Vec::new();
        for modulus in moduli {
            let base = oracle(&operands.limbs(modulus.len())) % oracle(modulus);
            bases.push(base.to_u64_digits());
        }
        let exponents: Vec<_> = moduli.iter().map(|_| operands.limbs(2)).collect();
        let bases: Vec<&[u64]> = bases.iter().map(Vec::as_slice).collect();
        let exponents: Vec<&[u64]> = exponents.iter().map(Vec::as_slice).collect();

        let x = ring.enter(&bases);
        let secret = ring.leave(&power::secret(ring, &x, &exponents, 128));
        let of_two = ring.leave(&power::of_two(ring, &exponents, 128));
        let public = ring.leave(&power::public_vartime(ring, &x, exponents[0]));

        for (slot, modulus) in moduli.iter().enumerate() {
            let check = |found: &[Secret], base: &[u64], exponent: &[u64]| {
                let expected = oracle(base).modpow(&oracle(exponent), &oracle(modulus));
                assert_eq!(oracle(found[slot].limbs()), expected);
            };
            check(&secret, bases[slot], exponents[slot]);
            check(&of_two, &[2], exponents[slot]);
            check(&public, bases[slot], exponents[0]);
        }
    }

    /// Checks the rings for `slots` moduli of `len` limbs.
    fn check_rings(slots: usize, len: usize, operands: &mut Operands) {
        let mut moduli = Vec::new();
        for slot in 0..slots {
            // Some slots have a much shorter modulus than the rest.
            let is_short = slot == 8 || (slot == 1 && len == 17);
            moduli.push(operands.full_limbs(if is_short { 1 } else { len }));
        }

        // Barrett's reduction takes a modulus that may be even.
        let barrett = Barrett::new(&Secret::from_limbs(&moduli[0]), oracle(&moduli[0]).bits());
        check_powers(&barrett, &moduli[..1], operands);

        // Montgomery's needs moduli that are odd and above 1.
        for modulus in &mut moduli {
            modulus[0] |= 3;
        }
        let rings: Vec<Montgomery> = moduli
            .iter()
            .map(|m| Montgomery::new(Secret::from_limbs(m), oracle(m).bits()))
            .collect();
        let rings: Vec<&Montgomery> = rings.iter().collect();
        check_powers(&*joint(&rings), &moduli, operands);

        // Both reduce a value that is wider than the modulus.
        let wide = operands.limbs(slots * len);
        let expected = oracle(&wide) % oracle(&moduli[0]);
        assert_eq!(oracle(rings[0].residue(&wide).limbs()), expected);
        let barrett = Barrett::new(rings[0].modulus(), rings[0].bits());
        assert_eq!(oracle(barrett.residue(&wide).limbs()), expected);
    }

    #[test]
    fn powers_in_every_ring() {
        let mut operands = Operands::new(4);
        for slots in 1..=MAX_SLOTS + 1 {
            for len in [1, 2, 7, 8, 13, 16, 17, 24, 32, 33, 48, 64] {
                check_rings(slots, len, &mut operands);
            }
        }
    }
}
