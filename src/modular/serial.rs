//! Several moduli on the scalar kernel, one after the other.

use std::ops::Range;

use super::montgomery::Montgomery;
use super::ring::Ring;
use crate::limbs::add::reduce_once;
use crate::limbs::buffer::Buffer;
use crate::limbs::select::select;
use crate::secret::Secret;

/// An element is the elements of the single rings, end to end, each of them
/// [loose](Montgomery::loose_product).
pub(super) struct Serial {
    /// Each ring, and where its part of an element lies.
    ways: Vec<(Montgomery, Range<usize>)>,
    one: Buffer,
}

impl Serial {
    pub(super) fn new(moduli: &[&Montgomery]) -> Self {
        let mut one = Buffer::zeroed(moduli.iter().map(|ring| ring.one().len()).sum());
        let mut part = 0..0;
        let mut place = |ring: &Montgomery| {
            part = part.end..part.end + ring.one().len();
            one[part.clone()].copy_from_slice(ring.one());
            (ring.clone(), part.clone())
        };
        Self {
            ways: moduli.iter().map(|ring| place(ring)).collect(),
            one,
        }
    }
}

impl Ring for Serial {
    fn one(&self) -> &[u64] {
        &self.one
    }

    fn scratch(&self) -> Buffer {
        Buffer::zeroed(2 * self.one.len())
    }

    fn enter(&self, values: &[&[u64]]) -> Buffer {
        let mut x = Buffer::zeroed(self.one.len());
        for ((ring, part), value) in self.ways.iter().zip(values) {
            x[part.clone()].copy_from_slice(&ring.enter(&[value]));
        }
        x
    }

    fn leave(&self, x: &[u64]) -> Vec<Secret> {
        self.ways
            .iter()
            .flat_map(|(ring, part)| ring.leave(&x[part.clone()]))
            .collect()
    }

    fn mul(&self, x: &mut [u64], y: &[u64], scratch: &mut [u64]) {
        for (ring, part) in &self.ways {
            ring.loose_product(
                &mut x[part.clone()],
                Some(&y[part.clone()]),
                &mut scratch[2 * part.start..2 * part.end],
            );
        }
    }

    fn square(&self, x: &mut [u64], scratch: &mut [u64]) {
        for (ring, part) in &self.ways {
            ring.loose_product(
                &mut x[part.clone()],
                None,
                &mut scratch[2 * part.start..2 * part.end],
            );
        }
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        for ((ring, part), bit) in self.ways.iter().zip(bits.chunks(1)) {
            reduce_once(&mut x[part.clone()], false, ring.modulus().limbs());
            ring.double_where(&mut x[part.clone()], bit);
        }
    }

    fn select(&self, x: &mut [u64], table: &[u64], indices: &[u64]) {
        let len = x.len();
        for ((_, part), &index) in self.ways.iter().zip(indices) {
            select(&mut x[part.clone()], table, len, part.start, index);
        }
    }
}
