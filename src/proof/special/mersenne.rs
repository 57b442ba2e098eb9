//! Exact squares modulo 2ᵖ − 1, by Crandall and Fagin's weighted transform (1994) in prime fields.
//!
//! Cut the number into n digits, where digit j starts at bit ⌈pj/n⌉, and weigh it by 2^(⌈pj/n⌉ − pj/n). A
//! cyclic convolution then wraps around just as 2ᵖ ≡ 1 does, so it is half as long as a plain product's and
//! leaves nothing to reduce. The weights need an nth root of 2, which the primes of `kernel::ntt` lack, so these
//! are others. Residues are held in floats as they are there, but all is exact: no result rests on rounding.

use std::array::from_fn;
use std::iter::successors;

use crate::kernel::fence;
use crate::kernel::ntt::{self, Field, Residues, Work, fused_mul, fused_reduce, power};
use crate::limbs::ntt::Basis;
use crate::limbs::word::{join, widening_mul};

const MAX_LEN: u64 = 1 << 14;

/// The four greatest primes k·2¹⁴ + 1 below 2⁴⁹ with k odd and 2ᵏ ≡ 1. Their product is above 15·2¹⁹².
const PRIMES: [u64; 4] = [
    562945589231617,
    562942227726337,
    562940992602113,
    562935220584449,
];

/// A digit enters as two parts, cut at this bit.
const LOW_BITS: u32 = 45;

#[inline(always)]
fn reduce(x: Residues) -> Residues {
    fused_reduce(x, PRIMES)
}

/// Below ¾ of the prime, for a product below 4/3 of its square. Tables stay below ½, and values below 9/8.
#[inline(always)]
fn mul(x: Residues, y: Residues) -> Residues {
    fused_mul(x, y, PRIMES)
}

fn mul_words(x: u64, y: u64, prime: u64) -> u64 {
    (widening_mul(x, y) % u128::from(prime)) as u64
}

fn inverse(x: u64, prime: u64) -> u64 {
    power(x, prime - 2, prime)
}

/// `first`, and `count − 1` more, each `ratio` times the last.
fn progression(first: [u64; 4], ratio: [u64; 4], count: u64) -> Vec<Residues> {
    let next = |x: &[u64; 4]| Some(from_fn(|i| mul_words(x[i], ratio[i], PRIMES[i])));
    successors(Some(first), next)
        .take(count as usize)
        .map(|x| Residues::centred(PRIMES, |i| x[i]))
        .collect()
}

fn root_of_two(degree: u64, prime: u64) -> u64 {
    // The order of 2 divides the odd k, so 2^((k+1)/2) is a square root whose order does too.
    (0..degree.ilog2()).fold(2, |root, _| {
        power(root, (prime / MAX_LEN).div_ceil(2), prime)
    })
}

fn root_of_unity(order: u64, prime: u64) -> u64 {
    let non_residue = (3..prime)
        .find(|&z| power(z, prime / 2, prime) != 1)
        .expect("half of all are");
    power(non_residue, prime / order, prime)
}

/// What belongs to one digit.
struct Place {
    bits: u32,
    /// For its low and high parts.
    weights: [Residues; 2],
    /// Undoes the weight and the transforms' factor n, and divides by the other primes.
    unweight: Residues,
}

/// A number modulo 2ᵖ − 1.
pub(super) struct Mersenne {
    digits: Vec<u128>,
    places: Vec<Place>,
    /// The root that splits each block, in the order of reversed bits, and its inverse.
    roots: [Vec<Residues>; 2],
    basis: Basis,
    values: Vec<Residues>,
}

impl Mersenne {
    /// `None` where plain products are faster, or p is too long.
    pub(super) fn new(p: u64, value: u8) -> Option<Self> {
        // A coefficient is a sum of n products of digits, some of them doubled.
        let fits = |n: &u64| 2 * p.div_ceil(*n) + u64::from(n.ilog2()) < 192;
        let n = (0..=MAX_LEN.ilog2())
            .map(|i| 1 << i)
            .find(fits)
            .filter(|_| p > 8192 && ntt::is_fast())?;

        let (basis, two) = (
            Basis::new(PRIMES),
            PRIMES.map(|prime| root_of_two(n, prime)),
        );
        let scaling = from_fn(|i| mul_words(basis.inverses[i], inverse(n, PRIMES[i]), PRIMES[i]));
        let [low, high] = [1, 1 << LOW_BITS].map(|first| progression([first; 4], two, n));
        let unweights = progression(scaling, from_fn(|i| inverse(two[i], PRIMES[i])), n);
        let start = |j: u64| (p * j).div_ceil(n);
        let place = |j: u64| {
            let i = (n * start(j) - p * j) as usize;
            Place {
                bits: (start(j + 1) - start(j)) as u32,
                weights: [low[i], high[i]],
                unweight: unweights[i],
            }
        };
        let roots = [1, n - 1].map(|exponent| {
            let root = PRIMES.map(|prime| power(root_of_unity(n, prime), exponent, prime));
            let powers = progression([1; 4], root, n / 2);
            (0..n / 2)
                .map(|j| powers[(j.reverse_bits() >> (65 - n.ilog2())) as usize])
                .collect()
        });

        let digits = (0..n)
            .map(|j| if j == 0 { value.into() } else { 0 })
            .collect();
        let values = vec![Residues::default(); n as usize];
        Some(Self {
            digits,
            places: (0..n).map(place).collect(),
            roots,
            basis,
            values,
        })
    }

