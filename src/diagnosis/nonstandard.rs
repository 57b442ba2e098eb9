//! Recognises the signature paddings that other software makes and RFC 8017 does not allow.
//!
//! This parses paddings loosely, which a verifier must never do. Nothing here can make a signature
//! valid.

use super::message::{Message, Relation};
use crate::encoding::ber::{Element, tag};
use crate::num::BigUint;
use crate::rsa::{Hash, PublicKey};

/// The fewest equal bytes in a row that count as padding. Noise practically never has so many.
const MIN_FILLER_LEN: usize = 6;

/// The fewest bytes that an unpadded signature must hold to be attributed to the key. Anyone can
/// make the e-th roots of 0, of 1 and of small powers.
const MIN_UNPADDED_LEN: usize = 16;

/// A signature that the key made, but not by RFC 8017.
pub(crate) enum Nonstandard {
    /// The padding of PKCS #1 v1.5, around something other than a correct `DigestInfo`.
    Pkcs1 {
        payload: Payload,
        /// Whether the payload is byte for byte the message.
        is_message: bool,
    },
    /// The padding of ANSI X9.31.
    X931,
    /// The message or its digest, with only zeros before it.
    Unpadded(Relation),
}

/// What stands where PKCS #1 v1.5 has its `DigestInfo`, the structure that names a hash and holds
/// a digest.
pub(crate) enum Payload {
    /// The message or its digest, with no `DigestInfo`.
    Bare(Relation),
    /// So many bytes, which are no `DigestInfo` and have no known relation to the message.
    Unrelated { len: usize },
    /// A `DigestInfo` whose identifier, with these content bytes, is that of no supported hash.
    UnknownHash { oid: Vec<u8> },
    /// A `DigestInfo` whose digest has `len` bytes, which is wrong for its hash.
    WrongDigestLength { hash: Hash, len: usize },
    /// A `DigestInfo` with more bytes after it.
    TrailingBytes,
    /// A `DigestInfo` that lacks the NULL parameters of its hash.
    MissingNull(Hash),
    /// A `DigestInfo` that differs in some other way from the one allowed encoding.
    NotCanonical(Hash),
}

impl Nonstandard {
    /// Recognises the padding of `encoded`, the result of applying `key` to a signature. The caller
    /// has already ruled out the standard paddings.
    pub(super) fn recognise(
        encoded: &[u8],
        key: &PublicKey,
        message: &mut dyn Message,
    ) -> Option<Self> {
        // 00 ‖ 01 ‖ ff… ‖ 00 ‖ payload
        if let [0, 1, padded @ ..] = encoded
            && let Some([0, payload @ ..]) = strip_filler(padded, 0xff)
        {
            let is_message = message.content().as_deref() == Some(payload);
            let payload = Payload::classify(payload, message);
            return Some(Self::Pkcs1 {
                payload,
                is_message,
            });
        }

        // An X9.31 signature is the lesser of s and n − s, so the padding may come out negated.
        let negated = (key.modulus() - BigUint::from_be_bytes(encoded)).to_be_bytes();
        if has_x931_padding(encoded) || has_x931_padding(&negated) {
            return Some(Self::X931);
        }

        let unpadded = strip_filler(encoded, 0)?;
        if unpadded.len() < MIN_UNPADDED_LEN {
            return None;
        }
        Relation::of(unpadded, message).map(Self::Unpadded)
    }
}

/// Removes the run of `filler` that starts `bytes`, if the run is long enough to be padding.
fn strip_filler(bytes: &[u8], filler: u8) -> Option<&[u8]> {
    let len = bytes.iter().take_while(|&&byte| byte == filler).count();
    (len >= MIN_FILLER_LEN).then_some(&bytes[len..])
}

/// Whether `encoded` has the form `6b ‖ bb… ‖ … ‖ cc`.
fn has_x931_padding(encoded: &[u8]) -> bool {
    encoded.starts_with(&[0x6b, 0xbb, 0xbb, 0xbb, 0xbb]) && encoded.ends_with(&[0xcc])
}

impl Payload {
    /// Says what `payload` is. A correct `DigestInfo` comes out as [`Self::NotCanonical`], so the
    /// caller must have ruled that out.
    fn classify(payload: &[u8], message: &mut dyn Message) -> Self {
        let Some(info) = DigestInfo::parse(payload) else {
            return match Relation::of(payload, message) {
                Some(relation) => Self::Bare(relation),
                None => Self::Unrelated { len: payload.len() },
            };
        };
        let Some(hash) = Hash::all_with_md5().find(|hash| hash.oid() == info.oid) else {
            let oid = info.oid.to_vec();
            return Self::UnknownHash { oid };
        };

        let len = info.digest.len();
        if len != hash.size() {
            Self::WrongDigestLength { hash, len }
        } else if info.has_trailing_bytes {
            Self::TrailingBytes
        } else if !info.has_parameters {
            Self::MissingNull(hash)
        } else {
            Self::NotCanonical(hash)
        }
    }
}

/// A loosely parsed `SEQUENCE { SEQUENCE { hash identifier, NULL }, OCTET STRING digest }`.
pub(super) struct DigestInfo<'a> {
    /// The content bytes of the hash's object identifier.
    oid: &'a [u8],
    /// Whether anything follows the identifier, as the NULL should.
    has_parameters: bool,
    digest: &'a [u8],
    has_trailing_bytes: bool,
}

impl<'a> DigestInfo<'a> {
    /// Parses the `DigestInfo` at the start of `payload`.
    pub(super) fn parse(payload: &'a [u8]) -> Option<Self> {
        let (info, trailing) = Element::split(payload).ok()?;
        let [algorithm, digest] = info.tagged(tag::SEQUENCE)?.fields()?;
        let (identifier, _) = algorithm.algorithm()?;
        Some(Self {
            oid: identifier.content,
            has_parameters: algorithm.children().nth(1).is_some(),
            digest: digest.tagged(tag::OCTET_STRING)?.content,
            has_trailing_bytes: !trailing.is_empty(),
        })
    }
}
