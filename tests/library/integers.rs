//! `BigUint` and `BigInt` against `num-bigint`.

use num_integer::Integer;
use num_traits::{Euclid, Zero};
use totient::{BigInt, BigUint, ParseError};

use crate::operands::{Operands, oracle};
use crate::{Pair, ours, ours_signed, pair};

pub fn check_division((a, x): &Pair, (b, y): &Pair) {
    let (quotient, remainder) = x.div_rem(y);
    assert!(
        a.div_rem(b) == Some((ours(&quotient), ours(&remainder))),
        "{a:#x} / {b:#x}"
    );
}

#[test]
fn products_at_every_pair_of_sizes() {
    let mut operands = Operands::new(1);
    for (n, m) in (0..140).flat_map(|n| (0..=n).map(move |m| (n, m))).chain([
        (400, 33),
        (513, 257),
        (700, 95),
    ]) {
        let ((a, x), (b, y)) = (operands.number(n), operands.number(m));
        assert_eq!(&a * &b, ours(&(&x * &y)), "{n} by {m} limbs");
        assert_eq!(&b * &b, ours(&(&y * &y)), "{m} limbs squared");
    }
}

#[test]
fn squares_of_powers_of_two_plus_and_minus_one() {
    for bits in (1..280).flat_map(|limbs| [64 * limbs - 1, 64 * limbs, 64 * limbs + 1]) {
        let power = num_bigint::BigUint::from(1u8) << bits;
        for (a, x) in [pair(&power - 1u8), pair(&power + 1u8)] {
            assert_eq!(
                (&a * &a, &a * a.clone()),
                (ours(&(&x * &x)), ours(&(&x * &x))),
                "2^{bits} ± 1"
            );
        }
    }
}

#[test]
fn division_at_every_pair_of_sizes() {
    let mut operands = Operands::new(2);
    for (n, m) in (0..150).flat_map(|n| (1..100).map(move |m| (n, m))) {
        check_division(&operands.number(n), &operands.number(m));
    }
}

#[test]
fn division_on_its_rare_branches() {
    let mut operands = Operands::new(3);
    for (n, len) in (1..80).flat_map(|n| (1..5).map(move |len| (n, len))) {
        // Just under a multiple, the top limbs suggest a quotient one too large: the add-back step.
        // With all ones in the quotient, the top limbs equal the divisor's: the estimate overflows.
        let divisor = operands.number(n);
        for quotient in [
            oracle(&operands.full_limbs(len)),
            oracle(&vec![u64::MAX; len]) + 1u8,
        ] {
            let multiple = &divisor.1 * quotient;
            for dividend in [
                &multiple - 1u8,
                multiple.clone(),
                &multiple + &divisor.1 - 1u8,
            ] {
                check_division(&pair(dividend), &divisor);
            }
        }
    }
    // The last correction of a reciprocal's estimate, for one limb and for two.
    for _ in 0..100_000 {
        let (divisor, dividend) = (
            [operands.word(), operands.word() | 1],
            [operands.word(), operands.word(), operands.word()],
        );
        check_division(
            &pair(oracle(&dividend)),
            &pair(oracle(&divisor[operands.below(2)..])),
        );
    }
}

#[test]
fn unsigned_operators_and_bits() {
    let mut operands = Operands::new(4);
    for _ in 0..3000 {
        let ((a, x), (b, y), shift) = (
            operands.short(20),
            operands.short(20),
            operands.below(1400) as u64,
        );
        assert_eq!(
            [&a + &b, &a & &b, &a | &b, &a ^ &b],
            [&x + &y, &x & &y, &x | &y, &x ^ &y].each_ref().map(ours)
        );
        assert_eq!(
            [&a << shift, &a >> shift],
            [&x << shift, &x >> shift].each_ref().map(ours)
        );
        assert_eq!(a.checked_sub(&b), (x >= y).then(|| ours(&(&x - &y))));
        assert_eq!(a.cmp(&b), x.cmp(&y));
        assert_eq!(
            (a.bits(), a.count_ones(), a.trailing_zeros(), a.bit(shift)),
            (x.bits(), x.count_ones(), x.trailing_zeros(), x.bit(shift))
        );
        let (mut a, mut x) = (a, x);
        a.set_bit(shift, b.is_odd());
        x.set_bit(shift, y.is_odd());
        assert_eq!(
            (a.to_be_bytes(), BigUint::from_be_bytes(&x.to_bytes_be())),
            (x.to_bytes_be(), a)
        );
    }
}

