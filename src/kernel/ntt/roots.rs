//! The roots of unity ("twiddle factors") that the transforms multiply by.
//!
//! A transform splits a polynomial into ever smaller *blocks*. At any level, block j holds a
//! polynomial modulo xⁿ − root(j)². It splits into block 2j, modulo x^(n/2) − root(j), and block
//! 2j + 1, modulo x^(n/2) + root(j).
//!
//! So root(2j)² = root(j) and root(2j + 1)² = −root(j), starting from root(0) = 1. That is met if
//! root(j) is a product with one factor for each set bit b of j, a root of unity of order 2ᵇ⁺². It
//! does not depend on the level or on the length of the transform, so two small tables, for the low
//! and the high bits of j, serve every length.

use std::sync::LazyLock;

use super::residues::{Field, PRIMES, Portable, Residues};

/// The number of bits of j that each of the two tables covers.
const TABLE_BITS: u32 = 12;
const TABLE_LEN: usize = 1 << TABLE_BITS;

/// The length of the longest transform, 2²⁵. Its last level splits 2²⁴ blocks, which is as many as
/// the two tables have roots for.
pub(crate) const MAX_LEN: usize = 2 << (2 * TABLE_BITS);

/// For each prime p, a number g that is not a square. g^((p − 1)/2ᵏ) then has order exactly 2ᵏ.
const NON_SQUARES: [u64; 4] = [5, 3, 3, 3];

/// root(j), for the forward transform.
pub(super) static FORWARD: LazyLock<Roots> = LazyLock::new(|| Roots::new(Direction::Forward));
/// 1/root(j), for the inverse transform.
pub(super) static INVERSE: LazyLock<Roots> = LazyLock::new(|| Roots::new(Direction::Inverse));

#[derive(Clone, Copy)]
enum Direction {
    Forward,
    Inverse,
}

/// The tables from which root(j), or its inverse, is looked up for any j.
///
/// Every root that they give is at most 0.55 times its prime in magnitude.
pub(super) struct Roots {
    /// Entry i is the root for j = i.
    low: Vec<Residues>,
    /// Entry i is the root for j = i·[`TABLE_LEN`].
    high: Vec<Residues>,
}

/// The roots for splitting one block into four.
pub(super) struct TwoLevelRoots {
    /// root(j), which splits the block into halves.
    pub(super) whole: Residues,
    /// root(2j), which splits the lower half.
    pub(super) lower: Residues,
    /// root(2j + 1), which splits the upper half.
    pub(super) upper: Residues,
}

impl Roots {
    fn new(direction: Direction) -> Self {
        Self {
            low: table(0, direction),
            high: table(TABLE_BITS, direction),
        }
    }

    /// Returns the root that splits block `j`.
    #[inline(always)]
    pub(super) fn get<F: Field>(&self, j: usize) -> Residues {
        let low = self.low[j % TABLE_LEN];
        if j < TABLE_LEN {
            low
        } else {
            F::mul(low, self.high[j / TABLE_LEN])
        }
    }

    /// Returns the roots that split block `j` and then its two halves.
    #[inline(always)]
    pub(super) fn two_levels<F: Field>(&self, j: usize) -> TwoLevelRoots {
        TwoLevelRoots {
            whole: self.get::<F>(j),
            lower: self.get::<F>(2 * j),
            upper: self.get::<F>(2 * j + 1),
        }
    }
}

/// Returns the roots for every combination of the [`TABLE_BITS`] bits of j from `first_bit` up.
fn table(first_bit: u32, direction: Direction) -> Vec<Residues> {
    // The table grows step by step, although its length is known. The gaps that this leaves in
    // glibc's heap take the buffers of medium products. At the top of the heap, those would be
    // returned to the system after each product, which then takes half as long again.
    let mut table = vec![Residues::splat(1)];

    // Each bit doubles the table: the new entries are the old ones times the bit's factor.
    for bit in first_bit..first_bit + TABLE_BITS {
        let factor = factor_for_bit(bit, direction);
        table.extend_from_within(..);
        let old_len = table.len() / 2;
        for root in &mut table[old_len..] {
            *root = Portable::reduce(Portable::mul(*root, factor));
        }
    }
    table
}

/// Returns the root of unity of order 2^(`bit` + 2), or its inverse.
fn factor_for_bit(bit: u32, direction: Direction) -> Residues {
    Residues::centred(PRIMES, |i| {
        let group_order = PRIMES[i] - 1;
        let forward_exponent = group_order >> (bit + 2);
        let exponent = match direction {
            Direction::Forward => forward_exponent,
            Direction::Inverse => group_order - forward_exponent,
        };
        pow_mod(NON_SQUARES[i], exponent, PRIMES[i])
    })
}

/// Returns `base` to the power `exponent`, modulo `prime`. This is simple and slow, and is meant
/// for setting up tables.
pub(crate) fn pow_mod(base: u64, exponent: u64, prime: u64) -> u64 {
    let mul_mod = |a: u64, b: u64| (u128::from(a) * u128::from(b) % u128::from(prime)) as u64;

    let exponent_bits = u64::BITS - exponent.leading_zeros();
    let mut result = 1;
    for bit in (0..exponent_bits).rev() {
        result = mul_mod(result, result);
        if (exponent >> bit) & 1 == 1 {
            result = mul_mod(result, base);
        }
    }
    result
}
