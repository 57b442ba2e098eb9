//! The `--reduction` flag, which chooses between Barrett and Montgomery reduction.
//!
//! Both give the same results. Montgomery reduction needs an odd modulus.

use crate::modular::Reduction;

#[derive(Clone, Copy, clap::ValueEnum)]
enum ReductionName {
    /// Barrett reduction works with any modulus
    Barrett,
    /// Montgomery reduction needs an odd modulus
    Montgomery,
}

#[derive(clap::Args)]
pub struct ReductionArgs {
    /// Choose the algorithm for modular reduction [default: the faster one]
    ///
    /// The choice affects the speed but not the result. By default, totient uses montgomery for a
    /// modulus that is odd and not very long, and barrett for any other.
    #[arg(long, value_name = "ALGORITHM", ignore_case = true)]
    reduction: Option<ReductionName>,
}

impl ReductionArgs {
    /// Returns the chosen reduction. Without the flag, the library chooses by the modulus.
    pub fn reduction(&self) -> Reduction {
        match self.reduction {
            Some(ReductionName::Barrett) => Reduction::Barrett,
            Some(ReductionName::Montgomery) => Reduction::Montgomery,
            None => Reduction::Auto,
        }
    }
}
