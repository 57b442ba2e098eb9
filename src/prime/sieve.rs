//! Trial division of a long number by many small primes, without a division instruction.
//!
//! The primes are packed into *groups* whose product fits a word. One pass over the number's limbs
//! reduces it to a word for a whole group, and each prime of the group is then tested on that word.
//! A *block* is a few groups that share the pass.
//!
//! [`Sieve`] filters the candidates for a key's primes, so it tests a block in constant time.
//! [`small_factor`] uses the same tables on public numbers.

use std::sync::LazyLock;

use super::eratosthenes::odd_primes;
use crate::kernel::carry;
use crate::limbs::mask::Mask;
use crate::limbs::word::{inverse, widening_mul};
use crate::num::BigUint;

/// The number of groups in a block. Reducing by one group is a chain of dependent multiplications,
/// so several chains run side by side to keep the multiplier busy.
const GROUPS_PER_BLOCK: usize = 4;

/// A number, reduced to one word for each group of a block.
type Residues = [u64; GROUPS_PER_BLOCK];

/// The odd primes below a limit, prepared for numbers of many limbs.
pub(super) struct Sieve {
    /// The primes rise from block to block, and from group to group within a block.
    blocks: Vec<Block>,
}

impl Sieve {
    /// Prepares the odd primes below `limit`.
    pub(super) fn new(limit: u32) -> Self {
        let primes = odd_primes(limit);
        let mut remaining = &primes[..];
        let mut blocks = Vec::new();
        while !remaining.is_empty() {
            blocks.push(Block::take_from(&mut remaining));
        }
        Self { blocks }
    }

    /// Returns whether none of the primes divides any of `numbers`.
    ///
    /// When the answer is yes, nothing else about the numbers leaks. When it is no, the time shows
    /// which block found a factor, so the caller must throw the numbers away.
    pub(super) fn passes(&self, numbers: &[&[u64]]) -> bool {
        for block in &self.blocks {
            for n in numbers {
                let has_factor = block.divides(n);
                if has_factor.declassify("a candidate with a factor is thrown away") {
                    return false;
                }
            }
        }
        true
    }
}

/// Returns the least odd prime that divides the public number `n`.
///
/// The search finishes the block that reaches `limit`, so it may go a little further than that. It
/// never goes past 2¹⁶.
pub(crate) fn small_factor(n: &BigUint, limit: u64) -> Option<u64> {
    small_factor_of_limbs(n.limbs(), limit)
}

/// Does the work of [`small_factor`], for a number that is not in a [`BigUint`].
pub(super) fn small_factor_of_limbs(n: &[u64], limit: u64) -> Option<u64> {
    // With two tables, a caller that needs few primes does not wait for the long one to be built.
    const SHORT_LIMIT: u32 = 1 << 12;
    const LONG_LIMIT: u32 = 1 << 16;
    static SHORT: LazyLock<Sieve> = LazyLock::new(|| Sieve::new(SHORT_LIMIT));
    static LONG: LazyLock<Sieve> = LazyLock::new(|| Sieve::new(LONG_LIMIT));

    if limit <= SHORT_LIMIT.into() {
        return SHORT
            .blocks
            .iter()
            .take_while(|block| block.least_prime() <= limit)
            .find_map(|block| block.least_factor_vartime(Block::residues([block], n)[0]));
    }

    // A long search is faster with two blocks in each pass. A last block without a partner stands
    // in for both.
    let block_count = LONG
        .blocks
        .partition_point(|block| block.least_prime() <= limit);
    for blocks in LONG.blocks[..block_count].chunks(2) {
        let pair = [&blocks[0], &blocks[blocks.len() - 1]];
        for (block, residues) in pair.into_iter().zip(Block::residues(pair, n)) {
            if let Some(factor) = block.least_factor_vartime(residues) {
                return Some(factor);
            }
        }
    }
    None
}

/// Groups of consecutive primes that are tried in one pass over a number.
struct Block {
    /// The product of each group's primes. The last block may end with empty groups, whose product
    /// is 1.
    products: [u64; GROUPS_PER_BLOCK],
    /// The inverse of each product modulo 2⁶⁴.
    inverses: [u64; GROUPS_PER_BLOCK],
    groups: [Vec<Divisor>; GROUPS_PER_BLOCK],
}

