//! Weaknesses that loading a key does not look for.

mod fermat;
mod power;
mod roca;
mod wiener;

use std::fmt;

use rand_core::TryCryptoRng;

use super::error::Error;
use super::private::PrivateKey;
use super::public::PublicKey;
use crate::limbs::mask::Mask;
use crate::num::BigUint;
use crate::prime::{self, rounds};
use crate::random::Seed;
use crate::secret::Secret;

/// Something wrong with a key.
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
    /// The private exponent is shorter than half the modulus. Below about a quarter, the public key shows it.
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
            Self::CompositePrime(index @ ..2) => write!(f, "{} is not prime", ["p", "q"][*index]),
            Self::CompositePrime(index) => write!(f, "factor {} is not prime", index + 1),
            Self::SmallPrivateExponent => write!(f, "the private exponent is too small"),
            Self::Roca => write!(f, "the modulus has the ROCA fingerprint (CVE-2017-15361)"),
        }
    }
}

impl PublicKey {
    /// All that can be seen to be wrong with the key from its public half.
    pub fn check(&self) -> Vec<Finding> {
        self.check_knowing(prime::passes_bpsw(self.modulus()))
    }

    /// [`Self::check`] without its costliest part, which is cheaper for many keys at once.
    pub(crate) fn check_knowing(&self, modulus_is_prime: bool) -> Vec<Finding> {
        let (n, e) = (self.modulus(), self.exponent());
        let findings = [
            (n.bits() < 2048).then_some(Finding::ShortModulus),
            (*e < 65537u32.into()).then_some(Finding::SmallExponent),
            (e.bits() > 256).then_some(Finding::LargeExponent),
            prime::small_factor(n, 1 << 16).map(Finding::SmallFactor),
            modulus_is_prime.then_some(Finding::PrimeModulus),
            power::degree(n).map(Finding::PerfectPower),
            fermat::splits(n).then_some(Finding::ClosePrimes),
            roca::has_fingerprint(n).then_some(Finding::Roca),
            wiener::has_short_inverse(n, e).then_some(Finding::SmallPrivateExponent),
        ];
        findings.into_iter().flatten().collect()
    }
}

impl PrivateKey {
    /// [`PublicKey::check`], and in constant time the primality of each prime, their distance and the
    /// size of d. The relations between the parts were checked when the key was made.
    ///
    /// # Errors
    /// [`Error::Random`].
    pub fn check<R: TryCryptoRng + ?Sized>(&self, rng: &mut R) -> Result<Vec<Finding>, Error> {
        let (mut findings, mut secret) = (self.public.check(), self.check_secrets(rng)?);
        secret.retain(|finding| !findings.contains(finding));
        findings.append(&mut secret);
        Ok(findings)
    }

    /// The part of [`Self::check`] that needs the private half.
    pub(crate) fn check_secrets<R: TryCryptoRng + ?Sized>(
        &self,
        rng: &mut R,
    ) -> Result<Vec<Finding>, Error> {
        let (mut findings, mut stream) = (Vec::new(), Seed::draw(rng)?.stream(0));
        if let [q, p, others @ ..] = &self.factors[..] {
            let primes = [p, q].into_iter().chain(others).enumerate();
            findings.extend(
                primes
                    .filter(|(_, prime)| !rounds::lehmann(&prime.modulus, &mut stream))
                    .map(|(i, _)| Finding::CompositePrime(i)),
            );
            let [p, q] = [p, q].map(|prime| prime.modulus.modulus().resized(self.d.width()));
            let close = others.is_empty()
                && are_close(&p, &q, self.public.bits()).declassify("a finding of `check`");
            findings.extend(close.then_some(Finding::ClosePrimes));
        }
        findings.extend(
            self.has_small_exponent()
                .declassify("a finding of `check`")
                .then_some(Finding::SmallPrivateExponent),
        );
        Ok(findings)
    }

    /// FIPS 186-5, A.1.1, criterion 3.
    pub(super) fn has_small_exponent(&self) -> Mask {
        at_most(&self.d, self.public.bits().div_ceil(2))
    }
}

/// FIPS 186-5, A.1.3, step 5.5, for primes of the same width and a modulus of `bits` bits.
pub(super) fn are_close(p: &Secret, q: &Secret, bits: u64) -> Mask {
    at_most(&p.abs_diff(q), bits.div_ceil(2) - 100)
}

fn at_most(value: &Secret, power_of_two: u64) -> Mask {
    value.is_below(((BigUint::one() << power_of_two) + 1).limbs())
}
