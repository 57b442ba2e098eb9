//! Searches a text for items such as keys, whatever they are wrapped in.
//!
//! Keys, signatures and ciphertexts travel inside JSON, XML, source code, URLs, logs and e-mail,
//! often inside several at once. The search takes these *wrappings* off by rules that know of no
//! vendor and of no key. It offers each piece that it uncovers to a [`Recogniser`], which knows
//! what an *item* is. A piece that the recogniser claims is not looked into, so a format with a
//! grammar of its own is parsed and never searched.
//!
//! Take `{"key": "LS0tLS1CRUdJTi…"}`. The search parses the JSON, unescapes the string and decodes
//! its base64. That uncovers *armour*, which is base64 between `BEGIN` and `END` markers, as in
//! PEM. The search decodes that too, and the recogniser claims the bytes. On the way back up, each
//! wrapping adds to the item's [`Location`], which ends as `line 1, .key`.
//!
//! Often a text has several *readings*: what its lines start with may be the prefix of a log, or a
//! part of a key. The search then tries each, and the reading with more *sound* items wins
//! (`findings.rs` has the exact rule). An item is sound if it is whole and well formed.
//!
//! The search decides nothing about which item counts. It returns three lists:
//!
//! - the *listed* items, which the input offers for use;
//! - the *unlisted* items, which the input only contains, such as a key that is commented out
//!   beside one that is not;
//! - the *leftovers*, which resemble an item but could not be read as one.
//!
//! The last two let an audit miss nothing, and are collected only for a recogniser that is
//! *exhaustive* ([`Recogniser::IS_EXHAUSTIVE`]). Each part of a text that is long enough to matter
//! then ends up in an item, or is shown to the recogniser as a possible leftover.
//!
//! Any of the text may be a private key, so every copy is allocated once and wiped.
//!
//! | file | purpose |
//! | --- | --- |
//! | `driver.rs` | The functions that start a search. |
//! | `recogniser.rs` | The trait by which a caller says what to look for. |
//! | `searcher.rs` | The recursive search itself, which applies all the rules. |
//! | `budget.rs` | The limit on the work and the memory of one search. |
//! | `findings.rs` | The three lists, and the choice between two readings. |
//! | `location.rs` | Where an item is, and how the input offers it. |
//! | `coverage.rs` | Which parts of a text are accounted for. |
//! | `construct.rs` | The stretches of a text that delimit themselves, such as JSON or armour. |
//! | `lines.rs` | The rules for comment lines, and for prefixes that lines repeat. |
//! | `runs.rs` | The rules for where hex or base64 starts and ends among other text. |
//! | `dump.rs` | The rule for hex dumps with offsets. |
//! | `token.rs` | Recognises JSON Web Tokens, for the recognisers that look for them. |
//!
//! The parsers of JSON, XML, armour, quoted strings and escapes are in `encoding/`.

mod budget;
mod construct;
mod coverage;
mod driver;
mod dump;
mod findings;
mod lines;
mod location;
mod recogniser;
mod runs;
mod searcher;
#[cfg(test)]
mod tests;
#[cfg(feature = "cli")]
mod token;

pub(crate) use budget::TooTangledError;
pub(crate) use construct::token_len;
#[cfg(feature = "cli")]
pub(crate) use driver::search;
pub(crate) use driver::{ResultsBuilder, SearchResults, search_all};
pub(crate) use location::{Located, Location, Origin};
pub(crate) use recogniser::{Recogniser, RecordMatch, ScatteredMatch, TextMatch};
#[cfg(feature = "cli")]
pub(crate) use token::{folded_token, token};
