//! Managing a key with `convert`, `inspect` and `check`: passphrases, PSS restrictions,
//! fingerprints and weaknesses.
//!
//! OpenSSL and `ssh-keygen` supply the expected files and fingerprints. The weak keys are built
//! with `num-bigint`, mostly from Mersenne primes, so each has one known weakness.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use num_bigint::BigUint;
use serde_json::{Value, json};

use crate::shell::{Shell, have};

/// Runs `script` and parses its output as JSON.
fn json_output(shell: &Shell, script: &str) -> Value {
    serde_json::from_str(&shell.ok(script)).unwrap()
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn openssl_and_ssh_keygen_open_the_keys_we_write() {
    if !have(&["openssl", "ssh-keygen"]) {
        return;
    }
    let shell = Shell::with_key();
    // The seed is that of `key`, so this writes the same key under a passphrase.
    let keygen = "WORD='open sesame' totient keygen --bits 2048 --seed 01 --passphrase-env WORD";

    shell.ok(&format!(
        "{keygen} -o locked
         openssl pkey -in locked -passin 'pass:open sesame' | cmp - key
         {keygen} --der | openssl pkey -inform DER -passin 'pass:open sesame' | cmp - key"
    ));
    let structure = shell.ok("openssl asn1parse -in locked");
    assert!(structure.contains(":0927C0"), "600,000 iterations");

    // `ssh-keygen -p -m PKCS8` rewrites a key in place, in the format of `key`.
    shell.ok(&format!(
        "{keygen} --format openssh -o id --pub-out id.pub
         ssh-keygen -y -P 'open sesame' -f id | cmp - id.pub
         ssh-keygen -q -p -P 'open sesame' -N '' -m PKCS8 -f id
         cmp id key"
    ));
    shell.ok("totient convert key --format openssh -o plain
              ssh-keygen -q -p -N '' -m PKCS8 -f plain
              cmp plain key");
}

/// Returns a shell with the passphrase files `one` and `two`, and with the key encrypted under the
/// first as `locked`.
fn shell_with_locked_key() -> Shell {
    let shell = Shell::with_key();
    shell.write("one", "one\n");
    shell.write("two", "two");
    shell.ok("totient convert key --new-passphrase-file one -o locked");
    shell
}

#[test]
fn a_missing_wrong_or_malformed_passphrase_is_explained() {
    let shell = shell_with_locked_key();
    shell.ok("cat one two > both");
    shell.write("none", "");

    for (flags, words) in [
        ("", &["locked", "no terminal", "--passphrase-file"][..]),
        ("--passphrase-file two", &["passphrase is wrong"]),
        ("--passphrase-file both", &["more than one line"]),
    ] {
        shell.fails(&format!("totient sign -k locked msg {flags}"), 2, words);
    }
    shell.fails("totient keygen --passphrase-file none", 2, &["empty"]);

    // The user may have typed the passphrase instead of a variable's name, so it is not repeated.
    let sign = "totient sign -k locked msg --passphrase-env hunter2";
    let run = shell.fails(sign, 2, &["not set"]);
    assert!(!run.err.contains("hunter2"), "{}", run.err);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_passphrase_is_changed_or_removed_only_on_request() {
    let shell = shell_with_locked_key();

    for format in ["pkcs1", "jwk"] {
        shell.fails(
            &format!("totient convert locked --passphrase-file one --format {format}"),
            2,
            &["cannot hold a passphrase", "--no-passphrase"],
        );
    }

    // A format that can hold a passphrase keeps the old one.
    shell.ok("totient convert locked --passphrase-file one --format openssh -o id");
    let with_second = "totient convert id --passphrase-file two";
    shell.fails(with_second, 2, &["passphrase is wrong"]);

    // After a change, the new passphrase opens the key however an editor saved it.
    shell.ok("totient convert id --passphrase-file one --new-passphrase-file two -o id --force");
    for content in [
        &b"two\r\n"[..],
        b"two\n\n \n",
        // These are UTF-8 and UTF-16, each with a byte order mark.
        b"\xef\xbb\xbftwo",
        b"\xff\xfet\0w\0o\0\r\0\n\0",
    ] {
        shell.write("two", content);
        shell.ok("totient convert id --passphrase-file two --no-passphrase | cmp - key");
    }
}

/// A key that OpenSSL generates for use with PSS only.
struct PssKey {
    /// The options of `openssl genpkey` that restrict the key further.
    options: String,
    /// The hash that signatures by the key use.
    hash: &'static str,
    /// Whether a JWK's `alg` can express exactly these restrictions.
    survives_jwk: bool,
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn pss_restrictions_are_obeyed_and_survive_conversion() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::with_key();

    let sha384 = "-pkeyopt rsa_pss_keygen_md:sha384 -pkeyopt rsa_pss_keygen_mgf1_md:sha384";
    let keys = [
        // This is PS384, whose salt is as long as the hash.
        PssKey {
            options: format!("{sha384} -pkeyopt rsa_pss_keygen_saltlen:48"),
            hash: "sha384",
            survives_jwk: true,
        },
        PssKey {
            options: format!("{sha384} -pkeyopt rsa_pss_keygen_saltlen:60"),
            hash: "sha384",
            survives_jwk: false,
        },
        PssKey {
            options: String::new(),
            hash: "sha256",
            survives_jwk: false,
        },
    ];
    for PssKey {
        options,
        hash,
        survives_jwk,
    } in keys
    {
        // Both halves of the key are written exactly as OpenSSL writes them.
        shell.ok(&format!(
            "openssl genpkey -algorithm RSA-PSS {options} -out pss
             totient convert pss | cmp - pss
             totient pubkey pss -o pss.pub --force
             openssl pkey -in pss -pubout | cmp - pss.pub"
        ));

        // Each program accepts the other's signature, and other uses are rejected.
        shell.ok(&format!(
            "totient sign -k pss msg -o sig
             openssl dgst -{hash} -verify pss.pub -signature sig msg
             openssl dgst -{hash} -sign pss msg | totient verify -k pss.pub -s - msg"
        ));
        for command in [
            "totient sign -k pss --padding pkcs1 msg",
            "totient encrypt -k pss msg",
            "totient encrypt -k pss --envelope msg",
        ] {
            shell.fails(command, 2, &["restrictions"]);
        }

        // A format that cannot hold the restrictions needs `--drop-restrictions`.
        let to_openssh = "totient convert pss --format openssh";
        shell.fails(to_openssh, 2, &["restrictions", "--drop-restrictions"]);
        shell.ok("totient convert pss --drop-restrictions --format pkcs1 |
                      totient check - --matches pss");

        let run = shell.run("totient convert pss --format jwk | totient convert | cmp - pss");
        assert_eq!(run.code == Some(0), survives_jwk, "{options}");
    }
}

#[test]
fn convert_warns_that_it_drops_a_jwks_use() {
    let shell = Shell::with_key();
    let plain = shell.ok("totient convert pub --format jwk");
    let for_signing = plain.replacen('{', r#"{"use":"sig","#, 1);

    let run = shell.run(&format!("echo '{for_signing}' | totient convert"));
    run.exits(0).says(&["not carried over", "use"]);
}

#[test]
fn a_three_prime_key_converts_only_to_formats_that_can_hold_it() {
    if !have(&["openssl"]) {
        return;
    }
    let shell = Shell::new();
    shell.ok("openssl genpkey -algorithm RSA -pkeyopt rsa_keygen_primes:3 -out key");

    shell.ok("totient check key");
    shell.ok("totient convert key --format jwk |
                  totient convert --format pkcs1 --der |
                  totient convert |
                  cmp - key");

    let to_openssh = "totient convert key --format openssh";
    shell.fails(to_openssh, 2, &["more than two primes"]);
}

/// Parses the hex number that the output of `inspect --json` has under `name`.
fn hex_field(facts: &Value, name: &str) -> BigUint {
    let digits = facts[name].as_str().unwrap();
    BigUint::parse_bytes(digits.as_bytes(), 16).unwrap()
}

#[test]
fn inspect_describes_a_key_and_shows_secrets_only_on_request() {
    let shell = Shell::with_key();

    let private = json_output(&shell, "totient inspect --json key");
    assert_eq!(private["kind"], "private");
    assert_eq!(private["format"], "pkcs8");
    assert_eq!(private["bits"], 2048);
    assert_eq!(private["exponent"], "65537");
    assert_eq!(private.get("d"), None);

    let public = json_output(&shell, "totient inspect --json < pub");
    assert_eq!(public["kind"], "public");

    let secrets = json_output(&shell, "totient inspect --json key --show-secrets");
    let product = hex_field(&secrets, "p") * hex_field(&secrets, "q");
    assert_eq!(product, hex_field(&secrets, "modulus"));

    // The flag works the same way without `--json`.
    let p = secrets["p"].as_str().unwrap();
    assert!(!shell.ok("totient inspect key").contains(p));
    assert!(shell.ok("totient inspect key --show-secrets").contains(p));
}

#[test]
fn inspect_shows_the_same_modulus_and_fingerprints_as_other_tools() {
    if !have(&["openssl", "ssh-keygen"]) {
        return;
    }
    let shell = Shell::with_key();
    let facts = json_output(&shell, "totient inspect --json key");
    let modulus = hex_field(&facts, "modulus");
    let fingerprints = &facts["fingerprints"];

    let openssl_modulus = shell.ok("openssl rsa -in key -modulus -noout");
    assert_eq!(format!("Modulus={modulus:X}"), openssl_modulus);

    let ssh = shell.ok("ssh-keygen -y -f key | ssh-keygen -l -f - | cut -d ' ' -f 2");
    assert_eq!(fingerprints["ssh"], ssh);

    let spki = shell.ok("openssl pkey -in key -pubout -outform DER |
                             openssl dgst -sha256 -r |
                             cut -c 1-64");
    assert_eq!(fingerprints["spki_sha256"], spki);

    // A JWK thumbprint is the hash of the required members in sorted order (RFC 7638).
    let n = BASE64_URL_SAFE_NO_PAD.encode(modulus.to_bytes_be());
    let members = format!(r#"{{"e":"AQAB","kty":"RSA","n":"{n}"}}"#);
    shell.write("members", members);
    let thumbprint =
        shell.ok("openssl dgst -sha256 -binary members | openssl base64 | tr -d = | tr +/ -_");
    assert_eq!(fingerprints["jwk"], thumbprint);
}

/// Writes `file` as a JWK that has these named numbers.
fn write_jwk(shell: &Shell, numbers: &[(&str, &BigUint)]) {
    let mut key = json!({ "kty": "RSA" });
    for &(name, number) in numbers {
        key[name] = BASE64_URL_SAFE_NO_PAD.encode(number.to_bytes_be()).into();
    }
    shell.write("file", key.to_string());
}

/// Returns 2^`bits` − 1, which is prime if `bits` is 521, 607, 1279 or 2203.
fn mersenne(bits: u32) -> BigUint {
    (BigUint::from(1u8) << bits) - 1u8
}

/// Returns the first prime after `n`.
fn next_prime(shell: &Shell, n: BigUint) -> BigUint {
    shell.ok(&format!("totient nextprime {n}")).parse().unwrap()
}

/// Asserts that `check` fails for `file`, and reports only `finding`.
#[track_caller]
fn assert_check_finds(shell: &Shell, finding: &str) {
    let run = shell.run("totient check file").exits(1);
    run.prints(&format!("{finding}\n"));
}

#[test]
fn check_passes_a_good_key() {
    let shell = Shell::with_key();

    shell.run("totient check key").exits(0).prints("ok\n");
    let as_json = shell.run("totient check pub --json").exits(0);
    as_json.prints("{\"findings\":[],\"ok\":true}\n");
}

#[test]
fn check_finds_each_weakness_of_a_public_key() {
    let shell = Shell::new();
    let p = mersenne(1279);
    let q = mersenne(2203);
    let e = BigUint::from(65537u32);
    let near_p = next_prime(&shell, &p + mersenne(640));

    for (modulus, exponent, finding) in [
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
        (&p * near_p, &e, "the primes lie too close together"),
    ] {
        write_jwk(&shell, &[("n", &modulus), ("e", exponent)]);
        assert_check_finds(&shell, finding);
    }
}

/// Writes `file` as a private JWK with the factors `p` and `q`. Its numbers agree with each other,
/// so it loads even if a factor is not prime.
fn write_private_jwk(shell: &Shell, p: &BigUint, q: &BigUint) {
    let n = p * q;
    let e = BigUint::from(65537u32);
    let d = e.modinv(&((p - 1u8) * (q - 1u8))).unwrap();
    let numbers = [("n", &n), ("e", &e), ("d", &d), ("p", p), ("q", q)];
    write_jwk(shell, &numbers);
}

/// Writes `file` as a private JWK whose `q` is the product of two primes.
fn write_jwk_with_composite_q(shell: &Shell) {
    let composite = mersenne(521) * mersenne(607);
    write_private_jwk(shell, &mersenne(2203), &composite);
}

#[test]
fn check_finds_weaknesses_that_only_the_private_key_shows() {
    let shell = Shell::new();

    // The primes are too far apart to find from the modulus, but closer than they should be.
    let p = mersenne(1279);
    let q = next_prime(&shell, &p + mersenne(1100));
    write_private_jwk(&shell, &p, &q);
    assert_check_finds(&shell, "the primes lie too close together");

    write_jwk_with_composite_q(&shell);
    assert_check_finds(&shell, "q is not prime");
}

#[test]
fn check_tells_whether_two_files_hold_the_same_key() {
    let shell = Shell::with_key();
    write_jwk_with_composite_q(&shell);

    let same = shell.run("totient check key --matches pub");
    same.exits(0).prints("the same key\n");

    let different = shell.run("totient check key --matches file --json");
    different.exits(1).prints("{\"matches\":false}\n");
}

#[test]
fn commands_that_take_a_key_as_their_argument_also_accept_k() {
    let shell = Shell::with_key();
    for command in ["inspect", "pubkey", "convert", "check"] {
        shell.ok(&format!("totient {command} -k key"));
    }
}

#[test]
fn an_inconsistent_private_key_is_rejected_with_the_relation_that_fails() {
    let shell = Shell::with_key();
    let intact = json_output(&shell, "totient convert key --format jwk");

    for (member, relation) in [
        ("n", "n is not the product of the primes"),
        ("p", "n is not the product of the primes"),
        ("d", "e·d is not 1 modulo q − 1"),
        ("dp", "dP is not d modulo p − 1"),
        ("dq", "dQ is not d modulo q − 1"),
        ("qi", "qInv is not the inverse of q modulo p"),
    ] {
        // Flip one bit of the member.
        let digits = intact[member].as_str().unwrap();
        let mut bytes = BASE64_URL_SAFE_NO_PAD.decode(digits).unwrap();
        bytes[40] ^= 4;
        let mut damaged = intact.clone();
        damaged[member] = BASE64_URL_SAFE_NO_PAD.encode(bytes).into();
        shell.write("file", damaged.to_string());

        shell.fails("totient sign -k file msg", 2, &[relation]);
        let findings = shell.run("totient check file").exits(1).out;
        assert!(findings.contains(relation), "{findings}");
    }

    // This key has no primes, and its `d` is wrong.
    let wrong_d = json!({ "kty": "RSA", "n": intact["n"], "e": intact["e"], "d": intact["dp"] });
    shell.write("file", wrong_d.to_string());
    shell.fails("totient sign -k file msg", 2, &["d does not undo e"]);
}
