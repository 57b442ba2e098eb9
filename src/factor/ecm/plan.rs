//! The steps that all curves with the same bounds B1 and B2 have in common, worked out once.
//!
//! Stage 1 multiplies a point by every prime power up to B1. Stage 2 covers each prime between B1
//! and B2 by writing it as i·D ± j. The multiples i·D of the *stride* D are the *giant steps*, and
//! the offsets j, which lie below D/2, are the *baby steps*.

use super::chain::Chain;
use crate::prime::primes_in;

/// The strides to choose from. Each is twice an odd number, and has few residues coprime to it.
const STRIDES: [u32; 7] = [30, 90, 150, 210, 630, 1050, 2310];

/// The primes that divide any of the [`STRIDES`].
const STRIDE_PRIMES: [u32; 5] = [2, 3, 5, 7, 11];

/// A set of baby steps, with one bit for each by its index. The longest stride has 240 of them.
pub(super) type BabyStepSet = [u64; 4];

/// The steps of both stages for one pair of bounds.
pub(crate) struct Plan {
    /// How often stage 1 doubles the point.
    pub(super) doublings: u32,
    /// A chain for each odd prime up to B1, repeated as often as stage 1 multiplies by that prime.
    pub(super) chains: Vec<Chain>,
    /// The stride D.
    pub(super) stride: u32,
    /// The offsets j below D/2 that are coprime to D, in rising order. No other can give a prime.
    pub(super) baby_steps: Vec<u32>,
    /// For each giant step i from 1, the baby steps j for which i·D + j or i·D − j is a prime of
    /// stage 2.
    pub(super) pairings: Vec<BabyStepSet>,
}

impl Plan {
    /// Makes the plan for the bounds `b1`, which is at least 15, and `b2`.
    pub(crate) fn new(b1: u32, b2: u32) -> Self {
        let mut chains = Vec::new();
        for p in primes_in(3..b1 + 1) {
            let exponent = b1.ilog(p) as usize;
            chains.extend(std::iter::repeat_n(Chain::for_prime(p), exponent));
        }

        let stride = choose_stride(b1, b2);
        let baby_steps: Vec<_> = (1..stride / 2)
            .filter(|&offset| is_coprime(offset, stride))
            .collect();
        let pairings = pair_primes(b1, b2, stride, &baby_steps);

        Self {
            doublings: b1.ilog2(),
            chains,
            stride,
            baby_steps,
            pairings,
        }
    }
}

/// Returns the longest stride that pays for itself.
///
/// The baby steps cost 1.5 products for each unit of the stride, and each of the B2/D giant steps
/// costs 10. Half the stride must not exceed B1, or the first primes of stage 2 would lie nearer to
/// zero than to the first giant step.
fn choose_stride(b1: u32, b2: u32) -> u32 {
    STRIDES
        .into_iter()
        .rfind(|&stride| stride / 2 <= b1 && stride.pow(2) / 10 <= b2)
        .unwrap_or(STRIDES[0])
}

fn is_coprime(offset: u32, stride: u32) -> bool {
    let divides_both = |&p: &u32| stride.is_multiple_of(p) && offset.is_multiple_of(p);
    !STRIDE_PRIMES.iter().any(divides_both)
}

/// Assigns each prime above `b1` and up to `b2` to its nearest giant step, as [`Plan::pairings`]
/// records.
fn pair_primes(b1: u32, b2: u32, stride: u32, baby_steps: &[u32]) -> Vec<BabyStepSet> {
    let mut index_of_offset = vec![0; stride as usize / 2];
    for (index, &offset) in baby_steps.iter().enumerate() {
        index_of_offset[offset as usize] = index;
    }

    let nearest_giant_step = |x: u32| (x + stride / 2) / stride;
    let mut pairings = vec![BabyStepSet::default(); nearest_giant_step(b2) as usize];
    for p in primes_in(b1 + 1..b2 + 1) {
        let giant_step = nearest_giant_step(p);
        let offset = p.abs_diff(giant_step * stride);
        let index = index_of_offset[offset as usize];
        pairings[giant_step as usize - 1][index / 64] |= 1 << (index % 64);
    }
    pairings
}
