//! From cycles to a congruence of squares, and from that to factors.
//!
//! If the values of some relations multiply to a square z², and their y to x, then x² ≡ z² (mod n). Each prime of
//! n divides x − z or x + z as if by the toss of a coin, so each such set splits any two with even odds.

use super::factor_base::Base;
use super::relations::Relations;
use super::store::Relation;
use crate::factor::residues::Gcd;
use crate::num::BigUint;
use crate::prime::passes_bpsw;

/// The rows of the matrix: the sign, 2, and then the factor base.
pub(super) const FIRST_ROWS: usize = 2;

/// The rows in which the product of a cycle has an odd exponent.
pub(super) fn column(cycle: &[u32], relations: &Relations) -> Vec<u32> {
    let mut rows = Vec::new();
    for relation in cycle.iter().map(|&i| relations.all.get(i)) {
        rows.extend(relation.is_negative.then_some(0));
        rows.extend((relation.twos % 2 == 1).then_some(1));
        rows.extend(relation.factors.iter().map(|i| i + FIRST_ROWS as u32));
    }
    odd_ones(rows)
}

/// Those that come an odd number of times.
fn odd_ones(mut items: Vec<u32>) -> Vec<u32> {
    items.sort_unstable();
    items
        .chunk_by(u32::eq)
        .filter(|run| run.len() % 2 == 1)
        .map(|run| run[0])
        .collect()
}

/// The pieces that `n` falls into. Each cycle has a word with a bit for each set that it belongs to.
pub(super) fn pieces(
    n: &BigUint,
    base: &Base,
    relations: &Relations,
    cycles: &[Vec<u32>],
    sets: &[u64],
) -> Vec<BigUint> {
    let (mut primes, mut composites) = (Vec::new(), vec![n.clone()]);
    for set in 0..u64::BITS {
        let members = cycles
            .iter()
            .zip(sets)
            .filter(|(_, sets)| *sets >> set & 1 == 1);
        let members = odd_ones(members.flat_map(|(cycle, _)| cycle).copied().collect());
        let difference = difference(
            n,
            base,
            &members
                .iter()
                .map(|&i| relations.all.get(i))
                .collect::<Vec<_>>(),
        );
        for part in std::mem::take(&mut composites) {
            let Some(divisor) = Gcd::of(&difference, &part).proper() else {
                composites.push(part);
                continue;
            };
            for piece in [part / &divisor, divisor] {
                if passes_bpsw(&piece) {
                    primes.push(piece)
                } else {
                    composites.push(piece)
                }
            }
        }
        if composites.is_empty() {
            break;
        }
    }
    [primes, composites].concat()
}

/// x − z.
fn difference(n: &BigUint, base: &Base, members: &[Relation]) -> BigUint {
    let x = members
        .iter()
        .fold(BigUint::one(), |x, relation| x * &relation.y % n);
    let mut primes: Vec<u32> = members.iter().flat_map(|relation| relation.large).collect();
    let mut exponents = vec![0; base.primes.len()];
    members
        .iter()
        .flat_map(|relation| &relation.factors)
        .for_each(|&i| exponents[i as usize] += 1);
    primes.sort_unstable();
    let twos: u64 = members
        .iter()
        .map(|relation| u64::from(relation.twos))
        .sum();

    let small = base
        .primes
        .iter()
        .zip(exponents)
        .flat_map(|(&p, exponent)| std::iter::repeat_n(p, exponent / 2));
    let (mut z, mut word) = ((BigUint::one() << (twos / 2)) % n, 1u64);
    for p in small.chain(primes.into_iter().step_by(2)).map(u64::from) {
        match word.checked_mul(p) {
            Some(product) => word = product,
            None => (z, word) = (z * word % n, p),
        }
    }
    let z = z * word % n;
    debug_assert_eq!(x.pow(2) % n, z.pow(2) % n);
    x.abs_diff(&z)
}
