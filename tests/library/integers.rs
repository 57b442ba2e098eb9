//! Tests of `BigUint` and `BigInt` on short and medium numbers.
//!
//! Expected values come from `num-bigint` and from Rust's primitive integers. Where a test takes a
//! pair apart, `a` and `b` are this library's numbers, and `x` and `y` are the oracle's copies.

use std::panic::catch_unwind;

use num_integer::Integer;
use num_traits::{Euclid, Zero};
use totient::{BigInt, BigUint, ParseError};

use crate::operands::{Operands, oracle};
use crate::pairs::{OracleInt, Pair, check_division, oracle_power_of_two, ours, ours_signed, pair};

#[test]
fn products_are_right_at_every_pair_of_lengths() {
    let mut lengths = Vec::new();
    for a_len in 0..140 {
        for b_len in 0..=a_len {
            lengths.push((a_len, b_len));
        }
    }
    // Long and unbalanced products, too.
    lengths.extend([(400, 33), (513, 257), (700, 95)]);

    let mut operands = Operands::new(1);
    for (a_len, b_len) in lengths {
        let Pair { ours: a, oracle: x } = operands.number(a_len);
        let Pair { ours: b, oracle: y } = operands.number(b_len);
        assert_eq!(&a * &b, ours(&(&x * &y)), "{a_len} by {b_len} limbs");
        assert_eq!(&b * &b, ours(&(&y * &y)), "{b_len} limbs squared");
    }
}

#[test]
fn squares_are_right_next_to_powers_of_two() {
    for limbs in 1..280 {
        for bits in [64 * limbs - 1, 64 * limbs, 64 * limbs + 1] {
            let power = oracle_power_of_two(bits);
            for x in [&power - 1u8, &power + 1u8] {
                let a = ours(&x);
                let expected = ours(&(&x * &x));

                // The same operand twice takes the code for squares, and a copy does not.
                assert_eq!(&a * &a, expected, "2^{bits} ± 1");
                assert_eq!(&a * a.clone(), expected, "2^{bits} ± 1");
            }
        }
    }
}

#[test]
fn division_is_right_at_every_pair_of_lengths() {
    let mut operands = Operands::new(2);
    for dividend_len in 0..150 {
        for divisor_len in 1..100 {
            let dividend = operands.number(dividend_len);
            let divisor = operands.number(divisor_len);
            check_division(&dividend, &divisor);
        }
    }
}

#[test]
fn division_corrects_each_kind_of_wrong_estimate() {
    let mut operands = Operands::new(3);

    // Just under a multiple of the divisor, the top limbs suggest a quotient that is one too large,
    // which needs the add-back step. If that quotient is all ones, the top limbs of the dividend
    // also equal those of the divisor, and the estimate overflows.
    for divisor_len in 1..80 {
        for quotient_len in 1..5 {
            let divisor = operands.number(divisor_len);
            let random = operands.number(quotient_len).oracle;
            let just_above_all_ones = oracle_power_of_two(64 * quotient_len);

            for quotient in [random, just_above_all_ones] {
                let multiple = &divisor.oracle * quotient;
                let next_multiple = &multiple + &divisor.oracle;
                check_division(&pair(&multiple - 1u8), &divisor);
                check_division(&pair(multiple), &divisor);
                check_division(&pair(next_multiple - 1u8), &divisor);
            }
        }
    }

    // Division by one or two limbs estimates with a reciprocal. The last correction of that
    // estimate is so rare that it takes many extreme words to reach.
    for _ in 0..100_000 {
        let divisor_limbs = [operands.word(), operands.word() | 1];
        let dividend_limbs = [operands.word(), operands.word(), operands.word()];
        let skipped_limbs = operands.below(2);

        let dividend = pair(oracle(&dividend_limbs));
        let divisor = pair(oracle(&divisor_limbs[skipped_limbs..]));
        check_division(&dividend, &divisor);
    }
}

