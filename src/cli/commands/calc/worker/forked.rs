//! Running a line so that it can be stopped at any point, without losing the session.
//!
//! One multiplication can take a minute, and the library has no way out of it. A thread cannot be
//! stopped, and one that is abandoned keeps its core. So lines run in a process of their own, the worker,
//! which before each line makes a spare copy of itself. If the line ends, the spare is done away with. If
//! Ctrl-C or a lack of memory ends the worker, the spare takes its place, with all as it was.

use std::io::{self, PipeReader, Read, Write};
use std::os::unix::net::UnixStream;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::process::{Pid, Signal, WaitOptions, getpid, kill_process, waitpid};

use super::ending::Ending;
use crate::sys::process::{Reaction, fork, react};

/// The way to whichever process is the worker now. That ends when this is dropped.
pub struct Worker(UnixStream);

impl Worker {
    /// `obey` returns whether the session goes on. It must leave no thread running, and there must be
    /// none now but the caller's.
    pub fn start(obey: impl FnMut(&str, u64) -> bool) -> io::Result<Self> {
        let (ours, theirs) = UnixStream::pair()?;
        // Ctrl-C reaches all three processes, and is for the worker alone.
        react(Signal::INT, Reaction::Ignore);
        if fork()?.is_some() {
            return Ok(Self(ours));
        }
        drop(ours);
        // The channel fails when the session has ended.
        let _ = serve(theirs, obey);
        std::process::exit(0)
    }

    pub fn run(&mut self, line: &str, number: u64) -> io::Result<Ending> {
        let mut reply = [0];
        self.0.write_all(
            &[
                &number.to_le_bytes(),
                &(line.len() as u64).to_le_bytes(),
                line.as_bytes(),
            ]
            .concat(),
        )?;
        self.0.read_exact(&mut reply)?;
        Ok([Ending::Done, Ending::Quit, Ending::Undone][usize::from(reply[0])])
    }
}

fn receive(channel: &mut UnixStream) -> io::Result<(String, u64)> {
    let mut words = [[0; 8]; 2];
    channel.read_exact(words.as_flattened_mut())?;
    let [number, len] = words.map(u64::from_le_bytes);
    Ok((io::read_to_string(channel.take(len))?, number))
}

fn serve(mut channel: UnixStream, mut obey: impl FnMut(&str, u64) -> bool) -> io::Result<()> {
    loop {
        let (line, number) = receive(&mut channel)?;
        let (worker, (lifeline, held)) = (getpid(), io::pipe()?);
        let ending = match fork()? {
            Some(spare) => {
                react(Signal::INT, Reaction::Default);
                let goes_on = obey(&line, number);
                react(Signal::INT, Reaction::Ignore);
                kill_process(spare, Signal::KILL)?;
                waitpid(Some(spare), WaitOptions::empty())?;
                Ending::of(goes_on)
            }
            None => {
                drop(held);
                outlive(worker, &lifeline, &channel)?;
                Ending::Undone
            }
        };
        channel.write_all(&[ending as u8])?;
    }
}

/// Waits for the end of `worker`, which alone holds the other end of `lifeline`. If the session ends
/// first, no one wants the result.
fn outlive(worker: Pid, lifeline: &PipeReader, channel: &UnixStream) -> io::Result<()> {
    let mut watched = [
        PollFd::new(lifeline, PollFlags::IN),
        PollFd::new(channel, PollFlags::IN),
    ];
    rustix::io::retry_on_intr(|| poll(&mut watched, None))?;
    if watched[0].revents().is_empty() {
        kill_process(worker, Signal::KILL)?;
    }
    Ok(())
}
