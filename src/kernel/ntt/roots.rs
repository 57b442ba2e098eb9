//! Roots of unity, in the order that the transforms meet them.
//!
//! Block j of any level holds a polynomial modulo xⁿ − root(j)². It splits into blocks 2j and 2j + 1,
//! modulo x^(n/2) − root(j) and x^(n/2) + root(j). Each bit of j contributes one factor to root(j), so
//! two small tables serve every length.

use std::sync::LazyLock;

use super::residues::{Field, PRIMES, Plain, Residues};

const TABLE_BITS: u32 = 12;
const TABLE_LEN: usize = 1 << TABLE_BITS;
/// The longest transform.
pub(crate) const MAX_LEN: usize = 2 << (2 * TABLE_BITS);

/// For each prime, a number that is no square. Its powers reach roots of every order 2ᵏ that there is.
const NON_SQUARES: [u64; 4] = [5, 3, 3, 3];

/// `base` to a power, for any prime of the four.
pub(crate) fn power(base: u64, exponent: u64, prime: u64) -> u64 {
    let mul = |a: u64, b: u64| (u128::from(a) * u128::from(b) % u128::from(prime)) as u64;
    (0..64 - exponent.leading_zeros()).rev().fold(1, |x, bit| {
        mul(mul(x, x), if exponent >> bit & 1 == 1 { base } else { 1 })
    })
}

/// The roots for the low bits of j, and for the high bits. All have a size of at most 0.55.
pub(super) struct Roots([Vec<Residues>; 2]);

pub(super) static FORWARD: LazyLock<Roots> = LazyLock::new(|| Roots::new(false));
pub(super) static INVERSE: LazyLock<Roots> = LazyLock::new(|| Roots::new(true));

impl Roots {
    fn new(inverse: bool) -> Self {
        Self([0, TABLE_BITS].map(|first_bit| {
            let mut table = vec![Residues::splat(1)];
            for bit in first_bit..first_bit + TABLE_BITS {
                // Bit b stands for a root of order 2^(b+2).
                let factor = Residues::centred(PRIMES, |i| {
                    let exponent = (PRIMES[i] - 1) >> (bit + 2);
                    power(
                        NON_SQUARES[i],
                        if inverse {
                            PRIMES[i] - 1 - exponent
                        } else {
                            exponent
                        },
                        PRIMES[i],
                    )
                });
                table.extend(
                    table
                        .clone()
                        .into_iter()
                        .map(|root| Plain::reduce(Plain::mul(root, factor))),
                );
            }
            table
        }))
    }

    #[inline(always)]
    pub(super) fn get<F: Field>(&self, j: usize) -> Residues {
        let low = self.0[0][j % TABLE_LEN];
        if j < TABLE_LEN {
            low
        } else {
            F::mul(low, self.0[1][j / TABLE_LEN])
        }
    }

    /// The roots that split block j and then its two halves.
    #[inline(always)]
    pub(super) fn two_levels<F: Field>(&self, j: usize) -> [Residues; 3] {
        [
            self.get::<F>(j),
            self.get::<F>(2 * j),
            self.get::<F>(2 * j + 1),
        ]
    }
}
