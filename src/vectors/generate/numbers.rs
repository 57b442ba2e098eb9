//! The questions of the mode `primality`: is this number prime?
//!
//! Any test tells a random composite from a prime. These composites are chosen to pass the weaker
//! tests: Fermat's, Miller-Rabin on fixed bases, and Lucas's alone. Each comes with a prime of the
//! same length, so that the length gives nothing away.

use serde_json::json;

use super::group::{Group, GroupMaker, hex_number};
use super::random::Random;
use crate::num::BigUint;
use crate::prime::{PrimeGenerator, passes_bpsw, primes_in, small_factor};

/// Composites that are the same for every seed.
const KNOWN_COMPOSITES: [u128; 25] = [
    // Carmichael numbers (OEIS A002997), which pass Fermat's test to every coprime base.
    561,
    1105,
    1729,
    252_601,
    // The least strong pseudoprimes to the first 1, 2, 3, … 13 prime bases (OEIS A014233).
    2047,
    1_373_653,
    25_326_001,
    3_215_031_751,
    2_152_302_898_747,
    3_474_749_660_383,
    341_550_071_728_321,
    3_825_123_056_546_413_051,
    318_665_857_834_031_151_167_461,
    3_317_044_064_679_887_385_961_981,
    // The least strong pseudoprime to the bases 2, 7 and 61, which suffice below 2³².
    4_759_123_141,
    // Strong pseudoprimes to the base 2 with special forms: two squares, and 2ᵏ ± 1.
    1093 * 1093,
    3511 * 3511,
    (1 << 32) + 1,
    (1 << 64) + 1,
    (1 << 67) - 1,
    // Strong Lucas pseudoprimes (OEIS A217255).
    5459,
    5777,
    10_877,
    // Products of twin primes that are strong Lucas pseudoprimes too, and outlast trial division.
    1_073_747_369 * 1_073_747_371,
    1_152_921_504_606_851_699 * 1_152_921_504_606_851_701,
];

/// The primes on either side of 2³² and 2⁶⁴, where a module may change its method, and 2¹²⁷ − 1.
const KNOWN_PRIMES: [u128; 5] = [
    (1 << 32) - 5,
    (1 << 32) + 15,
    (1 << 64) - 59,
    (1 << 64) + 13,
    (1 << 127) - 1,
];

/// Every number below this is asked about, since most modules treat the smallest ones apart.
const SMALL_BOUND: u8 = 10;

/// For each of these bounds, a composite is built that passes Miller-Rabin to every base below it.
const BASE_BOUNDS: [u32; 3] = [50, 100, 256];

/// The number of random bits in a composite that is built.
const RANDOM_BITS: u64 = 64;

/// Returns the maker of the one group, which has primes of the length for a key of `bits` bits.
pub fn primality_groups<'a>(bits: u64) -> Vec<GroupMaker<'a>> {
    vec![Box::new(move |random| group(bits / 2, random))]
}

fn group(prime_bits: u64, random: &mut Random) -> Group {
    let mut numbers: Vec<BigUint> = (0..SMALL_BOUND).map(BigUint::from).collect();
    numbers.extend(KNOWN_PRIMES.map(BigUint::from));
    // Miller-Rabin must square about 100 times before it meets −1.
    numbers.push(prime_after_multiple(&(BigUint::one() << 100), random));

    let mut composites = KNOWN_COMPOSITES.map(BigUint::from).to_vec();
    composites.extend(built_composites(prime_bits, random));
    for composite in composites {
        numbers.push(random_prime(composite.bits(), random));
        numbers.push(composite);
    }

    let tests = numbers
        .iter()
        .map(|number| json!({ "candidate": hex_number(number) }))
        .collect();
    Group::with_given_inputs(tests)
}

/// Builds composites that no table of known pseudoprimes has.
fn built_composites(prime_bits: u64, random: &mut Random) -> Vec<BigUint> {
    let half_bits = prime_bits / 2;
    let mut composites = vec![
        random_prime(half_bits, random) * random_prime(half_bits, random),
        random_prime(half_bits, random).pow(2),
        random_prime(prime_bits - 1, random) * 2,
        random_prime(prime_bits - 2, random) * 3,
        carmichael_number(random),
    ];
    for bound in BASE_BOUNDS {
        composites.push(strong_pseudoprime(bound, random));
    }
    composites
}

