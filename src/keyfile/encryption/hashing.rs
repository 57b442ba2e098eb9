//! What key derivations do with a hash, for each hash that they name.

use der::asn1::ObjectIdentifier;
use hmac::{KeyInit, Mac, SimpleHmac};
use sha2::Digest;
use sha2::digest::block_api::EagerHash;
use sha2::digest::common::BlockSizeUser;
use sha2::digest::typenum::Unsigned;
use zeroize::{Zeroize, Zeroizing};

use crate::encoding::ber::oid;
use crate::encoding::digits::Bytes;

#[derive(Clone, Copy)]
pub(crate) struct Hashing {
    pub(crate) size: usize,
    pub(super) block_size: usize,
    /// The hash of these parts joined, hashed again until that makes `count` times.
    pub(crate) iterate: fn(parts: &[&[u8]], count: u64) -> Bytes,
    pub(crate) hmac: fn(key: &[u8], message: &[u8]) -> Bytes,
    pub(super) pbkdf2: fn(passphrase: &[u8], salt: &[u8], count: u32, key: &mut [u8]),
}

impl Hashing {
    const fn of<D: Digest + BlockSizeUser + EagerHash>() -> Self {
        Self {
            size: D::OutputSize::USIZE,
            block_size: <D as BlockSizeUser>::BlockSize::USIZE,
            iterate: iterate::<D>,
            hmac: hmac::<D>,
            pbkdf2: pbkdf2::pbkdf2_hmac::<D>,
        }
    }
}

fn iterate<D: Digest>(parts: &[&[u8]], count: u64) -> Bytes {
    let mut digest = parts
        .iter()
        .fold(D::new(), |state, part| state.chain_update(part))
        .finalize();
    for _ in 1..count {
        digest = D::digest(&digest);
    }
    let result = Zeroizing::new(digest.to_vec());
    digest[..].zeroize();
    result
}

fn hmac<D: Digest + BlockSizeUser>(key: &[u8], message: &[u8]) -> Bytes {
    let mac = SimpleHmac::<D>::new_from_slice(key).expect("HMAC takes a key of any length");
    mac.chain_update(message)
        .finalize()
        .as_bytes()
        .to_vec()
        .into()
}

pub(crate) const MD5: Hashing = Hashing::of::<md5::Md5>();
pub(crate) const SHA1: Hashing = Hashing::of::<sha1::Sha1>();
pub(crate) const SHA256: Hashing = Hashing::of::<sha2::Sha256>();
const SHA224: Hashing = Hashing::of::<sha2::Sha224>();
const SHA384: Hashing = Hashing::of::<sha2::Sha384>();
const SHA512: Hashing = Hashing::of::<sha2::Sha512>();
const SHA512_224: Hashing = Hashing::of::<sha2::Sha512_224>();
const SHA512_256: Hashing = Hashing::of::<sha2::Sha512_256>();

pub(crate) const BY_DIGEST: [(ObjectIdentifier, Hashing); 8] = [
    (oid("1.2.840.113549.2.5"), MD5),
    (oid("1.3.14.3.2.26"), SHA1),
    (oid("2.16.840.1.101.3.4.2.4"), SHA224),
    (oid("2.16.840.1.101.3.4.2.1"), SHA256),
    (oid("2.16.840.1.101.3.4.2.2"), SHA384),
    (oid("2.16.840.1.101.3.4.2.3"), SHA512),
    (oid("2.16.840.1.101.3.4.2.5"), SHA512_224),
    (oid("2.16.840.1.101.3.4.2.6"), SHA512_256),
];

pub(crate) const BY_HMAC: [(ObjectIdentifier, Hashing); 8] = [
    (oid("1.2.840.113549.2.6"), MD5),
    (oid("1.2.840.113549.2.7"), SHA1),
    (oid("1.2.840.113549.2.8"), SHA224),
    (oid("1.2.840.113549.2.9"), SHA256),
    (oid("1.2.840.113549.2.10"), SHA384),
    (oid("1.2.840.113549.2.11"), SHA512),
    (oid("1.2.840.113549.2.12"), SHA512_224),
    (oid("1.2.840.113549.2.13"), SHA512_256),
];
