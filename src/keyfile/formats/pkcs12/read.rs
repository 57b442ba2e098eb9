//! PKCS #12 (RFC 7292): safes of bags, under a MAC.
//!
//! The MAC is checked before anything is listed. Certificates are in safes that are encrypted whole, so
//! those are opened to list them. A key is encrypted in a bag of its own, and stays so until it is chosen.

use super::oids::{
    CERTIFICATE_BAG, DATA, ENCRYPTED_DATA, FRIENDLY_NAME, KEY_BAG, LOCAL_KEY_ID, PBMAC1, SAFE_BAG,
    SHROUDED_KEY_BAG, X509_CERTIFICATE,
};
use crate::encoding::ber::{Element, tag};
use crate::encoding::digits::Bytes;
use crate::keyfile::cost::Budget;
use crate::keyfile::encryption::derivation::{Derivation, Material};
use crate::keyfile::encryption::hashing::{self, Hashing};
use crate::keyfile::encryption::passphrase::Passphrase;
use crate::keyfile::encryption::scheme::Sealed;
use crate::keyfile::entry::{Content, Entry, Lock, Role};
use crate::keyfile::error::Error;
use crate::keyfile::formats::{pkcs7, pkcs8};
use crate::keyfile::key::Format;
use crate::keyfile::warning::{Omission, Warning};
use crate::limbs::mask::Mask;

/// The most levels of bags within bags.
const MAX_NESTING: usize = 16;

const MALFORMED: Error = Error::Damaged("its PKCS#12 structure is not valid");

pub(crate) fn read(archive: Element) -> Option<Entry> {
    let [version, safes] = archive.fields()?;
    safes.algorithm().filter(|_| version.count() == Some(3))?;
    let copy = Bytes::new(archive.whole.to_vec());
    let unpack = move |passphrase: Option<&[u8]>, budget: &mut Budget| {
        unpack(
            Element::sequence(&copy).ok_or(MALFORMED)?,
            passphrase,
            budget,
        )
    };
    Some(Entry::new(
        Format::Pkcs12,
        Role::Unknown,
        Content::Archive(Box::new(unpack)),
    ))
}

/// Many archives have the empty passphrase, so that is tried if none is given. As a plain key is read
/// whatever passphrase is given, it is also tried after one that fails.
fn unpack(
    archive: Element,
    passphrase: Option<&[u8]>,
    budget: &mut Budget,
) -> Result<Vec<Entry>, Error> {
    let failure = match passphrase.map(|given| open(archive, given, budget)) {
        Some(Err(Error::WrongPassphrase)) => Error::WrongPassphrase,
        Some(result) => return result,
        None => Error::PassphraseRequired,
    };
    open(archive, b"", budget).map_err(|error| {
        if error == Error::WrongPassphrase || passphrase.is_some() {
            failure
        } else {
            error
        }
    })
}

/// The type of a `ContentInfo` or a bag, and its content.
fn typed(element: Element) -> Result<[Element; 2], Error> {
    let [kind, wrapper] = element.fields().ok_or(MALFORMED)?;
    Ok([
        kind,
        wrapper
            .tagged(tag::context(0))
            .and_then(|wrapper| wrapper.children().next())
            .ok_or(MALFORMED)?,
    ])
}

fn items(bytes: &[u8]) -> Result<impl Iterator<Item = Element<'_>>, Error> {
    Ok(Element::sequence(bytes)
        .filter(|list| list.is_whole())
        .ok_or(MALFORMED)?
        .children())
}

