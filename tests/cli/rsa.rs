//! `keygen`, `encrypt`, `decrypt`, `sign` and `verify`: answers, exit codes and hints.

use crate::shell::{Shell, have};

#[test]
fn keygen_refuses_weak_keys_unless_asked() {
    let shell = Shell::new();
    shell.fails("totient keygen --bits 1024", 2, &["--bits", "--allow-weak"]);
    shell.fails(
        "totient keygen --exponent 3",
        2,
        &["--exponent", "--allow-weak"],
    );
    for flags in [
        "--bits 511",
        "--bits 16385",
        "--exponent 65538",
        "--exponent 1",
        "--bits many",
        "--seed xyz",
    ] {
        shell.fails(
            &format!("totient keygen --allow-weak {flags}"),
            2,
            &[flags.split(' ').next().unwrap()],
        );
    }
    shell
        .run("totient keygen --bits 512 --exponent 3 --allow-weak | totient pubkey")
        .exits(0)
        .says(&["warning", "512-bit"]);
}

#[test]
fn a_seed_gives_one_key_on_any_number_of_threads() {
    let shell = Shell::with_key();
    shell
        .run("totient keygen --bits 2048 --seed 1 --threads 1 | cmp - key")
        .exits(0)
        .says(&["only as secret as the seed"]);
    shell
        .run("totient keygen --bits 2048 --seed 02 | cmp -s - key")
        .exits(1);
    assert_ne!(
        shell.ok("totient keygen --bits 2048"),
        shell.ok("totient keygen --bits 2048")
    );
}

#[test]
fn one_block_holds_190_bytes() {
    let shell = Shell::with_key();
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
    shell.fails("totient encrypt -k pub /dev/zero", 2, &["190 bytes"]);
    assert!(!shell.path().join("out").exists());
}

#[test]
fn a_failed_decryption_has_one_message() {
    let shell = Shell::with_key();
    shell.ok("totient encrypt -k pub msg -o ct; totient encrypt -k pub --padding pkcs1 msg -o old; totient keygen --bits 2048 -o other");
    shell.write("large", [0xff; 256]);
    let hints = ["--padding pkcs1", "--hash sha1", "--mgf1-hash sha1"];
    let first = shell.fails("totient decrypt -k other ct", 1, &hints).err;
    for flags in [
        "old",
        "large",
        "ct --label x",
        "ct --hash sha1",
        "ct --mgf1-hash sha1",
    ] {
        assert_eq!(
            shell
                .fails(&format!("totient decrypt -k key {flags}"), 1, &[])
                .err,
            first
        );
    }
    shell
        .run("totient decrypt -k key --padding pkcs1 ct")
        .exits(0)
        .says(&["meaningless output and exit 0"]);
    shell.fails(
        "head -c 255 ct | totient decrypt -k key",
        1,
        &["decryption failed", "255 bytes"],
    );
}

#[test]
fn verify_says_which_scheme_and_is_strict_on_request() {
    let shell = Shell::with_key();
    shell.ok("totient sign -k key msg -o pss; totient sign -k key --padding pkcs1 --hash SHA-384 msg -o old");
    assert_eq!(
        shell.ok("totient verify -k pub -s pss msg"),
        "valid: PSS, sha256, salt of 32 bytes"
    );
    assert_eq!(
        shell.ok("totient verify -k key -s old --hash sha384 < msg"),
        "valid: PKCS#1 v1.5, sha384"
    );
    assert_eq!(
        shell.ok("totient verify -k pub -s pss msg --json"),
        r#"{"hash":"sha256","mgf1_hash":"sha256","padding":"pss","salt_len":32,"valid":true}"#
    );
    for flags in [
        "-s pss --padding pkcs1",
        "-s pss --salt-len max",
        "-s old --hash sha384 --salt-len 48",
        "-s old",
    ] {
        assert_eq!(
            shell
                .run(&format!("totient verify -q -k pub {flags} msg"))
                .exits(1)
                .prints("")
                .err,
            ""
        );
    }
    shell
        .run("totient sign -k key --hash sha1 msg -o sig")
        .exits(0)
        .says(&["warning", "SHA-1"]);
    shell.fails("totient sign -k key --salt-len 223 msg", 2, &["too small"]);
    shell.fails(
        "totient sign -k key --padding pkcs1 --salt-len 8 msg",
        2,
        &["--salt-len"],
    );
}

