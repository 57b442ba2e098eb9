//! How the work is followed, and stopped.

use std::time::{Duration, Instant};

use super::factorization::Factorization;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stage {
    Dividing,
    Testing,
    /// Rho and Fermat.
    Quick,
    PMinus1,
    /// Curves that suit factors of so many digits.
    Curves {
        digits: u32,
        started: u64,
        total: u64,
    },
    /// With the time left, once there is enough to judge by.
    Sieving {
        percent: u32,
        left: Option<Duration>,
    },
    Solving,
}

pub(crate) trait Watch: Sync {
    /// Called often, from every thread. Returns whether to go on.
    fn proceed(&self, stage: Stage) -> bool;

    /// Work on another part begins. `known` makes what has been found until now.
    fn turn_to(&self, _known: &dyn Fn() -> Factorization) {}

    /// A composite of this many bits has withstood the quick methods, and is too long for the sieve.
    fn beyond_reach(&self, _bits: u64) {}
}

/// Goes on until then, if there is one.
pub(crate) struct Deadline(pub(crate) Option<Instant>);

impl Watch for Deadline {
    fn proceed(&self, _: Stage) -> bool {
        self.0.is_none_or(|deadline| Instant::now() < deadline)
    }
}
