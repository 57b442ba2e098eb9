//! Numbers in and out of commands: arguments, files and lists.

pub mod argument;
pub mod list;
pub mod place;
