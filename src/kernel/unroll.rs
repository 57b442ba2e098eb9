//! Loops that are written out, where the compiler might choose to keep them.

/// `for i in 0..8`, with `i` a constant in each turn.
macro_rules! unroll {
    ($i:ident in 0..8 => $body:expr) => {
        unroll!($i, $body, 0 1 2 3 4 5 6 7)
    };
    ($i:ident, $body:expr, $($index:literal)*) => {
        $({
            // Through a call, or the compiler would warn of the indices in branches that are never taken.
            let $i: usize = std::convert::identity($index);
            $body;
        })*
    };
}

pub(super) use unroll;

/// `for i in 0..N`, up to 11.
#[inline(always)]
pub(super) fn unrolled<const N: usize>(mut step: impl FnMut(usize)) {
    macro_rules! steps {
        ($($i:literal)*) => {$(if $i < N { step($i) })*};
    }
    const { assert!(N <= 11) };
    steps!(0 1 2 3 4 5 6 7 8 9 10);
}