#[test]
fn signed_operators_and_bits() {
    let mut operands = Operands::new(5);
    for _ in 0..5000 {
        let ((a, x), (b, y), shift) = (
            operands.signed(6),
            operands.signed(6),
            operands.below(400) as u64,
        );
        assert_eq!(
            [&a + &b, &a - &b, &a * &b, -&a, !&a],
            [&x + &y, &x - &y, &x * &y, -&x, !&x]
                .each_ref()
                .map(ours_signed)
        );
        assert_eq!(
            [&a & &b, &a | &b, &a ^ &b],
            [&x & &y, &x | &y, &x ^ &y].each_ref().map(ours_signed)
        );
        assert_eq!(
            [&a << shift, &a >> shift, a.pow(5)],
            [&x << shift, &x >> shift, x.pow(5)]
                .each_ref()
                .map(ours_signed)
        );
        assert_eq!(
            (a.cmp(&b), a.bit(shift), a.to_be_bytes()),
            (x.cmp(&y), x.bit(shift), x.to_signed_bytes_be())
        );
        assert_eq!(
            (i128::try_from(&a).ok(), u64::try_from(&a).ok()),
            (i128::try_from(&x).ok(), u64::try_from(&x).ok())
        );
        if !y.is_zero() {
            let (floor, modulo) = x.div_mod_floor(&y);
            assert_eq!(
                [&a / &b, &a % &b],
                [&x / &y, &x % &y].each_ref().map(ours_signed)
            );
            assert_eq!(
                a.div_mod_floor(&b),
                Some((ours_signed(&floor), ours_signed(&modulo)))
            );
            assert_eq!(a.rem_euclid(&b), Some(ours(x.rem_euclid(&y).magnitude())));
        }
        let (mut a, mut x) = (a, x);
        a.set_bit(shift, b.is_negative());
        x.set_bit(shift, b.is_negative());
        assert_eq!(a.to_string(), x.to_string());
    }
}

#[test]
fn assignment_forms_and_words() {
    let (mut ours, mut theirs) = (BigInt::from(-123_456), -123_456i128);
    macro_rules! each {
        ($($op:tt $word:literal),*) => {$(
            ours $op $word;
            theirs $op $word;
            assert_eq!(ours, BigInt::from(theirs));
        )*};
    }
    each!(*= 987_654_321, += 17, -= -4, <<= 40, /= -7, ^= 0x5555, |= 0x100, >>= 3, &= -256, %= 1_000_003);
    assert_eq!(
        (1..=20u64).map(BigUint::from).product::<BigUint>(),
        (1..=20u64).product::<u64>().into()
    );
    assert_eq!(
        [BigInt::from(2), BigInt::from(-5)].iter().sum::<BigInt>(),
        BigInt::from(-3)
    );
}

#[test]
fn what_panics_has_a_checked_form() {
    let (zero, one) = (BigUint::ZERO, BigUint::one());
    assert!(
        std::panic::catch_unwind(|| &zero - &one).is_err()
            && std::panic::catch_unwind(|| &one % &zero).is_err()
    );
    assert_eq!(
        [
            zero.checked_sub(&one),
            one.checked_div(&zero),
            one.checked_rem(&zero),
            one.nth_root(0)
        ],
        [const { None }; 4]
    );
}

