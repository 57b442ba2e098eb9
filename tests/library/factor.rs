//! Tests of `Factorizer`, at sizes on each side of every change of method.
//!
//! Each test multiplies primes that it knows, so the expected factors are the inputs.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::time::Duration;

use totient::BigUint;
use totient::factor::Factorizer;
use totient::prime::{PrimeGenerator, next_prime};

use crate::operands::{Operands, rng};
use crate::pairs::power_of_two;

/// Generates a prime of `bits` bits from `seed`.
fn prime(bits: u64, seed: u64) -> BigUint {
    PrimeGenerator::new(bits).generate(&mut rng(seed)).unwrap()
}

/// Multiplies `powers`, each a prime with its exponent, and checks the factors of the product.
#[track_caller]
fn check_product(powers: impl IntoIterator<Item = (BigUint, u32)>) {
    // A prime may be listed twice, and the factorizer returns the primes in ascending order.
    let mut n = BigUint::one();
    let mut exponents = BTreeMap::new();
    for (prime, exponent) in powers {
        n *= prime.pow(exponent);
        *exponents.entry(prime).or_insert(0) += u64::from(exponent);
    }
    let expected = Vec::from_iter(exponents);

    // The number of threads varies with the case. The timeout ends an endless search.
    let threads = NonZeroUsize::new(1 + n.count_ones() as usize % 3).unwrap();
    let factors = Factorizer::default()
        .threads(threads)
        .timeout(Duration::from_secs(100))
        .factor(&n)
        .unwrap();

    assert_eq!(factors.primes(), expected, "{n}");
    assert_eq!(factors.unfactored(), [], "{n}");
}

/// Checks a product of seeded primes. `shape` gives the bit length and the exponent of each prime.
#[track_caller]
fn check_shape(shape: &[(u64, u32)], seed: u64) {
    let mut powers = Vec::new();
    for (&(bits, exponent), prime_seed) in shape.iter().zip(1000 * seed..) {
        powers.push((prime(bits, prime_seed), exponent));
    }
    check_product(powers);
}

#[test]
fn zero_has_no_factorization() {
    assert_eq!(Factorizer::default().factor(&BigUint::ZERO), None);
}

#[test]
fn one_has_an_empty_factorization() {
    check_product([]);
}

/// The longest of these products are factored by the quadratic sieve.
#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn products_of_two_primes_are_factored_at_every_length() {
    for bits in (4..=132).chain([144, 160]) {
        let half = bits / 2;
        check_shape(&[(half, 1), (bits - half, 1)], bits);
    }
}

#[test]
fn powers_of_primes_of_one_length_are_factored() {
    let exponent_lists: [&[u32]; 7] = [&[2], &[3], &[35], &[1, 1, 1], &[2, 1], &[2, 2], &[6, 4]];
    for bits in [11, 12, 13, 16, 21, 22, 31, 32, 33, 42, 43] {
        for exponents in exponent_lists {
            let shape: Vec<_> = exponents.iter().map(|&exponent| (bits, exponent)).collect();
            check_shape(&shape, bits);
        }
    }
}

#[test]
fn a_power_of_a_long_prime_is_found_behind_small_factors() {
    for (bits, exponent) in [(64, 2), (65, 2), (100, 3), (300, 2), (200, 15)] {
        check_shape(&[(bits, exponent), (5, 2), (30, 1)], bits);
    }
}

#[test]
fn primes_around_the_bound_of_trial_division_are_found() {
    let primes = [4091u32, 4093, 4099, 4111, 4211, 4217, 4219, 4229].map(BigUint::from);
    for (start, p) in primes.iter().enumerate() {
        for exponent in 1..12 {
            check_product([(p.clone(), exponent)]);
        }
        for end in start..primes.len() {
            let run = &primes[start..=end];
            check_product(run.iter().map(|prime| (prime.clone(), 1)));
        }
        check_product([(p.clone(), 2), (prime(200, 1), 1)]);
    }
}

#[test]
fn random_products_of_short_primes_are_factored() {
    let mut operands = Operands::new(16);
    for seed in 0..120 {
        let mut shape = Vec::new();
        let count = 1 + operands.below(6);
        for _ in 0..count {
            let bits = 2 + operands.below(34) as u64;
            let exponent = if operands.below(5) < 3 { 1 } else { 2 };
            shape.push((bits, exponent));
        }

        // Every third product also has one long prime.
        if seed % 3 == 0 {
            let bits = 40 + operands.below(300) as u64;
            shape.push((bits, 1));
        }
        check_shape(&shape, seed);
    }
}

#[test]
fn small_factors_are_found_in_a_number_too_long_for_the_sieve() {
    check_shape(&[(40, 1), (600, 1)], 1);
    check_shape(&[(24, 1); 40], 2);
}

#[test]
fn close_factors_are_found_in_a_number_too_long_for_the_sieve() {
    let p = prime(512, 3);
    for distance_bits in [0, 200, 262] {
        let start = &p + power_of_two(distance_bits);
        let q = next_prime(&start, &mut rng(0)).unwrap();
        check_product([(q, 1), (p.clone(), 1)]);
    }
}

#[test]
fn a_factor_is_found_if_the_number_below_it_is_smooth() {
    // 27! + 1 is a prime of 29 digits. Pollard's p − 1 finds it at once, where the elliptic curve
    // method would take minutes.
    let p = BigUint::factorial(27) + 1;
    check_product([(p, 1), (prime(300, 4), 1)]);
}

#[test]
fn a_timeout_returns_the_factors_found_so_far() {
    let hard = prime(300, 1) * prime(310, 2);
    let n = hard.pow(2) * 12;

    let factors = Factorizer::default()
        .timeout(Duration::from_millis(50))
        .factor(&n)
        .unwrap();
    assert_eq!(factors.primes(), [(2u8.into(), 2), (3u8.into(), 1)]);
    assert_eq!(factors.unfactored(), [(hard, 2)]);
}
