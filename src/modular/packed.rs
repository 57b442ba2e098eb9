//! Odd moduli packed for a vector kernel, and the conversion of numbers to and from its layout.
//!
//! A vector kernel works on *digits*, which are narrower than the 64-bit words that hold them, and
//! on several numbers at once, one per *slot*. Digit i of slot s is word `i·slots + s` of a packed
//! slice. The kernel computes Montgomery products, x·y/R modulo each slot's modulus, where R is the
//! power of two that the digits span.
//!
//! Everything here is constant time in the values and the moduli.

use crate::kernel::vector::{Layout, Moduli, Multiplier};
use crate::limbs::buffer::Buffer;
use crate::limbs::shift::bit_field;
use crate::limbs::word;
use crate::secret::Secret;

/// A vector kernel together with the odd moduli that it multiplies by, one per slot.
///
/// The kernel may have more slots than there are moduli. The spare slots hold zero.
pub(crate) struct PackedModuli {
    multiplier: Box<dyn Multiplier>,
    layout: Layout,
    /// The moduli, packed.
    digits: Buffer,
    /// The constants that the kernel has derived from the moduli.
    derived: Buffer,
    /// For each slot, −m⁻¹ modulo the base of the digits.
    neg_inverses: Buffer,
}

/// Cuts each value into digits, and interleaves the digits as `layout` says.
fn pack(layout: Layout, values: &[&[u64]]) -> Buffer {
    let mut words = Buffer::zeroed(layout.words);
    // A row holds the same digit of every slot.
    let rows = words.chunks_exact_mut(layout.slots).take(layout.digits);
    let bit_positions = (0..).step_by(layout.digit_bits as usize);
    for (row, position) in rows.zip(bit_positions) {
        for (word, value) in row.iter_mut().zip(values) {
            *word = bit_field(value, position, layout.digit_bits);
        }
    }
    words
}

impl PackedModuli {
    /// Packs the odd `moduli` for a `multiplier` that was chosen for their number and length.
    pub(crate) fn new(multiplier: Box<dyn Multiplier>, moduli: &[&[u64]]) -> Self {
        let layout = multiplier.layout();
        let digits = pack(layout, moduli);

        let mut neg_inverses = Buffer::zeroed(layout.slots);
        for (entry, modulus) in neg_inverses.iter_mut().zip(moduli) {
            let neg_inverse = word::inverse(modulus[0]).wrapping_neg();
            *entry = bit_field(&[neg_inverse], 0, layout.digit_bits);
        }

        let mut derived = Buffer::zeroed(layout.derived);
        let scratch = &mut *Buffer::zeroed(layout.scratch);
        multiplier.derive(&mut derived, &digits, &neg_inverses, scratch);

        Self {
            multiplier,
            layout,
            digits,
            derived,
            neg_inverses,
        }
    }

    /// Returns the kernel, for its operations that do not involve the moduli.
    #[inline]
    pub(super) fn multiplier(&self) -> &dyn Multiplier {
        &*self.multiplier
    }

    #[inline]
    pub(crate) fn layout(&self) -> Layout {
        self.layout
    }

    /// Returns log₂ R.
    pub(crate) fn r_bits(&self) -> u64 {
        self.layout.digits as u64 * u64::from(self.layout.digit_bits)
    }

    /// Packs one value per slot, without converting it to Montgomery form.
    pub(crate) fn pack(&self, values: &[&[u64]]) -> Buffer {
        let mut operand = pack(self.layout, values);
        self.multiplier.import(&mut operand);
        operand
    }

    /// Returns `x/R` in every slot, in digits for [`Self::unpack`]. Each number is at most its
    /// modulus.
    pub(super) fn export(&self, x: &[u64]) -> Buffer {
        let mut digits = Buffer::zeroed(self.layout.words);
        let moduli = self.kernel_moduli();
        self.multiplier
            .export(&mut digits, x, &moduli, &mut self.scratch());
        digits
    }

    /// Joins the integer digits of one slot of `words` into a number, which must fit in `width`
    /// limbs.
    ///
    /// Digits are added, not just concatenated, since a kernel may leave a digit slightly too large
    /// for its bits.
    pub(crate) fn unpack(&self, words: &[u64], slot: usize, width: usize) -> Secret {
        let mut value = Secret::zero(width);
        let mut digits = words[slot..].iter().step_by(self.layout.slots);

        // The digits that have been read and not yet written, and the bits that they span.
        let mut pending = 0u128;
        let mut pending_bits = 0;
        for limb in value.limbs_mut() {
            while pending_bits < 64 {
                let digit = *digits.next().unwrap_or(&0);
                pending += u128::from(digit) << pending_bits;
                pending_bits += self.layout.digit_bits;
            }
            *limb = pending as u64;
            pending >>= 64;
            pending_bits -= 64;
        }
        value
    }

    /// Allocates working memory for [`Self::mul`] and [`Self::square`].
    pub(crate) fn scratch(&self) -> Buffer {
        Buffer::zeroed(self.layout.scratch)
    }

    /// Sets `x = x·y/R` in every slot. The result is not fully reduced.
    #[inline]
    pub(crate) fn mul(&self, x: &mut [u64], y: &[u64], scratch: &mut [u64]) {
        self.multiplier.mul(x, y, &self.kernel_moduli(), scratch);
    }

    /// Sets `x = x²/R` in every slot. The result is not fully reduced.
    #[inline]
    pub(crate) fn square(&self, x: &mut [u64], scratch: &mut [u64]) {
        self.multiplier.square(x, &self.kernel_moduli(), scratch);
    }

    /// Borrows the moduli in the form that the kernel takes.
    #[inline]
    fn kernel_moduli(&self) -> Moduli<'_> {
        Moduli {
            digits: &self.digits,
            derived: &self.derived,
            k: &self.neg_inverses,
        }
    }
}
