//! Formats that can hold an RSA key, and that are named but not read. Of a private key in one of them, only
//! whether it is encrypted is worked out, for `audit --no-private-keys`.

use super::pgp;
use crate::encoding::ssh_wire::Wire;
use crate::keyfile::cause::{Cause, ForeignFormat};
use crate::keyfile::entry::{Entry, Role};
use crate::search::TextMatch;

fn public(format: ForeignFormat) -> Entry {
    Entry::unusable(None, Role::Public, Cause::Foreign(format).error())
}

fn private(format: ForeignFormat, may_be_encrypted: bool) -> Entry {
    Entry {
        may_be_encrypted,
        ..Entry::unusable(None, Role::Private, Cause::Foreign(format).error())
    }
}

pub(crate) fn read(bytes: &[u8]) -> Option<Entry> {
    let entry = match bytes {
        [7, 2, 0, 0, _, _, _, _, b'R', b'S', b'A', b'2', ..] => {
            private(ForeignFormat::PrivateBlob, false)
        }
        [6, 2, 0, 0, _, _, _, _, b'R', b'S', b'A', b'1', ..] => public(ForeignFormat::PublicBlob),
        [b'R', b'S', b'A', b'1', _, _, 0, 0, ..] => public(ForeignFormat::CngBlob),
        [b'R', b'S', b'A', b'2' | b'3', _, _, 0, 0, ..] => private(ForeignFormat::CngBlob, false),
        // The fourth word of the header is 0 if the key is in the clear.
        [0x1e, 0xf1, 0xb5, 0xb0, ..] => {
            private(ForeignFormat::Pvk, bytes.get(12..16) != Some(&[0; 4]))
        }
        [0xfe, 0xed, 0xfe, 0xed, 0, 0, 0, ..] => private(ForeignFormat::Jks, true),
        [0xce, 0xce, 0xce, 0xce, 0, 0, 0, ..] => private(ForeignFormat::Jceks, true),
        [0x3f, 0x6f, 0xf9, 0xeb, 0, 0, _, _, rest @ ..] => {
            let is_plain = matches!(Wire(rest).strings(), Some([_key_type, b"none"]));
            private(ForeignFormat::SshCom, !is_plain)
        }
        _ => return pgp::read(bytes),
    };
    Some(entry)
}

pub(crate) fn read_text(text: &str) -> Option<TextMatch<Entry>> {
    const START: &str = "SSH PRIVATE KEY FILE FORMAT 1.1";
    let rest = text.strip_prefix(START)?;
    // After a newline and a NUL comes the number of the cipher, which is 0 for none.
    let entry = private(ForeignFormat::Ssh1, !rest.starts_with("\n\0\0"));
    Some(TextMatch::new(entry, START.len()))
}
