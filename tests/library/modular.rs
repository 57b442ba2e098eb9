//! Both reductions against `num-bigint`.

use totient::{BigUint, Modulus, Reduction};

use crate::operands::Operands;
use crate::{ours, pair};

#[test]
fn products_and_powers_at_every_size() {
    let mut operands = Operands::new(10);
    for len in (1..=70).chain([96, 128, 129]).flat_map(|len| [len; 4]) {
        let (x, y, even) = (
            operands.short(2 * len + 2),
            operands.short(len + 1),
            operands.number(len).1,
        );
        let exponent = operands.short(if len < 10 { 32 } else { 3 });
        for (m, oracle) in [pair(&even | num_bigint::BigUint::from(1u8)), pair(even)] {
            assert_eq!(
                Modulus::new(&m, Reduction::Montgomery).is_some(),
                m.is_odd()
            );
            for modulus in [Reduction::Barrett, Reduction::Montgomery, Reduction::Auto]
                .map(|r| Modulus::new(&m, r))
                .iter()
                .flatten()
            {
                assert_eq!(
                    modulus.mul(&x.0, &y.0),
                    ours(&(&x.1 * &y.1 % &oracle)),
                    "{m:#x}"
                );
                assert_eq!(
                    modulus.pow(&x.0, &exponent.0),
                    ours(&x.1.modpow(&exponent.1, &oracle)),
                    "{m:#x}"
                );
                assert_eq!(modulus.pow(&(&m - 1), &2u8.into()), BigUint::one() % &m);
            }
        }
    }
}

#[test]
fn moduli_at_the_edges_of_a_limb() {
    let mut operands = Operands::new(11);
    for power in (0..6u32).map(|limbs| num_bigint::BigUint::from(1u8) << (64 * limbs)) {
        for (m, oracle) in [
            power.clone(),
            &power + 1u8,
            &power * 2u8,
            (&power << 64u32) - 1u8,
        ]
        .map(pair)
        {
            for _ in 0..50 {
                let (x, exponent) = (operands.short(8), operands.short(3));
                let expected = Some(ours(&x.1.modpow(&exponent.1, &oracle)));
                assert_eq!(
                    Modulus::new(&m, Reduction::Barrett).map(|m| m.pow(&x.0, &exponent.0)),
                    expected
                );
                assert_eq!(x.0.mod_pow(&exponent.0, &m), expected);
            }
        }
    }
    assert_eq!(
        BigUint::one().mod_pow(&BigUint::one(), &BigUint::ZERO),
        None
    );
}
