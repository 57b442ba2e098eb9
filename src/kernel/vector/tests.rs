//! Tests each layout of [`Multiplier`] in integer digits against `num-bigint`, on each
//! instruction set and up to the largest size that it takes.

use num_bigint::BigUint;

use super::emulated::Emulated;
use super::multiplier::HEADROOM;
use super::*;
use crate::testing::{Operands, oracle, skip};

/// A function that picks a multiplier for so many slots and bits, like [`choose_for_ifma`].
type Chooser<S> = fn(S, usize, u64) -> Option<Box<dyn Multiplier>>;

/// Cuts one number for each slot into the words of an operand.
pub(super) fn to_words(layout: Layout, numbers: &[BigUint]) -> Vec<u64> {
    let mut words = Vec::new();
    for word in 0..layout.words {
        let slot = word % layout.slots;
        let digit = word / layout.slots;
        let shifted = &numbers[slot] >> (digit * layout.digit_bits as usize);
        let low_limb = shifted.iter_u64_digits().next().unwrap_or(0);
        words.push(low_limb & ((1 << layout.digit_bits) - 1));
    }
    words
}

/// Returns the number in each slot of `words`, whose digits may be of any size.
pub(super) fn slot_values(layout: Layout, words: &[u64]) -> Vec<BigUint> {
    let mut values = Vec::new();
    for slot in 0..layout.slots {
        let digits = words[slot..].iter().step_by(layout.slots);
        values.push(digits.rfold(BigUint::ZERO, |sum, &digit| {
            (sum << layout.digit_bits) + digit
        }));
    }
    values
}

/// Asserts that `words` holds the `expected` numbers, in digits that are fit to be multiplied.
#[track_caller]
fn assert_holds(layout: Layout, words: &[u64], expected: &[BigUint]) {
    // Wide digits must be exact, and narrow ones may be slightly too large.
    let excess = if layout.digit_bits == 52 { 0 } else { 1 << 9 };
    let bound = (1 << layout.digit_bits) + excess;
    assert!(words.iter().all(|&digit| digit < bound), "{layout:?}");
    assert_eq!(slot_values(layout, words), expected, "{layout:?}");
}

/// The kind of numbers that a check uses.
#[derive(Clone, Copy)]
enum Values {
    Random,
    /// The greatest modulus and operands, which fill the columns furthest.
    Greatest,
}

impl Values {
    fn below(self, bound: &BigUint, operands: &mut Operands) -> BigUint {
        match self {
            Self::Random => oracle(&operands.limbs(bound.iter_u64_digits().len())) % bound,
            Self::Greatest => bound - 1u8,
        }
    }
}

/// Montgomery multiplication in `num-bigint`, with one modulus for each slot.
struct Reference {
    r: BigUint,
    moduli: Vec<BigUint>,
    /// −m⁻¹ mod R for each modulus.
    negative_inverses: Vec<BigUint>,
}

impl Reference {
    fn new(layout: Layout, values: Values, operands: &mut Operands) -> Self {
        let r = BigUint::from(1u8) << (layout.digits * layout.digit_bits as usize);
        let moduli: Vec<_> = (0..layout.slots)
            .map(|_| values.below(&(&r >> HEADROOM), operands) | BigUint::from(3u8))
            .collect();
        let negative_inverses = moduli.iter().map(|m| &r - m.modinv(&r).unwrap()).collect();
        Self {
            r,
            moduli,
            negative_inverses,
        }
    }

    /// Returns a number below 4m for each slot.
    fn draw_operand(&self, values: Values, operands: &mut Operands) -> Vec<BigUint> {
        self.moduli
            .iter()
            .map(|m| values.below(&(m * 4u8), operands))
            .collect()
    }

    /// Returns exactly `(a·b + q·m)/R` for each slot, with no final subtraction.
    fn mul(&self, a: &[BigUint], b: &[BigUint]) -> Vec<BigUint> {
        let mut results = Vec::new();
        for (slot, m) in self.moduli.iter().enumerate() {
            let product = &a[slot] * &b[slot];
            let q = &product * &self.negative_inverses[slot] % &self.r;
            results.push((product + q * m) / &self.r);
        }
        results
    }
}

