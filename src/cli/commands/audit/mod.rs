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

/// Look for weak RSA keys in files and folders.
///
/// The command tests each RSA key for known weaknesses, such as a short modulus, a small factor or
/// primes that are close together. It also compares the keys, because anyone can factor two moduli
/// that share a prime. Only keys in the same run are compared, so audit all of your keys together.
///
/// Each weakness is a finding, and is printed on standard output with the file, the place in the
/// file and the key's fingerprint. Warnings and a summary go to standard error. The command never
/// prints a factor, asks for a passphrase or uses the network.
#[derive(clap::Args)]
#[command(
    after_help = "The exit code is 0 if there is no finding, and 1 if there is any. It is 2 if \
                  a path on the command line cannot be read in full, if there is no key to \
                  check, or if --strict is given and a possible RSA key was not checked.\n\n\
                  Example:\n  totient audit . --json"
)]
pub struct Args {
    /// The files and folders to search for keys.
    ///
    /// A file may hold any number of keys, certificates or bare moduli, and `-` means standard
    /// input. Folders are searched to any depth, including hidden files, but symbolic links in them
    /// are not followed.
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Exit with code 2 if a possible RSA key could not be checked.
    ///
    /// Examples are a damaged key, a key whose modulus is encrypted, and a file that cannot be
    /// read. Without this flag, these only cause warnings, of which at most 20 are shown for each
    /// named file and 20 for all the folders together. With it, every warning is shown.
    #[arg(long)]
    strict: bool,
    /// Report every unencrypted private key as a finding.
    ///
    /// This covers keys of any algorithm, and keys inside comments. Use it to check that no private
    /// key has been committed to a repository.
    #[arg(long)]
    no_private_keys: bool,
    /// Exit with code 0 if there is no key to check.
    ///
    /// Without this flag, finding no key is an error, so that a wrong path does not look like a
    /// clean audit.
    #[arg(long)]
    allow_empty: bool,
    /// Skip the files and folders that match this pattern.
    ///
    /// The pattern is compared with the name of each file or folder, with its path from the folder
    /// that you named, and with its path as it is printed. The wildcards `*`, `?` and `[a-z]` match
    /// within one name, and `**` matches across folders. Repeat the flag to give several patterns.
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// Report a modulus that has fewer bits than this.
    ///
    /// Such a modulus gets the finding "short-modulus".
    #[arg(long, value_name = "BITS", default_value_t = 2048)]
    min_bits: u64,
    #[command(flatten)]
    blocklist: BlocklistArgs,
    /// Print one line of JSON for each finding.
    ///
    /// The member "finding" names the weakness, and "message" describes it. The members "file",
    /// "place", "index" and "fingerprint" identify the key. Warnings and the summary are still
    /// printed as text on standard error.
    #[arg(long)]
    json: bool,
    /// Print no findings, warnings or summary.
    ///
    /// The exit code gives the result. An error, such as a path that does not exist, is still
    /// printed.
    #[arg(short, long)]
    quiet: bool,
    /// Print how long each stage of the audit took.
    ///
    /// The stages are reading the files, checking each key and comparing the keys. The times go to
    /// standard error.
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
                terminal::note(
                    "Debian's weak keys were not looked for; give --blocklist FILE to look for \
                     them",
                );
            }
        }
        self.answer(&inventory, &tally)
    }

    /// Works out the exit code. An audit that is incomplete has no answer, whatever it found.
    fn answer(&self, inventory: &Inventory, tally: &Tally) -> CliResult {
        if inventory.keys.is_empty() && !self.allow_empty {
            let message = "no RSA key was found to check";
            let hint = "name files or folders that hold keys, certificates or moduli, or give \
                        --allow-empty if finding no key is acceptable";
            return self.no_answer(CliError::new(message).hint(hint));
        }
        if self.strict && tally.unchecked_keys() > 0 {
            let message = "something that may be an RSA key was not checked, and --strict does \
                           not allow that";
            let hint = "repair or remove the entries that the warnings name, or skip their files \
                        with --exclude";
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
                "the keys are over the limit for one audit, which is 4,194,304 keys of 2048 bits",
            )
            .hint(
                "split the keys among several audits; only keys in the same audit are compared",
            ));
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
        return Err(CliError::new(format!(
            "{} is a device, so reading it may never end",
            file.name()
        ))
        .hint(
            "to read the device anyway, redirect standard input from it and give - as the path",
        ));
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
