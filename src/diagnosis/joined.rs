//! Finds the blocks of a long ciphertext, each of which is as long as the key's modulus.
//!
//! No block may be passed over, however damaged. The others would still decrypt, and the user would
//! get a plaintext with a part missing and no error.

use super::block;
use super::piece::{self, Block, ExtractError, Piece};
use crate::encoding::digits::is_base64;
use crate::encoding::text;
use crate::search::Located;

/// The most bytes in an identifier or the like, which may stand beside the blocks and is ignored.
const MAX_IDENTIFIER_LEN: usize = 32;

/// A word of fewer characters than this, on the line above a block, is taken for a heading.
const HEADING_LIMIT: usize = 16;

/// Finds the blocks in `content`, for the key with this `modulus`, and joins them. They may be
/// joined already, or each have a line or a string of its own.
pub(crate) fn find(content: &[u8], modulus: &[u8]) -> Result<Block, ExtractError> {
    let block_len = modulus.len();
    let content = if text::is_text(content) {
        content
    } else {
        without_added_newline(content, block_len)
    };
    let pieces = piece::find_all(content, &|len| len > 0 && len.is_multiple_of(block_len))?;

    // In a document such as JSON, whatever shares a member with the blocks was meant as a block.
    let first_fitting = pieces.iter().find(|piece| piece.item.fits);
    let blocks_member = first_fitting.and_then(member_name).map(str::to_owned);

    let mut joined = Vec::new();
    for piece in pieces {
        let is_among_blocks =
            blocks_member.is_some() && member_name(&piece) == blocks_member.as_deref();
        let Block::Bytes(bytes) = piece.item.block else {
            return Ok(piece.item.block);
        };

        if piece.item.fits || bytes.len() > MAX_IDENTIFIER_LEN {
            // A long piece that does not fit is a damaged block, as the total length will show.
            joined.extend(bytes);
        } else if is_among_blocks {
            let location = piece.location.to_string();
            return Err(ExtractError::PartialBlock { location });
        }
    }
    if joined.is_empty() {
        return block::find(content, modulus);
    }

    // A line that is cut very short was either ignored above, or never reported by the search.
    if joined.len().is_multiple_of(block_len)
        && let Some(number) = find_truncated_line(&text::decode(content), block_len)
    {
        let location = format!("line {number}");
        return Err(ExtractError::PartialBlock { location });
    }
    Ok(Block::Bytes(joined))
}

/// Removes the line ending that an editor may have added to `content`, which should be a whole
/// number of raw blocks.
pub(crate) fn without_added_newline(content: &[u8], block_len: usize) -> &[u8] {
    let whole_blocks = content.len() / block_len;
    block::without_added_newline(content, whole_blocks * block_len)
}

/// Returns the name of the innermost member of a document that holds `piece`.
fn member_name(piece: &Located<Piece>) -> Option<&str> {
    piece.location.members().next()
}

/// Finds a line of digits that is too short for a block, next to a line that is a block, and
/// returns its number, counted from 1.
fn find_truncated_line(text: &str, block_len: usize) -> Option<usize> {
    let hex_len = 2 * block_len;
    let base64_len = (4 * block_len).div_ceil(3);
    let is_block = |line: &str| {
        (line.len() == hex_len && line.bytes().all(|byte| byte.is_ascii_hexdigit()))
            || (line.len() == base64_len && line.bytes().all(is_base64))
    };
    // Hex digits are base64 digits too.
    let is_truncated =
        |line: &str| (1..base64_len).contains(&line.len()) && line.bytes().all(is_base64);

    let mut previous = "";
    for (line, number) in text.lines().zip(1..) {
        let line = line.trim().trim_end_matches('=');
        if is_block(previous) && is_truncated(line) {
            return Some(number);
        }
        if is_truncated(previous) && previous.len() >= HEADING_LIMIT && is_block(line) {
            return Some(number - 1);
        }
        previous = line;
    }
    None
}
