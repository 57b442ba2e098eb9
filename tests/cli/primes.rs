//! `totient primes`: its ranges, its totals and its streaming.
//!
//! Expected values come from PARI/GP, and from published counts of primes.

use crate::operands::Operands;
use crate::shell::{Shell, have};

#[test]
fn both_ends_are_included_and_from_is_2_by_default() {
    let shell = Shell::new();
    for (range, primes) in [
        ("13", "2 3 5 7 11 13 "),
        ("11 29", "11 13 17 19 23 29 "),
        ("-10 5", "2 3 5 "),
        ("7 7", "7 "),
        ("'2^13 - 1' 0x2000", "8191 "),
    ] {
        let run = shell.run(&format!("totient primes {range}")).exits(0);
        assert_eq!(run.out.replace('\n', " "), primes);
        assert_eq!(run.err, "");
    }
}

#[test]
fn an_empty_or_reversed_range_succeeds() {
    let shell = Shell::new();
    for range in [
        "1",
        "0 0",
        "-5",
        "-9 -2",
        "24 28",
        "11 7",
        "2^200 5",
        "2^64+13 2^64",
    ] {
        shell
            .run(&format!("totient primes {range}"))
            .exits(0)
            .prints("");
        let total = shell.run(&format!("totient primes {range} --total"));
        total.exits(0).prints("0\n");
    }
    shell
        .run("totient primes 1-100")
        .says(&["TO is negative", "two arguments"]);
    shell.run("totient primes 11 7").says(&["FROM is above TO"]);
}

/// Sieving on to the limit that suits such a length would take many minutes.
#[test]
fn the_sieve_stops_once_a_far_range_is_empty() {
    let run = Shell::new().run("totient primes 2^1000001 2^1000001+2");
    run.exits(0).prints("");
}

#[test]
fn a_note_says_when_the_primes_are_only_probable() {
    let shell = Shell::new();
    assert_eq!(shell.run("totient primes 2^64-100 2^64-1").err, "");
    shell
        .run("totient primes 2^64-60 2^64+13")
        .exits(0)
        .prints("18446744073709551557\n18446744073709551629\n")
        .says(&["note:", "probable primes", "Baillie-PSW"]);
}

#[test]
fn wrong_arguments_are_refused() {
    let shell = Shell::new();
    shell.fails("totient primes", 2, &["TO"]);
    shell.fails("totient primes 2 3 5", 2, &["at most two", "isprime"]);
    shell.fails("totient primes 1..100", 2, &["two arguments"]);
    shell.fails("totient primes 10 + 5", 2, &["quote"]);
    shell.fails("totient primes 2 7.5", 2, &["TO", "integer"]);
    shell.fails("totient primes 2^2^20 2^2^21", 2, &["FROM", "2^20 bits"]);
    shell.fails("totient primes 100 --count", 2, &["--total"]);
}

/// None of these ranges could be finished, so the test ends only if the closed pipe ends the work.
#[test]
fn a_closed_pipe_ends_an_endless_range_quietly() {
    let shell = Shell::new();
    for (from, first_prime) in [
        ("2", "2"),
        ("1e18", "1000000000000000003"),
        ("1e30", "1000000000000000000000000000057"),
    ] {
        let run = shell.run(&format!(
            "(totient primes {from} 1e1000; echo \"exit $?\" >&2) | head -n 1"
        ));
        assert_eq!(run.out.trim(), first_prime);
        assert!(
            run.err.ends_with("exit 0\n") && !run.err.contains("error"),
            "{}",
            run.err
        );
    }
}

fn assert_totals(cases: &[(&str, &str)]) {
    let shell = Shell::new();
    for (range, total) in cases {
        for threads in [1, 2] {
            let found = shell.ok(&format!(
                "totient primes {range} --total --threads {threads}"
            ));
            assert_eq!(found.trim(), *total, "{range}");
        }
    }
}

/// The totals are from OEIS A006880 and A007053.
#[test]
fn totals_are_the_published_ones() {
    assert_totals(&[
        ("2", "1"),
        ("10", "4"),
        ("1e6", "78498"),
        ("2^24", "1077871"),
    ]);
}

/// The last two totals are primesieve's. Those windows are long enough to need buckets.
#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn long_totals_are_the_published_ones() {
    assert_totals(&[
        ("1e9", "50847534"),
        ("2^32", "203280221"),
        ("1e18 1e18+1e9", "24127085"),
        ("2^64-1e8 2^64-1", "2253052"),
    ]);
}

fn assert_agrees_with_pari(ranges: &[(String, String)]) {
    let shell = Shell::new();
    for (index, (from, to)) in ranges.iter().enumerate() {
        let threads = 1 + index % 2;
        shell.ok(&format!(
            "echo 'forprime(p = {from}, {to}, print(p))' | gp -qf -s 200M > expected
             totient primes '{from}' '{to}' --threads {threads} | cmp - expected
             [ $(totient primes '{from}' '{to}' --total) -eq $(wc -l < expected) ]"
        ));
    }
}

#[test]
fn ranges_around_the_boundaries_agree_with_pari() {
    if !have(&["gp"]) {
        return;
    }
    let around = |centre| (format!("{centre}-9000"), format!("{centre}+9000"));
    assert_agrees_with_pari(&["0", "2^32", "2^64", "2^128", "10^19", "10^100"].map(around));
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn seeded_ranges_agree_with_pari() {
    if !have(&["gp"]) {
        return;
    }
    let mut operands = Operands::new(26);
    let mut ranges = Vec::new();
    for bits in (2..=70).chain([100, 127, 200]) {
        let from = format!("2^{bits}*{}/2^20", (1 << 20) + operands.below(1 << 20));
        let max_len_bits = if bits < 50 { 25 } else { 20 };
        let len = operands.below(1 << max_len_bits) >> operands.below(12);
        ranges.push((format!("floor({from})"), format!("floor({from})+{len}")));
    }
    assert_agrees_with_pari(&ranges);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn the_longest_window_below_2_64_fits_in_200_mib() {
    // The limit is on the address space, which includes the program itself.
    let total = Shell::new().ok("ulimit -v 204800 2> /dev/null || true
         totient primes 2^64-4.1e9 2^64-1 --total --threads 1");
    // The total is primesieve's.
    assert_eq!(total.trim(), "92404775");
}
