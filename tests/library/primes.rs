//! Tests of primality testing, and of generating primes and coprimes.
//!
//! Expected values come from trial division, from Fermat's test in `num-bigint`, and from published
//! lists such as those of the OEIS.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;

use totient::prime::{self, Error, Evidence, Method, PrimeGenerator, Test, Verdict};
use totient::{BigUint, Reduction};

use crate::operands::rng;
use crate::pairs::{OracleUint, power_of_two};

const ONE_THREAD: NonZeroUsize = NonZeroUsize::MIN;
const THREE_THREADS: NonZeroUsize = NonZeroUsize::new(3).unwrap();

/// Returns whether `n` is prime, by trial division.
pub fn is_prime_by_division(n: u64) -> bool {
    n >= 2 && (2..=n.isqrt()).all(|divisor| !n.is_multiple_of(divisor))
}

/// Returns whether `n` is prime, without the library's tests.
///
/// Above 32 bits this is Fermat's test to three bases, which is enough for random numbers.
fn is_prime_by_oracle(n: &BigUint) -> bool {
    if n.bits() <= 32 {
        return is_prime_by_division(n.try_into().unwrap());
    }

    let n = OracleUint::from_bytes_be(&n.to_be_bytes());
    let exponent = &n - 1u8;
    let bases = [2u8, 3, 5].map(OracleUint::from);
    bases
        .iter()
        .all(|base| base.modpow(&exponent, &n) == 1u8.into())
}

#[test]
fn words_are_judged_rightly_around_each_change_of_method() {
    for boundary in [1u64 << 20, 1031 * 1031, 1 << 32, 4_759_123_141, 1 << 40] {
        for n in boundary - 300..boundary + 300 {
            assert_eq!(prime::is_prime_u64(n), is_prime_by_division(n), "{n}");
        }
    }
}

#[test]
fn the_greatest_primes_of_one_word_are_the_known_ones() {
    // Each number is 2⁶⁴ − distance.
    let distances: Vec<u64> = (1..=200)
        .filter(|&distance| prime::is_prime_u64(0u64.wrapping_sub(distance)))
        .collect();
    assert_eq!(distances, [59, 83, 95, 179, 189]);
}

/// Checks that a factor in `verdict` is a proper factor of `n`, and that only a number of one word
/// is called prime with certainty.
fn check_evidence(n: &BigUint, verdict: &Verdict) {
    match verdict {
        Verdict::Composite(Evidence::Factor(factor)) => {
            assert!((n % factor).is_zero(), "{factor} does not divide {n}");
            assert!(
                factor < n && !factor.is_one(),
                "{factor} is a trivial factor"
            );
        }
        Verdict::Prime => assert!(n.bits() <= 64, "{n}"),
        _ => {}
    }
}

#[test]
fn every_method_finds_the_mersenne_primes_in_a_list_of_mixed_lengths() {
    const PRIME_EXPONENTS: [u64; 13] = [2, 3, 5, 7, 13, 17, 19, 31, 61, 89, 107, 127, 521];

    let mut numbers = Vec::new();
    let mut expected = Vec::new();
    for exponent in (0..130).chain(515..525).rev() {
        numbers.push(power_of_two(exponent) - 1);
        expected.push(PRIME_EXPONENTS.contains(&exponent));
    }

    for method in [
        Method::Auto,
        Method::MillerRabin,
        Method::Fermat,
        Method::SolovayStrassen,
        Method::Lucas,
        Method::Bpsw,
    ] {
        for (reduction, threads) in [
            (Reduction::Barrett, ONE_THREAD),
            (Reduction::Montgomery, THREE_THREADS),
        ] {
            let test = Test::new(method).reduction(reduction).threads(threads);
            let verdicts = test.run_all(&numbers, &mut rng(1)).unwrap();

            let passed: Vec<bool> = verdicts.iter().map(Verdict::passed).collect();
            assert_eq!(passed, expected, "{method:?}");
            for (n, verdict) in numbers.iter().zip(&verdicts) {
                check_evidence(n, verdict);
            }
        }
    }
}

#[test]
fn a_base_that_is_a_multiple_of_the_number_is_skipped() {
    let bases = [7u8, 14, 2].map(BigUint::from);
    let test = Test::new(Method::MillerRabin).bases(bases.into());
    let verdict = test.run(&7u8.into(), &mut rng(1));
    assert_eq!(verdict, Ok(Verdict::ProbablePrime));
}

#[test]
fn a_number_that_divides_every_base_gets_the_default_test() {
    let composite = (power_of_two(61) - 1) * (power_of_two(89) - 1);
    for method in [Method::Fermat, Method::SolovayStrassen, Method::MillerRabin] {
        let verdict_on = |n: BigUint| {
            let test = Test::new(method).bases(vec![n.clone(), &n * 3]);
            test.run(&n, &mut rng(1)).unwrap()
        };
        assert_eq!(verdict_on(7u8.into()), Verdict::Prime);
        assert_eq!(verdict_on(power_of_two(89) - 1), Verdict::ProbablePrime);
        for n in [9u8.into(), 10u8.into(), composite.clone()] {
            assert!(matches!(verdict_on(n), Verdict::Composite(_)));
        }
    }
}

