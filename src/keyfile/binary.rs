//! Telling the binary containers apart by their structure.

use der::asn1::AnyRef;
use der::referenced::OwnedToRef;
use der::{Decode, Tag, Tagged};
use x509_cert::certificate::{CertificateInner, Raw};
use x509_cert::request::CertReq;

use super::error::Error;
use super::key::{Format, Key, KeyFile, Request};
use super::{asn1, pbes2, ssh};

/// The key in `bytes`, or `None` if they do not start as any container does.
pub(super) fn read(bytes: &[u8], request: Request) -> Option<Result<KeyFile, Error>> {
    match bytes {
        _ if bytes.starts_with(b"openssh-key-v1\0") => Some(ssh::read_private(bytes, request)),
        [0, 0, 0, _, b's', b's', b'h', b'-', ..] => Some(ssh::read_public(bytes)),
        // An OpenPGP key packet, in the old framing or the new, then its version.
        [0x95 | 0x99 | 0xc5 | 0xc6, _, _, 4..=6, ..] | [0x94 | 0x98 | 0xc5 | 0xc6, _, 4..=6, ..] => {
            Some(Err(Error::Pgp))
        }
        [0x30, 0x80, 2, 1, 3, ..] | [0x30, 0x82, _, _, 2, 1, 3, 0x30, ..] => Some(Err(Error::Pkcs12)),
        [0x30, ..] => read_der(bytes, request),
        _ => None,
    }
}

fn read_der(bytes: &[u8], request: Request) -> Option<Result<KeyFile, Error>> {
    let Ok((sequence, rest)) = AnyRef::from_der_partial(bytes) else {
        // No text has such a second byte.
        return matches!(bytes, [_, 0x81 | 0x82, ..]).then_some(Err(Error::Truncated));
    };
    let der = &bytes[..bytes.len() - rest.len()];
    let tags: Vec<Tag> = sequence.decode_as::<Vec<AnyRef>>().ok()?.iter().map(Tagged::tag).collect();
    Some(match tags[..] {
        // OpenSSL appends its trust settings to a certificate.
        [Tag::Sequence, Tag::Sequence, Tag::BitString] => read_signed(der),
        _ if rest.iter().any(|&byte| byte != 0 && !byte.is_ascii_whitespace()) => {
            Err(Error::Damaged("other data follows it"))
        }
        [Tag::Sequence, Tag::OctetString] => pbes2::read(der, request),
        [Tag::Integer, Tag::OctetString, ..] => Err(Error::NotRsa("an EC")),
        _ if tags == [Tag::Integer; 6] => Err(Error::NotRsa("a DSA")),
        _ => return asn1::read(der),
    })
}

fn read_signed(der: &[u8]) -> Result<KeyFile, Error> {
    let (info, format) = match CertificateInner::<Raw>::from_der(der) {
        Ok(certificate) => {
            (certificate.tbs_certificate().subject_public_key_info().clone(), Format::Certificate)
        }
        Err(_) => {
            let request =
                CertReq::from_der(der).or(Err(Error::Damaged("it is no valid certificate or request")))?;
            (request.info.public_key, Format::Request)
        }
    };
    Ok(KeyFile::new(Key::Public(asn1::read_spki(info.owned_to_ref())?), format))
}
