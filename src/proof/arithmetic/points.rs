//! Points on elliptic curves y² = x³ + ax + b modulo N, with a different curve and N in each lane.
//!
//! A point is held in Jacobian coordinates: (X, Y, Z) stands for (X/Z², Y/Z³). So the formulas need
//! no inverse. Nor do they need b.
//!
//! Modulo a prime, the formulas fail in a few *exceptional cases*: when an operand or the result is
//! the point at infinity, and when a point is added to itself. We do not test for these. Each gives
//! Z ≡ 0, and every later Z is a multiple of that Z. So if the final Z is invertible modulo N, then
//! no exceptional case arose modulo any prime factor of N, and the result is both right and finite.
//! One gcd at the end thus replaces all the inversions of the textbook's affine formulas.

use super::lanes::Residue;
use crate::limbs::shift::bit_field;
use crate::num::BigUint;

/// One point per lane, in Jacobian coordinates.
#[derive(Clone)]
pub(crate) struct Point<'a> {
    pub(crate) x: Residue<'a>,
    pub(crate) y: Residue<'a>,
    pub(crate) z: Residue<'a>,
}

impl<'a> Point<'a> {
    /// Returns −P, the reflection of the point in the x-axis.
    pub(crate) fn negated(&self) -> Self {
        Self {
            x: self.x.clone(),
            y: self.y.negated(),
            z: self.z.clone(),
        }
    }

    /// Doubles the point `count` times, on the curve with the coefficient `a`.
    ///
    /// One doubling is:
    ///
    /// ```text
    /// M = 3X² + aZ⁴    S = 4XY²
    /// X′ = M² − 2S     Y′ = M·(S − X′) − 8Y⁴     Z′ = 2YZ
    /// ```
    pub(crate) fn doubled(self, a: &Residue<'a>, count: u32) -> Self {
        let Self {
            mut x,
            mut y,
            mut z,
        } = self;
        let mut a_z4 = z.square().square() * a;

        for remaining in (0..count).rev() {
            let x2 = x.square();
            let two_y2 = y.square().twice();
            let eight_y4 = two_y2.square().twice();
            let m = x2.twice() + &x2 + &a_z4;
            let s = (x * &two_y2).twice();

            z = (z * &y).twice();
            x = m.square() - &s.twice();
            y = (s - &x) * &m - &eight_y4;

            // The next doubling needs aZ′⁴ = 16Y⁴·aZ⁴, which takes one product instead of three.
            if remaining > 0 {
                a_z4 = (a_z4 * &eight_y4).twice();
            }
        }
        Self { x, y, z }
    }

    /// Returns the X and Y that this point would have if its Z were multiplied by `factor`.
    ///
    /// Scaling each of two points by the other's Z gives them a common Z, so that their other
    /// coordinates can be compared.
    fn scaled_xy(&self, factor: &Residue<'a>) -> (Residue<'a>, Residue<'a>) {
        let square = factor.square();
        let x = self.x.clone() * &square;
        let y = square * factor * &self.y;
        (x, y)
    }

    /// Returns the differences between the two points' X and between their Y, over a common Z.
    ///
    /// Two finite points are equal exactly when both differences are zero.
    pub(crate) fn coordinate_differences(&self, other: &Self) -> (Residue<'a>, Residue<'a>) {
        let (x1, y1) = self.scaled_xy(&other.z);
        let (x2, y2) = other.scaled_xy(&self.z);
        (x2 - &x1, y2 - &y1)
    }

