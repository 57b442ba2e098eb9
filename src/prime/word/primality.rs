//! Exact primality below 2⁶⁴, on machine words and without allocating.

use std::hint::select_unpredictable;
use std::iter::successors;

use crate::prime::verdict::{Evidence, Verdict};
use crate::limbs::word::{inverse, widening_mul};

/// The first odd primes. They reach past 2¹⁰, and so settle every number below 2²⁰.
const PRIMES: [u32; 11 * BLOCK] = {
    let mut primes = [0; 11 * BLOCK];
    let (mut count, mut n) = (0, 3);
    while count < primes.len() {
        let mut i = 0;
        while i < count && n % primes[i] != 0 {
            i += 1;
        }
        if i == count {
            (primes[count], count) = (n, count + 1);
        }
        n += 2;
    }
    primes
};

/// Primes that are tried with one branch, side by side on the vector unit.
const BLOCK: usize = 16;

/// The test of the sieve's `Divisor`, in 32 bits: each prime's inverse, and its greatest quotient.
const BLOCKS: [[[u32; BLOCK]; 2]; PRIMES.len() / BLOCK] = {
    let (mut blocks, mut i) = ([[[0; BLOCK]; 2]; PRIMES.len() / BLOCK], 0);
    while i < PRIMES.len() {
        blocks[i / BLOCK][0][i % BLOCK] = inverse(PRIMES[i] as u64) as u32;
        blocks[i / BLOCK][1][i % BLOCK] = u32::MAX / PRIMES[i];
        i += 1;
    }
    blocks
};

/// The product of the first nine odd primes, which fits 32 bits. Each divides a number just if it divides
/// that number's remainder.
const PRIMORIAL: u64 = 3 * 5 * 7 * 11 * 13 * 17 * 19 * 23 * 29;

/// No composite below 4,759,123,141 is a strong probable prime to 2 and to these (Jaeschke, 1993).
const BASES_32: [u64; 2] = [7, 61];
/// Nor any below 2⁶⁴ to 2 and to these (Sinclair, 2011). Each is below every number that it is used on.
const BASES_64: [u64; 6] = [325, 9375, 28178, 450_775, 9_780_504, 1_795_265_022];

enum Flaw {
    /// One of the [`PRIMES`], or 2, divides it.
    SmallFactor,
    Witness(u64),
}

/// Whether `n` is prime. The answer is exact.
///
/// ```
/// assert!(totient::prime::is_prime_u64((1 << 61) - 1));
/// assert!(!totient::prime::is_prime_u64(2_007_193_456_621));
/// ```
pub fn is_prime_u64(n: u64) -> bool {
    n >= 2 && flaw(n).is_none()
}

pub(crate) fn verdict(n: u64) -> Verdict {
    match (n >= 2).then(|| flaw(n)) {
        None => Verdict::BelowTwo,
        Some(None) => Verdict::Prime,
        Some(Some(Flaw::SmallFactor)) => {
            let factor = PRIMES
                .into_iter()
                .find(|&p| !n.is_multiple_of(2) && n.is_multiple_of(p.into()));
            Verdict::Composite(Evidence::Factor(factor.unwrap_or(2).into()))
        }
        Some(Some(Flaw::Witness(base))) => Verdict::Composite(Evidence::Witness(base.into())),
    }
}

fn flaw(n: u64) -> Option<Flaw> {
    if n.is_multiple_of(2) || n <= PRIMES[PRIMES.len() - 1].into() {
        return (n != 2 && (n.is_multiple_of(2) || PRIMES.binary_search(&(n as u32)).is_err()))
            .then_some(Flaw::SmallFactor);
    }
    let hits = |word: u32, [inverses, greatest]: &[[u32; BLOCK]; 2], count: usize| {
        (0..count).fold(false, |hit, i| {
            hit | (word.wrapping_mul(inverses[i]) <= greatest[i])
        })
    };
    let has_factor = match u32::try_from(n) {
        Ok(word @ ..0x10_0000) => {
            return BLOCKS
                .iter()
                .any(|block| hits(word, block, BLOCK))
                .then_some(Flaw::SmallFactor);
        }
        Ok(word) => BLOCKS[..4].iter().any(|block| hits(word, block, BLOCK)),
        Err(_) => hits((n % PRIMORIAL) as u32, &BLOCKS[0], 9),
    };
    if has_factor {
        return Some(Flaw::SmallFactor);
    }
    // Nearly every composite fails on 2. The other bases go side by side, so that no product waits for another.
    let others = || {
        if n >> 32 == 0 {
            witness(n, BASES_32)
        } else {
            witness(n, BASES_64)
        }
    };
    witness(n, [2]).or_else(others).map(Flaw::Witness)
}

/// The first base on which `n` fails Miller-Rabin, in Montgomery's form, for odd n above the bases.
fn witness<const N: usize>(n: u64, bases: [u64; N]) -> Option<u64> {
    let n_inverse = inverse(n);
    let mul = |a, b| {
        let product = widening_mul(a, b);
        let multiple = widening_mul((product as u64).wrapping_mul(n_inverse), n);
        let (difference, borrow) =
            ((product >> 64) as u64).overflowing_sub((multiple >> 64) as u64);
        select_unpredictable(borrow, difference.wrapping_add(n), difference)
    };
    let (one, twos) = (n.wrapping_neg() % n, (n - 1).trailing_zeros());
    let (mut powers, mut squares) = (
        [one; N],
        bases.map(|base| ((u128::from(base) << 64) % u128::from(n)) as u64),
    );
    let mut exponent = (n - 1) >> twos;
    while exponent > 0 {
        for (x, square) in powers.iter_mut().zip(&mut squares) {
            (*x, *square) = (
                mul(*x, select_unpredictable(exponent & 1 == 1, *square, one)),
                mul(*square, *square),
            );
        }
        exponent >>= 1;
    }
    let passes = |x| {
        x == one
            || successors(Some(x), |&x| Some(mul(x, x)))
                .take(twos as usize)
                .any(|x| x == n - one)
    };
    bases
        .into_iter()
        .zip(powers)
        .find(|&(_, x)| !passes(x))
        .map(|(base, _)| base)
}
