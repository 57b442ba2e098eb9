//! A *group*: as many numbers under test as there are lanes, and arithmetic modulo each of them.
//!
//! Residues are in Montgomery form: x is stored as x·R modulo its lane's number, for a power of two
//! R. A group is loaded with new numbers again and again, and allocates nothing to do so.
//!
//! A residue is *reduced* if it is a product or has just been set. A difference or a double is not,
//! and may only be multiplied.

use crate::kernel::vector::lanes::{AlignedWords, SeparateModuli, Shape};
use crate::kernel::vector::residues::separate_moduli;
use crate::limbs::compare::bits_vartime;
use crate::limbs::divide::power_of_two_rem_vartime;
use crate::limbs::shift::{bit_field, limbs_for};
use crate::limbs::word::inverse;

/// The most lanes that any kernel has.
pub(super) const MAX_LANES: usize = 8;

/// A set of lanes, in which bit i stands for lane i.
pub(super) type LaneSet = u8;

/// The lanes in which a residue is 0, 1 and −1.
#[derive(Default)]
pub(super) struct SpecialValues {
    pub(super) zero: LaneSet,
    pub(super) one: LaneSet,
    pub(super) minus_one: LaneSet,
}

/// Odd numbers of two limbs or more, one in each lane.
///
/// Each number n is written as n = e·2ᵗ + r with r below 2ᵗ. The test chooses the *shift* t, and
/// the *exponent* e then steers its powers.
pub(super) struct Group<'a> {
    pub(super) arithmetic: Box<dyn SeparateModuli>,
    pub(super) shape: Shape,
    numbers: [&'a [u64]; MAX_LANES],
    has_one_number: bool,
    shifts: [u64; MAX_LANES],
    /// The limbs of the exponents. Entry i has limb i of each lane's exponent.
    exponents: Vec<[u64; MAX_LANES]>,
    /// Laid out in the same way: bit i is set where bits i and i + 1 of the exponent differ.
    changes: Vec<[u64; MAX_LANES]>,
    /// The length of the longest exponent.
    exponent_bits: u64,
    /// The numbers, cut into digits.
    moduli: AlignedWords,
    /// The digits of 1, not in Montgomery form.
    plain_one: AlignedWords,
    /// The digits of a value that is being converted to Montgomery form.
    plain: AlignedWords,
    /// The operand that the next product is written to.
    spare: AlignedWords,
    /// Working memory for divisions.
    work: Vec<u64>,
}

impl<'a> Group<'a> {
    /// Makes a group for numbers of up to `bits` bits, or `None` if the kernel has no lanes for
    /// that length.
    pub(super) fn new(bits: u64) -> Option<Self> {
        let arithmetic = separate_moduli(bits)?;
        let shape = arithmetic.shape();
        let mut plain_one = shape.zero();
        plain_one.words_mut()[..shape.lanes].fill(1);

        Some(Self {
            arithmetic,
            shape,
            numbers: [&[]; MAX_LANES],
            has_one_number: false,
            shifts: [0; MAX_LANES],
            exponents: vec![[0; MAX_LANES]; limbs_for(bits)],
            changes: vec![[0; MAX_LANES]; limbs_for(bits)],
            exponent_bits: 0,
            moduli: shape.zero(),
            plain_one,
            plain: shape.zero(),
            spare: shape.zero(),
            work: Vec::new(),
        })
    }

    /// Puts `number(lane)` in each lane, with the shift that `shift` gives for it.
    pub(super) fn load(&mut self, number: impl Fn(usize) -> &'a [u64], shift: fn(&[u64]) -> u64) {
        let mut inverses = [0; MAX_LANES];
        self.exponent_bits = 0;
        for (lane, lane_inverse) in inverses[..self.shape.lanes].iter_mut().enumerate() {
            let n = number(lane);
            self.numbers[lane] = n;
            self.shape.set_lane(&mut self.moduli, lane, n);
            *lane_inverse = inverse(n[0]);

            let t = shift(n);
            self.shifts[lane] = t;
            self.exponent_bits = self.exponent_bits.max(bits_vartime(n).saturating_sub(t));
            for i in 0..self.exponents.len() {
                let position = t + 64 * i as u64;
                let limb = bit_field(n, position, 64);
                self.exponents[i][lane] = limb;
                self.changes[i][lane] = limb ^ bit_field(n, position + 1, 64);
            }
        }
        let numbers = &self.numbers[..self.shape.lanes];
        self.has_one_number = numbers.iter().all(|&n| std::ptr::eq(n, numbers[0]));
        self.arithmetic.set_moduli(&self.moduli, &inverses);
    }

