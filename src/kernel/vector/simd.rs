//! The operations that the vector code needs from an instruction set.
//!
//! A vector is a row of 64-bit *lanes*, and lane 0 is the lowest. A lane holds either one *digit*
//! of a number, or one *column* of a product: the sum of the products of all digits i and j with
//! the same i + j. A digit is shorter than a lane, so a column has room for many products, and
//! carries can wait until the end.
//!
//! There are two kinds of digit:
//!
//! | kind | bits | a product of two digits |
//! | --- | --- | --- |
//! | *narrow* | 28 or 29 | fits in a lane, so all of it is added to its own column |
//! | *wide* | 52 | comes in two halves, and the high half belongs to the next column |
//!
//! Code that calls both [`Simd::mul_low`] and [`Simd::mul_high`] is right for either kind.

/// An instruction set for vectors of 64-bit lanes.
///
/// A value of the implementing type proves that the CPU has the instructions, which is why the
/// methods are safe. Where a method takes `N`, it is 1 or 2.
pub(super) trait Simd: Copy + Send + Sync + 'static {
    type Vector: Copy;
    const LANES: usize;
    const DIGIT_BITS: u32;

    /// Whether digits are wide, so that their product does not fit in a lane.
    const WIDE: bool = 2 * Self::DIGIT_BITS > 64;

    /// The greatest digit, which has all its bits set.
    const DIGIT_MASK: u64 = (1 << Self::DIGIT_BITS) - 1;

    /// The most digits that a modulus can have before a column could overflow its lane.
    ///
    /// A column of a Montgomery product of n digits sums 2n narrow products, each barely over 2⁵⁶
    /// at most, or 4n halves of wide products, each below 2⁵². That would allow 128 or 1024 digits.
    /// One digit fewer leaves room for the carry from the column below, and for narrow digits that
    /// are slightly over 28 bits. Digits of 29 bits allow a quarter as many.
    const MAX_DIGITS: usize = if Self::WIDE {
        (1 << (62 - Self::DIGIT_BITS)) - 1
    } else {
        (1 << (63 - 2 * Self::DIGIT_BITS)) - 1
    };

    /// Runs `work` in a function that is compiled for this instruction set.
    ///
    /// Only inlined code gains, so mark the closure and whatever it calls `#[inline(always)]`.
    fn with_features<R>(self, work: impl FnOnce() -> R) -> R;

    /// Returns a vector with `word` in every lane.
    fn splat(self, word: u64) -> Self::Vector;

    /// Loads the first `LANES` of `words`, and panics if there are fewer.
    fn load(self, words: &[u64]) -> Self::Vector;

    /// Stores `v` in the first `LANES` of `words`, and panics if there are fewer.
    fn store(self, words: &mut [u64], v: Self::Vector);

    /// Adds lane by lane. No lane may overflow.
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Subtracts lane by lane. No lane of `b` may be greater than that lane of `a`.
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Shifts the bits within each lane.
    fn shift_right(self, v: Self::Vector, count: u32) -> Self::Vector;

    /// Returns all ones in each lane where `a` equals `b`, and zero in the others.
    ///
    /// The mask is hidden from the optimiser, so it is safe to use on secrets.
    fn equal_mask(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Returns `sum` plus the part of `a·b` that belongs to the product's own column.
    ///
    /// A wide product reads only the low 52 bits of each operand, and a narrow one the low 32.
    fn mul_low(self, sum: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Returns `sum` plus the part of `a·b` that belongs to the next column. A narrow product has
    /// no such part.
    #[inline(always)]
    fn mul_high(self, sum: Self::Vector, _a: Self::Vector, _b: Self::Vector) -> Self::Vector {
        sum
    }

    /// Fills a vector with copies of the first `N` of `words`.
    fn load_repeated<const N: usize>(self, words: &[u64]) -> Self::Vector;

    /// Fills a vector with copies of the lowest `N` lanes of `v`.
    fn repeat_lowest<const N: usize>(self, v: Self::Vector) -> Self::Vector;

    /// Moves `v` down by `N` lanes, and fills its top with the lowest lanes of `above`.
    fn move_down<const N: usize>(self, v: Self::Vector, above: Self::Vector) -> Self::Vector;

    /// Moves `v` up by `N` lanes, and fills its bottom with the highest lanes of `below`.
    fn move_up<const N: usize>(self, below: Self::Vector, v: Self::Vector) -> Self::Vector;

    /// Returns a word whose bit i is set if lane i is greater than `bound`. The lanes and the bound
    /// must be below 2⁶³.
    fn lanes_above(self, v: Self::Vector, bound: u64) -> u64;

    /// Adds one to lane i wherever bit i of `lanes` is set. Bits from `LANES` up are ignored.
    fn increment_lanes(self, v: Self::Vector, lanes: u64) -> Self::Vector;

    #[inline(always)]
    fn zero(self) -> Self::Vector {
        self.splat(0)
    }

    /// Returns the part of each column that stays there as a digit.
    #[inline(always)]
    fn digit_part(self, v: Self::Vector) -> Self::Vector {
        self.and(v, self.splat(Self::DIGIT_MASK))
    }

    /// Returns the part of each column that is carried to the next.
    #[inline(always)]
    fn carry_part(self, v: Self::Vector) -> Self::Vector {
        self.shift_right(v, Self::DIGIT_BITS)
    }

    /// Does one step of Montgomery reduction on the lowest `column` of a sum. Returns `(q, carry)`.
    ///
    /// `m0` is the lowest digit of the modulus, and `k` is `−m0⁻¹` modulo the digit base. The
    /// *quotient digit* q makes `column + q·m0` a multiple of that base, and `carry` is what the
    /// column then passes to the next. The high half of a wide `q·m0` is not part of the carry, so
    /// the caller must add it.
    #[inline(always)]
    fn montgomery_step(
        self,
        column: Self::Vector,
        m0: Self::Vector,
        k: Self::Vector,
    ) -> (Self::Vector, Self::Vector) {
        let q = self.mul_low(self.zero(), column, k);
        if Self::WIDE {
            // Adding the low half of q·m0 just rounds the column up to a multiple of the base, so
            // the carry can be found without waiting for that product.
            let rounded_up = self.add(column, self.splat(Self::DIGIT_MASK));
            return (q, self.carry_part(rounded_up));
        }
        let q = self.digit_part(q);
        let cancelled = self.mul_low(column, q, m0);
        (q, self.carry_part(cancelled))
    }

    /// Returns a digit of 2a for use in a product, given that `digit` of a and the digit `below`.
    ///
    /// A narrow digit is simply doubled, since a product reads 32 bits. A wide digit takes in the
    /// top bit of the digit below. Its own top bit is left in bit 52, which products ignore.
    #[inline(always)]
    fn doubled_digit(self, digit: Self::Vector, below: Self::Vector) -> Self::Vector {
        let twice = self.add(digit, digit);
        if Self::WIDE {
            self.or(twice, self.shift_right(below, Self::DIGIT_BITS - 1))
        } else {
            twice
        }
    }
}

/// An instruction set that can also treat each lane as an `f64`, and has a fused multiply-add.
pub(super) trait FloatSimd: Simd {
    fn add_floats(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    fn sub_floats(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Returns `a·b + c`, rounded once.
    fn mul_add_floats(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;

    /// Does what [`add_split_product`] does. An implementation may fix the instructions, so that
    /// they need only one spare register.
    #[inline(always)]
    fn add_split_product_in_place(
        self,
        high: &mut Self::Vector,
        low: &mut Self::Vector,
        a: Self::Vector,
        b: Self::Vector,
    ) {
        add_split_product(self, high, low, a, b);
    }
}

/// Adds `a·b` to `high`, and adds what the rounding of that sum lost to `low`.
///
/// Together the two gain exactly `a·b`, if `high` keeps its exponent, and if both the loss and the
/// new `low` fit in a float.
#[inline(always)]
pub(super) fn add_split_product<S: FloatSimd>(
    simd: S,
    high: &mut S::Vector,
    low: &mut S::Vector,
    a: S::Vector,
    b: S::Vector,
) {
    let old_high = *high;
    *high = simd.mul_add_floats(a, b, old_high);

    // What was lost is the product, less what `high` gained.
    let lost = simd.mul_add_floats(a, b, simd.sub_floats(old_high, *high));
    *low = simd.add_floats(*low, lost);
}

/// Implements methods of [`Simd`] whose bodies call intrinsics.
///
/// The macro gives each function its `self` parameter, `#[inline(always)]` and an `unsafe` block.
/// `<N>` stands for `<const N: usize>`. A body may take a pointer only from a slice that it has
/// just cut to the length of the access.
#[cfg(target_arch = "x86_64")]
macro_rules! intrinsics {
    ($(fn $name:ident$(<$N:ident>)?($($arg:ident: $type:ty),*) $(-> $result:ty)? $body:block)*) => {$(
        #[inline(always)]
        fn $name$(<const $N: usize>)?(self, $($arg: $type),*) $(-> $result)? {
            // SAFETY: `self` proves that the CPU has the instructions, and memory is reached only
            // through slices that have just been cut to the length of the access.
            unsafe { $body }
        }
    )*};
}

#[cfg(target_arch = "x86_64")]
pub(super) use intrinsics;
