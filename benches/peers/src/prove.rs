//! Compares primality proofs with PARI/GP, and the Lucas-Lehmer test with GMP.
//!
//! PARI's times are taken inside `gp`, so they leave out its start-up. It runs on one thread, and
//! with a stack of 1 GB so that it has enough room.

use std::hint::black_box;
use std::io::Write;
use std::num::NonZeroUsize;
use std::process::{Command, Stdio};
use std::time::Instant;

use rug::{Assign, Integer};
use totient::BigUint;
use totient::proof::{self, Format, Prover};

use crate::race::{Contender, compare_medians};

const ONE_THREAD: NonZeroUsize = NonZeroUsize::MIN;
const TWO_THREADS: NonZeroUsize = NonZeroUsize::new(2).unwrap();

/// 2⁴⁴⁴⁹⁷ − 1 is a Mersenne prime.
const MERSENNE_EXPONENT: u32 = 44497;

/// The seconds that one task takes on one prime.
struct Times {
    one_thread: f64,
    two_threads: f64,
    pari: f64,
}

/// The result of some work, and the mean time that it took.
struct Timed<T> {
    value: T,
    seconds: f64,
}

/// The certificates that the two programs made for the same prime, both in PARI's format.
struct Certificates {
    totient: String,
    pari: String,
}

/// Runs the group `prove`.
pub fn run() {
    for (bits, prime_count) in [(512, 16), (1024, 10), (2048, 5)] {
        compare_certificates(bits, prime_count);
    }
    compare_lucas_lehmer();
}

/// Times proving `prime_count` primes of `bits` bits, and checking their certificates.
fn compare_certificates(bits: u32, prime_count: u32) {
    // GP's clock counts whole milliseconds, so the quick checks of short primes are repeated.
    let check_repeats = (2048 / bits).pow(2);

    let mut proving = Vec::new();
    let mut checking = Vec::new();
    for seed in 1..=prime_count {
        let n = seeded_prime(bits, seed);
        let (certificates, times) = time_proving(&n);
        proving.push(times);

        // PARI must accept totient's certificate, but both programs are timed on PARI's own.
        check_in_gp(1, certificates.totient.trim_end());
        checking.push(time_checking(check_repeats, &certificates.pari));
    }
    print_row(&format!("proving, {bits}"), &proving);
    print_row(&format!("checking, {bits}"), &checking);
}

/// Returns the prime of `bits` bits that GP draws from `seed`.
fn seeded_prime(bits: u32, seed: u32) -> BigUint {
    let setup = format!("setrand({seed})");
    let expression = format!("randomprime([2^{}, 2^{bits}])", bits - 1);
    time_in_gp(1, &setup, &expression).value.parse().unwrap()
}

/// Times each program as it makes a certificate for `n`.
fn time_proving(n: &BigUint) -> (Certificates, Times) {
    let certify = |threads| {
        let prover = Prover::new().threads(threads);
        prover.certify(n, Format::Pari).unwrap()
    };
    let one_thread = time(1, || certify(ONE_THREAD));
    let no_setup = "0";
    let pari = time_in_gp(1, no_setup, &format!("primecert({n})"));
    let two_threads = time(1, || certify(TWO_THREADS));

    let times = Times {
        one_thread: one_thread.seconds,
        two_threads: two_threads.seconds,
        pari: pari.seconds,
    };
    let certificates = Certificates {
        totient: one_thread.value,
        pari: pari.value,
    };
    (certificates, times)
}

/// Times each program as it checks `certificate`, over `repeats` runs.
fn time_checking(repeats: u32, certificate: &str) -> Times {
    let check = |threads| proof::check(certificate, threads).unwrap();
    let one_thread = time(repeats, || check(ONE_THREAD)).seconds;
    let pari = check_in_gp(repeats, certificate);
    let two_threads = time(repeats, || check(TWO_THREADS)).seconds;
    Times {
        one_thread,
        two_threads,
        pari,
    }
}

/// Asserts that PARI accepts `certificate`, and returns the mean seconds of `repeats` checks.
fn check_in_gp(repeats: u32, certificate: &str) -> f64 {
    let setup = format!("c = {certificate}");
    let result = time_in_gp(repeats, &setup, "primecertisvalid(c)");
    assert_eq!(result.value, "1");
    result.seconds
}

