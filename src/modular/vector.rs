//! A ring of one or more odd moduli, by Montgomery multiplication on the CPU's vector unit.
//!
//! An element holds x·R mod m for each slot, packed as [`PackedModuli`] describes. Elements are not
//! fully reduced: a product is below a small multiple of m, and may be doubled once before the next
//! product. Only leaving the ring brings a value below m.

use std::sync::OnceLock;

use super::montgomery::{Montgomery, power_of_two, r_squared};
use super::packed::PackedModuli;
use super::ring::Ring;
use crate::kernel::vector::Multiplier;
use crate::limbs::add::reduce_once;
use crate::limbs::buffer::Buffer;
use crate::num::BigUint;
use crate::secret::Secret;

/// The most slots that any vector kernel has.
pub(super) const MAX_SLOTS: usize = 8;

/// Odd moduli side by side, one per slot. Slots that the kernel has to spare stay zero.
pub(super) struct Vector {
    packed: PackedModuli,
    /// The moduli in plain limbs, for the final reduction in [`Ring::leave`].
    moduli: Vec<Secret>,
    /// R mod m, which is 1 in Montgomery form.
    one: Buffer,
    /// R² mod m. Only [`Ring::enter`] needs it, so it is computed on first use.
    r_squared: OnceLock<Buffer>,
}

impl Vector {
    /// Makes a ring with a slot for each of `moduli`, on a `multiplier` that was chosen for them.
    pub(super) fn new(multiplier: Box<dyn Multiplier>, moduli: &[&Montgomery]) -> Self {
        let limbs: Vec<&[u64]> = moduli.iter().map(|m| m.modulus().limbs()).collect();
        let packed = PackedModuli::new(multiplier, &limbs);

        // The kernel's R is not the scalar rings' R, so their `one` is of no use here.
        let ones: Vec<Buffer> = moduli
            .iter()
            .map(|m| power_of_two(packed.r_bits(), m.modulus().limbs(), m.bits()))
            .collect();
        let ones: Vec<&[u64]> = ones.iter().map(|one| &one[..]).collect();

        Self {
            one: packed.pack(&ones),
            moduli: moduli.iter().map(|m| m.modulus().clone()).collect(),
            r_squared: OnceLock::new(),
            packed,
        }
    }

    /// Makes a ring for one odd public modulus above 1. It finds its constants by division, which
    /// is quicker but not constant time.
    pub(super) fn new_vartime(multiplier: Box<dyn Multiplier>, modulus: &BigUint) -> Self {
        let packed = PackedModuli::new(multiplier, &[modulus.limbs()]);
        let times_r = |value: &BigUint| (value << packed.r_bits()).div_rem_nonzero(modulus).1;
        let one = times_r(&BigUint::one());
        let r_squared = times_r(&one);

        Self {
            one: packed.pack(&[one.limbs()]),
            moduli: vec![Secret::from_limbs(modulus.limbs())],
            r_squared: packed.pack(&[r_squared.limbs()]).into(),
            packed,
        }
    }
}

/// Extends a word per modulus with zeros, so that the kernel's spare slots have a word too.
#[inline]
fn pad_to_all_slots(words: &[u64]) -> [u64; MAX_SLOTS] {
    std::array::from_fn(|slot| words.get(slot).copied().unwrap_or(0))
}

impl Ring for Vector {
    fn one(&self) -> &[u64] {
        &self.one
    }

    fn scratch(&self) -> Buffer {
        self.packed.scratch()
    }

    fn enter(&self, values: &[&[u64]]) -> Buffer {
        // The Montgomery product of x and R² is x·R.
        let mut x = self.packed.pack(values);
        let r_squared = self
            .r_squared
            .get_or_init(|| r_squared(self, self.moduli.len(), self.packed.r_bits()));
        self.mul(&mut x, r_squared, &mut self.scratch());
        x
    }

    fn leave(&self, x: &[u64]) -> Vec<Secret> {
        // Each number is at most m. So it fits in the width of m, and one subtraction is enough.
        let plain = self.packed.export(x);
        let mut values = Vec::with_capacity(self.moduli.len());
        for (slot, modulus) in self.moduli.iter().enumerate() {
            let mut value = self.packed.unpack(&plain, slot, modulus.width());
            reduce_once(value.limbs_mut(), false, modulus.limbs());
            values.push(value);
        }
        values
    }

    fn mul(&self, x: &mut [u64], y: &[u64], scratch: &mut [u64]) {
        self.packed.mul(x, y, scratch);
    }

    fn square(&self, x: &mut [u64], scratch: &mut [u64]) {
        self.packed.square(x, scratch);
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        let bits = pad_to_all_slots(bits);
        self.packed.multiplier().double_where(x, &bits);
    }

    fn select(&self, x: &mut [u64], table: &[u64], indices: &[u64]) {
        let indices = pad_to_all_slots(indices);
        self.packed.multiplier().select(x, table, &indices);
    }
}
