//! The choice of a ring for public moduli, where the variable-time rings are allowed too.
//!
//! Every modulus given here must be positive.

use super::barrett::Barrett;
use super::joint::{best_slot_count, joint};
use super::long::Long;
use super::medium::Medium;
use super::montgomery::Montgomery;
use super::ring::Ring;
use super::vector::Vector;
use crate::kernel::vector::public_multiplier;
use crate::num::BigUint;

/// The algorithm that reduces a product modulo a [`Modulus`](crate::Modulus).
///
/// The choice changes the speed, and never the result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reduction {
    /// Whichever is faster: Montgomery's for a modulus that is odd and not very long, and otherwise
    /// Barrett's.
    #[default]
    Auto,
    /// Barrett's reduction, which takes any modulus.
    Barrett,
    /// Montgomery's reduction, which takes only odd moduli.
    Montgomery,
}

/// Returns a ring whose elements are fully reduced and just as long as the modulus, so that the
/// caller can also add and compare them.
///
/// A modulus that is even, or 1, gets Barrett's reduction whatever `reduction` says.
pub(crate) fn scalar(modulus: &BigUint, reduction: Reduction) -> Box<dyn Ring> {
    if reduction != Reduction::Montgomery && Long::is_fastest_for(modulus.bits()) {
        return Box::new(Long::new_vartime(modulus));
    }
    if reduction != Reduction::Barrett
        && let Some(montgomery) = Montgomery::public(modulus)
    {
        return Box::new(montgomery);
    }
    Box::new(Barrett::new_vartime(modulus).expect("the modulus is positive"))
}

/// Returns how many odd moduli of `bits` bits to give [`fastest`] at once.
pub(crate) fn slot_count(bits: u64, reduction: Reduction) -> usize {
    if reduction == Reduction::Barrett || Long::is_fastest_for(bits) {
        1
    } else {
        best_slot_count(bits)
    }
}

/// Returns the fastest ring with a slot for each of `moduli`.
///
/// A single modulus may be any positive number. Several moduli must all be odd and above 1, and no
/// more than [`slot_count`] allows.
pub(crate) fn fastest(moduli: &[&BigUint], reduction: Reduction) -> Box<dyn Ring> {
    if let &[modulus] = moduli {
        let needs_barrett =
            reduction == Reduction::Barrett || !modulus.is_odd() || modulus.is_one();
        if needs_barrett {
            return scalar(modulus, reduction);
        }

        // A vector kernel, where there is one for this length, beats the rings for long moduli.
        let bits = modulus.bits();
        if let Some(multiplier) = public_multiplier(bits) {
            return Box::new(Vector::new_vartime(multiplier, modulus));
        }
        if Long::is_fastest_for(bits) {
            return scalar(modulus, reduction);
        }
        if Medium::is_fastest_for(bits) {
            return Box::new(Medium::new_vartime(modulus));
        }
    }

    let rings: Vec<Montgomery> = moduli
        .iter()
        .filter_map(|modulus| Montgomery::public(modulus))
        .collect();
    let rings: Vec<&Montgomery> = rings.iter().collect();
    joint(&rings)
}
