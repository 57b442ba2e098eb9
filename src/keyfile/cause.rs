//! The causes of an [`Error`] that code needs to tell apart.
//!
//! The public error has a text where these have a variant. This file is the only place that knows which text
//! belongs to which cause, so rewording one changes no behaviour.

use super::error::Error;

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
                Error::TooCostly("one key's greatest cost, which covers all the keys of a file")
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

    /// The cause that `error` was made from, if it was made from one.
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
