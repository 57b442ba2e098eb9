//! Compares `totient audit` with a batch GCD on GMP and with badkeys' checks, all on one thread.
//!
//! badkeys must be on the `PATH`. If the variable `AUDIT_MILLION` is set, totient also audits a
//! million moduli.

use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use rug::{Complete, Integer};

use crate::{memory, totient_binary};

/// The peers are compared on 10 to each of these powers of moduli.
const COUNT_EXPONENTS: [u32; 2] = [4, 5];

/// Real keys would take longer to generate than to audit. So each modulus is a product of fifty
/// small primes, which is as much work to audit as a real modulus and passes every check.
const PRIMES_PER_MODULUS: usize = 50;

/// The primes lie just below this limit. They have nearly 2048/50 bits each, so that a modulus has
/// exactly 2048 bits.
const PRIME_LIMIT: u64 = 2_138_000_000_000;

/// How many numbers are sieved at once.
const SEGMENT_LEN: u64 = 1 << 22;

/// The cost of one run of `totient audit`.
struct AuditCost {
    total_seconds: f64,
    batch_gcd_seconds: f64,
    mebibytes: u64,
}

/// Runs the group `audit`.
pub fn run() {
    let folder = std::env::temp_dir().join(format!("peers-audit-{}", std::process::id()));
    write_blocklist(&folder);

    let [_, cost] = COUNT_EXPONENTS.map(|exponent| compare_with_peers(&folder, exponent));
    if std::env::var_os("AUDIT_MILLION").is_some() {
        audit_ten_times_as_many(&folder, &cost);
    }
    std::fs::remove_dir_all(folder).unwrap();
}

/// Times totient and its peers on the same 10^`exponent` moduli, and returns totient's cost.
fn compare_with_peers(folder: &Path, exponent: u32) -> AuditCost {
    let moduli = write_moduli(10usize.pow(exponent), folder);

    // totient runs between its peers, so that drift in the machine's speed favours neither side.
    let gmp = seconds_for(|| assert_eq!(batch_gcd_on_gmp(moduli), 2));
    let cost = run_totient(folder);
    let badkeys = seconds_for(|| run_badkeys(folder));

    println!(
        "{:30}{:>9.1} s  GMP {:.2}× ({gmp:.1} s)",
        format!("trees, 10^{exponent} moduli"),
        cost.batch_gcd_seconds,
        gmp / cost.batch_gcd_seconds
    );
    println!(
        "{:30}{:>9.1} s  GMP and badkeys {:.2}× ({gmp:.1} + {badkeys:.1} s)  {} MiB",
        format!("audit, 10^{exponent} moduli"),
        cost.total_seconds,
        (gmp + badkeys) / cost.total_seconds,
        cost.mebibytes
    );
    cost
}

/// Times totient on a million moduli, and prints how its cost has grown from `smaller`.
fn audit_ten_times_as_many(folder: &Path, smaller: &AuditCost) {
    write_moduli(1_000_000, folder);
    let cost = run_totient(folder);

    println!(
        "{:30}{:>9.1} s  {:.1} times as long",
        "trees, 10^6 moduli",
        cost.batch_gcd_seconds,
        cost.batch_gcd_seconds / smaller.batch_gcd_seconds
    );
    println!(
        "{:30}{:>9.1} s  {:.1} times as long  {} MiB",
        "audit, 10^6 moduli",
        cost.total_seconds,
        cost.total_seconds / smaller.total_seconds,
        cost.mebibytes
    );
}

/// Writes a made-up blocklist into `folder`, laid out as badkeys' cache. Both programs read it.
fn write_blocklist(folder: &Path) {
    let cache = folder.join("badkeys");
    std::fs::create_dir_all(&cache).unwrap();

    // The 2²⁰ records have 16 bytes each, and are sorted and evenly spaced.
    let mut records = Vec::new();
    for index in 0..1u128 << 20 {
        records.extend((index << 108).to_be_bytes());
    }
    std::fs::write(cache.join("blocklist.dat"), records).unwrap();

    let metadata = r#"{"blocklists": [{"id": 0, "name": "made"}]}"#;
    std::fs::write(cache.join("badkeysdata.json"), metadata).unwrap();
}

/// Writes `count` moduli to the file `moduli` in `folder`, and returns them. The first and the last
/// share a prime, and no others do.
fn write_moduli(count: usize, folder: &Path) -> Vec<Integer> {
    let mut primes = descending_primes();
    let shared_prime = primes.next().unwrap();

    let mut moduli = Vec::with_capacity(count);
    for index in 0..count {
        let first_prime = if index == 0 || index == count - 1 {
            shared_prime
        } else {
            primes.next().unwrap()
        };
        let mut modulus = Integer::from(first_prime);
        for _ in 1..PRIMES_PER_MODULUS {
            modulus *= primes.next().unwrap();
        }
        assert_eq!(modulus.significant_bits(), 2048);
        moduli.push(modulus);
    }

    let mut text = String::new();
    for modulus in &moduli {
        writeln!(text, "{modulus:x}").unwrap();
    }
    std::fs::write(folder.join("moduli"), text).unwrap();
    moduli
}

