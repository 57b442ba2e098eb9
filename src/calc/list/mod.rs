//! Cutting a list of numbers into *items*, each the text of one number or expression.
//!
//! A list may be a column of digits, a spreadsheet's export, or the output of Python or PARI/GP. It
//! is read as a stream, so it may be endless. Text that could be either one number or several, such
//! as `101,103`, is refused and not guessed at. Every character ends up in an item, a separator, a
//! comment or an error.
//!
//! A [`Splitter`] takes the text, and reports what it finds to a [`Sink`]. There are three levels:
//!
//! 1. [`lines`] handles the header, comments, and numbers that continue over several lines.
//! 2. [`brackets`] handles semicolons and the brackets of lists, and leaves *segments* of text.
//! 3. [`items`] splits each segment at its commas and blanks.
//!
//! [`partial`] finds how much of an unfinished line can be split already, [`nesting`] tracks an
//! item's own brackets and quotes, and [`sink`] defines the receiver of the results.

mod brackets;
mod items;
mod lines;
mod nesting;
mod partial;
mod sink;

pub use lines::Splitter;
pub use sink::Sink;
