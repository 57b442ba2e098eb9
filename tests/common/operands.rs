//! Seeded operands that stress carries, and a way to repeat a test program on every kernel.

#![allow(dead_code, reason = "each test program uses a part")]

use chacha20::ChaCha20Rng;
use rand_core::{Rng, SeedableRng};

pub fn rng(seed: u64) -> ChaCha20Rng {
    ChaCha20Rng::seed_from_u64(seed)
}

pub struct Operands(ChaCha20Rng);

impl Operands {
    pub fn new(seed: u64) -> Self {
        Self(rng(seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.0.next_u64() % bound as u64) as usize
    }

    /// A word that is as often extreme as random.
    pub fn word(&mut self) -> u64 {
        let extremes = [
            0,
            1,
            2,
            u64::MAX,
            u64::MAX - 1,
            1 << 63,
            (1 << 63) - 1,
            1 << 32,
        ];
        extremes
            .get(self.below(16))
            .copied()
            .unwrap_or_else(|| self.0.next_u64())
    }

    /// Random limbs, all ones, extreme words, or long runs of ones and zeros.
    pub fn limbs(&mut self, len: usize) -> Vec<u64> {
        let mut limbs = vec![0; len];
        match self.below(8) {
            0 | 1 => limbs.fill_with(|| self.0.next_u64()),
            2 => limbs.fill(u64::MAX),
            3 | 4 => limbs.fill_with(|| self.word()),
            _ => {
                let (mut start, mut ones, longest) =
                    (0, self.below(2) == 0, 1 + self.below(64 * len + 1));
                while start < 64 * len {
                    let end = (start + 1 + self.below(longest)).min(64 * len);
                    (start..end)
                        .filter(|_| ones)
                        .for_each(|bit| limbs[bit / 64] |= 1 << (bit % 64));
                    (start, ones) = (end, !ones);
                }
            }
        }
        limbs
    }

    /// [`Self::limbs`] with a top limb that is not zero.
    pub fn full_limbs(&mut self, len: usize) -> Vec<u64> {
        let mut limbs = self.limbs(len);
        limbs
            .iter_mut()
            .rev()
            .take(1)
            .for_each(|top| *top = (*top).max(1));
        limbs
    }

    pub fn random_limbs(&mut self, len: usize) -> Vec<u64> {
        (0..len).map(|_| self.0.next_u64()).collect()
    }
}

/// The limbs as an integer of the oracle crate.
pub fn oracle(limbs: &[u64]) -> num_bigint::BigUint {
    num_bigint::BigUint::from_bytes_le(
        &limbs
            .iter()
            .flat_map(|limb| limb.to_le_bytes())
            .collect::<Vec<u8>>(),
    )
}

/// Every value of `TOTIENT_KERNEL`, the plainest first.
pub const KERNELS: [&str; 5] = ["portable", "adx", "avx2", "avx512", "ifma"];

/// Runs the other tests of this program that match `filters` again on each kernel below `active`. A
/// process chooses its kernel once, so each takes a process.
pub fn repeat_on_lower_kernels(active: &str, filters: &[&str]) {
    assert!(KERNELS.contains(&active));
    for kernel in KERNELS.into_iter().take_while(|&kernel| kernel != active) {
        let mut tests = std::process::Command::new(std::env::current_exe().unwrap());
        let output = tests
            .args(filters)
            .args(["--skip", "every_kernel"])
            .env("TOTIENT_KERNEL", kernel)
            .output()
            .unwrap();
        assert!(
            output.status.success(),
            "on {kernel}:\n{}",
            String::from_utf8_lossy(&output.stdout)
        );
    }
}
