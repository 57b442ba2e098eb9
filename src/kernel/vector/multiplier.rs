//! What a vector kernel offers the floors above.

use super::simd::Simd;

/// Bits by which R must exceed a modulus m.
///
/// Nothing is ever reduced below m. A product is below 2m, and may be doubled once. With R ≥ 16m, the
/// product of two numbers below 4m is below (16m² + Rm)/R ≤ 2m again.
pub(super) const HEADROOM: u64 = 4;

/// How numbers lie in a slice: digit i of way w is word `i·ways + w`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub(crate) digit_bits: u32,
    /// R is 2 to the power `digits·digit_bits`.
    pub(crate) digits: usize,
    pub(crate) ways: usize,
    /// The length of the slice. Past the digits it is zero.
    pub(crate) words: usize,
    /// The length of the scratch space, which must be zero before a product and is zero after it.
    pub(crate) scratch: usize,
}

/// The moduli of all the ways.
#[derive(Clone, Copy)]
pub(crate) struct Moduli<'a> {
    /// In the layout.
    pub(crate) digits: &'a [u64],
    /// The same, moved down by one digit.
    pub(crate) lowered: &'a [u64],
    /// For each way, −m⁻¹ modulo a digit.
    pub(crate) k: &'a [u64],
}

/// Montgomery multiplication on the vector unit, for one layout.
///
/// A narrow digit of a result can be slightly too large for its bits, and may be given back as it is.
pub(crate) trait Multiplier: Send + Sync {
    fn layout(&self) -> Layout;

    /// `x = x·y/R`.
    fn mul(&self, x: &mut [u64], y: &[u64], moduli: &Moduli, scratch: &mut [u64]);

    /// `x = x²/R`.
    fn square(&self, x: &mut [u64], moduli: &Moduli, scratch: &mut [u64]);

    /// `x = 2x` in each way whose bit is 1.
    fn double_where(&self, x: &mut [u64], bits: &[u64]);

    /// Sets each way of `x` from that entry of `table` which its index names. Reads every entry.
    fn select(&self, x: &mut [u64], table: &[u64], indices: &[u64]);
}

/// [`Multiplier::select`], `N` vectors at a time, with an index for each lane.
#[inline(always)]
pub(super) fn select<S: Simd, const N: usize>(
    simd: S,
    x: &mut [u64],
    table: &[u64],
    indices: S::Vector,
) {
    let len = x.len();
    for (part, start) in x
        .chunks_exact_mut(N * S::LANES)
        .zip((0..).step_by(N * S::LANES))
    {
        let (mut chosen, mut number) = ([simd.zero(); N], simd.zero());
        for entry in table.chunks_exact(len) {
            let (wanted, entry) = (simd.equal(number, indices), &entry[start..][..N * S::LANES]);
            for i in 0..N {
                chosen[i] = simd.or(
                    chosen[i],
                    simd.and(wanted, simd.load(&entry[i * S::LANES..])),
                );
            }
            number = simd.add(number, simd.splat(1));
        }
        for i in 0..N {
            simd.store(&mut part[i * S::LANES..], chosen[i]);
        }
    }
}
