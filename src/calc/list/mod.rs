//! A list of numbers as a stream of text.
//!
//! [`lines`] finds the lines, [`brackets`] the lists within one, and [`items`] the numbers within those.
//! Every character ends up in an item, a separator, a comment or a refusal.

mod brackets;
mod items;
mod lines;
mod nesting;
mod partial;

pub use items::Sink;
pub use lines::Splitter;
