//! The numbers that wait to be tested together.
//!
//! A longer batch fills the lanes and the threads better, but its first answer comes later. So the
//! size of a batch adapts to how long the last one took. The answers never depend on it.

use std::time::{Duration, Instant};

use super::answers::{Answers, Primality};
use crate::cli::io::progress;
use crate::num::BigUint;
use crate::prime::{NumberList, Test};
use crate::random::Seed;

/// The time that testing one batch should take. A batch of the least size may take longer.
const TARGET_TIME: Duration = Duration::from_millis(200);

/// The least and the greatest size of a full batch, in the unit of [`Batch::size`].
const MIN_CAPACITY: usize = 1 << 12;
const MAX_CAPACITY: usize = 1 << 17;

/// A number of more limbs than this is slow to test, so it does not wait for its batch to fill.
const MAX_WAITING_LIMBS: usize = 256;

/// Consecutive numbers of the input, and the test that they are to get.
pub struct Batch<'a> {
    test: &'a Test,
    seed: &'a Seed,
    /// Whether the test is the default one, and no evidence is wanted. That is faster.
    pub is_plain_filter: bool,
    numbers: NumberList,
    /// The names by which the answers call the numbers, end to end.
    names: String,
    /// The index in `names` at which each name ends.
    name_ends: Vec<usize>,
    capacity: usize,
}

impl<'a> Batch<'a> {
    pub fn new(test: &'a Test, seed: &'a Seed, is_plain_filter: bool) -> Self {
        Self {
            test,
            seed,
            is_plain_filter,
            numbers: NumberList::default(),
            names: String::new(),
            name_ends: Vec::new(),
            capacity: MIN_CAPACITY,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.name_ends.is_empty()
    }

    /// Returns about how many words of memory the batch takes.
    fn size(&self) -> usize {
        self.numbers.len() + self.numbers.limb_count() + self.names.len() / 8
    }

    /// Whether the batch should be tested now. It must not be empty.
    pub fn is_full(&self) -> bool {
        let newest = self.numbers.get(self.numbers.len() - 1);
        self.size() >= self.capacity || newest.len() > MAX_WAITING_LIMBS
    }

    pub fn push(&mut self, name: &str, n: &BigUint) {
        self.numbers.push(n.limbs());
        self.push_name(name);
    }

    /// Adds the number with these decimal `digits`, which are its name too.
    pub fn push_digits(&mut self, digits: &str) {
        self.numbers.push_decimal(digits.as_bytes());
        self.push_name(digits);
    }

    fn push_name(&mut self, name: &str) {
        self.names.push_str(name);
        self.name_ends.push(self.names.len());
    }

    fn name(&self, index: usize) -> &str {
        let start = if index == 0 {
            0
        } else {
            self.name_ends[index - 1]
        };
        &self.names[start..self.name_ends[index]]
    }

    /// Tests the numbers, records their answers and empties the batch. `numbers_read` counts the
    /// numbers of the input so far, of which those in the batch are the last.
    pub fn test(&mut self, numbers_read: u64, answers: &mut Answers) {
        let first_position = numbers_read - self.numbers.len() as u64;
        let was_full = self.is_full();
        let started = Instant::now();
        if self.is_plain_filter {
            self.filter(first_position, answers);
        } else {
            self.find_verdicts(first_position, answers);
        }

        let elapsed = started.elapsed();
        if elapsed > TARGET_TIME {
            self.capacity = (self.capacity / 2).max(MIN_CAPACITY);
        } else if was_full && elapsed < TARGET_TIME / 2 {
            self.capacity = (self.capacity * 2).min(MAX_CAPACITY);
        }

        self.numbers.clear();
        self.names.clear();
        self.name_ends.clear();
    }

    fn filter(&self, first_position: u64, answers: &mut Answers) {
        let passed = progress::during("testing", || {
            self.test.filter(&self.numbers, self.seed, first_position)
        });
        for (index, passed) in passed.into_iter().enumerate() {
            let primality = match self.numbers.get(index) {
                [] | [1] => Primality::BelowTwo,
                _ if !passed => Primality::Composite(None),
                [_] => Primality::Prime,
                _ => Primality::ProbablePrime,
            };
            answers.record(self.name(index), primality);
        }
    }

    fn find_verdicts(&self, first_position: u64, answers: &mut Answers) {
        let numbers = self.numbers.to_numbers();
        let verdicts = progress::during("testing", || {
            self.test.run_list(&numbers, self.seed, first_position)
        });
        for (index, verdict) in verdicts.iter().enumerate() {
            answers.record(self.name(index), verdict.into());
        }
    }
}
