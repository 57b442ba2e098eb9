//! The number commands, and the spellings that they all take.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::shell::{Shell, saved_forms};

#[test]
fn every_spelling_of_a_number() {
    let shell = Shell::new();
    for (value, spellings) in [
        (
            "7",
            &[
                "+7",
                " 7 ",
                "007",
                "7.0",
                "14/2",
                "\u{a0}7\t",
                "0.7e1",
                "-7",
            ][..],
        ),
        (
            "17",
            &["0x11", "0X11", "0b10001", "0o21", "16#11", "-0x11", "-(17)"],
        ),
        (
            "1000003",
            &[
                "1_000_003",
                "1,000,003",
                "1 000 003",
                "1\u{202f}000\u{202f}003",
                "1,000,000 + 3",
            ],
        ),
        ("4294967291", &["0xFFFF_FFFB", "00:ff:ff:ff:fb"]),
        ("100000000000000000000000", &["1e23", "1E+23"]),
        ("2305843009213693951", &["2^61-1", "2**61 − 1", "-2^61+1"]),
        ("3628801", &["10!+1"]),
    ] {
        for spelling in spellings {
            assert_eq!(
                shell.ok(&format!("totient gcd '{spelling}' 0")),
                value,
                "{spelling}"
            );
        }
    }
    for text in [
        "modulus:\n    00:c3:5f:\n    01\n",
        "Modulus=C35F01\n",
        "# from bc\n1280\\\n3841\n",
        "\n0xc35f01",
    ] {
        for content in saved_forms(text) {
            shell.write("n", content);
            assert_eq!(shell.ok("totient gcd @n 0 --hex"), "0xc35f01");
        }
    }
}

#[test]
fn what_is_not_a_number_is_named_with_its_place() {
    let shell = Shell::new();
    for (text, words) in [
        ("ff", &["argument 1, column 1", "0xff"][..]),
        ("12abc", &["column 3", "'a'"]),
        ("7.5", &["fraction"]),
        ("1,00", &["column 2", "three digits"]),
        ("1.000.003", &["column 6"]),
        ("0x", &["column 3"]),
        ("0b12", &["'2'", "base 2"]),
        ("7 11", &["column 3"]),
        ("gcd(1,000,000, 250)", &["column 7", "group of digits"]),
        ("", &["no number"]),
        ("sqrt(2)", &["approximate"]),
        ("@absent", &["absent"]),
    ] {
        shell.fails(&format!("totient isprime '{text}'"), 2, words);
    }
    shell.fails(
        "printf '123\\n456\\n' > n; totient isprime @n",
        2,
        &["n, line 2", "more than one"],
    );
}

