//! The limit on the work that one file can ask for.
//!
//! Each kind of derivation has a limit of a few seconds' work. A cost is a share of that limit, and all
//! the shares that a file spends must come to at most the whole.

use super::cause::Cause;
use super::error::Error;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    share: f64,
    limit: &'static str,
}

impl Cost {
    fn of(work: f64, most: f64, limit: &'static str) -> Self {
        Self {
            share: work / most,
            limit,
        }
    }

    /// PBKDF2, and the iterated hashes of PKCS #5 and PKCS #12.
    pub(super) fn iterations(count: u64) -> Self {
        Self::of(count as f64, 1e7, "10,000,000 iterations")
    }

    pub(super) fn bcrypt(rounds: u32) -> Self {
        Self::of(rounds.into(), 4096.0, "4096 bcrypt rounds")
    }

    /// Below 128, N saves no time: the PBKDF2 around it takes over.
    pub(super) fn scrypt(n: u64, r: u64, p: u64) -> Self {
        Self::of(
            n.max(128) as f64 * r as f64 * p as f64,
            (1 << 23).into(),
            "2^23 for scrypt's N·r·p",
        )
    }

    /// A pass counts as eight, which also holds the memory to 1 GiB.
    pub(super) fn argon2(kibibytes: u32, passes: u32) -> Self {
        Self::of(
            f64::from(kibibytes) * f64::from(passes.max(8)),
            (1 << 23).into(),
            "1 GiB, and 8 GiB in all passes, for Argon2",
        )
    }

    /// Trying a private exponent without primes, which is cubic in the size of the key.
    pub(super) fn trial(bytes: usize) -> Self {
        Self::of(
            (bytes as f64).powi(3),
            4096f64.powi(3),
            "one trial of the largest key",
        )
    }

    /// Refuses a cost that no file may ask for.
    pub(super) fn admit(self) -> Result<Self, Error> {
        if self.share > 1.0 {
            Err(Error::TooCostly(self.limit))
        } else {
            Ok(self)
        }
    }
}

/// The share of the limit that a file has spent.
#[derive(Default)]
pub(super) struct Budget(f64);

impl Budget {
    /// Pays for all of `costs`, or for none. Hashing a passphrase of `len` bytes is a cost of each.
    pub(super) fn spend(
        &mut self,
        costs: impl IntoIterator<Item = Cost>,
        len: usize,
    ) -> Result<(), Error> {
        let hashing = Cost::iterations(len as u64 / 64).share;
        let mut spent = self.0;
        for cost in costs {
            spent += cost.admit()?.share + hashing;
            if spent > 1.0 {
                return Err(Cause::TooManyDerivations.error());
            }
        }
        self.0 = spent;
        Ok(())
    }
}
