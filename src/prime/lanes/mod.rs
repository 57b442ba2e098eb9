//! Probable-prime tests on many public numbers at once, one in each *lane* of the vector unit.
//!
//! A [`Ring`](crate::modular::Ring) can hold several moduli too, but it is built for secrets. For a
//! number of a few limbs, making a ring costs more than the test. Here the working memory is made
//! once for a whole list, and a number costs little more than its products.
//!
//! - [`group`] holds the numbers of the lanes, and computes modulo them.
//! - [`miller_rabin`] and [`lucas`] run one test on a group.
//!
//! This file deals a list out to groups. Every number must be odd and have two limbs or more. The
//! whole list is computed at the length of its longest number, so the lengths should be close.

mod group;
mod lucas;
mod miller_rabin;

use group::{Group, LaneSet};

use crate::kernel::vector::lanes::AlignedWords;
use crate::kernel::vector::residues::separate_moduli;
use crate::limbs::compare::bits_vartime;

/// Returns how many numbers of `bits` bits are tested at once, or `None` if they cannot be tested
/// in lanes.
pub(super) fn lane_count(bits: u64) -> Option<usize> {
    if bits <= 64 {
        return None;
    }
    Some(separate_moduli(bits)?.shape().lanes)
}

/// Returns whether each of `numbers` passes Miller-Rabin to base 2.
pub(super) fn pass_base_2(numbers: &[&[u64]]) -> Vec<bool> {
    run(numbers, miller_rabin::shift, &mut |group, x, _| {
        miller_rabin::passes_base_2(group, x)
    })
}

/// Returns whether each of `numbers` passes Miller-Rabin to its own one of `bases`, which is below
/// the number.
pub(super) fn pass_miller_rabin(numbers: &[&[u64]], bases: &[&[u64]]) -> Vec<bool> {
    let mut table = miller_rabin::PowerTable::default();
    run(numbers, miller_rabin::shift, &mut |group, x, index| {
        miller_rabin::passes(group, x, &mut table, |lane| bases[index(lane)])
    })
}

/// Returns whether each of `numbers` passes the strong Lucas test, given the term W(1) of each.
pub(super) fn pass_lucas(numbers: &[&[u64]], first_terms: &[&[u64]]) -> Vec<bool> {
    run(numbers, lucas::shift, &mut |group, x, index| {
        lucas::passes(group, x, |lane| first_terms[index(lane)])
    })
}

/// A test on a loaded group, which returns the lanes that pass. It is also given an operand to work
/// in, and a function that maps each lane to the index of its number in the list.
type GroupTest<'a> =
    dyn FnMut(&mut Group, &mut AlignedWords, &dyn Fn(usize) -> usize) -> LaneSet + 'a;

/// Runs `test` on one group of `numbers` after another, and returns whether each number passes.
fn run(numbers: &[&[u64]], shift: fn(&[u64]) -> u64, test: &mut GroupTest) -> Vec<bool> {
    let Some(bits) = numbers.iter().map(|n| bits_vartime(n)).max() else {
        return Vec::new();
    };
    let mut group = Group::new(bits).expect("the caller has checked that there are lanes");
    let lanes = group.shape.lanes;
    let mut x = group.shape.zero();

    let mut passed = Vec::with_capacity(numbers.len() + lanes);
    for first in (0..numbers.len()).step_by(lanes) {
        // The spare lanes of the last group repeat the last number.
        let index = |lane: usize| (first + lane).min(numbers.len() - 1);
        group.load(|lane| numbers[index(lane)], shift);

        let passing_lanes = test(&mut group, &mut x, &index);
        passed.extend((0..lanes).map(|lane| (passing_lanes >> lane) & 1 == 1));
    }
    passed.truncate(numbers.len());
    passed
}
