//! The Baillie-PSW test: Miller-Rabin to base 2, then the strong Lucas test.
//!
//! The two are fooled by such different numbers that no composite is known to pass both.

use super::execution::{Execution, Work};
use super::powers::Round;
use super::probable_prime::MILLER_RABIN;
use super::verdict::Evidence;
use super::{lanes, lucas};
use crate::num::BigUint;

/// Returns whether each of `numbers`, which are odd and above 3, passes Miller-Rabin to base 2.
pub(super) fn pass_base_2(numbers: &[&[u64]], execution: Execution) -> Vec<bool> {
    execution.run(numbers, Work::MillerRabin, &|job| {
        let numbers = &numbers[job.range.clone()];
        if job.is_in_lanes {
            return lanes::pass_base_2(numbers);
        }
        let two = BigUint::from(2u8);
        let numbers: Vec<_> = numbers.iter().map(|&n| BigUint::from_limbs(n)).collect();
        let rounds: Vec<_> = numbers.iter().map(|n| Round { n, base: &two }).collect();
        MILLER_RABIN.run_group(&rounds, execution.reduction)
    })
}

/// Tests each of `numbers`, which are odd and above 3. Returns what shows each to be composite, or
/// `None` for a number that passes.
pub(super) fn evidence(numbers: &[&BigUint], execution: Execution) -> Vec<Option<Evidence>> {
    let limbs: Vec<_> = numbers.iter().map(|n| n.limbs()).collect();
    let passed_base_2 = pass_base_2(&limbs, execution);

    let outcomes = numbers.iter().zip(&passed_base_2);
    let survivors: Vec<_> = outcomes
        .filter(|&(_, &passed)| passed)
        .map(|(&n, _)| n)
        .collect();
    let mut from_lucas = lucas::evidence(&survivors, execution).into_iter();

    let mut found = Vec::with_capacity(numbers.len());
    for passed in passed_base_2 {
        if passed {
            found.push(from_lucas.next().expect("each survivor has been tested"));
        } else {
            found.push(Some(Evidence::Witness(2u8.into())));
        }
    }
    found
}

/// A number of a list that has passed a test.
pub(super) struct Passing {
    /// The position of the number in the list.
    pub(super) index: usize,
    pub(super) n: BigUint,
}

/// Returns those of `numbers`, which are odd and above 3, that pass. Unlike [`evidence`], this
/// allocates nothing for a short number that fails to base 2.
pub(super) fn passing(numbers: &[&[u64]], execution: Execution) -> Vec<Passing> {
    let mut survivors = Vec::new();
    for (index, passed) in pass_base_2(numbers, execution).into_iter().enumerate() {
        if passed {
            let n = BigUint::from_limbs(numbers[index]);
            survivors.push(Passing { index, n });
        }
    }

    let candidates: Vec<_> = survivors.iter().map(|survivor| &survivor.n).collect();
    let from_lucas = lucas::evidence(&candidates, execution);

    let mut passing = Vec::new();
    for (survivor, evidence) in survivors.into_iter().zip(from_lucas) {
        if evidence.is_none() {
            passing.push(survivor);
        }
    }
    passing
}

/// Returns whether `n`, which is odd and above 1, passes the Baillie-PSW test.
pub(crate) fn passes_bpsw(n: &BigUint) -> bool {
    // The only odd number of two bits is 3, which is prime but too small for the test.
    n.bits() == 2 || evidence(&[n], Execution::DEFAULT) == [None]
}
