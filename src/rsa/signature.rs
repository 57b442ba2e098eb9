//! Signing and verifying (RFC 8017, section 8).

use std::num::NonZeroUsize;

use rand_core::TryCryptoRng;

use super::error::Error;
use super::hash::Hash;
use super::pkcs1_signature as pkcs1;
use super::private::PrivateKey;
use super::pss::Pss;
use super::public::PublicKey;
use super::scheme::{SaltLength, Signing};
use crate::random::{self, Seed};
use crate::secret::Secret;

impl PrivateKey {
    /// Signs `message`.
    ///
    /// # Errors
    /// As [`Self::sign_digest`].
    pub fn sign<R: TryCryptoRng + ?Sized>(
        &self,
        scheme: Signing,
        message: &[u8],
        rng: &mut R,
    ) -> Result<Vec<u8>, Error> {
        self.sign_digest(scheme, &scheme.hash().digest(message), rng)
    }

    /// Signs the message that has this digest. The first bytes that `rng` is asked for are the salt;
    /// the rest are for blinding.
    ///
    /// # Errors
    /// [`Error::DigestLength`], [`Error::Restricted`], [`Error::KeyTooSmall`], [`Error::Fault`] or
    /// [`Error::Random`].
    pub fn sign_digest<R: TryCryptoRng + ?Sized>(
        &self,
        scheme: Signing,
        digest: &[u8],
        rng: &mut R,
    ) -> Result<Vec<u8>, Error> {
        Ok(self
            .sign_digests(scheme, &[digest], NonZeroUsize::MIN, rng)?
            .remove(0))
    }

    /// Signs many digests: several at a time on the vector unit, and on up to `threads` threads. Each
    /// signature is blinded and checked on its own.
    ///
    /// # Errors
    /// As [`Self::sign_digest`]. With any error, no signature is released.
    pub fn sign_digests<R: TryCryptoRng + ?Sized>(
        &self,
        scheme: Signing,
        digests: &[impl AsRef<[u8]>],
        threads: NonZeroUsize,
        rng: &mut R,
    ) -> Result<Vec<Vec<u8>>, Error> {
        let blocks: Vec<_> = digests
            .iter()
            .map(|digest| self.public.encode(scheme, digest.as_ref(), rng))
            .collect::<Result<_, _>>()?;
        Ok(self
            .invert(&blocks, &Seed::draw(rng)?, threads)?
            .iter()
            .map(|root| self.public.publish(root))
            .collect())
    }
}

impl PublicKey {
    /// Checks a signature of `message`.
    ///
    /// # Errors
    /// As [`Self::verify_digest`].
    pub fn verify(
        &self,
        scheme: Signing,
        message: &[u8],
        signature: &[u8],
    ) -> Result<Signing, Error> {
        self.verify_digest(scheme, &scheme.hash().digest(message), signature)
    }

    /// Checks a signature of the message that has this digest. Returns the scheme, with the exact
    /// length of any salt.
    ///
    /// # Errors
    /// [`Error::Signature`] if it is not valid. [`Error::DigestLength`] or [`Error::Restricted`] if
    /// none could be.
    pub fn verify_digest(
        &self,
        scheme: Signing,
        digest: &[u8],
        signature: &[u8],
    ) -> Result<Signing, Error> {
        let min_salt = self.admit(scheme, digest)?;
        let block = self.open(signature).ok_or(Error::Signature)?;
        let Signing::Pss {
            hash,
            mgf1_hash,
            salt: wanted,
        } = scheme
        else {
            let matches = pkcs1::encode(scheme.hash(), digest, block.len()) == Some(block);
            return matches.then_some(scheme).ok_or(Error::Signature);
        };
        let pss = Pss {
            hash,
            mgf1_hash,
            bits: self.bits() - 1,
        };
        let (salt, h) = pss.decode(&block).ok_or(Error::Signature)?;
        let salt_fits = match wanted {
            SaltLength::Auto => true,
            SaltLength::Max => Some(salt.len()) == pss.max_salt(),
            SaltLength::Exact(len) => salt.len() == len,
        };
        let valid = salt_fits && salt.len() >= min_salt && pss.commitment(digest, &salt) == h;
        valid
            .then_some(Signing::Pss {
                hash,
                mgf1_hash,
                salt: SaltLength::Exact(salt.len()),
            })
            .ok_or(Error::Signature)
    }