    /// Replaces x with x² − 2.
    pub(super) fn square_less_two(&mut self) {
        ntt::run(Convolution(self));
        let mut carry = 0;
        for ((digit, place), value) in self.digits.iter_mut().zip(&self.places).zip(&self.values) {
            let [lowest, middle, high] = self.basis.combine(*value, carry);
            let low = join(middle, lowest);
            *digit = low & ((1 << place.bits) - 1);
            carry = u128::from(high) << (128 - place.bits) | low >> place.bits;
        }
        // What leaves at the top comes in at the bottom, and so does a borrow.
        let mut carry = carry as i128 - 2;
        for j in (0..self.digits.len()).cycle() {
            let (sum, bits) = (self.digits[j] as i128 + carry, self.places[j].bits);
            (self.digits[j], carry) = (sum as u128 & ((1 << bits) - 1), sum >> bits);
            if carry == 0 {
                break;
            }
        }
    }

    /// Zero has a second form, in which every bit is set.
    pub(super) fn is_zero(&self) -> bool {
        let ones: u32 = self.digits.iter().map(|digit| digit.count_ones()).sum();
        ones == 0 || ones == self.places.iter().map(|place| place.bits).sum::<u32>()
    }
}

/// Leaves the square's coefficients in `values`. Only where [`ntt::is_fast`], since it ignores the field.
struct Convolution<'a>(&'a mut Mersenne);

impl Work for Convolution<'_> {
    #[inline(always)]
    fn run<F: Field>(self) {
        let Mersenne {
            digits,
            places,
            roots: [forward, backward],
            values,
            ..
        } = self.0;
        for ((value, &digit), Place { weights, .. }) in
            values.iter_mut().zip(&*digits).zip(&*places)
        {
            fence();
            let (low, high) = (
                digit as i64 & ((1 << LOW_BITS) - 1),
                (digit >> LOW_BITS) as i64,
            );
            *value = mul(Residues([low as f64; 4]), weights[0])
                + mul(Residues([high as f64; 4]), weights[1]);
        }
        let halves = (1..values.len().ilog2()).map(|level| 1 << level);
        for half in halves.clone().rev() {
            level::<true>(values, half, forward);
        }
        // The last level, the squares and the first level back are done while a pair is at hand.
        for ((pair, &root), &back) in values
            .as_chunks_mut::<2>()
            .0
            .iter_mut()
            .zip(&*forward)
            .zip(&*backward)
        {
            fence();
            let (x, y) = butterfly::<true>(pair[0], pair[1], root);
            (pair[0], pair[1]) = butterfly::<false>(mul(x, x), mul(y, y), back);
        }
        for half in halves {
            level::<false>(values, half, backward);
        }
        for (value, place) in values.iter_mut().zip(&*places) {
            fence();
            *value = mul(*value, place.unweight);
        }
    }
}

#[inline(always)]
fn butterfly<const FORWARD: bool>(
    x: Residues,
    y: Residues,
    root: Residues,
) -> (Residues, Residues) {
    if FORWARD {
        let (x, y) = (reduce(x), mul(y, root));
        (x + y, x - y)
    } else {
        (reduce(x + y), mul(x - y, root))
    }
}

#[inline(always)]
fn level<const FORWARD: bool>(values: &mut [Residues], half: usize, roots: &[Residues]) {
    for (block, &root) in values.chunks_exact_mut(2 * half).zip(roots) {
        let (low, high) = block.split_at_mut(half);
        for (x, y) in low.iter_mut().zip(high) {
            fence();
            (*x, *y) = butterfly::<FORWARD>(*x, *y, root);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::num::BigUint;

    fn value(x: &Mersenne) -> BigUint {
        let digits = x.digits.iter().zip(&x.places).rev();
        digits.fold(BigUint::ZERO, |sum, (&digit, place)| {
            (sum << place.bits.into()) + BigUint::from(digit)
        })
    }

    #[test]
    fn agrees_with_plain_products_at_the_ends_of_each_length() {
        let fullest = (7..=14).map(|level: u64| ((191 - level) / 2) << level);
        for p in fullest.flat_map(|p| [p - 1, p + 1]) {
            let Some(mut x) = Mersenne::new(p, 0) else {
                continue;
            };
            // From −2, whose digits are nearly all ones, and then from a number without a pattern.
            let (modulus, mut plain) = ((BigUint::one() << p) - 1, BigUint::ZERO);
            for round in 0..5 {
                if round == 2 {
                    plain = BigUint::from(3u8).pow(p as u32).low_bits(p);
                    let mut rest = plain
                        .limbs()
                        .iter()
                        .flat_map(|limb| (0..64).map(move |i| limb >> i & 1));
                    for (digit, place) in x.digits.iter_mut().zip(&x.places) {
                        *digit = (0..place.bits)
                            .map(|i| u128::from(rest.next().unwrap_or(0)) << i)
                            .sum();
                    }
                }
                x.square_less_two();
                plain = (plain.pow(2) + &modulus - 2) % &modulus;
                assert!(value(&x) == plain, "p = {p}, round {round}");
            }
        }
    }
}
