//! `--steps` of `gcd`, `modinv`, `modpow` and `isprime`.
//!
//! `check_steps.py` checks the working line by line. The tests here are of the flags around it.

use crate::shell::{Shell, python_with};

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn every_line_of_the_working_is_checked_by_a_script() {
    let Some(python) = python_with("math") else {
        return;
    };
    let shell = Shell::new();
    shell.write("check_steps.py", include_str!("check_steps.py"));
    let report = shell.ok(&format!("{python} check_steps.py"));
    assert!(report.contains("lines checked"), "{report}");
}

#[test]
fn the_usual_result_follows_the_working() {
    let shell = Shell::new();
    for command in [
        "gcd 240 46 18",
        "gcd 240 -46 --extended --hex",
        "modinv 17 3120",
        "modpow 3 -5 10",
        "isprime 97",
    ] {
        let usual = shell.ok(&format!("totient {command}"));
        let with_steps = shell.ok(&format!("totient {command} --steps"));
        let working = with_steps.strip_suffix(&usual).expect(command);
        assert!(working.ends_with(".\n"), "{with_steps}");
    }
}

#[test]
fn the_working_shows_why_there_is_no_inverse() {
    for command in ["modinv 6 9", "modpow 6 -1 9"] {
        let run = Shell::new().run(&format!("totient {command} --steps"));
        let run = run.exits(1).says(&["no inverse"]);
        assert!(run.out.contains("So the gcd is 3"), "{}", run.out);
    }
}

#[test]
fn an_invalid_or_long_number_gets_no_working() {
    let shell = Shell::new();
    for command in [
        "gcd 6 2^512",
        "modinv -2^512 7",
        "modpow 2 2^512 7",
        "modpow 2 3 2^512",
        "isprime 2^512",
    ] {
        shell.fails(
            &format!("totient {command} --steps"),
            2,
            &["513 bits", "512"],
        );
    }
    shell.fails("totient modinv 3 0 --steps", 2, &["below 1"]);
    shell.ok("totient modpow 2^512-2 2^512-1 2^512-1 --steps");

    for flag in ["--json", "--quiet", "--only prime", "--prove"] {
        shell.fails(
            &format!("totient isprime 7 --steps {flag}"),
            2,
            &["--steps"],
        );
    }
}

#[test]
fn a_closed_pipe_does_not_turn_no_into_yes() {
    let run = Shell::new().run(
        "(totient isprime --steps --method fermat --bases $(seq -s, 2 3000) 561 || echo $? >&2) |
         head -n 1",
    );
    assert_eq!(run.err, "1\n");
}
