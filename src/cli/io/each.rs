//! The code that `sign --each` and `verify --each` share.
//!
//! Both take a list of files, and keep the signature of `FILE` in `FILE.sig`.

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use crate::cli::error::{CliError, CliResult};
use crate::cli::io::input::{self, Input};
use crate::cli::io::progress::{Measure, Progress};
use crate::cli::io::{destination, wildcards};
use crate::parallel;

/// Returns the path of the signature of the file at `path`.
pub fn signature_path(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".sig");
    name.into()
}

/// Lists the files that `arguments` name, without those that are the signature of another file in
/// the list. A shell's `*` matches both a file and its signature.
pub fn files(arguments: &[PathBuf]) -> Vec<PathBuf> {
    let mut paths = wildcards::expand(arguments);
    if !paths.iter().any(|path| has_signature_extension(path)) {
        return paths;
    }

    let signatures: HashSet<PathBuf> = paths
        .iter()
        .map(|path| comparable(&signature_path(path)))
        .collect();
    paths.retain(|path| !signatures.contains(&comparable(path)));
    paths
}

fn has_signature_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "sig")
}

/// Spells `path` so that `a.sig` and `./a.sig` compare equal. A link to a signature is not
/// followed, so it counts as a file in its own right.
fn comparable(path: &Path) -> PathBuf {
    destination::canonical_entry(path).unwrap_or_else(|_| path.to_owned())
}

/// Opens one of the files. Standard input is refused, because it has no name to put `.sig` after.
pub fn open(path: &Path) -> CliResult<Input> {
    if input::named(Some(path)).is_none() {
        return Err(CliError::new("--each cannot take standard input")
            .hint("name files, or leave out --each"));
    }
    Input::open(Some(path))
}

/// Calls `work` on each path, across threads and under a progress bar labelled `activity`. The
/// results are in the order of the paths.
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
