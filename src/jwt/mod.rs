//! Floor 8: JSON Web Tokens with RSA signatures, by RFC 7515, 7518 and 7519, and as RFC 8725 advises.
//!
//! The verifier brings the key. Of a header, only `alg`, `kid` and `crit` are looked at, so a key or an
//! address in it is never used.

mod algorithm;
mod claims;
mod object;
mod token;

pub(crate) use algorithm::Algorithm;
pub(crate) use claims::{Expectations, TIMES};
pub(crate) use object::Object;
pub(crate) use token::{Malformed, Rejection, Token};
