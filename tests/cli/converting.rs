//! A conversion keeps what its output can hold, and warns of everything else.

use serde_json::{Value, json};

use crate::shell::{Shell, have, python_with};

const OUTPUT_FORMATS: [&str; 9] = [
    "pkcs8",
    "spki",
    "pkcs1",
    "openssh",
    "jwk",
    "xml",
    "dkim",
    "pkcs12",
    "certificate",
];

/// Something that an input holds.
struct Attribute {
    /// What a warning calls it.
    warning: &'static str,
    /// Text that [`DUMP`] prints only if the output has it. `CERTIFICATE` stands for some digits of `site.crt`.
    evidence: &'static str,
    /// The output formats that must keep it.
    kept_by: &'static [&'static str],
}

const fn lost(warning: &'static str, evidence: &'static str) -> Attribute {
    Attribute {
        warning,
        evidence,
        kept_by: &[],
    }
}

const fn member(warning: &'static str, evidence: &'static str) -> Attribute {
    Attribute {
        warning,
        evidence,
        kept_by: &["jwk"],
    }
}

const NAME: Attribute = Attribute {
    warning: "the name 'laptop-7'",
    evidence: "laptop-7",
    kept_by: &["openssh", "jwk", "pkcs12"],
};
const CERTIFICATES: Attribute = Attribute {
    warning: "its certificates",
    evidence: "CERTIFICATE",
    kept_by: &["pkcs12", "certificate"],
};

