//! Lucas chains by Montgomery's PRAC: ways to a multiple in which every sum has a known difference.
//!
//! The chain holds multiples a, b and c = a − b of a point, and two counts with d·a + e·b equal to the prime.
//! Each rule shrinks the counts, until both are 1. If they start in the golden ratio, nearly every step is the
//! cheap first rule. Of Montgomery's nine rules, these four do about as well as all.

#[derive(Clone, Copy)]
pub(super) enum Rule {
    /// a and b change places.
    Swap,
    /// b, c = a + b, b.
    Add,
    /// a, b = 2a, a + b.
    AddAndDouble,
    /// a, c = 2a, a + c.
    DoubleFirst,
    /// b, c = 2b, c − b.
    DoubleSecond,
}

/// The rules that lead from a, b, c = 2, 1, 1 to a + b = an odd prime.
#[derive(Clone, Copy)]
pub(super) struct Chain {
    d: u32,
    e: u32,
}

impl Chain {
    /// The cheapest of a few that start near the golden ratio.
    pub(super) fn to(prime: u32) -> Self {
        let golden = (f64::from(prime) * 0.618_033_988_749_895).round() as u32;
        let starts = golden.saturating_sub(3).max(prime / 2 + 1)..(golden + 4).min(prime);
        let chains = starts.map(|r| Self {
            d: prime - r,
            e: 2 * r - prime,
        });
        chains
            .min_by_key(|chain| chain.map(Rule::products).sum::<u32>())
            .expect("the prime is odd")
    }
}

impl Rule {
    fn products(self) -> u32 {
        match self {
            Self::Swap => 0,
            Self::Add => 6,
            _ => 12,
        }
    }
}

impl Iterator for Chain {
    type Item = Rule;

    #[inline(always)]
    fn next(&mut self) -> Option<Rule> {
        let (Self { d, e }, rule) = (*self, |rule, d, e| (rule, Self { d, e }));
        let (rule, rest) = match () {
            () if d == e => return None,
            () if d < e => rule(Rule::Swap, e, d),
            () if d <= 4 * e => rule(Rule::Add, d - e, e),
            () if d % 2 == e % 2 => rule(Rule::AddAndDouble, (d - e) / 2, e),
            () if d % 2 == 0 => rule(Rule::DoubleFirst, d / 2, e),
            () => rule(Rule::DoubleSecond, d, e / 2),
        };
        *self = rest;
        Some(rule)
    }
}
