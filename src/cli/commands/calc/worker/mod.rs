//! Running the lines of a session at a terminal.

mod ending;
#[cfg(unix)]
mod forked;
#[cfg(not(unix))]
mod in_process;

pub use ending::Ending;
#[cfg(unix)]
pub use forked::Worker;
#[cfg(not(unix))]
pub use in_process::Worker;
