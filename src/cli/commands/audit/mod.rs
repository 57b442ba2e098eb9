//! `totient audit`, which checks all the keys in some files and folders.
//!
//! The checks are in [`crate::audit`]. This module runs their stages, and works out the exit code.
//!
//! | file | purpose |
//! | --- | --- |
//! | `walk.rs`, `exclude.rs` | List the files to read, without those that `--exclude` matches. |
//! | `blocklist.rs` | Loads the file that `--blocklist` names. |
//! | `report.rs` | Prints the findings on standard output. |
//! | `tally.rs` | Prints the warnings and the summary on standard error. |

mod blocklist;
mod exclude;
mod report;
mod tally;
mod walk;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

pub use blocklist::BlocklistArgs;
use exclude::Exclusions;
use report::Report;
use tally::{Tally, Verbosity};
use walk::{ListedFile, Walk};

use crate::audit::{AuditedKey, Collected, Collector, Inventory, Rules};
use crate::cli::error::{Answer, CliError, CliResult};
use crate::cli::io::input::Input;
use crate::cli::io::progress::{Measure, Progress};
use crate::cli::io::{terminal, wildcards};
use crate::parallel;

/// Test every key in files and folders, and compare them for shared primes
#[derive(clap::Args)]
#[command(
    after_help = "Exit code: 1 if there is any finding; 2 if a named path cannot be read, if there is no key, \
                  or with --strict if anything could not be checked.\n\n\
                  Example:\n  totient audit . --json"
)]
pub struct Args {
    /// Folders, and files with keys, certificates or moduli; - is standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Exit 2 if anything that looks like an RSA key could not be checked, and name each such place
    #[arg(long)]
    strict: bool,
    /// Report each unencrypted private key of any algorithm, even in a comment
    #[arg(long)]
    no_private_keys: bool,
    /// Exit 0 if there is no key to check
    #[arg(long)]
    allow_empty: bool,
    /// Skip the files and folders whose name or path matches this pattern; may be repeated
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// Report a modulus of fewer bits than this
    #[arg(long, value_name = "N", default_value_t = 2048)]
    min_bits: u64,
    #[command(flatten)]
    blocklist: BlocklistArgs,
    /// Print a JSON object for each finding, one to a line
    #[arg(long)]
    json: bool,
    /// Print no finding, warning or summary; the exit code is the answer
    #[arg(short, long)]
    quiet: bool,
    /// Say how long each stage took
    #[arg(long)]
    timings: bool,
}

impl Args {
    pub fn run(&self, threads: NonZeroUsize) -> CliResult {
        let blocklist = self.blocklist.load()?;
        let exclusions = Exclusions::new(&self.exclude)?;

        let progress = self.progress("listing files", Measure::Time);
        let walk = Walk::new(&wildcards::expand(&self.paths), &exclusions);
        drop(progress);

        let mut tally = Tally::new(self.verbosity());
        let keys = self.timed("reading", || self.read_keys(&walk, &mut tally, threads))?;
        let mut inventory = Inventory::new(keys);
        let rules = Rules {
            min_bits: self.min_bits,
            blocklist: blocklist.as_ref(),
        };
        self.check(&mut inventory, &rules, threads);

        if !self.quiet {
            let report = Report {
                files: &walk.files,
                keys: &inventory.keys,
            };
            report.print(self.json)?;
            tally.summarise(&inventory, &walk);
            if blocklist.is_none() && inventory.distinct_moduli() > 0 {
                terminal::note("Debian's weak keys were not looked for; that takes --blocklist");
            }
        }
        self.answer(&inventory, &tally)
    }

