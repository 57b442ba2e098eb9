//! The formats of OpenSSL's `evp_test`, of Botan and of Wycheproof.
//!
//! `vectors/peers.py` makes the fixtures from Python's integers and OpenSSL.

use std::ops::Range;

use serde_json::{Value, json};

use super::fixtures::{Counts, Report, change_digit, fixture, fixture_names, run_file};
use crate::shell::{Shell, saved_forms};

/// The OpenSSL fixtures that have no skip, each with its number of cases.
const OPENSSL: [(&str, u64); 2] = [("openssl/rsa.txt", 42), ("openssl/newer.txt", 12)];

/// The Botan fixtures, each with its number of cases and the field that is spoiled in each case.
const BOTAN: [(&str, u64, &str); 8] = [
    ("botan/sig.vec", 11, "Signature"),
    ("botan/verify.vec", 11, "Signature"),
    ("botan/pss.vec", 8, "Signature"),
    ("botan/pss_raw.vec", 8, "Signature"),
    ("botan/es.vec", 4, "Ciphertext"),
    ("botan/decrypt.vec", 4, "Ciphertext"),
    ("botan/kem.vec", 2, "K"),
    ("botan/isprime.vec", 9, "X"),
];

const WYCHEPROOF: [(&str, u64); 13] = [
    ("wycheproof/primality_test.json", 11),
    ("wycheproof/primality_test_v1.json", 11),
    ("wycheproof/rsaes_oaep_decrypt.json", 3),
    ("wycheproof/rsaes_oaep_decrypt_v1.json", 3),
    ("wycheproof/rsaes_pkcs1_decrypt.json", 6),
    ("wycheproof/rsaes_pkcs1_decrypt_v1.json", 6),
    ("wycheproof/rsassa_pkcs1_generate.json", 2),
    ("wycheproof/rsassa_pkcs1_generate_v1.json", 2),
    ("wycheproof/rsassa_pkcs1_verify.json", 5),
    ("wycheproof/rsassa_pkcs1_verify_v1.json", 5),
    ("wycheproof/rsassa_pss_verify.json", 4),
    ("wycheproof/rsassa_pss_verify_v1.json", 7),
    ("wycheproof/rsassa_pss_with_parameters_verify.json", 4),
];

/// Returns the byte range of the rest of each line of `text` on which `label` stands.
fn values_after(text: &str, label: &str) -> Vec<Range<usize>> {
    let mut ranges = Vec::new();
    for (offset, _) in text.match_indices(label) {
        let start = offset + label.len();
        ranges.push(start..start + text[start..].find('\n').unwrap());
    }
    ranges
}

/// Returns the number of the line of `text` that holds the byte at `offset`.
fn line_at(text: &str, offset: usize) -> usize {
    text[..offset].matches('\n').count() + 1
}

fn replaced(text: &str, range: Range<usize>, replacement: &str) -> String {
    let mut changed = text.to_owned();
    changed.replace_range(range, replacement);
    changed
}

/// Checks that exactly one case of `text` fails, at `field` on `line`.
#[track_caller]
fn assert_fails_at(shell: &Shell, text: &str, field: &str, line: usize) {
    let report = run_file(shell, text);
    let failure = report.only_failure();
    assert_eq!(failure["field"], field, "{failure}");
    assert_eq!(failure["line"], line, "{failure}");
}

fn skip_reasons(report: &Report) -> Vec<&str> {
    let skips = report.json["skips"].as_array().unwrap();
    skips
        .iter()
        .map(|skip| skip["reason"].as_str().unwrap())
        .collect()
}

#[test]
fn each_fixture_passes() {
    let shell = Shell::new();
    let mut fixtures = vec![("botan/invalid.vec", 5)];
    fixtures.extend(OPENSSL);
    fixtures.extend(BOTAN.map(|(name, count, _)| (name, count)));
    fixtures.extend(WYCHEPROOF);

    for (name, count) in fixtures {
        let report = run_file(&shell, fixture(name));
        assert_eq!(report.counts, Counts::all_passed(count), "{name}");
    }
    assert_eq!(fixture_names("botan").len(), BOTAN.len() + 1);
    assert_eq!(fixture_names("wycheproof").len(), WYCHEPROOF.len());
}

#[test]
fn files_of_one_format_may_be_concatenated() {
    let shell = Shell::new();
    for (fixtures, count) in [(&OPENSSL[..], 54), (&WYCHEPROOF[..], 69)] {
        let text: String = fixtures
            .iter()
            .map(|(name, _)| fixture(name) + "\n")
            .collect();
        assert_eq!(run_file(&shell, text).counts, Counts::all_passed(count));
    }
}

