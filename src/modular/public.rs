//! The rings for positive public moduli.

use super::barrett::Barrett;
use super::joint::{best_ways, joint};
use super::long::Long;
use super::medium::Medium;
use super::montgomery::Montgomery;
use super::ring::Ring;
use crate::kernel::vector::multiplier;
use crate::num::BigUint;

/// How products are brought back below a modulus.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reduction {
    /// Whichever is faster: Montgomery's where the modulus is odd and not very long, else Barrett's.
    #[default]
    Auto,
    /// Barrett's, which takes any modulus.
    Barrett,
    /// Montgomery's, which takes odd moduli only.
    Montgomery,
}

/// A ring whose elements are fully reduced and as long as the modulus, so that they can also be added and
/// compared. An even modulus gets Barrett's reduction.
pub(crate) fn scalar(modulus: &BigUint, reduction: Reduction) -> Box<dyn Ring> {
    if reduction != Reduction::Montgomery && Long::pays(modulus.bits()) {
        return Box::new(Long::new_vartime(modulus));
    }
    match Montgomery::public(modulus).filter(|_| reduction != Reduction::Barrett) {
        Some(montgomery) => Box::new(montgomery),
        None => Box::new(Barrett::new_vartime(modulus).expect("the modulus is positive")),
    }
}

/// How many odd moduli of `bits` bits to give [`fastest`] at once.
pub(crate) fn ways(bits: u64, reduction: Reduction) -> usize {
    if reduction == Reduction::Barrett || Long::pays(bits) {
        1
    } else {
        best_ways(bits)
    }
}

/// The fastest ring for one modulus, or for up to [`ways`] odd ones above 1.
pub(crate) fn fastest(moduli: &[&BigUint], reduction: Reduction) -> Box<dyn Ring> {
    if let &[modulus] = moduli {
        let bits = modulus.bits();
        let has_vectors = multiplier(1, bits).is_some();
        let needs_barrett =
            reduction == Reduction::Barrett || !modulus.is_odd() || modulus.is_one();
        if needs_barrett || !has_vectors && Long::pays(bits) {
            return scalar(modulus, reduction);
        }
        if !has_vectors && Medium::pays(bits) {
            return Box::new(Medium::new_vartime(modulus));
        }
    }
    let rings: Vec<_> = moduli
        .iter()
        .filter_map(|modulus| Montgomery::public(modulus))
        .collect();
    joint(&rings.iter().collect::<Vec<_>>())
}
