//! Keys to and from the files that other tools read and write.
//!
//! A file is recognised by its content, whatever its name, label, line breaks or text encoding. Reading
//! has three steps: its wrappings are taken off, each container in it becomes an [`Entry`], and one rule
//! chooses among those. Nothing is decrypted or validated until it is in the running.
//!
//! ```
//! use totient::keyfile::{Format, Key, Reader, Writer};
//! use totient::rsa::KeyGenerator;
//!
//! let mut rng = rand::rngs::SysRng;
//! let key = Key::Private(KeyGenerator::new(2048).generate(&mut rng)?);
//! let pem = Writer::new(Format::Pkcs8).write(&key, &mut rng)?;
//! assert!(pem.starts_with(b"-----BEGIN PRIVATE KEY-----"));
//!
//! let file = Reader::new().read(&pem)?;
//! assert_eq!(file.format, Format::Pkcs8);
//! assert_eq!(file.key.public_key(), key.public_key());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod algorithm;
pub(crate) mod ber;
pub(crate) mod certificate;
#[cfg(feature = "cli")]
mod chain;
mod choice;
mod container;
mod cost;
mod entry;
mod error;
mod fingerprint;
mod key;
mod listing;
mod lock;
mod parts;
mod purpose;
mod reader;
#[cfg(feature = "cli")]
mod recipients;
mod recognise;
#[cfg(feature = "cli")]
pub(crate) mod stream;
pub(crate) mod write;

pub use entry::{Entry, EntryKind};
pub use error::Error;
pub use fingerprint::Fingerprints;
pub use key::{Format, Key, KeyFile};
pub use reader::Reader;
pub use write::writer::Writer;

#[cfg(feature = "cli")]
pub(crate) use {
    certificate::Certificate,
    chain::Chain,
    choice::Refusal,
    container::{foreign, jwk::NOT_BASE64, numbers::ASSUMED_EXPONENT, numbers::NOT_PLAIN},
    cost::CROWDED,
    listing::Listing,
    purpose::{Job, Purpose},
};
