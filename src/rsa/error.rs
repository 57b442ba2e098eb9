//! The error of every operation on an RSA key.

use crate::random::RandomError;

/// Why an RSA operation gave no result. No variant holds a secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A key of this size cannot be used, or cannot be generated.
    #[error("a key of {bits} bits is outside the limit of {min} to {max} bits")]
    KeySize {
        /// The size given.
        bits: u64,
        /// The least size allowed.
        min: u64,
        /// The greatest size allowed.
        max: u64,
    },
    /// The public exponent is not allowed. The text, which is for people, says what it must be.
    #[error("the public exponent must be {0}")]
    Exponent(&'static str),
    /// The parts of a key disagree. The text, which is for people, names the relation that fails.
    #[error("the key is inconsistent: {0}")]
    InvalidKey(&'static str),
    /// The key's [`Usage`](super::Usage) forbids the operation.
    #[error("the key's RSA-PSS restrictions forbid this")]
    Restricted,
    /// The padding, with its hash and salt, does not fit the key.
    #[error("the key is too small for this padding, hash and salt")]
    KeyTooSmall,
    /// The message is too long for one RSA operation with this key and padding.
    #[error("the message is longer than the limit of {max} bytes")]
    MessageTooLong {
        /// The longest message that fits, in bytes.
        max: usize,
    },
    /// A digest does not have the length that its hash gives.
    #[error("the digest has {actual} bytes where its hash gives {expected}")]
    DigestLength {
        /// The length that the hash gives.
        expected: usize,
        /// The length given.
        actual: usize,
    },
    /// The input of a raw operation is not below the modulus.
    #[error("the input is not below the modulus")]
    OutOfRange,
    /// The ciphertext is not valid for this key and padding. The cause is withheld, because an
    /// attacker who learns it can decrypt other ciphertexts.
    #[error("decryption failed")]
    Decryption,
    /// The signature is not valid for this key, scheme and message.
    #[error("the signature is not valid")]
    Signature,
    /// The result of the private operation failed its check against the public key. The result was
    /// wiped, because a faulty result can reveal the primes.
    #[error("the private operation failed its check: the key is corrupt or the hardware faulty")]
    Fault,
    /// The random source failed.
    #[error(transparent)]
    Random(#[from] RandomError),
}
