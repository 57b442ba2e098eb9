//! Reading, writing and identifying files, in the ways that differ between operating systems.

use std::fs::{File, Metadata};
use std::io;
#[cfg(unix)]
use std::os::fd::AsFd;
use std::path::Path;

#[cfg(unix)]
use rustix::event::{PollFd, PollFlags, poll};
#[cfg(unix)]
use rustix::io::{Errno, retry_on_intr};

/// Opens a standard stream as a `File`. That bypasses the buffer in `std`, where a copy of a secret
/// would stay.
#[cfg(not(windows))]
pub fn unbuffered(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// Opens a standard stream as a `File`. That bypasses the buffer in `std`, where a copy of a secret
/// would stay.
#[cfg(windows)]
pub fn unbuffered(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

/// Runs `transfer`, a read or a write, as if `stream` were blocking. `ready` is the event to wait
/// for.
///
/// Another process that shares a pipe or a terminal with this one can have made it non-blocking.
#[cfg(unix)]
fn blocking(
    stream: impl AsFd,
    ready: PollFlags,
    mut transfer: impl FnMut() -> rustix::io::Result<usize>,
) -> io::Result<usize> {
    loop {
        let result = retry_on_intr(&mut transfer);
        if result != Err(Errno::AGAIN) {
            return Ok(result?);
        }
        retry_on_intr(|| poll(&mut [PollFd::new(&stream, ready)], None))?;
    }
}

/// Reads the bytes that have arrived, and returns their count, which is 0 only at the end.
#[cfg(unix)]
pub fn read(file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    blocking(file, PollFlags::IN, || rustix::io::read(file, &mut *buffer))
}

/// Reads the bytes that have arrived, and returns their count, which is 0 only at the end.
#[cfg(not(unix))]
pub fn read(mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    io::Read::read(&mut file, buffer)
}

/// Whether a read from `file` is sure not to wait, because bytes or the end have arrived.
#[cfg(unix)]
pub fn is_readable(file: &File) -> bool {
    let mut files = [PollFd::new(file, PollFlags::IN)];
    let no_wait = rustix::event::Timespec::default();
    // On macOS, `poll` takes no terminals, and reports them as invalid.
    poll(&mut files, Some(&no_wait)) == Ok(1) && !files[0].revents().contains(PollFlags::NVAL)
}

/// Whether a read from `file` is sure not to wait. This system is not asked, so it never is.
#[cfg(not(unix))]
pub fn is_readable(_file: &File) -> bool {
    false
}

/// Writes all of `bytes` without buffering. It does not allocate, so it can report that memory has
/// run out.
#[cfg(unix)]
pub fn write_all(stream: impl AsFd, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        let count = blocking(&stream, PollFlags::OUT, || {
            rustix::io::write(&stream, bytes)
        })?;
        if count == 0 {
            return Err(io::ErrorKind::WriteZero.into());
        }
        bytes = &bytes[count..];
    }
    Ok(())
}

/// Writes all of `bytes`, and flushes them.
#[cfg(not(unix))]
pub fn write_all(mut stream: impl io::Write, bytes: &[u8]) -> io::Result<()> {
    stream.write_all(bytes)?;
    stream.flush()
}

/// Waits until a file or a folder is on its disk. It is no error if the file system cannot do that.
pub fn sync(file: &File) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, Unsupported};
    match file.sync_all() {
        Err(error) if matches!(error.kind(), InvalidInput | Unsupported) => Ok(()),
        result => result,
    }
}

/// Reports any error that the system has put off from earlier writes. If `durable` is set, it also
/// waits until the file is on its disk.
pub fn confirm_writes(file: &File, durable: bool) -> io::Result<()> {
    // On Windows a pipe or a console may have no metadata.
    if durable && file.metadata().is_ok_and(|metadata| metadata.is_file()) {
        sync(file)?;
    }

    // A network file system may report a failed write only when a descriptor is closed. A
    // duplicate is closed, because a file without a name would vanish with its last descriptor.
    #[cfg(unix)]
    crate::sys::process::close(file.try_clone()?)?;
    Ok(())
}

/// Identifies a regular file. Two names of the same file have equal identities.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct FileIdentity {
    #[cfg(unix)]
    device: u64,
    #[cfg(unix)]
    inode: u64,
    #[cfg(not(unix))]
    canonical_path: std::path::PathBuf,
}

impl FileIdentity {
    /// Identifies the file that has `metadata`. Returns `None` unless it is a regular file.
    #[cfg(unix)]
    pub fn of(metadata: &Metadata, _path: Option<&Path>) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        if !metadata.is_file() {
            return None;
        }
        Some(Self {
            device: metadata.dev(),
            inode: metadata.ino(),
        })
    }

    /// Identifies the file that has `metadata`. Returns `None` unless it is a regular file that
    /// was opened by its `path`.
    #[cfg(not(unix))]
    pub fn of(metadata: &Metadata, path: Option<&Path>) -> Option<Self> {
        if !metadata.is_file() {
            return None;
        }
        let canonical_path = path?.canonicalize().ok()?;
        Some(Self { canonical_path })
    }
}
