//! Tests of primality proofs: making certificates, and checking them.
//!
//! Expected values come from lists of primes in the OEIS, and from the files in
//! `tests/fixtures/certificates`. There, `make.py` writes `sound/` and `refused/` without this
//! library, and `stored/` holds certificates that PARI/GP and this library wrote.

use std::fs;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{Path, PathBuf};

use totient::prime::{Method, PrimeGenerator, Test};
use totient::proof::{self, Error, Format, Prover};
use totient::{BigInt, BigUint};

use crate::operands::rng;
use crate::pairs::power_of_two;

const ONE_THREAD: NonZeroUsize = NonZeroUsize::MIN;

/// Generates a prime of `bits` bits. The result is the same on every run.
fn prime(bits: u64) -> BigUint {
    PrimeGenerator::new(bits).generate(&mut rng(bits)).unwrap()
}

/// Checks a certificate, and returns either `N: prime` or the text of the error.
fn verdict(certificate: &str) -> String {
    match proof::check(certificate, ONE_THREAD) {
        Ok(n) => format!("{n}: prime"),
        Err(error) => error.to_string(),
    }
}

/// Returns the verdict that `make.py` wrote in a comment on the first line of a certificate.
fn expected_verdict(certificate: &str) -> &str {
    let first_line = certificate.lines().next().unwrap();
    first_line.strip_prefix(r"\\ ").unwrap()
}

/// Returns the path of a file or folder among the certificate fixtures.
fn fixture_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures/certificates")
        .join(name)
}

/// Returns the text of each certificate in `folder`.
fn certificates_in(folder: &str) -> Vec<String> {
    let entries = fixture_path(folder).read_dir().unwrap();
    entries
        .map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap())
        .collect()
}

#[test]
fn independent_certificates_get_the_expected_verdicts() {
    let certificates = [certificates_in("sound"), certificates_in("refused")].concat();
    assert_eq!(certificates.len(), 27);

    for certificate in &certificates {
        assert_eq!(verdict(certificate), expected_verdict(certificate));
    }
}

#[test]
fn stored_certificates_are_accepted() {
    let certificates = certificates_in("stored");
    assert_eq!(certificates.len(), 4);

    for certificate in &certificates {
        assert_eq!(
            proof::check(certificate, ONE_THREAD),
            Ok(power_of_two(255) - 19)
        );
    }
}

/// The checker puts several steps in the lanes of a vector register. A wrong step must be reported
/// under its own number, whichever lane it is in.
#[test]
fn a_wrong_point_is_found_in_any_step() {
    let text = Prover::new().certify(&prime(448), Format::Pari).unwrap();

    // Each step ends with the y coordinate of its point, and two brackets.
    let step_ends: Vec<usize> = text.match_indices("]]").map(|(at, _)| at).collect();
    assert!(step_ends.len() > 8);

    for (end, damaged_step) in step_ends.into_iter().zip(1..) {
        let mut damaged = text.clone();
        damaged.insert(end, '1');

        let threads = NonZeroUsize::new(1 + damaged_step % 2).unwrap();
        match proof::check(&damaged, threads) {
            Err(Error::Refused { step, .. }) => assert_eq!(step, damaged_step),
            other => panic!("step {damaged_step} was not refused: {other:?}"),
        }
    }
}

/// Appends a second step to a certificate of one step in PARI's format. The new step continues the
/// chain and is invalid, but the checker must report the first step that fails.
fn with_second_step(certificate: &str) -> String {
    // A step is `[N, W, S, A, [X, Y]]`, and the next step is about R = (N + 1 − W) / S.
    let first_step = certificate.lines().nth(1).unwrap();
    let fields: Vec<&str> = first_step.trim_start_matches('[').split(", ").collect();
    let n: BigInt = fields[0].parse().unwrap();
    let w: BigInt = fields[1].parse().unwrap();
    let s: BigInt = fields[2].parse().unwrap();
    let r = (n + 1 - w) / s;

    let unclosed = certificate.trim_end().strip_suffix(']').unwrap();
    format!("{unclosed}, [{r}, 1, 1, 1, [1, 1]]]")
}

