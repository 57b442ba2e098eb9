//! Tests of modular products and powers, with Barrett's and Montgomery's reduction.
//!
//! Expected values come from `num-bigint`.

use totient::{BigUint, Modulus, Reduction};

use crate::operands::Operands;
use crate::pairs::{OracleUint, Pair, oracle_power_of_two, ours, pair};

/// Checks `a·b`, `a^exponent` and `(−1)²` modulo `m`, with each reduction that accepts `m`.
fn check_each_reduction(m: &Pair, a: &Pair, b: &Pair, exponent: &Pair) {
    let product = ours(&(&a.oracle * &b.oracle % &m.oracle));
    let power = ours(&a.oracle.modpow(&exponent.oracle, &m.oracle));
    let m = &m.ours;
    let minus_one = m - 1;

    for reduction in [Reduction::Barrett, Reduction::Montgomery, Reduction::Auto] {
        let modulus = Modulus::new(m, reduction);
        if reduction == Reduction::Montgomery && !m.is_odd() {
            assert!(
                modulus.is_none(),
                "Montgomery's reduction needs an odd modulus"
            );
            continue;
        }

        let modulus = modulus.unwrap();
        assert_eq!(modulus.mul(&a.ours, &b.ours), product, "{m:#x}");
        assert_eq!(modulus.pow(&a.ours, &exponent.ours), power, "{m:#x}");
        assert_eq!(modulus.pow(&minus_one, &2u8.into()), BigUint::one() % m);
    }
}

#[test]
fn products_and_powers_are_right_at_every_length_of_modulus() {
    let mut operands = Operands::new(10);
    for len in (1..=70).chain([96, 128, 129]) {
        for _ in 0..4 {
            // The operands need not be reduced, and `a` may be longer than the modulus squared.
            let a = operands.shorter_than(2 * len + 2);
            let b = operands.shorter_than(len + 1);
            let modulus = operands.number(len);
            let odd_modulus = pair(&modulus.oracle | OracleUint::from(1u8));

            // A long modulus gets a short exponent, to keep the test fast.
            let exponent = operands.shorter_than(if len < 10 { 32 } else { 3 });

            check_each_reduction(&odd_modulus, &a, &b, &exponent);
            check_each_reduction(&modulus, &a, &b, &exponent);
        }
    }
}

#[test]
fn powers_are_right_for_moduli_at_a_limb_boundary() {
    let mut operands = Operands::new(11);
    for limbs in 0..6 {
        let boundary = oracle_power_of_two(64 * limbs);
        let all_ones = (&boundary << 64u32) - 1u8;

        for m in [boundary.clone(), &boundary + 1u8, &boundary * 2u8, all_ones].map(pair) {
            let barrett = Modulus::new(&m.ours, Reduction::Barrett).unwrap();
            for _ in 0..50 {
                let base = operands.shorter_than(8);
                let exponent = operands.shorter_than(3);
                let expected = ours(&base.oracle.modpow(&exponent.oracle, &m.oracle));

                assert_eq!(barrett.pow(&base.ours, &exponent.ours), expected);
                assert_eq!(base.ours.mod_pow(&exponent.ours, &m.ours), Some(expected));
            }
        }
    }
}

#[test]
fn there_is_no_power_modulo_zero() {
    let one = BigUint::one();
    assert_eq!(one.mod_pow(&one, &BigUint::ZERO), None);
}
