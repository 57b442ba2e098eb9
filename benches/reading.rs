//! The time and memory that reading takes on hostile input: `cargo bench --bench reading`.
//!
//! Each fragment of a format is repeated to 4 MiB, the longest key file, and given to `inspect` and to `audit`.
//! The fragments are a list of known hard cases, each fixture whole, and seeded slices of the fixtures. It prints
//! the worst cases, and fails if one is over two seconds or 200 MiB. GNU time measures the memory.

#[path = "../tests/common/fragments.rs"]
mod fragments;

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use chacha20::ChaCha20Rng;
use rand_core::{Rng, SeedableRng};

const FILE_LEN: usize = 4 << 20;
const MOST_SECONDS: f64 = 2.0;
const MOST_MEBIBYTES: f64 = 200.0;
const SLICES: usize = 150;

struct Measurement {
    fragment: String,
    seconds: f64,
    mebibytes: f64,
}

fn fixtures() -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/containers");
    let mut paths: Vec<_> = folder
        .read_dir()
        .unwrap()
        .map(|item| item.unwrap().path())
        .collect();
    paths.sort();
    paths
        .iter()
        .map(|path| std::fs::read(path).unwrap())
        .collect()
}

fn all_fragments() -> Vec<Vec<u8>> {
    let mut all: Vec<Vec<u8>> = fragments::FRAGMENTS
        .iter()
        .map(|&text| text.into())
        .collect();
    let fixtures = fixtures();

    let mut rng = ChaCha20Rng::seed_from_u64(1);
    let mut below = |bound: usize| rng.next_u32() as usize % bound;
    for _ in 0..SLICES {
        let fixture = &fixtures[below(fixtures.len())];
        // Half of the slices start where a format does.
        let start = below(2) * below(fixture.len());
        let longest = 4 << below(9);
        let len = 1 + below(longest);
        all.push(fixture[start..fixture.len().min(start + len)].to_vec());
    }
    all.extend(fixtures);
    all
}

fn measure(command: &str, fragment: &[u8], folder: &Path) -> Measurement {
    let [file, memory] = ["file", "memory"].map(|name| folder.join(name));
    std::fs::write(&file, fragments::repeated(fragment, FILE_LEN)).unwrap();

    let start = Instant::now();
    let status = Command::new("time")
        .args(["--quiet", "--format=%M", "--output"])
        .args([
            &memory,
            Path::new(env!("CARGO_BIN_EXE_totient")),
            Path::new(command),
            &file,
        ])
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .expect("GNU time is installed");
    let seconds = start.elapsed().as_secs_f64();

    let fragment = format!("{:.60}", fragment.escape_ascii().to_string());
    assert!(
        matches!(status.code(), Some(0..=2)),
        "{command} crashed on {fragment}"
    );
    let kibibytes: f64 = std::fs::read_to_string(memory)
        .unwrap()
        .trim()
        .parse()
        .unwrap();
    Measurement {
        fragment,
        seconds,
        mebibytes: kibibytes / 1024.0,
    }
}

/// Prints the three measurements with the greatest `cost`, and returns the greatest.
fn print_worst(measurements: &mut [Measurement], cost: fn(&Measurement) -> f64) -> f64 {
    measurements.sort_by(|a, b| cost(b).total_cmp(&cost(a)));
    for Measurement {
        fragment,
        seconds,
        mebibytes,
    } in &measurements[..3]
    {
        println!("  {seconds:5.2} s {mebibytes:4.0} MiB  {fragment}");
    }
    cost(&measurements[0])
}

fn main() -> ExitCode {
    let folder = tempfile::tempdir().unwrap();
    let fragments = all_fragments();
    let mut is_within_limits = true;
    for command in ["inspect", "audit"] {
        let measure = |fragment: &Vec<u8>| measure(command, fragment, folder.path());
        let mut measurements: Vec<_> = fragments.iter().map(measure).collect();

        println!("{command}, the slowest of {} files:", measurements.len());
        is_within_limits &= print_worst(&mut measurements, |run| run.seconds) <= MOST_SECONDS;
        println!("{command}, the largest:");
        is_within_limits &= print_worst(&mut measurements, |run| run.mebibytes) <= MOST_MEBIBYTES;
    }
    if is_within_limits {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
