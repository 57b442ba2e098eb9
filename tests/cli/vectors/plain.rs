//! The built-in cases, and the text formats of BoringSSL (`Name = value`) and RSA Laboratories.
//!
//! `vectors/generate.py` makes the built-in cases. The tests change them, or rewrite them in other
//! formats, and check that the outcome changes only when it should.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::Value;

use super::fixtures::{Counts, change_digit, fixture, run_file};
use crate::operands::KERNELS;
use crate::shell::{Shell, have, saved_forms};

const ARITHMETIC: &str = include_str!("../../../vectors/arithmetic.txt");
const RSA: &str = include_str!("../../../vectors/rsa.txt");

/// Returns the byte offset of the value of the first field called `name` in `text`.
fn value_offset(text: &str, name: &str) -> usize {
    let label = format!("\n{name} = ");
    text.find(&label).unwrap() + label.len()
}

/// Returns the value of the first field called `name` in `text`.
fn field<'a>(text: &'a str, name: &str) -> &'a str {
    text[value_offset(text, name)..].lines().next().unwrap()
}

#[test]
fn the_built_in_cases_pass_on_every_kernel() {
    let shell = Shell::new();
    for kernel in KERNELS {
        let totals = shell.ok(&format!(
            "TOTIENT_KERNEL={kernel} totient vectors --json | tail -n 1"
        ));
        assert_eq!(totals, r#"{"failed":0,"passed":282,"skipped":0}"#);
    }
}

#[test]
fn one_changed_digit_fails_its_case_and_shows_both_values() {
    let shell = Shell::new();
    for (text, name) in [
        (ARITHMETIC, "Product"),
        (ARITHMETIC, "ModExp"),
        (RSA, "S"),
        (RSA, "CT"),
    ] {
        let right = field(text, name);
        let last_digit = value_offset(text, name) + right.len() - 1;
        let changed = change_digit(text, last_digit);
        shell.write("file", &changed);

        let out = shell.run("totient vectors file").exits(1).out;

        let line = text[..last_digit].lines().count();
        let wrong = field(&changed, name);
        let failure =
            format!("file:{line}: FAILED {name}\n  expected {wrong}\n  actual   {right}\n");
        assert!(out.starts_with(&failure), "{out}");
        assert!(out.contains(" 1 failed, 0 skipped"), "{out}");
    }
}

#[test]
fn a_wrong_primality_verdict_and_an_unreadable_value_both_fail() {
    let shell = Shell::new();

    // 0x155 is 341, which does pass Fermat's test to base 2.
    let wrong_verdict = "Candidate = 155\nBases = 2\nFails = fermat\n";
    let unreadable_value = "Sum = 3\nA = 1\nB = two\n";
    shell.write("file", format!("{wrong_verdict}\n{unreadable_value}"));

    let out = shell.run("totient vectors file").exits(1).out;
    assert!(
        out.ends_with("total: 0 passed, 2 failed, 0 skipped\n"),
        "{out}"
    );
}

/// Checks that the one case in `text` passes however the file was saved, and that the case fails
/// once `right` is replaced by `wrong`.
#[track_caller]
fn assert_case_is_checked(text: &str, right: &str, wrong: &str) {
    let shell = Shell::new();
    for content in saved_forms(text) {
        shell.write("file", content);
        let total = shell.ok("totient vectors file | tail -n 1");
        assert_eq!(total, "total: 1 passed, 0 failed, 0 skipped");
    }

    let report = run_file(&shell, text.replace(right, wrong));
    assert_eq!(report.counts, Counts::passed_and_failed(0, 1));
}

#[test]
fn boringssls_format_is_read_however_it_was_saved() {
    assert_case_is_checked("# Sums\n\nSum = -1\nA = -a\nB = 9\n", "Sum = -1", "Sum = 1");
}

#[test]
fn the_cavp_format_is_read_however_it_was_saved() {
    let [n, e, message, signature] = ["n", "e", "Msg", "S"].map(|name| field(RSA, name));
    let text = format!(
        "# CAVS\n\n\
         [mod = 1281]\n\n\
         n = {n}\n\n\
         SHAAlg = SHA1\n\
         e = {e}\n\
         d = 0\n\
         Msg = {message}\n\
         S = {signature}\n\
         Result = P\n"
    );
    assert_case_is_checked(&text, message, "00");
}

/// Lays out `hex` as RSA Laboratories' files do: 16 bytes on a line, with spaces between them.
fn spaced_bytes(hex: &str) -> String {
    // Pairs are taken from the end, in case the number of digits is odd.
    let bytes: Vec<_> = hex
        .as_bytes()
        .rchunks(2)
        .rev()
        .map(|pair| str::from_utf8(pair).unwrap())
        .collect();
    let lines: Vec<_> = bytes.chunks(16).map(|line| line.join(" ")).collect();
    lines.join(" \n")
}

#[test]
fn rsa_laboratories_format_is_read_however_it_was_saved() {
    let mut text = String::new();
    for (label, name) in [
        ("Modulus", "n"),
        ("Public exponent", "e"),
        ("Exponent", "d"),
        ("Message to be signed", "Msg"),
        ("Signature", "S"),
    ] {
        text += &format!("# {label}: \n{}\n\n", spaced_bytes(field(RSA, name)));
    }
    assert_case_is_checked(&text, &spaced_bytes(field(RSA, "Msg")), "00");
}

/// Returns a shell with a folder `all`. It holds the text file `notes`, and in `deeper/some` one
/// case that passes, one of an unknown kind and one that lacks a field.
fn shell_with_mixed_folder() -> Shell {
    let shell = Shell::new();
    shell.ok("mkdir -p all/deeper");
    shell.write("all/notes", "hello\n");
    shell.write(
        "all/deeper/some",
        "Sum = 3\nA = 1\nB = 2\n\n\
         ModSqrt = 1\nA = 1\nP = 3\n\n\
         Sum = 3\nA = 1\n",
    );
    shell
}

#[test]
fn cases_and_files_that_cannot_be_run_are_reported_and_not_counted_as_passed() {
    let out = shell_with_mixed_folder()
        .run("totient vectors all")
        .exits(0)
        .says(&["all/notes", "passed over"])
        .out;
    assert!(
        out.contains(":5: skipped 1 like this: no check is known"),
        "{out}"
    );
    assert!(out.contains("no field B"), "{out}");
    assert!(out.ends_with("1 passed, 0 failed, 2 skipped\n"), "{out}");
}

#[test]
fn a_strict_run_fails_on_a_file_in_a_folder_that_looks_like_vectors() {
    let shell = Shell::new();
    shell.ok("mkdir all");
    shell.write("all/sums", "Sum = 3\nA = 1\nB = 2\n");
    shell.write(
        "all/README.md",
        format!("The key is\nn = {}\n", field(RSA, "n")),
    );
    shell.write("all/LICENSE", "Use these files as you like.\n");
    shell.ok("totient vectors all --strict");

    for (name, content) in [
        ("roots", "ModSqrt = 1\nA = 1\nP = 3\n".to_owned()),
        ("questions", fixture("cavp/SigVer15.req")),
        (
            "answers",
            fixture("acvp/sigVer-FIPS186-4/expectedResults.json"),
        ),
        ("empty.rsp", String::new()),
    ] {
        shell.write(&format!("all/{name}"), content);
        shell.ok("totient vectors all");
        shell
            .run("totient vectors all --strict --junit report.xml")
            .exits(1)
            .says(&[&format!("error: all/{name} "), "1 of the vector files"]);
        assert!(shell.text("report.xml").contains(r#"errors="1""#));
        shell.ok(&format!("rm all/{name}"));
    }
}

#[test]
fn expect_needs_exactly_that_many_passes_and_excuses_no_failure() {
    let shell = Shell::new();
    shell.write("two", "Sum = 3\nA = 1\nB = 2\n\n".repeat(2));
    shell.write("wrong", "Sum = 4\nA = 1\nB = 2\n");
    shell.ok("mkdir empty");

    shell.ok("totient vectors two --expect 2");
    for arguments in ["two --expect 1", "two --expect 3", "empty --expect 2"] {
        shell
            .run(&format!("totient vectors {arguments}"))
            .exits(1)
            .says(&["but --expect asks for"]);
    }
    shell.run("totient vectors two wrong --expect 2").exits(1);
}

#[test]
fn oaep_examples_in_pycas_layout_use_the_hashes_of_their_titles() {
    let shell = Shell::with_key();
    if !have(&["openssl"]) {
        return;
    }
    let hex = |command: &str| shell.ok(&format!("{command} | od -An -v -tx1"));
    let jwk: Value = shell
        .ok("totient convert key --format jwk")
        .parse()
        .unwrap();
    let number = |name: &str| {
        let bytes = BASE64_URL_SAFE_NO_PAD.decode(jwk[name].as_str().unwrap());
        hex::encode(bytes.unwrap())
    };

    let mut text = format!(
        "# Private key\n# Modulus:\n{}\n# Public exponent:\n10001\n# Exponent:\n{}\n",
        number("n"),
        number("d")
    );
    let hashes = [("sha256", "sha256"), ("sha384", "sha1"), ("sha1", "sha512")];
    for (hash, mgf1_hash) in hashes {
        let ciphertext = hex(&format!(
            "openssl pkeyutl -encrypt -inkey key -in msg -pkeyopt rsa_padding_mode:oaep \
             -pkeyopt rsa_oaep_md:{hash} -pkeyopt rsa_mgf1_md:{mgf1_hash}"
        ));
        text += &format!(
            "# OAEP Example 1 alg={hash} mgf1={mgf1_hash}\n\
             # Message:\n{}\n# Encryption:\n{ciphertext}\n",
            hex("cat msg")
        );
    }
    assert_eq!(run_file(&shell, &text).counts, Counts::all_passed(3));

    let line = text[..text.find("alg=sha384").unwrap()].lines().count() + 1;
    let report = run_file(&shell, text.replace("mgf1=sha1\n", "mgf1=sha256\n"));
    assert_eq!(report.only_failure()["line"], line);

    // Without the hashes in its title, a correct case is skipped and not failed.
    let report = run_file(&shell, text.replace(" alg=sha384 mgf1=sha1", ""));
    assert_eq!(report.counts, Counts::passed_and_skipped(2, 1));
    let reason = report.json["skips"][0]["reason"].as_str().unwrap();
    assert!(
        reason.ends_with("OAEP, sha384 and MGF1 with sha1"),
        "{reason}"
    );
}

#[test]
fn a_named_file_of_unknown_format_is_an_error() {
    shell_with_mixed_folder()
        .run("totient vectors all/notes all/deeper")
        .exits(2)
        .says(&["all/notes is in no known"]);
}

#[test]
fn a_folder_with_no_cases_is_an_error() {
    let shell = Shell::new();
    shell.ok("mkdir none");
    shell.write("none/notes", "hello\n");
    shell
        .run("totient vectors none")
        .exits(2)
        .says(&["no case was checked"]);
}

#[test]
fn a_signature_with_an_unsupported_hash_is_skipped_and_not_counted_as_rejected() {
    let shell = Shell::new();
    let n = field(RSA, "n");
    for (header, hash, reason) in [
        ("", "MD4", "hash MD4"),
        (
            "# SigVer X9.31",
            "SHA3-256",
            "X9.31 signature with SHA3-256",
        ),
    ] {
        let case =
            format!("{header}\nn = {n}\ne = 3\nSHAAlg = {hash}\nMsg = 00\nS = 00\nResult = F\n");
        shell.write("file", case);

        let out = shell.run("totient vectors file").exits(2).out;
        assert!(out.contains(reason), "{out}");
    }
}

#[test]
fn miller_rabin_cases_pass_only_with_the_right_verdict() {
    let shell = Shell::new();
    let text = fixture("witnesses.txt");
    assert_eq!(run_file(&shell, &text).counts, Counts::all_passed(33));

    for (right, wrong) in [
        ("PossiblyPrime", "Composite"),
        ("Composite", "PossiblyPrime"),
    ] {
        let line = text[..text.find(right).unwrap()].lines().count();
        let report = run_file(&shell, text.replacen(right, wrong, 1));
        assert_eq!(report.only_failure()["line"], line);
    }
}

#[test]
fn miller_rabin_cases_with_unusable_operands_are_skipped() {
    // The first base is as large as its candidate, and the second candidate is even.
    let text = "Result = PossiblyPrime\nW = 9\nB = 9\n\n\
                Result = Composite\nW = 8\nB = 3\n";
    let report = run_file(&Shell::new(), text);
    assert_eq!(report.counts, Counts::passed_and_skipped(0, 2));
}
