//! Files that a forgiving search can misread: the right key must come out, or a refusal that names the cause.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::wrapped::der;
use super::{loads, shell_with_two_keys};
use crate::shell::{Shell, have};

/// The modulus in hex and the exponent that `inspect` finds in `file`.
fn numbers(shell: &Shell, file: &str) -> [String; 2] {
    let facts: serde_json::Value =
        serde_json::from_str(&shell.ok(&format!("totient inspect {file} --json"))).unwrap();
    ["modulus", "exponent"].map(|name| facts[name].as_str().unwrap().to_owned())
}

#[test]
fn our_own_files_of_patterned_primes_are_read_back() {
    let shell = Shell::new();
    for [p, q] in [
        ["calc 2^1279-1", "calc 2^2203-1"],
        ["nextprime 2^1028", "nextprime 3^646"],
    ] {
        shell.ok(&format!(
            "printf 'p = %s\\nq = %s\\n' $(totient {p}) $(totient {q}) > numbers"
        ));
        let [p, q] = [p, q].map(|command| {
            shell
                .ok(&format!("totient {command}"))
                .parse::<num_bigint::BigUint>()
                .unwrap()
        });
        for format in ["pkcs8", "pkcs1", "openssh", "jwk"] {
            shell.ok(&format!("totient convert numbers --format {format} > file"));
            assert_eq!(
                numbers(&shell, "file")[0],
                format!("{:x}", &p * &q),
                "{format}"
            );
        }
    }
}

#[test]
fn a_stated_exponent_is_never_replaced_by_the_default() {
    let shell = Shell::with_key();
    let n = num_bigint::BigUint::parse_bytes(numbers(&shell, "pub")[0].as_bytes(), 16).unwrap();
    for (text, e) in [
        (format!("n={n}, c={}, e=3", &n - 12345u32), "3"),
        (format!("n = {n}\nflag = 'x y'\ne = 17\n"), "17"),
    ] {
        shell.write("file", text);
        assert_eq!(numbers(&shell, "file")[1], e);
        assert_eq!(shell.run("totient inspect file").err, "");
    }
    shell.write("file", format!("{{\"e\": 3, \"key\": {{\"n\": {n}}}}}"));
    shell.fails("totient inspect file", 2, &["it states an e", "write e = "]);
}

#[test]
fn a_name_repeated_without_end_is_answered() {
    let shell = Shell::new();
    shell.write("file", "exponent: ".repeat(100_000));
    shell.fails("ulimit -t 10; totient inspect file", 2, &["no key"]);
}

