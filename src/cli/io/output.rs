//! Writing a result: where it may go, and how it gets there.

use std::fmt::Display;
use std::fs::{File, Metadata};
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use super::place::Place;
use super::replaced::Replaced;
use super::staged::{self, Staged};
use super::system::{self, Identity};
use super::{input, terminal};
use crate::cli::failure::{Failure, Outcome};

const STDOUT: &str = "standard output";

/// Failure to write to `name`. Where the output is `optional`, a reader that has gone is no error.
fn unwritten(name: &str, optional: bool, error: &io::Error) -> Failure {
    if optional && error.kind() == io::ErrorKind::BrokenPipe {
        return Failure::closed_pipe();
    }
    Failure::io("write to", name, error)
}

/// Writes a line of the result to standard output.
pub fn print(line: impl Display) -> Outcome<()> {
    print_text(&format!("{line}\n"))
}

/// Writes whole lines of the result to standard output.
pub fn print_text(text: &str) -> Outcome<()> {
    system::write_all(io::stdout(), text.as_bytes())
        .map_err(|error| unwritten(STDOUT, true, &error))
}

/// [`print`] for a command whose exit code is its answer. A closed pipe must not change that.
pub fn print_verdict(line: impl Display) -> Outcome<()> {
    print(line).or_else(|failure| {
        if failure.is_closed_pipe() {
            Ok(())
        } else {
            Err(failure)
        }
    })
}

pub fn print_json(value: &serde_json::Value) -> Outcome<()> {
    print_verdict(crate::text::json(value))
}

/// What is written, which decides who may read it and what it may replace.
#[derive(Clone, Copy)]
pub enum Content {
    /// A signature or a ciphertext. Replaces any file but a private key.
    Public,
    /// The same, with `--force`: replaces that too.
    Forced,
    Plaintext,
    /// A token: as secret as a plaintext, and no reason to lose a private key.
    Credential {
        force: bool,
    },
    /// Replaces a file that is not empty only with `force`.
    Key {
        private: bool,
        force: bool,
    },
}

impl Content {
    pub fn public(force: bool) -> Self {
        if force { Self::Forced } else { Self::Public }
    }

    fn is_secret(self) -> bool {
        matches!(
            self,
            Self::Plaintext | Self::Credential { .. } | Self::Key { private: true, .. }
        )
    }
}

/// A place that the result may go to. Check it after opening the inputs and before the work; no file
/// is touched until [`Output::finish`].
pub struct Target {
    name: String,
    place: Place,
    /// That of the file which is there now.
    identity: Option<Identity>,
    replaced: Option<Replaced>,
    content: Content,
    /// It is standard output, and all that the command has to write.
    optional: bool,
}

impl Target {
    pub fn check(path: Option<&Path>, content: Content) -> Outcome<Self> {
        Self::check_rewrite(path, content, None)
    }

    /// The result may replace the input called `source`, which holds nothing that the result does not.
    pub fn check_rewrite(
        path: Option<&Path>,
        content: Content,
        source: Option<&str>,
    ) -> Outcome<Self> {
        let path = input::named(path).filter(|&path| path != "/dev/stdout" && path != "/dev/fd/1");
        let name = path.map_or(STDOUT.to_owned(), terminal::path_name);
        let failed = |error| Failure::io("write to", &name, &error);
        let (place, existing) = Place::of(path).map_err(failed)?;
        let identity = existing
            .as_ref()
            .and_then(|existing| Identity::of(existing, path));
        let source = source.filter(|_| matches!(place, Place::File(_)));
        if let Some(input) = identity
            .as_ref()
            .and_then(input::name_of)
            .filter(|input| Some(&**input) != source)
        {
            let message =
                format!("writing to {name} would replace {input}, which this command reads");
            return Err(Failure::new(message).hint("choose another name for the output"));
        }
        let mut replaced = None;
        if let Place::File(file) = &place {
            replaced = existing
                .map(|old| admit_replacing(file, &old, &name, content))
                .transpose()?;
            staged::check_folder(file).map_err(failed)?;
        }
        Ok(Self {
            name,
            place,
            identity,
            replaced,
            content,
            optional: path.is_none(),
        })
    }

