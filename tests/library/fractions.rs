//! `BigRational` against `num-rational` and the hardware's floats.

use num_traits::{Signed, ToPrimitive, Zero};
use totient::{BigInt, BigRational};

use crate::operands::Operands;

/// Shown as text, since the oracle may be built on another release of `num-bigint`.
fn fraction(operands: &mut Operands, limbs: usize) -> (BigRational, num_rational::BigRational) {
    let shared = BigInt::from(operands.word()) + 1;
    let (p, q) = (
        operands.signed(limbs).0 * &shared,
        operands.signed(limbs).0 * shared,
    );
    let q = if q.is_zero() { BigInt::one() } else { q };
    (
        BigRational::new(p.clone(), q.clone()).unwrap(),
        format!("{p}/{q}").parse().unwrap(),
    )
}

fn small(p: i64, q: i64) -> BigRational {
    BigRational::from(p) / q
}

#[test]
fn arithmetic_in_lowest_terms() {
    let mut operands = Operands::new(20);
    for _ in 0..1500 {
        let ((a, x), (b, y)) = (fraction(&mut operands, 4), fraction(&mut operands, 3));
        let ours = [
            &a + &b,
            &a - &b,
            &a * &b,
            &a - &a,
            -&a,
            a.abs(),
            a.pow(3),
            a.floor().into(),
            a.ceil().into(),
        ];
        let theirs = [
            &x + &y,
            &x - &y,
            &x * &y,
            Zero::zero(),
            -&x,
            x.abs(),
            x.pow(3),
            x.floor(),
            x.ceil(),
        ];
        assert_eq!(ours.map(|n| n.to_string()), theirs.map(|n| n.to_string()));
        assert_eq!(
            a.checked_div(&b).map(|n| n.to_string()),
            (!y.is_zero()).then(|| (&x / &y).to_string())
        );
        assert_eq!((a.cmp(&b), Some(a.to_f64())), (x.cmp(&y), x.to_f64()));
    }
    assert_eq!(BigRational::new(BigInt::one(), BigInt::ZERO), None);
}

#[test]
fn places_round_to_even() {
    // Eighths and the like are exact as floats, and Rust prints those with ties to even.
    for (p, places) in (-2100..2100).flat_map(|p| (0..8).map(move |places| (p, places))) {
        let expected = format!("{:.places$}", p as f64 / 1024.0);
        let expected = if expected.parse() == Ok(0.0) {
            expected.trim_start_matches('-')
        } else {
            &expected
        };
        assert_eq!(
            small(p, 1024).to_fixed(places as u32, 10).unwrap(),
            expected
        );
        assert_eq!(
            small(p, 4).round(),
            BigInt::from((p as f64 / 4.0).round_ties_even() as i64)
        );
    }
    assert_eq!(
        (
            small(1, 3).to_fixed(3, 16).unwrap(),
            small(1, 3).to_fixed(3, 1)
        ),
        ("0.555".into(), None)
    );
}

#[test]
fn floats_convert_exactly_and_round_correctly() {
    let mut operands = Operands::new(21);
    for _ in 0..4000 {
        let float = f64::from_bits(operands.word() >> (operands.below(2) * operands.below(64)));
        let ours = BigRational::from_f64(float);
        assert_eq!(
            ours.as_ref().map(|n| n.to_string()),
            num_rational::BigRational::from_float(float).map(|n| n.to_string())
        );
        assert!(ours.is_none_or(|n| n.to_f64() == float && n.to_f32() == float as f32));

        // Halfway between two neighbours, and a hair to each side. The hardware rounds the same.
        let single = f32::from_bits(
            (operands.word() >> 32) as u32 >> (operands.below(2) * operands.below(32)),
        );
        let halfway = f64::from(single).midpoint(if single == f32::MAX {
            2f64.powi(128)
        } else {
            single.next_up().into()
        });
        assert_eq!(
            BigRational::from_f32(single),
            BigRational::from_f64(single.into())
        );
        for near in [halfway.next_down(), halfway, halfway.next_up()] {
            assert!(
                BigRational::from_f64(near).is_none_or(|n| n.to_f32() == near as f32),
                "{near:e}"
            );
        }
    }
    let two = |exponent| BigRational::from(2).pow(exponent);
    let tiny = |p: i64| (BigRational::from(p) / two(1076)).to_f64().to_bits();
    assert_eq!([1, 2, 3, 6, 10, -1].map(tiny), [0, 0, 1, 2, 2, 1 << 63]);
    assert_eq!(
        [two(1024) - two(970) - 1, two(1024) - two(970), -two(9999)].map(|n| n.to_f64()),
        [f64::MAX, f64::INFINITY, f64::NEG_INFINITY]
    );
}

#[test]
fn the_floating_slash_finds_the_nearest_that_fits() {
    let mut operands = Operands::new(22);
    let length = |n: i64| 64 - u64::from(n.leading_zeros());
    for bits in 1..=9 {
        let pairs = (0..512).flat_map(|p| (1..512).map(move |q| (p, q)));
        let all: Vec<_> = pairs
            .filter(|&(p, q)| length(p) + length(q) <= bits)
            .map(|(p, q)| small(p, q))
            .collect();
        for _ in 0..30 {
            let [p, q] = [(); 2].map(|()| 1 + (operands.below(4000) >> operands.below(12)) as i64);
            let (x, found) = (small(p, q), small(p, q).approximate(bits).unwrap());
            assert!(
                all.contains(&found)
                    && all
                        .iter()
                        .all(|other| (other - &x).abs() >= (&found - &x).abs()),
                "{x} in {bits}"
            );
            assert_eq!((-x).approximate(bits), Some(-found));
        }
    }
    assert_eq!(small(1, 3).approximate(0), None);
}
