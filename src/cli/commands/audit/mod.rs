//! `totient audit`.

mod blocklist;
mod report;
mod tally;
mod walk;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

pub use blocklist::BlocklistArgs;
use report::Report;
use tally::Tally;
use walk::{Found, Walk};

use crate::audit::{Fleet, Harvest, Quota, Sighting};
use crate::cli::failure::{Answer, Failure, Outcome};
use crate::cli::io::input::Input;
use crate::cli::io::progress::{self, Measure, Progress};
use crate::cli::io::{terminal, wildcards};
use crate::parallel;

/// Test every key in files and folders, and compare them for shared primes
#[derive(clap::Args)]
#[command(
    after_help = "Exit code: 1 if there is any finding; 2 if a named path cannot be read, or there is \
                        no key.\n\nExample:\n  totient audit . --json"
)]
pub struct Args {
    /// Folders, files of keys or certificates, and lists of moduli in hex; - is standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    blocklist: BlocklistArgs,
    /// Print a JSON object for each finding, one to a line
    #[arg(long)]
    json: bool,
    /// Say how long each stage took
    #[arg(long)]
    timings: bool,
}

impl Args {
    pub fn run(&self, threads: NonZeroUsize) -> Outcome {
        let blocklist = self.blocklist.load()?;
        let (walk, mut tally) = (
            progress::during("listing files", || {
                Walk::of(&wildcards::expand(&self.paths))
            }),
            Tally::default(),
        );
        let mut fleet = Fleet::new(self.stage("reading", || read(&walk, &mut tally, threads))?);
        if fleet.sightings.is_empty() {
            tally.summarise(&fleet, &walk);
            return Err(Failure::new("no RSA key was found to check").hint(
                "name files or folders with keys, certificates, or moduli in hex, one to a line",
            ));
        }
        self.stage("checking", || {
            let progress =
                Progress::start("checking keys", Measure::Items(fleet.distinct() as u64));
            fleet.check_each(blocklist.as_ref(), threads, &|count| {
                progress.advance(count)
            });
        });
        self.stage("comparing", || {
            let progress =
                Progress::start("comparing keys", Measure::Items(fleet.comparing_work()));
            fleet.compare(threads, &|amount| progress.advance(amount));
        });
        Report {
            files: &walk.files,
            sightings: &fleet.sightings,
        }
        .print(self.json)?;
        tally.summarise(&fleet, &walk);
        if blocklist.is_none() {
            terminal::note("Debian's weak keys were not looked for; that takes --blocklist");
        }
        let is_clean = fleet
            .sightings
            .iter()
            .all(|sighting| sighting.problems.is_empty());
        Ok(if tally.is_incomplete {
            Answer::Unknown
        } else {
            is_clean.into()
        })
    }

    fn stage<T>(&self, name: &str, work: impl FnOnce() -> T) -> T {
        let (start, result) = (Instant::now(), work());
        if self.timings {
            terminal::note(format!(
                "{name} took {:.3} s",
                start.elapsed().as_secs_f64()
            ));
        }
        result
    }
}

/// The keys of all the files, in their order.
fn read(walk: &Walk, tally: &mut Tally, threads: NonZeroUsize) -> Outcome<Vec<Sighting>> {
    let (quota, files) = (
        Quota::default(),
        walk.files.iter().enumerate().collect::<Vec<_>>(),
    );
    let progress = Progress::start("reading files", Measure::Items(files.len() as u64));
    let harvests = parallel::map(threads, &files, |&(number, file)| {
        let harvest = harvest(file, number, &quota);
        progress.advance(1);
        harvest
    });
    drop(progress);
    if quota.is_exceeded() {
        return Err(Failure::new(
            "the keys are over the limit of 4,194,304 of 2048 bits for one audit",
        )
        .hint("audit them in parts; only keys in the same part are compared"));
    }
    walk.unreadable
        .iter()
        .for_each(|(failure, is_named)| tally.add_unreadable(failure, *is_named));
    let mut sightings = Vec::new();
    for (file, harvest) in walk.files.iter().zip(harvests) {
        match harvest {
            Ok(harvest) => {
                tally.add(&file.name(), file.is_named, &harvest);
                sightings.extend(harvest.sightings);
            }
            Err(failure) => tally.add_unreadable(&failure, file.is_named),
        }
    }
    Ok(sightings)
}

fn harvest(file: &Found, number: usize, quota: &Quota) -> Outcome<Harvest> {
    let harvest = match file.is_named {
        true if file.is_character_device() => {
            return Err(
                Failure::new(format!("{} is a device, which may never end", file.name())).hint(
                    "to read it all the same, make it standard input and name - in its place",
                ),
            );
        }
        true => Harvest::of(Input::open(Some(&file.path))?, number, true, quota),
        false => file
            .open()
            .and_then(|source| Harvest::of(source, number, false, quota)),
    };
    harvest.map_err(|error| Failure::io("read", file.name(), &error))
}
