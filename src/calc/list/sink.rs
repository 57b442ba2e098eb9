//! The receiver of a list's items, and the wording that the errors about them share.

use crate::calc::error::Error;
use crate::echo;

/// Receives what is found in a list, in the order of the text. Lines are numbered from 1.
pub trait Sink {
    /// The error that stops the reading. It is either the sink's own, or says that the list is over
    /// a limit.
    type FatalError: From<Error>;

    /// Whether every blank outside an item's own brackets and quotes is a separator, as it is for
    /// GNU `factor`. Otherwise `2 + 3` is one item, and `1 000` is refused as ambiguous.
    const BLANKS_SEPARATE: bool = false;

    /// Receives the text of one number or expression, which has not been evaluated.
    fn item(&mut self, text: &str, line: u64) -> Result<(), Self::FatalError>;

    /// Receives the error for text that is no item, or could be read in two ways. The reading
    /// continues after that text.
    fn unreadable(&mut self, error: Error, line: u64) -> Result<(), Self::FatalError>;

    /// Receives a warning about text that is read as a list, though it could be one number.
    fn warning(&mut self, warning: String, line: u64);

    /// Receives the line that was skipped as the header.
    fn header(&mut self, text: &str, line: u64);
}

/// Shortens `text` and puts it in quotes, for a message.
pub fn quoted(text: &str) -> String {
    format!("'{}'", echo::shorten(text))
}

/// Makes the error for `text` that could be a list, or could be `other_reading`. `remedy` says how
/// to write the other reading unambiguously.
pub fn ambiguous(text: &str, other_reading: &str, remedy: &str) -> Error {
    let message = format!("{} could be a list, or {other_reading}", quoted(text));
    let hint = format!(
        "for a list, put each number on its own line or use semicolons; for one number, {remedy}"
    );
    Error::new(message).hint(hint)
}
