//! Crosses off the multiples of the smallest primes, by copying ready-made patterns of bits.
//!
//! The bits of the multiples of p repeat every p bytes. Such primes cross off several bits in every
//! cache line, so it is faster to merge their patterns on the vector unit than to set each bit.

use std::sync::LazyLock;

use super::start::Start;
use super::wheel::{NUMBERS_PER_BYTE, RESIDUES, WHEEL_PRIMES, bit_position};
use crate::kernel::with_widest_vectors;
use crate::prime::word::small_primes::PRIMES;

/// The primes up to this bound have patterns.
pub(super) const MAX_PATTERN_PRIME: u32 = 256;

/// Several primes share one pattern, as long as their product is at most this.
const MAX_PERIOD: usize = 6000;

/// The bytes that are merged in registers at a time.
pub(super) const CHUNK_LEN: usize = 256;

static PATTERNS: LazyLock<Vec<Pattern>> = LazyLock::new(make_patterns);

/// The multiples of a few primes, as a sieve that starts at zero would cross them off.
struct Pattern {
    /// The number of bytes after which the pattern repeats. It is at least [`CHUNK_LEN`].
    period: usize,
    /// One period and one more chunk, so that a chunk can be read at any phase.
    bytes: Vec<u8>,
}

impl Pattern {
    fn new(primes: &[u32]) -> Self {
        let product = primes.iter().product::<u32>() as usize;
        let period = CHUNK_LEN.next_multiple_of(product);
        let mut bytes = vec![0; period + CHUNK_LEN];

        for &p in primes {
            for residue in RESIDUES {
                let position = bit_position(u64::from(p) * u64::from(residue)) as usize;
                for byte in bytes[position / 8..].iter_mut().step_by(p as usize) {
                    *byte |= 1 << (position % 8);
                }
            }
        }
        Self { period, bytes }
    }
}

/// Returns the primes that have patterns, in rising order.
fn pattern_primes() -> &'static [u32] {
    let first = PRIMES.partition_point(|p| WHEEL_PRIMES.contains(p));
    let end = PRIMES.partition_point(|&p| p <= MAX_PATTERN_PRIME);
    &PRIMES[first..end]
}

fn make_patterns() -> Vec<Pattern> {
    let mut patterns = Vec::new();
    let mut primes = pattern_primes();

    // The greatest prime that is left shares its pattern with as many of the least as fit.
    while let Some((&greatest, rest)) = primes.split_last() {
        let mut group = vec![greatest];
        let mut product = greatest as usize;
        primes = rest;
        while let Some((&least, rest)) = primes.split_first()
            && product * least as usize <= MAX_PERIOD
        {
            group.push(least);
            product *= least as usize;
            primes = rest;
        }
        patterns.push(Pattern::new(&group));
    }
    patterns
}

/// The position in each pattern that a sieve has reached.
pub(super) struct Patterns {
    phases: Vec<usize>,
}

impl Patterns {
    pub(super) fn new(start: Start) -> Self {
        let phase_of = |pattern: &Pattern| start.phase(pattern.period as u64) as usize;
        Self {
            phases: PATTERNS.iter().map(phase_of).collect(),
        }
    }

    /// Crosses off the multiples in `bytes`, which are the next whole chunks of the sieve. The
    /// primes themselves are crossed off too, until [`restore_primes`] is called.
    pub(super) fn cross_off(&mut self, bytes: &mut [u8]) {
        let patterns = &PATTERNS[..];
        let (chunks, rest) = bytes.as_chunks_mut::<CHUNK_LEN>();
        debug_assert!(rest.is_empty());

        with_widest_vectors(
            #[inline(always)]
            || {
                for chunk in chunks {
                    let mut merged = *chunk;
                    for (pattern, phase) in patterns.iter().zip(&mut self.phases) {
                        let part = &pattern.bytes[*phase..*phase + CHUNK_LEN];
                        for i in 0..CHUNK_LEN {
                            merged[i] |= part[i];
                        }

                        // The subtraction wraps around to a huge value unless a period has ended.
                        let next = *phase + CHUNK_LEN;
                        *phase = next.min(next.wrapping_sub(pattern.period));
                    }
                    *chunk = merged;
                }
            },
        );
    }
}

/// Clears the bits of the primes that have patterns, where they lie within `bytes`.
pub(super) fn restore_primes(start: Start, bytes: &mut [u8]) {
    for &p in pattern_primes() {
        if let Some(offset) = start.offset_of(p.into())
            && let Some(byte) = bytes.get_mut((offset / NUMBERS_PER_BYTE) as usize)
        {
            *byte &= !(1 << (bit_position(offset) % 8));
        }
    }
}
