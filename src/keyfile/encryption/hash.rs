//! The hash functions that a key derivation or a MAC can name.
//!
//! A file chooses its hash at run time, while the crates take a hash as a type. [`KdfHash`] bridges
//! the two with a table of function pointers, so that no caller has to be generic.

use der::asn1::ObjectIdentifier;
use hmac::{KeyInit, Mac, SimpleHmac};
use sha2::Digest;
use sha2::digest::block_api::EagerHash;
use sha2::digest::common::BlockSizeUser;
use sha2::digest::typenum::Unsigned;
use zeroize::{Zeroize, Zeroizing};

use crate::encoding::ber::oid;
use crate::encoding::digits::WipedBytes;

/// More bytes of stack than the HMAC of any of these hashes uses.
const HMAC_STACK_LEN: usize = 8 << 10;

/// A hash function, with the operations that key derivations build on it.
#[derive(Clone, Copy)]
pub(crate) struct KdfHash {
    /// The length of a digest in bytes.
    pub(crate) digest_len: usize,
    /// The length in bytes of the blocks in which the hash takes its input.
    pub(super) block_len: usize,
    iterate: fn(&[&[u8]], u32) -> WipedBytes,
    hmac: fn(&[u8], &[u8]) -> WipedBytes,
    pbkdf2: fn(&[u8], &[u8], u32, &mut [u8]),
}

impl KdfHash {
    const fn of<D: Digest + BlockSizeUser + EagerHash>() -> Self {
        Self {
            digest_len: D::OutputSize::USIZE,
            block_len: <D as BlockSizeUser>::BlockSize::USIZE,
            iterate: iterate::<D>,
            hmac: hmac::<D>,
            pbkdf2: pbkdf2::pbkdf2_hmac::<D>,
        }
    }

    /// Hashes the concatenation of `parts`.
    pub(crate) fn digest(self, parts: &[&[u8]]) -> WipedBytes {
        self.iterate(parts, 1)
    }

    /// Hashes the concatenation of `parts`, then that digest, and so on: `iterations` times in all.
    pub(super) fn iterate(self, parts: &[&[u8]], iterations: u32) -> WipedBytes {
        (self.iterate)(parts, iterations)
    }

    /// Computes the HMAC of `message` with this hash.
    pub(crate) fn hmac(self, key: &[u8], message: &[u8]) -> WipedBytes {
        let tag = (self.hmac)(key, message);
        // PuTTY's message is the private key, and the crates leave pieces of it on the stack. The
        // entry that is built next would carry them to the heap in its unused bytes.
        zeroize::zeroize_stack::<HMAC_STACK_LEN>();
        tag
    }

    /// Fills `output` by PBKDF2 with the HMAC of this hash.
    pub(super) fn pbkdf2(self, passphrase: &[u8], salt: &[u8], iterations: u32, output: &mut [u8]) {
        (self.pbkdf2)(passphrase, salt, iterations, output);
    }
}

fn iterate<D: Digest>(parts: &[&[u8]], iterations: u32) -> WipedBytes {
    let mut hasher = D::new();
    for part in parts {
        hasher.update(part);
    }
    let mut digest = hasher.finalize();
    for _ in 1..iterations {
        digest = D::digest(&digest);
    }

    // The digest is key material, so its copy on the stack is wiped too.
    let result = Zeroizing::new(digest.to_vec());
    digest[..].zeroize();
    result
}

/// This is never inlined, so that its frame lies in the part of the stack that its caller wipes.
#[inline(never)]
fn hmac<D: Digest + BlockSizeUser>(key: &[u8], message: &[u8]) -> WipedBytes {
    let mac = SimpleHmac::<D>::new_from_slice(key).expect("HMAC takes a key of any length");
    let tag = mac.chain_update(message).finalize();
    Zeroizing::new(tag.as_bytes().to_vec())
}

pub(crate) const MD5: KdfHash = KdfHash::of::<md5::Md5>();
pub(crate) const SHA1: KdfHash = KdfHash::of::<sha1::Sha1>();
pub(crate) const SHA256: KdfHash = KdfHash::of::<sha2::Sha256>();
const SHA224: KdfHash = KdfHash::of::<sha2::Sha224>();
const SHA384: KdfHash = KdfHash::of::<sha2::Sha384>();
const SHA512: KdfHash = KdfHash::of::<sha2::Sha512>();
const SHA512_224: KdfHash = KdfHash::of::<sha2::Sha512_224>();
const SHA512_256: KdfHash = KdfHash::of::<sha2::Sha512_256>();

/// The hashes by their own object identifiers.
pub(crate) const BY_DIGEST_OID: [(ObjectIdentifier, KdfHash); 8] = [
    (oid("1.2.840.113549.2.5"), MD5),
    (oid("1.3.14.3.2.26"), SHA1),
    (oid("2.16.840.1.101.3.4.2.4"), SHA224),
    (oid("2.16.840.1.101.3.4.2.1"), SHA256),
    (oid("2.16.840.1.101.3.4.2.2"), SHA384),
    (oid("2.16.840.1.101.3.4.2.3"), SHA512),
    (oid("2.16.840.1.101.3.4.2.5"), SHA512_224),
    (oid("2.16.840.1.101.3.4.2.6"), SHA512_256),
];

/// The hashes by the object identifiers of their HMACs, such as `hmacWithSHA256`.
pub(crate) const BY_HMAC_OID: [(ObjectIdentifier, KdfHash); 8] = [
    (oid("1.2.840.113549.2.6"), MD5),
    (oid("1.2.840.113549.2.7"), SHA1),
    (oid("1.2.840.113549.2.8"), SHA224),
    (oid("1.2.840.113549.2.9"), SHA256),
    (oid("1.2.840.113549.2.10"), SHA384),
    (oid("1.2.840.113549.2.11"), SHA512),
    (oid("1.2.840.113549.2.12"), SHA512_224),
    (oid("1.2.840.113549.2.13"), SHA512_256),
];
