//! An SSH public key (RFC 4253, 6.6) or OpenSSH certificate, as it is sent.

use crate::encoding::ssh_wire::Wire;
use crate::keyfile::entry::{Entry, Role};
use crate::keyfile::error::Error;
use crate::keyfile::key::Format;
use crate::keyfile::parts;

/// Whether `name` is a type of key: of one of the families, or with a domain as new ones have.
pub(super) fn is_type(name: &[u8]) -> bool {
    let is_known = [
        &b"ssh-"[..],
        b"rsa-sha2-",
        b"ecdsa-sha2-",
        b"sk-",
        b"x509v3-",
    ]
    .iter()
    .any(|start| name.starts_with(start));
    (is_known || name.ends_with(b"@openssh.com"))
        && name.len() <= 64
        && name.iter().all(u8::is_ascii_graphic)
}

pub(super) fn is_rsa(name: &[u8]) -> bool {
    name.starts_with(b"ssh-rsa") || name.starts_with(b"rsa-sha2-")
}

/// Whether a line that names the type `line` may hold an RSA key of the type `blob`. The names of the two SHA-2
/// signatures stand for `ssh-rsa` too.
pub(super) fn is_same_type(line: &str, blob: Format) -> bool {
    let (algorithm, format) = match line.strip_suffix("-cert-v01@openssh.com") {
        Some(algorithm) => (algorithm, Format::SshCertificate),
        None => (line, Format::OpenSsh),
    };
    format == blob && ["ssh-rsa", "rsa-sha2-256", "rsa-sha2-512"].contains(&algorithm)
}

fn other(name: &[u8]) -> Error {
    let known = [
        ("ed25519", "an Ed25519"),
        ("ed448", "an Ed448"),
        ("ecdsa", "an EC"),
        ("ssh-dss", "a DSA"),
    ];
    let name = String::from_utf8_lossy(name);
    Error::NotRsa(
        known
            .into_iter()
            .find(|(part, _)| name.contains(part))
            .map_or("another algorithm's", |(_, name)| name),
    )
}

pub(crate) fn read(bytes: &[u8]) -> Option<Entry> {
    let mut wire = Wire(bytes);
    let name = wire.string().filter(|name| is_type(name))?;
    let is_certificate = name.ends_with(b"-cert-v01@openssh.com");
    let format = if is_certificate {
        Format::SshCertificate
    } else {
        Format::OpenSsh
    };
    let failed = |error| Entry::unusable(format, Role::Public, error);
    // A signature has the same type as its key, and one string after it.
    let mut signature = wire;
    if is_rsa(name)
        && signature.string().is_some_and(|value| value.len() >= 64)
        && signature.0.is_empty()
    {
        return None;
    }
    let entry = match (is_rsa(name), is_certificate) {
        (true, true) => certificate(wire),
        (true, false) => wire.strings().map(|[e, n]| match wire.0 {
            [] => Entry::public(format, parts::public_key(n, e)),
            _ => failed(Error::Damaged("other data follows it")),
        }),
        (false, _) => Some(failed(other(name))),
    };
    Some(entry.unwrap_or_else(|| failed(Error::Truncated)))
}

/// Whether `bytes` end where a key or certificate of any type does, as far as shows without knowing the type.
pub(super) fn is_whole(bytes: &[u8]) -> bool {
    let mut wire = Wire(bytes);
    let Some(name) = wire.string() else {
        return false;
    };
    if name.ends_with(b"-cert-v01@openssh.com") {
        // It ends with a signature: a string that holds a type, and that runs to the end.
        let is_signature = |at: usize| {
            let mut end = Wire(&bytes[at..]);
            end.string()
                .is_some_and(|inner| end.0.is_empty() && Wire(inner).string().is_some_and(is_type))
        };
        return (4..bytes.len()).any(is_signature);
    }
    let mut count = 0;
    while !wire.0.is_empty() {
        let Some(_) = wire.string() else { return false };
        count += 1;
    }
    count >= if is_rsa(name) { 2 } else { 1 }
}

/// OpenSSH's PROTOCOL.certkeys.
fn certificate(mut wire: Wire) -> Option<Entry> {
    let [_nonce, e, n] = wire.strings()?;
    let mut entry = Entry::public(Format::SshCertificate, parts::public_key(n, e));
    let serial_and_type = 8 + 4;
    if let Some([identity, principals]) = wire.bytes(serial_and_type).and_then(|_| wire.strings()) {
        let mut principals = Wire(principals);
        let names = [identity]
            .into_iter()
            .chain(std::iter::from_fn(|| principals.string()));
        entry.aliases = names
            .filter(|name| !name.is_empty())
            .map(|name| String::from_utf8_lossy(name).into_owned())
            .collect();
    }
    Some(entry)
}
