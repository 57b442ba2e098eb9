//! The gcd and the modular inverse, after Bernstein and Yang, "Fast constant-time gcd computation
//! and modular inversion".
//!
//! The algorithm repeats one *division step* on a counter δ, which starts at 1, an odd number f and
//! a number g:
//!
//! ```text
//! if δ > 0 and g is odd:  (δ, f, g) ← (1 − δ, g, (g − f)/2)
//! otherwise:              (δ, f, g) ← (1 + δ, f, (g + (g mod 2)·f)/2)
//! ```
//!
//! A step keeps the gcd, and neither number outgrows the greater of the two. In the end g is zero
//! and f is plus or minus the gcd. We always take as many steps as the worst case needs.
//!
//! The next k steps depend only on δ and the low k bits of f and g. So a *batch* of steps is worked
//! out on single words, as a [`Transition`] matrix, which is then applied once to the long numbers.
//!
//! Signed numbers are held in two's complement, in `u64` words and in [`Secret`]s alike. The
//! *width* of a number is its count of limbs, which is public. A [`Mask`] is a secret truth value,
//! whose methods choose between values without a branch.

use super::integer::Secret;
use crate::limbs::add::{add_if, negate, reduce_once};
use crate::limbs::mask::Mask;
use crate::limbs::shift::shift_right;
use crate::limbs::word;

/// The number of division steps in a batch.
///
/// The weights of a batch must fit in a signed word, which allows up to 62 steps. With 48, a whole
/// number of batches makes three steps for each bit of a limb. See [`BATCHES_PER_LIMB`].
const BATCH_STEPS: u32 = 48;

/// The number of batches for each limb of the operands.
///
/// Numbers of d ≥ 46 bits need at most (49d + 57)/17 steps, by Theorem 11.2 of the paper. That is
/// less than three steps for each bit.
const BATCHES_PER_LIMB: usize = 4;
const _: () = assert!(BATCHES_PER_LIMB * BATCH_STEPS as usize >= 3 * 64);

/// Two signed weights `[a, b]`, which stand for the linear combination a·x + b·y of two numbers.
type Weights = [u64; 2];

/// The effect of one batch: each new number is (a·f + b·g)/2^`BATCH_STEPS`, for its own weights.
///
/// For both pairs of weights, |a| + |b| ≤ 2^`BATCH_STEPS`.
#[derive(Clone, Copy)]
struct Transition {
    next_f: Weights,
    next_g: Weights,
}

/// Takes a batch of division steps on the lowest limbs of f and g, and updates `delta`.
fn next_transition(delta: &mut u64, f_low: u64, g_low: u64) -> Transition {
    // A row is a number's low bits followed by its two weights. Each step treats the three alike.
    let mut f_row = [f_low, 1, 0];
    let mut g_row = [g_low, 0, 1];

    for _ in 0..BATCH_STEPS {
        let g_is_odd = Mask::low_bit(g_row[0]);
        let delta_is_positive = is_negative(&[delta.wrapping_neg()]);
        let swap = g_is_odd & delta_is_positive;
        *delta = swap.select(delta.wrapping_neg(), *delta).wrapping_add(1);

        // (f, g) becomes (g, g − f) on a swap, else (f, g + f) if g is odd, else it stays.
        for (f, g) in f_row.iter_mut().zip(&mut g_row) {
            let signed_f = swap.select(f.wrapping_neg(), *f);
            let addend = g_is_odd.keep(signed_f);
            *f = swap.select(*g, *f);
            *g = g.wrapping_add(addend);
        }

        // Halve g. Its weights must stay integers, so the weights of f are doubled instead, and
        // both rows gain a factor 2 in their denominator. Each shift spoils one more high bit of
        // `g_row[0]`, but only its lowest bit is ever tested, and a batch has fewer than 64 steps.
        g_row[0] >>= 1;
        f_row[1] <<= 1;
        f_row[2] <<= 1;
    }

    Transition {
        next_f: [f_row[1], f_row[2]],
        next_g: [g_row[1], g_row[2]],
    }
}

/// Returns the sign bit of a number in two's complement.
fn is_negative(x: &[u64]) -> Mask {
    Mask::low_bit(x[x.len() - 1] >> 63)
}

/// Returns `a·x + b·y`, wrapped to the width that `x` and `y` share.
fn linear_combination([a, b]: Weights, x: &Secret, y: &Secret) -> Secret {
    let a = i128::from(a as i64);
    let b = i128::from(b as i64);

    let mut sum = x.clone();
    let mut carry = 0;
    for (limb, &y_limb) in sum.limbs_mut().iter_mut().zip(y.limbs()) {
        carry += a * i128::from(*limb) + b * i128::from(y_limb);
        *limb = carry as u64;
        carry >>= 64;
    }
    sum
}

/// Divides a signed number by 2^`BATCH_STEPS`, with an arithmetic shift.
fn shift_down(mut x: Secret) -> Secret {
    const SIGN_EXTENSION: u64 = u64::MAX << (64 - BATCH_STEPS);

    let top = x.width() - 1;
    let was_negative = is_negative(x.limbs());
    shift_right(x.limbs_mut(), BATCH_STEPS);
    x.limbs_mut()[top] |= was_negative.keep(SIGN_EXTENSION);
    x
}

