//! Tests the multipliers in floats against `num-bigint`, and AVX2's floats against those in plain
//! Rust.
//!
//! The plain floats assert that no sum is rounded, and that a column's high part keeps its
//! exponent. The operands fill the columns of a product to their bounds. The digits in a fold
//! cannot be chosen, so its bounds rest on the arguments in `folded`.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;

use crate::kernel::vector::emulated::Emulated;
use crate::kernel::vector::folded::Folded;
use crate::kernel::vector::long_floats::LongFloats;
use crate::kernel::vector::multiplier::{Layout, Moduli, Multiplier};
use crate::kernel::vector::simd::FloatSimd;
use crate::kernel::vector::tests::{check_select, slot_values, to_words};
use crate::testing::Operands;

/// The lengths of moduli at which [`Folded`] is at a limit, and those of RSA's primes.
const FOLDED_BITS: [u64; 11] = [
    554, // the fewest digits
    1024, 1536, 2048, // RSA
    1776, // the longest product without balancing, in digits of 47 bits
    2105, // the longest such square
    2951, // the most digits of 47 bits
    2952, // the fewest digits of 46 bits
    3532, // the longest product without balancing, in digits of 46 bits
    4176, // the longest such square
    5832, // the most digits of all
];

/// The longest moduli for some numbers of digits in [`LongFloats`], which fill whole vectors of
/// either four lanes or eight.
const LONG_BITS: [u64; 5] = [1124, 2628, 5516, 11_156, 15_484];

/// What a multiplier promises about the sizes of numbers.
struct Bounds {
    /// The bits that an operand may have beyond those of the modulus.
    extra_bits: u64,
    /// A product is below this many times the modulus.
    product: u8,
}

/// The kinds of number that a check uses.
#[derive(Clone, Copy)]
enum Digits {
    Random,
    /// Every digit is nearly B/2, so that the products in a column all add up.
    Positive,
    /// Every digit becomes nearly −B/2 once it is balanced.
    Negative,
    Mixed,
    /// Every digit is the same, and every product of two loses nearly B/2 in rounding.
    LossyInProducts,
    /// The same holds for the doubled products of a square.
    LossyInSquares,
}

/// Every kind, in sets that fill four lanes.
const KIND_SETS: [[Digits; 4]; 2] = [
    [
        Digits::Positive,
        Digits::Negative,
        Digits::Mixed,
        Digits::Random,
    ],
    [
        Digits::LossyInProducts,
        Digits::LossyInSquares,
        Digits::LossyInSquares,
        Digits::LossyInProducts,
    ],
];

/// Returns a number of exactly `bits` bits for each of the `layout`'s slots. The slots take the
/// `kinds` in turn, and slots that are that far apart get the same number.
fn draw(layout: Layout, bits: u64, kinds: &[Digits], operands: &mut Operands) -> Vec<BigUint> {
    let half_base: u64 = 1 << (layout.digit_bits - 1);
    let mut numbers = Vec::new();
    for &kind in kinds {
        let mut number = BigUint::ZERO;
        for _ in 0..layout.digits {
            // The distances are large enough to vary what each product loses in rounding.
            let distance = 2 + operands.below(1 << 30) as u64;
            let digit = match kind {
                Digits::Random => operands.word() % (2 * half_base),
                // Modulo B, the square of B/2 − d is d².
                Digits::LossyInProducts => half_base - (half_base.isqrt() - 1),
                Digits::LossyInSquares => half_base - ((half_base / 2).isqrt() - 1),
                Digits::Positive => half_base - distance,
                Digits::Mixed if operands.below(2) == 0 => half_base - distance,
                Digits::Negative | Digits::Mixed => half_base + distance,
            };
            number = (number << layout.digit_bits) + digit;
        }
        let top_bit = BigUint::from(1u8) << (bits - 1);
        numbers.push(number % &top_bit + top_bit);
    }
    numbers.iter().cycle().take(layout.slots).cloned().collect()
}

