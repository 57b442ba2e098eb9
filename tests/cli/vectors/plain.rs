//! Our own format, BoringSSL's and RSA Laboratories'.

use super::fixtures::{fixture, verdict};
use crate::operands::KERNELS;
use crate::shell::{Shell, saved_forms};

const ARITHMETIC: &str = include_str!("../../../vectors/arithmetic.txt");
const RSA: &str = include_str!("../../../vectors/rsa.txt");

/// The value of the first field called `name` at or after `text`'s start.
fn field<'a>(text: &'a str, name: &str) -> &'a str {
    text.split_once(&format!("\n{name} = "))
        .unwrap()
        .1
        .lines()
        .next()
        .unwrap()
}

#[test]
fn the_built_in_cases_pass_on_every_kernel() {
    let shell = Shell::new();
    for kernel in KERNELS {
        let out = shell.ok(&format!(
            "TOTIENT_KERNEL={kernel} totient vectors --json | tail -n 1"
        ));
        assert_eq!(out, r#"{"failed":0,"passed":282,"skipped":0}"#);
    }
}

#[test]
fn one_changed_digit_fails_the_run() {
    let shell = Shell::new();
    for (text, name) in [
        (ARITHMETIC, "Product"),
        (ARITHMETIC, "ModExp"),
        (RSA, "S"),
        (RSA, "CT"),
    ] {
        let at =
            text.find(&format!("\n{name} = ")).unwrap() + name.len() + 3 + field(text, name).len();
        let changed = format!(
            "{}{}{}",
            &text[..at],
            if &text[at..=at] == "7" { 8 } else { 7 },
            &text[at + 1..]
        );
        shell.write("file", &changed);
        let out = shell.run("totient vectors file").exits(1).out;
        let (line, expected) = (text[..at].lines().count(), field(&changed, name));
        assert!(
            out.starts_with(&format!(
                "file:{line}: FAILED {name}\n  expected {expected}\n  actual   {}\n",
                field(text, name)
            )),
            "{out}"
        );
        assert!(out.contains(" 1 failed, 0 skipped"));
    }
    shell.write(
        "file",
        "Candidate = 155\nBases = 2\nFails = fermat\n\nSum = 3\nA = 1\nB = two\n",
    );
    assert!(
        shell
            .run("totient vectors file")
            .exits(1)
            .out
            .ends_with("total: 0 passed, 2 failed, 0 skipped\n")
    );
}

#[test]
fn each_format_in_every_text_form() {
    let shell = Shell::new();
    let [n, e, d, message, signature] = ["n", "e", "d", "Msg", "S"].map(|name| field(RSA, name));
    let spaced = |hex: &str| {
        let bytes: Vec<_> = hex
            .as_bytes()
            .rchunks(2)
            .rev()
            .map(|pair| String::from_utf8_lossy(pair))
            .collect();
        bytes
            .chunks(16)
            .map(|line| line.join(" "))
            .collect::<Vec<_>>()
            .join(" \n")
    };
    let labelled = [
        ("Modulus", n),
        ("Public exponent", e),
        ("Exponent", d),
        ("Message to be signed", message),
        ("Signature", signature),
    ];
    for text in [
        "# Sums\n\nSum = -1\nA = -a\nB = 9\n".to_owned(),
        format!(
            "# CAVS\n\n[mod = 1281]\n\nn = {n}\n\nSHAAlg = SHA1\ne = {e}\nd = 0\nMsg = {message}\nS = {signature}\nResult = P\n"
        ),
        labelled
            .map(|(label, hex)| format!("# {label}: \n{}\n\n", spaced(hex)))
            .concat(),
    ] {
        for content in saved_forms(&text) {
            shell.write("file", content);
            assert_eq!(
                shell.ok("totient vectors file | tail -n 1"),
                "total: 1 passed, 0 failed, 0 skipped"
            );
        }
        let spoiled = text
            .replace("Sum = -1", "Sum = 1")
            .replace(message, "00")
            .replace(&spaced(message), "00");
        shell.write("file", spoiled);
        assert_eq!(verdict(&shell, "file").counts, [0, 1, 0]);
    }
}

#[test]
fn what_cannot_be_run_is_never_counted_as_passed() {
    let shell = Shell::new();
    shell.ok("mkdir -p all/deeper none; echo hello > all/notes; cp all/notes none");
    shell.write(
        "all/deeper/some",
        "Sum = 3\nA = 1\nB = 2\n\nModSqrt = 1\nA = 1\nP = 3\n\nSum = 3\nA = 1\n",
    );
    let out = shell
        .run("totient vectors all")
        .exits(0)
        .says(&["all/notes", "passed over"])
        .out;
    assert!(
        out.contains(":5: skipped 1 like this: no check is known")
            && out.contains("no field B")
            && out.ends_with("1 passed, 0 failed, 2 skipped\n")
    );
    shell
        .run("totient vectors all/notes all/deeper")
        .exits(2)
        .says(&["all/notes is in no known"]);
    shell
        .run("totient vectors none")
        .exits(2)
        .says(&["no case was checked"]);
    for (head, hash, reason) in [
        ("", "MD4", "hash MD4"),
        (
            "# SigVer X9.31",
            "SHA3-256",
            "X9.31 signature with SHA3-256",
        ),
    ] {
        shell.write(
            "file",
            format!(
                "{head}\nn = {}\ne = 3\nSHAAlg = {hash}\nMsg = 00\nS = 00\nResult = F\n",
                field(RSA, "n")
            ),
        );
        assert!(
            shell
                .run("totient vectors file")
                .exits(2)
                .out
                .contains(reason)
        );
    }
}

#[test]
fn miller_rabin_witnesses() {
    let (shell, text) = (Shell::new(), fixture("witnesses.txt"));
    shell.write("file", &text);
    assert_eq!(verdict(&shell, "file").counts, [33, 0, 0]);
    for (right, wrong) in [
        ("PossiblyPrime", "Composite"),
        ("Composite", "PossiblyPrime"),
    ] {
        shell.write("file", text.replacen(right, wrong, 1));
        let line = text[..text.find(right).unwrap()].lines().count();
        assert_eq!(verdict(&shell, "file").only_failure()["line"], line);
    }
    shell.write(
        "file",
        "Result = PossiblyPrime\nW = 9\nB = 9\n\nResult = Composite\nW = 8\nB = 3\n",
    );
    assert_eq!(verdict(&shell, "file").counts, [0, 0, 2]);
}