    /// The schemes whose padding `signature` has under this key, the likeliest first. This explains
    /// a failure and verifies nothing: no message is looked at. With none, the signature is another
    /// key's or damaged.
    pub fn signature_schemes(&self, signature: &[u8]) -> Vec<Signing> {
        let Some(block) = self.open(signature) else {
            return Vec::new();
        };
        let is_pkcs1 = |hash: &Hash| {
            let digest = &block[block.len() - hash.size()..];
            pkcs1::encode(*hash, digest, block.len()).as_ref() == Some(&block)
        };
        if let Some(hash) = Hash::ALL.iter().copied().find(is_pkcs1) {
            return vec![Signing::Pkcs1 { hash }];
        }
        // PSS shows the length of its hash but not which it is, and a salt that leaves no zeros
        // before it can appear by chance. So short salts come first, then matching hashes.
        let pairs = Hash::ALL
            .iter()
            .flat_map(|&hash| Hash::ALL.iter().map(move |&mgf1_hash| (hash, mgf1_hash)));
        let decode = |(hash, mgf1_hash)| {
            Some((
                Pss {
                    hash,
                    mgf1_hash,
                    bits: self.bits() - 1,
                }
                .decode(&block)?
                .0
                .len(),
                hash,
                mgf1_hash,
            ))
        };
        let mut found: Vec<_> = pairs.filter_map(decode).collect();
        found.sort_by_key(|&(salt, hash, mgf1_hash)| (salt + hash.size(), hash != mgf1_hash));
        found
            .into_iter()
            .map(|(salt, hash, mgf1_hash)| Signing::Pss {
                hash,
                mgf1_hash,
                salt: SaltLength::Exact(salt),
            })
            .collect()
    }

    /// The padded block inside a signature.
    fn open(&self, signature: &[u8]) -> Option<Vec<u8>> {
        Some(self.publish(&self.apply(&self.block(signature)?)))
    }

    /// Checks the digest's length and the key's usage; returns the shortest salt allowed.
    fn admit(&self, scheme: Signing, digest: &[u8]) -> Result<usize, Error> {
        let (expected, actual) = (scheme.hash().size(), digest.len());
        if expected != actual {
            return Err(Error::DigestLength { expected, actual });
        }
        self.usage().permit_signing(scheme)
    }

    /// The padded block that a signature is the root of.
    fn encode<R: TryCryptoRng + ?Sized>(
        &self,
        scheme: Signing,
        digest: &[u8],
        rng: &mut R,
    ) -> Result<Secret, Error> {
        let min_salt = self.admit(scheme, digest)?;
        let block = match scheme {
            Signing::Pkcs1 { hash } => {
                pkcs1::encode(hash, digest, self.size()).ok_or(Error::KeyTooSmall)?
            }
            Signing::Pss {
                hash,
                mgf1_hash,
                salt,
            } => {
                let pss = Pss {
                    hash,
                    mgf1_hash,
                    bits: self.bits() - 1,
                };
                let room = pss.max_salt().ok_or(Error::KeyTooSmall)?;
                let len = match salt {
                    SaltLength::Auto => hash.size().max(min_salt),
                    SaltLength::Max => room,
                    SaltLength::Exact(len) => len,
                };
                if !(min_salt..=room).contains(&len) {
                    return Err(if len > room {
                        Error::KeyTooSmall
                    } else {
                        Error::Restricted
                    });
                }
                let mut salt = vec![0; len];
                random::fill(rng, &mut salt)?;
                pss.encode(digest, &salt)
            }
        };
        self.representative(&block).ok_or(Error::OutOfRange)
    }
}
