//! Integer roots.

use super::int::BigInt;
use super::uint::BigUint;

impl BigUint {
    /// The square root, rounded down.
    pub fn sqrt(&self) -> Self {
        self.sqrt_rem().0
    }

    /// The square root and what is left, by Zimmermann's method: the root s of the upper half, and one division by
    /// 2s for the rest.
    fn sqrt_rem(&self) -> (Self, Self) {
        if let Ok(n) = u128::try_from(self) {
            return (n.isqrt().into(), (n - n.isqrt().pow(2)).into());
        }
        let quarter = self.bits() / 4;
        let (upper_root, upper_rest) = (self >> (2 * quarter)).sqrt_rem();
        let third_quarter = self.low_bits(2 * quarter) >> quarter;
        let (lower_root, rest) =
            ((upper_rest << quarter) + third_quarter).divided_by(&(&upper_root << 1));
        let (root, rest) = (
            (upper_root << quarter) + &lower_root,
            (rest << quarter) + self.low_bits(quarter),
        );
        // The upper half is the longer, so the root is one too great at most.
        match &lower_root * &lower_root {
            square if square <= rest => (root, rest - square),
            square => (&root - 1, rest + (root << 1) - 1 - square),
        }
    }

    /// The root of the given degree, rounded down, or `None` for degree 0.
    pub fn nth_root(&self, degree: u32) -> Option<Self> {
        (degree > 0).then(|| self.root(degree))
    }

    fn root(&self, degree: u32) -> Self {
        let k = u64::from(degree);
        match degree {
            1 => return self.clone(),
            2 => return self.sqrt(),
            _ => {}
        }
        // Newton's step squares the relative error and multiplies it by about k/2. So one step
        // completes a root of which a little over the upper half is known.
        let root_bits = self.bits().div_ceil(k);
        let unknown = root_bits.saturating_sub(u64::from(k.ilog2()) + 3) / 2;
        if unknown == 0 {
            return self.root_by_bits(degree, root_bits);
        }
        let x = ((self >> (unknown * k)).root(degree) + 1) << unknown;
        // From above, the step never passes the root, and here ends less than one over it.
        let mut x = (self / x.pow(degree - 1) + x * (k - 1)) / k;
        while x.pow(degree) > *self {
            x -= 1;
        }
        x
    }

    fn root_by_bits(&self, degree: u32, root_bits: u64) -> Self {
        let mut root = Self::ZERO;
        for position in (0..root_bits).rev() {
            root.set_bit(position, true);
            root.set_bit(position, root.pow(degree) <= *self);
        }
        root
    }
}

impl BigInt {
    /// The root of the given degree, rounded toward zero, or `None` for degree 0 and for an even
    /// root of a negative number.
    pub fn nth_root(&self, degree: u32) -> Option<Self> {
        if self.is_negative() && degree.is_multiple_of(2) {
            return None;
        }
        Some(Self::signed(
            self.is_negative(),
            self.magnitude().nth_root(degree)?,
        ))
    }
}
