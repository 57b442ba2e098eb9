//! The number theory commands: `modpow`, `modinv`, `gcd`, `nextprime`, `coprime` and `genprime`.
//!
//! The expected values follow from the definitions. All but one are small enough to check by hand.

use crate::shell::Shell;

/// Checks that `totient`, run with each command line, prints the output beside it.
#[track_caller]
fn assert_outputs(cases: &[(&str, &str)]) {
    let shell = Shell::new();
    for (command, expected) in cases {
        let output = shell.ok(&format!("totient {command}"));
        assert_eq!(output, *expected, "{command}");
    }
}

#[test]
fn modpow_takes_negative_operands_and_either_reduction() {
    assert_outputs(&[
        ("modpow 2 0 1", "0"),
        ("modpow -3 3 10", "3"),
        ("modpow 3 -1 7 --reduction montgomery", "5"),
        (
            "modpow 7 2^200 10^20 --reduction barrett",
            "24797232250853785601",
        ),
    ]);
}

#[test]
fn modinv_inverts_a_negative_number() {
    assert_outputs(&[("modinv -17 3120", "367")]);
}

#[test]
fn gcd_takes_zeros_and_negative_numbers() {
    assert_outputs(&[("gcd 0 0", "0"), ("gcd -12 18 27", "3")]);
}

#[test]
fn extended_gcd_also_prints_the_bezout_coefficients() {
    // 2 = -9 * 240 + 47 * 46
    assert_outputs(&[
        ("gcd 240 46 --extended", "2\n-9\n47"),
        ("gcd --extended --hex 240 -46", "0x2\n-0x9\n-0x2f"),
    ]);
}

#[test]
fn nextprime_gives_the_first_prime_above_its_argument() {
    assert_outputs(&[("nextprime -5", "2"), ("nextprime 13", "17")]);
}

#[test]
fn coprime_draws_only_numbers_that_share_no_factor() {
    assert_outputs(&[
        ("coprime 2 --count 2", "1\n1"),
        // Of the 4-bit numbers, only 11 and 13 are coprime to 2 * 3 * 5 * 7.
        ("coprime 210 --bits 4 --count 50 | sort -u", "11\n13"),
    ]);
}

#[test]
fn genprime_makes_primes_of_the_requested_kind_and_count() {
    assert_outputs(&[
        // The only safe prime of 4 bits is 11.
        ("genprime --bits 4 --safe --hex", "0xb"),
        (
            "genprime --bits 200 --count 3 | totient isprime | grep -c probable",
            "3",
        ),
    ]);
}

#[test]
fn a_problem_with_no_solution_exits_with_1() {
    let shell = Shell::new();
    for command in ["modinv 6 9", "modpow 6 -1 9", "coprime 6 --bits 2"] {
        shell.fails(&format!("totient {command}"), 1, &[]);
    }
}

#[test]
fn invalid_operands_exit_with_2() {
    let shell = Shell::new();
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