#[test]
fn unsigned_operators_and_bit_methods_match_the_oracle() {
    let mut operands = Operands::new(4);
    for _ in 0..3000 {
        let Pair { ours: a, oracle: x } = operands.shorter_than(20);
        let Pair { ours: b, oracle: y } = operands.shorter_than(20);
        let position = operands.below(1400) as u64;

        assert_eq!(a.cmp(&b), x.cmp(&y));
        assert_eq!(&a + &b, ours(&(&x + &y)));
        if x >= y {
            assert_eq!(a.checked_sub(&b), Some(ours(&(&x - &y))));
        } else {
            assert_eq!(a.checked_sub(&b), None);
        }

        assert_eq!(&a & &b, ours(&(&x & &y)));
        assert_eq!(&a | &b, ours(&(&x | &y)));
        assert_eq!(&a ^ &b, ours(&(&x ^ &y)));
        assert_eq!(&a << position, ours(&(&x << position)));
        assert_eq!(&a >> position, ours(&(&x >> position)));

        assert_eq!(a.bits(), x.bits());
        assert_eq!(a.count_ones(), x.count_ones());
        assert_eq!(a.trailing_zeros(), x.trailing_zeros());
        assert_eq!(a.bit(position), x.bit(position));

        let mut changed = a;
        let mut expected = x;
        changed.set_bit(position, b.is_odd());
        expected.set_bit(position, y.is_odd());
        assert_eq!(changed.to_be_bytes(), expected.to_bytes_be());
        assert_eq!(BigUint::from_be_bytes(&expected.to_bytes_be()), changed);
    }
}

#[test]
fn signed_operators_and_bit_methods_match_the_oracle() {
    let mut operands = Operands::new(5);
    for _ in 0..5000 {
        let Pair { ours: a, oracle: x } = operands.signed_shorter_than(6);
        let Pair { ours: b, oracle: y } = operands.signed_shorter_than(6);
        let position = operands.below(400) as u64;

        assert_eq!(a.cmp(&b), x.cmp(&y));
        assert_eq!(&a + &b, ours_signed(&(&x + &y)));
        assert_eq!(&a - &b, ours_signed(&(&x - &y)));
        assert_eq!(&a * &b, ours_signed(&(&x * &y)));
        assert_eq!(-&a, ours_signed(&-&x));
        assert_eq!(a.pow(5), ours_signed(&x.pow(5)));

        if !y.is_zero() {
            assert_eq!(&a / &b, ours_signed(&(&x / &y)));
            assert_eq!(&a % &b, ours_signed(&(&x % &y)));
            assert_eq!(a.rem_euclid(&b), Some(ours(x.rem_euclid(&y).magnitude())));

            let (quotient, remainder) = x.div_mod_floor(&y);
            let expected = (ours_signed(&quotient), ours_signed(&remainder));
            assert_eq!(a.div_mod_floor(&b), Some(expected));
        }

        assert_eq!(!&a, ours_signed(&!&x));
        assert_eq!(&a & &b, ours_signed(&(&x & &y)));
        assert_eq!(&a | &b, ours_signed(&(&x | &y)));
        assert_eq!(&a ^ &b, ours_signed(&(&x ^ &y)));
        assert_eq!(&a << position, ours_signed(&(&x << position)));
        assert_eq!(&a >> position, ours_signed(&(&x >> position)));
        assert_eq!(a.bit(position), x.bit(position));

        assert_eq!(a.to_be_bytes(), x.to_signed_bytes_be());
        assert_eq!(i128::try_from(&a).ok(), i128::try_from(&x).ok());
        assert_eq!(u64::try_from(&a).ok(), u64::try_from(&x).ok());

        let mut changed = a;
        let mut expected = x;
        changed.set_bit(position, b.is_negative());
        expected.set_bit(position, b.is_negative());
        assert_eq!(changed.to_string(), expected.to_string());
    }
}

