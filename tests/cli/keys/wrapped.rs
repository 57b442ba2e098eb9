//! Sound keys in other documents, in lax encodings, and as numbers.

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use num_bigint::BigUint;
use serde_json::json;

use super::{jwk, loads};
use crate::shell::{Shell, have, saved_forms};
use crate::wrappers::folded;

pub(super) fn der(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();
    let len = (content.len() as u16).to_be_bytes();
    [
        &[tag][..],
        &if content.len() < 128 {
            vec![len[1]]
        } else {
            vec![0x82, len[0], len[1]]
        },
        &content,
    ]
    .concat()
}

fn part(shell: &Shell, name: &str) -> Vec<u8> {
    BASE64_URL_SAFE_NO_PAD
        .decode(jwk(shell, "key")[name].as_str().unwrap())
        .unwrap()
}

const RSA_ARC: [u8; 8] = [0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 1, 1];

fn spki(algorithm: u8, n: &[u8], e: &[u8]) -> Vec<u8> {
    let identifier = der(0x30, &[&der(6, &[&RSA_ARC, &[algorithm]]), &[5, 0]]);
    der(
        0x30,
        &[
            &identifier,
            &der(3, &[&[0], &der(0x30, &[&der(2, &[n]), &der(2, &[e])])]),
        ],
    )
}

