//! Tests of the algorithms for long numbers, at lengths on each side of their thresholds.
//!
//! Expected values come from `num-bigint`, which uses simpler algorithms, or from an identity where
//! that crate would be too slow. Comparisons use `assert!`, so that a failure does not print
//! numbers of many thousand digits.

use num_integer::Integer;
use totient::{BigInt, BigUint, Modulus, Reduction};

use crate::operands::{Operands, oracle};
use crate::pairs::{
    OracleUint, Pair, check_division, oracle_power_of_two, ours, pair, power_of_two,
};

/// Returns the length in limbs from which the active kernel multiplies by the number-theoretic
/// transform (NTT). The thresholds for division and for modular powers are multiples of it.
fn ntt_threshold() -> usize {
    let is_scalar = ["portable", "adx"].contains(&totient::kernel_name().unwrap());
    if is_scalar && !cfg!(target_arch = "aarch64") {
        2000
    } else {
        224
    }
}

/// Returns three numbers of `len` limbs: a uniform one, a patterned one, and one of all ones.
fn samples(operands: &mut Operands, len: usize) -> Vec<Pair> {
    let uniform = pair(oracle(&operands.random_limbs(len)));
    let patterned = operands.number(len);
    let all_ones = pair(oracle(&vec![u64::MAX; len]));
    vec![uniform, patterned, all_ones]
}

/// Returns 2^`bits` − 1.
fn all_ones(bits: u64) -> BigUint {
    power_of_two(bits) - 1
}

#[test]
fn products_are_right_around_the_ntt_threshold() {
    let mut operands = Operands::new(30);
    let threshold = ntt_threshold();

    for (a_len, b_len) in [
        (threshold - 1, threshold - 1),
        (threshold, threshold),
        (threshold + 1, threshold),
        // The method changes again where one operand is 16 times as long as the other.
        (16 * threshold, threshold),
        (16 * threshold + 1, threshold + 1),
        (17 * threshold, threshold),
    ] {
        let lefts = samples(&mut operands, a_len);
        let rights = samples(&mut operands, b_len);
        for (a, b) in lefts.iter().zip(&rights) {
            let product = ours(&(&a.oracle * &b.oracle));
            let square = ours(&(&b.oracle * &b.oracle));
            assert!(&a.ours * &b.ours == product, "{a_len} by {b_len} limbs");
            assert!(&b.ours * &b.ours == square, "{b_len} limbs squared");
        }
    }
}

#[test]
fn the_largest_ntt_coefficients_do_not_overflow() {
    // Each length is a coefficient width times a number of coefficients, chosen so that the sums in
    // the transform come nearest to their bound.
    for bits in [92 << 8, 90 << 12, 88 << 16, 84 << 16, 3 * (87 << 15)] {
        let ones = all_ones(bits);

        // (2ᵏ − 1)² = 2²ᵏ − 2ᵏ⁺¹ + 1.
        let expected = power_of_two(2 * bits) - power_of_two(bits + 1) + 1;
        assert!(&ones * &ones == expected, "{bits} bits");
    }
}

#[test]
fn division_is_right_by_recursion_and_by_newtons_method() {
    let mut operands = Operands::new(31);

    for (dividend_len, divisor_len) in [(300, 140), (1000, 333), (700, 650)] {
        for dividend in samples(&mut operands, dividend_len) {
            for divisor in samples(&mut operands, divisor_len) {
                check_division(&dividend, &divisor);
            }
        }
    }

    let newton_threshold = 16 * ntt_threshold();
    let mut lengths = vec![
        (newton_threshold - 1, newton_threshold),
        (newton_threshold + 1, newton_threshold + 1),
    ];
    // The longer cases would be too slow on a kernel with a high threshold.
    if newton_threshold < 10_000 {
        lengths.push((5 * newton_threshold / 2, newton_threshold + 1));
        lengths.push((newton_threshold + 1, 2 * newton_threshold));
    }

    // The oracle is too slow at these lengths, so each dividend is built from a known quotient.
    for (quotient_len, divisor_len) in lengths {
        let quotients = samples(&mut operands, quotient_len);
        let divisors = samples(&mut operands, divisor_len);
        for (quotient, divisor) in quotients.iter().zip(&divisors) {
            for remainder in [BigUint::ZERO, &divisor.ours - 1] {
                let dividend = &quotient.ours * &divisor.ours + &remainder;
                let expected = Some((quotient.ours.clone(), remainder));
                let found = dividend.div_rem(&divisor.ours);
                assert!(found == expected, "{quotient_len} by {divisor_len} limbs");
            }
        }
    }
}