#[test]
fn assignment_operators_with_a_primitive_operand_match_i128() {
    let mut big = BigInt::from(-123_456);
    let mut primitive = -123_456i128;

    /// Applies one assignment to both numbers, and compares them.
    macro_rules! check {
        ($operator:tt $operand:literal) => {
            big $operator $operand;
            primitive $operator $operand;
            assert_eq!(big, BigInt::from(primitive));
        };
    }

    check!(*= 987_654_321);
    check!(+= 17);
    check!(-= -4);
    check!(<<= 40);
    check!(/= -7);
    check!(^= 0x5555);
    check!(|= 0x100);
    check!(>>= 3);
    check!(&= -256);
    check!(%= 1_000_003);
}

#[test]
fn iterators_can_be_multiplied_and_summed() {
    let product: BigUint = (1..=20u64).map(BigUint::from).product();
    let expected: u64 = (1..=20u64).product();
    assert_eq!(product, BigUint::from(expected));

    let sum: BigInt = [BigInt::from(2), BigInt::from(-5)].iter().sum();
    assert_eq!(sum, BigInt::from(-3));
}

#[test]
fn an_operator_with_no_result_panics() {
    let zero = BigUint::ZERO;
    let one = BigUint::one();
    assert!(catch_unwind(|| &zero - &one).is_err());
    assert!(catch_unwind(|| &one % &zero).is_err());
}

#[test]
fn a_checked_method_with_no_result_returns_none() {
    let zero = BigUint::ZERO;
    let one = BigUint::one();
    assert_eq!(zero.checked_sub(&one), None);
    assert_eq!(one.checked_div(&zero), None);
    assert_eq!(one.checked_rem(&zero), None);
    assert_eq!(one.nth_root(0), None);
}

#[test]
fn numbers_convert_to_and_from_text_in_every_radix() {
    let mut operands = Operands::new(6);
    for radix in 2..=36 {
        for _ in 0..30 {
            let Pair { ours: a, oracle: x } = operands.signed_shorter_than(70);
            let text = x.to_str_radix(radix);
            assert_eq!(a.to_str_radix(radix).as_ref(), Some(&text));
            assert_eq!(BigInt::from_str_radix(&text.to_uppercase(), radix), Ok(a));
        }
    }
}

#[test]
fn formatting_follows_the_flags() {
    let n = BigInt::from(-255);
    assert_eq!(format!("{n:#x}"), "-0xff");
    assert_eq!(format!("{n:X}"), "-FF");
    assert_eq!(format!("{n:07}"), "-000255");
    assert_eq!(format!("{n:o}"), "-377");
    assert_eq!(format!("{:+#b}", -&n), "+0b11111111");
}

#[test]
fn a_parse_error_says_what_is_wrong_and_where() {
    assert_eq!("-".parse::<BigInt>(), Err(ParseError::Empty));
    assert_eq!("-5".parse::<BigUint>(), Err(ParseError::InvalidDigit(0)));
    assert_eq!("+12é".parse::<BigInt>(), Err(ParseError::InvalidDigit(3)));
    assert_eq!(
        BigUint::from_str_radix("1", 37),
        Err(ParseError::InvalidRadix)
    );
}

#[test]
fn roots_are_right_at_and_next_to_exact_powers() {
    let mut operands = Operands::new(7);
    for degree in (1..12).chain([31, 64, 100]) {
        for _ in 0..40 {
            let root = operands.shorter_than(5).oracle + 1u8;
            let power = root.pow(degree);
            let random = operands.shorter_than(30).oracle;

            for x in [&power - 1u8, &power + 1u8, power, random] {
                let a = ours(&x);
                assert_eq!(a.nth_root(degree), Some(ours(&x.nth_root(degree))));
                assert_eq!(a.sqrt(), ours(&x.sqrt()));
            }
        }
    }
}

