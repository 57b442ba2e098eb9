//! Finding the blocks of a long ciphertext. None may be passed over, since the rest would still decrypt.

use super::block::{self, Block, Piece, Unclear};
use crate::encoding::digits::is_base64;
use crate::encoding::text;
use crate::search::Found;

/// The most bytes in an identifier or the like, which may stand beside the blocks.
const IDENTIFIER: usize = 32;
/// The fewest digits that are no heading.
const NO_WORD: usize = 16;

/// Blocks that are joined, or that each have a line or a string of their own.
pub(crate) fn find(content: &[u8], modulus: &[u8]) -> Result<Block, Unclear> {
    let len = modulus.len();
    let content = if text::is_text(content) {
        content
    } else {
        block::raw(content, content.len() / len * len)
    };
    let pieces = block::pieces(content, &|actual| actual > 0 && actual.is_multiple_of(len))?;
    let member = |found: &Found<Piece>| found.location.members().next().map(str::to_owned);
    let holder = pieces.iter().find(|found| found.item.fits).and_then(member);
    let mut joined = Vec::new();
    for found in pieces {
        let is_among_blocks = holder.is_some() && member(&found) == holder;
        match found.item.block {
            // One that does not fit is damaged, as the length of the whole will show.
            Block::Bytes(bytes) if found.item.fits || bytes.len() > IDENTIFIER => {
                joined.extend(bytes)
            }
            Block::Bytes(_) if is_among_blocks => {
                return Err(Unclear::Remnant(found.location.to_string()));
            }
            Block::Bytes(_) => {}
            other => return Ok(other),
        }
    }
    if joined.is_empty() {
        return block::find(content, modulus);
    }
    match short_line(&text::decode(content), len) {
        Some(line) if joined.len().is_multiple_of(len) => {
            Err(Unclear::Remnant(format!("line {line}")))
        }
        _ => Ok(Block::Bytes(joined)),
    }
}

/// The number of a line of digits that is too short for a block of `len` bytes, beside a line that is one.
fn short_line(text: &str, len: usize) -> Option<usize> {
    let in_base64 = (4 * len).div_ceil(3);
    let lines = || text.lines().map(|line| line.trim().trim_end_matches('='));
    let is_block = |line: &str| match line.len() {
        digits if digits == 2 * len => line.bytes().all(|byte| byte.is_ascii_hexdigit()),
        digits => digits == in_base64 && line.bytes().all(is_base64),
    };
    let is_short =
        |line: &str, least| (least..in_base64).contains(&line.len()) && line.bytes().all(is_base64);
    lines()
        .zip(lines().skip(1))
        .zip(1..)
        .find_map(
            |((line, next), number)| match (is_block(line), is_block(next)) {
                (true, false) => is_short(next, 1).then_some(number + 1),
                (false, true) => is_short(line, NO_WORD).then_some(number),
                _ => None,
            },
        )
}
