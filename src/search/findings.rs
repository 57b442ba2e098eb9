//! The results of searching one text, and the choice between two rival readings of it.
//!
//! To *settle* two readings is to pick the one whose items are listed. The winner then *absorbs*
//! the loser: whatever only the loser found is kept, unlisted, so that an audit still sees it.

use std::collections::HashMap;
use std::ops::Range;

use super::coverage::Coverage;
use super::lines::line_starts;
use super::location::{Located, Location, Origin};
use super::recogniser::Recogniser;

/// All that one reading of a text found.
pub(crate) struct Findings<R: Recogniser> {
    /// The items that the text offers, in their order. Only these count when readings are compared.
    pub(crate) listed: Vec<Located<R::Item>>,
    /// The items that the text only contains: in a comment beside live items, in the free text of a
    /// format, or where only the worse of two readings saw them.
    pub(crate) unlisted: Vec<Located<R::Item>>,
    /// What resembles an item and was not read as one.
    pub(crate) leftovers: Vec<Located<R::Leftover>>,
}

impl<R: Recogniser> Default for Findings<R> {
    fn default() -> Self {
        Self {
            listed: Vec::new(),
            unlisted: Vec::new(),
            leftovers: Vec::new(),
        }
    }
}

impl<R: Recogniser> Findings<R> {
    pub(super) fn is_empty(&self) -> bool {
        self.listed.is_empty() && self.unlisted.is_empty() && self.leftovers.is_empty()
    }

    /// Counts the listed items that are sound, which means read without damage.
    pub(super) fn sound_count(&self) -> usize {
        let is_sound = |found: &&Located<R::Item>| R::is_sound(&found.item);
        self.listed.iter().filter(is_sound).count()
    }

    pub(super) fn append(&mut self, mut other: Self) {
        self.listed.append(&mut other.listed);
        self.unlisted.append(&mut other.unlisted);
        self.leftovers.append(&mut other.leftovers);
    }

    /// Returns the locations of everything in the three lists.
    pub(super) fn locations(&self) -> impl Iterator<Item = &Location> {
        let items = self.listed.iter().chain(&self.unlisted);
        let leftovers = self.leftovers.iter().map(|found| &found.location);
        items.map(|found| &found.location).chain(leftovers)
    }

    pub(super) fn locations_mut(&mut self) -> impl Iterator<Item = &mut Location> {
        let items = self.listed.iter_mut().chain(&mut self.unlisted);
        let leftovers = self.leftovers.iter_mut().map(|found| &mut found.location);
        items.map(|found| &mut found.location).chain(leftovers)
    }

    /// Places everything at `span`, the wrapping that it came out of.
    pub(super) fn at(mut self, span: Range<usize>) -> Self {
        for location in self.locations_mut() {
            location.set_span(span.clone());
        }
        self
    }

    /// Turns offsets in a part of a text into offsets in the whole. The part starts at `start`.
    pub(super) fn shifted(mut self, start: usize) -> Self {
        for location in self.locations_mut() {
            location.span = location.span.start + start..location.span.end + start;
            location.anchor += start;
        }
        self
    }

    /// Gives everything `origin`, unless an inner wrapping has given it a less trusted one.
    pub(super) fn with_origin(mut self, origin: Origin) -> Self {
        for location in self.locations_mut() {
            location.origin = location.origin.max(origin);
        }
        self
    }

    /// Marks everything as standing in a set's document without being a member of the set.
    pub(super) fn beside_set(mut self) -> Self {
        for location in self.locations_mut() {
            location.is_beside_key_set = true;
        }
        self.with_origin(Origin::Embedded)
    }

    /// Drops the leftovers that overlap `coverage`, because something better stands there.
    pub(super) fn drop_leftovers_in(&mut self, coverage: &Coverage) {
        self.leftovers
            .retain(|found| !coverage.overlaps(&found.location.span));
    }

    /// Makes all the listed items unlisted.
    pub(super) fn into_unlisted(mut self) -> Self {
        self.unlisted.append(&mut self.listed);
        self
    }

