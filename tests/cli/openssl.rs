//! Both directions against the `openssl` program.

use crate::shell::{Shell, have};

const HASHES: [&str; 11] = [
    "sha1",
    "sha224",
    "sha256",
    "sha384",
    "sha512",
    "sha512-224",
    "sha512-256",
    "sha3-224",
    "sha3-256",
    "sha3-384",
    "sha3-512",
];

fn signatures(shell: &Shell, hash: &str) {
    let pss = "-sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen";
    for (ours, theirs) in [
        ("--padding pkcs1", String::new()),
        ("--padding pss", format!("{pss}:digest")),
        ("--salt-len max", format!("{pss}:max")),
        (
            "--salt-len 0 --mgf1-hash sha1",
            format!("{pss}:0 -sigopt rsa_mgf1_md:sha1"),
        ),
    ] {
        shell.ok(&format!(
            "totient sign -k key --hash {hash} {ours} msg -o ours
             openssl dgst -{hash} {theirs} -verify pub -signature ours msg
             openssl dgst -{hash} {theirs} -sign key -out theirs msg
             totient verify -k pub --hash {hash} {ours} -s theirs msg"
        ));
    }
}

fn encryption(shell: &Shell, ours: &str, theirs: &str) {
    shell.ok(&format!(
        "totient encrypt -k pub {ours} msg | openssl pkeyutl -decrypt -inkey key {theirs} | cmp - msg
         openssl pkeyutl -encrypt -pubin -inkey pub -in msg {theirs} | totient decrypt -k key {ours} | cmp - msg"
    ));
}

fn exchange(make_key: &str, hashes: &[&str]) {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::new();
    shell.ok(&format!(
        "{make_key}; totient pubkey key -o pub; printf '\\0two\\r\\nlines\\377' > msg"
    ));
    assert_eq!(
        shell.ok("openssl pkey -in key -check -noout"),
        "Key is valid"
    );
    shell.ok("openssl pkey -in key -pubout | cmp - pub");
    let oaep = "-pkeyopt rsa_padding_mode:oaep -pkeyopt rsa_oaep_md";
    for hash in hashes {
        signatures(&shell, hash);
        encryption(&shell, &format!("--hash {hash}"), &format!("{oaep}:{hash}"));
    }
    encryption(&shell, "--padding pkcs1", "");
    encryption(
        &shell,
        "--mgf1-hash sha1 --label hi",
        &format!("{oaep}:sha256 -pkeyopt rsa_mgf1_md:sha1 -pkeyopt rsa_oaep_label:6869"),
    );
}

#[test]
fn our_keys_of_2048_bits_with_every_hash() {
    exchange("totient keygen --bits 2048 -o key", &HASHES);
}

#[test]
fn our_keys_of_other_sizes() {
    for flags in [
        "",
        "--bits 4096",
        "--bits 2049",
        "--bits 2055 --exponent 3 --allow-weak",
    ] {
        exchange(
            &format!("totient keygen {flags} -o key"),
            &["sha256", "sha512", "sha1"],
        );
    }
}

#[test]
fn their_keys() {
    for options in [
        "bits:2048",
        "bits:3072 -pkeyopt rsa_keygen_primes:3",
        "bits:1531 -pkeyopt rsa_keygen_pubexp:3",
    ] {
        exchange(
            &format!("openssl genpkey -algorithm RSA -pkeyopt rsa_keygen_{options} -out key"),
            &["sha256", "sha384"],
        );
    }
}

#[test]
fn key_files_are_the_same_bytes() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    for (flag, form) in [("", "PEM"), ("--der", "DER")] {
        let ours = format!("totient keygen --bits 2048 --seed 01 {flag} --force -o k --pub-out p");
        shell.ok(&format!(
            "{ours}
             openssl pkcs8 -topk8 -nocrypt -in key -outform {form} | cmp - k
             openssl pkey -in key -pubout -outform {form} | cmp - p
             totient pubkey k | cmp - pub; totient pubkey < p | cmp - pub
             {ours} --format pkcs1
             openssl rsa -in key -traditional -outform {form} | cmp - k
             openssl rsa -in key -RSAPublicKey_out -outform {form} | cmp - p
             totient pubkey k | cmp - pub; totient pubkey < p | cmp - pub"
        ));
    }
}

#[test]
fn their_text_forms_of_signatures_and_digests() {
    if !have(&["openssl", "sha256sum"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("openssl dgst -sha256 -sign key -hex msg > sig; totient verify -k pub -s sig msg");
    for digest in [
        "sha256sum msg",
        "sha256sum --tag msg",
        "openssl dgst -sha256 msg",
        "openssl dgst -sha256 -binary msg | openssl base64",
        "openssl dgst -sha256 -binary msg",
    ] {
        shell.ok(&format!(
            "{digest} | totient verify -k pub -s sig --prehashed"
        ));
        shell.ok(&format!(
            "{digest} | totient sign -k key --prehashed | totient verify -k pub -s - msg"
        ));
    }
    shell.ok("cp msg 'a(1)= b'; sha256sum a* | totient verify -k pub -s sig --prehashed");
    shell.fails(
        "sha256sum msg | cut -c 1-32 | totient sign -k key --prehashed",
        2,
        &["not a sha256 digest"],
    );
    shell.fails(
        "sha256sum msg key | totient sign -k key --prehashed",
        2,
        &["several digests"],
    );
    shell.fails(
        "sha256sum msg | head -c 64 | totient sign -k key --prehashed --hash sha512",
        2,
        &["--hash sha256"],
    );
    shell.fails(
        "totient sign -k key --prehashed msg",
        2,
        &["msg", "not a sha256 digest"],
    );
}