/// For each format that is read, a script that writes `in`, and all that `in` then holds besides its key.
const INPUTS: &[(&str, &[Attribute])] = &[
    ("cp key in", &[]),
    ("cp pub in", &[]),
    ("openssl rsa -in key -traditional -out in", &[]),
    ("totient convert key --format xml > in", &[]),
    ("cp id in", &[NAME]),
    ("ssh-keygen -y -f id > in", &[NAME]),
    ("puttygen id -o in", &[NAME]),
    (
        r#"echo "from=\"10.1.2.3\" $(ssh-keygen -y -f id)" > in; cat ed.pub >> in"#,
        &[
            NAME,
            lost("the hosts or the options", "10.1.2.3"),
            lost("entry 2", "ed25519"),
        ],
    ),
    (
        "puttygen id -O public | sed '1a\\\nSubject: account-9' > in",
        &[NAME, lost("the headers other than Comment", "account-9")],
    ),
    (
        "ssh-keygen -y -f id > user.pub; ssh-keygen -q -s ed -I laptop-7 user.pub; mv user-cert.pub in",
        &[NAME, lost("the SSH certificate", "-cert-v01@")],
    ),
    (
        r#"totient convert key --format jwk | sed "s|{|{\"kid\":\"laptop-7\",\"alg\":\"RS512\",\"use\":\"sig\",\"ext\":true,\
\"key_ops\":[\"verify\"],\"x5u\":\"https://x.example\",\"owner\":\"team-4\",\"x5c\":[\"$(grep -v -e --- site.crt | tr -d '\n')\"],|" > in"#,
        &[
            NAME,
            member("the member alg", r#""alg":"RS512""#),
            member("the member use", r#""use":"sig""#),
            member("the member ext", r#""ext":true"#),
            member("the member key_ops", r#""key_ops":["verify"]"#),
            member("the member x5u", "x.example"),
            lost("the member owner", "team-4"),
            Attribute {
                warning: "the member x5c",
                evidence: "CERTIFICATE",
                kept_by: &["jwk", "pkcs12", "certificate"],
            },
        ],
    ),
    (
        "printf 'kid: laptop-7\\nalg: RS384\\ne: 65537\\nn: 0x%s\\n' $(openssl rsa -in key -modulus -noout | cut -d = -f 2) > in",
        &[NAME, member("the member alg", "RS384")],
    ),
    (
        r#"echo "mail._domainkey IN TXT $(totient convert pub --format dkim | sed 's/ p=/ t=y:s; p=/')" > in"#,
        &[Attribute {
            warning: "the DKIM tag t=y:s",
            evidence: "t=y:s",
            kept_by: &["dkim"],
        }],
    ),
    ("cp site.crt in", &[CERTIFICATES]),
    (
        "openssl crl2pkcs7 -nocrl -certfile site.crt -out in",
        &[CERTIFICATES],
    ),
    (
        "openssl genpkey -genparam -algorithm DH -pkeyopt group:ffdhe2048 | cat key site.crt - > in",
        &[
            CERTIFICATES,
            lost("the PEM block DH PARAMETERS", "DH PARAMETERS"),
        ],
    ),
    (
        "openssl req -new -key key -subj /CN=a -out in",
        &[lost("the certificate request", "CERTIFICATE REQUEST")],
    ),
    (
        "openssl pkcs12 -export -inkey key -in site.crt -name laptop-7 -CSP provider-3 -passout pass: -out in",
        &[
            NAME,
            CERTIFICATES,
            lost("the PKCS#12 attributes", "provider-3"),
        ],
    ),
];

/// Prints the file `out` as it is, and as OpenSSH and OpenSSL read it, all on one line.
const DUMP: &str = "{ cat out; ssh-keygen -y -f out || openssl pkcs12 -in out -passin pass: -nodes || true; } | tr -d '\\n'";

#[test]
fn each_attribute_of_each_format_is_kept_or_warned_of_in_every_other() {
    if !have(&["openssl", "ssh-keygen", "puttygen"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("openssl req -x509 -key key -subj /CN=site -out site.crt
              totient convert key --format openssh -o id; ssh-keygen -c -C laptop-7 -f id
              ssh-keygen -q -t ed25519 -N '' -C other -f ed");
    let certificate = shell.ok("sed -n 2,3p site.crt | tr -d '\\n'");

    for (script, attributes) in INPUTS {
        shell.ok(&format!("rm -f in; {script}"));
        let is_private = shell
            .ok("totient inspect in")
            .starts_with("kind:         private");
        let has_certificate = attributes.iter().any(|it| it.evidence == "CERTIFICATE");
        for format in OUTPUT_FORMATS {
            let flags = match format {
                "pkcs12" if has_certificate => "--no-passphrase",
                "pkcs12" => "--no-passphrase --cert site.crt",
                _ => "",
            };
            let run = shell.run(&format!(
                "rm -f out; totient convert in --format {format} {flags} -o out"
            ));
            if format == "pkcs12" && !is_private || format == "certificate" && !has_certificate {
                run.exits(2);
                continue;
            }

            let warnings = run.exits(0).err;
            let dump = shell.ok(DUMP).replace(&certificate, "CERTIFICATE digits");
            let case = format!("`{script}` as {format}:\n{warnings}");
            let mut loses_any = false;
            for attribute in *attributes {
                let evidence = match attribute.evidence {
                    "CERTIFICATE" => "CERTIFICATE digits",
                    other => other,
                };
                let is_kept = dump.contains(evidence);
                assert_eq!(
                    is_kept,
                    attribute.kept_by.contains(&format),
                    "{evidence} in {case}"
                );
                assert_eq!(
                    warnings.contains(attribute.warning),
                    !is_kept,
                    "{evidence} in {case}"
                );
                loses_any |= !is_kept;
            }
            assert_eq!(warnings.is_empty(), !loses_any, "{case}");
        }
    }
}

#[test]
fn a_warning_names_what_keeps_the_thing() {
    let shell = Shell::with_key();
    shell.ok("totient cert -k key a.example -o site.crt
              totient convert key --format jwk --comment 2027 -o jwk; totient pubkey jwk --format openssh -o ssh");
    for (command, words) in [
        (
            "convert site.crt --der",
            "its certificates, which --format certificate writes",
        ),
        (
            "convert jwk",
            "the name '2027', which --format openssh or jwk keeps",
        ),
        (
            "pubkey ssh",
            "the name '2027', which --format openssh or jwk keeps",
        ),
    ] {
        let run = shell.run(&format!("totient {command}")).exits(0);
        assert_eq!(run.err, format!("warning: not carried over: {words}\n"));
    }
    for quiet in [
        "pubkey site.crt",
        "convert jwk --format jwk --comment 2028",
        "convert key --format spki",
    ] {
        assert_eq!(shell.run(&format!("totient {quiet}")).exits(0).err, "");
    }
}

#[test]
fn the_halves_of_a_jwk_agree() {
    let shell = Shell::with_key();
    let plain: Value = serde_json::from_str(&shell.ok("totient convert key --format jwk")).unwrap();
    for (alg, purpose, operations, public_operations) in [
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
        private["use"] = purpose.into();
        private["key_ops"] = operations;
        shell.write("jwk", private.to_string());

        let same = shell.run("totient convert jwk --format jwk").exits(0);
        assert_eq!(serde_json::from_str::<Value>(&same.out).unwrap(), private);
        let half = shell
            .run("totient pubkey jwk --format jwk | tee half")
            .exits(0);
        let expected = json!({
            "kty": "RSA", "n": plain["n"], "e": "AQAB", "alg": alg, "use": purpose, "key_ops": public_operations,
        });
        assert_eq!(serde_json::from_str::<Value>(&half.out).unwrap(), expected);
        assert_eq!(same.err + &half.err, "");

        shell.ok(match purpose {
            "sig" => "totient sign -k jwk msg -o sig; totient verify -k half -s sig msg",
            _ => "totient encrypt -k half msg | totient decrypt -k jwk | cmp - msg",
        });
    }
}

#[test]
fn an_unknown_member_never_reaches_a_public_key() {
    let shell = Shell::with_key();
    let members: String = (0..30)
        .map(|i| format!(r#""secret{i}":"hidden","#))
        .collect();
    let jwk = shell.ok("totient convert key --format jwk");
    shell.write(
        "jwk",
        jwk.replacen('{', &format!(r#"{{{members}"x5u":{{"d":"hidden"}},"#), 1),
    );
    let run = shell.run("totient pubkey jwk --format jwk").exits(0);
    assert!(!run.out.contains("hidden"));
    run.says(&["the member secret0", " more"]);
}

#[test]
fn a_change_of_format_that_nobody_asked_for_is_warned_of() {
    let shell = Shell::with_key();
    shell.ok("echo sesame > word; totient convert key --format openssh -o id");
    let relock = "--new-passphrase-file word";
    for (script, words) in [
        (
            format!("cp id k; totient convert k {relock} -o k --force"),
            "--format openssh keeps",
        ),
        (
            format!("totient convert id {relock}"),
            "--format openssh keeps",
        ),
        (
            "totient convert key --format pkcs1 > k; totient convert k -o k --force".into(),
            "--format pkcs1 keeps",
        ),
        (
            "totient convert key --der > k; totient convert k -o k --force".into(),
            "--der keeps",
        ),
        (
            "echo '# rotated in May' | cat - key > k; totient convert k -o k --force".into(),
            "the text around the key",
        ),
        (
            r#"echo "KEY=\"$(cat key)\"" > k; totient convert k -o k --force"#.into(),
            "the text around the key",
        ),
    ] {
        shell.run(&script).exits(0).says(&["warning: ", words]);
    }

    // PKCS #1 takes no passphrase, so to name it would be bad advice.
    let script =
        format!("totient convert key --format pkcs1 > k; totient convert k {relock} -o k --force");
    let run = shell.run(&script).exits(0).says(&["the result is pkcs8"]);
    assert!(!run.err.contains("--format"));

    for format in ["pkcs8", "openssh", "jwk", "xml", "pkcs8 --der"] {
        let script = format!(
            "totient convert key --format {format} > k; totient convert k --format {format} -o k --force"
        );
        assert_eq!(shell.run(&script).exits(0).err, "", "{format}");
    }
}

#[test]
fn a_jwk_for_pss_gets_a_note_on_its_way_to_asn1() {
    let shell = Shell::with_key();
    shell.ok(r#"totient convert key --format jwk | sed 's/{/{"alg":"PS256",/' > pss.jwk"#);
    for command in ["convert pss.jwk --der", "pubkey pss.jwk"] {
        shell
            .run(&format!("totient {command}"))
            .exits(0)
            .says(&["note: ", "--drop-restrictions"]);
    }
    let plain = shell.run("totient convert pss.jwk --drop-restrictions | cmp - key");
    assert_eq!(plain.exits(0).err, "");
}

#[test]
fn nobody_is_left_out_of_an_envelope_silently() {
    if !have(&["ssh-keygen"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("ssh-keygen -q -t ed25519 -N '' -C second -f ed; ssh-keygen -q -t rsa -b 2048 -N '' -C third -f rsa
              totient pubkey key --format openssh --comment first | cat - ed.pub > team");
    let seal = "totient encrypt --envelope -k team msg";
    shell
        .run(&format!("{seal} | totient decrypt -k key | cmp - msg"))
        .exits(0)
        .says(&["warning: team: passed over entry 2 (second", "Ed25519"]);
    assert_eq!(shell.run(&format!("{seal} --kid first")).exits(0).err, "");
    shell.fails(&format!("cat rsa.pub >> team; {seal}"), 2, &["hint: --all"]);
}

/// Makes a root, which `elder` has also certified in `cross`, and two intermediates of one name with different keys.
/// `new` has issued the certificates for `key`: `renewed`, `expired`, and `site.plain`, which has no key identifiers.
const AUTHORITIES: &str = r#"
import datetime
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

def name(text):
    return x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, text)])

def issue(file, subject, key, issuer, issuer_key, start=-1, end=90, has_ids=True):
    day = lambda count: datetime.datetime.now(datetime.timezone.utc) + datetime.timedelta(days=count)
    builder = x509.CertificateBuilder(name(issuer), name(subject), key.public_key(), x509.random_serial_number())
    builder = builder.not_valid_before(day(start)).not_valid_after(day(end))
    builder = builder.add_extension(x509.BasicConstraints(subject != "site", None), True)
    if has_ids:
        builder = builder.add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False)
        builder = builder.add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(issuer_key.public_key()), False)
    open(file, "wb").write(builder.sign(issuer_key, hashes.SHA256()).public_bytes(serialization.Encoding.PEM))

key = serialization.load_pem_private_key(open("key", "rb").read(), None)
root, elder, old, new = (ec.generate_private_key(ec.SECP256R1()) for _ in range(4))
issue("root", "Root", root, "Root", root)
issue("elder", "Elder Root", elder, "Elder Root", elder)
issue("cross", "Root", root, "Elder Root", elder)
issue("old", "Issuing CA", old, "Root", root)
issue("new", "Issuing CA", new, "Root", root)
issue("new.expired", "Issuing CA", new, "Root", root, -800, -400)
issue("renewed", "site", key, "Issuing CA", new)
issue("expired", "site", key, "Issuing CA", new, -800, -400)
issue("site.plain", "site", key, "ISSUING  ca", new, has_ids=False)
"#;

fn with_authorities() -> Option<Shell> {
    let python = python_with("cryptography")?;
    if !have(&["openssl"]) {
        return None;
    }
    let shell = Shell::with_key();
    shell.write("script", AUTHORITIES);
    shell.ok(&format!("{python} script"));
    Some(shell)
}

/// Asserts that OpenSSL finds these `files` in the archive `p12`, in this order.
#[track_caller]
fn assert_archive_holds(shell: &Shell, files: &str) {
    let found = shell
        .ok("openssl pkcs12 -in p12 -passin pass: -nokeys | sed -n '/^-----BEGIN /,/^-----END /p'");
    assert_eq!(found, shell.ok(&format!("cat {files}")), "{files}");
}

const TO_ARCHIVE: &str = "--format pkcs12 --no-passphrase -o p12 --force";

#[test]
fn the_valid_certificate_leads_and_the_true_issuer_follows() {
    let Some(shell) = with_authorities() else {
        return;
    };
    for (given, ordered, remark) in [
        (
            "expired renewed new",
            "renewed new expired",
            "included after",
        ),
        (
            "renewed old new root",
            "renewed new root old",
            "'CN=Issuing CA'",
        ),
        (
            "root new.expired new renewed",
            "renewed new root new.expired",
            "included after",
        ),
        ("root new site.plain", "site.plain new root", ""),
        ("new expired", "expired new", "is not valid now"),
    ] {
        shell.ok(&format!("cat {given} > chain; cat key chain > both"));
        for input in ["both", "key --cert chain"] {
            let run = shell
                .run(&format!("totient convert {input} {TO_ARCHIVE}"))
                .exits(0);
            assert_eq!(
                run.err.is_empty(),
                remark.is_empty(),
                "{given}: {}",
                run.err
            );
            run.says(&[remark]);
            assert_archive_holds(&shell, ordered);
        }
        let taken_out = shell.ok("totient convert both --format certificate");
        assert_eq!(taken_out, shell.ok(&format!("cat {ordered}")));
    }
    shell.ok("openssl verify -CAfile root -untrusted new renewed; ! openssl verify -CAfile root -untrusted old renewed");
}

#[test]
fn a_certificate_that_is_left_out_is_named() {
    let Some(shell) = with_authorities() else {
        return;
    };
    shell
        .run(&format!(
            "cat key expired > both; totient convert both --cert renewed {TO_ARCHIVE}"
        ))
        .exits(0)
        .says(&[
            "not carried over: the certificate of 'CN=site'",
            "without --cert",
        ]);
    assert_archive_holds(&shell, "renewed");

    shell.ok("totient keygen --bits 2048 --seed 02 -o other; totient cert -k other other.example -o other.crt
              cat key other other.crt expired renewed > store");
    shell
        .run(&format!("totient convert store --index 1 {TO_ARCHIVE}"))
        .exits(0)
        .says(&["not carried over: the certificate of 'CN=other.example'"]);
    assert_archive_holds(&shell, "renewed expired");

    for (index, leader) in [(1, "renewed"), (4, "expired")] {
        shell
            .run(&format!(
                "totient convert store --index {index} --format certificate | cmp - {leader}"
            ))
            .exits(0)
            .says(&["not carried over: the certificate of 'CN=site'", "--index"]);
    }
}

#[test]
fn a_file_without_a_key_starts_with_the_leaf_whatever_else_it_holds() {
    let Some(shell) = with_authorities() else {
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
fn a_second_path_to_an_older_root_belongs_to_the_key() {
    let Some(shell) = with_authorities() else {
        return;
    };
    shell.ok("totient keygen --bits 2048 --seed 02 -o other; cat key other renewed new root cross elder > store");
    shell.ok(&format!("totient convert store --index 1 {TO_ARCHIVE}"));
    assert_archive_holds(&shell, "renewed new root cross elder");
    shell
        .run("totient convert store --index 1 --format certificate")
        .exits(0)
        .says(&["not carried over: the certificate of 'CN=Root' from 'CN=Elder Root'"]);
}

#[test]
fn another_entry_for_the_same_key_is_accounted_for() {
    let shell = Shell::with_key();
    let line = shell.ok("totient pubkey key --format openssh --comment me@here | tee ssh");
    let run = shell
        .run("cat key ssh | totient pubkey --format openssh")
        .exits(0);
    assert_eq!((run.out.trim(), &*run.err), (&*line, ""));

    shell
        .run(r#"totient pubkey key --format jwk | sed 's/{/{"use":"sig",/' | cat key - | totient convert --format jwk"#)
        .exits(0)
        .says(&["the member use of entry 2; --index"]);
}

#[test]
fn what_stands_beside_a_certificate_is_warned_of() {
    let Some(shell) = with_authorities() else {
        return;
    };
    for (script, words) in [
        (
            "openssl x509 -in renewed -addtrust serverAuth",
            "such as trust settings",
        ),
        (
            "openssl pkcs12 -export -inkey key -in renewed -certfile new -caname issuer-5 -passout pass:",
            "the certificate's name 'issuer-5'",
        ),
        (
            "openssl smime -sign -in msg -signer renewed -inkey key -outform DER",
            "PKCS#7 message",
        ),
    ] {
        let run = shell.run(&format!("{script} | totient convert --format certificate"));
        run.exits(0).says(&["not carried over: ", words]);
        let run = shell.run(&format!(
            "{script} > given; totient convert key --cert given {TO_ARCHIVE}"
        ));
        run.exits(0).says(&["not carried over: ", words]);
    }
}