#[test]
fn text_in_every_radix() {
    let mut operands = Operands::new(6);
    for (radix, _) in (2..=36).flat_map(|radix| (0..30).map(move |i| (radix, i))) {
        let (a, x) = operands.signed(70);
        assert_eq!(a.to_str_radix(radix), Some(x.to_str_radix(radix)));
        assert_eq!(
            BigInt::from_str_radix(&x.to_str_radix(radix).to_uppercase(), radix),
            Ok(a)
        );
    }
    let n = BigInt::from(-255);
    assert_eq!(
        format!("{n:#x} {n:X} {n:07} {:+#b} {n:o}", -&n),
        "-0xff -FF -000255 +0b11111111 -377"
    );
    assert_eq!("-".parse::<BigInt>(), Err(ParseError::Empty));
    assert_eq!("-5".parse::<BigUint>(), Err(ParseError::InvalidDigit(0)));
    assert_eq!("+12é".parse::<BigInt>(), Err(ParseError::InvalidDigit(3)));
    assert_eq!(
        BigUint::from_str_radix("1", 37),
        Err(ParseError::InvalidRadix)
    );
}

#[test]
fn roots_on_and_beside_exact_powers() {
    let mut operands = Operands::new(7);
    for degree in (1..12).chain([31, 64, 100]).flat_map(|degree| [degree; 40]) {
        let (power, random) = (
            (operands.short(5).1 + 1u8).pow(degree),
            operands.short(30).1,
        );
        for (a, x) in [&power - 1u8, &power + 1u8, power, random].map(pair) {
            assert_eq!(a.nth_root(degree), Some(ours(&x.nth_root(degree))));
            assert_eq!(a.sqrt(), ours(&x.sqrt()));
        }
    }
    assert_eq!(
        (BigInt::from(-28).nth_root(3), BigInt::from(-4).nth_root(2)),
        (Some(BigInt::from(-3)), None)
    );
}

#[test]
fn gcd_and_what_follows() {
    let mut operands = Operands::new(8);
    for _ in 0..2500 {
        let (common, (a, x), (b, y)) =
            (operands.signed(3), operands.signed(14), operands.signed(14));
        let (a, b, x, y) = match common.1.is_zero() {
            true => (a, b, x, y),
            false => (a * &common.0, b * &common.0, x * &common.1, y * &common.1),
        };
        let (gcd, bezout) = (ours(x.gcd(&y).magnitude()), a.extended_gcd(&b));
        assert_eq!(
            (&a.magnitude().gcd(b.magnitude()), &bezout.gcd),
            (&gcd, &gcd)
        );
        assert_eq!(&a * &bezout.x + &b * &bezout.y, gcd.clone().into());
        assert!(b.is_zero() || bezout.x.magnitude() * &gcd * 2 <= *b.magnitude());
        assert_eq!(
            a.magnitude().lcm(b.magnitude()),
            ours(x.lcm(&y).magnitude())
        );
        let inverse = (!y.is_zero())
            .then(|| x.magnitude().modinv(y.magnitude()))
            .flatten();
        assert_eq!(
            a.magnitude().mod_inverse(b.magnitude()),
            inverse.as_ref().map(ours)
        );
    }
    assert_eq!(BigUint::ZERO.gcd(&BigUint::ZERO), BigUint::ZERO);
}

#[test]
fn jacobi_follows_eulers_criterion() {
    let mut operands = Operands::new(9);
    let primes = [
        3u128,
        5,
        7,
        17,
        1_000_000_007,
        (1 << 61) - 1,
        (1 << 127) - 1,
    ]
    .map(num_bigint::BigInt::from);
    for _ in 0..1500 {
        let (a, x) = operands.signed(5);
        let factors: Vec<_> = (0..operands.below(5))
            .map(|_| &primes[operands.below(primes.len())])
            .collect();
        let legendre =
            |p: &&num_bigint::BigInt| i8::try_from((x.modpow(&(*p / 2), p) + 1) % *p - 1).unwrap();
        let n = ours(
            factors
                .iter()
                .copied()
                .product::<num_bigint::BigInt>()
                .magnitude(),
        );
        assert_eq!(a.jacobi(&n), Some(factors.iter().map(legendre).product()));
        assert_eq!(a.jacobi(&(n * 2)), None);
    }
}
