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

#[test]
fn digits_between_zero_bytes_are_not_joined_into_one_number() {
    let shell = Shell::new();
    for command in ["isprime", "factor", "calc", "nextprime -"] {
        for numbers in ["4 9 9", "2 3", "4 9 11", "7 -3", "104729 97"] {
            let script = format!("printf '%s\\0' {numbers} | totient {command}");
            shell.fails(&script, 2, &["zero bytes", "tr '"]);
        }
    }

    // A line end, a byte-order mark or a leading zero byte shows that the text is UTF-16.
    for bytes in [
        &b"9\x007\x00\n\x00"[..],
        b"\xff\xfe9\x007\x00",
        b"\x009\x007",
    ] {
        shell.write("utf16", bytes);
        assert_eq!(shell.ok("totient isprime < utf16"), "97: prime");
    }
}

#[test]
fn mod_works_wherever_a_number_does() {
    assert_outputs(&[
        ("calc '17^-1 mod 3120'", "2753"),
        ("calc '13# mod 17'", "8"),
        ("calc mod=5 mod mod+1", "5\n6"),
        ("gcd '2^(10^30) mod 1001' 0", "562"),
    ]);
    let from_list = Shell::new().ok("echo '2^10 mod 7 5' | totient isprime");
    assert_eq!(from_list, "2^10 mod 7: prime\n5: prime");
}

#[test]
fn the_remainder_of_an_inverse_comes_with_a_warning() {
    let shell = Shell::new();
    let run = shell.run("totient calc '17^-1 % 3120'");
    run.exits(0)
        .prints("1/17\n")
        .says(&["warning", "write mod"]);
    shell.fails("totient isprime '17^-1 % 3120'", 2, &["write mod"]);
}

#[test]
fn a_spelling_from_elsewhere_gets_a_hint_with_ours() {
    let shell = Shell::new();
    for (command, hint) in [
        ("phi 36", "totient calc 'phi(36)'"),
        ("lcm 4 6", "totient calc 'lcm(4, 6)'"),
        ("jacobi 2^9 7", "totient calc 'jacobi(a, n)'"),
        ("powmod 2 3 5", "totient modpow"),
        ("calc 'eulerphi(36)'", "totient(n)"),
        ("calc 'p=61, q=53'", "put ; between"),
        ("calc 'p=61,q=53'", "put ; between"),
        ("calc '17^-1 (mod 3120)'", "without brackets"),
        ("calc 'p=61 q=53'", "put ; between"),
        ("gcd 12, 18", "leave out the comma"),
        ("calc '3^5 MOD 7'", "as mod"),
        ("calc 'p=5; d'", "give it a value"),
        ("calc 17 mod 5", "'17 mod 5'"),
        ("isprime 'FFFFFFFF FFFFFFFF C90FDAA2'", "0x"),
        (
            "isprime '29024E08 8A67CC74\n020BBEA6 3B139B22'",
            "put 0x before",
        ),
        ("nextprime 'c3 5f 01 07'", "put 0x before"),
    ] {
        shell.fails(&format!("totient {command}"), 2, &[hint]);
    }
}

#[test]
fn factor_names_the_number_field_sieve_only_beyond_its_own() {
    let shell = Shell::new();
    let factor = |n| {
        shell
            .run(&format!("totient factor --timeout 0.05 '{n}'"))
            .exits(2)
    };
    factor("nextprime(3^160) * nextprime(5^111)").says(&["hint: if a part", "CADO-NFS"]);
    assert!(
        !factor("nextprime(3^90) * nextprime(5^62)")
            .err
            .contains("CADO-NFS")
    );
}
