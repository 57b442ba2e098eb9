//! Exact squaring modulo 2ᵖ − 1, by Crandall and Fagin's irrational-base discrete weighted
//! transform (1994), carried out in prime fields. It serves the Lucas-Lehmer test, which repeats
//! x ← x² − 2.
//!
//! The number is cut into n digits of nearly equal length, where n is a power of two and digit j
//! starts at bit ⌈pj/n⌉. Digit j is then multiplied by the *weight* 2^(⌈pj/n⌉ − pj/n). With these
//! weights, a cyclic convolution of the digits wraps around just as 2ᵖ ≡ 1 does. So the transform
//! is half as long as a plain product's, and leaves nothing to reduce.
//!
//! That works because the weighted digit j has the place value 2^(pj/n), which is tʲ for
//! t = 2^(p/n). The number is then a polynomial in t, and 2ᵖ − 1 is tⁿ − 1.
//!
//! One squaring takes these steps:
//!
//! 1. Weight the digits, modulo each of four primes at once.
//! 2. Convolve them: a number-theoretic transform (NTT), a square of each value, and the inverse
//!    transform.
//! 3. Remove the weights.
//! 4. Recover each coefficient from its four residues, by the Chinese remainder theorem (CRT), and
//!    propagate the carries.
//!
//! The weights are powers of an nth root of 2. The primes of `kernel::ntt` have no such root, so
//! this file has primes of its own. As in that module, residues are held in floats, but they are
//! always exact integers: no result depends on rounding.

use std::array::from_fn;

use crate::kernel::fence;
use crate::kernel::ntt::{self, Field, FieldTask, Residues, fused_mul, fused_reduce, pow_mod};
use crate::limbs::ntt::CrtBasis;
use crate::limbs::word::{join, widening_mul};

/// Up to this exponent p, plain products are faster than the transform.
const MAX_PLAIN_EXPONENT: u64 = 8192;

/// The greatest number of digits, for which the primes still have the roots that are needed.
const MAX_LEN: u64 = 1 << 14;

/// The four greatest primes k·2¹⁴ + 1 below 2⁴⁹ for which k is odd and 2ᵏ ≡ 1 modulo the prime.
///
/// The factor 2¹⁴ gives the roots of unity, and the condition on k gives [`root_of_two`].
const PRIMES: [u64; 4] = [
    562945589231617,
    562942227726337,
    562940992602113,
    562935220584449,
];

/// The bits that a coefficient of the square may have. [`CrtBasis::combine`] recovers numbers below
/// 2¹⁹², given that the product of the primes is above 15·2¹⁹².
const COEFFICIENT_BITS: u64 = 192;

/// A digit is too long for one float, so it enters the transform in two parts, cut at this bit.
const LOW_PART_BITS: u32 = 45;

/// A number's residue modulo each of the [`PRIMES`], as integers. The tables are built from these.
type WordResidues = [u64; 4];

/// A number modulo 2ᵖ − 1, with the tables that squaring it needs.
pub(super) struct MersenneResidue {
    /// The number, least significant digit first.
    digits: Vec<u128>,
    /// The length and the weights of each digit.
    digit_info: Vec<DigitInfo>,
    /// The root of unity for each *block* of the forward transform. The transform starts with all
    /// the values as one block, and each level splits every block in two.
    forward_roots: Vec<Residues>,
    /// The inverses of those roots, for the inverse transform.
    inverse_roots: Vec<Residues>,
    /// The constants of the CRT.
    basis: CrtBasis,
    /// Working memory for the transform, with one value per digit.
    values: Vec<Residues>,
}

/// The constants that belong to one digit.
struct DigitInfo {
    /// The digit's length.
    bits: u32,
    /// The digit's weight, by which its low part is multiplied.
    low_weight: Residues,
    /// The weight times 2^`LOW_PART_BITS`, for its high part.
    high_weight: Residues,
    /// The inverse of the weight. It also removes the factor n that the transforms leave, and
    /// divides each residue by the other three primes, as [`CrtBasis::combine`] expects.
    unweight: Residues,
}

