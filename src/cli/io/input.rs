//! Reads a file or standard input.
//!
//! Every input of every command is opened through [`Input::open`], which records the file. That is
//! how [`output`](super::output) can refuse to overwrite any file that the command reads.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use zeroize::Zeroizing;

use super::progress::{Measure, Progress};
use super::system::{self, FileIdentity};
use super::terminal;
use crate::cli::error::{CliError, CliResult};
use crate::read_buffer::ReadBuffer;
use crate::rsa::{Hash, Hasher};

/// The size limit for a key, a signature or any other input that is held in memory whole: 4 MiB.
pub const SMALL_FILE_LIMIT: usize = 4 << 20;

/// Locks the table of the regular files that this command has opened, each with its name.
fn opened_files() -> MutexGuard<'static, HashMap<FileIdentity, String>> {
    static OPENED: LazyLock<Mutex<HashMap<FileIdentity, String>>> = LazyLock::new(Mutex::default);
    OPENED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Returns the name under which this command has opened the file as an input, if it has.
pub(super) fn name_of(identity: &FileIdentity) -> Option<String> {
    opened_files().get(identity).cloned()
}

/// Whether `path` leads to the file that this command opened as the input called `name`.
pub fn is_opened_as(path: &Path, name: &str) -> bool {
    let Ok(metadata) = path.metadata() else {
        return false;
    };
    let Some(identity) = FileIdentity::of(&metadata, Some(path)) else {
        return false;
    };
    name_of(&identity).as_deref() == Some(name)
}

/// Returns the path of a file argument, or `None` if the argument means a standard stream, because
/// it is left out or is `-`.
pub fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| path.as_os_str() != "-")
}

/// An open input.
pub struct Input {
    file: File,
    /// What messages call the input.
    pub name: String,
    /// The length in bytes, if the input is a regular file.
    len: Option<u64>,
    progress: Progress,
}

impl Input {
    /// Opens the file at `path`, or standard input if the path is `None` or `-`.
    pub fn open(path: Option<&Path>) -> CliResult<Self> {
        let path = match named(path) {
            // `/dev/stdin` is a link into `/proc`, which is not always mounted.
            Some(path) if path == "/dev/stdin" && !path.exists() => None,
            path => path,
        };
        if path.is_none_or(|path| path == "/dev/stdin") {
            claim_standard_input()?;
        }

        let name = path.map_or("standard input".to_owned(), terminal::path_name);
        let file = match path {
            Some(path) => File::open(path).map_err(|error| explain_failed_open(path, &error))?,
            None => system::unbuffered(io::stdin())
                .map_err(|error| CliError::io("read", &name, &error))?,
        };

        let mut len = None;
        if let Ok(metadata) = file.metadata() {
            if metadata.is_dir() {
                let error = io::ErrorKind::IsADirectory.into();
                return Err(CliError::io("read", &name, &error));
            }
            if metadata.is_file() {
                len = Some(metadata.len());
            }
            if let Some(identity) = FileIdentity::of(&metadata, path) {
                opened_files().insert(identity, name.clone());
            }
        }

        if file.is_terminal() {
            terminal::note("totient is reading from the terminal; press Ctrl-D to end the input");
        }
        Ok(Self {
            file,
            name,
            len,
            progress: Progress::default(),
        })
    }

    /// Shows how much has been read, from now until the input is dropped.
    pub fn show_progress(mut self, activity: &'static str) -> Self {
        if !self.file.is_terminal() {
            self.progress = Progress::start(activity, Measure::Bytes(self.len));
        }
        self
    }

    /// Describes an error from reading this input.
    pub fn read_error(&self, error: &io::Error) -> CliError {
        CliError::io("read", &self.name, error)
    }

    /// Reads the bytes that have arrived, as many as fit in `buffer`, and returns their count. The
    /// count is 0 only at the end of the input.
    pub fn read_some(&mut self, buffer: &mut [u8]) -> CliResult<usize> {
        self.read(buffer).map_err(|error| self.read_error(&error))
    }

    /// Whether [`Self::read_some`] is sure not to wait.
    pub fn has_arrived(&self) -> bool {
        self.len.is_some() || system::is_readable(&self.file)
    }

