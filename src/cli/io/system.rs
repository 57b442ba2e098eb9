//! What differs between operating systems, apart from staging a file.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

/// A standard stream as a file: unbuffered, so that no copy of a secret stays in a buffer of `std`.
#[cfg(not(windows))]
pub fn unbuffered(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

/// A standard stream as a file: unbuffered, so that no copy of a secret stays in a buffer of `std`.
#[cfg(windows)]
pub fn unbuffered(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

/// Tries `transfer` until it is neither interrupted nor told to wait. Whoever shares a pipe or a terminal
/// with us can have made it non-blocking.
#[cfg(unix)]
fn patiently(
    stream: impl std::os::fd::AsFd,
    ready: rustix::event::PollFlags,
    mut transfer: impl FnMut() -> rustix::io::Result<usize>,
) -> io::Result<usize> {
    use rustix::event::{PollFd, poll};
    use rustix::io::{Errno, retry_on_intr};
    loop {
        match retry_on_intr(&mut transfer) {
            Err(Errno::AGAIN) => retry_on_intr(|| poll(&mut [PollFd::new(&stream, ready)], None))?,
            result => return Ok(result?),
        };
    }
}

/// Whatever has arrived; nothing only at the end.
pub fn read(file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    #[cfg(unix)]
    return patiently(file, rustix::event::PollFlags::IN, || {
        rustix::io::read(file, &mut *buffer)
    });
    #[cfg(not(unix))]
    io::Read::read(&mut &*file, buffer)
}

/// Writes with no buffer between, and without allocating.
#[cfg(unix)]
pub fn write_all(stream: impl std::os::fd::AsFd, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        match patiently(&stream, rustix::event::PollFlags::OUT, || {
            rustix::io::write(&stream, bytes)
        })? {
            0 => return Err(io::ErrorKind::WriteZero.into()),
            count => bytes = &bytes[count..],
        }
    }
    Ok(())
}

#[cfg(not(unix))]
pub fn write_all(mut stream: impl io::Write, bytes: &[u8]) -> io::Result<()> {
    stream.write_all(bytes).and_then(|()| stream.flush())
}

/// Waits until a file or a folder is on its disk, where the file system has a way to tell.
pub fn sync(file: &File) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, Unsupported};
    file.sync_all().or_else(|error| {
        if matches!(error.kind(), InvalidInput | Unsupported) {
            Ok(())
        } else {
            Err(error)
        }
    })
}

/// Brings out any failure of the writes so far. A `durable` file is then on its disk.
pub fn settle(file: &File, durable: bool) -> io::Result<()> {
    // On Windows a pipe or a console may have no metadata.
    if durable && file.metadata().is_ok_and(|metadata| metadata.is_file()) {
        sync(file)?;
    }
    // Each close of a file reports, so one of a copy will do, and a file without a name is not lost.
    #[cfg(unix)]
    crate::sys::process::close(file.try_clone()?)?;
    Ok(())
}

/// What two names of one regular file have in common.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Identity(
    #[cfg(unix)] (u64, u64),
    #[cfg(not(unix))] std::path::PathBuf,
);

impl Identity {
    /// `path` is how the file was reached, if by name.
    pub fn of(metadata: &Metadata, path: Option<&Path>) -> Option<Self> {
        #[cfg(unix)]
        let identity = {
            use std::os::unix::fs::MetadataExt;
            let _ = path;
            (metadata.dev(), metadata.ino())
        };
        #[cfg(not(unix))]
        let identity = path?.canonicalize().ok()?;
        metadata.is_file().then_some(Self(identity))
    }
}
