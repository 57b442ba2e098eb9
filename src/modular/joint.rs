//! The fastest ring for a set of odd moduli.

use super::montgomery::Montgomery;
use super::ring::Ring;
use super::serial::Serial;

/// A ring with a way for each of `moduli`, in their order.
pub(crate) fn joint(moduli: &[&Montgomery]) -> Box<dyn Ring> {
    Box::new(Serial::new(moduli))
}

/// How many moduli of `bits` bits to give [`joint`] at once, where there are plenty.
pub(crate) fn best_ways(_bits: u64) -> usize {
    1
}