#[test]
fn verdicts_and_exit_codes() {
    let shell = Shell::new();
    shell
        .run("totient isprime 0x11 '2^64 - 59' 2^89-1")
        .exits(0)
        .prints("0x11: prime\n2^64 - 59: prime\n2^89-1: probable prime\n");
    shell
        .run("totient isprime -7 1 2007193456621 2")
        .exits(1)
        .prints("-7: not prime\n1: not prime\n2007193456621: composite\n2: prime\n");
    shell
        .run("totient isprime 4 x 5")
        .exits(2)
        .prints("4: composite\n5: prime\n")
        .says(&["argument 2"]);
    shell
        .run("totient isprime --method fermat --bases 2 341")
        .exits(0)
        .prints("341: probable prime\n");
    shell
        .run("totient isprime --method fermat --bases 2,3 --reduction barrett -q 341")
        .exits(1)
        .prints("");
    shell
        .run("seq 0 9 | totient isprime --only composite")
        .exits(0)
        .prints("4\n6\n8\n9\n");
    shell
        .run("seq 24 28 | totient isprime --only prime")
        .exits(1)
        .prints("");
    shell
        .run("echo 0x5b 2^67-1 | totient isprime --json --bases 3")
        .exits(1)
        .prints(
            "{\"n\":\"91\",\"verdict\":\"composite\",\"method\":\"auto\",\"factor\":\"7\"}\n\
         {\"n\":\"147573952589676412927\",\"verdict\":\"composite\",\"method\":\"auto\"}\n",
        );
    assert!(
        shell
            .run("totient isprime --json --method miller-rabin --bases 2,3,5 2047")
            .out
            .contains(r#""witness":"3""#)
    );
    shell.fails("echo '# none' | totient isprime", 2, &["no number"]);
    shell.fails(
        "totient isprime --method lucas --rounds 3 7",
        2,
        &["--rounds"],
    );
    shell.fails("totient isprime --bases 1 7", 2, &["--bases"]);
}

#[test]
fn lists_in_every_form() {
    let shell = Shell::new();
    let text = "# primes\n2\n101 103 107\n2,3,5,7\n2;3;5 # more\n11, 13,\t17\n2^5 - 1 gcd(6, 9) 16#1d\n10\\\n09\n";
    for content in saved_forms(text) {
        shell.write("list", content);
        let expected = "2|101|103|107|2|3|5|7|2|3|5|11|13|17|2^5 - 1|gcd(6, 9)|16#1d|1009";
        assert_eq!(
            shell
                .ok("totient isprime --only prime < list")
                .replace('\n', "|"),
            expected
        );
    }
    for line in [
        "1,000,003",
        "101,103,107",
        "1 000 003",
        "5 1,000,003",
        "1,234.0",
        "2*1,234+1",
        "7,1,000,003",
    ] {
        shell.fails(
            &format!("echo '{line}' | totient isprime"),
            2,
            &["line 1", "a list", "one number"],
        );
    }
    shell
        .run(r#"echo '"2","1,000,003"' | totient isprime"#)
        .exits(0)
        .prints("2: prime\n1,000,003: prime\n");
    shell
        .run(r"printf '2\f3\v5\n' | totient isprime --only prime")
        .exits(0)
        .prints("2\n3\n5\n");
    shell
        .run("echo '#DIV/0!,3' | totient isprime")
        .exits(2)
        .prints("3: prime\n");
    shell.fails(
        "echo '2^61 -1' | totient isprime",
        2,
        &["a list", "one expression"],
    );
    shell
        .run("printf 'candidates\\n7\\n' | totient isprime")
        .exits(2)
        .prints("7: prime\n")
        .says(&["line 1", "heading"]);
}

#[test]
fn one_endless_line_streams_too() {
    let shell = Shell::new();
    for separator in [",", " ", ";"] {
        let list = format!(
            "(ulimit -v 65536 2> /dev/null || true; seq -s '{separator}' 2 1000000 | totient isprime --threads 1 --only prime)"
        );
        assert_eq!(shell.ok(&format!("{list} | wc -l")).trim(), "78498");
    }
}

#[test]
fn a_slow_producer_gets_each_answer() {
    let shell = Shell::new();
    let mut child = shell
        .command("totient isprime 2> /dev/null")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, mut lines) = (
        child.stdin.take().unwrap(),
        BufReader::new(child.stdout.take().unwrap()).lines(),
    );
    for (sent, answer) in [
        ("7\n", "7: prime"),
        ("2^89-1\r", "2^89-1: probable prime"),
        ("\n9;", "9: composite"),
    ] {
        input.write_all(sent.as_bytes()).unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), answer);
    }
    // However a row arrives, a cell with no number in it does not start a comment.
    input.write_all(b"#WERT!;11\n").unwrap();
    drop(input);
    assert_eq!(lines.next().unwrap().unwrap(), "11: prime");
    assert_eq!(child.wait().unwrap().code(), Some(2));
}

fn sieve(limit: usize) -> Vec<bool> {
    let mut prime: Vec<bool> = (0..limit).map(|n| n >= 2).collect();
    for p in 2..=limit.isqrt() {
        (p * p..limit)
            .step_by(p)
            .for_each(|multiple| prime[multiple] = false);
    }
    prime
}

/// The numbers from 0 to `last` that pass with `flags`.
fn passing(flags: &str, last: usize) -> Vec<u64> {
    Shell::new()
        .ok(&format!(
            "seq 0 {last} | totient isprime --only prime {flags}"
        ))
        .lines()
        .map(|n| n.parse().unwrap())
        .collect()
}

#[test]
fn agrees_with_a_sieve_below_ten_million() {
    let primes: Vec<u64> = sieve(10_000_000)
        .into_iter()
        .zip(0..)
        .filter(|(prime, _)| *prime)
        .map(|(_, n)| n)
        .collect();
    assert!(passing("", 9_999_999) == primes);
}

/// The tests as they are defined, on words.
mod definition {
    pub fn power(base: u64, exponent: u64, n: u64) -> u64 {
        (0..21).rev().fold(1, |x, bit| {
            x * x * if exponent >> bit & 1 == 1 { base } else { 1 } % n
        })
    }

