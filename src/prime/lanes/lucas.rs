//! The strong Lucas test in each lane.
//!
//! This follows [`prime::lucas`](crate::prime::lucas), which explains the sequence W and its terms.
//! With n + 1 = d·2ˢ and d = 2m + 1, the group's exponent is m, and its shift is s + 1.

use super::group::{Group, LaneSet};
use crate::kernel::vector::lanes::AlignedWords;

/// Returns s + 1, given the limbs of the odd number n.
pub(super) fn shift(n: &[u64]) -> u64 {
    let full_limbs = n.iter().take_while(|&&limb| limb == u64::MAX).count();
    let further_ones = n.get(full_limbs).map_or(0, |limb| limb.trailing_ones());
    64 * full_limbs as u64 + u64::from(further_ones) + 1
}

/// Returns the lanes that pass, given W(1) for each. `w` is working memory.
pub(super) fn passes<'a>(
    group: &mut Group,
    w: &mut AlignedWords,
    first_term: impl Fn(usize) -> &'a [u64],
) -> LaneSet {
    let mut w0 = group.shape.zero();
    let mut w1 = group.shape.zero();
    for lane in 0..group.shape.lanes {
        group.set_power_of_two(&mut w0, lane, 1);
    }
    group.set_values(&mut w1, first_term);

    // Hold W(k) and W(k+1), where k is the leading bits of m, and append one bit at a time. A 1
    // takes the same step as a 0, with the two terms exchanged. Exchanging them only where a bit
    // differs from the one above saves exchanging them back. Their final order does not matter.
    w.clone_from(&w0);
    let mut w_next = w1.clone();
    for position in (0..group.exponent_bits()).rev() {
        group.swap_where_changed(w, &mut w_next, position);
        group.mul(&mut w_next, w);
        group.square(w);
        group.sub(&mut w_next, &w1);
        group.sub(w, &w0);
    }

    // U(d) or V(d) is zero when W(m+1) = ±W(m).
    let mut passed = lanes_equal_up_to_sign(group, w, &w_next, &w0);

    // V(2ʳd) is zero when W(2ʳ⁻¹d) is. The first of those is W(d) = W(m + (m+1)).
    for r in 1.. {
        let undecided = group.lanes_with_shift_above(r + 1) & !passed;
        if undecided == 0 {
            break;
        }
        if r == 1 {
            group.mul(w, &w_next);
            group.sub(w, &w1);
        } else {
            group.square(w);
            group.sub(w, &w0);
        }
        passed |= group.special_values(w).zero & undecided;
    }
    passed
}

/// Returns the lanes in which a = b or a = −b. `unit` is coprime to each lane's number.
fn lanes_equal_up_to_sign(
    group: &mut Group,
    a: &AlignedWords,
    b: &AlignedWords,
    unit: &AlignedWords,
) -> LaneSet {
    // a and b are differences. Multiplying by a unit reduces them, and keeps a = ±b.
    let mut a = a.clone();
    let mut b = b.clone();
    group.mul(&mut a, unit);
    group.mul(&mut b, unit);

    let mut sum = group.shape.zero();
    group.arithmetic.add(&mut sum, &a, &b);
    group.sub(&mut a, &b);
    group.special_values(&a).zero | group.special_values(&sum).zero
}
