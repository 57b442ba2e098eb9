//! What an audit read and what it passed over, for standard error.

use std::collections::BTreeMap;

use super::walk::{Found, Walk};
use crate::audit::{AuditedKey, Category, Collected, Fleet, Unchecked};
use crate::cli::failure::Failure;
use crate::cli::io::terminal;

/// A home folder can have thousands of things to warn of, which would bury the findings. This many are shown
/// for each named file, and for all the folders together.
const MOST_WARNINGS: usize = 20;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Verbosity {
    Quiet,
    #[default]
    Usual,
    /// No warning is left out.
    EveryPlace,
}

#[derive(Default)]
pub struct Tally {
    /// Whether a path on the command line could not be read to its end.
    pub is_incomplete: bool,
    verbosity: Verbosity,
    files_with_keys: usize,
    files_without: usize,
    binary_files: usize,
    open_halves: usize,
    unchecked: BTreeMap<Category, usize>,
    unreadable: usize,
    /// The warnings about files in folders, shown or not.
    folder_warnings: usize,
    hidden_warnings: usize,
}

/// Writes `1 key` or `2 keys`.
fn counted(count: usize, [one, many]: [&str; 2]) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

fn nouns(category: Category) -> [&'static str; 2] {
    match category {
        Category::Locked => ["locked key", "locked keys"],
        Category::OtherAlgorithm => ["key of another algorithm", "keys of other algorithms"],
        Category::Unsupported => ["unsupported entry", "unsupported entries"],
        Category::Damaged => ["damaged entry", "damaged entries"],
        Category::PartlyChecked => ["key's parts besides n", "keys' parts besides n"],
        Category::Unread => ["unread fragment", "unread fragments"],
        Category::Number => ["long number", "long numbers"],
        Category::OtherLine => ["line with no modulus", "lines with no modulus"],
        Category::OverLimit => ["stretch over a limit", "stretches over a limit"],
    }
}

impl Tally {
    pub fn new(verbosity: Verbosity) -> Self {
        Self {
            verbosity,
            ..Self::default()
        }
    }

    /// How many places may hold an RSA key that was not checked.
    pub fn unchecked_keys(&self) -> usize {
        let places = self
            .unchecked
            .iter()
            .filter(|(category, _)| category.may_be_rsa_key());
        self.unreadable + places.map(|(_, count)| count).sum::<usize>()
    }

    pub fn add(&mut self, file: &Found, collected: &Collected) {
        let name = file.name();
        self.open_halves += collected.locked;

        let mut file_warnings = 0;
        for Unchecked { place, reason } in &collected.unchecked {
            let category = reason.category();
            *self.unchecked.entry(category).or_default() += 1;
            self.is_incomplete |= file.is_named && category == Category::OverLimit;
            if category == Category::OtherAlgorithm {
                continue;
            }
            let count = if file.is_named {
                &mut file_warnings
            } else {
                &mut self.folder_warnings
            };
            *count += 1;
            let count = *count;
            self.warn(count, format!("{name}: passed over {place}: {reason}"));
        }

        if collected.keys.iter().any(AuditedKey::is_checked) {
            self.files_with_keys += 1;
        } else if collected.was_skipped {
            self.binary_files += 1;
        } else if collected.unchecked.is_empty() {
            self.files_without += 1;
            if file.is_named {
                self.warn(1, format!("{name}: no key was found in it"));
            }
        } else if file.is_named {
            self.warn(1, format!("{name}: no RSA key in it could be checked"));
        }
    }

    /// A named path that cannot be read is an error, which even a quiet audit prints.
    pub fn add_unreadable(&mut self, failure: &Failure, is_named: bool) {
        self.unreadable += 1;
        self.is_incomplete |= is_named;
        match &failure.message {
            Some(message) if !is_named => {
                self.folder_warnings += 1;
                self.warn(self.folder_warnings, message.clone());
            }
            _ => terminal::report(failure),
        }
    }

    /// Shows a warning that is the `count`th of its kind, unless that is too many.
    fn warn(&mut self, count: usize, message: String) {
        match self.verbosity {
            Verbosity::Quiet => {}
            Verbosity::Usual if count > MOST_WARNINGS => self.hidden_warnings += 1,
            Verbosity::Usual | Verbosity::EveryPlace => terminal::warn(message),
        }
    }

    pub fn summarise(&self, fleet: &Fleet, walk: &Walk) {
        if self.hidden_warnings > 0 {
            terminal::warn(format!(
                "and {} more like those above; --strict names them all",
                self.hidden_warnings
            ));
        }

        let checked = fleet.keys.iter().filter(|key| key.is_checked()).count();
        let locked = match self.open_halves {
            0 => String::new(),
            count => format!(", {count} locked"),
        };
        terminal::note(format!(
            "checked {} ({} distinct{locked}) in {}: {}",
            counted(checked, ["key", "keys"]),
            fleet.distinct(),
            counted(self.files_with_keys, ["file", "files"]),
            verdict(fleet),
        ));

        let passed_over = self.passed_over(walk);
        if !passed_over.is_empty() {
            terminal::note(format!("passed over {}", passed_over.join(", ")));
        }
    }

    fn passed_over(&self, walk: &Walk) -> Vec<String> {
        let places = self
            .unchecked
            .iter()
            .map(|(&category, &count)| (count, nouns(category)));
        let files = [
            (
                self.files_without,
                ["file with no key", "files with no key"],
            ),
            (self.binary_files, ["binary file", "binary files"]),
            (walk.excluded, ["excluded path", "excluded paths"]),
            (self.unreadable, ["unreadable path", "unreadable paths"]),
            (
                walk.links,
                ["link out of its folder", "links out of their folder"],
            ),
            (
                walk.special,
                ["device, pipe or socket", "devices, pipes or sockets"],
            ),
        ];
        let present = places.chain(files).filter(|(count, _)| *count > 0);
        present
            .map(|(count, nouns)| counted(count, nouns))
            .collect()
    }
}

fn verdict(fleet: &Fleet) -> String {
    let findings: usize = fleet.keys.iter().map(|key| key.problems.len()).sum();
    if findings == 0 {
        return "no findings".to_owned();
    }
    let keys = fleet
        .keys
        .iter()
        .filter(|key| !key.problems.is_empty())
        .count();
    format!(
        "{} in {}",
        counted(findings, ["finding", "findings"]),
        counted(keys, ["key", "keys"])
    )
}
