//! `--exclude`: which files and folders an audit skips.

use std::path::{Component, Path, PathBuf};

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};

use crate::cli::failure::{Failure, Outcome};

/// Patterns as in `.gitignore`: `*` stays within one name, and `**` crosses folders.
pub struct Exclusions(GlobSet);

impl Exclusions {
    pub fn new(patterns: &[String]) -> Outcome<Self> {
        let refuse = |error: globset::Error| {
            Failure::new(format!("--exclude has a pattern that is not valid: {}", error.kind()))
                .hint("write a name or a path, with * within a name and ** across folders, as in 'tests/**/*.pem'")
        };
        let mut set = GlobSetBuilder::new();
        for pattern in patterns {
            // A shell completes a folder as `./vendor/`.
            let pattern = pattern
                .strip_prefix("./")
                .unwrap_or(pattern)
                .trim_end_matches('/');
            set.add(
                GlobBuilder::new(pattern)
                    .literal_separator(true)
                    .build()
                    .map_err(refuse)?,
            );
        }
        set.build().map(Self).map_err(refuse)
    }

    /// Whether to skip `path`, which was met within the folder `root`. A pattern may match its name, its path
    /// from `root`, or its path as the audit prints it.
    pub fn skips_within(&self, root: &Path, path: &Path) -> bool {
        self.matches(path)
            || path
                .strip_prefix(root)
                .is_ok_and(|within| self.0.is_match(within))
    }

    /// Whether to skip a path on the command line. A relative one is also skipped if it leads through a folder
    /// that is, so that a list of changed files gives the same result as their folder.
    pub fn skips_named(&self, path: &Path) -> bool {
        if path.is_absolute() {
            return self.matches(path);
        }
        path.ancestors().any(|ancestor| self.matches(ancestor))
    }

    fn matches(&self, path: &Path) -> bool {
        // `.` and `..` have no name, and no pattern is meant for them.
        let Some(name) = path.file_name() else {
            return false;
        };
        let plain: PathBuf = path
            .components()
            .filter(|part| *part != Component::CurDir)
            .collect();
        self.0.is_match(name) || self.0.is_match(plain)
    }
}
