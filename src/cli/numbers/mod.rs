//! How commands take numbers and print them. The reading itself is done by [`crate::calc`].
//!
//! - [`argument`] reads one number from an argument, from `@FILE` or from standard input.
//! - [`list`] reads any count of numbers, from arguments or from a list on standard input.
//! - [`place`] turns the calculator's errors into messages that point into the input.
//! - [`result`] prints a number, in decimal or in hex.

pub mod argument;
pub mod list;
pub mod place;
pub mod result;
