//! Reads an SSH public key (RFC 4253, 6.6) or an OpenSSH certificate in the binary form in which it
//! is sent, known as a *blob*.
//!
//! A blob is a row of strings, each after its length. The first names the type of key, and for
//! `ssh-rsa` the other two are e and n. The text formats around a blob are in `ssh_text.rs`.

use crate::encoding::ssh_wire::WireReader;
use crate::keyfile::components;
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;

/// The error for a malformed structure in any of the SSH formats.
pub(super) const MALFORMED: Error = Error::Damaged("its SSH encoding is not valid");

/// The most bytes in the name of a type of key.
pub(super) const MAX_TYPE_LEN: usize = 64;
/// What the type of a certificate adds to the type of its key.
const CERTIFICATE_SUFFIX: &str = "-cert-v01@openssh.com";

/// Reads `blob` if it starts with a type of key.
pub(crate) fn read(blob: &[u8]) -> Option<Entry> {
    let mut wire = WireReader(blob);
    let key_type = wire.string()?;
    if !is_type(key_type) {
        return None;
    }
    let format = if is_certificate(key_type) {
        Format::SshCertificate
    } else {
        Format::OpenSsh
    };

    if !is_rsa(key_type) {
        return Some(Entry::unusable(format, Role::Public, not_rsa(key_type)));
    }
    if is_signature_value(wire) {
        return None;
    }

    let entry = match format {
        Format::SshCertificate => parse_certificate(wire),
        _ => parse_key(wire),
    };
    Some(entry.unwrap_or_else(|error| Entry::unusable(format, Role::Public, error)))
}

/// Whether the fields after the type are those of an RSA signature. A signature has the same type
/// as its key, but only one long string after it.
fn is_signature_value(mut fields: WireReader) -> bool {
    /// The length of a signature by a key of 512 bits.
    const MIN_SIGNATURE_LEN: usize = 64;
    let Some(value) = fields.string() else {
        return false;
    };
    value.len() >= MIN_SIGNATURE_LEN && fields.0.is_empty()
}

/// Parses the fields of an RSA key after its type.
fn parse_key(mut fields: WireReader) -> Result<Entry, Error> {
    let [e, n] = fields.strings().ok_or(Error::Truncated)?;
    if !fields.0.is_empty() {
        return Err(Error::Damaged("other data follows it"));
    }
    let key = components::public_key(n, e);
    Ok(Entry::public_or_unusable(Format::OpenSsh, key))
}

/// Parses the fields of an RSA certificate after its type (OpenSSH's PROTOCOL.certkeys). Only the
/// key must be there.
fn parse_certificate(mut fields: WireReader) -> Result<Entry, Error> {
    let [_nonce, e, n] = fields.strings().ok_or(Error::Truncated)?;
    let key = components::public_key(n, e);
    let mut entry = Entry::public_or_unusable(Format::SshCertificate, key);
    entry.aliases = certificate_names(fields).unwrap_or_default();
    Ok(entry)
}

/// Reads a certificate's key ID and its principals, which are the users or hosts that it is for,
/// from the fields after its key.
fn certificate_names(mut fields: WireReader) -> Option<Vec<String>> {
    const SERIAL_LEN: usize = 8;
    const CERTIFICATE_TYPE_LEN: usize = 4;
    fields.bytes(SERIAL_LEN + CERTIFICATE_TYPE_LEN)?;
    let [key_id, principals] = fields.strings()?;

    let mut names = vec![key_id];
    let mut principals = WireReader(principals);
    while let Some(principal) = principals.string() {
        names.push(principal);
    }

    names.retain(|name| !name.is_empty());
    let as_text = |name| String::from_utf8_lossy(name).into_owned();
    Some(names.into_iter().map(as_text).collect())
}

/// Whether `blob` ends where a key or a certificate does, as far as that shows without knowing the
/// fields of its type.
pub(super) fn is_whole(blob: &[u8]) -> bool {
    /// The bytes of the length that starts a string.
    const LENGTH_LEN: usize = 4;

    let mut wire = WireReader(blob);
    let Some(key_type) = wire.string() else {
        return false;
    };
    if is_certificate(key_type) {
        // Not all of a certificate's fields are strings, but the last is its signature.
        return (LENGTH_LEN..blob.len()).any(|start| is_signature_field(&blob[start..]));
    }

    let mut field_count = 0;
    while !wire.0.is_empty() {
        if wire.string().is_none() {
            return false;
        }
        field_count += 1;
    }
    let min_field_count = if is_rsa(key_type) { 2 } else { 1 };
    field_count >= min_field_count
}

/// Whether `bytes` are exactly one string, which starts with a type of key as a signature does.
fn is_signature_field(bytes: &[u8]) -> bool {
    let mut wire = WireReader(bytes);
    let Some(signature) = wire.string() else {
        return false;
    };
    wire.0.is_empty() && WireReader(signature).string().is_some_and(is_type)
}

/// Whether `name` can be a type of key: it is of a known family, or has OpenSSH's domain, as new
/// types do.
pub(super) fn is_type(name: &[u8]) -> bool {
    const FAMILIES: [&[u8]; 5] = [b"ssh-", b"rsa-sha2-", b"ecdsa-sha2-", b"sk-", b"x509v3-"];
    let is_of_known_family = FAMILIES.iter().any(|family| name.starts_with(family));
    (is_of_known_family || name.ends_with(b"@openssh.com"))
        && name.len() <= MAX_TYPE_LEN
        && name.iter().all(u8::is_ascii_graphic)
}

fn is_rsa(key_type: &[u8]) -> bool {
    key_type.starts_with(b"ssh-rsa") || key_type.starts_with(b"rsa-sha2-")
}

fn is_certificate(key_type: &[u8]) -> bool {
    key_type.ends_with(CERTIFICATE_SUFFIX.as_bytes())
}

/// Whether a line that states `line_type` may hold an RSA blob of `blob_format`, which is a key or
/// a certificate. The names of the two SHA-2 signatures stand for `ssh-rsa` too.
pub(super) fn line_type_matches(line_type: &str, blob_format: Format) -> bool {
    let (algorithm, line_format) = match line_type.strip_suffix(CERTIFICATE_SUFFIX) {
        Some(algorithm) => (algorithm, Format::SshCertificate),
        None => (line_type, Format::OpenSsh),
    };
    line_format == blob_format && matches!(algorithm, "ssh-rsa" | "rsa-sha2-256" | "rsa-sha2-512")
}

/// Returns the error for a key of another algorithm, with its name if `key_type` shows it.
fn not_rsa(key_type: &[u8]) -> Error {
    const ALGORITHMS: [(&str, &str); 4] = [
        ("ed25519", "an Ed25519"),
        ("ed448", "an Ed448"),
        ("ecdsa", "an EC"),
        ("ssh-dss", "a DSA"),
    ];
    let key_type = String::from_utf8_lossy(key_type);
    for (fragment, name) in ALGORITHMS {
        if key_type.contains(fragment) {
            return Error::NotRsa(name);
        }
    }
    Error::NotRsa("another algorithm's")
}
