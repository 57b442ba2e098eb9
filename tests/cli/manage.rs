//! `convert`, `inspect` and `check`, and passphrases.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use num_bigint::BigUint;
use serde_json::{Value, json};

use crate::shell::{Shell, have};

fn inspect(shell: &Shell, flags: &str) -> Value {
    serde_json::from_str(&shell.ok(&format!("totient inspect --json {flags}"))).unwrap()
}

#[test]
fn what_we_write_opens_elsewhere() {
    if !have(&["openssl", "ssh-keygen"]) {
        return;
    }
    let shell = Shell::with_key();
    shell.ok(
        "export WORD='open sesame'; keygen='totient keygen --bits 2048 --seed 01 --passphrase-env WORD'
         $keygen -o locked; openssl pkey -in locked -passin env:WORD | cmp - key
         $keygen --der | openssl pkey -inform DER -passin env:WORD | cmp - key
         $keygen --format openssh -o id --pub-out id.pub; ssh-keygen -y -P \"$WORD\" -f id | cmp - id.pub
         ssh-keygen -q -p -P \"$WORD\" -N '' -m PKCS8 -f id; cmp id key
         totient convert key --format openssh -o plain; ssh-keygen -q -p -N '' -m PKCS8 -f plain; cmp plain key",
    );
    assert!(
        shell.ok("openssl asn1parse -in locked").contains(":0927C0"),
        "600,000 iterations"
    );
}

#[test]
fn a_passphrase_is_kept_changed_or_removed_only_on_request() {
    let shell = Shell::with_key();
    shell.ok(
        "echo one > one; printf two > two; totient convert key --new-passphrase-file one -o locked",
    );
    shell.fails(
        "totient sign -k locked msg",
        2,
        &["locked", "no terminal", "--passphrase-file"],
    );
    shell.fails(
        "totient sign -k locked msg --passphrase-file two",
        2,
        &["passphrase is wrong"],
    );
    assert!(
        !shell
            .fails(
                "totient sign -k locked msg --passphrase-env hunter2",
                2,
                &["not set"]
            )
            .err
            .contains("hunter2")
    );
    shell.fails(
        "cat one two > both; totient sign -k locked msg --passphrase-file both",
        2,
        &["more than one line"],
    );
    shell.fails(
        ": > none; totient keygen --passphrase-file none",
        2,
        &["empty"],
    );
    for format in ["pkcs1", "jwk"] {
        shell.fails(
            &format!("totient convert locked --passphrase-file one --format {format}"),
            2,
            &["cannot hold a passphrase", "--no-passphrase"],
        );
    }
    shell.ok("totient convert locked --passphrase-file one --format openssh -o id");
    shell.fails(
        "totient convert id --passphrase-file two",
        2,
        &["passphrase is wrong"],
    );
    shell.ok("totient convert id --passphrase-file one --new-passphrase-file two -o id --force");
    for content in [
        &b"two\r\n"[..],
        b"two\n\n \n",
        b"\xef\xbb\xbftwo",
        b"\xff\xfet\0w\0o\0\r\0\n\0",
    ] {
        shell.write("two", content);
        shell.ok("totient convert id --passphrase-file two --no-passphrase | cmp - key");
    }
}