    /// Reads the next `limit` bytes, or all that are left if there are fewer.
    pub fn read_up_to(&mut self, limit: usize) -> CliResult<Zeroizing<Vec<u8>>> {
        const FIRST_BUFFER_LEN: usize = 8192;

        let mut bytes = Zeroizing::new(vec![0; limit.min(FIRST_BUFFER_LEN)]);
        let mut filled = 0;
        while filled < limit {
            if filled == bytes.len() {
                // The buffer is grown by hand, because the bytes may be a key, and `Vec` would
                // free its old block without wiping it.
                let larger_len = limit.min(filled.saturating_mul(4));
                let mut larger = Zeroizing::new(vec![0; larger_len]);
                larger[..filled].copy_from_slice(&bytes);
                bytes = larger;
            }

            let count = self.read_some(&mut bytes[filled..])?;
            if count == 0 {
                break;
            }
            filled += count;
        }
        bytes.truncate(filled);
        Ok(bytes)
    }

    /// Reads the whole input, and refuses it if it is over [`SMALL_FILE_LIMIT`]. `what` says what
    /// the input should hold, as in "a key".
    pub fn read_small(&mut self, what: &str) -> CliResult<Zeroizing<Vec<u8>>> {
        let bytes = self.read_up_to(SMALL_FILE_LIMIT + 1)?;
        self.check_small(&bytes, what)?;
        Ok(bytes)
    }

    /// Refuses this input, which should hold `what`, if the `bytes` that have been read from it are
    /// over [`SMALL_FILE_LIMIT`].
    pub fn check_small(&self, bytes: &[u8], what: &str) -> CliResult<()> {
        if bytes.len() > SMALL_FILE_LIMIT {
            let message = format!("{} is over the limit of 4 MiB for {what}", self.name);
            return Err(CliError::new(message).hint("check that the files are not swapped"));
        }
        Ok(())
    }

    /// Goes back to the start, and returns whether that worked. It works only for a regular file.
    pub fn rewind(&mut self) -> bool {
        self.progress = Progress::default();
        self.len.is_some() && self.file.rewind().is_ok()
    }

    /// Reads to the end in constant memory, and returns the digest under each of `hashes`.
    pub fn digests(&mut self, hashes: &[Hash]) -> CliResult<Vec<Vec<u8>>> {
        // A short file gets a short buffer, since the whole buffer has to be zeroed.
        let buffer_len = match self.len {
            Some(file_len) => file_len.clamp(4 << 10, 128 << 10),
            None => 64 << 10,
        };
        let mut buffer = ReadBuffer::zeroed(buffer_len as usize);

        let mut hashers: Vec<Hasher> = hashes.iter().map(|hash| hash.hasher()).collect();
        loop {
            let count = self.read_some(&mut buffer)?;
            if count == 0 {
                break;
            }
            for hasher in &mut hashers {
                hasher.update(&buffer[..count]);
            }
        }
        Ok(hashers.into_iter().map(Hasher::finish).collect())
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = system::read(&self.file, buffer)?;
        self.progress.advance(count as u64);
        Ok(count)
    }
}

/// Succeeds only the first time, because standard input can be read only once.
fn claim_standard_input() -> CliResult<()> {
    static IS_CLAIMED: AtomicBool = AtomicBool::new(false);
    if IS_CLAIMED.swap(true, Ordering::Relaxed) {
        return Err(
            CliError::new("standard input is needed for two things").hint(
                "name a file for one of the two inputs, because standard input can be read only \
                 once",
            ),
        );
    }
    Ok(())
}

/// Explains why `path` could not be opened. A common mistake is to give the key, message or
/// signature itself where its file is wanted.
fn explain_failed_open(path: &Path, error: &io::Error) -> CliError {
    let mut cli_error = CliError::io("read", terminal::path_name(path), error);
    let is_absent = matches!(
        error.kind(),
        io::ErrorKind::NotFound | io::ErrorKind::InvalidFilename
    );
    if !is_absent {
        return cli_error;
    }

    if let Some(position) = std::env::args_os().position(|argument| argument == path) {
        cli_error = cli_error.without_quotes(format!(
            "cannot read argument {position}: there is no such file"
        ));
    }

    let text = path.to_string_lossy();
    if text.starts_with("pkcs11:") {
        return cli_error.hint("name a key file; totient loads no PKCS#11 module");
    }
    if may_be_content(&text) {
        return cli_error.hint(
            "if the argument is the text itself and not a file name, put `printf %s 'TEXT' |` \
             before the command and replace the argument with -",
        );
    }
    cli_error
}

/// Whether an argument looks more like a file's content than like its path.
fn may_be_content(argument: &str) -> bool {
    if argument.contains(' ') {
        return true;
    }
    if argument.contains('.') {
        return false;
    }
    // Base64 has slashes too, but is longer than the usual path.
    !argument.contains('/') || argument.len() > 80
}