#[test]
fn an_empty_list_of_bases_does_not_let_a_composite_pass() {
    let test = Test::new(Method::MillerRabin).bases(Vec::new());
    let verdict = test.run(&9u8.into(), &mut rng(1)).unwrap();
    assert!(!verdict.passed());
}

/// Generates a prime of `bits` bits, and returns it. The prime must have that length, and must be
/// the same when it is generated on three threads.
fn generate_and_check(bits: u64, safe: bool) -> BigUint {
    let generator = PrimeGenerator::new(bits).safe(safe);
    let p = generator.generate(&mut rng(bits)).unwrap();
    assert_eq!(p.bits(), bits, "{p}");
    assert!(is_prime_by_oracle(&p), "{p}");

    let in_parallel = generator.threads(THREE_THREADS).generate(&mut rng(bits));
    assert_eq!(in_parallel.as_ref(), Ok(&p));
    p
}

#[test]
fn primes_of_every_length_are_generated() {
    for bits in (2..=140).chain([511, 512, 1025]) {
        generate_and_check(bits, false);
    }
}

#[test]
fn safe_primes_of_every_length_are_generated() {
    for bits in (3..=70).chain([129, 300]) {
        let p = generate_and_check(bits, true);
        let half = &p >> 1;
        assert!(is_prime_by_oracle(&half), "{p}");
    }
}

#[test]
fn a_length_that_no_prime_has_is_an_error() {
    for generator in [PrimeGenerator::new(1), PrimeGenerator::new(2).safe(true)] {
        assert_eq!(generator.generate(&mut rng(1)), Err(Error::NoSuchNumber));
    }
}

/// Calls `draw` 200 times, and returns the different results in ascending order.
fn distinct_results(mut draw: impl FnMut() -> Result<BigUint, Error>) -> Vec<u8> {
    let mut results = BTreeSet::new();
    for _ in 0..200 {
        let number = draw().unwrap();
        results.insert(u8::try_from(&number).unwrap());
    }
    Vec::from_iter(results)
}

#[test]
fn every_small_prime_and_coprime_can_be_drawn() {
    let rng = &mut rng(2);

    let primes = distinct_results(|| PrimeGenerator::new(2).generate(rng));
    assert_eq!(primes, [2, 3]);
    let primes = distinct_results(|| PrimeGenerator::new(5).generate(rng));
    assert_eq!(primes, [17, 19, 23, 29, 31]);
    let safe_primes = distinct_results(|| PrimeGenerator::new(3).safe(true).generate(rng));
    assert_eq!(safe_primes, [5, 7]);

    let coprimes = distinct_results(|| prime::random_coprime(&30u8.into(), rng));
    assert_eq!(coprimes, [1, 7, 11, 13, 17, 19, 23, 29]);
    let coprimes = distinct_results(|| prime::random_coprime(&1u8.into(), rng));
    assert_eq!(coprimes, [1]);
    let coprimes = distinct_results(|| prime::random_coprime_of_bits(&6u8.into(), 4, rng));
    assert_eq!(coprimes, [11, 13]);
}

#[test]
fn a_length_that_no_coprime_has_is_an_error() {
    for (n, bits) in [(6u8, 2), (0, 80), (5, 0)] {
        let result = prime::random_coprime_of_bits(&n.into(), bits, &mut rng(2));
        assert_eq!(
            result,
            Err(Error::NoSuchNumber),
            "{bits} bits, coprime to {n}"
        );
    }
}

#[test]
fn the_primes_next_to_a_small_number_match_trial_division() {
    let rng = &mut rng(3);
    for n in 0..300u64 {
        let next = (n + 1..).find(|&m| is_prime_by_division(m)).unwrap();
        assert_eq!(prime::next_prime(&n.into(), rng), Ok(next.into()));

        let previous = (0..n).rfind(|&m| is_prime_by_division(m));
        let expected = previous.map(BigUint::from);
        assert_eq!(prime::previous_prime(&n.into(), rng), Ok(expected));
    }
}

#[test]
fn the_primes_next_to_a_power_of_two_are_the_known_ones() {
    let rng = &mut rng(3);

    // The distances to the next and to the previous prime are from OEIS A013597 and A013603.
    for (exponent, above, below) in [
        (64, 13, 59),
        (128, 51, 159),
        (256, 297, 189),
        (1024, 643, 105),
    ] {
        let power = power_of_two(exponent);
        assert_eq!(prime::next_prime(&power, rng), Ok(&power + above));
        assert_eq!(prime::previous_prime(&power, rng), Ok(Some(&power - below)));
    }
}

/// A power of 2 is computed by doubling where other bases need a product. This test reaches that
/// code with a modulus of over 120 limbs, which has its own implementation.
#[test]
fn a_prime_of_medium_length_passes_miller_rabin_to_base_two() {
    // 974! − 1 is a factorial prime (OEIS A002982).
    let p = BigUint::factorial(974) - BigUint::one();
    for reduction in [Reduction::Auto, Reduction::Montgomery] {
        let test = Test::new(Method::MillerRabin)
            .reduction(reduction)
            .bases(vec![2u8.into()]);
        assert!(test.run(&p, &mut rng(1)).unwrap().passed());
    }
}
