//! The limit on the work that one file can ask for.
//!
//! A file states the parameters of its own key derivation, so a hostile one could ask for days of
//! work. Each kind of derivation has a limit that takes a few seconds. A [`Cost`] is a fraction of
//! that limit, which lets different kinds be added up, and the [`Budget`] of a file is 1 in all.

use super::cause::Cause;
use super::error::Error;

const MAX_ITERATIONS: f64 = 10_000_000.0;
const MAX_BCRYPT_ROUNDS: f64 = 4096.0;
/// The limit on the product of scrypt's N, r and p.
const MAX_SCRYPT_WORK: f64 = (1 << 23) as f64;
/// The limit on the memory of Argon2 in KiB, times its passes. This is 8 GiB.
const MAX_ARGON2_WORK: f64 = (1 << 23) as f64;
/// The length in bytes of the largest modulus, which has 32768 bits.
const MAX_KEY_LEN: f64 = 4096.0;

/// The work that opening one entry takes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    /// The work as a fraction of the limit for its kind.
    fraction: f64,
    /// That limit in words, for [`Error::TooCostly`].
    limit: &'static str,
}

impl Cost {
    /// Returns the cost of PBKDF2, or of the iterated hashes of PKCS #5 and PKCS #12.
    pub(super) fn iterations(count: u64) -> Self {
        Self {
            fraction: count as f64 / MAX_ITERATIONS,
            limit: "10,000,000 iterations",
        }
    }

    /// Returns the cost of the bcrypt derivation in OpenSSH's format.
    pub(super) fn bcrypt(rounds: u32) -> Self {
        Self {
            fraction: f64::from(rounds) / MAX_BCRYPT_ROUNDS,
            limit: "4096 bcrypt rounds",
        }
    }

    /// Returns the cost of scrypt with the parameters N, r and p of RFC 7914.
    pub(super) fn scrypt(n: u64, r: u64, p: u64) -> Self {
        // An N below 128 saves no time, because the PBKDF2 inside scrypt then dominates.
        let work = n.max(128) as f64 * r as f64 * p as f64;
        Self {
            fraction: work / MAX_SCRYPT_WORK,
            limit: "2^23 for scrypt's N·r·p",
        }
    }

    /// Returns the cost of Argon2 with `passes` over this much memory.
    pub(super) fn argon2(kibibytes: u32, passes: u32) -> Self {
        // Counting at least eight passes also holds the memory to 1 GiB.
        let work = f64::from(kibibytes) * f64::from(passes.max(8));
        Self {
            fraction: work / MAX_ARGON2_WORK,
            limit: "1 GiB, and 8 GiB in all passes, for Argon2",
        }
    }

    /// Returns the cost of trying a private exponent without the primes, for a modulus of
    /// `key_len` bytes. That is an exponentiation, whose time is cubic in the length.
    pub(super) fn exponent_trial(key_len: usize) -> Self {
        Self {
            fraction: (key_len as f64).powi(3) / MAX_KEY_LEN.powi(3),
            limit: "one trial of the largest key",
        }
    }

    /// Refuses a cost that is over the limit by itself.
    pub(super) fn check_limit(self) -> Result<Self, Error> {
        if self.fraction > 1.0 {
            return Err(Error::TooCostly(self.limit));
        }
        Ok(self)
    }
}

/// The work that one file has asked for so far.
#[derive(Default)]
pub(super) struct Budget {
    /// The sum of the costs, from 0 to 1.
    consumed: f64,
}

impl Budget {
    /// Consumes all of `costs`. If they do not all fit in the budget, none is consumed.
    ///
    /// Each derivation also hashes the passphrase, so a very long one adds to every cost.
    pub(super) fn consume(
        &mut self,
        costs: impl IntoIterator<Item = Cost>,
        passphrase_len: usize,
    ) -> Result<(), Error> {
        /// Hashing one block of this many bytes counts as one iteration.
        const HASH_BLOCK_LEN: u64 = 64;
        let passphrase_cost = Cost::iterations(passphrase_len as u64 / HASH_BLOCK_LEN);

        let mut consumed = self.consumed;
        for cost in costs {
            cost.check_limit()?;
            consumed += cost.fraction + passphrase_cost.fraction;
            if consumed > 1.0 {
                return Err(Cause::TooManyDerivations.error());
            }
        }
        self.consumed = consumed;
        Ok(())
    }
}
