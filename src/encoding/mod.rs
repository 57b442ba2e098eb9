//! Readers and writers of general encodings: text, hex, base64, PEM, BER, JSON, XML and SSH's wire format.
//!
//! Nothing here knows about keys.

pub(crate) mod ber;
pub(crate) mod der_writer;
pub(crate) mod digits;
pub(crate) mod escapes;
pub(crate) mod examined;
pub(crate) mod json;
pub(crate) mod pem;
pub(crate) mod quoted;
pub(crate) mod ssh_wire;
pub(crate) mod text;
pub(crate) mod tree;
pub(crate) mod xml;
