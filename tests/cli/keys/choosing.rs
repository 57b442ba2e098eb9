//! Which key is taken from a file, and under which scheme it is used.

use serde_json::{Value, json};

use super::{jwk, shell_with_two_keys};
use crate::shell::{Shell, have};

/// The file is read as the key `name`, with these words on standard error or else with none.
#[track_caller]
fn takes(shell: &Shell, flags: &str, name: &str, words: &[&str]) {
    let run = shell
        .run(&format!("totient pubkey file {flags}"))
        .exits(0)
        .prints(&shell.text(name))
        .says(words);
    assert!(
        !words.is_empty() || !run.err.contains("passed over"),
        "{}",
        run.err
    );
}

#[test]
fn an_ssh_line_has_one_key() {
    let shell = shell_with_two_keys();
    let [a, b] = ["pub", "other.pub"]
        .map(|name| shell.ok(&format!("totient pubkey {name} --format openssh")));
    let ed25519 =
        "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8g";
    for line in [
        format!("{a} replaces {b}"),
        format!("command=\"echo \\\"{b}\\\" >> keys\",no-pty {a} was \"{b}\""),
        format!("[example.org]:22,192.0.2.1 {a} {{\"was\": \"{b}\"}}"),
        format!("@cert-authority *.example.org {a}\n@revoked * {b}"),
        format!("# {b}\n{a}"),
        format!("{ed25519} {b}\n{a}"),
    ] {
        shell.write("file", line);
        takes(&shell, "", "pub", &[]);
    }
    for line in [
        format!("{ed25519} {b}"),
        format!("command=\"{b}\" {ed25519}"),
        format!("> from=\"a b\",command=\"x {b} y\" {ed25519} z"),
    ] {
        shell.write("file", line);
        shell.fails("totient pubkey file", 2, &["an Ed25519 key"]);
    }
    shell.write("file", format!("keys: [{a} a, {b} b]"));
    takes(&shell, "", "pub", &["warning", "another key"]);
    shell.write("file", format!("{a} me\n{b} me"));
    assert!(
        !shell
            .fails("totient pubkey file", 2, &["--index"])
            .err
            .contains("one of")
    );
    shell.write("file", format!("# {a}\n"));
    shell.fails("totient pubkey file", 2, &["commented out"]);

    shell.ok("totient sign -k key msg -o sig");
    for lines in [
        format!("@revoked * {a}"),
        format!("example.org {a} ours\n@revoked * {a}"),
        format!("@revoked a {a}\n@revoked b {b}"),
    ] {
        shell.write("file", lines);
        for command in [
            "verify -k file -s sig msg",
            "encrypt -k file msg",
            "encrypt -k file --envelope --all msg",
            "pubkey file --index 1",
        ] {
            shell.fails(&format!("totient {command}"), 2, &["revoked"]);
        }
    }
}

#[test]
fn of_certificates_the_first_is_taken_with_a_warning_unless_they_are_a_chain() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell_with_two_keys();
    shell.ok("openssl req -x509 -key key -subj /CN=one > one; openssl req -x509 -key other -subj /CN=two > two
              openssl req -x509 -key other -subj /CN=one > namesake
              openssl req -x509 -key key -subj /CN=leaf -addext subjectAltName=DNS:example.org,IP:192.0.2.1 -CA two -CAkey other > leaf");
    shell.write(
        "file",
        json!({ "k1": shell.text("one"), "k2": shell.text("two") }).to_string(),
    );
    takes(&shell, "", "pub", &["warning", "k1", "k2", "--kid"]);
    takes(&shell, "--kid k2", "other.pub", &[]);
    for (files, name, words) in [
        ("one two", "pub", &["warning"][..]),
        ("one namesake", "pub", &["warning"]),
        ("two leaf", "other.pub", &["warning"]),
        ("leaf two", "pub", &[]),
        ("two key leaf", "pub", &[]),
        ("key one two", "pub", &["warning"]),
    ] {
        shell.ok(&format!("cat {files} > file"));
        takes(&shell, "", name, words);
    }
    shell.ok("openssl crl2pkcs7 -nocrl -certfile two -certfile leaf > file");
    takes(&shell, "", "pub", &[]);
    takes(&shell, "--kid two", "other.pub", &[]);
    shell
        .ok("openssl req -x509 -newkey ed25519 -nodes -keyout ed.key -subj /CN=ed -CA two -CAkey other > ed");
    for (files, name) in [
        ("two ed", "other.pub"),
        ("two ed.key", "other.pub"),
        ("ed pub", "pub"),
    ] {
        shell.ok(&format!("cat {files} > file"));
        takes(&shell, "", name, &["warning", "Ed25519"]);
    }
    shell.ok("(sed 's/^/; /' two; cat one) > file");
    takes(&shell, "", "pub", &["warning"]);
    shell.fails("cat key two | totient pubkey", 2, &["do not match"]);
    shell.fails(
        "(sed 5d leaf; cat two) | totient pubkey",
        2,
        &["entry 1", "truncated"],
    );

    let facts: Value = serde_json::from_str(&shell.ok("totient inspect leaf --json")).unwrap();
    assert_eq!(
        [&facts["subject"], &facts["issuer"], &facts["alt_names"]],
        [
            &json!("CN=leaf"),
            &json!("CN=two"),
            &json!(["example.org", "192.0.2.1"])
        ]
    );
    let end = shell.ok("openssl x509 -in leaf -noout -enddate -dateopt iso_8601");
    assert_eq!(
        facts["not_after"],
        end["notAfter=".len()..].replace(' ', "T")
    );
}

