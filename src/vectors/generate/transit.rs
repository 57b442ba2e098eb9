//! Changes to a finished signature or ciphertext, which test the checks of its length and range.

use super::random::Random;
use crate::num::BigUint;
use crate::rsa::PublicKey;

/// What happens to a signature or a ciphertext on its way to the module.
#[derive(Clone, Copy)]
pub enum Transit {
    Unchanged,
    /// The value is unchanged, and starts with a zero byte.
    WithLeadingZero,
    /// The value loses the zero byte with which it starts. It is still the same number.
    LeadingZeroDropped,
    /// The value gains a zero byte in front. It is still the same number.
    ZeroPrepended,
    /// The value gains a zero byte at its end. Its start is still valid.
    ZeroAppended,
    /// The modulus is added to the value, which keeps its length and its residue.
    ModulusAdded,
    BitFlipped,
    ReplacedByNothing,
    ReplacedByZero,
    ReplacedByModulus,
}

impl Transit {
    /// The changes that make any value invalid, and that need no long search for a suitable one.
    pub const SPOILING_ANY_VALUE: [Self; 7] = [
        Self::ZeroPrepended,
        Self::ZeroAppended,
        Self::ModulusAdded,
        Self::BitFlipped,
        Self::ReplacedByNothing,
        Self::ReplacedByZero,
        Self::ReplacedByModulus,
    ];

    /// The changes that need a value with a leading zero. For most keys, one value in about two
    /// hundred has that.
    pub const NEEDING_A_LEADING_ZERO: [Self; 2] = [Self::WithLeadingZero, Self::LeadingZeroDropped];

    /// Applies the change to `value`, which is as long as the modulus. Returns `None` if the change
    /// needs another value.
    pub fn apply(
        self,
        mut value: Vec<u8>,
        key: &PublicKey,
        random: &mut Random,
    ) -> Option<Vec<u8>> {
        match self {
            Self::Unchanged => {}
            Self::WithLeadingZero | Self::LeadingZeroDropped if value[0] != 0 => return None,
            Self::WithLeadingZero => {}
            Self::LeadingZeroDropped => value = value.split_off(1),
            Self::ZeroPrepended => value.insert(0, 0),
            Self::ZeroAppended => value.push(0),
            Self::ModulusAdded => {
                value = (BigUint::from_be_bytes(&value) + key.modulus()).to_be_bytes();
                if value.len() != key.size() {
                    return None;
                }
            }
            Self::BitFlipped => {
                // Not in the first byte, where the change could also put the value out of range.
                let index = random.in_range(1..=value.len() - 1);
                value[index] ^= 1 << random.in_range(0..=7);
            }
            Self::ReplacedByNothing => value.clear(),
            Self::ReplacedByZero => value.fill(0),
            Self::ReplacedByModulus => value = key.modulus().to_be_bytes(),
        }
        Some(value)
    }
}