#[test]
fn the_files_are_read_however_they_were_saved() {
    let shell = Shell::new();
    for (name, count) in [OPENSSL[1], ("botan/es.vec", 4), WYCHEPROOF[3]] {
        for content in saved_forms(&fixture(name)) {
            // JSON has no comments.
            if name.ends_with(".json") && content.starts_with(b"#") {
                continue;
            }
            let report = run_file(&shell, content);
            assert_eq!(report.counts, Counts::all_passed(count), "{name}");
        }
    }
}

#[test]
fn the_files_take_no_answers() {
    let shell = Shell::new();
    for name in [OPENSSL[0].0, BOTAN[0].0, WYCHEPROOF[2].0] {
        shell.write("file", fixture(name));
        let run = shell.run("totient vectors file --answers file").exits(2);
        run.says(&["has no CAVP or ACVP questions"]);
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn each_spoiled_openssl_stanza_fails_alone() {
    let shell = Shell::new();
    for (name, _) in OPENSSL {
        let text = fixture(name);

        for output in values_after(&text, "\nOutput = ") {
            if text[output.end..].starts_with("\nResult") {
                continue;
            }
            let changed = change_digit(&text, output.end - 2);
            assert_fails_at(&shell, &changed, "Output", line_at(&text, output.start));
        }

        // Without its `Result`, a stanza claims to succeed. That is a skip if it has no `Output`.
        for result in values_after(&text, "\nResult = ") {
            let line = result.start - "Result = ".len()..result.end;
            let counts = run_file(&shell, replaced(&text, line, "#")).counts;
            assert_eq!(counts.failed + counts.skipped, 1, "{counts:?}");
        }
    }
}

#[test]
fn an_openssl_error_that_does_not_happen_is_a_failure() {
    let shell = Shell::new();
    let text = fixture("openssl/rsa.txt");
    for (heading, result) in [
        ("Sign", "KEYOP_ERROR"),
        ("Sign", "KEYOP_MISMATCH"),
        ("Verify", "VERIFY_ERROR"),
        ("VerifyRecover", "KEYOP_ERROR"),
        ("Decrypt = Carol", "KEYOP_ERROR"),
        ("DigestSign", "SIGNATURE_MISMATCH"),
        ("PrivPubKeyPair", "KEYPAIR_MISMATCH"),
    ] {
        let end = values_after(&text, &format!("\n{heading}"))[0].end;
        let changed = replaced(&text, end..end, &format!("\nResult = {result}"));
        assert_fails_at(&shell, &changed, "Result", line_at(&text, end) + 1);
    }
}

#[test]
fn a_control_decides_whether_rejection_is_implicit() {
    let shell = Shell::new();
    let text = fixture("openssl/newer.txt");

    let explicit = text.replace("rejection:1", "rejection:0");
    assert_eq!(run_file(&shell, explicit).only_failure()["field"], "Output");

    let implicit = text.replace("rejection:0", "rejection:1");
    assert_eq!(run_file(&shell, implicit).only_failure()["field"], "Result");
}

#[test]
fn each_skipped_openssl_stanza_has_its_reason() {
    let report = run_file(&Shell::new(), fixture("openssl/mixed.txt"));
    assert_eq!(report.counts, Counts::passed_and_skipped(1, 9));
    assert_eq!(
        skip_reasons(&report),
        [
            "a Digest stanza is not an RSA signature, decryption or key pair",
            "it expects PKEY_CTRL_ERROR from OpenSSL's own interface",
            "it has an EC key, not RSA",
            "it is only for OpenSSL's provider fips",
            "no key called Nobody comes before it in PEM",
            "the control rsa_padding_mode:x931 is not supported",
            "the control rsa_pss_saltlen:20 does not suit the operation, the key or the controls \
             before it",
            "the field Securitycheck is not supported",
            "the hash RIPEMD160 is not supported",
        ]
    );
}

#[test]
fn a_forbidden_scheme_is_not_a_rejected_signature() {
    let text = fixture("openssl/rsa.txt")
        + "\nVerify = Restricted\nCtrl = digest:sha1\nInput = 00\nOutput = 00\n\
           Result = VERIFY_ERROR\n";
    assert_eq!(
        skip_reasons(&run_file(&Shell::new(), text)),
        ["its input was not judged: the key's RSA-PSS restrictions forbid this"]
    );
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn each_spoiled_botan_case_fails_alone() {
    let shell = Shell::new();
    for (name, count, field) in BOTAN {
        let text = fixture(name);
        let values = values_after(&text, &format!("\n{field} = "));
        assert_eq!(values.len() as u64, count);

        for value in values {
            // In the primality fixture, only the composites are in hex.
            let changed = match field {
                "X" if text[value.clone()].starts_with("0x") => replaced(&text, value.clone(), "7"),
                "X" => replaced(&text, value.clone(), "9"),
                _ => change_digit(&text, value.end - 1),
            };
            let report = run_file(&shell, changed);

            // Without a padding, a wrong ciphertext shows as a wrong message on the line before.
            let line = report.only_failure()["line"].as_u64().unwrap() as usize;
            assert!(line_at(&text, value.start) - line <= 1, "{}", report.json);
        }
    }
}

#[test]
fn botans_random_bytes_are_checked() {
    let shell = Shell::new();
    for (name, field, failing_field) in [
        ("botan/sig.vec", "Nonce", "Signature"),
        ("botan/es.vec", "Nonce", "Ciphertext"),
        ("botan/kem.vec", "R", "R"),
    ] {
        let text = fixture(name);
        for value in values_after(&text, &format!("\n{field} = ")) {
            let report = run_file(&shell, change_digit(&text, value.start + 4));
            assert_eq!(report.only_failure()["field"], failing_field);
        }
    }
}

#[test]
fn a_valid_signature_fails_as_an_invalid_one() {
    let text = fixture("botan/verify.vec").replace("\nSignature", "\nInvalidSignature");
    let report = run_file(&Shell::new(), text);
    assert_eq!(report.counts, Counts::passed_and_failed(0, 11));
}

#[test]
fn each_skipped_botan_case_has_its_reason() {
    let shell = Shell::new();
    let text = fixture("botan/invalid.vec");
    for (line, reason) in [
        ("", "neither a section nor a Padding field names its scheme"),
        ("[EMSA3(SM3)]", "the hash SM3 is not supported"),
        ("[ISO_9796_DS2]", "the scheme ISO_9796_DS2 is not supported"),
    ] {
        let changed = text.replace("Padding = EMSA3(SHA-256)", line);
        assert_eq!(skip_reasons(&run_file(&shell, changed)), [reason]);
    }

    let report = run_file(&shell, format!("Group = 1\n{text}"));
    assert_eq!(report.counts, Counts::passed_and_skipped(0, 5));
    assert_eq!(skip_reasons(&report), ["the field Group is not supported"]);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn each_reversed_wycheproof_result_fails_alone() {
    let shell = Shell::new();
    for (name, _) in WYCHEPROOF {
        let text = fixture(name);
        for result in values_after(&text, "\"result\": ") {
            let opposite = match &text[result.clone()] {
                "\"valid\"," => "\"invalid\",",
                "\"invalid\"," => "\"valid\",",
                _ => continue,
            };
            let line = line_at(&text, result.start);
            assert_fails_at(&shell, &replaced(&text, result, opposite), "result", line);
        }
    }
}

#[test]
fn a_wrong_value_in_a_wycheproof_file_fails_at_its_member() {
    let shell = Shell::new();
    for (name, pointer, field, failed) in [
        ("rsaes_oaep_decrypt_v1", "/tests/0/msg", "msg", 1),
        ("rsaes_pkcs1_decrypt", "/tests/0/msg", "msg", 1),
        ("rsassa_pkcs1_generate", "/tests/0/sig", "sig", 1),
        ("rsassa_pkcs1_verify", "/n", "keyAsn", 5),
        (
            "rsaes_oaep_decrypt_v1",
            "/privateKey/otherPrimeInfos/0/2",
            "privateExponent",
            3,
        ),
    ] {
        let text = fixture(&format!("wycheproof/{name}.json"));
        let mut file: Value = serde_json::from_str(&text).unwrap();
        let value = file["testGroups"][0].pointer_mut(pointer).unwrap();
        *value = json!(change_digit(value.as_str().unwrap(), 9));

        let report = run_file(&shell, file.to_string());
        assert_eq!(report.counts.failed, failed, "{name}");
        assert_eq!(report.json["failures"][0]["field"], field, "{name}");
    }
}

#[test]
fn a_wycheproof_failure_is_named_by_its_tcid() {
    let text = fixture("wycheproof/rsassa_pss_verify.json").replace("\"valid", "\"invalid");
    let report = run_file(&Shell::new(), text);
    assert_eq!(report.only_failure()["case"], "tcId 1");
}

#[test]
fn a_wycheproof_file_of_another_algorithm_never_passes() {
    let text = fixture("wycheproof/rsassa_pss_verify.json").replace("RSASSA-PSS", "ECDSA");
    let report = run_file(&Shell::new(), text);
    assert_eq!(report.counts, Counts::passed_and_skipped(0, 4));
    assert_eq!(skip_reasons(&report), ["its algorithm is ECDSA, not RSA"]);
}

#[test]
fn a_truncated_wycheproof_file_is_broken_json() {
    let shell = Shell::new();
    let text = fixture("wycheproof/rsaes_oaep_decrypt.json");
    shell.write("file", &text[..text.len() - 9]);
    let run = shell.run("totient vectors file").exits(2);
    run.says(&["is not valid JSON"]);
}
