//! The checks, but for those of key generation.

pub mod arithmetic;
pub mod encryption;
pub mod key;
pub mod primality;
pub mod primitive;
mod replay;
pub mod scheme;
mod shake;
pub mod signature;
mod x931;
