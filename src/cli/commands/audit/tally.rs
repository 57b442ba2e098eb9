//! What an audit read and what it passed over, for standard error.

use std::collections::BTreeMap;

use super::walk::Walk;
use crate::audit::{Fleet, Harvest, Unchecked};
use crate::cli::failure::Failure;
use crate::cli::io::terminal;

/// A home folder can have thousands of things to warn of, which would bury the findings.
const MOST_WARNINGS: usize = 20;

#[derive(Default)]
pub struct Tally {
    /// Whether a path on the command line could not be read to its end.
    pub is_incomplete: bool,
    files_with_keys: usize,
    files_without: usize,
    open_halves: usize,
    unchecked: BTreeMap<Unchecked, usize>,
    unreadable: usize,
    warnings: usize,
}

/// As `1 key` or `2 keys`.
fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

impl Tally {
    pub fn add(&mut self, name: &str, is_named: bool, harvest: &Harvest) {
        self.open_halves += harvest.locked;
        self.files_with_keys += usize::from(!harvest.sightings.is_empty());
        if harvest.sightings.is_empty() && harvest.passed_over.is_empty() {
            self.files_without += 1;
            if is_named {
                self.warn(format!("{name}: no key was found in it"));
            }
        }
        for passed in &harvest.passed_over {
            *self.unchecked.entry(passed.reason).or_default() += passed.count;
            self.is_incomplete |= is_named && passed.reason == Unchecked::OverLimit;
            if passed.reason != Unchecked::OtherAlgorithm {
                let more = if passed.count > 1 {
                    format!(" and {} more", passed.count - 1)
                } else {
                    String::new()
                };
                self.warn(format!(
                    "{name}: passed over {}{more}: {}",
                    passed.place, passed.why
                ));
            }
        }
    }

    pub fn add_unreadable(&mut self, failure: &Failure, is_named: bool) {
        self.unreadable += 1;
        self.is_incomplete |= is_named;
        match &failure.message {
            Some(message) if !is_named => self.warn(message.clone()),
            _ => terminal::report(failure),
        }
    }

    fn warn(&mut self, message: String) {
        self.warnings += 1;
        if self.warnings <= MOST_WARNINGS {
            terminal::warn(terminal::printable(&message));
        }
    }

    pub fn summarise(&self, fleet: &Fleet, walk: &Walk) {
        if self.warnings > MOST_WARNINGS {
            terminal::warn(format!(
                "and {} more like those above",
                self.warnings - MOST_WARNINGS
            ));
        }
        let problems = || {
            fleet
                .sightings
                .iter()
                .map(|sighting| sighting.problems.len())
        };
        let verdict = match problems().sum() {
            0 => "no findings".to_owned(),
            all => {
                let keys = problems().filter(|&count| count > 0).count();
                format!(
                    "{} in {}",
                    counted(all, "finding", "findings"),
                    counted(keys, "key", "keys")
                )
            }
        };
        let locked = if self.open_halves > 0 {
            format!(", {} locked", self.open_halves)
        } else {
            String::new()
        };
        terminal::note(format!(
            "checked {} ({} distinct{locked}) in {}: {verdict}",
            counted(fleet.sightings.len(), "key", "keys"),
            fleet.distinct(),
            counted(self.files_with_keys, "file", "files"),
        ));
        let passed_over = self.passed_over(walk);
        if !passed_over.is_empty() {
            terminal::note(format!("passed over {}", passed_over.join(", ")));
        }
    }

    fn passed_over(&self, walk: &Walk) -> Vec<String> {
        let entries = self.unchecked.iter().map(|(reason, &count)| match reason {
            Unchecked::Locked => (count, "locked key", "locked keys"),
            Unchecked::OtherAlgorithm => (
                count,
                "key of another algorithm",
                "keys of other algorithms",
            ),
            Unchecked::Unsupported => (count, "unsupported entry", "unsupported entries"),
            Unchecked::Damaged => (count, "damaged entry", "damaged entries"),
            Unchecked::OverLimit => (count, "stretch over a limit", "stretches over a limit"),
        });
        let files = [
            (self.files_without, "file with no key", "files with no key"),
            (self.unreadable, "unreadable path", "unreadable paths"),
            (
                walk.links,
                "link out of its folder",
                "links out of their folder",
            ),
            (
                walk.special,
                "device, pipe or socket",
                "devices, pipes or sockets",
            ),
        ];
        let present = entries.chain(files).filter(|(count, ..)| *count > 0);
        present
            .map(|(count, one, many)| counted(count, one, many))
            .collect()
    }
}
