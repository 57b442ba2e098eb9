//! Temporary names, and their removal when the program ends without dropping its values: by a signal, or
//! for lack of memory.

use std::io;
use std::path::Path;
#[cfg(unix)]
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::sync::{Mutex, Once, PoisonError};

#[cfg(unix)]
use rustix::process::Signal;
use tempfile::{Builder, TempPath};

#[cfg(unix)]
use crate::sys::process::{Reaction, react, yield_to};

/// A name in the form that the system takes, so that removing it needs no memory.
#[cfg(unix)]
type Name = std::ffi::CString;
#[cfg(not(unix))]
type Name = std::path::PathBuf;

/// Those that have been made, and may still be there. None is made but under this lock.
static NAMES: Mutex<Vec<Name>> = Mutex::new(Vec::new());

/// A signal that came while a name was being made, or 0.
#[cfg(unix)]
static PENDING: AtomicI32 = AtomicI32::new(0);

/// Makes a file by calling `make` with a free name in `folder`.
pub fn make_in<T>(
    folder: &Path,
    mut make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    static WATCHING: Once = Once::new();
    WATCHING.call_once(watch_signals);
    let make_known = |path: &Path| {
        #[cfg(unix)]
        let name = Name::new(path.as_os_str().as_encoded_bytes())?;
        #[cfg(not(unix))]
        let name = path.to_owned();
        let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
        names.reserve(1);
        make(path).inspect(|_| names.push(name))
    };
    let made = Builder::new()
        .prefix(".totient-")
        .make_in(folder, make_known);
    #[cfg(unix)]
    obey_pending();
    Ok(made?.into_parts())
}

/// Removes them all, and lets no more be made. Returns false, and does nothing, if one is being made.
pub fn remove_all() -> bool {
    let Ok(names) = NAMES.try_lock() else {
        return false;
    };
    for name in names.iter() {
        #[cfg(unix)]
        let _ = rustix::fs::unlink(name);
        #[cfg(not(unix))]
        let _ = std::fs::remove_file(name);
    }
    std::mem::forget(names);
    true
}

#[cfg(unix)]
fn watch_signals() {
    extern "C" fn caught(signal: i32) {
        PENDING.store(signal, SeqCst);
        obey_pending();
    }
    for signal in [
        Signal::INT,
        Signal::TERM,
        Signal::HUP,
        Signal::QUIT,
        Signal::XCPU,
    ] {
        react(signal, Reaction::Call(caught));
    }
}

#[cfg(unix)]
fn obey_pending() {
    let signal = PENDING.load(SeqCst);
    if signal != 0 && remove_all() {
        yield_to(signal);
    }
}

#[cfg(not(unix))]
fn watch_signals() {
    // This fails where the parent has told us to ignore Ctrl-C, and then there is nothing to do.
    let _ = ctrlc::try_set_handler(|| {
        while !remove_all() {
            std::thread::yield_now();
        }
        std::process::exit(130);
    });
}
