//! Which key the program takes from a file that holds several, and what it says about the others.
//!
//! Each file is assembled from two known keys, so the output must equal `pub` or `other.pub`.
//! OpenSSL makes the certificates.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use super::{
    OPENSSL_REQ, assert_loads_as, inspect, jwk, jwk_bytes, save_output, shell_with_two_keys,
    ssh_line,
};
use crate::shell::{Shell, have};

/// The SSH line of a key that is not RSA.
const ED25519: &str =
    "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8g";

/// Asserts that `pubkey file` with `flags` prints the file `expected` and warns of no skipped key.
#[track_caller]
fn assert_chooses(shell: &Shell, expected: &str, flags: &str) {
    let run = shell.run(&format!("totient pubkey file {flags}"));
    let run = run.exits(0).prints(&shell.text(expected));
    assert!(!run.err.contains("passed over"), "{}", run.err);
}

/// Asserts that `pubkey file` prints the file `expected` and says `words` on standard error.
#[track_caller]
fn assert_chooses_and_says(shell: &Shell, expected: &str, words: &[&str]) {
    let run = shell.run("totient pubkey file").exits(0);
    run.prints(&shell.text(expected)).says(words);
}

#[test]
fn a_key_in_the_options_or_comment_of_an_ssh_line_is_ignored() {
    let shell = shell_with_two_keys();
    let ours = ssh_line(&shell, "pub");
    let other = ssh_line(&shell, "other.pub");

    for text in [
        format!("{ours} replaces {other}"),
        format!(r#"command="echo \"{other}\" >> keys",no-pty {ours} was "{other}""#),
        format!(r#"[example.org]:22,192.0.2.1 {ours} {{"was": "{other}"}}"#),
        format!("@cert-authority *.example.org {ours}\n@revoked * {other}"),
        format!("# {other}\n{ours}"),
        format!("{ED25519} {other}\n{ours}"),
    ] {
        shell.write("file", text);
        assert_chooses(&shell, "pub", "");
    }

    // The RSA key is ignored even if the file has no other.
    for line in [
        format!("{ED25519} {other}"),
        format!(r#"command="{other}" {ED25519}"#),
        format!(r#"> from="a b",command="x {other} y" {ED25519} z"#),
    ] {
        shell.write("file", line);
        shell.fails("totient pubkey file", 2, &["an Ed25519 key"]);
    }
    shell.write("file", format!("# {ours}\n"));
    shell.fails("totient pubkey file", 2, &["commented out"]);
}

#[test]
fn a_second_ssh_key_causes_a_warning_or_an_error() {
    let shell = shell_with_two_keys();
    let ours = ssh_line(&shell, "pub");
    let other = ssh_line(&shell, "other.pub");

    shell.write("file", format!("keys: [{ours} a, {other} b]"));
    assert_chooses_and_says(&shell, "pub", &["warning", "another key"]);

    // Both keys have the same comment, so the hint must not offer a choice of names.
    shell.write("file", format!("{ours} me\n{other} me"));
    let run = shell.fails("totient pubkey file", 2, &["--index"]);
    assert!(!run.err.contains("one of"), "{}", run.err);
}

#[test]
fn a_revoked_ssh_key_is_never_used() {
    let shell = shell_with_two_keys();
    let ours = ssh_line(&shell, "pub");
    let other = ssh_line(&shell, "other.pub");
    shell.ok("totient sign -k key msg -o sig");

    for known_hosts in [
        format!("@revoked * {ours}"),
        format!("example.org {ours} ours\n@revoked * {ours}"),
        format!("@revoked a {ours}\n@revoked b {other}"),
    ] {
        shell.write("file", known_hosts);
        for command in [
            "totient verify -k file -s sig msg",
            "totient encrypt -k file msg",
            "totient encrypt -k file --envelope --all msg",
            "totient pubkey file --index 1",
        ] {
            shell.fails(command, 2, &["revoked"]);
        }
    }
}

#[test]
fn a_private_key_is_not_silently_preferred_to_a_different_key() {
    let shell = shell_with_two_keys();
    shell.fails("cat other.pub key | totient pubkey", 2, &["different keys"]);

    if !have(&["openssl"]) {
        return;
    }
    shell.ok("openssl req -x509 -subj /CN=issuer -key other > issuer");
    shell.ok(&format!("{OPENSSL_REQ} -x509 > own"));

    // Another key's certificate is acceptable only if the key's own certificate is there too.
    save_output(&shell, "cat issuer own key");
    assert_loads_as(&shell, "key", "");
    shell.fails("cat issuer key | totient check -", 2, &["different keys"]);
}

/// Returns a shell with two keys and these certificates:
///
/// | file       | subject | key     | issuer      |
/// | ---------- | ------- | ------- | ----------- |
/// | `one`      | CN=one  | `key`   | self-signed |
/// | `two`      | CN=two  | `other` | self-signed |
/// | `namesake` | CN=one  | `other` | self-signed |
/// | `leaf`     | CN=leaf | `key`   | `two`       |
fn shell_with_certificates() -> Shell {
    let shell = shell_with_two_keys();
    shell.ok("openssl req -x509 -key key -subj /CN=one > one
              openssl req -x509 -key other -subj /CN=two > two
              openssl req -x509 -key other -subj /CN=one > namesake
              openssl req -x509 -key key -subj /CN=leaf -CA two -CAkey other \
                  -addext subjectAltName=DNS:example.org,IP:192.0.2.1 > leaf");
    shell
}

#[test]
fn the_first_of_several_certificates_is_chosen_with_a_warning() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell_with_certificates();

    for (script, expected) in [
        ("cat one two", "pub"),
        ("cat one namesake", "pub"),
        // This chain is in the wrong order.
        ("cat two leaf", "other.pub"),
        ("cat key one two", "pub"),
        // The first certificate is commented out.
        ("sed 's/^/; /' two; cat one", "pub"),
    ] {
        save_output(&shell, script);
        assert_chooses_and_says(&shell, expected, &["warning"]);
    }

    // In a JSON object, the warning offers the member names.
    let by_name = json!({ "k1": shell.text("one"), "k2": shell.text("two") });
    shell.write("file", by_name.to_string());
    assert_chooses_and_says(&shell, "pub", &["warning", "k1", "k2", "--kid"]);
    assert_chooses(&shell, "other.pub", "--kid k2");

    // A key of another algorithm gets a warning too.
    shell.ok(
        "openssl req -x509 -newkey ed25519 -nodes -keyout ed.key -subj /CN=ed \
                  -CA two -CAkey other > ed",
    );
    for (script, expected) in [
        ("cat two ed", "other.pub"),
        ("cat two ed.key", "other.pub"),
        ("cat ed pub", "pub"),
    ] {
        save_output(&shell, script);
        assert_chooses_and_says(&shell, expected, &["warning", "Ed25519"]);
    }
}

#[test]
fn the_leaf_of_a_chain_is_chosen_without_a_warning() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell_with_certificates();

    for script in [
        "cat leaf two",
        "cat two key leaf",
        "openssl crl2pkcs7 -nocrl -certfile two -certfile leaf",
    ] {
        save_output(&shell, script);
        assert_chooses(&shell, "pub", "");
    }
    // `file` is the PKCS #7 bundle, whose issuer can still be chosen by name.
    assert_chooses(&shell, "other.pub", "--kid two");

    // The issuer never stands in for a leaf that is missing or damaged.
    shell.fails("cat key two | totient pubkey", 2, &["do not match"]);
    let damaged_leaf = "(sed 5d leaf; cat two) | totient pubkey";
    shell.fails(damaged_leaf, 2, &["entry 1", "truncated"]);
}

#[test]
fn inspect_shows_a_certificates_names_and_expiry() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell_with_certificates();

    let facts = inspect(&shell, "leaf");
    assert_eq!(facts["subject"], "CN=leaf");
    assert_eq!(facts["issuer"], "CN=two");
    assert_eq!(facts["alt_names"], json!(["example.org", "192.0.2.1"]));

    let line = shell.ok("openssl x509 -in leaf -noout -enddate -dateopt iso_8601");
    let expiry = line.strip_prefix("notAfter=").unwrap();
    assert_eq!(facts["not_after"], expiry.replace(' ', "T"));
}

/// Returns the public key in `file` as an `RSAKeyValue` element.
fn xml_element(shell: &Shell, file: &str) -> String {
    let n = BASE64_STANDARD.encode(jwk_bytes(&jwk(shell, file), "n"));
    format!("<RSAKeyValue><Modulus>{n}</Modulus><Exponent>AQAB</Exponent></RSAKeyValue>")
}

#[test]
fn the_first_of_two_xml_keys_is_chosen_with_a_warning() {
    let shell = shell_with_two_keys();
    let first = xml_element(&shell, "pub");
    let second = xml_element(&shell, "other.pub");

    for text in [
        format!("{first}\n{second}"),
        format!("<Keys>{first}\n{second}</Keys>"),
    ] {
        shell.write("file", text);
        assert_chooses_and_says(&shell, "pub", &["warning", "entry 2"]);
        assert_chooses(&shell, "other.pub", "--index 2");
    }
}

/// Returns the `keys` of a JWK set: an EC key, a damaged RSA key, and `pub`. The name of the last
/// holds the escape sequence that clears a terminal.
fn mixed_jwks(shell: &Shell) -> Value {
    let mut ours = jwk(shell, "pub");
    ours["kid"] = "ours\u{1b}[2J".into();
    json!([{ "kty": "EC" }, { "kty": "RSA", "n": "!" }, ours])
}

#[test]
fn every_entry_is_listed_and_can_be_chosen() {
    let shell = shell_with_two_keys();
    shell.write("pass", "word\n");
    shell.ok("totient convert other --new-passphrase-file pass --format openssh -o locked");
    let document = json!({ "keys": mixed_jwks(&shell), "spare": shell.text("locked") });
    shell.write("file", format!("{document:#}"));

    // The listing has one line of JSON for each entry.
    let listing = shell.ok("totient inspect file --all --json");
    let entries: Vec<Value> = listing
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let indices: Vec<_> = entries.iter().map(|entry| &entry["index"]).collect();
    let kinds: Vec<_> = entries.iter().map(|entry| &entry["kind"]).collect();
    assert_eq!(indices, [1, 2, 3, 4]);
    assert_eq!(kinds, ["other-algorithm", "damaged", "public", "locked"]);
    assert_eq!(entries[3]["names"], json!(["spare"]));
    assert!(entries[2]["place"].as_str().unwrap().ends_with(".keys[2]"));
    assert!(!shell.ok("totient inspect file --all").contains('\x1b'));

    // An entry can be chosen by its index, its name or any of its fingerprints.
    assert_chooses(&shell, "pub", "--index 3");
    assert_chooses(&shell, "other.pub", "--kid spare");
    for fingerprint in entries[2]["fingerprints"].as_object().unwrap().values() {
        assert_chooses(&shell, "pub", &format!("--kid {fingerprint}"));
    }
    shell.ok("totient sign -k file --index 4 --passphrase-file pass msg |
                  totient verify -k other.pub -s - msg");

    // A missing or impossible choice is explained.
    for (flags, words) in [
        ("", &["different keys", "inspect file --all"][..]),
        ("--index 1", &["entry 1", "an EC key"]),
        ("--index 5", &["no entry 5: the number of entries is 4"]),
        (
            "--kid none --passphrase-file pass",
            &["no key has the name", "'none'"],
        ),
    ] {
        shell.fails(&format!("totient pubkey file {flags}"), 2, words);
    }
}

#[test]
fn a_damaged_entry_does_not_block_a_good_one() {
    let shell = Shell::with_key();
    shell.write("file", json!({ "keys": mixed_jwks(&shell) }).to_string());

    assert_chooses_and_says(&shell, "pub", &["warning", "entry 2", "damaged"]);
}

#[test]
fn an_envelope_for_all_goes_to_each_usable_key_once() {
    let shell = shell_with_two_keys();
    shell.ok("totient keygen --bits 1024 --allow-weak -o weak");
    shell.ok("totient keygen --bits 2048 -o gone");
    let lines = [
        ssh_line(&shell, "key"),
        ssh_line(&shell, "other"),
        ssh_line(&shell, "weak"),
        ssh_line(&shell, "key"),
        format!("@revoked * {}", ssh_line(&shell, "gone")),
    ];
    shell.write("file", lines.join("\n") + "\n");

    let run = shell.run("totient encrypt -k file --envelope --all msg -o sealed");
    run.exits(0)
        .says(&["entry 3", "1024 bits", "entry 5", "revoked"]);

    shell.ok("totient decrypt -k key sealed | cmp - msg");
    shell.ok("totient decrypt -k other --envelope sealed | cmp - msg");
    shell.fails("totient decrypt -k gone sealed", 1, &["not for this key"]);
    // The envelope's header has one such line for each recipient.
    assert_eq!(shell.ok("grep -ac -- '-> ssh-rsa' sealed"), "2");

    // `--all` needs at least one usable key, and it needs `--envelope`.
    let only_weak = "totient encrypt -k weak --envelope --all msg";
    shell.fails(only_weak, 2, &["no key in the file"]);
    shell.fails("totient encrypt -k file --all msg", 2, &["--envelope"]);
}

#[test]
fn an_envelope_for_all_skips_keys_outside_the_files_key_list() {
    let shell = shell_with_two_keys();
    let our_jwk = shell.ok("totient pubkey pub --format jwk");
    let other_jwk = shell.ok("totient pubkey other.pub --format jwk");
    let our_line = ssh_line(&shell, "pub");
    let other_line = ssh_line(&shell, "other.pub");

    for keys in [
        format!(r#"{{"keys": [{our_jwk}], "revoked": [{other_jwk}]}}"#),
        format!("{our_line}\n// {other_line}\n"),
    ] {
        shell.write("keys", keys);
        let run = shell.run("totient encrypt --envelope --all -k keys msg -o sealed --force");
        run.exits(0)
            .says(&["passed over entry 2", "not one of the keys"]);

        shell.ok("totient decrypt -k key sealed | cmp - msg");
        assert_ne!(shell.run("totient decrypt -k other sealed").code, Some(0));
    }
}