#[test]
fn verify_says_why_a_signature_fails() {
    let shell = Shell::with_key();
    shell.ok("totient keygen --bits 2048 --seed 02 -o other; totient sign -k key --salt-len 0 msg -o sig");
    shell.fails("totient verify -k other -s sig msg", 1, &["another key"]);
    shell.fails("totient verify -k pub -s sig key", 1, &["different data"]);
    assert!(
        shell
            .run("totient verify -k pub -s sig key --json")
            .exits(1)
            .out
            .contains(r#""cause":"data""#)
    );
    for flags in [
        "--padding pkcs1 --hash sha512",
        "--padding pss --hash sha3-256 --salt-len 32",
        "--padding pss --hash sha256 --mgf1-hash sha1 --salt-len 20",
        "--padding pss --hash sha384 --salt-len 206",
    ] {
        shell.ok(&format!("totient sign -k key {flags} msg -o sig"));
        shell.fails(
            "totient verify -k pub -s sig msg",
            1,
            &[&format!("it passes with {flags}\n")],
        );
    }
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
fn mistakes_are_named() {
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

#[test]
fn each_signs_and_verifies_many_files() {
    let shell = Shell::with_key();
    shell.ok("for i in $(seq 11 21); do echo $i > f$i; done; totient sign -k key --padding pkcs1 --each f??");
    shell.ok(
        "for file in f??; do totient sign -k key --padding pkcs1 $file | cmp - $file.sig; done",
    );
    assert_eq!(
        shell.ok("totient verify -k pub --each f?? | grep -c ': valid: PKCS#1'"),
        "11"
    );

    let out = shell
        .run("echo changed > f12; totient verify -k pub --each f11 f12 f13")
        .exits(1)
        .out;
    assert_eq!(
        out.lines().map(|line| &line[..10]).collect::<Vec<_>>(),
        ["f11: valid", "f12: FAILE", "f13: valid"]
    );
    assert!(
        shell
            .run("totient verify -k pub --json --each msg f11")
            .exits(2)
            .says(&["msg.sig"])
            .out
            .contains(r#""file":"f11""#)
    );
    shell
        .run("totient sign -k key --encoding hex --each absent f12")
        .exits(2)
        .says(&["absent"]);
    shell.ok("totient verify -k pub -q --each f1[1-3]*; totient verify -k pub f12");
    shell.fails("totient verify -k pub msg", 2, &["msg.sig", "-s FILE"]);
}

#[test]
fn speed_names_each_operation_and_the_kernel() {
    let out =
        Shell::new().ok("TOTIENT_KERNEL=portable totient speed --bits 1024 --seconds 0 --json");
    let lines: Vec<serde_json::Value> = out
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert_eq!(
        lines
            .iter()
            .map(|line| &line["operation"])
            .collect::<Vec<_>>(),
        ["sign", "verify", "keygen"]
    );
    assert!(lines.iter().all(|line| line["bits"] == 1024
        && line["kernel"] == "portable"
        && line["per_second"].as_f64() > Some(0.0)));
}

#[test]
fn runs_on_cpus_without_the_features() {
    if !cfg!(all(target_arch = "x86_64", target_os = "linux")) || !have(&["qemu-x86_64"]) {
        return;
    }
    let shell = Shell::with_key();
    for (cpu, kernel) in [
        ("Nehalem", "portable"),
        ("Haswell", "portable"),
        ("Broadwell", "avx2"),
    ] {
        let totient = format!("qemu-x86_64 -cpu {cpu} {}", env!("CARGO_BIN_EXE_totient"));
        shell.ok(&format!("{totient} keygen --bits 2048 --seed 01 | cmp - key; {totient} sign -k key msg | totient verify -k pub -s - msg"));
        assert_eq!(
            shell.ok(&format!("{totient} calc '(3^99999 * 5^99999) // 15^99998'")),
            "15"
        );
        assert!(
            shell
                .ok(&format!("{totient} speed --bits 1024 --seconds 0"))
                .ends_with(kernel)
        );
    }
}
