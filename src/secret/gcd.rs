//! The binary gcd, run for as many steps as the worst case takes.

use super::integer::Secret;
use crate::limbs::add::{add_if, sub_if};
use crate::limbs::compare::less;
use crate::limbs::mask::Mask;
use crate::limbs::shift::shift_right;

/// Leaves gcd(a, b) in `b`, which is odd. Both have the same width. `follow` is told of each step:
/// whether the two were exchanged, and whether b was then taken from a. Last, a is halved.
///
/// A step shortens one of the two by a bit until a is zero, so twice the width in bits will do.
fn run(a: &mut [u64], b: &mut [u64], mut follow: impl FnMut(Mask, Mask)) {
    for _ in 0..128 * b.len() {
        let odd = Mask::low_bit(a[0]);
        let exchange = odd & less(a, b);
        exchange.swap(a, b);
        sub_if(odd, a, b);
        shift_right(a, 1);
        follow(exchange, odd);
    }
}

impl Secret {
    /// The gcd with an odd number of the same width.
    pub(crate) fn gcd_with_odd(&self, odd: &Self) -> Self {
        let mut gcd = odd.clone();
        run(self.clone().limbs_mut(), gcd.limbs_mut(), |_, _| ());
        gcd
    }

    /// The inverse modulo an odd number above 1 of the same width, and whether it exists.
    pub(crate) fn inverse_mod_odd(&self, modulus: &[u64]) -> (Self, Mask) {
        // Throughout, a ≡ u·self and b ≡ v·self.
        let (mut a, mut b) = (self.clone(), Self::from_limbs(modulus));
        let (mut u, mut v) = (Self::new(&[1], modulus.len()), Self::zero(modulus.len()));
        run(a.limbs_mut(), b.limbs_mut(), |exchange, subtract| {
            let (u, v) = (u.limbs_mut(), v.limbs_mut());
            exchange.swap(u, v);
            let borrow = sub_if(subtract, u, v);
            add_if(Mask::carry(borrow), u, modulus);
            let carry = add_if(Mask::low_bit(u[0]), u, modulus);
            shift_right(u, 1);
            u[modulus.len() - 1] |= u64::from(carry) << 63;
        });
        (v, b.equals(&[1]))
    }
}
