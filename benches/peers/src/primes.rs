//! Testing and making primes.

use std::num::NonZeroUsize;

use openssl::bn::{BigNum, BigNumContext};
use rand::rngs::SysRng;
use rug::Integer;
use rug::integer::Order;
use totient::prime::{Method, PrimeGenerator, Test};

use crate::race::{contender, means, medians};

pub fn run() {
    let prime = PrimeGenerator::new(2048).generate(&mut SysRng).unwrap();
    let test = Test::new(Method::MillerRabin).rounds(NonZeroUsize::new(64).unwrap());
    let (openssl, mut context) = (
        BigNum::from_slice(&prime.to_be_bytes()).unwrap(),
        BigNumContext::new().unwrap(),
    );
    // GMP's own test swaps 24 of the rounds for Baillie-PSW, so it gets just the 64 powers here.
    let gmp = Integer::from_digits(&prime.to_be_bytes(), Order::Msf);
    let exponent = Integer::from(&gmp >> Integer::from(&gmp - 1).find_one(0).unwrap());
    let power = |i: u32| {
        Integer::from(&gmp / (i + 3))
            .pow_mod(&exponent, &gmp)
            .unwrap()
    };
    let contenders = vec![
        contender("totient", || {
            assert!(test.run(&prime, &mut SysRng).unwrap().passed())
        }),
        contender("OpenSSL", || {
            assert!(openssl.is_prime_fasttest(64, &mut context, false).unwrap())
        }),
        contender("GMP", || (0..64).map(power).collect::<Vec<_>>()),
    ];
    medians("64 Miller-Rabin rounds 2048", 21, contenders);

    let contenders = vec![
        contender("totient", || {
            PrimeGenerator::new(1024)
                .safe(true)
                .generate(&mut SysRng)
                .unwrap()
        }),
        contender("OpenSSL", || {
            BigNum::new()
                .unwrap()
                .generate_prime(1024, true, None, None)
                .unwrap()
        }),
    ];
    means("safe prime 1024", 60, &[2, 1], contenders);
}