impl MersenneResidue {
    /// Returns `value` modulo 2ᵖ − 1. Returns `None` if plain products are faster, if vectors with
    /// fused multiply-add are not available, or if p is too large for the longest transform.
    pub(super) fn new(p: u64, value: u8) -> Option<Self> {
        if p <= MAX_PLAIN_EXPONENT || !ntt::has_fma() {
            return None;
        }
        let n = transform_len(p)?;
        let basis = CrtBasis::new(PRIMES);
        let root = PRIMES.map(|prime| root_of_unity(n, prime));

        let mut digits = vec![0; n as usize];
        digits[0] = value.into();
        Some(Self {
            digits,
            digit_info: digit_info(p, n, &basis),
            forward_roots: block_roots(root, n),
            inverse_roots: block_roots(invert_words(root), n),
            basis,
            values: vec![Residues::default(); n as usize],
        })
    }

    /// Replaces the number x with x² − 2.
    pub(super) fn square_minus_two(&mut self) {
        ntt::run(Convolution(self));
        let carry = self.coefficients_to_digits();
        // As 2ᵖ ≡ 1, the carry out of the top digit comes back in at the bottom.
        self.add(carry as i128 - 2);
    }

    /// Sets the digits from the coefficients in `values`, and returns the carry out of the top
    /// digit.
    fn coefficients_to_digits(&mut self) -> u128 {
        let mut carry = 0;
        let digits = self.digits.iter_mut().zip(&self.digit_info);
        for ((digit, info), value) in digits.zip(&self.values) {
            // The coefficient plus the carry has three limbs. The digit takes its lowest bits.
            let [low, middle, high] = self.basis.combine(*value, carry);
            let low_limbs = join(middle, low);
            *digit = low_limbs & ((1 << info.bits) - 1);
            carry = (u128::from(high) << (128 - info.bits)) | (low_limbs >> info.bits);
        }
        carry
    }

    /// Adds a signed number. A carry or a borrow out of the top digit wraps around to the bottom.
    fn add(&mut self, addend: i128) {
        let mut carry = addend;
        for j in (0..self.digits.len()).cycle() {
            let bits = self.digit_info[j].bits;
            let sum = self.digits[j] as i128 + carry;
            self.digits[j] = sum as u128 & ((1 << bits) - 1);
            carry = sum >> bits;
            if carry == 0 {
                break;
            }
        }
    }

    /// Returns whether the number is zero, which the digits may also hold as 2ᵖ − 1.
    pub(super) fn is_zero(&self) -> bool {
        let set_bits: u32 = self.digits.iter().map(|digit| digit.count_ones()).sum();
        let all_bits: u32 = self.digit_info.iter().map(|info| info.bits).sum();
        set_bits == 0 || set_bits == all_bits
    }
}

/// Returns the least number of digits n for which every coefficient of a square can be recovered.
fn transform_len(p: u64) -> Option<u64> {
    for log_n in 0..=MAX_LEN.ilog2() {
        // A coefficient is a sum of n products of two digits, and the weights double some of them.
        let n = 1 << log_n;
        let digit_bits = p.div_ceil(n);
        let coefficient_bits = 2 * digit_bits + u64::from(log_n) + 1;
        if coefficient_bits <= COEFFICIENT_BITS {
            return Some(n);
        }
    }
    None
}

/// Works out the lengths and weights of the `n` digits of a number modulo 2ᵖ − 1.
fn digit_info(p: u64, n: u64, basis: &CrtBasis) -> Vec<DigitInfo> {
    // Entry i of these tables belongs to the weight 2^(i/n).
    let root = PRIMES.map(|prime| root_of_two(n, prime));
    let low_weights = geometric_sequence([1; 4], root, n);
    let high_weights = geometric_sequence([1 << LOW_PART_BITS; 4], root, n);
    let scaling = mul_words(basis.inverses, invert_words([n; 4]));
    let unweights = geometric_sequence(scaling, invert_words(root), n);

    let mut infos = Vec::with_capacity(n as usize);
    for j in 0..n {
        let start_bit = (p * j).div_ceil(n);
        let end_bit = (p * (j + 1)).div_ceil(n);
        // The weight is 2^(start_bit − pj/n).
        let i = (n * start_bit - p * j) as usize;
        infos.push(DigitInfo {
            bits: (end_bit - start_bit) as u32,
            low_weight: low_weights[i],
            high_weight: high_weights[i],
            unweight: unweights[i],
        });
    }
    infos
}

/// Returns the first n/2 powers of an nth `root` of unity, with their exponents in bit-reversed
/// order. In that order, entry b is the root for block b at every level of the transform.
fn block_roots(root: WordResidues, n: u64) -> Vec<Residues> {
    let count = n / 2;
    let powers = geometric_sequence([1; 4], root, count);
    let unused_bits = u64::BITS - count.ilog2();
    (0..count)
        .map(|block| powers[(block.reverse_bits() >> unused_bits) as usize])
        .collect()
}

