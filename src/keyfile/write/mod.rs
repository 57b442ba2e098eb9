//! Keys to bytes. What is read loosely is written strictly.

pub(crate) mod asn1;
mod dkim;
pub(super) mod jwk;
mod pbes2;
#[cfg(feature = "cli")]
pub(crate) mod pkcs12;
mod ssh;
pub(super) mod writer;
mod xml;
