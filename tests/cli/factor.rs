//! `totient factor`: its output, its input, and what it prints when it is stopped early.
//!
//! GNU `factor` gives the expected output for ranges of numbers. The other numbers are built from
//! known primes, except for the Fermat number 2¹²⁸ + 1, whose factors are published.

use serde_json::{Value, json};

use crate::pty::{CTRL_C, Terminal};
use crate::shell::{Shell, have, saved_forms};

/// A product of two primes that are far too large to be found.
const UNFACTORABLE: &str = "nextprime(3^330)*nextprime(5^260)";

/// Returns the value of `expression` in decimal.
fn evaluate(shell: &Shell, expression: &str) -> String {
    shell.ok(&format!("totient calc '{expression}'"))
}

#[test]
fn the_output_matches_gnu_factor() {
    if !have(&["factor", "seq"]) {
        return;
    }
    let shell = Shell::new();

    let mut ranges = String::new();
    for (centre, radius) in [
        (0u128, 70_000),
        (1 << 24, 3000),
        (1 << 32, 5000),
        (1 << 40, 2000),
        (1 << 64, 1000),
        (1 << 80, 100),
    ] {
        for n in centre.saturating_sub(radius)..centre + radius {
            ranges += &format!("{n}\n");
        }
    }
    shell.write("ranges", ranges);

    // GNU splits at every blank, even where the result looks like one number in groups.
    shell.write(
        "spellings",
        "1 000 003\n\
         12 007\t+5 +6\n\
         \n 00 104 729\n\
         12345678 00000012\n\
         +18446744073709551617 0018446744073709551618",
    );
    shell.ok("seq -s ' ' 1 30000 > row");
    shell.ok("seq -s ' +' 1 30000 > signed");

    for input in [
        "< ranges",
        "< spellings",
        "< row",
        "< signed",
        "< /dev/null",
        "0 1 +12 007 ' 5' 1 000",
        "-- 6",
    ] {
        // Some versions of GNU factor print a long number ahead of the short ones before it, so
        // both outputs are sorted.
        let ours = shell.ok(&format!("totient factor {input} > out; sort -n out"));
        let theirs = shell.ok(&format!("factor {input} > out; sort -n out"));
        assert!(ours == theirs, "{input}");
    }
}

#[test]
fn results_keep_the_input_order_with_or_without_exponents() {
    let shell = Shell::new();
    let numbers = "360 '2^128+1' 0 1 '3*(2^64+13)^2' 0x10";
    let fermat_line =
        "340282366920938463463374607431768211457: 59649589127497217 5704689200685129054721";
    let p = (1u128 << 64) + 13;
    let three_p_squared = "1020847100762815391828969860044649660923";

    let expected = format!(
        "360: 2 2 2 3 3 5\n\
         {fermat_line}\n\
         0:\n\
         1:\n\
         {three_p_squared}: 3 {p} {p}\n\
         16: 2 2 2 2"
    );
    assert_eq!(shell.ok(&format!("totient factor {numbers}")), expected);

    let expected = format!(
        "360: 2^3 3^2 5\n\
         {fermat_line}\n\
         0:\n\
         1:\n\
         {three_p_squared}: 3 {p}^2\n\
         16: 2^4"
    );
    for flag in ["-h", "--exponents"] {
        let output = shell.ok(&format!("totient factor {flag} {numbers}"));
        assert_eq!(output, expected);
    }
}

#[test]
fn json_lists_each_prime_with_its_exponent() {
    let output = Shell::new().ok("totient factor --json 12");
    let expected = json!({
        "n": "12",
        "factors": [{"prime": "2", "exponent": 2}, {"prime": "3", "exponent": 1}],
        "unfactored": [],
    });
    assert_eq!(output.parse::<Value>().unwrap(), expected);
}

#[test]
fn a_list_is_read_as_for_isprime_except_that_blanks_always_separate() {
    let shell = Shell::new();
    for content in saved_forms("# a list\n6, 0x0f\n[2^3, gcd(8, 12)]\n1 001\n") {
        shell.write("list", content);
        let output = shell.ok("totient factor < list");
        assert_eq!(output, "6: 2 3\n15: 3 5\n8: 2 2 2\n4: 2 2\n1:\n1:");
    }
}

#[test]
fn a_bad_number_is_reported_and_the_rest_are_answered() {
    let shell = Shell::new();
    shell
        .run("totient factor 6 -4 1/2 10")
        .exits(2)
        .prints("6: 2 3\n10: 2 5\n")
        .says(&["-4 is negative", "argument 3"]);
    shell
        .run("echo 6 x 10 | totient factor")
        .exits(2)
        .prints("6: 2 3\n10: 2 5\n")
        .says(&["line 1"]);
}

#[test]
fn a_number_over_the_size_limit_is_refused() {
    Shell::new().fails("totient factor '2^2^21'", 2, &["2^20 bits"]);
}

#[test]
fn a_timeout_must_be_a_positive_number() {
    let shell = Shell::new();
    for seconds in ["0", "-1", "nan", "soon"] {
        let script = format!("totient factor --timeout {seconds} 6");
        shell.fails(&script, 2, &["seconds above zero"]);
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_timeout_prints_the_factors_found_and_moves_to_the_next_number() {
    let shell = Shell::new();
    let cofactor = evaluate(&shell, UNFACTORABLE);
    let n = evaluate(&shell, &format!("12*{UNFACTORABLE}"));

    shell
        .run(&format!("totient factor --timeout 0.7 {n} 15"))
        .exits(2)
        .prints(&format!("{n}: 2 2 3 ({cofactor})\n15: 3 5\n"))
        .says(&["only a small factor", "not fully factored after 0.7 s"]);

    let run = shell
        .run(&format!("totient factor --json --timeout 0.3 {n}"))
        .exits(2);
    let result: Value = run.out.parse().unwrap();
    assert_eq!(
        result["unfactored"],
        json!([{"n": cofactor, "exponent": 1}])
    );
}

#[test]
fn a_timeout_interrupts_a_long_primality_test() {
    // Testing this Mersenne prime would take hours.
    let run = Shell::new()
        .run("totient factor -h --timeout 0.5 '9*(2^216091-1)'")
        .exits(2);
    assert!(run.out.contains(": 3^2 (746093103064"));
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_terminal_shows_progress_and_ctrl_c_prints_the_factors_found() {
    let shell = Shell::new();
    for (product, progress) in [
        (UNFACTORABLE, "ECM for "),
        // This product is small enough for the quadratic sieve, which estimates the time left.
        ("nextprime(3^76)*nextprime(5^50)", " left"),
    ] {
        let script = format!("TERM=xterm exec totient factor --threads 1 '28*{product}' 6 > out");
        let mut terminal = Terminal::start(&shell, &script);
        terminal.expect(progress).expect("found 2^2 7");

        // The signal ends the process, so there is no exit code and 6 is never factored.
        terminal.send(CTRL_C);
        assert_eq!(terminal.end(), None);

        let n = evaluate(&shell, &format!("28*{product}"));
        let cofactor = evaluate(&shell, product);
        assert_eq!(shell.text("out"), format!("{n}: 2 2 7 ({cofactor})\n"));
    }
}
