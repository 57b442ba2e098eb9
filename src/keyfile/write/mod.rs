//! Keys to bytes. What is read loosely is written strictly.

pub(crate) mod asn1;
mod dkim;
pub(crate) mod encode;
pub(super) mod jwk;
mod pbes2;
pub(crate) mod pem;
#[cfg(feature = "cli")]
pub(crate) mod pkcs12;
mod ssh;
pub(super) mod writer;
mod xml;
