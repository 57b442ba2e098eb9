//! The fastest ring for a set of odd moduli.

use super::montgomery::Montgomery;
use super::ring::Ring;
use super::serial::Serial;
use super::vector::{MAX_WAYS, Vector};
use crate::kernel::vector::multiplier;

/// A ring with a way for each of `moduli`, in their order.
pub(crate) fn joint(moduli: &[&Montgomery]) -> Box<dyn Ring> {
    let bits = moduli
        .iter()
        .map(|modulus| modulus.bits())
        .max()
        .unwrap_or(0);
    match (multiplier(moduli.len(), bits), moduli) {
        (Some(multiplier), _) => Box::new(Vector::new(multiplier, moduli)),
        (None, &[modulus]) => Box::new(modulus.clone()),
        (None, _) => Box::new(Serial::new(moduli)),
    }
}

/// How many moduli of `bits` bits to give [`joint`] at once, where there are plenty.
pub(crate) fn best_ways(bits: u64) -> usize {
    (2..=MAX_WAYS)
        .rev()
        .find(|&ways| multiplier(ways, bits).is_some())
        .unwrap_or(1)
}

#[cfg(test)]
mod tests {
    use super::super::{Barrett, power};
    use super::*;
    use crate::secret::Secret;
    use crate::testing::{Operands, oracle};

    /// All three powers in `ring`, whose moduli these are, against `num-bigint`.
    fn check_powers(ring: &dyn Ring, moduli: &[Vec<u64>], operands: &mut Operands) {
        let mut base =
            |m: &Vec<u64>| (oracle(&operands.limbs(m.len())) % oracle(m)).to_u64_digits();
        let bases: Vec<_> = moduli.iter().map(&mut base).collect();
        let exponents: Vec<_> = moduli.iter().map(|_| operands.limbs(2)).collect();
        let [bases, exponents] =
            [&bases, &exponents].map(|all| all.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let x = ring.enter(&bases);
        let powers = [
            power::secret(ring, &x, &exponents, 128),
            power::of_two(ring, &exponents, 128),
            power::public_vartime(ring, &x, exponents[0]),
        ];
        for (way, m) in moduli.iter().enumerate() {
            let expected = [
                (bases[way], exponents[way]),
                (&[2], exponents[way]),
                (bases[way], exponents[0]),
            ]
            .map(|(base, exponent)| oracle(base).modpow(&oracle(exponent), &oracle(m)));
            assert_eq!(
                powers
                    .each_ref()
                    .map(|power| oracle(ring.leave(power)[way].limbs())),
                expected
            );
        }
    }

    #[test]
    fn powers_in_every_ring() {
        let mut operands = Operands::new(4);
        for (ways, len) in (1..=9)
            .flat_map(|ways| [1, 2, 7, 8, 13, 16, 17, 24, 32, 33, 48, 64].map(|len| (ways, len)))
        {
            // Some ways have a much shorter modulus than the rest.
            let mut moduli: Vec<_> = (1..=ways)
                .map(|way| {
                    operands.full_limbs(if way == 9 || way == 2 && len == 17 {
                        1
                    } else {
                        len
                    })
                })
                .collect();
            let barrett = Barrett::new(&Secret::from_limbs(&moduli[0]), oracle(&moduli[0]).bits());
            check_powers(&barrett, &moduli[..1], &mut operands);

            moduli.iter_mut().for_each(|m| m[0] |= 3);
            let rings: Vec<_> = moduli
                .iter()
                .map(|m| Montgomery::new(Secret::from_limbs(m), oracle(m).bits()))
                .collect();
            check_powers(
                &*joint(&rings.iter().collect::<Vec<_>>()),
                &moduli,
                &mut operands,
            );

            let wide = operands.limbs(ways * len);
            assert_eq!(
                oracle(rings[0].residue(&wide).limbs()),
                oracle(&wide) % oracle(&moduli[0])
            );
            let barrett = Barrett::new(rings[0].modulus(), rings[0].bits());
            assert_eq!(
                oracle(barrett.residue(&wide).limbs()),
                oracle(&wide) % oracle(&moduli[0])
            );
        }
    }
}
