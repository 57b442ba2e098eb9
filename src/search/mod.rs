//! Floor 2: from text, in whatever it is wrapped, to the pieces inside.
//!
//! Keys, signatures and ciphertexts travel inside JSON, XML, source code, URLs, logs and e-mail, often
//! inside several at once. The search takes these wrappings off by rules that know of no vendor and of no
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
//! `walk.rs` composes the rules, with `scan.rs`, `nested.rs` and `bare.rs`, within the limits of `budget.rs`.
//!
//! The search decides nothing about which item counts. It returns three lists (`findings.rs`): the items that
//! the input offers, the items that it only contains, and the leftovers that resemble an item. Every part of
//! a text ends up in an item or is shown to the recogniser as left over.
//!
//! Any of this text may be a private key, so every copy is allocated once and wiped.

mod budget;
mod driver;
mod dump;
mod findings;
mod lines;
mod location;
mod recogniser;
mod runs;
#[cfg(test)]
mod tests;
#[cfg(feature = "cli")]
mod token;
mod searcher;

pub(crate) use budget::TooTangled;
#[cfg(feature = "cli")]
pub(crate) use driver::search;
pub(crate) use driver::{Collector, Results, search_all};
pub(crate) use location::{Found, Location, Origin};
pub(crate) use recogniser::{Recogniser, RecordMatch, ScatteredMatch, TextMatch};
pub(crate) use searcher::token_len;
#[cfg(feature = "cli")]
pub(crate) use token::{folded_token, token};
