//! The few calls on a Unix process that have no safe form. They are for the program alone.

use std::ffi::c_int;
use std::io;
use std::os::fd::{IntoRawFd, OwnedFd};

use rustix::process::{Pid, Signal};

mod c {
    use std::ffi::c_int;

    pub(super) const SIG_DFL: usize = 0;
    pub(super) const SIG_IGN: usize = 1;

    unsafe extern "C" {
        pub(super) fn fork() -> c_int;
        pub(super) fn signal(signal: c_int, handler: usize) -> usize;
        pub(super) safe fn raise(signal: c_int) -> c_int;
    }
}

/// Makes a copy of this process. The original gets the number of the copy, and the copy `None`.
///
/// Only the calling thread is copied, so a lock that another holds would never be freed.
pub(crate) fn fork() -> io::Result<Option<Pid>> {
    // SAFETY: the one caller, the calculator's prompt, has joined every other thread.
    match unsafe { c::fork() } {
        ..0 => Err(io::Error::last_os_error()),
        pid => Ok(Pid::from_raw(pid)),
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Reaction {
    Default,
    Ignore,
    /// Unless the signal is ignored, as `nohup` has it. The function may not allocate or wait for a lock.
    Call(extern "C" fn(c_int)),
}

fn set_handler(signal: c_int, handler: usize) -> usize {
    // SAFETY: the handler is one of the two constants, or a function that `Reaction::Call` allows.
    unsafe { c::signal(signal, handler) }
}

pub(crate) fn react(signal: Signal, reaction: Reaction) {
    let set = |handler| set_handler(signal.as_raw(), handler);
    match reaction {
        Reaction::Default => set(c::SIG_DFL),
        Reaction::Ignore => set(c::SIG_IGN),
        Reaction::Call(_) if set(c::SIG_IGN) == c::SIG_IGN => c::SIG_IGN,
        Reaction::Call(function) => set(function as usize),
    };
}

/// Lets a signal that was caught end the process after all: now, or when its handler returns.
pub(crate) fn yield_to(signal: c_int) {
    set_handler(signal, c::SIG_DFL);
    c::raise(signal);
}

/// Closes a file and tells how that went. A network file system may report a failed write only here.
pub(crate) fn close(file: impl Into<OwnedFd>) -> io::Result<()> {
    // SAFETY: the descriptor was owned, and is given up.
    Ok(unsafe { rustix::io::try_close(file.into().into_raw_fd()) }?)
}

/// Whether the process was started without a standard output. By the time of `main`, Rust has put `/dev/null` there.
#[cfg(target_os = "linux")]
pub(crate) fn started_without_stdout() -> bool {
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    static WAS_CLOSED: AtomicBool = AtomicBool::new(false);

    extern "C" fn look() {
        WAS_CLOSED.store(
            rustix::io::fcntl_getfd(rustix::stdio::stdout()).is_err(),
            Relaxed,
        );
    }
    #[used]
    #[unsafe(link_section = ".init_array")]
    static BEFORE_MAIN: extern "C" fn() = look;

    WAS_CLOSED.load(Relaxed)
}