fn open(archive: Element, passphrase: &[u8], budget: &mut Budget) -> Result<Vec<Entry>, Error> {
    let [_version, content] = archive
        .fields()
        .filter(|_| archive.is_whole())
        .ok_or(MALFORMED)?;
    let [kind, safes] = typed(content)?;
    if !kind.is(DATA) {
        return Err(Error::Unsupported("a signature in place of a MAC"));
    }
    let (safes, mut spellings) = (
        safes.octets().ok_or(MALFORMED)?,
        Passphrase::spellings(passphrase),
    );
    let mac = archive.children().nth(2).map(Mac::read).transpose()?;
    if let Some(mac) = &mac {
        budget.spend(
            spellings.iter().map(|_| mac.derivation.cost),
            passphrase.len(),
        )?;
        match spellings
            .iter()
            .position(|spelling| mac.holds(spelling, &safes))
        {
            Some(right) => spellings = spellings.swap_remove(right).with_other_encoding(),
            None => return Err(explain_mismatch(&safes, spellings, budget)),
        }
    }
    let mut opener = Opener {
        spellings,
        budget,
        is_proven: mac.is_some(),
        has_other_bags: false,
        entries: Vec::new(),
    };
    items(&safes)?.try_for_each(|safe| opener.safe(safe))?;
    for entry in &mut opener.entries {
        if mac.is_none() {
            entry.warnings.push(Warning::NoMac);
        }
        if opener.has_other_bags {
            entry.omitted.push(Omission::OtherBags);
        }
    }
    Ok(opener.entries)
}

/// The MAC alone cannot tell a wrong passphrase from an altered archive. A part that opens can.
fn explain_mismatch(safes: &[u8], spellings: Vec<Passphrase>, budget: &mut Budget) -> Error {
    let mut opener = Opener {
        spellings,
        budget,
        is_proven: false,
        has_other_bags: false,
        entries: Vec::new(),
    };
    for safe in items(safes).into_iter().flatten().take(2) {
        // Only whether anything opened matters here.
        let _ = opener.safe(safe);
    }
    match opener.is_proven {
        true => Error::Damaged(
            "the passphrase opens it, but its MAC does not match: it was altered, or the MAC has a passphrase of its own",
        ),
        false => Error::WrongPassphrase,
    }
}

struct Mac {
    hashing: Hashing,
    derivation: Derivation,
    key_len: usize,
    value: Bytes,
}

impl Mac {
    /// `MacData`, also with PBMAC1 (RFC 9579).
    fn read(data: Element) -> Result<Self, Error> {
        const UNKNOWN: Error =
            Error::Unsupported("a MAC with a hash other than MD5, SHA-1 or SHA-2");
        let [info, salt] = data.fields().ok_or(MALFORMED)?;
        let [identifier, value] = info.fields().ok_or(MALFORMED)?;
        let (name, parameters) = identifier.algorithm().ok_or(MALFORMED)?;
        let value = value.octets().ok_or(MALFORMED)?;
        if name.is(PBMAC1) {
            let [derivation, hmac] = parameters.and_then(Element::fields).ok_or(MALFORMED)?;
            let hashing = hmac
                .algorithm()
                .ok_or(MALFORMED)?
                .0
                .look_up(&hashing::BY_HMAC)
                .ok_or(UNKNOWN)?;
            let derivation = Derivation::read(derivation)?;
            let key_len = derivation
                .key_len
                .filter(|len| (20..=64).contains(len))
                .ok_or(MALFORMED)? as usize;
            return Ok(Self {
                hashing,
                derivation,
                key_len,
                value,
            });
        }
        let hashing = name.look_up(&hashing::BY_DIGEST).ok_or(UNKNOWN)?;
        let count = data.children().nth(2).map_or(Some(1), Element::count);
        Ok(Self {
            hashing,
            derivation: Derivation::pkcs12(hashing, salt, count)?,
            key_len: hashing.size,
            value,
        })
    }

    fn holds(&self, passphrase: &Passphrase, message: &[u8]) -> bool {
        let value = (self.hashing.hmac)(
            &self
                .derivation
                .derive(passphrase, Material::Mac, self.key_len),
            message,
        );
        value.len() == self.value.len()
            && Mask::all_equal(&value, &self.value).declassify("whether a passphrase is right")
    }
}

struct Opener<'a> {
    spellings: Vec<Passphrase>,
    budget: &'a mut Budget,
    /// Whether the passphrase has been seen to be right.
    is_proven: bool,
    /// Whether a bag held something else than a key or a certificate, such as a revocation list or a secret.
    has_other_bags: bool,
    entries: Vec<Entry>,
}

