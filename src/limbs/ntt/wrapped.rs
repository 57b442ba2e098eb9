//! Products on a transform that is too short for them. Variable time.
//!
//! Let B be 2⁶⁴. A transform whose length is a power of two multiplies modulo Bʷ − 1, for the w
//! limbs that its coefficients span: whatever does not fit *wraps* around to the bottom. That is
//! enough for a result of up to w limbs, such as a remainder.
//!
//! A result with a few limbs more, say e, is also computed modulo Bᵉ. That needs only the low e
//! limbs of each factor, and costs less than the next longer transform would. The two residues
//! together give the result.

use std::borrow::Cow;

use super::plan::Plan;
use crate::kernel::ntt::Residues;
use crate::limbs::add::sub_vartime;
use crate::limbs::partial::{self, add_cyclic, sub_cyclic};

/// A whole product may exceed the span w by up to w/8 limbs. Beyond that the next transform, which
/// is 1.5 times as long, is faster.
const PRODUCT_LIMBS_PER_EXCESS: usize = 8;

/// A remainder may exceed the span w by up to w/4 limbs, because its next transform is twice as
/// long.
const REMAINDER_LIMBS_PER_EXCESS: usize = 4;

/// From this many limbs, the product modulo Bᵉ takes a transform of its own.
const MIN_LIMBS_FOR_LOW_TRANSFORM: usize = 400;

/// The parameters for a result of up to w + e limbs.
#[derive(Clone, Copy)]
pub(super) struct WrappedPlan {
    plan: Plan,
    /// The number of limbs beyond the span, called e above. It may be zero, and is less than w.
    excess: usize,
}

/// A number as its two residues.
pub(super) struct Wrapped {
    /// The number modulo Bʷ − 1, in w limbs. Zero has two forms: all zeros and all ones.
    cyclic: Vec<u64>,
    /// The number modulo Bᵉ, in e limbs.
    low: Vec<u64>,
}

/// A factor that has been prepared for the products of one [`WrappedPlan`].
pub(super) struct WrappedFactor {
    transform: Vec<Residues>,
    /// The number modulo Bᵉ, in e limbs.
    low: Vec<u64>,
}

impl WrappedPlan {
    /// Plans a result of `len` limbs, which may exceed the span w by w/`limbs_per_excess` limbs.
    fn new(len: usize, limbs_per_excess: usize) -> Self {
        // len ≤ w + w/k means that w ≥ len − len/(k + 1).
        let plan = Plan::for_cyclic_product(len - len / (limbs_per_excess + 1));
        Self {
            plan,
            excess: len.saturating_sub(plan.span_in_limbs()),
        }
    }

    /// Plans a remainder of up to `len` limbs.
    pub(super) fn for_remainder(len: usize) -> Self {
        Self::new(len, REMAINDER_LIMBS_PER_EXCESS)
    }

    /// Plans the whole product of `a_len` limbs by `b_len`. Returns `None` unless that takes a
    /// shorter transform than `Plan::for_product` does.
    pub(super) fn for_product(a_len: usize, b_len: usize) -> Option<Self> {
        let wrapped = Self::new(a_len + b_len, PRODUCT_LIMBS_PER_EXCESS);
        let whole = Plan::for_product(a_len, b_len);
        (wrapped.plan.transform_len() < whole.transform_len()).then_some(wrapped)
    }

    /// Returns the residues of `a`, which may have any length.
    pub(super) fn wrap(self, a: &[u64]) -> Wrapped {
        let mut cyclic = vec![0; self.plan.span_in_limbs()];
        for part in a.chunks(cyclic.len()) {
            add_cyclic(&mut cyclic, 0, part);
        }
        Wrapped {
            cyclic,
            low: self.low_limbs(a),
        }
    }

    /// Returns `a` modulo Bᵉ, in e limbs.
    fn low_limbs(self, a: &[u64]) -> Vec<u64> {
        let mut low = a[..self.excess.min(a.len())].to_vec();
        low.resize(self.excess, 0);
        low
    }

    /// Returns `a` if it fits in the span, and otherwise its residue modulo Bʷ − 1.
    fn within_span(self, a: &[u64]) -> Cow<'_, [u64]> {
        if a.len() <= self.plan.span_in_limbs() {
            Cow::Borrowed(a)
        } else {
            Cow::Owned(self.wrap(a).cyclic)
        }
    }

    /// Prepares `b`, which may have any length, as a factor.
    pub(super) fn factor(self, b: &[u64]) -> WrappedFactor {
        WrappedFactor {
            transform: self.plan.transform(&self.within_span(b)),
            low: self.low_limbs(b),
        }
    }

    /// Returns the residues of `a` times `other`, or of the square of `a` if that is `None`.
    pub(super) fn multiply(self, a: &[u64], other: Option<&WrappedFactor>) -> Wrapped {
        // The last coefficient of the product has up to 192 bits, so three spare limbs are enough.
        let span = self.plan.span_in_limbs();
        let mut cyclic = vec![0; span + 3];
        let transform = other.map(|other| &other.transform[..]);
        self.plan
            .multiply(&mut cyclic, &self.within_span(a), transform);
        let (within, beyond) = cyclic.split_at_mut(span);
        add_cyclic(within, 0, beyond);
        cyclic.truncate(span);

        let a_low = self.low_limbs(a);
        let low = low_product(&a_low, other.map_or(&a_low, |other| &other.low));
        Wrapped { cyclic, low }
    }
}

/// Returns `a·b` modulo Bᵉ, where both have e limbs.
fn low_product(a: &[u64], b: &[u64]) -> Vec<u64> {
    let len = a.len();
    if len == 0 {
        return Vec::new();
    }

    let mut product = vec![0; 2 * len];
    if len < MIN_LIMBS_FOR_LOW_TRANSFORM {
        let mut scratch = vec![0; partial::scratch_len(len)];
        partial::low(&mut product[..len], a, b, &mut scratch);
    } else {
        let plan = Plan::for_product(len, len);
        plan.multiply(&mut product, a, Some(&plan.transform(b)));
    }
    product.truncate(len);
    product
}

impl Wrapped {
    /// Subtracts `other` from both residues.
    pub(super) fn minus(mut self, other: &Self) -> Self {
        sub_cyclic(&mut self.cyclic, 0, &other.cyclic);
        sub_vartime(&mut self.low, &other.low);
        self
    }

    /// Recovers the number x, which must be below (Bʷ − 1)·Bᵉ, and returns it in w + e limbs.
    ///
    /// With c for the first residue, x = c + t·(Bʷ − 1) for some t below Bᵉ. Modulo Bᵉ that says
    /// x ≡ c − t, which gives t.
    pub(super) fn into_limbs(self) -> Vec<u64> {
        let mut x = self.cyclic;
        if x.iter().all(|&limb| limb == u64::MAX) {
            x.fill(0);
        }

        let mut t = x[..self.low.len()].to_vec();
        sub_vartime(&mut t, &self.low);
        x.extend_from_slice(&t);
        sub_vartime(&mut x, &t);
        x
    }
}
