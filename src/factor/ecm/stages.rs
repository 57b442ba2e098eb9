//! The two stages of the elliptic curve method, on one curve in each lane.
//!
//! Stage 1 multiplies a point by every prime power up to B1, which gives a point Q.
//!
//! Stage 2 looks for one more prime q that takes Q to infinity modulo a prime p of n. It writes
//! q = i·D ± j, where D is the plan's stride. If q·Q is at infinity, then the *giant step* i·D·Q
//! and the *baby step* j·Q have the same x modulo p, whichever the sign. So stage 2 multiplies
//! together the differences of those x, and one product can try two primes. The points are first
//! brought to a common denominator, so that a difference of numerators is enough.

use std::array::from_fn;
use std::mem::swap;

use super::curve::{Curve, Point};
use super::plan::{BabyStepSet, Plan};
use crate::factor::residues::{Gcd, Residues};

/// The chains of stage 1 between two calls to `proceed`.
const CHAINS_PER_CHECK: usize = 16;

/// The most giant steps that a [`workspace`] holds at once. Each refill costs a product for every
/// baby step, and this many points still stay in the cache.
const GIANT_STEPS_PER_BATCH: usize = 128;

/// A point whose coordinates are elements of the ring `R`.
type PointIn<R> = Point<<R as Residues>::Element>;

/// Allocates the points that [`stage_2`] works in: every baby step, and one batch of giant steps.
pub(crate) fn workspace<R: Residues>(ring: &R, plan: &Plan) -> Vec<PointIn<R>> {
    let giant_steps = plan.pairings.len().min(GIANT_STEPS_PER_BATCH);
    let blank = Point {
        x: ring.constant(0),
        z: ring.constant(0),
    };
    vec![blank; plan.baby_steps.len() + giant_steps]
}

/// Looks for a proper divisor of the ring's modulus on the curves from `first_sigma` on, one in
/// each lane. Gives up when `proceed` returns `false`.
///
/// `workspace` must hold more points than the plan has baby steps.
pub(crate) fn try_curves<R: Residues>(
    ring: &mut R,
    first_sigma: u64,
    plan: &Plan,
    workspace: &mut [PointIn<R>],
    proceed: &impl Fn() -> bool,
) -> Option<R::Number> {
    let (mut curve, mut point) = Curve::suyama(ring, first_sigma);

    // Stage 1.
    let mut scratch = from_fn(|_| point.clone());
    for _ in 0..plan.doublings {
        curve.double(&mut point);
    }
    for chains in plan.chains.chunks(CHAINS_PER_CHECK) {
        if !proceed() {
            return None;
        }
        for &chain in chains {
            curve.multiply(&mut point, chain, &mut scratch);
        }
    }

    match curve.ring.gcd(&point.z) {
        Gcd::Proper(divisor) => Some(divisor),
        // A curve that caught every prime is of no more use, but those in other lanes may be.
        Gcd::Modulus if curve.ring.lanes() == 1 => None,
        Gcd::Modulus | Gcd::One => stage_2(&mut curve, point, plan, workspace, proceed),
    }
}

/// Runs stage 2 on `point`, the result of stage 1. The other arguments are as for [`try_curves`].
pub(crate) fn stage_2<R: Residues>(
    curve: &mut Curve<R>,
    point: PointIn<R>,
    plan: &Plan,
    workspace: &mut [PointIn<R>],
    proceed: &impl Fn() -> bool,
) -> Option<R::Number> {
    let (baby_steps, batch) = workspace.split_at_mut(plan.baby_steps.len());
    let stride = compute_baby_steps(curve, point, plan, baby_steps);

    // The giant steps are D·Q, 2D·Q, 3D·Q and so on.
    let mut giant_steps = Progression {
        current: stride.clone(),
        next: stride.clone(),
        step: stride,
    };
    curve.double(&mut giant_steps.next);

    let mut denominator = curve.ring.constant(1);
    // There are two running products, so that one multiplication need not wait for the last.
    let mut products = [denominator.clone(), denominator.clone()];
    share_denominator(curve.ring, baby_steps, &mut [], &mut denominator);

    for pairings in plan.pairings.chunks(batch.len()) {
        if !proceed() {
            return None;
        }
        let batch = &mut batch[..pairings.len()];
        for giant_step in batch.iter_mut() {
            giant_steps.advance(curve, giant_step);
        }
        share_denominator(curve.ring, batch, baby_steps, &mut denominator);
        multiply_differences(curve.ring, batch, baby_steps, pairings, &mut products);
    }

    // The denominator is no longer needed, so its space takes the total.
    let mut total = denominator;
    curve.ring.mul(&mut total, &products[0], &products[1]);
    match curve.ring.gcd(&total) {
        Gcd::One => None,
        Gcd::Proper(divisor) => Some(divisor),
        // One of the two products alone may have caught only some of the primes.
        Gcd::Modulus => products
            .iter()
            .find_map(|product| curve.ring.gcd(product).proper()),
    }
}

