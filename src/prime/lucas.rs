//! The strong Lucas probable-prime test, with Selfridge's parameters.
//!
//! The parameters are P = 1 and Q = (1 − D)/4, for the first D of 5, −7, 9, −11, … whose Jacobi
//! symbol (D/n) is −1. Let U and V be the Lucas sequences of P and Q, and write n + 1 = d·2ˢ with d
//! odd. A prime n divides U(d), or one of V(d), V(2d), … V(2ˢ⁻¹d).
//!
//! The code computes neither U nor V, but W(k) = V(2k)/Qᵏ. That is the V sequence of the parameters
//! 1/Q − 2 and 1, so it takes two products for each bit and no powers of Q. With d = 2m + 1:
//!
//! - D·U(d) = Qᵐ⁺¹·(W(m+1) − W(m)),
//! - V(d) = Qᵐ⁺¹·(W(m+1) + W(m)),
//! - V(2ʳd) is a unit times W(2ʳ⁻¹d).

use super::execution::{Execution, Work};
use super::lanes;
use super::verdict::Evidence;
use crate::limbs::add::{add_mod, sub_mod};
use crate::limbs::buffer::Buffer;
use crate::limbs::divide::WordDivisor;
use crate::modular::{Ring, public};
use crate::num::{BigUint, jacobi_u64};

/// The |D| at which the search for D asks whether n is a square. Few other numbers get so far.
const SQUARE_CHECK_AT: u64 = 21;

/// Tests each of `numbers`, which are odd and above 3. Returns what shows each to be composite, or
/// `None` for a number that passes.
pub(super) fn evidence(numbers: &[&BigUint], execution: Execution) -> Vec<Option<Evidence>> {
    let mut found = Vec::with_capacity(numbers.len());
    let mut undecided = Vec::new();
    let mut first_terms = Vec::new();
    for &n in numbers {
        match first_term(n) {
            Ok(term) => {
                undecided.push(n);
                first_terms.push(term);
                found.push(None);
            }
            Err(evidence) => found.push(Some(evidence)),
        }
    }

    let limbs: Vec<_> = undecided.iter().map(|n| n.limbs()).collect();
    let first_terms: Vec<_> = first_terms.iter().map(BigUint::limbs).collect();
    let passed = execution.run(&limbs, Work::Lucas, &|job| {
        let range = job.range.clone();
        if job.is_in_lanes {
            return lanes::pass_lucas(&limbs[range.clone()], &first_terms[range]);
        }
        let n = undecided[range.start];
        let ring = public::scalar(n, execution.reduction);
        vec![passes(
            n,
            &Sequence::new(&*ring, n, first_terms[range.start]),
        )]
    });

    let open = found.iter_mut().filter(|evidence| evidence.is_none());
    for (evidence, passed) in open.zip(passed) {
        if !passed {
            *evidence = Some(Evidence::Lucas);
        }
    }
    found
}

/// Returns W(1) = 1/Q − 2 modulo `n`, or what shows `n` to be composite on the way.
fn first_term(n: &BigUint) -> Result<BigUint, Evidence> {
    let d = selfridge(n).map_err(Evidence::Factor)?;
    let q = (1 - d) / 4;

    // Modulo a prime that divides Q, every U and V after the first is 1, so the test would fail.
    let inverse = inverse_of_small(q.unsigned_abs(), n).ok_or(Evidence::Lucas)?;
    let inverse = if q < 0 { n - inverse } else { inverse };
    if inverse.is_one() {
        return Ok(n - 1);
    }
    Ok(inverse - 2)
}

