//! Compares testing and generating primes with OpenSSL and GMP.

use std::num::NonZeroUsize;

use openssl::bn::{BigNum, BigNumContext};
use rand::rngs::SysRng;
use rug::Integer;
use rug::integer::Order;
use totient::prime::{Method, PrimeGenerator, Test};

use crate::race::{Contender, compare_means, compare_medians};

/// Runs the group `primes`.
pub fn run() {
    miller_rabin();
    safe_prime();
}

/// Times 64 rounds of the Miller-Rabin test on a prime of 2048 bits.
fn miller_rabin() {
    let prime = PrimeGenerator::new(2048).generate(&mut SysRng).unwrap();
    let test = Test::new(Method::MillerRabin).rounds(NonZeroUsize::new(64).unwrap());
    let totient = Contender::new("totient", || {
        let verdict = test.run(&prime, &mut SysRng).unwrap();
        assert!(verdict.passed());
    });

    let openssl_prime = BigNum::from_slice(&prime.to_be_bytes()).unwrap();
    let mut context = BigNumContext::new().unwrap();
    let openssl = Contender::new("OpenSSL", || {
        let trial_division = false;
        let is_prime = openssl_prime.is_prime_fasttest(64, &mut context, trial_division);
        assert!(is_prime.unwrap());
    });

    // GMP's own test replaces 24 of the rounds with Baillie-PSW, so GMP computes only the 64
    // modular powers. As in Miller-Rabin, the exponent is the odd part of n - 1.
    let n = Integer::from_digits(&prime.to_be_bytes(), Order::Msf);
    let trailing_zeros = Integer::from(&n - 1).find_one(0).unwrap();
    let exponent = Integer::from(&n >> trailing_zeros);
    let gmp = Contender::new("GMP", || {
        let mut powers = Vec::with_capacity(64);
        for round in 0..64u32 {
            // Any base will do, if it is about as long as n.
            let base = Integer::from(&n / (round + 3));
            powers.push(base.pow_mod(&exponent, &n).unwrap());
        }
        powers
    });

    let contenders = vec![totient, openssl, gmp];
    compare_medians("64 Miller-Rabin rounds 2048", 21, contenders);
}

/// Times the search for a safe prime of 1024 bits.
fn safe_prime() {
    let totient = Contender::new("totient", || {
        let generator = PrimeGenerator::new(1024).safe(true);
        generator.generate(&mut SysRng).unwrap()
    });
    let openssl = Contender::new("OpenSSL", || {
        let mut prime = BigNum::new().unwrap();
        let safe = true;
        prime.generate_prime(1024, safe, None, None).unwrap();
    });
    compare_means("safe prime 1024", 60, &[2, 1], vec![totient, openssl]);
}
