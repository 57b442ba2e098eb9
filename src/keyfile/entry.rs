//! One thing in a file that is a key, or was meant to be one.

use std::fmt;

use super::certificate::{AlternativeName, Certificate};
use super::cost::{Budget, Cost};
use super::error::Error;
use super::key::Format;
use super::parts::{Parts, Rejected, StatedNumbers};
use super::purpose::Purpose;
use super::warning::{Omission, Warning};
use crate::encoding::text;
use crate::num::BigUint;
use crate::rsa::{self, PublicKey};
use crate::search::{Location, Origin};

/// What an [`Entry`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EntryKind {
    /// An RSA private key. Its parts are checked only once it is chosen.
    Private,
    /// An RSA public key.
    Public,
    /// A private key or an archive under a passphrase.
    Locked,
    /// An X.509 or SSH certificate for an RSA key.
    Certificate,
    /// A certificate request for an RSA key.
    Request,
    /// An RSA key that the file marks as `@revoked`.
    Revoked,
    /// A key, or a certificate for one, of another algorithm.
    OtherAlgorithm,
    /// A known format or cipher that is not supported, or that is outside a limit, such as a key of under
    /// 512 bits.
    Unsupported,
    /// A known format that is not well formed, or numbers that make no key.
    Damaged,
}

/// The name in lower case, as `private` or `other-algorithm`.
impl fmt::Display for EntryKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Private => "private",
            Self::Public => "public",
            Self::Locked => "locked",
            Self::Certificate => "certificate",
            Self::Request => "request",
            Self::Revoked => "revoked",
            Self::OtherAlgorithm => "other-algorithm",
            Self::Unsupported => "unsupported",
            Self::Damaged => "damaged",
        })
    }
}

/// What an entry was meant to be, which shows even if it is damaged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Private,
    Public,
    /// Of X.509. An SSH certificate comes without a chain, and counts as a public key.
    Certificate,
    Unknown,
}

type Opener = Box<dyn Fn(&[u8]) -> Entry + Send + Sync>;
type Unpacker = Box<dyn Fn(Option<&[u8]>, &mut Budget) -> Result<Vec<Entry>, Error> + Send + Sync>;

/// Work that is put off until an entry is in the running.
pub(super) struct Lock {
    pub(super) cost: Cost,
    pub(super) open: Opener,
}

impl Lock {
    pub(super) fn new(
        cost: Cost,
        open: impl Fn(&[u8]) -> Entry + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        Ok(Self {
            cost: cost.admit()?,
            open: Box::new(open),
        })
    }
}

pub(super) enum Content {
    Public,
    Private(Parts),
    /// Needs a passphrase. With an error, no passphrase will do, though a public half may lie open.
    Locked(Result<Lock, Error>),
    /// Needs only the work.
    Deferred(Lock),
    /// Entries that cannot even be listed without a passphrase.
    Archive(Unpacker),
    Unusable(Error),
}

/// One thing in a file that is a key, or was meant to be one. See [`Reader::entries`](super::Reader::entries).
pub struct Entry {
    pub(super) format: Option<Format>,
    pub(super) role: Role,
    pub(super) content: Content,
    pub(super) public: Option<PublicKey>,
    /// The numbers of an entry that has no `public` key, if they could be read.
    pub(super) stated: Option<Box<StatedNumbers>>,
    pub(crate) protected: bool,
    /// Whether a private key that is not read anyway, such as an Ed25519 key, may be under a passphrase.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(super) may_be_encrypted: bool,
    /// Whether a key that is written as numbers lacks its e, or has parts that stand apart from the rest.
    pub(super) is_pieced_together: bool,
    pub(super) revoked: bool,
    pub(crate) location: Location,
    /// The name that belongs to the key, and that is written with it.
    pub(crate) name: Option<String>,
    /// Other names that it answers to, such as the hosts of a line.
    pub(super) aliases: Vec<String>,
    pub(crate) purpose: Purpose,
    pub(crate) certificate: Option<Box<Certificate>>,
    /// A JWK's `x5c`, each with its key.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub(super) attached: Vec<(Certificate, Option<PublicKey>)>,
    pub(super) omitted: Vec<Omission>,
    pub(super) warnings: Vec<Warning>,
}

