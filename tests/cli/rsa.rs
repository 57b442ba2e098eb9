//! Tests of the results, exit codes and hints of `keygen`, `encrypt`, `decrypt`, `sign`, `verify`
//! and `speed`.
//!
//! Size limits come from RFC 8017, and the other expected values from the manual. `openssl.rs`
//! compares the same commands with another implementation.

use serde_json::Value;

use crate::shell::{Shell, have};

// Key generation

#[test]
fn keygen_refuses_weak_keys_unless_asked() {
    let shell = Shell::new();
    shell.fails("totient keygen --bits 1024", 2, &["--bits", "--allow-weak"]);
    shell.fails(
        "totient keygen --exponent 3",
        2,
        &["--exponent", "--allow-weak"],
    );

    shell
        .run("totient keygen --bits 512 --exponent 3 --allow-weak | totient pubkey")
        .exits(0)
        .says(&["warning", "512-bit"]);
}

#[test]
fn keygen_names_the_flag_that_has_an_impossible_value() {
    let shell = Shell::new();
    for (flag, value) in [
        ("--bits", "511"),
        ("--bits", "16385"),
        ("--exponent", "65538"),
        ("--exponent", "1"),
        ("--bits", "many"),
        ("--seed", "xyz"),
    ] {
        shell.fails(
            &format!("totient keygen --allow-weak {flag} {value}"),
            2,
            &[flag],
        );
    }
}

#[test]
fn a_seed_gives_the_same_key_on_any_number_of_threads() {
    // `key` was made from the seed 01 on the default number of threads.
    Shell::with_key()
        .run("totient keygen --bits 2048 --seed 1 --threads 1 | cmp - key")
        .exits(0)
        .says(&["only as secret as the seed"]);
}

#[test]
fn another_seed_or_no_seed_gives_another_key() {
    let shell = Shell::with_key();
    shell
        .run("totient keygen --bits 2048 --seed 02 | cmp -s - key")
        .exits(1);

    let first = shell.ok("totient keygen --bits 2048");
    let second = shell.ok("totient keygen --bits 2048");
    assert_ne!(first, second);
}

// Encryption

#[test]
fn one_block_holds_190_bytes() {
    let shell = Shell::with_key();

    // OAEP with SHA-256 takes 66 of the key's 256 bytes.
    for len in [0, 190] {
        shell.write("m", vec![0; len]);
        shell.ok("totient encrypt -k pub m | totient decrypt -k key | cmp - m");
    }

    shell.write("m", vec![0; 191]);
    shell.fails(
        "totient encrypt -k pub m -o out",
        2,
        &["190 bytes", "--envelope"],
    );
    assert!(!shell.path().join("out").exists());

    // An endless input is refused without being read to its end.
    shell.fails("totient encrypt -k pub /dev/zero", 2, &["190 bytes"]);
}

