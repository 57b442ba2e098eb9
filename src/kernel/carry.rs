//! Carries that stay arithmetic.
//!
//! To the compiler, `x + u64::from(carry)` is a choice between x and x + 1. For Arm it turns such a choice in a
//! loop into a branch, as it does with the standard library's `carrying_add`. So a secret carry joins a sum only
//! through this file. On x86-64 it stays in the flags, and a barrier would only take it out of them.

use super::barrier::opaque;

const STAYS_IN_FLAGS: bool = cfg!(target_arch = "x86_64");

/// Zero or one, to add to a word.
#[inline(always)]
pub(crate) fn as_word(carry: bool) -> u64 {
    if STAYS_IN_FLAGS {
        carry.into()
    } else {
        opaque(carry.into())
    }
}

/// `a + b + carry`, and the carry out.
#[inline(always)]
#[allow(clippy::disallowed_methods, reason = "this is its wrapper")]
pub(crate) fn add_with_carry(a: u64, b: u64, carry: bool) -> (u64, bool) {
    if STAYS_IN_FLAGS {
        return a.carrying_add(b, carry);
    }
    let (sum, first) = a.overflowing_add(b);
    let (sum, second) = sum.overflowing_add(as_word(carry));
    (sum, first | second)
}

/// `a − b − borrow`, and the borrow out.
#[inline(always)]
#[allow(clippy::disallowed_methods, reason = "this is its wrapper")]
pub(crate) fn sub_with_borrow(a: u64, b: u64, borrow: bool) -> (u64, bool) {
    if STAYS_IN_FLAGS {
        return a.borrowing_sub(b, borrow);
    }
    let (difference, first) = a.overflowing_sub(b);
    let (difference, second) = difference.overflowing_sub(as_word(borrow));
    (difference, first | second)
}
