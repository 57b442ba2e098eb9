//! Exact primality below 2⁶⁴, on machine words and without allocating.

use super::sieve::Divisor;
use super::verdict::{Evidence, Verdict};
use crate::limbs::word::{inverse, widening_mul};

/// The odd primes below 2¹⁰, which settle every number below 2²⁰.
const SMALL: [(u64, Divisor); 171] = {
    let mut table = [(0, Divisor::new(1)); 171];
    let (mut count, mut n) = (0, 3);
    while count < table.len() {
        let mut i = 0;
        while i < count && n % table[i].0 != 0 {
            i += 1;
        }
        if i == count {
            table[count] = (n, Divisor::new(n));
            count += 1;
        }
        n += 2;
    }
    table
};

/// No composite below 4,759,123,141 is a strong probable prime to all of these (Jaeschke, 1993).
const BASES_32: [u64; 3] = [2, 7, 61];
/// Nor any below 2⁶⁴ to all of these (Sinclair, 2011). Each is below every number that it is used on.
const BASES_64: [u64; 7] = [2, 325, 9375, 28178, 450_775, 9_780_504, 1_795_265_022];

enum Flaw {
    Factor(u64),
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

pub(super) fn verdict(n: u64) -> Verdict {
    match (n >= 2).then(|| flaw(n)) {
        None => Verdict::BelowTwo,
        Some(None) => Verdict::Prime,
        Some(Some(Flaw::Factor(factor))) => Verdict::Composite(Evidence::Factor(factor.into())),
        Some(Some(Flaw::Witness(base))) => Verdict::Composite(Evidence::Witness(base.into())),
    }
}

#[inline]
fn flaw(n: u64) -> Option<Flaw> {
    if n.is_multiple_of(2) {
        return (n != 2).then_some(Flaw::Factor(2));
    }
    let settled = n < 1 << 20;
    let primes = if settled { &SMALL[..] } else { &SMALL[..48] };
    if let Some(&(factor, _)) = primes.iter().find(|(_, divisor)| divisor.divides(n)) {
        return (factor != n).then_some(Flaw::Factor(factor));
    }
    let bases = if settled {
        &[][..]
    } else if n < 1 << 32 {
        &BASES_32[..]
    } else {
        &BASES_64[..]
    };
    bases.iter().find(|&&base| !is_strong_probable_prime(n, base)).map(|&base| Flaw::Witness(base))
}

/// One round of Miller-Rabin in Montgomery's form, for odd n above the base.
fn is_strong_probable_prime(n: u64, base: u64) -> bool {
    let n_inverse = inverse(n);
    let mul = |a, b| {
        let product = widening_mul(a, b);
        let multiple = widening_mul((product as u64).wrapping_mul(n_inverse), n);
        let (difference, borrow) = ((product >> 64) as u64).overflowing_sub((multiple >> 64) as u64);
        if borrow { difference.wrapping_add(n) } else { difference }
    };
    let (one, twos) = (n.wrapping_neg() % n, (n - 1).trailing_zeros());
    let (mut x, mut square) = (one, ((u128::from(base) << 64) % u128::from(n)) as u64);
    let mut exponent = (n - 1) >> twos;
    while exponent > 0 {
        x = mul(x, if exponent & 1 == 1 { square } else { one });
        (square, exponent) = (mul(square, square), exponent >> 1);
    }
    x == one || std::iter::successors(Some(x), |&x| Some(mul(x, x))).take(twos as usize).any(|x| x == n - one)
}
