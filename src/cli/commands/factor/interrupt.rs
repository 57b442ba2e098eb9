//! Ctrl-C, put off until what has been found is printed. At any other time it ends the program at once.

use std::sync::Once;
use std::sync::atomic::{AtomicU8, Ordering::SeqCst};

#[cfg(unix)]
use rustix::process::Signal;

#[cfg(unix)]
use crate::sys::process::{Reaction, react, yield_to};

const IDLE: u8 = 0;
const DEFERRING: u8 = 1;
const CAME: u8 = 2;

static STATE: AtomicU8 = AtomicU8::new(IDLE);

/// Puts off the next Ctrl-C. One more after it is obeyed.
pub fn defer() {
    static WATCHING: Once = Once::new();
    STATE.store(DEFERRING, SeqCst);
    WATCHING.call_once(watch);
}

pub fn came() -> bool {
    STATE.load(SeqCst) == CAME
}

/// Ends the putting off, and returns whether there is a Ctrl-C to obey.
pub fn resume() -> bool {
    STATE.swap(IDLE, SeqCst) == CAME
}

/// Ends as Ctrl-C would have, so that a shell's loop ends too.
pub fn obey() -> ! {
    #[cfg(unix)]
    yield_to(Signal::INT.as_raw());
    std::process::exit(130)
}

#[cfg(unix)]
fn watch() {
    extern "C" fn caught(signal: i32) {
        if STATE.swap(CAME, SeqCst) != DEFERRING {
            yield_to(signal);
        }
    }
    react(Signal::INT, Reaction::Call(caught));
}

#[cfg(not(unix))]
fn watch() {
    // This fails where the parent has told us to ignore Ctrl-C, and then there is nothing to do.
    let _ = ctrlc::try_set_handler(|| {
        if STATE.swap(CAME, SeqCst) != DEFERRING {
            obey();
        }
    });
}
