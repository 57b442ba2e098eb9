//! Tests of Miller-Rabin and the Lucas test on lists, whose numbers are tested side by side.
//!
//! Expected values come from the textbook definitions, computed in `num-bigint`. Random numbers
//! nearly all fail at once, so the lists are rich in primes, pseudoprimes and long runs of bits.

use num_integer::Integer;
use num_traits::{One, Zero};
use totient::BigUint;
use totient::prime::{Method, Test, primes};

use crate::operands::rng;
use crate::pairs::{OracleInt, OracleUint, ours, power_of_two};

/// Lengths on both sides of those at which a kernel changes its layout.
const BITS: [u64; 19] = [
    65, 100, 101, 112, 113, 128, 141, 142, 192, 199, 256, 257, 258, 287, 344, 345, 518, 866, 1040,
];

/// Composites above 2⁶⁴ that pass Miller-Rabin to base 2: a Fermat number, Mersenne numbers, and
/// the least that pass to the first 12 and 13 primes (OEIS A014233).
fn strong_pseudoprimes() -> Vec<BigUint> {
    let mut numbers = vec![power_of_two(64) + 1, power_of_two(128) + 1];
    numbers.extend([67, 101, 137, 257].map(|p| power_of_two(p) - 1));
    numbers.push(318_665_857_834_031_151_167_461u128.into());
    numbers.push(3_317_044_064_679_887_385_961_981u128.into());
    numbers
}

/// Products of twin primes, many of which pass the strong Lucas test.
fn twin_products() -> Vec<BigUint> {
    let primes: Vec<_> = primes(power_of_two(40)..).take(1500).collect();
    let twins = primes.windows(2).filter(|pair| &pair[0] + 2 == pair[1]);
    twins.map(|pair| &pair[0] * &pair[1]).collect()
}

fn odd_numbers_of(bits: u64) -> Vec<BigUint> {
    let top = power_of_two(bits);
    let half = power_of_two(bits - 1);
    let mut numbers = vec![&top - 1, &half + 1];
    for k in [1, 3, 5] {
        let step = power_of_two(bits - 4) * k;
        numbers.extend([&half + &step + 1, &half + &step - 1]);
    }

    // Long primes are slow to find in a test build.
    let prime_count = if bits < 400 { 5 } else { 1 };
    numbers.extend(primes(&half + (&half >> 1)..).take(prime_count));
    numbers.extend(primes(&top - 3 * bits..top).take(prime_count));
    numbers
}

fn in_oracle(n: &BigUint) -> OracleUint {
    OracleUint::from_bytes_le(&n.to_le_bytes())
}

fn passes_miller_rabin(n: &OracleUint, base: &OracleUint) -> bool {
    let minus_one = n - 1u8;
    let s = minus_one.trailing_zeros().unwrap();
    let mut power = base.modpow(&(&minus_one >> s), n);
    if power.is_one() {
        return true;
    }
    for _ in 0..s {
        if power == minus_one {
            return true;
        }
        power = &power * &power % n;
    }
    false
}

/// Computes the Jacobi symbol by the textbook's loop.
pub fn jacobi(a: &OracleInt, n: &OracleInt) -> i8 {
    let mut a = a.mod_floor(n);
    let mut n = n.clone();
    let mut sign = 1;
    while let Some(twos) = a.trailing_zeros() {
        a >>= twos;
        if twos % 2 == 1 && n.bit(1) != n.bit(2) {
            sign = -sign;
        }
        if a.bit(1) && n.bit(1) {
            sign = -sign;
        }
        (a, n) = (n % &a, a);
    }
    if n.is_one() { sign } else { 0 }
}

/// Runs the strong Lucas test on a number that is not a square.
fn passes_lucas(n: &OracleInt) -> bool {
    let mut candidates = (5i64..).step_by(2).map(|d| if d % 4 == 1 { d } else { -d });
    let discriminant = candidates.find(|&d| jacobi(&d.into(), n) != 1).unwrap();
    if jacobi(&discriminant.into(), n) == 0 {
        return false;
    }
    let q = (1 - discriminant) / 4;
    let n_plus_1: OracleInt = n + 1;
    let s = n_plus_1.trailing_zeros().unwrap();
    let d = &n_plus_1 >> s;

    // Hold U(k) and U(k+1). Then V(k) = 2U(k+1) − U(k).
    let double = |u: &OracleInt, next: &OracleInt| {
        let even: OracleInt = u * (next * 2 - u);
        let odd: OracleInt = next * next - u * u * q;
        (even % n, odd % n)
    };
    let mut u = OracleInt::zero();
    let mut next = OracleInt::one();
    for position in (0..d.bits()).rev() {
        (u, next) = double(&u, &next);
        if d.bit(position) {
            (u, next) = (next.clone(), (next - u * q) % n);
        }
    }
    if u.is_zero() {
        return true;
    }
    for _ in 0..s {
        let v: OracleInt = &next * 2 - &u;
        if v.is_multiple_of(n) {
            return true;
        }
        (u, next) = double(&u, &next);
    }
    false
}

/// Checks `test` on the list against `definition`, and returns how many numbers pass.
fn check(test: &Test, numbers: &[BigUint], definition: impl Fn(OracleUint) -> bool) -> usize {
    let verdicts = test.run_all(numbers, &mut rng(1)).unwrap();
    for (n, verdict) in numbers.iter().zip(&verdicts) {
        assert_eq!(
            verdict.passed(),
            definition(in_oracle(n)),
            "{n} in {test:?}"
        );
    }
    verdicts.iter().filter(|verdict| verdict.passed()).count()
}

fn check_miller_rabin(numbers: &[BigUint], bases: &[OracleUint]) -> usize {
    let test = Test::new(Method::MillerRabin).bases(bases.iter().map(ours).collect());
    check(&test, numbers, |n| {
        bases.iter().all(|base| passes_miller_rabin(&n, base))
    })
}

fn check_lucas(numbers: &[BigUint]) -> usize {
    check(&Test::new(Method::Lucas), numbers, |n| {
        n.sqrt().pow(2) != n && passes_lucas(&n.into())
    })
}

#[test]
fn both_tests_follow_their_definitions_at_every_length() {
    let long_base = OracleUint::from(3u8).pow(700);
    for bits in BITS {
        let numbers = odd_numbers_of(bits);
        assert!(check_miller_rabin(&numbers, &[2u8.into()]) > 0);
        assert!(check_miller_rabin(&numbers, std::slice::from_ref(&long_base)) > 0);
        assert!(check_lucas(&numbers) > 0);
    }
}

#[test]
fn pseudoprimes_pass_their_own_test_and_no_other() {
    let strong = strong_pseudoprimes();
    assert_eq!(check_miller_rabin(&strong, &[2u8.into()]), strong.len());
    assert_eq!(check_lucas(&strong), 0);

    // Eight rounds on one number fill the lanes. The last base is the first witness.
    let bases = [2u8, 3, 5, 7, 11, 13, 37, 41].map(OracleUint::from);
    for (n, passes) in strong[6..].iter().zip([0, 1]) {
        assert_eq!(check_miller_rabin(std::slice::from_ref(n), &bases), passes);
    }

    let twins = twin_products();
    assert!(check_lucas(&twins) > 5);
    assert_eq!(check(&Test::new(Method::Bpsw), &twins, |_| false), 0);
}
