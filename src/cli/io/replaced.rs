//! The file that an output is to replace.

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::Path;

use zeroize::Zeroizing;

use super::inherit;
use super::input::SMALL_FILE_LIMIT;
use crate::keyfile::{Entry, Reader};
use crate::text;

/// Whether `content` has a private key in it, open or locked, of any algorithm.
fn holds_private_key(content: &[u8]) -> bool {
    // The reader has no entry for age's own keys, and lists nothing of a file that is too tangled.
    const MARKS: [&str; 2] = ["PRIVATE KEY", "AGE-SECRET-KEY-"];
    let text = text::decode(content);
    MARKS.iter().any(|mark| text.contains(mark))
        || Reader::new()
            .entries(content)
            .is_ok_and(|entries| entries.iter().any(Entry::may_be_private))
}

pub struct Replaced {
    /// Open for writing, and never written to.
    file: File,
    metadata: Metadata,
}

impl Replaced {
    /// Renaming asks leave only of the folder. This asks it of the file as well, as the shell's `>` does.
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::options()
            .write(true)
            .create(true)
            .truncate(false)
            .open(path)?;
        Ok(Self {
            metadata: file.metadata()?,
            file,
        })
    }

    /// `path` is the one that this was opened by.
    pub fn is_private_key(&self, path: &Path) -> io::Result<bool> {
        if !(1..=SMALL_FILE_LIMIT as u64).contains(&self.metadata.len()) {
            return Ok(false);
        }
        let mut content = Zeroizing::new(vec![0; self.metadata.len() as usize]);
        File::open(path)?.read_exact(&mut content)?;
        Ok(holds_private_key(&content))
    }

    /// Whether its owner has shared it with a group, and with no one else.
    pub fn is_shared_with_group(&self) -> bool {
        #[cfg(unix)]
        return matches!(
            std::os::unix::fs::MetadataExt::mode(&self.metadata) & 0o47,
            0o40
        );
        #[cfg(not(unix))]
        false
    }

    /// Makes `new` like this file; with `access`, in its permissions too. Returns the warnings that are
    /// due once it has taken the place of this one, which is called `name`.
    pub fn hand_over(&self, new: &File, access: bool, name: &str) -> Vec<String> {
        let lost = inherit::carry_over(&self.file, &self.metadata, new, access);
        let mut warnings = Vec::new();
        if !lost.is_empty() {
            warnings.push(format!("{name} could not keep its {}", lost.join(" or ")));
        }
        #[cfg(unix)]
        if std::os::unix::fs::MetadataExt::nlink(&self.metadata) > 1 {
            warnings.push(format!(
                "{name} had another hard link, which still has the old content"
            ));
        }
        warnings
    }
}
