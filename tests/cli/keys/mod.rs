//! Keys as people really bring them: every container, and every way of mangling one.

mod blocks;
mod causes;
mod choosing;
mod misread;
mod tools;
mod wrapped;

use crate::shell::{Shell, have, saved_forms};

/// `file` holds the key of [`Shell::with_key`], whole or as its public half.
#[track_caller]
fn loads(shell: &Shell, flags: &str, private: bool) {
    let original = if private { "key" } else { "pub" };
    assert_eq!(
        shell.ok(&format!("totient convert file --no-passphrase {flags}")),
        shell.text(original).trim_end(),
        "{}",
        String::from_utf8_lossy(&shell.read("file"))
    );
}

const CERTIFY: &str = "openssl req -new -subj /CN=test -key key";

#[test]
fn containers_from_openssl() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.write("pass", "open sesame\n");
    for (private, command) in [
        (true, "openssl rsa -in key -traditional"),
        (true, "openssl rsa -in key -traditional -outform DER"),
        (
            true,
            "openssl pkcs8 -in key -topk8 -nocrypt -outform DER; echo",
        ),
        (true, "openssl rsa -in key -text"),
        (true, "openssl pkcs8 -in key -topk8 -passout file:pass"),
        (
            true,
            "openssl pkcs8 -in key -topk8 -passout file:pass -outform DER -scrypt",
        ),
        (
            true,
            "openssl pkcs8 -in key -topk8 -passout file:pass -v2 des3 -v2prf hmacWithSHA1",
        ),
        (
            true,
            "openssl rsa -in key -traditional -passout file:pass -aes128",
        ),
        (
            true,
            "openssl rsa -in key -traditional -passout file:pass -aes192 | tr '\\n' ' '",
        ),
        (
            true,
            "openssl rsa -in key -traditional -passout file:pass -aes256",
        ),
        (
            true,
            "openssl rsa -in key -traditional -passout file:pass -des3",
        ),
        (true, &format!("{CERTIFY} -x509; cat key")),
        (true, &format!("cat key; {CERTIFY} -x509")),
        (false, "openssl rsa -in key -RSAPublicKey_out"),
        (false, "openssl pkey -in key -pubout -outform DER"),
        (false, CERTIFY),
        (false, &format!("{CERTIFY} -outform DER")),
        (false, &format!("{CERTIFY} -x509 -outform DER")),
        (
            false,
            &format!("{CERTIFY} -x509 | openssl x509 -trustout -addtrust serverAuth -text"),
        ),
        (
            false,
            &format!(
                "{CERTIFY} -x509; openssl req -x509 -subj /CN=ca -newkey rsa:1024 -nodes -keyout ca"
            ),
        ),
    ] {
        shell.ok(&format!("({command}) > file"));
        loads(&shell, "--passphrase-file pass", private);
    }
}

