//! Tells which parts of a text are accounted for.

use std::ops::Range;

use super::location::{Located, Location};

/// A set of offsets, kept as sorted ranges that do not touch.
pub(super) struct Coverage(Vec<Range<usize>>);

impl Coverage {
    /// Returns the offsets that any of `locations` spans.
    pub(super) fn of<'a>(locations: impl IntoIterator<Item = &'a Location>) -> Self {
        let spans = locations.into_iter().map(|location| location.span.clone());
        Self::of_ranges(spans.collect())
    }

    /// Returns the offsets that any of the items or leftovers in `found` spans.
    pub(super) fn of_found<T>(found: &[Located<T>]) -> Self {
        Self::of(found.iter().map(|found| &found.location))
    }

    /// Returns the union of `ranges`, which may overlap and be in any order.
    pub(super) fn of_ranges(mut ranges: Vec<Range<usize>>) -> Self {
        ranges.sort_by_key(|range| range.start);
        let mut merged: Vec<Range<usize>> = Vec::new();
        for range in ranges {
            match merged.last_mut() {
                Some(last) if range.start <= last.end => last.end = last.end.max(range.end),
                _ => merged.push(range),
            }
        }
        Self(merged)
    }

    /// Whether any offset in `range` is covered.
    pub(super) fn overlaps(&self, range: &Range<usize>) -> bool {
        // Only the first covered range that ends after the start of `range` has to be looked at.
        let next = self.0.partition_point(|known| known.end <= range.start);
        self.0
            .get(next)
            .is_some_and(|known| known.start < range.end)
    }

    /// Returns the parts of `0..len` that are not covered.
    pub(super) fn holes(&self, len: usize) -> Vec<Range<usize>> {
        let mut holes = Vec::new();
        let mut start = 0;
        for covered in &self.0 {
            holes.push(start..covered.start);
            start = covered.end;
        }
        holes.push(start..len);
        holes.retain(|hole| !hole.is_empty());
        holes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coverage_knows_its_holes() {
        let coverage = Coverage::of_ranges(vec![8..9, 2..4, 3..6]);
        assert_eq!(coverage.holes(12), [0..2, 6..8, 9..12]);
        assert!(coverage.overlaps(&(5..7)));
        assert!(!coverage.overlaps(&(6..8)));
    }
}
