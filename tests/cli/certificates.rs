//! Tests of `csr` and `cert`, and of the formats that `convert` writes for other programs: PKCS#12,
//! certificate chains, XML and DKIM.
//!
//! Expected values come from OpenSSL, Java's `keytool` and Node's TLS stack, which read what
//! totient writes. `subjects.rs` covers distinguished names in depth.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::shell::{Shell, have};

/// One alternative name of each kind. The last repeats the first in lower case.
const NAMES: &str = "Example.org '*.example.org' 127.0.0.1 ::1 me@example.org example.org";

/// How OpenSSL lists [`NAMES`].
const NAMES_IN_OPENSSL: &str = "DNS:example.org, DNS:*.example.org, IP Address:127.0.0.1, \
                                IP Address:0:0:0:0:0:0:0:1, email:me@example.org\n";

// Requests and certificates

#[test]
fn openssl_accepts_requests_and_certificates() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("openssl genpkey -algorithm RSA-PSS -out pss \
              -pkeyopt rsa_pss_keygen_md:sha384 -pkeyopt rsa_pss_keygen_mgf1_md:sha384");

    for (flags, algorithm) in [
        ("-k key", "sha256WithRSAEncryption"),
        ("-k key --hash sha512", "sha512WithRSAEncryption"),
        ("-k key --hash sha3-256", "RSA-SHA3-256"),
        ("-k key --padding pss", "rsassaPss"),
        ("-k pss", "rsassaPss"),
    ] {
        shell.ok(&format!("totient csr {flags} {NAMES} --der -o csr"));
        shell
            .run("openssl req -verify -inform DER -in csr -noout")
            .exits(0)
            .says(&["verify OK"]);

        shell.ok(&format!("totient cert {flags} {NAMES} -o cert"));
        shell.ok("openssl verify -x509_strict -check_ss_sig -purpose sslserver -CAfile cert cert");

        let request = shell.ok("openssl req -inform DER -in csr -text");
        let certificate = shell.ok("openssl x509 -in cert -text");
        for expected in [
            algorithm,
            NAMES_IN_OPENSSL,
            "Subject: CN = example.org",
            "TLS Web Server Authentication",
            "Digital Signature",
        ] {
            assert!(request.contains(expected), "{expected}\n{request}");
            assert!(certificate.contains(expected), "{expected}\n{certificate}");
        }
        assert!(certificate.contains("CA:FALSE"), "{certificate}");
    }
}

#[test]
fn each_certificate_gets_a_new_serial_number() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    let print_serial = "totient cert -k key a.example | openssl x509 -noout -serial";

    assert_ne!(shell.ok(print_serial), shell.ok(print_serial));
}

#[test]
fn a_certificate_expires_after_the_given_number_of_days() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();

    // 20,000 days end after 2049, from when on a date is encoded as a GeneralizedTime.
    for days in [1, 365, 20_000] {
        shell.ok(&format!(
            "totient cert -k key a.example --days {days} -o cert"
        ));

        // `-checkend N` succeeds if the certificate is still valid N seconds from now.
        let just_before = days * 86400 - 600;
        let just_after = days * 86400 + 600;
        shell.ok(&format!("openssl x509 -in cert -checkend {just_before}"));
        shell
            .run(&format!("openssl x509 -in cert -checkend {just_after}"))
            .exits(1);
    }
}

#[test]
fn openssl_accepts_a_host_name_that_is_too_long_for_a_common_name() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    // A common name holds at most 64 characters.
    let label = "a".repeat(40);
    let host = format!("{label}.{label}.example");

    shell.ok(&format!("totient cert -k key {host} -o cert"));
    shell.ok("openssl verify -x509_strict -CAfile cert cert");
    shell.ok(&format!("totient csr -k key {host} | openssl req -verify"));
}