#[test]
fn long_numbers_convert_to_and_from_text() {
    // Printing splits numbers into pieces of about 24 limbs, and parsing into pieces of about 96.
    let lengths = (22..27)
        .chain(45..50)
        .chain(93..98)
        .chain([191, 1000, 4100]);
    let radixes = [10, 10, 7, 36, 16].into_iter().cycle();
    let mut cases: Vec<(usize, u32)> = lengths.zip(radixes).collect();
    cases.push((3000, 10));

    let mut operands = Operands::new(32);
    for (len, radix) in cases {
        // A power of the radix ends in zeros, and the number below it has only the highest digit.
        let digits = (64.0 * len as f64 / f64::from(radix).log2()) as u32;
        let power = OracleUint::from(radix).pow(digits);
        let mut numbers = samples(&mut operands, len);
        numbers.push(pair(&power - 1u8));
        numbers.push(pair(power));

        for number in numbers {
            let text = number.oracle.to_str_radix(radix);
            let printed = number.ours.to_str_radix(radix).unwrap();
            let parsed = BigUint::from_str_radix(&text, radix).unwrap();
            assert!(printed == text, "printing {len} limbs in base {radix}");
            assert!(parsed == number.ours, "parsing {len} limbs in base {radix}");
        }
    }
}

/// Returns the Fibonacci numbers F(`index`) and F(`index` − 1).
fn consecutive_fibonacci_numbers(index: usize) -> (OracleUint, OracleUint) {
    let mut current = OracleUint::ZERO;
    let mut previous = OracleUint::from(1u8);
    for _ in 0..index {
        let next = &current + &previous;
        previous = current;
        current = next;
    }
    (current, previous)
}

#[test]
fn gcds_are_right_around_the_half_gcd_thresholds() {
    let mut operands = Operands::new(33);
    for len in [47, 49, 97, 191, 193, 400] {
        let mut lefts = samples(&mut operands, len);
        let mut rights = samples(&mut operands, len - len % 3);

        // Consecutive Fibonacci numbers take Euclid's algorithm the most steps. They grow by a limb
        // about every 92 terms.
        let (larger, smaller) = consecutive_fibonacci_numbers(92 * len);
        lefts.push(pair(larger));
        rights.push(pair(smaller));

        for (left, right) in lefts.into_iter().zip(rights) {
            let common = operands.shorter_than(len / 2).ours + 1;
            let a = BigInt::from(left.ours * &common);
            let b = BigInt::from(right.ours * &common);
            let gcd = ours(&left.oracle.gcd(&right.oracle)) * common;
            assert!(a.magnitude().gcd(b.magnitude()) == gcd, "{len} limbs");

            let bezout = a.extended_gcd(&b);
            assert!(bezout.gcd == gcd, "{len} limbs");
            assert!(a * bezout.x + b * bezout.y == gcd.into(), "{len} limbs");
        }
    }
}

#[test]
fn a_gcd_is_right_when_its_quotients_are_very_long() {
    // gcd(2ᵃ − 1, 2ᵇ − 1) = 2^gcd(a, b) − 1.
    let gcd = all_ones(1009 * 233).gcd(&all_ones(1009 * 144));
    assert!(gcd == all_ones(1009));
}

#[test]
fn modular_powers_are_right_around_the_ntt_threshold() {
    let mut operands = Operands::new(34);
    let threshold = ntt_threshold();
    let base = Operands::new(35).number(threshold + 2);
    let unreduced_power = base.oracle.pow(11);

    for len in [threshold - 1, threshold + 1] {
        for m in samples(&mut operands, len) {
            let modulus = Modulus::new(&m.ours, Reduction::Auto).unwrap();
            let expected = ours(&(&unreduced_power % &m.oracle));
            assert!(
                modulus.pow(&base.ours, &11u8.into()) == expected,
                "{len} limbs"
            );
        }
    }
}

/// A medium modulus is odd, and has from 120 limbs up to the NTT threshold. Such moduli have their
/// own implementation, which rounds the length up to a multiple of 8.
#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn powers_are_right_for_a_medium_modulus() {
    let mut operands = Operands::new(36);
    let exponent = pair(0x1d_b7a5u32.into());

    for len in [119, 120, 121, 128, 135, 192, 223] {
        let mut moduli = samples(&mut operands, len);
        // The top limb of this modulus has only one bit.
        moduli.push(pair(oracle_power_of_two(64 * len) + 1u8));

        for m in moduli {
            let m = pair(m.oracle | OracleUint::from(1u8));
            let modulus = Modulus::new(&m.ours, Reduction::Auto).unwrap();
            let edge_cases = [0u8.into(), 1u8.into(), 2u8.into(), &m.oracle - 1u8].map(pair);
            let mut bases = samples(&mut operands, len);
            bases.extend(edge_cases);

            for base in bases {
                let expected = ours(&base.oracle.modpow(&exponent.oracle, &m.oracle));
                assert!(
                    modulus.pow(&base.ours, &exponent.ours) == expected,
                    "{len} limbs"
                );
            }
        }
    }
}

#[test]
fn a_product_that_equals_a_medium_modulus_reduces_to_zero() {
    let p = power_of_two(4096) - 1;
    let q = power_of_two(4096) + 1;
    let modulus = Modulus::new(&(&p * &q), Reduction::Auto).unwrap();
    assert!(modulus.mul(&p, &q).is_zero());
}

#[test]
fn factorials_match_a_running_product() {
    let mut expected = OracleUint::from(1u8);
    for n in 0..3000u32 {
        expected *= n.max(1);

        // Every small factorial is checked, and a sample of the larger ones.
        if n <= 70 || n.is_multiple_of(97) {
            assert!(BigUint::factorial(n) == ours(&expected), "{n}!");
        }
    }
}
