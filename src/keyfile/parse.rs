//! Stage 1 of reading: inputs that are wholly in one known format.
//!
//! Each parser here takes the whole input or nothing. What it reads is *declared*, and no heuristic
//! looks at it again, unless the parser finds only damage. Only the parts that the format leaves
//! free are searched: comments, the options of an SSH line, and the other members of a JWK or a JWK
//! Set. An input that no parser takes goes to the search whole.
//!
//! Binary formats are not here. [`KeyFormats::bytes`] parses them wherever they turn up, before the
//! search treats anything as text.

use super::entry::Entry;
use super::formats::{jwk, putty, ssh_text, xml};
use super::recognise::KeyFormats;
use crate::encoding::pem::Armour;
use crate::encoding::text;
use crate::encoding::tree::Document;
use crate::search::{Recogniser, ResultsBuilder, SearchResults, TextMatch, TooTangledError};

/// What reading an input in a known format gives. It fails only if searching the free parts of the
/// format runs out of budget.
type ParseResult = Result<SearchResults<KeyFormats>, TooTangledError>;

/// Reads `content` if it is a JWK, a JWK Set, an XML key, a PuTTY key, or a list of PEM blocks and
/// SSH lines.
pub(super) fn known_format(content: &[u8]) -> Option<ParseResult> {
    // Spaces beyond ASCII stay as they are, since a `kid` must be matched exactly and a MAC covers
    // a comment.
    let exact = text::decode_keeping_spaces(content);
    if exact.trim_ascii_start().starts_with(['{', '<']) {
        return key_document(&exact);
    }
    if let Some(outcome) = putty_key(content, &exact) {
        return Some(outcome);
    }

    // A list is read with every kind of space made plain. ASCII has no such spaces, so only other
    // text needs to be decoded again.
    if exact.is_ascii() {
        key_list(&exact)
    } else {
        key_list(&text::decode(content))
    }
}

/// Reads a PuTTY key from `content`, or if that is UTF-16, from its `text`.
fn putty_key(content: &[u8], text: &str) -> Option<ParseResult> {
    let entry = putty::read_file(content).or_else(|| putty::read_file(text.as_bytes()))?;
    let key = text.trim_ascii_start();
    let mut collector = ResultsBuilder::new(text, &KeyFormats);
    let start = text.len() - key.len();
    let declared = collector.declare(start, TextMatch::new(entry, key.len()));
    Some(declared.map(|()| collector.finish()))
}

/// Reads one JSON or XML document whose root is a key or a JWK Set.
fn key_document(text: &str) -> Option<ParseResult> {
    let start = start_of_root(text)?;
    let rest = text[start..].trim_ascii_end();
    let tree: Document = if rest.starts_with('{') {
        crate::encoding::json::parse(rest)
    } else {
        crate::encoding::xml::parse(rest).ok()?
    };

    let root = &tree.root;
    let is_key = jwk::is_key(root) || jwk::set_member(root).is_some() || xml::is_key(root);
    let is_whole_text = root.is_closed() && tree.len >= rest.len();
    if !is_key || !is_whole_text {
        return None;
    }
    let mut collector = ResultsBuilder::new(text, &KeyFormats);
    if let Err(error) = collector.document(start, &tree) {
        return Some(Err(error));
    }

    // If every key is damaged, the document may have been wrapped in a way that left it valid, as
    // in an e-mail.
    let results = collector.finish();
    let entries = &results.findings.listed;
    if !entries.is_empty() && !entries.iter().any(|found| found.item.is_well_formed()) {
        return None;
    }
    Some(Ok(results))
}

/// Returns the offset of a document's root, after white space and any XML declaration.
fn start_of_root(text: &str) -> Option<usize> {
    const MAX_DECLARATION_LEN: usize = 80;
    let mut rest = text.trim_ascii_start();
    if rest.starts_with("<?xml") {
        let len = rest.find("?>").filter(|&len| len < MAX_DECLARATION_LEN)?;
        rest = rest[len + "?>".len()..].trim_ascii_start();
    }
    Some(text.len() - rest.len())
}

/// Reads a text in which every line is blank, a `#` comment, an SSH key or a part of a PEM block.
/// That covers a single key, a bundle, `authorized_keys` and `known_hosts`.
fn key_list(text: &str) -> Option<ParseResult> {
    let mut collector = ResultsBuilder::new(text, &KeyFormats);
    let mut comments = Vec::new();
    let mut has_key = false;

    let mut rest = text.trim_ascii_start();
    while !rest.is_empty() {
        let start = text.len() - rest.len();
        let len = if rest.starts_with('#') {
            let len = comment_lines_len(rest);
            comments.push(start..start + len);
            len
        } else {
            let (len, entries) = pem_block(rest).or_else(|| ssh_line(rest))?;
            for entry in entries {
                if let Err(error) = collector.declare(start, entry) {
                    return Some(Err(error));
                }
            }
            has_key = true;
            len
        };
        rest = rest[len..].trim_ascii_start();
    }

    // A file of comments alone is left to the search.
    if !has_key {
        return None;
    }
    for range in comments {
        collector.comments(range);
    }
    Some(Ok(collector.finish()))
}

/// Returns the length of the comment lines, and the blank lines among them, that start `text`.
fn comment_lines_len(text: &str) -> usize {
    let is_comment =
        |line: &&str| matches!(line.trim_ascii_start().bytes().next(), None | Some(b'#'));
    text.split_inclusive('\n')
        .take_while(is_comment)
        .map(str::len)
        .sum()
}

/// Reads the PEM block that starts `text`, if it is well formed and holds keys. Returns its length
/// and its entries.
fn pem_block(text: &str) -> Option<(usize, Vec<TextMatch<Entry>>)> {
    let (armour, len) = Armour::parse_strictly(text)?;
    let content = armour.content.as_ref()?;
    let entries = KeyFormats
        .armour(&armour)
        .unwrap_or_else(|| KeyFormats.bytes(content, true));

    let is_well_formed = !entries.is_empty()
        && entries.iter().all(Entry::is_well_formed)
        && !armour.has_long_headers()
        && KeyFormats.leftover_in_bytes(content, true).is_none();
    if !is_well_formed {
        return None;
    }
    let matches = entries.into_iter().map(|entry| TextMatch::new(entry, len));
    Some((len, matches.collect()))
}

/// Reads the SSH key that is all of the first line of `text`. Returns the line's length and its
/// entry.
fn ssh_line(text: &str) -> Option<(usize, Vec<TextMatch<Entry>>)> {
    // These start a wrapping or a comment, and no host name or option.
    if text.starts_with(['"', '\'', '{', '<', '>', ';', '/'])
        || is_json_list(text)
        || text.starts_with("| ")
    {
        return None;
    }
    let line = &text[..text.find('\n').unwrap_or(text.len())];
    let found = ssh_text::read_line(line, true)?;
    if !found.item.is_well_formed() {
        return None;
    }
    Some((line.len(), vec![found]))
}

/// Tells `["ssh-rsa …"]` from `[host]:22`.
fn is_json_list(text: &str) -> bool {
    let inside = text.strip_prefix('[').map(str::trim_ascii_start);
    inside.is_some_and(|inside| inside.starts_with(['"', '\'', '{', '[']))
}
