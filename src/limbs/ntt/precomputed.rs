//! Numbers that are multiplied by many others, and so keep their transform. Variable time.
//!
//! A product takes two forward transforms and one inverse, so keeping one saves a third of the
//! work. Repeated division by one divisor uses both types here: one for the divisor's reciprocal,
//! and one for the divisor.

use super::plan::Plan;
use crate::kernel::ntt::Residues;
use crate::limbs::partial::{add_cyclic, sub_cyclic};

/// A number that is kept as its transform, for whole products.
pub(crate) struct TransformedFactor {
    plan: Plan,
    transform: Vec<Residues>,
    /// The length of the number in limbs.
    len: usize,
}

impl TransformedFactor {
    /// Transforms `a`, for products with numbers of up to `max_other_len` limbs.
    pub(crate) fn new(a: &[u64], max_other_len: usize) -> Self {
        let plan = Plan::for_product(a.len(), max_other_len);
        Self {
            plan,
            transform: plan.transform(a),
            len: a.len(),
        }
    }

    /// Returns the product with `b`, which is as long as both numbers together.
    pub(crate) fn times(&self, b: &[u64]) -> Vec<u64> {
        let mut product = vec![0; self.len + b.len()];
        self.plan.multiply(&mut product, b, Some(&self.transform));
        product
    }
}

/// A divisor d that is kept as its transform, for computing remainders `a − q·d`.
///
/// A remainder is short, so it is known from its residue modulo Bʷ − 1, where B is 2⁶⁴ and w
/// exceeds the length of d in limbs. A product modulo Bʷ − 1 takes transforms of about half the
/// length that the whole product would.
pub(crate) struct TransformedDivisor {
    plan: Plan,
    transform: Vec<Residues>,
}

impl TransformedDivisor {
    pub(crate) fn new(d: &[u64]) -> Self {
        let plan = Plan::for_cyclic_product(d.len() + 1);
        Self {
            plan,
            transform: plan.transform(d),
        }
    }

    /// Returns `a − q·d`, which must not be negative. It may be one limb longer than d, but must
    /// then not be all ones, since that could be mistaken for zero.
    pub(crate) fn remainder(&self, q: &[u64], a: &[u64]) -> Vec<u64> {
        // The last coefficient of the product reaches up to three limbs past the w limbs.
        let mut multiple = vec![0; self.plan.span_in_limbs() + 3];
        self.plan
            .multiply(&mut multiple, &self.fold(q), Some(&self.transform));

        let mut remainder = self.fold(a);
        sub_cyclic(&mut remainder, 0, &self.fold(&multiple));

        // All ones is Bʷ − 1, the other form of zero.
        if remainder.iter().all(|&limb| limb == u64::MAX) {
            return Vec::new();
        }
        remainder
    }

    /// Returns `a` modulo Bʷ − 1, in w limbs. Zero may come out as Bʷ − 1.
    fn fold(&self, a: &[u64]) -> Vec<u64> {
        let mut sum = vec![0; self.plan.span_in_limbs()];
        for part in a.chunks(sum.len()) {
            add_cyclic(&mut sum, 0, part);
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Operands, oracle};

    /// Checks `d·q` and `(d·q + r) − q·d`, for a d of `len` limbs. Later rounds have a longer q.
    fn check(operands: &mut Operands, len: usize, round: usize) {
        let mut draw = |len| {
            if round == 0 {
                vec![u64::MAX; len]
            } else {
                operands.limbs(len)
            }
        };
        let d = draw(len);
        let q = draw(len * (1 + round) / 2);
        let remainder_len = if round.is_multiple_of(2) { len } else { 0 };
        let remainder = oracle(&draw(remainder_len));
        let product = oracle(&d) * oracle(&q);

        let factor = TransformedFactor::new(&d, q.len() + round);
        assert_eq!(oracle(&factor.times(&q)), product);

        let a = (product + &remainder).to_u64_digits();
        assert_eq!(
            oracle(&TransformedDivisor::new(&d).remainder(&q, &a)),
            remainder
        );
    }

    #[test]
    fn agree_with_plain_products_at_the_ends_of_each_length() {
        let mut operands = Operands::new(19);
        for min_limbs in [1, 100, 200, 400, 800] {
            // The longest divisor that one length of transform takes, and the shortest of the next.
            let span = Plan::for_cyclic_product(min_limbs).span_in_limbs();
            for len in [span - 1, span] {
                for round in 0..6 {
                    check(&mut operands, len, round);
                }
            }
        }
    }
}
