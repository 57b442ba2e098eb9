//! What a reader has to say about a key that it did read: a [`Warning`] that it may not be the key
//! that was meant, or an [`Omission`] that the key does not carry. The texts of both are in this
//! file.

use std::fmt;

use super::error::Error;
use super::jwk_member::Member;
use crate::echo;

/// Something to know before trusting that a key is the one that was meant.
///
/// A field called `entry`, `taken` or `other` holds an entry's description, such as
/// `entry 2 (backup, line 3)`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Warning {
    /// The key is written as numbers, and no e is among them.
    AssumedExponent,
    /// A JWK's `x5c` certificate is for another key.
    CertificateMismatch,
    /// A JWK has `n` or `e` twice.
    RepeatedMember,
    /// A JWK's `key_ops` is not a list.
    OperationsNotAList,
    /// An SSH line has a second key after its own.
    JoinedLine,
    /// The base64 of an SSH line has the wrong number of `=` signs.
    WrongPadding,
    /// A PKCS #12 archive has no MAC.
    NoMac,
    /// The key was taken from a comment, because the file has nothing else.
    CommentedOut,
    /// The file has one other key.
    OtherKey { taken: String, other: String },
    /// The file has several other keys.
    OtherKeys { taken: String, count: usize },
    /// The file has another key that is not among its entries, because it is wrapped in another
    /// way.
    UnlistedKey { place: String },
    /// The file has an entry that cannot be used.
    UnusableEntry { entry: String, error: Error },
    /// The file has more such entries than are worth naming.
    MoreUnusableEntries { count: usize },
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AssumedExponent => f.write_str("no e was found in it, so e is taken to be 65537"),
            Self::CertificateMismatch => f.write_str(
                "its x5c certificate does not match: it is for another key than n and e, which were taken",
            ),
            Self::RepeatedMember => f.write_str("it has the member n or e twice, and the last was taken"),
            Self::OperationsNotAList => {
                f.write_str("its key_ops is not a list, as RFC 7517 requires; it was read as a list of one")
            }
            Self::JoinedLine => f.write_str(
                "another key stands in the comment of its line, and was passed over; give each key a line",
            ),
            Self::WrongPadding => f.write_str(
                "the = padding at the end of its base64 is missing or wrong, so OpenSSH refuses the line",
            ),
            Self::NoMac => f.write_str("the archive has no MAC, so nothing shows whether it was altered"),
            Self::CommentedOut => f.write_str("its only key is on lines that start with #"),
            Self::OtherKey { taken, other } => {
                write!(f, "it holds different keys: took {taken}, and passed over {other}")
            }
            Self::OtherKeys { taken, count } => {
                write!(f, "it holds different keys: took {taken}, and passed over {count} others")
            }
            Self::UnlistedKey { place } => write!(
                f,
                "passed over another key ({place}), which is wrapped in another way; to use that key, \
                 put it in a file of its own"
            ),
            Self::UnusableEntry { entry, error } => write!(f, "passed over {entry}: {error}"),
            Self::MoreUnusableEntries { count } => {
                write!(f, "passed over {count} more entries that cannot be used")
            }
        }
    }
}

/// Something that a file says about its key, and that the key does not carry with it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Omission {
    /// A member of a JWK that is known to hold no secret.
    PublicMember(Member),
    /// Any other member of a JWK, by its name.
    UnknownMember(String),
    /// This many more unknown members.
    MoreMembers(usize),
    /// An algorithm identifier other than plain RSA's.
    Identifier(String),
    /// The attributes after the key in PKCS #8.
    Pkcs8Attributes,
    /// The field before the key on an SSH line.
    HostsOrOptions,
    /// The bytes of a comment that is not UTF-8.
    CommentEncoding,
    /// The headers of an RFC 4716 key other than its comment.
    SshHeaders,
    /// The attributes of a PKCS #12 bag other than its name and the identifier that pairs it.
    BagAttributes,
    /// The bags of a PKCS #12 archive that hold no key and no certificate.
    OtherBags,
    /// The revocation lists, the content or the signatures of a PKCS #7 message.
    Pkcs7Parts,
    /// What follows a certificate, such as OpenSSL's trust settings.
    AppendedData,
}

impl fmt::Display for Omission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::PublicMember(member) => write!(f, "the member {}", member.name),
            Self::UnknownMember(name) => write!(f, "the member {}", echo::shorten(name)),
            Self::MoreMembers(count) => write!(f, "{count} more members"),
            Self::SshHeaders => f.write_str("the headers other than Comment"),
            Self::BagAttributes => f.write_str("the PKCS#12 attributes other than the name"),
            Self::OtherBags => {
                f.write_str("the archive's other contents, which are no keys or certificates")
            }
            Self::Pkcs7Parts => {
                f.write_str("the parts of the PKCS#7 message other than its certificates")
            }
            Self::AppendedData => {
                f.write_str("the data after a certificate, such as trust settings")
            }
            Self::Identifier(name) => write!(f, "the identifier {name}"),
            Self::Pkcs8Attributes => f.write_str("the key's PKCS#8 attributes"),
            Self::HostsOrOptions => f.write_str("the hosts or the options before the key"),
            Self::CommentEncoding => f.write_str(
                "the comment's own encoding, which is not UTF-8 and was read as Latin-1",
            ),
        }
    }
}
