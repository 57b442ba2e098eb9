//! Sieves one polynomial for the values that many primes of the factor base divide.
//!
//! The interval has one byte for each value. Each prime adds its logarithm to the byte of every
//! value that it divides. Where the sum comes near the logarithm of the value itself, the position
//! is a *candidate*, and goes to the [`CandidateChecker`].
//!
//! A new polynomial costs so little that the interval is kept short. That makes the values smaller,
//! and the interval fits a cache, so the larger primes need no bucket sieve.

use std::ops::Range;

use super::candidates::CandidateChecker;
use super::estimate::SizeEstimator;
use super::factor_base::{FactorBase, to_float};
use super::family::Family;
use super::parameters::Parameters;
use super::store::Relation;
use crate::kernel::sieve::{self, PRIMES_PER_ROW, Roots, Row};
use crate::kernel::with_widest_vectors;

/// The bytes that fit the first-level cache. A longer interval is cut into blocks of this length.
const BLOCK_LEN: usize = 1 << 15;

/// Primes below this hit a block often enough to be sieved one block at a time.
const BLOCKWISE_PRIME_BOUND: usize = BLOCK_LEN / 4;

/// The bytes in a cache line. The interval starts at a line, and is scanned a line at a time.
const LINE_LEN: usize = 64;

/// The bit that marks a candidate. Bytes start at such a value that reaching the threshold sets it.
const MARK: u8 = 0x80;

/// The least threshold, in bits, however small the values are.
const MIN_THRESHOLD: f64 = 8.0;

/// Neighbouring rows of the factor base whose primes have about the same logarithm.
struct Band {
    rows: Range<usize>,
    /// The base-2 logarithm, rounded.
    log: u8,
}

/// One thread's sieve.
pub(super) struct Siever<'a> {
    base: &'a FactorBase,
    /// The primes that are sieved one block at a time.
    blockwise_bands: Vec<Band>,
    /// The primes that are sieved over the whole interval at once.
    whole_bands: Vec<Band>,
    /// The roots of the rows before `whole_bands`, counted from the start of the current block.
    block_roots: Vec<Roots>,
    /// The value of every byte before sieving.
    initial_byte: u8,
    /// The interval, with some spare bytes so that it can be aligned.
    bytes: Vec<u8>,
    /// Where in `bytes` the interval lies.
    interval: Range<usize>,
    /// The positions of the current polynomial's candidates.
    candidates: Vec<u32>,
    checker: CandidateChecker<'a>,
}

impl<'a> Siever<'a> {
    pub(super) fn new(base: &'a FactorBase, parameters: &Parameters) -> Self {
        let blockwise_end = if parameters.interval_len > BLOCK_LEN {
            base.rows_starting_below(BLOCKWISE_PRIME_BOUND)
        } else {
            parameters.skipped_rows
        };

        let bytes = vec![0; parameters.interval_len + LINE_LEN];
        let start = bytes.as_ptr().align_offset(LINE_LEN).min(LINE_LEN);

        Self {
            base,
            blockwise_bands: bands(base, parameters.skipped_rows..blockwise_end),
            whole_bands: bands(base, blockwise_end..base.rows.len()),
            block_roots: vec![Roots::default(); blockwise_end],
            initial_byte: MARK - threshold(base, parameters),
            bytes,
            interval: start..start + parameters.interval_len,
            candidates: Vec::new(),
            checker: CandidateChecker::new(base, parameters),
        }
    }

    /// Sieves the current polynomial of `family`, and appends its relations to `relations`.
    pub(super) fn sieve(&mut self, family: &mut Family, relations: &mut Vec<Relation>) {
        self.add_logarithms(&mut family.roots);
        let interval = &self.bytes[self.interval.clone()];
        find_marked(interval, &mut self.candidates);

        let estimator = SizeEstimator::new(family, self.base);
        let checker = &mut self.checker;
        for &position in &self.candidates {
            let sieved_bits = interval[position as usize] - self.initial_byte;
            if checker.is_promising(position, sieved_bits, &estimator, family)
                && let Some(relation) = checker.relation_at(position, family)
            {
                relations.push(relation);
            }
        }
    }

