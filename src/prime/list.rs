//! The default test on a long list, for a caller that needs no evidence.
//!
//! Most numbers of a list are composite, and are thrown out by trial division or by one power. Such
//! a number never gets an allocation of its own: all are stored end to end, and tested as slices.

use super::bpsw;
use super::method::{Method, Test};
use super::probable_prime::MILLER_RABIN;
use super::sieve::small_factor_of_limbs;
use super::word::is_prime_u64;
use crate::limbs::compare::trimmed_vartime;
use crate::num::{BigUint, append_decimal_limbs};
use crate::parallel;
use crate::random::Seed;

/// The numbers that a thread takes at a time for trial division.
const NUMBERS_PER_JOB: usize = 512;

/// Natural numbers whose limbs are stored end to end.
#[derive(Default)]
pub(crate) struct NumberList {
    limbs: Vec<u64>,
    /// The index in `limbs` at which each number ends.
    ends: Vec<usize>,
}

impl NumberList {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// Returns the length of all the numbers together.
    pub(crate) fn limb_count(&self) -> usize {
        self.limbs.len()
    }

    /// Returns the limbs of one number, without leading zeros.
    #[inline]
    pub(crate) fn get(&self, index: usize) -> &[u64] {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        trimmed_vartime(&self.limbs[start..self.ends[index]])
    }

    pub(crate) fn push(&mut self, limbs: &[u64]) {
        self.limbs.extend_from_slice(limbs);
        self.ends.push(self.limbs.len());
    }

    /// Appends the number with these ASCII `digits`. That takes quadratic time.
    pub(crate) fn push_decimal(&mut self, digits: &[u8]) {
        append_decimal_limbs(&mut self.limbs, digits);
        self.ends.push(self.limbs.len());
    }

    /// Removes all the numbers, and keeps the memory.
    pub(crate) fn clear(&mut self) {
        self.limbs.clear();
        self.ends.clear();
    }

    pub(crate) fn to_numbers(&self) -> Vec<BigUint> {
        let numbers = (0..self.len()).map(|index| BigUint::from_limbs(self.get(index)));
        numbers.collect()
    }
}

impl Test {
    /// Returns whether each number of `list` passes this test, whose method is [`Method::Auto`].
    ///
    /// The answers are those of [`Self::run_list`], and the random bases are the same too.
    pub(crate) fn filter(&self, list: &NumberList, seed: &Seed, first_position: u64) -> Vec<bool> {
        debug_assert_eq!(self.method, Method::Auto);

        let jobs: Vec<_> = parallel::pieces(0..list.len(), NUMBERS_PER_JOB).collect();
        let screened = parallel::map(self.execution.threads, &jobs, |indices| {
            let passes = indices
                .clone()
                .map(|index| passes_screening(list.get(index)));
            passes.collect::<Vec<_>>()
        });
        let mut passed = screened.concat();

        // Sorting puts numbers that can be tested together next to each other.
        let mut undecided: Vec<_> = (0..list.len())
            .filter(|&index| passed[index] && list.get(index).len() > 1)
            .collect();
        undecided.sort_by_key(|&index| list.get(index).len());
        for &index in &undecided {
            passed[index] = false;
        }

        let candidates: Vec<_> = undecided.iter().map(|&index| list.get(index)).collect();
        let survivors = bpsw::passing(&candidates, self.execution);

        let mut numbers = Vec::with_capacity(survivors.len());
        let mut streams = Vec::with_capacity(survivors.len());
        for survivor in &survivors {
            numbers.push(&survivor.n);
            streams.push(seed.stream(first_position + undecided[survivor.index] as u64));
        }
        let witnesses = self.find_witnesses(MILLER_RABIN, &numbers, streams);
        for (survivor, witness) in survivors.iter().zip(witnesses) {
            passed[undecided[survivor.index]] = witness.is_none();
        }
        passed
    }
}

/// Returns whether a word is prime, or whether a longer number has no small factor.
#[inline]
fn passes_screening(n: &[u64]) -> bool {
    match *n {
        [] => false,
        [word] => is_prime_u64(word),
        _ => n[0] % 2 == 1 && small_factor_of_limbs(n, trial_limit(n.len())).is_none(),
    }
}

/// Returns the prime up to which trial division pays for a number of `len` limbs.
///
/// Trying p saves a power for one number in p. A power costs about the cube of the length, and a
/// division only the length.
fn trial_limit(len: usize) -> u64 {
    128 * (len as u64).pow(2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modular::Reduction;
    use crate::testing::{Operands, oracle};

    #[test]
    fn decimal_digits_give_the_same_limbs_as_in_the_oracle() {
        let mut operands = Operands::new(5);
        let mut list = NumberList::default();
        for len in 0..12 {
            for zeros in [1, 2, 15, 40] {
                let n = oracle(&operands.limbs(len));
                list.push_decimal(format!("{}{n}", "0".repeat(zeros)).as_bytes());
                assert_eq!(list.get(list.len() - 1), n.to_u64_digits());
            }
        }
    }

    /// Barrett's reduction shares neither the lanes nor the deeper trial division.
    #[test]
    fn the_filter_agrees_with_the_full_test() {
        let mut list = NumberList::default();
        for offset in 0..300 {
            for bits in [0, 63, 64, 100, 128, 255] {
                list.push(((BigUint::one() << bits) - 1 + offset).limbs());
            }
        }

        let seed = Seed::public();
        let reference = Test::default().reduction(Reduction::Barrett);
        let verdicts = reference.run_list(&list.to_numbers(), &seed, 0);
        let expected: Vec<_> = verdicts.iter().map(|verdict| verdict.passed()).collect();
        assert_eq!(Test::default().filter(&list, &seed, 0), expected);
    }
}
