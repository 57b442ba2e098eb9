//! Proofs beside PARI/GP and GMP. PARI's times are taken inside `gp`, on one thread, with room on its stack.

use std::hint::black_box;
use std::io::Write;
use std::num::NonZeroUsize;
use std::process::{Command, Stdio};
use std::time::Instant;

use rug::{Assign, Integer};
use totient::BigUint;
use totient::proof::{self, Format, Prover};

use crate::race::{contender, medians};

/// What `work` returns, and the mean seconds of `repeats` runs.
fn timed<T>(repeats: u32, work: impl Fn() -> T) -> (T, f64) {
    let start = Instant::now();
    let result = (0..repeats)
        .map(|_| black_box(work()))
        .reduce(|_, last| last)
        .unwrap();
    (result, start.elapsed().as_secs_f64() / f64::from(repeats))
}

/// The same for a GP expression, once `setup` is done.
fn pari(repeats: u32, setup: &str, expression: &str) -> (String, f64) {
    let script = format!(
        "{setup}; t = getwalltime(); for(i = 1, {repeats}, v = {expression}); print(getwalltime() - t); print(v)\n"
    );
    let mut gp = Command::new("gp");
    gp.args(["-qf", "-s", "1G", "-D", "nbthreads=1"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = gp.spawn().unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(script.as_bytes())
        .unwrap();
    let output = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    let (milliseconds, value) = output.trim().split_once('\n').unwrap();
    (
        value.to_owned(),
        milliseconds.parse::<f64>().unwrap() / 1e3 / f64::from(repeats),
    )
}

/// Seconds for us, for PARI, and for us on two threads: to prove one prime, and to check PARI's certificate.
fn one_prime(bits: u32, seed: u32) -> [[f64; 3]; 2] {
    let [one, two] = [1, 2].map(|threads| NonZeroUsize::new(threads).unwrap());
    let (decimal, _) = pari(
        1,
        &format!("setrand({seed})"),
        &format!("randomprime([2^{}, 2^{bits}])", bits - 1),
    );
    let n: BigUint = decimal.parse().unwrap();
    let prove = |threads| {
        timed(1, || {
            Prover::new()
                .threads(threads)
                .certify(&n, Format::Pari)
                .unwrap()
        })
    };
    let (ours, alone) = prove(one);
    let (theirs, peer) = pari(1, "0", &format!("primecert({n})"));
    let (_, shared) = prove(two);

    // GP's clock counts milliseconds.
    let repeats = (2048 / bits).pow(2);
    let validate = |repeats, certificate: &str| {
        let (valid, seconds) = pari(
            repeats,
            &format!("c = {certificate}"),
            "primecertisvalid(c)",
        );
        assert_eq!(valid, "1");
        seconds
    };
    validate(1, ours.trim_end());
    let check = |threads| timed(repeats, || proof::check(&theirs, threads).unwrap()).1;
    [
        [alone, peer, shared],
        [check(one), validate(repeats, &theirs), check(two)],
    ]
}

/// The mean time, and ratios of the sums with the range over the primes.
fn report(title: &str, times: &[[f64; 3]]) {
    let sum = |column: usize| times.iter().map(|row| row[column]).sum::<f64>();
    let ratio = |over: usize, under: usize| {
        let each = || times.iter().map(|row| row[over] / row[under]);
        let (low, high) = (each().fold(f64::MAX, f64::min), each().fold(0.0, f64::max));
        format!("{:.2}× ({low:.2}–{high:.2})", sum(over) / sum(under))
    };
    let mean = sum(0) * 1e3 / times.len() as f64;
    println!(
        "{title:30}{mean:>8.2} ms  PARI/GP {}  a second thread {}",
        ratio(1, 0),
        ratio(0, 2)
    );
}

/// With the reduction by shifts, and no allocation in the loop.
fn lucas_lehmer_on_gmp(p: u32) {
    let modulus: Integer = (Integer::from(1) << p) - 1;
    let (mut s, mut square, mut high) = (Integer::from(4), Integer::new(), Integer::new());
    for _ in 2..p {
        square.assign(s.square_ref());
        high.assign(&square >> p);
        square.keep_bits_mut(p);
        s.assign(&square + &high);
        if s >= modulus {
            s -= &modulus;
        }
        s -= 2;
    }
    assert_eq!(s, 0);
}

pub fn run() {
    for (bits, primes) in [(512, 16), (1024, 10), (2048, 5)] {
        let times: Vec<_> = (1..=primes).map(|seed| one_prime(bits, seed)).collect();
        for (task, name) in ["proving", "checking"].into_iter().enumerate() {
            report(
                &format!("{name}, {bits}"),
                &times.iter().map(|both| both[task]).collect::<Vec<_>>(),
            );
        }
    }
    let mersenne = (BigUint::one() << 44497) - 1;
    let ours = contender("totient", || {
        assert_eq!(Prover::new().is_prime(&mersenne), Ok(true))
    });
    medians(
        "proving 2^44497-1",
        5,
        vec![ours, contender("GMP", || lucas_lehmer_on_gmp(44497))],
    );
}
