//! Writes the result of a command, to standard output or to a file.
//!
//! Lines of text go through [`print`] and its relatives. Any other result takes three steps:
//!
//! 1. [`Target::check`], before the work, refuses a destination that may not be written.
//! 2. [`Target::open`] gives an [`Output`] to write into. A file is written under no name, or under
//!    a temporary one.
//! 3. [`Output::finish`] gives the file its name. Until then no existing file has been touched.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use super::destination::Destination;
pub use super::replacing::Content;
use super::replacing::Rules;
use super::staged::{self, Staged};
use super::system::{self, FileIdentity};
use super::{input, terminal};
use crate::cli::error::{CliError, CliResult};
use crate::encoding::text;

/// What messages call standard output.
const STDOUT: &str = "standard output";

/// What it means if the program that reads an output ends early, as `head` does.
#[derive(Clone, Copy, PartialEq)]
enum ClosedPipe {
    /// The command has nothing else to write, so it ends quietly.
    EndsQuietly,
    /// The command fails, because something that it was asked for is left undone.
    IsError,
}

/// Describes an error from writing to the output called `name`.
fn write_error(name: &str, closed_pipe: ClosedPipe, error: &io::Error) -> CliError {
    if closed_pipe == ClosedPipe::EndsQuietly && error.kind() == io::ErrorKind::BrokenPipe {
        return CliError::closed_pipe();
    }
    CliError::io("write to", name, error)
}

/// Writes a line of the result to standard output.
pub fn print(line: impl Display) -> CliResult<()> {
    print_text(&format!("{line}\n"))
}

/// Writes whole lines of the result to standard output. No newline is added.
pub fn print_text(text: &str) -> CliResult<()> {
    print_bytes(text.as_bytes())
}

/// Like [`print_text`], for text that was put together as bytes.
pub fn print_bytes(text: &[u8]) -> CliResult<()> {
    system::write_all(io::stdout(), text)
        .map_err(|error| write_error(STDOUT, ClosedPipe::EndsQuietly, &error))
}

/// Like [`print`], for a command whose exit code is its answer. A closed pipe is ignored, so that
/// it cannot turn a "no" into exit code 0.
pub fn print_verdict(line: impl Display) -> CliResult<()> {
    match print(line) {
        Err(error) if error.is_closed_pipe() => Ok(()),
        result => result,
    }
}

/// Prints `value` as one line of JSON. A closed pipe is ignored, as by [`print_verdict`].
pub fn print_json(value: &serde_json::Value) -> CliResult<()> {
    print_verdict(text::printable_json(value))
}

/// A destination that has been checked, and that the result may be written to.
pub struct Target {
    rules: Rules,
    destination: Destination,
    /// The identity of the regular file that is at the destination now, if there is one.
    existing_file: Option<FileIdentity>,
    closed_pipe: ClosedPipe,
}

impl Target {
    /// Checks that `content` may be written to `path`. `None` and `-` mean standard output.
    ///
    /// Call this after opening the inputs, so that it can refuse to overwrite them.
    pub fn check(path: Option<&Path>, content: Content) -> CliResult<Self> {
        Self::check_rewrite(path, content, None)
    }

    /// Like [`Self::check`], but the result may replace the input called `rewritten_input`.
    pub fn check_rewrite(
        path: Option<&Path>,
        content: Content,
        rewritten_input: Option<&str>,
    ) -> CliResult<Self> {
        let path = input::named(path).filter(|&path| path != "/dev/stdout" && path != "/dev/fd/1");
        let name = path.map_or(STDOUT.to_owned(), terminal::path_name);
        let (destination, metadata) =
            Destination::of(path).map_err(|error| CliError::io("write to", &name, &error))?;
        let existing_file = metadata
            .as_ref()
            .and_then(|metadata| FileIdentity::of(metadata, path));

        let rules = match &destination {
            Destination::Stream(_) => {
                // The shell may have pointed standard output at one of the inputs.
                let rules = Rules::new(name, content, None);
                rules.refuse_input(existing_file.as_ref())?;
                rules
            }
            Destination::File(file) => {
                let mut rules = Rules::new(name, content, rewritten_input);
                if let Some(metadata) = &metadata {
                    rules.check_early(file, metadata)?;
                }
                staged::check_folder(file).map_err(|error| rules.write_error(&error))?;
                rules
            }
        };

        let closed_pipe = match path {
            None => ClosedPipe::EndsQuietly,
            Some(_) => ClosedPipe::IsError,
        };
        Ok(Self {
            rules,
            destination,
            existing_file,
            closed_pipe,
        })
    }