#[test]
fn each_notation_gives_the_same_subject() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    let print_subject = "openssl req -noout -subject -nameopt RFC2253,-esc_msb";

    for subject in [
        r"CN=né\, a/b,O=Acme + Sons,C=DE",
        r#"cn = "né, a/b", o=Acme \2B Sons, C=DE"#,
        r"/C=DE/O=Acme + Sons/CN=né, a\/b",
    ] {
        let request = format!("totient csr -k key a.example --subject '{subject}'");
        let shown = shell.ok(&format!("{request} | {print_subject}"));
        assert_eq!(shown, r"subject=CN=né\, a/b,O=Acme \+ Sons,C=DE");
    }
}

/// Serves `cert` on a loopback port and connects to it three times, trusting only `cert`. Each
/// connection prints the negotiated protocol or the code of its error.
const HANDSHAKE_SCRIPT: &str = r#"
import { readFileSync } from "node:fs";
import tls from "node:tls";

const cert = readFileSync("cert");
const server = tls.createServer({ key: readFileSync("key"), cert }, (socket) => socket.end());
await new Promise((ready) => server.listen(0, "127.0.0.1", ready));

function connect(extraOptions) {
  const options = { host: "127.0.0.1", port: server.address().port, ca: cert, ...extraOptions };
  return new Promise((done) => {
    const socket = tls.connect(options, () => done(socket.getProtocol()));
    socket.on("error", (error) => done(error.code));
    socket.resume();
  });
}

console.log(await connect({}));
console.log(await connect({ servername: "www.example.org", maxVersion: "TLSv1.2" }));
console.log(await connect({ servername: "example.net" }));
server.close();
"#;

