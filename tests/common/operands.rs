//! Seeded operands that stress carry propagation, and a way to repeat tests on every kernel.
//!
//! A limb is one 64-bit digit of a big integer, and a list of limbs starts with the least
//! significant. A kernel is the implementation of the inner loops for one instruction set.

#![allow(dead_code, reason = "each test program uses a part")]

use std::process::Command;

use chacha20::ChaCha20Rng;
use rand_core::{Rng, SeedableRng};

/// Words at which carries, borrows and shifts tend to go wrong.
const EXTREME_WORDS: [u64; 8] = [
    0,
    1,
    2,
    u64::MAX,
    u64::MAX - 1,
    1 << 63,
    (1 << 63) - 1,
    1 << 32,
];

/// Returns a random number generator whose output depends only on `seed`.
pub fn rng(seed: u64) -> ChaCha20Rng {
    ChaCha20Rng::seed_from_u64(seed)
}

/// A seeded source of test inputs. It favours bit patterns that uniform numbers almost never have.
pub struct Operands(ChaCha20Rng);

impl Operands {
    /// Returns a source whose output depends only on `seed`.
    pub fn new(seed: u64) -> Self {
        Self(rng(seed))
    }

    /// Draws a number from `0..bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        (self.0.next_u64() % bound as u64) as usize
    }

    /// Draws a word that is one of [`EXTREME_WORDS`] half of the time, and otherwise uniform.
    pub fn word(&mut self) -> u64 {
        let index = self.below(2 * EXTREME_WORDS.len());
        match EXTREME_WORDS.get(index) {
            Some(&extreme) => extreme,
            None => self.0.next_u64(),
        }
    }

    /// Draws `len` limbs that are uniform, all ones, extreme words, or runs of ones and zeros.
    pub fn limbs(&mut self, len: usize) -> Vec<u64> {
        match self.below(8) {
            0 | 1 => self.random_limbs(len),
            2 => vec![u64::MAX; len],
            3 | 4 => (0..len).map(|_| self.word()).collect(),
            _ => self.bit_runs(len),
        }
    }

    /// Draws `len` limbs as [`Self::limbs`] does, but the top limb is never zero.
    pub fn full_limbs(&mut self, len: usize) -> Vec<u64> {
        let mut limbs = self.limbs(len);
        if let Some(top) = limbs.last_mut() {
            *top = (*top).max(1);
        }
        limbs
    }

    /// Draws `len` uniform limbs.
    pub fn random_limbs(&mut self, len: usize) -> Vec<u64> {
        (0..len).map(|_| self.0.next_u64()).collect()
    }

    /// Draws `len` limbs in which runs of ones and runs of zeros alternate.
    fn bit_runs(&mut self, len: usize) -> Vec<u64> {
        let bits = 64 * len;
        let mut is_run_of_ones = self.below(2) == 0;
        let longest_run = 1 + self.below(bits + 1);

        let mut limbs = vec![0; len];
        let mut start = 0;
        while start < bits {
            let run_len = 1 + self.below(longest_run);
            let end = (start + run_len).min(bits);
            if is_run_of_ones {
                for bit in start..end {
                    limbs[bit / 64] |= 1 << (bit % 64);
                }
            }
            start = end;
            is_run_of_ones = !is_run_of_ones;
        }
        limbs
    }
}

/// Converts `limbs` to an integer of `num-bigint`, the oracle that supplies expected values.
pub fn oracle(limbs: &[u64]) -> num_bigint::BigUint {
    let bytes: Vec<u8> = limbs.iter().flat_map(|limb| limb.to_le_bytes()).collect();
    num_bigint::BigUint::from_bytes_le(&bytes)
}

/// Every value of `TOTIENT_KERNEL`, in order of the CPU features that the kernel needs.
pub const KERNELS: [&str; 5] = ["portable", "adx", "avx2", "avx512", "ifma"];

/// Runs the tests of this program that match `filters` again on each kernel below `active`.
///
/// A process chooses its kernel once, so each kernel needs a child process. The name of the calling
/// test must contain `every_kernel`, so that the child skips that test and does not recurse.
pub fn repeat_on_lower_kernels(active: &str, filters: &[&str]) {
    assert!(KERNELS.contains(&active));
    let test_program = std::env::current_exe().unwrap();

    for kernel in KERNELS.into_iter().take_while(|&kernel| kernel != active) {
        let output = Command::new(&test_program)
            .args(filters)
            .args(["--skip", "every_kernel"])
            .env("TOTIENT_KERNEL", kernel)
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success(), "on {kernel}:\n{report}");
    }
}
