//! Makes temporary files that are removed even if the program ends without running destructors:
//! by a signal, or for lack of memory.
//!
//! Every temporary name goes into one list, and [`remove_all`] removes the files in that list. It
//! is called by the signal handler here, and by the command line's out-of-memory handler.
//!
//! A Unix signal handler must not wait for a lock. So if a signal comes while the list is locked,
//! the handler only records the signal, and the thread that holds the lock acts on it afterwards.

use std::io;
use std::path::Path;
#[cfg(unix)]
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};
use std::sync::{Mutex, Once, PoisonError};

use tempfile::{Builder, TempPath};

#[cfg(unix)]
use super::signals;

/// A path in the form that the system takes, so that removing the file needs no allocation.
#[cfg(unix)]
type SystemPath = std::ffi::CString;
#[cfg(not(unix))]
type SystemPath = std::path::PathBuf;

/// Every temporary file that has been made. Some may have been renamed or removed since. Files are
/// made only under this lock, so none can exist without being in the list.
static FILES: Mutex<Vec<SystemPath>> = Mutex::new(Vec::new());

/// The number of a signal that has been caught and not yet acted on, or 0.
#[cfg(unix)]
static PENDING_SIGNAL: AtomicI32 = AtomicI32::new(0);

/// Calls `make` with an unused path in `folder`, at which it must create a file. Returns the result
/// of `make`, and a guard that removes the file when it is dropped.
pub(crate) fn make_in<T>(
    folder: &Path,
    mut make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(install_handlers);

    let make_and_record = |path: &Path| {
        let system_path = to_system_path(path)?;
        let mut files = FILES.lock().unwrap_or_else(PoisonError::into_inner);
        // Allocate first, so that memory cannot run out between making the file and recording it.
        files.reserve(1);
        let made = make(path)?;
        files.push(system_path);
        Ok(made)
    };
    let result = Builder::new()
        .prefix(".totient-")
        .make_in(folder, make_and_record);

    #[cfg(unix)]
    act_on_pending_signal();
    Ok(result?.into_parts())
}

/// Removes every temporary file, and makes any later [`make_in`] wait for ever. It is for a program
/// that is about to end.
///
/// Returns false, and does nothing, if the list is locked: a file is being made at this moment, or
/// this function has already been called.
pub(crate) fn remove_all() -> bool {
    let Ok(files) = FILES.try_lock() else {
        return false;
    };
    for file in files.iter() {
        #[cfg(unix)]
        let _ = rustix::fs::unlink(file);
        #[cfg(not(unix))]
        let _ = std::fs::remove_file(file);
    }
    // The lock is never released, so that no other thread can make a file before the program ends.
    std::mem::forget(files);
    true
}

#[cfg(unix)]
fn to_system_path(path: &Path) -> io::Result<SystemPath> {
    Ok(SystemPath::new(path.as_os_str().as_encoded_bytes())?)
}

#[cfg(not(unix))]
fn to_system_path(path: &Path) -> io::Result<SystemPath> {
    Ok(path.to_owned())
}

#[cfg(unix)]
fn install_handlers() {
    use libc::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU};

    extern "C" fn handler(signal: std::ffi::c_int) {
        PENDING_SIGNAL.store(signal, SeqCst);
        act_on_pending_signal();
    }
    for signal in [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU] {
        // SAFETY: the handler uses atomics, `try_lock`, `unlink` and `end_process_by`. None of them
        // allocates or waits for a lock.
        unsafe { signals::catch(signal, handler) };
    }
}

/// If a signal has been caught, removes the files and lets the signal end the program.
#[cfg(unix)]
fn act_on_pending_signal() {
    let signal = PENDING_SIGNAL.load(SeqCst);
    if signal != 0 && remove_all() {
        signals::end_process_by(signal);
    }
}

#[cfg(not(unix))]
fn install_handlers() {
    // This handler runs on a thread of its own, so it may wait. Installing it fails if the parent
    // process has set Ctrl-C to be ignored, and then nothing is needed.
    let _ = ctrlc::try_set_handler(|| {
        while !remove_all() {
            std::thread::yield_now();
        }
        std::process::exit(super::interrupt::EXIT_CODE);
    });
}
