//! Signatures, ciphertexts and digests in their wrappings, and what is said of those that fail.

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use num_bigint::BigUint;
use serde_json::json;

use super::{jwk, shell_with_two_keys};
use crate::shell::{Shell, have};
use crate::wrappers::{ENCODINGS, QUOTINGS, folded};

#[test]
fn every_wrapping_comes_off() {
    let shell = Shell::with_key();
    shell
        .ok("totient sign -k key --padding pkcs1 msg -o sig; totient encrypt -k pub msg -o sealed");
    let digest = totient::rsa::Hash::Sha256.digest(&shell.read("msg"));
    for (bytes, command) in [
        (shell.read("sig"), "verify -k pub -s file msg"),
        (shell.read("sealed"), "decrypt -k key file | cmp - msg"),
        (digest, "verify -k pub -s sig --prehashed file"),
    ] {
        let digits = BASE64_STANDARD.encode(&bytes);
        let encoded = ENCODINGS.iter().map(|(name, wrap)| (*name, wrap(&bytes)));
        let quoted = QUOTINGS.iter().map(|(name, wrap)| (*name, wrap(&digits)));
        let beside_the_key =
            json!({ "key": jwk(&shell, "pub"), "id": "0123456789abcdef0123456789abcdef", "value": digits })
                .to_string();
        for (name, text) in encoded
            .chain(quoted)
            .chain([("beside its key", beside_the_key)])
        {
            shell.write("file", text);
            shell.ok(&format!("totient {command} # {name}"));
        }
    }
}

