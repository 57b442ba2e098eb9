//! Puts off Ctrl-C, so that a command can print what it has found before it ends.
//!
//! A command calls [`defer`] before long work, polls [`is_pending`] during it, and calls
//! [`stop_deferring`] afterwards. At any other time, Ctrl-C ends the program at once.

use std::sync::Once;
use std::sync::atomic::{AtomicU8, Ordering::SeqCst};

#[cfg(unix)]
use super::signals::{self, SIGINT};

/// What Ctrl-C does now. The value is one of the three constants below.
static STATE: AtomicU8 = AtomicU8::new(NOT_DEFERRING);

/// Ctrl-C ends the program.
const NOT_DEFERRING: u8 = 0;
/// Ctrl-C is only recorded.
const DEFERRING: u8 = 1;
/// One Ctrl-C has been recorded, and a second ends the program.
const PENDING: u8 = 2;

/// The exit code that shells report after Ctrl-C: 128 plus the number of `SIGINT`.
pub(super) const EXIT_CODE: i32 = 130;

/// Puts off the next Ctrl-C. A second one still ends the program.
pub(crate) fn defer() {
    static INSTALL: Once = Once::new();
    STATE.store(DEFERRING, SeqCst);
    INSTALL.call_once(install_handler);
}

/// Whether Ctrl-C has been pressed since [`defer`].
pub(crate) fn is_pending() -> bool {
    STATE.load(SeqCst) == PENDING
}

/// Ends the effect of [`defer`], and returns whether Ctrl-C was pressed in the meantime.
pub(crate) fn stop_deferring() -> bool {
    STATE.swap(NOT_DEFERRING, SeqCst) == PENDING
}

/// Ends the program as Ctrl-C would have, so that a shell loop around it ends too.
pub(crate) fn exit_as_interrupted() -> ! {
    #[cfg(unix)]
    signals::end_process_by(SIGINT);
    std::process::exit(EXIT_CODE)
}

/// Records a Ctrl-C, and returns whether it may be put off.
fn record() -> bool {
    STATE.swap(PENDING, SeqCst) == DEFERRING
}

#[cfg(unix)]
fn install_handler() {
    extern "C" fn handler(signal: std::ffi::c_int) {
        if !record() {
            signals::end_process_by(signal);
        }
    }
    // SAFETY: the handler only swaps an atomic and calls `end_process_by`.
    unsafe { signals::catch(SIGINT, handler) };
}

#[cfg(not(unix))]
fn install_handler() {
    // This fails if the parent process has set Ctrl-C to be ignored, and then nothing is needed.
    let _ = ctrlc::try_set_handler(|| {
        if !record() {
            exit_as_interrupted();
        }
    });
}
