//! Flags that several commands share, with what they mean.

pub mod certificate_parameters;
mod foreign_tools;
pub mod key_advice;
pub mod key_in;
pub mod key_out;
pub mod losses;
pub mod method;
pub mod padding;
pub mod passphrase;
pub mod random;
pub mod reduction;
pub mod rewrite;
