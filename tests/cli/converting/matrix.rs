//! Converts every input format to every output format, and checks that each attribute of the input
//! is either kept or named in a warning, but never both.
//!
//! [`INPUTS`] lists the expected results. Whether an attribute was kept is judged from the output's
//! own text and from what OpenSSH and OpenSSL read in it.

use crate::shell::{Shell, have};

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

/// A key file to convert.
struct Input {
    /// The script that writes the file, as `in`.
    script: &'static str,
    /// Everything that the file holds besides its key.
    attributes: &'static [Attribute],
}

/// Something that an input holds besides its key, such as a name or a certificate.
struct Attribute {
    /// The words by which a warning refers to the attribute.
    warning: &'static str,
    /// Text that [`dump_output`] returns only if the output has the attribute.
    evidence: &'static str,
    /// The output formats that must keep the attribute.
    kept_by: &'static [&'static str],
}

/// Describes an attribute that no output format keeps.
const fn always_dropped(warning: &'static str, evidence: &'static str) -> Attribute {
    Attribute {
        warning,
        evidence,
        kept_by: &[],
    }
}

/// Describes an attribute that only a JWK keeps.
const fn jwk_member(warning: &'static str, evidence: &'static str) -> Attribute {
    Attribute {
        warning,
        evidence,
        kept_by: &["jwk"],
    }
}

/// The text that [`dump_output`] substitutes for the base64 of `site.crt`, which varies by run.
const SITE_CERTIFICATE: &str = "<site.crt>";

const NAME: Attribute = Attribute {
    warning: "the name 'laptop-7'",
    evidence: "laptop-7",
    kept_by: &["openssh", "jwk", "pkcs12"],
};

const CERTIFICATES: Attribute = Attribute {
    warning: "its certificates",
    evidence: SITE_CERTIFICATE,
    kept_by: &["pkcs12", "certificate"],
};

/// Makes the files that the inputs are built from: a certificate `site.crt`, the key in OpenSSH's
/// format as `id`, and an Ed25519 key `ed`.
const SETUP: &str = "openssl req -x509 -key key -subj /CN=site -out site.crt
                     totient convert key --format openssh -o id
                     ssh-keygen -c -C laptop-7 -f id
                     ssh-keygen -q -t ed25519 -N '' -C other -f ed";

