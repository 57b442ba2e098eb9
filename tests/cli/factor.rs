//! `totient factor`.

use serde_json::json;

use crate::pty::{CTRL_C, Terminal};
use crate::shell::{Shell, have, saved_forms};

/// Two primes that are far out of reach.
const HARD: &str = "nextprime(3^330)*nextprime(5^260)";

#[test]
fn ranges_and_spellings_print_what_gnu_prints() {
    if !have(&["factor", "seq"]) {
        return;
    }
    let shell = Shell::new();
    let around = |centre: u128, reach| {
        (centre.saturating_sub(reach)..centre + reach).map(|n| format!("{n}\n"))
    };
    let ranges = [
        (0, 70_000),
        (1 << 24, 3000),
        (1 << 32, 5000),
        (1 << 40, 2000),
        (1 << 64, 1000),
        (1 << 80, 100),
    ];
    shell.write(
        "list",
        ranges
            .into_iter()
            .flat_map(|(centre, reach)| around(centre, reach))
            .collect::<String>(),
    );
    shell.write("odd", "1 000 003\n12 007\t+5 +6\n\n 00 104 729\n12345678 00000012\n+18446744073709551617 0018446744073709551618");
    shell.ok("seq -s ' ' 1 30000 > row; seq -s ' +' 1 30000 > signed");
    for input in [
        "< list",
        "< odd",
        "< row",
        "< signed",
        "< /dev/null",
        "0 1 +12 007 ' 5' 1 000",
        "-- 6",
    ] {
        // Some versions of GNU's print a long number ahead of the short ones before it.
        let [ours, theirs] = ["totient factor", "factor"]
            .map(|program| shell.ok(&format!("{program} {input} > out; sort -n out")));
        assert!(ours == theirs, "{input}");
    }
}

#[test]
fn lines_keep_their_order_in_each_style() {
    let shell = Shell::new();
    let numbers = "360 '2^128+1' 0 1 '3*(2^64+13)^2' 0x10";
    let (f7, p) = (
        "340282366920938463463374607431768211457: 59649589127497217 5704689200685129054721",
        (1u128 << 64) + 13,
    );
    let square = "1020847100762815391828969860044649660923";
    assert_eq!(
        shell.ok(&format!("totient factor {numbers}")),
        format!("360: 2 2 2 3 3 5\n{f7}\n0:\n1:\n{square}: 3 {p} {p}\n16: 2 2 2 2")
    );
    for flag in ["-h", "--exponents"] {
        assert_eq!(
            shell.ok(&format!("totient factor {flag} {numbers}")),
            format!("360: 2^3 3^2 5\n{f7}\n0:\n1:\n{square}: 3 {p}^2\n16: 2^4")
        );
    }
    let object: serde_json::Value = shell.ok("totient factor --json 12").parse().unwrap();
    let factors = json!([{"prime": "2", "exponent": 2}, {"prime": "3", "exponent": 1}]);
    assert_eq!(
        object,
        json!({"n": "12", "factors": factors, "unfactored": []})
    );
}

#[test]
fn a_list_is_read_as_for_isprime_but_blanks_separate() {
    let shell = Shell::new();
    for form in saved_forms("# a list\n6, 0x0f\n[2^3, gcd(8, 12)]\n1 001\n") {
        shell.write("list", form);
        assert_eq!(
            shell.ok("totient factor < list"),
            "6: 2 3\n15: 3 5\n8: 2 2 2\n4: 2 2\n1:\n1:"
        );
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
    shell.fails("totient factor '2^2^21'", 2, &["2^20 bits"]);
    for seconds in ["0", "-1", "nan", "soon"] {
        shell.fails(
            &format!("totient factor --timeout {seconds} 6"),
            2,
            &["seconds above zero"],
        );
    }
}

#[test]
fn a_timeout_prints_what_is_found_and_goes_on() {
    let shell = Shell::new();
    let [n, hard] = ["12*", ""].map(|small| shell.ok(&format!("totient calc '{small}{HARD}'")));
    let run = shell
        .run(&format!("totient factor --timeout 0.7 {n} 15"))
        .exits(2);
    run.prints(&format!("{n}: 2 2 3 ({hard})\n15: 3 5\n"))
        .says(&["only a small factor", "not fully factored after 0.7 s"]);
    let object: serde_json::Value = shell
        .run(&format!("totient factor --json --timeout 0.3 {n}"))
        .exits(2)
        .out
        .parse()
        .unwrap();
    assert_eq!(object["unfactored"], json!([{"n": hard, "exponent": 1}]));
    // Not even a test of primality that would take hours holds it up.
    let run = shell
        .run("totient factor -h --timeout 0.5 '9*(2^216091-1)'")
        .exits(2);
    assert!(run.out.contains(": 3^2 (746093103064"));
}

#[test]
fn a_terminal_shows_the_work_and_ctrl_c_gives_what_is_found() {
    let shell = Shell::new();
    for (hard, stage) in [
        (HARD, "ECM for "),
        ("nextprime(3^76)*nextprime(5^50)", " left"),
    ] {
        let mut terminal = Terminal::start(
            &shell,
            &format!("TERM=xterm exec totient factor --threads 1 '28*{hard}' 6 > out"),
        );
        terminal.expect(stage).expect("found 2^2 7");
        assert_eq!(terminal.send(CTRL_C).end(), None);
        let [n, rest] = ["28*", ""].map(|small| shell.ok(&format!("totient calc '{small}{hard}'")));
        assert_eq!(shell.text("out"), format!("{n}: 2 2 7 ({rest})\n"));
    }
}
