//! Sums and products modulo several odd numbers at once, one to a lane.
//!
//! The vector kernels only multiply. Sums are left unreduced, in bits to spare above the modulus, and each
//! residue carries a bound that shows them to be enough. Without a vector kernel there is one lane.

use std::cell::RefCell;
use std::ops::{Add, Mul, Sub};

use crate::kernel::vector::{Layout, Moduli, Multiplier, multiplier};
use crate::limbs::add::{add_mod, sub_mod};
use crate::limbs::buffer::Buffer;
use crate::limbs::shift::field;
use crate::limbs::word;
use crate::modular::{Montgomery, Ring};
use crate::num::BigUint;

/// Bits asked for beyond the four that a kernel keeps.
const SPARE: u64 = 4;

/// R is at least this many moduli, so operands whose bounds have this product give a result below two.
const ROOM: u32 = 16 << SPARE;

pub(crate) struct Lanes<'a> {
    moduli: Vec<&'a BigUint>,
    unit: Unit,
    scratch: RefCell<Buffer>,
}

enum Unit {
    Scalar(Montgomery),
    Vector(Vector),
}

struct Vector {
    multiplier: Box<dyn Multiplier>,
    layout: Layout,
    /// The moduli times 1, 2, 4 and so on.
    multiples: Vec<Vec<u64>>,
    digits: Buffer,
    lowered: Buffer,
    k: Buffer,
}

/// A value for each lane, in Montgomery's form and at most `bound` times its modulus.
#[derive(Clone)]
pub(crate) struct Residue<'a> {
    lanes: &'a Lanes<'a>,
    words: Vec<u64>,
    bound: u32,
}

fn scatter(layout: Layout, values: impl Iterator<Item = BigUint>) -> Vec<u64> {
    let mut words = vec![0; layout.words];
    for (lane, value) in values.enumerate() {
        for (digit, word) in (0..).zip(words[lane..].iter_mut().step_by(layout.ways)) {
            *word = field(
                value.limbs(),
                digit * u64::from(layout.digit_bits),
                layout.digit_bits,
            );
        }
    }
    words
}

impl Vector {
    fn new(multiplier: Box<dyn Multiplier>, moduli: &[&BigUint]) -> Self {
        let layout = multiplier.layout();
        let multiples: Vec<_> = (0..6)
            .map(|i| scatter(layout, moduli.iter().map(|&m| m << i)))
            .collect();
        let k = |m: &&BigUint| {
            field(
                &[word::inverse(m.low_word()).wrapping_neg()],
                0,
                layout.digit_bits,
            )
        };
        Self {
            digits: Buffer::copy_of(&multiples[0]),
            lowered: Buffer::resized(&multiples[0][layout.ways..], layout.words),
            k: Buffer::resized(&moduli.iter().map(k).collect::<Vec<_>>(), layout.ways),
            multiplier,
            layout,
            multiples,
        }
    }

    fn moduli(&self) -> Moduli<'_> {
        Moduli {
            digits: &self.digits,
            lowered: &self.lowered,
            k: &self.k,
        }
    }

    /// `x = x + y`, or with a `multiple` of the moduli that is no less than y, `x = x + multiple − y`.
    fn sum(&self, x: &mut [u64], y: &[u64], multiple: Option<&[u64]>) {
        match self.layout.ways {
            8 => sum::<8>(x, y, multiple, self.layout.digit_bits),
            _ => sum::<4>(x, y, multiple, self.layout.digit_bits),
        }
    }
}

/// Modulo R, −y is one more than the complement of its digits.
fn sum<const WAYS: usize>(x: &mut [u64], y: &[u64], multiple: Option<&[u64]>, bits: u32) {
    let mask = (1 << bits) - 1;
    let mut carries = [u64::from(multiple.is_some()); WAYS];
    let mut add_digit = |x: &mut [u64; WAYS], addend: [u64; WAYS]| {
        let column: [u64; WAYS] =
            std::array::from_fn(|lane| x[lane] + addend[lane] + carries[lane]);
        (*x, carries) = (
            column.map(|word| word & mask),
            column.map(|word| word >> bits),
        );
    };
    let digits = x.as_chunks_mut().0.iter_mut().zip(y.as_chunks::<WAYS>().0);
    match multiple {
        None => digits.for_each(|(x, y)| add_digit(x, *y)),
        Some(multiple) => digits
            .zip(multiple.as_chunks::<WAYS>().0)
            .for_each(|((x, y), m)| {
                add_digit(x, std::array::from_fn(|lane| m[lane] + (y[lane] ^ mask)))
            }),
    }
}

impl<'a> Lanes<'a> {
    /// How many moduli of up to `bits` bits go together. Kernels of these widths give exact digits.
    pub(crate) fn count(bits: u64) -> usize {
        [8, 4]
            .into_iter()
            .find(|&ways| multiplier(ways, bits + SPARE).is_some())
            .unwrap_or(1)
    }