    /// Works out each location's lines from its offsets in `text`.
    pub(super) fn number_lines(&mut self, text: &str) {
        if self.is_empty() {
            return;
        }
        let starts = line_starts(text);
        // Lines are numbered from 1, so a line's number is how many lines start up to its offsets.
        let line_at = |offset: usize| starts.partition_point(|&start| start <= offset);
        for location in self.locations_mut() {
            let last_byte = location.span.end.saturating_sub(1).max(location.anchor);
            location.line = Some(line_at(location.anchor));
            location.lines = line_at(location.span.start)..line_at(last_byte) + 1;
        }
    }

    /// Moves findings from a rewritten text back to its source, by whole lines. `starts` has the
    /// offset in the source at which each rewritten line starts. The findings must have been
    /// through [`Self::number_lines`] for the rewritten text.
    pub(super) fn map_to_source(&mut self, starts: &[usize], source_len: usize) {
        let start_of = |line: usize| starts.get(line - 1).copied().unwrap_or(source_len);
        for location in self.locations_mut() {
            match location.line {
                Some(line) => {
                    location.span = start_of(location.lines.start)..start_of(location.lines.end);
                    location.anchor = start_of(line);
                }
                // The rewritten text was binary.
                None => location.set_span(0..source_len),
            }
        }
    }

    fn score(&self) -> Score {
        let has_own_format = |found: &&Located<R::Item>| {
            R::is_sound(&found.item) && found.location.origin <= Origin::Embedded
        };
        Score {
            in_own_format: self.listed.iter().filter(has_own_format).count(),
            sound: self.sound_count(),
        }
    }

    /// Settles two readings of one text. `self` wins unless `rival` has the higher [`Score`], or
    /// only `rival` lists anything.
    pub(super) fn settle(self, rival: Self) -> Self {
        let rival_wins = if self.listed.is_empty() {
            !rival.listed.is_empty()
        } else {
            rival.score() > self.score()
        };
        if rival_wins {
            rival.absorb(self)
        } else {
            self.absorb(rival)
        }
    }

    /// Settles a text read whole against the same text read in `parts`. If both list the same
    /// items, the parts win, because they say more exactly where each item is.
    pub(super) fn settle_with_parts(self, parts: Self) -> Self {
        if R::IS_EXHAUSTIVE && self.summary().eq(parts.summary()) {
            return parts.absorb(self);
        }
        self.settle(parts)
    }

    /// Describes the listed items well enough to tell whether another reading lists the same ones.
    fn summary(&self) -> impl Iterator<Item = (Option<u64>, bool)> {
        let describe =
            |found: &Located<R::Item>| (R::identity(&found.item), R::is_sound(&found.item));
        self.listed.iter().map(describe)
    }

    /// Keeps, unlisted, whatever the `loser` found that this reading does not account for.
    pub(super) fn absorb(mut self, loser: Self) -> Self {
        if !R::IS_EXHAUSTIVE || loser.is_empty() {
            return self;
        }
        let mut loser = loser.into_unlisted();
        let known = WinnerCoverage::of(&self);
        loser
            .unlisted
            .retain(|found| !known.accounts_for::<R>(found));
        loser.drop_leftovers_in(&known.anything);

        // What the loser has read as an item is no longer a leftover.
        self.drop_leftovers_in(&Coverage::of_found(&loser.unlisted));

        self.append(loser);
        self
    }
}

/// How good a reading is. The fields are compared in their order.
#[derive(PartialEq, PartialOrd)]
struct Score {
    /// The sound listed items that are declared or embedded. These count first, because the
    /// fragments of a misread format can give many items of bare digits.
    in_own_format: usize,
    /// All the sound listed items.
    sound: usize,
}

/// The parts of a text that the winning reading has an answer for.
struct WinnerCoverage {
    /// Where the winner has any item or leftover.
    anything: Coverage,
    /// Where the winner has a sound item.
    sound_items: Coverage,
    /// For each identity, where the winner has an item with it.
    by_identity: HashMap<u64, Coverage>,
}

impl WinnerCoverage {
    fn of<R: Recogniser>(winner: &Findings<R>) -> Self {
        let mut sound = Vec::new();
        let mut by_identity = HashMap::<u64, Vec<&Location>>::new();
        for found in winner.listed.iter().chain(&winner.unlisted) {
            if R::is_sound(&found.item) {
                sound.push(&found.location);
            }
            if let Some(identity) = R::identity(&found.item) {
                by_identity
                    .entry(identity)
                    .or_default()
                    .push(&found.location);
            }
        }
        let cover = |(identity, locations)| (identity, Coverage::of(locations));
        Self {
            anything: Coverage::of(winner.locations()),
            sound_items: Coverage::of(sound),
            by_identity: by_identity.into_iter().map(cover).collect(),
        }
    }

