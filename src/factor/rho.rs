//! Pollard's rho method, with Brent's cycle detection.
//!
//! Modulo a prime p of n, the walk x → (x + c)² runs into a cycle after about √p steps. From then
//! on, p divides the difference of any two points that are a whole number of cycles apart.
//!
//! Brent's method saves one point and compares later points with it, over a span that doubles each
//! time. The differences are multiplied together, so that one gcd serves many steps.

use super::residues::{Gcd, Residues};

/// The number of steps between two gcds.
const STEPS_PER_GCD: u64 = 128;

/// The number of points that are compared with the first saved point.
const FIRST_SPAN: u64 = 16;

/// The sequence x → (x + c)².
struct Walk<E> {
    x: E,
    c: E,
    scratch: E,
}

impl<E> Walk<E> {
    #[inline(always)]
    fn step(&mut self, ring: &mut impl Residues<Element = E>) {
        ring.add(&mut self.scratch, &self.x, &self.c);
        ring.square(&mut self.x, &self.scratch);
    }
}

/// Looks for a proper divisor of the ring's modulus in cycles of up to `max_cycle` steps. Each
/// value of `c` gives a different walk.
pub(super) fn divisor<R: Residues>(ring: &mut R, c: u64, max_cycle: u64) -> Option<R::Number> {
    let mut product = ring.constant(1);
    let mut difference = product.clone();
    let mut walk = Walk {
        x: ring.constant(2),
        c: ring.constant(c),
        scratch: product.clone(),
    };

    let mut span = FIRST_SPAN;
    while 2 * span <= max_cycle {
        // Only the distances from span + 1 to 2·span are compared, because every shorter cycle has
        // a multiple among them.
        let saved = walk.x.clone();
        for _ in 0..span {
            walk.step(ring);
        }

        for _ in 0..span.div_ceil(STEPS_PER_GCD) {
            let batch_start = walk.x.clone();
            for _ in 0..span.min(STEPS_PER_GCD) {
                walk.step(ring);
                ring.sub(&mut difference, &walk.x, &saved);
                ring.mul_assign(&mut product, &difference, &mut walk.scratch);
            }
            match ring.gcd(&product) {
                Gcd::One => {}
                Gcd::Proper(divisor) => return Some(divisor),
                Gcd::Modulus => {
                    walk.x = batch_start;
                    return backtrack(ring, walk, &saved);
                }
            }
        }
        span *= 2;
    }
    None
}

/// Repeats a batch that caught every prime of the modulus at once, with a gcd after each step.
fn backtrack<R: Residues>(
    ring: &mut R,
    mut walk: Walk<R::Element>,
    saved: &R::Element,
) -> Option<R::Number> {
    for _ in 0..STEPS_PER_GCD {
        walk.step(ring);
        ring.sub(&mut walk.scratch, &walk.x, saved);
        if let Gcd::Proper(divisor) = ring.gcd(&walk.scratch) {
            return Some(divisor);
        }
    }
    None
}