    /// For up to [`Self::count`] odd moduli above 1.
    pub(crate) fn new(moduli: Vec<&'a BigUint>) -> Self {
        let bits = moduli.iter().map(|m| m.bits()).max().unwrap_or(0);
        let (scratch, unit) = if let [modulus] = moduli[..] {
            let ring = Montgomery::public(modulus).expect("the modulus is odd and above 1");
            (ring.scratch(), Unit::Scalar(ring))
        } else {
            assert!(moduli.len() <= Self::count(bits));
            let multiplier = multiplier(Self::count(bits), bits + SPARE).expect("there are lanes");
            (
                Buffer::zeroed(multiplier.layout().scratch),
                Unit::Vector(Vector::new(multiplier, &moduli)),
            )
        };
        Self {
            moduli,
            unit,
            scratch: scratch.into(),
        }
    }

    /// The residue of a value for each lane, below its modulus.
    pub(crate) fn enter<'v>(
        &'a self,
        mut values: impl Iterator<Item = &'v BigUint>,
    ) -> Residue<'a> {
        let words = match &self.unit {
            Unit::Scalar(ring) => ring
                .enter(&[values.next().expect("there is a lane").limbs()])
                .to_vec(),
            Unit::Vector(Vector { layout, .. }) => {
                let r_bits = layout.digits as u64 * u64::from(layout.digit_bits);
                scatter(
                    *layout,
                    values
                        .zip(&self.moduli)
                        .map(|(value, &m)| (value << r_bits) % m),
                )
            }
        };
        Residue {
            lanes: self,
            words,
            bound: 1,
        }
    }
}

impl<'a> Residue<'a> {
    /// For each lane, the greatest common divisor of its value and its modulus.
    pub(crate) fn common_factors(&self) -> Vec<BigUint> {
        // Montgomery's factor is a power of two, and changes nothing.
        let value = |lane: usize| match &self.lanes.unit {
            Unit::Scalar(_) => BigUint::from_limbs(&self.words[..]),
            Unit::Vector(Vector { layout, .. }) => {
                let digits = self.words[lane..].iter().step_by(layout.ways).rev();
                digits.fold(BigUint::ZERO, |value, &digit| {
                    (value << layout.digit_bits.into()) + digit
                })
            }
        };
        self.lanes
            .moduli
            .iter()
            .enumerate()
            .map(|(lane, m)| value(lane).gcd(m))
            .collect()
    }

    /// Takes each lane from its own source.
    pub(crate) fn mix(sources: &[&Self]) -> Self {
        let mut mixed = sources[0].clone();
        if let Unit::Vector(Vector { layout, .. }) = &mixed.lanes.unit {
            for (lane, source) in sources.iter().enumerate().skip(1) {
                for at in (lane..layout.words).step_by(layout.ways) {
                    mixed.words[at] = source.words[at];
                }
                mixed.bound = mixed.bound.max(source.bound);
            }
        }
        mixed
    }

    pub(crate) fn square(&self) -> Self {
        assert!(self.bound.pow(2) <= ROOM);
        let (mut words, scratch) = (self.words.clone(), &mut **self.lanes.scratch.borrow_mut());
        match &self.lanes.unit {
            Unit::Scalar(ring) => ring.square(&mut words, scratch),
            Unit::Vector(vector) => vector
                .multiplier
                .square(&mut words, &vector.moduli(), scratch),
        }
        Self {
            words,
            bound: 2,
            ..*self
        }
    }

    pub(crate) fn twice(&self) -> Self {
        self.clone() + self
    }

    pub(crate) fn negated(&self) -> Self {
        Self {
            words: vec![0; self.words.len()],
            bound: 0,
            ..*self
        } - self
    }
}

impl Mul<&Self> for Residue<'_> {
    type Output = Self;

    fn mul(mut self, other: &Self) -> Self {
        assert!(self.bound * other.bound <= ROOM);
        let (x, scratch) = (&mut self.words, &mut **self.lanes.scratch.borrow_mut());
        match &self.lanes.unit {
            Unit::Scalar(ring) => ring.mul(x, &other.words, scratch),
            Unit::Vector(vector) => {
                vector
                    .multiplier
                    .mul(x, &other.words, &vector.moduli(), scratch)
            }
        }
        Self { bound: 2, ..self }
    }
}

impl Add<&Self> for Residue<'_> {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        match &self.lanes.unit {
            Unit::Scalar(ring) => add_mod(&mut self.words, &other.words, ring.modulus().limbs()),
            Unit::Vector(vector) => vector.sum(&mut self.words, &other.words, None),
        }
        Self {
            bound: self.bound + other.bound,
            ..self
        }
    }
}

impl Sub<&Self> for Residue<'_> {
    type Output = Self;

    fn sub(mut self, other: &Self) -> Self {
        let shift = other.bound.next_power_of_two().ilog2();
        match &self.lanes.unit {
            Unit::Scalar(ring) => sub_mod(&mut self.words, &other.words, ring.modulus().limbs()),
            Unit::Vector(vector) => {
                vector.sum(
                    &mut self.words,
                    &other.words,
                    Some(&vector.multiples[shift as usize]),
                );
            }
        }
        Self {
            bound: self.bound + (1 << shift),
            ..self
        }
    }
}
