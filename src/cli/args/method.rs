//! The values of `--method`, which chooses a primality test.
//!
//! They mirror [`Method`], so that the library's own type need not depend on clap.

use crate::prime::Method;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum MethodName {
    Auto,
    MillerRabin,
    Fermat,
    SolovayStrassen,
    Lucas,
    Bpsw,
}

impl From<MethodName> for Method {
    fn from(name: MethodName) -> Self {
        match name {
            MethodName::Auto => Self::Auto,
            MethodName::MillerRabin => Self::MillerRabin,
            MethodName::Fermat => Self::Fermat,
            MethodName::SolovayStrassen => Self::SolovayStrassen,
            MethodName::Lucas => Self::Lucas,
            MethodName::Bpsw => Self::Bpsw,
        }
    }
}
