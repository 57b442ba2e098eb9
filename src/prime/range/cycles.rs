//! Crosses off the multiples of medium primes, eight at a time.
//!
//! A *cycle* of a prime p is the p bytes from a multiple of 30p on. It holds eight multiples of p
//! that have bits, and they lie at the same places in every cycle. Which bit of its byte each one
//! has depends only on p modulo 30, so the loop is compiled once for each of the eight residues.
//!
//! A cycle is always crossed off whole, even where it reaches beyond the part of the sieve that is
//! being worked on. That saves a test for each multiple, and leaves one position to remember for
//! each prime. The sieve must therefore have a *margin* of p spare bytes on either side.

use std::ops::Range;

use super::start::Start;
use super::wheel::{NUMBERS_PER_BYTE, RESIDUES, bit_position};
use crate::parallel::pieces;

/// The primes of a range of sizes, which all work on one piece of the sieve while it is in a cache
/// of the CPU, before any goes on to the next piece.
struct Tier {
    max_prime: u32,
    /// The bytes in a piece. Each prime should have about one cycle or more in it.
    piece_len: usize,
}

/// The tiers for the first, second and third level of cache.
const TIERS: [Tier; 3] = [
    Tier {
        max_prime: 16 << 10,
        piece_len: 32 << 10,
    },
    Tier {
        max_prime: 384 << 10,
        piece_len: 256 << 10,
    },
    Tier {
        max_prime: MAX_CYCLE_PRIME,
        piece_len: 4 << 20,
    },
];

/// The greatest prime that may be crossed off by cycles.
pub(super) const MAX_CYCLE_PRIME: u32 = 4 << 20;

/// A prime, and how far its multiples have been crossed off.
struct SievingPrime {
    /// The prime divided by 30, rounded down.
    quotient: u32,
    /// The index of the first byte of its next cycle. The margin counts.
    position: u32,
}

/// The primes of one tier, in a list for each residue modulo 30.
type ByResidue = [Vec<SievingPrime>; 8];

/// The primes whose multiples are being crossed off in one sieve.
#[derive(Default)]
pub(super) struct Cycles {
    by_tier: [ByResidue; TIERS.len()],
}

impl Cycles {
    /// Adds the prime `p`, which is above 30 and at most the length of the `margin`. If the square
    /// of `p` is beyond the start, it must lie within the sieve.
    pub(super) fn add(&mut self, p: u32, start: Start, margin: usize) {
        debug_assert!(p > 30 && p as usize <= margin);
        let tier = TIERS.partition_point(|tier| tier.max_prime < p);
        let p = u64::from(p);
        let quotient = p / NUMBERS_PER_BYTE;

        // Smaller primes cross off the multiples below p². So begin with the cycle that holds p²,
        // or else with the one that holds the start.
        let position = match start.offset_of(quotient * NUMBERS_PER_BYTE * p) {
            Some(offset) => margin as u64 + offset / NUMBERS_PER_BYTE,
            None => margin as u64 - start.phase(p),
        };
        let residue = bit_position(p % NUMBERS_PER_BYTE) as usize;
        self.by_tier[tier][residue].push(SievingPrime {
            quotient: quotient as u32,
            position: position as u32,
        });
    }

    /// Crosses off the multiples in the part `sieve` of `bytes`, which also holds both margins.
    ///
    /// `prepare` is called with each piece of the second tier in turn, before the primes work on
    /// it.
    pub(super) fn cross_off(
        mut self,
        bytes: &mut [u8],
        sieve: Range<usize>,
        mut prepare: impl FnMut(&mut [u8]),
    ) {
        let [first, second, third] = &mut self.by_tier;
        for large_piece in pieces(sieve, TIERS[2].piece_len) {
            for medium_piece in pieces(large_piece.clone(), TIERS[1].piece_len) {
                prepare(&mut bytes[medium_piece.clone()]);
                for small_piece in pieces(medium_piece.clone(), TIERS[0].piece_len) {
                    cross_off_tier(first, bytes, small_piece.end);
                }
                cross_off_tier(second, bytes, medium_piece.end);
            }
            cross_off_tier(third, bytes, large_piece.end);
        }
    }
}

/// Crosses off every remaining cycle that begins before index `end` of `bytes`.
fn cross_off_tier(primes: &mut ByResidue, bytes: &mut [u8], end: usize) {
    cross_off_residue::<1>(&mut primes[0], bytes, end);
    cross_off_residue::<7>(&mut primes[1], bytes, end);
    cross_off_residue::<11>(&mut primes[2], bytes, end);
    cross_off_residue::<13>(&mut primes[3], bytes, end);
    cross_off_residue::<17>(&mut primes[4], bytes, end);
    cross_off_residue::<19>(&mut primes[5], bytes, end);
    cross_off_residue::<23>(&mut primes[6], bytes, end);
    cross_off_residue::<29>(&mut primes[7], bytes, end);
}

/// Does the work of [`cross_off_tier`] for the primes that are `RESIDUE` modulo 30.
#[inline(never)]
fn cross_off_residue<const RESIDUE: usize>(
    primes: &mut [SievingPrime],
    bytes: &mut [u8],
    end: usize,
) {
    for prime in primes {
        let quotient = prime.quotient as usize;
        let p = 30 * quotient + RESIDUE;

        let mut position = prime.position as usize;
        while position < end {
            let cycle = &mut bytes[position..][..p];
            for k in RESIDUES {
                // With p = 30q + r, the multiple kp has the offset 30kq + kr in its cycle.
                let k = usize::from(k);
                let bit = bit_position((k * RESIDUE) as u64) as usize;
                cycle[k * quotient + bit / 8] |= 1 << (bit % 8);
            }
            position += p;
        }
        prime.position = position as u32;
    }
}
