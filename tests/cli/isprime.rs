//! `totient isprime`: its verdicts, its flags, its streaming and the accuracy of each method.
//!
//! The expected primes come from a sieve, and the expected pseudoprimes from the textbook
//! definitions at the end of this file. The number of pseudoprimes is checked against the OEIS.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::shell::{Shell, have};

/// The number of primes below a million.
const PRIMES_BELOW_A_MILLION: usize = 78_498;

#[test]
fn a_prime_above_64_bits_is_only_called_probable() {
    Shell::new()
        .run("totient isprime 0x11 '2^64 - 59' 2^89-1")
        .exits(0)
        .prints("0x11: prime\n2^64 - 59: prime\n2^89-1: probable prime\n");
}

#[test]
fn any_number_that_is_not_prime_gives_exit_code_1() {
    Shell::new()
        .run("totient isprime -7 1 2007193456621 2")
        .exits(1)
        .prints("-7: not prime\n1: not prime\n2007193456621: composite\n2: prime\n");
}

#[test]
fn a_bad_argument_is_reported_and_the_rest_are_answered() {
    Shell::new()
        .run("totient isprime 4 x 5")
        .exits(2)
        .prints("4: composite\n5: prime\n")
        .says(&["argument 2"]);
}

#[test]
fn the_fermat_test_uses_the_given_bases() {
    let shell = Shell::new();

    // 341 = 11 * 31 is a pseudoprime to base 2, but not to base 3.
    shell
        .run("totient isprime --method fermat --bases 2 341")
        .exits(0)
        .prints("341: probable prime\n");
    shell
        .run("totient isprime --method fermat --bases 2,3 --reduction barrett -q 341")
        .exits(1)
        .prints("");
}

#[test]
fn only_filters_a_list_and_exits_with_1_if_nothing_matches() {
    let shell = Shell::new();
    shell
        .run("seq 0 9 | totient isprime --only composite")
        .exits(0)
        .prints("4\n6\n8\n9\n");
    shell
        .run("seq 24 28 | totient isprime --only prime")
        .exits(1)
        .prints("");
}