/// Runs `work` `repeats` times, and returns its last result and its mean time.
fn time<T>(repeats: u32, work: impl Fn() -> T) -> Timed<T> {
    let start = Instant::now();
    let mut value = black_box(work());
    for _ in 1..repeats {
        value = black_box(work());
    }
    let seconds = start.elapsed().as_secs_f64() / f64::from(repeats);
    Timed { value, seconds }
}

/// Runs the GP statement `setup`, and then evaluates `expression` `repeats` times. Returns the
/// expression's last value and its mean time.
fn time_in_gp(repeats: u32, setup: &str, expression: &str) -> Timed<String> {
    let script = format!(
        "{setup}; \
         t = getwalltime(); \
         for(i = 1, {repeats}, v = {expression}); \
         print(getwalltime() - t); \
         print(v)\n"
    );
    let mut gp = Command::new("gp")
        .args(["-qf", "-s", "1G", "-D", "nbthreads=1"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = gp.stdin.take().unwrap();
    stdin.write_all(script.as_bytes()).unwrap();
    drop(stdin);

    let output = gp.wait_with_output().unwrap();
    let stdout = String::from_utf8(output.stdout).unwrap();
    let (milliseconds, value) = stdout.trim().split_once('\n').unwrap();
    let milliseconds: f64 = milliseconds.parse().unwrap();
    Timed {
        value: value.to_owned(),
        seconds: milliseconds / 1e3 / f64::from(repeats),
    }
}

/// Prints totient's mean time over the primes, its ratio to PARI, and its gain from two threads.
fn print_row(title: &str, times: &[Times]) {
    let one_thread: Vec<f64> = times.iter().map(|prime| prime.one_thread).collect();
    let two_threads: Vec<f64> = times.iter().map(|prime| prime.two_threads).collect();
    let pari: Vec<f64> = times.iter().map(|prime| prime.pari).collect();

    let mean_ms = one_thread.iter().sum::<f64>() * 1e3 / times.len() as f64;
    println!(
        "{title:30}{mean_ms:>8.2} ms  PARI/GP {}  a second thread {}",
        format_ratio(&pari, &one_thread),
        format_ratio(&one_thread, &two_threads)
    );
}

/// Formats the ratio of two total times, followed by the lowest and highest ratio for one prime.
fn format_ratio(numerators: &[f64], denominators: &[f64]) -> String {
    let overall = numerators.iter().sum::<f64>() / denominators.iter().sum::<f64>();

    let mut lowest = f64::MAX;
    let mut highest: f64 = 0.0;
    for (numerator, denominator) in numerators.iter().zip(denominators) {
        let ratio = numerator / denominator;
        lowest = lowest.min(ratio);
        highest = highest.max(ratio);
    }
    format!("{overall:.2}× ({lowest:.2}–{highest:.2})")
}

/// Times the proof that a Mersenne number is prime.
fn compare_lucas_lehmer() {
    let mersenne = (BigUint::one() << u64::from(MERSENNE_EXPONENT)) - 1;
    let totient = Contender::new("totient", || {
        assert_eq!(Prover::new().is_prime(&mersenne), Ok(true));
    });
    let gmp = Contender::new("GMP", || lucas_lehmer_on_gmp(MERSENNE_EXPONENT));

    let title = format!("proving 2^{MERSENNE_EXPONENT}-1");
    compare_medians(&title, 5, vec![totient, gmp]);
}

/// Asserts that 2ᵖ − 1 passes the Lucas-Lehmer test. To be fair to GMP, the loop neither divides
/// nor allocates.
fn lucas_lehmer_on_gmp(p: u32) {
    let modulus: Integer = (Integer::from(1) << p) - 1;
    let mut s = Integer::from(4);
    let mut square = Integer::new();
    let mut high_bits = Integer::new();

    for _ in 2..p {
        square.assign(s.square_ref());

        // Since 2ᵖ ≡ 1, adding the high bits to the low p bits reduces the square.
        high_bits.assign(&square >> p);
        square.keep_bits_mut(p);
        s.assign(&square + &high_bits);
        if s >= modulus {
            s -= &modulus;
        }

        s -= 2;
    }
    assert_eq!(s, 0);
}
