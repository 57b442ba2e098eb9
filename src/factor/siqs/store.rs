//! Relations, end to end in a few long vectors.
//!
//! With blocks of their own they would stay behind among those of the polynomials, which come and go, and break
//! the heap into holes of ten times their size.

use std::ops::Range;

use crate::num::BigUint;

/// y² ≡ ±2ᵗʷᵒˢ · its factors · its large primes (mod n).
pub(super) struct Relation {
    pub(super) y: BigUint,
    pub(super) is_negative: bool,
    pub(super) twos: u16,
    /// Indices in the factor base, each as often as its prime divides.
    pub(super) factors: Vec<u32>,
    pub(super) large: [u32; 2],
}

/// A [`Relation`], with the places of its long parts.
struct Stored {
    y: Range<usize>,
    is_negative: bool,
    twos: u16,
    factors: Range<usize>,
    large: [u32; 2],
}

#[derive(Default)]
pub(super) struct Store {
    relations: Vec<Stored>,
    limbs: Vec<u64>,
    factors: Vec<u32>,
}

fn append<T: Copy>(all: &mut Vec<T>, items: &[T]) -> Range<usize> {
    all.extend_from_slice(items);
    all.len() - items.len()..all.len()
}

impl Store {
    pub(super) fn push(
        &mut self,
        Relation {
            y,
            is_negative,
            twos,
            factors,
            large,
        }: Relation,
    ) {
        let (y, factors) = (
            append(&mut self.limbs, y.limbs()),
            append(&mut self.factors, &factors),
        );
        self.relations.push(Stored {
            y,
            is_negative,
            twos,
            factors,
            large,
        });
    }

    pub(super) fn get(&self, index: u32) -> Relation {
        let Stored {
            ref y,
            is_negative,
            twos,
            ref factors,
            large,
        } = self.relations[index as usize];
        let (y, factors) = (
            BigUint::from_limbs(&self.limbs[y.clone()]),
            self.factors[factors.clone()].to_vec(),
        );
        Relation {
            y,
            is_negative,
            twos,
            factors,
            large,
        }
    }
}
