//! Recognises, by their first bytes, the formats that can hold an RSA key but are not read.
//!
//! That lets an error name the format. Of a private key in one of them, only whether it is
//! encrypted is worked out, for `audit --no-private-keys`.

use super::pgp;
use crate::encoding::ssh_wire::WireReader;
use crate::keyfile::cause::{Cause, ForeignFormat};
use crate::keyfile::entry::{Entry, Role};
use crate::search::TextMatch;

/// Returns an unusable entry if `bytes` start as a binary file in a foreign format does.
pub(crate) fn read(bytes: &[u8]) -> Option<Entry> {
    let entry = match bytes {
        // A blob of Microsoft's CryptoAPI has its type, the version 2, two zeros, an algorithm and
        // then a magic word.
        [7, 2, 0, 0, _, _, _, _, b'R', b'S', b'A', b'2', ..] => {
            plain_private(ForeignFormat::PrivateBlob)
        }
        [6, 2, 0, 0, _, _, _, _, b'R', b'S', b'A', b'1', ..] => public(ForeignFormat::PublicBlob),

        // A blob of its successor CNG has the magic word first, then the bits of the key.
        [b'R', b'S', b'A', b'1', _, _, 0, 0, ..] => public(ForeignFormat::CngBlob),
        [b'R', b'S', b'A', b'2' | b'3', _, _, 0, 0, ..] => plain_private(ForeignFormat::CngBlob),

        // The fourth word of a PVK header is 0 if the key is in the clear.
        [0x1e, 0xf1, 0xb5, 0xb0, ..] => match bytes.get(12..16) {
            Some([0, 0, 0, 0]) => plain_private(ForeignFormat::Pvk),
            _ => encrypted_private(ForeignFormat::Pvk),
        },

        // Java's key stores have a magic word, then a small version.
        [0xfe, 0xed, 0xfe, 0xed, 0, 0, 0, ..] => encrypted_private(ForeignFormat::Jks),
        [0xce, 0xce, 0xce, 0xce, 0, 0, 0, ..] => encrypted_private(ForeignFormat::Jceks),

        // An ssh.com key has a magic word, its length, and the names of its type and its cipher.
        [0x3f, 0x6f, 0xf9, 0xeb, 0, 0, _, _, rest @ ..] => match WireReader(rest).strings() {
            Some([_key_type, b"none"]) => plain_private(ForeignFormat::SshCom),
            _ => encrypted_private(ForeignFormat::SshCom),
        },

        _ => return pgp::read(bytes),
    };
    Some(entry)
}

/// Recognises a private key of SSH protocol 1, which is binary but starts with a line of text.
pub(crate) fn read_text(text: &str) -> Option<TextMatch<Entry>> {
    const FIRST_LINE: &str = "SSH PRIVATE KEY FILE FORMAT 1.1";
    let rest = text.strip_prefix(FIRST_LINE)?;

    // After a newline and a NUL comes the number of the cipher, which is 0 for none.
    let entry = if rest.starts_with("\n\0\0") {
        plain_private(ForeignFormat::Ssh1)
    } else {
        encrypted_private(ForeignFormat::Ssh1)
    };
    Some(TextMatch::new(entry, FIRST_LINE.len()))
}

fn public(format: ForeignFormat) -> Entry {
    Entry::unusable(None, Role::Public, Cause::Foreign(format).error())
}

fn plain_private(format: ForeignFormat) -> Entry {
    Entry::unusable(None, Role::Private, Cause::Foreign(format).error())
}

/// Makes the entry for a private key that is not known to be in the clear.
fn encrypted_private(format: ForeignFormat) -> Entry {
    Entry {
        may_be_encrypted: true,
        ..plain_private(format)
    }
}
