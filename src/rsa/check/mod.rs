//! Tests a key for known weaknesses. Loading a key checks only that its parts agree.
//!
//! The tests of the public half each have a file, unless they take one line:
//! - `fermat`: two factors so close that Fermat's method finds them.
//! - `power`: a modulus that is a perfect power.
//! - `roca`: a modulus from Infineon's flawed RSALib.
//! - `wiener`: a private exponent so short that the public key shows it.
//!
//! The tests of the private half are in this file, and are constant time.

mod fermat;
mod power;
mod roca;
mod wiener;

use std::fmt;

use rand_core::TryCryptoRng;

use super::error::Error;
use super::private::PrivateKey;
use super::public::{MAX_EXPONENT_BITS, MIN_STRONG_BITS, MIN_STRONG_EXPONENT, PublicKey};
use crate::limbs::mask::Mask;
use crate::num::BigUint;
use crate::prime::{self, rounds};
use crate::random::Seed;
use crate::secret::Secret;

/// The modulus is tested for prime factors below this.
const SMALL_FACTOR_LIMIT: u64 = 1 << 16;

/// A weakness of a key, as [`PublicKey::check`] and [`PrivateKey::check`] report it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Finding {
    /// The modulus has fewer than 2048 bits.
    ShortModulus,
    /// The public exponent is below 65537.
    SmallExponent,
    /// The public exponent is above 2²⁵⁶, as it is when d was chosen to be small.
    LargeExponent,
    /// This prime, which is below 2¹⁶, divides the modulus.
    SmallFactor(u64),
    /// The modulus is prime.
    PrimeModulus,
    /// The modulus is a power of this degree.
    PerfectPower(u32),
    /// Two factors are near enough for Fermat's method, or nearer than FIPS 186-5 allows.
    ClosePrimes,
    /// The prime at this index of [`PrivateKey::primes`] is composite.
    CompositePrime(usize),
    /// The private exponent is shorter than half the modulus. If it is shorter than about a
    /// quarter, it can be computed from the public key.
    SmallPrivateExponent,
    /// The modulus has the form that Infineon's RSALib gave its keys, whose primes can be found
    /// (CVE-2017-15361).
    Roca,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ShortModulus => write!(f, "the modulus has fewer than 2048 bits"),
            Self::SmallExponent => write!(f, "the public exponent is below 65537"),
            Self::LargeExponent => write!(f, "the public exponent is above 2^256"),
            Self::SmallFactor(factor) => write!(f, "the modulus has the small factor {factor}"),
            Self::PrimeModulus => write!(f, "the modulus is prime"),
            Self::PerfectPower(degree) => {
                write!(f, "the modulus is a perfect power, of degree {degree}")
            }
            Self::ClosePrimes => write!(f, "the primes lie too close together"),
            Self::CompositePrime(0) => write!(f, "p is not prime"),
            Self::CompositePrime(1) => write!(f, "q is not prime"),
            Self::CompositePrime(index) => write!(f, "factor {} is not prime", index + 1),
            Self::SmallPrivateExponent => write!(f, "the private exponent is too small"),
            Self::Roca => write!(f, "the modulus has the ROCA fingerprint (CVE-2017-15361)"),
        }
    }
}

impl PublicKey {
    /// Returns every weakness that can be seen from the public key alone.
    pub fn check(&self) -> Vec<Finding> {
        self.check_given_primality(prime::passes_bpsw(self.modulus()))
    }

    /// Does what [`Self::check`] does, for a caller that has already tested whether the modulus is
    /// prime. That is the slowest test, and is faster on many keys at once.
    pub(crate) fn check_given_primality(&self, modulus_is_prime: bool) -> Vec<Finding> {
        let n = self.modulus();
        let e = self.exponent();

        let mut findings = Vec::new();
        if n.bits() < MIN_STRONG_BITS {
            findings.push(Finding::ShortModulus);
        }
        if *e < MIN_STRONG_EXPONENT.into() {
            findings.push(Finding::SmallExponent);
        }
        if e.bits() > MAX_EXPONENT_BITS {
            findings.push(Finding::LargeExponent);
        }
        if let Some(factor) = prime::small_factor(n, SMALL_FACTOR_LIMIT) {
            findings.push(Finding::SmallFactor(factor));
        }
        if modulus_is_prime {
            findings.push(Finding::PrimeModulus);
        }
        if let Some(degree) = power::least_degree(n) {
            findings.push(Finding::PerfectPower(degree));
        }
        if fermat::has_close_factors(n) {
            findings.push(Finding::ClosePrimes);
        }
        if roca::has_fingerprint(n) {
            findings.push(Finding::Roca);
        }
        if wiener::has_short_private_exponent(n, e) {
            findings.push(Finding::SmallPrivateExponent);
        }
        findings
    }
}

impl PrivateKey {
    /// Returns the findings of [`PublicKey::check`], and then those that need the private half:
    /// whether each prime is prime, how far apart the primes are, and the size of d.
    ///
    /// The tests of the private half are constant time. The relations between the parts of the key
    /// were checked when the key was made.
    ///
    /// # Errors
    /// [`Error::Random`].
    pub fn check<R: TryCryptoRng + ?Sized>(&self, rng: &mut R) -> Result<Vec<Finding>, Error> {
        let mut findings = self.public.check();
        for finding in self.check_secrets(rng)? {
            if !findings.contains(&finding) {
                findings.push(finding);
            }
        }
        Ok(findings)
    }

    /// Runs the tests of [`Self::check`] that need the private half.
    pub(crate) fn check_secrets<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
    ) -> Result<Vec<Finding>, Error> {
        const REASON: &str = "a finding of `check`";

        let mut stream = Seed::draw(rng)?.stream(0);
        let mut findings = Vec::new();

        // The key stores q before p. A key without primes has a single factor, which is n.
        if let [q, p, further @ ..] = &self.factors[..] {
            for (index, prime) in [p, q].into_iter().chain(further).enumerate() {
                if !rounds::lehmann(&prime.modulus, &mut stream) {
                    findings.push(Finding::CompositePrime(index));
                }
            }
        }

        // The standard's bound on the distance is for keys of exactly two primes.
        if let [q, p] = &self.factors[..] {
            let p = p.modulus.modulus().resized(self.d.width());
            let q = q.modulus.modulus().resized(self.d.width());
            if are_close(&p, &q, self.public.bits()).declassify(REASON) {
                findings.push(Finding::ClosePrimes);
            }
        }

        if self.has_small_private_exponent().declassify(REASON) {
            findings.push(Finding::SmallPrivateExponent);
        }
        Ok(findings)
    }

    /// Whether d ≤ 2^(bits/2), which FIPS 186-5 forbids (A.1.1, criterion 3).
    pub(super) fn has_small_private_exponent(&self) -> Mask {
        is_at_most_power_of_two(&self.d, self.public.bits().div_ceil(2))
    }
}

/// Whether |p − q| ≤ 2^(bits/2 − 100), which FIPS 186-5 forbids (A.1.3, step 5.5). The primes have
/// the same width, and `bits` is the length of the modulus.
pub(super) fn are_close(p: &Secret, q: &Secret, bits: u64) -> Mask {
    is_at_most_power_of_two(&p.abs_diff(q), bits.div_ceil(2) - 100)
}

/// Whether `value` ≤ 2^`exponent`.
fn is_at_most_power_of_two(value: &Secret, exponent: u64) -> Mask {
    let limit = (BigUint::one() << exponent) + 1;
    value.is_below(limit.limbs())
}