/// Checks a square, a product, and the square of that product after doubling it.
fn check_arithmetic(multiplier: &dyn Multiplier, values: Values, operands: &mut Operands) {
    let layout = multiplier.layout();
    let reference = Reference::new(layout, values, operands);
    let x = reference.draw_operand(values, operands);
    let y = reference.draw_operand(values, operands);

    let digits = &to_words(layout, &reference.moduli);
    let k = &to_words(layout, &reference.negative_inverses)[..layout.slots];
    let mut scratch = vec![0; layout.scratch];
    let mut derived = vec![0; layout.derived];
    multiplier.derive(&mut derived, digits, k, &mut scratch);
    let moduli = Moduli {
        digits,
        derived: &derived,
        k,
    };

    let mut words = to_words(layout, &x);
    multiplier.square(&mut words, &moduli, &mut scratch);
    assert_holds(layout, &words, &reference.mul(&x, &x));

    let mut words = to_words(layout, &x);
    multiplier.mul(&mut words, &to_words(layout, &y), &moduli, &mut scratch);
    let product = reference.mul(&x, &y);
    assert_holds(layout, &words, &product);

    // Double every second slot. Which ones alternates with the length.
    let bits: Vec<_> = (0..layout.slots)
        .map(|slot| (slot + layout.digits) as u64 % 2)
        .collect();
    multiplier.double_where(&mut words, &bits);
    multiplier.square(&mut words, &moduli, &mut scratch);
    let doubled: Vec<_> = product
        .iter()
        .zip(&bits)
        .map(|(x, &bit)| x << bit)
        .collect();
    assert_holds(layout, &words, &reference.mul(&doubled, &doubled));
}

pub(super) fn check_select(multiplier: &dyn Multiplier, operands: &mut Operands) {
    const ENTRIES: usize = 32;

    let layout = multiplier.layout();
    let table = operands.random_limbs(ENTRIES * layout.words);
    let indices: Vec<_> = (0..layout.slots)
        .map(|_| operands.below(ENTRIES) as u64)
        .collect();

    let mut words = vec![u64::MAX; layout.words];
    multiplier.select(&mut words, &table, &indices);
    for (i, &word) in words.iter().enumerate() {
        let entry = indices[i % layout.slots] as usize;
        assert_eq!(word, table[entry * layout.words + i], "{layout:?}");
    }
}

/// Returns the kinds of values for the rounds of checks at one size.
fn rounds(slots: usize, digits: u64) -> &'static [Values] {
    use Values::{Greatest, Random};

    if slots <= 2 {
        return &[Random, Greatest, Random, Random, Random, Random];
    }
    // The lanewise layout rounds its length up to a multiple of five, so five sizes in a row test
    // the same multiplier, and fewer rounds will do.
    if digits.is_multiple_of(5) {
        &[Random, Greatest]
    } else {
        &[Random]
    }
}

fn check_every_size<S: Simd>(simd: S, choose: Chooser<S>) {
    let mut operands = Operands::new(2);
    let mut sizes_checked = 0;
    for slots in [1, 2, S::LANES] {
        // With wide digits, 720 is the limit of the streamed layout and 1020 that of the lanewise.
        for digits in (1..=170).chain([333, 720, 1020]) {
            let bits = digits * u64::from(S::DIGIT_BITS) - HEADROOM;
            let Some(multiplier) = choose(simd, slots, bits) else {
                continue;
            };
            for &values in rounds(slots, digits) {
                check_arithmetic(&*multiplier, values, &mut operands);
                check_select(&*multiplier, &mut operands);
            }
            sizes_checked += 1;
        }
    }
    assert!(sizes_checked > 100);
}

/// Checks carries that run through many full digits, which random products almost never have.
fn check_long_carries<S: Simd, const SLOTS: usize>(simd: S) {
    const REGS: usize = 20;

    let mut operands = Operands::new(3);
    let layout = Layout {
        digit_bits: S::DIGIT_BITS,
        digits: REGS * S::LANES / SLOTS,
        slots: SLOTS,
        words: REGS * S::LANES,
        scratch: 0,
        derived: 0,
    };
    for full_sixteenths in 8..=16 {
        for _ in 0..40 {
            let mut words = columns_with_full_digits(layout, full_sixteenths, &mut operands);
            let expected = slot_values(layout, &words);

            let mut sum: [_; REGS] = std::array::from_fn(|r| simd.load(&words[r * S::LANES..]));
            carry::normalise::<S, SLOTS, REGS>(simd, &mut sum);
            for r in 0..REGS {
                simd.store(&mut words[r * S::LANES..], sum[r]);
            }
            assert_holds(layout, &words, &expected);
        }
    }
}

