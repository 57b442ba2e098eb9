//! The public key and its operation.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::error::Error;
use super::scheme::Usage;
use crate::kernel::declassify;
use crate::modular::{self, Montgomery, Ring, power};
use crate::num::{BigInt, BigUint};
use crate::secret::Secret;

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
    ring: OnceLock<Arc<dyn Ring>>,
}

impl PublicKey {
    /// The key with this modulus and exponent.
    ///
    /// # Errors
    /// Unless the modulus is odd and of 512 to 32768 bits, and the exponent is odd, at least 3 and
    /// below the modulus.
    pub fn new(modulus: BigUint, exponent: BigUint) -> Result<Self, Error> {
        let (bits, min, max) = (modulus.bits(), 512, 32768);
        if !(min..=max).contains(&bits) {
            return Err(Error::KeySize { bits, min, max });
        }
        if !modulus.is_odd() {
            return Err(Error::InvalidKey("n is even"));
        }
        if !exponent.is_odd() || exponent.is_one() || exponent >= modulus {
            return Err(Error::Exponent("odd, at least 3 and below the modulus"));
        }
        Ok(Self::unchecked(modulus, exponent))
    }

    /// A key with any numbers. One that [`Self::new`] would refuse may be printed and fingerprinted, but no
    /// operation may be done with it.
    pub(crate) fn unchecked(modulus: BigUint, exponent: BigUint) -> Self {
        Self {
            modulus,
            exponent,
            usage: Usage::Any,
            ring: OnceLock::new(),
        }
    }

    /// The same key, for this usage.
    pub fn with_usage(self, usage: Usage) -> Self {
        Self { usage, ..self }
    }

    /// The modulus, n.
    pub fn modulus(&self) -> &BigUint {
        &self.modulus
    }

    /// The public exponent, e.
    pub fn exponent(&self) -> &BigUint {
        &self.exponent
    }

    /// What the key may be used for.
    pub fn usage(&self) -> Usage {
        self.usage
    }

    /// The length of the modulus in bits.
    pub fn bits(&self) -> u64 {
        self.modulus.bits()
    }

    /// The length in bytes of the modulus, and so of every signature and ciphertext.
    pub fn size(&self) -> usize {
        self.bits().div_ceil(8) as usize
    }

    /// RSAEP, the bare operation `inputᵉ mod n`, on big-endian bytes. It is for test vectors and for
    /// building schemes: without a padding, RSA is not secure.
    ///
    /// # Errors
    /// [`Error::OutOfRange`] unless the input is below the modulus.
    pub fn raw_public_operation(&self, input: &[u8]) -> Result<Vec<u8>, Error> {
        Ok(self.publish(&self.apply(&self.representative(input).ok_or(Error::OutOfRange)?)))
    }

    /// Whether the two have the same numbers, whatever their usage.
    pub(crate) fn is_same_key(&self, other: &Self) -> bool {
        (&self.modulus, &self.exponent) == (&other.modulus, &other.exponent)
    }

    /// The key as SSH sends it (RFC 4253, 6.6), which is what its SSH fingerprint is taken of.
    pub(crate) fn ssh_wire(&self) -> Vec<u8> {
        let [e, n] = [&self.exponent, &self.modulus]
            .map(|number| BigInt::from(number.clone()).to_be_bytes());
        [b"ssh-rsa", &e[..], &n]
            .map(|field| [&(field.len() as u32).to_be_bytes(), field].concat())
            .concat()
    }

    /// `bytes` as a number as wide as the modulus, if it is below the modulus.
    pub(super) fn representative(&self, bytes: &[u8]) -> Option<Secret> {
        let (value, n) = (Secret::from_be_bytes(bytes), self.modulus.limbs());
        value
            .is_below(n)
            .declassify(
                "a padded block is always in range, and any other that is not is refused openly",
            )
            .then(|| value.resized(n.len()))
    }

    /// [`Self::representative`] of a signature or a ciphertext, which must have the exact length.
    pub(super) fn block(&self, bytes: &[u8]) -> Option<Secret> {
        self.representative(bytes)
            .filter(|_| bytes.len() == self.size())
    }

    /// `xᵉ mod n`, in constant time for x.
    pub(super) fn apply(&self, x: &Secret) -> Secret {
        let prepare =
            || modular::joint(&[&Montgomery::public(&self.modulus).expect("n is odd")]).into();
        let ring = &**self.ring.get_or_init(prepare);
        ring.leave(&power::public_vartime(
            ring,
            &ring.enter(&[x.limbs()]),
            self.exponent.limbs(),
        ))
        .remove(0)
    }

    /// The bytes of a finished signature or ciphertext.
    pub(super) fn publish(&self, value: &Secret) -> Vec<u8> {
        let mut bytes = std::mem::take(&mut *value.to_be_bytes(self.size()));
        declassify(&mut bytes, "signatures and ciphertexts are made to be sent");
        bytes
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
