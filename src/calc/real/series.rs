//! Series whose terms have rational ratios, summed exactly by binary splitting.

use super::interval::Interval;
use crate::num::BigInt;

/// Bits carried beyond the precision asked for, to absorb the rounding on the way.
pub const GUARD: u64 = 32;

/// For `term(k) = [p, q, a]`, the sum over k from 1 to `terms` of a(k)·∏ p(j)/(q(j)·2^`shift`), j from 1 to k.
pub struct Series<'a> {
    pub term: &'a dyn Fn(u64) -> [BigInt; 3],
    pub shift: u64,
    pub terms: u64,
}

impl Series<'_> {
    /// The sum is T/Q of the result [T, Q], shifted down once for each term.
    pub fn fraction(&self) -> [BigInt; 2] {
        let [_, q, t] = self.split(1, self.terms + 1);
        [t, q]
    }

    /// [P, Q, T] for the terms from `from` and before `to`. Nothing needs the P of the last ones.
    fn split(&self, from: u64, to: u64) -> [BigInt; 3] {
        if to - from == 1 {
            let [p, q, a] = (self.term)(from);
            let t = a * &p;
            return [p, q, t];
        }
        let middle = from.midpoint(to);
        let ([p1, q1, t1], [p2, q2, t2]) = (self.split(from, middle), self.split(middle, to));
        let p = if to > self.terms {
            BigInt::ZERO
        } else {
            &p1 * p2
        };
        let first = if self.shift == 0 {
            t1 * &q2
        } else {
            (t1 * &q2) << (self.shift * (to - middle))
        };
        [p, q1 * q2, first + p1 * t2]
    }

    /// The whole series, if it is below 2³², and the terms left out come to less than a unit.
    pub fn enclose(&self, precision: u64) -> Interval {
        let [t, q] = self.fraction();
        // Q is far longer than the precision, and only its top counts.
        let dropped = q.magnitude().bits().saturating_sub(precision + 64);
        let scaled = (t << precision) >> (dropped + self.shift * self.terms);
        // Besides the tail, each of the two cuts moves it by less than a unit.
        Interval {
            precision,
            ..Interval::ratio(&scaled, &(q >> dropped), 0)
        }
        .widened(3)
    }
}
