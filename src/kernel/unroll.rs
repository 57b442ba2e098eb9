//! Loops that are always unrolled.
//!
//! An array stays in registers only if every index into it is a constant. The compiler may choose
//! to keep an ordinary `for` loop, which would put the array in memory.

/// `unroll!(i in 0..8 => body)` writes `body` out eight times, with `i` from 0 to 7.
macro_rules! unroll {
    ($i:ident in 0..8 => $body:expr) => {
        unroll!($i, $body, 0 1 2 3 4 5 6 7)
    };
    ($i:ident, $body:expr, $($index:literal)*) => {
        $({
            // With a bare literal, the compiler would warn of indices that are out of range in
            // branches that are never taken.
            let $i: usize = std::convert::identity($index);
            $body;
        })*
    };
}

pub(super) use unroll;

/// Calls `step(i)` for each `i` in `0..N`, without a loop. `N` is at most 11.
#[inline(always)]
pub(super) fn unrolled<const N: usize>(mut step: impl FnMut(usize)) {
    macro_rules! steps {
        ($($i:literal)*) => {$(if $i < N { step($i) })*};
    }
    const { assert!(N <= 11) };
    steps!(0 1 2 3 4 5 6 7 8 9 10);
}