/// Returns the number in one slot of `words`, and asserts that its digits are balanced.
fn signed_value(layout: Layout, words: &[u64], slot: usize) -> BigInt {
    let greatest_digit = (1 << (layout.digit_bits - 1)) + (1 << (53 - layout.digit_bits));
    let mut value = BigInt::ZERO;
    for &word in words[slot..].iter().step_by(layout.slots).rev() {
        let digit = f64::from_bits(word) as i64;
        assert!(digit.abs() <= greatest_digit, "{layout:?}");
        value = (value << layout.digit_bits) + digit;
    }
    value
}

/// A multiplier with its moduli and working memory.
struct Trial {
    multiplier: Box<dyn Multiplier>,
    layout: Layout,
    moduli: Vec<BigUint>,
    digits: Vec<u64>,
    k: Vec<u64>,
    derived: Vec<u64>,
}

impl Trial {
    fn new(
        multiplier: Box<dyn Multiplier>,
        bits: u64,
        kinds: &[Digits],
        operands: &mut Operands,
    ) -> Self {
        let layout = multiplier.layout();
        let base = BigUint::from(1u8) << layout.digit_bits;
        let mut moduli = draw(layout, bits, kinds, operands);
        let mut negative_inverses = Vec::new();
        for modulus in &mut moduli {
            modulus.set_bit(0, true);
            negative_inverses.push(&base - modulus.modinv(&base).unwrap());
        }

        let digits = to_words(layout, &moduli);
        let k = to_words(layout, &negative_inverses)[..layout.slots].to_vec();
        let mut derived = vec![0; layout.derived];
        multiplier.derive(&mut derived, &digits, &k, &mut vec![0; layout.scratch]);
        Self {
            multiplier,
            layout,
            moduli,
            digits,
            k,
            derived,
        }
    }

    fn kernel_moduli(&self) -> Moduli<'_> {
        Moduli {
            digits: &self.digits,
            derived: &self.derived,
            k: &self.k,
        }
    }

    fn import(&self, numbers: &[BigUint]) -> Vec<u64> {
        let mut words = to_words(self.layout, numbers);
        self.multiplier.import(&mut words);
        for (slot, number) in numbers.iter().enumerate() {
            assert_eq!(self.value(&words, slot), number.clone().into());
        }
        words
    }

    fn value(&self, words: &[u64], slot: usize) -> BigInt {
        signed_value(self.layout, words, slot)
    }

    fn radix(&self) -> BigInt {
        BigInt::from(1) << (self.layout.digits * self.layout.digit_bits as usize)
    }

    /// Asserts that `product` is congruent to `x·y/R`, and below `bound`·m in magnitude.
    fn assert_product(&self, product: &[u64], x: &[u64], y: &[u64], bound: u8) {
        for (slot, modulus) in self.moduli.iter().enumerate() {
            let found = self.value(product, slot);
            assert!(*found.magnitude() < modulus * bound, "{:?}", self.layout);

            let error = found * self.radix() - self.value(x, slot) * self.value(y, slot);
            assert!(
                error.magnitude().is_multiple_of(modulus),
                "{:?}",
                self.layout
            );
        }
    }

    /// Asserts that `x` is exported as `x/R`, fully reduced.
    fn assert_exports(&self, x: &[u64], scratch: &mut [u64]) {
        let mut out = vec![0; self.layout.words];
        self.multiplier
            .export(&mut out, x, &self.kernel_moduli(), scratch);
        for (slot, found) in slot_values(self.layout, &out).into_iter().enumerate() {
            let modulus = &self.moduli[slot];
            assert!(found < *modulus);

            let error = BigInt::from(found) * self.radix() - self.value(x, slot);
            assert!(error.magnitude().is_multiple_of(modulus));
        }
    }
}

