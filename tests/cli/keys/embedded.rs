//! Finding a public key inside another document: JSON, XML, HTML, a DNS record, source code, a log
//! or an email.
//!
//! The tests write each document around the shell's key, and expect to get that key back.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::json;

use super::{assert_loads_as, jwk, jwk_bytes, ssh_line};
use crate::shell::{Shell, saved_forms};
use crate::wrappers::folded;

/// Asserts that each of `documents` loads as `pub`. To save time, this tries only every third of
/// the ways in which an editor might save a document.
#[track_caller]
fn assert_key_is_found_in(shell: &Shell, documents: &[String]) {
    for document in documents {
        for content in saved_forms(document).into_iter().step_by(3) {
            shell.write("file", content);
            assert_loads_as(shell, "pub", "");
        }
    }
}

/// Returns the body of the PEM file `pub` on one line: a DER `SubjectPublicKeyInfo` in base64.
fn spki_base64(shell: &Shell) -> String {
    let pem = shell.text("pub");
    pem.lines().filter(|line| !line.starts_with('-')).collect()
}

/// Rewrites each line of `text` with `wrap`, which must add any line break itself.
fn map_lines(text: &str, wrap: fn(&str) -> String) -> String {
    text.lines().map(wrap).collect()
}

#[test]
fn a_key_is_found_in_json_and_javascript() {
    let shell = Shell::with_key();
    let base64 = spki_base64(&shell);
    let key = jwk(&shell, "pub");
    let n = &key["n"];

    let documents = [
        // Cloud key services answer in these three shapes.
        json!({ "KeyId": "1234", "PublicKey": base64, "KeySpec": "RSA_2048" }).to_string(),
        json!({ "key": key, "attributes": { "enabled": true } }).to_string(),
        key.to_string().replace("\"RSA\"", "\"RSA-HSM\""),
        // These two are not valid JSON.
        key.to_string().replace('"', "'"),
        format!("const key = {{ kty: 'RSA', n: {n}, e: 'AQAB', }};"),
    ];
    assert_key_is_found_in(&shell, &documents);
}

#[test]
fn a_key_is_found_in_xml_and_html() {
    let shell = Shell::with_key();
    let pem = shell.text("pub");
    let line = ssh_line(&shell, "pub");
    let with_entities = folded(&spki_base64(&shell), 64).join("&#13;\n");
    let n = BASE64_STANDARD.encode(jwk_bytes(&jwk(&shell, "pub"), "n"));

    let documents = [
        format!("<md:Entity><!-- old: {line} --><ds:Key>\n{with_entities}</ds:Key></md:Entity>"),
        format!(
            "<RSAKeyValue>\
             <Modulus xmlns=\"urn:x\">{n}</Modulus>\
             <Exponent xmlns=\"urn:x\">AQAB</Exponent>\
             </RSAKeyValue>"
        ),
        format!("<key><![CDATA[{pem}]]></key>"),
        format!("<html><body><p>{}</body></html>", pem.replace('\n', "<br>")),
        map_lines(&pem, |line| format!("<div>{line}</div>")),
    ];
    assert_key_is_found_in(&shell, &documents);
}

#[test]
fn a_key_is_found_in_a_dkim_record() {
    let shell = Shell::with_key();
    let base64 = spki_base64(&shell);
    // A string in a DNS record holds at most 255 bytes, so tools split the key.
    let (head, tail) = base64.split_at(200);
    let (middle, last) = tail.split_at(100);

    let documents = [
        format!(
            "mail._domainkey IN TXT ( \"v=DKIM1; k=rsa; \"\n\
             \t\"p={head}\"\n\
             \t\"{tail}\" ) ; ----- DKIM key mail"
        ),
        format!("v=DKIM1;p={base64};s=email;t=s"),
        format!(r#"records = ["v=DKIM1; p={head}\"\"{middle}\" \"{last}"]"#),
        format!(r#""v=DKIM1; k=rsa; p={head}\013\010{tail}""#),
        format!(r"v=DKIM1\; k=rsa\; p={base64}"),
    ];
    assert_key_is_found_in(&shell, &documents);
}

#[test]
fn a_key_is_found_in_hex() {
    let shell = Shell::with_key();
    let der = BASE64_STANDARD.decode(spki_base64(&shell)).unwrap();
    let hex: String = der.iter().map(|byte| format!("{byte:02x}")).collect();

    let documents = [
        // PostgreSQL prints binary data like this.
        format!(" \\x{hex}"),
        hex,
        shell.ok("od -A x -t x1z -v pub"),
    ];
    assert_key_is_found_in(&shell, &documents);
}

#[test]
fn a_key_is_found_in_a_mangled_ssh_line() {
    let shell = Shell::with_key();
    let line = ssh_line(&shell, "pub");

    let documents = [
        folded(&format!("{line} me@example.org"), 72).join("\n"),
        line.replacen(' ', "\n", 1),
        line.replace("ssh-rsa", "rsa-sha2-512"),
        // Decoding a web form turns `+` into a space.
        line.replace('+', " "),
    ];
    assert_key_is_found_in(&shell, &documents);
}

#[test]
fn a_pem_key_is_found_in_code_logs_and_messages() {
    let shell = Shell::with_key();
    let pem = shell.text("pub");
    let zeros = "00 ".repeat(16);

    let documents = [
        // An unrelated PEM block comes first.
        format!(
            "-----BEGIN NOTE-----\n\
             AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8g\n\
             -----END NOTE-----\n{pem}"
        ),
        // The first two lines resemble a hex dump, but a dump would start at offset zero.
        format!("0000f0: {zeros}\n000010\n{pem}"),
        // Syslog and PowerShell have their own escapes for a line break.
        pem.replace('\n', "#012"),
        pem.replace('\n', "`r`n"),
        // Java and PHP build the text line by line.
        map_lines(&pem, |line| format!("key.append(\"{line}\\n\");\n")),
        map_lines(&pem, |line| format!("\"{line}\" . PHP_EOL .\n")),
        // A JSON log has one record for each line.
        map_lines(&pem, |line| {
            let time = 100 + line.len();
            format!("{{\"log\":\"{line}\\n\",\"time\":{time}}}\n")
        }),
        // `psql` marks each continued line with `+`.
        map_lines(&pem, |line| format!(" {line:64}+\n")),
        // An OpenPGP signed message escapes a leading dash.
        pem.replace("\n-", "\n- -"),
        // The key is in a comment, and in the added lines of a diff.
        format!("// {}", pem.replace('\n', "\n// ")),
        format!("+{}", pem.replace('\n', "\n+")),
        // A web form encodes the key.
        pem.replace('+', "%2B")
            .replace(' ', "+")
            .replace('\n', "%0A"),
    ];
    assert_key_is_found_in(&shell, &documents);
}

#[test]
fn a_key_is_found_in_text_whose_line_ends_matter() {
    let shell = Shell::with_key();
    let pem = shell.text("pub");
    let continued_string = folded(&pem.replace('\n', "\\n"), 437).join("\\\n  ");
    let commented_line = format!("{} a", ssh_line(&shell, "pub"));
    let quoted_printable = folded(&commented_line, 75).join("=\n");

    // A space at the end of a line would change the meaning of these documents, so they do not go
    // through `saved_forms`.
    for document in [
        pem.replace('+', " "),
        format!("key: \"{continued_string}\""),
        format!("Content-Transfer-Encoding: quoted-printable\n\n{quoted_printable}=3D\n"),
        folded(&jwk(&shell, "pub").to_string(), 75).join("=\n"),
    ] {
        shell.write("file", document);
        assert_loads_as(&shell, "pub", "");
    }
}
