//! The gcd by Bernstein and Yang's division steps, run for as many as the worst case takes.
//!
//! With f odd, a step takes (δ, f, g) to (1 − δ, g, (g − f)/2) if δ > 0 and g is odd, and otherwise to
//! (1 + δ, f, (g + (g mod 2)·f)/2). The gcd stays, neither number outgrows the greater of the two, and in
//! the end g is zero. Signed numbers here are in two's complement.

use super::integer::Secret;
use crate::limbs::add::{add_if, negate, reduce_once};
use crate::limbs::mask::Mask;
use crate::limbs::shift::shift_right;
use crate::limbs::word;

/// Steps in a leap. They depend only on as many low bits, so they are taken on single words.
const STEPS: u32 = 48;

/// Numbers of d ≥ 46 bits need at most (49d + 57)/17 steps, by Theorem 11.2 of "Fast constant-time gcd
/// computation and modular inversion". That is less than 3d.
const LEAPS_PER_LIMB: usize = 4;
const _: () = assert!(LEAPS_PER_LIMB * STEPS as usize >= 3 * 64);

/// Signed a and b that give one number after a leap, as (a·f + b·g)/2^STEPS. |a| + |b| ≤ 2^STEPS.
type Weights = [u64; 2];

/// The weights of the next f and the next g, from the low limbs of these.
fn leap(delta: &mut u64, f: u64, g: u64) -> [Weights; 2] {
    // Each number is followed by its weights. Where g is halved, the weights of f are doubled instead.
    let (mut f, mut g) = ([f, 1, 0], [g, 0, 1]);
    for _ in 0..STEPS {
        let odd = Mask::low_bit(g[0]);
        let exchange = odd & is_negative(&[delta.wrapping_neg()]);
        *delta = exchange
            .select(delta.wrapping_neg(), *delta)
            .wrapping_add(1);
        for (f, g) in f.iter_mut().zip(&mut g) {
            let added = odd.keep(exchange.select(f.wrapping_neg(), *f));
            (*f, *g) = (exchange.select(*g, *f), g.wrapping_add(added));
        }
        (g[0], f[1], f[2]) = (g[0] >> 1, f[1] << 1, f[2] << 1);
    }
    [[f[1], f[2]], [g[1], g[2]]]
}

fn is_negative(x: &[u64]) -> Mask {
    Mask::low_bit(x[x.len() - 1] >> 63)
}

/// `a·x + b·y`, in the width that x and y share.
fn weighted([a, b]: Weights, x: &Secret, y: &Secret) -> Secret {
    let (mut sum, mut carry) = (x.clone(), 0);
    for (limb, &y) in sum.limbs_mut().iter_mut().zip(y.limbs()) {
        carry += i128::from(a as i64) * i128::from(*limb) + i128::from(b as i64) * i128::from(y);
        (*limb, carry) = (carry as u64, carry >> 64);
    }
    sum
}

/// `x/2^STEPS`, with the sign kept.
fn shifted(mut x: Secret) -> Secret {
    let (top, sign) = (x.width() - 1, is_negative(x.limbs()));
    shift_right(x.limbs_mut(), STEPS);
    x.limbs_mut()[top] |= sign.keep(u64::MAX << (64 - STEPS));
    x
}

/// The gcd of an odd f and a g of the same width, and whether the last f was its negative. `follow` is told
/// of each leap.
fn run(f: &[u64], g: &[u64], mut follow: impl FnMut([Weights; 2])) -> (Secret, Mask) {
    // One more limb holds the sign, and the growth before each shift.
    let (width, mut delta) = (f.len(), 1);
    let [mut f, mut g] = [f, g].map(|x| Secret::new(x, width + 1));
    for _ in 0..LEAPS_PER_LIMB * width {
        let weights = leap(&mut delta, f.limbs()[0], g.limbs()[0]);
        [f, g] = weights.map(|weights| shifted(weighted(weights, &f, &g)));
        follow(weights);
    }
    let (negative, mut opposite) = (is_negative(f.limbs()), f.clone());
    negate(opposite.limbs_mut());
    negative.copy(f.limbs_mut(), opposite.limbs());
    (f.resized(width), negative)
}

impl Secret {
    /// The gcd with an odd number of the same width.
    pub(crate) fn gcd_with_odd(&self, odd: &Self) -> Self {
        run(odd.limbs(), self.limbs(), |_| ()).0
    }

    /// The inverse modulo an odd number above 1 of the same width, and whether it exists.
    pub(crate) fn inverse_mod_odd(&self, modulus: &[u64]) -> (Self, Mask) {
        // Throughout, f ≡ u·self and g ≡ v·self, with u and v below m.
        let m = Self::new(modulus, modulus.len() + 1);
        let [mut u, mut v] = [0, 1].map(|value| Self::new(&[value], m.width()));
        let (gcd, negative) = run(modulus, self.limbs(), |weights| {
            [u, v] = weights.map(|weights| {
                // As in Montgomery's reduction, a multiple of m makes the shift exact. What is left lies
                // between −m and 2m.
                let sum = weighted(weights, &u, &v);
                let multiple = sum.limbs()[0]
                    .wrapping_mul(word::inverse(modulus[0]))
                    .wrapping_neg();
                let mut x = shifted(weighted([1, multiple & ((1 << STEPS) - 1)], &sum, &m));
                add_if(is_negative(x.limbs()), x.limbs_mut(), m.limbs());
                reduce_once(x.limbs_mut(), false, m.limbs());
                x
            });
        });
        let opposite = m.minus(u.limbs());
        negative.copy(u.limbs_mut(), opposite.limbs());
        (u.resized(modulus.len()), gcd.equals(&[1]))
    }
}

#[cfg(test)]
mod tests {
    use num_integer::Integer;

    use super::*;
    use crate::testing::{Operands, oracle};

    fn check(x: &[u64], m: &[u64]) {
        let (secret, gcd) = (Secret::from_limbs(x), oracle(x).gcd(&oracle(m)));
        assert_eq!(
            oracle(secret.gcd_with_odd(&Secret::from_limbs(m)).limbs()),
            gcd,
            "{x:x?} {m:x?}"
        );
        let (inverse, exists) = secret.inverse_mod_odd(m);
        let inverse = exists.declassify("a test").then(|| oracle(inverse.limbs()));
        assert_eq!(inverse, oracle(x).modinv(&oracle(m)), "{x:x?} {m:x?}");
    }

    #[test]
    fn gcds_and_inverses_of_small_patterned_and_random_numbers() {
        (3..100)
            .step_by(2)
            .for_each(|m| (0..100).for_each(|x| check(&[x], &[m])));
        let mut operands = Operands::new(7);
        for n in (1..=5)
            .flat_map(|n| [n; 500])
            .chain([16, 24, 33].repeat(10))
        {
            for (x, mut m) in [
                (operands.limbs(n), operands.limbs(n)),
                (operands.random_limbs(n), operands.random_limbs(n)),
            ] {
                m[0] |= if oracle(&m).bits() > 1 { 1 } else { 3 };
                check(&x, &m);
                check(&m, &m);
            }
        }
    }
}
