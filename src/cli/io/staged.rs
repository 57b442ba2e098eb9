//! A file that appears whole or not at all.
//!
//! On Linux it has no name until it is complete, so not even `kill -9` leaves anything behind. Where
//! that is not to be had, it has a temporary name, which is removed on failure and on Ctrl-C.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use tempfile::{Builder, TempPath};

pub struct Staged {
    pub file: File,
    temporary: Option<TempPath>,
    target: PathBuf,
}

fn folder(target: &Path) -> &Path {
    target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes a file by calling `make` with a free name beside `target`, and has Ctrl-C remove it.
fn with_temporary_name<T>(
    target: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, TempPath)> {
    fn names() -> MutexGuard<'static, Vec<PathBuf>> {
        static NAMES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
        NAMES.lock().unwrap_or_else(PoisonError::into_inner)
    }
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        // This fails where the parent has told us to ignore Ctrl-C, and then there is nothing to do.
        let _ = ctrlc::try_set_handler(|| {
            let names = names();
            names.iter().for_each(|name| drop(std::fs::remove_file(name)));
            std::process::exit(130);
        });
    });
    let mut names = names();
    let (made, name) = Builder::new().prefix(".totient-").make_in(folder(target), make)?.into_parts();
    names.push(name.to_path_buf());
    Ok((made, name))
}

impl Staged {
    /// A `private` file is for its owner alone from the first byte.
    pub fn new(target: &Path, private: bool) -> io::Result<Self> {
        let mode = if private { 0o600 } else { 0o666 };
        #[cfg(target_os = "linux")]
        if let Some(file) = nameless::create(folder(target), mode) {
            return Ok(Self { file, temporary: None, target: target.to_owned() });
        }
        Self::named(target, mode)
    }

    fn named(target: &Path, _mode: u32) -> io::Result<Self> {
        let mut options = File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, _mode);
        let (file, name) =
            with_temporary_name(target, |name| options.write(true).create_new(true).open(name))?;
        Ok(Self { file, temporary: Some(name), target: target.to_owned() })
    }

    /// Gives the file its name, in one step. Unless `replace`, that name must be free.
    pub fn publish(self, replace: bool) -> io::Result<()> {
        let temporary = match self.temporary {
            Some(temporary) => temporary,
            #[cfg(target_os = "linux")]
            None => match nameless::link(&self.file, &self.target) {
                Err(error) if replace && error.kind() == io::ErrorKind::AlreadyExists => {
                    with_temporary_name(&self.target, |name| nameless::link(&self.file, name))?.1
                }
                result => return result,
            },
            #[cfg(not(target_os = "linux"))]
            None => unreachable!("only Linux has files without names"),
        };
        drop(self.file);
        Ok(if replace { temporary.persist(&self.target) } else { temporary.persist_noclobber(&self.target) }?)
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
        Ok(linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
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
        stage("first").publish(false).unwrap();
        drop(stage("abandoned"));
        assert!(stage("refused").publish(false).is_err());
        assert_eq!(std::fs::read_to_string(&target).unwrap(), "first");
        stage("second").publish(true).unwrap();
        assert_eq!(std::fs::read_to_string(&target).unwrap(), "second");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
