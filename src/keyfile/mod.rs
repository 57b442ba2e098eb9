//! Keys to and from the files that other tools read and write.
//!
//! A file is recognised by its content, whatever its name, label, line breaks or text encoding.
//!
//! ```
//! use totient::keyfile::{Format, Key, Reader, Writer};
//! use totient::rsa::KeyGenerator;
//!
//! let mut rng = getrandom::SysRng;
//! let key = Key::Private(KeyGenerator::new(2048).generate(&mut rng)?);
//! let pem = Writer::new(Format::Pkcs8).write(&key, &mut rng)?;
//! assert!(pem.starts_with(b"-----BEGIN PRIVATE KEY-----"));
//!
//! let file = Reader::new().read(&pem)?;
//! assert_eq!(file.format, Format::Pkcs8);
//! assert_eq!(file.key.public_key(), key.public_key());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod algorithm;
mod asn1;
mod binary;
mod error;
mod fingerprint;
mod jwk;
mod key;
mod legacy;
mod pbes2;
mod pem;
mod reader;
mod ssh;
mod writer;
mod xml;

pub use error::Error;
pub use fingerprint::Fingerprints;
pub use key::{Format, Key, KeyFile};
pub use reader::Reader;
pub use writer::Writer;
