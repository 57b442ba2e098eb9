//! The values of `--method`, which chooses a primality test.
//!
//! They mirror [`Method`], so that the library's own type need not depend on clap.

use crate::prime::Method;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum MethodName {
    /// Runs trial division, Baillie-PSW and then Miller-Rabin. It is exact below 2^64, and is the
    /// best choice for most uses
    Auto,
    /// Runs the Miller-Rabin test. A composite passes each random round with a probability of at
    /// most 1/4
    MillerRabin,
    /// Runs Fermat's test, which is for study only. A Carmichael number passes on every base that
    /// is coprime to it
    Fermat,
    /// Runs the Solovay-Strassen test. A composite passes each random round with a probability of
    /// at most 1/2
    SolovayStrassen,
    /// Runs the strong Lucas test with Selfridge's parameters. Some composites pass, starting with
    /// 5459
    Lucas,
    /// Runs the Baillie-PSW test, which uses no randomness. No composite is known to pass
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
