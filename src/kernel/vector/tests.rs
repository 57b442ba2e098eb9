//! Every layout on every instruction set against `num-bigint`, up to the largest size that it takes.

use num_bigint::BigUint;

use super::emulated::Emulated;
use super::*;
use crate::testing::{Operands, oracle};

fn to_layout(layout: Layout, numbers: &[BigUint]) -> Vec<u64> {
    let digit = |word: usize| {
        let shifted =
            &numbers[word % layout.ways] >> (word / layout.ways * layout.digit_bits as usize);
        shifted.iter_u64_digits().next().unwrap_or(0) & ((1 << layout.digit_bits) - 1)
    };
    (0..layout.words).map(digit).collect()
}

fn from_layout(layout: Layout, words: &[u64]) -> Vec<BigUint> {
    let excess = if layout.digit_bits == 52 { 0 } else { 1 << 9 };
    assert!(
        words
            .iter()
            .all(|&digit| digit < (1 << layout.digit_bits) + excess)
    );
    let number = |way| {
        words[way..]
            .iter()
            .step_by(layout.ways)
            .rfold(BigUint::ZERO, |sum, &digit| {
                (sum << layout.digit_bits) + digit
            })
    };
    (0..layout.ways).map(number).collect()
}

/// Products, squares and doublings in a chain, from operands up to 4m − 1.
fn check(multiplier: &dyn Multiplier, operands: &mut Operands, all_ones: bool) {
    let layout = multiplier.layout();
    let r = BigUint::from(1u8) << (layout.digits * layout.digit_bits as usize);
    let mut below = |bound: &BigUint| match all_ones {
        true => bound - 1u8,
        false => oracle(&operands.limbs(bound.iter_u64_digits().len())) % bound,
    };
    let m: Vec<_> = (0..layout.ways)
        .map(|_| below(&(&r >> HEADROOM)) | BigUint::from(3u8))
        .collect();
    let [x, y] = [(); 2].map(|()| m.iter().map(|m| below(&(m * 4u8))).collect::<Vec<_>>());
    let inverses: Vec<_> = m.iter().map(|m| &r - m.modinv(&r).unwrap()).collect();
    let lowered: Vec<_> = m.iter().map(|m| m >> layout.digit_bits).collect();
    let [digits, lowered, k, y_words] =
        [&m, &lowered, &inverses, &y].map(|numbers| to_layout(layout, numbers));
    let moduli = &Moduli {
        digits: &digits,
        lowered: &lowered,
        k: &k[..layout.ways],
    };
    let product = |a: &[BigUint], b: &[BigUint]| -> Vec<_> {
        (0..layout.ways)
            .map(|w| (&a[w] * &b[w] + &a[w] * &b[w] * &inverses[w] % &r * &m[w]) / &r)
            .collect()
    };

    let (mut words, scratch) = (to_layout(layout, &x), &mut vec![0; layout.scratch]);
    multiplier.square(&mut words, moduli, scratch);
    assert_eq!(from_layout(layout, &words), product(&x, &x), "{layout:?}");
    words = to_layout(layout, &x);
    multiplier.mul(&mut words, &y_words, moduli, scratch);
    let x = product(&x, &y);
    assert_eq!(from_layout(layout, &words), x, "{layout:?}");

    let doubled: Vec<_> = (0..layout.ways)
        .map(|way| (way + layout.digits) as u64 % 2)
        .collect();
    multiplier.double_where(&mut words, &doubled);
    multiplier.square(&mut words, moduli, scratch);
    let x: Vec<_> = x.iter().zip(&doubled).map(|(x, &bit)| x << bit).collect();
    assert_eq!(from_layout(layout, &words), product(&x, &x), "{layout:?}");

    let table = operands.random_limbs(32 * layout.words);
    let indices: Vec<_> = (0..layout.ways)
        .map(|_| operands.below(32) as u64)
        .collect();
    multiplier.select(&mut words, &table, &indices);
    assert!(
        (0..layout.words)
            .all(|i| words[i] == table[indices[i % layout.ways] as usize * layout.words + i])
    );
}

fn check_every_size<S: Simd>(simd: Option<S>, choose: fn(S, usize, u64) -> Choice) {
    let Some(simd) = simd else {
        return eprintln!("skipped: this CPU lacks the instruction set");
    };
    let (mut operands, mut checked) = (Operands::new(2), 0);
    for (ways, digits) in [1, 2, S::LANES].into_iter().flat_map(|ways| {
        (1..=170)
            .chain([333, 720, 1020])
            .map(move |digits| (ways, digits))
    }) {
        if let Some(multiplier) = choose(simd, ways, digits * u64::from(S::BITS) - HEADROOM) {
            for round in 0..if ways > 2 {
                1 + usize::from(digits % 5 == 0)
            } else {
                6
            } {
                check(&*multiplier, &mut operands, round == 1);
            }
            checked += 1;
        }
    }
    assert!(checked > 100);
}

#[test]
fn emulated_with_wide_digits() {
    check_every_size(Some(Emulated::<52>), on_ifma);
}

#[test]
fn emulated_with_narrow_digits() {
    check_every_size(Some(Emulated::<28>), on_avx512);
}

#[test]
#[cfg(target_arch = "x86_64")]
fn on_hardware() {
    check_every_size(avx512::Avx512::<true>::detect(), on_ifma);
    check_every_size(avx512::Avx512::<false>::detect(), on_avx512);
    // With the interleaved layout too, which is sound there though it is not chosen.
    check_every_size(avx2::Avx2::detect(), |simd, ways, bits| {
        if ways > 2 {
            on_avx2(simd, ways, bits)
        } else {
            interleaved::<_, 19>(simd, ways, bits)
        }
    });
}

/// Random products all but never have a carry that runs through a full digit.
fn check_long_carries<S: Simd, const W: usize>(simd: S) {
    let mut operands = Operands::new(3);
    let layout = Layout {
        digit_bits: 52,
        digits: 160 / W,
        ways: W,
        words: 160,
        scratch: 0,
    };
    for full_in_16 in (8..=16).flat_map(|share| [share; 40]) {
        let mut column = |i| match operands.below(16) {
            _ if i >= 158 => 0,
            choice if choice < full_in_16 && i >= 2 => S::MASK,
            _ => operands.word(),
        };
        let mut words: Vec<u64> = (0..160).map(&mut column).collect();
        let value = |way| {
            words[way..]
                .iter()
                .step_by(W)
                .rfold(BigUint::ZERO, |sum, &digit| (sum << 52u8) + digit)
        };
        let expected: Vec<_> = (0..W).map(value).collect();
        let mut sum: [_; 20] = std::array::from_fn(|r| simd.load(&words[8 * r..]));
        carry::normalise::<S, W, 20>(simd, &mut sum);
        (0..20).for_each(|r| simd.store(&mut words[8 * r..], sum[r]));
        assert_eq!(from_layout(layout, &words), expected);
    }
}

#[test]
fn wide_carries_run_any_distance() {
    check_long_carries::<_, 1>(Emulated::<52>);
    check_long_carries::<_, 2>(Emulated::<52>);
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = avx512::Avx512::<true>::detect() {
        check_long_carries::<_, 1>(simd);
        check_long_carries::<_, 2>(simd);
    }
}
