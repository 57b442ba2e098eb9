//! A number that may take long, factored on a thread of its own.
//!
//! The first thread shows how that goes, and keeps what has been found. So it can answer a timeout or Ctrl-C at
//! once, even in the middle of a step that cannot be stopped, as a test of primality on a million bits.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::interrupt;
use super::line::{self, Style};
use crate::cli::failure::{Failure, Outcome};
use crate::cli::io::progress::Status;
use crate::cli::io::terminal;
use crate::factor::{self, Effort, Factorization, REACH_DIGITS, Stage, Watch};
use crate::num::BigUint;

const TICK: Duration = Duration::from_millis(50);

pub enum Ending {
    /// By itself, or by the timeout.
    Ended,
    Interrupted,
}

struct State {
    known: Factorization,
    stage: Stage,
    /// The bits of a composite that the sieve cannot take.
    beyond_reach: Option<u64>,
}

struct Shared {
    state: Mutex<State>,
    abandoned: AtomicBool,
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Watch for Shared {
    fn proceed(&self, stage: Stage) -> bool {
        // If another thread is telling its stage, that will do.
        if let Ok(mut state) = self.state.try_lock() {
            state.stage = stage;
        }
        !self.abandoned.load(Relaxed)
    }

    fn turn_to(&self, known: &dyn Fn() -> Factorization) {
        let known = known();
        let mut state = self.state();
        (state.known, state.beyond_reach) = (known, None);
    }

    fn beyond_reach(&self, bits: u64) {
        self.state().beyond_reach = Some(bits);
    }
}

pub fn run(
    n: &BigUint,
    threads: NonZeroUsize,
    timeout: Option<Duration>,
) -> Outcome<(Factorization, Ending)> {
    let state = State {
        known: Factorization::untouched(n),
        stage: Stage::Dividing,
        beyond_reach: None,
    };
    let shared = Arc::new(Shared {
        state: state.into(),
        abandoned: false.into(),
    });
    let ((running, ended), started) = (channel::<()>(), Instant::now());
    let (n, watch) = (n.clone(), Arc::clone(&shared));
    let work = move || {
        let _running = running;
        factor::factor_watched(&n, threads, Effort::FULL, &*watch)
    };
    interrupt::defer();
    let worker = thread::Builder::new().spawn(work).map_err(|error| {
        Failure::new(format!("cannot start a thread: {error}"))
            .hint("check the limits that `ulimit -a` shows")
    })?;

    let (mut status, mut warned) = (Status::new(), false);
    let factors = loop {
        let left = timeout.map_or(TICK, |timeout| timeout.saturating_sub(started.elapsed()));
        if ended.recv_timeout(left.min(TICK)) == Err(RecvTimeoutError::Disconnected) {
            break worker
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
        let state = shared.state();
        if let Some(bits) = state.beyond_reach.filter(|_| !warned) {
            status.hide();
            terminal::note(beyond_reach(bits, timeout.is_some()));
            warned = true;
        }
        if left.is_zero() || interrupt::came() {
            shared.abandoned.store(true, Relaxed);
            break state.known.clone();
        }
        status.show(|| format!("{}{}", describe(state.stage), so_far(&state.known)));
    };
    status.hide();
    Ok((
        factors,
        if interrupt::resume() {
            Ending::Interrupted
        } else {
            Ending::Ended
        },
    ))
}

fn beyond_reach(bits: u64, has_timeout: bool) -> String {
    let digits = (bits as f64 * std::f64::consts::LOG10_2).round();
    let advice = if has_timeout {
        ""
    } else {
        "; this may never end, and Ctrl-C or --timeout gives what is found"
    };
    format!(
        "a composite of about {digits} digits is beyond the sieve, which takes {REACH_DIGITS}, \
         so only a small factor can turn up{advice}"
    )
}

fn describe(stage: Stage) -> String {
    match stage {
        Stage::Dividing => "trial division".to_owned(),
        Stage::Testing => "testing for primality".to_owned(),
        Stage::Quick => "rho and Fermat".to_owned(),
        Stage::PMinus1 => "p-1".to_owned(),
        Stage::Curves {
            digits,
            started,
            total,
        } => {
            format!("ECM for {digits} digits, curve {started} of {total}")
        }
        Stage::Sieving {
            percent,
            left: None,
        } => format!("sieving, {percent}%"),
        Stage::Sieving {
            percent,
            left: Some(left),
        } => {
            format!("sieving, {percent}%, about {} left", roughly(left))
        }
        Stage::Solving => "solving the sieve's matrix".to_owned(),
    }
}

fn roughly(time: Duration) -> String {
    match time.as_secs() + 1 {
        seconds @ ..100 => format!("{seconds} s"),
        seconds @ ..6000 => format!("{} min", (seconds + 30) / 60),
        seconds => format!("{:.1} h", seconds as f64 / 3600.0),
    }
}

/// No more of the primes than a line could show.
fn so_far(known: &Factorization) -> String {
    match known.primes() {
        [] => String::new(),
        primes => format!(
            "; found{}",
            line::powers(&primes[..primes.len().min(100)], &[], Style::Exponents)
        ),
    }
}