    /// Resets the interval, and adds the logarithm of each sieving prime wherever it divides the
    /// value. `roots` comes back unchanged.
    fn add_logarithms(&mut self, roots: &mut [Roots]) {
        let interval = &mut self.bytes[self.interval.clone()];

        // `add_logs::<true>` moves the roots on to the next block, so it is given a copy of them.
        let blockwise_end = self.block_roots.len();
        self.block_roots.copy_from_slice(&roots[..blockwise_end]);
        for block in interval.chunks_mut(BLOCK_LEN) {
            block.fill(self.initial_byte);
            for band in &self.blockwise_bands {
                let primes = &self.base.rows[band.rows.clone()];
                let roots = &mut self.block_roots[band.rows.clone()];
                sieve::add_logs::<true>(block, primes, roots, band.log);
            }
        }

        for band in &self.whole_bands {
            let primes = &self.base.rows[band.rows.clone()];
            let roots = &mut roots[band.rows.clone()];
            sieve::add_logs::<false>(interval, primes, roots, band.log);
        }
    }
}

/// Returns the sum of logarithms at which a position becomes a candidate: the bits of the greatest
/// value, less those that a cofactor and the skipped primes could make up.
fn threshold(base: &FactorBase, parameters: &Parameters) -> u8 {
    // With the best leading coefficient, the values reach M·√(kn/8).
    let greatest_value = parameters.half_interval() as f64 * (to_float(&base.kn) / 8.0).sqrt();
    let max_cofactor = parameters.max_cofactor(base.greatest_prime());
    let bits = (greatest_value / max_cofactor).log2() - parameters.skipped_bits;
    bits.clamp(MIN_THRESHOLD, MARK.into()) as u8
}

/// Divides `rows` of the factor base into bands, by the logarithm of each row's middle prime.
fn bands(base: &FactorBase, rows: Range<usize>) -> Vec<Band> {
    let mut bands: Vec<Band> = Vec::new();
    for row in rows {
        let Row(primes) = &base.rows[row];
        let log = f64::from(primes[PRIMES_PER_ROW / 2]).log2().round() as u8;
        match bands.last_mut() {
            Some(band) if band.log == log => band.rows.end = row + 1,
            _ => bands.push(Band {
                rows: row..row + 1,
                log,
            }),
        }
    }
    bands
}

/// Sets `positions` to the positions of the bytes of `interval` that have the [`MARK`].
fn find_marked(interval: &[u8], positions: &mut Vec<u32>) {
    positions.clear();
    with_widest_vectors(
        #[inline(always)]
        || {
            let (lines, _) = interval.as_chunks::<LINE_LEN>();
            for (line_index, line) in lines.iter().enumerate() {
                // Nearly every line has no mark, which a few vector instructions can show.
                if marks_by_word(line).fold(0, |any, word| any | word) == 0 {
                    continue;
                }

                // Pack the line's marks into one word: byte j of word w goes to bit 8j + w.
                let mut marks = 0;
                for (w, word) in marks_by_word(line).enumerate() {
                    marks |= word >> (7 - w);
                }
                while marks != 0 {
                    let j = marks.trailing_zeros() / 8;
                    let w = marks.trailing_zeros() % 8;
                    positions.push((line_index * LINE_LEN) as u32 + 8 * w + j);
                    // Clear the lowest set bit.
                    marks &= marks - 1;
                }
            }
        },
    );
}

/// Reads `line` as eight words, and keeps only the [`MARK`] of each byte.
#[inline(always)]
fn marks_by_word(line: &[u8; LINE_LEN]) -> impl Iterator<Item = u64> {
    const MARKS: u64 = u64::from_le_bytes([MARK; 8]);
    let (words, _) = line.as_chunks::<8>();
    words.iter().map(|&word| u64::from_le_bytes(word) & MARKS)
}
