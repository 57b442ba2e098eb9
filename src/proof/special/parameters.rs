//! The bases and Lucas parameters of the tests.

use crate::num::BigUint;

/// Small numbers among which to look for given Jacobi symbols. For n! ± 1 and n# ± 1 the first non-residue is
/// past n, and so within the number of bits.
pub(super) fn parameters(n: &BigUint) -> impl Iterator<Item = BigUint> + use<> {
    (3..1000 + 16 * n.bits()).map(BigUint::from)
}

/// The least odd non-residue, or about that. A square has none.
pub(super) fn non_residue(n: &BigUint) -> Option<BigUint> {
    parameters(n).step_by(2).find(|a| a.jacobi(n) == Some(-1))
}