#[test]
fn of_two_xml_keys_the_first_is_taken_with_a_warning() {
    let shell = shell_with_two_keys();
    let xml = |name: &str| {
        let n = jwk(&shell, name)["n"]
            .as_str()
            .unwrap()
            .replace('-', "+")
            .replace('_', "/");
        format!("<RSAKeyValue><Modulus>{n}==</Modulus><Exponent>AQAB</Exponent></RSAKeyValue>")
    };
    for (open, close) in [("", ""), ("<Keys>", "</Keys>")] {
        shell.write(
            "file",
            format!("{open}{}\n{}{close}", xml("pub"), xml("other.pub")),
        );
        takes(&shell, "", "pub", &["warning", "entry 2"]);
        takes(&shell, "--index 2", "other.pub", &[]);
    }
}

fn listing(shell: &Shell, flags: &str) -> Vec<Value> {
    shell
        .ok(&format!("totient inspect file --all --json {flags}"))
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn every_entry_is_listed_and_can_be_chosen() {
    let shell = shell_with_two_keys();
    shell.ok("echo word > pass; totient convert other --new-passphrase-file pass --format openssh -o locked");
    let mut ours = jwk(&shell, "pub");
    ours["kid"] = "ours\u{1b}[2J".into();
    let set = json!({ "keys": [{ "kty": "EC" }, { "kty": "RSA", "n": "!" }, ours], "spare": shell.text("locked") });
    shell.write("file", format!("{set:#}"));
    let entries = listing(&shell, "");
    let column = |name: &str| {
        entries
            .iter()
            .map(|entry| entry[name].clone())
            .collect::<Value>()
    };
    assert_eq!(column("index"), json!([1, 2, 3, 4]));
    assert_eq!(
        column("kind"),
        json!(["other-algorithm", "damaged", "public", "locked"])
    );
    assert_eq!(entries[3]["names"], json!(["spare"]));
    assert!(
        entries[2]["place"].as_str().unwrap().ends_with(".keys[2]")
            && !shell.ok("totient inspect file --all").contains('\x1b')
    );

    shell.fails(
        "totient pubkey file",
        2,
        &["different keys", "inspect file --all"],
    );
    takes(&shell, "--index 3", "pub", &[]);
    takes(&shell, "--kid spare", "other.pub", &[]);
    for fingerprint in entries[2]["fingerprints"].as_object().unwrap().values() {
        takes(&shell, &format!("--kid {fingerprint}"), "pub", &[]);
    }
    shell.fails(
        "totient pubkey file --index 1",
        2,
        &["entry 1", "an EC key"],
    );
    shell.fails(
        "totient pubkey file --index 5",
        2,
        &["no entry 5: it has 4"],
    );
    shell.fails(
        "totient pubkey file --kid none --passphrase-file pass",
        2,
        &["no key in it has the name", "'none'"],
    );
    shell.ok(
        "totient sign -k file --index 4 --passphrase-file pass msg | totient verify -k other.pub -s - msg",
    );

    // One entry's trouble does not spoil another.
    shell.write("file", json!({ "keys": set["keys"] }).to_string());
    takes(&shell, "", "pub", &["warning", "entry 2", "damaged"]);
}

#[test]
fn an_envelope_goes_to_every_usable_key() {
    let shell = shell_with_two_keys();
    shell.ok(
        "totient keygen --bits 1024 --allow-weak -o weak; totient keygen --bits 2048 -o gone
              for key in key other weak key; do totient pubkey $key --format openssh; done > file
              echo \"@revoked * $(totient pubkey gone --format openssh)\" >> file",
    );
    shell
        .run("totient encrypt -k file --envelope --all msg -o sealed")
        .exits(0)
        .says(&["entry 3", "1024 bits", "entry 5", "revoked"]);
    shell.ok(
        "totient decrypt -k key sealed | cmp - msg; totient decrypt -k other --envelope sealed | cmp - msg",
    );
    shell.fails("totient decrypt -k gone sealed", 1, &["not for this key"]);
    assert_eq!(shell.ok("grep -ac -- '-> ssh-rsa' sealed"), "2");
    shell.fails(
        "totient encrypt -k weak --envelope --all msg",
        2,
        &["no key in it"],
    );
    shell.fails("totient encrypt -k file --all msg", 2, &["--envelope"]);
}

fn write_jwk(shell: &Shell, members: Value) {
    let mut key = jwk(shell, "key");
    key.as_object_mut()
        .unwrap()
        .extend(members.as_object().unwrap().clone());
    shell.write("jwk", key.to_string());
}

#[test]
fn a_jwks_alg_sets_the_default() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    for bits in [256, 384, 512] {
        write_jwk(&shell, json!({ "alg": format!("RS{bits}") }));
        let script = format!(
            "openssl dgst -sha{bits} -sign key msg > sig; totient sign -k jwk msg | cmp - sig; totient verify -k jwk -s sig < msg"
        );
        assert_eq!(shell.run(&script).exits(0).err, "");
        shell
            .run("totient sign -k key msg | totient verify -k jwk -s - msg")
            .exits(0)
            .says(&["warning", "alg"]);
        shell
            .run("totient sign -k jwk --padding pss msg -o sig")
            .exits(0)
            .says(&["warning", "alg"]);
    }
    let oaep = "-pkeyopt rsa_padding_mode:oaep";
    for (alg, options) in [
        ("RSA-OAEP", oaep),
        ("RSA1_5", ""),
        (
            "RSA-OAEP-512",
            &format!("{oaep} -pkeyopt rsa_oaep_md:sha512"),
        ),
    ] {
        write_jwk(&shell, json!({ "alg": alg }));
        shell.ok(&format!(
            "totient encrypt -k jwk msg | openssl pkeyutl -decrypt -inkey key {options} | cmp - msg
             openssl pkeyutl -encrypt -inkey key {options} -in msg | totient decrypt -k jwk | cmp - msg"
        ));
        // The first release ignored alg, as a key without one does.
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
        shell
            .run("totient encrypt -k jwk --hash sha384 msg -o out")
            .exits(0)
            .says(&["warning", alg]);
    }
}

