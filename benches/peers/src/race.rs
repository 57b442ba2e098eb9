//! Times several contenders on the same task, on a machine whose speed may drift.
//!
//! A race has several rounds, and in each round every contender runs for a short burst. Drift then
//! affects all the contenders alike, and cancels out of the ratios between their times. The first
//! contender is the baseline: a ratio above 1 means that it is faster than the other contender.

use std::hint::black_box;
use std::time::Instant;

/// The time that [`compare_medians`] aims to give each contender in each round.
const BURST_SECONDS: f64 = 0.005;

const MAX_CALLS_PER_BURST: f64 = 1e5;

/// A race with no more rounds than this is taken to be of slow work, which needs no warm-up.
const MAX_ROUNDS_OF_SLOW_WORK: usize = 3;

/// One implementation of the task in a race.
pub struct Contender<'a> {
    name: &'static str,
    work: Box<dyn FnMut() + 'a>,
}

impl<'a> Contender<'a> {
    /// Makes a contender. The result of `work` passes through `black_box`, so that the compiler
    /// cannot remove the work, and the time includes dropping that result.
    pub fn new<T>(name: &'static str, mut work: impl FnMut() -> T + 'a) -> Self {
        Self {
            name,
            work: Box::new(move || drop(black_box(work()))),
        }
    }

    /// Does the work `calls` times, and returns the mean number of seconds for a call.
    pub fn time(&mut self, calls: u32) -> f64 {
        let start = Instant::now();
        for _ in 0..calls {
            (self.work)();
        }
        start.elapsed().as_secs_f64() / f64::from(calls)
    }

    /// Warms up with two calls, and returns how many calls fill a burst.
    fn warm_up(&mut self) -> u32 {
        let first = self.time(1);
        let second = self.time(1);
        let calls = BURST_SECONDS / first.min(second);
        calls.clamp(1.0, MAX_CALLS_PER_BURST) as u32
    }
}

/// Races work whose cost is steady, and returns the baseline's median time in seconds.
///
/// This prints that time. For each other contender, it then takes the ratio to the baseline within
/// each round, and prints the median and quartiles of those ratios.
pub fn compare_medians(title: &str, rounds: usize, mut contenders: Vec<Contender>) -> f64 {
    let calls = if rounds <= MAX_ROUNDS_OF_SLOW_WORK {
        vec![1; contenders.len()]
    } else {
        contenders.iter_mut().map(Contender::warm_up).collect()
    };
    let times = run_rounds(&mut contenders, rounds, &calls);

    let baseline_times = &times[0];
    let [_, baseline_median, _] = quartiles(baseline_times.clone());
    print!("{title:30}{:>11}", format_duration(baseline_median));

    for (contender, other_times) in contenders.iter().zip(&times).skip(1) {
        let pairs = other_times.iter().zip(baseline_times);
        let ratios = pairs.map(|(other, baseline)| other / baseline).collect();
        let [low, median, high] = quartiles(ratios);
        print!("  {} {median:.2}× ({low:.2}–{high:.2})", contender.name);
    }
    println!();
    baseline_median
}

/// Races work whose cost depends on luck, such as a search for a prime. In each round, contender
/// `i` makes `calls[i]` calls.
///
/// This prints the baseline's mean time. For each other contender, it then prints the ratio of the
/// two means, and the standard error of that ratio.
pub fn compare_means(title: &str, rounds: usize, calls: &[u32], mut contenders: Vec<Contender>) {
    let times = run_rounds(&mut contenders, rounds, calls);

    let baseline = Mean::of(&times[0]);
    print!("{title:30}{:>11}", format_duration(baseline.seconds));

    for (contender, other_times) in contenders.iter().zip(&times).skip(1) {
        let other = Mean::of(other_times);
        let ratio = other.seconds / baseline.seconds;
        // In a quotient of independent values, the squares of the relative errors add up.
        let error = ratio * (other.squared_relative_error + baseline.squared_relative_error).sqrt();
        print!("  {} {ratio:.2}× (±{error:.2})", contender.name);
    }
    println!();
}

/// Returns the indices of `count` contenders, in the order in which they run in `round`. Each round
/// starts with a different contender, so that none of them always goes first.
pub fn running_order(count: usize, round: usize) -> impl Iterator<Item = usize> {
    (0..count).map(move |position| (position + round) % count)
}

/// Runs a race, and returns for each contender its seconds per call in each round.
fn run_rounds(contenders: &mut [Contender], rounds: usize, calls: &[u32]) -> Vec<Vec<f64>> {
    let mut times = vec![Vec::new(); contenders.len()];
    for round in 0..rounds {
        for i in running_order(contenders.len(), round) {
            times[i].push(contenders[i].time(calls[i]));
        }
    }
    times
}

/// The mean of one contender's times.
struct Mean {
    seconds: f64,
    /// The square of the mean's standard error, where that error is a fraction of the mean.
    squared_relative_error: f64,
}

impl Mean {
    /// Computes the mean of `times`.
    fn of(times: &[f64]) -> Self {
        let count = times.len() as f64;
        let mean = times.iter().sum::<f64>() / count;
        let sum_of_squares: f64 = times.iter().map(|time| (time / mean - 1.0).powi(2)).sum();
        Self {
            seconds: mean,
            squared_relative_error: sum_of_squares / (count * (count - 1.0)),
        }
    }
}

/// Returns the lower quartile, the median and the upper quartile of `values`.
fn quartiles(mut values: Vec<f64>) -> [f64; 3] {
    values.sort_by(f64::total_cmp);
    let last_index = values.len() - 1;
    [1, 2, 3].map(|quarter| values[last_index * quarter / 4])
}

/// Formats a time in microseconds or milliseconds.
fn format_duration(seconds: f64) -> String {
    if seconds < 1e-3 {
        format!("{:.2} µs", seconds * 1e6)
    } else {
        format!("{:.2} ms", seconds * 1e3)
    }
}