#[test]
fn restrictions_are_honoured_and_survive() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();
    let options = "-pkeyopt rsa_pss_keygen_md:sha384 -pkeyopt rsa_pss_keygen_mgf1_md:sha384 -pkeyopt rsa_pss_keygen_saltlen";
    for (options, hash) in [
        (format!("{options}:48"), "sha384"),
        (format!("{options}:60"), "sha384"),
        (String::new(), "sha256"),
    ] {
        shell.ok(&format!(
            "openssl genpkey -algorithm RSA-PSS {options} -out pss; totient convert pss | cmp - pss
             totient pubkey pss -o pss.pub --force; openssl pkey -in pss -pubout | cmp - pss.pub
             totient sign -k pss msg -o sig; openssl dgst -{hash} -verify pss.pub -signature sig msg
             openssl dgst -{hash} -sign pss msg | totient verify -k pss.pub -s - msg
             totient convert pss --drop-restrictions --format pkcs1 | totient check - --matches pss"
        ));
        for command in [
            "sign -k pss --padding pkcs1 msg",
            "encrypt -k pss msg",
            "encrypt -k pss --envelope msg",
        ] {
            shell.fails(&format!("totient {command}"), 2, &["restrictions"]);
        }
        shell.fails(
            "totient convert pss --format openssh",
            2,
            &["restrictions", "--drop-restrictions"],
        );
        let through_jwk =
            shell.run("totient convert pss --format jwk | totient convert | cmp - pss");
        assert_eq!(through_jwk.code == Some(0), options.ends_with("48"));
    }
    let limited = shell
        .ok("totient convert pub --format jwk")
        .replacen('{', r#"{"use":"sig","#, 1);
    shell
        .run(&format!("echo '{limited}' | totient convert"))
        .exits(0)
        .says(&["not carried over", "use"]);
}

#[test]
fn three_primes_survive_what_can_hold_them() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::new();
    shell.ok("openssl genpkey -algorithm RSA -pkeyopt rsa_keygen_primes:3 -out key; totient check key
              totient convert key --format jwk | totient convert --format pkcs1 --der | totient convert | cmp - key");
    shell.fails(
        "totient convert key --format openssh",
        2,
        &["more than two primes"],
    );
}

#[test]
fn inspect_agrees_with_other_tools() {
    let shell = Shell::with_key();
    let (private, secrets) = (
        inspect(&shell, "key"),
        inspect(&shell, "key --show-secrets"),
    );
    assert_eq!(
        [
            &private["kind"],
            &private["format"],
            &private["bits"],
            &private["exponent"]
        ],
        [
            &json!("private"),
            &json!("pkcs8"),
            &json!(2048),
            &json!("65537")
        ]
    );
    assert_eq!(
        (inspect(&shell, "< pub")["kind"].as_str(), private.get("d")),
        (Some("public"), None)
    );
    let number =
        |name: &str| BigUint::parse_bytes(secrets[name].as_str().unwrap().as_bytes(), 16).unwrap();
    assert_eq!(number("p") * number("q"), number("modulus"));
    let prime = secrets["p"].as_str().unwrap();
    assert!(
        !shell.ok("totient inspect key").contains(prime)
            && shell
                .ok("totient inspect key --show-secrets")
                .contains(prime)
    );

    if !have(&["openssl", "ssh-keygen"]) {
        return;
    }
    let fingerprint = |name: &str| private["fingerprints"][name].as_str().unwrap();
    assert_eq!(
        fingerprint("ssh"),
        shell.ok("ssh-keygen -y -f key | ssh-keygen -l -f - | cut -d ' ' -f 2")
    );
    assert_eq!(
        fingerprint("spki_sha256"),
        shell.ok(
            "openssl pkey -in key -pubout -outform DER | openssl dgst -sha256 -r | cut -c 1-64"
        )
    );
    shell.write(
        "members",
        format!(
            r#"{{"e":"AQAB","kty":"RSA","n":"{}"}}"#,
            BASE64_URL_SAFE_NO_PAD.encode(number("modulus").to_bytes_be())
        ),
    );
    assert_eq!(
        fingerprint("jwk"),
        shell.ok("openssl dgst -sha256 -binary members | openssl base64 | tr -d = | tr +/ -_")
    );
    assert_eq!(
        format!("Modulus={:X}", number("modulus")),
        shell.ok("openssl rsa -in key -modulus -noout")
    );
}

