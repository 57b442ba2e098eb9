//! Primality tests, and the generation of primes and coprimes.
//!
//! Everything public here treats its numbers as public. The primes of a key are made in constant
//! time by [`KeyGenerator`](crate::rsa::KeyGenerator).
//!
//! ```
//! use totient::BigUint;
//! use totient::prime::{Method, Test, Verdict};
//!
//! let mut rng = rand::rngs::SysRng;
//! let mersenne = (BigUint::one() << 127) - 1;
//! assert_eq!(Test::default().run(&mersenne, &mut rng)?, Verdict::ProbablePrime);
//!
//! // 341 = 11·31 fools Fermat's test to base 2, and not the default.
//! let fermat = Test::new(Method::Fermat).bases(vec![2u32.into()]);
//! assert!(fermat.run(&341u32.into(), &mut rng)?.passed());
//! assert!(!Test::default().run(&341u32.into(), &mut rng)?.passed());
//! # Ok::<(), totient::RandomError>(())
//! ```

mod bpsw;
mod coprime;
mod error;
mod generate;
mod lucas;
mod method;
mod probable_prime;
mod neighbour;
mod powers;
#[cfg(feature = "cli")]
mod primorial;
mod eratosthenes;
pub(crate) mod rounds;
pub(crate) mod search;
mod sieve;
pub(crate) mod sqrt;
mod verdict;
mod word;

pub(crate) use bpsw::passes_bpsw;
pub use coprime::{random_coprime, random_coprime_of_bits};
pub use error::Error;
pub use generate::PrimeGenerator;
pub(crate) use method::passes_default;
pub use method::{Method, Test};
pub use neighbour::{next_prime, previous_prime};
#[cfg(feature = "cli")]
pub(crate) use primorial::{binomial, primorial};
pub(crate) use eratosthenes::primes_in;
pub(crate) use sieve::{odd_primes, small_factor};
pub use verdict::{Evidence, Verdict};
pub use word::is_prime_u64;