/// Returns the primes below [`PRIME_LIMIT`] in descending order, from a segmented sieve.
fn descending_primes() -> impl Iterator<Item = u64> {
    let sieving_primes: Vec<u64> = (2..=PRIME_LIMIT.isqrt())
        .filter(|&n| totient::prime::is_prime_u64(n))
        .collect();
    (1..).flat_map(move |segment| {
        let start = PRIME_LIMIT - segment * SEGMENT_LEN;
        primes_in_segment(start, &sieving_primes).into_iter().rev()
    })
}

/// Returns the primes among the [`SEGMENT_LEN`] numbers from `start`, in ascending order.
fn primes_in_segment(start: u64, sieving_primes: &[u64]) -> Vec<u64> {
    let end = start + SEGMENT_LEN;
    let mut is_prime = vec![true; SEGMENT_LEN as usize];
    for &prime in sieving_primes {
        let first_multiple = start.next_multiple_of(prime);
        for multiple in (first_multiple..end).step_by(prime as usize) {
            is_prime[(multiple - start) as usize] = false;
        }
    }
    (start..end)
        .filter(|n| is_prime[(n - start) as usize])
        .collect()
}

/// Returns how many of the moduli share a prime with another, by the usual batch GCD algorithm.
fn batch_gcd_on_gmp(moduli: Vec<Integer>) -> usize {
    // The product tree has the moduli as its leaves, and the product P of them all at its root.
    let mut levels = vec![moduli];
    while let Some(level) = levels.last()
        && level.len() > 1
    {
        levels.push(level.chunks(2).map(product_of_pair).collect());
    }

    // The remainder tree goes back down, and reduces P modulo the square of each node.
    let mut remainders = levels.pop().unwrap();
    for level in levels.iter().rev() {
        let mut next_remainders = Vec::with_capacity(level.len());
        for (index, node) in level.iter().enumerate() {
            let parent_remainder = &remainders[index / 2];
            next_remainders.push(parent_remainder % node.square_ref().complete());
        }
        remainders = next_remainders;
    }

    // For a modulus n, (P mod n²) / n is the product of all the other moduli, modulo n.
    let mut count = 0;
    for (remainder, n) in remainders.into_iter().zip(&levels[0]) {
        let common_factor = remainder.div_exact(n).gcd(n);
        if common_factor != 1 {
            count += 1;
        }
    }
    count
}

/// Multiplies two neighbouring nodes. The last node of a level may have no partner.
fn product_of_pair(pair: &[Integer]) -> Integer {
    match pair {
        [a, b] => Integer::from(b * a),
        _ => pair[0].clone(),
    }
}

/// Runs `totient audit` on the files in `folder`, and checks that it finds just the shared prime.
fn run_totient(folder: &Path) -> AuditCost {
    let start = Instant::now();
    let mut child = Command::new(totient_binary())
        .args(["audit", "moduli"])
        .args(["--blocklist", "badkeys/blocklist.dat"])
        .args(["--threads", "1", "--timings"])
        .current_dir(folder)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();

    let mut peak_kibibytes = 0;
    while child.try_wait().unwrap().is_none() {
        if let Some(kibibytes) = memory::process_peak_kibibytes(child.id()) {
            peak_kibibytes = kibibytes;
        }
        std::thread::sleep(memory::POLL_INTERVAL);
    }
    let total_seconds = start.elapsed().as_secs_f64();

    let output = child.wait_with_output().unwrap();
    let stdout = String::from_utf8(output.stdout).unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(stdout.lines().count(), 2, "{stdout}{stderr}");
    for finding in stdout.lines() {
        assert!(finding.contains("shares a prime"), "{stdout}{stderr}");
    }

    AuditCost {
        total_seconds,
        batch_gcd_seconds: number_after("comparing took", &stderr).unwrap(),
        mebibytes: peak_kibibytes / 1024,
    }
}

/// Returns the number that follows `label` in `text`.
fn number_after(label: &str, text: &str) -> Option<f64> {
    let (_, after_label) = text.split_once(label)?;
    let number = after_label.split_whitespace().next()?;
    number.parse().ok()
}

/// Runs badkeys' default checks on the files in `folder`. They do not test for a prime modulus.
fn run_badkeys(folder: &Path) {
    let status = Command::new("badkeys")
        .args(["--moduli", "moduli"])
        .env("XDG_CACHE_HOME", folder)
        .current_dir(folder)
        .status()
        .expect("badkeys is installed");
    assert!(status.success());
}

/// Returns how many seconds `work` takes.
fn seconds_for(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}
