//! Primality tests, and the generation of primes and coprimes.
//!
//! - [`Test`] runs a [`Method`] on a number of any size, and [`is_prime_u64`] is exact on a word.
//! - [`PrimeGenerator`] makes a random prime of a given length.
//! - [`next_prime`] and [`previous_prime`] find the primes on either side of a number.
//! - [`primes`] and [`primes_u64`] list the primes of a range.
//! - [`random_coprime`] and [`random_coprime_of_bits`] draw a number coprime to a given one.
//!
//! All of these treat their numbers as public. The primes of a key are made in constant time by
//! [`KeyGenerator`](crate::rsa::KeyGenerator).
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

// Testing public numbers:
//
// - `method` holds `Test`, which chooses among the tests and returns a `verdict`.
// - `probable_prime` defines the tests of Fermat, Solovay-Strassen and Miller-Rabin, and `powers`
//   runs many rounds of them at once.
// - `lucas` is the strong Lucas test, and `bpsw` is the Baillie-PSW test built on it.
// - `execution` shares a list among rings, threads and `lanes`, which test short numbers side by
//   side. `list` runs the default test on a long list, without evidence.
// - `word` has the exact test below 2⁶⁴, and the word arithmetic that `factor` shares.
//
// Finding primes:
//
// - `search` looks for random primes, those of RSA keys among them. It filters candidates with
//   `sieve` (trial division) and `rounds` (probable-prime tests). These three run on secrets, and
//   leak nothing about a prime that is kept.
// - `generate` holds `PrimeGenerator`, and `neighbour` finds the next and the previous prime.
// - `range` lists the primes of any range. `eratosthenes` gives the other algorithms their tables
// of   small primes, and `primorial` multiplies such primes.
//
// `coprime` draws coprimes, `sqrt` takes square roots modulo a prime, and `error` holds `Error`.

mod bpsw;
mod coprime;
mod eratosthenes;
mod error;
mod execution;
mod generate;
mod lanes;
#[cfg(feature = "cli")]
mod list;
mod lucas;
mod method;
mod neighbour;
mod powers;
#[cfg(feature = "cli")]
mod primorial;
mod probable_prime;
pub(crate) mod range;
pub(crate) mod rounds;
pub(crate) mod search;
mod sieve;
pub(crate) mod sqrt;
mod verdict;
pub(crate) mod word;

pub(crate) use bpsw::passes_bpsw;
pub use coprime::{random_coprime, random_coprime_of_bits};
pub(crate) use eratosthenes::{odd_primes, primes_in};
pub use error::Error;
pub use generate::PrimeGenerator;
#[cfg(feature = "cli")]
pub(crate) use list::NumberList;
pub(crate) use method::passes_default;
#[cfg(feature = "cli")]
pub(crate) use method::trial_factor;
pub use method::{Method, Test};
pub use neighbour::{next_prime, previous_prime};
#[cfg(feature = "cli")]
pub(crate) use primorial::{binomial, primorial};
pub use range::{Primes, PrimesU64, primes, primes_u64};
pub(crate) use sieve::small_factor;
pub use verdict::{Evidence, Verdict};
pub use word::is_prime_u64;