/// Returns the `count` terms first, first·ratio, first·ratio², … in the transform's floats.
fn geometric_sequence(first: WordResidues, ratio: WordResidues, count: u64) -> Vec<Residues> {
    let mut terms = Vec::with_capacity(count as usize);
    let mut term = first;
    for _ in 0..count {
        terms.push(Residues::centred(PRIMES, |i| term[i]));
        term = mul_words(term, ratio);
    }
    terms
}

fn mul_words(x: WordResidues, y: WordResidues) -> WordResidues {
    from_fn(|i| (widening_mul(x[i], y[i]) % u128::from(PRIMES[i])) as u64)
}

/// Returns the inverse modulo each prime, by Fermat's little theorem.
fn invert_words(x: WordResidues) -> WordResidues {
    from_fn(|i| pow_mod(x[i], PRIMES[i] - 2, PRIMES[i]))
}

/// Returns an nth root of 2 modulo one of the [`PRIMES`], for a power of two `n`.
fn root_of_two(n: u64, prime: u64) -> u64 {
    // If xᵏ = 1 for an odd k, then x^((k + 1)/2) is a square root of x, and its kth power is 1 too.
    // The primes were chosen so that this holds for x = 2.
    let k = prime / MAX_LEN;
    let mut root = 2;
    for _ in 0..n.ilog2() {
        root = pow_mod(root, k.div_ceil(2), prime);
    }
    root
}

/// Returns a primitive nth root of unity modulo one of the [`PRIMES`], for a power of two `n`.
fn root_of_unity(n: u64, prime: u64) -> u64 {
    // Euler's criterion finds a non-residue, whose order has every factor 2 of prime − 1.
    let non_residue = (3..prime)
        .find(|&z| pow_mod(z, prime / 2, prime) != 1)
        .expect("half of all numbers are non-residues");
    pow_mod(non_residue, (prime - 1) / n, prime)
}

/// Steps 1 to 3 of a squaring, which leave the residues of the coefficients in `values`.
///
/// This is a [`FieldTask`] only so that [`ntt::run`] compiles it for the vector unit. It ignores
/// the [`Field`], which is for other primes, and always uses fused multiply-add. So it may run only
/// where [`ntt::has_fma`].
///
/// The [`fence`] in each loop keeps the compiler from merging iterations, each of which already
/// fills a vector with its four residues.
struct Convolution<'a>(&'a mut MersenneResidue);

impl FieldTask for Convolution<'_> {
    #[inline(always)]
    fn run<F: Field>(self) {
        let MersenneResidue {
            digits,
            digit_info,
            forward_roots,
            inverse_roots,
            values,
            ..
        } = self.0;

        apply_weights(values, digits, digit_info);

        // The blocks shrink to pairs, and grow back. `square_pairs` does the level of the pairs.
        let levels = 1..values.len().ilog2();
        for level in levels.clone().rev() {
            transform_level::<FORWARD>(values, 1 << level, forward_roots);
        }
        square_pairs(values, forward_roots, inverse_roots);
        for level in levels {
            transform_level::<INVERSE>(values, 1 << level, inverse_roots);
        }

        for (value, info) in values.iter_mut().zip(&*digit_info) {
            fence();
            *value = mul(*value, info.unweight);
        }
    }
}

/// The directions of the transform, as values for the parameter `IS_FORWARD`.
const FORWARD: bool = true;
const INVERSE: bool = false;

/// Sets each value to its digit times that digit's weight.
#[inline(always)]
fn apply_weights(values: &mut [Residues], digits: &[u128], digit_info: &[DigitInfo]) {
    for ((value, &digit), info) in values.iter_mut().zip(digits).zip(digit_info) {
        fence();
        let low = digit as i64 & ((1 << LOW_PART_BITS) - 1);
        let high = (digit >> LOW_PART_BITS) as i64;
        let weighted_low = mul(Residues([low as f64; 4]), info.low_weight);
        let weighted_high = mul(Residues([high as f64; 4]), info.high_weight);
        *value = weighted_low + weighted_high;
    }
}

