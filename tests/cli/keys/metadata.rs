//! What a key file says besides the key: a JWK's `alg`, `use` and `key_ops`, PKCS #8 attributes,
//! and comments. These set defaults or cause warnings.
//!
//! RFC 7517 and RFC 7518 define the JWK members. OpenSSL confirms which scheme was used.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::{Value, json};

use super::{assert_loads_as, jwk};
use crate::shell::{Shell, have};

/// Writes the shell's private key to the file `jwk`, with the members of `extra` added.
fn write_jwk_with(shell: &Shell, extra: Value) {
    let mut key = jwk(shell, "key");
    for (name, value) in extra.as_object().unwrap() {
        key[name] = value.clone();
    }
    shell.write("jwk", key.to_string());
}

#[test]
fn a_jwks_alg_sets_the_default_signature_scheme() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();

    for bits in [256, 384, 512] {
        write_jwk_with(&shell, json!({ "alg": format!("RS{bits}") }));

        let run = shell.run(&format!(
            "openssl dgst -sha{bits} -sign key msg > sig
             totient sign -k jwk msg | cmp - sig
             totient verify -k jwk -s sig < msg"
        ));
        assert_eq!(run.exits(0).err, "");

        // PSS contradicts `alg`, so it works but causes a warning.
        for script in [
            "totient sign -k key msg | totient verify -k jwk -s - msg",
            "totient sign -k jwk --padding pss msg -o sig",
        ] {
            shell.run(script).exits(0).says(&["warning", "alg"]);
        }
    }
}

#[test]
fn a_jwks_alg_sets_the_default_encryption_scheme() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();

    for (alg, openssl_options) in [
        ("RSA-OAEP", "-pkeyopt rsa_padding_mode:oaep"),
        ("RSA1_5", ""),
        (
            "RSA-OAEP-512",
            "-pkeyopt rsa_padding_mode:oaep -pkeyopt rsa_oaep_md:sha512",
        ),
    ] {
        write_jwk_with(&shell, json!({ "alg": alg }));

        let openssl = format!("openssl pkeyutl -inkey key {openssl_options}");
        shell.ok(&format!(
            "totient encrypt -k jwk msg | {openssl} -decrypt | cmp - msg
             {openssl} -encrypt -in msg | totient decrypt -k jwk | cmp - msg"
        ));

        // Release 0.1 ignored `alg`, and its ciphertexts must still decrypt. Encrypting with
        // `pub`, which has no `alg`, produces the same kind.
        for flags in [
            "",
            "--label x",
            "--mgf1-hash sha1",
            "--padding oaep",
            "--padding pkcs1",
        ] {
            shell.ok(&format!(
                "totient encrypt -k pub {flags} msg | totient decrypt -k jwk {flags} | cmp - msg"
            ));
        }

        let other_hash = shell.run("totient encrypt -k jwk --hash sha384 msg -o out");
        other_hash.exits(0).says(&["warning", alg]);
    }
}

#[test]
fn using_a_jwk_against_its_stated_purpose_causes_a_warning() {
    let shell = Shell::with_key();

    for (members, command, word) in [
        (json!({ "use": "enc" }), "sign", "use"),
        (json!({ "use": "sig" }), "encrypt", "use"),
        (json!({ "use": "sig" }), "encrypt --envelope", "use"),
        (json!({ "key_ops": ["verify"] }), "sign", "key_ops"),
        (json!({ "alg": "RS256" }), "encrypt", "RS256"),
        (json!({ "alg": "RSA-OAEP-256" }), "sign", "RSA-OAEP-256"),
        (json!({ "alg": "PS256" }), "sign --salt-len max", "RFC 7518"),
    ] {
        write_jwk_with(&shell, members);
        let run = shell.run(&format!("totient {command} -k jwk msg -o out"));
        run.exits(0).says(&["warning", word]);
    }

    // A use that agrees with all three members causes none.
    let members = json!({ "alg": "PS256", "use": "sig", "key_ops": ["sign"] });
    write_jwk_with(&shell, members);
    let run = shell.run("totient sign -k jwk --salt-len 32 msg | totient verify -k jwk -s - msg");
    assert_eq!(run.exits(0).err, "");
}

/// Returns a public JWK for RSA-OAEP as an item of a YAML list.
fn yaml_jwk(kid: &str, n: &str) -> String {
    format!("- kid: {kid}\n  alg: RSA-OAEP\n  e: AQAB\n  kty: RSA\n  n: {n}\n")
}

#[test]
fn a_jwk_in_yaml_keeps_its_kid_and_its_alg() {
    let shell = Shell::with_key();
    let old = yaml_jwk("old", &BASE64_URL_SAFE_NO_PAD.encode([0xff; 256]));
    let new = yaml_jwk("new", jwk(&shell, "pub")["n"].as_str().unwrap());
    shell.write("file", format!("keys:\n{old}{new}"));

    assert_loads_as(&shell, "pub", "--kid new");

    // RSA-OAEP means OAEP with SHA-1, which is not the program's default.
    shell.ok("totient encrypt -k file --kid new msg |
                  totient decrypt -k key --hash sha1 |
                  cmp - msg");
    let run = shell.run("totient pubkey file --kid new");
    run.says(&["not carried over", "alg"]);
}

#[test]
fn convert_warns_that_it_drops_a_jwks_certificate_members() {
    let shell = Shell::with_key();
    write_jwk_with(&shell, json!({ "x5c": ["MAA="], "x5t": "AA" }));

    let run = shell.run("totient convert jwk").exits(0);
    run.says(&["warning", "x5c", "x5t"]);
}

/// The `attributes` field of a PKCS #8 key, holding a key usage as Windows writes it.
const KEY_USAGE_ATTRIBUTE: [u8; 15] = [
    0xa0, 0x0d, 0x30, 0x0b, 6, 3, 0x55, 0x1d, 0x0f, 0x31, 4, 3, 2, 0, 0x90,
];

#[test]
fn convert_warns_that_it_drops_pkcs8_attributes() {
    let shell = Shell::with_key();
    shell.ok("totient convert key --der -o der");

    // Append the field, and correct the length in the outer SEQUENCE's four-byte header.
    let mut der = shell.read("der");
    der.extend(KEY_USAGE_ATTRIBUTE);
    let content_len = der.len() as u16 - 4;
    der[2..4].copy_from_slice(&content_len.to_be_bytes());
    shell.write("file", der);

    let run = shell.run("totient convert file").exits(0);
    run.prints(&shell.text("key"))
        .says(&["warning", "attributes"]);
}

#[test]
fn a_latin_1_ssh_comment_becomes_utf_8_with_a_warning() {
    if !have(&["ssh-keygen"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("cp key id");
    shell.ok(r#"ssh-keygen -q -c -C "$(printf 'Jos\351 laptop')" -f id"#);

    let run = shell.run("totient pubkey id --format openssh");
    let run = run.says(&["warning", "comment"]);
    assert!(run.out.ends_with(" José laptop\n"), "{}", run.out);
}