#[test]
fn a_putty_comment_may_have_any_space_in_it() {
    if !have(&["puttygen"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("totient convert key --format openssh -o id; echo word > pass");
    for comment in ["my\u{a0}key", "my\u{3000}key\u{200b}"] {
        for lock in ["", "-P --new-passphrase pass --ppk-param version=2"] {
            shell.ok(&format!("puttygen id -C '{comment}' {lock} -o ppk"));
            let text = shell.text("ppk");
            for form in [
                text.replace('\n', "\r\n"),
                BASE64_STANDARD.encode(&text),
                text,
            ] {
                shell.write("file", form);
                loads(&shell, "--passphrase-file pass", true);
            }
        }
    }
}

#[test]
fn an_ssh_line_is_judged_as_openssh_judges_it() {
    let shell = Shell::new();
    shell.ok(
        "totient keygen --bits 3072 --seed 01 -o key; totient pubkey key --format openssh > line
              sed s/^ssh-rsa/ssh-ed25519/ line > mislabelled; tr -d = < line > unpadded",
    );
    shell.fails(
        "totient pubkey mislabelled",
        2,
        &["another type of key", "OpenSSH refuses"],
    );
    shell
        .run("totient check unpadded")
        .exits(0)
        .says(&["warning: ", "padding", "OpenSSH refuses"]);
    assert_eq!(shell.run("totient check line").exits(0).err, "");

    if have(&["ssh-keygen"]) {
        shell.ok("ssh-keygen -lf line");
        for file in ["mislabelled", "unpadded"] {
            shell.run(&format!("ssh-keygen -lf {file}")).exits(255);
        }
    }
}

/// A PKCS #12 archive with no MAC, whose one key is `depth` SafeContents bags deep.
fn nested_archive(key: &[u8], depth: usize) -> Vec<u8> {
    const PKCS: [u8; 7] = [0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 1];
    let typed =
        |arcs: &[u8], content: &[u8]| der(0x30, &[&der(6, &[&PKCS, arcs]), &der(0xa0, &[content])]);
    let data = |content: &[u8]| typed(&[7, 1], &der(4, &[&der(0x30, &[content])]));

    let mut bag = typed(&[12, 10, 1, 1], key);
    for _ in 0..depth {
        bag = typed(&[12, 10, 1, 6], &der(0x30, &[&bag]));
    }
    der(0x30, &[&[2, 1, 3], &data(&data(&bag))])
}

#[test]
fn an_archive_may_nest_its_bags_and_is_warned_of_without_a_mac() {
    let shell = Shell::with_key();
    shell.ok("totient convert key --der -o der");
    for depth in [0, 2, 16] {
        shell.write("file", nested_archive(&shell.read("der"), depth));
        loads(&shell, "", true);
        shell
            .run("totient inspect file")
            .says(&["warning: ", "no MAC"]);
    }
    shell.write("file", nested_archive(&shell.read("der"), 17));
    shell.fails("totient inspect file", 2, &["nested over 16 deep"]);
}

#[test]
fn an_archives_passphrase_may_be_latin_1_on_either_side() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.write("latin1", b"caf\xe9\n");
    shell.write("utf8", "café\n");
    shell.ok("totient cert -k key localhost -o crt");
    for made_with in ["latin1", "utf8"] {
        shell.ok(&format!(
            "openssl pkcs12 -export -inkey key -in crt -passout file:{made_with} -out file"
        ));
        for given in ["latin1", "utf8"] {
            loads(&shell, &format!("--passphrase-file {given}"), true);
        }
    }
}

#[test]
fn a_textbook_key_is_shown_and_is_too_small_for_the_rest() {
    let shell = Shell::with_key();
    shell.write("numbers", "p = 61\nq = 53\ne = 17\n");
    shell.write("line", "ssh-rsa AAAAB3NzaC1yc2EAAAABEQAAAAIMoQ== toy\n");
    for file in ["numbers", "line"] {
        assert_eq!(numbers(&shell, file), ["ca1", "17"]);
        let listed = shell.ok(&format!("totient inspect {file} --all"));
        assert!(
            listed.contains("bits:         12") && !listed.contains("damaged"),
            "{listed}"
        );
        for command in ["pubkey", "sign msg -k", "encrypt msg -k"] {
            let run = shell.fails(
                &format!("totient {command} {file}"),
                2,
                &["too small", "12 bits"],
            );
            assert!(!run.err.contains("fresh copy"));
        }
    }
    shell.write("even", "n = 3232\ne = 17\n");
    shell.run("totient inspect even").exits(2);
}

#[test]
fn a_modulus_alone_gets_a_hint() {
    let shell = Shell::with_key();
    shell.write("file", &numbers(&shell, "pub")[0]);
    shell.fails("totient inspect file", 2, &["no key", "write n = …"]);
}

#[test]
fn a_signature_may_be_in_cloudfronts_alphabet() {
    let shell = Shell::with_key();
    let signature = shell.ok("totient sign -k key --padding pkcs1 --encoding base64 msg");
    let digits = signature
        .replace('\n', "")
        .replace('+', "-")
        .replace('=', "_")
        .replace('/', "~");
    assert!(digits.contains('~') && digits.ends_with('_'));
    for text in [
        format!("https://example.org/a?Expires=1&Signature={digits}&Key-Pair-Id=K1"),
        digits,
    ] {
        shell.write("file", text);
        shell.ok("totient verify -k pub -s file msg");
        shell.run("totient verify -k pub -s file key").exits(1);
    }
}

#[test]
fn an_envelope_for_all_is_only_for_the_declared_keys() {
    let shell = shell_with_two_keys();
    let [own, other] =
        ["pub", "other.pub"].map(|file| shell.ok(&format!("totient pubkey {file} --format jwk")));
    let [own_line, other_line] = ["pub", "other.pub"]
        .map(|file| shell.ok(&format!("totient pubkey {file} --format openssh")));
    for keys in [
        format!("{{\"keys\": [{own}], \"revoked\": [{other}]}}"),
        format!("{own_line}\n// {other_line}\n"),
    ] {
        shell.write("keys", keys);
        let run = shell.run("totient encrypt --envelope --all -k keys msg -o sealed --force");
        run.exits(0)
            .says(&["passed over entry 2", "not one of the keys"]);
        shell.ok("totient decrypt -k key sealed | cmp - msg");
        assert_ne!(shell.run("totient decrypt -k other sealed").code, Some(0));
    }
}
