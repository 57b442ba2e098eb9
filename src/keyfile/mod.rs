//! Keys to and from the files that other tools read and write.
//!
//! A file is recognised by its content, whatever its name, label, line breaks or text encoding. Reading
//! has three stages. A file in one known format is parsed. Anything else is searched for keys in their
//! wrappings. Each key that either stage meets becomes an [`Entry`], and a policy then chooses among those.
//! Nothing is decrypted or validated until it may be chosen.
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

// The stages are in these files:
//
// 1. `parse.rs` reads the known formats, with the parsers in `formats/`.
// 2. `recognise.rs` lends the same parsers to the search, and `leftover.rs` picks out what they leave.
//    `contents.rs` has the results of both stages.
// 3. The policies: `listing.rs` numbers the entries, `selection.rs` and `choice.rs` take one key,
//    `declared.rs` and `recipients.rs` take the keys of a set, and `stream.rs` gives an audit everything.
//
// Writing is in `write/`. For a conversion, `attributes.rs` lists what else an input holds, and `conversion.rs`
// decides what the output keeps.

pub(crate) mod algorithm;
#[cfg(feature = "cli")]
mod attributes;
mod cause;
pub(crate) mod certificate;
#[cfg(feature = "cli")]
mod chain;
mod choice;
mod components;
mod contents;
#[cfg(feature = "cli")]
mod conversion;
mod cost;
#[cfg(feature = "cli")]
mod declared;
pub(crate) mod distinguished_name;
mod encryption;
mod entry;
mod error;
mod fingerprint;
mod formats;
mod jwk_member;
mod key;
mod key_file;
mod leftover;
mod listing;
mod parse;
mod purpose;
mod reader;
#[cfg(feature = "cli")]
mod recipients;
mod recognise;
mod selection;
#[cfg(feature = "cli")]
pub(crate) mod stream;
#[cfg(all(test, feature = "cli"))]
pub(crate) mod tests;
mod warning;
mod writer;

pub use entry::{Entry, EntryKind};
pub use error::Error;
pub use fingerprint::Fingerprints;
pub use key::{Format, Key};
pub use key_file::KeyFile;
pub use reader::Reader;
pub use writer::Writer;

#[cfg(feature = "cli")]
pub(crate) use {
    attributes::Attribute,
    cause::{Cause, ForeignFormat, Unwritable},
    certificate::{AlternativeName, Certificate},
    chain::Chain,
    conversion::{Conversion, Destination},
    leftover::{Leftover, LooseNumber, Naming, Radix},
    listing::{Listing, Refusal},
    purpose::{Job, Objection, Purpose},
    warning::Warning,
};

/// The writers in `formats/` that other modules call without going through [`Writer`].
#[cfg(feature = "cli")]
pub(crate) mod write {
    pub(crate) mod asn1 {
        pub(crate) use crate::keyfile::formats::pkcs1::encode_public as pkcs1_public;
        pub(crate) use crate::keyfile::formats::pkcs8::encode_public as spki;
    }

    pub(crate) mod pkcs12 {
        pub(crate) use crate::keyfile::formats::pkcs12::{Archive, Profile};
    }
}
