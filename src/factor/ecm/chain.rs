//! Lucas chains, by Montgomery's PRAC algorithm.
//!
//! On a Montgomery curve, two points can be added only if their difference is known. A *Lucas
//! chain* is a way to reach a multiple of a point in which that holds for every addition.
//!
//! The chain keeps three multiples of the point: a, b and their difference c = ±(a − b). It also
//! keeps two counts d and e, such that d·a + e·b is the target. Each [`Rule`] shrinks the counts,
//! until both are 1 and a last addition gives a + b. If the counts start in the golden ratio,
//! nearly every step is the cheap [`Rule::Add`]. Of Montgomery's nine rules, the four used here do
//! about as well as all.

/// The reciprocal of the golden ratio.
const INVERSE_GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

/// How far on either side of the golden ratio to look for the cheapest chain.
const SEARCH_RADIUS: u32 = 3;

/// The modular products in one addition or one doubling of points.
const PRODUCTS_PER_OPERATION: u32 = 6;

/// One step of a chain, described by what it does to the points a, b and c.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    /// (a, b) ← (b, a).
    Swap,
    /// (b, c) ← (a + b, b).
    Add,
    /// (a, b) ← (2a, a + b).
    AddAndDouble,
    /// (a, c) ← (2a, a + c).
    DoubleFirst,
    /// (b, c) ← (2b, c − b).
    DoubleSecond,
}

impl Rule {
    /// Returns the number of modular products that the rule takes.
    fn cost(self) -> u32 {
        match self {
            Self::Swap => 0,
            Self::Add => PRODUCTS_PER_OPERATION,
            Self::AddAndDouble | Self::DoubleFirst | Self::DoubleSecond => {
                2 * PRODUCTS_PER_OPERATION
            }
        }
    }
}

/// An iterator over the rules that lead from the multiples (a, b, c) = (2, 1, 1) to multiples whose
/// sum a + b is an odd prime. The two counts determine all the rules, so only they are stored.
#[derive(Clone, Copy)]
pub(super) struct Chain {
    d: u32,
    e: u32,
}

impl Chain {
    /// Returns the cheapest of a few chains for the odd `prime` that start near the golden ratio.
    pub(super) fn for_prime(prime: u32) -> Self {
        // Any r between prime/2 and prime gives positive counts with 2d + e = prime.
        let golden = (f64::from(prime) * INVERSE_GOLDEN_RATIO).round() as u32;
        let least_r = golden.saturating_sub(SEARCH_RADIUS).max(prime / 2 + 1);
        let end_r = (golden + SEARCH_RADIUS + 1).min(prime);
        (least_r..end_r)
            .map(|r| Self {
                d: prime - r,
                e: 2 * r - prime,
            })
            .min_by_key(|chain| chain.cost())
            .expect("the prime is odd")
    }

    /// Returns the number of modular products that the chain's rules take.
    fn cost(self) -> u32 {
        self.map(Rule::cost).sum()
    }
}

impl Iterator for Chain {
    type Item = Rule;

    /// Chooses the next rule, and changes the counts so that d·a + e·b stays the same.
    #[inline(always)]
    fn next(&mut self) -> Option<Rule> {
        let Self { d, e } = *self;
        if d == e {
            // The counts of a prime are coprime, so both are 1.
            None
        } else if d < e {
            *self = Self { d: e, e: d };
            Some(Rule::Swap)
        } else if d <= 4 * e {
            self.d = d - e;
            Some(Rule::Add)
        } else if d % 2 == e % 2 {
            self.d = (d - e) / 2;
            Some(Rule::AddAndDouble)
        } else if d % 2 == 0 {
            self.d = d / 2;
            Some(Rule::DoubleFirst)
        } else {
            self.e = e / 2;
            Some(Rule::DoubleSecond)
        }
    }
}
