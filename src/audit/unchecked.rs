//! The places that an audit could not check, and the reasons why.
//!
//! They are reported so that an audit with no findings does not pass over a key in silence.

use std::fmt;

use crate::keyfile::stream::ReadLimit;
use crate::keyfile::{EntryKind, Error};

/// A place in a file that looks like a key, and that was not checked in full.
#[derive(Debug)]
pub(crate) struct Unchecked {
    /// Where in its file the place is, as in `line 3`.
    pub(crate) place: String,
    pub(crate) reason: Reason,
}

/// The reason why a place was not checked in full. Each variant says what stands there.
#[derive(Debug, PartialEq)]
pub(crate) enum Reason {
    /// An entry of this kind that gave no modulus.
    Entry(EntryKind, Error),
    /// An entry of which only the modulus could be read and checked.
    OnlyModulus(Error),
    /// A part of a key or a certificate.
    Fragment,
    /// A long number with a few characters in it that are no digits.
    MalformedNumber,
    /// A number of this many bits that is even, is prime or has a small factor, outside a column of
    /// moduli.
    UnlikelyModulus { bits: u64 },
    /// A number of this many bits that could be a modulus, with nothing else to show that it is
    /// one.
    PossibleModulus { bits: u64 },
    /// A line in a list of moduli whose number was not taken for one.
    OtherDigits,
    /// A line in a list of moduli that has none, such as a heading.
    OtherLine,
    /// A stretch of the file that is over one of the limits of the reader.
    OverLimit(ReadLimit),
}

/// The groups in which the summary counts what was not checked, in the order in which it lists
/// them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Category {
    Locked,
    OtherAlgorithm,
    Unsupported,
    Damaged,
    PartlyChecked,
    Unread,
    Number,
    OtherLine,
    OverLimit,
}

impl Reason {
    /// Returns the group in which the summary counts this reason.
    pub(crate) fn category(&self) -> Category {
        match self {
            Self::Entry(EntryKind::Locked, _) => Category::Locked,
            Self::Entry(EntryKind::OtherAlgorithm, _) => Category::OtherAlgorithm,
            Self::Entry(EntryKind::Damaged, _) => Category::Damaged,
            Self::Entry(..) => Category::Unsupported,
            Self::OnlyModulus(_) => Category::PartlyChecked,
            Self::Fragment | Self::MalformedNumber | Self::OtherDigits => Category::Unread,
            Self::UnlikelyModulus { .. } | Self::PossibleModulus { .. } => Category::Number,
            Self::OtherLine => Category::OtherLine,
            Self::OverLimit(_) => Category::OverLimit,
        }
    }
}

impl Category {
    /// Whether something in this group may be an RSA key.
    pub(crate) fn may_be_rsa_key(self) -> bool {
        !matches!(self, Self::OtherAlgorithm | Self::OtherLine)
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const ADVICE: &str =
            "if it is a modulus, write `n =` before it and name its file on the command line";
        match self {
            Self::Entry(_, error) => error.fmt(f),
            Self::OnlyModulus(error) => write!(f, "only its modulus was checked: {error}"),
            Self::Fragment => {
                f.write_str("it looks like a key or a certificate, but could not be read")
            }
            Self::MalformedNumber => {
                f.write_str("it looks like a modulus, but not all of it is hex or decimal")
            }
            Self::UnlikelyModulus { bits } => write!(
                f,
                "a number of {bits} bits was not checked, because it does not look like a \
                 modulus; {ADVICE}"
            ),
            Self::PossibleModulus { bits } => write!(
                f,
                "a number of {bits} bits was not checked, because nothing shows that it is a \
                 modulus; {ADVICE}"
            ),
            Self::OtherDigits => f.write_str(
                "the line holds a number, but unlike the other lines it is not a modulus in hex \
                 or decimal",
            ),
            Self::OtherLine => f.write_str("the line is not a modulus in hex or decimal"),
            Self::OverLimit(limit) => limit.fmt(f),
        }
    }
}
