//! Readers and writers of general encodings. Nothing here knows about keys.
//!
//! | file | purpose |
//! | --- | --- |
//! | `text.rs` | Decodes UTF-8 and UTF-16 files into one plain form. Makes JSON safe to print. |
//! | `digits.rs` | Decodes hex and base64. |
//! | `escapes.rs` | Undoes entities, backslash escapes, percent-encoding and quoted-printable. |
//! | `quoted.rs` | Reads the string literals of programs and configuration files. |
//! | `pem.rs` | Reads and writes base64 between `BEGIN` and `END` markers. |
//! | `json.rs`, `xml.rs` | Parse a document into the tree that `tree.rs` defines. |
//! | `ber.rs`, `der_writer.rs` | Read ASN.1 in BER, and write it in DER. |
//! | `ssh_wire.rs` | Reads SSH's binary encoding. |
//! | `examined.rs` | Counts the bytes that readers examine, for the tests of linear time. |
//!
//! Any input may be a private key. So the readers borrow from their input where they can. A copy
//! that may be secret goes into a buffer that is wiped on drop, and that is allocated at its full
//! size, because a buffer that grows leaves its old content behind.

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
