//! `csr`, `cert`, and the containers that `convert` writes for other programs.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::shell::{Shell, have};

const NAMES: &str = "Example.org '*.example.org' 127.0.0.1 ::1 me@example.org example.org";

#[test]
fn openssl_accepts_requests_and_certificates() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("openssl genpkey -algorithm RSA-PSS -pkeyopt rsa_pss_keygen_md:sha384 -pkeyopt rsa_pss_keygen_mgf1_md:sha384 -out pss");
    for (flags, algorithm) in [
        ("-k key", "sha256WithRSAEncryption"),
        ("-k key --hash sha512", "sha512WithRSAEncryption"),
        ("-k key --hash sha3-256", "RSA-SHA3-256"),
        ("-k key --padding pss", "rsassaPss"),
        ("-k pss", "rsassaPss"),
    ] {
        shell
            .run(&format!(
                "totient csr {flags} {NAMES} --der -o csr; openssl req -verify -inform DER -in csr -noout"
            ))
            .exits(0)
            .says(&["verify OK"]);
        shell.ok(&format!("totient cert {flags} {NAMES} -o cert; openssl verify -x509_strict -check_ss_sig -purpose sslserver -CAfile cert cert"));
        for text in [
            shell.ok("openssl req -inform DER -in csr -text"),
            shell.ok("openssl x509 -in cert -text"),
        ] {
            let names = "DNS:example.org, DNS:*.example.org, IP Address:127.0.0.1, IP Address:0:0:0:0:0:0:0:1, email:me@example.org\n";
            for expected in [
                algorithm,
                names,
                "Subject: CN = example.org",
                "TLS Web Server Authentication",
                "Digital Signature",
            ] {
                assert!(text.contains(expected), "{expected}\n{text}");
            }
        }
    }
    assert!(shell.ok("openssl x509 -in cert -text").contains("CA:FALSE"));
    let serial = "totient cert -k key a.example | openssl x509 -noout -serial";
    assert_ne!(shell.ok(serial), shell.ok(serial));
    for days in [1, 365, 20_000] {
        shell.ok(&format!(
            "totient cert -k key a.example --days {days} -o cert; openssl x509 -in cert -checkend {}",
            days * 86400 - 600
        ));
        shell
            .run(&format!(
                "openssl x509 -in cert -checkend {}",
                days * 86400 + 600
            ))
            .exits(1);
    }
    let long = format!("{0}.{0}.example", "a".repeat(40));
    shell.ok(&format!("totient cert -k key {long} -o cert; openssl verify -x509_strict -CAfile cert cert; totient csr -k key {long} | openssl req -verify"));

    for subject in [
        r"CN=né\, a/b,O=Acme + Sons,C=DE",
        r#"cn = "né, a/b", o=Acme \2B Sons, C=DE"#,
        r"/C=DE/O=Acme + Sons/CN=né, a\/b",
    ] {
        let shown = shell.ok(&format!("totient csr -k key a.example --subject '{subject}' | openssl req -noout -subject -nameopt RFC2253,-esc_msb"));
        assert_eq!(shown, r"subject=CN=né\, a/b,O=Acme \+ Sons,C=DE");
    }
}

