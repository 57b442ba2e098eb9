//! Reading signatures, ciphertexts, digests and envelopes in any text encoding, and explaining the
//! ones that fail.
//!
//! The encodings come from `wrappers`, which shares no code with the program, and from `od` and
//! OpenSSL. Each bad input has one known defect, which the error must name.

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use num_bigint::BigUint;
use serde_json::json;
use totient::keyfile::{Key, Reader};
use totient::rsa::{Hash, PrivateKey};

use super::{jwk, save_output, shell_with_two_keys};
use crate::operands::rng;
use crate::shell::{Shell, have, saved_forms};
use crate::wrappers::{ENCODINGS, QUOTINGS, folded};

/// Checks that `file` is a signature of `msg` by the shell's key.
const VERIFY_FILE: &str = "totient verify -k pub -s file msg";

/// Returns the ways in which a user might save `output`, which is in the given `--encoding`.
fn saved_output_forms(output: Vec<u8>, encoding: &str) -> Vec<Vec<u8>> {
    if encoding == "raw" {
        let newlines: [&[u8]; 3] = [b"", b"\n", b"\r\n"];
        return newlines.map(|end| [&output, end].concat()).into();
    }

    let mut line = String::from_utf8(output).unwrap();
    if encoding == "hex" {
        line.make_ascii_uppercase();
    }
    saved_forms(&folded(&line, 64).join("\n"))
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn our_own_output_is_read_back_in_every_encoding() {
    let shell = Shell::with_key();
    for encoding in ["raw", "hex", "base64", "base64url"] {
        for (write, read) in [
            ("totient sign -k key msg", VERIFY_FILE),
            ("totient encrypt -k pub msg", "totient decrypt -k key file"),
        ] {
            shell.ok(&format!("{write} --encoding {encoding} -o file"));
            shell.ok(&format!("{read} --encoding {encoding}"));

            // Without `--encoding`, the program detects the encoding.
            for content in saved_output_forms(shell.read("file"), encoding) {
                shell.write("file", content);
                shell.ok(read);
            }
        }
    }
}

#[test]
fn a_signature_that_is_not_in_the_stated_encoding_is_rejected() {
    let shell = Shell::with_key();
    shell.fails(
        "totient sign -k key msg | totient verify -k pub -s - msg --encoding hex",
        2,
        &["--encoding"],
    );
}

#[test]
fn a_message_is_taken_byte_for_byte() {
    let shell = Shell::with_key();
    shell.ok("totient sign -k key msg -o sig");

    // The first form is the unchanged message.
    for content in &saved_forms(&shell.text("msg"))[1..] {
        shell.write("changed", content);
        shell.ok("totient encrypt -k pub changed | totient decrypt -k key | cmp - changed");
        let verify = "totient verify -k pub -s sig changed";
        shell.fails(verify, 1, &["different data"]);
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn signatures_ciphertexts_and_digests_are_found_in_every_wrapping() {
    let shell = Shell::with_key();
    shell.ok("totient sign -k key --padding pkcs1 msg -o sig");
    shell.ok("totient encrypt -k pub msg -o sealed");
    let digest = Hash::Sha256.digest(&shell.read("msg"));
    let public_key = jwk(&shell, "pub");

    for (bytes, command) in [
        (shell.read("sig"), "verify -k pub -s file msg"),
        (shell.read("sealed"), "decrypt -k key file | cmp - msg"),
        (digest, "verify -k pub -s sig --prehashed file"),
    ] {
        let base64 = BASE64_STANDARD.encode(&bytes);
        let mut wrappings = Vec::new();
        for (name, wrap) in ENCODINGS {
            wrappings.push((*name, wrap(&bytes)));
        }
        for (name, wrap) in QUOTINGS {
            wrappings.push((*name, wrap(&base64)));
        }
        // The modulus and the id are encoded bytes too, and must not be mistaken for the value.
        let record = json!({
            "key": public_key,
            "id": "0123456789abcdef0123456789abcdef",
            "value": base64,
        });
        wrappings.push(("beside its key", record.to_string()));

        for (name, text) in wrappings {
            shell.write("file", text);
            // The shell comment puts the name of the wrapping in a failure message.
            shell.ok(&format!("totient {command} # {name}"));
        }
    }
}

#[test]
fn hex_dumps_from_od_and_openssl_are_read() {
    if !have(&["openssl", "od"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("openssl dgst -sha256 -binary msg > digest");
    shell.ok("totient sign -k key --padding pkcs1 msg -o sig");

    for dump in [
        "od -vtx1 sig",
        "od -vAx -tx1z sig",
        "openssl pkeyutl -sign -inkey key -in digest -pkeyopt digest:sha256 -hexdump",
    ] {
        shell.ok(&format!("{dump} | totient verify -k pub -s - msg"));
    }
    shell.ok("totient pubkey key --der | od -vAd -tx1z | totient pubkey | cmp - pub");
}

#[test]
fn a_signature_in_cloudfronts_base64_alphabet_is_read() {
    let shell = Shell::with_key();
    let base64 = shell.ok("totient sign -k key --padding pkcs1 --encoding base64 msg");
    let digits = base64
        .replace('\n', "")
        .replace('+', "-")
        .replace('=', "_")
        .replace('/', "~");
    // These two characters tell the alphabet from base64url, so the test needs both.
    assert!(digits.contains('~') && digits.ends_with('_'));

    let url = format!("https://example.org/a?Expires=1&Signature={digits}&Key-Pair-Id=K1");
    for text in [url, digits] {
        shell.write("file", text);
        shell.ok(VERIFY_FILE);
        // The same signature must fail for another message.
        shell.run("totient verify -k pub -s file key").exits(1);
    }
}

/// Returns a shell with a 3072-bit `key`, a message `msg`, and its signature `sig`. At this size
/// the base64 of a signature has no padding and fills its last line, so nothing marks its end.
fn shell_with_3072_bit_signature() -> Shell {
    let shell = Shell::new();
    shell.ok("totient keygen --seed 01 -o key
              echo hello > msg
              totient sign -k key --padding pkcs1 msg -o sig");
    shell
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn no_wrapping_makes_a_signature_of_the_wrong_length_valid() {
    let shell = shell_with_3072_bit_signature();
    let signature = shell.read("sig");

    for altered in [
        [&signature[..], &[0]].concat(),
        // 48 bytes are one more whole line of base64.
        [&signature[..], &[0; 48]].concat(),
        [&[0], &signature[..]].concat(),
        signature[1..].to_vec(),
        // This one is a byte short too, and its base64 starts with `+`.
        [&[0xf8], &signature[2..]].concat(),
    ] {
        let length = format!("it has {} bytes", altered.len());
        for (name, wrap) in ENCODINGS {
            shell.write("file", wrap(&altered));
            let verify = format!("totient verify -k key -s file msg # {name}");
            shell.fails(&verify, 1, &["wrong length", &length]);
        }
    }
}

#[test]
fn common_mistakes_with_a_valid_signature_are_named() {
    let shell = shell_with_3072_bit_signature();
    let verify = "totient verify -k key -s file msg";

    let decimal = BigUint::from_bytes_be(&shell.read("sig")).to_string();
    shell.write("file", decimal);
    shell.fails(verify, 1, &["a number in decimal"]);

    let decrypt_with_public_key = "totient pubkey key | totient decrypt -k - sig";
    shell.fails(decrypt_with_public_key, 2, &["totient recover"]);

    // The file holds two signatures, and the program must not pick the one that verifies.
    save_output(
        &shell,
        "totient sign -k key msg --encoding base64
         echo
         echo old: $(totient sign -k key key --encoding hex)",
    );
    shell.fails(verify, 2, &["2 different values", "line 1", "line 3"]);
}

#[test]
fn a_json_web_token_given_as_a_signature_is_named() {
    let shell = Shell::with_key();
    let header = BASE64_URL_SAFE_NO_PAD.encode(r#"{"alg":"PS256"}"#);
    let payload = BASE64_URL_SAFE_NO_PAD.encode("{}");
    shell.write("signed", format!("{header}.{payload}"));
    let signature = shell.ok("totient sign -k key signed --encoding base64url");
    let token = format!("{header}.{payload}.{signature}");

    for text in [
        format!("Authorization: Bearer {token}"),
        json!({ "id_token": token }).to_string(),
        token,
    ] {
        shell.write("file", text);
        let verify = "totient verify -k pub -s file signed";
        shell.fails(verify, 1, &["JSON Web Token"]);
    }
}

#[test]
fn a_key_or_plain_text_given_as_a_signature_is_named() {
    let shell = Shell::with_key();
    for (command, words) in [
        ("totient verify -k pub -s pub msg", "a key or a certificate"),
        ("totient verify -k pub -s msg msg", "no signature in it"),
    ] {
        shell.fails(command, 1, &[words]);
    }
}

#[test]
fn ssh_cms_and_ecdsa_messages_are_named() {
    if !have(&["openssl", "ssh-keygen"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("openssl req -x509 -key key -subj /CN=test -out cert
              openssl ecparam -name prime256v1 -genkey > ec
              totient convert key --format openssh -o id");

    let ssh = "ssh-keygen -q -Y sign -f id -n file < msg";
    let cms = "openssl cms -sign -signer cert -inkey key -in msg";
    for (script, format_name) in [
        (ssh, "an SSH signature"),
        (&format!("{cms} -outform DER"), "CMS"),
        (&format!("{cms} -outform PEM"), "CMS"),
        (cms, "CMS"),
        ("openssl dgst -sign ec msg", "ECDSA"),
    ] {
        save_output(&shell, script);
        shell.fails(VERIFY_FILE, 1, &[format_name]);
    }

    shell.fails(
        "openssl cms -encrypt -in msg -outform DER cert | totient decrypt -k key",
        1,
        &["CMS"],
    );
}

/// The start of a SHA-256 `DigestInfo` whose algorithm identifier lacks the NULL parameter.
const DIGEST_INFO_WITHOUT_NULL: [u8; 17] = [
    0x30, 0x2f, 0x30, 0x0b, 6, 9, 0x60, 0x86, 0x48, 1, 0x65, 3, 4, 2, 1, 4, 0x20,
];

#[test]
fn a_malformed_signature_by_the_right_key_is_not_blamed_on_another_key() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell_with_two_keys();
    shell.ok("openssl dgst -sha256 -binary msg > digest");
    shell.ok("openssl dgst -sign key msg > sig");

    let digest = shell.read("digest");
    shell.write("info", [&DIGEST_INFO_WITHOUT_NULL[..], &digest].concat());
    shell.write("bare", [&[0; 224][..], &digest].concat());
    let mut reversed = shell.read("sig");
    reversed.reverse();
    shell.write("reversed", reversed);

    for (script, defect) in [
        (
            "openssl pkeyutl -sign -inkey key -in digest",
            "bare sha256 digest",
        ),
        (
            "openssl pkeyutl -sign -inkey key -in msg",
            "the message itself",
        ),
        (
            "openssl pkeyutl -sign -inkey key -in info",
            "lacks the NULL",
        ),
        ("openssl dgst -ripemd160 -sign key msg", "1.3.36.3.2.1"),
        (
            "openssl dgst -sigopt rsa_padding_mode:x931 -sign key msg",
            "X9.31",
        ),
        // Unpadded decryption is the same operation as unpadded signing.
        (
            "openssl pkeyutl -decrypt -inkey key -pkeyopt rsa_padding_mode:none -in bare",
            "no padding",
        ),
        ("cat reversed", "reversed"),
    ] {
        save_output(&shell, script);

        let run = shell.fails(VERIFY_FILE, 1, &["made with this key", defect]);
        assert!(!run.err.contains("another key"), "{}", run.err);

        let verify_with_other_key = "totient verify -k other.pub -s file msg";
        shell.fails(verify_with_other_key, 1, &["another key"]);
    }
}

#[test]
fn a_signature_that_the_keys_restrictions_forbid_is_explained() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    let mut pss_only = jwk(&shell, "pub");
    pss_only["alg"] = "PS256".into();
    shell.write("restricted", pss_only.to_string());

    // OpenSSL signs with PKCS #1 v1.5 by default.
    shell.ok("openssl dgst -sign key msg > sig");
    let verify = "totient verify -k restricted -s sig msg";
    shell.fails(verify, 1, &["restrictions forbid"]);
}

/// Reads the shell's `key` with the library.
fn private_key(shell: &Shell) -> PrivateKey {
    let loaded = Reader::new().read(&shell.read("key")).unwrap();
    let Key::Private(key) = loaded.key else {
        panic!("`key` is not a private key");
    };
    key
}

/// Calls `make_block` until a block starts with a zero byte, and returns that block without its
/// leading zeros, as a program that treats it as a number would.
fn block_with_lost_zero(mut make_block: impl FnMut() -> Vec<u8>) -> Vec<u8> {
    loop {
        let block = make_block();
        if block[0] == 0 {
            return BigUint::from_bytes_be(&block).to_bytes_be();
        }
    }
}

#[test]
fn a_lost_leading_zero_is_accepted_in_a_ciphertext_but_not_in_a_signature() {
    let shell = Shell::with_key();
    let key = private_key(&shell);
    let message = shell.read("msg");
    let mut rng = rng(1);

    let ciphertext = block_with_lost_zero(|| {
        key.public_key()
            .encrypt(&Default::default(), b"secret", &mut rng)
            .unwrap()
    });
    shell.write("file", ciphertext);
    let run = shell.run("totient decrypt -k key file").exits(0);
    run.prints("secret").says(&["warning", "leading zero"]);

    let signature =
        block_with_lost_zero(|| key.sign(Default::default(), &message, &mut rng).unwrap());
    shell.write("file", signature);
    shell.fails(VERIFY_FILE, 1, &["leading zero", "JavaScript"]);
}

#[test]
fn a_truncated_signature_is_not_blamed_on_a_lost_zero() {
    let shell = Shell::with_key();
    shell.ok("totient sign -k key --padding pkcs1 msg -o sig");

    let verify = "head -c 255 sig | totient verify -k pub -s - msg";
    let run = shell.fails(verify, 1, &["255 bytes"]);
    assert!(!run.err.contains("zero"), "{}", run.err);
}

#[test]
fn two_concatenated_ciphertexts_are_named() {
    let shell = Shell::with_key();
    shell.ok("totient encrypt -k pub msg -o one");
    shell.ok("totient encrypt -k pub msg -o two");

    for flags in ["", "--padding pkcs1"] {
        let decrypt = format!("cat one two | totient decrypt -k key {flags}");
        shell.fails(&decrypt, 1, &["2 blocks joined"]);
    }
}

/// Returns an email in which `body` follows several kilobytes of prose.
fn email(body: &str) -> String {
    let prose = "Here it is. ".repeat(500);
    format!("From: a@example.org\nSubject: the file\n\n{prose}\n{body}\n-- \nRegards\n")
}

/// Returns `msg` encrypted as an envelope in ASCII armor.
fn armored_envelope(shell: &Shell) -> String {
    shell.ok("totient encrypt -k pub --envelope --armor msg") + "\n"
}

#[test]
fn an_armored_envelope_is_found_inside_other_text() {
    let shell = Shell::with_key();
    let armor = armored_envelope(&shell);

    let mut texts: Vec<_> = QUOTINGS.iter().map(|(_, wrap)| wrap(&armor)).collect();
    texts.push(email(&armor));
    texts.push(folded(&BASE64_STANDARD.encode(&armor), 76).join("\n"));
    for text in texts {
        shell.write("file", text);
        assert_eq!(shell.ok("totient decrypt -k key file"), "attack at dawn");
    }

    // The same holds for an envelope of several megabytes that arrives through a pipe.
    shell.write("large", vec![0; 5_000_000]);
    shell.ok("(
                echo Hello
                totient encrypt -k pub --envelope --armor large
                echo Bye
              ) | totient decrypt -k key | cmp - large");
}

#[test]
fn a_text_with_two_envelopes_is_rejected() {
    let shell = Shell::with_key();
    shell.write("file", email(&armored_envelope(&shell).repeat(2)));

    let decrypt = "totient decrypt -k key file -o out";
    shell.fails(decrypt, 1, &["second envelope"]);
}

#[test]
fn a_plain_ciphertext_is_rejected_where_an_envelope_is_required() {
    let shell = Shell::with_key();
    shell.fails(
        "totient encrypt -k pub msg | totient decrypt -k key --envelope",
        1,
        &["not an envelope"],
    );
}
