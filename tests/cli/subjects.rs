//! Distinguished names and alternative names, held against OpenSSL.

use crate::operands::Operands;
use crate::shell::{Shell, have};

/// Prints the subject of the request in the file `csr`. `-esc_msb` leaves UTF-8 as it is, which RFC 4514 allows.
const OPENSSL_SUBJECT: &str =
    "openssl req -in csr -noout -subject -nameopt RFC2253,-esc_msb | cut -d = -f 2-";

/// Types of attribute that take any text, and types that take only a PrintableString or an IA5String.
const FREE_TYPES: [&str; 12] = [
    "CN",
    "O",
    "OU",
    "L",
    "ST",
    "street",
    "title",
    "GN",
    "SN",
    "UID",
    "businessCategory",
    "pseudonym",
];
const NARROW_TYPES: [&str; 3] = ["serialNumber", "dnQualifier", "DC"];

fn random_value(random: &mut Operands, alphabet: &str) -> String {
    let alphabet: Vec<char> = alphabet.chars().collect();
    // OpenSSL does not escape a value that is only `#`, against the RFC, so none is that short.
    let len = 2 + random.below(8);
    (0..len)
        .map(|_| alphabet[random.below(alphabet.len())])
        .collect()
}

/// Makes a subject in the notation of `openssl req -subj`, with every character that is not a letter escaped.
fn random_subject(random: &mut Operands) -> String {
    let mut subject = String::new();
    for i in 0..1 + random.below(6) {
        subject.push(if i > 0 && random.below(3) == 0 {
            '+'
        } else {
            '/'
        });
        let (name, value) = if random.below(4) == 0 {
            (
                NARROW_TYPES[random.below(NARROW_TYPES.len())],
                random_value(random, "ab1 +,=/"),
            )
        } else {
            let alphabet = "aCN2f  ##,+\"\\<>;=/'é中😀";
            (
                FREE_TYPES[random.below(FREE_TYPES.len())],
                random_value(random, alphabet),
            )
        };
        subject += name;
        subject.push('=');
        for c in value.chars() {
            if c.is_ascii() && !c.is_ascii_alphanumeric() {
                subject.push('\\');
            }
            subject.push(c);
        }
    }
    subject
}

fn our_subject(shell: &Shell) -> String {
    let facts: serde_json::Value =
        serde_json::from_str(&shell.ok("totient inspect csr --json")).unwrap();
    facts["subject"].as_str().unwrap().to_owned()
}

#[test]
fn random_subjects_agree_with_openssl_in_both_directions() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    let with_types = "openssl req -in csr -noout -subject -nameopt RFC2253,dump_all";
    let mut random = Operands::new(4514);
    for _ in 0..60 {
        let subject = random_subject(&mut random);
        // The dot keeps the shell from trimming the text.
        shell.write("subject", format!("{subject}."));
        let read = r#"text=$(cat subject); text=${text%.}"#;
        shell.ok(&format!(
            r#"{read}; openssl req -new -key key -utf8 -subj "$text" -out csr"#
        ));
        let printed = shell.ok(OPENSSL_SUBJECT);
        let encoded = shell.ok(with_types);
        assert_eq!(our_subject(&shell), printed, "{subject}");

        let fully_escaped =
            shell.ok("openssl req -in csr -noout -subject -nameopt RFC2253 | cut -d = -f 2-");
        for text in [&printed, &fully_escaped, &subject] {
            shell.write("subject", format!("{text}."));
            shell.ok(&format!(
                r#"{read}; totient csr -k key a.example --subject "$text" -o csr"#
            ));
            assert_eq!(shell.ok(with_types), encoded, "{text}");
        }
    }
}

