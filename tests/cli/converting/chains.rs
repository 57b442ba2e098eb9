//! Which certificates a conversion writes, in what order, and what it says about those it drops.
//!
//! Python's `cryptography` package issues the certificates, so their true issuers are known.
//! OpenSSL reads back the PKCS #12 archives.

use crate::shell::{Shell, have, python_with};

/// A Python script that writes these certificates. The three `site` ones are for the shell's `key`.
///
/// | file          | subject    | issuer  | remark                                           |
/// | ------------- | ---------- | ------- | ------------------------------------------------ |
/// | `root`        | Root       | itself  |                                                  |
/// | `elder`       | Elder Root | itself  |                                                  |
/// | `cross`       | Root       | `elder` | same key as `root`                               |
/// | `old`         | Issuing CA | `root`  | same name as `new`, but another key              |
/// | `new`         | Issuing CA | `root`  |                                                  |
/// | `new.expired` | Issuing CA | `root`  | same key as `new`                                |
/// | `renewed`     | site       | `new`   |                                                  |
/// | `expired`     | site       | `new`   |                                                  |
/// | `site.plain`  | site       | `new`   | no key identifiers; issuer's name spelled oddly  |
const ISSUE_CERTIFICATES: &str = r#"
import datetime
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

def name(text):
    return x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, text)])

def days_from_now(days):
    return datetime.datetime.now(datetime.timezone.utc) + datetime.timedelta(days=days)

def issue(file, subject, key, issuer, issuer_key, start=-1, end=90, has_ids=True):
    builder = x509.CertificateBuilder(
        name(issuer), name(subject), key.public_key(), x509.random_serial_number()
    )
    builder = builder.not_valid_before(days_from_now(start))
    builder = builder.not_valid_after(days_from_now(end))
    constraints = x509.BasicConstraints(ca=subject != "site", path_length=None)
    builder = builder.add_extension(constraints, critical=True)

    if has_ids:
        subject_id = x509.SubjectKeyIdentifier.from_public_key(key.public_key())
        issuer_id = x509.AuthorityKeyIdentifier.from_issuer_public_key(issuer_key.public_key())
        builder = builder.add_extension(subject_id, critical=False)
        builder = builder.add_extension(issuer_id, critical=False)

    certificate = builder.sign(issuer_key, hashes.SHA256())
    open(file, "wb").write(certificate.public_bytes(serialization.Encoding.PEM))

key = serialization.load_pem_private_key(open("key", "rb").read(), None)
root, elder, old, new = (ec.generate_private_key(ec.SECP256R1()) for _ in range(4))

issue("root", "Root", root, "Root", root)
issue("elder", "Elder Root", elder, "Elder Root", elder)
issue("cross", "Root", root, "Elder Root", elder)
issue("old", "Issuing CA", old, "Root", root)
issue("new", "Issuing CA", new, "Root", root)
issue("new.expired", "Issuing CA", new, "Root", root, start=-800, end=-400)
issue("renewed", "site", key, "Issuing CA", new)
issue("expired", "site", key, "Issuing CA", new, start=-800, end=-400)
issue("site.plain", "site", key, "ISSUING  ca", new, has_ids=False)
"#;

/// The flags that make `convert` write the PKCS #12 archive `p12`.
const TO_ARCHIVE: &str = "--format pkcs12 --no-passphrase -o p12 --force";

/// Returns a shell with a key and the files of [`ISSUE_CERTIFICATES`], unless a tool is missing.
fn shell_with_certificates() -> Option<Shell> {
    let python = python_with("cryptography")?;
    if !have(&["openssl"]) {
        return None;
    }

    let shell = Shell::with_key();
    shell.write("script", ISSUE_CERTIFICATES);
    shell.ok(&format!("{python} script"));
    Some(shell)
}

