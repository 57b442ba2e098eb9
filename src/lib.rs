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
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod envelope;
#[cfg(fuzzing)]
#[path = "../tests/fuzz/targets/mod.rs"]
pub mod fuzzing;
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

pub use kernel::{UnknownKernel, kernel_name};
pub use modular::{Modulus, Reduction};
pub use num::{BigInt, BigRational, BigUint, ExtendedGcd, OutOfRange, ParseError};
pub use rand_core;
pub use random::RandomError;
pub use zeroize::Zeroizing;
