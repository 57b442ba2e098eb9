//! Safe wrappers for the calls on a Unix process and its file descriptors that `std` lacks.

use std::io;
use std::os::fd::{IntoRawFd, OwnedFd};
use std::time::{Duration, Instant};

use rustix::process::Pid;

/// Tells each of the two processes after a [`fork`] which one it is.
pub(crate) enum Fork {
    Parent { child: Pid },
    Child,
}

/// Makes a copy of this process. Fails unless the calling thread is the only one.
///
/// Only the calling thread is copied. If there were others, the child would be left with the locks
/// that they held and the data that they had half changed.
pub(crate) fn fork() -> io::Result<Fork> {
    wait_until_single_threaded()?;

    // SAFETY: there is no other thread, and only this one could have started one since the check.
    let result = unsafe { libc::fork() };
    if result < 0 {
        return Err(io::Error::last_os_error());
    }
    // The child gets 0, which is no process id.
    match Pid::from_raw(result) {
        Some(child) => Ok(Fork::Parent { child }),
        None => Ok(Fork::Child),
    }
}

/// Whether [`fork`] can work on this system. It needs to be able to count the process's threads.
pub(crate) fn can_fork() -> bool {
    count_threads().is_ok()
}

/// Waits briefly for other threads to end. A thread is still counted for a moment after it has been
/// joined.
fn wait_until_single_threaded() -> io::Result<()> {
    let deadline = Instant::now() + Duration::from_secs(2);
    while count_threads()? > 1 {
        if Instant::now() > deadline {
            return Err(io::Error::other("another thread is still running"));
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    Ok(())
}

#[cfg(target_os = "linux")]
fn count_threads() -> io::Result<usize> {
    Ok(std::fs::read_dir("/proc/self/task")?.count())
}

#[cfg(target_os = "macos")]
fn count_threads() -> io::Result<usize> {
    let mut info = std::mem::MaybeUninit::<libc::proc_taskinfo>::zeroed();
    let len = size_of::<libc::proc_taskinfo>() as libc::c_int;
    let pid = std::process::id() as libc::c_int;

    // SAFETY: the buffer has room for `len` bytes.
    let written = unsafe {
        libc::proc_pidinfo(
            pid,
            libc::PROC_PIDTASKINFO,
            0,
            info.as_mut_ptr().cast(),
            len,
        )
    };
    if written != len {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the struct holds only integers, and all of its bytes are initialised.
    let info = unsafe { info.assume_init() };
    Ok(info.pti_threadnum as usize)
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn count_threads() -> io::Result<usize> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Closes a file and reports any error. Dropping a `File` ignores the error, but a network file
/// system may report a failed write only here.
pub(crate) fn close(file: impl Into<OwnedFd>) -> io::Result<()> {
    let descriptor = file.into().into_raw_fd();
    // SAFETY: this function owns the descriptor, and does not use it again.
    unsafe { rustix::io::try_close(descriptor) }?;
    Ok(())
}

/// Whether the process was started with its standard output closed.
///
/// Rust's runtime opens `/dev/null` in place of a closed standard stream before it calls `main`. So
/// the check runs earlier, from `.init_array`.
#[cfg(target_os = "linux")]
pub(crate) fn started_without_stdout() -> bool {
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    static WAS_CLOSED: AtomicBool = AtomicBool::new(false);

    extern "C" fn check_stdout() {
        let is_closed = rustix::io::fcntl_getfd(rustix::stdio::stdout()).is_err();
        WAS_CLOSED.store(is_closed, Relaxed);
    }
    #[used]
    #[unsafe(link_section = ".init_array")]
    static RUN_BEFORE_MAIN: extern "C" fn() = check_stdout;

    WAS_CLOSED.load(Relaxed)
}

#[cfg(all(test, any(target_os = "linux", target_os = "macos")))]
mod tests {
    use std::sync::mpsc::channel;

    use super::*;

    #[test]
    fn fork_is_refused_while_another_thread_runs() {
        let (keep_alive, alive) = channel::<()>();
        let other_thread = std::thread::spawn(move || alive.recv());

        match fork() {
            Err(error) => assert_eq!(error.kind(), io::ErrorKind::Other),
            Ok(Fork::Parent { .. }) => panic!("the process was forked"),
            Ok(Fork::Child) => std::process::abort(),
        }

        drop(keep_alive);
        other_thread.join().unwrap().unwrap_err();
    }
}