#[test]
fn a_negative_number_has_only_roots_of_odd_degree() {
    assert_eq!(BigInt::from(-28).nth_root(3), Some(BigInt::from(-3)));
    assert_eq!(BigInt::from(-4).nth_root(2), None);
}

#[test]
fn gcd_lcm_and_modular_inverse_match_the_oracle() {
    let mut operands = Operands::new(8);
    for _ in 0..2500 {
        // Random numbers rarely have a large common factor, so most pairs are given one.
        let common = operands.signed_shorter_than(3).oracle;
        let mut x = operands.signed_shorter_than(14).oracle;
        let mut y = operands.signed_shorter_than(14).oracle;
        if !common.is_zero() {
            x *= &common;
            y *= &common;
        }
        let a = ours_signed(&x);
        let b = ours_signed(&y);

        let gcd = ours(x.gcd(&y).magnitude());
        let lcm = ours(x.lcm(&y).magnitude());
        assert_eq!(a.magnitude().gcd(b.magnitude()), gcd);
        assert_eq!(a.magnitude().lcm(b.magnitude()), lcm);

        let bezout = a.extended_gcd(&b);
        assert_eq!(bezout.gcd, gcd);
        assert_eq!(&a * &bezout.x + &b * &bezout.y, BigInt::from(gcd.clone()));

        let inverse = a.magnitude().mod_inverse(b.magnitude());
        if y.is_zero() {
            assert_eq!(inverse, None);
            continue;
        }
        let expected = x.magnitude().modinv(y.magnitude());
        assert_eq!(inverse, expected.as_ref().map(ours));

        // The coefficient of `a` is the smallest possible: at most |b| / (2·gcd).
        assert!(bezout.x.magnitude() * &gcd * 2 <= *b.magnitude());
    }
}

#[test]
fn the_gcd_of_two_zeros_is_zero() {
    assert_eq!(BigUint::ZERO.gcd(&BigUint::ZERO), BigUint::ZERO);
}

/// Computes the Legendre symbol (x/p) for an odd prime `p`, by Euler's criterion.
fn legendre_symbol(x: &OracleInt, p: &OracleInt) -> i8 {
    // The power is 0, 1 or p − 1. The second line turns p − 1 into −1.
    let power = x.modpow(&(p / 2), p);
    i8::try_from((power + 1) % p - 1).unwrap()
}

#[test]
fn the_jacobi_symbol_is_the_product_of_legendre_symbols() {
    const PRIMES: [u128; 7] = [3, 5, 7, 17, 1_000_000_007, (1 << 61) - 1, (1 << 127) - 1];

    let mut operands = Operands::new(9);
    for _ in 0..1500 {
        let Pair { ours: a, oracle: x } = operands.signed_shorter_than(5);

        let mut n = OracleInt::from(1);
        let mut expected = 1;
        for _ in 0..operands.below(5) {
            let prime = OracleInt::from(PRIMES[operands.below(PRIMES.len())]);
            expected *= legendre_symbol(&x, &prime);
            n *= prime;
        }
        let n = ours(n.magnitude());

        assert_eq!(a.jacobi(&n), Some(expected));
        assert_eq!(a.jacobi(&(n * 2)), None, "the modulus must be odd");
    }
}

/// From 192 limbs up, the symbol follows the half-gcd.
#[test]
fn the_jacobi_symbol_of_long_numbers_follows_the_textbook() {
    let mut operands = Operands::new(10);
    let lengths = (2..40).chain([250, 300, 450]);
    for len in lengths {
        for a_len in [len, len, len - 1, len / 2] {
            let x = operands.number(a_len).oracle;
            let y = operands.number(len).oracle | oracle_power_of_two(0);
            let symbol = ours(&x).jacobi(&ours(&y));
            assert_eq!(
                symbol,
                Some(crate::prime_lists::jacobi(&x.into(), &y.into())),
                "{len}"
            );
        }
    }
}
