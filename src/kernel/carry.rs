//! Addition and subtraction with a carry that never becomes a branch.
//!
//! The compiler reads `x + u64::from(carry)` as a choice between x and x + 1. For Arm it turns such
//! a choice in a loop into a branch, and it does the same with the standard library's
//! `carrying_add`. So a secret carry must enter a sum only through this file, which hides the carry
//! behind an optimiser barrier.

use super::barrier::opaque;

/// Whether the compiler keeps a carry in the flags register, as it does on x86-64. A barrier there
/// would only force the carry out of the flags.
const CARRY_STAYS_IN_FLAGS: bool = cfg!(target_arch = "x86_64");

/// Converts `carry` to a 0 or 1 that can be added to a word in constant time.
#[inline(always)]
pub(crate) fn as_word(carry: bool) -> u64 {
    if CARRY_STAYS_IN_FLAGS {
        carry.into()
    } else {
        opaque(carry.into())
    }
}

/// Returns `a + b + carry` and the carry out.
#[inline(always)]
#[allow(clippy::disallowed_methods, reason = "this is its wrapper")]
pub(crate) fn add_with_carry(a: u64, b: u64, carry: bool) -> (u64, bool) {
    if CARRY_STAYS_IN_FLAGS {
        return a.carrying_add(b, carry);
    }
    let (sum, first_carry) = a.overflowing_add(b);
    let (sum, second_carry) = sum.overflowing_add(as_word(carry));
    (sum, first_carry | second_carry)
}

/// Returns `a + b` and the carry out.
///
/// On a CPU without a carry flag, such as RISC-V, the compiler finds the carry of a 128-bit sum
/// with a branch. So only the targets that are known to have that flag leave the sum to the
/// compiler.
#[inline(always)]
pub(crate) fn add_double_words(a: u128, b: u128) -> (u128, bool) {
    if cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
        return a.overflowing_add(b);
    }
    let (low, carry) = (a as u64).overflowing_add(b as u64);
    let (high, carry) = add_with_carry((a >> 64) as u64, (b >> 64) as u64, carry);
    ((u128::from(high) << 64) | u128::from(low), carry)
}

/// Returns `a − b − borrow` and the borrow out.
#[inline(always)]
#[allow(clippy::disallowed_methods, reason = "this is its wrapper")]
pub(crate) fn sub_with_borrow(a: u64, b: u64, borrow: bool) -> (u64, bool) {
    if CARRY_STAYS_IN_FLAGS {
        return a.borrowing_sub(b, borrow);
    }
    let (difference, first_borrow) = a.overflowing_sub(b);
    let (difference, second_borrow) = difference.overflowing_sub(as_word(borrow));
    (difference, first_borrow | second_borrow)
}
