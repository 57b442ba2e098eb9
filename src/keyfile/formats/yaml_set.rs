//! Recognises a JWK Set that is written as YAML.
//!
//! Its keys are read by `numbers/`, so all that is left to do here is to tell which of them stand
//! under `keys:`. That shows in the indents alone.

use std::ops::Range;

use crate::encoding::text;
use crate::keyfile::entry::Entry;

const HEADING: &str = "keys:";

/// If `content` has a `keys:` that is empty or has entries under it, marks all the other `entries`
/// as beside the set, so that they are not trusted.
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

/// Returns the numbers of the lines under the first `keys:` of the least indent.
fn section(text: &str) -> Option<Range<usize>> {
    let headings = text
        .lines()
        .enumerate()
        .filter(|(_, line)| is_heading(line));
    let (index, heading) = headings.min_by_key(|(_, line)| indent(line))?;

    // Line numbers start at 1, so the heading is line `index + 1`.
    let first = index + 2;
    if heading.contains("[]") {
        return Some(first..first);
    }

    let later_lines = text.lines().skip(index + 1);
    let count = later_lines
        .take_while(|line| is_under(heading, line))
        .count();
    // With nothing under it, the heading may be a label for what follows.
    if count == 0 {
        return None;
    }
    Some(first..first + count)
}

/// Whether `line` is `keys:` or `keys: []`, with or without a comment.
fn is_heading(line: &str) -> bool {
    let Some(rest) = line.trim_ascii_start().strip_prefix(HEADING) else {
        return false;
    };
    let (value, _comment) = rest.split_once('#').unwrap_or((rest, ""));
    matches!(value.trim(), "" | "[]")
}

/// Whether `line` continues the section that `heading` starts.
fn is_under(heading: &str, line: &str) -> bool {
    let content = line.trim_ascii_start();
    if content.is_empty() || content.starts_with('#') {
        return true;
    }
    // The items of a list may have the same indent as its name.
    let is_item = content == "-" || content.starts_with("- ");
    if is_item {
        indent(line) >= indent(heading)
    } else {
        indent(line) > indent(heading)
    }
}

fn indent(line: &str) -> usize {
    line.len() - line.trim_ascii_start().len()
}
