//! A conversion keeps everything that its output format can hold, and warns about the rest.
//!
//! `matrix` converts every input format to every output format, and `chains` covers the order of
//! certificates. This file checks individual warnings. Each input is given a known name, member or
//! format, which must appear either in the output or in a warning.

mod chains;
mod matrix;

use serde_json::{Value, json};

use crate::shell::{Shell, have};

/// Asserts that `script` succeeds with nothing on standard error, and returns its output.
#[track_caller]
fn run_without_warning(shell: &Shell, script: &str) -> String {
    let run = shell.run(script).exits(0);
    assert_eq!(run.err, "", "{script}");
    run.out
}

/// Parses `text`, which must be JSON.
fn parse_json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn a_warning_names_the_formats_that_keep_what_was_dropped() {
    let shell = Shell::with_key();
    shell.ok("totient cert -k key a.example -o site.crt
              totient convert key --format jwk --comment 2027 -o jwk
              totient pubkey jwk --format openssh -o ssh");

    for (command, dropped) in [
        (
            "totient convert site.crt --der",
            "its certificates, which --format certificate writes",
        ),
        (
            "totient convert jwk",
            "the name '2027', which --format openssh or jwk keeps",
        ),
        (
            "totient pubkey ssh",
            "the name '2027', which --format openssh or jwk keeps",
        ),
    ] {
        let run = shell.run(command).exits(0);
        assert_eq!(
            run.err,
            format!("warning: some of the input is not carried over: {dropped}\n")
        );
    }

    // These drop only what the user asked to drop or replace.
    for command in [
        "totient pubkey site.crt",
        "totient convert jwk --format jwk --comment 2028",
        "totient convert key --format spki",
    ] {
        run_without_warning(&shell, command);
    }
}

#[test]
fn the_public_half_of_a_jwk_gets_the_matching_operations() {
    let shell = Shell::with_key();
    let plain = parse_json(&shell.ok("totient convert key --format jwk"));

    for (alg, key_use, private_ops, public_ops) in [
        ("RS512", "sig", json!(["sign", "verify"]), json!(["verify"])),
        ("PS384", "sig", json!(["sign"]), json!(["verify"])),
        (
            "RSA-OAEP-512",
            "enc",
            json!(["decrypt", "unwrapKey"]),
            json!(["encrypt", "wrapKey"]),
        ),
    ] {
        let mut private = plain.clone();
        private["alg"] = alg.into();
        private["use"] = key_use.into();
        private["key_ops"] = private_ops;
        shell.write("jwk", private.to_string());

        let copy = run_without_warning(&shell, "totient convert jwk --format jwk");
        assert_eq!(parse_json(&copy), private);

        let public = run_without_warning(&shell, "totient pubkey jwk --format jwk");
        let expected = json!({
            "kty": "RSA",
            "n": plain["n"],
            "e": "AQAB",
            "alg": alg,
            "use": key_use,
            "key_ops": public_ops,
        });
        assert_eq!(parse_json(&public), expected);

        // The two halves work together.
        shell.write("half", public);
        if key_use == "sig" {
            shell.ok("totient sign -k jwk msg -o sig");
            shell.ok("totient verify -k half -s sig msg");
        } else {
            shell.ok("totient encrypt -k half msg | totient decrypt -k jwk | cmp - msg");
        }
    }
}

#[test]
fn an_unknown_jwk_member_never_reaches_the_public_key() {
    let shell = Shell::with_key();

    // There are more unknown members than the warning lists, and a known one of the wrong type.
    let mut opening = String::from("{");
    for i in 0..30 {
        opening += &format!(r#""secret{i}":"hidden","#);
    }
    opening += r#""x5u":{"d":"hidden"},"#;
    let plain = shell.ok("totient convert key --format jwk");
    shell.write("jwk", plain.replacen('{', &opening, 1));

    let run = shell.run("totient pubkey jwk --format jwk").exits(0);
    assert!(!run.out.contains("hidden"), "{}", run.out);
    run.says(&["the member secret0", " more"]);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_new_passphrase_warns_if_it_changes_the_format() {
    let shell = Shell::with_key();
    shell.write("word", "sesame\n");
    shell.ok("totient convert key --format openssh -o id");
    let relock_in_place = "totient convert k --new-passphrase-file word -o k --force";

    shell.ok("cp id k");
    for command in [
        relock_in_place,
        "totient convert id --new-passphrase-file word",
    ] {
        let run = shell.run(command).exits(0);
        run.says(&["warning: ", "--format openssh keeps"]);
    }

    // PKCS #1 output cannot have a passphrase, so the warning must not suggest that format.
    shell.ok("totient convert key --format pkcs1 > k");
    let run = shell.run(relock_in_place).exits(0);
    assert!(!run.err.contains("--format"), "{}", run.err);
    run.says(&["the result is pkcs8"]);
}

#[test]
fn rewriting_a_key_in_place_warns_if_the_file_changes_form() {
    let shell = Shell::with_key();

    for (print_key, words) in [
        ("totient convert key --format pkcs1", "--format pkcs1 keeps"),
        ("totient convert key --der", "--der keeps"),
        (
            "echo '# rotated in May' | cat - key",
            "the text around the key",
        ),
        (r#"echo "KEY=\"$(cat key)\"""#, "the text around the key"),
    ] {
        shell.ok(&format!("{print_key} > k"));
        let run = shell.run("totient convert k -o k --force").exits(0);
        run.says(&["warning: ", words]);
    }

    for format in ["pkcs8", "openssh", "jwk", "xml", "pkcs8 --der"] {
        let script = format!(
            "totient convert key --format {format} > k
             totient convert k --format {format} -o k --force"
        );
        run_without_warning(&shell, &script);
    }
}

#[test]
fn converting_a_pss_jwk_to_asn1_notes_the_restriction() {
    let shell = Shell::with_key();
    shell.ok(r#"totient convert key --format jwk | sed 's/{/{"alg":"PS256",/' > pss.jwk"#);

    for command in ["totient convert pss.jwk --der", "totient pubkey pss.jwk"] {
        let run = shell.run(command).exits(0);
        run.says(&["note: ", "--drop-restrictions"]);
    }

    let unrestricted = "totient convert pss.jwk --drop-restrictions | cmp - key";
    run_without_warning(&shell, unrestricted);
}

#[test]
fn no_recipient_is_left_out_of_an_envelope_silently() {
    if !have(&["ssh-keygen"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("ssh-keygen -q -t ed25519 -N '' -C second -f ed
              ssh-keygen -q -t rsa -b 2048 -N '' -C third -f rsa
              totient pubkey key --format openssh --comment first | cat - ed.pub > team");
    let encrypt = "totient encrypt --envelope -k team msg";

    // The Ed25519 key cannot be a recipient, which is worth a warning unless the user chose a key.
    let run = shell.run(&format!("{encrypt} | totient decrypt -k key | cmp - msg"));
    run.exits(0)
        .says(&["warning: team: passed over entry 2 (second", "Ed25519"]);
    run_without_warning(&shell, &format!("{encrypt} --kid first"));

    // A second RSA key could be a recipient, so the user must decide.
    shell.ok("cat rsa.pub >> team");
    shell.fails(encrypt, 2, &["hint: add --all"]);
}

#[test]
fn metadata_in_a_second_entry_for_the_same_key_is_kept_or_warned_about() {
    let shell = Shell::with_key();

    // The comment of the second entry is kept.
    let line = shell.ok("totient pubkey key --format openssh --comment me@here | tee ssh");
    let merged = run_without_warning(&shell, "cat key ssh | totient pubkey --format openssh");
    assert_eq!(merged.trim(), line);

    // The `use` of the second entry is not.
    shell.ok(r#"totient pubkey key --format jwk | sed 's/{/{"use":"sig",/' > jwk"#);
    let run = shell.run("cat key jwk | totient convert --format jwk");
    run.exits(0).says(&["the member use of entry 2; --index"]);
}
