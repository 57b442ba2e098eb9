//! What a power needs from a reduction.

use crate::limbs::buffer::Buffer;
use crate::limbs::select::select;
use crate::secret::Secret;

/// Multiplication modulo one number, or modulo several at once, each in a *way* of its own.
///
/// An element holds one residue for each way, in a form that only the ring knows. Every method is
/// constant time in the elements and in the moduli, in every ring that can be made from a [`Secret`].
/// Wherever a slice runs over the ways, it has one entry for each. The provided methods suit a ring of
/// one way whose elements are plain residues.
pub(crate) trait Ring: Send + Sync {
    /// The element that is 1 in every way. All elements have its length.
    fn one(&self) -> &[u64];

    /// Working memory for the methods that ask for it, and for nothing else.
    fn scratch(&self) -> Buffer;

    /// The element for `values`, each below its modulus and no wider.
    fn enter(&self, values: &[&[u64]]) -> Buffer {
        Buffer::resized(values[0], self.one().len())
    }

    /// The values of an element, each below its modulus and as wide.
    fn leave(&self, x: &[u64]) -> Vec<Secret> {
        vec![Secret::from_limbs(x)]
    }

    /// `x = x·y`.
    fn mul(&self, x: &mut [u64], y: &[u64], scratch: &mut [u64]);

    /// `x = x²`.
    fn square(&self, x: &mut [u64], scratch: &mut [u64]);

    /// `x = 2x` in each way whose bit is 1. At most once between two products.
    fn double_where(&self, x: &mut [u64], bits: &[u64]);

    /// Sets each way of `x` from that entry of `table` which its index names. Reads every entry.
    fn select(&self, x: &mut [u64], table: &[u64], indices: &[u64]) {
        select(x, table, x.len(), 0, indices[0]);
    }
}
