//! `--generate`, and the judging of what other implementations answer to its questions.
//!
//! The implementations are in `tests/modules`. One is a plain reading of the standards, from which
//! any one check can be removed. The others only pass the questions on to OpenSSL and to Java.

use std::collections::BTreeSet;

use serde_json::Value;

use super::fixtures::{Report, run_vectors};
use crate::shell::{Shell, have, python_with};

const MODULES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/modules");

/// Returns a shell in which `prompt.json` has the questions of `modes`.
fn shell_with_questions(modes: &str, bits: u32) -> Shell {
    let shell = Shell::new();
    shell.ok(&format!(
        "totient vectors --generate {modes} --bits {bits} --seed 01 -o prompt.json"
    ));
    shell
}

/// Has the program `module` answer `prompt.json`, and returns the report on its answers.
#[track_caller]
fn judge(shell: &Shell, module: &str) -> Report {
    shell.ok(&format!("{module} < prompt.json > response.json"));
    let report = run_vectors(shell, "prompt.json --answers response.json");
    assert_eq!(report.counts.skipped, 0, "{module}");
    report
}

/// Returns each distinct cause in a report, followed by its clause.
fn causes(report: &Report) -> BTreeSet<String> {
    let mut causes = BTreeSet::new();
    for failure in report.json["failures"].as_array().unwrap() {
        let (Value::String(cause), Value::String(clause)) = (&failure["cause"], &failure["clause"])
        else {
            panic!("a failure has no cause: {failure}");
        };
        causes.insert(format!("{cause} ({clause})"));
    }
    causes
}

/// Whether a `cause` has `words` in it, and ends in the number of a `clause`.
fn names(cause: &str, words: &str, clause: &str) -> bool {
    cause.contains(words) && cause.ends_with(&format!(", {clause})"))
}

