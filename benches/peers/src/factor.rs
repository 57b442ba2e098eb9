//! Compares factoring with PARI/GP, FLINT, GNU `factor` and GMP-ECM.
//!
//! Except in the comparison of ECM curves, each contender is a shell script. All the scripts read
//! the same numbers, and must print the same lines of the form `n: p q`. The variable `TOTIENT`
//! names the release binary.

use std::fmt::Write as _;
use std::fs::File;
use std::io::Write as _;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use rand::TryRng;
use rand::rngs::SysRng;
use totient::BigUint;
use totient::prime::PrimeGenerator;

use crate::memory;
use crate::race::{Contender, compare_medians, running_order};

// With `exec`, totient takes over the shell's process, which is the one whose memory is measured.
const ONE_THREAD: &str = "exec $TOTIENT factor --threads 1";
const TWO_THREADS: &str = "exec $TOTIENT factor --threads 2";

const GNU_FACTOR: &str = "factor";

/// `sed` turns each number into a GP statement that factors it and prints its two primes.
const PARI: &str = r#"sed 's/.*/f = factor(&); print(&, ": ", f[1,1], " ", f[2,1])/' |
    gp -qf -s 1G -D nbthreads=1"#;

const FLINT: &str = r#"python3 -c 'import flint, sys
for n in sys.stdin.read().split():
    print(n + ":", *sorted(p for p, _ in flint.fmpz(n).factor()))'"#;

/// The bounds of the two stages of the elliptic curve method (ECM). They suit factors of 25 digits.
const ECM_BOUNDS: [u32; 2] = [50_000, 5_000_000];

/// How many curves each contender tries in a round.
const ECM_CURVES: u64 = 32;

/// Runs the group `factor`.
pub fn run() {
    let peers = [("totient", ONE_THREAD), ("PARI/GP", PARI), ("FLINT", FLINT)];
    // The columns are the size in bits, the number of rounds, and the semiprimes in each round.
    for (bits, rounds, count) in [(160, 2, 8), (200, 3, 1), (230, 2, 1)] {
        compare_on_semiprimes("a semiprime", bits, rounds, count, &peers);
    }

    let threads = [("totient", TWO_THREADS), ("one thread", ONE_THREAD)];
    compare_on_semiprimes("two threads", 230, 3, 1, &threads);

    let random_words = (0..20_000).map(|_| SysRng.try_next_u64().unwrap());
    compare_on_list("20,000 random words", 5, random_words);
    compare_on_list("2 to 10,000,000", 3, 2..=10_000_000);

    for bits in [256, 512] {
        compare_ecm_curves(bits);
    }
    print_table_for_manual();
}

/// Races `scripts`, each a name and a shell script, on `count` new semiprimes in each round.
///
/// This prints ratios of mean times rather than medians, because the time varies by a factor of two
/// between numbers of the same length.
fn compare_on_semiprimes(
    title: &str,
    bits: u64,
    rounds: usize,
    count: u32,
    scripts: &[(&str, &str)],
) {
    let mut mean_seconds = vec![0.0; scripts.len()];
    for round in 0..rounds {
        let problems = Problems::generate(bits, count);
        for i in running_order(scripts.len(), round) {
            let (_, script) = scripts[i];
            mean_seconds[i] += problems.measure(script).seconds_per_number / rounds as f64;
        }
    }

    let baseline = mean_seconds[0];
    let title = format!("{title}, {bits} bits");
    print!("{title:30}{:>8.2} ms", baseline * 1e3);
    for ((name, _), seconds) in scripts.iter().zip(&mean_seconds).skip(1) {
        print!("  {name} {:.2}×", seconds / baseline);
    }
    println!();
}

/// Races totient and GNU `factor` on a list of numbers, after checking that their outputs agree.
fn compare_on_list(title: &str, rounds: usize, numbers: impl Iterator<Item = u64>) {
    let path = std::env::temp_dir().join(format!("peers-{}.txt", std::process::id()));
    let text: String = numbers.map(|n| format!("{n}\n")).collect();
    std::fs::write(&path, text).unwrap();

    let from_totient = shell_reading(ONE_THREAD, &path).output().unwrap();
    let from_gnu = shell_reading(GNU_FACTOR, &path).output().unwrap();
    // `assert_eq!` would print millions of lines.
    assert!(from_totient.stdout == from_gnu.stdout, "{title}");

    let run_script = |script| {
        let status = shell_reading(script, &path).stdout(Stdio::null()).status();
        assert!(status.unwrap().success());
    };
    let contenders = vec![
        Contender::new("totient", || run_script(ONE_THREAD)),
        Contender::new("GNU factor", || run_script(GNU_FACTOR)),
    ];
    compare_medians(title, rounds, contenders);
    std::fs::remove_file(path).unwrap();
}

