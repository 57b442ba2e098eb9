//! RSA, primality tests and big integers, on arithmetic of its own.
//!
//! - [`rsa`]: keys, encryption and signatures.
//! - [`keyfile`]: keys to and from the files that other tools read and write.
//! - [`envelope`]: data of any size, encrypted to RSA keys.
//! - [`prime`]: primality tests, and random primes.
//! - [`BigUint`], [`BigInt`], [`BigRational`] and [`Modulus`]: arithmetic on public values.
//!
//! Functions that need randomness take it as an argument: any [`rand_core::TryCryptoRng`], such as
//! `getrandom::SysRng`. The code has had no independent audit.

#[cfg(totient_audit)]
pub mod audit;
pub mod envelope;
mod kernel;
pub mod keyfile;
mod limbs;
mod modular;
mod num;
mod parallel;
pub mod prime;
mod random;
pub mod rsa;
mod secret;
#[cfg(test)]
mod testing;
mod text;

pub use modular::{Modulus, Reduction};
pub use num::{BigInt, BigRational, BigUint, ExtendedGcd, OutOfRange, ParseError};
pub use rand_core;
pub use random::RandomError;
pub use zeroize::Zeroizing;

/// `TOTIENT_KERNEL` is set to something that names no kernel. The portable one runs.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("TOTIENT_KERNEL is set to '{0}', which is none of {names}", names = kernel::Kernel::ALL.map(kernel::Kernel::name).join(", "))]
pub struct UnknownKernel(String);

/// The name of the set of inner loops that this process runs: the best that the CPU has, capped by
/// the environment variable `TOTIENT_KERNEL`.
///
/// # Errors
/// If that variable names no kernel.
pub fn kernel_name() -> Result<&'static str, UnknownKernel> {
    kernel::Kernel::cap().map(|_| kernel::Kernel::active().name()).map_err(UnknownKernel)
}