    pub fn jacobi(a: i64, n: i64) -> i64 {
        match a.rem_euclid(n) {
            0 => (n == 1).into(),
            a if a % 2 == 0 => jacobi(a / 2, n) * if n % 8 == 1 || n % 8 == 7 { 1 } else { -1 },
            a => jacobi(n, a) * if a % 4 == 3 && n % 4 == 3 { -1 } else { 1 },
        }
    }

    pub fn strong(n: u64) -> bool {
        let twos = (n - 1).trailing_zeros();
        power(2, n >> twos, n) == 1 || (1..=twos).any(|shift| power(2, n >> shift, n) == n - 1)
    }

    pub fn lucas(n: u64) -> bool {
        let n = n as i64;
        let mut candidates = (2..999).map(|i| (2 * i + 1) * (1 - i % 2 * 2));
        let Some(d) = candidates
            .find(|&d| jacobi(d, n) < 1 && d % n != 0)
            .filter(|&d| jacobi(d, n) == -1)
        else {
            return false;
        };
        // U(k), V(k) and Qᵏ by doubling and stepping, with P = 1.
        let terms = |k: i64| {
            (0..21)
                .rev()
                .fold((0, 2, 1), |(u, v, q): (i64, i64, i64), bit| {
                    let (u, v, q, half) = (u * v % n, (v * v - 2 * q) % n, q * q % n, (n + 1) / 2);
                    if k >> bit & 1 == 1 {
                        (
                            (u + v) * half % n,
                            (d * u + v) * half % n,
                            q * (1 - d) / 4 % n,
                        )
                    } else {
                        (u, v, q)
                    }
                })
        };
        let twos = (n + 1).trailing_zeros();
        terms((n + 1) >> twos).0 == 0 || (1..=twos).any(|shift| terms((n + 1) >> shift).1 == 0)
    }
}

#[test]
fn each_method_has_its_pseudoprimes_below_a_million() {
    use definition::*;
    let prime = sieve(1_000_000);
    type Passes = fn(u64) -> bool;
    let euler = |n: u64| power(2, n / 2, n) as i64 == jacobi(2, n as i64).rem_euclid(n as i64);
    // The counts are those of OEIS A001567, A047713, A001262 and A217255.
    let methods: [(&str, Passes, usize); 5] = [
        ("fermat --bases 2", |n| power(2, n - 1, n) == 1, 245),
        ("solovay-strassen --bases 2", euler, 114),
        ("miller-rabin --bases 2 --reduction barrett", strong, 46),
        ("lucas", lucas, 58),
        ("bpsw", |n| strong(n) && lucas(n), 0),
    ];
    for (method, passes, count) in methods {
        let expected: Vec<u64> = (2..1_000_000)
            .filter(|&n| prime[n as usize] || n % 2 == 1 && passes(n))
            .collect();
        assert_eq!(expected.len(), 78498 + count, "{method}");
        assert!(
            passing(&format!("--method {method}"), 999_999) == expected,
            "{method}"
        );
    }
}

#[test]
fn number_theory() {
    let shell = Shell::new();
    for (command, result) in [
        ("modpow 2 0 1", "0"),
        ("modpow -3 3 10", "3"),
        ("modpow 3 -1 7 --reduction montgomery", "5"),
        (
            "modpow 7 2^200 10^20 --reduction barrett",
            "24797232250853785601",
        ),
        ("gcd 0 0", "0"),
        ("gcd -12 18 27", "3"),
        ("gcd 240 46 --extended", "2\n-9\n47"),
        ("gcd --extended --hex 240 -46", "0x2\n-0x9\n-0x2f"),
        ("modinv -17 3120", "367"),
        ("nextprime -5", "2"),
        ("nextprime 13", "17"),
        ("coprime 2 --count 2", "1\n1"),
        ("coprime 210 --bits 4 --count 50 | sort -u", "11\n13"),
        ("genprime --bits 4 --safe --hex", "0xb"),
        (
            "genprime --bits 200 --count 3 | totient isprime | grep -c probable",
            "3",
        ),
    ] {
        assert_eq!(shell.ok(&format!("totient {command}")), result, "{command}");
    }
    for command in ["modinv 6 9", "modpow 6 -1 9", "coprime 6 --bits 2"] {
        shell.fails(&format!("totient {command}"), 1, &[]);
    }
    for command in [
        "modinv 3 0",
        "modpow 2 3 -5",
        "modpow 2 3 4 --reduction montgomery",
        "gcd 4",
        "gcd 1 2 3 --extended",
        "coprime 0",
        "genprime --bits 1",
    ] {
        shell.fails(&format!("totient {command}"), 2, &[]);
    }
}