impl Entry {
    pub(super) fn new(format: impl Into<Option<Format>>, role: Role, content: Content) -> Self {
        Self {
            format: format.into(),
            role,
            protected: matches!(content, Content::Locked(_) | Content::Archive(_)),
            content,
            public: None,
            stated: None,
            may_be_encrypted: false,
            is_pieced_together: false,
            revoked: false,
            location: Location::default(),
            name: None,
            aliases: Vec::new(),
            purpose: Purpose::default(),
            certificate: None,
            attached: Vec::new(),
            omitted: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub(super) fn unusable(
        format: impl Into<Option<Format>>,
        role: Role,
        reason: impl Into<Rejected>,
    ) -> Self {
        let Rejected { error, numbers } = reason.into();
        Self {
            stated: numbers,
            ..Self::new(format, role, Content::Unusable(error))
        }
    }

    pub(super) fn public(format: Format, key: Result<PublicKey, Rejected>) -> Self {
        match key {
            Ok(key) => Self {
                public: Some(key),
                ..Self::new(format, Role::Public, Content::Public)
            },
            Err(error) => Self::unusable(format, Role::Public, error),
        }
    }

    pub(super) fn private(format: Format, key: Result<(PublicKey, Parts), Rejected>) -> Self {
        match key {
            Ok((key, parts)) => Self {
                public: Some(key),
                ..Self::new(format, Role::Private, Content::Private(parts))
            },
            Err(error) => Self::unusable(format, Role::Private, error),
        }
    }

    /// With a comment as its name. SSH does not say how a comment is encoded.
    pub(super) fn commented(mut self, comment: &[u8]) -> Self {
        let name = str::from_utf8(comment)
            .map(str::to_owned)
            .unwrap_or_else(|_| {
                self.omitted.push(Omission::CommentEncoding);
                text::decode(comment).to_string()
            });
        Self {
            name: Some(name.trim().to_owned()).filter(|name| !name.is_empty()),
            ..self
        }
    }

    /// Puts what this entry's lock held in its place.
    pub(super) fn replace_lock_with(&mut self, inner: Self) {
        self.content = inner.content;
        if matches!(self.content, Content::Unusable(_)) {
            self.stated = inner.stated;
            return;
        }
        self.public = inner.public;
        self.purpose = inner.purpose;
        if self.format != Some(Format::Pkcs12) {
            self.format = inner.format;
        }
        self.name = self.name.take().or(inner.name);
        self.omitted.extend(inner.omitted);
        self.warnings.extend(inner.warnings);
    }

    /// What it is.
    pub fn kind(&self) -> EntryKind {
        if self.undersized_key().is_some() {
            return EntryKind::Unsupported;
        }
        match (self.error(), &self.content, self.format) {
            (Some(Error::Revoked), ..) => EntryKind::Revoked,
            (Some(Error::NotRsa(_)), ..) => EntryKind::OtherAlgorithm,
            (Some(Error::PassphraseRequired | Error::WrongPassphrase), ..) => EntryKind::Locked,
            (
                Some(Error::Unsupported(_) | Error::Foreign(_) | Error::Pgp | Error::TooCostly(_)),
                ..,
            ) => EntryKind::Unsupported,
            (Some(_), ..) => EntryKind::Damaged,
            (_, Content::Locked(_) | Content::Archive(_), _) => EntryKind::Locked,
            (_, Content::Private(_) | Content::Deferred(_), _) => EntryKind::Private,
            (_, _, Some(Format::Certificate | Format::SshCertificate)) => EntryKind::Certificate,
            (_, _, Some(Format::Request)) => EntryKind::Request,
            _ => EntryKind::Public,
        }
    }

    /// Its container, if that is known and is one that is read.
    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// Its RSA public key, if that lies open.
    pub fn public_key(&self) -> Option<&PublicKey> {
        self.public.as_ref()
    }

    /// Why it cannot be used, as far as is known without opening it.
    pub fn error(&self) -> Option<&Error> {
        match &self.content {
            _ if self.revoked => Some(&Error::Revoked),
            Content::Unusable(error) | Content::Locked(Err(error)) => Some(error),
            _ => None,
        }
    }

    /// Where it stands, for people: `line 3`, or `line 1, .keys[0]`. It may hold any characters.
    pub fn place(&self) -> String {
        self.location.to_string()
    }

    /// The names that [`Reader::name`](super::Reader::name) knows it by, besides its fingerprints: its own,
    /// then hosts, a certificate's names, and the members that it is the value of. They may hold any
    /// characters.
    pub fn names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = Vec::new();
        names.extend(self.name.as_deref());
        names.extend(self.aliases.iter().map(String::as_str));
        if let Some(certificate) = &self.certificate {
            names.extend(certificate.common_name.as_deref());
            names.extend(
                certificate
                    .alternative_names
                    .iter()
                    .filter_map(AlternativeName::text),
            );
        }
        names.extend(self.location.members());

        let mut seen = std::collections::HashSet::new();
        names.retain(|&name| seen.insert(name));
        names
    }

    /// What makes two keys the same, whatever their restrictions.
    pub(crate) fn numbers(&self) -> Option<[&BigUint; 2]> {
        self.public
            .as_ref()
            .map(|key| [key.modulus(), key.exponent()])
    }

    /// Its modulus, even if that makes no usable key.
    pub(crate) fn modulus(&self) -> Option<&BigUint> {
        match (&self.public, &self.stated) {
            (Some(key), _) => Some(key.modulus()),
            (None, stated) => stated.as_ref().map(|stated| &stated.modulus),
        }
    }

    /// Its key, if all that is wrong with that is its size, as in a textbook's example. The key may be
    /// printed, but not used.
    pub(crate) fn undersized_key(&self) -> Option<PublicKey> {
        let Some(Error::Key(rsa::Error::KeySize { bits, min, .. })) = self.error() else {
            return None;
        };
        let stated = self.stated.as_ref()?;
        let exponent = stated.exponent.as_ref()?;
        let is_valid = stated.modulus.is_odd()
            && exponent.is_odd()
            && !exponent.is_one()
            && *exponent < stated.modulus;
        (bits < min && is_valid)
            .then(|| PublicKey::unchecked(stated.modulus.clone(), exponent.clone()))
    }

    /// How plainly it is offered, for choosing one key: the least comes first. A wrapping makes no difference
    /// here, and an SSH certificate ranks with bare digits because sshd passes over it in a list of keys.
    pub(super) fn precedence(&self) -> Origin {
        let least = if self.format == Some(Format::SshCertificate) {
            Origin::BareDigits
        } else {
            Origin::Embedded
        };
        self.location.origin.max(least)
    }

    /// Whether it is, or may be, a private key of any algorithm.
    pub(crate) fn may_be_private(&self) -> bool {
        matches!(self.role, Role::Private | Role::Unknown)
    }

    /// Whether other programs will find it in its file.
    #[cfg(feature = "cli")]
    pub(crate) fn is_unwrapped(&self) -> bool {
        self.location.origin <= Origin::Embedded && self.location.members().next().is_none()
    }

    /// Whether it is what it claims to be, even if that is of no use here.
    pub(super) fn is_sound(&self) -> bool {
        !matches!(
            self.content,
            Content::Unusable(Error::Truncated | Error::Damaged(_))
        )
    }
}

/// What an audit asks of an entry that nobody chose.
#[cfg(feature = "cli")]
impl Entry {
    /// Its private key, validated, if that lies open.
    pub(crate) fn private_key(&self) -> Option<Result<rsa::PrivateKey, Error>> {
        let Content::Private(parts) = &self.content else {
            return None;
        };
        Some(parts.assemble(self.public.clone()?))
    }

