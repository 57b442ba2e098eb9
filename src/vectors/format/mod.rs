//! The readers of the file formats.
//!
//! Each reader is an iterator over the text, so a file takes little more memory than its length.
//!
//! - `name_value` reads files of `Name = value` lines: NIST's CAVP files, BoringSSL's and this
//!   project's own. It uses `blocks`, which groups the lines into cases, and `header`, which
//!   interprets the comments at the top of a CAVP file.
//! - `acvp` reads NIST's ACVP files. It uses `json`, which walks JSON without building a tree.
//! - `rsa_labs` reads RSA Laboratories' PKCS #1 examples.
//! - `openssl`, `botan` and `wycheproof` read the files of those projects, and have their own
//!   checks. What they have in common is in `shared`.

pub mod acvp;
mod blocks;
pub mod botan;
mod header;
pub mod json;
pub mod name_value;
pub mod openssl;
pub mod rsa_labs;
mod shared;
pub mod wycheproof;
