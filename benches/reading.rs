//! Measures the time and memory that reading a hostile file takes: `cargo bench --bench reading`.
//!
//! Each file is one fragment of a key format, repeated to fill the size limit of a key file. The
//! fragments are a list of known hard cases, seeded slices of the fixtures, and each whole fixture.
//! The benchmark gives every file to `inspect` and to `audit`, prints the worst cases, and fails if
//! any takes more than two seconds or 200 MiB. It needs GNU `time` to measure the memory.

#[path = "../tests/common/fragments.rs"]
mod fragments;

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use chacha20::ChaCha20Rng;
use rand_core::{Rng, SeedableRng};

/// The size limit of a key file.
const FILE_LEN: usize = 4 << 20;

const MAX_SECONDS: f64 = 2.0;
const MAX_MEBIBYTES: f64 = 200.0;

/// How many fragments are random slices of the fixtures.
const SLICE_COUNT: usize = 150;

/// The cost of running one command on one file.
struct Measurement {
    /// The start of the file's fragment, escaped for printing.
    label: String,
    seconds: f64,
    mebibytes: f64,
}

fn main() -> ExitCode {
    let folder = tempfile::tempdir().unwrap();
    let fragments = all_fragments();

    let mut is_within_limits = true;
    for command in ["inspect", "audit"] {
        let mut measurements = Vec::new();
        for fragment in &fragments {
            measurements.push(measure(command, fragment, folder.path()));
        }

        println!("{command}, the slowest of {} files:", measurements.len());
        let seconds = print_worst(&mut measurements, |run| run.seconds);
        println!("{command}, the largest:");
        let mebibytes = print_worst(&mut measurements, |run| run.mebibytes);

        if seconds > MAX_SECONDS || mebibytes > MAX_MEBIBYTES {
            is_within_limits = false;
        }
    }

    if is_within_limits {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

/// Returns the known hard cases, the slices of the fixtures, and the whole fixtures.
fn all_fragments() -> Vec<Vec<u8>> {
    let mut all = Vec::new();
    for text in fragments::FRAGMENTS {
        all.push(text.as_bytes().to_vec());
    }

    let fixtures = read_fixtures();
    let mut rng = ChaCha20Rng::seed_from_u64(1);
    for _ in 0..SLICE_COUNT {
        let fixture = &fixtures[random_below(fixtures.len(), &mut rng)];
        all.push(random_slice(fixture, &mut rng).to_vec());
    }

    all.extend(fixtures);
    all
}

/// Reads each container fixture. They are sorted by name, so that every run takes the same slices.
fn read_fixtures() -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/containers");
    let entries = folder.read_dir().unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
        .iter()
        .map(|path| std::fs::read(path).unwrap())
        .collect()
}

/// Returns a random slice of `fixture`, of 1 to 1024 bytes.
fn random_slice<'a>(fixture: &'a [u8], rng: &mut ChaCha20Rng) -> &'a [u8] {
    // Half of the slices start at the beginning, where a reader recognises the format.
    let starts_at_beginning = random_below(2, rng) == 0;
    let offset = random_below(fixture.len(), rng);
    let start = if starts_at_beginning { 0 } else { offset };

    // The bound on the length is itself random, which makes short slices the most common.
    let max_len = 4 << random_below(9, rng);
    let len = 1 + random_below(max_len, rng);

    let end = fixture.len().min(start + len);
    &fixture[start..end]
}

/// Returns a random number that is less than `bound`.
fn random_below(bound: usize, rng: &mut ChaCha20Rng) -> usize {
    rng.next_u32() as usize % bound
}

/// Fills a file in `folder` with copies of `fragment`, and runs `totient COMMAND` on it.
fn measure(command: &str, fragment: &[u8], folder: &Path) -> Measurement {
    let input_path = folder.join("file");
    let memory_path = folder.join("memory");
    std::fs::write(&input_path, fragments::repeated(fragment, FILE_LEN)).unwrap();

    // The format `%M` is the peak resident memory, in KiB.
    let start = Instant::now();
    let status = Command::new("time")
        .args(["--quiet", "--format=%M", "--output"])
        .arg(&memory_path)
        .args([env!("CARGO_BIN_EXE_totient"), command])
        .arg(&input_path)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .expect("GNU time is installed");
    let seconds = start.elapsed().as_secs_f64();

    // The command may reject the file, but it must exit with one of its own codes.
    let escaped = fragment.escape_ascii().to_string();
    let label = format!("{escaped:.60}");
    assert!(
        matches!(status.code(), Some(0..=2)),
        "{command} crashed on {label}"
    );

    let memory_report = std::fs::read_to_string(memory_path).unwrap();
    let kibibytes: f64 = memory_report.trim().parse().unwrap();
    Measurement {
        label,
        seconds,
        mebibytes: kibibytes / 1024.0,
    }
}

/// Prints the three measurements with the greatest `cost`, and returns the greatest cost.
fn print_worst(measurements: &mut [Measurement], cost: fn(&Measurement) -> f64) -> f64 {
    measurements.sort_by(|a, b| cost(b).total_cmp(&cost(a)));
    for run in &measurements[..3] {
        println!(
            "  {:5.2} s {:4.0} MiB  {}",
            run.seconds, run.mebibytes, run.label
        );
    }
    cost(&measurements[0])
}
