//! Reads and writes PKCS #12 archives (RFC 7292): `.p12` and `.pfx` files.
//!
//! An archive is a list of *safes* under a MAC. A safe is a list of *bags*, and may be encrypted
//! as a whole. A bag holds one key or certificate, with attributes such as its name. A key that is
//! encrypted within its own bag is *shrouded*.
//!
//! ```text
//! archive     = { version 3, ContentInfo with the list of safes, optional MacData }
//! safe        = ContentInfo with a list of bags, as plain or encrypted data
//! ContentInfo = { type, [0] content }
//! bag         = { type, [0] value, optional attributes }
//! ```
//!
//! | file | job |
//! | --- | --- |
//! | `read.rs` | lists the keys and certificates of an archive |
//! | `mac.rs` | reads and checks the MAC |
//! | `write.rs` | writes an archive of one key and its certificates |
//! | `oids.rs` | the object identifiers of the types |

mod mac;
mod oids;
mod read;
#[cfg(feature = "cli")]
mod write;

pub(super) use read::read;
#[cfg(feature = "cli")]
pub(crate) use write::{Archive, Profile};
