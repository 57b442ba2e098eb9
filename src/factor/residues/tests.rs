//! Compares each implementation of [`Residues`] with an independent big-integer library.

use super::{Residues, ScalarRing, VectorRing};
use crate::num::BigUint;
use crate::prime::word::montgomery::{Montgomery64, Montgomery128};
use crate::testing::{Operands, oracle};

/// Iterates x, y → (x + y)(x − y), (x − y)² in every lane of `ring`, and checks each step against
/// the oracle. `value` reads one lane of an element.
fn check<R: Residues>(mut ring: R, n: &BigUint, value: impl Fn(&R, &R::Element, usize) -> BigUint) {
    let modulus = oracle(n.limbs());
    let read = |ring: &R, x: &R::Element| -> Vec<_> {
        (0..ring.lanes())
            .map(|lane| oracle(value(ring, x, lane).limbs()) % &modulus)
            .collect()
    };

    // The Montgomery square of 1 is 1/R, where R must be a power of two.
    let one = ring.constant(1);
    let mut square = one.clone();
    ring.square(&mut square, &one);
    let r_inverse = read(&ring, &square).remove(0);
    assert!(
        (1..=n.bits() + 300).any(|bits| (&r_inverse << bits) % &modulus == 1u8.into()),
        "1/R for {n}"
    );

    let mut x = ring.element(|lane| u64::MAX - lane as u64);
    let mut y = ring.element(|lane| lane as u64 + 2);
    let mut sum = x.clone();
    let mut difference = x.clone();
    for _ in 0..20 {
        let mut expected_x = Vec::new();
        let mut expected_y = Vec::new();
        for (x, y) in read(&ring, &x).into_iter().zip(read(&ring, &y)) {
            let sum = &x + &y;
            let difference = x + &modulus - y;
            expected_x.push(sum * &difference * &r_inverse % &modulus);
            expected_y.push(difference.pow(2) * &r_inverse % &modulus);
        }

        ring.add(&mut sum, &x, &y);
        ring.sub(&mut difference, &x, &y);
        ring.mul(&mut x, &sum, &difference);
        ring.square(&mut y, &difference);
        assert_eq!(read(&ring, &x), expected_x, "{n}");
        assert_eq!(read(&ring, &y), expected_y, "{n}");
    }
}

/// Checks every arithmetic that can take `n` as its modulus.
fn check_every_arithmetic(n: &BigUint) {
    check(ScalarRing::new(n), n, |_, x, _| BigUint::from_limbs(&x[..]));
    if let Some(ring) = VectorRing::new(n) {
        check(ring, n, VectorRing::value);
    }
    if let Ok(word) = u64::try_from(n) {
        check(Montgomery64::new(word), n, |_, &x, _| x.into());
    }
    if let Ok(two_words) = u128::try_from(n) {
        check(Montgomery128::new(two_words), n, |_, &x, _| x.into());
    }
}

#[test]
fn every_arithmetic_agrees_with_the_oracle_at_the_edges_of_its_lengths() {
    let mut operands = Operands::new(16);
    for digits in 2..=21 {
        // The vector kernels have digits of 28, 47 or 52 bits, and keep 4 bits of headroom.
        let edges = [
            28 * digits - 4,
            47 * digits - 4,
            52 * digits - 4,
            64 * (digits / 2),
        ];
        for edge in edges {
            for bits in [edge, edge + 1] {
                let random = BigUint::from_limbs(operands.limbs(20)).low_bits(bits);
                let top_bit = BigUint::one() << (bits - 1);
                check_every_arithmetic(&(random | top_bit | 1));
                check_every_arithmetic(&((BigUint::one() << bits) - 1));
            }
        }
    }
}
