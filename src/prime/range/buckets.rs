//! Sets bits at scattered places of a sieve that is too large for the CPU's cache.
//!
//! Setting each bit at once would fetch a line from memory for every bit. Instead the sieve is cut
//! into *regions* that fit the cache, and the positions wait in a *bucket* for their region. Once a
//! bucket is full, its region is fetched in one sweep, and each line gets several bits.

use std::hint::black_box;

use crate::kernel::prefetch;
use crate::sys::pages;

/// The bytes in a region.
const REGION_LEN: usize = 256 << 10;

/// The positions in a full bucket. They take a quarter of the memory that their region does.
const CAPACITY: usize = REGION_LEN / 16;

const CACHE_LINE_LEN: usize = 64;
const POSITIONS_PER_LINE: usize = CACHE_LINE_LEN / size_of::<u32>();

/// The distance from one bucket to the next. With a power of two, the ends of all the buckets would
/// compete for the same few places in the cache.
const STRIDE: usize = CAPACITY + POSITIONS_PER_LINE;

/// A sieve of up to this many bytes stays in the third-level cache, so its bits are set at once.
const MAX_LEN_WITHOUT_BUCKETS: usize = 4 << 20;

/// A sieve, and the bits that wait to be set in it. They are set no later than when this is
/// dropped.
pub(super) struct Buckets<'a> {
    sieve: &'a mut [u8],
    /// The buckets, [`STRIDE`] apart.
    positions: Vec<u32>,
    /// The number of positions in each bucket. It is empty for a sieve without buckets.
    counts: Vec<u32>,
}

impl<'a> Buckets<'a> {
    pub(super) fn new(sieve: &'a mut [u8]) -> Self {
        let bucket_count = if sieve.len() <= MAX_LEN_WITHOUT_BUCKETS {
            0
        } else {
            sieve.len().div_ceil(REGION_LEN)
        };
        Self {
            sieve,
            positions: pages::zeroed(bucket_count * STRIDE),
            counts: vec![0; bucket_count],
        }
    }

    /// Whether every bit of the sieve has been set already.
    pub(super) fn is_all_set(&self) -> bool {
        self.sieve.iter().all(|&byte| byte == u8::MAX)
    }

    /// Sets the bits at `positions`, now or later.
    #[inline(always)]
    pub(super) fn add(&mut self, positions: &[u32]) {
        if self.counts.is_empty() {
            return set_bits(self.sieve, positions);
        }

        let counts = &mut self.counts[..];
        let buckets = &mut self.positions[..];
        for &position in positions {
            let region = position as usize / (8 * REGION_LEN);
            let count = counts[region] as usize;
            let index = region * STRIDE + count;
            buckets[index] = position;
            prefetch(buckets, index + POSITIONS_PER_LINE);

            counts[region] += 1;
            if count + 1 == CAPACITY {
                empty_bucket(self.sieve, region, &buckets[region * STRIDE..][..CAPACITY]);
                counts[region] = 0;
            }
        }
    }
}

impl Drop for Buckets<'_> {
    fn drop(&mut self) {
        for (region, &count) in self.counts.iter().enumerate() {
            let bucket = &self.positions[region * STRIDE..][..count as usize];
            empty_bucket(self.sieve, region, bucket);
        }
    }
}

/// Sets the bits at the positions in `bucket`, which all lie in the given `region` of `sieve`.
#[inline(never)]
fn empty_bucket(sieve: &mut [u8], region: usize, bucket: &[u32]) {
    // Reading the region in order is several times as fast as fetching its lines at random. The CPU
    // would drop most of so long a burst of prefetches, so these are real reads.
    let bytes = &sieve[region * REGION_LEN..];
    let lines = bytes[..bytes.len().min(REGION_LEN)].chunks_exact(CACHE_LINE_LEN);
    black_box(lines.fold(0, |merged, line| merged | line[0]));

    set_bits(sieve, bucket);
}

#[inline(always)]
fn set_bits(sieve: &mut [u8], positions: &[u32]) {
    for &position in positions {
        sieve[position as usize / 8] |= 1 << (position % 8);
    }
}
