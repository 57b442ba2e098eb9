//! Files, standard streams and the terminal.

pub mod encoding;
pub mod input;
pub mod lines;
pub mod output;
pub mod progress;
mod staged;
mod system;
pub mod terminal;