/// Divides a signed `x` by 2^`BATCH_STEPS` modulo the odd `m`, and returns a result below `m`.
///
/// |x| must be below m·2^`BATCH_STEPS`. `m` has the width of `x`, with a spare limb for the sign.
fn shift_down_mod(x: &Secret, m: &Secret) -> Secret {
    const SHIFTED_OUT: u64 = (1 << BATCH_STEPS) - 1;

    // As in Montgomery's reduction, adding the right multiple of m makes the shift exact.
    let m_inverse = word::inverse(m.limbs()[0]);
    let multiple = x.limbs()[0].wrapping_mul(m_inverse).wrapping_neg() & SHIFTED_OUT;
    let mut result = shift_down(linear_combination([1, multiple], x, m));

    // The result lies between −m and 2m.
    add_if(is_negative(result.limbs()), result.limbs_mut(), m.limbs());
    reduce_once(result.limbs_mut(), false, m.limbs());
    result
}

/// What the division steps end with.
struct Outcome {
    gcd: Secret,
    /// Whether the last f was minus the gcd.
    f_is_negative: Mask,
}

/// Takes all the division steps on an odd `f` and a `g` of the same width.
///
/// `on_batch` is given the transition of each batch, so that it can apply it to other numbers.
fn division_steps(f: &[u64], g: &[u64], mut on_batch: impl FnMut(Transition)) -> Outcome {
    // One more limb holds the sign, and the growth before each shift.
    let width = f.len();
    let mut f = Secret::new(f, width + 1);
    let mut g = Secret::new(g, width + 1);
    let mut delta = 1;

    for _ in 0..BATCHES_PER_LIMB * width {
        let transition = next_transition(&mut delta, f.limbs()[0], g.limbs()[0]);
        let next_f = shift_down(linear_combination(transition.next_f, &f, &g));
        let next_g = shift_down(linear_combination(transition.next_g, &f, &g));
        f = next_f;
        g = next_g;
        on_batch(transition);
    }

    // The gcd is |f|.
    let f_is_negative = is_negative(f.limbs());
    let mut minus_f = f.clone();
    negate(minus_f.limbs_mut());
    f_is_negative.copy(f.limbs_mut(), minus_f.limbs());
    Outcome {
        gcd: f.resized(width),
        f_is_negative,
    }
}

impl Secret {
    /// Returns the gcd of `self` and an odd number of the same width.
    pub(crate) fn gcd_with_odd(&self, odd: &Self) -> Self {
        division_steps(odd.limbs(), self.limbs(), |_| ()).gcd
    }

    /// Returns the inverse of `self` modulo `modulus`, and whether that inverse exists.
    ///
    /// The modulus must be odd, above 1, and as wide as `self`. If the mask is false, the number
    /// beside it has no meaning.
    pub(crate) fn inverse_mod_odd(&self, modulus: &[u64]) -> (Self, Mask) {
        // The steps start from f = m and g = self. Applying each transition to u and v as well
        // keeps f ≡ u·self and g ≡ v·self (mod m), with u and v below m.
        let m = Self::new(modulus, modulus.len() + 1);
        let mut u = Self::new(&[0], m.width());
        let mut v = Self::new(&[1], m.width());
        let outcome = division_steps(modulus, self.limbs(), |transition| {
            let next_u = shift_down_mod(&linear_combination(transition.next_f, &u, &v), &m);
            let next_v = shift_down_mod(&linear_combination(transition.next_g, &u, &v), &m);
            u = next_u;
            v = next_v;
        });

        // If the gcd is 1, then u·self ≡ f = ±1, so the inverse is u or m − u.
        let minus_u = m.minus(u.limbs());
        outcome.f_is_negative.copy(u.limbs_mut(), minus_u.limbs());
        let inverse = u.resized(modulus.len());
        let exists = outcome.gcd.equals(&[1]);
        (inverse, exists)
    }
}

#[cfg(test)]
mod tests {
    use num_integer::Integer;

    use super::*;
    use crate::testing::{Operands, oracle};

    /// Compares the gcd of `x` and `m`, and the inverse of `x` modulo `m`, with `num-bigint`'s.
    fn check(x: &[u64], m: &[u64]) {
        let secret = Secret::from_limbs(x);

        let gcd = secret.gcd_with_odd(&Secret::from_limbs(m));
        let expected = oracle(x).gcd(&oracle(m));
        assert_eq!(oracle(gcd.limbs()), expected, "{x:x?} {m:x?}");

        let (inverse, exists) = secret.inverse_mod_odd(m);
        let inverse = exists.declassify("a test").then(|| oracle(inverse.limbs()));
        assert_eq!(inverse, oracle(x).modinv(&oracle(m)), "{x:x?} {m:x?}");
    }

    /// Makes `m` odd and above 1, and checks both `x` and `m` itself against it.
    fn check_with_odd_modulus(x: &[u64], mut m: Vec<u64>) {
        m[0] |= if oracle(&m).bits() > 1 { 1 } else { 3 };
        check(x, &m);
        check(&m, &m);
    }

    #[test]
    fn gcds_and_inverses_of_small_numbers() {
        for m in (3..100).step_by(2) {
            for x in 0..100 {
                check(&[x], &[m]);
            }
        }
    }

    #[test]
    fn gcds_and_inverses_of_patterned_and_random_numbers() {
        let mut operands = Operands::new(7);
        let short_widths = (1..=5).flat_map(|width| [width; 500]);
        let long_widths = [16, 24, 33].repeat(10);
        for width in short_widths.chain(long_widths) {
            check_with_odd_modulus(&operands.limbs(width), operands.limbs(width));
            check_with_odd_modulus(&operands.random_limbs(width), operands.random_limbs(width));
        }
    }
}
