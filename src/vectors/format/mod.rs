//! The readers. Each is an iterator over the text, so a file takes little more memory than its length.

pub mod acvp;
mod blocks;
pub mod fields;
mod header;
pub mod json;
pub mod labelled;
