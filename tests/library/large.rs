//! The algorithms for long numbers, around each threshold on every kernel. `num-bigint` has none of them,
//! so it is the simple method that each is held against.

use num_integer::Integer;
use totient::{BigInt, BigUint, Modulus, Reduction};

use crate::integers::check_division;
use crate::operands::{Operands, oracle};
use crate::{Pair, ours, pair};

/// Limbs from which products are transforms on this kernel. The other thresholds are multiples of it.
fn transform_threshold() -> usize {
    if ["portable", "adx"].contains(&totient::kernel_name().unwrap())
        && !cfg!(target_arch = "aarch64")
    {
        2000
    } else {
        224
    }
}

/// Two random-or-patterned numbers and all ones.
fn three(operands: &mut Operands, len: usize) -> [Pair; 3] {
    [
        pair(oracle(&operands.random_limbs(len))),
        operands.number(len),
        pair(oracle(&vec![u64::MAX; len])),
    ]
}

#[test]
fn products() {
    let (mut operands, edge) = (Operands::new(30), transform_threshold());
    for (n, m) in [
        (edge - 1, edge - 1),
        (edge, edge),
        (edge + 1, edge),
        (16 * edge, edge),
        (16 * edge + 1, edge + 1),
        (17 * edge, edge),
    ] {
        for ((a, x), (b, y)) in three(&mut operands, n)
            .into_iter()
            .zip(three(&mut operands, m))
        {
            assert!(
                &a * &b == ours(&(&x * &y)) && &b * &b == ours(&(&y * &y)),
                "{n} by {m} limbs"
            );
        }
    }
}

#[test]
fn all_ones_fill_the_widest_coefficients() {
    // (2ᵏ − 1)² = 2²ᵏ − 2ᵏ⁺¹ + 1, at the lengths where the sums come nearest their bound.
    for bits in [92 << 8, 90 << 12, 88 << 16, 84 << 16, 3 * (87 << 15)] {
        let ones = (BigUint::one() << bits) - 1;
        assert!(
            &ones * &ones == (BigUint::one() << (2 * bits)) - (BigUint::one() << (bits + 1)) + 1,
            "{bits} bits"
        );
    }
}

#[test]
fn quotients() {
    let (mut operands, edge) = (Operands::new(31), 16 * transform_threshold());
    for (n, m) in [(300, 140), (1000, 333), (700, 650)] {
        three(&mut operands, n).iter().for_each(|a| {
            three(&mut operands, m)
                .iter()
                .for_each(|b| check_division(a, b))
        });
    }
    // The oracle's division is too slow from here on, and a quotient is known by its product.
    for (n, m) in [
        (edge - 1, edge),
        (edge + 1, edge + 1),
        (5 * edge / 2, edge + 1),
        (edge + 1, 2 * edge),
    ]
    .into_iter()
    .take(if edge > 9999 { 2 } else { 4 })
    {
        for ((q, _), (d, _)) in three(&mut operands, n)
            .into_iter()
            .zip(three(&mut operands, m))
        {
            for remainder in [BigUint::ZERO, &d - 1] {
                assert!(
                    (&q * &d + &remainder).div_rem(&d) == Some((q.clone(), remainder)),
                    "{n} by {m} limbs"
                );
            }
        }
    }
}

#[test]
fn text() {
    let mut operands = Operands::new(32);
    for (len, radix) in (22..27)
        .chain(45..50)
        .chain(93..98)
        .chain([191, 1000, 4100])
        .zip([10, 10, 7, 36, 16].into_iter().cycle())
        .chain([(3000, 10)])
    {
        let power = num_bigint::BigUint::from(radix)
            .pow((64.0 * len as f64 / f64::from(radix).log2()) as u32);
        for (a, x) in three(&mut operands, len)
            .into_iter()
            .chain([pair(&power - 1u8), pair(power)])
        {
            let text = x.to_str_radix(radix);
            assert!(
                a.to_str_radix(radix).unwrap() == text
                    && BigUint::from_str_radix(&text, radix) == Ok(a),
                "{len} limbs in base {radix}"
            );
        }
    }
}