fn random_prime(bits: u64, random: &mut Random) -> BigUint {
    PrimeGenerator::new(bits)
        .generate(random.generator())
        .expect("there are primes of every length from 2 bits")
}

/// Returns a prime that is one more than a multiple of `step`.
fn prime_after_multiple(step: &BigUint, random: &mut Random) -> BigUint {
    product_of_related_primes(&[1], &BigUint::ZERO, step, random)
}

/// Builds a Carmichael number with no small factor, in Chernick's form (6k+1)(12k+1)(18k+1).
///
/// Here k is 1 modulo 4. So 6k + 1 is 7 modulo 8, and the order of 2 modulo that prime is odd. But
/// 12k + 1 is 5 modulo 8, and there the order is even. Miller-Rabin to the base 2 notices such a
/// difference, so this number fools only a Fermat test.
fn carmichael_number(random: &mut Random) -> BigUint {
    product_of_related_primes(&[1, 2, 3], &6u8.into(), &24u8.into(), random)
}

/// Builds a composite that passes Miller-Rabin to every base below `bound`, by Arnault's method.
///
/// The composite is n = (x + 1)(k₂·x + 1)(k₃·x + 1), with all three factors prime. The conditions
/// on x below make n a Carmichael number, and make each factor 3 modulo 8 and 1 modulo each odd
/// prime base. By quadratic reciprocity, a base a is then a square modulo all three factors or
/// modulo none. So a^((n − 1)/2) is 1 or −1 modulo n, which is all that Miller-Rabin asks when n is
/// 3 modulo 4. The number also passes for a quarter of all other bases, which is the most possible.
fn strong_pseudoprime(bound: u32, random: &mut Random) -> BigUint {
    // These are primes above every base, and are 1 modulo 4.
    const K2: u64 = 257;
    const K3: u64 = 269;
    debug_assert!(u64::from(bound) <= K2);

    // x is 2 modulo 8, and a multiple of each odd prime base.
    let mut modulus = BigUint::one();
    for base in primes_in(3..bound) {
        modulus *= u64::from(base);
    }
    let mut residue = BigUint::ZERO;
    let mut require = |divisor: u64, condition: &dyn Fn(u64) -> bool| {
        while !condition((&residue % BigUint::from(divisor)).low_word()) {
            residue = &residue + &modulus;
        }
        modulus = &modulus * divisor;
    };
    require(8, &|x| x == 2);

    // Korselt's criterion asks that k₂·x and k₃·x divide n − 1. Modulo k₂, (n − 1)/x is
    // k₃·x + k₃ + 1, and likewise modulo k₃.
    require(K2, &|x| (K3 * x + K3 + 1).is_multiple_of(K2));
    require(K3, &|x| (K2 * x + K2 + 1).is_multiple_of(K3));

    product_of_related_primes(&[1, K2, K3], &residue, &modulus, random)
}

/// Finds a random x that is `residue` modulo `modulus`, and for which k·x + 1 is prime for each k
/// in `multipliers`. Returns the product of those primes.
fn product_of_related_primes(
    multipliers: &[u64],
    residue: &BigUint,
    modulus: &BigUint,
    random: &mut Random,
) -> BigUint {
    /// How far trial division goes before the slower test.
    const TRIAL_LIMIT: u64 = 1 << 10;

    let start = BigUint::from_be_bytes(&random.bytes(RANDOM_BITS as usize / 8));
    let mut x = start * modulus + residue;
    loop {
        let factors: Vec<BigUint> = multipliers.iter().map(|&k| &x * k + 1).collect();
        let has_small_factor = |factor| small_factor(factor, TRIAL_LIMIT).is_some();
        if !factors.iter().any(has_small_factor) && factors.iter().all(passes_bpsw) {
            return factors
                .iter()
                .fold(BigUint::one(), |product, factor| product * factor);
        }
        x += modulus;
    }
}