const INPUTS: &[Input] = &[
    Input {
        script: "cp key in",
        attributes: &[],
    },
    Input {
        script: "cp pub in",
        attributes: &[],
    },
    Input {
        script: "openssl rsa -in key -traditional -out in",
        attributes: &[],
    },
    Input {
        script: "totient convert key --format xml > in",
        attributes: &[],
    },
    Input {
        script: "cp id in",
        attributes: &[NAME],
    },
    Input {
        script: "ssh-keygen -y -f id > in",
        attributes: &[NAME],
    },
    Input {
        script: "puttygen id -o in",
        attributes: &[NAME],
    },
    // This is an authorized_keys file.
    Input {
        script: r#"echo "from=\"10.1.2.3\" $(ssh-keygen -y -f id)" > in
                   cat ed.pub >> in"#,
        attributes: &[
            NAME,
            always_dropped("the hosts or the options", "10.1.2.3"),
            always_dropped("entry 2", "ed25519"),
        ],
    },
    // This is an RFC 4716 public key with an extra header.
    Input {
        script: "puttygen id -O public | sed '1a\\\nSubject: account-9' > in",
        attributes: &[
            NAME,
            always_dropped("the headers other than Comment", "account-9"),
        ],
    },
    Input {
        script: "ssh-keygen -y -f id > user.pub
                 ssh-keygen -q -s ed -I laptop-7 user.pub
                 mv user-cert.pub in",
        attributes: &[NAME, always_dropped("the SSH certificate", "-cert-v01@")],
    },
    Input {
        script: r#"certificate=$(grep -v -e --- site.crt | tr -d '\n')
                   members='"kid":"laptop-7","alg":"RS512","use":"sig","ext":true,'
                   members=$members'"key_ops":["verify"],"x5u":"https://x.example",'
                   members=$members'"owner":"team-4","x5c":["'$certificate'"],'
                   totient convert key --format jwk | sed "s|{|{$members|" > in"#,
        attributes: &[
            NAME,
            jwk_member("the member alg", r#""alg":"RS512""#),
            jwk_member("the member use", r#""use":"sig""#),
            jwk_member("the member ext", r#""ext":true"#),
            jwk_member("the member key_ops", r#""key_ops":["verify"]"#),
            jwk_member("the member x5u", "x.example"),
            always_dropped("the member owner", "team-4"),
            Attribute {
                warning: "the member x5c",
                evidence: SITE_CERTIFICATE,
                kept_by: &["jwk", "pkcs12", "certificate"],
            },
        ],
    },
    Input {
        script: r"modulus=$(openssl rsa -in key -modulus -noout | cut -d = -f 2)
                  printf 'kid: laptop-7\nalg: RS384\ne: 65537\nn: 0x%s\n' $modulus > in",
        attributes: &[NAME, jwk_member("the member alg", "RS384")],
    },
    Input {
        script: r#"record=$(totient convert pub --format dkim | sed 's/ p=/ t=y:s; p=/')
                   echo "mail._domainkey IN TXT $record" > in"#,
        attributes: &[Attribute {
            warning: "the DKIM tag t=y:s",
            evidence: "t=y:s",
            kept_by: &["dkim"],
        }],
    },
    Input {
        script: "cp site.crt in",
        attributes: &[CERTIFICATES],
    },
    Input {
        script: "openssl crl2pkcs7 -nocrl -certfile site.crt -out in",
        attributes: &[CERTIFICATES],
    },
    Input {
        script: "openssl genpkey -genparam -algorithm DH -pkeyopt group:ffdhe2048 |
                     cat key site.crt - > in",
        attributes: &[
            CERTIFICATES,
            always_dropped("the PEM block DH PARAMETERS", "DH PARAMETERS"),
        ],
    },
    Input {
        script: "openssl req -new -key key -subj /CN=a -out in",
        attributes: &[always_dropped(
            "the certificate request",
            "CERTIFICATE REQUEST",
        )],
    },
    Input {
        script: "openssl pkcs12 -export -inkey key -in site.crt -name laptop-7 \
                     -CSP provider-3 -passout pass: -out in",
        attributes: &[
            NAME,
            CERTIFICATES,
            always_dropped("the PKCS#12 attributes", "provider-3"),
        ],
    },
];

/// Returns the file `out` as it is and as OpenSSH or OpenSSL reads it, all on one line, with
/// `certificate_base64` replaced by [`SITE_CERTIFICATE`].
fn dump_output(shell: &Shell, certificate_base64: &str) -> String {
    let dump = shell.ok("cat out
         ssh-keygen -y -f out || openssl pkcs12 -in out -passin pass: -nodes || true");
    dump.replace('\n', "")
        .replace(certificate_base64, SITE_CERTIFICATE)
}

/// Asserts that converting `input` to `format` kept the right attributes in `dump`, and that
/// `warnings` name all the others. If everything was kept, there must be no warning at all.
fn assert_kept_or_warned_about(input: &Input, format: &str, dump: &str, warnings: &str) {
    let case = format!("`{}` as {format}:\n{warnings}", input.script);

    let mut kept_all = true;
    for attribute in input.attributes {
        let evidence = attribute.evidence;
        let should_keep = attribute.kept_by.contains(&format);
        let kept = dump.contains(evidence);
        let warned = warnings.contains(attribute.warning);

        assert_eq!(kept, should_keep, "{evidence} in {case}");
        assert_eq!(warned, !kept, "{evidence} in {case}");
        kept_all &= kept;
    }
    assert_eq!(warnings.is_empty(), kept_all, "{case}");
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn each_attribute_is_kept_or_warned_about_in_every_output_format() {
    if !have(&["openssl", "ssh-keygen", "puttygen"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok(SETUP);
    // Two lines are enough to recognize the certificate, as they hold its random serial number.
    let certificate_base64 = shell.ok("sed -n 2,3p site.crt | tr -d '\\n'");

    for input in INPUTS {
        shell.ok("rm -f in");
        shell.ok(input.script);
        let description = shell.ok("totient inspect in");
        let is_private = description.starts_with("kind:         private");
        let has_certificate = input
            .attributes
            .iter()
            .any(|attribute| attribute.evidence == SITE_CERTIFICATE);

        for format in OUTPUT_FORMATS {
            let flags = match format {
                "pkcs12" if has_certificate => "--no-passphrase",
                "pkcs12" => "--no-passphrase --cert site.crt",
                _ => "",
            };
            let run = shell.run(&format!(
                "rm -f out
                 totient convert in --format {format} {flags} -o out"
            ));

            let is_possible = match format {
                "pkcs12" => is_private,
                "certificate" => has_certificate,
                _ => true,
            };
            if !is_possible {
                run.exits(2);
                continue;
            }

            let warnings = run.exits(0).err;
            let dump = dump_output(&shell, &certificate_base64);
            assert_kept_or_warned_about(input, format, &dump, &warnings);
        }
    }
}
