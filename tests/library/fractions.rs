//! Tests of `BigRational`.
//!
//! Expected values come from `num-rational`, from the hardware's floating point, and from an
//! exhaustive search. Fractions pass to and from `num-rational` as text, because that crate may be
//! built on another release of `num-bigint`.

use num_traits::{Signed, ToPrimitive, Zero};
use totient::{BigInt, BigRational, BigUint};

use crate::operands::Operands;
use crate::pairs::Pair;

type OracleRational = num_rational::BigRational;

/// Draws a fraction from two numbers of fewer than `bound` limbs. Both are first multiplied by a
/// common factor, so that the fraction needs reducing.
fn random_fraction(operands: &mut Operands, bound: usize) -> Pair<BigRational, OracleRational> {
    let common = BigInt::from(operands.word()) + 1;
    let numerator = operands.signed_shorter_than(bound).ours * &common;
    let mut denominator = operands.signed_shorter_than(bound).ours * &common;
    if denominator.is_zero() {
        denominator = BigInt::one();
    }

    Pair {
        oracle: format!("{numerator}/{denominator}").parse().unwrap(),
        ours: BigRational::new(numerator, denominator).unwrap(),
    }
}

/// Returns the fraction `numerator / denominator`.
fn fraction(numerator: i64, denominator: i64) -> BigRational {
    BigRational::from(numerator) / denominator
}

/// Returns 2^`exponent` as a fraction.
fn power_of_two(exponent: u32) -> BigRational {
    BigRational::from(2).pow(exponent)
}

/// Asserts that two fractions have the same numerator and the same denominator.
#[track_caller]
fn assert_same(found: BigRational, expected: OracleRational) {
    assert_eq!(found.to_string(), expected.to_string());
}

#[test]
fn arithmetic_matches_the_oracle_and_gives_lowest_terms() {
    let mut operands = Operands::new(20);
    for _ in 0..1500 {
        let Pair { ours: a, oracle: x } = random_fraction(&mut operands, 4);
        let Pair { ours: b, oracle: y } = random_fraction(&mut operands, 3);

        assert_same(&a + &b, &x + &y);
        assert_same(&a - &b, &x - &y);
        assert_same(&a - &a, OracleRational::zero());
        assert_same(&a * &b, &x * &y);
        if y.is_zero() {
            assert_eq!(a.checked_div(&b), None);
        } else {
            assert_same(a.checked_div(&b).unwrap(), &x / &y);
        }

        assert_same(-&a, -&x);
        assert_same(a.abs(), x.abs());
        assert_same(a.pow(3), x.pow(3));
        assert_same(a.floor().into(), x.floor());
        assert_same(a.ceil().into(), x.ceil());

        assert_eq!(a.cmp(&b), x.cmp(&y));
        assert_eq!(Some(a.to_f64()), x.to_f64());
    }
}

#[test]
fn a_denominator_of_zero_is_refused() {
    assert_eq!(BigRational::new(BigInt::one(), BigInt::ZERO), None);
}

#[test]
fn decimal_places_round_ties_to_even() {
    // A multiple of 1/1024 is exact as a float, and Rust prints floats with ties to even.
    for numerator in -2100..2100 {
        for places in 0..8 {
            let printed = format!("{:.places$}", numerator as f64 / 1024.0);

            // Rust keeps the sign of a number that rounds to zero, and `to_fixed` does not.
            let expected = if printed.parse() == Ok(0.0) {
                printed.trim_start_matches('-')
            } else {
                &printed
            };
            let found = fraction(numerator, 1024).to_fixed(places as u32, 10);
            assert_eq!(found.unwrap(), expected);
        }
    }
}

#[test]
fn rounding_to_an_integer_takes_ties_to_even() {
    for quarters in -2100..2100 {
        let expected = (quarters as f64 / 4.0).round_ties_even() as i64;
        assert_eq!(fraction(quarters, 4).round(), BigInt::from(expected));
    }
}

#[test]
fn places_can_be_written_in_hex_but_not_in_radix_one() {
    let third = fraction(1, 3);
    assert_eq!(third.to_fixed(3, 16).unwrap(), "0.555");
    assert_eq!(third.to_fixed(3, 1), None);
}

/// Checks that `double` converts to the exact fraction, and that the fraction converts back.
fn check_conversion_of_f64(double: f64) {
    let Some(expected) = OracleRational::from_float(double) else {
        assert_eq!(BigRational::from_f64(double), None, "{double}");
        return;
    };

    let exact = BigRational::from_f64(double).unwrap();
    assert_eq!(exact.to_f64(), double);
    assert_eq!(exact.to_f32(), double as f32);
    assert_same(exact, expected);
}

/// Checks rounding to `f32` at the tie above `single`, and just to each side of that tie.
fn check_rounding_above_f32(single: f32) {
    // Above the greatest float, the next one would be 2¹²⁸ if the exponent had room for it.
    let next = if single == f32::MAX {
        2f64.powi(128)
    } else {
        f64::from(single.next_up())
    };
    let tie = f64::from(single).midpoint(next);

    for double in [tie.next_down(), tie, tie.next_up()] {
        if let Some(exact) = BigRational::from_f64(double) {
            assert_eq!(exact.to_f32(), double as f32, "{double:e}");
        }
    }
}

