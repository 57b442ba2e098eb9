//! A ring of several odd moduli for when no vector kernel suits: the scalar kernel takes them in
//! turn.

use std::ops::Range;

use super::montgomery::Montgomery;
use super::ring::Ring;
use crate::limbs::add::reduce_once;
use crate::limbs::buffer::Buffer;
use crate::limbs::select::select;
use crate::secret::Secret;

/// Several [`Montgomery`] rings, one per slot.
///
/// An element is the elements of those rings, end to end. Each is only loosely reduced, as
/// [`Montgomery::almost_montgomery_mul`] leaves it.
pub(super) struct Serial {
    slots: Vec<Slot>,
    one: Buffer,
}

/// One modulus of a [`Serial`] ring.
struct Slot {
    ring: Montgomery,
    /// Where this slot's limbs lie in an element.
    range: Range<usize>,
}

impl Slot {
    /// Returns this slot's part of an element.
    #[inline]
    fn part<'a>(&self, element: &'a [u64]) -> &'a [u64] {
        &element[self.range.clone()]
    }

    #[inline]
    fn part_mut<'a>(&self, element: &'a mut [u64]) -> &'a mut [u64] {
        &mut element[self.range.clone()]
    }

    /// Returns this slot's part of the scratch space, which is twice as long as an element.
    #[inline]
    fn scratch_part<'a>(&self, scratch: &'a mut [u64]) -> &'a mut [u64] {
        &mut scratch[2 * self.range.start..2 * self.range.end]
    }
}

impl Serial {
    /// Makes a ring with a slot for each of `moduli`, in their order.
    pub(super) fn new(moduli: &[&Montgomery]) -> Self {
        let element_len = moduli.iter().map(|ring| ring.one().len()).sum();
        let mut one = Buffer::zeroed(element_len);
        let mut slots = Vec::with_capacity(moduli.len());

        let mut start = 0;
        for &ring in moduli {
            let end = start + ring.one().len();
            one[start..end].copy_from_slice(ring.one());
            slots.push(Slot {
                ring: ring.clone(),
                range: start..end,
            });
            start = end;
        }
        Self { slots, one }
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
        for (slot, value) in self.slots.iter().zip(values) {
            let element = slot.ring.enter(&[value]);
            slot.part_mut(&mut x).copy_from_slice(&element);
        }
        x
    }

    fn leave(&self, x: &[u64]) -> Vec<Secret> {
        self.slots
            .iter()
            .flat_map(|slot| slot.ring.leave(slot.part(x)))
            .collect()
    }

    fn mul(&self, x: &mut [u64], y: &[u64], scratch: &mut [u64]) {
        for slot in &self.slots {
            let x = slot.part_mut(x);
            let y = slot.part(y);
            let scratch = slot.scratch_part(scratch);
            slot.ring.almost_montgomery_mul(x, Some(y), scratch);
        }
    }

    fn square(&self, x: &mut [u64], scratch: &mut [u64]) {
        for slot in &self.slots {
            let x = slot.part_mut(x);
            let scratch = slot.scratch_part(scratch);
            slot.ring.almost_montgomery_mul(x, None, scratch);
        }
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        for (slot, &bit) in self.slots.iter().zip(bits) {
            // The doubling needs a fully reduced operand.
            let x = slot.part_mut(x);
            reduce_once(x, false, slot.ring.modulus().limbs());
            slot.ring.double_where(x, &[bit]);
        }
    }

    fn select(&self, x: &mut [u64], table: &[u64], indices: &[u64]) {
        let element_len = x.len();
        for (slot, &index) in self.slots.iter().zip(indices) {
            let x = slot.part_mut(x);
            select(x, table, element_len, slot.range.start, index);
        }
    }
}
