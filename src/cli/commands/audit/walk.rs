//! The files of an audit.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::exclude::Exclusions;
use crate::cli::failure::Failure;
use crate::cli::io::terminal;

pub struct Found {
    pub path: PathBuf,
    /// On the command line, and not only in a folder.
    pub is_named: bool,
}

impl Found {
    /// What a message calls the file.
    pub fn name(&self) -> String {
        self.name_by(terminal::path_name)
    }

    /// What a finding calls the file.
    pub fn exact_name(&self) -> String {
        self.name_by(terminal::exact_path)
    }

    fn name_by(&self, spell: fn(&Path) -> String) -> String {
        if is_standard_input(&self.path) {
            "standard input".to_owned()
        } else {
            spell(&self.path)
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

/// A folder that could not be listed.
pub struct Unreadable {
    pub failure: Failure,
    pub is_named: bool,
}

#[derive(Default)]
pub struct Walk {
    /// In the order of the arguments, and within a folder by name.
    pub files: Vec<Found>,
    pub unreadable: Vec<Unreadable>,
    /// Files and folders that `--exclude` matched. What is in such a folder is not counted.
    pub excluded: usize,
    /// Links that lead out of their folder, or nowhere. What any other leads to is met in its own place.
    pub links: usize,
    /// Devices, pipes and sockets.
    pub special: usize,
    /// The real paths of the files on the command line. These have their own turn, even within a named folder.
    named: HashSet<PathBuf>,
    /// The real paths of the files, so that one that is reached twice is read once.
    seen: HashSet<PathBuf>,
}

fn real_path(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

fn is_folder(path: &Path) -> bool {
    path.is_dir() && !is_standard_input(path)
}

impl Walk {
    pub fn of(paths: &[PathBuf], exclusions: &Exclusions) -> Self {
        let mut walk = Self::default();
        let mut included: Vec<_> = paths.iter().collect();
        included.retain(|path| is_standard_input(path) || !exclusions.skips_named(path));
        walk.excluded = paths.len() - included.len();

        let files = included.iter().filter(|path| !is_folder(path));
        walk.named = files.map(|path| real_path(path)).collect();
        for path in included {
            if is_folder(path) {
                walk.folder(path, exclusions);
            } else if walk.seen.insert(real_path(path)) {
                walk.files.push(Found {
                    path: path.clone(),
                    is_named: true,
                });
            }
        }
        walk
    }

    fn folder(&mut self, root: &Path, exclusions: &Exclusions) {
        let real_root = real_path(root);
        let mut items = WalkDir::new(root)
            .min_depth(1)
            .sort_by_file_name()
            .into_iter();
        while let Some(item) = items.next() {
            match item {
                Ok(item) if exclusions.skips_within(root, item.path()) => {
                    self.excluded += 1;
                    if item.file_type().is_dir() {
                        items.skip_current_dir();
                    }
                }
                Ok(item) => self.add(item, root, &real_root),
                Err(error) => {
                    let path = error.path().unwrap_or(root).to_owned();
                    let cause = error
                        .into_io_error()
                        .unwrap_or_else(|| io::ErrorKind::Other.into());
                    self.unreadable.push(Unreadable {
                        failure: Failure::io("read", terminal::path_name(&path), &cause),
                        is_named: path == root,
                    });
                }
            }
        }
    }

    /// Adds an item of the folder `root`, which is `real_root` without links.
    fn add(&mut self, item: DirEntry, root: &Path, real_root: &Path) {
        let kind = item.file_type();
        let path = item.into_path();
        if kind.is_symlink() {
            let stays_inside =
                fs::canonicalize(&path).is_ok_and(|target| target.starts_with(real_root));
            self.links += usize::from(!stays_inside);
        } else if kind.is_file() {
            let real = real_root.join(path.strip_prefix(root).unwrap_or(&path));
            if !self.named.contains(&real) && self.seen.insert(real) {
                self.files.push(Found {
                    path,
                    is_named: false,
                });
            }
        } else if !kind.is_dir() {
            self.special += 1;
        }
    }
}
