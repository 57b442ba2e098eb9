//! Writes a file so that it appears whole or not at all.
//!
//! On Linux the file has no name until it is complete (`O_TMPFILE`), so not even `kill -9` leaves a
//! partial file behind. It gets a temporary name only at the end, if it is to replace another file.
//! Without `O_TMPFILE` it has a temporary name from the start. Temporary names are removed on
//! failure and on a signal that can be caught.
//!
//! Three methods give the file its final name. They differ in what they expect to find under that
//! name: nothing ([`Staged::take_free_name`]), one particular file ([`Staged::replace_only`]), or
//! anything ([`Staged::replace_any`]). The first two fail with `AlreadyExists` if they find
//! something else.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::replaced::Version;
use super::system;
use crate::sys::temporary;

/// A file that is being written, and does not have its final name yet.
pub struct Staged {
    pub file: File,
    /// The temporary name, unless the file has no name at all.
    temporary: Option<TempPath>,
    /// The final name.
    target: PathBuf,
}

/// Returns the folder that `target` is in.
fn folder(target: &Path) -> &Path {
    target
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// Checks that a file may be created in the folder of `target`, so that no work is done in vain.
pub fn check_folder(_target: &Path) -> io::Result<()> {
    #[cfg(unix)]
    {
        use rustix::fs::{Access, AtFlags, CWD, accessat};
        use rustix::io::Errno;
        // Other errors are ignored, because a sandbox may forbid this system call itself.
        if let Err(error @ (Errno::ACCESS | Errno::ROFS)) =
            accessat(CWD, folder(_target), Access::WRITE_OK, AtFlags::EACCESS)
        {
            return Err(error.into());
        }
    }
    Ok(())
}

impl Staged {
    /// Creates an empty file. If it is `private`, only its owner can read it, from the start.
    pub fn new(target: &Path, private: bool) -> io::Result<Self> {
        let mode = if private { 0o600 } else { 0o666 };
        #[cfg(target_os = "linux")]
        if let Some(file) = nameless::create(folder(target), mode) {
            return Ok(Self {
                file,
                temporary: None,
                target: target.to_owned(),
            });
        }
        Self::named(target, mode)
    }

    /// Creates the file under a temporary name. `_mode` applies only on Unix.
    fn named(target: &Path, _mode: u32) -> io::Result<Self> {
        let mut options = File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, _mode);
        let (file, name) = temporary::make_in(folder(target), |name| {
            options.write(true).create_new(true).open(name)
        })?;
        Ok(Self {
            file,
            temporary: Some(name),
            target: target.to_owned(),
        })
    }

    pub fn target(&self) -> &Path {
        &self.target
    }

    /// Gives the file its final name, which must be free. After `AlreadyExists`, the file is still
    /// staged, so the caller can try again.
    pub fn take_free_name(&mut self) -> io::Result<()> {
        #[cfg(target_os = "linux")]
        if self.temporary.is_none() {
            return nameless::link(&self.file, &self.target);
        }
        let Err(conflict) = self.take_temporary_name()?.persist_noclobber(&self.target) else {
            return Ok(());
        };

        // Either the name is taken, or the file system has neither hard links nor a rename that
        // refuses to overwrite. In that case, the best that can be done is to check the name and
        // then rename.
        match self.target.symlink_metadata() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                Ok(conflict.path.persist(&self.target)?)
            }
            Err(error) => Err(error),
            Ok(_) => {
                self.temporary = Some(conflict.path);
                Err(io::ErrorKind::AlreadyExists.into())
            }
        }
    }

    /// Gives the file its final name, replacing any file of that name.
    pub fn replace_any(&mut self) -> io::Result<()> {
        Ok(self.take_temporary_name()?.persist(&self.target)?)
    }

    /// Gives the file its name, in place of the file `old` and of no other.
    pub fn replace_only(&mut self, old: &Version) -> io::Result<()> {
        let temporary = self.take_temporary_name()?;
        if !old.is_at(&self.target) {
            return Err(io::ErrorKind::AlreadyExists.into());
        }

        // Another program may have replaced the target since that check. A rename would destroy its
        // file. An exchange moves the file to the temporary name, where it can be checked, and then
        // deleted or put back. Not every file system supports an exchange.
        #[cfg(target_os = "linux")]
        if exchange(&temporary, &self.target).is_ok() {
            if old.is_at(&temporary) {
                return temporary.close();
            }
            if let Err(error) = exchange(&temporary, &self.target) {
                let kept = temporary.keep()?;
                let name = kept.file_name().unwrap_or_default().display();
                return Err(io::Error::other(format!(
                    "another program's file was moved to {name}, and cannot be put back: {error}"
                )));
            }
            return Err(io::ErrorKind::AlreadyExists.into());
        }
        Ok(temporary.persist(&self.target)?)
    }

    /// Returns the file's temporary name, and first makes one if it has none.
    fn take_temporary_name(&mut self) -> io::Result<TempPath> {
        #[cfg(target_os = "linux")]
        if self.temporary.is_none() {
            let link = |name: &Path| nameless::link(&self.file, name);
            let ((), name) = temporary::make_in(folder(&self.target), link)?;
            return Ok(name);
        }
        Ok(self
            .temporary
            .take()
            .expect("a file is given its name only once"))
    }

    /// Waits until the name that the file was given is on the disk.
    pub fn sync_name(&self) -> io::Result<()> {
        if cfg!(not(unix)) {
            return Ok(());
        }
        match File::open(folder(&self.target)) {
            // A folder may be writable but not readable, and then cannot be opened. Sync the file
            // instead: a journaling file system commits the name along with it.
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                system::sync(&self.file)
            }
            folder => system::sync(&folder?),
        }
    }
}

/// Makes two files trade names, in one step.
#[cfg(target_os = "linux")]
fn exchange(one: &Path, other: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, one, CWD, other, RenameFlags::EXCHANGE)?)
}

/// Files that have no name.
#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    /// Returns a path that leads to the open file.
    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }

    /// Creates a file without a name. Returns `None` if the file system has no such files, or if
    /// `/proc`, which [`link`] needs, is not mounted.
    pub fn create(folder: &Path, mode: u32) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(open(folder, flags, Mode::from_raw_mode(mode)).ok()?);
        std::fs::metadata(handle(&file)).is_ok().then_some(file)
    }

    /// Gives `file` the name `name`, which must be free.
    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(linkat(
            CWD,
            handle(file),
            CWD,
            name,
            AtFlags::SYMLINK_FOLLOW,
        )?)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_named_stage_is_published_whole_or_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out");
        let stage = |text: &str| {
            let mut staged = Staged::named(&target, 0o600).unwrap();
            staged.file.write_all(text.as_bytes()).unwrap();
            staged
        };
        let content = || std::fs::read_to_string(&target).unwrap();
        let version = || Version::of(&target.metadata().unwrap(), &target);

        stage("first").take_free_name().unwrap();
        let first = version();
        drop(stage("abandoned"));
        let mut second = stage("second");
        let conflict = second.take_free_name().unwrap_err();
        assert_eq!(conflict.kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(content(), "first");

        second.replace_only(&first).unwrap();
        let conflict = stage("too late").replace_only(&first).unwrap_err();
        assert_eq!(conflict.kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(content(), "second");

        stage("third").replace_any().unwrap();
        assert_eq!(content(), "third");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