#[test]
fn a_forged_step_is_also_refused_in_vector_lanes() {
    for name in ["composite-infinite", "composite-late"] {
        let forgery = fs::read_to_string(fixture_path(&format!("refused/{name}.cert"))).unwrap();

        // The checker uses vector lanes only if there is more than one step.
        let longer = with_second_step(&forgery);
        assert_eq!(verdict(&longer), expected_verdict(&forgery));
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn new_certificates_are_accepted_in_both_formats() {
    let lengths = (65..130).chain([200, 252, 253, 260, 320]);
    let mut primes: Vec<BigUint> = lengths.map(prime).collect();
    primes.extend([
        2u8.into(),
        // These are the primes on each side of the limit of one word.
        power_of_two(64) - 59,
        power_of_two(64) + 13,
        // For these, N − 1 is divisible by a high power of two.
        power_of_two(224) - power_of_two(96) + 1,
        power_of_two(189) * 3 + 1,
    ]);

    for n in &primes {
        for format in [Format::Primo, Format::Pari] {
            let certificate = Prover::new().certify(n, format).unwrap();
            assert_eq!(proof::check(&certificate, ONE_THREAD).as_ref(), Ok(n));
        }
    }
}

#[test]
fn the_number_of_threads_does_not_change_a_certificate() {
    let n = prime(600);
    let serial = Prover::new().threads(ONE_THREAD);
    let parallel = Prover::new().threads(NonZeroUsize::new(3).unwrap());
    assert_eq!(
        serial.certify(&n, Format::Primo).unwrap(),
        parallel.certify(&n, Format::Primo).unwrap()
    );
}

#[test]
fn a_number_that_is_not_prime_gets_no_certificate() {
    for n in [
        BigUint::ZERO,
        BigUint::one(),
        power_of_two(70),
        prime(80).pow(2),
        power_of_two(128) + 1,
        // These are strong pseudoprimes to the first twelve and the first thirteen prime bases.
        "318665857834031151167461".parse().unwrap(),
        "3317044064679887385961981".parse().unwrap(),
    ] {
        let prover = Prover::new();
        assert_eq!(prover.certify(&n, Format::Primo), Err(Error::NotPrime));
        assert_eq!(prover.is_prime(&n), Ok(false));
    }
}

/// Returns each `k` in `range` for which the prover finds `form(k)` to be prime.
fn prime_indices(range: Range<u32>, form: impl Fn(u32) -> BigUint) -> Vec<u32> {
    range
        .filter(|&k| Prover::new().is_prime(&form(k)).unwrap())
        .collect()
}

#[test]
fn primes_of_special_forms_match_the_lists_in_the_oeis() {
    let found = prime_indices(60..1300, |k| power_of_two(k.into()) - 1);
    assert_eq!(found, [61, 89, 107, 127, 521, 607, 1279], "A000043");

    let found = prime_indices(60..600, |k| power_of_two(k.into()) * 3 + 1);
    assert_eq!(
        found,
        [66, 189, 201, 209, 276, 353, 408, 438, 534],
        "A002253"
    );

    let found = prime_indices(60..400, |k| power_of_two(k.into()) * 3 - 1);
    assert_eq!(
        found,
        [64, 76, 94, 103, 143, 206, 216, 306, 324, 391],
        "A002235"
    );

    let found = prime_indices(20..160, |k| BigUint::factorial(k) + 1);
    assert_eq!(found, [27, 37, 41, 73, 77, 116, 154], "A002981");

    let found = prime_indices(20..170, |k| BigUint::factorial(k) - 1);
    assert_eq!(found, [30, 32, 33, 38, 94, 166], "A002982");
}

#[test]
fn proofs_for_special_forms_agree_with_the_bpsw_test() {
    let bpsw = Test::new(Method::Bpsw);

    // A number has a special form if enough of N − 1 or N + 1 is a product of small primes.
    for smooth_part in [
        power_of_two(70),
        power_of_two(150),
        BigUint::from(3u8).pow(60) * 2,
        BigUint::from(10u8).pow(30),
    ] {
        for k in 1..300 {
            let short = &smooth_part * k;
            let long = &smooth_part * (power_of_two(66) + k);
            for n in [&short - 1, &short + 1, &long - 1, &long + 1] {
                let expected = bpsw.run(&n, &mut rng(0)).unwrap().passed();
                assert_eq!(Prover::new().is_prime(&n), Ok(expected), "{n}");
            }
        }
    }
}

#[test]
fn a_square_of_a_special_form_is_found_composite() {
    // No number has the Jacobi symbol −1 modulo a square, so a search for one would never end.
    let square = (power_of_two(127) - 1).pow(2);
    assert_eq!(Prover::new().is_prime(&square), Ok(false));
}

#[test]
fn a_long_mersenne_prime_is_proved_but_is_too_long_for_a_certificate() {
    let mersenne = power_of_two(9689) - 1;
    let prover = Prover::new();
    assert_eq!(prover.is_prime(&mersenne), Ok(true));
    assert_eq!(
        prover.certify(&mersenne, Format::Primo),
        Err(Error::TooLong)
    );
}

/// A step in PARI's format that can be parsed.
const PARI_STEP: &str = "[7,1,1,1,[1,1]]";

/// Returns a certificate in Primo's format in which `rest` starts on line 4.
fn primo(rest: &str) -> String {
    format!("[PRIMO - Primality Certificate]\nFormat=4\n[Candidate]\n{rest}")
}

/// Asserts that checking `text` gives an error whose message starts with `start`.
#[track_caller]
fn assert_error(text: &str, start: &str) {
    let message = verdict(text);
    assert!(message.starts_with(start), "{start}: {message}");
}

#[test]
fn text_that_is_no_certificate_is_an_error() {
    assert_error("", "line 1: there is no certificate");
    assert_error("hello", "line 1: this is neither");
}

#[test]
fn a_syntax_error_in_paris_format_is_reported_with_its_line() {
    assert_error("[]", "line 1: expected a row");
    assert_error("[101, [2, 5]]", "line 1: expected a row");
    assert_error("[[7,1,1,1,1,1]]", "line 1: expected '['");
    assert_error("[[-7,1,1,1,[1,1]]]", "line 1: N is negative");

    let unclosed = format!("[{PARI_STEP},\n{PARI_STEP}\n");
    assert_error(&unclosed, "line 2: the text ends");

    let two_certificates = format!("[{PARI_STEP}]\n[{PARI_STEP}]");
    assert_error(&two_certificates, "line 2: there is more");
}

#[test]
fn a_syntax_error_in_primos_format_is_reported_with_its_line() {
    let old_format = primo("N=7").replace("Format=4", "Format=3");
    assert_error(&old_format, "line 2: only Primo's format 4");

    let wrong_count = primo("N=7\n[1]\nS=2\nB=3").replace("Format=4", "Format=4\nTestCount=0");
    assert_error(&wrong_count, "line 3: TestCount is less");

    for (rest, start) in [
        ("", "line 3: this section has no N"),
        ("N=$", "line 4: expected an integer"),
        ("N=1F", "line 4: expected an integer"),
        ("N=7\nN=9", "line 5: N is given twice"),
        (
            "N=9\n[Candidate]\nN=7",
            "line 5: this section has come before",
        ),
        ("N=7\n[1]\nS=2\nB=3\nQ=3", "line 5: a step has the keys"),
        ("N=7\n[1]\nS", "line 6: expected KEY=VALUE"),
        ("N=7\n[0]", "line 5: steps are counted from 1"),
    ] {
        assert_error(&primo(rest), start);
    }
}

#[test]
fn a_certificate_over_a_size_limit_is_an_error() {
    let many_steps = format!("[{}]", vec![PARI_STEP; 8193].join(","));
    assert_error(
        &many_steps,
        "line 1: the certificate is over the limit of 8192 steps",
    );

    let high_step_number = primo("N=7\n[8193]");
    assert_error(
        &high_step_number,
        "line 5: the certificate is over the limit",
    );

    let long_number = power_of_two(32768).to_string();
    assert_error(
        &long_number,
        "line 1: a number is over the limit of 32768 bits",
    );

    let long_text = " ".repeat((32 << 20) + 1);
    assert_error(&long_text, "line 1: the text is over the limit of 32 MiB");
}