/// Points in arithmetic progression: `next` is `current` plus `step`.
struct Progression<E> {
    current: Point<E>,
    next: Point<E>,
    step: Point<E>,
}

impl<E> Progression<E> {
    /// Moves the current point to `out`, and goes on by one step.
    #[inline(always)]
    fn advance(&mut self, curve: &mut Curve<impl Residues<Element = E>>, out: &mut Point<E>) {
        curve.add(out, &self.next, &self.step, &self.current);
        swap(out, &mut self.next);
        swap(out, &mut self.current);
    }
}

/// Sets `baby_steps` to j·Q for each offset j of the plan, where Q is `point`, and returns D·Q.
fn compute_baby_steps<R: Residues>(
    curve: &mut Curve<R>,
    point: PointIn<R>,
    plan: &Plan,
    baby_steps: &mut [PointIn<R>],
) -> PointIn<R> {
    // The progression of odd multiples starts at −Q, which has the same coordinates as Q.
    let mut discarded = point.clone();
    let mut twice_point = point.clone();
    curve.double(&mut twice_point);
    let mut odd_multiples = Progression {
        current: point.clone(),
        next: point,
        step: twice_point,
    };
    odd_multiples.advance(curve, &mut discarded);

    let mut kept = 0;
    for multiple in (1..plan.stride / 2).step_by(2) {
        let destination = if plan.baby_steps.get(kept) == Some(&multiple) {
            kept += 1;
            &mut baby_steps[kept - 1]
        } else {
            &mut discarded
        };
        odd_multiples.advance(curve, destination);
    }

    // D/2 is odd, so the progression has arrived at (D/2)·Q.
    let mut stride = odd_multiples.current;
    curve.double(&mut stride);
    stride
}

/// Brings the `new` points to a common denominator with the `old` points, which already share
/// `denominator`. Afterwards the x of every point is a numerator over the updated `denominator`,
/// and its z is out of date.
///
/// Each new x is multiplied by the z of every other point, first of those before it and then of
/// those after it. That spares an inverse in each lane.
fn share_denominator<R: Residues>(
    ring: &mut R,
    new: &mut [PointIn<R>],
    old: &mut [PointIn<R>],
    denominator: &mut R::Element,
) {
    let mut scratch = denominator.clone();

    let mut product_before = denominator.clone();
    for point in new.iter_mut() {
        ring.mul_assign(&mut point.x, &product_before, &mut scratch);
        ring.mul_assign(&mut product_before, &point.z, &mut scratch);
    }

    let mut product_after = ring.constant(1);
    for point in new.iter_mut().rev() {
        ring.mul_assign(&mut point.x, &product_after, &mut scratch);
        ring.mul_assign(&mut product_after, &point.z, &mut scratch);
    }

    // By now `product_after` is the product of every new z.
    for point in old {
        ring.mul_assign(&mut point.x, &product_after, &mut scratch);
    }
    ring.mul_assign(denominator, &product_after, &mut scratch);
}

/// Multiplies the difference in x of each giant step and each baby step that is paired with it into
/// `products`, which take turns.
// In a function of its own, the loop has the registers to itself.
#[inline(never)]
fn multiply_differences<R: Residues>(
    ring: &mut R,
    giant_steps: &[PointIn<R>],
    baby_steps: &[PointIn<R>],
    pairings: &[BabyStepSet],
    products: &mut [R::Element; 2],
) {
    // These two only need space of the right size.
    let [mut difference, mut scratch] = products.clone();
    let [product, other_product] = products;
    for (giant_step, paired) in giant_steps.iter().zip(pairings) {
        // Each word of the set stands for 64 baby steps.
        for (baby_steps, mut bits) in baby_steps.chunks(64).zip(*paired) {
            while bits != 0 {
                let baby_step = &baby_steps[bits.trailing_zeros() as usize];
                ring.sub(&mut difference, &giant_step.x, &baby_step.x);
                ring.mul_assign(product, &difference, &mut scratch);
                swap(product, other_product);
                // Clear the lowest set bit.
                bits &= bits - 1;
            }
        }
    }
}
