//! A round of the Miller-Rabin test in each lane.
//!
//! Write n − 1 = d·2ˢ with d odd. The number n passes to the base a if aᵈ ≡ 1, or if −1 is among aᵈ
//! and its next s − 1 squares. So the group's exponent is d, and its shift is s.

use super::group::{Group, LaneSet};
use crate::kernel::vector::lanes::AlignedWords;

/// The top bits of an exponent of 2 that are handled by one short division, not by squarings.
const LEADING_BITS: u32 = 7;

/// Returns s, given the limbs of the odd number n.
pub(super) fn shift(n: &[u64]) -> u64 {
    let mut zeros = 0;
    for (i, &limb) in n.iter().enumerate() {
        let limb_of_n_minus_1 = if i == 0 { limb - 1 } else { limb };
        zeros += u64::from(limb_of_n_minus_1.trailing_zeros());
        if limb_of_n_minus_1 != 0 {
            break;
        }
    }
    zeros
}

/// Returns the lanes that pass to base 2. `x` is working memory.
pub(super) fn passes_base_2(group: &mut Group, x: &mut AlignedWords) -> LaneSet {
    let remaining_bits = group.exponent_bits().saturating_sub(LEADING_BITS.into());
    for lane in 0..group.shape.lanes {
        let leading = group.exponent_field(lane, remaining_bits, LEADING_BITS);
        group.set_power_of_two(x, lane, leading);
    }

    // Multiplying by the base is a mere doubling.
    for position in (0..remaining_bits).rev() {
        group.square(x);
        group.double_where_set(x, position);
    }
    judge(group, x)
}

/// Returns the lanes that pass to their `base`, which is below the lane's number. `x` and `table`
/// are working memory.
pub(super) fn passes<'a>(
    group: &mut Group,
    x: &mut AlignedWords,
    table: &mut PowerTable,
    base: impl Fn(usize) -> &'a [u64],
) -> LaneSet {
    // The lanes move in step, so the exponents are cut into windows of one fixed width.
    let width: u32 = if group.exponent_bits() <= 400 { 4 } else { 5 };
    table.fill(group, base, width);

    let top_window = group.exponent_bits().div_ceil(width.into()) - 1;
    x.clone_from(table.look_up(group, top_window, width));
    for window in (0..top_window).rev() {
        let entry = table.look_up(group, window, width);
        for _ in 0..width {
            group.square(x);
        }
        group.mul(x, entry);
    }
    judge(group, x)
}

/// The powers of a base in each lane, for every value of a window.
#[derive(Default)]
pub(super) struct PowerTable {
    /// base⁰, base¹, base² and so on, and a last operand in which an entry is put together.
    operands: Vec<AlignedWords>,
}

impl PowerTable {
    /// Computes the powers for windows of `width` bits.
    fn fill<'a>(&mut self, group: &mut Group, base: impl Fn(usize) -> &'a [u64], width: u32) {
        let len = 1 << width;
        self.operands.resize_with(len + 1, || group.shape.zero());
        for lane in 0..group.shape.lanes {
            group.set_power_of_two(&mut self.operands[0], lane, 0);
        }
        group.set_values(&mut self.operands[1], base);

        for i in 2..len {
            let (known, unknown) = self.operands.split_at_mut(i);
            let arithmetic = &mut group.arithmetic;
            if i % 2 == 0 {
                arithmetic.square(&mut unknown[0], &known[i / 2]);
            } else {
                arithmetic.mul(&mut unknown[0], &known[i / 2], &known[i / 2 + 1]);
            }
        }
    }

    /// Returns the power that the given `window` of each lane's exponent selects. Window 0 holds
    /// the lowest bits.
    #[inline]
    fn look_up(&mut self, group: &Group, window: u64, width: u32) -> &AlignedWords {
        let index_for =
            |lane| group.exponent_field(lane, window * u64::from(width), width) as usize;
        if group.has_one_number() {
            return &self.operands[index_for(0)];
        }

        let lanes = group.shape.lanes;
        let (mixed, powers) = self.operands.split_last_mut().expect("the table is filled");
        let words = mixed.words_mut();
        for lane in 0..lanes {
            let entry = powers[index_for(lane)].words();
            for word in (lane..words.len()).step_by(lanes) {
                words[word] = entry[word];
            }
        }
        mixed
    }
}

/// Returns the lanes that pass, given `x` = aᵈ.
fn judge(group: &mut Group, x: &mut AlignedWords) -> LaneSet {
    let first = group.special_values(x);
    let mut passed = first.one | first.minus_one;

    for squarings in 1.. {
        let undecided = group.lanes_with_shift_above(squarings) & !passed;
        if undecided == 0 {
            break;
        }
        group.square(x);
        passed |= group.special_values(x).minus_one & undecided;
    }
    passed
}