#[test]
fn a_tls_client_that_trusts_the_certificate_completes_a_handshake() {
    if !have(&["node"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.write("script", HANDSHAKE_SCRIPT);
    shell.ok(&format!("totient cert -k key {NAMES} -o cert"));

    let outcomes = shell.ok("node --input-type=module - < script");
    assert_eq!(outcomes, "TLSv1.3\nTLSv1.2\nERR_TLS_CERT_ALTNAME_INVALID");
}

#[test]
fn csr_and_cert_refuse_a_bad_name_subject_or_hash_with_the_reason() {
    let shell = Shell::with_key();
    let long_label = "a".repeat(64);
    let long_common_name = format!("a.example --subject CN={}", "a".repeat(65));

    for (arguments, fragment) in [
        ("https://example.org", "URL"),
        ("example.org:443", "port"),
        ("bücher.example", "xn--"),
        ("'a.*.example.org'", "first label"),
        ("'*.org'", "two labels"),
        ("a_b.example", "underscore"),
        ("a..example", "empty label"),
        ("a-.example", "hyphen"),
        (&long_label, "63"),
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
        (
            "a.example --subject XX=1",
            "not a known attribute such as CN",
        ),
        ("a.example --subject 'CN=a\\00b'", "control"),
        (&long_common_name, "64"),
        ("a.example --hash md5", "MD5"),
        ("", "NAME"),
    ] {
        shell.fails(&format!("totient csr -k key {arguments}"), 2, &[fragment]);
        shell.fails(&format!("totient cert -k key {arguments}"), 2, &[fragment]);
    }
}

#[test]
fn cert_refuses_an_impossible_expiry_and_a_public_key() {
    let shell = Shell::with_key();
    shell.fails("totient cert -k key a.example --days 9999999", 2, &["9999"]);
    shell.fails("totient cert -k pub a.example", 2, &["public key"]);
}

#[test]
fn a_subject_that_looks_reversed_gets_a_note() {
    let shell = Shell::with_key();

    // OpenSSL prints the country first by default, whereas RFC 4514 puts it last.
    let reversed = shell.run("totient csr -k key a.example --subject 'C = US, CN = a'");
    reversed.exits(0).says(&["note: ", "order"]);

    let usual = shell.run("totient csr -k key a.example --subject 'CN=a,C=US'");
    assert_eq!(usual.exits(0).err, "");
}

// PKCS#12 archives and certificate chains

/// Returns a shell with these files beside those of [`Shell::with_key`]:
///
/// - `ca` is a self-signed EC certificate, and `leaf` is its certificate for `key`.
/// - `chain` holds both certificates in the right order.
/// - `pass` holds a passphrase.
fn shell_with_chain() -> Shell {
    let shell = Shell::with_key();
    shell.ok(r"
        openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes \
            -subj /CN=ca -keyout ca.key -out ca
        totient csr -k key a.example | openssl x509 -req -CA ca -CAkey ca.key -out leaf
        cat leaf ca > chain
        echo 'open sesame' > pass");
    shell
}

/// Writes the PKCS#12 archive `p12` in a shell from [`shell_with_chain`]. The certificates are
/// given out of order and with a duplicate.
fn write_archive(shell: &Shell, flags: &str) {
    shell.ok("cat ca leaf ca > shuffled");
    shell.ok(&format!(
        "totient convert key --format pkcs12 --cert shuffled --name 'our key' \
         --new-passphrase-file pass {flags} -o p12 --force"
    ));
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn modern_and_legacy_archives_open_in_openssl_keytool_and_totient() {
    if !have(&["openssl", "keytool"]) {
        return;
    }
    let shell = shell_with_chain();
    let openssl = "openssl pkcs12 -in p12 -passin file:pass";
    let keytool = "keytool -J-Duser.language=en -keystore p12 -storepass:file pass";

    for (flags, cipher, mac) in [
        ("", "AES-256-CBC", "MAC: sha256"),
        ("--legacy", "pbeWithSHA1And3-KeyTripleDES-CBC", "MAC: sha1"),
    ] {
        write_archive(&shell, flags);

        shell
            .run(&format!(
                "{openssl} -info -nodes -nocerts | openssl pkey | cmp - key"
            ))
            .exits(0)
            .says(&[cipher, mac]);
        shell.ok(&format!(
            "{openssl} -nokeys | sed -n '/^-----BEGIN /,/^-----END /p' | cmp - chain"
        ));

        // Signing a request shows that keytool can use the private key.
        shell.ok(&format!(
            "{keytool} -certreq -alias 'our key' | totient check - --matches pub"
        ));
        let listing = shell.ok(&format!("{keytool} -list -v"));
        assert!(listing.contains("Certificate chain length: 2"), "{listing}");

        shell.ok("totient convert p12 --passphrase-file pass --format certificate | cmp - chain");
        shell
            .run("totient convert p12 --passphrase-file pass --no-passphrase | cmp - key")
            .exits(0)
            .says(&["--format certificate"]);
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_converted_archive_keeps_its_friendly_name() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell_with_chain();
    write_archive(&shell, "--legacy");

    shell.ok("
        totient convert p12 --passphrase-file pass --format pkcs12 |
            openssl pkcs12 -passin file:pass -nokeys |
            grep 'friendlyName: our key'");
}

#[test]
fn a_key_and_its_chain_in_one_input_make_an_archive() {
    if !have(&["openssl"]) {
        return;
    }
    shell_with_chain().ok("
        cat key chain |
            totient convert --format pkcs12 --no-passphrase |
            openssl pkcs12 -passin pass: -nodes |
            openssl pkey |
            cmp - key");
}

#[test]
fn certificates_are_extracted_from_each_container_with_the_leaf_first() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell_with_chain();

    shell.ok("
        openssl crl2pkcs7 -nocrl -certfile ca -certfile leaf |
            totient convert --format certificate |
            cmp - chain");
    shell.ok("cat ca key leaf | totient convert --format certificate | cmp - chain");
    shell.ok("
        totient convert leaf --format certificate --der |
            openssl x509 -inform DER |
            cmp - leaf");

    // This archive holds no RSA key at all.
    shell.ok(r"
        openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes \
            -subj /CN=ec -keyout ec -out ec.crt
        openssl pkcs12 -export -inkey ec -in ec.crt -passout file:pass |
            totient convert --passphrase-file pass --format certificate |
            cmp - ec.crt");
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn convert_explains_why_it_cannot_write_an_archive_or_a_certificate() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = shell_with_chain();
    write_archive(&shell, "--legacy");

    for (arguments, fragment) in [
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
        shell.fails(&format!("totient convert {arguments}"), 2, &[fragment]);
    }
}

#[test]
fn a_pfx_file_name_without_the_pkcs12_format_gets_a_warning() {
    Shell::with_key()
        .run("totient convert key -o key.pfx")
        .exits(0)
        .says(&["warning: ", "--format pkcs12"]);
}

// Other formats

/// Returns the decoded content of the element `name` of an XML key.
fn xml_field(xml: &str, name: &str) -> Vec<u8> {
    let (_, rest) = xml.split_once(&format!("<{name}>")).unwrap();
    let (content, _) = rest.split_once('<').unwrap();
    BASE64_STANDARD.decode(content).unwrap()
}

#[test]
fn xml_fields_are_padded_to_their_full_width() {
    let shell = Shell::new();
    // This seed gives a key whose dP is a byte shorter than its primes.
    shell.ok("totient keygen --bits 1024 --allow-weak --seed 96 -o key");
    shell.ok("totient convert key --format xml -o xml");
    shell.ok("totient convert xml | cmp - key");

    let xml = shell.text("xml");
    for (name, len) in [
        ("Modulus", 128),
        ("Exponent", 3),
        ("P", 64),
        ("Q", 64),
        ("DP", 64),
        ("DQ", 64),
        ("InverseQ", 64),
        ("D", 128),
    ] {
        assert_eq!(xml_field(&xml, name).len(), len, "{name}");
    }
    assert_eq!(xml_field(&xml, "DP")[0], 0);

    let (public_part, _) = xml.split_once("<P>").unwrap();
    let public_xml = shell.ok("totient pubkey key --format xml");
    assert_eq!(public_xml, format!("{public_part}</RSAKeyValue>"));
}

#[test]
fn a_dkim_record_is_split_into_strings_of_at_most_255_bytes() {
    let shell = Shell::with_key();
    let record = shell.ok("totient convert key --format dkim");
    let strings: Vec<_> = record.trim_matches('"').split("\" \"").collect();

    let lengths: Vec<_> = strings.iter().map(|string| string.len()).collect();
    assert_eq!(lengths, [255, 155]);

    let public_key = shell.ok("grep -v -- ----- pub | tr -d '\n'");
    assert_eq!(strings.concat(), format!("v=DKIM1; k=rsa; p={public_key}"));
}

#[test]
fn keygen_refuses_the_formats_that_only_convert_writes() {
    let shell = Shell::new();
    shell.fails("totient keygen --format dkim", 2, &["private key"]);
    shell.fails("totient keygen --format pkcs12", 2, &["convert"]);
}

#[test]
fn a_comment_can_be_set_replaced_and_removed() {
    let shell = Shell::new();
    shell
        .ok("totient keygen --bits 2048 --format openssh --comment me@here -o id --pub-out id.pub");
    assert!(shell.text("id.pub").ends_with(" me@here\n"));
    assert!(shell.ok("totient inspect id").contains("me@here"));

    // In a JWK, the comment is the `kid`.
    let jwk = shell.ok(r#"totient pubkey id --format jwk --comment 'a"b'"#);
    assert!(jwk.contains(r#""kid":"a\"b""#));

    let uncommented = shell.ok("totient convert id.pub --format openssh --comment ''");
    assert!(!uncommented.contains('@'));
}

#[test]
fn a_comment_needs_a_format_that_can_hold_it() {
    Shell::new().fails("totient keygen --comment me", 2, &["--format openssh"]);
}
