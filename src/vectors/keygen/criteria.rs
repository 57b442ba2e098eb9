//! What FIPS 186-4, B.3.1, asks of every key, however it was made.

use std::fmt::Display;

use super::method::{self, Method, RESIDUES, STARTS};
use super::provable::least_factor;
use crate::num::BigUint;
use crate::rsa::PrivateKey;
use crate::vectors::case::Case;
use crate::vectors::dialect::Dialect;
use crate::vectors::outcome::{Checked, Miss};

const PRIMES: [&str; 2] = ["p", "q"];

pub struct Criteria<'a> {
    case: &'a Case<'a>,
    /// Half as many as the modulus has.
    pub prime_bits: u64,
}

impl<'a> Criteria<'a> {
    pub fn of(case: &'a Case) -> Checked<Self> {
        let bits = if case.has("mod") {
            case.decimal("mod")?
        } else {
            case.key_part("n")?.bits()
        };
        if !(512..=32768).contains(&bits) {
            return Err(Miss::Skipped(format!(
                "a key of {bits} bits is outside the limit of 512 to 32768 bits"
            )));
        }
        Ok(Self {
            case,
            prime_bits: bits.div_ceil(2),
        })
    }

    /// Criteria 2(b) and 2(c).
    pub fn is_in_range(&self, prime: &BigUint) -> bool {
        prime.bits() == self.prime_bits && *prime > least_factor(self.prime_bits)
    }

    /// Criterion 2(d).
    pub fn are_apart(&self, p: &BigUint, q: &BigUint) -> bool {
        p.abs_diff(q) > BigUint::one() << (self.prime_bits - 100)
    }

    fn require(&self, holds: bool, name: &str, expected: impl Display) -> Checked {
        if holds {
            Ok(())
        } else {
            Err(self.case.failure(name, expected, "one that is not"))
        }
    }

    pub fn require_all(
        &self,
        method: Option<Method>,
        primes: [&BigUint; 2],
        key: &PrivateKey,
    ) -> Checked {
        let (case, bits) = (self.case, self.prime_bits);
        // X9.31 allows any odd exponent. Its keys alone have auxiliary primes and no method or lengths.
        let is_x931 =
            case.has("xP1") && !case.has("PrimeMethod") && method::lengths_field(case).is_none();
        let fits = (17..=256).contains(&key.public_key().exponent().bits());
        self.require(fits || is_x931, "e", "an exponent between 2^16 and 2^256")?; // 1(b)
        for (name, prime) in PRIMES.into_iter().zip(primes) {
            self.require(
                self.is_in_range(prime),
                name,
                format!("a prime between √2·2^{} and 2^{bits}", bits - 1),
            )?;
        }
        self.require(
            self.are_apart(primes[0], primes[1]),
            "q",
            format!("a prime over 2^{} away from p", bits - 100),
        )?;
        let d = BigUint::from_be_bytes(&key.private_exponent());
        self.require(d.bits() > bits, "d", format!("an exponent above 2^{bits}"))?; // 3(a)

        match method {
            None | Some(Method::Provable) => Ok(()),
            Some(Method::Probable) => self.require_residues(primes),
            Some(Method::ProbableOnProbable) if is_x931 => Ok(()),
            Some(method @ (Method::ProvableOnProvable | Method::ProbableOnProbable)) => {
                self.require_lengths(method)
            }
            Some(method @ Method::ProbableOnProvable) => self
                .require_residues(primes)
                .and(self.require_reach(primes))
                .and(self.require_lengths(method)),
        }
    }

    fn require_residues(&self, primes: [&BigUint; 2]) -> Checked {
        for (i, prime) in primes.into_iter().enumerate() {
            if let Some(residue) = method::residue(self.case, RESIDUES[i])? {
                self.require(
                    prime.low_word() % 8 == residue,
                    PRIMES[i],
                    format!("a prime that is {residue} modulo 8"),
                )?;
            }
        }
        Ok(())
    }

    /// Holds each prime to its start, even where the hash is not named. The search takes under 2¹⁹ steps,
    /// each of at most 8 times the product of the auxiliary primes.
    fn require_reach(&self, primes: [&BigUint; 2]) -> Checked {
        for (i, [first, second]) in method::lengths(self.case, self.prime_bits)?
            .into_iter()
            .enumerate()
        {
            let distance = primes[i].checked_sub(&self.case.key_part(STARTS[i][0])?);
            let is_near = distance.is_some_and(|distance| distance.bits() <= first + second + 22);
            self.require(
                is_near,
                PRIMES[i],
                format!("a prime that the search from {} can reach", STARTS[i][0]),
            )?;
        }
        Ok(())
    }

    /// A module that chooses its auxiliary primes must make them long: table B.1, and A.1 of FIPS 186-5.
    fn require_lengths(&self, method: Method) -> Checked {
        let field = method::lengths_field(self.case).unwrap_or("bitlens");
        if !self.case.is_judged(field) && !self.case.is_judged("xP1") {
            return Ok(());
        }
        let least = match self.prime_bits {
            ..1024 => 100,
            1024..1536 => 140,
            1536..2048 => 170,
            _ => 200,
        };
        let lengths = method::lengths(self.case, self.prime_bits)?.concat();
        self.require(
            lengths.iter().all(|&length| length > least),
            field,
            format!("a list of lengths above {least}"),
        )?;
        if method == Method::ProbableOnProbable {
            for (name, length) in STARTS.iter().flat_map(|names| &names[1..]).zip(lengths) {
                // CAVS, NIST's own tool, draws that many bits and does not set the top one.
                let bits = self.case.key_part(name)?.bits();
                let spare = if self.case.dialect == Dialect::Cavp {
                    32
                } else {
                    0
                };
                self.require(
                    (bits..=bits + spare).contains(&length),
                    name,
                    format!("a number of {length} bits"),
                )?;
            }
        }
        Ok(())
    }
}
