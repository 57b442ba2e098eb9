//! The [`Ring`] trait: what an exponentiation needs from a reduction algorithm.

use crate::limbs::buffer::Buffer;
use crate::limbs::select::select;
use crate::secret::Secret;

/// Multiplication modulo one number, or modulo several numbers at once, one per *slot*.
///
/// An *element* is a slice of words that holds one residue for each slot, in a form that only the
/// ring knows, such as Montgomery form. [`Self::enter`] converts plain values to an element, and
/// [`Self::leave`] converts back. An argument that lists values, bits or indices has one entry for
/// each slot.
///
/// In every ring that can be made from a [`Secret`], every method is constant time in both the
/// elements and the moduli.
///
/// The provided methods suit a ring with one slot whose elements are plain residues.
pub(crate) trait Ring: Send + Sync {
    /// Returns the element that is 1 in every slot. All elements have the same length as this one.
    fn one(&self) -> &[u64];

    /// Allocates working memory for [`Self::mul`] and [`Self::square`].
    ///
    /// The caller must use it for nothing else: a vector kernel expects to find it as it left it.
    fn scratch(&self) -> Buffer;

    /// Converts plain values to an element. Each value must be below its modulus, and no wider.
    fn enter(&self, values: &[&[u64]]) -> Buffer {
        Buffer::resized(values[0], self.one().len())
    }

    /// Converts an element to plain values. Each value is below its modulus, and just as wide.
    fn leave(&self, x: &[u64]) -> Vec<Secret> {
        vec![Secret::from_limbs(x)]
    }

    /// Sets `x = x·y`.
    fn mul(&self, x: &mut [u64], y: &[u64], scratch: &mut [u64]);

    /// Sets `x = x²`.
    fn square(&self, x: &mut [u64], scratch: &mut [u64]);

    /// Sets `x = 2x` in each slot whose entry in `bits` is 1.
    ///
    /// This may be called at most once between two products, as a ring need not reduce the result.
    fn double_where(&self, x: &mut [u64], bits: &[u64]);

    /// Looks up elements in `table`: slot i of `x` is copied from slot i of element `indices[i]`.
    ///
    /// The table holds its elements end to end. All of them are read, so the indices do not leak.
    fn select(&self, x: &mut [u64], table: &[u64], indices: &[u64]) {
        select(x, table, x.len(), 0, indices[0]);
    }
}
