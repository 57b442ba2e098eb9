//! Turns cycles of relations into the columns of a matrix, and the matrix's solutions into factors.
//!
//! A cycle's column holds the exponents, modulo 2, of the product of its values y² − kn. A
//! *dependency* is a set of columns that sum to zero, so its values multiply to a square z². If its
//! y multiply to x, then x² ≡ z² (mod n). Each prime of n divides either x − z or x + z, as if by
//! the toss of a coin, so each dependency separates any two primes with even odds.

use super::factor_base::FactorBase;
use super::relations::Relations;
use super::store::Relation;
use crate::factor::residues::Gcd;
use crate::num::BigUint;
use crate::prime::passes_bpsw;

/// The row of the matrix for the exponent of −1.
const SIGN_ROW: u32 = 0;
/// The row for the exponent of 2.
const TWO_ROW: u32 = 1;
/// The row for the first prime of the factor base. The other primes follow.
const FIRST_PRIME_ROW: u32 = 2;

/// Returns the number of rows in the matrix.
pub(super) fn row_count(base: &FactorBase) -> usize {
    FIRST_PRIME_ROW as usize + base.primes.len()
}

/// Returns the rows in which the product of the relations in `cycle` has an odd exponent.
pub(super) fn column(cycle: &[u32], relations: &Relations) -> Vec<u32> {
    let mut rows = Vec::new();
    for &index in cycle {
        let relation = relations.get(index);
        if relation.is_negative {
            rows.push(SIGN_ROW);
        }
        if relation.twos % 2 == 1 {
            rows.push(TWO_ROW);
        }
        rows.extend(relation.factors.iter().map(|i| FIRST_PRIME_ROW + i));
    }
    cancel_pairs(rows)
}

/// Returns those of `items` that occur an odd number of times, once each and in rising order.
fn cancel_pairs(mut items: Vec<u32>) -> Vec<u32> {
    items.sort_unstable();
    items
        .chunk_by(u32::eq)
        .filter(|run| run.len() % 2 == 1)
        .map(|run| run[0])
        .collect()
}

/// Splits `n` into as many pieces as the dependencies allow, which may be only `n` itself.
///
/// `dependencies` has a word for each cycle, in which bit i says whether the cycle belongs to
/// dependency i.
pub(super) fn split(
    n: &BigUint,
    base: &FactorBase,
    relations: &Relations,
    cycles: &[Vec<u32>],
    dependencies: &[u64],
) -> Vec<BigUint> {
    let mut primes = Vec::new();
    let mut composites = vec![n.clone()];
    for bit in 0..u64::BITS {
        let members = relations_of_dependency(bit, relations, cycles, dependencies);
        let x = product_of_y(n, &members);
        let z = root_of_product(n, base, &members);
        debug_assert_eq!(x.pow(2) % n, z.pow(2) % n);
        let difference = x.abs_diff(&z);

        for part in std::mem::take(&mut composites) {
            let Some(divisor) = Gcd::of(&difference, &part).proper() else {
                composites.push(part);
                continue;
            };
            for piece in [part / &divisor, divisor] {
                if passes_bpsw(&piece) {
                    primes.push(piece);
                } else {
                    composites.push(piece);
                }
            }
        }
        if composites.is_empty() {
            break;
        }
    }
    primes.append(&mut composites);
    primes
}

/// Returns the relations of dependency number `bit`. Cycles can share relations, and a relation
/// that occurs twice is a square by itself, so pairs are left out.
fn relations_of_dependency(
    bit: u32,
    relations: &Relations,
    cycles: &[Vec<u32>],
    dependencies: &[u64],
) -> Vec<Relation> {
    let mut indices = Vec::new();
    for (cycle, membership) in cycles.iter().zip(dependencies) {
        if (membership >> bit) & 1 == 1 {
            indices.extend_from_slice(cycle);
        }
    }
    cancel_pairs(indices)
        .into_iter()
        .map(|index| relations.get(index))
        .collect()
}

/// Computes x, the product of the y of `members`, modulo `n`.
fn product_of_y(n: &BigUint, members: &[Relation]) -> BigUint {
    let mut x = BigUint::one();
    for relation in members {
        x = x * &relation.y % n;
    }
    x
}

/// Computes z, the square root of the product of the values of `members`, modulo `n`. Every
/// exponent in that product is even, so halving the exponents gives the root.
fn root_of_product(n: &BigUint, base: &FactorBase, members: &[Relation]) -> BigUint {
    let mut twos = 0;
    let mut exponents = vec![0; base.primes.len()];
    let mut large_primes = Vec::new();
    for relation in members {
        twos += u64::from(relation.twos);
        for &index in &relation.factors {
            exponents[index as usize] += 1;
        }
        large_primes.extend(relation.large_primes);
    }

    let small_factors = base
        .primes
        .iter()
        .zip(exponents)
        .flat_map(|(&p, exponent)| std::iter::repeat_n(p, exponent / 2));
    // Sorting puts the large primes in pairs, and the root takes one of each pair.
    large_primes.sort_unstable();
    let large_factors = large_primes.into_iter().step_by(2);

    // Factors are gathered in a word until it is full, which spares most of the reductions.
    let mut z = (BigUint::one() << (twos / 2)) % n;
    let mut word = 1u64;
    for p in small_factors.chain(large_factors).map(u64::from) {
        if let Some(product) = word.checked_mul(p) {
            word = product;
        } else {
            z = z * word % n;
            word = p;
        }
    }
    z * word % n
}
