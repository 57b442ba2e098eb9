//! Modular exponentiation, written once over any [`Ring`].
//!
//! A ring multiplies modulo one number, or modulo several at once, each in a *slot* of its own. An
//! *element* is a slice of words that holds one residue for each slot, in the ring's own form.
//! Bases and results are elements.
//!
//! - [`secret`] uses a fixed window, and hides the exponents.
//! - [`of_two`] hides the exponents too, and is faster for the base 2.
//! - [`public_vartime`] uses a sliding window, and leaks the exponent.
//!
//! All three scan the exponent from its top bit down. A *window* is a run of exponent bits that is
//! handled by one product with an entry from a table of powers of the base. *Fixed* windows cut the
//! exponent into equal pieces, whatever its bits are. *Sliding* windows start and end at one bits,
//! which saves products and half of the table, but makes the order of operations reveal the bits.

use super::ring::Ring;
use crate::limbs::buffer::Buffer;
use crate::limbs::compare::bits_vartime;
use crate::limbs::shift::bit_field;

/// The number of words in a first-level data cache of 32 KiB.
const CACHE_WORDS: usize = 4096;

/// The exponent lengths, in bits, above which a sliding window one bit wider pays for its table.
const SLIDING_WINDOW_THRESHOLDS: [u64; 6] = [24, 48, 80, 240, 672, 1792];

/// Returns the width in bits of the fixed window, for elements of `len` words.
///
/// The width is usually five bits. Six would save a sixth of the products, but at the sizes of RSA
/// a table twice as large costs more than that to build and to scan. Four bits win only where they
/// bring the table into the first-level cache.
fn fixed_window_bits(len: usize) -> u32 {
    let table_fits_cache = |window_bits: u32| len << window_bits <= CACHE_WORDS;
    if !table_fits_cache(5) && table_fits_cache(4) {
        4
    } else {
        5
    }
}

/// Returns the elements base⁰, base¹, base², … end to end, for every value of a window.
fn power_table(ring: &dyn Ring, base: &[u64], window_bits: u32, scratch: &mut [u64]) -> Buffer {
    let len = base.len();
    let mut table = Buffer::zeroed(len << window_bits);
    table[..len].copy_from_slice(ring.one());
    table[len..2 * len].copy_from_slice(base);

    for i in 2..1 << window_bits {
        // An even power is the square of an earlier entry, which costs less than a product.
        let is_even = i & 1 == 0;
        let source = if is_even { i >> 1 } else { i - 1 };
        table.copy_within(source * len..(source + 1) * len, i * len);

        let entry = &mut table[i * len..][..len];
        if is_even {
            ring.square(entry, scratch);
        } else {
            ring.mul(entry, base, scratch);
        }
    }
    table
}

/// Reads the `width` bits from `position` up out of each slot's exponent, into `windows`.
#[inline]
fn read_windows(windows: &mut [u64], exponents: &[&[u64]], position: u64, width: u32) {
    for (window, exponent) in windows.iter_mut().zip(exponents) {
        *window = bit_field(exponent, position, width);
    }
}

/// Raises each slot of `base` to its own exponent of at most `bits` bits. Only `bits` leaks.
///
/// Every window, even one that is zero, takes the same squarings, a scan of the whole table and one
/// product.
pub(crate) fn secret(ring: &dyn Ring, base: &[u64], exponents: &[&[u64]], bits: u64) -> Buffer {
    let len = base.len();
    let scratch = &mut *ring.scratch();
    let window_bits = fixed_window_bits(len);
    let table = power_table(ring, base, window_bits, scratch);

    // `look_up` sets each slot of `entry` to the power that the given window of that slot's
    // exponent selects. Window 0 holds the lowest bits.
    let mut indices = Buffer::zeroed(exponents.len());
    let mut look_up = |entry: &mut [u64], window: u64| {
        let position = window * u64::from(window_bits);
        read_windows(&mut indices, exponents, position, window_bits);
        ring.select(entry, &table, &indices);
    };

    let top_window = bits.div_ceil(window_bits.into()).saturating_sub(1);
    let mut power = Buffer::zeroed(len);
    let mut entry = Buffer::zeroed(len);
    look_up(&mut power, top_window);
    for window in (0..top_window).rev() {
        for _ in 0..window_bits {
            ring.square(&mut power, scratch);
        }
        look_up(&mut entry, window);
        ring.mul(&mut power, &entry, scratch);
    }
    power
}

