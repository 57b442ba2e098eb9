//! Points of y² = x³ + ax + b in Jacobian coordinates (X/Z², Y/Z³), with a curve to each lane.
//!
//! Modulo a prime p the formulas have exceptions: the point at infinity as an operand or a result, and the
//! sum of a point with itself. Each gives Z ≡ 0, and every later Z is a multiple of that one. So if the last
//! Z has an inverse modulo N, then modulo every prime factor of N there was no exception, and the result is
//! right and finite. One gcd thus stands for all the inverses of the textbook's formulas.

use super::lanes::Residue;
use crate::limbs::shift::field;
use crate::num::BigUint;

#[derive(Clone)]
pub(crate) struct Point<'a> {
    pub(crate) x: Residue<'a>,
    pub(crate) y: Residue<'a>,
    pub(crate) z: Residue<'a>,
}

impl<'a> Point<'a> {
    pub(crate) fn negated(&self) -> Self {
        Self {
            x: self.x.clone(),
            y: self.y.negated(),
            z: self.z.clone(),
        }
    }

    /// Doubles the point `count` times.
    pub(crate) fn doubled(self, a: &Residue<'a>, count: u32) -> Self {
        let Self {
            mut x,
            mut y,
            mut z,
        } = self;
        let mut az4 = z.square().square() * a;
        for remaining in (0..count).rev() {
            let (xx, two_yy) = (x.square(), y.square().twice());
            let (slope, eight_y4) = (xx.twice() + &xx + &az4, two_yy.square().twice());
            let four_xyy = (x * &two_yy).twice();
            z = (z * &y).twice();
            x = slope.square() - &four_xyy.twice();
            y = (four_xyy - &x) * &slope - &eight_y4;
            if remaining > 0 {
                az4 = (az4 * &eight_y4).twice();
            }
        }
        Self { x, y, z }
    }

    /// X and Y as they would be if Z were multiplied by `factor`.
    fn scaled(&self, factor: &Residue<'a>) -> (Residue<'a>, Residue<'a>) {
        let square = factor.square();
        (self.x.clone() * &square, square * factor * &self.y)
    }

    /// Two residues that are both zero where finite points are the same.
    pub(crate) fn differences(&self, other: &Self) -> [Residue<'a>; 2] {
        let ((x1, y1), (x2, y2)) = (self.scaled(&other.z), other.scaled(&self.z));
        [x2 - &x1, y2 - &y1]
    }

    fn plus(&self, other: &Self) -> Self {
        let ((x1, y1), (x2, y2)) = (self.scaled(&other.z), other.scaled(&self.z));
        let (run, rise) = (x2 - &x1, y2 - &y1);
        let square = run.square();
        let (x1, cube) = (x1 * &square, square * &run);
        let x = rise.square() - &cube - &x1.twice();
        Self {
            y: (x1 - &x) * &rise - &(y1 * &cube),
            z: run * &self.z * &other.z,
            x,
        }
    }

    /// Takes each lane from its own source.
    fn mix<'s>(sources: impl Iterator<Item = &'s Self> + Clone) -> Self
    where
        'a: 's,
    {
        let mix =
            |part: fn(&'s Self) -> _| Residue::mix(&sources.clone().map(part).collect::<Vec<_>>());
        Self {
            x: mix(|point| &point.x),
            y: mix(|point| &point.y),
            z: mix(|point| &point.z),
        }
    }

    /// Each lane times its own positive k, `window` bits at a time. There is no exception where the order of
    /// the point is above k + 2·2^`window`.
    ///
    /// An odd number can be written, to any length, in digits that are odd and may be negative. No digit is
    /// zero, so all lanes take the same steps and none passes through infinity.
    pub(crate) fn times(&self, a: &Residue<'a>, k: &[&BigUint], window: u32) -> Self {
        // Entry i is 2i + 1 − 2^window times the point.
        let (twice, half) = (self.clone().doubled(a, 1), 1 << (window - 1));
        let mut positive = vec![self.clone()];
        while positive.len() < half {
            positive.push(positive[positive.len() - 1].plus(&twice));
        }
        let mut table: Vec<_> = positive.iter().rev().map(Self::negated).collect();
        table.extend(positive);

        let entries = |place: u64, offset: usize| {
            let index =
                |k: &BigUint| field(k.limbs(), place * u64::from(window) + 1, window) as usize;
            Self::mix(k.iter().map(|k| &table[offset + index(k)]))
        };
        let top = k
            .iter()
            .map(|k| k.bits().saturating_sub(1))
            .max()
            .unwrap_or(0)
            / u64::from(window);
        let step = |sum: Self, place| sum.doubled(a, window).plus(&entries(place, 0));
        let odd = (0..top).rev().fold(entries(top, half), step);
        // That took each k to be odd.
        let even = odd.plus(&table[half - 1]);
        Self::mix(k.iter().map(|k| if k.is_odd() { &odd } else { &even }))
    }
}