/// Checks a square, a product, a doubling and another square, for moduli of `bits` bits. Returns
/// the last result for each of the `kinds`, which does not depend on the number of lanes.
fn check(
    multiplier: Box<dyn Multiplier>,
    bits: u64,
    kinds: &[Digits],
    bounds: Bounds,
) -> Vec<BigInt> {
    let mut operands = Operands::new(bits);
    let trial = Trial::new(multiplier, bits, kinds, &mut operands);
    let multiplier = &*trial.multiplier;
    let moduli = &trial.kernel_moduli();
    let scratch = &mut vec![0; trial.layout.scratch];

    let operand_bits = bits + bounds.extra_bits;
    let x = trial.import(&draw(trial.layout, operand_bits, kinds, &mut operands));
    let y = trial.import(&draw(trial.layout, operand_bits, kinds, &mut operands));

    let mut square = x.clone();
    multiplier.square(&mut square, moduli, scratch);
    trial.assert_product(&square, &x, &x, bounds.product);

    let mut product = x.clone();
    multiplier.mul(&mut product, &y, moduli, scratch);
    trial.assert_product(&product, &x, &y, bounds.product);

    let doubling: Vec<_> = (0..trial.layout.slots as u64)
        .map(|slot| (slot + 1) % 2)
        .collect();
    let mut doubled = product.clone();
    multiplier.double_where(&mut doubled, &doubling);
    for (slot, &bit) in doubling.iter().enumerate() {
        assert_eq!(
            trial.value(&doubled, slot),
            trial.value(&product, slot) << bit
        );
    }
    trial.assert_exports(&doubled, scratch);
    trial.assert_exports(&vec![0; trial.layout.words], scratch);

    let mut last = doubled.clone();
    multiplier.square(&mut last, moduli, scratch);
    trial.assert_product(&last, &doubled, &doubled, bounds.product);

    check_select(multiplier, &mut operands);
    (0..kinds.len())
        .map(|slot| trial.value(&last, slot))
        .collect()
}

fn check_folded<S: FloatSimd>(simd: S, bits: u64) -> Vec<BigInt> {
    let mut results = Vec::new();
    for kinds in KIND_SETS {
        let bounds = Bounds {
            extra_bits: 3,
            product: 13,
        };
        results.extend(check(
            Folded::boxed(simd, bits).unwrap(),
            bits,
            &kinds,
            bounds,
        ));
    }
    results
}

fn check_long<S: FloatSimd>(simd: S, bits: u64) -> Vec<BigInt> {
    let mut results = Vec::new();
    for kind in KIND_SETS.concat() {
        let bounds = Bounds {
            extra_bits: 0,
            product: 1,
        };
        let multiplier = LongFloats::boxed(simd, bits).unwrap();
        results.extend(check(multiplier, bits, &[kind], bounds));
    }
    results
}

#[test]
fn plain_floats_are_exact_at_the_limits() {
    for bits in FOLDED_BITS {
        check_folded(Emulated::<28>, bits);
    }
    assert!(Folded::boxed(Emulated::<28>, 5833).is_none());

    // A ring's moduli may differ in length, so a modulus may be far shorter than the multiplier's.
    for bits in [2, 47, 48, 500] {
        let bounds = Bounds {
            extra_bits: 3,
            product: 13,
        };
        let multiplier = Folded::boxed(Emulated::<28>, 1024).unwrap();
        check(multiplier, bits, &KIND_SETS[0], bounds);
    }

    for bits in LONG_BITS {
        check_long(Emulated::<28>, bits);
    }
}

#[cfg(target_arch = "x86_64")]
#[test]
fn avx2_agrees_with_plain_floats_and_is_right_at_every_length() {
    let Some(simd) = crate::kernel::vector::avx2::Avx2::detect() else {
        return crate::testing::skip_kernel(crate::kernel::Kernel::Avx2);
    };
    for bits in FOLDED_BITS {
        assert_eq!(check_folded(simd, bits), check_folded(Emulated::<28>, bits));
    }
    for bits in (417..=5832).step_by(45) {
        check_folded(simd, bits);
    }

    for bits in LONG_BITS {
        assert_eq!(check_long(simd, bits), check_long(Emulated::<28>, bits));
    }
    // The longest moduli in digits of 46 bits and of 45 fill the columns furthest.
    for bits in crate::kernel::vector::LONG_FLOAT_BITS
        .step_by(170)
        .chain([5700, 11_336])
    {
        check_long(simd, bits);
    }
}
