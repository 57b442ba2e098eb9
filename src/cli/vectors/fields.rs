//! The `Name = value` formats: NIST's CAVP files and BoringSSL's big-number tests.
//!
//! A blank line ends a block. In NIST's files, a block with nothing but parts of a key lends them to
//! the cases after it, and only the comments at the head name the padding.

use std::mem::take;

use super::case::Case;

const KEY_PARTS: [&str; 5] = ["n", "e", "d", "p", "q"];
/// Fields that ask for nothing.
const REMARKS: [&str; 3] = ["COUNT", "c^d", "k^e"];

fn blocks(text: &str) -> Vec<Case> {
    let (mut blocks, mut block) = (Vec::new(), Case::default());
    for (line, number) in text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.starts_with('#')) {
        let field = line
            .split_once('=')
            .filter(|_| !line.starts_with('['))
            .map(|(name, value)| (name.trim(), value.trim()));
        if line.is_empty()
            || line.starts_with('[')
            || field.is_some_and(|(name, _)| name == "COUNT" || block.has(name))
        {
            blocks.push(take(&mut block));
        }
        field.into_iter().for_each(|(name, value)| block.add(name, value, number));
    }
    blocks.push(block);
    blocks
}

pub fn cases(text: &str) -> Vec<Case> {
    let head: String = text
        .lines()
        .map(str::trim)
        .take_while(|line| !line.contains(" = ") || line.starts_with('#'))
        .collect();
    let padding = ["X9.31", "PSS"].into_iter().find(|padding| head.contains(padding));
    let blocks = blocks(text);
    let is_key =
        |block: &Case| block.names().iter().all(|name| KEY_PARTS.contains(name) || REMARKS.contains(name));
    // Where there is nothing but keys, the keys are the cases.
    let only_keys = blocks.iter().all(is_key);

    let (mut cases, mut key) = (Vec::new(), Case::default());
    for mut block in blocks.into_iter().filter(|block| !block.fields.is_empty()) {
        if block.has("n") {
            key = Case::default();
        }
        if is_key(&block) && !only_keys {
            key.fields.splice(0..0, block.fields);
            continue;
        }
        block.fields.extend_from_slice(&key.fields);
        padding.into_iter().for_each(|padding| block.add("Padding", padding, block.line));
        cases.push(block);
    }
    cases
}
