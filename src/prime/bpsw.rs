//! The Baillie-PSW test: Miller-Rabin to base 2, then the strong Lucas test. The two fail on such
//! different numbers that no composite is known to pass both.

use super::lucas;
use super::probable_prime::MILLER_RABIN;
use super::powers::{Means, Round};
use super::verdict::Evidence;
use crate::num::BigUint;
use crate::parallel;

/// For each odd number above 3, what shows it to be composite, if the test finds anything.
pub(super) fn evidence(numbers: &[&BigUint], means: Means) -> Vec<Option<Evidence>> {
    let two = BigUint::from(2u8);
    let rounds: Vec<_> = numbers.iter().map(|&n| Round { n, base: &two }).collect();
    let screened: Vec<_> = numbers
        .iter()
        .zip(MILLER_RABIN.run(&rounds, means))
        .collect();
    let survivors = || {
        screened
            .iter()
            .filter(|(_, passed)| *passed)
            .map(|(n, _)| n.bits())
    };
    let threads = means.threads_for(4 * survivors().count(), survivors().max().unwrap_or(0));
    parallel::map(threads, &screened, |&(n, passed)| match passed {
        true => lucas::evidence(n, means.reduction),
        false => Some(Evidence::Witness(two.clone())),
    })
}

/// The test on one odd number above 1.
pub(crate) fn passes_bpsw(n: &BigUint) -> bool {
    n.bits() == 2 || evidence(&[n], Means::PLAIN) == [None]
}
