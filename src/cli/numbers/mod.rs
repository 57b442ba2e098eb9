//! Numbers in and out of commands: arguments, files and lists.

pub mod argument;
pub mod items;
pub mod list;
