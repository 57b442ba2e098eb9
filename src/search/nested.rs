//! Searches inside a tree, armour or a row of strings.

use zeroize::Zeroizing;

use super::findings::Findings;
use super::location::{Origin, Step};
use super::recogniser::{Recogniser, RecordMatch};
use super::runs::SHORTEST;
use super::walk::{Outcome, Walk};
use crate::encoding::escapes::Escapes;
use crate::encoding::pem::Armour;
use crate::encoding::quoted;
use crate::encoding::tree::{Node, Parsed, Syntax};

/// The fewest bytes in a list that is worth a look: those of the shortest digest.
const FEWEST_BYTES: usize = 16;

impl<R: Recogniser> Walk<'_, R> {
    /// Searches the JSON or XML document that starts `text`.
    pub(super) fn document(&mut self, text: &str, tree: &Parsed) -> Outcome<R> {
        let mut findings = self.node(&tree.root)?;
        for comment in &tree.comments {
            findings.append(self.free_text(text, comment.clone(), Origin::Remark));
        }
        Ok(findings)
    }

    /// Searches a node and all below it. An item keeps its origin only if it is the node itself, or if the
    /// node is a set that lists it.
    fn node(&mut self, node: &Node) -> Outcome<R> {
        let record = if node.children.is_empty() {
            None
        } else {
            self.recogniser.record(node)
        };
        match (self.recogniser.set_member(node), record) {
            (Some(set_member), record) => self.set(node, set_member, record),
            (None, Some(record)) => self.record(node, record),
            (None, None) => Ok(self.content(node)?.with_origin(Origin::Embedded)),
        }
    }

    /// Searches a set, whose items are those under `set_member`. Everything else in it stands beside the
    /// set. That includes `record`, the item that the set's own members make up, if they do.
    fn set(
        &mut self,
        node: &Node,
        set_member: &Node,
        record: Option<RecordMatch<R::Item>>,
    ) -> Outcome<R> {
        // A set in a comment says nothing about the items that are listed.
        self.has_set |= !self.is_unlisted();

        let owns_child = record.as_ref().map(|record| record.owns_child);
        let mut findings = match record {
            Some(record) => beside_set(self.list([record.item])?.at(node.span())),
            None => Findings::default(),
        };
        for (index, child) in node.children.iter().enumerate() {
            let inner = if std::ptr::eq(child, set_member) {
                self.content(child)?
            } else if owns_child.is_some_and(|owns| owns(child.tag())) {
                continue;
            } else {
                beside_set(self.node(child)?)
            };
            findings.append(self.under_child(index, child, inner)?);
        }
        Ok(findings)
    }

    /// Lists the item that `node` is. Its other children may hold anything.
    fn record(&mut self, node: &Node, record: RecordMatch<R::Item>) -> Outcome<R> {
        let mut findings = self.list([record.item])?.at(node.span());
        for (index, child) in node.children.iter().enumerate() {
            if (record.owns_child)(child.tag()) {
                continue;
            }
            let inner = self
                .search_unlisted(|walk| walk.node(child))
                .with_origin(Origin::Remark);
            findings.append(self.under_child(index, child, inner)?);
        }
        Ok(findings)
    }

    /// Searches the text and the children of a node that is no item itself.
    fn content(&mut self, node: &Node) -> Outcome<R> {
        let octets = node.octets().filter(|octets| octets.len() >= FEWEST_BYTES);
        let mut findings = self.decoded(octets.as_ref())?.at(node.span());
        if !findings.listed.is_empty() {
            return Ok(findings);
        }

        if node.text.len() >= SHORTEST {
            findings.append(self.bytes(&node.bytes(), false)?.at(node.span()));
        }
        for (index, child) in node.children.iter().enumerate() {
            let mut inner = self.node(child)?;
            if self.recogniser.set_member(child).is_some() {
                // A set within a set is no member of it.
                inner = inner.with_origin(Origin::Embedded);
            }
            findings.append(self.under_child(index, child, inner)?);
        }

        let Some(joined) = joined_lines(node) else {
            return Ok(findings);
        };
        let rival = self.bytes(&joined, false)?.at(node.span());
        Ok(findings.settle(rival.with_origin(Origin::Embedded)))
    }

    /// Adds the step from a node to its `child` to the paths of `findings`. A name may itself hold an item,
    /// as in an object from keys to their owners, so that is searched here.
    fn under_child(&mut self, index: usize, child: &Node, findings: Findings<R>) -> Outcome<R> {
        let mut findings = match (child.syntax, child.name.is_empty()) {
            (Syntax::Json, true) => self.add_step(|| Step::Item(index), findings)?,
            (Syntax::Json, false) => self.add_step(|| Step::Member(child.name()), findings)?,
            (Syntax::Xml, true) => findings,
            (Syntax::Xml, false) => self.add_step(|| Step::Element(child.name()), findings)?,
        };
        if child.name.len() >= SHORTEST {
            let in_name = self.search_unlisted(|walk| walk.bytes(&child.name_bytes(), false));
            findings.append(in_name.at(child.span()).with_origin(Origin::Remark));
        }
        Ok(findings)
    }

    /// Reads the content of armour.
    pub(super) fn armour(&mut self, armour: &Armour) -> Outcome<R> {
        if let Some(items) = self.recogniser.armour(armour) {
            return self.list(items);
        }
        let mut findings = self.decoded(armour.content.as_ref())?;
        if findings.sound_count() == 0 {
            let rival = self.decoded(armour.with_spaces.as_ref())?;
            // Both readings are of the same digits, so they must have the same span.
            findings = findings.at(0..1).settle(rival.at(0..1));
        }
        if findings.listed.is_empty()
            && let Some(item) = self.recogniser.failed_armour(armour)
        {
            findings.leftovers.clear();
            findings.append(self.list([item])?);
        }
        Ok(findings)
    }

    /// Reads `armour`, which was parsed from all of `text`, and whatever else stands between its markers.
    pub(super) fn armour_in_text(&mut self, text: &str, armour: &Armour) -> Outcome<R> {
        let mut findings = self.armour(armour)?.at(0..text.len());
        if armour.content.is_some() && !armour.has_long_headers() {
            return Ok(findings);
        }

        // The two markers may belong to different things, with anything between them.
        let mut inside = self.free_text(text, armour.body_start..text.len(), Origin::Remark);
        if !findings.listed.is_empty() {
            // Fragments of the armour's own item are no news.
            let own = findings
                .listed
                .first()
                .and_then(|found| R::identity(&found.item));
            inside.leftovers.clear();
            inside.unlisted.retain(|found| {
                R::is_sound(&found.item) && (own.is_none() || R::identity(&found.item) != own)
            });
        }
        findings.append(inside);
        Ok(findings)
    }

    /// Searches the adjacent strings that are all of `text`. They are the parts of one text, unless they
    /// hold more when each is read alone.
    pub(super) fn strings(&mut self, text: &str) -> Outcome<R> {
        if text.len() < SHORTEST {
            return Ok(Findings::default());
        }
        let mut joined = Zeroizing::new(String::with_capacity(text.len()));
        for part in quoted::adjacent(text) {
            if part.is_listed {
                joined.push('\n');
            }
            joined.push_str(part.content);
        }

        let whole = 0..text.len();
        let mut together = self
            .bytes(&Escapes::Backslashes.undo(&joined), false)?
            .at(whole.clone());
        if together.sound_count() == 0 && joined.contains("\\0") {
            let rival = self.bytes(&Escapes::Decimal.undo(&joined), false)?;
            together = together.settle(rival.at(whole));
        }

        let mut apart = Findings::default();
        for part in quoted::adjacent(text) {
            let is_only_string = part.content.len() >= text.len() - 2;
            if part.content.len() >= SHORTEST && !is_only_string {
                let findings = self.bytes(&Escapes::Backslashes.undo(part.content), false)?;
                apart.append(findings.at(part.offset..part.end()));
            }
        }
        if together.listed.is_empty()
            && !apart.is_empty()
            && apart.leftovers.len() >= together.leftovers.len()
        {
            // Numbers in separate strings are not the parts of one number.
            return Ok(apart.absorb(together));
        }
        Ok(together.settle(apart))
    }
}

/// Marks `findings` as standing in a set's document without being members of the set.
fn beside_set<R: Recogniser>(findings: Findings<R>) -> Findings<R> {
    let mut findings = findings.with_origin(Origin::Embedded);
    for location in findings.locations_mut() {
        location.is_beside_key_set = true;
    }
    findings
}

/// Joins the items of a list as the lines of one text, if there are at least two.
fn joined_lines(node: &Node) -> Option<Zeroizing<Vec<u8>>> {
    let is_line = |child: &&Node| child.name.is_empty() && child.children.is_empty();
    let lines = || node.children.iter().filter(is_line);
    lines().filter(|line| !line.text.is_empty()).nth(1)?;

    let len = lines().map(|line| line.text.len() + 1).sum();
    let mut joined = Zeroizing::new(Vec::with_capacity(len));
    for line in lines() {
        let line = line.bytes();
        joined.extend_from_slice(&line);
        if !line.ends_with(b"\n") {
            joined.push(b'\n');
        }
    }
    Some(joined)
}
