//! Montgomery's reduction on the vector unit: conversion to and from a kernel's layout.

use std::sync::OnceLock;

use super::montgomery::{Montgomery, power_of_two, r_squared};
use super::ring::Ring;
use crate::kernel::vector::{Layout, Moduli, Multiplier};
use crate::limbs::add::reduce_once;
use crate::limbs::buffer::Buffer;
use crate::limbs::shift::field;
use crate::secret::Secret;

/// The most ways of any layout.
pub(super) const MAX_WAYS: usize = 8;

/// Odd moduli, side by side. Elements are not fully reduced, and ways to spare stay zero.
pub(super) struct Vector {
    multiplier: Box<dyn Multiplier>,
    layout: Layout,
    moduli: Vec<Secret>,
    /// The three parts of [`Moduli`].
    digits: Buffer,
    lowered: Buffer,
    k: Buffer,
    one: Buffer,
    r_squared: OnceLock<Buffer>,
}

/// Cuts each value into digits.
fn scatter(layout: Layout, values: &[&[u64]]) -> Buffer {
    let mut words = Buffer::zeroed(layout.words);
    let digits = words.chunks_exact_mut(layout.ways).take(layout.digits);
    for (digit, position) in digits.zip((0..).step_by(layout.digit_bits as usize)) {
        for (word, value) in digit.iter_mut().zip(values) {
            *word = field(value, position, layout.digit_bits);
        }
    }
    words
}

/// Joins the digits of one way, which need not be exact, into a value that fits `width` limbs.
fn gather(layout: Layout, words: &[u64], way: usize, width: usize) -> Secret {
    let mut value = Secret::zero(width);
    let mut digits = words[way..].iter().step_by(layout.ways);
    let (mut pending, mut bits) = (0u128, 0);
    for limb in value.limbs_mut() {
        while bits < 64 {
            pending += u128::from(*digits.next().unwrap_or(&0)) << bits;
            bits += layout.digit_bits;
        }
        (*limb, pending, bits) = (pending as u64, pending >> 64, bits - 64);
    }
    value
}

/// A word for each way, in an array that has the ways to spare too.
#[inline]
fn widened(words: &[u64]) -> [u64; MAX_WAYS] {
    std::array::from_fn(|way| words.get(way).copied().unwrap_or(0))
}

impl Vector {
    pub(super) fn new(multiplier: Box<dyn Multiplier>, moduli: &[&Montgomery]) -> Self {
        let layout = multiplier.layout();
        let digits = scatter(
            layout,
            &moduli
                .iter()
                .map(|m| m.modulus().limbs())
                .collect::<Vec<_>>(),
        );
        let ones: Vec<_> = moduli
            .iter()
            .map(|m| power_of_two(r_bits(layout), m.modulus().limbs(), m.bits()))
            .collect();
        let mut k = Buffer::zeroed(layout.ways);
        k.iter_mut()
            .zip(moduli)
            .for_each(|(k, m)| *k = field(&[m.k()], 0, layout.digit_bits));
        Self {
            moduli: moduli.iter().map(|m| m.modulus().clone()).collect(),
            lowered: Buffer::resized(&digits[layout.ways..], layout.words),
            k,
            one: scatter(layout, &ones.iter().map(|one| &one[..]).collect::<Vec<_>>()),
            r_squared: OnceLock::new(),
            multiplier,
            layout,
            digits,
        }
    }

    #[inline]
    fn moduli(&self) -> Moduli<'_> {
        Moduli {
            digits: &self.digits,
            lowered: &self.lowered,
            k: &self.k,
        }
    }
}

fn r_bits(layout: Layout) -> u64 {
    layout.digits as u64 * u64::from(layout.digit_bits)
}

impl Ring for Vector {
    fn one(&self) -> &[u64] {
        &self.one
    }

    fn scratch(&self) -> Buffer {
        Buffer::zeroed(self.layout.scratch)
    }

    fn enter(&self, values: &[&[u64]]) -> Buffer {
        let mut x = scatter(self.layout, values);
        let r_squared = self
            .r_squared
            .get_or_init(|| r_squared(self, self.moduli.len(), r_bits(self.layout)));
        self.mul(&mut x, r_squared, &mut self.scratch());
        x
    }

    fn leave(&self, x: &[u64]) -> Vec<Secret> {
        // Times a plain 1, x comes to at most (4m + (R−1)·m)/R, which rounds down to m.
        let mut plain = Buffer::resized(&[1; MAX_WAYS][..self.layout.ways], x.len());
        self.mul(&mut plain, x, &mut self.scratch());
        let value = |(way, modulus): (usize, &Secret)| {
            let mut value = gather(self.layout, &plain, way, modulus.width());
            reduce_once(value.limbs_mut(), false, modulus.limbs());
            value
        };
        self.moduli.iter().enumerate().map(value).collect()
    }

    fn mul(&self, x: &mut [u64], y: &[u64], scratch: &mut [u64]) {
        self.multiplier.mul(x, y, &self.moduli(), scratch);
    }

    fn square(&self, x: &mut [u64], scratch: &mut [u64]) {
        self.multiplier.square(x, &self.moduli(), scratch);
    }

    fn double_where(&self, x: &mut [u64], bits: &[u64]) {
        self.multiplier.double_where(x, &widened(bits));
    }

    fn select(&self, x: &mut [u64], table: &[u64], indices: &[u64]) {
        self.multiplier.select(x, table, &widened(indices));
    }
}