    /// Returns the sum of two different points.
    ///
    /// With both points scaled to the common Z₁Z₂, and with dx = X₂ − X₁ and dy = Y₂ − Y₁:
    ///
    /// ```text
    /// X′ = dy² − dx³ − 2X₁·dx²    Y′ = dy·(X₁·dx² − X′) − Y₁·dx³    Z′ = dx·Z₁Z₂
    /// ```
    fn plus(&self, other: &Self) -> Self {
        let (x1, y1) = self.scaled_xy(&other.z);
        let (x2, y2) = other.scaled_xy(&self.z);
        let dx = x2 - &x1;
        let dy = y2 - &y1;

        let dx2 = dx.square();
        let x1_dx2 = x1 * &dx2;
        let dx3 = dx2 * &dx;
        let y1_dx3 = y1 * &dx3;

        let x = dy.square() - &dx3 - &x1_dx2.twice();
        let y = (x1_dx2 - &x) * &dy - &y1_dx3;
        let z = dx * &self.z * &other.z;
        Self { x, y, z }
    }

    /// Returns the point whose lane i is lane i of `sources[i]`.
    fn blend(sources: &[&Self]) -> Self {
        let xs: Vec<_> = sources.iter().map(|point| &point.x).collect();
        let ys: Vec<_> = sources.iter().map(|point| &point.y).collect();
        let zs: Vec<_> = sources.iter().map(|point| &point.z).collect();
        Self {
            x: Residue::blend(&xs),
            y: Residue::blend(&ys),
            z: Residue::blend(&zs),
        }
    }

    /// Returns the odd multiples of the point P in rising order, from −(2ʷ − 1)·P to (2ʷ − 1)·P,
    /// where w is `window_bits`. Entry i is (2i + 1 − 2ʷ)·P.
    fn odd_multiples(&self, a: &Residue<'a>, window_bits: u32) -> Vec<Self> {
        let twice = self.clone().doubled(a, 1);
        let mut positive = vec![self.clone()];
        for i in 1..1 << (window_bits - 1) {
            positive.push(positive[i - 1].plus(&twice));
        }

        let mut table: Vec<Self> = positive.iter().rev().map(Self::negated).collect();
        table.extend(positive);
        table
    }

    /// Multiplies each lane's point by that lane's positive scalar k, on the curve with the
    /// coefficient `a`.
    ///
    /// With w = `window_bits`, no exceptional case arises if the point's order is above k + 2·2ʷ.
    ///
    /// All lanes must take the same steps, and none may pass through infinity, so the scalars are
    /// written in base 2ʷ with no zero digit. An odd k can be written so, to any length, with odd
    /// digits that may be negative. Cut ⌊k/2⌋ into windows of w bits. A window with the value v
    /// then gives the digit 2v + 1 − 2ʷ, except that the top window gives 2v + 1.
    pub(crate) fn times(&self, a: &Residue<'a>, scalars: &[&BigUint], window_bits: u32) -> Self {
        let table = self.odd_multiples(a, window_bits);
        let (negative_half, positive_half) = table.split_at(table.len() / 2);

        // Returns, in each lane, the one of `multiples` that its scalar's window selects.
        let look_up = |multiples: &[Self], window: u64| {
            let position = window * u64::from(window_bits) + 1;
            let entries: Vec<&Self> = scalars
                .iter()
                .map(|k| &multiples[bit_field(k.limbs(), position, window_bits) as usize])
                .collect();
            Self::blend(&entries)
        };

        // There are enough windows for the top one to start with a zero bit in every lane, so its
        // digit is in the table.
        let longest_bits = scalars.iter().map(|k| k.bits()).max().unwrap_or(0);
        let top_window = longest_bits.saturating_sub(1) / u64::from(window_bits);
        let mut product = look_up(positive_half, top_window);
        for window in (0..top_window).rev() {
            product = product.doubled(a, window_bits);
            product = product.plus(&look_up(&table, window));
        }

        // The lowest bit of each k was taken to be 1. Where k is even, that was one P too many.
        let minus_p = &negative_half[negative_half.len() - 1];
        let corrected = product.plus(minus_p);
        let results: Vec<&Self> = scalars
            .iter()
            .map(|k| if k.is_odd() { &product } else { &corrected })
            .collect();
        Self::blend(&results)
    }
}
