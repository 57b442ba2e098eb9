//! Arithmetic modulo N = k·2ⁿ ± 1.
//!
//! Write x = (q·k + r)·2ⁿ + low. As k·2ⁿ ≡ ∓1, x ≡ r·2ⁿ + low ∓ q. That takes shifts and a division by k,
//! which for a short k are nothing beside the product that made x.

use crate::num::BigUint;
use crate::proof::progress::Advance;

/// Where k·2ⁿ lies from N.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Below,
    Above,
}

/// An odd N whose neighbour is k·2^`twos`, with k odd.
pub(super) struct Form<'a> {
    pub(super) n: &'a BigUint,
    pub(super) side: Side,
    pub(super) k: BigUint,
    pub(super) twos: u64,
}

impl<'a> Form<'a> {
    pub(super) fn new(n: &'a BigUint, side: Side) -> Self {
        let neighbour = if side == Side::Below { n - 1 } else { n + 1 };
        let twos = neighbour.trailing_zeros().expect("N is above 1");
        Self {
            n,
            side,
            k: neighbour >> twos,
            twos,
        }
    }

    /// `x·y − less`, for operands below N.
    pub(super) fn product_less(&self, x: &BigUint, y: &BigUint, less: &BigUint) -> BigUint {
        let product = x * y;
        let (high, low) = (&product >> self.twos, product.low_bits(self.twos));
        let (q, rest) = if self.k.is_one() {
            (high, low)
        } else {
            let (q, r) = high.divided_by(&self.k);
            (q, (r << self.twos) + low)
        };
        let (mut sum, less) = if self.side == Side::Below {
            (rest, q + less)
        } else {
            (rest + q, less.clone())
        };
        while sum < less {
            sum += self.n;
        }
        sum -= less;
        while sum >= *self.n {
            sum -= self.n;
        }
        sum
    }

    /// Replaces x with x² − `less`, `count` times.
    pub(super) fn squarings(
        &self,
        mut x: BigUint,
        less: u8,
        count: u64,
        advance: Advance,
    ) -> BigUint {
        let less = less.into();
        for _ in 0..count {
            x = self.product_less(&x, &x, &less);
            advance(1);
        }
        x
    }

    /// The Lucas number V(k) = αᵏ + α⁻ᵏ, where α + α⁻¹ = `p`.
    pub(super) fn lucas(&self, p: &BigUint, k: &BigUint) -> BigUint {
        let two = BigUint::from(2u8);
        let (mut v, mut next) = (two.clone(), p.clone());
        for position in (0..k.bits()).rev() {
            let between = self.product_less(&v, &next, p);
            (v, next) = match k.bit(position) {
                true => (between, self.product_less(&next, &next, &two)),
                false => (self.product_less(&v, &v, &two), between),
            };
        }
        v
    }
}
