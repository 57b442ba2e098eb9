//! Composing the rules.
//!
//! Bytes that the recogniser does not claim are text. Its lines lose their comments and prefixes here, and
//! `scan.rs` reads what is left. Each step that uncovers new bytes starts again from the top.
//!
//! Where a text has two readings, both are tried and the one with more sound finds is kept. That could
//! take exponential time, so every byte that is looked at is charged to an allowance, which is linear in
//! the file. A search that runs out is refused, since the rest might hold another key.

use super::digits::Bytes;
use super::escapes::Escapes;
use super::found::{Found, Standing, Step};
use super::recogniser::Recogniser;
use super::runs::SHORTEST;
use super::{lines, quoted};
use crate::text;

const MAX_DEPTH: usize = 24;
/// Prefixes that are taken off, one inside another. Columns of digits look like prefixes too, and have no end.
const MAX_PREFIXES: usize = 4;
/// What a find, a node or a step of a path is charged: about the memory that it takes.
const FIND: usize = 512;
pub(super) const NODE: usize = 32;

/// The wrappings are deeper than [`MAX_DEPTH`], or there are too many of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TooTangled;

/// Everything in `content` that the recogniser knows, in order.
pub(crate) fn search<R: Recogniser>(content: &[u8], recogniser: &R) -> Finds<R> {
    Walk {
        recogniser,
        allowance: (8 << 20) + 8 * content.len(),
        depth: 0,
        prefixes: 0,
    }
    .bytes(content, false)
}

pub(super) type Finds<R> = Result<Vec<Found<<R as Recogniser>::Find>>, TooTangled>;

pub(super) struct Walk<'a, R> {
    pub(super) recogniser: &'a R,
    allowance: usize,
    depth: usize,
    /// Those that have been taken off on the way to this text.
    prefixes: usize,
}

pub(super) fn at<T>(offset: usize, mut found: Vec<Found<T>>) -> Vec<Found<T>> {
    found.iter_mut().for_each(|found| found.offset = offset);
    found
}

pub(super) fn lowered<T>(standing: Standing, mut found: Vec<Found<T>>) -> Vec<Found<T>> {
    found
        .iter_mut()
        .for_each(|found| found.standing = found.standing.max(standing));
    found
}

