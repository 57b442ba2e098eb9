//! The flag `--exclude`, whose glob patterns say which files and folders an audit skips.

use std::path::{Component, Path, PathBuf};

use glob::{MatchOptions, Pattern};

use crate::cli::error::{CliError, CliResult};

/// Patterns match as in `.gitignore`: `*` stays within one name, and `**` crosses folders.
const OPTIONS: MatchOptions = MatchOptions {
    case_sensitive: true,
    require_literal_separator: true,
    require_literal_leading_dot: false,
};

/// The patterns of all the `--exclude` flags.
pub struct Exclusions(Vec<Pattern>);

impl Exclusions {
    /// Parses the patterns as the user typed them.
    pub fn new(typed: &[String]) -> CliResult<Self> {
        let mut patterns = Vec::new();
        for text in typed {
            patterns.push(parse_pattern(text)?);
        }
        Ok(Self(patterns))
    }

    /// Whether to skip `path`, which was met within the folder `root`. A pattern may match its
    /// name, its path from `root`, or its path as the audit prints it.
    pub fn skips_within(&self, root: &Path, path: &Path) -> bool {
        self.matches_name_or_path(path)
            || path
                .strip_prefix(root)
                .is_ok_and(|within| self.is_match(within))
    }

    /// Whether to skip a path on the command line. A relative path is also skipped if it leads
    /// through an excluded folder, so that a list of changed files gives the same result as their
    /// folder.
    pub fn skips_named(&self, path: &Path) -> bool {
        if path.is_absolute() {
            return self.matches_name_or_path(path);
        }
        path.ancestors()
            .any(|ancestor| self.matches_name_or_path(ancestor))
    }

    fn matches_name_or_path(&self, path: &Path) -> bool {
        // `.` and `..` have no name, and no pattern is meant for them.
        let Some(name) = path.file_name() else {
            return false;
        };
        let without_dots: PathBuf = path
            .components()
            .filter(|part| *part != Component::CurDir)
            .collect();
        self.is_match(Path::new(name)) || self.is_match(&without_dots)
    }

    /// Whether any pattern matches all of `path`.
    fn is_match(&self, path: &Path) -> bool {
        let path = path.to_string_lossy();
        self.0
            .iter()
            .any(|pattern| pattern.matches_with(&path, OPTIONS))
    }
}

fn parse_pattern(pattern: &str) -> CliResult<Pattern> {
    // A shell completes a folder as `./vendor/`.
    let plain = pattern
        .strip_prefix("./")
        .unwrap_or(pattern)
        .trim_end_matches('/');
    Pattern::new(plain).map_err(|error| {
        CliError::new(format!(
            "--exclude has a pattern that is not valid: {}",
            error.msg
        ))
        .hint(
            "write a pattern such as 'tests/**/*.pem', where * matches within a name and ** \
             matches across folders",
        )
    })
}