/// Races ECM on a semiprime whose primes are too large to find, so that every curve runs in full.
fn compare_ecm_curves(bits: u64) {
    let n = Semiprime::generate(bits).n;
    let totient = Contender::new("totient", || {
        let divisor = totient::factor::time_curves(&n, ECM_BOUNDS, ECM_CURVES);
        assert_eq!(divisor, None);
    });

    let [b1, b2] = ECM_BOUNDS;
    let script = format!("echo {n} | ecm -q -c {ECM_CURVES} {b1} {b2}");
    let gmp_ecm = Contender::new("GMP-ECM", || {
        // GMP-ECM prints the number unchanged when it finds no factor.
        let output = shell(&script).output().unwrap();
        assert_eq!(output.stdout, format!("{n}\n").as_bytes());
    });

    let title = format!("{ECM_CURVES} curves, {bits} bits");
    compare_medians(&title, 3, vec![totient, gmp_ecm]);
}

/// Prints the rows of the table of times in `docs/factoring.md`.
fn print_table_for_manual() {
    // The columns are the size in digits, the same size in bits, and the number of semiprimes.
    let rows = [
        (30, 99, 200),
        (40, 132, 50),
        (50, 166, 10),
        (60, 199, 5),
        (70, 232, 2),
        (80, 265, 1),
    ];

    println!("| digits | one thread | memory |");
    for (digits, bits, count) in rows {
        let cost = Problems::generate(bits, count).measure(ONE_THREAD);
        let seconds = cost.seconds_per_number;
        let time = if seconds < 1.0 {
            format!("{:.0} ms", seconds * 1e3)
        } else {
            format!("{seconds:.1} s")
        };
        println!("| {digits} | {time} | {:.0} MiB |", cost.mebibytes);
    }
}

/// A product `n` of two primes of about equal size, of which `p` is the smaller.
struct Semiprime {
    n: BigUint,
    p: BigUint,
    q: BigUint,
}

impl Semiprime {
    /// Generates a semiprime of exactly `bits` bits.
    fn generate(bits: u64) -> Self {
        let prime_sizes = [bits / 2, bits - bits / 2];
        loop {
            let mut primes =
                prime_sizes.map(|size| PrimeGenerator::new(size).generate(&mut SysRng).unwrap());
            primes.sort();

            let [p, q] = primes;
            let n = &p * &q;
            if n.bits() == bits {
                return Self { n, p, q };
            }
        }
    }
}

/// A list of semiprimes to factor, as a script's input and the output that it must give.
struct Problems {
    count: u32,
    input: String,
    expected_output: String,
}

/// What it costs a script to factor a list of semiprimes.
struct Cost {
    seconds_per_number: f64,
    /// The peak memory of the shell's own process, without that of its children.
    mebibytes: f64,
}

impl Problems {
    /// Generates `count` semiprimes of `bits` bits.
    fn generate(bits: u64, count: u32) -> Self {
        let mut input = String::new();
        let mut expected_output = String::new();
        for _ in 0..count {
            let Semiprime { n, p, q } = Semiprime::generate(bits);
            writeln!(input, "{n}").unwrap();
            writeln!(expected_output, "{n}: {p} {q}").unwrap();
        }
        Self {
            count,
            input,
            expected_output,
        }
    }

    /// Runs `script` on the semiprimes, and checks its output.
    fn measure(&self, script: &str) -> Cost {
        let start = Instant::now();
        let mut child = shell(script)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(self.input.as_bytes()).unwrap();
        drop(stdin);

        // Another thread polls the memory, so that the polling interval does not add to the time.
        let pid = child.id();
        let memory_poller = std::thread::spawn(move || poll_peak_mebibytes(pid));
        let output = child.wait_with_output().unwrap();
        let seconds = start.elapsed().as_secs_f64();

        let stdout = String::from_utf8_lossy(&output.stdout);
        assert_eq!(stdout, self.expected_output, "{script}");
        Cost {
            seconds_per_number: seconds / f64::from(self.count),
            mebibytes: memory_poller.join().unwrap(),
        }
    }
}

/// Polls a process until it exits, and returns the last value seen for its peak memory.
fn poll_peak_mebibytes(pid: u32) -> f64 {
    let mut peak_kibibytes = 0;
    loop {
        std::thread::sleep(memory::POLL_INTERVAL);
        match memory::process_peak_kibibytes(pid) {
            Some(kibibytes) => peak_kibibytes = kibibytes,
            None => return peak_kibibytes as f64 / 1024.0,
        }
    }
}

/// Returns a command that runs `script` in the shell.
fn shell(script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-ec", script]);
    command
}

/// Returns a command that runs `script` in the shell, with a file as its standard input.
fn shell_reading(script: &str, input: &Path) -> Command {
    let mut command = shell(script);
    command.stdin(File::open(input).unwrap());
    command
}
