//! Trial division by many small primes, without dividing.

use std::sync::LazyLock;

use crate::kernel::carry;
use crate::limbs::mask::Mask;
use crate::limbs::word::{inverse, widening_mul};
use crate::num::BigUint;

/// The odd primes below `limit`, by the sieve of Eratosthenes.
pub(crate) fn odd_primes(limit: u32) -> Vec<u32> {
    // Entry i stands for 2i + 1.
    let mut composite = vec![false; limit as usize / 2];
    let mut primes = Vec::new();
    for i in 1..composite.len() {
        if !composite[i] {
            let p = 2 * i + 1;
            primes.push(p as u32);
            for multiple in composite
                .iter_mut()
                .skip(p.saturating_mul(p) / 2)
                .step_by(p)
            {
                *multiple = true;
            }
        }
    }
    primes
}

/// A test for divisibility by one odd prime p.
///
/// Multiplying by p⁻¹ mod B permutes the words and sends each multiple of p to its quotient. So
/// the multiples are the words that land at or below the greatest quotient.
#[derive(Clone, Copy)]
struct Divisor {
    inverse: u64,
    greatest_quotient: u64,
}

impl Divisor {
    fn new(prime: u64) -> Self {
        Self {
            inverse: inverse(prime),
            greatest_quotient: u64::MAX / prime,
        }
    }

    fn prime(&self) -> u64 {
        inverse(self.inverse)
    }

    #[inline]
    fn divides(&self, word: u64) -> bool {
        word.wrapping_mul(self.inverse) <= self.greatest_quotient
    }
}

/// Products that are reduced side by side, because each is a chain of dependent multiplications.
const CHAINS: usize = 4;

/// Primes in groups, each with a product that fits a limb.
struct Block {
    products: [u64; CHAINS],
    inverses: [u64; CHAINS],
    groups: [Vec<Divisor>; CHAINS],
}

impl Block {
    /// For each group, a word that a prime of the group divides just if it divides `n`.
    ///
    /// Hensel's division by a product P leaves such a word r, since n ≡ −r·Bᵏ (mod P) and B is a unit.
    #[inline]
    fn residues(&self, n: &[u64]) -> [u64; CHAINS] {
        let mut residues = [0; CHAINS];
        for &limb in n {
            for (i, r) in residues.iter_mut().enumerate() {
                let (low, borrow) = limb.overflowing_sub(*r);
                *r = (widening_mul(low.wrapping_mul(self.inverses[i]), self.products[i]) >> 64)
                    as u64
                    + carry::as_word(borrow);
            }
        }
        residues
    }

    /// Whether any prime of the block divides `n`. Constant time.
    fn divides(&self, n: &[u64]) -> Mask {
        let mut found = Mask::FALSE;
        for (group, r) in self.groups.iter().zip(self.residues(n)) {
            found = group.iter().fold(found, |found, divisor| {
                found | Mask::carry(divisor.divides(r))
            });
        }
        found
    }
}

/// The odd primes below a limit, prepared for numbers of many limbs.
pub(super) struct Sieve(Vec<Block>);

impl Sieve {
    pub(super) fn new(limit: u32) -> Self {
        let mut primes = odd_primes(limit).into_iter().map(u64::from).peekable();
        let mut blocks = Vec::new();
        while primes.peek().is_some() {
            let mut products = [1u64; CHAINS];
            let groups = products.each_mut().map(|product| {
                let mut group = Vec::new();
                while let Some(prime) =
                    primes.next_if(|&prime| product.checked_mul(prime).is_some())
                {
                    *product *= prime;
                    group.push(Divisor::new(prime));
                }
                group
            });
            blocks.push(Block {
                products,
                inverses: products.map(inverse),
                groups,
            });
        }
        Self(blocks)
    }

    /// Whether none of the primes divides any of `numbers`. Where that is so, nothing else leaks.
    pub(super) fn passes(&self, numbers: &[&[u64]]) -> bool {
        let divides = |block: &Block, n| {
            block
                .divides(n)
                .declassify("a candidate with a factor is thrown away")
        };
        !self
            .0
            .iter()
            .any(|block| numbers.iter().any(|n| divides(block, n)))
    }
}

/// The least odd prime that divides `n`, looking up to about `limit` and never past 2¹⁶.
pub(crate) fn small_factor(n: &BigUint, limit: u64) -> Option<u64> {
    static SHALLOW: LazyLock<Sieve> = LazyLock::new(|| Sieve::new(1 << 12));
    static DEEP: LazyLock<Sieve> = LazyLock::new(|| Sieve::new(1 << 16));
    let sieve = if limit <= 1 << 12 { &SHALLOW } else { &DEEP };
    sieve
        .0
        .iter()
        .take_while(|block| block.groups[0][0].prime() <= limit)
        .find_map(|block| {
            let mut groups = block.groups.iter().zip(block.residues(n.limbs()));
            groups
                .find_map(|(group, r)| group.iter().find(|divisor| divisor.divides(r)))
                .map(Divisor::prime)
        })
}
