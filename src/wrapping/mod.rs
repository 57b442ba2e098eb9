//! Floor 2: from text, in whatever it is wrapped, to the pieces inside.
//!
//! Keys, signatures and ciphertexts travel inside JSON, XML, source code, URLs, logs and e-mail, often
//! inside several at once. [`search`] takes these wrappings off by rules that know of no vendor and of no
//! key, and offers each piece to a [`Recogniser`], which does. A piece that it claims is not looked into,
//! so a format with a grammar of its own is parsed and never searched.
//!
//! | rule | file |
//! | --- | --- |
//! | comment lines, and a prefix that lines repeat | `lines.rs` |
//! | any string in JSON; the text of any XML element or attribute | `json.rs`, `xml.rs` |
//! | armour under any label | `armour.rs` |
//! | quoted strings, alone or adjacent | `quoted.rs` |
//! | entities, backslashes and percent signs | `escapes.rs` |
//! | hex and base64 among other text | `runs.rs`, `digits.rs` |
//! | a dump with offsets; a list of bytes | `dump.rs`, `tree.rs` |
//!
//! `walk.rs` composes them, with `scan.rs`, `nested.rs` and `bare.rs`. Any of this text may be a private
//! key, so every copy is allocated once and wiped.

mod armour;
mod bare;
pub(crate) mod digits;
mod dump;
mod escapes;
mod found;
mod json;
mod lines;
mod nested;
pub(crate) mod quoted;
mod recogniser;
mod runs;
mod scan;
#[cfg(feature = "cli")]
mod token;
mod tree;
mod walk;
mod xml;

pub(crate) use armour::{Armour, Flaw};
pub(crate) use found::{Found, Place, Standing};
pub(crate) use recogniser::Recogniser;
#[cfg(feature = "cli")]
pub(crate) use token::{folded_token, token};
pub(crate) use tree::{Node, Syntax};
pub(crate) use walk::{TooTangled, search};
