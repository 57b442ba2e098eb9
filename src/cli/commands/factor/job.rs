//! Factoring one long number on a worker thread, while the main thread shows the progress.
//!
//! The worker keeps publishing the factors that it has found. So the main thread can answer a
//! timeout or Ctrl-C at once, even while the worker is in a step that cannot be stopped, such as a
//! primality test on a million bits. The worker is then abandoned, and ends at its next check.

use std::f64::consts::LOG10_2;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::line::{self, Style};
use crate::cli::error::{CliError, CliResult};
use crate::cli::io::progress::Status;
use crate::cli::io::terminal;
use crate::factor::{self, Effort, Factorization, MAX_SIEVE_DIGITS, ProgressMonitor, Stage};
use crate::num::BigUint;
use crate::sys::interrupt;

/// What can factor a number that is beyond the quadratic sieve.
const NUMBER_FIELD_SIEVE: &str = "a program for the number field sieve, such as CADO-NFS";

/// How often the main thread updates the status line and looks for a Ctrl-C.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// The most primes that are formatted for the status line, which is more than a line can show.
const MAX_SHOWN_PRIMES: usize = 100;

/// The result of a job.
pub struct JobReport {
    /// The factors that were found. They are incomplete after a timeout or Ctrl-C.
    pub factors: Factorization,
    /// Whether there was a Ctrl-C, which the caller must act on once it has printed the factors.
    pub was_interrupted: bool,
}

/// Factors `n` until that is done, `timeout` has passed or the user presses Ctrl-C.
pub fn run(n: &BigUint, threads: NonZeroUsize, timeout: Option<Duration>) -> CliResult<JobReport> {
    interrupt::defer();
    let job = Job::start(n, threads)?;

    let mut status = Status::new();
    let factors = job.wait(timeout, &mut status);
    status.hide();

    Ok(JobReport {
        factors,
        was_interrupted: interrupt::stop_deferring(),
    })
}

/// The main thread's handle on a running worker.
struct Job {
    worker: JoinHandle<Factorization>,
    /// A channel on which nothing is sent, and which is disconnected when the worker ends. Unlike
    /// joining the thread, it allows a wait with a timeout.
    end_signal: Receiver<()>,
    shared: Arc<SharedState>,
    started: Instant,
}

impl Job {
    fn start(n: &BigUint, threads: NonZeroUsize) -> CliResult<Self> {
        let shared = Arc::new(SharedState::new(n));
        let (sender, end_signal) = channel();
        let started = Instant::now();

        let n = n.clone();
        let watch = Arc::clone(&shared);
        let spawned = thread::Builder::new().spawn(move || {
            let _dropped_at_end = sender;
            factor::factor_monitored(&n, threads, Effort::FULL, &*watch)
        });
        let worker = spawned.map_err(|error| {
            CliError::new(format!("cannot start a thread: {error}"))
                .hint("check the limits that `ulimit -a` shows")
        })?;

        Ok(Self {
            worker,
            end_signal,
            shared,
            started,
        })
    }

    /// Keeps `status` up to date until the worker ends or must be abandoned, and returns the
    /// factors.
    fn wait(self, timeout: Option<Duration>, status: &mut Status) -> Factorization {
        let mut has_noted_reach = false;
        loop {
            let time_left = match timeout {
                Some(timeout) => timeout.saturating_sub(self.started.elapsed()),
                None => Duration::MAX,
            };
            if self.ends_within(time_left.min(POLL_INTERVAL)) {
                let joined = self.worker.join();
                return joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            }

            let snapshot = self.shared.snapshot();
            if !has_noted_reach && let Some(bits) = snapshot.bits_beyond_reach {
                status.hide();
                terminal::note(beyond_reach_note(bits, timeout));
                has_noted_reach = true;
            }
            if time_left.is_zero() || interrupt::is_pending() {
                self.shared.is_abandoned.store(true, Relaxed);
                return snapshot.factors.clone();
            }
            status.show(|| snapshot.status_line());
        }
    }

    /// Waits for at most `time`, and returns whether the worker has ended.
    fn ends_within(&self, time: Duration) -> bool {
        self.end_signal.recv_timeout(time) == Err(RecvTimeoutError::Disconnected)
    }
}

