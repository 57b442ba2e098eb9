//! What `sign --each` and `verify --each` share.

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::input::{self, Input};
use crate::cli::io::progress::{Measure, Progress};
use crate::cli::io::{place, wildcards};
use crate::parallel;

pub fn signature_path(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".sig");
    name.into()
}

/// The files that `arguments` name, less each that is the signature of another, since `*` names both.
pub fn files(arguments: &[PathBuf]) -> Vec<PathBuf> {
    let paths = wildcards::expand(arguments);
    // A file is known by its folder and its name. A link to a signature is a file in its own right.
    let entry = |path: &Path| place::entry(path).unwrap_or_else(|_| path.to_owned());
    let could_be_signature =
        |path: &Path| path.extension().is_some_and(|extension| extension == "sig");
    if !paths.iter().any(|path| could_be_signature(path)) {
        return paths;
    }
    let signatures: HashSet<_> = paths
        .iter()
        .map(|path| entry(&signature_path(path)))
        .collect();
    paths
        .iter()
        .filter(|path| !signatures.contains(&entry(path)))
        .cloned()
        .collect()
}

pub fn open(path: &Path) -> Outcome<Input> {
    let unnamed = || {
        Failure::new("--each cannot take standard input").hint("name files, or leave out --each")
    };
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
