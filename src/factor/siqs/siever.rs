//! From one polynomial to its relations.
//!
//! Each prime adds its logarithm to a byte for every value that it divides. Where the sum comes near the logarithm
//! of the value, the primes that were skipped are counted in. Only what is still near is divided.
//!
//! A new polynomial costs so little that the interval is short: values are smaller for it, and it fits a cache. So
//! there are no buckets. The primes of a value are found again by comparing its place with every root.

use std::ops::Range;

use super::estimate::Outline;
use super::factor_base::{Base, as_float};
use super::family::Family;
use super::parameters::Sizes;
use super::store::Relation;
use crate::factor::{trial, words};
use crate::kernel::sieve::{self, Roots, WIDTH};
use crate::kernel::widest;
use crate::limbs::word::inverse;
use crate::num::{BigInt, BigUint};
use crate::prime::word::montgomery::Montgomery64;

/// Bytes that fit the first-level cache. Primes that strike often do so a block at a time.
const BLOCK: usize = 1 << 15;
/// Bits that rounded logarithms and uncounted powers may hide. The bound on two large primes is loose enough as it is.
const ROUNDING: f32 = 3.0;
/// Bytes start so that the top bit says that they have reached the threshold.
const MARK: u8 = 0x80;

/// Neighbouring rows whose primes have about the same logarithm.
struct Run {
    rows: Range<usize>,
    log: u8,
}

pub(super) struct Siever<'a> {
    base: &'a Base,
    sizes: Sizes,
    /// Those that strike a block at a time, and those that strike the whole interval.
    runs: [Vec<Run>; 2],
    /// Rows with a prime that can strike twice.
    short_rows: usize,
    skipped_logs: Vec<f32>,
    /// The bounds on a large prime, and on what may be left of a value.
    large: u64,
    leftover: u64,
    /// The bits by which the logarithm of a value may exceed those of its primes in the base.
    allowance: f32,
    /// Those bits where they are too many for one large prime and too few for two.
    barren: Range<f32>,
    start: u8,
    bytes: Vec<u8>,
    carried: Vec<Roots>,
    places: Vec<u32>,
    striking: Vec<u32>,
}

fn runs(base: &Base, rows: Range<usize>) -> Vec<Run> {
    let log = |row: &usize| f64::from(base.rows[*row].0[WIDTH / 2]).log2().round() as u8;
    let rows: Vec<_> = rows.collect();
    let run = |rows: &[usize]| Run {
        rows: rows[0]..rows[0] + rows.len(),
        log: log(&rows[0]),
    };
    rows.chunk_by(|a, b| log(a) == log(b)).map(run).collect()
}

impl<'a> Siever<'a> {
    pub(super) fn new(base: &'a Base, sizes: Sizes) -> Self {
        let rows_below =
            |bound: usize| base.rows.partition_point(|row| (row.0[0] as usize) < bound);
        let blocked = if sizes.interval > BLOCK {
            rows_below(BLOCK / 4)
        } else {
            sizes.skipped_rows
        };
        let large = base.greatest() * sizes.large;
        let (leftover, kn) = ((large as f64).powf(sizes.double), as_float(&base.kn));
        let greatest_value = (sizes.interval / 2) as f64 * (kn / 8.0).sqrt();
        let threshold = (greatest_value / leftover).log2() - sizes.skipped_bits;
        Self {
            base,
            sizes,
            runs: [
                runs(base, sizes.skipped_rows..blocked),
                runs(base, blocked..base.rows.len()),
            ],
            short_rows: rows_below(sizes.interval),
            skipped_logs: base.primes[..sizes.skipped_rows * WIDTH]
                .iter()
                .map(|&p| (p as f32).log2())
                .collect(),
            large,
            leftover: leftover as u64,
            allowance: leftover.log2() as f32 + if sizes.double > 1.0 { 0.0 } else { ROUNDING },
            barren: (large as f32).log2() + ROUNDING..2.0 * (base.greatest() as f32).log2(),
            start: MARK - threshold.clamp(8.0, MARK.into()) as u8,
            bytes: vec![0; sizes.interval + 64],
            carried: vec![Roots::default(); blocked],
            places: Vec::new(),
            striking: Vec::new(),
        }
    }

    /// Adds the relations of the family's present polynomial.
    pub(super) fn sieve(&mut self, family: &mut Family, relations: &mut Vec<Relation>) {
        let mut bytes = std::mem::take(&mut self.bytes);
        let aligned = bytes.as_ptr().align_offset(64).min(64);
        let interval = &mut bytes[aligned..][..self.sizes.interval];
        self.strike(interval, &mut family.roots);
        marked(interval, &mut self.places);

        let outline = Outline::of(family, self.base);
        for i in 0..self.places.len() {
            let place = self.places[i];
            if self.is_promising(
                place,
                interval[place as usize] - self.start,
                &outline,
                family,
            ) {
                relations.extend(self.relation(place, family));
            }
        }
        self.bytes = bytes;
    }

