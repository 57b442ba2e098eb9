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

use super::verdict::Evidence;
use crate::limbs::add::{add_mod, sub_mod};
use crate::limbs::buffer::Buffer;
use crate::modular::{Reduction, Ring, public};
use crate::num::{BigInt, BigUint};

/// The number of modular powers that one test counts as, in deciding whether to start threads.
pub(super) const COST_IN_POWERS: usize = 4;

/// Tests `n`, which is odd and above 3. Returns what shows `n` to be composite, or `None` if it
/// passes.
pub(super) fn evidence(n: &BigUint, reduction: Reduction) -> Option<Evidence> {
    let q = match selfridge(n) {
        Selfridge::Q(q) => q.rem_euclid(&n.clone().into()).expect("n is positive"),
        Selfridge::Factor(factor) => return Some(Evidence::Factor(factor)),
    };
    // Modulo a prime that divides Q, every U and V after the first is 1, so the test would fail.
    let Some(q_inverse) = q.mod_inverse(n) else {
        return Some(Evidence::Lucas);
    };

    let ring = public::scalar(n, reduction);
    if passes(n, &Sequence::new(&*ring, n, &q_inverse)) {
        None
    } else {
        Some(Evidence::Lucas)
    }
}

/// The outcome of the search for Selfridge's parameters.
enum Selfridge {
    /// The parameter Q.
    Q(BigInt),
    /// A proper factor of n that turned up on the way.
    Factor(BigUint),
}

fn selfridge(n: &BigUint) -> Selfridge {
    // Modulo a perfect square no Jacobi symbol is −1, and the search would never end.
    let root = n.sqrt();
    if &root * &root == *n {
        return Selfridge::Factor(root);
    }

    let mut d = BigInt::from(5);
    loop {
        match d.jacobi(n) {
            Some(-1) => return Selfridge::Q((-d + 1) / 4),
            Some(0) if d.magnitude() < n => return Selfridge::Factor(d.magnitude().gcd(n)),
            _ => {}
        }
        d = if d.is_negative() { -d + 2 } else { -d - 2 };
    }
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
    fn new(ring: &'a dyn Ring, n: &'a BigUint, q_inverse: &BigUint) -> Self {
        let n = n.limbs();
        let w0 = ring.enter(&[&[2]]);
        let mut w1 = ring.enter(&[q_inverse.limbs()]);
        sub_mod(&mut w1, &w0, n);
        Self { ring, n, w0, w1 }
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
