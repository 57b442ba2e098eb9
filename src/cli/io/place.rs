//! What the name of an output leads to.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use super::system;

pub enum Place {
    /// Standard output, a device or a pipe: written to, not replaced.
    Stream(File),
    /// A regular file, which need not be there yet.
    File(PathBuf),
}

/// Follows symbolic links to the file that is meant. `None` if they lead to an open descriptor, as
/// `/dev/stdout` does.
fn resolve(path: &Path) -> Option<PathBuf> {
    let is_descriptors = |folder: &Path| {
        folder == "/dev/fd" || folder.starts_with("/proc") && folder.ends_with("fd")
    };
    let mut path = path.to_owned();
    for _ in 0..40 {
        if path.parent().is_some_and(is_descriptors) {
            return None;
        }
        let Ok(link) = fs::read_link(&path) else {
            break;
        };
        path = path.parent().unwrap_or(Path::new("")).join(link);
    }
    Some(path)
}

/// The one spelling of an entry in a folder. The entry itself need not exist, and is not followed.
pub fn entry(path: &Path) -> io::Result<PathBuf> {
    let name = path
        .file_name()
        .filter(|_| !path.to_string_lossy().ends_with(std::path::is_separator));
    let name = name.ok_or(io::ErrorKind::IsADirectory)?;
    Ok(Path::new(".")
        .join(path)
        .parent()
        .unwrap_or(path)
        .canonicalize()?
        .join(name))
}

impl Place {
    /// The place that `path` names, or else standard output, and what is there now.
    pub fn of(path: Option<&Path>) -> io::Result<(Self, Option<Metadata>)> {
        let Some(path) = path else {
            let stream = system::unbuffered(io::stdout())?;
            let existing = stream.metadata().ok();
            return Ok((Self::Stream(stream), existing));
        };
        let existing = match fs::metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            found => Some(found?),
        };
        let place = match resolve(path).filter(|_| existing.as_ref().is_none_or(Metadata::is_file))
        {
            Some(file) => Self::File(entry(&file)?),
            None => Self::Stream(File::options().append(true).open(path)?),
        };
        Ok((place, existing))
    }
}
