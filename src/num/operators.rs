//! Operator glue. Each operator is one expression over methods that live elsewhere.

use std::iter::{Product, Sum};
use std::mem::take;
use std::ops::{
    Add, AddAssign, BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign, Div, DivAssign,
    Mul, MulAssign, Neg, Not, Rem, RemAssign, Shl, ShlAssign, Shr, ShrAssign, Sub, SubAssign,
};

use super::int::BigInt;
use super::rational::BigRational;
use super::uint::BigUint;

/// Every form of one operator. `$body` sees `$a` and `$b` as references, or, where it says so,
/// `$a` as a value whose memory it may use again.
macro_rules! binary {
    ($T:ty, $Word:ty, $Op:ident $op:ident $Assign:ident $assign:ident, |$a:ident, $b:ident| $body:expr) => {
        binary!($T, $Word, $Op $op $Assign $assign, |$a, $b| $body, |a, b| (&a).$op(b));
    };
    ($T:ty, $Word:ty, $Op:ident $op:ident $Assign:ident $assign:ident, move |$a:ident, $b:ident| $body:expr) => {
        binary!($T, $Word, $Op $op $Assign $assign, |a, b| a.clone().$op(b), |$a, $b| $body);
    };
    ($T:ty, $Word:ty, $Op:ident $op:ident $Assign:ident $assign:ident,
     |$a:ident, $b:ident| $borrowed:expr, |$x:ident, $y:ident| $owned:expr) => {
        binary!(@one $T, $Op $op, |$a: &$T, $b: &$T| $borrowed);
        binary!(@one $T, $Op $op, |$x: $T, $y: &$T| $owned);
        binary!(@one $T, $Op $op, |a: &$T, b: $T| a.$op(&b));
        binary!(@one $T, $Op $op, |a: $T, b: $T| a.$op(&b));
        binary!(@one $T, $Op $op, |a: &$T, b: $Word| a.$op(<$T>::from(b)));
        binary!(@one $T, $Op $op, |a: $T, b: $Word| a.$op(<$T>::from(b)));
        binary!(@assign $T, $op $Assign $assign, &$T, $T, $Word);
    };
    (@one $T:ty, $Op:ident $op:ident, |$a:ident: $A:ty, $b:ident: $B:ty| $body:expr) => {
        impl $Op<$B> for $A {
            type Output = $T;
            fn $op(self, $b: $B) -> $T {
                let $a = self;
                $body
            }
        }
    };
    (@assign $T:ty, $op:ident $Assign:ident $assign:ident, $($B:ty),*) => {$(
        impl $Assign<$B> for $T {
            fn $assign(&mut self, other: $B) {
                *self = take(self).$op(other);
            }
        }
    )*};
}

/// `+ - * /`, `Sum` and `Product`.
macro_rules! arithmetic {
    ($T:ty, $Word:ty, |$a:ident, $b:ident| $quotient:expr) => {
        binary!($T, $Word, Add add AddAssign add_assign, move |a, b| a.plus(b));
        binary!($T, $Word, Sub sub SubAssign sub_assign, move |a, b| a.minus(b));
        binary!($T, $Word, Mul mul MulAssign mul_assign, |a, b| a.times(b));
        binary!($T, $Word, Div div DivAssign div_assign, |$a, $b| $quotient);

        impl<N: std::borrow::Borrow<$T>> Sum<N> for $T {
            fn sum<I: Iterator<Item = N>>(terms: I) -> Self {
                terms.fold(Self::default(), |sum, term| sum + term.borrow())
            }
        }

        impl<N: std::borrow::Borrow<$T>> Product<N> for $T {
            fn product<I: Iterator<Item = N>>(factors: I) -> Self {
                factors.fold(Self::one(), |product, factor| product * factor.borrow())
            }
        }
    };
}

/// All the binary operators of an integer.
macro_rules! integer {
    ($T:ty, $Word:ty) => {
        arithmetic!($T, $Word, |a, b| a.divided_by(b).0);
        binary!($T, $Word, Rem rem RemAssign rem_assign, |a, b| a.divided_by(b).1);
        binary!($T, $Word, BitAnd bitand BitAndAssign bitand_assign, |a, b| a.combine(b, u64::bitand));
        binary!($T, $Word, BitOr bitor BitOrAssign bitor_assign, |a, b| a.combine(b, u64::bitor));
        binary!($T, $Word, BitXor bitxor BitXorAssign bitxor_assign, |a, b| a.combine(b, u64::bitxor));
        binary!(@one $T, Shl shl, |a: $T, count: u64| a.shifted_left(count));
        binary!(@one $T, Shl shl, |a: &$T, count: u64| a.shifted_left(count));
        binary!(@one $T, Shr shr, |a: $T, count: u64| a.shifted_right(count));
        binary!(@one $T, Shr shr, |a: &$T, count: u64| a.shifted_right(count));
        binary!(@assign $T, shl ShlAssign shl_assign, u64);
        binary!(@assign $T, shr ShrAssign shr_assign, u64);
    };
}

/// A prefix operator, on a value and on a reference.
macro_rules! unary {
    ($T:ty, $Op:ident $op:ident, |$a:ident| $body:expr) => {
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

integer!(BigUint, u64);
integer!(BigInt, i64);
arithmetic!(BigRational, i64, |a, b| a
    .checked_div(b)
    .expect("attempt to divide by zero"));
unary!(BigRational, Neg neg, |a| a.negated());
unary!(BigInt, Neg neg, |a| a.negated());
unary!(BigInt, Not not, |a| a.negated() - 1);
