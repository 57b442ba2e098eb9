//! The lane interfaces on the scalar unit, for public moduli of two to four limbs.
//!
//! A digit is a whole limb here, and every result is fully reduced. The lanes are only a loop, but
//! they do not depend on each other, so the CPU works on several at once.

#![allow(
    clippy::disallowed_methods,
    reason = "the numbers are public, so a carry may become a branch"
)]

use std::hint::select_unpredictable;

use super::lanes::{AlignedWords, LaneArithmetic, SeparateModuli, Shape};

const LANES: usize = 4;

/// Returns the arithmetic for moduli of up to `bits` bits, or `None` if that is too long. The
/// caller must set the moduli.
pub(super) fn for_length(bits: u64) -> Option<Box<dyn SeparateModuli>> {
    match bits.div_ceil(64) {
        ..=2 => Some(Box::new(ShortLimbs::<2>::new())),
        3 => Some(Box::new(ShortLimbs::<3>::new())),
        4 => Some(Box::new(ShortLimbs::<4>::new())),
        _ => None,
    }
}

/// A modulus of up to `N` limbs in each lane.
struct ShortLimbs<const N: usize> {
    moduli: [Modulus<N>; LANES],
}

#[derive(Clone, Copy)]
struct Modulus<const N: usize> {
    m: [u64; N],
    /// −m⁻¹ mod 2⁶⁴.
    k: u64,
}

impl<const N: usize> Modulus<N> {
    /// Returns the number with the limbs `t` and a `carry` above them, less m if it is that large.
    #[inline(always)]
    fn reduce_once(&self, t: [u64; N], carry: bool) -> [u64; N] {
        let (mut difference, borrow) = sub_limbs(t, self.m);
        let is_below_m = borrow & !carry;
        for i in 0..N {
            difference[i] = select_unpredictable(is_below_m, t[i], difference[i]);
        }
        difference
    }

    #[inline(always)]
    fn sum(&self, a: [u64; N], b: [u64; N]) -> [u64; N] {
        let (sum, carry) = add_limbs(a, b);
        self.reduce_once(sum, carry)
    }

    #[inline(always)]
    fn difference(&self, a: [u64; N], b: [u64; N]) -> [u64; N] {
        let (difference, borrow) = sub_limbs(a, b);
        add_limbs(difference, keep_if(borrow, self.m)).0
    }

    /// Returns the Montgomery product a·b/R, by one round for each limb of `b`.
    #[inline(always)]
    fn product(&self, a: [u64; N], b: [u64; N]) -> [u64; N] {
        // The sum stays below 2m, so it has the limbs of `t` and one more bit.
        let mut t = [0; N];
        let mut top_bit = false;
        for b_limb in b {
            // Add a·b_limb, and the multiple of m that clears the lowest limb. Then drop that limb.
            let (lowest, mut product_carry) = a[0].carrying_mul(b_limb, t[0]);
            let q = lowest.wrapping_mul(self.k);
            let (_, mut multiple_carry) = q.carrying_mul(self.m[0], lowest);
            for i in 1..N {
                let limb;
                (limb, product_carry) = a[i].carrying_mul_add(b_limb, t[i], product_carry);
                (t[i - 1], multiple_carry) = q.carrying_mul_add(self.m[i], limb, multiple_carry);
            }
            (t[N - 1], top_bit) = product_carry.carrying_add(multiple_carry, top_bit);
        }
        self.reduce_once(t, top_bit)
    }
}

#[inline(always)]
fn add_limbs<const N: usize>(mut a: [u64; N], b: [u64; N]) -> ([u64; N], bool) {
    let mut carry = false;
    for i in 0..N {
        (a[i], carry) = a[i].carrying_add(b[i], carry);
    }
    (a, carry)
}

#[inline(always)]
fn sub_limbs<const N: usize>(mut a: [u64; N], b: [u64; N]) -> ([u64; N], bool) {
    let mut borrow = false;
    for i in 0..N {
        (a[i], borrow) = a[i].borrowing_sub(b[i], borrow);
    }
    (a, borrow)
}

/// Returns `x` if `condition` holds, and otherwise zero.
#[inline(always)]
fn keep_if<const N: usize>(condition: bool, mut x: [u64; N]) -> [u64; N] {
    for limb in &mut x {
        *limb = select_unpredictable(condition, *limb, 0);
    }
    x
}

#[inline(always)]
fn load<const N: usize>(x: &AlignedWords, lane: usize) -> [u64; N] {
    let words = &x.words()[..N * LANES];
    let mut limbs = [0; N];
    for i in 0..N {
        limbs[i] = words[i * LANES + lane];
    }
    limbs
}

#[inline(always)]
fn store<const N: usize>(x: &mut AlignedWords, lane: usize, limbs: [u64; N]) {
    let words = &mut x.words_mut()[..N * LANES];
    for i in 0..N {
        words[i * LANES + lane] = limbs[i];
    }
}

impl<const N: usize> ShortLimbs<N> {
    fn new() -> Self {
        Self {
            moduli: [Modulus { m: [0; N], k: 0 }; LANES],
        }
    }
}

impl<const N: usize> LaneArithmetic for ShortLimbs<N> {
    fn shape(&self) -> Shape {
        Shape {
            lanes: LANES,
            digits: N,
            digit_bits: 64,
        }
    }

    fn mul(&mut self, out: &mut AlignedWords, a: &AlignedWords, b: &AlignedWords) {
        for (lane, modulus) in self.moduli.iter().enumerate() {
            store(out, lane, modulus.product(load(a, lane), load(b, lane)));
        }
    }

    fn square(&mut self, out: &mut AlignedWords, a: &AlignedWords) {
        self.mul(out, a, a);
    }

    fn add(&self, out: &mut AlignedWords, a: &AlignedWords, b: &AlignedWords) {
        for (lane, modulus) in self.moduli.iter().enumerate() {
            store(out, lane, modulus.sum(load(a, lane), load(b, lane)));
        }
    }

    fn sub(&self, out: &mut AlignedWords, a: &AlignedWords, b: &AlignedWords) {
        for (lane, modulus) in self.moduli.iter().enumerate() {
            store(out, lane, modulus.difference(load(a, lane), load(b, lane)));
        }
    }
}

impl<const N: usize> SeparateModuli for ShortLimbs<N> {
    fn set_moduli(&mut self, moduli: &AlignedWords, inverses: &[u64]) {
        for (lane, modulus) in self.moduli.iter_mut().enumerate() {
            modulus.m = load(moduli, lane);
            modulus.k = inverses[lane].wrapping_neg();
        }
    }

    fn double_where(&self, x: &mut AlignedWords, selector: &[u64], bit: u32) {
        for (lane, modulus) in self.moduli.iter().enumerate() {
            let is_selected = (selector[lane] >> bit) & 1 == 1;
            let value = load(x, lane);
            store(x, lane, modulus.sum(value, keep_if(is_selected, value)));
        }
    }

    fn swap_where(&self, a: &mut AlignedWords, b: &mut AlignedWords, selector: &[u64], bit: u32) {
        let pairs = a.words_mut().iter_mut().zip(b.words_mut());
        for (word, (a, b)) in pairs.enumerate() {
            let is_selected = (selector[word % LANES] >> bit) & 1 == 1;
            let change = select_unpredictable(is_selected, *a ^ *b, 0);
            *a ^= change;
            *b ^= change;
        }
    }
}
