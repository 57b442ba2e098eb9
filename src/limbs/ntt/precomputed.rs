//! Numbers that are multiplied by many others, and so keep their transform. Variable time.
//!
//! A product takes two forward transforms and one inverse, so keeping one saves a third of the
//! work. Repeated division by one divisor uses both types here: one for the divisor's reciprocal,
//! and one for the divisor.

use super::plan::Plan;
use super::wrapped::{WrappedFactor, WrappedPlan};
use crate::kernel::ntt::Residues;

/// A number that is kept as its transform, for whole products.
pub(crate) struct TransformedFactor {
    transform: Transform,
    /// The length of the number in limbs.
    len: usize,
    /// The most limbs that the other factor may have.
    max_other_len: usize,
}

/// A transform, with the plan that made it.
enum Transform {
    Whole(Plan, Vec<Residues>),
    Wrapped(WrappedPlan, WrappedFactor),
}

impl TransformedFactor {
    /// Transforms `a`, for products with numbers of up to `max_other_len` limbs.
    pub(crate) fn new(a: &[u64], max_other_len: usize) -> Self {
        let transform = if let Some(plan) = WrappedPlan::for_product(a.len(), max_other_len) {
            Transform::Wrapped(plan, plan.factor(a))
        } else {
            let plan = Plan::for_product(a.len(), max_other_len);
            Transform::Whole(plan, plan.transform(a))
        };
        Self {
            transform,
            len: a.len(),
            max_other_len,
        }
    }

    /// Multiplies by `b`. The product has as many limbs as both factors together.
    pub(crate) fn times(&self, b: &[u64]) -> Vec<u64> {
        assert!(b.len() <= self.max_other_len);
        let len = self.len + b.len();
        match &self.transform {
            Transform::Whole(plan, transform) => {
                let mut product = vec![0; len];
                plan.multiply(&mut product, b, Some(transform));
                product
            }
            Transform::Wrapped(plan, factor) => {
                let mut product = plan.multiply(b, Some(factor)).into_limbs();
                product.truncate(len);
                product
            }
        }
    }
}

/// A divisor d that is kept as its transform, for computing remainders `a − q·d`.
///
/// A remainder is short, so the product may wrap around. That takes transforms of about half the
/// length that the whole product would.
pub(crate) struct TransformedDivisor {
    plan: WrappedPlan,
    factor: WrappedFactor,
}

impl TransformedDivisor {
    pub(crate) fn new(d: &[u64]) -> Self {
        let plan = WrappedPlan::for_remainder(d.len() + 1);
        Self {
            plan,
            factor: plan.factor(d),
        }
    }

    /// Returns `a − q·d`, padded with zero limbs. For a d of n limbs, the caller must ensure that
    /// this number is not negative and is below (2⁶⁴ − 1)·2⁶⁴ⁿ.
    pub(crate) fn remainder(&self, q: &[u64], a: &[u64]) -> Vec<u64> {
        let multiple = self.plan.multiply(q, Some(&self.factor));
        self.plan.wrap(a).minus(&multiple).into_limbs()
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
        for min_limbs in [1, 100, 200, 400, 800, 1600] {
            // These lie on either side of where a remainder or a product starts to wrap, and of
            // where it goes on to the next transform.
            let span = Plan::for_cyclic_product(min_limbs).span_in_limbs();
            for len in [
                span / 2,
                span / 2 + 1,
                span * 9 / 16,
                span - 1,
                span,
                span * 5 / 4 - 2,
                span * 5 / 4 + 1,
            ] {
                for round in 0..6 {
                    check(&mut operands, len, round);
                }
            }
        }
    }
}
