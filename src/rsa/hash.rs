//! The hash functions that the paddings can use, and the mask generation function MGF1 over them.
//!
//! The functions themselves come from the RustCrypto crates. This file lets a caller choose among
//! them at run time.

use std::{fmt, io};

use sha2::digest::DynDigest;
use sha2::digest::const_oid::AssociatedOid;
use zeroize::Zeroizing;

/// A hash function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Hash {
    /// SHA-1. Collisions are practical: do not make new signatures with it.
    Sha1,
    /// SHA-224.
    Sha224,
    /// SHA-256.
    #[default]
    Sha256,
    /// SHA-384.
    Sha384,
    /// SHA-512.
    Sha512,
    /// SHA-512/224.
    Sha512_224,
    /// SHA-512/256.
    Sha512_256,
    /// SHA3-224.
    Sha3_224,
    /// SHA3-256.
    Sha3_256,
    /// SHA3-384.
    Sha3_384,
    /// SHA3-512.
    Sha3_512,
    /// MD5, for old peers. It is broken, so it is not among [`Self::ALL`], and [`Self::from_name`]
    /// does not know it.
    Md5,
}

/// The longest digest of any hash, in bytes.
const MAX_SIZE: usize = 64;

/// The running state of any of the hashes.
type State = Box<dyn DynDigest + Send + Sync>;

/// All that differs from one hash to another.
struct Descriptor {
    name: &'static str,
    /// The length of a digest in bytes.
    size: usize,
    /// The content bytes of the object identifier.
    oid: &'static [u8],
    new_state: fn() -> State,
}

impl Descriptor {
    fn of<D>(name: &'static str) -> Self
    where
        D: DynDigest + Default + sha2::Digest + AssociatedOid + Send + Sync + 'static,
    {
        let oid: &'static _ = &const { D::OID };
        Self {
            name,
            size: <D as sha2::Digest>::output_size(),
            oid: oid.as_bytes(),
            new_state: || Box::new(D::default()),
        }
    }
}

impl Hash {
    /// Every hash but MD5.
    pub const ALL: &'static [Self] = &[
        Self::Sha256,
        Self::Sha1,
        Self::Sha224,
        Self::Sha384,
        Self::Sha512,
        Self::Sha512_224,
        Self::Sha512_256,
        Self::Sha3_224,
        Self::Sha3_256,
        Self::Sha3_384,
        Self::Sha3_512,
    ];

    /// Returns [`Self::ALL`] and then MD5, for recognising what other programs have made.
    #[cfg(feature = "cli")]
    pub(crate) fn all_with_md5() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().chain([Self::Md5])
    }

    fn descriptor(self) -> Descriptor {
        match self {
            Self::Sha1 => Descriptor::of::<sha1::Sha1>("sha1"),
            Self::Sha224 => Descriptor::of::<sha2::Sha224>("sha224"),
            Self::Sha256 => Descriptor::of::<sha2::Sha256>("sha256"),
            Self::Sha384 => Descriptor::of::<sha2::Sha384>("sha384"),
            Self::Sha512 => Descriptor::of::<sha2::Sha512>("sha512"),
            Self::Sha512_224 => Descriptor::of::<sha2::Sha512_224>("sha512-224"),
            Self::Sha512_256 => Descriptor::of::<sha2::Sha512_256>("sha512-256"),
            Self::Sha3_224 => Descriptor::of::<sha3::Sha3_224>("sha3-224"),
            Self::Sha3_256 => Descriptor::of::<sha3::Sha3_256>("sha3-256"),
            Self::Sha3_384 => Descriptor::of::<sha3::Sha3_384>("sha3-384"),
            Self::Sha3_512 => Descriptor::of::<sha3::Sha3_512>("sha3-512"),
            Self::Md5 => Descriptor::of::<md5::Md5>("md5"),
        }
    }

    /// Returns the hash called `name`, whatever its letter case and punctuation: `sha256`,
    /// `SHA-512/224`.
    pub fn from_name(name: &str) -> Option<Self> {
        let wanted = normalise_name(name);
        Self::ALL
            .iter()
            .copied()
            .find(|hash| normalise_name(hash.descriptor().name) == wanted)
    }

    /// Returns the length of a digest in bytes.
    pub fn size(self) -> usize {
        self.descriptor().size
    }

    /// Returns the digest of `message`.
    pub fn digest(self, message: &[u8]) -> Vec<u8> {
        let mut hasher = self.hasher();
        hasher.update(message);
        hasher.finish()
    }

    /// Starts the digest of a message that comes in pieces.
    pub fn hasher(self) -> Hasher {
        Hasher(self.new_state())
    }

    fn new_state(self) -> State {
        (self.descriptor().new_state)()
    }

    /// Returns the content bytes of the hash's object identifier, without a tag or a length.
    pub(crate) fn oid(self) -> &'static [u8] {
        self.descriptor().oid
    }

    /// XORs into `data` the mask that MGF1 generates from `seed` (RFC 8017, B.2.1).
    ///
    /// The mask is `hash(seed ‖ 0) ‖ hash(seed ‖ 1) ‖ …`, with a counter of four bytes.
    pub(super) fn mask(self, data: &mut [u8], seed: &[u8]) {
        let mut state = self.new_state();
        // Wiped, because OAEP's masks are secret.
        let mut buffer = Zeroizing::new([0; MAX_SIZE]);
        let digest = &mut buffer[..self.size()];

        for (chunk, counter) in data.chunks_mut(digest.len()).zip(0u32..) {
            state.update(seed);
            state.update(&counter.to_be_bytes());
            state
                .finalize_into_reset(digest)
                .expect("the buffer has the size of a digest");
            for (byte, mask_byte) in chunk.iter_mut().zip(digest.iter()) {
                *byte ^= mask_byte;
            }
        }
    }
}

/// Reduces the spellings of a hash's name to one: `SHA2-256` and `sha_256` become `sha256`.
fn normalise_name(name: &str) -> String {
    name.to_ascii_lowercase()
        .replace("sha2-", "sha")
        .replace(['-', '_', '/', ' '], "")
}

/// Writes the name in lower case, such as `sha256` or `sha3-512`.
impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.descriptor().name)
    }
}

/// Computes the digest of a message that comes in pieces.
///
/// It implements [`io::Write`], so [`io::copy`] can feed it.
pub struct Hasher(State);

impl Hasher {
    /// Takes in the next piece of the message.
    pub fn update(&mut self, piece: &[u8]) {
        self.0.update(piece);
    }

    /// Returns the digest of all the pieces.
    pub fn finish(mut self) -> Vec<u8> {
        // In place: moving the state out of its box would leave a copy there that nothing wipes.
        self.0.finalize_reset().into_vec()
    }
}

impl io::Write for Hasher {
    fn write(&mut self, piece: &[u8]) -> io::Result<usize> {
        self.update(piece);
        Ok(piece.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl fmt::Debug for Hasher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hasher").finish_non_exhaustive()
    }
}
