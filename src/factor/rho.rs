//! Pollard's rho, in Brent's form.
//!
//! Modulo a prime p, the walk x → (x + c)² meets itself after about √p steps. From then on p divides the
//! difference of two points that are a cycle apart. One point is held while the walk goes twice as far each
//! time, and the differences are multiplied together, so that one gcd serves many.

use super::residues::{Gcd, Residues};

/// Steps between gcds.
const BATCH: u64 = 128;

struct Walk<E> {
    x: E,
    c: E,
    spare: E,
}

impl<E> Walk<E> {
    #[inline(always)]
    fn step(&mut self, ring: &mut impl Residues<Element = E>) {
        ring.add(&mut self.spare, &self.x, &self.c);
        ring.square(&mut self.x, &self.spare);
    }
}

/// A proper divisor, if walk number `c` shows one in cycles of up to `longest` steps.
pub(super) fn divisor<R: Residues>(ring: &mut R, c: u64, longest: u64) -> Option<R::Number> {
    let mut product = ring.element(|_| 1);
    let mut walk = Walk {
        x: ring.element(|_| 2),
        c: ring.element(|_| c),
        spare: product.clone(),
    };
    let (mut difference, mut span) = (product.clone(), 16);
    while 2 * span <= longest {
        let held = walk.x.clone();
        // A shorter cycle has a multiple among the lengths that follow.
        (0..span).for_each(|_| walk.step(ring));
        for _ in 0..span.div_ceil(BATCH) {
            let start = walk.x.clone();
            for _ in 0..span.min(BATCH) {
                walk.step(ring);
                ring.sub(&mut difference, &walk.x, &held);
                ring.scale(&mut product, &difference, &mut walk.spare);
            }
            match ring.gcd(&product) {
                Gcd::One => {}
                Gcd::Proper(divisor) => return Some(divisor),
                Gcd::All => return retrace(ring, Walk { x: start, ..walk }, &held),
            }
        }
        span *= 2;
    }
    None
}

/// Goes through a batch that caught every prime, with a gcd at each step.
fn retrace<R: Residues>(
    ring: &mut R,
    mut walk: Walk<R::Element>,
    held: &R::Element,
) -> Option<R::Number> {
    (0..BATCH).find_map(|_| {
        walk.step(ring);
        ring.sub(&mut walk.spare, &walk.x, held);
        ring.gcd(&walk.spare).proper()
    })
}