    /// Whether every lane has the same number, as in several rounds on one number.
    pub(super) fn has_one_number(&self) -> bool {
        self.has_one_number
    }

    pub(super) fn exponent_bits(&self) -> u64 {
        self.exponent_bits
    }

    /// Returns the `width` bits from `position` up of the exponent of `lane`.
    #[inline]
    pub(super) fn exponent_field(&self, lane: usize, position: u64, width: u32) -> u64 {
        bit_field(self.numbers[lane], self.shifts[lane] + position, width)
    }

    /// Returns the lanes whose shift is greater than `count`.
    pub(super) fn lanes_with_shift_above(&self, count: u64) -> LaneSet {
        let mut lanes = 0;
        for lane in 0..self.shape.lanes {
            lanes |= LaneSet::from(self.shifts[lane] > count) << lane;
        }
        lanes
    }

    /// Sets `lane` of `x` to the Montgomery form of 2^`exponent`.
    pub(super) fn set_power_of_two(&mut self, x: &mut AlignedWords, lane: usize, exponent: u64) {
        let exponent = exponent + self.r_bits();
        let power = power_of_two_rem_vartime(exponent, self.numbers[lane], &mut self.work);
        self.shape.set_lane(x, lane, power);
    }

    /// Sets each lane of `x` to the Montgomery form of `value(lane)`, which is below the lane's
    /// number.
    pub(super) fn set_values<'v>(
        &mut self,
        x: &mut AlignedWords,
        value: impl Fn(usize) -> &'v [u64],
    ) {
        // The Montgomery product of a plain value and R² is the value times R.
        for lane in 0..self.shape.lanes {
            self.set_power_of_two(x, lane, self.r_bits());
            self.shape.set_lane(&mut self.plain, lane, value(lane));
        }
        self.arithmetic
            .mul_in_place(x, &self.plain, &mut self.spare);
    }

    /// Returns log₂ R.
    fn r_bits(&self) -> u64 {
        self.shape.digits as u64 * u64::from(self.shape.digit_bits)
    }

    /// Sets `x = x·y`.
    #[inline]
    pub(super) fn mul(&mut self, x: &mut AlignedWords, y: &AlignedWords) {
        self.arithmetic.mul_in_place(x, y, &mut self.spare);
    }

    /// Sets `x = x²`.
    #[inline]
    pub(super) fn square(&mut self, x: &mut AlignedWords) {
        self.arithmetic.square_in_place(x, &mut self.spare);
    }

    /// Sets `x = x − y`, where both are reduced.
    #[inline]
    pub(super) fn sub(&mut self, x: &mut AlignedWords, y: &AlignedWords) {
        self.arithmetic.sub(&mut self.spare, x, y);
        std::mem::swap(x, &mut self.spare);
    }

    /// Doubles the reduced operand `x` in the lanes whose exponent has a 1 at `position`.
    #[inline]
    pub(super) fn double_where_set(&self, x: &mut AlignedWords, position: u64) {
        let limbs = &self.exponents[(position / 64) as usize];
        self.arithmetic
            .double_where(x, limbs, (position % 64) as u32);
    }

    /// Exchanges `a` and `b` in the lanes whose exponent has different bits at `position` and at
    /// the position above.
    #[inline]
    pub(super) fn swap_where_changed(
        &self,
        a: &mut AlignedWords,
        b: &mut AlignedWords,
        position: u64,
    ) {
        let limbs = &self.changes[(position / 64) as usize];
        self.arithmetic
            .swap_where(a, b, limbs, (position % 64) as u32);
    }

    /// Finds the lanes in which `x` is 0, 1 or −1.
    pub(super) fn special_values(&mut self, x: &AlignedWords) -> SpecialValues {
        // This gives the plain value, from 0 to n.
        self.arithmetic.mul(&mut self.spare, x, &self.plain_one);
        let lanes = self.shape.lanes;
        let plain = self.spare.words();
        let moduli = self.moduli.words();

        let mut special = SpecialValues::default();
        for lane in 0..lanes {
            // n is odd, so n − 1 differs from n only in its lowest digit.
            let higher_words = || (lane..plain.len()).step_by(lanes).skip(1);
            let is_short = || higher_words().all(|word| plain[word] == 0);
            let is_like_n = || higher_words().all(|word| plain[word] == moduli[word]);

            let lowest = plain[lane];
            if (lowest == 0 && is_short()) || (lowest == moduli[lane] && is_like_n()) {
                special.zero |= 1 << lane;
            } else if lowest == 1 && is_short() {
                special.one |= 1 << lane;
            } else if lowest == moduli[lane] - 1 && is_like_n() {
                special.minus_one |= 1 << lane;
            }
        }
        special
    }
}
