//! `totient audit` beside GMP's product and remainder trees and badkeys' checks, all on one thread.
//!
//! With `AUDIT_MILLION` set, it also audits ten times the moduli. badkeys must be on the `PATH`.

use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rug::{Complete, Integer};

const COUNT: usize = 100_000;
/// Real keys would take longer to make than to audit. Fifty primes of just under 2048/50 bits make a modulus
/// that is as much work, and passes every check.
const FACTORS: usize = 50;
const GREATEST: u64 = 2_138_000_000_000;

/// The primes below [`GREATEST`], from the top down, by a sieve.
fn primes() -> impl Iterator<Item = u64> {
    const SPAN: u64 = 1 << 22;
    let divisors: Vec<u64> = (2..=GREATEST.isqrt())
        .filter(|&n| totient::prime::is_prime_u64(n))
        .collect();
    (1..).map(|i| GREATEST - i * SPAN).flat_map(move |start| {
        let mut is_prime = vec![true; SPAN as usize];
        for &p in &divisors {
            (start.next_multiple_of(p) - start..SPAN)
                .step_by(p as usize)
                .for_each(|i| is_prime[i as usize] = false);
        }
        (0..SPAN)
            .rev()
            .filter(move |&i| is_prime[i as usize])
            .map(move |i| start + i)
    })
}

/// Writes `count` moduli to `path`. The first and the last share a prime, and no others do.
fn write_moduli(count: usize, path: &Path) -> Vec<Integer> {
    let mut primes = primes();
    let shared = primes.next().unwrap();
    let modulus = |i: usize| {
        let first = if i == 0 || i == count - 1 {
            shared
        } else {
            primes.next().unwrap()
        };
        primes
            .by_ref()
            .take(FACTORS - 1)
            .fold(Integer::from(first), |n, prime| n * prime)
    };
    let moduli: Vec<_> = (0..count).map(modulus).collect();
    assert!(moduli.iter().all(|n| n.significant_bits() == 2048));
    let mut list = String::new();
    moduli.iter().for_each(|n| writeln!(list, "{n:x}").unwrap());
    std::fs::write(path, list).unwrap();
    moduli
}

/// How many moduli share a prime, by the usual batch gcd: their product modulo the square of each.
fn gmp_trees(moduli: Vec<Integer>) -> usize {
    let mut levels = vec![moduli];
    while let Some(level) = levels.last().filter(|level| level.len() > 1) {
        let product = |pair: &[Integer]| {
            pair.get(1)
                .map_or_else(|| pair[0].clone(), |b| (b * &pair[0]).into())
        };
        levels.push(level.chunks(2).map(product).collect());
    }
    let mut remainders = levels.pop().unwrap();
    for level in levels.iter().rev() {
        let reduce =
            |(i, node): (usize, &Integer)| &remainders[i / 2] % node.square_ref().complete();
        remainders = level.iter().enumerate().map(reduce).collect();
    }
    remainders
        .into_iter()
        .zip(&levels[0])
        .map(|(r, n)| r.div_exact(n).gcd(n))
        .filter(|gcd| *gcd != 1)
        .count()
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

struct Audit {
    whole: f64,
    trees: f64,
    mebibytes: u64,
}

fn audit(folder: &Path) -> Audit {
    let start = Instant::now();
    let mut child = Command::new(std::env::var("TOTIENT").expect("TOTIENT names the binary"))
        .args("audit moduli --blocklist badkeys/blocklist.dat --threads 1 --timings".split(' '))
        .current_dir(folder)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let number_after = |text: &str, label: &str| {
        text.split_once(label)?
            .1
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    let mut peak = 0.0;
    while child.try_wait().unwrap().is_none() {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        peak = number_after(&status, "VmHWM:").unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(20));
    }
    let (whole, output) = (
        start.elapsed().as_secs_f64(),
        child.wait_with_output().unwrap(),
    );
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(
        out.lines()
            .map(|line| line.contains("shares a prime"))
            .eq([true; 2]),
        "{out}{err}"
    );
    Audit {
        whole,
        trees: number_after(&err, "comparing took").unwrap(),
        mebibytes: peak as u64 >> 10,
    }
}

/// Its default checks, which do not include a test for a prime modulus.
fn badkeys(folder: &Path) {
    let mut command = Command::new("badkeys");
    command
        .args(["--moduli", "moduli"])
        .env("XDG_CACHE_HOME", folder)
        .current_dir(folder);
    assert!(command.status().expect("badkeys is installed").success());
}

pub fn run() {
    let folder = std::env::temp_dir().join(format!("peers-audit-{}", std::process::id()));
    std::fs::create_dir_all(folder.join("badkeys")).unwrap();
    let records: Vec<u8> = (0..1u128 << 20)
        .flat_map(|i| (i << 108).to_be_bytes())
        .collect();
    std::fs::write(folder.join("badkeys/blocklist.dat"), records).unwrap();
    std::fs::write(
        folder.join("badkeys/badkeysdata.json"),
        r#"{"blocklists": [{"id": 0, "name": "made"}]}"#,
    )
    .unwrap();

    // Ours runs between the two, so that a drift in the machine's speed favours neither side.
    let moduli = write_moduli(COUNT, &folder.join("moduli"));
    let gmp = seconds(|| assert_eq!(gmp_trees(moduli), 2));
    let ours = audit(&folder);
    let checks = seconds(|| badkeys(&folder));
    println!(
        "{:30}{:>9.1} s  GMP {:.2}× ({gmp:.1} s)",
        "trees, 10^5 moduli",
        ours.trees,
        gmp / ours.trees
    );
    println!(
        "{:30}{:>9.1} s  GMP and badkeys {:.2}× ({gmp:.1} + {checks:.1} s)  {} MiB",
        "audit, 10^5 moduli",
        ours.whole,
        (gmp + checks) / ours.whole,
        ours.mebibytes
    );
    if std::env::var_os("AUDIT_MILLION").is_some() {
        write_moduli(10 * COUNT, &folder.join("moduli"));
        let Audit {
            whole,
            trees,
            mebibytes,
        } = audit(&folder);
        println!(
            "{:30}{trees:>9.1} s  {:.1} times as long",
            "trees, 10^6 moduli",
            trees / ours.trees
        );
        println!(
            "{:30}{whole:>9.1} s  {:.1} times as long  {mebibytes} MiB",
            "audit, 10^6 moduli",
            whole / ours.whole
        );
    }
    std::fs::remove_dir_all(folder).unwrap();
}