#[test]
fn containers_from_ssh_keygen() {
    if !have(&["ssh-keygen"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("ssh-keygen -q -t ed25519 -N '' -f ed; printf 'open sesame\\r\\n' > pass");
    for options in [
        "-N ''",
        "-N 'open sesame'",
        "-N 'open sesame' -Z aes256-gcm@openssh.com",
        "-N 'open sesame' -Z chacha20-poly1305@openssh.com",
    ] {
        shell.ok(&format!("cp key file; ssh-keygen -q -p -f file {options}"));
        loads(&shell, "--passphrase-file pass", true);
    }
    shell.ok("totient pubkey file | cmp - pub");
    for command in [
        "ssh-keygen -y -f key",
        "ssh-keygen -e -f key",
        "ssh-keygen -e -f key | tr '\\n' ' '",
        "ssh-keygen -y -f key | cut -d ' ' -f 2",
        "cat ed.pub; echo \"command=\\\"echo ssh-rsa AAAA x\\\",no-pty $(ssh-keygen -y -f key) a comment\"",
        "echo \"KEY='$(ssh-keygen -y -f key) me'\"",
    ] {
        shell.ok(&format!("({command}) > file"));
        loads(&shell, "", false);
    }
    shell.ok("(echo \"$(ssh-keygen -y -f key) first\"; totient keygen --bits 2048 | totient pubkey --format openssh) > file");
    shell.fails("totient pubkey file", 2, &["--kid", "first"]);
    loads(&shell, "--kid first", false);
}

fn jwk(shell: &Shell, file: &str) -> serde_json::Value {
    serde_json::from_str(&shell.ok(&format!("totient convert {file} --format jwk"))).unwrap()
}

/// With a second key as `other` and `other.pub`.
fn shell_with_two_keys() -> Shell {
    let shell = Shell::with_key();
    shell.ok("totient keygen --bits 2048 --seed 02 -o other --pub-out other.pub");
    shell
}

#[test]
fn json_web_keys_and_xml() {
    use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE, BASE64_URL_SAFE_NO_PAD, Engine};
    let shell = Shell::with_key();
    let whole = jwk(&shell, "key");
    let bytes = |name: &str| {
        BASE64_URL_SAFE_NO_PAD
            .decode(whole[name].as_str().unwrap())
            .unwrap()
    };
    let with = |names: &[&str], digits: &dyn Fn(Vec<u8>) -> String| {
        format!(
            r#"{{"kty": "RSA", "kid": "ours"{}}}"#,
            names
                .iter()
                .map(|name| format!(r#", "{name}": "{}""#, digits(bytes(name))))
                .collect::<String>()
        )
    };
    let (plain, padded) = (
        |bytes| BASE64_URL_SAFE_NO_PAD.encode(bytes),
        |bytes: Vec<u8>| BASE64_URL_SAFE.encode([&[0], &bytes[..]].concat()),
    );
    let xml = |elements: &[(&str, &str)]| {
        let body: String = elements
            .iter()
            .map(|(tag, name)| format!("<{tag}>{}</{tag}>\n", BASE64_STANDARD.encode(bytes(name))))
            .collect();
        format!("<?xml version=\"1.0\"?>\n<RSAKeyValue>{body}</RSAKeyValue>")
    };
    let elements = [
        ("Modulus", "n"),
        ("Exponent", "e"),
        ("P", "p"),
        ("Q", "q"),
        ("DP", "dp"),
        ("DQ", "dq"),
        ("InverseQ", "qi"),
        ("D", "d"),
    ];
    for (private, text) in [
        (true, format!("{whole:#}")),
        (
            true,
            format!("JWK={}", serde_json::Value::from(whole.to_string())),
        ),
        (true, with(&["n", "e", "d"], &plain)),
        (true, with(&["n", "e", "d", "p", "q"], &padded)),
        (true, xml(&elements)),
        (false, xml(&elements[..2])),
        (
            false,
            format!(
                r#"{{"keys": [{{"kty": "EC"}}, {}]}}"#,
                with(&["n", "e"], &padded)
            ),
        ),
    ] {
        for content in saved_forms(&text) {
            shell.write("file", content);
            loads(&shell, "", private);
        }
    }
    shell.write("file", with(&["n", "e", "d"], &plain));
    shell.ok("totient sign -k file msg | totient verify -k pub -s - msg; totient check file");

    let other = shell
        .ok("totient keygen --bits 2048 --format jwk")
        .replacen('{', r#"{"kid":"theirs","#, 1);
    shell.write(
        "file",
        format!(r#"{{"keys": [{other}, {}]}}"#, with(&["n", "e"], &plain)),
    );
    loads(&shell, "--kid ours", false);
    for flag in ["", "--kid mine"] {
        shell.fails(
            &format!("totient inspect file {flag}"),
            2,
            &["--kid with one of: theirs, ours"],
        );
    }
}

#[test]
fn pem_however_it_was_pasted() {
    let shell = Shell::with_key();
    for (command, private) in [
        ("cat key", true),
        ("totient convert key --format openssh", true),
        ("cat pub", false),
    ] {
        let pem = format!("{}\n", shell.ok(command));
        let lines: Vec<_> = pem.lines().collect();
        let (begin, end, body) = (
            lines[0],
            lines[lines.len() - 1],
            lines[1..lines.len() - 1].concat(),
        );
        let wide: Vec<_> = body
            .as_bytes()
            .chunks(76)
            .map(String::from_utf8_lossy)
            .collect();
        let mangled = [
            format!("{begin}\n{body}\n{end}\n"),
            format!("{begin}{body}{end}"),
            format!("{begin}\n{}\n{end}\n", wide.join("\n")),
            format!("secrets:\n  key: |\n    {}", pem.replace('\n', "\n    ")),
            pem.replace('\n', " "),
            pem.replace('\n', "\\n"),
            pem.replace('\n', "\\\\r\\\\n"),
            pem.replace("-----", "—–"),
            format!("export KEY=\"{}\"\n", pem.replace('\n', "\\n")),
            format!(
                r#"{{"type": "account", "private_key": "{}"}}"#,
                pem.replace('\n', "\\n")
                    .replace('/', "\\/")
                    .replace('=', "\\u003d")
            ),
            format!("'{pem}'"),
            format!("# {}\n{pem}", shell.text("pub").replace('\n', "\n# ")),
            format!("{}\n", wide.join("\n")),
            format!("KEY='{body}'\n"),
            base64::Engine::encode(&base64::prelude::BASE64_STANDARD, &pem),
            format!("-----BEGIN EC PRIVATE KEY-----\n{body}\n-----END CERTIFICATE-----\n"),
            format!("Here is the key - BEGIN copying below.\n\n{pem}\n-- \nRegards\n"),
        ];
        for content in mangled
            .map(Vec::from)
            .into_iter()
            .chain(saved_forms(&pem))
            .chain(saved_forms(&body))
        {
            shell.write("file", content);
            loads(&shell, "", private);
        }
    }
}

#[test]
fn what_is_not_an_rsa_key_is_named() {
    let shell = Shell::with_key();
    for (command, words) in [
        ("head -n 10 key", ["truncated", "whole file"]),
        ("head -n 10 key; tail -n 1 key", ["truncated", "whole file"]),
        (
            "totient convert key --der | head -c 600",
            ["truncated", "whole file"],
        ),
        (
            "totient convert key --format jwk | head -c 600",
            ["truncated", "whole file"],
        ),
        (
            "totient pubkey key --format openssh | head -c 200",
            ["truncated", "whole file"],
        ),
        ("cat msg", ["no key", "-k"]),
        (":", ["empty", "-k"]),
        (
            "echo 'PuTTY-User-Key-File-3: ssh-rsa'",
            ["truncated", "whole file"],
        ),
        (
            "printf -- '-----BEGIN PGP PRIVATE KEY BLOCK-----\\n\\nlQ==\\n-----END PGP PRIVATE KEY BLOCK-----\\n'",
            ["OpenPGP", "gpg"],
        ),
        ("echo '{\"kty\": \"EC\"}'", ["an EC key", "keygen"]),
    ] {
        shell
            .fails(
                &format!("({command}) > file; totient sign -k file msg"),
                2,
                &words,
            )
            .says(&["file: "]);
    }
    if !have(&["openssl", "ssh-keygen"]) {
        return;
    }
    for (command, word) in [
        ("openssl ecparam -name prime256v1 -genkey", "an EC key"),
        ("openssl genpkey -algorithm ed25519", "an Ed25519 key"),
        ("openssl dsaparam -genkey -noout 1024", "a DSA key"),
        (
            "openssl dsaparam -genkey -noout 1024 | openssl pkey -traditional",
            "a DSA key",
        ),
        (
            "ssh-keygen -q -t ed25519 -N hidden -f ed; cat ed",
            "an Ed25519 key",
        ),
        ("cat ed.pub", "an Ed25519 key"),
        (
            &format!(
                "openssl req -x509 -subj /CN=leaf -newkey ed25519 -nodes -keyout leaf; {CERTIFY} -x509"
            ),
            "an Ed25519 key",
        ),
    ] {
        shell.fails(
            &format!("({command}) > file; totient pubkey file"),
            2,
            &[word],
        );
    }
}

#[test]
fn signatures_and_ciphertexts_in_every_encoding() {
    let shell = Shell::with_key();
    for encoding in ["raw", "hex", "base64", "base64url"] {
        for (make, read) in [
            ("sign -k key", "verify -k pub msg -s file"),
            ("encrypt -k pub", "decrypt -k key file"),
        ] {
            shell.ok(&format!(
                "totient {make} msg --encoding {encoding} -o file; totient {read} --encoding {encoding}"
            ));
            let forms = match String::from_utf8(shell.read("file")) {
                Err(raw) => [&b""[..], b"\n", b"\r\n"]
                    .map(|newline| [raw.as_bytes(), newline].concat())
                    .into(),
                Ok(line) => {
                    let line = if encoding == "hex" {
                        line.to_uppercase()
                    } else {
                        line
                    };
                    let wrapped: Vec<_> = line
                        .as_bytes()
                        .chunks(64)
                        .map(String::from_utf8_lossy)
                        .collect();
                    saved_forms(&wrapped.join("\n"))
                }
            };
            for content in forms {
                shell.write("file", content);
                shell.ok(&format!("totient {read}"));
            }
        }
    }
    shell.fails(
        "totient sign -k key msg | totient verify -k pub -s - msg --encoding hex",
        2,
        &["--encoding"],
    );
}

#[test]
fn a_message_is_never_touched() {
    let shell = Shell::with_key();
    shell.ok("totient sign -k key msg -o sig");
    for content in saved_forms(&shell.text("msg")).into_iter().skip(1) {
        shell.write("changed", content);
        shell.ok("totient encrypt -k pub changed | totient decrypt -k key | cmp - changed");
        shell.fails(
            "totient verify -k pub -s sig changed",
            1,
            &["different data"],
        );
    }
}

#[test]
fn a_private_key_is_not_chosen_silently_over_another_key() {
    let shell = Shell::with_key();
    shell.ok("totient keygen --bits 2048 -o other --pub-out other.pub");
    shell.fails("cat other.pub key | totient pubkey", 2, &["different keys"]);
    if have(&["openssl"]) {
        shell.ok(&format!("openssl req -x509 -subj /CN=issuer -key other > issuer; ({CERTIFY} -x509) > own; cat issuer own key > file"));
        loads(&shell, "", true);
        shell.fails("cat issuer key | totient check -", 2, &["different keys"]);
    }
}

#[test]
fn no_message_quotes_a_key() {
    let shell = Shell::with_key();
    shell.ok("totient convert key --format jwk -o jwk");
    for command in [
        r#"sign -k "$(cat key)" msg"#,
        r#"inspect "$(cat jwk)""#,
        r#"inspect "$(grep -v -- - key)""#,
        "isprime < key",
        "calc < key",
    ] {
        assert!(
            shell
                .fails(&format!("totient {command}"), 2, &["key"])
                .err
                .len()
                < 150,
            "{command}"
        );
    }
}
