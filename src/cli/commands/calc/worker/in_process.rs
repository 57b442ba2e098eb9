//! Without `fork`, a line runs in this process, and Ctrl-C ends the session.

use super::ending::Ending;

pub struct Worker<F>(F);

impl<F: FnMut(&str, u64) -> bool> Worker<F> {
    pub fn start(obey: F) -> std::io::Result<Self> {
        Ok(Self(obey))
    }

    pub fn run(&mut self, line: &str, number: u64) -> std::io::Result<Ending> {
        Ok(Ending::of(self.0(line, number)))
    }
}
