//! A helper that runs a script on a pseudo-terminal, so that a test can type keys and wait for text
//! to appear. This module has no tests of its own.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::process::Child;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::process::{Pid, Signal, ioctl_tiocsctty, kill_process_group, setsid};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, Winsize, tcgetattr, tcsetwinsize};

use crate::shell::Shell;

pub const CTRL_C: &str = "\x03";
pub const CTRL_D: &str = "\x04";

/// The longest wait for anything to happen. Only a failing test waits this long.
const TIMEOUT: Duration = Duration::from_secs(60);

/// The longest wait for output in one call of [`Terminal::receive`], which is 10 ms.
const POLL_INTERVAL: Timespec = Timespec {
    tv_sec: 0,
    tv_nsec: 10_000_000,
};

/// The wait before a prompt is answered. A program may discard its pending input just after it has
/// shown the prompt.
const PROMPT_DELAY: Duration = Duration::from_millis(30);

/// The value of C's `SIG_DFL`, which selects the default action for a signal.
const SIG_DFL: usize = 0;

#[allow(unsafe_code)]
// SAFETY: the declaration matches C's `signal`, and its only caller passes `SIG_DFL` as the action.
unsafe extern "C" {
    safe fn signal(number: i32, action: usize) -> usize;
}

/// Opens a pseudo-terminal, and returns its master side and its slave side.
fn open_pty() -> (File, OwnedFd) {
    let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    fcntl_setfd(&master, FdFlags::CLOEXEC).unwrap();
    grantpt(&master).unwrap();
    unlockpt(&master).unwrap();

    let slave_path = ptsname(&master, Vec::new()).unwrap();
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    let slave = rustix::fs::open(slave_path, flags, Mode::empty()).unwrap();

    let size = Winsize {
        ws_row: 24,
        ws_col: 200,
        ws_xpixel: 0,
        ws_ypixel: 0,
    };
    tcsetwinsize(&slave, size).unwrap();

    (master.into(), slave)
}

/// Makes standard input the controlling terminal of a new session, so that Ctrl-C sends a signal.
/// The child process calls this between `fork` and `exec`.
fn take_controlling_terminal() -> io::Result<()> {
    // If a script started the tests as a background job, they inherited SIGINT as ignored.
    signal(Signal::INT.as_raw(), SIG_DFL);

    setsid()?;
    ioctl_tiocsctty(rustix::stdio::stdin())?;
    Ok(())
}

/// A running script whose controlling terminal and standard streams are one pseudo-terminal.
/// Dropping the value kills the script if it is still running.
pub struct Terminal {
    /// The test's side of the terminal. A write types keys, and a read returns the script's output.
    master: File,
    child: Child,
    /// Everything that the terminal has shown so far.
    output: Vec<u8>,
    /// The offset in `output` at which the next search for text starts.
    search_start: usize,
}

impl Terminal {
    /// Starts `script` in the folder of `shell`.
    ///
    /// The script should start its program with `exec` if Ctrl-C must not reach the shell as well.
    pub fn start(shell: &Shell, script: &str) -> Self {
        let (master, slave) = open_pty();

        let mut command = shell.command(script);
        command
            .env("TERM", "xterm")
            .env("NO_COLOR", "1")
            .stdin(slave.try_clone().unwrap())
            .stdout(slave.try_clone().unwrap())
            .stderr(slave);

        #[allow(unsafe_code)]
        // SAFETY: the function makes three system calls, and neither allocates nor takes a lock.
        unsafe {
            command.pre_exec(take_controlling_terminal);
        }

        Self {
            master,
            child: command.spawn().unwrap(),
            output: Vec::new(),
            search_start: 0,
        }
    }

