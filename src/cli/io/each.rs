//! What `sign --each` and `verify --each` share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::input::{self, Input};
use crate::cli::io::progress::{Measure, Progress};
use crate::parallel;

pub fn signature_path(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".sig");
    name.into()
}

pub fn open(path: &Path) -> Outcome<Input> {
    let unnamed =
        || Failure::new("--each cannot take standard input").hint("name files, or leave out --each");
    Input::open(Some(input::named(Some(path)).ok_or_else(unnamed)?))
}

/// `work` on each path, in their order, across threads and with a count of those done.
pub fn map<T: Send>(
    activity: &'static str,
    paths: &[PathBuf],
    threads: NonZeroUsize,
    work: impl Fn(&Path) -> T + Sync,
) -> Vec<T> {
    let progress = Progress::start(activity, Measure::Items(paths.len() as u64));
    parallel::map(threads, paths, |path| {
        let result = work(path);
        progress.advance(1);
        result
    })
}
