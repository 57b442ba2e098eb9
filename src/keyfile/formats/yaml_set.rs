//! A JWK Set that is written as YAML. Its keys are read as numbers, so all that is left to do here is to tell
//! which of them stand under `keys:`. That shows in the indents alone.

use std::ops::Range;

use crate::encoding::text;
use crate::keyfile::entry::Entry;

const HEADING: &str = "keys:";

/// If `content` has a `keys:` with entries under it, or an empty one, marks the other `entries` as beside it.
pub(crate) fn mark_entries_beside_set(content: &[u8], entries: &mut [Entry]) {
    // An ordinary key file has one entry, on its first line.
    if entries.iter().all(|entry| entry.location.line() <= Some(1)) {
        return;
    }
    let Some(section) = section(&text::decode(content)) else {
        return;
    };
    let is_inside = |entry: &Entry| {
        entry
            .location
            .line()
            .is_some_and(|line| section.contains(&line))
    };
    if !section.is_empty() && !entries.iter().any(is_inside) {
        return;
    }
    for entry in entries {
        entry.location.is_beside_key_set |= !is_inside(entry);
    }
}

/// The numbers of the lines under the first `keys:` of the least indent.
fn section(text: &str) -> Option<Range<usize>> {
    let indent = |line: &str| line.len() - line.trim_ascii_start().len();
    let is_heading = |line: &str| {
        let value = line.trim_ascii_start().strip_prefix(HEADING);
        let value = value.map(|value| value.split('#').next().unwrap_or(value).trim());
        matches!(value, Some("" | "[]"))
    };
    let headings = text
        .lines()
        .enumerate()
        .filter(|(_, line)| is_heading(line));
    let (index, heading) = headings.min_by_key(|(_, line)| indent(line))?;

    // The items of a list may have the same indent as its name.
    let is_under_heading = |line: &&str| {
        let content = line.trim_ascii_start();
        let is_item = content == "-" || content.starts_with("- ");
        content.is_empty()
            || content.starts_with('#')
            || indent(line) + usize::from(is_item) > indent(heading)
    };
    let first = index + 2;
    if heading.contains("[]") {
        return Some(first..first);
    }
    let count = text
        .lines()
        .skip(index + 1)
        .take_while(is_under_heading)
        .count();
    // With nothing under it, the heading may be a label for what follows.
    (count > 0).then_some(first..first + count)
}
