//! The `--reduction` flag, which chooses between Barrett and Montgomery reduction.
//!
//! Both give the same results. Montgomery reduction needs an odd modulus.

use crate::modular::Reduction;

#[derive(Clone, Copy, clap::ValueEnum)]
enum ReductionName {
    Barrett,
    Montgomery,
}

#[derive(clap::Args)]
pub struct ReductionArgs {
    /// The modular reduction [default: montgomery for an odd modulus, else barrett]
    #[arg(long, value_name = "R", ignore_case = true)]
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
