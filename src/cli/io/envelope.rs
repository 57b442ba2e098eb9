//! Streaming an envelope, in either direction, from an input to its target.

use std::io::{self, Write};

use zeroize::Zeroizing;

use super::encoding::is_plain_text;
use super::input::Input;
use super::output::{Output, Target};
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::envelope::Error;

/// An output that refuses to put anything but text on a terminal.
pub struct Guarded {
    output: Output,
    terminal: bool,
    /// The end of the last piece, if that was in the middle of a character or of a line end.
    held: Zeroizing<Vec<u8>>,
}

impl Write for Guarded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.terminal {
            return self.output.write(bytes);
        }
        let piece = Zeroizing::new([&self.held, bytes].concat());
        let whole = match str::from_utf8(&piece) {
            Ok(text) => text.strip_suffix('\r').unwrap_or(text).len(),
            Err(error) => error
                .error_len()
                .map_or(error.valid_up_to(), |_| piece.len()),
        };
        if !is_plain_text(&piece[..whole]) {
            return Err(io::ErrorKind::InvalidData.into());
        }
        self.held = Zeroizing::new(piece[whole..].to_vec());
        self.output.write_all(&piece[..whole]).map(|()| bytes.len())
    }

    /// This comes at the end only.
    fn flush(&mut self) -> io::Result<()> {
        if self.held.is_empty() {
            self.output.flush()
        } else {
            Err(io::ErrorKind::InvalidData.into())
        }
    }
}

pub fn stream(
    input: Input,
    target: Target,
    activity: &'static str,
    work: impl FnOnce(&mut Input, &mut Guarded) -> Result<(), Error>,
) -> Outcome {
    let terminal = target.is_terminal();
    let (mut input, mut guarded) = (
        if terminal {
            input
        } else {
            input.show_progress(activity)
        },
        Guarded {
            terminal,
            held: Zeroizing::default(),
            output: target.open()?,
        },
    );
    work(&mut input, &mut guarded).map_err(|error| match error {
        Error::Read(error) => input.failure(&error),
        Error::Write(error) if terminal && error.kind() == io::ErrorKind::InvalidData => {
            Failure::new("the plaintext is binary, and would garble the terminal")
                .hint("name a file with -o")
        }
        Error::Write(error) => guarded.output.failure(&error),
        Error::NotForThisKey => Failure::no(error)
            .at(&input.name)
            .hint("use the private key of one of its recipients"),
        Error::Damaged(_) => Failure::no(error)
            .at(&input.name)
            .hint("get a fresh copy, and discard any output so far"),
        Error::Key(error) => error.into(),
        Error::Random(error) => error.into(),
        _ => Failure::new(error).hint("give -k a key from `totient keygen`"),
    })?;
    guarded.output.finish().map(|()| Answer::Yes)
}
