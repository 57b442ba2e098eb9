//! Works out what the path of an output leads to: a regular file to replace, or a stream to write
//! into.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf, is_separator};

use super::system;

/// The longest chain of symbolic links that is followed. Linux has the same limit.
const MAX_LINKS: usize = 40;

/// Where the bytes of an output go.
pub enum Destination {
    /// Standard output, a device or a pipe. It is written to, and never replaced.
    Stream(File),
    /// A regular file, which need not exist yet. The path is canonical.
    File(PathBuf),
}

impl Destination {
    /// Finds the destination that `path` names, or standard output if there is no path. Also
    /// returns the metadata of whatever is there now.
    pub fn of(path: Option<&Path>) -> io::Result<(Self, Option<Metadata>)> {
        let Some(path) = path else {
            let stream = system::unbuffered(io::stdout())?;
            let existing = stream.metadata().ok();
            return Ok((Self::Stream(stream), existing));
        };

        let existing = match fs::metadata(path) {
            Ok(metadata) => Some(metadata),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let is_regular_or_absent = existing.as_ref().is_none_or(Metadata::is_file);
        if is_regular_or_absent && let Some(file) = follow_links(path) {
            return Ok((Self::File(canonical_entry(&file)?), existing));
        }

        let stream = File::options().append(true).open(path)?;
        Ok((Self::Stream(stream), existing))
    }
}

/// Follows symbolic links to the file that is meant, which need not exist.
///
/// Returns `None` if the links lead to an open file descriptor, as `/dev/stdout` does.
fn follow_links(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = path.parent().unwrap_or(Path::new(""));
        if is_descriptor_folder(folder) {
            return None;
        }
        let Ok(link) = fs::read_link(&path) else {
            break;
        };
        path = folder.join(link);
    }
    Some(path)
}

/// Whether the names in `folder` stand for the open file descriptors of a process.
fn is_descriptor_folder(folder: &Path) -> bool {
    folder == "/dev/fd" || (folder.starts_with("/proc") && folder.ends_with("fd"))
}

/// Returns the canonical path of the folder, joined with the last name in `path`.
///
/// Two paths name the same directory entry exactly if this gives the same result for both. The
/// entry itself need not exist, and is not followed if it is a link.
pub fn canonical_entry(path: &Path) -> io::Result<PathBuf> {
    // `file_name` ignores a separator at the end, but such a path can only name a folder.
    if path.to_string_lossy().ends_with(is_separator) {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let name = path.file_name().ok_or(io::ErrorKind::IsADirectory)?;

    // The parent of a bare name is the empty path, which cannot be canonicalised.
    let explicit = Path::new(".").join(path);
    let folder = explicit.parent().unwrap_or(path);
    Ok(folder.canonicalize()?.join(name))
}