    /// Types `keys`, all at once. The Enter key is `\r`.
    pub fn send(&mut self, keys: &str) -> &mut Self {
        self.master.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Waits until `text` appears after the previously expected text. A line ends in `\r\n`.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> &mut Self {
        let deadline = Instant::now() + TIMEOUT;
        loop {
            let mut candidates = self.output[self.search_start..].windows(text.len());
            if let Some(offset) = candidates.position(|bytes| bytes == text.as_bytes()) {
                self.search_start += offset + text.len();
                return self;
            }

            let is_open = self.receive();
            assert!(
                is_open && Instant::now() < deadline,
                "{text:?} did not appear: {:?}",
                self.screen()
            );
        }
    }

    /// Waits until the echo of typed keys is on or off, as `on` says. A test needs this because a
    /// program may show its prompt before it turns the echo off.
    #[track_caller]
    pub fn expect_echo(&mut self, on: bool) -> &mut Self {
        let deadline = Instant::now() + TIMEOUT;
        while self.echo_is_on().unwrap() != on {
            let is_open = self.receive();
            assert!(
                is_open && Instant::now() < deadline,
                "the echo did not change: {:?}",
                self.screen()
            );
        }
        self
    }

    /// Waits until every process has closed the terminal. Returns the script's exit code, or `None`
    /// if a signal ended the script.
    #[track_caller]
    pub fn end(&mut self) -> Option<i32> {
        let deadline = Instant::now() + TIMEOUT;
        while self.receive() {
            assert!(
                Instant::now() < deadline,
                "the script did not end: {:?}",
                self.screen()
            );
        }
        self.child.wait().unwrap().code()
    }

    /// Types `answer` at each passphrase prompt until the script ends. Returns the same value as
    /// [`Self::end`].
    #[track_caller]
    pub fn answer_prompts(&mut self, answer: &str) -> Option<i32> {
        let deadline = Instant::now() + TIMEOUT;
        let mut prompt_seen_at = None;
        while self.receive() {
            assert!(
                Instant::now() < deadline,
                "the script did not end: {:?}",
                self.screen()
            );
            if !self.shows_passphrase_prompt() {
                prompt_seen_at = None;
                continue;
            }

            let seen_at = prompt_seen_at.get_or_insert_with(Instant::now);
            if seen_at.elapsed() > PROMPT_DELAY {
                self.search_start = self.output.len();
                self.send(answer);
            }
        }
        self.child.wait().unwrap().code()
    }

    /// Returns everything that the terminal has shown so far, including escape sequences.
    pub fn screen(&self) -> String {
        String::from_utf8_lossy(&self.output).into_owned()
    }

    /// Returns the script's process ID, which is also the ID of its process group.
    pub fn pid(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    /// Returns whether the terminal echoes typed keys.
    fn echo_is_on(&self) -> io::Result<bool> {
        let settings = tcgetattr(&self.master)?;
        Ok(settings.local_modes.contains(LocalModes::ECHO))
    }

    /// Returns whether the echo is off and the new output ends in a colon.
    fn shows_passphrase_prompt(&self) -> bool {
        let echo_is_off = matches!(self.echo_is_on(), Ok(false));
        let new_output = &self.output[self.search_start..];
        echo_is_off && new_output.trim_ascii_end().ends_with(b":")
    }

    /// Waits briefly for output and stores any that arrives. Returns `false` once every process has
    /// closed the terminal.
    fn receive(&mut self) -> bool {
        let mut watched = [PollFd::new(&self.master, PollFlags::IN)];
        let ready_count = poll(&mut watched, Some(&POLL_INTERVAL)).unwrap_or(0);
        if ready_count == 0 {
            return true;
        }

        // Linux reports a closed terminal as an error rather than as the end of the file.
        let mut buffer = [0; 4096];
        let len = self.master.read(&mut buffer).unwrap_or(0);
        self.output.extend(&buffer[..len]);
        len > 0
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let is_running = matches!(self.child.try_wait(), Ok(None));
        if is_running {
            let _ = kill_process_group(self.pid(), Signal::KILL);
            let _ = self.child.wait();
        }
    }
}
