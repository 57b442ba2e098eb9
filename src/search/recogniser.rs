//! The trait by which a caller tells the search what to look for, and the matches that it returns.

use std::ops::Range;

use crate::encoding::pem::Armour;
use crate::encoding::tree::Node;

/// An item in a text format of its own, such as an SSH line, that was read from the start of a
/// text.
pub(crate) struct TextMatch<T> {
    pub(crate) item: T,
    /// How much of the text the format takes.
    pub(crate) len: usize,
    /// The parts within that length that hold free text, such as the comment of an SSH line.
    pub(crate) free_text: Vec<Range<usize>>,
}

impl<T> TextMatch<T> {
    /// Makes a match with no free text in it.
    pub(crate) fn new(item: T, len: usize) -> Self {
        Self {
            item,
            len,
            free_text: Vec::new(),
        }
    }
}

/// An item that is a JSON object or an XML element.
pub(crate) struct RecordMatch<T> {
    pub(crate) item: T,
    /// Tells, by its name, whether a child of the record is a part of the item.
    pub(crate) owns_child: fn(&str) -> bool,
}

/// An item that is written as `name = value` pairs, which other text may stand between.
pub(crate) struct ScatteredMatch<T> {
    pub(crate) item: T,
    /// Where each pair stands, in order.
    pub(crate) pairs: Vec<Range<usize>>,
}

/// A recogniser is offered each piece that the search uncovers, and claims the pieces that it knows
/// by returning items for them.
///
/// Only [`Self::is_sound`] and [`Self::bytes`] are required. Each method must take time that is
/// linear in what it claims, or constant if it claims nothing, unless it is called once for a whole
/// text.
pub(crate) trait Recogniser {
    /// What is looked for. A damaged piece may be an item too, so that the damage can be explained.
    type Item;
    /// Something that resembles an item, but that no method claimed.
    type Leftover;

    /// Whether the search should also collect unlisted items and leftovers.
    const IS_EXHAUSTIVE: bool = false;

    /// Whether an item is whole and well formed. An unsound item gives way to a sound reading of
    /// the same text.
    fn is_sound(item: &Self::Item) -> bool;

    /// Returns a number that is the same for two readings of one item, if the item has such a
    /// number.
    fn identity(_item: &Self::Item) -> Option<u64> {
        None
    }

    /// Reads a whole file or string or, with `is_decoded`, the bytes that hex or base64 stood for.
    /// Unless this finds something, the bytes are then searched as text.
    fn bytes(&self, bytes: &[u8], is_decoded: bool) -> Vec<Self::Item>;

    /// Reads armour by its label or headers. If this returns `None`, the decoded content goes to
    /// [`Self::bytes`]. An empty list claims the armour as holding no item.
    fn armour(&self, _armour: &Armour) -> Option<Vec<Self::Item>> {
        None
    }

    /// Returns an item that stands for armour in whose content no item was found.
    fn failed_armour(&self, _armour: &Armour) -> Option<Self::Item> {
        None
    }

    /// Returns an item that stands for a long run of digits that cannot be decoded.
    fn failed_digits(&self) -> Option<Self::Item> {
        None
    }

    /// Reads a JSON object, or an XML element that has children.
    fn record(&self, _record: &Node) -> Option<RecordMatch<Self::Item>> {
        None
    }

    /// If `object` is a set of items, returns the member that lists them, as `keys` in a JWK Set.
    fn set_member<'n, 't>(&self, _object: &'n Node<'t>) -> Option<&'n Node<'t>> {
        None
    }

    /// Reads an item in a text format of its own, if one starts `text`. This is called at the start
    /// of every word and at every mark of punctuation, and `previous` is the byte before that. At
    /// the start of the text that byte is a newline.
    fn text_format(&self, _text: &str, _previous: u8) -> Option<TextMatch<Self::Item>> {
        None
    }

    /// Reads the items that `text` has as `name = value` pairs. No pair starts within `taken`,
    /// whose ranges are in order. The items are made one at a time, so that the search can stop at
    /// its budget.
    fn scattered(
        &self,
        _text: &str,
        _taken: &[Range<usize>],
    ) -> impl Iterator<Item = ScatteredMatch<Self::Item>> {
        std::iter::empty()
    }

    /// Returns the leftovers in a text in which no item was found, each with its range.
    fn leftovers_in_text(&self, _text: &str) -> Vec<(Range<usize>, Self::Leftover)> {
        Vec::new()
    }

    /// Returns a leftover for bytes that [`Self::bytes`] has read. `is_claimed` tells whether that
    /// found an item.
    fn leftover_in_bytes(&self, _bytes: &[u8], _is_claimed: bool) -> Option<Self::Leftover> {
        None
    }
}