#[test]
fn json_gives_the_factor_or_the_witness_that_was_found() {
    let shell = Shell::new();
    let expected = concat!(
        r#"{"n":"91","verdict":"composite","method":"auto","factor":"7"}"#,
        "\n",
        r#"{"n":"147573952589676412927","verdict":"composite","method":"auto"}"#,
        "\n",
    );
    shell
        .run("echo 0x5b 2^67-1 | totient isprime --json --bases 3")
        .exits(1)
        .prints(expected);

    // 2047 is a strong pseudoprime to base 2, so the first witness is 3.
    let run = shell.run("totient isprime --json --method miller-rabin --bases 2,3,5 2047");
    assert!(run.out.contains(r#""witness":"3""#), "{}", run.out);
}

#[test]
fn a_number_that_divides_every_base_is_answered_exactly() {
    Shell::new()
        .run("totient isprime --method fermat --bases 10 10 5 9")
        .exits(1)
        .prints("10: composite\n5: prime\n9: probable prime\n");
}

#[test]
fn json_gives_the_factor_that_a_witness_shares() {
    let run = Shell::new().run("totient isprime --json --method fermat --bases 2,6 561");
    let expected =
        r#"{"n":"561","verdict":"composite","method":"fermat","witness":"6","factor":"3"}"#;
    assert_eq!(run.exits(1).out.trim(), expected);
}

#[test]
fn a_seed_gives_the_same_bases_however_the_list_is_tested() {
    let shell = Shell::new();
    // The numbers are odd, and every round finds a witness.
    shell.ok("seq 100001 2 103001 | sed 's/.*/& * (2^89 - 1)/' > list");
    let command = "totient isprime --json --method miller-rabin";
    let witnesses = |script: String| shell.run(&script).exits(1).out;

    let expected = witnesses(format!("{command} --seed 5eed < list"));
    for script in [
        format!("{command} --seed 0x5EED --threads 1 --reduction barrett < list"),
        format!("TOTIENT_KERNEL=portable {command} --seed 5eed < list"),
        format!("(head -n 7 list; sleep 0.1; tail -n +8 list) | {command} --seed 5eed"),
    ] {
        assert!(witnesses(script) == expected);
    }
    assert!(witnesses(format!("{command} --seed 5eee < list")) != expected);
    assert!(witnesses(format!("{command} < list")) != expected);

    // The working names the same witness.
    let json = shell
        .run("totient isprime --method fermat --seed 1 --json 7 561")
        .out;
    let witness = json
        .split("\"witness\":\"")
        .nth(1)
        .unwrap()
        .split('"')
        .next()
        .unwrap();
    let working = shell
        .run("totient isprime --method fermat --seed 1 --steps 7 561")
        .out;
    assert!(
        working.contains(&format!(". {witness} is a witness.")),
        "{working}"
    );
}

#[test]
fn a_seed_that_cannot_be_used_is_refused() {
    let shell = Shell::new();
    shell.fails("totient isprime --seed xyz 7", 2, &["not hex"]);
    shell.fails(
        "totient isprime --seed 1 --method bpsw 7",
        2,
        &["no random bases"],
    );
    shell.fails("totient isprime --seed 1 --bases 2 7", 2, &["--seed"]);
    shell.fails("totient isprime --seed 1 --prove 7", 2, &["--seed"]);
}

#[test]
fn a_list_of_mixed_lengths_is_answered_in_order_and_as_by_pari() {
    if !have(&["gp"]) {
        return;
    }
    let shell = Shell::new();
    shell.write(
        "script",
        r#"setrand(26);
           for(i = 1, 3000, \
               n = random(2^[8, 64, 65, 100, 128, 256, 400][random(7) + 1]); \
               if(i % 20 == 0, n = nextprime(n)); \
               verdict = if(n < 2, "not prime", !ispseudoprime(n), "composite", \
                            n < 2^64, "prime", "probable prime"); \
               print(n, ": ", verdict))
        "#,
    );
    let expected = shell.ok("gp -qf < script | tee expected");
    assert_eq!(expected.lines().count(), 3000);
    for flags in ["--threads 1", "--threads 2"] {
        let run = shell.run(&format!("cut -d: -f1 expected | totient isprime {flags}"));
        assert!(run.exits(1).out.trim_end() == expected);
    }
}

#[test]
fn input_without_a_number_is_an_error() {
    Shell::new().fails("echo '# none' | totient isprime", 2, &["no number"]);
}

#[test]
fn rounds_and_bases_that_cannot_be_used_are_refused() {
    let shell = Shell::new();
    shell.fails(
        "totient isprime --method lucas --rounds 3 7",
        2,
        &["--rounds"],
    );
    shell.fails("totient isprime --bases 1 7", 2, &["--bases"]);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_million_numbers_on_one_line_are_tested_in_64_mib() {
    let shell = Shell::new();
    for separator in [",", " ", ";"] {
        let count = shell.ok(&format!(
            "(
                 ulimit -v 65536 2> /dev/null || true
                 seq -s '{separator}' 2 1000000 | totient isprime --threads 1 --only prime
             ) | wc -l"
        ));
        assert_eq!(count.trim(), PRIMES_BELOW_A_MILLION.to_string());
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_long_list_in_brackets_streams() {
    let shell = Shell::new();
    // The columns are the start of the list, sed's replacement for each number, and the end.
    for (open, item, close) in [
        ("[", r#""&","#, "]"),
        ("{", "&, ", "}"),
        ("(", "&, ", ")"),
        ("\\033[0;35mVecsmall([", "&, ", "])"),
    ] {
        let count = shell.ok(&format!(
            r"(
                  printf '{open}'
                  seq 2 700000 | sed 's/.*/{item}/' | tr -d '\n'
                  echo '{close}'
              ) | totient isprime --only prime | wc -l"
        ));
        assert_eq!(count.trim(), "56543");
    }
}

#[test]
fn each_number_is_answered_before_the_next_arrives() {
    let shell = Shell::new();
    let mut child = shell
        .command("totient isprime 2> /dev/null")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();

    for (sent, expected) in [
        ("7\n", "7: prime"),
        ("2^89-1\r", "2^89-1: probable prime"),
        (
            "\n18446744073709551629\n",
            "18446744073709551629: probable prime",
        ),
        ("9;", "9: composite"),
    ] {
        input.write_all(sent.as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), expected);
    }

    // `#WERT!` is a spreadsheet's error cell. It must not be taken for the start of a comment,
    // even though it comes first in this write.
    input.write_all(b"#WERT!;11\n").unwrap();
    drop(input);
    assert_eq!(answers.next().unwrap().unwrap(), "11: prime");
    assert_eq!(child.wait().unwrap().code(), Some(2));
}

/// Returns whether each number below `limit` is prime, by the sieve of Eratosthenes.
fn sieve(limit: usize) -> Vec<bool> {
    let mut is_prime: Vec<bool> = (0..limit).map(|n| n >= 2).collect();
    for factor in 2..=limit.isqrt() {
        for multiple in (factor * factor..limit).step_by(factor) {
            is_prime[multiple] = false;
        }
    }
    is_prime
}

/// Returns the numbers from 0 to `last` that `totient isprime` accepts with `flags`.
fn accepted_numbers(flags: &str, last: usize) -> Vec<u64> {
    let script = format!("seq 0 {last} | totient isprime --only prime {flags}");
    let output = Shell::new().ok(&script);
    output.lines().map(|n| n.parse().unwrap()).collect()
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn the_default_method_agrees_with_a_sieve_below_ten_million() {
    let is_prime = sieve(10_000_000);
    let primes: Vec<u64> = (0..10_000_000).filter(|&n| is_prime[n as usize]).collect();

    // `assert_eq!` would print megabytes on a failure.
    assert!(accepted_numbers("", 9_999_999) == primes);
}

/// Checks that, below a million, `--method` accepts exactly the primes and the odd composites that
/// pass `definition`, and that there are `pseudoprimes` of those composites.
#[track_caller]
fn assert_matches_definition(method: &str, definition: fn(u64) -> bool, pseudoprimes: usize) {
    let is_prime = sieve(1_000_000);
    let expected: Vec<u64> = (2..1_000_000)
        .filter(|&n| is_prime[n as usize] || (n % 2 == 1 && definition(n)))
        .collect();
    assert_eq!(expected.len(), PRIMES_BELOW_A_MILLION + pseudoprimes);

    let accepted = accepted_numbers(&format!("--method {method}"), 999_999);
    assert!(accepted == expected, "{method}");
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn fermat_accepts_the_pseudoprimes_of_oeis_a001567() {
    assert_matches_definition("fermat --bases 2", definition::fermat, 245);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn solovay_strassen_accepts_the_pseudoprimes_of_oeis_a047713() {
    assert_matches_definition("solovay-strassen --bases 2", definition::euler_jacobi, 114);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn miller_rabin_accepts_the_pseudoprimes_of_oeis_a001262() {
    let method = "miller-rabin --bases 2 --reduction barrett";
    assert_matches_definition(method, definition::miller_rabin, 46);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn lucas_accepts_the_pseudoprimes_of_oeis_a217255() {
    assert_matches_definition("lucas", definition::strong_lucas, 58);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn baillie_psw_accepts_no_pseudoprime() {
    assert_matches_definition("bpsw", definition::baillie_psw, 0);
}

/// The probable-prime tests as textbooks define them, for odd numbers below 2²⁰.
mod definition {
    /// Every exponent and index fits in this many bits.
    const BITS: u32 = 21;

    /// Runs Fermat's test to base 2.
    pub fn fermat(n: u64) -> bool {
        power_of_two(n - 1, n) == 1
    }

    /// Runs the Euler-Jacobi test to base 2, which is one round of Solovay-Strassen.
    pub fn euler_jacobi(n: u64) -> bool {
        let symbol = jacobi(2, n as i64).rem_euclid(n as i64);
        power_of_two((n - 1) / 2, n) == symbol as u64
    }

    /// Runs one round of Miller-Rabin, to base 2.
    pub fn miller_rabin(n: u64) -> bool {
        let twos = (n - 1).trailing_zeros();
        if power_of_two((n - 1) >> twos, n) == 1 {
            return true;
        }
        (1..=twos).any(|shift| power_of_two((n - 1) >> shift, n) == n - 1)
    }

    /// Runs the strong Lucas test with Selfridge's parameters.
    pub fn strong_lucas(n: u64) -> bool {
        let n = n as i64;
        let Some(d) = selfridge_discriminant(n) else {
            return false;
        };

        let twos = (n + 1).trailing_zeros();
        if lucas_terms((n + 1) >> twos, d, n).u == 0 {
            return true;
        }
        (1..=twos).any(|shift| lucas_terms((n + 1) >> shift, d, n).v == 0)
    }

    /// Runs the Baillie-PSW test.
    pub fn baillie_psw(n: u64) -> bool {
        miller_rabin(n) && strong_lucas(n)
    }

    /// Returns 2 to the power `exponent`, modulo `n`.
    fn power_of_two(exponent: u64, n: u64) -> u64 {
        let mut power = 1;
        for bit in (0..BITS).rev() {
            power *= power;
            if (exponent >> bit) & 1 == 1 {
                power *= 2;
            }
            power %= n;
        }
        power
    }

    /// Returns the Jacobi symbol (`a` / `n`).
    fn jacobi(a: i64, n: i64) -> i64 {
        let a = a.rem_euclid(n);
        if a == 0 {
            return i64::from(n == 1);
        }

        if a % 2 == 0 {
            let sign = if n % 8 == 1 || n % 8 == 7 { 1 } else { -1 };
            return sign * jacobi(a / 2, n);
        }

        // This is the law of quadratic reciprocity.
        let sign = if a % 4 == 3 && n % 4 == 3 { -1 } else { 1 };
        sign * jacobi(n, a)
    }

    /// Returns the first D of 5, -7, 9, -11, … whose Jacobi symbol is -1, or `None` if the search
    /// shows that `n` is composite.
    fn selfridge_discriminant(n: i64) -> Option<i64> {
        for size in (5..1999).step_by(2) {
            let d = if size % 4 == 1 { size } else { -size };
            match jacobi(d, n) {
                -1 => return Some(d),
                // D and n share a proper factor of n.
                0 if d % n != 0 => return None,
                _ => {}
            }
        }
        None
    }

    /// The terms U(k) and V(k) of the two Lucas sequences.
    struct LucasTerms {
        u: i64,
        v: i64,
    }

    /// Returns the terms at `index` modulo `n`, for P = 1 and Q = (1 - `d`) / 4.
    fn lucas_terms(index: i64, d: i64, n: i64) -> LucasTerms {
        let q = (1 - d) / 4;
        let inverse_of_two = (n + 1) / 2;

        // These are U(k), V(k) and Qᵏ, starting at k = 0.
        let mut u = 0;
        let mut v = 2;
        let mut q_power = 1;
        for bit in (0..BITS).rev() {
            // Go from k to 2k.
            u = u * v % n;
            v = (v * v - 2 * q_power) % n;
            q_power = q_power * q_power % n;

            // Go from k to k + 1.
            if (index >> bit) & 1 == 1 {
                let next_u = (u + v) * inverse_of_two % n;
                v = (d * u + v) * inverse_of_two % n;
                u = next_u;
                q_power = q_power * q % n;
            }
        }
        LucasTerms { u, v }
    }
}
