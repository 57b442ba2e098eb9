//! Signs and verifies JSON Web Tokens with RSA signatures, by RFC 7515, 7518 and 7519, and as RFC
//! 8725 advises.
//!
//! A token has a *header*, which says how it is signed, a *payload* and a signature. The payload is
//! usually a JSON object, whose members are called *claims*. The verifier brings the key: a key or
//! an address in a header is never used.
//!
//! | file | purpose |
//! | --- | --- |
//! | `token.rs` | Finds, parses and signs a token. |
//! | `object.rs` | The JSON object that a header and a set of claims both are. |
//! | `algorithm.rs` | The signature algorithms that `alg` can name. |
//! | `verify.rs` | The order of the checks. |
//! | `header.rs`, `keys.rs`, `claims.rs` | Check the header, the signature and the claims. |
//! | `verdict.rs` | The errors and warnings that the checks give. |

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
pub(crate) use claims::{ClaimWarning, TIME_CLAIMS, holds_private_key, warnings_about_claims};
pub(crate) use header::{check_header_to_sign, complete_header};
pub(crate) use object::Object;
pub(crate) use token::{Token, TokenError};
pub(crate) use verdict::{ValidationError, Warning};
pub(crate) use verify::{Policy, Verified, Verifier};
