//! The hash functions that the paddings can use, and MGF1 over them.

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
    /// MD5, for old peers. It is broken, so it is not among [`Self::ALL`] and [`Self::from_name`] does not
    /// know it.
    Md5,
}

/// The longest digest of any hash, in bytes.
const MAX_SIZE: usize = 64;

type State = Box<dyn DynDigest + Send + Sync>;

struct Facts {
    name: &'static str,
    size: usize,
    /// The content bytes of the object identifier.
    oid: &'static [u8],
    start: fn() -> State,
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

    fn facts(self) -> Facts {
        fn of<D: DynDigest + Default + sha2::Digest + AssociatedOid + Send + Sync + 'static>(
            name: &'static str,
        ) -> Facts {
            let oid: &'static _ = &const { D::OID };
            Facts {
                name,
                size: <D as sha2::Digest>::output_size(),
                oid: oid.as_bytes(),
                start: || Box::new(D::default()),
            }
        }
        match self {
            Self::Sha1 => of::<sha1::Sha1>("sha1"),
            Self::Sha224 => of::<sha2::Sha224>("sha224"),
            Self::Sha256 => of::<sha2::Sha256>("sha256"),
            Self::Sha384 => of::<sha2::Sha384>("sha384"),
            Self::Sha512 => of::<sha2::Sha512>("sha512"),
            Self::Sha512_224 => of::<sha2::Sha512_224>("sha512-224"),
            Self::Sha512_256 => of::<sha2::Sha512_256>("sha512-256"),
            Self::Sha3_224 => of::<sha3::Sha3_224>("sha3-224"),
            Self::Sha3_256 => of::<sha3::Sha3_256>("sha3-256"),
            Self::Sha3_384 => of::<sha3::Sha3_384>("sha3-384"),
            Self::Sha3_512 => of::<sha3::Sha3_512>("sha3-512"),
            Self::Md5 => of::<md5::Md5>("md5"),
        }
    }

    /// The hash called `name`, whatever its letter case and punctuation: `sha256`, `SHA-512/224`.
    pub fn from_name(name: &str) -> Option<Self> {
        let plain = |name: &str| {
            name.to_ascii_lowercase()
                .replace("sha2-", "sha")
                .replace(['-', '_', '/', ' '], "")
        };
        Self::ALL
            .iter()
            .copied()
            .find(|hash| plain(hash.facts().name) == plain(name))
    }

    /// The length of a digest in bytes.
    pub fn size(self) -> usize {
        self.facts().size
    }

    /// The digest of `message`.
    pub fn digest(self, message: &[u8]) -> Vec<u8> {
        let mut hasher = self.hasher();
        hasher.update(message);
        hasher.finish()
    }

    /// A digest in the making, for a message that comes in pieces.
    pub fn hasher(self) -> Hasher {
        Hasher((self.facts().start)())
    }

    pub(crate) fn oid(self) -> &'static [u8] {
        self.facts().oid
    }

    /// XORs MGF1 of `seed` into `data` (RFC 8017, B.2.1).
    pub(super) fn mask(self, data: &mut [u8], seed: &[u8]) {
        let (mut state, mut block) = (self.hasher().0, Zeroizing::new([0; MAX_SIZE]));
        let block = &mut block[..self.size()];
        for (chunk, counter) in data.chunks_mut(block.len()).zip(0u32..) {
            state.update(seed);
            state.update(&counter.to_be_bytes());
            state
                .finalize_into_reset(block)
                .expect("the block has the size of a digest");
            chunk
                .iter_mut()
                .zip(&*block)
                .for_each(|(byte, mask)| *byte ^= mask);
        }
    }
}

/// The name in lower case, as `sha256` or `sha3-512`.
impl fmt::Display for Hash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.facts().name)
    }
}

/// A digest in the making. It is also an [`io::Write`], so [`io::copy`] can feed it.
pub struct Hasher(State);

impl Hasher {
    /// Takes in the next piece of the message.
    pub fn update(&mut self, piece: &[u8]) {
        self.0.update(piece);
    }

    /// The digest of all the pieces.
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