    /// Whether an item of the losing reading is only another view of something that the winner has.
    ///
    /// The better the item, the more it takes to drop it. An unsound item gives way to anything in
    /// its place, a sound one only to a sound one, and one with an identity only to the same item.
    fn accounts_for<R: Recogniser>(&self, found: &Located<R::Item>) -> bool {
        let span = &found.location.span;
        if !R::is_sound(&found.item) {
            return self.anything.overlaps(span);
        }
        let Some(identity) = R::identity(&found.item) else {
            return self.sound_items.overlaps(span);
        };
        let same_items = self.by_identity.get(&identity);
        same_items.is_some_and(|coverage| coverage.overlaps(span))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An item is a number, which is sound unless it is 0. A leftover is a letter.
    struct Numbers;

    impl Recogniser for Numbers {
        type Item = u64;
        type Leftover = char;
        const IS_EXHAUSTIVE: bool = true;

        fn is_sound(item: &u64) -> bool {
            *item != 0
        }

        fn identity(item: &u64) -> Option<u64> {
            Self::is_sound(item).then_some(*item)
        }

        fn bytes(&self, _: &[u8], _: bool) -> Vec<u64> {
            Vec::new()
        }
    }

    /// Gives each item its span.
    fn placed<T: Copy>(items: &[(T, Range<usize>)]) -> Vec<Located<T>> {
        let place = |(item, span): &(T, Range<usize>)| {
            let mut found = Located::new(*item);
            found.location.set_span(span.clone());
            found
        };
        items.iter().map(place).collect()
    }

    /// Makes a reading with these listed items and leftovers, each with its span.
    fn reading(
        items: &[(u64, Range<usize>)],
        leftovers: &[(char, Range<usize>)],
    ) -> Findings<Numbers> {
        Findings {
            listed: placed(items),
            unlisted: Vec::new(),
            leftovers: placed(leftovers),
        }
    }

    fn items<T: Copy>(found: &[Located<T>]) -> Vec<T> {
        found.iter().map(|found| *found.item).collect()
    }

    #[test]
    fn the_reading_with_more_sound_items_is_listed() {
        let first = reading(&[(0, 0..10), (7, 10..20)], &[]);
        let second = reading(&[(5, 0..10), (7, 10..20)], &[]);
        let settled = first.settle(second);
        assert_eq!(items(&settled.listed), [5, 7]);
        assert!(settled.unlisted.is_empty());
    }

    #[test]
    fn an_item_that_only_the_loser_saw_is_kept_unlisted() {
        let first = reading(&[(5, 0..10)], &[('a', 10..20), ('b', 20..30)]);
        let second = reading(&[(7, 10..20)], &[('c', 0..10), ('d', 30..40)]);
        let settled = first.settle(second);
        assert_eq!(items(&settled.listed), [5]);
        assert_eq!(items(&settled.unlisted), [7]);
        assert_eq!(items(&settled.leftovers), ['b', 'd']);
    }

    #[test]
    fn a_different_item_in_the_same_span_is_kept_too() {
        let settled = reading(&[(5, 0..20)], &[]).settle(reading(&[(7, 0..20)], &[]));
        assert_eq!(items(&settled.unlisted), [7]);
    }

    #[test]
    fn a_second_copy_elsewhere_is_not_taken_for_the_first() {
        let settled = reading(&[(5, 0..10)], &[]).settle(reading(&[(5, 10..20)], &[]));
        assert_eq!(items(&settled.unlisted), [5]);
    }

    #[test]
    fn parts_that_list_the_same_items_give_the_places() {
        let whole = reading(&[(5, 0..20), (7, 0..20)], &[]);
        let settled = whole.settle_with_parts(reading(&[(5, 0..10), (7, 10..20)], &[]));
        assert_eq!(settled.listed[1].location.span, 10..20);
        assert!(settled.unlisted.is_empty());
    }
}
