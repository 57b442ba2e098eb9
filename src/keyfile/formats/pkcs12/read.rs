//! Lists the keys and certificates in a PKCS #12 archive. `mod.rs` describes its safes and bags.
//!
//! The MAC is checked before anything is listed. Certificates are usually in safes that are
//! encrypted whole, so those are decrypted to list them. A shrouded key stays encrypted until it
//! may be chosen, unless nothing else can show that the passphrase is right.

use std::iter;

use super::mac::{MALFORMED, Mac};
use super::oids::{
    CERTIFICATE_BAG, DATA, ENCRYPTED_DATA, FRIENDLY_NAME, KEY_BAG, LOCAL_KEY_ID, SAFE_CONTENTS_BAG,
    SHROUDED_KEY_BAG, X509_CERTIFICATE,
};
use crate::encoding::ber::{Element, tag};
use crate::encoding::digits::WipedBytes;
use crate::keyfile::cost::Budget;
use crate::keyfile::encryption::passphrase::Passphrase;
use crate::keyfile::encryption::scheme::Encrypted;
use crate::keyfile::entry::{Content, Entry, Lock, Role};
use crate::keyfile::error::Error;
use crate::keyfile::formats::{pkcs8, x509};
use crate::keyfile::key::Format;
use crate::keyfile::warning::{Omission, Warning};

/// The most levels of bags within bags.
const MAX_NESTING: usize = 16;

/// If `sequence` has the shape of an archive, returns one entry that can unpack it later.
pub(crate) fn read(sequence: Element) -> Option<Entry> {
    let [version, content_info] = sequence.fields()?;
    // Like an `AlgorithmIdentifier`, a `ContentInfo` is a sequence that starts with an identifier.
    if version.saturating_u64() != Some(3) || content_info.algorithm().is_none() {
        return None;
    }

    let der = WipedBytes::new(sequence.encoded.to_vec());
    let content = Content::Archive(Box::new(move |passphrase, budget| {
        let archive = Element::sequence(&der).ok_or(MALFORMED)?;
        unpack(archive, passphrase, budget)
    }));
    Some(Entry::new(Format::Pkcs12, Role::Unknown, content))
}

/// Lists the entries of `archive`, with the given `passphrase` or else with the empty one.
///
/// Many archives have the empty passphrase, so that is tried if none is given. Just as a plain key
/// is read whatever passphrase is given, the empty one is also tried after a wrong one.
fn unpack(
    archive: Element,
    passphrase: Option<&[u8]>,
    budget: &mut Budget,
) -> Result<Vec<Entry>, Error> {
    let Some(passphrase) = passphrase else {
        return match open(archive, b"", budget) {
            Err(Error::WrongPassphrase) => Err(Error::PassphraseRequired),
            result => result,
        };
    };
    match open(archive, passphrase, budget) {
        Err(Error::WrongPassphrase) => {
            open(archive, b"", budget).map_err(|_| Error::WrongPassphrase)
        }
        result => result,
    }
}

/// Lists the entries of `archive` with exactly this `passphrase`.
fn open(archive: Element, passphrase: &[u8], budget: &mut Budget) -> Result<Vec<Entry>, Error> {
    let safes = safes_of(archive)?;
    let mac = archive.children().nth(2).map(Mac::read).transpose()?;

    // The MAC shows which encoding of the passphrase the archive was made with.
    let mut encodings = Passphrase::encodings(passphrase);
    if let Some(mac) = &mac {
        let costs = iter::repeat_n(mac.cost(), encodings.len());
        budget.consume(costs, passphrase.len())?;
        let matching = encodings
            .iter()
            .position(|encoding| mac.matches(encoding, &safes));
        let Some(matching) = matching else {
            return Err(explain_mac_mismatch(&safes, encodings, budget));
        };
        encodings = encodings.swap_remove(matching).with_other_charset();
    }

    let mut reader = SafeReader::new(encodings, budget);
    reader.is_passphrase_proven = mac.is_some();
    for safe in list_items(&safes)? {
        reader.read_safe(safe)?;
    }

    for entry in &mut reader.entries {
        if mac.is_none() {
            entry.warnings.push(Warning::NoMac);
        }
        if reader.has_other_bags {
            entry.omitted.push(Omission::OtherBags);
        }
    }
    Ok(reader.entries)
}