    /// A digest that is the same for two copies of one open private key.
    pub(crate) fn private_key_digest(&self) -> Option<[u8; 32]> {
        let Content::Private(parts) = &self.content else {
            return None;
        };
        Some(parts.digest(self.public.as_ref()?))
    }

    /// The exponent that the file gives for it, even if that makes no usable key.
    pub(crate) fn stated_exponent(&self) -> Option<&BigUint> {
        if self.warnings.contains(&Warning::AssumedExponent) {
            return None;
        }
        match &self.public {
            Some(key) => Some(key.exponent()),
            None => self.stated.as_ref()?.exponent.as_ref(),
        }
    }

    /// Whether it is a private key, of any algorithm, that no passphrase protects.
    pub(crate) fn is_unencrypted_private_key(&self) -> bool {
        // Numbers whose n could be read are a key even if something else about them is wrong.
        let is_key = self.is_sound() || self.stated.is_some();
        self.role == Role::Private && is_key && !self.protected && !self.may_be_encrypted
    }

    /// The subject of its certificate or request.
    pub(crate) fn subject(&self) -> Option<&str> {
        Some(&self.certificate.as_ref()?.subject)
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut entry = f.debug_struct("Entry");
        entry
            .field("kind", &self.kind())
            .field("format", &self.format)
            .field("place", &self.place())
            .finish_non_exhaustive()
    }
}
