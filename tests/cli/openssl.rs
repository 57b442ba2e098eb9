//! Tests that keys, signatures and ciphertexts pass between totient and the `openssl` program in
//! both directions. OpenSSL supplies every expected value.

use crate::shell::{Shell, have};

/// The hashes that both programs offer, under names that both accept.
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

/// Checks that each program verifies the other's signatures with `hash`, in four schemes.
fn exchange_signatures(shell: &Shell, hash: &str) {
    let pss = "-sigopt rsa_padding_mode:pss";
    for (our_flags, their_flags) in [
        ("--padding pkcs1", String::new()),
        (
            "--padding pss",
            format!("{pss} -sigopt rsa_pss_saltlen:digest"),
        ),
        (
            "--salt-len max",
            format!("{pss} -sigopt rsa_pss_saltlen:max"),
        ),
        (
            "--salt-len 0 --mgf1-hash sha1",
            format!("{pss} -sigopt rsa_pss_saltlen:0 -sigopt rsa_mgf1_md:sha1"),
        ),
    ] {
        shell.ok(&format!(
            "totient sign -k key --hash {hash} {our_flags} msg -o ours
             openssl dgst -{hash} {their_flags} -verify pub -signature ours msg

             openssl dgst -{hash} {their_flags} -sign key -out theirs msg
             totient verify -k pub --hash {hash} {our_flags} -s theirs msg"
        ));
    }
}

/// Checks that each program decrypts the other's ciphertext. Both sets of flags must select the
/// same scheme.
fn exchange_ciphertexts(shell: &Shell, our_flags: &str, their_flags: &str) {
    shell.ok(&format!(
        "totient encrypt -k pub {our_flags} msg |
             openssl pkeyutl -decrypt -inkey key {their_flags} |
             cmp - msg

         openssl pkeyutl -encrypt -pubin -inkey pub -in msg {their_flags} |
             totient decrypt -k key {our_flags} |
             cmp - msg"
    ));
}

/// Runs `make_key`, which must write the file `key`, and checks that both programs agree on that
/// key and on signatures and ciphertexts with each of `hashes`.
fn check_interoperation(make_key: &str, hashes: &[&str]) {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::new();
    // Any handling as text would change this message.
    shell.write("msg", b"\0two\r\nlines\xff");

    shell.ok(make_key);
    shell.ok("totient pubkey key -o pub");
    assert_eq!(
        shell.ok("openssl pkey -in key -check -noout"),
        "Key is valid"
    );
    shell.ok("openssl pkey -in key -pubout | cmp - pub");

    let oaep = "-pkeyopt rsa_padding_mode:oaep";
    for hash in hashes {
        exchange_signatures(&shell, hash);
        exchange_ciphertexts(
            &shell,
            &format!("--hash {hash}"),
            &format!("{oaep} -pkeyopt rsa_oaep_md:{hash}"),
        );
    }

    exchange_ciphertexts(&shell, "--padding pkcs1", "");

    // OpenSSL takes the label in hex.
    let hash_flags = "-pkeyopt rsa_oaep_md:sha256 -pkeyopt rsa_mgf1_md:sha1";
    exchange_ciphertexts(
        &shell,
        "--mgf1-hash sha1 --label hi",
        &format!("{oaep} {hash_flags} -pkeyopt rsa_oaep_label:6869"),
    );
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn our_2048_bit_key_works_with_every_hash() {
    check_interoperation("totient keygen --bits 2048 -o key", &HASHES);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn our_keys_of_other_sizes_work() {
    for flags in [
        "",
        "--bits 4096",
        // At this size, the encoded message of PSS is a byte shorter than the modulus.
        "--bits 2049",
        "--bits 2055 --exponent 3 --allow-weak",
    ] {
        let make_key = format!("totient keygen {flags} -o key");
        check_interoperation(&make_key, &["sha256", "sha512", "sha1"]);
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn keys_from_openssl_work() {
    for options in [
        "-pkeyopt rsa_keygen_bits:2048",
        "-pkeyopt rsa_keygen_bits:3072 -pkeyopt rsa_keygen_primes:3",
        "-pkeyopt rsa_keygen_bits:1531 -pkeyopt rsa_keygen_pubexp:3",
    ] {
        let make_key = format!("openssl genpkey -algorithm RSA {options} -out key");
        check_interoperation(&make_key, &["sha256", "sha384"]);
    }
}

#[test]
fn key_files_match_those_of_openssl_byte_for_byte() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    let read_back = "totient pubkey new | cmp - pub
                     totient pubkey < new.pub | cmp - pub";

    for (our_flag, their_form) in [("", "PEM"), ("--der", "DER")] {
        // This seed gives the same key as the file `key`.
        let keygen = format!(
            "totient keygen --bits 2048 --seed 01 {our_flag} --force -o new --pub-out new.pub"
        );

        // The default formats are PKCS#8 and SubjectPublicKeyInfo.
        shell.ok(&format!(
            "{keygen}
             openssl pkcs8 -topk8 -nocrypt -in key -outform {their_form} | cmp - new
             openssl pkey -in key -pubout -outform {their_form} | cmp - new.pub"
        ));
        shell.ok(read_back);

        shell.ok(&format!(
            "{keygen} --format pkcs1
             openssl rsa -in key -traditional -outform {their_form} | cmp - new
             openssl rsa -in key -RSAPublicKey_out -outform {their_form} | cmp - new.pub"
        ));
        shell.ok(read_back);
    }
}

#[test]
fn signatures_and_digests_are_read_as_other_tools_print_them() {
    if !have(&["openssl", "sha256sum"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("openssl dgst -sha256 -sign key -hex msg > sig");
    shell.ok("totient verify -k pub -s sig msg");

    for print_digest in [
        "sha256sum msg",
        "sha256sum --tag msg",
        "openssl dgst -sha256 msg",
        "openssl dgst -sha256 -binary msg | openssl base64",
        "openssl dgst -sha256 -binary msg",
    ] {
        shell.ok(&format!(
            "{print_digest} | totient verify -k pub -s sig --prehashed
             {print_digest} | totient sign -k key --prehashed | totient verify -k pub -s - msg"
        ));
    }

    // This file name resembles the `SHA256(name)= digest` that OpenSSL prints.
    shell.ok("cp msg 'a(1)= b'");
    shell.ok("sha256sum a* | totient verify -k pub -s sig --prehashed");
}

#[test]
fn prehashed_refuses_anything_but_one_digest_of_the_right_length() {
    if !have(&["sha256sum"]) {
        return;
    }
    let shell = Shell::with_key();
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
        "totient sign -k key --prehashed msg",
        2,
        &["msg", "not a sha256 digest"],
    );

    // A SHA-256 digest in hex has as many bytes as a raw SHA-512 digest.
    shell.fails(
        "sha256sum msg | head -c 64 | totient sign -k key --prehashed --hash sha512",
        2,
        &["--hash sha256"],
    );
}