/// Returns the encoded list of safes in `archive`, which is what the MAC covers.
fn safes_of(archive: Element) -> Result<WipedBytes, Error> {
    let [_version, content_info] = archive.fields().ok_or(MALFORMED)?;
    if !archive.children_fill_content() {
        return Err(MALFORMED);
    }
    let content = Typed::read(content_info)?;
    if !content.kind.is_oid(DATA) {
        return Err(Error::Unsupported("a signature in place of a MAC"));
    }
    content.value.octets().ok_or(MALFORMED)
}

/// Returns the error for a MAC that does not match. The MAC alone cannot tell a wrong passphrase
/// from an altered archive, but a safe or a key that decrypts can.
fn explain_mac_mismatch(safes: &[u8], encodings: Vec<Passphrase>, budget: &mut Budget) -> Error {
    /// The usual archive has one safe of certificates, and one with the key.
    const SAFES_TO_TRY: usize = 2;

    let mut reader = SafeReader::new(encodings, budget);
    if let Ok(safes) = list_items(safes) {
        for safe in safes.take(SAFES_TO_TRY) {
            // Only whether anything decrypted matters here.
            let _ = reader.read_safe(safe);
        }
    }

    if !reader.is_passphrase_proven {
        return Error::WrongPassphrase;
    }
    Error::Damaged(
        "the passphrase opens it, but its MAC does not match: it was altered, or the MAC has a passphrase of its own",
    )
}

/// A value with the object identifier of its type. A `ContentInfo`, a bag and the certificate in a
/// bag all start so.
struct Typed<'a> {
    kind: Element<'a>,
    value: Element<'a>,
}

impl<'a> Typed<'a> {
    fn read(sequence: Element<'a>) -> Result<Self, Error> {
        let [kind, wrapper] = sequence.fields().ok_or(MALFORMED)?;
        if wrapper.tag != tag::context(0) {
            return Err(MALFORMED);
        }
        let value = wrapper.children().next().ok_or(MALFORMED)?;
        Ok(Self { kind, value })
    }
}

/// Iterates over an encoded list of safes or of bags, which must be well formed to its end.
fn list_items(der: &[u8]) -> Result<impl Iterator<Item = Element<'_>>, Error> {
    let list = Element::sequence(der).ok_or(MALFORMED)?;
    if !list.children_fill_content() {
        return Err(MALFORMED);
    }
    Ok(list.children())
}

/// Walks the safes and bags of one archive, and collects their entries.
struct SafeReader<'a> {
    /// The encodings of the passphrase that are tried. There is at least one.
    encodings: Vec<Passphrase>,
    budget: &'a mut Budget,
    /// Whether the MAC or a decryption has shown the passphrase to be right.
    is_passphrase_proven: bool,
    /// Whether a bag held neither a key nor a certificate, but a revocation list or a secret, say.
    has_other_bags: bool,
    entries: Vec<Entry>,
}

impl<'a> SafeReader<'a> {
    fn new(encodings: Vec<Passphrase>, budget: &'a mut Budget) -> Self {
        Self {
            encodings,
            budget,
            is_passphrase_proven: false,
            has_other_bags: false,
            entries: Vec::new(),
        }
    }

    fn passphrase_len(&self) -> usize {
        self.encodings[0].bytes.len()
    }

    /// Decrypts a safe or a key within the budget. Success proves the passphrase.
    fn decrypt(&mut self, encrypted: &Encrypted) -> Result<WipedBytes, Error> {
        let passphrase_len = self.passphrase_len();
        self.budget.consume([encrypted.cost()], passphrase_len)?;
        let plaintext = encrypted.decrypt(&self.encodings)?;
        self.is_passphrase_proven = true;
        Ok(plaintext)
    }

    /// Adds the entries of one safe. A safe that cannot be decrypted becomes one unusable entry,
    /// so that the others are still read.
    fn read_safe(&mut self, safe: Element) -> Result<(), Error> {
        let Typed { kind, value } = Typed::read(safe)?;
        let bags = if kind.is_oid(DATA) {
            value.octets().ok_or(MALFORMED)
        } else if kind.is_oid(ENCRYPTED_DATA) {
            let [_version, content] = value.fields().ok_or(MALFORMED)?;
            let [_kind, scheme, ciphertext] = content.fields().ok_or(MALFORMED)?;
            Encrypted::read(scheme, ciphertext).and_then(|encrypted| self.decrypt(&encrypted))
        } else {
            Err(Error::Unsupported(
                "a safe that is encrypted to a public key",
            ))
        };

        match bags {
            Ok(bags) => {
                for bag in list_items(&bags)? {
                    self.read_bag(bag, 0)?;
                }
            }
            Err(Error::WrongPassphrase) if !self.is_passphrase_proven => {
                return Err(Error::WrongPassphrase);
            }
            Err(error) => {
                let error = blame_second_passphrase(error);
                let entry = Entry::unusable(Format::Pkcs12, Role::Certificate, error);
                self.entries.push(entry);
            }
        }
        Ok(())
    }