impl Block {
    /// Builds a block from as many of the first `primes` as fit, and removes those from the slice.
    fn take_from(primes: &mut &[u32]) -> Self {
        let mut products = [1u64; GROUPS_PER_BLOCK];
        let mut groups = [const { Vec::new() }; GROUPS_PER_BLOCK];
        for (product, group) in products.iter_mut().zip(&mut groups) {
            while let Some((&prime, rest)) = primes.split_first()
                && let Some(larger_product) = product.checked_mul(prime.into())
            {
                *product = larger_product;
                group.push(Divisor::new(prime.into()));
                *primes = rest;
            }
        }
        Self {
            products,
            inverses: products.map(inverse),
            groups,
        }
    }

    fn least_prime(&self) -> u64 {
        self.groups[0][0].prime()
    }

    /// Reduces `n` to one word for each group of each of the `blocks`, in constant time. A prime of
    /// the group divides that word exactly when it divides `n`.
    ///
    /// This is Hensel division by the group's product P, which works up from the lowest limb. For
    /// k limbs it leaves a word r with n ≡ −r·2⁶⁴ᵏ (mod P), and a power of two is a unit modulo P.
    #[inline]
    fn residues<const N: usize>(blocks: [&Self; N], n: &[u64]) -> [Residues; N] {
        let mut all_residues = [[0; GROUPS_PER_BLOCK]; N];
        for &limb in n {
            for (block, residues) in blocks.iter().zip(&mut all_residues) {
                for (i, residue) in residues.iter_mut().enumerate() {
                    // Subtract the multiple of P that clears this limb, and carry the rest of it
                    // up.
                    let (low, borrow) = limb.overflowing_sub(*residue);
                    let quotient = low.wrapping_mul(block.inverses[i]);
                    let high = (widening_mul(quotient, block.products[i]) >> 64) as u64;
                    *residue = high + carry::as_word(borrow);
                }
            }
        }
        all_residues
    }

    /// Returns whether any prime of the block divides `n`, in constant time.
    fn divides(&self, n: &[u64]) -> Mask {
        let [residues] = Self::residues([self], n);
        let mut found = Mask::FALSE;
        for (group, residue) in self.groups.iter().zip(residues) {
            for divisor in group {
                found = found | Mask::from_bool(divisor.divides(residue));
            }
        }
        found
    }

    /// Returns the least prime of the block that divides a public number, given its `residues`.
    fn least_factor_vartime(&self, residues: Residues) -> Option<u64> {
        for (group, residue) in self.groups.iter().zip(residues) {
            if let Some(divisor) = group.iter().find(|divisor| divisor.divides(residue)) {
                return Some(divisor.prime());
            }
        }
        None
    }
}

/// A test of whether one odd prime p divides a word.
///
/// Multiplying by p⁻¹ modulo 2⁶⁴ permutes the words, and sends each multiple of p to its quotient.
/// So the multiples of p are exactly the words that land at or below the greatest quotient.
#[derive(Clone, Copy)]
struct Divisor {
    /// p⁻¹ mod 2⁶⁴.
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

    /// Recovers p from its inverse. It is seldom needed, so the table does not store it.
    fn prime(&self) -> u64 {
        inverse(self.inverse)
    }

    #[inline]
    fn divides(&self, word: u64) -> bool {
        word.wrapping_mul(self.inverse) <= self.greatest_quotient
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_small_factor_is_found_in_every_block() {
        // This is a Mersenne prime, and 65521 is the greatest prime below 2¹⁶.
        let cofactor = (BigUint::one() << 521u64) - 1;
        assert_eq!(small_factor(&cofactor, 1 << 16), None);

        for prime in odd_primes(1 << 16) {
            let prime = u64::from(prime);
            let n = &cofactor * (prime * 65_521);
            assert_eq!(small_factor(&n, prime), Some(prime));
            assert_eq!(small_factor(&n, 1 << 16), Some(prime));
        }
    }
}
