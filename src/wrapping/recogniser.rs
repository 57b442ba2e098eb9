//! What a search is looking for.

use super::armour::Armour;
use super::tree::Node;

/// Is offered each piece, and claims those that it knows. Only [`Self::bytes`] is required: the rest are
/// for formats that are text.
pub(crate) trait Recogniser {
    type Find;

    /// Whether a find is whole and well formed. One that is not is kept only if no other reading of the
    /// same text does better.
    fn is_sound(find: &Self::Find) -> bool;

    /// A whole file or string, or with `decoded`, what hex or base64 stood for. Unless something is
    /// found, the bytes are then searched as text.
    fn bytes(&self, bytes: &[u8], decoded: bool) -> Vec<Self::Find>;

    /// Armour that is to be read by its label or headers. With `None`, its content goes to [`Self::bytes`].
    fn armour(&self, _armour: &Armour) -> Option<Vec<Self::Find>> {
        None
    }

    /// What to make of armour whose content came to nothing.
    fn failed_armour(&self, _armour: &Armour) -> Option<Self::Find> {
        None
    }

    /// What to make of a long run of digits that cannot be decoded.
    fn failed_digits(&self) -> Option<Self::Find> {
        None
    }

    /// A JSON object or an XML element with others in it.
    fn record(&self, _record: &Node) -> Option<Self::Find> {
        None
    }

    /// A format that starts `text`, and its length. This is asked at the start of every word, with the
    /// byte before it; at the start of the text that is a newline.
    fn grammar(&self, _text: &str, _previous: u8) -> Option<(usize, Self::Find)> {
        None
    }
}