/// Raises 2 to each slot's own exponent of at most `bits` bits. Only `bits` leaks.
///
/// Multiplying by the base is a mere doubling, so each bit costs one squaring and one conditional
/// doubling, and there is no table.
pub(crate) fn of_two(ring: &dyn Ring, exponents: &[&[u64]], bits: u64) -> Buffer {
    let mut power = Buffer::copy_of(ring.one());
    let scratch = &mut *ring.scratch();
    let mut exponent_bits = Buffer::zeroed(exponents.len());
    for position in (0..bits).rev() {
        read_windows(&mut exponent_bits, exponents, position, 1);
        ring.square(&mut power, scratch);
        ring.double_where(&mut power, &exponent_bits);
    }
    power
}

/// Returns the greatest width in bits of a sliding window, for an exponent of `exponent_bits` bits.
fn sliding_window_bits(exponent_bits: u64) -> u32 {
    let thresholds_passed = SLIDING_WINDOW_THRESHOLDS
        .iter()
        .filter(|&&threshold| exponent_bits > threshold)
        .count();
    1 + thresholds_passed as u32
}

/// Returns the elements base¹, base³, base⁵, … end to end, for every odd value of a window.
fn odd_power_table(ring: &dyn Ring, base: &[u64], window_bits: u32, scratch: &mut [u64]) -> Buffer {
    let len = base.len();
    let mut table = Buffer::resized(base, len << (window_bits - 1));
    if window_bits == 1 {
        return table;
    }

    let mut square = Buffer::copy_of(base);
    ring.square(&mut square, scratch);
    for start in (len..table.len()).step_by(len) {
        table.copy_within(start - len..start, start);
        ring.mul(&mut table[start..][..len], &square, scratch);
    }
    table
}

/// A run of bits of a public exponent: either a single 0, or a run that starts and ends with a 1.
struct SlidingWindow {
    value: u64,
    width: u32,
}

impl SlidingWindow {
    /// Reads the longest window of up to `max_width` bits from the top of the `unread` low bits of
    /// `exponent`. `unread` must be positive.
    #[inline]
    fn read(exponent: &[u64], unread: u64, max_width: u32) -> Self {
        if bit_field(exponent, unread - 1, 1) == 0 {
            return Self { value: 0, width: 1 };
        }
        let width = unread.min(max_width.into()) as u32;
        let bits = bit_field(exponent, unread - u64::from(width), width);
        let zeros = bits.trailing_zeros();
        Self {
            value: bits >> zeros,
            width: width - zeros,
        }
    }
}

/// Raises every slot of `base` to one public exponent.
///
/// The time leaks the exponent, but nothing about the base or the moduli.
pub(crate) fn public_vartime(ring: &dyn Ring, base: &[u64], exponent: &[u64]) -> Buffer {
    let mut unread = bits_vartime(exponent);
    if unread == 0 {
        return Buffer::copy_of(ring.one());
    }

    let len = base.len();
    let scratch = &mut *ring.scratch();
    let max_width = sliding_window_bits(unread);
    let table = odd_power_table(ring, base, max_width, scratch);
    let odd_power = |value: u64| &table[(value >> 1) as usize * len..][..len];

    // The first window starts at the exponent's top bit, so it is not zero.
    let first = SlidingWindow::read(exponent, unread, max_width);
    unread -= u64::from(first.width);
    let mut power = Buffer::copy_of(odd_power(first.value));

    while unread > 0 {
        let window = SlidingWindow::read(exponent, unread, max_width);
        unread -= u64::from(window.width);
        for _ in 0..window.width {
            ring.square(&mut power, scratch);
        }
        if window.value != 0 {
            ring.mul(&mut power, odd_power(window.value), scratch);
        }
    }
    power
}