    /// Works out the exit code. An audit that is incomplete has no answer, whatever it found.
    fn answer(&self, inventory: &Inventory, tally: &Tally) -> CliResult {
        if inventory.keys.is_empty() && !self.allow_empty {
            let message = "no RSA key was found to check";
            let hint = "name files or folders with keys, certificates or moduli; --allow-empty accepts none";
            return self.no_answer(CliError::new(message).hint(hint));
        }
        if self.strict && tally.unchecked_keys() > 0 {
            let message =
                "not everything that may be an RSA key was checked, which --strict requires";
            let hint =
                "repair or remove what the warnings name, or leave its file out with --exclude";
            return self.no_answer(CliError::new(message).hint(hint));
        }
        if tally.is_incomplete {
            return Ok(Answer::Unknown);
        }
        let is_clean = inventory.keys.iter().all(|key| key.findings.is_empty());
        Ok(Answer::from(is_clean))
    }

    /// Ends with exit code 2, and says why unless the audit is quiet.
    fn no_answer(&self, error: CliError) -> CliResult {
        if self.quiet {
            return Ok(Answer::Unknown);
        }
        Err(error)
    }

    /// Reads the keys of all the files, in their order. What could not be read goes into `tally`.
    fn read_keys(
        &self,
        walk: &Walk,
        tally: &mut Tally,
        threads: NonZeroUsize,
    ) -> CliResult<Vec<AuditedKey>> {
        let collector = Collector::new(self.no_private_keys);
        let files: Vec<_> = walk.files.iter().enumerate().collect();
        let progress = self.progress("reading files", Measure::Items(files.len() as u64));
        let results = parallel::map(threads, &files, |&(number, file)| {
            let result = read_file(&collector, file, number);
            progress.advance(1);
            result
        });
        drop(progress);
        if collector.is_over_limit() {
            return Err(CliError::new(
                "the keys are over the limit of 4,194,304 of 2048 bits for one audit",
            )
            .hint("audit them in parts; only keys in the same part are compared"));
        }

        for folder in &walk.unreadable {
            tally.add_unreadable(&folder.error, folder.is_named);
        }
        let mut keys = Vec::new();
        for (file, result) in walk.files.iter().zip(results) {
            match result {
                Ok(collected) => {
                    tally.add(file, &collected);
                    keys.extend(collected.keys);
                }
                Err(error) => tally.add_unreadable(&error, file.is_named),
            }
        }
        Ok(keys)
    }

    /// Checks each key by itself, and then compares the keys with each other.
    fn check(&self, inventory: &mut Inventory, rules: &Rules, threads: NonZeroUsize) {
        self.timed("checking", || {
            let progress = self.progress(
                "checking keys",
                Measure::Items(inventory.distinct_moduli() as u64),
            );
            inventory.check_each(rules, threads, &|count| progress.advance(count));
        });
        self.timed("comparing", || {
            let progress = self.progress(
                "comparing keys",
                Measure::Items(inventory.comparison_work()),
            );
            inventory.compare(threads, &|amount| progress.advance(amount));
        });
    }

    fn verbosity(&self) -> Verbosity {
        if self.quiet {
            Verbosity::Quiet
        } else if self.strict {
            Verbosity::EveryPlace
        } else {
            Verbosity::Usual
        }
    }

    /// Starts a display of progress, which lasts until it is dropped. A quiet audit shows none.
    fn progress(&self, activity: &'static str, measure: Measure) -> Progress {
        if self.quiet {
            return Progress::default();
        }
        Progress::start(activity, measure)
    }

    /// Runs the stage called `name`, and with `--timings` says how long it took.
    fn timed<T>(&self, name: &str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        if self.timings {
            terminal::note(format!(
                "{name} took {:.3} s",
                start.elapsed().as_secs_f64()
            ));
        }
        result
    }
}

/// Opens and reads `file`, which has the index `number` in the walk.
fn read_file(collector: &Collector, file: &ListedFile, number: usize) -> CliResult<Collected> {
    if file.is_named && file.is_character_device() {
        return Err(
            CliError::new(format!("{} is a device, which may never end", file.name()))
                .hint("to read it all the same, make it standard input and name - in its place"),
        );
    }
    let result = if file.is_named {
        let input = Input::open(Some(&file.path))?;
        collector.collect(input, number, file.is_named)
    } else {
        file.open_in_folder()
            .and_then(|source| collector.collect(source, number, file.is_named))
    };
    result.map_err(|error| CliError::io("read", file.name(), &error))
}