#[test]
fn greatest_common_divisors() {
    let mut operands = Operands::new(33);
    for len in [47, 49, 97, 191, 193, 400] {
        // Neighbours in Fibonacci's sequence take the most steps of all.
        let fibonacci = (0..92 * len).fold(
            (num_bigint::BigUint::ZERO, num_bigint::BigUint::from(1u8)),
            |(a, b), _| (&a + &b, a),
        );
        let firsts = three(&mut operands, len)
            .into_iter()
            .chain([pair(fibonacci.0)]);
        for ((a, x), (b, y)) in firsts.zip(
            three(&mut operands, len - len % 3)
                .into_iter()
                .chain([pair(fibonacci.1)]),
        ) {
            let shared = operands.short(len / 2).0 + 1;
            let (a, b, gcd) = (
                BigInt::from(a * &shared),
                BigInt::from(b * &shared),
                ours(&x.gcd(&y)) * shared,
            );
            let bezout = a.extended_gcd(&b);
            assert!(
                a.magnitude().gcd(b.magnitude()) == gcd
                    && bezout.gcd == gcd
                    && a * bezout.x + b * bezout.y == gcd.into(),
                "{len} limbs"
            );
        }
    }
    // gcd(2ᵃ − 1, 2ᵇ − 1) = 2^gcd(a, b) − 1, by way of very long quotients.
    let ones = |bits| (BigUint::one() << bits) - 1;
    assert!(ones(1009 * 233).gcd(&ones(1009 * 144)) == ones(1009));
}

#[test]
fn powers_by_a_long_modulus() {
    let (mut operands, edge) = (Operands::new(34), transform_threshold());
    for (m, oracle) in [edge - 1, edge + 1]
        .into_iter()
        .flat_map(|len| three(&mut operands, len))
    {
        let (a, x) = Operands::new(35).number(edge + 2);
        assert!(
            Modulus::new(&m, Reduction::Auto)
                .unwrap()
                .pow(&a, &11u8.into())
                == ours(&(x.pow(11) % &oracle))
        );
    }
}

/// Odd moduli from 120 limbs up to the transforms have a ring of their own, whose length is a multiple of 8.
#[test]
fn powers_by_a_middling_modulus() {
    let mut operands = Operands::new(36);
    for len in [119, 120, 121, 128, 135, 192, 223] {
        let short_top = (num_bigint::BigUint::from(1u8) << (64 * len)) + 1u8;
        for (_, even_or_odd) in three(&mut operands, len)
            .into_iter()
            .chain([pair(short_top)])
        {
            let (m, oracle) = pair(even_or_odd | num_bigint::BigUint::from(1u8));
            let modulus = Modulus::new(&m, Reduction::Auto).unwrap();
            let edges = [0u8.into(), 1u8.into(), 2u8.into(), &oracle - 1u8].map(pair);
            for (a, x) in edges.into_iter().chain(three(&mut operands, len)) {
                let expected = x.modpow(&0x1d_b7a5u32.into(), &oracle);
                assert!(
                    modulus.pow(&a, &0x1d_b7a5u32.into()) == ours(&expected),
                    "{len} limbs"
                );
            }
        }
    }
    // A product that is a multiple of the modulus.
    let (p, q) = (
        (BigUint::one() << 4096) - BigUint::one(),
        (BigUint::one() << 4096) + BigUint::one(),
    );
    assert!(
        Modulus::new(&(&p * &q), Reduction::Auto)
            .unwrap()
            .mul(&p, &q)
            .is_zero()
    );
}

#[test]
fn factorials() {
    let mut expected = num_bigint::BigUint::from(1u8);
    for n in 0..3000u32 {
        expected *= n.max(1);
        assert!(
            n > 70 && n % 97 != 0 || BigUint::factorial(n) == ours(&expected),
            "{n}!"
        );
    }
}
