//! Examines the existing file that an output is about to replace.
//!
//! [`replacing`](super::replacing) has the rules. This file supplies the facts that they need:
//! whether the file holds a private key, whether it has changed since an earlier look, and who may
//! read it.

use std::fs::{File, Metadata};
use std::io::{self, Read};
#[cfg(unix)]
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::SystemTime;

use zeroize::Zeroizing;

use super::inherit;
use super::input::SMALL_FILE_LIMIT;
use super::system::FileIdentity;
use crate::encoding::text;
use crate::envelope::is_envelope;
use crate::keyfile::{Entry, Reader};

/// Strings that indicate a private key anywhere in a file. They also catch what [`Reader`] does not
/// list: the keys of the `age` tool, and non-RSA keys as `openssl pkey -text` prints them.
const MARKS: [&str; 3] = ["PRIVATE KEY", "Private-Key:", "AGE-SECRET-KEY-"];
/// How much of a file's start to examine when the whole is too much. It fits the longest key.
const HEAD_LEN: usize = 32 << 10;

/// Whether `content` has a private key in it, encrypted or not, of any algorithm.
fn holds_private_key(content: &[u8]) -> bool {
    let text = text::decode(content);
    if MARKS.iter().any(|mark| text.contains(mark)) {
        return true;
    }
    match Reader::new().entries(content) {
        Ok(entries) => entries.iter().any(Entry::may_be_private),
        // The reader gives up on a file whose encodings are too many or too deeply nested, but such
        // a file may still start with a key.
        Err(_) if content.len() > HEAD_LEN => holds_private_key(&content[..HEAD_LEN]),
        Err(_) => false,
    }
}

/// Whether one of the [`MARKS`] stands anywhere in `source`. Memory stays constant.
fn has_mark(mut source: impl Read) -> io::Result<bool> {
    // The end of each piece is kept for the next, since a mark may lie across the two.
    const OVERLAP: usize = 32;
    let mut buffer = Zeroizing::new(vec![0; 1 << 16]);
    loop {
        let filled = match source.read(&mut buffer[OVERLAP..])? {
            0 => return Ok(false),
            count => OVERLAP + count,
        };
        let has = |mark: &&str| {
            buffer[..filled]
                .windows(mark.len())
                .any(|part| part == mark.as_bytes())
        };
        if MARKS.iter().any(has) {
            return Ok(true);
        }
        buffer.copy_within(filled - OVERLAP..filled, 0);
    }
}

/// Whether the file at `path` can be read, and starts with `start`.
pub fn starts_with(path: &Path, start: &str) -> bool {
    let Ok(mut file) = File::open(path) else {
        return false;
    };
    let mut found = Zeroizing::new(vec![0; start.len()]);
    file.read_exact(&mut found).is_ok() && *found == start.as_bytes()
}

/// Distinguishes a file from every other file, and from the same file after a write.
#[derive(Clone, PartialEq)]
pub struct Version {
    identity: Option<FileIdentity>,
    len: u64,
    modified: Option<SystemTime>,
}

impl Version {
    /// `metadata` is that of the file at `path`.
    pub fn of(metadata: &Metadata, path: &Path) -> Self {
        Self {
            identity: FileIdentity::of(metadata, Some(path)),
            len: metadata.len(),
            modified: metadata.modified().ok(),
        }
    }

    /// Whether the file at `path` is this version.
    pub fn is_at(&self, path: &Path) -> bool {
        path.symlink_metadata()
            .is_ok_and(|metadata| Self::of(&metadata, path) == *self)
    }
}

/// An existing file that an output is about to replace.
pub struct Replaced {
    /// Open for writing, and never written to.
    file: File,
    metadata: Metadata,
    pub version: Version,
}

impl Replaced {
    /// Opens the file for writing. A rename needs permission only on the folder, but this also asks
    /// for permission on the file, as the shell's `>` does.
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::options()
            .write(true)
            .create(true)
            .truncate(false)
            .open(path)?;
        let metadata = file.metadata()?;
        Ok(Self {
            version: Version::of(&metadata, path),
            metadata,
            file,
        })
    }

    /// Takes an advisory lock, so that other runs of this program wait to replace the file until
    /// `self` is dropped.
    ///
    /// A script may hold the same lock for as long as we run, as `flock FILE totient …` does, and
    /// some file systems have no locks. So the wait is limited, and if it fails, the work goes on
    /// without the lock.
    #[cfg(unix)]
    pub fn lock(&self) {
        use std::fs::TryLockError::WouldBlock;
        use std::time::{Duration, Instant};

        let deadline = Instant::now() + Duration::from_secs(2);
        while matches!(self.file.try_lock(), Err(WouldBlock)) && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    /// Does nothing: a lock needs the file open, and Windows cannot replace an open file.
    #[cfg(not(unix))]
    pub fn lock(&self) {}

    pub fn is_empty(&self) -> bool {
        self.metadata.len() == 0
    }

    /// Whether the file, which was opened as `path`, holds a private key. The first
    /// [`SMALL_FILE_LIMIT`] bytes are searched for a key in any form, and the rest only for the
    /// [`MARKS`].
    pub fn is_private_key(&self, path: &Path) -> io::Result<bool> {
        if self.is_empty() {
            return Ok(false);
        }
        let mut file = File::open(path)?;
        let is_long = self.metadata.len() > SMALL_FILE_LIMIT as u64;
        let start_len = self.metadata.len().min(SMALL_FILE_LIMIT as u64);
        let mut start = Zeroizing::new(vec![0; start_len as usize]);
        file.read_exact(&mut start)?;
        if !is_long {
            return Ok(holds_private_key(&start));
        }

        // A long file is usually an envelope (an encrypted file) from an earlier run of the same
        // command. It may have gigabytes, so it is not searched.
        if is_envelope(&start[..HEAD_LEN]) {
            return Ok(false);
        }
        Ok(holds_private_key(&start) || has_mark(start.chain(file))?)
    }

    /// Whether the file's group may read it, and all other users have no access.
    #[cfg(unix)]
    pub fn is_shared_with_group(&self) -> bool {
        let mode = self.metadata.mode();
        let group_may_read = mode & 0o040 != 0;
        let others_have_access = mode & 0o007 != 0;
        group_may_read && !others_have_access
    }

    /// Only Unix has groups.
    #[cfg(not(unix))]
    pub fn is_shared_with_group(&self) -> bool {
        false
    }

    /// Gives `new` the owner and attributes of this file, and optionally its permissions. Returns
    /// the warnings to print once `new` has replaced this file, which messages call `name`.
    pub fn hand_over(&self, new: &File, keep_permissions: bool, name: &str) -> Vec<String> {
        let lost = inherit::carry_over(&self.file, &self.metadata, new, keep_permissions);
        let mut warnings = Vec::new();
        if !lost.is_empty() {
            warnings.push(format!("{name} could not keep its {}", lost.join(" or ")));
        }
        #[cfg(unix)]
        if self.metadata.nlink() > 1 {
            warnings.push(format!(
                "{name} had another hard link, which still has the old content"
            ));
        }
        warnings
    }
}
