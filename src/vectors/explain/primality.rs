//! Says which weaker tests a composite passes, for a module that took it for a prime.

use rand::rngs::SysRng;

use crate::num::BigUint;
use crate::prime::{Method, Test, primes_in};
use crate::vectors::outcome::Cause;

/// Primality testing in general.
const PRIMALITY_CLAUSE: &str = "FIPS 186-5, B.3";

/// The Miller-Rabin test as a whole.
const MILLER_RABIN_CLAUSE: &str = "FIPS 186-5, B.3.1";

/// The prime bases below this bound are tried.
const BASE_BOUND: u32 = 256;

/// Returns the cause for a module that took `number` for a prime, although it is not one.
pub fn wrongly_accepted(number: &BigUint) -> Cause {
    if number.bits() < 2 {
        return Cause::new(PRIMALITY_CLAUSE, "0 and 1 are not prime");
    }
    if !number.is_odd() {
        return Cause::new(PRIMALITY_CLAUSE, "the number is even");
    }

    let last_fooled_base = primes_in(2..BASE_BOUND)
        .take_while(|&base| passes(number, Method::MillerRabin, base))
        .last();
    if let Some(base) = last_fooled_base {
        let bases = match base {
            2 => "the base 2".to_owned(),
            _ => format!("every prime base up to {base}"),
        };
        let finding =
            format!("the number is a strong pseudoprime to {bases}, which random bases expose");
        return Cause::new("FIPS 186-5, B.3.1, step 4.1", finding);
    }

    let finding = if passes(number, Method::Fermat, 2) {
        "the number passes Fermat's test to the base 2, as a Carmichael number does, but fails \
         Miller-Rabin"
    } else if passes(number, Method::Lucas, 2) {
        "the number is a strong Lucas pseudoprime, but fails Miller-Rabin"
    } else {
        "the number is composite, and fails Miller-Rabin to the base 2"
    };
    Cause::new("FIPS 186-5, B.3.1, step 4.5", finding)
}

/// Returns the cause for a module that took `prime` for a composite.
pub fn wrongly_rejected(prime: &BigUint) -> Cause {
    // Step 4.5 squares once for each factor of 2 but the first, and some modules stop too early.
    let twos = (prime - 1).trailing_zeros().unwrap_or_default();
    let finding = match twos {
        0 | 1 => "the number is prime".to_owned(),
        _ => format!("the number is a prime p; in this case 2^{twos} divides p − 1"),
    };
    Cause::new(MILLER_RABIN_CLAUSE, finding)
}

/// Whether `number` passes one round of `method` to this base. Lucas's test takes no base.
fn passes(number: &BigUint, method: Method, base: u32) -> bool {
    let test = Test::new(method).bases(vec![base.into()]);
    let verdict = test
        .run(number, &mut SysRng)
        .expect("chosen bases need no randomness");
    verdict.passed()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_composite_is_described_by_the_tests_that_it_passes() {
        // The strong pseudoprimes are from OEIS A014233.
        for (number, words) in [
            (1u64, "not prime"),
            (4, "even"),
            (15, "fails Miller-Rabin to the base 2"),
            (561, "Carmichael"),
            (5459, "Lucas"),
            (2047, "strong pseudoprime to the base 2"),
            (3_215_031_751, "every prime base up to 7,"),
            (3_825_123_056_546_413_051, "every prime base up to 31,"),
        ] {
            let finding = wrongly_accepted(&number.into()).finding;
            assert!(finding.contains(words), "{number}: {finding}");
        }
    }
}
