//! The files of an audit.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::cli::failure::Failure;
use crate::cli::io::terminal;

pub struct Found {
    pub path: PathBuf,
    /// On the command line, and not only in a folder.
    pub is_named: bool,
}

impl Found {
    pub fn name(&self) -> String {
        if self.path == Path::new("-") {
            "standard input".to_owned()
        } else {
            terminal::path_name(&self.path)
        }
    }

    /// Such as `/dev/zero`, which never ends.
    pub fn is_character_device(&self) -> bool {
        #[cfg(unix)]
        {
            use std::os::unix::fs::FileTypeExt;
            fs::metadata(&self.path).is_ok_and(|metadata| metadata.file_type().is_char_device())
        }
        #[cfg(not(unix))]
        false
    }

    /// Opens a file of a folder. If it has become a link or a pipe since it was listed, that is neither
    /// followed nor waited for.
    pub fn open(&self) -> io::Result<File> {
        let mut options = File::options();
        #[cfg(unix)]
        {
            use rustix::fs::OFlags;
            let flags = OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::NOCTTY;
            std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, flags.bits() as i32);
        }
        options.read(true).open(&self.path)
    }
}

#[derive(Default)]
pub struct Walk {
    /// In the order of the arguments, and within a folder by name.
    pub files: Vec<Found>,
    /// Folders that could not be listed, and whether each was named.
    pub unreadable: Vec<(Failure, bool)>,
    /// Links that lead out of their folder, or nowhere. What any other leads to is met in its own place.
    pub links: usize,
    /// Devices, pipes and sockets.
    pub special: usize,
    /// The real paths of the files, so that one that is reached twice is read once.
    seen: HashSet<PathBuf>,
}

impl Walk {
    pub fn of(paths: &[PathBuf]) -> Self {
        let mut walk = Self::default();
        let real = |path: &PathBuf| fs::canonicalize(path).unwrap_or_else(|_| path.clone());
        let is_folder = |path: &&PathBuf| path.is_dir() && *path != Path::new("-");
        let named: HashSet<_> = paths
            .iter()
            .filter(|path| !is_folder(path))
            .map(real)
            .collect();
        for path in paths {
            if is_folder(&path) {
                walk.folder(path, &real(path), &named);
            } else if walk.seen.insert(real(path)) {
                walk.files.push(Found {
                    path: path.clone(),
                    is_named: true,
                });
            }
        }
        walk
    }

    /// `real` is `root` without links. The files that are `named` have their own turn.
    fn folder(&mut self, root: &Path, real: &Path, named: &HashSet<PathBuf>) {
        let mut pending = self.list(root, true);
        while let Some((path, kind)) = pending.pop() {
            if kind.is_dir() {
                pending.extend(self.list(&path, false));
            } else if kind.is_symlink() {
                self.links += usize::from(
                    !fs::canonicalize(&path).is_ok_and(|target| target.starts_with(real)),
                );
            } else if kind.is_file() {
                let real = real.join(path.strip_prefix(root).unwrap_or(&path));
                if !named.contains(&real) && self.seen.insert(real) {
                    self.files.push(Found {
                        path,
                        is_named: false,
                    });
                }
            } else {
                self.special += 1;
            }
        }
    }

    /// What is in `folder`, the last name first.
    fn list(&mut self, folder: &Path, is_named: bool) -> Vec<(PathBuf, fs::FileType)> {
        let describe = |item: io::Result<fs::DirEntry>| {
            item.and_then(|item| Ok((item.path(), item.file_type()?)))
        };
        let listed: io::Result<Vec<_>> =
            fs::read_dir(folder).and_then(|items| items.map(describe).collect());
        let mut items = listed.unwrap_or_else(|error| {
            self.unreadable.push((
                Failure::io("read", terminal::path_name(folder), &error),
                is_named,
            ));
            Vec::new()
        });
        items.sort_by(|(a, _), (b, _)| b.cmp(a));
        items
    }
}
