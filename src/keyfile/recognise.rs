//! From the pieces of a file to its entries: which container's parser each piece goes to.

use super::container::{
    der, foreign, jwk, legacy_pem, numbers, openssh, putty, ssh_public, ssh_text, xml,
};
use super::entry::{Entry, Role};
use super::error::Error;
use super::key::Format;
use crate::wrapping::{self, Armour, Flaw, Found, Node, Recogniser, Standing, Syntax, TooTangled};

/// The entries in `content`, in their order.
pub(super) fn entries(content: &[u8]) -> Result<Vec<Entry>, Error> {
    let found = wrapping::search(content, &Containers).map_err(|TooTangled| Error::TooTangled)?;
    let placed = |Found {
                      find,
                      place,
                      standing,
                      ..
                  }: Found<Entry>| {
        // Numbers are printed beside the key that they describe, and sshd passes over a certificate.
        let is_aside = matches!(find.format, Some(Format::Numbers | Format::SshCertificate));
        Entry {
            place,
            standing: if is_aside {
                standing.max(Standing::Bare)
            } else {
                standing
            },
            ..find
        }
    };
    Ok(found.into_iter().map(placed).collect())
}

struct Containers;

impl Recogniser for Containers {
    type Find = Entry;

    /// Numbers have nothing to show where they end. Another reading may find the rest of them.
    fn is_sound(entry: &Entry) -> bool {
        let is_partial = matches!(entry.error(), Some(Error::Key(_))) || !entry.warnings.is_empty();
        entry.is_sound() && !(entry.format == Some(Format::Numbers) && is_partial)
    }

    fn bytes(&self, bytes: &[u8], _: bool) -> Vec<Entry> {
        let entry = openssh::read(bytes)
            .or_else(|| ssh_public::read(bytes))
            .or_else(|| foreign::read(bytes));
        entry.map_or_else(|| der::read(bytes), |entry| vec![entry])
    }

    /// A label is believed only where it says what is no key, or how the lines inside are written.
    fn armour(&self, armour: &Armour) -> Option<Vec<Entry>> {
        let label = armour.label;
        if label.ends_with("PARAMETERS") || label.starts_with("AGE") {
            return Some(Vec::new());
        }
        // A signed message is text, which may well hold a key.
        if label.starts_with("PGP") {
            return Some(
                label
                    .contains("KEY")
                    .then(|| foreign::pgp(label.contains("PRIVATE")))
                    .into_iter()
                    .collect(),
            );
        }
        ssh_text::read_rfc4716(armour)
            .or_else(|| legacy_pem::read(armour))
            .map(|entry| vec![entry])
    }

    fn failed_armour(&self, armour: &Armour) -> Option<Entry> {
        let role = match armour.label {
            label if label.contains("PRIVATE") || label.contains("PKCS12") => Role::Private,
            label if label.contains("PUBLIC") || label.contains("REQUEST") => Role::Public,
            label if label.ends_with("CERTIFICATE") => Role::Certificate,
            _ => return None,
        };
        let error = match armour.flaw() {
            Some(Flaw::Unclosed) => Error::Truncated,
            Some(Flaw::NotBase64) => {
                Error::Damaged("what stands between its BEGIN and its END is not base64")
            }
            None => Error::Damaged("its content does not have the structure that its label names"),
        };
        Some(Entry::unusable(None, role, error))
    }

    fn record(&self, record: &Node) -> Option<Entry> {
        let entry = match record.syntax {
            Syntax::Json => jwk::read(record),
            Syntax::Xml => xml::read(record),
        };
        entry.or_else(|| numbers::read_record(record))
    }

    fn grammar(&self, text: &str, previous: u8) -> Option<(usize, Entry)> {
        let after_blank = previous.is_ascii_whitespace();
        ssh_text::read_line(text, after_blank)
            .or_else(|| putty::read(text))
            .or_else(|| xml::read_unclosed(text))
            .or_else(|| foreign::read_text(text))
            .or_else(|| numbers::read(text, after_blank))
    }
}
