//! The readers. Each is an iterator over the text, so a file takes little more memory than its length.

pub mod acvp;
mod blocks;
pub mod name_value;
mod header;
pub mod json;
pub mod rsa_labs;
