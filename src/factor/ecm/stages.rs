//! The two stages of a curve.
//!
//! The first multiplies a point by every small prime power. The second looks for one more prime q = i·D ± j that
//! takes the resulting Q to infinity. Then i·D·Q and j·Q have the same x, whichever the sign, so one product
//! tries two primes. The points are first brought to one denominator, which leaves a difference of numerators.

use std::array::from_fn;
use std::mem::swap;

use super::curve::{Curve, Point};
use super::plan::Plan;
use crate::factor::residues::{Gcd, Residues};

type Of<R> = Point<<R as Residues>::Element>;

/// A proper divisor from the curves that start at `sigma`, one to a lane. `room` is as [`Plan::room`] has it.
/// Gives up when `proceed` says no.
pub(crate) fn try_curves<R: Residues>(
    ring: &mut R,
    sigma: u64,
    plan: &Plan,
    room: &mut [Of<R>],
    proceed: &impl Fn() -> bool,
) -> Option<R::Number> {
    let (mut curve, mut point) = Curve::suyama(ring, sigma);
    let mut spare = from_fn(|_| point.clone());
    (0..plan.doublings).for_each(|_| curve.double(&mut point));
    for chains in plan.chains.chunks(16) {
        proceed().then_some(())?;
        for &chain in chains {
            curve.multiply(&mut point, chain, &mut spare);
        }
    }
    match curve.ring.gcd(&point.z) {
        Gcd::Proper(divisor) => Some(divisor),
        Gcd::All if curve.ring.lanes() == 1 => None,
        _ => second_stage(&mut curve, point, plan, room, proceed),
    }
}

/// Points in arithmetic progression.
struct Progression<E> {
    here: Point<E>,
    next: Point<E>,
    step: Point<E>,
}

impl<E> Progression<E> {
    /// Moves on, and leaves the point that was here in `out`.
    #[inline(always)]
    fn take(&mut self, curve: &mut Curve<impl Residues<Element = E>>, out: &mut Point<E>) {
        curve.add(out, [&self.next, &self.step, &self.here]);
        swap(out, &mut self.next);
        swap(out, &mut self.here);
    }
}

pub(crate) fn second_stage<R: Residues>(
    curve: &mut Curve<R>,
    point: Of<R>,
    plan: &Plan,
    room: &mut [Of<R>],
    proceed: &impl Fn() -> bool,
) -> Option<R::Number> {
    let (offsets, multiples) = room.split_at_mut(plan.offsets.len());
    let stride = fill_offsets(curve, point, plan, offsets);
    let mut strides = Progression {
        here: stride.clone(),
        next: stride.clone(),
        step: stride,
    };
    curve.double(&mut strides.next);

    let mut denominator = curve.ring.element(|_| 1);
    // Two products, so that one need not wait for the other.
    let mut products = [denominator.clone(), denominator.clone()];
    share_denominator(curve.ring, offsets, &mut [], &mut denominator);
    for pairs in plan.pairs.chunks(multiples.len()) {
        proceed().then_some(())?;
        let multiples = &mut multiples[..pairs.len()];
        multiples
            .iter_mut()
            .for_each(|multiple| strides.take(curve, multiple));
        share_denominator(curve.ring, multiples, offsets, &mut denominator);
        multiply_differences(curve.ring, multiples, offsets, pairs, &mut products);
    }
    curve.ring.mul(&mut denominator, &products[0], &products[1]);
    match curve.ring.gcd(&denominator) {
        Gcd::All => products
            .iter()
            .find_map(|product| curve.ring.gcd(product).proper()),
        gcd => gcd.proper(),
    }
}

/// Goes through the odd multiples of `point`, keeping those of the plan. Returns its multiple by the stride.
fn fill_offsets<R: Residues>(
    curve: &mut Curve<R>,
    point: Of<R>,
    plan: &Plan,
    kept: &mut [Of<R>],
) -> Of<R> {
    // The multiple −1, which has the same x, comes before the first.
    let (mut passed, mut step) = (point.clone(), point.clone());
    curve.double(&mut step);
    let mut odd = Progression {
        here: point.clone(),
        next: point,
        step,
    };
    odd.take(curve, &mut passed);
    let mut wanted = plan.offsets.iter().zip(kept).peekable();
    for multiple in (1..plan.stride / 2).step_by(2) {
        odd.take(
            curve,
            wanted
                .next_if(|(offset, _)| **offset == multiple)
                .map_or(&mut passed, |(_, kept)| kept),
        );
    }
    curve.double(&mut odd.here);
    odd.here
}

/// Brings `new` points to one denominator with `old` ones, which have `denominator`. Each x is multiplied by the z
/// of all before it and then of all after it, which spares an inverse in each lane.
fn share_denominator<R: Residues>(
    ring: &mut R,
    new: &mut [Of<R>],
    old: &mut [Of<R>],
    denominator: &mut R::Element,
) {
    let (mut before, mut after, mut spare) = (
        denominator.clone(),
        ring.element(|_| 1),
        denominator.clone(),
    );
    for point in new.iter_mut() {
        ring.scale(&mut point.x, &before, &mut spare);
        ring.scale(&mut before, &point.z, &mut spare);
    }
    for point in new.iter_mut().rev() {
        ring.scale(&mut point.x, &after, &mut spare);
        ring.scale(&mut after, &point.z, &mut spare);
    }
    old.iter_mut()
        .for_each(|point| ring.scale(&mut point.x, &after, &mut spare));
    ring.scale(denominator, &after, &mut spare);
}

fn multiply_differences<R: Residues>(
    ring: &mut R,
    multiples: &[Of<R>],
    offsets: &[Of<R>],
    pairs: &[[u64; 4]],
    products: &mut [R::Element; 2],
) {
    let [mut difference, mut spare] = products.clone();
    let [product, other] = products;
    for (multiple, pairs) in multiples.iter().zip(pairs) {
        for (offsets, mut bits) in offsets.chunks(64).zip(*pairs) {
            while bits != 0 {
                ring.sub(
                    &mut difference,
                    &multiple.x,
                    &offsets[bits.trailing_zeros() as usize].x,
                );
                ring.scale(product, &difference, &mut spare);
                swap(product, other);
                bits &= bits - 1;
            }
        }
    }
}
