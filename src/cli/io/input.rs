//! Reading a file or standard input.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use zeroize::Zeroizing;

use super::progress::{Measure, Progress};
use super::system::{self, Identity};
use super::terminal;
use crate::cli::failure::{Failure, Outcome};
use crate::read_buffer::ReadBuffer;
use crate::rsa::{Hash, Hasher};

/// The most that is read of a key, a signature or anything else that is held whole.
pub const SMALL_FILE_LIMIT: usize = 4 << 20;

/// The files that this command reads, by name. Keeping them here, where every input passes, is what
/// lets every output be checked against all of them.
fn known() -> MutexGuard<'static, HashMap<Identity, String>> {
    static KNOWN: LazyLock<Mutex<HashMap<Identity, String>>> = LazyLock::new(Mutex::default);
    KNOWN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The name under which this command reads the file, if it does.
pub(super) fn name_of(identity: &Identity) -> Option<String> {
    known().get(identity).cloned()
}

/// The path, unless it is left out or `-`.
pub fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| path.as_os_str() != "-")
}

/// Explains a failure to open `path`, which may be no path but the key, message or signature itself.
fn unopened(path: &Path, error: &io::Error) -> Failure {
    let failure = Failure::io("read", terminal::path_name(path), error);
    let is_absent = matches!(
        error.kind(),
        io::ErrorKind::NotFound | io::ErrorKind::InvalidFilename
    );
    if !is_absent {
        return failure;
    }

    let failure = match std::env::args_os().position(|argument| argument == path) {
        Some(position) => failure.without_quotes(format!(
            "cannot read argument {position}: there is no such file"
        )),
        None => failure,
    };
    let text = path.to_string_lossy();
    if text.starts_with("pkcs11:") {
        return failure.hint("totient reads keys from files, and loads no PKCS#11 module");
    }
    let may_be_content =
        text.contains(' ') || !text.contains('.') && (!text.contains('/') || text.len() > 80);
    if may_be_content {
        return failure.hint(
            "if this is the text itself, put `printf %s 'TEXT' |` before the command, and - in its place",
        );
    }
    failure
}

pub struct Input {
    file: File,
    pub name: String,
    /// The length, if this is a regular file.
    len: Option<u64>,
    progress: Progress,
}

impl Input {
    pub fn open(path: Option<&Path>) -> Outcome<Self> {
        static STDIN_TAKEN: AtomicBool = AtomicBool::new(false);
        // Without /proc, that name leads nowhere.
        let path = named(path).filter(|&path| path != "/dev/stdin" || path.exists());
        if path.is_none_or(|path| path == "/dev/stdin") && STDIN_TAKEN.swap(true, Relaxed) {
            return Err(Failure::new("standard input is needed for two things")
                .hint("name a file for one of them"));
        }
        let name = path.map_or("standard input".to_owned(), terminal::path_name);
        let failed = |error| Failure::io("read", &name, &error);
        let file = match path {
            Some(path) => File::open(path).map_err(|error| unopened(path, &error))?,
            None => system::unbuffered(io::stdin()).map_err(failed)?,
        };
        let metadata = file.metadata().ok();
        if metadata.as_ref().is_some_and(|metadata| metadata.is_dir()) {
            return Err(failed(io::ErrorKind::IsADirectory.into()));
        }
        if let Some(identity) = metadata
            .as_ref()
            .and_then(|metadata| Identity::of(metadata, path))
        {
            known().insert(identity, name.clone());
        }
        if file.is_terminal() {
            terminal::note("reading from the terminal; end with Ctrl-D");
        }
        let len = metadata
            .filter(|metadata| metadata.is_file())
            .map(|metadata| metadata.len());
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

    pub fn failure(&self, error: &io::Error) -> Failure {
        Failure::io("read", &self.name, error)
    }

    /// Whatever has arrived, up to the size of `buffer`; nothing only at the end.
    pub fn read_some(&mut self, buffer: &mut [u8]) -> Outcome<usize> {
        self.read(buffer).map_err(|error| self.failure(&error))
    }

    /// The next `limit` bytes, or all if there are fewer. No copy is left in freed memory.
    pub fn read_up_to(&mut self, limit: usize) -> Outcome<Zeroizing<Vec<u8>>> {
        let (mut bytes, mut filled) = (Zeroizing::new(vec![0; limit.min(8192)]), 0);
        while filled < limit {
            if filled == bytes.len() {
                let mut larger = Zeroizing::new(vec![0; limit.min(filled.saturating_mul(4))]);
                larger[..filled].copy_from_slice(&bytes);
                bytes = larger;
            }
            match self.read_some(&mut bytes[filled..])? {
                0 => break,
                count => filled += count,
            }
        }
        bytes.truncate(filled);
        Ok(bytes)
    }

    /// The whole of a small file, which is to hold `what`.
    pub fn read_small(&mut self, what: &str) -> Outcome<Zeroizing<Vec<u8>>> {
        let bytes = self.read_up_to(SMALL_FILE_LIMIT + 1)?;
        if bytes.len() > SMALL_FILE_LIMIT {
            let message = format!("{} is over the limit of 4 MiB for {what}", self.name);
            return Err(Failure::new(message).hint("check that the files are not swapped"));
        }
        Ok(bytes)
    }

    /// Goes back to the start, if this is a regular file.
    pub fn rewind(&mut self) -> bool {
        self.progress = Progress::default();
        self.len.is_some() && self.file.rewind().is_ok()
    }

    /// Reads to the end, in constant memory.
    pub fn digests(&mut self, hashes: &[Hash]) -> Outcome<Vec<Vec<u8>>> {
        let size = self.len.map_or(1 << 16, |len| len.clamp(1 << 12, 1 << 17));
        let mut buffer = ReadBuffer::zeroed(size as usize);
        let mut hashers: Vec<_> = hashes.iter().map(|hash| hash.hasher()).collect();
        loop {
            match self.read_some(&mut buffer)? {
                0 => return Ok(hashers.into_iter().map(Hasher::finish).collect()),
                count => hashers
                    .iter_mut()
                    .for_each(|hasher| hasher.update(&buffer[..count])),
            }
        }
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        system::read(&self.file, buffer).inspect(|&count| self.progress.advance(count as u64))
    }
}
