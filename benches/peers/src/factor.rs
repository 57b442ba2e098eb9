//! Factoring beside PARI/GP, FLINT, GNU `factor` and GMP-ECM. `TOTIENT` names the release binary.
//!
//! Each contender is a whole process that reads the same numbers, and must print the same lines.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rand::TryRng;
use rand::rngs::SysRng;
use totient::BigUint;
use totient::prime::PrimeGenerator;

use crate::race::{contender, medians};

const ONE_THREAD: &str = "exec $TOTIENT factor --threads 1";
const TWO_THREADS: &str = "exec $TOTIENT factor --threads 2";
const PARI: &str = r#"sed 's/.*/f = factor(&); print(&, ": ", f[1,1], " ", f[2,1])/' | gp -qf -s 1G -D nbthreads=1"#;
const FLINT: &str = r#"python3 -c 'import flint, sys
for n in sys.stdin.read().split(): print(n + ":", *sorted(p for p, _ in flint.fmpz(n).factor()))'"#;

/// The bounds that suit factors of 25 digits, and the curves of a round.
const BOUNDS: [u32; 2] = [50_000, 5_000_000];
const CURVES: u64 = 32;

struct Semiprimes {
    input: String,
    output: String,
}

/// A number of exactly `bits` bits, after its two primes.
fn semiprime(bits: u64) -> [BigUint; 3] {
    loop {
        let mut primes = [bits / 2, bits - bits / 2]
            .map(|bits| PrimeGenerator::new(bits).generate(&mut SysRng).unwrap());
        primes.sort();
        let [p, q] = primes;
        let n = &p * &q;
        if n.bits() == bits {
            return [p, q, n];
        }
    }
}

impl Semiprimes {
    fn new(bits: u64, count: u32) -> Self {
        let numbers: Vec<_> = (0..count).map(|_| semiprime(bits)).collect();
        let input = numbers.iter().map(|[.., n]| format!("{n}\n")).collect();
        Self {
            input,
            output: numbers
                .iter()
                .map(|[p, q, n]| format!("{n}: {p} {q}\n"))
                .collect(),
        }
    }

    /// Seconds for each number, and the most MiB that the shell's own process held.
    fn measure(&self, script: &str) -> (f64, f64) {
        let start = Instant::now();
        let mut child = shell(script)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        child
            .stdin
            .take()
            .unwrap()
            .write_all(self.input.as_bytes())
            .unwrap();
        let id = child.id();
        let memory = std::thread::spawn(move || peak_memory(id));
        let output = child.wait_with_output().unwrap();
        let seconds = start.elapsed().as_secs_f64() / self.input.lines().count() as f64;
        assert_eq!(
            String::from_utf8_lossy(&output.stdout),
            self.output,
            "{script}"
        );
        (seconds, memory.join().unwrap())
    }
}

fn shell(script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-ec", script]);
    command
}

/// Follows a process to its end.
fn peak_memory(id: u32) -> f64 {
    let read = || {
        std::thread::sleep(Duration::from_millis(20));
        let status = std::fs::read_to_string(format!("/proc/{id}/status")).ok()?;
        status
            .split_once("VmHWM:")?
            .1
            .split_whitespace()
            .next()?
            .parse::<f64>()
            .ok()
    };
    std::iter::from_fn(read).last().unwrap_or(0.0) / 1024.0
}

/// Sums over the rounds, since the time varies twofold between numbers of one length.
fn race(title: &str, bits: u64, [rounds, count]: [u32; 2], contenders: &[(&str, &str)]) {
    let mut times = vec![0.0; contenders.len()];
    for round in 0..rounds as usize {
        let numbers = Semiprimes::new(bits, count);
        for i in (0..contenders.len()).map(|i| (i + round) % contenders.len()) {
            times[i] += numbers.measure(contenders[i].1).0 / f64::from(rounds);
        }
    }
    print!(
        "{:30}{:>8.2} ms",
        format!("{title}, {bits} bits"),
        times[0] * 1e3
    );
    contenders
        .iter()
        .zip(&times)
        .skip(1)
        .for_each(|((name, _), time)| print!("  {name} {:.2}×", time / times[0]));
    println!();
}

fn list(title: &str, rounds: usize, numbers: impl Iterator<Item = u64>) {
    let path = std::env::temp_dir().join(format!("peers-{}.txt", std::process::id()));
    std::fs::write(&path, numbers.map(|n| format!("{n}\n")).collect::<String>()).unwrap();
    let reading = |script: &str| {
        let mut command = shell(script);
        command.stdin(std::fs::File::open(&path).unwrap());
        command
    };
    let [ours, theirs] =
        [ONE_THREAD, "factor"].map(|script| reading(script).output().unwrap().stdout);
    assert!(ours == theirs, "{title}");
    let run = |script| {
        move || {
            assert!(
                reading(script)
                    .stdout(Stdio::null())
                    .status()
                    .unwrap()
                    .success()
            )
        }
    };
    medians(
        title,
        rounds,
        vec![
            contender("totient", run(ONE_THREAD)),
            contender("GNU factor", run("factor")),
        ],
    );
    std::fs::remove_file(path).unwrap();
}

fn curves(bits: u64) {
    let ([.., n], [first, second]) = (semiprime(bits), BOUNDS);
    let script = format!("echo {n} | ecm -q -c {CURVES} {first} {second}");
    // GMP-ECM prints the number as it is when it has found nothing.
    let theirs = || {
        assert_eq!(
            shell(&script).output().unwrap().stdout,
            format!("{n}\n").as_bytes()
        )
    };
    let ours = || assert_eq!(totient::factor::time_curves(&n, BOUNDS, CURVES), None);
    medians(
        &format!("{CURVES} curves, {bits} bits"),
        3,
        vec![contender("totient", ours), contender("GMP-ECM", theirs)],
    );
}

/// The rows of the table in docs/factoring.md.
fn table() {
    println!("| digits | one thread | memory |");
    for (digits, bits, count) in [
        (30, 99, 200),
        (40, 132, 50),
        (50, 166, 10),
        (60, 199, 5),
        (70, 232, 2),
        (80, 265, 1),
    ] {
        let (seconds, memory) = Semiprimes::new(bits, count).measure(ONE_THREAD);
        let time = if seconds < 1.0 {
            format!("{:.0} ms", seconds * 1e3)
        } else {
            format!("{seconds:.1} s")
        };
        println!("| {digits} | {time} | {memory:.0} MiB |");
    }
}

pub fn run() {
    let peers = [("totient", ONE_THREAD), ("PARI/GP", PARI), ("FLINT", FLINT)];
    for (bits, rounds) in [(160, [2, 8]), (200, [3, 1]), (230, [2, 1])] {
        race("a semiprime", bits, rounds, &peers);
    }
    race(
        "two threads",
        230,
        [3, 1],
        &[("totient", TWO_THREADS), ("one thread", ONE_THREAD)],
    );
    list(
        "20,000 random words",
        5,
        (0..20_000).map(|_| SysRng.try_next_u64().unwrap()),
    );
    list("2 to 10,000,000", 3, 2..=10_000_000);
    [256, 512].into_iter().for_each(curves);
    table();
}
