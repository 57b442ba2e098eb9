//! Implements the operator traits for [`BigUint`], [`BigInt`] and [`BigRational`].
//!
//! There is no arithmetic here: each operator calls a method that is defined elsewhere. A binary
//! operator has many forms. Each operand may be a value or a reference, the right one may also be a
//! machine word, and there are assignments such as `+=`. The macros derive all these forms from one
//! expression, and the end of the file applies the macros to each type.

use std::borrow::Borrow;
use std::iter::{Product, Sum};
use std::mem::take;
use std::ops::{
    Add, AddAssign, BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Div, DivAssign,
    Mul, MulAssign, Neg, Not, Rem, RemAssign, Shl, ShlAssign, Shr, ShrAssign, Sub, SubAssign,
};

use super::int::BigInt;
use super::rational::BigRational;
use super::uint::BigUint;

/// Implements a binary operator for one pair of operand types. The result has the type `$T`.
macro_rules! impl_op {
    ($T:ty, $Op:ident::$op:ident, |$a:ident: $A:ty, $b:ident: $B:ty| $body:expr) => {
        impl $Op<$B> for $A {
            type Output = $T;
            fn $op(self, $b: $B) -> $T {
                let $a = self;
                $body
            }
        }
    };
}

/// Implements `a op= b` for one type of `b`, as `a = a op b` but without a copy of `a`.
macro_rules! impl_assign {
    ($T:ty, $B:ty, $op:ident, $Assign:ident::$assign:ident) => {
        impl $Assign<$B> for $T {
            fn $assign(&mut self, other: $B) {
                *self = take(self).$op(other);
            }
        }
    };
}

/// Derives the remaining forms of an operator from `T op &T` and `&T op &T`.
macro_rules! impl_derived_forms {
    ($T:ty, $Word:ty, $Op:ident::$op:ident, $Assign:ident::$assign:ident) => {
        impl_op!($T, $Op::$op, |a: &$T, b: $T| a.$op(&b));
        impl_op!($T, $Op::$op, |a: $T, b: $T| a.$op(&b));
        impl_op!($T, $Op::$op, |a: &$T, b: $Word| a.$op(<$T>::from(b)));
        impl_op!($T, $Op::$op, |a: $T, b: $Word| a.$op(<$T>::from(b)));

        impl_assign!($T, &$T, $op, $Assign::$assign);
        impl_assign!($T, $T, $op, $Assign::$assign);
        impl_assign!($T, $Word, $op, $Assign::$assign);
    };
}

/// Implements every form of an operator that reuses the memory of its left operand. `$body` gets
/// `$a` by value and `$b` by reference. A borrowed left operand is cloned first.
macro_rules! impl_consuming_op {
    (
        $T:ty, $Word:ty, $Op:ident::$op:ident, $Assign:ident::$assign:ident,
        |$a:ident, $b:ident| $body:expr
    ) => {
        impl_op!($T, $Op::$op, |$a: $T, $b: &$T| $body);
        impl_op!($T, $Op::$op, |a: &$T, b: &$T| a.clone().$op(b));
        impl_derived_forms!($T, $Word, $Op::$op, $Assign::$assign);
    };
}

/// Implements every form of an operator that only reads its operands. `$body` gets both `$a` and
/// `$b` by reference.
macro_rules! impl_borrowing_op {
    (
        $T:ty, $Word:ty, $Op:ident::$op:ident, $Assign:ident::$assign:ident,
        |$a:ident, $b:ident| $body:expr
    ) => {
        impl_op!($T, $Op::$op, |$a: &$T, $b: &$T| $body);
        impl_op!($T, $Op::$op, |a: $T, b: &$T| (&a).$op(b));
        impl_derived_forms!($T, $Word, $Op::$op, $Assign::$assign);
    };
}

/// Implements `+`, `-`, `*`, `Sum` and `Product`, which all three types have in the same way.
macro_rules! impl_ring_ops {
    ($T:ty, $Word:ty) => {
        impl_consuming_op!($T, $Word, Add::add, AddAssign::add_assign, |a, b| a.plus(b));
        impl_consuming_op!($T, $Word, Sub::sub, SubAssign::sub_assign, |a, b| {
            a.minus(b)
        });
        impl_borrowing_op!($T, $Word, Mul::mul, MulAssign::mul_assign, |a, b| {
            a.times(b)
        });

        impl<N: Borrow<$T>> Sum<N> for $T {
            fn sum<I: Iterator<Item = N>>(terms: I) -> Self {
                terms.fold(Self::default(), |sum, term| sum + term.borrow())
            }
        }

        impl<N: Borrow<$T>> Product<N> for $T {
            fn product<I: Iterator<Item = N>>(factors: I) -> Self {
                factors.fold(Self::one(), |product, factor| product * factor.borrow())
            }
        }
    };
}

/// Implements `/`, `%`, the bit operators and the shifts for an integer type.
macro_rules! impl_integer_ops {
    ($T:ty, $Word:ty) => {
        impl_borrowing_op!($T, $Word, Div::div, DivAssign::div_assign, |a, b| {
            let (quotient, _) = a.div_rem_nonzero(b);
            quotient
        });
        impl_borrowing_op!($T, $Word, Rem::rem, RemAssign::rem_assign, |a, b| {
            let (_, remainder) = a.div_rem_nonzero(b);
            remainder
        });

        impl_borrowing_op!(
            $T,
            $Word,
            BitAnd::bitand,
            BitAndAssign::bitand_assign,
            |a, b| a.bitwise(b, u64::bitand)
        );
        impl_borrowing_op!(
            $T,
            $Word,
            BitOr::bitor,
            BitOrAssign::bitor_assign,
            |a, b| a.bitwise(b, u64::bitor)
        );
        impl_borrowing_op!(
            $T,
            $Word,
            BitXor::bitxor,
            BitXorAssign::bitxor_assign,
            |a, b| a.bitwise(b, u64::bitxor)
        );

        impl_op!($T, Shl::shl, |a: $T, count: u64| a.shifted_left(count));
        impl_op!($T, Shl::shl, |a: &$T, count: u64| a.shifted_left(count));
        impl_assign!($T, u64, shl, ShlAssign::shl_assign);

        impl_op!($T, Shr::shr, |a: $T, count: u64| a.shifted_right(count));
        impl_op!($T, Shr::shr, |a: &$T, count: u64| a.shifted_right(count));
        impl_assign!($T, u64, shr, ShrAssign::shr_assign);
    };
}

/// Implements a prefix operator on a value, and on a reference by way of a clone.
macro_rules! impl_unary_op {
    ($T:ty, $Op:ident::$op:ident, |$a:ident| $body:expr) => {
        impl $Op for $T {
            type Output = $T;
            fn $op(self) -> $T {
                let $a = self;
                $body
            }
        }

        impl $Op for &$T {
            type Output = $T;
            fn $op(self) -> $T {
                self.clone().$op()
            }
        }
    };
}

impl_ring_ops!(BigUint, u64);
impl_integer_ops!(BigUint, u64);

impl_ring_ops!(BigInt, i64);
impl_integer_ops!(BigInt, i64);
impl_unary_op!(BigInt, Neg::neg, |a| a.negated());
// In two's complement, flipping every bit of a gives −a − 1.
impl_unary_op!(BigInt, Not::not, |a| a.negated() - 1);

impl_ring_ops!(BigRational, i64);
impl_borrowing_op!(BigRational, i64, Div::div, DivAssign::div_assign, |a, b| {
    a.checked_div(b).expect("attempt to divide by zero")
});
impl_unary_op!(BigRational, Neg::neg, |a| a.negated());