#[test]
fn a_use_against_the_job_warns() {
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
        write_jwk(&shell, members);
        shell
            .run(&format!("totient {command} -k jwk msg -o out"))
            .exits(0)
            .says(&["warning", word]);
    }
    write_jwk(
        &shell,
        json!({ "alg": "PS256", "use": "sig", "key_ops": ["sign"] }),
    );
    assert_eq!(
        shell
            .run("totient sign -k jwk --salt-len 32 msg | totient verify -k jwk -s - msg")
            .exits(0)
            .err,
        ""
    );
}

#[test]
fn convert_keeps_or_names_all_that_the_file_said() {
    let shell = Shell::with_key();
    write_jwk(&shell, json!({ "x5c": ["MAA="], "x5t": "AA" }));
    shell
        .run("totient convert jwk")
        .exits(0)
        .says(&["warning", "x5c", "x5t"]);

    let mut der = shell
        .ok("totient convert key --der -o der; echo")
        .into_bytes();
    der.extend(shell.read("der"));
    // A key usage, as Windows writes it.
    der.extend([
        0xa0, 0x0d, 0x30, 0x0b, 6, 3, 0x55, 0x1d, 0x0f, 0x31, 4, 3, 2, 0, 0x90,
    ]);
    let len = (der.len() as u16 - 4).to_be_bytes();
    der[2..4].copy_from_slice(&len);
    shell.write("file", der);
    shell
        .run("totient convert file")
        .exits(0)
        .prints(&shell.text("key"))
        .says(&["warning", "attributes"]);

    if have(&["ssh-keygen"]) {
        shell.ok("cp key id; ssh-keygen -q -c -C \"$(printf 'Jos\\351 laptop')\" -f id");
        assert!(
            shell
                .run("totient pubkey id --format openssh")
                .says(&["warning", "comment"])
                .out
                .ends_with(" José laptop\n")
        );
    }
}