#[test]
fn floats_convert_exactly_and_round_as_the_hardware_does() {
    let mut operands = Operands::new(21);
    for _ in 0..4000 {
        // About half of the bit patterns are shifted right, which gives tiny and subnormal floats.
        let bits = operands.word();
        let shift = operands.below(2) * operands.below(64);
        check_conversion_of_f64(f64::from_bits(bits >> shift));

        let bits = (operands.word() >> 32) as u32;
        let shift = operands.below(2) * operands.below(32);
        let single = f32::from_bits(bits >> shift);
        assert_eq!(
            BigRational::from_f32(single),
            BigRational::from_f64(single.into())
        );
        check_rounding_above_f32(single);
    }
}

#[test]
fn tiny_fractions_round_to_subnormal_floats_or_zero() {
    const NEGATIVE_ZERO: u64 = 1 << 63;

    // The smallest float is 2⁻¹⁰⁷⁴, and its bit pattern is 1. The inputs count quarters of it.
    for (quarters, bits) in [(1, 0), (2, 0), (3, 1), (6, 2), (10, 2), (-1, NEGATIVE_ZERO)] {
        let tiny = BigRational::from(quarters) / power_of_two(1076);
        assert_eq!(tiny.to_f64().to_bits(), bits, "{quarters} quarters");
    }
}

#[test]
fn huge_fractions_round_to_infinity() {
    // This number is halfway between the greatest float and 2¹⁰²⁴.
    let tie = power_of_two(1024) - power_of_two(970);
    assert_eq!((&tie - 1).to_f64(), f64::MAX);
    assert_eq!(tie.to_f64(), f64::INFINITY);
    assert_eq!((-power_of_two(9999)).to_f64(), f64::NEG_INFINITY);
}

/// Lists each fraction from zero up whose numerator and denominator together have at most `bits`
/// bits. `bits` must be at most 9.
fn fractions_that_fit(bits: u64) -> Vec<BigRational> {
    let bit_len = |n: i64| 64 - u64::from(n.leading_zeros());

    let mut fractions = Vec::new();
    for numerator in 0..512 {
        for denominator in 1..512 {
            if bit_len(numerator) + bit_len(denominator) <= bits {
                fractions.push(fraction(numerator, denominator));
            }
        }
    }
    fractions
}

/// Draws a number from 1 to 4000, with short numbers about as likely as long ones.
fn small_number(operands: &mut Operands) -> i64 {
    let number = operands.below(4000);
    let shift = operands.below(12);
    1 + (number >> shift) as i64
}

#[test]
fn approximate_finds_the_nearest_fraction_that_fits() {
    let mut operands = Operands::new(22);
    for bits in 1..=9 {
        let candidates = fractions_that_fit(bits);
        for _ in 0..30 {
            let target = fraction(small_number(&mut operands), small_number(&mut operands));
            let found = target.approximate(bits).unwrap();
            assert!(candidates.contains(&found), "{target} in {bits} bits");

            let error = (&found - &target).abs();
            for candidate in &candidates {
                assert!(
                    (candidate - &target).abs() >= error,
                    "{target} in {bits} bits"
                );
            }
            assert_eq!((-target).approximate(bits), Some(-found));
        }
    }
}

/// Returns the nearest fraction of at most `bits` bits, by walking down the Stern-Brocot tree.
fn approximate_by_mediants(target: &BigRational, bits: u64) -> BigRational {
    type Parts = [BigUint; 2];
    let value = |[numerator, denominator]: &Parts| {
        BigRational::from(numerator.clone()) / BigRational::from(denominator.clone())
    };

    let mut below: Parts = [0u8.into(), 1u8.into()];
    let mut above: Parts = [1u8.into(), 0u8.into()];
    loop {
        let mediant = [&below[0] + &above[0], &below[1] + &above[1]];
        if mediant[0].bits() + mediant[1].bits() > bits {
            let neighbours = [value(&below), value(&above)].into_iter();
            return neighbours.min_by_key(|x| (x - target).abs()).unwrap();
        }
        if &mediant[0] * target.denominator() < &mediant[1] * target.numerator().magnitude() {
            below = mediant;
        } else {
            above = mediant;
        }
    }
}

#[test]
fn approximate_agrees_with_the_stern_brocot_tree_on_long_fractions() {
    let power = |base: u8, exponent| BigUint::from(base).pow(exponent);
    for (numerator, denominator) in [
        (power(3, 400), power(5, 273)),
        (power(7, 300) + 1, power(11, 245)),
        (power(3, 9000), power(7, 5080) + 2),
    ] {
        let length = numerator.bits() + denominator.bits();
        let target = BigRational::from(numerator) / BigRational::from(denominator);
        for bits in [70, 200, 201, length / 3, length / 2, length - 100] {
            let expected = approximate_by_mediants(&target, bits);
            assert!(
                target.approximate(bits) == Some(expected),
                "{length} to {bits} bits"
            );
        }
    }
}

#[test]
fn no_fraction_fits_in_zero_bits() {
    assert_eq!(fraction(1, 3).approximate(0), None);
}