/// A message that depended on the cause would be a padding oracle.
#[test]
fn every_failed_decryption_gives_the_same_message() {
    let shell = Shell::with_key();
    shell.ok("
        totient encrypt -k pub msg -o oaep
        totient encrypt -k pub --padding pkcs1 msg -o pkcs1
        totient keygen --bits 2048 -o other");
    shell.write("above-modulus", [0xff; 256]);

    let hints = ["--padding pkcs1", "--hash sha1", "--mgf1-hash sha1"];
    let wrong_key = shell.fails("totient decrypt -k other oaep", 1, &hints);

    for arguments in [
        "pkcs1",
        "above-modulus",
        "oaep --label x",
        "oaep --hash sha1",
        "oaep --mgf1-hash sha1",
    ] {
        let run = shell.fails(&format!("totient decrypt -k key {arguments}"), 1, &[]);
        assert_eq!(run.err, wrong_key.err);
    }
}

#[test]
fn pkcs1_decryption_warns_that_it_cannot_detect_a_failure() {
    let shell = Shell::with_key();
    shell.ok("totient encrypt -k pub msg -o oaep");

    shell
        .run("totient decrypt -k key --padding pkcs1 oaep")
        .exits(0)
        .says(&["meaningless output with exit code 0"]);
}

#[test]
fn a_truncated_ciphertext_is_reported_with_its_length() {
    let shell = Shell::with_key();
    shell.ok("totient encrypt -k pub msg -o oaep");

    shell.fails(
        "head -c 255 oaep | totient decrypt -k key",
        1,
        &["decryption failed", "255 bytes"],
    );
}

// Signatures

/// Returns a shell with two signatures of `msg`: `pss` has the default parameters, and `pkcs1` uses
/// PKCS#1 v1.5 with SHA-384.
fn shell_with_signatures() -> Shell {
    let shell = Shell::with_key();
    shell.ok("totient sign -k key msg -o pss");
    shell.ok("totient sign -k key --padding pkcs1 --hash SHA-384 msg -o pkcs1");
    shell
}

#[test]
fn verify_prints_the_scheme_of_a_valid_signature() {
    let shell = shell_with_signatures();
    assert_eq!(
        shell.ok("totient verify -k pub -s pss msg"),
        "valid: PSS, sha256, salt of 32 bytes"
    );
    assert_eq!(
        shell.ok("totient verify -k key -s pkcs1 --hash sha384 < msg"),
        "valid: PKCS#1 v1.5, sha384"
    );
    assert_eq!(
        shell.ok("totient verify -k pub -s pss msg --json"),
        r#"{"hash":"sha256","mgf1_hash":"sha256","padding":"pss","salt_len":32,"valid":true}"#
    );
}

#[test]
fn verify_rejects_a_signature_with_other_parameters_than_requested() {
    let shell = shell_with_signatures();
    for flags in [
        "-s pss --padding pkcs1",
        "-s pss --salt-len max",
        // A salt length implies PSS.
        "-s pkcs1 --hash sha384 --salt-len 48",
        // The default hash is SHA-256.
        "-s pkcs1",
    ] {
        let run = shell.run(&format!("totient verify -q -k pub {flags} msg"));
        assert_eq!(run.exits(1).prints("").err, "");
    }
}

#[test]
fn sign_warns_of_sha1() {
    Shell::with_key()
        .run("totient sign -k key --hash sha1 msg -o sig")
        .exits(0)
        .says(&["warning", "SHA-1"]);
}

#[test]
fn sign_refuses_a_salt_that_it_cannot_use() {
    let shell = Shell::with_key();

    // A 2048-bit key has room for 222 bytes of salt beside a SHA-256 digest.
    shell.fails("totient sign -k key --salt-len 223 msg", 2, &["too small"]);
    shell.fails(
        "totient sign -k key --padding pkcs1 --salt-len 8 msg",
        2,
        &["--salt-len"],
    );
}

#[test]
fn verify_tells_a_wrong_key_from_wrong_data() {
    let shell = Shell::with_key();
    shell.ok("totient keygen --bits 2048 --seed 02 -o other");
    // Without a salt, the signature is the same in every run.
    shell.ok("totient sign -k key --salt-len 0 msg -o sig");

    shell.fails("totient verify -k other -s sig msg", 1, &["another key"]);

    // The file `key` stands in for a different message.
    shell.fails("totient verify -k pub -s sig key", 1, &["different data"]);
    let json = shell
        .run("totient verify -k pub -s sig key --json")
        .exits(1);
    assert!(json.out.contains(r#""cause":"data""#));
}

#[test]
fn verify_suggests_the_flags_that_a_signature_needs() {
    let shell = Shell::with_key();
    for flags in [
        "--padding pkcs1 --hash sha512",
        "--padding pss --hash sha3-256 --salt-len 32",
        "--padding pss --hash sha256 --mgf1-hash sha1 --salt-len 20",
        "--padding pss --hash sha384 --salt-len 206",
    ] {
        shell.ok(&format!("totient sign -k key {flags} msg -o sig"));
        let hint = format!("it passes with {flags}\n");
        shell.fails("totient verify -k pub -s sig msg", 1, &[&hint]);
    }

    // A pipe cannot be read again with another hash, so this suggestion is not confirmed.
    shell.ok("totient sign -k key --hash sha512 msg -o sig");
    shell.fails(
        "cat msg | totient verify -k pub -s sig",
        1,
        &["try --padding pss --hash sha512"],
    );

    shell.fails(
        "totient verify -k pub -s sig --hash sha512 --salt-len 9 msg",
        1,
        &["--salt-len 64"],
    );
}

#[test]
fn usage_errors_name_the_mistake() {
    let shell = Shell::with_key();
    shell.fails("totient sign -k pub msg", 2, &["pub is a public key"]);
    shell.fails("totient sign -k absent msg", 2, &["cannot read absent"]);
    shell.fails(
        "totient sign -k key --hash md5 msg",
        2,
        &["--hash", "sha256"],
    );
    shell.fails(
        "totient sign -k key --hash md4 msg",
        2,
        &["--hash", "sha256"],
    );
    shell.fails("totient sign -k - < key", 2, &["standard input"]);
    shell.fails("totient sign msg", 2, &["--key", "totient sign --help"]);
    shell.fails("totient sing", 2, &["sign"]);
    shell.fails("totient", 2, &["totient --help"]);
    shell.fails(
        "TOTIENT_KERNEL=mmx totient sign -k key msg",
        2,
        &["mmx", "portable"],
    );
}

// Many files at once

/// Returns a shell with the eleven files `f11` to `f21`, each signed into a `.sig` file by one run
/// of `sign --each`.
fn shell_with_signed_files() -> Shell {
    let shell = Shell::with_key();
    for i in 11..=21 {
        shell.write(&format!("f{i}"), format!("{i}\n"));
    }
    shell.ok("totient sign -k key --padding pkcs1 --each f??");
    shell
}

#[test]
fn each_gives_the_same_signatures_as_separate_runs() {
    let shell = shell_with_signed_files();
    shell.ok("
        for file in f??; do
            totient sign -k key --padding pkcs1 $file | cmp - $file.sig
        done");

    let valid_count = shell.ok("totient verify -k pub --each f?? | grep -c ': valid: PKCS#1'");
    assert_eq!(valid_count, "11");
}

#[test]
fn each_continues_after_a_file_that_fails() {
    let shell = shell_with_signed_files();
    shell.write("f12", "changed\n");

    let run = shell
        .run("totient verify -k pub --each f11 f12 f13")
        .exits(1);
    let line_starts: Vec<_> = run.out.lines().map(|line| &line[..10]).collect();
    assert_eq!(line_starts, ["f11: valid", "f12: FAILE", "f13: valid"]);

    // `msg` has no signature file.
    let run = shell
        .run("totient verify -k pub --json --each msg f11")
        .exits(2);
    assert!(run.out.contains(r#""file":"f11""#));
    run.says(&["msg.sig"]);

    // `f12` is signed again even though the file before it is missing.
    let run = shell.run("totient sign -k key --encoding hex --each absent f12");
    run.exits(2).says(&["absent"]);
    shell.ok("totient verify -k pub -q --each f1[1-3]*");
    shell.ok("totient verify -k pub f12");
}

#[test]
fn verify_names_the_default_signature_file_when_it_is_missing() {
    Shell::with_key().fails("totient verify -k pub msg", 2, &["msg.sig", "-s FILE"]);
}

// Arithmetic kernels

#[test]
fn speed_names_each_operation_and_the_kernel() {
    let shell = Shell::new();
    let output = shell.ok("TOTIENT_KERNEL=portable totient speed --bits 1024 --seconds 0 --json");

    let mut operations = Vec::new();
    for line in output.lines() {
        let result: Value = serde_json::from_str(line).unwrap();
        assert_eq!(result["bits"], 1024);
        assert_eq!(result["kernel"], "portable");
        assert!(result["per_second"].as_f64().unwrap() > 0.0);
        operations.push(result["operation"].clone());
    }
    assert_eq!(operations, ["sign", "verify", "keygen"]);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn an_older_cpu_gets_a_kernel_that_it_supports() {
    if !cfg!(all(target_arch = "x86_64", target_os = "linux")) || !have(&["qemu-x86_64"]) {
        return;
    }
    let shell = Shell::with_key();

    // Nehalem has neither AVX2 nor ADX, Haswell has only AVX2, and Broadwell has both.
    for (cpu, kernel) in [
        ("Nehalem", "portable"),
        ("Haswell", "portable"),
        ("Broadwell", "avx2"),
    ] {
        let emulated = format!("qemu-x86_64 -cpu {cpu} {}", env!("CARGO_BIN_EXE_totient"));
        shell.ok(&format!(
            "{emulated} keygen --bits 2048 --seed 01 | cmp - key"
        ));
        shell.ok(&format!(
            "{emulated} sign -k key msg | totient verify -k pub -s - msg"
        ));

        let quotient = shell.ok(&format!(
            "{emulated} calc '(3^99999 * 5^99999) // 15^99998'"
        ));
        assert_eq!(quotient, "15");

        let report = shell.ok(&format!("{emulated} speed --bits 1024 --seconds 0"));
        assert!(report.ends_with(kernel), "{report}");
    }
}
