//! Searching inside a tree, armour or a row of strings.

use zeroize::Zeroizing;

use super::armour::Armour;
use super::escapes::Escapes;
use super::found::Step;
use super::quoted::{self, Part};
use super::recogniser::Recogniser;
use super::runs::SHORTEST;
use super::tree::{Node, Syntax};
use super::walk::{Finds, Walk, at};

/// Those of the shortest digest.
const FEWEST_BYTES: usize = 16;

impl<R: Recogniser> Walk<'_, R> {
    pub(super) fn node(&mut self, node: &Node) -> Finds<R> {
        let record = node
            .children
            .first()
            .and_then(|_| self.recogniser.record(node));
        if let Some(find) = record {
            return Ok(at(node.offset, self.claimed([find])?));
        }
        let listed = self.decoded(
            node.octets()
                .filter(|octets| octets.len() >= FEWEST_BYTES)
                .as_ref(),
        )?;
        if !listed.is_empty() {
            return Ok(at(node.offset, listed));
        }
        let mut found = if node.text.len() < SHORTEST {
            Vec::new()
        } else {
            at(node.offset, self.bytes(&node.bytes(), false)?)
        };
        for (index, child) in node.children.iter().enumerate() {
            let inner = self.node(child)?;
            found.extend(match (node.syntax, child.name.is_empty()) {
                (Syntax::Json, true) => self.stepped(|| Step::Item(index), inner)?,
                (Syntax::Json, false) => self.stepped(|| Step::Member(child.name()), inner)?,
                (Syntax::Xml, true) => inner,
                (Syntax::Xml, false) => self.stepped(|| Step::Element(child.name()), inner)?,
            });
        }
        // The items of a list may be the lines of one text.
        let lines = node
            .children
            .iter()
            .filter(|child| child.name.is_empty() && child.children.is_empty());
        if lines
            .clone()
            .filter(|line| !line.text.is_empty())
            .nth(1)
            .is_none()
        {
            return Ok(found);
        }
        let mut joined = Zeroizing::new(Vec::with_capacity(
            lines.clone().map(|line| line.text.len() + 1).sum(),
        ));
        for line in lines {
            let line = line.bytes();
            joined.extend_from_slice(&line);
            if !line.ends_with(b"\n") {
                joined.push(b'\n');
            }
        }
        Ok(Self::better(
            found,
            at(node.offset, self.bytes(&joined, false)?),
        ))
    }

    pub(super) fn armour(&mut self, armour: &Armour) -> Finds<R> {
        if let Some(finds) = self.recogniser.armour(armour) {
            return self.claimed(finds);
        }
        let mut found = self.decoded(armour.content.as_ref())?;
        if Self::sound(&found) == 0 {
            found = Self::better(found, self.decoded(armour.with_spaces.as_ref())?);
        }
        if found.is_empty() {
            self.claimed(self.recogniser.failed_armour(armour))
        } else {
            Ok(found)
        }
    }

    /// The adjacent strings that are all of `text`. They are the parts of one text, unless they hold more
    /// when each is read alone.
    pub(super) fn strings(&mut self, text: &str) -> Finds<R> {
        if text.len() < SHORTEST {
            return Ok(Vec::new());
        }
        let mut joined = Zeroizing::new(String::with_capacity(text.len()));
        quoted::adjacent(text)
            .for_each(|part| joined.extend([if part.is_listed { "\n" } else { "" }, part.content]));
        let (mut together, mut apart) = (
            self.bytes(&Escapes::Backslashes.undo(&joined), false)?,
            Vec::new(),
        );
        if Self::sound(&together) == 0 && joined.contains("\\0") {
            together = Self::better(
                together,
                self.bytes(&Escapes::Decimal.undo(&joined), false)?,
            );
        }
        let is_worth_a_look =
            |part: &Part| (SHORTEST..text.len() - 2).contains(&part.content.len());
        for part in quoted::adjacent(text).filter(is_worth_a_look) {
            apart.extend(at(
                part.offset,
                self.bytes(&Escapes::Backslashes.undo(part.content), false)?,
            ));
        }
        Ok(Self::better(at(0, together), apart))
    }
}
