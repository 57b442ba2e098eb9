//! The limit on the work and the memory of one search.
//!
//! Where a text has two readings the search tries both, which could take exponential time. So every
//! byte that it looks at, and every result that it keeps, is paid for from a budget that is linear
//! in the input.

use crate::encoding::examined::count_examined;
use crate::encoding::tree::{Document, MAX_NODES};

/// What each account starts with, however short the input is. A unit is about one byte.
const BASE_BUDGET: usize = 8 << 20;
/// What each account gets in addition for each byte of the input.
const BUDGET_PER_BYTE: usize = 8;

/// The cost of keeping one item, roughly its size in bytes.
const ITEM_COST: usize = 512;
/// The cost of an unlisted item. It is higher, so that the spare account can keep only a quarter as
/// many items as the main one, and adds little to the peak of memory.
const UNLISTED_ITEM_COST: usize = 4 * ITEM_COST;
/// The cost of keeping one leftover, roughly its size in bytes.
pub(super) const LEFTOVER_COST: usize = 128;
/// The cost of one node of a tree, or of one step of a path.
pub(super) const NODE_COST: usize = 32;

/// The wrappings of an input are too deep, or too many for its size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TooTangledError;

/// What a search may still spend, in two accounts that start equal.
///
/// The main account pays for the search for listed items. The spare one pays for the parts that can
/// give only unlisted items and leftovers. So a tangled comment cannot make the keys beside it
/// unreadable.
pub(super) struct Budget {
    main: usize,
    spare: usize,
    /// Whether the search is now in a part of the input that can list nothing.
    pub(super) is_on_spare: bool,
}

impl Budget {
    /// Returns the budget for an input of `len` bytes.
    pub(super) fn for_input(len: usize) -> Self {
        let each = BASE_BUDGET + BUDGET_PER_BYTE * len;
        Self {
            main: each,
            spare: each,
            is_on_spare: false,
        }
    }

    /// Pays from the account that is in use.
    pub(super) fn consume(&mut self, cost: usize) -> Result<(), TooTangledError> {
        if self.is_on_spare {
            return self.consume_spare(cost);
        }
        self.main = self.main.checked_sub(cost).ok_or(TooTangledError)?;
        count_examined(cost);
        Ok(())
    }

    /// Pays for keeping one item.
    pub(super) fn consume_item(&mut self) -> Result<(), TooTangledError> {
        let cost = if self.is_on_spare {
            UNLISTED_ITEM_COST
        } else {
            ITEM_COST
        };
        self.consume(cost)
    }

    /// Pays for a document that has been parsed. A document that was over the parser's limit on
    /// nodes is too tangled at any price.
    pub(super) fn consume_document(&mut self, document: &Document) -> Result<(), TooTangledError> {
        if document.node_count > MAX_NODES {
            return Err(TooTangledError);
        }
        self.consume(document.len + NODE_COST * (document.node_count + 1))
    }

    /// Pays from the spare account, whichever account is in use.
    pub(super) fn consume_spare(&mut self, cost: usize) -> Result<(), TooTangledError> {
        self.spare = self.spare.checked_sub(cost).ok_or(TooTangledError)?;
        count_examined(cost);
        Ok(())
    }
}
