//! Carry propagation across the lanes of vectors, in constant time.
//!
//! This serves the interleaved layout, where an array of `REGS` vectors holds the columns of
//! `SLOTS` numbers, 1 or 2, in alternating lanes. The next column of the same number is therefore
//! `SLOTS` lanes higher. A *column* is a digit together with the excess that it has yet to carry.
//! Digits are *narrow* (28 bits) or *wide* (52 bits).

use super::simd::Simd;

/// The number of vectors whose carries are resolved in one 64-bit word, with a bit for each lane.
/// Seven vectors of eight lanes leave bits free for the carries that leave the top.
const VECTORS_PER_WORD: usize = 7;

/// A word with a bit set for every second lane, starting with lane 0.
const EVEN_LANES: u64 = 0x5555_5555_5555_5555;

/// Moves the excess of every column to the next column, all at once.
///
/// A column may be too large again afterwards. The numbers must fit, so that nothing is carried out
/// of the top.
#[inline(always)]
pub(super) fn carry_once<S: Simd, const SLOTS: usize, const REGS: usize>(
    simd: S,
    columns: &mut [S::Vector; REGS],
) {
    let mut carries_below = simd.zero();
    for v in columns {
        let carries = simd.carry_part(*v);
        let digits = simd.digit_part(*v);
        let incoming = simd.move_up::<SLOTS>(carries_below, carries);
        *v = simd.add(digits, incoming);
        carries_below = carries;
    }
}

/// Turns columns of up to 64 bits into digits that can be multiplied.
#[inline(always)]
pub(super) fn normalise<S: Simd, const SLOTS: usize, const REGS: usize>(
    simd: S,
    columns: &mut [S::Vector; REGS],
) {
    carry_once::<S, SLOTS, REGS>(simd, columns);
    if S::WIDE {
        // A product reads only 52 bits, so a wide digit must be exact.
        ripple_carries::<S, SLOTS, REGS>(simd, columns);
    } else {
        // Two passes leave a narrow digit at most 2²⁸ + 2⁸. That will do, as a product reads 32
        // bits.
        carry_once::<S, SLOTS, REGS>(simd, columns);
    }
}

/// Makes wide digits exact, given that each is below 2⁵² + 2¹².
///
/// A carry is then a single bit, but it can run through any number of *full* digits, whose 52 bits
/// are all ones. In a word with one bit for each lane, that is exactly how a carry runs through the
/// one bits in an ordinary addition. An *overflowing* digit, of 2⁵² or more, starts a carry. It
/// keeps less than 2¹², so it never passes on a second one. So one scalar addition finds all the
/// lanes that get a carry:
///
/// ```text
/// lane                           5  4  3  2  1  0
/// overflowing                    0  0  0  0  0  1
/// entering = overflowing << 1    0  0  0  0  1  0
/// full                           1  0  0  1  1  0
/// full + entering                1  0  1  0  0  0
/// receiving = that sum ^ full    0  0  1  1  1  0
/// ```
#[inline(always)]
fn ripple_carries<S: Simd, const SLOTS: usize, const REGS: usize>(
    simd: S,
    digits: &mut [S::Vector; REGS],
) {
    let mut from_group_below = 0;
    for group in digits.chunks_mut(VECTORS_PER_WORD) {
        let mut overflowing = 0;
        let mut at_least_full = 0;
        for (i, &v) in group.iter().enumerate() {
            overflowing |= simd.lanes_above(v, S::DIGIT_MASK) << (i * S::LANES);
            at_least_full |= simd.lanes_above(v, S::DIGIT_MASK - 1) << (i * S::LANES);
        }
        let entering = (overflowing << SLOTS) | from_group_below;
        let full = at_least_full ^ overflowing;

        let mut receiving = 0;
        for slot in 0..SLOTS {
            let own_lanes = if SLOTS == 1 {
                u64::MAX
            } else {
                EVEN_LANES << slot
            };
            // The lanes of the other slot count as full, so that a carry passes over them.
            let passing = full | !own_lanes;
            let rippled = passing.wrapping_add(entering & own_lanes);
            receiving |= (rippled ^ passing) & own_lanes;
        }

        for (i, v) in group.iter_mut().enumerate() {
            let incremented = simd.increment_lanes(*v, receiving >> (i * S::LANES));
            *v = simd.digit_part(incremented);
        }
        from_group_below = receiving >> (group.len() * S::LANES);
    }
}
