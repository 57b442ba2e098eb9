//! Choices that only have to be scattered, and are the same in every run.

use crate::random::{Seed, Stream};

pub(super) struct Draws(Stream);

impl Draws {
    pub(super) fn new(number: u64) -> Self {
        Self(Seed::public().stream(number))
    }

    pub(super) fn word(&mut self) -> u64 {
        let mut word = [0];
        self.0.fill(&mut word, 64);
        word[0]
    }
}