#[test]
fn a_tls_client_that_trusts_it_completes_a_handshake() {
    if !have(&["node"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.write("script", r#"
import { readFileSync } from "node:fs";
import tls from "node:tls";
const cert = readFileSync("cert");
const server = tls.createServer({ key: readFileSync("key"), cert }, (socket) => socket.end());
await new Promise((ready) => server.listen(0, "127.0.0.1", ready));
const connect = (options) => new Promise((done) => {
  const socket = tls.connect({ host: "127.0.0.1", port: server.address().port, ca: cert, ...options }, () => done(socket.getProtocol()));
  socket.on("error", (error) => done(error.code)).resume();
});
for (const options of [{}, { servername: "www.example.org", maxVersion: "TLSv1.2" }, { servername: "example.net" }]) {
  console.log(await connect(options));
}
server.close();
"#);
    let out = shell.ok(&format!(
        "totient cert -k key {NAMES} -o cert; node --input-type=module - < script"
    ));
    assert_eq!(out, "TLSv1.3\nTLSv1.2\nERR_TLS_CERT_ALTNAME_INVALID");
}

#[test]
fn a_name_that_cannot_be_certified_is_refused_with_the_reason() {
    let shell = Shell::with_key();
    for (arguments, word) in [
        ("https://example.org", "URL"),
        ("example.org:443", "port"),
        ("bücher.example", "xn--"),
        ("'a.*.example.org'", "first label"),
        ("'*.org'", "two labels"),
        ("a_b.example", "underscore"),
        ("a..example", "empty label"),
        ("a-.example", "hyphen"),
        (&"a".repeat(64), "63"),
        ("10.0.0.256", "IP address"),
        ("10.0.0.0/8", "range"),
        ("a.example,b.example", "argument of its own"),
        ("IP:example.org", "prefix"),
        ("@example.org", "mailbox"),
        ("CN=example.org", "--subject"),
        ("a.example --subject C=Germany", "two capitals"),
        ("a.example --subject 'O=Acme, Inc.'", "\\,"),
        ("a.example --subject 'CN=a/O=b'", "between parts"),
        ("a.example --subject '//CN=a\\O=b'", "backslash"),
        ("a.example --subject XX=1", "none of CN"),
        ("a.example --subject 'CN=a\\00b'", "control"),
        (&format!("a.example --subject CN={}", "a".repeat(65)), "64"),
        ("a.example --hash md5", "MD5"),
        ("", "NAME"),
    ] {
        for command in ["csr", "cert"] {
            shell.fails(&format!("totient {command} -k key {arguments}"), 2, &[word]);
        }
    }
    shell
        .run("totient csr -k key a.example --subject 'C = US, CN = a'")
        .exits(0)
        .says(&["note: ", "order"]);
    assert_eq!(
        shell
            .run("totient csr -k key a.example --subject 'CN=a,C=US'")
            .exits(0)
            .err,
        ""
    );
    shell
        .run("totient convert key -o key.pfx")
        .exits(0)
        .says(&["warning: ", "--format pkcs12"]);
    shell.fails("totient cert -k key a.example --days 9999999", 2, &["9999"]);
    shell.fails("totient cert -k pub a.example", 2, &["public key"]);
}

#[test]
fn both_profiles_of_archive_open_in_openssl_and_keytool() {
    if !have(&["openssl", "keytool"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("echo 'open sesame' > pass; openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ca.key -subj /CN=ca -out ca
              totient csr -k key a.example | openssl x509 -req -CA ca -CAkey ca.key -out leaf; cat leaf ca > chain; cat ca leaf ca > shuffled");
    for (flags, scheme, mac) in [
        ("", "AES-256-CBC", "MAC: sha256"),
        ("--legacy", "pbeWithSHA1And3-KeyTripleDES-CBC", "MAC: sha1"),
    ] {
        shell.ok(&format!("totient convert key --format pkcs12 --cert shuffled --name 'our key' --new-passphrase-file pass {flags} -o p12 --force"));
        let open = "openssl pkcs12 -in p12 -passin file:pass";
        shell
            .run(&format!(
                "{open} -info -nodes -nocerts | openssl pkey | cmp - key"
            ))
            .exits(0)
            .says(&[scheme, mac]);
        shell.ok(&format!(
            "{open} -nokeys | sed -n '/^-----BEGIN /,/^-----END /p' | cmp - chain"
        ));
        let listed = shell.ok("keytool -certreq -keystore p12 -storepass:file pass -alias 'our key' | totient check - --matches pub
                               keytool -J-Duser.language=en -list -v -keystore p12 -storepass:file pass");
        assert!(listed.contains("Certificate chain length: 2"), "{listed}");
        shell.ok("totient convert p12 --passphrase-file pass --format certificate | cmp - chain");
        shell
            .run("totient convert p12 --passphrase-file pass --no-passphrase | cmp - key")
            .exits(0)
            .says(&["--format certificate"]);
    }
    shell.ok("totient convert p12 --passphrase-file pass --format pkcs12 | openssl pkcs12 -passin file:pass -nokeys | grep 'friendlyName: our key'
              cat key chain | totient convert --format pkcs12 --no-passphrase | openssl pkcs12 -passin pass: -nodes | openssl pkey | cmp - key
              openssl crl2pkcs7 -nocrl -certfile ca -certfile leaf | totient convert --format certificate | cmp - chain
              cat ca key leaf | totient convert --format certificate | cmp - chain
              openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=ec -keyout ec -out ec.crt
              openssl pkcs12 -export -inkey ec -in ec.crt -passout file:pass |
                  totient convert --passphrase-file pass --format certificate | cmp - ec.crt
              totient convert leaf --format certificate --der | openssl x509 -inform DER | cmp - leaf");
    for (arguments, word) in [
        (
            "key --format pkcs12 --cert ca --new-passphrase-file pass",
            "do not match",
        ),
        ("key --format pkcs12 --cert chain", "needs a passphrase"),
        ("key --format pkcs12 --new-passphrase-file pass", "--cert"),
        ("pub --format pkcs12 --cert chain", "public key"),
        ("key --cert chain", "--format pkcs12"),
        ("key --format certificate", "no certificate"),
        ("p12 --format certificate", "passphrase is needed"),
        ("chain --format certificate --der", "DER holds one"),
    ] {
        shell.fails(&format!("totient convert {arguments}"), 2, &[word]);
    }
}

#[test]
fn xml_fields_keep_their_widths() {
    let shell = Shell::new();
    // The key of this seed has a dP that is a byte short.
    shell.ok("totient keygen --bits 1024 --allow-weak --seed 96 -o key; totient convert key --format xml -o xml; totient convert xml | cmp - key");
    let xml = shell.text("xml");
    let field = |name: &str| {
        BASE64_STANDARD
            .decode(
                xml.split(&format!("<{name}>"))
                    .nth(1)
                    .unwrap()
                    .split('<')
                    .next()
                    .unwrap(),
            )
            .unwrap()
    };
    assert_eq!(
        ["Modulus", "Exponent", "P", "Q", "DP", "DQ", "InverseQ", "D"]
            .map(|name| field(name).len()),
        [128, 3, 64, 64, 64, 64, 64, 128]
    );
    assert_eq!(field("DP")[0], 0);
    assert_eq!(
        shell.ok("totient pubkey key --format xml"),
        format!("{}</RSAKeyValue>", xml.split("<P>").next().unwrap())
    );
}

#[test]
fn a_dkim_record_is_cut_into_strings() {
    let shell = Shell::with_key();
    let record = shell.ok("totient convert key --format dkim");
    let strings: Vec<_> = record.trim_matches('"').split("\" \"").collect();
    assert_eq!(
        strings
            .iter()
            .map(|string| string.len())
            .collect::<Vec<_>>(),
        [255, 155]
    );
    assert_eq!(
        strings.concat(),
        format!(
            "v=DKIM1; k=rsa; p={}",
            shell.ok("grep -v -- ----- pub | tr -d '\n'")
        )
    );
    shell.fails("totient keygen --format dkim", 2, &["private key"]);
    shell.fails("totient keygen --format pkcs12", 2, &["convert"]);
}

#[test]
fn a_comment_names_the_key() {
    let shell = Shell::new();
    shell.ok(
        "totient keygen --bits 2048 --format openssh --comment 'me@here' -o id --pub-out id.pub",
    );
    assert!(
        shell.text("id.pub").ends_with(" me@here\n")
            && shell.ok("totient inspect id").contains("me@here")
    );
    assert!(
        shell
            .ok("totient pubkey id --format jwk --comment 'a\"b'")
            .contains(r#""kid":"a\"b""#)
    );
    assert!(
        !shell
            .ok("totient convert id.pub --format openssh --comment ''")
            .contains('@')
    );
    shell.fails("totient keygen --comment me", 2, &["--format openssh"]);
}
