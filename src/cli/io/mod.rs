//! Files, standard streams and the terminal.

pub mod each;
pub mod encoding;
pub mod envelope;
mod inherit;
pub mod input;
pub mod leftovers;
pub mod lines;
pub mod output;
mod place;
pub mod progress;
mod replaced;
mod replacing;
mod staged;
pub mod system;
pub mod terminal;
pub mod wildcards;
