//! Files, standard streams and the terminal.

pub mod each;
pub mod encoding;
pub mod envelope;
pub mod input;
pub mod lines;
pub mod output;
pub mod progress;
mod staged;
mod system;
pub mod terminal;