#[test]
fn a_subject_is_read_as_rfc_4514_says() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    for (given, expected) in [
        (r"CN=\ x\ ", r"CN=\ x\ "),
        (r#"CN=" x " , O = y"#, r"CN=\ x\ ,O=y"),
        (r"O=a\+CN=b", r"O=a\+CN=b"),
        (r"CN=\#616263", r"CN=\#616263"),
        ("CN=#1 fan", r"CN=\#1 fan"),
        ("CN=#0c03616263", "CN=abc"),
        (r#"O=x="y""#, r#"O=x=\"y\""#),
        ("CN=山田\u{3000},O=x", "CN=山田\u{3000},O=x"),
        ("/countryName=DE/organizationName=X", "O=X,C=DE"),
        (r"CN=CORP\\alice", r"CN=CORP\\alice"),
        ("CN=a+dnQualifier=b", "dnQualifier=b+CN=a"),
        ("CN=C++ 1+1=2", r"CN=C\+\+ 1\+1=2"),
        (
            "2.5.4.3=a,OID.1.3.6.1.4.1.32473.1=b",
            "CN=a,1.3.6.1.4.1.32473.1=#0C0162",
        ),
        (
            "CN=a,1.3.6.1.4.1.32473.1=#130162",
            "CN=a,1.3.6.1.4.1.32473.1=#130162",
        ),
    ] {
        shell.ok(&format!(
            "totient csr -k key a.example --subject '{given}' -o csr"
        ));
        assert_eq!(shell.ok(OPENSSL_SUBJECT), expected);
        assert_eq!(our_subject(&shell), expected);
    }
    for (given, words) in [
        (r"CN=CORP\alice", r"\a is not an escape"),
        (r"/CN=CORP\alice", r"\a is not an escape"),
        (r"CN=CORP\abe", "not UTF-8"),
        ("CN=a+nickname=b", "'nickname' is none of"),
        ("CN=a+CN=a", "itself"),
        ("2.999.1=a", "below 40"),
        ("CN=#616263", r"\#"),
    ] {
        shell.fails(
            &format!("totient csr -k key a.example --subject '{given}'"),
            2,
            &[words],
        );
    }
}

#[test]
fn each_named_type_is_spelled_as_openssl_spells_it() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    let numbers = (3..=13)
        .chain(15..=20)
        .chain([23, 41, 42, 43, 44, 45, 46, 51, 54, 65, 72, 97, 100]);
    let mut types: Vec<_> = numbers.map(|number| format!("2.5.4.{number}")).collect();
    types.extend(
        "emailAddress DC UID mail unstructuredName unstructuredAddress INN OGRN SNILS OGRNIP \
         jurisdictionL jurisdictionST jurisdictionC"
            .split(' ')
            .map(str::to_owned),
    );
    let subject = types.join("=DE,") + "=DE";
    shell.ok(&format!(
        "totient csr -k key a.example --subject {subject} -o csr"
    ));
    assert_eq!(our_subject(&shell), shell.ok(OPENSSL_SUBJECT));
}

#[test]
fn a_type_without_a_name_is_printed_as_openssl_prints_it() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    let types = "[types]\nexample = 2.999.1\nuuid = 2.25.329800735698586629295641978511506172918";
    shell.write(
        "config",
        format!("oid_section = types\n{types}\n[req]\ndistinguished_name = types\n"),
    );
    shell.ok("openssl req -new -config config -key key -subj /example=a/uuid=b/CN=c -out csr");
    assert_eq!(our_subject(&shell), shell.ok(OPENSSL_SUBJECT));
}

#[test]
fn a_certificate_in_place_of_a_name_is_refused() {
    let shell = Shell::with_key();
    shell.ok("mkdir old; totient cert -k key a.example -o site.crt; totient csr -k key a.example --der -o old/site_1.csr");
    for command in ["csr", "cert"] {
        for file in ["site.crt", "old/site_1.csr"] {
            shell.fails(
                &format!("totient {command} -k key {file}"),
                2,
                &[file, "--from", "DNS:"],
            );
        }
    }
    shell.ok("totient csr -k key DNS:site.crt; totient csr -k key msg");
    // A certificate that is stored under its host's name can be made again.
    shell.ok("for _ in 1 2; do totient cert -k key b.example -o b.example; done");
}

#[test]
fn an_address_in_the_subject_joins_the_alternative_names() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    let subject = "--subject 'CN=a,emailAddress=me@example.org'";
    for names in ["a.example", "a.example me@example.org"] {
        let shown = shell.ok(&format!(
            "totient cert -k key {names} {subject} | openssl x509 -noout -ext subjectAltName"
        ));
        assert!(
            shown.ends_with(" DNS:a.example, email:me@example.org"),
            "{shown}"
        );
    }
    shell
        .run("totient csr -k key a.example --subject 'emailAddress=not given'")
        .exits(0)
        .says(&["warning: ", "not among the alternative names"]);
}

#[test]
fn a_type_of_name_that_is_not_shown_is_noted() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok("openssl req -x509 -key key -subj /CN=a -out cert \
              -addext 'subjectAltName=URI:spiffe://a/b,otherName:1.3.6.1.4.1.311.20.2.3;UTF8:me@corp,IP:::1'");
    let run = shell
        .run("totient inspect cert")
        .exits(0)
        .says(&["note: ", "otherName"]);
    assert!(run.out.contains("alt names:    spiffe://a/b, ::1\n"));
}

#[test]
fn a_validity_that_apple_refuses_is_warned_of() {
    let shell = Shell::with_key();
    let cert = |days: u32| {
        shell
            .run(&format!("totient cert -k key a.example --days {days}"))
            .exits(0)
    };
    assert_eq!(cert(825).err, "");
    for days in [826, 3650] {
        cert(days).says(&["warning: ", "Apple", "825 days"]);
    }
}
