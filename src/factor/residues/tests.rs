use super::{Limbs, OneWord, Residues, TwoWords, Vector};
use crate::num::BigUint;
use crate::testing::{Operands, oracle};

/// Follows x, y → (x + y)(x − y), (x − y)² in every lane, beside the oracle.
fn check<R: Residues>(mut ring: R, n: &BigUint, value: impl Fn(&R, &R::Element, usize) -> BigUint) {
    let m = oracle(n.limbs());
    let values = |ring: &R, x: &R::Element| -> Vec<_> {
        (0..ring.lanes())
            .map(|lane| oracle(value(ring, x, lane).limbs()) % &m)
            .collect()
    };
    let (mut x, mut y) = (
        ring.element(|lane| u64::MAX - lane as u64),
        ring.element(|lane| lane as u64 + 2),
    );
    let (mut sum, mut difference, one) = (x.clone(), x.clone(), ring.element(|_| 1));
    ring.square(&mut sum, &one);
    let unit = values(&ring, &sum).remove(0);
    assert!(
        (1..=n.bits() + 300).any(|bits| (&unit << bits) % &m == 1u8.into()),
        "1/R for {n}"
    );
    for _ in 0..20 {
        let before = values(&ring, &x).into_iter().zip(values(&ring, &y));
        ring.add(&mut sum, &x, &y);
        ring.sub(&mut difference, &x, &y);
        ring.mul(&mut x, &sum, &difference);
        ring.square(&mut y, &difference);
        for ((a, b), after) in before.zip(values(&ring, &x).into_iter().zip(values(&ring, &y))) {
            let (sum, difference) = (&a + &b, a + &m - b);
            assert_eq!(
                after,
                (
                    sum * &difference * &unit % &m,
                    difference.pow(2) * &unit % &m
                ),
                "{n}"
            );
        }
    }
}

#[test]
fn every_arithmetic_agrees_with_the_oracle_at_the_edges_of_its_lengths() {
    let mut operands = Operands::new(16);
    let edges = (2..=21).flat_map(|digits| {
        [
            28 * digits - 4,
            47 * digits - 4,
            52 * digits - 4,
            64 * (digits / 2),
        ]
    });
    for bits in edges.flat_map(|bits| [bits, bits + 1]) {
        let random = BigUint::from_limbs(operands.limbs(20)).low_bits(bits)
            | BigUint::one() << (bits - 1)
            | 1;
        for n in [random, (BigUint::one() << bits) - 1] {
            check(Limbs::new(&n), &n, |_, x, _| BigUint::from_limbs(&x[..]));
            Vector::new(&n)
                .into_iter()
                .for_each(|ring| check(ring, &n, Vector::value));
            u64::try_from(&n)
                .into_iter()
                .for_each(|word| check(OneWord::new(word), &n, |_, &x, _| x.into()));
            u128::try_from(&n)
                .into_iter()
                .for_each(|two| check(TwoWords::new(two), &n, |_, &x, _| x.into()));
        }
    }
}
