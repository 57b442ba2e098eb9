//! A script on a real pseudo-terminal, which is its controlling terminal and all its standard streams.

use std::fs::File;
use std::io::{Read, Write};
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

/// Only a test that is going to fail waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

const DEFAULT_ACTION: usize = 0;

#[allow(unsafe_code)]
// SAFETY: this is C's `signal`, which is given no handler but the default.
unsafe extern "C" {
    safe fn signal(number: i32, action: usize) -> usize;
}

pub struct Terminal {
    master: File,
    child: Child,
    /// All that has been written to the screen.
    shown: Vec<u8>,
    /// How much of that has been expected.
    passed: usize,
}

impl Terminal {
    /// Start `script` with `exec` if Ctrl-C is to reach the program alone, and not its shell too.
    pub fn start(shell: &Shell, script: &str) -> Self {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        fcntl_setfd(&master, FdFlags::CLOEXEC).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let slave =
            rustix::fs::open(ptsname(&master, Vec::new()).unwrap(), flags, Mode::empty()).unwrap();
        tcsetwinsize(
            &slave,
            Winsize {
                ws_row: 24,
                ws_col: 200,
                ws_xpixel: 0,
                ws_ypixel: 0,
            },
        )
        .unwrap();

        let (mut command, stream) = (shell.command(script), || slave.try_clone().unwrap());
        command
            .env("TERM", "xterm")
            .env("NO_COLOR", "1")
            .stdin(stream())
            .stdout(stream())
            .stderr(stream());
        let take_control = || {
            // A job in the background of a script inherits an order to ignore Ctrl-C.
            signal(Signal::INT.as_raw(), DEFAULT_ACTION);
            Ok(setsid().and_then(|_| ioctl_tiocsctty(rustix::stdio::stdin()))?)
        };
        #[allow(unsafe_code)]
        // SAFETY: three system calls, which neither allocate nor lock.
        let child = unsafe { command.pre_exec(take_control) }.spawn().unwrap();
        Self {
            master: master.into(),
            child,
            shown: Vec::new(),
            passed: 0,
        }
    }

    /// Types `keys`, all at once. Enter is `\r`.
    pub fn send(&mut self, keys: &str) -> &mut Self {
        self.master.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Waits for `text` to be shown, after whatever was last expected. A line ends in `\r\n`.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(at) = self.shown[self.passed..]
                .windows(text.len())
                .position(|shown| shown == text.as_bytes())
            {
                self.passed += at + text.len();
                return self;
            }
            assert!(
                self.receive() && Instant::now() < deadline,
                "{text:?} did not come: {:?}",
                self.screen()
            );
        }
    }

    /// Waits until typing is echoed, or is not. A prompt may be shown before the echo is turned off.
    #[track_caller]
    pub fn expect_echo(&mut self, on: bool) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        while tcgetattr(&self.master)
            .unwrap()
            .local_modes
            .contains(LocalModes::ECHO)
            != on
        {
            assert!(
                self.receive() && Instant::now() < deadline,
                "the echo did not change: {:?}",
                self.screen()
            );
        }
        self
    }

    /// Waits until every process has let go of the terminal. Returns the exit code, or `None` for a signal.
    #[track_caller]
    pub fn end(&mut self) -> Option<i32> {
        let deadline = Instant::now() + PATIENCE;
        while self.receive() {
            assert!(
                Instant::now() < deadline,
                "it did not end: {:?}",
                self.screen()
            );
        }
        self.child.wait().unwrap().code()
    }

    /// Types `answer` at each prompt that turns the echo off, until the end. Returns as [`Self::end`] does.
    #[track_caller]
    pub fn answer_prompts(&mut self, answer: &str) -> Option<i32> {
        let (deadline, mut quiet_since) = (Instant::now() + PATIENCE, None);
        while self.receive() {
            assert!(
                Instant::now() < deadline,
                "it did not end: {:?}",
                self.screen()
            );
            let is_hidden = tcgetattr(&self.master)
                .is_ok_and(|modes| !modes.local_modes.contains(LocalModes::ECHO));
            let is_asking = is_hidden && self.shown[self.passed..].trim_ascii_end().ends_with(b":");
            // A program may flush its input just after it has shown the prompt.
            quiet_since = quiet_since.or(Some(Instant::now())).filter(|_| is_asking);
            if quiet_since.is_some_and(|since| since.elapsed() > Duration::from_millis(30)) {
                self.passed = self.shown.len();
                self.send(answer);
            }
        }
        self.child.wait().unwrap().code()
    }

    pub fn screen(&self) -> String {
        String::from_utf8_lossy(&self.shown).into_owned()
    }

    pub fn pid(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    /// Takes what is shown in the next moment. Returns false once nothing more can be.
    fn receive(&mut self) -> bool {
        let moment = Timespec {
            tv_sec: 0,
            tv_nsec: 10_000_000,
        };
        if poll(
            &mut [PollFd::new(&self.master, PollFlags::IN)],
            Some(&moment),
        )
        .unwrap_or(0)
            == 0
        {
            return true;
        }
        let mut buffer = [0; 4096];
        let count = self.master.read(&mut buffer).unwrap_or(0);
        self.shown.extend(&buffer[..count]);
        count > 0
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if self.child.try_wait().is_ok_and(|status| status.is_none()) {
            let _ = kill_process_group(self.pid(), Signal::KILL);
            let _ = self.child.wait();
        }
    }
}
