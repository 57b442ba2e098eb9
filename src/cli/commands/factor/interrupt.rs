//! Deferring Ctrl-C, so that the factors found so far can be printed before the program ends.
//!
//! Between [`defer`] and [`stop_deferring`], the first Ctrl-C is only recorded. A second one, or one
//! at any other time, ends the program at once.

use std::sync::Once;
use std::sync::atomic::{AtomicU8, Ordering::SeqCst};

#[cfg(unix)]
use rustix::process::Signal;

#[cfg(unix)]
use crate::sys::process::{Reaction, react, yield_to};

/// The exit code that shells give to a program that Ctrl-C has ended: 128 plus the number of SIGINT.
const INTERRUPTED_EXIT_CODE: i32 = 130;

/// Ctrl-C ends the program at once.
const NOT_DEFERRING: u8 = 0;
/// The next Ctrl-C will be recorded.
const DEFERRING: u8 = 1;
/// A Ctrl-C has been recorded, and has not been acted on yet.
const PENDING: u8 = 2;

/// One of the three states above. It is an atomic because a signal handler may not take a lock.
static STATE: AtomicU8 = AtomicU8::new(NOT_DEFERRING);

/// Starts to defer Ctrl-C.
pub fn defer() {
    static HANDLER: Once = Once::new();
    STATE.store(DEFERRING, SeqCst);
    HANDLER.call_once(install_handler);
}

/// Whether a Ctrl-C has been recorded.
pub fn is_pending() -> bool {
    STATE.load(SeqCst) == PENDING
}

/// Stops deferring, and returns whether a Ctrl-C was recorded. If so, the caller should print what it
/// has and call [`exit_as_interrupted`].
pub fn stop_deferring() -> bool {
    STATE.swap(NOT_DEFERRING, SeqCst) == PENDING
}

/// Ends the program as Ctrl-C would have. On Unix it dies by the signal, which makes a shell stop the
/// loop that the program is running in.
pub fn exit_as_interrupted() -> ! {
    #[cfg(unix)]
    yield_to(Signal::INT.as_raw());
    std::process::exit(INTERRUPTED_EXIT_CODE)
}

/// Records a Ctrl-C, and returns whether it is one that can be deferred.
fn record_interrupt() -> bool {
    STATE.swap(PENDING, SeqCst) == DEFERRING
}

#[cfg(unix)]
fn install_handler() {
    extern "C" fn handle_signal(signal: i32) {
        let is_deferred = record_interrupt();
        if !is_deferred {
            yield_to(signal);
        }
    }
    react(Signal::INT, Reaction::Call(handle_signal));
}

#[cfg(not(unix))]
fn install_handler() {
    // This fails if the parent process has set Ctrl-C to be ignored, and then there is nothing to do.
    let _ = ctrlc::try_set_handler(|| {
        let is_deferred = record_interrupt();
        if !is_deferred {
            exit_as_interrupted();
        }
    });
}