    fn strike(&mut self, interval: &mut [u8], roots: &mut [Roots]) {
        let (primes, blocked) = (&self.base.rows, self.carried.len());
        self.carried.copy_from_slice(&roots[..blocked]);
        for block in interval.chunks_mut(BLOCK) {
            block.fill(self.start);
            for Run { rows, log } in &self.runs[0] {
                sieve::strike::<true>(
                    block,
                    &primes[rows.clone()],
                    &mut self.carried[rows.clone()],
                    *log,
                );
            }
        }
        for Run { rows, log } in &self.runs[1] {
            sieve::strike::<false>(
                interval,
                &primes[rows.clone()],
                &mut roots[rows.clone()],
                *log,
            );
        }
    }

    fn x(&self, place: u32) -> i64 {
        i64::from(place) - (self.sizes.interval / 2) as i64
    }

    /// Whether the `sieved` bits, the twos and the skipped primes make up enough of the value at `place`.
    fn is_promising(&mut self, place: u32, sieved: u8, outline: &Outline, family: &Family) -> bool {
        self.striking.clear();
        sieve::striking(
            place,
            &self.base.divisors[..self.sizes.skipped_rows],
            &family.roots,
            &mut self.striking,
        );
        let skipped: f32 = self
            .striking
            .iter()
            .map(|&i| self.skipped_logs[i as usize])
            .sum();
        let left = outline.odd_bits(self.x(place)) - f32::from(sieved) - skipped;
        left <= self.allowance && !self.barren.contains(&left)
    }

    fn relation(&mut self, place: u32, family: &Family) -> Option<Relation> {
        let y = (BigInt::from(&family.a << 1) * self.x(place) + &family.b).into_magnitude();
        let square = y.pow(2);
        let value = square.abs_diff(&self.base.kn) / &family.a;
        let twos = value.trailing_zeros()?;
        let mut limbs = (value >> twos).limbs().to_vec();

        let (short, long) = family.roots.split_at(self.short_rows);
        self.striking.clear();
        sieve::striking(place, &self.base.divisors, short, &mut self.striking);
        sieve::rooted_at(
            place,
            long,
            (self.short_rows * WIDTH) as u32,
            &mut self.striking,
        );
        let own = family.indices.iter().map(|&i| i as u32);
        self.striking.extend(own.clone());
        let mut factors = Vec::with_capacity(48);
        for &i in &self.striking {
            let p = self.base.primes[i as usize].into();
            (0..trial::divide_out(&mut limbs, p, inverse(p))).for_each(|_| factors.push(i));
        }
        let large = self.large_primes(u64::try_from(&BigUint::from_limbs(limbs)).ok()?)?;
        factors.extend(own);
        Some(Relation {
            y,
            is_negative: square < self.base.kn,
            twos: twos as u16,
            factors,
            large,
        })
    }

    /// What is left of a value as two numbers within the bound, of which either may be 1.
    fn large_primes(&self, left: u64) -> Option<[u32; 2]> {
        if left <= self.large {
            return Some([1, left as u32]);
        }
        // It has no prime of the base, so below the square of the greatest it is a prime itself.
        if left > self.leftover
            || left < self.base.greatest().pow(2)
            || Montgomery64::new(left).passes_fermat()
        {
            return None;
        }
        let divisor = words::divisor_of_large_primes(left);
        (divisor.max(left / divisor) <= self.large)
            .then(|| [divisor as u32, (left / divisor) as u32])
    }
}

/// Lists the places whose bytes have the mark.
fn marked(interval: &[u8], places: &mut Vec<u32>) {
    const MARKS: u64 = u64::from_le_bytes([MARK; 8]);
    places.clear();
    widest(
        #[inline(always)]
        || {
            for (i, line) in interval.as_chunks::<64>().0.iter().enumerate() {
                let words = || {
                    line.as_chunks::<8>()
                        .0
                        .iter()
                        .map(|&bytes| u64::from_le_bytes(bytes) & MARKS)
                };
                if words().fold(0, |any, word| any | word) != 0 {
                    // The marks of word w go to bit w of each byte.
                    let mut marks = words()
                        .enumerate()
                        .fold(0, |marks, (w, word)| marks | word >> (7 - w));
                    while marks != 0 {
                        places.push(
                            64 * i as u32
                                + marks.trailing_zeros() % 8 * 8
                                + marks.trailing_zeros() / 8,
                        );
                        marks &= marks - 1;
                    }
                }
            }
        },
    );
}
