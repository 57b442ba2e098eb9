//! The causes of an [`Error`] that code needs to tell apart.
//!
//! The public error has a text where these have a variant. This file is the only place that knows
//! which text belongs to which cause, so rewording one changes no behaviour.

use super::error::Error;
use super::key::Format;

/// The cause of an error from reading a key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cause {
    /// A key is written as numbers, and one of them is an expression or a word.
    NumberNotPlain,
    /// A JWK or an XML key has a number that is not base64.
    NumberNotBase64,
    /// An exponent such as 17 could be decimal or hex.
    ExponentBase,
    /// The text states an exponent, but not clearly for this modulus.
    ExponentOwner,
    /// An SSH line names one type of key, and holds another.
    SshTypeMismatch,
    /// The only key is an SSH line behind `#`.
    CommentedOut,
    /// Each key derivation is within its limit, and together they are not.
    TooManyDerivations,
    /// The file is in a format that is not read.
    Foreign(ForeignFormat),
}

/// A format that can hold an RSA key, and that is named but not read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ForeignFormat {
    PrivateBlob,
    PublicBlob,
    CngBlob,
    Pvk,
    Jks,
    Jceks,
    SshCom,
    Ssh1,
}

impl Cause {
    /// Returns the public error for this cause.
    pub(crate) const fn error(self) -> Error {
        match self {
            Self::NumberNotPlain => {
                Error::Damaged("a number in it is not plain decimal, hex or base64")
            }
            Self::NumberNotBase64 => Error::Damaged("a number in it is not base64"),
            Self::ExponentBase => {
                Error::Unclear("its e could be decimal or hex; write it in hex, after 0x")
            }
            Self::ExponentOwner => {
                Error::Unclear("it states an e, but it is not clear that this e belongs to this n")
            }
            Self::SshTypeMismatch => Error::Unclear(
                "its line names another type of key than it holds, so OpenSSH refuses the line",
            ),
            Self::CommentedOut => Error::Unclear("its key is commented out"),
            Self::TooManyDerivations => {
                Error::TooCostly("the total cost for all the keys of one file")
            }
            Self::Foreign(format) => Error::Foreign(match format {
                ForeignFormat::PrivateBlob => "a Microsoft private key blob (MSBLOB)",
                ForeignFormat::PublicBlob => "a Microsoft public key blob (MSBLOB)",
                ForeignFormat::CngBlob => "a Microsoft CNG key blob",
                ForeignFormat::Pvk => "a Microsoft PVK file",
                ForeignFormat::Jks => "a Java key store (JKS)",
                ForeignFormat::Jceks => "a Java key store (JCEKS)",
                ForeignFormat::SshCom => "an ssh.com private key",
                ForeignFormat::Ssh1 => "a key of SSH protocol 1",
            }),
        }
    }

    /// Returns the cause that `error` was made from, if it was made from one.
    #[cfg(feature = "cli")]
    pub(crate) fn of(error: &Error) -> Option<Self> {
        const ALL: [Cause; 15] = [
            Cause::NumberNotPlain,
            Cause::NumberNotBase64,
            Cause::ExponentBase,
            Cause::ExponentOwner,
            Cause::SshTypeMismatch,
            Cause::CommentedOut,
            Cause::TooManyDerivations,
            Cause::Foreign(ForeignFormat::PrivateBlob),
            Cause::Foreign(ForeignFormat::PublicBlob),
            Cause::Foreign(ForeignFormat::CngBlob),
            Cause::Foreign(ForeignFormat::Pvk),
            Cause::Foreign(ForeignFormat::Jks),
            Cause::Foreign(ForeignFormat::Jceks),
            Cause::Foreign(ForeignFormat::SshCom),
            Cause::Foreign(ForeignFormat::Ssh1),
        ];
        ALL.into_iter().find(|cause| cause.error() == *error)
    }
}

/// What a format has no place for, when writing fails with [`Error::CannotHold`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unwritable {
    /// Binary DER was asked of a format that is always text.
    Der,
    /// The format cannot protect this key with a passphrase.
    Passphrase,
    /// The key is restricted to RSA-PSS, and the format cannot state that restriction.
    PssRestrictions,
    /// The writer has no encoding of a private key in this format.
    PrivateKey,
    /// The writer has no encoding of a public key in this format.
    PublicKey,
    /// OpenSSH's format has fields for exactly two primes.
    MultiPrime,
    /// .NET's XML needs exactly two primes, each at most half as wide as the modulus.
    MultiPrimeOrUnbalanced,
    /// The `ssh-key` crate refused to encode the key, its comment or its passphrase.
    RefusedBySshEncoder,
}

impl Unwritable {
    /// Returns the public error which says that `format` has no place for this.
    pub(super) fn error(self, format: Format) -> Error {
        Error::CannotHold {
            format,
            what: self.text(),
        }
    }

    /// Returns the words that complete "the format cannot hold ...".
    fn text(self) -> &'static str {
        match self {
            Self::Der => "DER",
            Self::Passphrase => "a passphrase",
            Self::PssRestrictions => "the key's RSA-PSS restrictions",
            Self::PrivateKey => "a private key",
            Self::PublicKey => "a public key alone",
            Self::MultiPrime => "more than two primes",
            Self::MultiPrimeOrUnbalanced => "more than two primes, or two of unequal lengths",
            Self::RefusedBySshEncoder => "this key, comment or passphrase",
        }
    }

    /// Returns the cause of an [`Error::CannotHold`], and `None` for any other error.
    #[cfg(feature = "cli")]
    pub(crate) fn of(error: &Error) -> Option<Self> {
        const ALL: [Unwritable; 8] = [
            Unwritable::Der,
            Unwritable::Passphrase,
            Unwritable::PssRestrictions,
            Unwritable::PrivateKey,
            Unwritable::PublicKey,
            Unwritable::MultiPrime,
            Unwritable::MultiPrimeOrUnbalanced,
            Unwritable::RefusedBySshEncoder,
        ];
        let Error::CannotHold { what, .. } = error else {
            return None;
        };
        ALL.into_iter().find(|cause| cause.text() == *what)
    }
}