    /// Marks this as one of several outputs. If its reader ends early, the other outputs are left
    /// unwritten, so a closed pipe is an error.
    pub fn among_others(self) -> Self {
        Self {
            closed_pipe: ClosedPipe::IsError,
            ..self
        }
    }

    /// Whether the result will replace a file that the command reads.
    pub fn replaces_input(&self) -> bool {
        match (&self.destination, &self.existing_file) {
            (Destination::File(_), Some(identity)) => input::name_of(identity).is_some(),
            _ => false,
        }
    }

    /// Whether the result will be a regular file, and not go into a stream.
    pub fn is_file(&self) -> bool {
        matches!(self.destination, Destination::File(_))
    }

    /// Whether the result will be shown on a terminal.
    pub fn is_terminal(&self) -> bool {
        matches!(&self.destination, Destination::Stream(stream) if stream.is_terminal())
    }

    /// Whether writing to one of the two targets would destroy what is written to the other.
    pub fn is_same_file(&self, other: &Self) -> bool {
        match (&self.destination, &other.destination) {
            (Destination::File(path), Destination::File(other_path)) => path == other_path,
            // Two results can follow each other in one stream.
            (Destination::Stream(_), Destination::Stream(_)) => false,
            // The stream may have been redirected to the file.
            _ => self.existing_file.is_some() && self.existing_file == other.existing_file,
        }
    }

    /// Starts the output.
    pub fn open(self) -> CliResult<Output> {
        #[cfg(target_os = "linux")]
        self.refuse_closed_stdout()?;

        let sink = match self.destination {
            Destination::Stream(stream) => Sink::Stream(stream),
            Destination::File(path) => {
                let staged = Staged::new(&path, self.rules.content.is_secret())
                    .map_err(|error| self.rules.write_error(&error))?;
                Sink::File(staged)
            }
        };
        Ok(Output {
            rules: self.rules,
            sink,
            closed_pipe: self.closed_pipe,
        })
    }

    /// Treats a standard output that was closed from the start, as by `>&-`, like a closed pipe.
    /// Writes to it would succeed, because Rust's runtime opens `/dev/null` in its place.
    #[cfg(target_os = "linux")]
    fn refuse_closed_stdout(&self) -> CliResult<()> {
        let is_stdout =
            matches!(self.destination, Destination::Stream(_)) && self.rules.name == STDOUT;
        if is_stdout
            && self.closed_pipe == ClosedPipe::IsError
            && crate::sys::process::started_without_stdout()
        {
            return Err(self.rules.write_error(&io::ErrorKind::BrokenPipe.into()));
        }
        Ok(())
    }

    /// Writes the whole result, and leaves it to the caller to finish the output.
    pub fn stage(self, bytes: &[u8]) -> CliResult<Output> {
        let mut output = self.open()?;
        output
            .write_all(bytes)
            .map_err(|error| output.write_error(&error))?;
        Ok(output)
    }

    /// Writes the whole result, and finishes the output.
    pub fn write(self, bytes: &[u8]) -> CliResult<()> {
        self.stage(bytes)?.finish()
    }
}

/// The open file or stream behind an [`Output`].
enum Sink {
    Stream(File),
    File(Staged),
}

/// An output that is being written. If it is dropped without [`Self::finish`], it leaves no file.
pub struct Output {
    rules: Rules,
    sink: Sink,
    closed_pipe: ClosedPipe,
}

impl Output {
    /// Describes an error from writing to this output.
    pub fn write_error(&self, error: &io::Error) -> CliError {
        write_error(&self.rules.name, self.closed_pipe, error)
    }

    /// Checks that every write has succeeded, and gives a file its name.
    pub fn finish(self) -> CliResult<()> {
        match self.sink {
            Sink::Stream(ref stream) => {
                system::confirm_writes(stream, self.rules.content.must_be_durable())
                    .map_err(|error| self.write_error(&error))
            }
            Sink::File(staged) => self.rules.publish(staged),
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let file = match &self.sink {
            Sink::Stream(stream) => stream,
            Sink::File(staged) => &staged.file,
        };
        system::write_all(file, bytes)?;
        Ok(bytes.len())
    }

    /// Does nothing, because nothing is buffered.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
