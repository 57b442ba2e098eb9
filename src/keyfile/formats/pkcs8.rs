//! PKCS #8 (RFC 5958), plain and encrypted, and its public twin SubjectPublicKeyInfo (RFC 5280, 4.1.2.7).

use super::pkcs1;
use crate::encoding::ber::{Element, tag};
use crate::encoding::digits::Bytes;
use crate::keyfile::algorithm;
use crate::keyfile::encryption::passphrase::Passphrase;
use crate::keyfile::encryption::scheme::{self, Sealed};
use crate::keyfile::entry::{Content, Entry, Lock, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::keyfile::warning::Omission;
use crate::rsa::{PrivateKey, PublicKey};
use der::asn1::{BitStringRef, OctetStringRef};
use der::referenced::OwnedToRef;
use pkcs8::PrivateKeyInfoRef;
use pkcs8::spki::SubjectPublicKeyInfoRef;
use zeroize::Zeroizing;

/// The entry that `read` makes, with what `identifier` says of the key.
fn under(identifier: Element, format: Format, role: Role, read: impl FnOnce() -> Entry) -> Entry {
    let (usage, purpose) = match algorithm::read(identifier) {
        Ok(said) => said,
        Err(error) => return Entry::unusable(format, role, error),
    };
    let mut entry = read();
    entry
        .omitted
        .extend(purpose.algorithm.clone().map(Omission::Identifier));
    Entry {
        public: entry.public.map(|key| key.with_usage(usage)),
        purpose,
        ..entry
    }
}

pub(super) fn read_public(sequence: Element) -> Option<Entry> {
    let [identifier, bits] = sequence.fields()?;
    let (_, bits) = (
        identifier.algorithm()?,
        bits.tagged(tag::BIT_STRING)?.content.get(1..)?,
    );
    Some(under(identifier, Format::Spki, Role::Public, || {
        Entry::public(Format::Spki, pkcs1::inner(bits).and_then(pkcs1::public))
    }))
}

pub(super) fn read(sequence: Element) -> Option<Entry> {
    let [version, identifier, key] = sequence.fields()?;
    let key = (version.count()? <= 1 && identifier.algorithm().is_some() && key.is_octet_string())
        .then(|| key.octets())??;
    let mut entry = under(identifier, Format::Pkcs8, Role::Private, || {
        Entry::private(Format::Pkcs8, pkcs1::inner(&key).and_then(pkcs1::private))
    });
    if sequence
        .children()
        .any(|field| field.tag == tag::context(0) && !field.content.is_empty())
    {
        entry.omitted.push(Omission::Pkcs8Attributes);
    }
    Some(entry)
}

pub(super) fn read_encrypted(sequence: Element) -> Option<Entry> {
    let lock = sealed(sequence)?.and_then(|sealed| {
        Lock::new(sealed.cost(), move |passphrase| {
            decrypted(sealed.open(&Passphrase::spellings(passphrase)))
        })
    });
    Some(match lock {
        Err(error @ Error::Damaged(_)) => Entry::unusable(Format::Pkcs8, Role::Private, error),
        lock => Entry::new(Format::Pkcs8, Role::Private, Content::Locked(lock)),
    })
}

/// `EncryptedPrivateKeyInfo`.
pub(super) fn sealed(sequence: Element) -> Option<Result<Sealed, Error>> {
    let [identifier, data] = sequence.fields()?;
    (scheme::is_scheme(identifier.algorithm()?.0) && data.is_octet_string())
        .then(|| Sealed::read(identifier, data))
}

/// The key in what a passphrase has opened.
pub(super) fn decrypted(plain: Result<Bytes, Error>) -> Entry {
    const ALTERED: Error =
        Error::Damaged("the passphrase opens it, but what is inside is no whole key");
    let key = plain.and_then(|plain| {
        let sequence = Element::sequence(&plain).ok_or(ALTERED)?;
        read(sequence)
            .or_else(|| pkcs1::read(sequence))
            .ok_or(ALTERED)
    });
    key.unwrap_or_else(|error| Entry::unusable(None, Role::Private, error))
}

pub(crate) fn write_public(key: &PublicKey) -> der::Result<Zeroizing<Vec<u8>>> {
    let (algorithm, inner) = (
        algorithm::identifier(key.usage())?,
        pkcs1::write_public(key)?,
    );
    pkcs1::encode(&SubjectPublicKeyInfoRef {
        algorithm: algorithm.owned_to_ref(),
        subject_public_key: BitStringRef::from_bytes(&inner)?,
    })
}

pub(crate) fn write_private(key: &PrivateKey) -> der::Result<Zeroizing<Vec<u8>>> {
    let (algorithm, inner) = (
        algorithm::identifier(key.public_key().usage())?,
        pkcs1::write_private(key)?,
    );
    pkcs1::encode(&PrivateKeyInfoRef::new(
        algorithm.owned_to_ref(),
        OctetStringRef::new(&inner)?,
    ))
}