/// Asserts that OpenSSL finds exactly the certificates in `files` in the archive `p12`, in order.
#[track_caller]
fn assert_archive_holds(shell: &Shell, files: &str) {
    let found = shell.ok("openssl pkcs12 -in p12 -passin pass: -nokeys |
                              sed -n '/^-----BEGIN /,/^-----END /p'");
    assert_eq!(found, shell.ok(&format!("cat {files}")), "{files}");
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn the_valid_leaf_comes_first_and_its_true_issuer_second() {
    let Some(shell) = shell_with_certificates() else {
        return;
    };
    // OpenSSL confirms which of the two authorities with the same name is the true issuer.
    shell.ok("openssl verify -CAfile root -untrusted new renewed");
    shell.ok("! openssl verify -CAfile root -untrusted old renewed");

    // The columns are the order in the input, the order in the output, and any message.
    for (given, ordered, message) in [
        (
            "expired renewed new",
            "renewed new expired",
            Some("included after"),
        ),
        (
            "renewed old new root",
            "renewed new root old",
            Some("'CN=Issuing CA'"),
        ),
        (
            "root new.expired new renewed",
            "renewed new root new.expired",
            Some("included after"),
        ),
        ("root new site.plain", "site.plain new root", None),
        ("new expired", "expired new", Some("is not valid now")),
    ] {
        shell.ok(&format!("cat {given} > chain"));
        shell.ok("cat key chain > both");

        for input in ["both", "key --cert chain"] {
            let convert = format!("totient convert {input} {TO_ARCHIVE}");
            let run = shell.run(&convert).exits(0);
            match message {
                Some(words) => assert!(run.err.contains(words), "{given}: {}", run.err),
                None => assert_eq!(run.err, "", "{given}"),
            }
            assert_archive_holds(&shell, ordered);
        }

        let as_pem = shell.ok("totient convert both --format certificate");
        assert_eq!(as_pem, shell.ok(&format!("cat {ordered}")), "{given}");
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_certificate_that_is_left_out_is_named() {
    let Some(shell) = shell_with_certificates() else {
        return;
    };

    // `--cert` replaces the certificate that came with the key.
    shell.ok("cat key expired > both");
    let run = shell.run(&format!("totient convert both --cert renewed {TO_ARCHIVE}"));
    run.exits(0).says(&[
        "not carried over: the certificate of 'CN=site'",
        "without --cert",
    ]);
    assert_archive_holds(&shell, "renewed");

    // An archive for one key leaves out the certificate of another.
    shell.ok("totient keygen --bits 2048 --seed 02 -o other
              totient cert -k other other.example -o other.crt
              cat key other other.crt expired renewed > store");
    let run = shell.run(&format!("totient convert store --index 1 {TO_ARCHIVE}"));
    run.exits(0)
        .says(&["not carried over: the certificate of 'CN=other.example'"]);
    assert_archive_holds(&shell, "renewed expired");

    // Entry 1 is the key, which selects its valid certificate. Entry 4 is the expired certificate.
    for (index, expected) in [(1, "renewed"), (4, "expired")] {
        let run = shell.run(&format!(
            "totient convert store --index {index} --format certificate | cmp - {expected}"
        ));
        run.exits(0)
            .says(&["not carried over: the certificate of 'CN=site'", "--index"]);
    }
}

#[test]
fn certificates_without_a_key_are_ordered_from_the_leaf() {
    let Some(shell) = shell_with_certificates() else {
        return;
    };

    for (given, ordered) in [
        ("root new renewed renewed", "renewed new root"),
        ("root new expired renewed", "renewed new root expired"),
        ("root cross new renewed", "renewed new root cross"),
        ("elder root", "elder root"),
    ] {
        let written = shell.ok(&format!(
            "cat {given} | totient convert --format certificate"
        ));
        assert_eq!(written, shell.ok(&format!("cat {ordered}")), "{given}");
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_cross_signed_path_to_an_older_root_stays_with_the_key() {
    let Some(shell) = shell_with_certificates() else {
        return;
    };
    // With a second key in the file, the program has to decide which certificates belong to `key`.
    shell.ok("totient keygen --bits 2048 --seed 02 -o other");
    shell.ok("cat key other renewed new root cross elder > store");

    shell.ok(&format!("totient convert store --index 1 {TO_ARCHIVE}"));
    assert_archive_holds(&shell, "renewed new root cross elder");

    // PEM output leaves out the cross-signed certificate, and says so.
    let run = shell.run("totient convert store --index 1 --format certificate");
    run.exits(0)
        .says(&["not carried over: the certificate of 'CN=Root' from 'CN=Elder Root'"]);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn data_stored_with_a_certificate_is_dropped_with_a_warning() {
    let Some(shell) = shell_with_certificates() else {
        return;
    };

    for (print_certificate, dropped) in [
        (
            "openssl x509 -in renewed -addtrust serverAuth",
            "such as trust settings",
        ),
        (
            "openssl pkcs12 -export -inkey key -in renewed -certfile new \
                 -caname issuer-5 -passout pass:",
            "the certificate's name 'issuer-5'",
        ),
        (
            "openssl smime -sign -in msg -signer renewed -inkey key -outform DER",
            "PKCS#7 message",
        ),
    ] {
        shell.ok(&format!("{print_certificate} > given"));

        for script in [
            "cat given | totient convert --format certificate",
            &format!("totient convert key --cert given {TO_ARCHIVE}"),
        ] {
            let run = shell.run(script).exits(0);
            run.says(&["not carried over: ", dropped]);
        }
    }
}
