//! What the vector kernels need from an instruction set.

/// An instruction set on vectors of 64-bit lanes. A value of the type is the proof that the CPU has
/// it.
///
/// A lane holds one digit, with room above it for a sum of many products, so carries can wait until
/// the end. There are two kinds of digit. A *narrow* one's product fits a lane whole. A *wide* one's
/// comes in two halves, of which the upper belongs to the next column.
///
/// `W` is a number of lanes, 1 or 2, that move together.
pub(super) trait Simd: Copy + Send + Sync + 'static {
    type Vector: Copy;
    const LANES: usize;
    /// Bits in a digit.
    const BITS: u32;
    const WIDE: bool = 2 * Self::BITS > 64;
    const MASK: u64 = (1 << Self::BITS) - 1;
    /// The most digits that a modulus can have.
    ///
    /// A column of a Montgomery product of n digits sums 2n narrow products, each barely over 2⁵⁶ at
    /// most, or 4n halves below 2⁵². Leaving one digit's worth spare covers the carry from the column
    /// before, and the excess of digits that are not quite normalised.
    const MAX_DIGITS: usize = if Self::WIDE {
        1 << (62 - Self::BITS)
    } else {
        1 << (63 - 2 * Self::BITS)
    } - 1;

    /// Runs `work` with the instruction set enabled. Only what is inlined into it gains.
    fn enable<R>(self, work: impl FnOnce() -> R) -> R;

    fn splat(self, word: u64) -> Self::Vector;
    /// The first `LANES` of `words`.
    fn load(self, words: &[u64]) -> Self::Vector;
    fn store(self, words: &mut [u64], v: Self::Vector);
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// No lane of `b` is above that of `a`.
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn shift_right(self, v: Self::Vector, count: u32) -> Self::Vector;
    /// All ones in each lane where the two are equal, in a form that the optimiser cannot see through.
    fn equal(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// `sum` plus the part of `a·b` that belongs to this column. A wide product ignores the bits above
    /// a digit, a narrow one those above 32.
    fn mul_low(self, sum: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// `sum` plus the part of `a·b` that belongs to the next column.
    #[inline(always)]
    fn mul_high(self, sum: Self::Vector, _a: Self::Vector, _b: Self::Vector) -> Self::Vector {
        sum
    }

    /// The first `W` of `words`, over and over.
    fn repeat<const W: usize>(self, words: &[u64]) -> Self::Vector;
    /// The lowest `W` lanes, over and over.
    fn spread<const W: usize>(self, v: Self::Vector) -> Self::Vector;
    /// `v` moved down by `W` lanes, with the lowest of `above` coming in at the top.
    fn down<const W: usize>(self, v: Self::Vector, above: Self::Vector) -> Self::Vector;
    /// `v` moved up by `W` lanes, with the highest of `below` coming in at the bottom.
    fn up<const W: usize>(self, below: Self::Vector, v: Self::Vector) -> Self::Vector;

    /// A bit for each lane, set where the lane is above `bound`. Both are below 2⁶³.
    fn lanes_above(self, v: Self::Vector, bound: u64) -> u64;
    /// `v` plus one in each lane whose bit is set.
    fn increment(self, v: Self::Vector, lanes: u64) -> Self::Vector;

    #[inline(always)]
    fn zero(self) -> Self::Vector {
        self.splat(0)
    }

    /// The part of each lane that stays in its digit.
    #[inline(always)]
    fn digit(self, v: Self::Vector) -> Self::Vector {
        self.and(v, self.splat(Self::MASK))
    }

    /// The part of each lane that passes to the next digit.
    #[inline(always)]
    fn carry(self, v: Self::Vector) -> Self::Vector {
        self.shift_right(v, Self::BITS)
    }

    /// Montgomery's step on the lowest column x, given the lowest digit `m` of the modulus and
    /// `k = −m⁻¹`. Returns the digit q that makes x + q·m end in a zero digit, and the carry from that.
    #[inline(always)]
    fn clear(
        self,
        x: Self::Vector,
        m: Self::Vector,
        k: Self::Vector,
    ) -> (Self::Vector, Self::Vector) {
        let q = self.mul_low(self.zero(), x, k);
        if Self::WIDE {
            // The low half of q·m just rounds x up to a whole digit, which needs no product.
            return (q, self.carry(self.add(x, self.splat(Self::MASK))));
        }
        (self.digit(q), self.carry(self.mul_low(x, self.digit(q), m)))
    }

    /// A digit of 2a, from that digit of a and the one below it. A narrow digit has room for its own
    /// top bit. A wide one hands it up, and keeps a copy where products ignore it.
    #[inline(always)]
    fn doubled(self, digit: Self::Vector, below: Self::Vector) -> Self::Vector {
        let twice = self.add(digit, digit);
        if Self::WIDE {
            self.or(twice, self.shift_right(below, Self::BITS - 1))
        } else {
            twice
        }
    }
}

/// Implements methods of [`Simd`] by intrinsics.
#[cfg(target_arch = "x86_64")]
macro_rules! intrinsics {
    ($(fn $name:ident$(<$W:ident>)?($($arg:ident: $type:ty),*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name$(<const $W: usize>)?(self, $($arg: $type),*) -> $result {
            // SAFETY: `self` proves that the CPU has the instructions, and memory is reached only
            // through slices that have just been cut to the length of the access.
            unsafe { $body }
        }
    )*};
}

#[cfg(target_arch = "x86_64")]
pub(super) use intrinsics;
