//! Carries between the digits of numbers that are spread across the lanes, `W` interleaved.

use super::simd::Simd;

/// Hands the excess of every digit to the next, all at once. None leaves the top.
#[inline(always)]
pub(super) fn carry_once<S: Simd, const W: usize, const REGS: usize>(
    simd: S,
    sum: &mut [S::Vector; REGS],
) {
    let mut below = simd.zero();
    for v in sum {
        let carries = simd.carry(*v);
        *v = simd.add(simd.digit(*v), simd.up::<W>(below, carries));
        below = carries;
    }
}

/// Makes column sums into digits that can be multiplied.
#[inline(always)]
pub(super) fn normalise<S: Simd, const W: usize, const REGS: usize>(
    simd: S,
    sum: &mut [S::Vector; REGS],
) {
    carry_once::<S, W, REGS>(simd, sum);
    if !S::WIDE {
        // Two passes leave a narrow digit at most 2²⁸ + 2⁸, and the multiplier takes 32 bits.
        return carry_once::<S, W, REGS>(simd, sum);
    }
    // A wide digit must be exact. Each is now below 2⁵² + 2¹², so a carry is one bit, but it can run
    // through any number of full digits. With a bit for each lane, that is just what the adder of a
    // word does. The lanes of the other way count as full, so that a carry passes over them.
    let mut carried = 0;
    for group in sum.chunks_mut(7) {
        let (mut overflowing, mut at_least_full) = (0, 0);
        for (i, &v) in group.iter().enumerate() {
            overflowing |= simd.lanes_above(v, S::MASK) << (i * S::LANES);
            at_least_full |= simd.lanes_above(v, S::MASK - 1) << (i * S::LANES);
        }
        let (starting, full) = (overflowing << W | carried, at_least_full ^ overflowing);
        let mut receiving = 0;
        for way in 0..W {
            let own = if W == 1 {
                u64::MAX
            } else {
                0x5555_5555_5555_5555 << way
            };
            let passing = full | !own;
            receiving |= (passing.wrapping_add(starting & own) ^ passing) & own;
        }
        for (i, v) in group.iter_mut().enumerate() {
            *v = simd.digit(simd.increment(*v, receiving >> (i * S::LANES)));
        }
        carried = receiving >> (group.len() * S::LANES);
    }
}