/// Returns columns of which about `full_sixteenths` in 16 are exactly the greatest digit.
///
/// The lowest two are arbitrary, so that they start carries. The highest two are zero, so that no
/// carry leaves the top.
fn columns_with_full_digits(
    layout: Layout,
    full_sixteenths: usize,
    operands: &mut Operands,
) -> Vec<u64> {
    let mut columns = Vec::new();
    for i in 0..layout.words {
        let is_full = operands.below(16) < full_sixteenths;
        if i >= layout.words - 2 {
            columns.push(0);
        } else if is_full && i >= 2 {
            columns.push((1 << layout.digit_bits) - 1);
        } else {
            columns.push(operands.word());
        }
    }
    columns
}

/// Whether to test every size on emulated lanes. Those multipliers add a third to the time that the
/// unit tests take to compile, so this is a constant, and they are left out when it is false.
const EMULATES_EVERY_SIZE: bool = option_env!("TOTIENT_TEST_EMULATED").is_some();

#[test]
fn emulated_with_wide_digits() {
    if EMULATES_EVERY_SIZE {
        check_every_size(Emulated::<52>, choose_for_ifma);
    } else {
        skip("TOTIENT_TEST_EMULATED is not set");
    }
}

#[test]
fn emulated_with_narrow_digits() {
    if EMULATES_EVERY_SIZE {
        check_every_size(Emulated::<28>, choose_for_avx512);
    } else {
        skip("TOTIENT_TEST_EMULATED is not set");
    }
}

#[test]
fn emulated_wide_carries_run_any_distance() {
    check_long_carries::<_, 1>(Emulated::<52>);
    check_long_carries::<_, 2>(Emulated::<52>);
}

#[cfg(target_arch = "x86_64")]
mod on_hardware {
    use super::*;
    use crate::testing::skip_kernel;

    #[test]
    fn ifma() {
        let Some(simd) = avx512::Avx512Ifma::detect() else {
            return skip_kernel(Kernel::Ifma);
        };
        check_every_size(simd, choose_for_ifma);
        check_long_carries::<_, 1>(simd);
        check_long_carries::<_, 2>(simd);
    }

    #[test]
    fn avx512() {
        let Some(simd) = avx512::Avx512F::detect() else {
            return skip_kernel(Kernel::Avx512);
        };
        check_every_size(simd, choose_for_avx512);
    }

    /// The greatest operands fill the middle columns as far as they ever go.
    #[test]
    fn avx2_with_29_bit_digits() {
        fn check<const STRIP: usize>(simd: avx2::Avx2Digits<29>) {
            let mut operands = Operands::new(29);
            for digits in (STRIP..=60).step_by(STRIP) {
                let multiplier = Lanewise::<_, STRIP>::boxed(simd, digits).unwrap();
                check_arithmetic(&*multiplier, Values::Random, &mut operands);
                check_arithmetic(&*multiplier, Values::Greatest, &mut operands);
            }
            assert!(Lanewise::<_, STRIP>::boxed(simd, 63).is_none());
        }

        let Some(simd) = avx2::Avx2Digits::detect() else {
            return skip_kernel(Kernel::Avx2);
        };
        check::<5>(simd);
        check::<6>(simd);
    }

    #[test]
    fn avx2() {
        let Some(simd) = avx2::Avx2::detect() else {
            return skip_kernel(Kernel::Avx2);
        };
        // The interleaved layout is never chosen on AVX2, but it is correct there, so test it too.
        check_every_size(simd, |simd, slots, bits| {
            if slots > 2 {
                choose_for_avx2(simd, slots, bits)
            } else {
                interleaved::<_, 19>(simd, slots, bits)
            }
        });
    }
}