#[test]
fn keys_inside_json_xml_and_text() {
    let shell = Shell::with_key();
    let bytes = spki(1, &[&[0], &part(&shell, "n")[..]].concat(), &[1, 0, 1]);
    let (digits, line, public) = (
        BASE64_STANDARD.encode(&bytes),
        shell.ok("totient pubkey pub --format openssh"),
        jwk(&shell, "pub"),
    );
    let (start, end) = digits.split_at(200);
    let each_line =
        |wrap: fn(&str) -> String| shell.text("pub").lines().map(wrap).collect::<String>();
    let modulus = BASE64_STANDARD.encode(part(&shell, "n"));
    for text in [
        json!({ "KeyId": "1234", "PublicKey": digits, "KeySpec": "RSA_2048" }).to_string(),
        json!({ "key": public, "attributes": { "enabled": true } }).to_string(),
        public.to_string().replace("\"RSA\"", "\"RSA-HSM\""),
        public.to_string().replace('"', "'"),
        format!(
            "const key = {{ kty: 'RSA', n: {}, e: 'AQAB', }};",
            public["n"]
        ),
        format!(
            "<md:Entity><!-- old: {} --><ds:Key>\n{}</ds:Key></md:Entity>",
            &line,
            folded(&digits, 64).join("&#13;\n")
        ),
        format!(
            "<RSAKeyValue><Modulus xmlns=\"urn:x\">{modulus}</Modulus><Exponent xmlns=\"urn:x\">AQAB</Exponent></RSAKeyValue>"
        ),
        format!("<key><![CDATA[{}]]></key>", shell.text("pub")),
        format!(
            "<html><body><p>{}</body></html>",
            shell.text("pub").replace('\n', "<br>")
        ),
        format!(
            "mail._domainkey IN TXT ( \"v=DKIM1; k=rsa; \"\n\t\"p={start}\"\n\t\"{end}\" ) ; ----- DKIM key mail"
        ),
        format!("v=DKIM1;p={digits};s=email;t=s"),
        format!(
            r#"records = ["v=DKIM1; p={start}\"\"{}\" \"{}"]"#,
            &end[..100],
            &end[100..]
        ),
        format!(r#""v=DKIM1; k=rsa; p={start}\013\010{end}""#),
        format!("v=DKIM1\\; k=rsa\\; p={digits}"),
        bytes.iter().map(|byte| format!("{byte:02x}")).collect(),
        format!(
            " \\x{}",
            bytes
                .iter()
                .map(|byte| format!("{byte:02x}"))
                .collect::<String>()
        ),
        folded(&format!("{line} me@example.org"), 72).join("\n"),
        line.replacen(' ', "\n", 1),
        line.replace("ssh-rsa", "rsa-sha2-512"),
        line.replace('+', " "),
        format!(
            "-----BEGIN NOTE-----\nAAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8g\n-----END NOTE-----\n{}",
            shell.text("pub")
        ),
        shell.ok("od -A x -t x1z -v pub"),
        // Two lines that are no dump, for the first is not at zero.
        format!(
            "0000f0: {}\n000010\n{}",
            "00 ".repeat(16),
            shell.text("pub")
        ),
        shell.text("pub").replace('\n', "#012"),
        shell.text("pub").replace('\n', "`r`n"),
        each_line(|line| format!("key.append(\"{line}\\n\");\n")),
        each_line(|line| format!("\"{line}\" . PHP_EOL .\n")),
        each_line(|line| format!("<div>{line}</div>")),
        each_line(|line| format!("{{\"log\":\"{line}\\n\",\"time\":{}}}\n", 100 + line.len())),
        each_line(|line| format!(" {line:64}+\n")),
        shell.text("pub").replace("\n-", "\n- -"),
        shell
            .text("pub")
            .replace('\n', "\n// ")
            .replacen('-', "// -", 1),
        shell
            .text("pub")
            .replace('\n', "\n+")
            .replacen('-', "+-", 1),
        shell
            .text("pub")
            .replace('+', "%2B")
            .replace(' ', "+")
            .replace('\n', "%0A"),
    ] {
        for content in saved_forms(&text).into_iter().step_by(3) {
            shell.write("file", content);
            loads(&shell, "", false);
        }
    }
    // In these, a blank at the end of a line would change the meaning.
    for text in [
        shell.text("pub").replace('+', " "),
        format!(
            "key: \"{}\"",
            folded(&shell.text("pub").replace('\n', "\\n"), 437).join("\\\n  ")
        ),
        format!(
            "Content-Transfer-Encoding: quoted-printable\n\n{}=3D\n",
            folded(&format!("{line} a"), 75).join("=\n")
        ),
        folded(&public.to_string(), 75).join("=\n"),
    ] {
        shell.write("file", text);
        loads(&shell, "", false);
    }
}

#[test]
fn lax_encodings_and_odd_certificates() {
    let shell = Shell::with_key();
    let (n, signed_n) = (part(&shell, "n"), [&[0], &part(&shell, "n")[..]].concat());
    let key = spki(1, &signed_n, &[1, 0, 1]);
    let indefinite = |bytes: &[u8]| [&[bytes[0], 0x80], &bytes[4..], &[0, 0]].concat();
    let (algorithm, name) = (der(0x30, &[&der(6, &[&RSA_ARC, &[11]])]), der(0x30, &[]));
    let signed = |body: &[&[u8]]| der(0x30, &[&der(0x30, body), &algorithm, &der(3, &[&[0, 1]])]);
    let certificate = |not_before: &[u8], extension: &[u8]| {
        let validity = der(
            0x30,
            &[&der(0x17, &[not_before]), &der(0x18, &[b"99991231235959Z"])],
        );
        let extensions = der(
            0xa3,
            &[&der(
                0x30,
                &[&der(0x30, &[&der(6, &[extension]), &der(4, &[])])],
            )],
        );
        signed(&[
            &[0xa0, 3, 2, 1, 2],
            &[2, 1, 0xff],
            &algorithm,
            &name,
            &validity,
            &name,
            &key,
            &extensions,
        ])
    };
    for content in [
        spki(1, &n, &[1, 0, 1]),
        spki(1, &signed_n, &[0, 1, 0, 1]),
        spki(7, &signed_n, &[1, 0, 1]),
        indefinite(&key),
        [&[0x30, 0x84, 0, 0], &key[2..]].concat(),
        signed(&[&[2, 1, 0], &name, &key]),
        certificate(b"no date", &[0x88, 0x37, 1]),
        certificate(b"690101000000Z", &[0x55, 0x1d, 0x11]),
    ] {
        shell.write("file", content);
        loads(&shell, "", false);
    }
    assert!(
        shell
            .ok("totient inspect file")
            .contains("1969-01-01T00:00:00Z")
    );

    let chain = [BASE64_STANDARD.encode(shell.read("file"))];
    shell.write("file", json!({ "kty": "RSA", "x5c": chain }).to_string());
    loads(&shell, "", false);
    shell.write(
        "file",
        format!(
            "<X509Data><ds:X509Certificate>{}</ds:X509Certificate></X509Data>",
            chain[0]
        ),
    );
    loads(&shell, "", false);
    shell.ok("totient convert key --der -o der");
    shell.write("file", indefinite(&shell.read("der")));
    loads(&shell, "", true);
}

#[test]
fn a_long_salt() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok(r#"salt=$(openssl rand -hex 64); iv=$(openssl rand -hex 16); echo word > pass
        key=$(openssl kdf -keylen 32 -kdfopt digest:SHA1 -kdfopt pass:word -kdfopt hexsalt:$salt -kdfopt iter:9 PBKDF2 | tr -d :)
        data=$(openssl pkcs8 -topk8 -nocrypt -in key -outform DER | openssl enc -aes-256-cbc -K $key -iv $iv | od -An -vtx1 | tr -d ' \n')
        printf 'asn1=SEQUENCE:a\n[a]\na=SEQUENCE:b\nb=FORMAT:HEX,OCT:%s\n[b]\na=OID:PBES2\nb=SEQUENCE:c\n[c]\na=SEQUENCE:d\nb=SEQUENCE:f
            [d]\na=OID:PBKDF2\nb=SEQUENCE:e\n[e]\na=FORMAT:HEX,OCT:%s\nb=INT:9\n[f]\na=OID:aes-256-cbc\nb=FORMAT:HEX,OCT:%s\n' $data $salt $iv > layout
        openssl asn1parse -genconf layout -out file; openssl pkey -in file -passin file:pass | cmp - key"#);
    loads(&shell, "--passphrase-file pass", true);
}

#[test]
fn a_key_as_numbers() {
    let shell = Shell::with_key();
    let [n, d, p, q] = ["n", "d", "p", "q"].map(|name| BigUint::from_bytes_be(&part(&shell, name)));
    let (hex, base64) = (format!("{n:x}"), BASE64_STANDARD.encode(n.to_bytes_be()));
    let (high, low) = hex.split_at(256);
    for (private, text) in [
        (
            false,
            format!("String modulus = \"{high}\"\n    + \"{low}\";\nString exponent = \"010001\";"),
        ),
        (false, format!("n = (\"{high}\"\n    \"{low}\")\ne = 65537")),
        (false, format!("$n = '{high}' .\n '{low}';")),
        (
            false,
            format!("modulus = \"{high}\";\nmodulus += \"{low}\";\nexponent = \"AQAB\";"),
        ),
        (
            false,
            format!("{{'n': '{base64}', 'e': 'AQAB', 'd': None}}").replace('\'', "\""),
        ),
        (
            false,
            format!(
                "key:\n  d: null\n  exponent: AQAB\n  ops:\n  - verify\n  n: {base64}\n  p: null\n"
            ),
        ),
        (
            false,
            format!(
                "{{\"modulus\": {:?}, \"exponent\": [1, 0, 1]}}",
                n.to_bytes_be()
            ),
        ),
        (
            false,
            format!(
                "Modulus (2048 bits):\n  {}\nexponent (17 bits):\n  01 00 01",
                folded(&folded(&hex, 2).join(" "), 48).join("\n")
            ),
        ),
        (false, format!("n = {n}\ne = 65537\n")),
        (false, format!("N: {n:#x}, E: 0x10001")),
        (false, format!("modulus = {n:X}\nexponent = 10001")),
        (false, format!("e=010001\nc=12345\nn={n:x}")),
        (false, format!("n = {}\ne = AQAB", jwk(&shell, "pub")["n"])),
        (false, format!("Modulus={n:X}")),
        (false, format!("{{\"n\": {n}, \"e\": 65537}}")),
        (
            false,
            format!(
                "n = {}L\ne = 65537L",
                folded(&n.to_string(), 70).join("\\\n")
            ),
        ),
        (false, format!("e = 65537\nModulus={n:X}\nAdded by Bob\n")),
        (false, format!("e = 65537\nn = {n}\n1\n")),
        (
            false,
            format!(
                "e = 65537\nn = {}\n1 row\n",
                folded(&format!("{n:x}"), 64).join("\n")
            ),
        ),
        (
            false,
            format!(
                "e = 65537\nn = {}\nadded: 2025\n",
                folded(&folded(&format!("{n:X}"), 8).join(" "), 54).join("\n")
            ),
        ),
        (false, format!("const n = {n:#x}n;\nconst e = 65537n;")),
        (true, format!("n = {n}\nd = {d}")),
        (true, format!("p = {p}\nq = {q}\ne = 65537")),
        (true, format!("n = {n:x}; p = {p:x}")),
        (
            true,
            format!("# the key\nq = {q:#x}\n\np = {p:#x}\nd = {d}\n"),
        ),
    ] {
        shell.write("file", &text);
        loads(&shell, "", private);
        assert_eq!(
            shell
                .run("totient inspect file")
                .err
                .contains("note: file: no e was found"),
            !text.replace("the key", "").contains("e = ")
                && !["E:", "e=", "\"e\"", "exponent"]
                    .iter()
                    .any(|name| text.contains(name)),
            "{text}"
        );
    }
    for (text, word) in [
        (format!("n = {n:x}\ne = 17"), "decimal or hex"),
        (format!("n = {n}\ne = 65,537"), "not plain"),
        (format!("n = {n}\ne = 2^16+1"), "not plain"),
        (format!("n = {n}\nd = {d}x"), "not plain"),
        (
            format!("n = {n}\ne = BigInteger.valueOf(3)"),
            "its digits alone",
        ),
        (format!("n = \"{high}\" + rest"), "not plain"),
        (
            format!("{{\"n\": {n}, \"e\": {{\"value\": 3}}}}"),
            "not plain",
        ),
        (
            format!("<RSAKeyValue><Modulus>{n:X}</Modulus><Exponent>AQAB</Exponent></RSAKeyValue>"),
            "not base64",
        ),
        (format!("n = {n}\np = {}", &p + 2u8), "not the product"),
        (format!("p = {p}\nq = {q}\ng = 2"), "DSA"),
        ("n = 3233\ne = 17".to_owned(), "12 bits"),
        ("p = 61\nq = 53\ne = 17".to_owned(), "12 bits"),
    ] {
        shell.write("file", text);
        shell.fails("totient convert file", 2, &[word]);
    }
    // 17 is also 0x17, and d settles which.
    for e in [17, 23] {
        shell.ok(&format!(
            "totient keygen --bits 2048 --exponent {e} --allow-weak -o key --force"
        ));
        let [n, d] = ["n", "d"].map(|name| BigUint::from_bytes_be(&part(&shell, name)));
        shell.write("file", format!("n = {n:x}\ne = 17\nd = {d:x}"));
        loads(&shell, "", true);
    }
}

#[test]
fn a_jwk_in_yaml_keeps_its_name_and_its_alg() {
    let shell = Shell::with_key();
    let (own, other) = (
        &jwk(&shell, "pub")["n"],
        BASE64_URL_SAFE_NO_PAD.encode([0xff; 256]),
    );
    let item = |kid: &str, n: &str| {
        format!("- kid: {kid}\n  alg: RSA-OAEP\n  e: AQAB\n  kty: RSA\n  n: {n}\n")
    };
    shell.write(
        "file",
        format!(
            "keys:\n{}{}",
            item("old", &other),
            item("new", own.as_str().unwrap())
        ),
    );
    loads(&shell, "--kid new", false);
    shell.ok(
        "totient encrypt -k file --kid new msg | totient decrypt -k key --hash sha1 | cmp - msg",
    );
    shell
        .run("totient pubkey file --kid new")
        .says(&["not carried over", "alg"]);
}