    /// Adds the entries of a bag that is inside `depth` other bags.
    fn read_bag(&mut self, bag: Element, depth: usize) -> Result<(), Error> {
        let Typed { kind, value } = Typed::read(bag)?;
        if kind.is_oid(SAFE_CONTENTS_BAG) && depth < MAX_NESTING {
            for inner_bag in value.children() {
                self.read_bag(inner_bag, depth + 1)?;
            }
            return Ok(());
        }

        let entry = if kind.is_oid(KEY_BAG) {
            Some(read_plain_key(value)?)
        } else if kind.is_oid(SHROUDED_KEY_BAG) {
            Some(self.read_shrouded_key(value)?)
        } else if kind.is_oid(CERTIFICATE_BAG) {
            read_certificate(value)?
        } else if kind.is_oid(SAFE_CONTENTS_BAG) {
            let error = Error::Unsupported("bags that are nested over 16 deep");
            Some(Entry::unusable(Format::Pkcs12, Role::Private, error))
        } else {
            None
        };
        let Some(mut entry) = entry else {
            self.has_other_bags = true;
            return Ok(());
        };

        if let Some(attributes) = bag.children().nth(2) {
            apply_attributes(attributes, &mut entry);
        }
        self.entries.push(entry);
        Ok(())
    }

    /// Reads the value of a shrouded key's bag.
    fn read_shrouded_key(&mut self, value: Element) -> Result<Entry, Error> {
        let mut entry = match pkcs8::parse_encrypted(value).ok_or(MALFORMED)? {
            Ok(encrypted) if self.is_passphrase_proven => self.defer_key(encrypted)?,
            // With no MAC or safe to prove the passphrase, this key has to.
            Ok(encrypted) => {
                let plaintext = self.decrypt(&encrypted)?;
                pkcs8::read_decrypted(Ok(plaintext))
            }
            Err(error) => Entry::unusable(None, Role::Private, error),
        };
        entry.format = Some(Format::Pkcs12);
        entry.protected = self.passphrase_len() > 0;
        Ok(entry)
    }

    /// Makes an entry that decrypts a key later, with the passphrase that is known to be right.
    fn defer_key(&self, encrypted: Encrypted) -> Result<Entry, Error> {
        let encodings = self.encodings.clone();
        let lock = Lock::new(encrypted.cost(), move |_passphrase| {
            let plaintext = encrypted.decrypt(&encodings);
            pkcs8::read_decrypted(plaintext.map_err(blame_second_passphrase))
        })?;
        Ok(Entry::new(None, Role::Private, Content::Deferred(lock)))
    }
}

/// Reads the value of a bag with a key in the clear.
fn read_plain_key(value: Element) -> Result<Entry, Error> {
    let mut entry = pkcs8::read_private(value).ok_or(MALFORMED)?;
    entry.format = Some(Format::Pkcs12);
    Ok(entry)
}

/// Reads the value of a certificate's bag. Returns `None` for a certificate that is not X.509.
fn read_certificate(value: Element) -> Result<Option<Entry>, Error> {
    let certificate = Typed::read(value)?;
    if !certificate.kind.is_oid(X509_CERTIFICATE) {
        return Ok(None);
    }
    let der = certificate.value.octets().ok_or(MALFORMED)?;
    let entry = match Element::split(&der) {
        Ok((signed, _)) => x509::read_expected(signed),
        Err(_) => x509::unreadable(),
    };
    Ok(Some(entry))
}

/// Gives `entry` the friendly name among its bag's `attributes`, and notes if there are others.
fn apply_attributes(attributes: Element, entry: &mut Entry) {
    let mut has_others = false;
    for [kind, values] in attributes.children().filter_map(Element::fields) {
        if kind.is_oid(FRIENDLY_NAME) && entry.name.is_none() {
            entry.name = values.children().next().map(Element::text);
        } else if !kind.is_oid(LOCAL_KEY_ID) {
            has_others = true;
        }
    }
    if has_others {
        entry.omitted.push(Omission::BagAttributes);
    }
}

/// Restates the error from decrypting one part of an archive whose passphrase is proven. If the
/// passphrase is wrong for that part, the part has a passphrase of its own.
fn blame_second_passphrase(error: Error) -> Error {
    match error {
        Error::WrongPassphrase => Error::Unsupported("a second passphrase for one of its parts"),
        other => other,
    }
}
