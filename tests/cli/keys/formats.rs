//! The everyday key formats: PEM, DER, OpenSSH, JWK and XML, as written and as pasted.
//!
//! OpenSSL and `ssh-keygen` write the files, or the tests assemble them from the key's numbers.
//! Each file must load as the key it was made from. `tools.rs` covers the rarer formats.

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE, BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::Value;

use super::{OPENSSL_REQ, assert_loads_as, jwk, jwk_bytes, save_output};
use crate::shell::{Shell, have, saved_forms};
use crate::wrappers::folded;

#[test]
fn private_keys_from_openssl_load() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.write("pass", "open sesame\n");

    for script in [
        "openssl rsa -in key -traditional",
        "openssl rsa -in key -traditional -outform DER",
        // A newline follows the binary data.
        "openssl pkcs8 -in key -topk8 -nocrypt -outform DER; echo",
        "openssl rsa -in key -text",
        "openssl pkcs8 -in key -topk8 -passout file:pass",
        "openssl pkcs8 -in key -topk8 -passout file:pass -outform DER -scrypt",
        "openssl pkcs8 -in key -topk8 -passout file:pass -v2 des3 -v2prf hmacWithSHA1",
        "openssl rsa -in key -traditional -passout file:pass -aes128",
        "openssl rsa -in key -traditional -passout file:pass -aes192 | tr '\\n' ' '",
        "openssl rsa -in key -traditional -passout file:pass -aes256",
        "openssl rsa -in key -traditional -passout file:pass -des3",
        // The key shares the file with its certificate, in either order.
        &format!("{OPENSSL_REQ} -x509; cat key"),
        &format!("cat key; {OPENSSL_REQ} -x509"),
    ] {
        save_output(&shell, script);
        assert_loads_as(&shell, "key", "--passphrase-file pass");
    }
}

