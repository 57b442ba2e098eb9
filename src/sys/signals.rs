//! Sets what a Unix signal does to the process.
//!
//! A signal handler can interrupt any code, even the allocator, so it is sound only if it keeps to
//! a few operations. For that reason [`catch`] is unsafe, and every handler is in `sys`.

use std::ffi::c_int;

pub(crate) use libc::{SIGINT, SIGXFSZ};

/// Makes the process ignore `signal`.
pub(crate) fn ignore(signal: c_int) {
    // SAFETY: `SIG_IGN` installs no handler.
    unsafe { libc::signal(signal, libc::SIG_IGN) };
}

/// Gives `signal` its default effect, which for most signals is to end the process.
pub(crate) fn restore_default(signal: c_int) {
    // SAFETY: `SIG_DFL` installs no handler.
    unsafe { libc::signal(signal, libc::SIG_DFL) };
}

/// Makes `signal` call `handler`. If the signal is being ignored, as under `nohup`, it stays so.
///
/// # Safety
///
/// `handler` must be async-signal-safe. In particular, it must not allocate or wait for a lock.
pub(super) unsafe fn catch(signal: c_int, handler: extern "C" fn(c_int)) {
    // SAFETY: `SIG_IGN` installs no handler.
    let previous = unsafe { libc::signal(signal, libc::SIG_IGN) };
    if previous != libc::SIG_IGN {
        // SAFETY: the caller guarantees that `handler` is async-signal-safe.
        unsafe { libc::signal(signal, handler as libc::sighandler_t) };
    }
}

/// Lets a signal that was caught end the process after all, so that the parent process sees the
/// true cause.
///
/// This is async-signal-safe. Called from the signal's handler, it takes effect when the handler
/// returns.
pub(super) fn end_process_by(signal: c_int) {
    restore_default(signal);
    // SAFETY: `raise` takes no pointer, and the signal has no handler.
    unsafe { libc::raise(signal) };
}
