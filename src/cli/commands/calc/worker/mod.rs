//! Runs the lines that are typed at the calculator's prompt.
//!
//! Where the process can fork, they run in another process, so that Ctrl-C stops one line and keeps
//! the session: see `forked`. Elsewhere, as on Windows, they run in this process, and Ctrl-C ends
//! the session.

mod ending;
#[cfg(unix)]
mod forked;

use std::io;

pub use ending::Ending;

/// Runs lines by calling a function `F`, which takes a line and its number, and returns whether the
/// session goes on. The function owns the state of the session.
pub enum Worker<F> {
    InProcess(F),
    #[cfg(unix)]
    Forked(forked::Connection),
}

impl<F: FnMut(&str, u64) -> bool> Worker<F> {
    pub fn start(run_line: F) -> io::Result<Self> {
        #[cfg(unix)]
        if crate::sys::process::can_fork() {
            return Ok(Self::Forked(forked::Connection::start(run_line)?));
        }
        Ok(Self::InProcess(run_line))
    }

    /// Runs one line, and waits for its end.
    pub fn run(&mut self, line: &str, number: u64) -> io::Result<Ending> {
        match self {
            Self::InProcess(run_line) => Ok(Ending::of_finished_line(run_line(line, number))),
            #[cfg(unix)]
            Self::Forked(connection) => connection.run(line, number),
        }
    }
}
