//! Powers, over any [`Ring`].

use super::ring::Ring;
use crate::limbs::buffer::Buffer;
use crate::limbs::compare::bits_vartime;
use crate::limbs::shift::field;

/// Bits to a window of a secret exponent, for elements of `len` words.
///
/// Six would save a sixth of the products, but twice the table costs more than that to build and to
/// scan at the sizes of RSA. Four win only where they bring the table into the first-level cache.
fn window_bits(len: usize) -> u32 {
    const CACHE_WORDS: usize = 4096;
    if len << 5 > CACHE_WORDS && len << 4 <= CACHE_WORDS {
        4
    } else {
        5
    }
}

/// Each way of `base` to its own exponent, of at most `bits` bits. Only `bits` leaks.
///
/// Every window takes the same squarings, a scan of the whole table and one product, even where it
/// is zero.
pub(crate) fn secret(ring: &dyn Ring, base: &[u64], exponents: &[&[u64]], bits: u64) -> Buffer {
    let (len, scratch) = (base.len(), &mut *ring.scratch());
    let width = window_bits(len);
    let mut table = Buffer::zeroed(len << width);
    table[..len].copy_from_slice(ring.one());
    table[len..2 * len].copy_from_slice(base);
    for i in 2..1 << width {
        // Half the entries are squares, which cost less.
        let source = if i & 1 == 0 { i >> 1 } else { i - 1 };
        table.copy_within(source * len..(source + 1) * len, i * len);
        let entry = &mut table[i * len..][..len];
        if i & 1 == 0 {
            ring.square(entry, scratch)
        } else {
            ring.mul(entry, base, scratch)
        }
    }

    let mut indices = Buffer::zeroed(exponents.len());
    let mut fetch = |entry: &mut [u64], window: u64| {
        for (index, exponent) in indices.iter_mut().zip(exponents) {
            *index = field(exponent, window * u64::from(width), width);
        }
        ring.select(entry, &table, &indices);
    };
    let top = bits.div_ceil(width.into()).saturating_sub(1);
    let (mut power, mut entry) = (Buffer::zeroed(len), Buffer::zeroed(len));
    fetch(&mut power, top);
    for window in (0..top).rev() {
        for _ in 0..width {
            ring.square(&mut power, scratch);
        }
        fetch(&mut entry, window);
        ring.mul(&mut power, &entry, scratch);
    }
    power
}

/// 2 to each way's exponent, of at most `bits` bits. Only `bits` leaks.
///
/// Multiplying by the base is a doubling, so there is no table and there are only squarings.
pub(crate) fn of_two(ring: &dyn Ring, exponents: &[&[u64]], bits: u64) -> Buffer {
    let (mut power, scratch) = (Buffer::copy_of(ring.one()), &mut *ring.scratch());
    let mut column = Buffer::zeroed(exponents.len());
    for position in (0..bits).rev() {
        for (bit, exponent) in column.iter_mut().zip(exponents) {
            *bit = field(exponent, position, 1);
        }
        ring.square(&mut power, scratch);
        ring.double_where(&mut power, &column);
    }
    power
}

/// Every way of `base` to one public exponent, by a sliding window. Leaks the exponent, and nothing
/// of the base or the moduli.
pub(crate) fn public_vartime(ring: &dyn Ring, base: &[u64], exponent: &[u64]) -> Buffer {
    let (len, scratch) = (base.len(), &mut *ring.scratch());
    let mut remaining = bits_vartime(exponent);
    // Each length is where a window one bit wider has paid for its table.
    let window = 1 + [24, 48, 80, 240, 672, 1792]
        .iter()
        .filter(|&&bits| remaining > bits)
        .count() as u64;

    let mut odd_powers = Buffer::resized(base, len << (window - 1));
    if window > 1 {
        let mut square = Buffer::copy_of(base);
        ring.square(&mut square, scratch);
        for start in (len..odd_powers.len()).step_by(len) {
            odd_powers.copy_within(start - len..start, start);
            ring.mul(&mut odd_powers[start..][..len], &square, scratch);
        }
    }

    let mut power: Option<Buffer> = None;
    while remaining > 0 {
        // A lone zero, or the longest run of bits that fits the window and ends in a one.
        let width = if field(exponent, remaining - 1, 1) == 0 {
            1
        } else {
            window.min(remaining) as u32
        };
        let bits = field(exponent, remaining - u64::from(width), width);
        let zeros = bits.trailing_zeros().min(width - 1);
        remaining -= u64::from(width - zeros);
        let entry = &odd_powers[(bits >> zeros >> 1) as usize * len..][..len];
        let Some(power) = &mut power else {
            power = Some(Buffer::copy_of(entry));
            continue;
        };
        for _ in zeros..width {
            ring.square(power, scratch);
        }
        if bits != 0 {
            ring.mul(power, entry, scratch);
        }
    }
    power.unwrap_or_else(|| Buffer::copy_of(ring.one()))
}
