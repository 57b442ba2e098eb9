//! Writing a result: where it may go, and how it gets there.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use super::place::Place;
pub use super::replacing::Content;
use super::replacing::Rules;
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
    print_verdict(crate::encoding::text::json(value))
}

/// A place that the result may go to. Check it after opening the inputs and before the work; no file
/// is touched until [`Output::finish`].
pub struct Target {
    rules: Rules,
    place: Place,
    /// That of the file which is there now.
    identity: Option<Identity>,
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
        let (place, existing) =
            Place::of(path).map_err(|error| Failure::io("write to", &name, &error))?;
        let identity = existing
            .as_ref()
            .and_then(|existing| Identity::of(existing, path));

        let rules = match &place {
            Place::Stream(_) => {
                let rules = Rules::new(name, content, None);
                rules.refuse_input(identity.as_ref())?;
                rules
            }
            Place::File(file) => {
                let mut rules = Rules::new(name, content, source);
                if let Some(existing) = &existing {
                    rules.check_early(file, existing)?;
                }
                staged::check_folder(file).map_err(|error| rules.unwritten(&error))?;
                rules
            }
        };
        Ok(Self {
            rules,
            place,
            identity,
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

    /// Whether the result will take the place of a file that the command reads.
    pub fn replaces_input(&self) -> bool {
        matches!(self.place, Place::File(_))
            && self.identity.as_ref().and_then(input::name_of).is_some()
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
            rules,
            place,
            optional,
            ..
        } = self;
        let sink = match place {
            #[cfg(target_os = "linux")]
            Place::Stream(_)
                if rules.name == STDOUT
                    && !optional
                    && crate::sys::process::started_without_stdout() =>
            {
                return Err(rules.unwritten(&io::ErrorKind::BrokenPipe.into()));
            }
            Place::Stream(stream) => Sink::Stream(stream),
            Place::File(path) => {
                let staged = Staged::new(&path, rules.content.is_secret());
                Sink::File(staged.map_err(|error| rules.unwritten(&error))?)
            }
        };
        Ok(Output {
            rules,
            sink,
            optional,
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

enum Sink {
    Stream(File),
    File(Staged),
}

/// A result on its way. Dropped without [`Self::finish`], it leaves no file.
pub struct Output {
    rules: Rules,
    sink: Sink,
    optional: bool,
}

impl Output {
    pub fn failure(&self, error: &io::Error) -> Failure {
        unwritten(&self.rules.name, self.optional, error)
    }

    pub fn finish(self) -> Outcome<()> {
        match self.sink {
            Sink::Stream(ref stream) => {
                system::settle(stream, self.rules.content.must_be_durable())
                    .map_err(|error| self.failure(&error))
            }
            Sink::File(staged) => self.rules.publish(staged),
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (Sink::Stream(file) | Sink::File(Staged { file, .. })) = &self.sink;
        system::write_all(file, bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
