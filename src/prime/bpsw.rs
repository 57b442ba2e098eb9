//! The Baillie-PSW test: Miller-Rabin to base 2, then the strong Lucas test.
//!
//! The two are fooled by such different numbers that no composite is known to pass both.

use super::lucas;
use super::powers::{Execution, Round};
use super::probable_prime::MILLER_RABIN;
use super::verdict::Evidence;
use crate::num::BigUint;
use crate::parallel;

/// Tests each of `numbers`, which are odd and above 3. Returns what shows each to be composite, or
/// `None` for a number that passes.
pub(super) fn evidence(numbers: &[&BigUint], execution: Execution) -> Vec<Option<Evidence>> {
    let two = BigUint::from(2u8);
    let rounds: Vec<_> = numbers.iter().map(|&n| Round { n, base: &two }).collect();
    let passed_base_2 = MILLER_RABIN.run(&rounds, execution);
    let outcomes: Vec<_> = numbers.iter().zip(passed_base_2).collect();

    // Only the survivors take the Lucas test, so they decide whether threads are worth starting.
    let mut survivors = 0;
    let mut max_bits = 0;
    for &(n, passed) in &outcomes {
        if passed {
            survivors += 1;
            max_bits = max_bits.max(n.bits());
        }
    }
    let threads = execution.threads_for(lucas::COST_IN_POWERS * survivors, max_bits);

    parallel::map(threads, &outcomes, |&(n, passed)| {
        if passed {
            lucas::evidence(n, execution.reduction)
        } else {
            Some(Evidence::Witness(two.clone()))
        }
    })
}

/// Returns whether `n`, which is odd and above 1, passes the Baillie-PSW test.
pub(crate) fn passes_bpsw(n: &BigUint) -> bool {
    // The only odd number of two bits is 3, which is prime but too small for the test.
    n.bits() == 2 || evidence(&[n], Execution::DEFAULT) == [None]
}
