//! Writing a result: where it may go, and how it gets there.

use std::fmt::Display;
use std::fs::{self, File, Permissions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use super::staged::Staged;
use super::system::{self, Identity};
use super::{input, terminal};
use crate::cli::failure::{Failure, Outcome};

const STDOUT: &str = "standard output";

/// Writes a line of the result to standard output.
pub fn print(line: impl Display) -> Outcome<()> {
    print_text(&format!("{line}\n"))
}

/// Writes whole lines of the result to standard output.
pub fn print_text(text: &str) -> Outcome<()> {
    io::stdout().write_all(text.as_bytes()).map_err(|error| Failure::io("write to", STDOUT, &error))
}

/// [`print`] for a command whose exit code is its answer. A closed pipe must not change that.
pub fn print_verdict(line: impl Display) -> Outcome<()> {
    print(line).or_else(|failure| if failure.is_closed_pipe() { Ok(()) } else { Err(failure) })
}

pub fn print_json(value: &serde_json::Value) -> Outcome<()> {
    print_verdict(crate::text::json(value))
}

/// What is written, which decides who may read it and what it may replace.
#[derive(Clone, Copy)]
pub enum Content {
    Public,
    Plaintext,
    /// Replaces a file that is not empty only with `force`.
    Key {
        private: bool,
        force: bool,
    },
}

enum Place {
    /// Standard output, a device or a pipe: written to, not replaced.
    Stream(File),
    /// A regular file, with the permissions of the one that is there now.
    File(PathBuf, Option<Permissions>),
}

/// A place that the result may go to. Check it after opening the inputs and before the work; no file
/// is touched until [`Output::finish`].
pub struct Target {
    name: String,
    place: Place,
    /// That of the file which is there now.
    identity: Option<Identity>,
    content: Content,
}

/// Follows symbolic links to the file that is meant. `None` if they lead to an open descriptor, as
/// `/dev/stdout` does.
fn resolve(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        if path.parent().is_some_and(|folder| {
            folder == "/dev/fd" || folder.starts_with("/proc") && folder.ends_with("fd")
        }) {
            return None;
        }
        let Ok(link) = fs::read_link(&path) else { break };
        path = path.parent().unwrap_or(Path::new("")).join(link);
    }
    Some(path)
}

impl Target {
    pub fn check(path: Option<&Path>, content: Content) -> Outcome<Self> {
        Self::check_rewrite(path, content, None)
    }

    /// The result may replace the input called `source`, which holds nothing that the result does not.
    pub fn check_rewrite(path: Option<&Path>, content: Content, source: Option<&str>) -> Outcome<Self> {
        let path = input::named(path).filter(|&path| path != "/dev/stdout" && path != "/dev/fd/1");
        let name = path.map_or(STDOUT.to_owned(), terminal::path_name);
        let failed = |error| Failure::io("write to", &name, &error);
        let (place, existing) = match path {
            Some(path) => Self::locate(path).map_err(failed)?,
            None => {
                let stream = system::unbuffered(io::stdout()).map_err(failed)?;
                let existing = stream.metadata().ok();
                (Place::Stream(stream), existing)
            }
        };
        let identity = existing.as_ref().and_then(|existing| Identity::of(existing, path));
        let replaced = existing.filter(|_| matches!(place, Place::File(..)));
        let source = source.filter(|_| replaced.is_some());
        if let Some(input) =
            identity.as_ref().and_then(input::name_of).filter(|input| Some(&**input) != source)
        {
            let message = format!("writing to {name} would replace {input}, which this command reads");
            return Err(Failure::new(message).hint("choose another name for the output"));
        }
        if matches!(content, Content::Key { force: false, .. })
            && replaced.as_ref().is_some_and(|file| file.len() > 0)
        {
            return Err(Failure::new(format!("{name} already exists"))
                .hint("choose another name, or replace it with --force"));
        }
        if replaced.is_some_and(|file| file.permissions().readonly()) {
            return Err(
                Failure::new(format!("{name} is read-only")).hint("choose another name, or make it writable")
            );
        }
        Ok(Self { name, place, identity, content })
    }

    fn locate(path: &Path) -> io::Result<(Place, Option<fs::Metadata>)> {
        let existing = match fs::metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            found => Some(found?),
        };
        let Some(file) = resolve(path).filter(|_| existing.as_ref().is_none_or(fs::Metadata::is_file)) else {
            return Ok((Place::Stream(File::options().append(true).open(path)?), existing));
        };
        let name = file.file_name().filter(|_| !file.to_string_lossy().ends_with(std::path::is_separator));
        let name = name.ok_or(io::ErrorKind::IsADirectory)?;
        let folder = Path::new(".").join(&file).parent().unwrap_or(&file).canonicalize()?;
        Ok((Place::File(folder.join(name), existing.as_ref().map(fs::Metadata::permissions)), existing))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.place, Place::Stream(stream) if stream.is_terminal())
    }

    pub fn is_same_file(&self, other: &Self) -> bool {
        match (&self.place, &other.place) {
            (Place::File(a, _), Place::File(b, _)) => a == b,
            (Place::Stream(_), Place::Stream(_)) => false,
            _ => self.identity.is_some() && self.identity == other.identity,
        }
    }

    pub fn open(self) -> Outcome<Output> {
        let Self { name, place, content, .. } = self;
        let (path, permissions) = match place {
            Place::Stream(stream) => return Ok(Output { name, sink: Sink::Stream(stream), content }),
            Place::File(path, permissions) => (path, permissions),
        };
        let private = matches!(content, Content::Plaintext | Content::Key { private: true, .. });
        // A file that turns up between the check and the end is not one that --force was given for.
        let replace = permissions.is_some() || !matches!(content, Content::Key { force: false, .. });
        let staged = Staged::new(&path, private).map_err(|error| Failure::io("write to", &name, &error))?;
        if let Some(permissions) = permissions.filter(|_| !private) {
            // Some file systems have no permissions to keep.
            let _ = staged.file.set_permissions(permissions);
        }
        Ok(Output { name, sink: Sink::File { staged, replace }, content })
    }

    /// Writes all of the result, which is yet to be finished.
    pub fn stage(self, bytes: &[u8]) -> Outcome<Output> {
        let mut output = self.open()?;
        output.write_all(bytes).map_err(|error| output.failure(&error))?;
        Ok(output)
    }

    pub fn write(self, bytes: &[u8]) -> Outcome<()> {
        self.stage(bytes)?.finish()
    }
}

enum Sink {
    Stream(File),
    File { staged: Staged, replace: bool },
}

/// A result on its way. Dropped without [`Self::finish`], it leaves no file.
pub struct Output {
    name: String,
    sink: Sink,
    content: Content,
}

impl Output {
    pub fn failure(&self, error: &io::Error) -> Failure {
        Failure::io("write to", &self.name, error)
    }

    pub fn finish(self) -> Outcome<()> {
        let Sink::File { staged, replace } = self.sink else { return Ok(()) };
        // Other results can be made again after a power cut. A key cannot.
        let synced =
            if matches!(self.content, Content::Key { .. }) { staged.file.sync_all() } else { Ok(()) };
        synced
            .and_then(|()| staged.publish(replace))
            .map_err(|error| Failure::io("write to", &self.name, &error))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.sink {
            Sink::Stream(file) | Sink::File { staged: Staged { file, .. }, .. } => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