impl<R: Recogniser> Walk<'_, R> {
    pub(super) fn charge(&mut self, cost: usize) -> Result<(), TooTangled> {
        self.allowance = self.allowance.checked_sub(cost).ok_or(TooTangled)?;
        Ok(())
    }

    pub(super) fn claimed(&mut self, finds: impl IntoIterator<Item = R::Find>) -> Finds<R> {
        finds
            .into_iter()
            .map(|find| self.charge(FIND).map(|()| Found::new(find)))
            .collect()
    }

    pub(super) fn stepped(
        &mut self,
        step: impl FnOnce() -> Step,
        mut found: Vec<Found<R::Find>>,
    ) -> Finds<R> {
        if !found.is_empty() {
            let step = step();
            let len = if let Step::Member(name) | Step::Element(name) = &step {
                name.len()
            } else {
                0
            };
            self.charge(found.len().saturating_mul(NODE + len))?;
            found
                .iter_mut()
                .for_each(|found| found.place.path.push(step.clone()));
        }
        Ok(found)
    }

    /// `found` is of something that starts at `start` in `text`, under the name before it if there is one.
    pub(super) fn placed(
        &mut self,
        text: &str,
        start: usize,
        mut found: Vec<Found<R::Find>>,
    ) -> Finds<R> {
        found.iter_mut().for_each(|found| found.offset += start);
        let name = found
            .first()
            .and_then(|_| quoted::assigned_name(&text.as_bytes()[..start]));
        let Some(name) = name else { return Ok(found) };
        self.stepped(|| Step::Member(name.to_owned()), found)
    }

    pub(super) fn sound(found: &[Found<R::Find>]) -> usize {
        found
            .iter()
            .filter(|found| R::is_sound(&found.find))
            .count()
    }

    /// The first reading, unless the second has more sound finds, or is the only one with any find. Bare
    /// digits count last: the fragments of a misread format can be many.
    pub(super) fn better(
        first: Vec<Found<R::Find>>,
        second: Vec<Found<R::Find>>,
    ) -> Vec<Found<R::Find>> {
        let is_declared = |found: &&Found<R::Find>| {
            R::is_sound(&found.find) && found.standing == Standing::Declared
        };
        let merit = |found: &[Found<R::Find>]| {
            (found.iter().filter(is_declared).count(), Self::sound(found))
        };
        if first.is_empty() || merit(&second) > merit(&first) {
            second
        } else {
            first
        }
    }

    /// Bytes that have just been uncovered.
    pub(super) fn bytes(&mut self, bytes: &[u8], decoded: bool) -> Finds<R> {
        if self.depth > 0 && !decoded && bytes.len() < SHORTEST {
            return Ok(Vec::new());
        }
        self.charge(bytes.len() + NODE)?;
        let finds = self.recogniser.bytes(bytes, decoded);
        if !finds.is_empty() || decoded && !text::is_text(bytes) {
            return self.claimed(finds);
        }
        self.deeper(|walk| match text::as_plain(bytes) {
            Some(text) => walk.text(text),
            None => walk
                .charge(bytes.len())
                .and_then(|()| walk.text(&text::decode(bytes))),
        })
    }

    fn deeper(&mut self, work: impl FnOnce(&mut Self) -> Finds<R>) -> Finds<R> {
        if self.depth == MAX_DEPTH {
            return Err(TooTangled);
        }
        self.depth += 1;
        work(self).inspect(|_| self.depth -= 1)
    }

    pub(super) fn decoded(&mut self, bytes: Option<&Bytes>) -> Finds<R> {
        bytes.map_or(Ok(Vec::new()), |bytes| self.bytes(bytes, true))
    }

    fn text(&mut self, text: &str) -> Finds<R> {
        if let Some([live, comments]) = lines::part(text, lines::HASH) {
            let live = self.retold(&live)?;
            return if live.is_empty() {
                Ok(lowered(Standing::CommentedOut, self.retold(&comments)?))
            } else {
                Ok(live)
            };
        }
        if let Some([live, comments]) = lines::part(text, lines::OTHER) {
            let (mut found, remarks) = (self.retold(&live)?, self.retold(&comments)?);
            found.extend(if found.is_empty() {
                remarks
            } else {
                lowered(Standing::Remark, remarks)
            });
            found.sort_by_key(|found| found.place.line);
            return Ok(found);
        }
        if let Some(plain) = lines::without_marks(text) {
            return self.retold(&plain);
        }
        let mut found = self.scan(text)?;
        if self.prefixes < MAX_PREFIXES
            && let Some(plain) =
                lines::without_prefixes(text, |line, len| self.starts_within(line, len))
        {
            self.prefixes += 1;
            found = Self::better(found, self.retold(&plain)?);
            self.prefixes -= 1;
        }
        if lines::has_soft_breaks(text) {
            found = Self::better(
                found,
                self.bytes(&Escapes::QuotedPrintable.undo(text), false)?,
            );
        }
        if Self::sound(&found) == 0
            && let Some(joined) = quoted::without_seams(text)
        {
            found = Self::better(found, self.retold(&joined)?);
        }
        if Self::sound(&found) < found.len() {
            found = Self::better(found, self.only_armour(text)?);
        }
        Ok(found)
    }

    /// Whether a format starts within the first `len` bytes of `line`. Lines of one format start alike too,
    /// and what they share may be as weighty as `@revoked`.
    fn starts_within(&self, line: &str, len: usize) -> bool {
        let bytes = line.as_bytes();
        let is_start = |&at: &usize| {
            !bytes[at].is_ascii_whitespace() && (at == 0 || bytes[at - 1].is_ascii_whitespace())
        };
        let mut starts = (0..len.min(line.len())).filter(is_start);
        line.len() >= SHORTEST
            && starts.any(|at| {
                self.recogniser
                    .grammar(&line[at..], b' ')
                    .is_some_and(|(_, find)| R::is_sound(&find))
            })
    }

    /// The same text, line for line, with less on each.
    fn retold(&mut self, text: &str) -> Finds<R> {
        self.charge(text.len())?;
        self.deeper(|walk| walk.text(text))
    }
}