/// What the worker and the main thread share.
struct SharedState {
    snapshot: Mutex<Snapshot>,
    /// Set by the main thread when it no longer wants the result.
    is_abandoned: AtomicBool,
}

/// The worker's latest report of its progress.
struct Snapshot {
    factors: Factorization,
    stage: Stage,
    /// The length of the composite that is being worked on, if the quadratic sieve cannot take it.
    bits_beyond_reach: Option<u64>,
}

impl SharedState {
    fn new(n: &BigUint) -> Self {
        let snapshot = Snapshot {
            factors: Factorization::all_unfactored(n),
            stage: Stage::Dividing,
            bits_beyond_reach: None,
        };
        Self {
            snapshot: Mutex::new(snapshot),
            is_abandoned: AtomicBool::new(false),
        }
    }

    fn snapshot(&self) -> MutexGuard<'_, Snapshot> {
        self.snapshot.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl ProgressMonitor for SharedState {
    fn proceed(&self, stage: Stage) -> bool {
        // Every factoring thread calls this often. None waits for the lock, since a skipped update
        // is soon followed by another.
        if let Ok(mut snapshot) = self.snapshot.try_lock() {
            snapshot.stage = stage;
        }
        !self.is_abandoned.load(Relaxed)
    }

    fn begin_part(&self, known_factors: &dyn Fn() -> Factorization) {
        let factors = known_factors();
        let mut snapshot = self.snapshot();
        snapshot.factors = factors;
        snapshot.bits_beyond_reach = None;
    }

    fn beyond_reach(&self, bits: u64) {
        self.snapshot().bits_beyond_reach = Some(bits);
    }
}

impl Snapshot {
    /// Describes the current stage, and lists the primes that have been found.
    fn status_line(&self) -> String {
        let stage = describe_stage(self.stage);
        let primes = self.factors.primes();
        if primes.is_empty() {
            return stage;
        }
        let shown = &primes[..primes.len().min(MAX_SHOWN_PRIMES)];
        let found = line::format_factors(shown, &[], Style::Exponents);
        format!("{stage}; found{found}")
    }
}

/// Returns the note that a composite of so many `bits` is too long to be sure of factoring it.
fn beyond_reach_note(bits: u64, timeout: Option<Duration>) -> String {
    let digits = (bits as f64 * LOG10_2).round();
    let advice = match timeout {
        Some(_) => "",
        None => {
            "; the search may never end, so press Ctrl-C or use --timeout to get the factors \
             found so far"
        }
    };
    format!(
        "a composite of about {digits} digits is beyond the sieve, whose limit is \
         {MAX_SIEVE_DIGITS} digits, so only a small factor is likely to be found{advice}; \
         large factors need {NUMBER_FIELD_SIEVE}"
    )
}

/// Returns the hint for a number that is left with a part beyond the quadratic sieve.
pub fn number_field_sieve_hint() -> String {
    format!(
        "if a part of over {MAX_SIEVE_DIGITS} digits is composite and has no small factor, it \
         needs {NUMBER_FIELD_SIEVE}"
    )
}

fn describe_stage(stage: Stage) -> String {
    match stage {
        Stage::Dividing => "trial division".to_owned(),
        Stage::Testing => "testing for primality".to_owned(),
        Stage::Quick => "trying Pollard's rho and Fermat's method".to_owned(),
        Stage::PMinus1 => "trying Pollard's p-1 method".to_owned(),
        Stage::Curves {
            digits,
            started,
            total,
        } => format!("ECM for {digits} digits, curve {started} of {total}"),
        Stage::Sieving { percent, left } => match left {
            Some(time) => format!("sieving, {percent}%, about {} left", describe_time(time)),
            None => format!("sieving, {percent}%"),
        },
        Stage::Solving => "solving the sieve's matrix".to_owned(),
    }
}

/// Formats `time` roughly: in seconds below 100 s, in minutes below 100 min, and otherwise in
/// hours.
fn describe_time(time: Duration) -> String {
    // Rounding up keeps the status line from saying "0 s".
    let seconds = time.as_secs() + 1;
    if seconds < 100 {
        format!("{seconds} s")
    } else if seconds < 100 * 60 {
        format!("{} min", (seconds + 30) / 60)
    } else {
        format!("{:.1} h", seconds as f64 / 3600.0)
    }
}
