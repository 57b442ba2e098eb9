//! Timing on a machine whose speed drifts: the contenders alternate in short bursts, and only ratios
//! within a round count.

use std::hint::black_box;
use std::time::Instant;

pub struct Contender<'a>(&'static str, Box<dyn FnMut() + 'a>);

pub fn contender<'a, T>(name: &'static str, mut work: impl FnMut() -> T + 'a) -> Contender<'a> {
    Contender(name, Box::new(move || drop(black_box(work()))))
}

impl Contender<'_> {
    /// Seconds for each of `calls` calls.
    pub fn time(&mut self, calls: u32) -> f64 {
        let start = Instant::now();
        (0..calls).for_each(|_| (self.1)());
        start.elapsed().as_secs_f64() / f64::from(calls)
    }
}

/// For each contender, its time in each round.
fn rounds(contenders: &mut [Contender], count: usize, calls: &[u32]) -> Vec<Vec<f64>> {
    let mut times = vec![Vec::new(); contenders.len()];
    for round in 0..count {
        // Each round starts with another contender, so none always follows the same one.
        for i in (0..contenders.len())
            .map(|i| (i + round) % times.len())
            .collect::<Vec<_>>()
        {
            times[i].push(contenders[i].time(calls[i]));
        }
    }
    times
}

fn quartiles(values: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    [1, 2, 3].map(|quarter| values[(values.len() - 1) * quarter / 4])
}

fn duration(seconds: f64) -> String {
    if seconds < 1e-3 {
        format!("{:.2} µs", seconds * 1e6)
    } else {
        format!("{:.2} ms", seconds * 1e3)
    }
}

/// For work of steady cost. Prints the first contender's median time, and its speed over each
/// other's: the median of the rounds, with their quartiles. Returns that time.
pub fn medians(title: &str, count: usize, mut contenders: Vec<Contender>) -> f64 {
    // Long work needs no warming, and one call is a burst.
    let warm_up = |contender: &mut Contender| match count {
        ..=3 => 1,
        _ => (0.005 / contender.time(1).min(contender.time(1))).clamp(1.0, 1e5) as u32,
    };
    let calls: Vec<u32> = contenders.iter_mut().map(warm_up).collect();
    let times = rounds(&mut contenders, count, &calls);
    let ours = quartiles(times[0].iter().copied())[1];
    print!("{title:30}{:>11}", duration(ours));
    for (Contender(name, _), theirs) in contenders.iter().zip(&times).skip(1) {
        let [low, median, high] = quartiles(
            theirs
                .iter()
                .zip(&times[0])
                .map(|(theirs, ours)| theirs / ours),
        );
        print!("  {name} {median:.2}× ({low:.2}–{high:.2})");
    }
    println!();
    ours
}

/// For work whose cost is a matter of luck. Prints ratios of means, with their standard errors. A
/// round makes `calls` calls of each contender.
pub fn means(title: &str, count: usize, calls: &[u32], mut contenders: Vec<Contender>) {
    let summary = |times: &Vec<f64>| {
        let mean = times.iter().sum::<f64>() / count as f64;
        let variance = times
            .iter()
            .map(|time| (time / mean - 1.0).powi(2))
            .sum::<f64>()
            / (count * (count - 1)) as f64;
        (mean, variance)
    };
    let summaries: Vec<_> = rounds(&mut contenders, count, calls)
        .iter()
        .map(summary)
        .collect();
    print!("{title:30}{:>11}", duration(summaries[0].0));
    for (Contender(name, _), (mean, variance)) in contenders.iter().zip(&summaries).skip(1) {
        let ratio = mean / summaries[0].0;
        print!(
            "  {name} {ratio:.2}× (±{:.2})",
            ratio * (variance + summaries[0].1).sqrt()
        );
    }
    println!();
}
