//! PKCS #12 archives (RFC 7292).

mod oids;
mod read;
#[cfg(feature = "cli")]
mod write;

pub(super) use read::read;
#[cfg(feature = "cli")]
pub(crate) use write::{Archive, Profile};
