//! A relation, and compact storage for many of them.
//!
//! The store keeps its relations end to end in a few long vectors. If each relation kept its own
//! allocations, they would stay behind among those of the polynomials, which come and go, and would
//! break the heap into holes of ten times their size.

use std::ops::Range;

use crate::num::BigUint;

/// A factorisation of y² − kn, and so of y² modulo n: a sign, a power of two, primes of the factor
/// base, and up to two large primes.
pub(super) struct Relation {
    pub(super) y: BigUint,
    pub(super) is_negative: bool,
    /// The exponent of 2.
    pub(super) twos: u16,
    /// Indices in the factor base, each as often as its prime divides y² − kn.
    pub(super) factors: Vec<u32>,
    /// The primes beyond the factor base, with 1 in place of each that is missing.
    pub(super) large_primes: [u32; 2],
}

/// A [`Relation`] whose parts of variable length lie in the store's shared vectors.
struct StoredRelation {
    /// A range of [`RelationStore::limbs`].
    y: Range<usize>,
    is_negative: bool,
    twos: u16,
    /// A range of [`RelationStore::factors`].
    factors: Range<usize>,
    large_primes: [u32; 2],
}

/// A list of relations that only grows.
#[derive(Default)]
pub(super) struct RelationStore {
    relations: Vec<StoredRelation>,
    limbs: Vec<u64>,
    factors: Vec<u32>,
}

impl RelationStore {
    pub(super) fn push(&mut self, relation: Relation) {
        self.relations.push(StoredRelation {
            y: append(&mut self.limbs, relation.y.limbs()),
            is_negative: relation.is_negative,
            twos: relation.twos,
            factors: append(&mut self.factors, &relation.factors),
            large_primes: relation.large_primes,
        });
    }

    /// Returns a copy of the relation at `index`.
    pub(super) fn get(&self, index: u32) -> Relation {
        let stored = &self.relations[index as usize];
        Relation {
            y: BigUint::from_limbs(&self.limbs[stored.y.clone()]),
            is_negative: stored.is_negative,
            twos: stored.twos,
            factors: self.factors[stored.factors.clone()].to_vec(),
            large_primes: stored.large_primes,
        }
    }
}

/// Appends `items` to `vector`, and returns the range that they take up there.
fn append<T: Copy>(vector: &mut Vec<T>, items: &[T]) -> Range<usize> {
    let start = vector.len();
    vector.extend_from_slice(items);
    start..vector.len()
}