/// A fault of the reference module: its name, and the words and the clause that must report it.
type Fault = (&'static str, &'static str, &'static str);

/// Puts each of `faults` into the reference module in turn, and checks that the report names it.
/// Returns all the causes in the report on each fault.
fn assert_each_is_named(mode: &str, faults: &[Fault]) -> Vec<BTreeSet<String>> {
    let Some(python) = python_with("hashlib") else {
        return Vec::new();
    };
    let shell = shell_with_questions(mode, 1024);

    let mut all_causes = Vec::new();
    for (fault, words, clause) in faults {
        let causes = causes(&judge(
            &shell,
            &format!("{python} '{MODULES}/reference.py' {fault}"),
        ));
        assert!(
            causes.iter().any(|cause| names(cause, words, clause)),
            "{fault}: {causes:#?}"
        );
        all_causes.push(causes);
    }
    all_causes
}

/// Does what [`assert_each_is_named`] does, and also checks that no other check is blamed.
fn assert_each_alone_is_named(mode: &str, checks: &[Fault]) {
    for (causes, (check, words, _)) in assert_each_is_named(mode, checks).iter().zip(checks) {
        assert!(
            causes.iter().all(|cause| cause.contains(words)),
            "{check}: {causes:#?}"
        );
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn the_reference_module_passes_every_mode() {
    let Some(python) = python_with("hashlib") else {
        return;
    };
    let module = format!("{python} '{MODULES}/reference.py'");
    for (modes, bits) in [("all", 2048), ("sigVer,decrypt,encrypt,primality", 1026)] {
        let report = judge(&shell_with_questions(modes, bits), &module);
        assert_eq!(causes(&report), BTreeSet::new());
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn each_check_that_a_verifier_lacks_is_named() {
    assert_each_alone_is_named(
        "sigVer",
        &[
            ("not-too-short", "signature's length", "8.2.2, step 1"),
            ("not-too-long", "signature's length", "8.1.2, step 1"),
            ("range", "out of range", "5.2.2, step 1"),
            ("pkcs1-key-size", "too short", "8.2.2, step 3"),
            ("pkcs1-first-byte", "first byte", "8.2.2, step 4"),
            ("pkcs1-block-type", "its type", "8.2.2, step 4"),
            ("pkcs1-padding", "not ff", "8.2.2, step 4"),
            ("pkcs1-separator", "no 00 separates", "8.2.2, step 4"),
            ("pkcs1-digest-info", "DigestInfo around", "8.2.2, step 4"),
            ("pkcs1-digest", "not that of the message", "8.2.2, step 4"),
            ("pkcs1-trailing-bytes", "more bytes", "8.2.2, step 4"),
            ("pkcs1-der-tags", "DigestInfo around", "8.2.2, step 4"),
            ("pkcs1-digest-length", "DigestInfo around", "8.2.2, step 4"),
            ("pss-find-separator", "not all zeros", "9.1.2, step 10"),
            ("pss-encoded-length", "emLen", "8.1.2, step 2.c"),
            ("pss-key-size", "too short", "9.1.2, step 3"),
            ("pss-trailer", "trailer", "9.1.2, step 4"),
            ("pss-leftmost-bits", "leftmost bits", "9.1.2, step 6"),
            ("pss-padding", "not all zeros", "9.1.2, step 10"),
            ("pss-separator", "no 01 separates", "9.1.2, step 10"),
            ("pss-hash", "not that of the message", "9.1.2, step 14"),
        ],
    );
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn other_mistakes_of_a_verifier_are_named() {
    assert_each_is_named(
        "sigVer",
        &[
            ("pss-salt-length", "salt's length", "9.1.2, step 10"),
            ("mgf1-hash", "MGF1 with sha1", "9.1.2"),
            ("pss-clear-bits", "is valid", "8.1.2"),
            ("small-exponent", "e is 3", "8.2.2"),
            ("odd-size", "1025 bits", "8.1.2"),
            ("leading-zero", "starts with a zero", "8.2.2"),
        ],
    );
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn each_check_that_a_decrypter_lacks_is_named() {
    assert_each_alone_is_named(
        "decrypt",
        &[
            ("not-too-short", "ciphertext's length", "7.2.2, step 1"),
            ("not-too-long", "ciphertext's length", "7.1.2, step 1.b"),
            ("range", "out of range", "5.1.2, step 1"),
            ("oaep-key-size", "too short", "7.1.2, step 1.c"),
            ("oaep-first-byte", "first byte", "7.1.2, step 3.g"),
            ("oaep-label-hash", "the label", "7.1.2, step 3.g"),
            ("oaep-padding", "not all zeros", "7.1.2, step 3.g"),
            ("oaep-separator", "no 01 separates", "7.1.2, step 3.g"),
            ("decrypt-first-byte", "first byte", "7.2.2, step 3"),
            ("decrypt-block-type", "its type", "7.2.2, step 3"),
            ("decrypt-separator", "no 00 separates", "7.2.2, step 3"),
            ("decrypt-padding-length", "fewer than 8", "7.2.2, step 3"),
        ],
    );
    assert_each_is_named(
        "decrypt",
        &[
            ("mgf1-hash", "MGF1 with sha1", "7.1.2, step 3"),
            ("oaep-label", "there is a label", "7.1.2"),
            ("message-zeros", "message starts with a zero", "7.2.2"),
        ],
    );
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn each_mistake_of_a_signer_or_an_encrypter_is_named() {
    assert_each_alone_is_named(
        "sigGen",
        &[
            ("exponent-range", "exponent", "A.1.1, criterion 1.b"),
            ("sign-salt-length", "salt's length", "9.1.1, step 4"),
            ("signature-zeros", "signature's length", "8.1.1, step 2.c"),
            ("sign-digest-info", "DigestInfo", "9.2, step 2"),
            ("mgf1-hash", "MGF1 with sha1", "9.1.1"),
        ],
    );
    assert_each_alone_is_named(
        "encrypt",
        &[
            ("oaep-message-length", "too long", "7.1.1, step 1.b"),
            ("pkcs1-message-length", "too long", "7.2.1, step 1"),
            ("random-padding", "not random", "7.1.1, step 2.d"),
            ("nonzero-padding", "a zero byte", "7.2.1, step 2.a"),
            ("ciphertext-zeros", "length", "7.1.1, step 3.c"),
            ("oaep-label", "the label", "7.1.1, step 2.a"),
            ("mgf1-hash", "MGF1 with sha1", "7.1.1, step 2"),
        ],
    );
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn each_mistake_with_primes_is_named() {
    assert_each_is_named(
        "primality",
        &[
            ("below-two", "0 and 1", "B.3"),
            ("strong-test", "Carmichael", "B.3.1, step 4.5"),
            ("random-bases", "base up to 251", "B.3.1, step 4.1"),
            ("all-squarings", "divides p − 1", "B.3.1"),
        ],
    );
    assert_each_alone_is_named(
        "keyGen",
        &[
            ("test-primes", "is not prime", "A.1.1"),
            ("fresh-primes", "not drawn at random", "A.1.1"),
            ("prime-range", "√2", "A.1.1, criteria 2.b and 2.c"),
            ("prime-distance", "away from p", "A.1.1, criterion 2.d"),
            ("least-d", "not reduced", "A.1.1, criterion 3.a"),
            ("crt-coefficient", "CRT value", "3.2"),
        ],
    );
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn an_implicit_rejection_passes_however_it_is_derived() {
    let Some(python) = python_with("hashlib") else {
        return;
    };
    let shell = shell_with_questions("decrypt", 1024);
    for variant in ["implicit-rejection", "constant-rejection"] {
        let module = format!("{python} '{MODULES}/reference.py' {variant}");
        assert_eq!(causes(&judge(&shell, &module)), BTreeSet::new());
    }
}

/// Checks that a real library's only fault is to accept a `noun` that has lost its leading zero.
/// The manual records that difference. A later version of the library may well not have it.
#[track_caller]
fn assert_only_short_values_are_accepted(module: &str, noun: &str) {
    let report = judge(&shell_with_questions("all", 2048), module);
    assert!(report.counts.passed > 1000);

    let known = [(255, 256), (256, 257)]
        .map(|(len, size)| format!("{noun}'s length is {len} bytes, but the modulus has {size}"));
    for cause in causes(&report) {
        assert!(known.iter().any(|known| cause.contains(known)), "{cause}");
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn openssl_agrees_except_on_short_signatures() {
    let Some(python) = python_with("cryptography") else {
        return;
    };
    if have(&["openssl"]) {
        let module = format!("{python} '{MODULES}/with_openssl.py'");
        assert_only_short_values_are_accepted(&module, "signature");
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn java_agrees_except_on_short_ciphertexts() {
    if have(&["java"]) {
        let module = format!("java '{MODULES}/WithJava.java'");
        assert_only_short_values_are_accepted(&module, "ciphertext");
    }
}

#[test]
fn a_chosen_seed_is_reported_and_gives_the_questions_again() {
    let shell = Shell::new();
    let command = "totient vectors --generate sigGen";
    let first = shell.run(command).exits(0);
    assert_ne!(shell.run(command).out, first.out);

    let (_, after_flag) = first.err.split_once("--seed ").unwrap();
    let (seed, _) = after_flag.split_once(' ').unwrap();
    let again = shell
        .run(&format!("{command} --seed {seed}"))
        .prints(&first.out);
    assert_eq!(again.err, "");
}

#[test]
fn questions_replace_earlier_questions_but_no_real_key() {
    let shell = Shell::with_key();
    let command = "totient vectors --generate encrypt --bits 1024 --seed 01";
    shell.ok(&format!("{command} -o prompt.json"));
    shell.ok(&format!("{command} -o prompt.json"));
    shell.fails(&format!("{command} -o key"), 2, &["holds a private key"]);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn questions_alone_cannot_be_run_and_no_answers_never_pass() {
    let shell = shell_with_questions("sigGen,keyGen,decrypt,encrypt,primality", 1024);
    shell
        .run("totient vectors prompt.json")
        .exits(2)
        .says(&["has questions and no answers"]);

    shell.write("none.json", "[]");
    for answers in ["none.json", "prompt.json"] {
        let report = run_vectors(&shell, &format!("prompt.json --answers {answers}"));
        assert_eq!(report.counts.passed + report.counts.skipped, 0, "{answers}");
    }
}

#[test]
fn a_response_that_is_empty_stale_or_an_error_is_reported_as_such() {
    let shell = shell_with_questions("keyGen", 1024);
    let command = "totient vectors prompt.json --answers response.json";
    let mut response: Value = shell.text("prompt.json").parse().unwrap();

    shell.write("response.json", "");
    shell
        .run(command)
        .exits(2)
        .says(&["response.json is empty"]);

    response[0]["testGroups"][0]["tests"][0]["testPassed"] = false.into();
    shell.write("response.json", response.to_string());
    let out = shell.run(command).exits(1).out;
    assert!(out.contains("an error from the module"), "{out}");

    shell.ok("totient vectors --generate keyGen --bits 1024 --seed 02 -o prompt.json");
    shell
        .run(command)
        .exits(1)
        .says(&["no answer in response.json belongs to a question"]);
}

#[test]
fn wrong_arguments_for_generating_are_refused() {
    let shell = Shell::new();
    for (arguments, words) in [
        ("--generate verify", "sigVer"),
        ("--generate all --bits 512", "not from 1024 to 8192"),
        ("--generate all --bits 2048,2049", "leave out keyGen"),
        ("--generate all --seed xyz", "not hex"),
        ("--generate all prompt.json", "cannot be used with"),
        ("--generate all --answers a", "cannot be used with"),
        ("--bits 2048", "--generate"),
        ("-o prompt.json", "--generate"),
        ("prompt.json -o report.txt", "cannot be used with"),
        ("prompt.json --seed 01", "cannot be used with"),
    ] {
        shell.fails(&format!("totient vectors {arguments}"), 2, &[words]);
    }
}
