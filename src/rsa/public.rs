//! The public key, and its operation `xᵉ mod n` (RFC 8017, 3.1 and 5.1.1).
//!
//! The standard calls a number below n on which an operation works a *representative*. The
//! representative of a padded message is secret, so even the public operation holds its input in a
//! [`Secret`], and takes a time that does not depend on it.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::error::Error;
use super::scheme::Usage;
use crate::kernel::declassify;
use crate::modular::{self, Montgomery, Ring, power};
use crate::num::{BigInt, BigUint};
use crate::secret::Secret;

/// The fewest bits of a modulus that is accepted at all.
pub(super) const MIN_BITS: u64 = 512;

/// The most bits of a modulus that is accepted.
const MAX_BITS: u64 = 32768;

/// The least public exponent that FIPS 186-5 allows.
pub(super) const MIN_STRONG_EXPONENT: u32 = 65537;

/// The most bits of a public exponent that FIPS 186-5 allows.
pub(super) const MAX_EXPONENT_BITS: u64 = 256;

/// The fewest bits of a modulus that is not weak. A shorter key is reported by
/// [`PublicKey::check`], is generated only on request, and cannot be the recipient of an envelope.
pub(crate) const MIN_STRONG_BITS: u64 = 2048;

/// An RSA public key. Two keys are equal if their modulus, exponent and usage are.
///
/// ```
/// use totient::BigUint;
/// use totient::rsa::{Encryption, PublicKey};
///
/// let modulus = ((BigUint::one() << 1279) - 1) * ((BigUint::one() << 2203) - 1);
/// let key = PublicKey::new(modulus, 65537u32.into())?;
/// assert_eq!((key.bits(), key.size()), (3482, 436));
/// assert_eq!(key.max_message_len(&Encryption::default())?, 370);
/// # Ok::<(), totient::rsa::Error>(())
/// ```
#[derive(Clone)]
pub struct PublicKey {
    modulus: BigUint,
    exponent: BigUint,
    usage: Usage,
    /// Arithmetic modulo n, which is set up at the first operation.
    ring: OnceLock<Arc<dyn Ring>>,
}

impl PublicKey {
    /// Makes the key with this modulus and exponent.
    ///
    /// # Errors
    /// - [`Error::KeySize`] unless the modulus has 512 to 32768 bits.
    /// - [`Error::InvalidKey`] if the modulus is even.
    /// - [`Error::Exponent`] unless the exponent is odd, at least 3 and below the modulus.
    pub fn new(modulus: BigUint, exponent: BigUint) -> Result<Self, Error> {
        let bits = modulus.bits();
        if !(MIN_BITS..=MAX_BITS).contains(&bits) {
            return Err(Error::KeySize {
                bits,
                min: MIN_BITS,
                max: MAX_BITS,
            });
        }
        if !modulus.is_odd() {
            return Err(Error::InvalidKey("n is even"));
        }
        if !exponent.is_odd() || exponent.is_one() || exponent >= modulus {
            return Err(Error::Exponent("odd, at least 3 and below the modulus"));
        }
        Ok(Self::unchecked(modulus, exponent))
    }

    /// Makes a key without checking its numbers. A key that [`Self::new`] would refuse may be
    /// printed and fingerprinted, but no operation may be done with it.
    pub(crate) fn unchecked(modulus: BigUint, exponent: BigUint) -> Self {
        Self {
            modulus,
            exponent,
            usage: Usage::Any,
            ring: OnceLock::new(),
        }
    }

    /// Returns the same key, with its usage set to `usage`.
    pub fn with_usage(self, usage: Usage) -> Self {
        Self { usage, ..self }
    }

    /// Returns the modulus, n.
    pub fn modulus(&self) -> &BigUint {
        &self.modulus
    }

    /// Returns the public exponent, e.
    pub fn exponent(&self) -> &BigUint {
        &self.exponent
    }

    /// Returns what the key may be used for.
    pub fn usage(&self) -> Usage {
        self.usage
    }

    /// Returns the length of the modulus in bits.
    pub fn bits(&self) -> u64 {
        self.modulus.bits()
    }

    /// Returns the length in bytes of the modulus, and so of every signature and ciphertext.
    pub fn size(&self) -> usize {
        self.bits().div_ceil(8) as usize
    }

