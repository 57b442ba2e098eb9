//! Runs each line so that it can be stopped at any point without losing the session.
//!
//! One multiplication can take a minute, and the library has no way to cancel it. A thread cannot
//! be stopped, and an abandoned thread would keep its core busy. So there are three processes:
//!
//! - The *prompt* is the original process. It reads lines, and sends each over a socket.
//! - The *worker* holds the session's state, runs each line, and replies with its [`Ending`].
//! - The *spare* is a copy that the worker makes of itself before each line.
//!
//! If the line finishes, the worker kills the spare. If Ctrl-C or a lack of memory ends the worker,
//! the spare becomes the worker, with the state from before the line.

use std::io::{self, PipeReader, Read, Write};
use std::os::unix::net::UnixStream;

use rustix::event::{PollFd, PollFlags, poll};
use rustix::process::{Pid, Signal, WaitOptions, getpid, kill_process, waitpid};

use super::ending::Ending;
use crate::sys::process::{Fork, fork};
use crate::sys::signals::{self, SIGINT};

/// The prompt's connection to whichever process is the worker now. Dropping it ends the worker.
pub struct Connection {
    socket: UnixStream,
}

impl Connection {
    /// Starts the worker. `run_line` returns whether the session goes on.
    ///
    /// Forking fails while a second thread runs, so `run_line` must leave no thread behind.
    pub fn start(run_line: impl FnMut(&str, u64) -> bool) -> io::Result<Self> {
        let (prompt_socket, worker_socket) = UnixStream::pair()?;

        // The terminal sends Ctrl-C to all three processes. Only a busy worker may die of it.
        signals::ignore(SIGINT);

        match fork()? {
            Fork::Parent { .. } => Ok(Self {
                socket: prompt_socket,
            }),
            Fork::Child => {
                drop(prompt_socket);
                // `serve` returns an error when the prompt closes its socket, which is the normal
                // end of a session.
                let _ = serve(worker_socket, run_line);
                std::process::exit(0)
            }
        }
    }

    /// Sends a line to the worker, and waits for the reply.
    pub fn run(&mut self, line: &str, number: u64) -> io::Result<Ending> {
        // A request is the line's number, its length and its text.
        let mut request = Vec::new();
        request.extend(number.to_le_bytes());
        request.extend((line.len() as u64).to_le_bytes());
        request.extend(line.as_bytes());
        self.socket.write_all(&request)?;

        // The reply is one byte.
        let mut reply = [0];
        self.socket.read_exact(&mut reply)?;
        [Ending::Done, Ending::Quit, Ending::Undone]
            .into_iter()
            .find(|&ending| ending as u8 == reply[0])
            .ok_or(io::ErrorKind::InvalidData.into())
    }
}

/// The worker's main loop. It ends only with an error.
fn serve(mut socket: UnixStream, mut run_line: impl FnMut(&str, u64) -> bool) -> io::Result<()> {
    loop {
        let number = read_u64(&mut socket)?;
        let len = read_u64(&mut socket)?;
        let line = io::read_to_string((&mut socket).take(len))?;

        // Nothing is ever written to this pipe. Only the worker keeps its writing end, so the
        // spare sees the end of the file when the worker dies.
        let (lifeline, lifeline_writer) = io::pipe()?;
        let worker = getpid();

        let ending = match fork()? {
            Fork::Parent { child: spare } => {
                signals::restore_default(SIGINT);
                let session_goes_on = run_line(&line, number);
                signals::ignore(SIGINT);

                kill_process(spare, Signal::KILL)?;
                waitpid(Some(spare), WaitOptions::empty())?;
                Ending::of_finished_line(session_goes_on)
            }
            Fork::Child => {
                drop(lifeline_writer);
                wait_for_death(worker, &lifeline, &socket)?;
                // From here on, this process is the worker.
                Ending::Undone
            }
        };
        socket.write_all(&[ending as u8])?;
    }
}

fn read_u64(socket: &mut UnixStream) -> io::Result<u64> {
    let mut bytes = [0; 8];
    socket.read_exact(&mut bytes)?;
    Ok(u64::from_le_bytes(bytes))
}

/// Makes the spare wait until `worker` has died. If the prompt closes `socket` first, no one wants
/// the result, so the spare kills the worker.
fn wait_for_death(worker: Pid, lifeline: &PipeReader, socket: &UnixStream) -> io::Result<()> {
    let mut watched = [
        PollFd::new(lifeline, PollFlags::IN),
        PollFd::new(socket, PollFlags::IN),
    ];
    rustix::io::retry_on_intr(|| poll(&mut watched, None))?;

    let worker_is_alive = watched[0].revents().is_empty();
    if worker_is_alive {
        kill_process(worker, Signal::KILL)?;
    }
    Ok(())
}
