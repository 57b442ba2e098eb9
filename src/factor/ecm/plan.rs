//! What all curves with the same bounds have in common, worked out once.

use super::chain::Chain;
use crate::prime::primes_in;

/// The strides to choose from. Each is twice an odd number, and has few residues that are prime to it.
const STRIDES: [u32; 7] = [30, 90, 150, 210, 630, 1050, 2310];

pub(crate) struct Plan {
    /// The first stage multiplies by every prime power up to its bound: by 2 so often, then along each chain.
    pub(super) doublings: u32,
    pub(super) chains: Vec<Chain>,
    /// The second stage writes each of its primes as a multiple of this, plus or minus an offset.
    pub(super) stride: u32,
    pub(super) offsets: Vec<u32>,
    /// For each multiple from the first, a bit for each offset that makes a prime on either side.
    pub(super) pairs: Vec<[u64; 4]>,
}

impl Plan {
    /// For a `first` bound of 15 or more.
    pub(crate) fn new(first: u32, second: u32) -> Self {
        let powers = |p: u32| std::iter::repeat_n(Chain::to(p), first.ilog(p) as usize);
        // A stride costs 1.5 products for each unit of its length, and 10 each time that it is taken.
        let fits = |stride: &u32| stride / 2 <= first && stride.pow(2) / 10 <= second;
        let stride = STRIDES.into_iter().rfind(fits).unwrap_or(STRIDES[0]);
        let is_coprime = |offset: &u32| {
            [2, 3, 5, 7, 11]
                .iter()
                .all(|&p| !stride.is_multiple_of(p) || !offset.is_multiple_of(p))
        };
        let offsets: Vec<_> = (1..stride / 2).filter(is_coprime).collect();

        let mut bit_of = vec![0; stride as usize / 2];
        offsets
            .iter()
            .enumerate()
            .for_each(|(bit, &offset)| bit_of[offset as usize] = bit);
        let mut pairs = vec![[0; 4]; ((second + stride / 2) / stride) as usize];
        for p in primes_in(first + 1..second + 1) {
            let multiple = (p + stride / 2) / stride;
            let bit = bit_of[p.abs_diff(multiple * stride) as usize];
            pairs[multiple as usize - 1][bit / 64] |= 1 << (bit % 64);
        }
        let chains = primes_in(3..first + 1).flat_map(powers).collect();
        Self {
            doublings: first.ilog2(),
            chains,
            stride,
            offsets,
            pairs,
        }
    }

    /// The points that the second stage needs room for, so as to take `strides` at a time.
    pub(crate) fn room(&self, strides: usize) -> usize {
        self.offsets.len() + strides.min(self.pairs.len())
    }
}