    /// Computes `inputᵉ mod n` on big-endian bytes, with no padding (RSAEP).
    ///
    /// This is for test vectors and for building schemes: without a padding, RSA is not secure.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] unless the input is below the modulus.
    pub fn raw_public_operation(&self, input: &[u8]) -> Result<Vec<u8>, Error> {
        // The steps are those of RFC 8017, 5.1.1.
        let m = self.representative(input).ok_or(Error::OutOfRange)?; // 1
        let c = self.public_operation(&m); // 2
        Ok(self.to_public_bytes(&c))
    }

    /// Whether the two keys have the same modulus and exponent, whatever their usage.
    pub(crate) fn is_same_key(&self, other: &Self) -> bool {
        self.modulus == other.modulus && self.exponent == other.exponent
    }

    /// Encodes the key as SSH sends it (RFC 4253, 6.6). An SSH fingerprint is a hash of these
    /// bytes.
    pub(crate) fn ssh_wire(&self) -> Vec<u8> {
        // SSH's integers are signed, so a number whose top bit is set gets a zero byte in front.
        let e = BigInt::from(self.exponent.clone()).to_be_bytes();
        let n = BigInt::from(self.modulus.clone()).to_be_bytes();

        let mut wire = Vec::new();
        for field in [&b"ssh-rsa"[..], &e, &n] {
            wire.extend_from_slice(&(field.len() as u32).to_be_bytes());
            wire.extend_from_slice(field);
        }
        wire
    }

    /// Reads big-endian `bytes` as a number with as many limbs as the modulus (OS2IP). Returns
    /// `None` unless the number is below the modulus.
    pub(super) fn representative(&self, bytes: &[u8]) -> Option<Secret> {
        let value = Secret::from_be_bytes(bytes);
        let n = self.modulus.limbs();
        let is_in_range = value.is_below(n).declassify(
            "a padded block is always in range, and any other that is not is refused openly",
        );
        is_in_range.then(|| value.resized(n.len()))
    }

    /// Returns the [`Self::representative`] of a signature or a ciphertext, which must also have
    /// exactly the length of the modulus.
    pub(super) fn block_representative(&self, block: &[u8]) -> Option<Secret> {
        if block.len() != self.size() {
            return None;
        }
        self.representative(block)
    }

    /// Computes `xᵉ mod n`, in a time that depends on e but not on x.
    pub(super) fn public_operation(&self, x: &Secret) -> Secret {
        let ring = self.ring();
        let base = ring.enter(&[x.limbs()]);
        let power = power::public_vartime(ring, &base, self.exponent.limbs());
        ring.leave(&power).remove(0)
    }

    fn ring(&self) -> &dyn Ring {
        let ring = self.ring.get_or_init(|| {
            let modulus = Montgomery::public(&self.modulus).expect("n is odd");
            modular::joint(&[&modulus]).into()
        });
        ring.as_ref()
    }

    /// Writes `value` in as many big-endian bytes as the modulus has (I2OSP), and declares the
    /// bytes public. This is for a finished signature or ciphertext, and for the inside of a
    /// signature.
    pub(super) fn to_public_bytes(&self, value: &Secret) -> Vec<u8> {
        // Moves the bytes out of the wrapper that would wipe them.
        let mut bytes = std::mem::take(&mut *value.to_be_bytes(self.size()));
        declassify(&mut bytes, "signatures and ciphertexts are made to be sent");
        bytes
    }

    /// Returns the padded block inside `signature` (RFC 8017, 8.1.2 and 8.2.2, steps 1 and 2), or
    /// `None` if the signature has the wrong length or is not below the modulus.
    pub(super) fn open_signature(&self, signature: &[u8]) -> Option<Vec<u8>> {
        let s = self.block_representative(signature)?; // 1, 2.a
        let m = self.public_operation(&s); // 2.b
        Some(self.to_public_bytes(&m)) // 2.c
    }
}

impl PartialEq for PublicKey {
    fn eq(&self, other: &Self) -> bool {
        self.is_same_key(other) && self.usage == other.usage
    }
}

impl Eq for PublicKey {}

impl fmt::Debug for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PublicKey")
            .field("modulus", &format_args!("{:#x}", self.modulus))
            .field("exponent", &self.exponent)
            .field("usage", &self.usage)
            .finish()
    }
}