impl Opener<'_> {
    fn decrypt(&mut self, sealed: &Sealed) -> Result<Bytes, Error> {
        self.budget
            .spend([sealed.cost()], self.spellings[0].bytes.len())?;
        sealed
            .open(&self.spellings)
            .inspect(|_| self.is_proven = true)
    }

    /// A safe that stays shut is one entry, and the others are still read.
    fn safe(&mut self, safe: Element) -> Result<(), Error> {
        let bags = match typed(safe)? {
            [kind, bags] if kind.is(DATA) => bags.octets().ok_or(MALFORMED),
            [kind, encrypted] if kind.is(ENCRYPTED_DATA) => {
                let [_version, info] = encrypted.fields().ok_or(MALFORMED)?;
                let [_kind, identifier, data] = info.fields().ok_or(MALFORMED)?;
                Sealed::read(identifier, data).and_then(|sealed| self.decrypt(&sealed))
            }
            _ => Err(Error::Unsupported(
                "a safe that is encrypted to a public key",
            )),
        };
        match bags {
            Ok(bags) => items(&bags)?.try_for_each(|bag| self.bag(bag, 0))?,
            Err(Error::WrongPassphrase) if !self.is_proven => return Err(Error::WrongPassphrase),
            Err(error) => self.entries.push(Entry::unusable(
                Format::Pkcs12,
                Role::Certificate,
                second_passphrase(error),
            )),
        }
        Ok(())
    }

    fn bag(&mut self, bag: Element, depth: usize) -> Result<(), Error> {
        let [kind, value] = typed(bag)?;
        let mut entry = if kind.is(KEY_BAG) {
            Entry {
                format: Some(Format::Pkcs12),
                ..pkcs8::read(value).ok_or(MALFORMED)?
            }
        } else if kind.is(SHROUDED_KEY_BAG) {
            self.shrouded_key(pkcs8::sealed(value).ok_or(MALFORMED)?)?
        } else if kind.is(CERTIFICATE_BAG) && typed(value)?[0].is(X509_CERTIFICATE) {
            let der = typed(value)?[1].octets().ok_or(MALFORMED)?;
            Element::split(&der).map_or_else(
                |_| pkcs7::unreadable(),
                |(certificate, _)| pkcs7::certificate(certificate),
            )
        } else if kind.is(SAFE_BAG) && depth < MAX_NESTING {
            return value
                .children()
                .try_for_each(|bag| self.bag(bag, depth + 1));
        } else if kind.is(SAFE_BAG) {
            let error = Error::Unsupported("bags that are nested over 16 deep");
            Entry::unusable(Format::Pkcs12, Role::Private, error)
        } else {
            self.has_other_bags = true;
            return Ok(());
        };
        if let Some(attributes) = bag.children().nth(2) {
            apply_attributes(attributes, &mut entry);
        }
        self.entries.push(entry);
        Ok(())
    }

    /// With no MAC or safe to prove the passphrase, the first key has to.
    fn shrouded_key(&mut self, sealed: Result<Sealed, Error>) -> Result<Entry, Error> {
        let entry = match sealed {
            Ok(sealed) if !self.is_proven => pkcs8::decrypted(Ok(self.decrypt(&sealed)?)),
            Ok(sealed) => {
                let spellings = self.spellings.clone();
                let lock = Lock::new(sealed.cost(), move |_| {
                    pkcs8::decrypted(sealed.open(&spellings).map_err(second_passphrase))
                })?;
                Entry::new(None, Role::Private, Content::Deferred(lock))
            }
            Err(error) => Entry::unusable(None, Role::Private, error),
        };
        Ok(Entry {
            format: Some(Format::Pkcs12),
            protected: !self.spellings[0].bytes.is_empty(),
            ..entry
        })
    }
}

/// Gives `entry` the friendly name among its bag's `attributes`, and notes if there are others.
fn apply_attributes(attributes: Element, entry: &mut Entry) {
    let mut has_others = false;
    for [kind, values] in attributes.children().filter_map(Element::fields) {
        if kind.is(FRIENDLY_NAME) && entry.name.is_none() {
            entry.name = values.children().next().map(Element::text);
        } else if !kind.is(LOCAL_KEY_ID) {
            has_others = true;
        }
    }
    if has_others {
        entry.omitted.push(Omission::BagAttributes);
    }
}

/// For a part that does not open with a passphrase that is right.
fn second_passphrase(error: Error) -> Error {
    if error == Error::WrongPassphrase {
        Error::Unsupported("a second passphrase for one of its parts")
    } else {
        error
    }
}
