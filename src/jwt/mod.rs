//! Floor 8: JSON Web Tokens with RSA signatures, by RFC 7515, 7518 and 7519, and as RFC 8725 advises.
//!
//! `verify.rs` has the order of the checks. They are in `header.rs`, `keys.rs` and `claims.rs`, and
//! `verdict.rs` has what each can say. The verifier brings the key: a key or an address in a header is never
//! used.

mod algorithm;
mod claims;
mod header;
mod keys;
mod object;
#[cfg(test)]
mod tests;
mod token;
mod verdict;
mod verify;

pub(crate) use algorithm::Algorithm;
pub(crate) use claims::{ClaimDoubt, TIMES, doubts_about_claims};
pub(crate) use header::check_header_to_sign;
pub(crate) use object::Object;
pub(crate) use token::{Malformed, Token};
pub(crate) use verdict::{Rejection, Warning};
pub(crate) use verify::{Policy, Verified, Verifier};
