//! A file that appears whole or not at all.
//!
//! On Linux it has no name until it is complete, so not even `kill -9` leaves anything behind. Where
//! that is not to be had, it has a temporary name, which is removed on failure and on a signal.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::{leftovers, system};

pub struct Staged {
    pub file: File,
    temporary: Option<TempPath>,
    target: PathBuf,
}

fn folder(target: &Path) -> &Path {
    target
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// Whether a file may be made beside `target`, so that no work is done in vain.
pub fn check_folder(_target: &Path) -> io::Result<()> {
    #[cfg(unix)]
    {
        use rustix::fs::{Access, AtFlags, CWD, accessat};
        use rustix::io::Errno;
        // A sandbox may refuse the question itself, in other words than these.
        if let Err(error @ (Errno::ACCESS | Errno::ROFS)) =
            accessat(CWD, folder(_target), Access::WRITE_OK, AtFlags::EACCESS)
        {
            return Err(error.into());
        }
    }
    Ok(())
}

/// Gives `temporary` a name that must be free.
fn rename_to_free(temporary: TempPath, target: &Path) -> io::Result<()> {
    let Err(refusal) = temporary.persist_noclobber(target) else {
        return Ok(());
    };
    // Some file systems can neither link nor rename on a condition. There, a look has to do.
    match target.symlink_metadata() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            Ok(refusal.path.persist(target)?)
        }
        _ => Err(refusal.error),
    }
}

impl Staged {
    /// A `private` file is for its owner alone from the first byte.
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

    fn named(target: &Path, _mode: u32) -> io::Result<Self> {
        let mut options = File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, _mode);
        let (file, name) = leftovers::make_in(folder(target), |name| {
            options.write(true).create_new(true).open(name)
        })?;
        Ok(Self {
            file,
            temporary: Some(name),
            target: target.to_owned(),
        })
    }

    /// Gives the file its name, in one step. Unless `replace`, that name must be free. With `durable`, the
    /// content is on the disk before the name, and the name before this returns.
    pub fn publish(mut self, replace: bool, durable: bool) -> io::Result<()> {
        system::settle(&self.file, durable)?;
        self.give_name(replace)?;
        if !durable || cfg!(not(unix)) {
            return Ok(());
        }
        match File::open(folder(&self.target)) {
            // A folder may take files and not be readable. Journals write a file's name with the file.
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                system::sync(&self.file)
            }
            folder => system::sync(&folder?),
        }
    }

    fn give_name(&mut self, replace: bool) -> io::Result<()> {
        let temporary = match self.temporary.take() {
            Some(temporary) => temporary,
            #[cfg(target_os = "linux")]
            None => match nameless::link(&self.file, &self.target) {
                Err(error) if replace && error.kind() == io::ErrorKind::AlreadyExists => {
                    leftovers::make_in(folder(&self.target), |name| {
                        nameless::link(&self.file, name)
                    })?
                    .1
                }
                result => return result,
            },
            #[cfg(not(target_os = "linux"))]
            None => unreachable!("only Linux has files without names"),
        };
        if replace {
            Ok(temporary.persist(&self.target)?)
        } else {
            rename_to_free(temporary, &self.target)
        }
    }
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }

    /// `None` if the file system has no such files, or `/proc` is not there to name them through.
    pub fn create(folder: &Path, mode: u32) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(open(folder, flags, Mode::from_raw_mode(mode)).ok()?);
        std::fs::metadata(handle(&file)).is_ok().then_some(file)
    }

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
        stage("first").publish(false, true).unwrap();
        drop(stage("abandoned"));
        assert!(stage("refused").publish(false, false).is_err());
        assert_eq!(std::fs::read_to_string(&target).unwrap(), "first");
        stage("second").publish(true, true).unwrap();
        assert_eq!(std::fs::read_to_string(&target).unwrap(), "second");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
