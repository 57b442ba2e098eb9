//! Stage 2 of reading: connects the search to the parsers in `formats/`.
//!
//! The search in `search/` knows nothing about keys. It takes off wrappings such as quotes, base64
//! and JSON, and offers each piece that it uncovers to a [`Recogniser`]. [`KeyFormats`] is the
//! recogniser that hands each kind of piece to the parsers that may know it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use super::entry::{Entry, Role};
use super::error::Error;
use super::formats::{
    der, foreign, jwk, legacy_pem, numbers, openssh, pgp, putty, ssh_public, ssh_text, xml,
};
use super::key::Format;
use super::leftover::{self, Leftover};
use crate::encoding::pem::{Armour, ArmourError};
use crate::encoding::tree::{Node, Syntax};
use crate::search::{Recogniser, RecordMatch, ScatteredMatch, TextMatch};

/// The recogniser of every key format.
pub(super) struct KeyFormats;

impl Recogniser for KeyFormats {
    type Item = Entry;
    type Leftover = Leftover;
    const IS_EXHAUSTIVE: bool = true;

    /// A key that is written as numbers has nothing to show where it ends. If the numbers make no
    /// key, or need others from elsewhere, they are unsound: another reading may find the rest.
    fn is_sound(entry: &Entry) -> bool {
        let is_partial = entry.format == Some(Format::Numbers)
            && (entry.is_pieced_together || matches!(entry.error(), Some(Error::Key(_))));
        entry.is_well_formed() && !is_partial
    }

    /// An entry is identified by its modulus. A key that is written as numbers has no identity,
    /// because a misreading of it gives another modulus.
    fn identity(entry: &Entry) -> Option<u64> {
        if entry.format == Some(Format::Numbers) {
            return None;
        }
        let mut hasher = DefaultHasher::new();
        entry.modulus()?.hash(&mut hasher);
        Some(hasher.finish())
    }

    fn bytes(&self, bytes: &[u8], _is_decoded: bool) -> Vec<Entry> {
        let entry = openssh::read(bytes)
            .or_else(|| ssh_public::read(bytes))
            .or_else(|| putty::read_file(bytes))
            .or_else(|| foreign::read(bytes));
        match entry {
            Some(entry) => vec![entry],
            None => der::read(bytes),
        }
    }

    /// A label is believed only where it says what is no key, or how the lines inside are written.
    fn armour(&self, armour: &Armour) -> Option<Vec<Entry>> {
        let label = armour.label;
        if label.ends_with("PARAMETERS") || label.starts_with("AGE") {
            return Some(Vec::new());
        }
        if label.starts_with("PGP") {
            return Some(pgp::read_armour(armour).into_iter().collect());
        }
        let entry = ssh_text::read_rfc4716(armour).or_else(|| legacy_pem::read(armour))?;
        Some(vec![entry])
    }

    /// Armour that is labelled as a key or a certificate, but holds none, is a damaged entry.
    fn failed_armour(&self, armour: &Armour) -> Option<Entry> {
        let role = match armour.label {
            label if label.contains("PRIVATE") || label.contains("PKCS12") => Role::Private,
            label if label.contains("PUBLIC") || label.contains("REQUEST") => Role::Public,
            label if label.ends_with("CERTIFICATE") => Role::Certificate,
            _ => return None,
        };
        let error = match armour.error() {
            Some(ArmourError::Unclosed) => Error::Truncated,
            Some(ArmourError::NotBase64) => {
                Error::Damaged("what stands between its BEGIN and its END is not base64")
            }
            None => Error::Damaged("its content does not have the structure that its label names"),
        };
        Some(Entry::unusable(None, role, error))
    }

    fn record(&self, record: &Node) -> Option<RecordMatch<Entry>> {
        let key = match record.syntax {
            Syntax::Json => jwk::read(record),
            Syntax::Xml => xml::read(record),
        };
        key.or_else(|| numbers::read_record(record))
    }

    fn set_member<'n, 't>(&self, object: &'n Node<'t>) -> Option<&'n Node<'t>> {
        jwk::set_member(object)
    }

    fn text_format(&self, text: &str, previous: u8) -> Option<TextMatch<Entry>> {
        ssh_text::read_line(text, previous.is_ascii_whitespace())
            .or_else(|| putty::read_text(text))
            .or_else(|| xml::read_unclosed(text))
            .or_else(|| foreign::read_text(text))
    }

    fn scattered(
        &self,
        text: &str,
        taken: &[Range<usize>],
    ) -> impl Iterator<Item = ScatteredMatch<Entry>> {
        numbers::read_text(text, taken)
    }

    fn leftovers_in_text(&self, text: &str) -> Vec<(Range<usize>, Leftover)> {
        leftover::in_text(text)
    }

    fn leftover_in_bytes(&self, bytes: &[u8], is_claimed: bool) -> Option<Leftover> {
        let unread = if is_claimed {
            der::trailing_bytes(bytes)
        } else {
            bytes
        };
        leftover::in_bytes(unread)
    }
}
