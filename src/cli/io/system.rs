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

/// What two names of one regular file have in common.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Identity(#[cfg(unix)] (u64, u64), #[cfg(not(unix))] std::path::PathBuf);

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