#[test]
fn public_keys_requests_and_certificates_from_openssl_load() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.write("pass", "open sesame\n");

    for script in [
        "openssl rsa -in key -RSAPublicKey_out",
        "openssl pkey -in key -pubout -outform DER",
        OPENSSL_REQ,
        &format!("{OPENSSL_REQ} -outform DER"),
        &format!("{OPENSSL_REQ} -x509 -outform DER"),
        &format!("{OPENSSL_REQ} -x509 | openssl x509 -trustout -addtrust serverAuth -text"),
        &format!(
            "{OPENSSL_REQ} -x509
             openssl req -x509 -subj /CN=ca -newkey rsa:1024 -nodes -keyout ca"
        ),
    ] {
        save_output(&shell, script);
        assert_loads_as(&shell, "pub", "--passphrase-file pass");
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn private_keys_from_ssh_keygen_load() {
    if !have(&["ssh-keygen"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.write("pass", "open sesame\r\n");

    for options in [
        "-N ''",
        "-N 'open sesame'",
        "-N 'open sesame' -Z aes256-gcm@openssh.com",
        "-N 'open sesame' -Z chacha20-poly1305@openssh.com",
    ] {
        shell.ok("cp key file");
        shell.ok(&format!("ssh-keygen -q -p -f file {options}"));
        assert_loads_as(&shell, "key", "--passphrase-file pass");
    }

    // OpenSSH leaves the public key unencrypted, so this needs no passphrase.
    shell.ok("totient pubkey file | cmp - pub");
}

#[test]
fn public_keys_from_ssh_keygen_load() {
    if !have(&["ssh-keygen"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("ssh-keygen -q -t ed25519 -N '' -f ed");

    for script in [
        "ssh-keygen -y -f key",
        "ssh-keygen -e -f key",
        "ssh-keygen -e -f key | tr '\\n' ' '",
        "ssh-keygen -y -f key | cut -d ' ' -f 2",
        // An authorized_keys file, with an option that looks like the start of a key.
        r#"cat ed.pub
           echo "command=\"echo ssh-rsa AAAA x\",no-pty $(ssh-keygen -y -f key) a comment""#,
        r#"echo "KEY='$(ssh-keygen -y -f key) me'""#,
    ] {
        save_output(&shell, script);
        assert_loads_as(&shell, "pub", "");
    }
}

#[test]
fn an_ssh_key_is_chosen_by_its_comment() {
    if !have(&["ssh-keygen"]) {
        return;
    }
    let shell = Shell::with_key();
    save_output(
        &shell,
        r#"echo "$(ssh-keygen -y -f key) first"
           totient keygen --bits 2048 | totient pubkey --format openssh"#,
    );

    shell.fails("totient pubkey file", 2, &["--kid", "first"]);
    assert_loads_as(&shell, "pub", "--kid first");
}

/// Encodes a number for a JWK as RFC 7518 requires: base64url, with no padding or leading zero.
fn strict_base64url(bytes: &[u8]) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(bytes)
}

/// Encodes a number for a JWK as some libraries do, with a leading zero byte and `=` padding.
fn lax_base64url(bytes: &[u8]) -> String {
    BASE64_URL_SAFE.encode([&[0], bytes].concat())
}

/// Returns a JWK with the `kid` "ours" that has only the numbers of `key` listed in `names`.
fn partial_jwk(key: &Value, names: &[&str], encode: fn(&[u8]) -> String) -> String {
    let mut members = String::new();
    for name in names {
        let digits = encode(&jwk_bytes(key, name));
        members += &format!(r#", "{name}": "{digits}""#);
    }
    format!(r#"{{"kty": "RSA", "kid": "ours"{members}}}"#)
}

/// Returns an `RSAKeyValue` document. Each of `elements` pairs an XML tag with a member of `key`.
fn xml_key(key: &Value, elements: &[(&str, &str)]) -> String {
    let mut body = String::new();
    for (tag, name) in elements {
        let digits = BASE64_STANDARD.encode(jwk_bytes(key, name));
        body += &format!("<{tag}>{digits}</{tag}>\n");
    }
    format!("<?xml version=\"1.0\"?>\n<RSAKeyValue>{body}</RSAKeyValue>")
}

/// Asserts that `text` loads as the file `original`, whichever way an editor saves it.
#[track_caller]
fn assert_every_saved_form_loads_as(shell: &Shell, original: &str, text: &str) {
    for content in saved_forms(text) {
        shell.write("file", content);
        assert_loads_as(shell, original, "");
    }
}

#[test]
fn json_web_keys_load() {
    let shell = Shell::with_key();
    let key = jwk(&shell, "key");

    let as_json_string = Value::from(key.to_string());
    for text in [
        format!("{key:#}"),
        format!("JWK={as_json_string}"),
        partial_jwk(&key, &["n", "e", "d"], strict_base64url),
        partial_jwk(&key, &["n", "e", "d", "p", "q"], lax_base64url),
    ] {
        assert_every_saved_form_loads_as(&shell, "key", &text);
    }

    let public = partial_jwk(&key, &["n", "e"], lax_base64url);
    let set = format!(r#"{{"keys": [{{"kty": "EC"}}, {public}]}}"#);
    assert_every_saved_form_loads_as(&shell, "pub", &set);
}

#[test]
fn a_jwk_without_its_primes_signs_and_passes_the_check() {
    let shell = Shell::with_key();
    let without_primes = partial_jwk(&jwk(&shell, "key"), &["n", "e", "d"], strict_base64url);
    shell.write("file", without_primes);

    shell.ok("totient sign -k file msg | totient verify -k pub -s - msg");
    shell.ok("totient check file");
}

#[test]
fn a_key_in_a_jwk_set_is_chosen_by_its_kid() {
    let shell = Shell::with_key();
    let ours = partial_jwk(&jwk(&shell, "key"), &["n", "e"], strict_base64url);
    let unnamed = shell.ok("totient keygen --bits 2048 --format jwk");
    let theirs = unnamed.replacen('{', r#"{"kid":"theirs","#, 1);
    shell.write("file", format!(r#"{{"keys": [{theirs}, {ours}]}}"#));

    assert_loads_as(&shell, "pub", "--kid ours");
    for command in ["totient inspect file", "totient inspect file --kid mine"] {
        shell.fails(command, 2, &["--kid with one of: theirs, ours"]);
    }
}

#[test]
fn xml_keys_load() {
    let shell = Shell::with_key();
    let key = jwk(&shell, "key");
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

    assert_every_saved_form_loads_as(&shell, "key", &xml_key(&key, &elements));
    assert_every_saved_form_loads_as(&shell, "pub", &xml_key(&key, &elements[..2]));
}

#[test]
fn pem_loads_however_it_was_pasted() {
    let shell = Shell::with_key();
    let commented_public_key = format!("# {}", shell.text("pub").replace('\n', "\n# "));

    for (command, original) in [
        ("cat key", "key"),
        ("totient convert key --format openssh", "key"),
        ("cat pub", "pub"),
    ] {
        let pem = shell.ok(command) + "\n";
        let lines: Vec<_> = pem.lines().collect();
        let [begin, body_lines @ .., end] = &lines[..] else {
            panic!("not a PEM block: {pem}");
        };
        let body = body_lines.concat();
        let wide_body = folded(&body, 76).join("\n");
        let escaped = pem.replace('\n', "\\n");
        let json_escaped = escaped.replace('/', "\\/").replace('=', "\\u003d");

        for text in [
            // The line breaks have moved or gone.
            format!("{begin}\n{body}\n{end}\n"),
            format!("{begin}{body}{end}"),
            format!("{begin}\n{wide_body}\n{end}\n"),
            pem.replace('\n', " "),
            // The block is escaped, quoted or encoded for a configuration file.
            format!("secrets:\n  key: |\n    {}", pem.replace('\n', "\n    ")),
            escaped.clone(),
            pem.replace('\n', "\\\\r\\\\n"),
            format!("export KEY=\"{escaped}\"\n"),
            format!(r#"{{"type": "account", "private_key": "{json_escaped}"}}"#),
            format!("'{pem}'"),
            BASE64_STANDARD.encode(&pem),
            // The BEGIN and END lines have typographic dashes, are missing, or are wrong.
            pem.replace("-----", "—–"),
            format!("{wide_body}\n"),
            format!("KEY='{body}'\n"),
            format!("-----BEGIN EC PRIVATE KEY-----\n{body}\n-----END CERTIFICATE-----\n"),
            // Other text surrounds the block.
            format!("{commented_public_key}\n{pem}"),
            format!("Here is the key - BEGIN copying below.\n\n{pem}\n-- \nRegards\n"),
        ] {
            shell.write("file", text);
            assert_loads_as(&shell, original, "");
        }
        assert_every_saved_form_loads_as(&shell, original, &pem);
        assert_every_saved_form_loads_as(&shell, original, &body);
    }
}