/// Returns Selfridge's D for `n`, or a proper factor of `n` that turned up in the search.
fn selfridge(n: &BigUint) -> Result<i64, BigUint> {
    for magnitude in (5..).step_by(2) {
        // Every D is 1 modulo 4, so by reciprocity (D/n) is (n/|D|).
        let residue = WordDivisor::new(magnitude).remainder(n.limbs());
        let symbol = jacobi_u64(residue, magnitude);
        if symbol == -1 {
            let d = magnitude as i64;
            return Ok(if magnitude % 4 == 1 { d } else { -d });
        }
        if symbol == 0 && BigUint::from(magnitude) < *n {
            return Err(n.exact_sqrt().unwrap_or_else(|| n.gcd(&magnitude.into())));
        }

        // Modulo a perfect square no Jacobi symbol is −1, and the search would never end.
        if magnitude == SQUARE_CHECK_AT
            && let Some(root) = n.exact_sqrt()
        {
            return Err(root);
        }
    }
    unreachable!("the search ends for every number that is not a square")
}

/// Returns the inverse of the small positive number `q` modulo `n`, if it has one.
fn inverse_of_small(q: u64, n: &BigUint) -> Option<BigUint> {
    // The inverse is (k·n + 1)/q, for the k that makes the division exact.
    let residue = WordDivisor::new(q).remainder(n.limbs());
    let k = (0..q).find(|k| (k * residue + 1).is_multiple_of(q))?;
    Some((n * k + 1) / q)
}

/// Returns whether `n` divides U(d), or one of V(d), V(2d), … V(2ˢ⁻¹d).
fn passes(n: &BigUint, sequence: &Sequence) -> bool {
    let s = (n + 1).trailing_zeros().expect("n + 1 is positive");
    let m = (n + 1) >> (s + 1);
    let scratch = &mut *sequence.ring.scratch();

    // Hold W(k) and W(k+1), where k is the leading bits of m, and append one bit at a time.
    let mut w = sequence.w0.clone();
    let mut w_next = sequence.w1.clone();
    for position in (0..m.bits()).rev() {
        if m.bit(position) {
            sequence.add_neighbour(&mut w, &w_next, scratch);
            sequence.double(&mut w_next, scratch);
        } else {
            sequence.add_neighbour(&mut w_next, &w, scratch);
            sequence.double(&mut w, scratch);
        }
    }

    // U(d) and V(d) are zero when W(m+1) − W(m) and W(m+1) + W(m) are.
    let mut sum = w.clone();
    add_mod(&mut sum, &w_next, n.limbs());
    if *w == *w_next || is_zero(&sum) {
        return true;
    }

    // V(2ʳd) is zero when W(2ʳ⁻¹d) is. The first of those is W(d) = W(m + (m+1)).
    for r in 1..s {
        if r == 1 {
            sequence.add_neighbour(&mut w, &w_next, scratch);
        } else {
            sequence.double(&mut w, scratch);
        }
        if is_zero(&w) {
            return true;
        }
    }
    false
}

fn is_zero(limbs: &[u64]) -> bool {
    limbs.iter().all(|&limb| limb == 0)
}

/// The sequence W modulo n. Its terms follow from W(j + k) = W(j)·W(k) − W(j − k).
struct Sequence<'a> {
    /// A scalar ring, whose elements are fully reduced and so can be added and compared.
    ring: &'a dyn Ring,
    n: &'a [u64],
    /// W(0) = 2.
    w0: Buffer,
    /// W(1) = 1/Q − 2.
    w1: Buffer,
}

impl<'a> Sequence<'a> {
    fn new(ring: &'a dyn Ring, n: &'a BigUint, first_term: &[u64]) -> Self {
        Self {
            ring,
            n: n.limbs(),
            w0: ring.enter(&[&[2]]),
            w1: ring.enter(&[first_term]),
        }
    }

    /// Replaces W(k) with W(2k).
    #[inline]
    fn double(&self, term: &mut Buffer, scratch: &mut [u64]) {
        self.ring.square(term, scratch);
        sub_mod(term, &self.w0, self.n);
    }

    /// Replaces `term` with W(2k+1), where `term` and `neighbour` are W(k) and W(k+1) in either
    /// order.
    #[inline]
    fn add_neighbour(&self, term: &mut Buffer, neighbour: &Buffer, scratch: &mut [u64]) {
        self.ring.mul(term, neighbour, scratch);
        sub_mod(term, &self.w1, self.n);
    }
}