    /// For one of several outputs. If its reader goes, the others are left undone, and that is an error.
    pub fn among_others(self) -> Self {
        Self {
            optional: false,
            ..self
        }
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.place, Place::Stream(stream) if stream.is_terminal())
    }

    pub fn is_same_file(&self, other: &Self) -> bool {
        match (&self.place, &other.place) {
            (Place::File(a), Place::File(b)) => a == b,
            (Place::Stream(_), Place::Stream(_)) => false,
            _ => self.identity.is_some() && self.identity == other.identity,
        }
    }

    pub fn open(self) -> Outcome<Output> {
        let Self {
            name,
            place,
            replaced,
            content,
            optional,
            ..
        } = self;
        let mut warnings = Vec::new();
        let sink = match place {
            #[cfg(target_os = "linux")]
            Place::Stream(_)
                if name == STDOUT
                    && !optional
                    && crate::kernel::process::started_without_stdout() =>
            {
                return Err(unwritten(
                    &name,
                    optional,
                    &io::ErrorKind::BrokenPipe.into(),
                ));
            }
            Place::Stream(stream) => Sink::Stream(stream),
            Place::File(path) => {
                let staged = Staged::new(&path, content.is_secret())
                    .map_err(|error| Failure::io("write to", &name, &error))?;
                if let Some(old) = &replaced {
                    warnings =
                        old.hand_over(&staged.file, keeps_access(old, &path, content), &name);
                }
                // A file that turns up between the check and the end is not one that --force was given for.
                let replace =
                    replaced.is_some() || !matches!(content, Content::Key { force: false, .. });
                Sink::File { staged, replace }
            }
        };
        Ok(Output {
            name,
            sink,
            durable: matches!(content, Content::Key { .. }),
            optional,
            warnings,
        })
    }

    /// Writes all of the result, which is yet to be finished.
    pub fn stage(self, bytes: &[u8]) -> Outcome<Output> {
        let mut output = self.open()?;
        output
            .write_all(bytes)
            .map_err(|error| output.failure(&error))?;
        Ok(output)
    }

    pub fn write(self, bytes: &[u8]) -> Outcome<()> {
        self.stage(bytes)?.finish()
    }
}

/// The file at `path`, if `content` may take its place.
fn admit_replacing(path: &Path, old: &Metadata, name: &str, content: Content) -> Outcome<Replaced> {
    let needs_force = |why: &str| {
        Failure::new(format!("{name} {why}"))
            .hint("choose another name, or replace it with --force")
    };
    if matches!(content, Content::Key { force: false, .. }) && old.len() > 0 {
        return Err(needs_force("already exists"));
    }
    if old.permissions().readonly() {
        return Err(Failure::new(format!("{name} is read-only"))
            .hint("choose another name, or make it writable"));
    }
    let replaced = Replaced::open(path).map_err(|error| Failure::io("write to", name, &error))?;
    match matches!(
        content,
        Content::Public | Content::Credential { force: false }
    )
    .then(|| replaced.is_private_key(path))
    {
        Some(Ok(true)) => Err(needs_force("holds a private key")),
        Some(Err(_)) => Err(needs_force(
            "cannot be read, and so could hold a private key",
        )),
        _ => Ok(replaced),
    }
}

/// A secret is for its owner alone, but that a private key stays with the group that it was shared with.
fn keeps_access(old: &Replaced, path: &Path, content: Content) -> bool {
    match content {
        Content::Key { private: true, .. } => {
            old.is_shared_with_group() && old.is_private_key(path).unwrap_or(false)
        }
        _ => !content.is_secret(),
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
    /// Other results can be made again after a power cut. A key cannot.
    durable: bool,
    optional: bool,
    /// About the file that is replaced, for when it has been.
    warnings: Vec<String>,
}

impl Output {
    pub fn failure(&self, error: &io::Error) -> Failure {
        unwritten(&self.name, self.optional, error)
    }

    pub fn finish(self) -> Outcome<()> {
        let finished = match self.sink {
            Sink::Stream(stream) => system::settle(&stream, self.durable),
            Sink::File { staged, replace } => staged.publish(replace, self.durable),
        };
        finished.map_err(|error| unwritten(&self.name, self.optional, &error))?;
        self.warnings.iter().for_each(terminal::warn);
        Ok(())
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (Sink::Stream(file)
        | Sink::File {
            staged: Staged { file, .. },
            ..
        }) = &self.sink;
        system::write_all(file, bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