#[test]
fn the_dumps_of_real_programs_are_read() {
    if !have(&["openssl", "od"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok(
        "openssl dgst -sha256 -binary msg > digest; totient sign -k key --padding pkcs1 msg -o sig",
    );
    for command in [
        "od -vtx1 sig",
        "od -vAx -tx1z sig",
        "openssl pkeyutl -sign -inkey key -in digest -pkeyopt digest:sha256 -hexdump",
    ] {
        shell.ok(&format!("{command} | totient verify -k pub -s - msg"));
    }
    shell.ok("totient pubkey key --der | od -vAd -tx1z | totient pubkey | cmp - pub");
}

#[test]
fn a_wrapping_never_makes_an_invalid_signature_valid() {
    let shell = Shell::new();
    // At this size base64 has no padding, and fills its last line.
    shell.ok(
        "totient keygen --seed 01 -o key; echo hello > msg; totient sign -k key --padding pkcs1 msg -o sig",
    );
    let signature = shell.read("sig");
    let (short, starts_with_plus) = (&signature[1..], [&[0xf8], &signature[2..]].concat());
    for altered in [
        [&signature[..], &[0]].concat(),
        [&signature[..], &[0; 48]].concat(),
        [&[0], &signature[..]].concat(),
        short.to_vec(),
        starts_with_plus,
    ] {
        let count = format!("it has {} bytes", altered.len());
        for (name, wrap) in ENCODINGS {
            shell.write("file", wrap(&altered));
            shell.fails(
                &format!("totient verify -k key -s file msg # {name}"),
                1,
                &["wrong length", &count],
            );
        }
    }
    shell.write("file", BigUint::from_bytes_be(&signature).to_string());
    shell.fails(
        "totient verify -k key -s file msg",
        1,
        &["a number in decimal"],
    );
    shell.fails(
        "totient pubkey key | totient decrypt -k - sig",
        2,
        &["totient recover"],
    );
    shell.ok("(totient sign -k key msg --encoding base64; echo; echo old: $(totient sign -k key key --encoding hex)) > file");
    shell.fails(
        "totient verify -k key -s file msg",
        2,
        &["2 different values", "line 1", "line 3"],
    );
}

#[test]
fn a_whole_signed_document_is_named() {
    let shell = Shell::with_key();
    let signed = format!(
        "{}.e30",
        BASE64_URL_SAFE_NO_PAD.encode(r#"{"alg":"PS256"}"#)
    );
    shell.write("signed", &signed);
    let token = format!(
        "{signed}.{}",
        shell.ok("totient sign -k key signed --encoding base64url")
    );
    for text in [
        format!("Authorization: Bearer {token}"),
        json!({ "id_token": token }).to_string(),
        token,
    ] {
        shell.write("file", text);
        shell.fails(
            "totient verify -k pub -s file signed",
            1,
            &["JSON Web Token"],
        );
    }
    shell.fails(
        "totient verify -k pub -s pub msg",
        1,
        &["a key or a certificate"],
    );
    shell.fails(
        "totient verify -k pub -s msg msg",
        1,
        &["no signature in it"],
    );
    if !have(&["openssl", "ssh-keygen"]) {
        return;
    }
    shell.ok("openssl req -x509 -key key -subj /CN=test -out cert");
    let cms = "openssl cms -sign -signer cert -inkey key -in msg";
    for (command, name) in [
        (
            "totient convert key --format openssh -o id; ssh-keygen -q -Y sign -f id -n file < msg",
            "an SSH signature",
        ),
        (&format!("{cms} -outform DER"), "CMS"),
        (&format!("{cms} -outform PEM"), "CMS"),
        (cms, "CMS"),
        (
            "openssl ecparam -name prime256v1 -genkey > ec; openssl dgst -sign ec msg",
            "ECDSA",
        ),
    ] {
        shell.fails(
            &format!("({command}) > file; totient verify -k pub -s file msg"),
            1,
            &[name],
        );
    }
    shell.fails(
        "openssl cms -encrypt -in msg -outform DER cert | totient decrypt -k key",
        1,
        &["CMS"],
    );
}

#[test]
fn a_signature_by_this_very_key_is_not_blamed_on_another() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell_with_two_keys();
    shell.ok("openssl dgst -sha256 -binary msg > digest; openssl dgst -sign key msg > sig");
    shell.write(
        "reversed",
        shell.read("sig").into_iter().rev().collect::<Vec<_>>(),
    );
    let without_null = [
        0x30, 0x2f, 0x30, 0x0b, 6, 9, 0x60, 0x86, 0x48, 1, 0x65, 3, 4, 2, 1, 4, 0x20,
    ];
    shell.write("info", [&without_null[..], &shell.read("digest")].concat());
    shell.write("bare", [&[0; 224][..], &shell.read("digest")].concat());
    for (command, words) in [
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
        (
            "openssl pkeyutl -decrypt -inkey key -pkeyopt rsa_padding_mode:none -in bare",
            "no padding",
        ),
        ("cat reversed", "reversed"),
    ] {
        let run = shell.fails(
            &format!("{command} > file; totient verify -k pub -s file msg"),
            1,
            &["made with this key", words],
        );
        assert!(!run.err.contains("another key"));
        shell.fails(
            "totient verify -k other.pub -s file msg",
            1,
            &["another key"],
        );
    }
    let mut restricted = jwk(&shell, "pub");
    restricted["alg"] = "PS256".into();
    shell.write("restricted", restricted.to_string());
    shell.fails(
        "totient verify -k restricted -s sig msg",
        1,
        &["restrictions forbid"],
    );
}

#[test]
fn a_leading_zero_may_be_lost_from_a_ciphertext_and_not_from_a_signature() {
    let shell = Shell::with_key();
    let key = totient::keyfile::Reader::new()
        .read(&shell.read("key"))
        .unwrap()
        .key;
    let totient::keyfile::Key::Private(key) = key else {
        unreachable!()
    };
    let mut rng = crate::operands::rng(1);
    let mut short = |make: &dyn Fn(&mut _) -> Vec<u8>| {
        let block = std::iter::repeat_with(|| make(&mut rng))
            .find(|block| block[0] == 0)
            .unwrap();
        shell.write("file", BigUint::from_bytes_be(&block).to_bytes_be());
    };
    short(&|rng| {
        key.public_key()
            .encrypt(&Default::default(), b"secret", rng)
            .unwrap()
    });
    shell
        .run("totient decrypt -k key file")
        .exits(0)
        .prints("secret")
        .says(&["warning", "leading zero"]);
    short(&|rng| {
        key.sign(Default::default(), &shell.read("msg"), rng)
            .unwrap()
    });
    shell.fails(
        "totient verify -k pub -s file msg",
        1,
        &["leading zero", "JavaScript"],
    );

    shell.ok("totient sign -k key --padding pkcs1 msg -o sig; totient encrypt -k pub msg -o one; totient encrypt -k pub msg -o two");
    assert!(
        !shell
            .fails(
                "head -c 255 sig | totient verify -k pub -s - msg",
                1,
                &["255 bytes"]
            )
            .err
            .contains("zero")
    );
    for flags in ["", "--padding pkcs1"] {
        shell.fails(
            &format!("cat one two | totient decrypt -k key {flags}"),
            1,
            &["2 blocks joined"],
        );
    }
}

#[test]
fn an_envelope_is_found_in_a_message() {
    let shell = Shell::with_key();
    let armor = shell.ok("totient encrypt -k pub --envelope --armor msg") + "\n";
    let mail = |body: &str| {
        format!(
            "From: a@example.org\nSubject: the file\n\n{}\n{body}\n-- \nRegards\n",
            "Here it is. ".repeat(500)
        )
    };
    for text in QUOTINGS.iter().map(|(_, wrap)| wrap(&armor)).chain([
        mail(&armor),
        folded(&BASE64_STANDARD.encode(&armor), 76).join("\n"),
    ]) {
        shell.write("file", text);
        assert_eq!(shell.ok("totient decrypt -k key file"), "attack at dawn");
    }
    shell.write("file", mail(&armor.repeat(2)));
    shell.fails(
        "totient decrypt -k key file -o out",
        1,
        &["second envelope"],
    );
    shell.ok("head -c 5000000 /dev/zero > large; (echo Hello; totient encrypt -k pub --envelope --armor large; echo Bye) | totient decrypt -k key | cmp - large");
    shell.fails(
        "totient encrypt -k pub msg | totient decrypt -k key --envelope",
        1,
        &["not an envelope"],
    );
}