fn write_jwk(shell: &Shell, members: &[(&str, &BigUint)]) {
    let members: String = members
        .iter()
        .map(|(name, n)| {
            format!(
                r#","{name}":"{}""#,
                BASE64_URL_SAFE_NO_PAD.encode(n.to_bytes_be())
            )
        })
        .collect();
    shell.write("file", format!(r#"{{"kty":"RSA"{members}}}"#));
}

#[test]
fn check_finds_each_weakness() {
    let shell = Shell::with_key();
    shell
        .run("totient check key; totient check pub --json")
        .exits(0)
        .prints("ok\n{\"findings\":[],\"ok\":true}\n");
    let mersenne = |bits: u32| (BigUint::from(1u8) << bits) - 1u8;
    let (p, q, e) = (mersenne(1279), mersenne(2203), BigUint::from(65537u32));
    let above = |n: BigUint| {
        shell
            .ok(&format!("totient nextprime {n}"))
            .parse::<BigUint>()
            .unwrap()
    };
    for (n, e, finding) in [
        (
            mersenne(521) * mersenne(607),
            &e,
            "the modulus has fewer than 2048 bits",
        ),
        (&p * &q, &3u8.into(), "the public exponent is below 65537"),
        (&p * &q, &p, "the public exponent is above 2^256"),
        (
            &p * &q,
            &4u8.into(),
            "the public exponent must be odd, at least 3 and below the modulus",
        ),
        (&q * 65521u32, &e, "the modulus has the small factor 65521"),
        (q.clone(), &e, "the modulus is prime"),
        (p.pow(3), &e, "the modulus is a perfect power, of degree 3"),
        (
            &p * above(&p + mersenne(640)),
            &e,
            "the primes lie too close together",
        ),
    ] {
        write_jwk(&shell, &[("n", &n), ("e", e)]);
        shell
            .run("totient check file")
            .exits(1)
            .prints(&format!("{finding}\n"));
    }
    // Each of these keys loads: its parts agree, with d modulo (p − 1)(q − 1).
    for (p, q, finding) in [
        (
            &p,
            above(&p + mersenne(1100)),
            "the primes lie too close together",
        ),
        (&q, mersenne(521) * mersenne(607), "q is not prime"),
    ] {
        let d = e.modinv(&((p - 1u8) * (&q - 1u8))).unwrap();
        write_jwk(
            &shell,
            &[("n", &(p * &q)), ("e", &e), ("d", &d), ("p", p), ("q", &q)],
        );
        shell
            .run("totient check file")
            .exits(1)
            .prints(&format!("{finding}\n"));
    }
    shell.ok("for command in inspect pubkey convert check; do totient $command -k key; done");
    shell
        .run("totient check key --matches pub")
        .exits(0)
        .prints("the same key\n");
    shell
        .run("totient check key --matches file --json")
        .exits(1)
        .prints("{\"matches\":false}\n");
}

#[test]
fn a_key_whose_parts_disagree_is_refused_by_name() {
    let shell = Shell::with_key();
    let sound: Value = serde_json::from_str(&shell.ok("totient convert key --format jwk")).unwrap();
    for (member, relation) in [
        ("n", "n is not the product of the primes"),
        ("p", "n is not the product of the primes"),
        ("d", "e·d is not 1 modulo q − 1"),
        ("dp", "dP is not d modulo p − 1"),
        ("dq", "dQ is not d modulo q − 1"),
        ("qi", "qInv is not the inverse of q modulo p"),
    ] {
        let (mut key, mut bytes) = (
            sound.clone(),
            BASE64_URL_SAFE_NO_PAD
                .decode(sound[member].as_str().unwrap())
                .unwrap(),
        );
        bytes[40] ^= 4;
        key[member] = BASE64_URL_SAFE_NO_PAD.encode(bytes).into();
        shell.write("file", key.to_string());
        shell.fails("totient sign -k file msg", 2, &[relation]);
        assert!(
            shell
                .run("totient check file")
                .exits(1)
                .out
                .contains(relation)
        );
    }
    shell.write(
        "file",
        json!({ "kty": "RSA", "n": sound["n"], "e": sound["e"], "d": sound["dp"] }).to_string(),
    );
    shell.fails("totient sign -k file msg", 2, &["d does not undo e"]);
}