/// Does one level of a transform: butterflies between the two halves of every block of `2·half`
/// values.
#[inline(always)]
fn transform_level<const IS_FORWARD: bool>(
    values: &mut [Residues],
    half: usize,
    roots: &[Residues],
) {
    for (block, &root) in values.chunks_exact_mut(2 * half).zip(roots) {
        let (low, high) = block.split_at_mut(half);
        for (x, y) in low.iter_mut().zip(high) {
            fence();
            (*x, *y) = butterfly::<IS_FORWARD>(*x, *y, root);
        }
    }
}

/// Does the last forward level, the squares and the first inverse level in one pass, while each
/// pair of values is in registers.
#[inline(always)]
fn square_pairs(values: &mut [Residues], forward_roots: &[Residues], inverse_roots: &[Residues]) {
    let (pairs, _) = values.as_chunks_mut::<2>();
    for ((pair, &root), &inverse_root) in pairs.iter_mut().zip(forward_roots).zip(inverse_roots) {
        fence();
        let (x, y) = butterfly::<FORWARD>(pair[0], pair[1], root);
        (pair[0], pair[1]) = butterfly::<INVERSE>(mul(x, x), mul(y, y), inverse_root);
    }
}

/// Returns (x + root·y, x − root·y) going forward, and (x + y, (x − y)·root) going back.
#[inline(always)]
fn butterfly<const IS_FORWARD: bool>(
    x: Residues,
    y: Residues,
    root: Residues,
) -> (Residues, Residues) {
    if IS_FORWARD {
        let x = reduce(x);
        let rotated = mul(y, root);
        (x + rotated, x - rotated)
    } else {
        (reduce(x + y), mul(x - y, root))
    }
}

/// Brings each residue down to at most half of its prime in magnitude.
#[inline(always)]
fn reduce(x: Residues) -> Residues {
    fused_reduce(x, PRIMES)
}

/// Multiplies modulo each prime, without reducing fully.
///
/// In units of the prime, the result's magnitude is below 3/4 if that of the product is below 4/3.
/// That always holds, because table entries stay below 1/2 and values below 9/8.
#[inline(always)]
fn mul(x: Residues, y: Residues) -> Residues {
    fused_mul(x, y, PRIMES)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::num::BigUint;

    fn to_number(x: &MersenneResidue) -> BigUint {
        let mut number = BigUint::ZERO;
        for (&digit, info) in x.digits.iter().zip(&x.digit_info).rev() {
            number = (number << u64::from(info.bits)) + BigUint::from(digit);
        }
        number
    }

    fn set_digits(x: &mut MersenneResidue, number: &BigUint) {
        let mut start_bit = 0;
        for (digit, info) in x.digits.iter_mut().zip(&x.digit_info) {
            let bits = u64::from(info.bits);
            *digit = (0..bits)
                .map(|i| u128::from(number.bit(start_bit + i)) << i)
                .sum();
            start_bit += bits;
        }
    }

    /// Takes `rounds` steps x ← x² − 2 from `start`, and compares each with plain arithmetic.
    fn check_squarings(p: u64, start: BigUint, rounds: usize) {
        let mut x = MersenneResidue::new(p, 0).unwrap();
        set_digits(&mut x, &start);

        let modulus = (BigUint::one() << p) - 1;
        let mut expected = start;
        for round in 0..rounds {
            x.square_minus_two();
            expected = (expected.pow(2) + &modulus - 2) % &modulus;
            // `assert_eq!` would print numbers of up to a million bits.
            assert!(to_number(&x) == expected, "p = {p}, round {round}");
        }
    }

    #[test]
    #[ignore = "it is slow; .ci/run runs it"]
    fn agrees_with_plain_products_at_the_ends_of_each_length() {
        if !ntt::has_fma() {
            return crate::testing::skip("this kernel has no fused multiply-add");
        }

        for log_n in 7..=14 {
            // The greatest exponent that 2^log_n digits can hold.
            let fullest = ((COEFFICIENT_BITS - 1 - log_n) / 2) << log_n;
            for p in [fullest - 1, fullest + 1] {
                if p > fullest && 1 << log_n == MAX_LEN {
                    assert!(MersenneResidue::new(p, 0).is_none());
                    continue;
                }

                // Zero leads to −2, whose digits are nearly all ones.
                check_squarings(p, BigUint::ZERO, 2);

                let patternless = BigUint::from(3u8).pow(p as u32).low_bits(p);
                check_squarings(p, patternless, 3);
            }
        }
    }
}
