//! RSA keys, encryption and signatures, by RFC 8017.
//!
//! ```
//! use totient::rsa::{Encryption, KeyGenerator, Signing};
//!
//! let mut rng = rand::rngs::SysRng;
//! let key = KeyGenerator::new(2048).generate(&mut rng)?;
//! let public = key.public_key();
//!
//! let signature = key.sign(Signing::default(), b"pay Bob 10", &mut rng)?;
//! assert!(public.verify(Signing::default(), b"pay Bob 10", &signature).is_ok());
//! assert!(public.verify(Signing::default(), b"pay Bob 99", &signature).is_err());
//!
//! let ciphertext = public.encrypt(&Encryption::default(), b"attack at dawn", &mut rng)?;
//! assert_eq!(*key.decrypt(&Encryption::default(), &ciphertext, &mut rng)?, b"attack at dawn");
//! # Ok::<(), totient::rsa::Error>(())
//! ```

#![deny(clippy::integer_division_remainder_used)]

#[cfg(any(feature = "cli", totient_taint))]
mod bare;
mod check;
mod crt;
mod derive;
mod encryption;
mod error;
mod generate;
mod hash;
mod oaep;
mod pkcs1_encryption;
mod pkcs1_signature;
mod private;
pub(crate) mod pss;
mod public;
mod raw;
mod recover_primes;
mod scheme;
mod signature;

pub use check::Finding;
pub(crate) use crt::Stated;
pub use error::Error;
pub use generate::KeyGenerator;
pub use hash::{Hash, Hasher};
pub use private::PrivateKey;
pub(crate) use public::MIN_STRONG_BITS;
pub use public::PublicKey;
pub use scheme::{Encryption, SaltLength, Signing, Usage};
