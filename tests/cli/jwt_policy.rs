//! Tests of the policy of the `jwt` commands: which keys of a set `verify` trusts, what `verify`
//! and `sign` warn of, and what `--strict` refuses.
//!
//! Expected values come from RFC 7515, RFC 7517 and RFC 7519, and from the manual.

use std::time::UNIX_EPOCH;

use serde_json::{Value, json};

use crate::jwt::{RS256_FLAGS, RS256_HEADER, public_jwk, write_token};
use crate::shell::Shell;

/// Claims that expire at the start of the year 2100.
const UNEXPIRED_CLAIMS: &str = r#"{"exp":4102444800}"#;

/// Returns a shell like [`Shell::with_key`] that also has a second private key, `other`.
fn shell_with_two_keys() -> Shell {
    let shell = Shell::with_key();
    shell.ok("totient keygen --bits 2048 --seed 02 -o other");
    shell
}

/// Returns the public JWK of the key in `file`, with one member added.
fn jwk_with(shell: &Shell, file: &str, member: &str, value: &str) -> Value {
    let mut jwk = public_jwk(shell, file);
    jwk[member] = json!(value);
    jwk
}

/// Asserts that the file `token` verifies against `key_file` with a warning that contains
/// `fragment`, and that `--strict` turns the warning into a rejection.
#[track_caller]
fn assert_warns(shell: &Shell, key_file: &str, fragment: &str) {
    let verify = format!("totient jwt verify -k {key_file} token");
    shell.run(&verify).exits(0).says(&["warning: ", fragment]);
    shell.fails(&format!("{verify} --strict"), 1, &[fragment, "--strict"]);
}

/// Asserts that `script` succeeds and writes nothing to standard error.
#[track_caller]
fn assert_no_warning(shell: &Shell, script: &str) {
    assert_eq!(shell.run(script).exits(0).err, "");
}

#[test]
fn a_key_outside_the_keys_array_is_trusted_only_when_the_user_selects_it() {
    let shell = shell_with_two_keys();
    let live = jwk_with(&shell, "key", "kid", "key");
    let revoked = jwk_with(&shell, "other", "kid", "other");
    shell.write(
        "set",
        json!({ "keys": [live], "revoked": [revoked] }).to_string(),
    );
    shell.ok("totient jwt sign -k other --claim a=b --header kid=other -o named");
    shell.ok("totient jwt sign -k other --claim a=b -o nameless");

    shell.fails(
        "totient jwt verify -k set named",
        1,
        &[".revoked[0]", "not one that the set declares"],
    );
    shell.fails(
        "totient jwt verify -k set nameless",
        1,
        &["signature is not valid"],
    );

    shell.ok("totient jwt verify -k set named --kid other");
    shell.ok("totient jwt verify -k set nameless --index 2");

    // The key inside the array needs no flag.
    shell.ok("totient jwt sign -k key --claim a=b --header kid=key | totient jwt verify -k set");
}

#[test]
fn a_token_without_a_kid_is_checked_only_against_the_signing_keys_of_a_set() {
    let shell = shell_with_two_keys();
    let encryption_key = jwk_with(&shell, "other", "use", "enc");
    let signing_key = jwk_with(&shell, "key", "use", "sig");
    shell.write(
        "set",
        json!({ "keys": [encryption_key, signing_key] }).to_string(),
    );

    assert_no_warning(
        &shell,
        "totient jwt sign -k key --claim a=b | totient jwt verify -k set",
    );
    shell
        .run("totient jwt sign -k other --claim a=b | totient jwt verify -k set")
        .exits(1);
}

#[test]
fn a_kid_that_names_an_ec_key_is_explained() {
    let shell = Shell::with_key();
    let ec_key = json!({ "kty": "EC", "kid": "curve" });
    let rsa_key = jwk_with(&shell, "key", "kid", "rsa");
    shell.write("set", json!({ "keys": [ec_key, rsa_key] }).to_string());

    let run = shell.fails(
        "totient jwt sign -k key --claim a=b --header kid=curve | totient jwt verify -k set",
        2,
        &["an EC key", "the token's kid names this key"],
    );
    // Making a new key would not help someone who is verifying a token.
    assert!(!run.err.contains("keygen"));
}

#[test]
fn a_payload_that_is_not_a_json_object_gets_a_warning() {
    let shell = Shell::with_key();
    let nested_token = "eyJhbGciOiJub25lIn0.eyJleHAiOjF9.";

    for (header, payload) in [
        (r#"{"alg":"RS256","zip":"DEF"}"#, "\u{3}compressed"),
        (r#"{"alg":"RS256","cty":"JWT"}"#, nested_token),
        (RS256_HEADER, r#"[{"exp":1}]"#),
        (RS256_HEADER, ""),
    ] {
        write_token(&shell, header, payload, RS256_FLAGS);
        assert_warns(&shell, "pub", "no claim");
    }
}

#[test]
fn a_member_of_the_wrong_json_type_gets_a_warning() {
    let shell = Shell::with_key();

    write_token(
        &shell,
        RS256_HEADER,
        r#"{"exp":4102444800,"iat":"x"}"#,
        RS256_FLAGS,
    );
    assert_warns(&shell, "pub", "iat is not a number");

    write_token(
        &shell,
        r#"{"alg":"RS256","kid":1}"#,
        UNEXPIRED_CLAIMS,
        RS256_FLAGS,
    );
    assert_warns(&shell, "pub", "kid is not a string");
}

#[test]
fn a_key_that_is_marked_for_another_use_gets_a_warning() {
    let shell = Shell::with_key();
    write_token(&shell, RS256_HEADER, UNEXPIRED_CLAIMS, RS256_FLAGS);

    for (member, value, fragment) in [
        ("use", "other", "its use is"),
        ("key_ops", "encrypt", "key_ops"),
    ] {
        shell.write("jwk", jwk_with(&shell, "pub", member, value).to_string());
        assert_warns(&shell, "jwk", fragment);
    }
}

#[test]
fn a_weak_key_gets_a_warning() {
    let shell = Shell::new();
    shell.ok("totient keygen --bits 1024 --allow-weak -o weak");
    write_token(
        &shell,
        RS256_HEADER,
        UNEXPIRED_CLAIMS,
        "-k weak --padding pkcs1",
    );

    assert_warns(&shell, "weak", "1024-bit");
}

#[test]
fn strict_requires_an_expiry() {
    let shell = Shell::with_key();
    shell.ok("totient jwt sign -k key --claim a=b -o endless");

    assert_no_warning(&shell, "totient jwt verify -k pub endless");
    shell.fails("totient jwt verify -k pub endless --strict", 1, &["no exp"]);

    let quiet = shell.run("totient jwt verify -k pub endless --strict -q");
    assert_eq!(quiet.exits(1).prints("").err, "");
}

#[test]
fn strict_requires_that_an_audience_is_checked() {
    let shell = Shell::with_key();
    shell.ok("totient jwt sign -k key --claim aud=shop --expires 1h -o addressed");

    shell.fails(
        "totient jwt verify -k pub addressed --strict",
        1,
        &["--audience"],
    );
    assert_no_warning(
        &shell,
        "totient jwt verify -k pub addressed --strict --audience shop",
    );
}

#[test]
fn the_type_of_a_token_can_be_required() {
    let shell = Shell::with_key();
    shell.ok("totient jwt sign -k key --claim a=b --header typ=at+jwt -o token");

    // Case does not matter, and the prefix `application/` is optional (RFC 7515, 4.1.9).
    shell.ok("totient jwt verify -k pub token --type application/AT+JWT");
    shell.fails("totient jwt verify -k pub token --type JWT", 1, &["at+jwt"]);
}

#[test]
fn a_header_that_declares_an_unencoded_payload_is_invalid() {
    let shell = Shell::with_key();
    write_token(
        &shell,
        r#"{"alg":"RS256","b64":false}"#,
        UNEXPIRED_CLAIMS,
        RS256_FLAGS,
    );

    shell.fails("totient jwt verify -k pub token", 1, &["b64"]);
}

#[test]
fn the_clock_counts_fractions_of_a_second() {
    let shell = Shell::with_key();

    // A clock that counted whole seconds would reject this token until the next second began.
    for _ in 0..3 {
        let now = UNIX_EPOCH.elapsed().unwrap().as_secs_f64();
        shell.ok(&format!(
            "totient jwt sign -k key --claim nbf:={now} | totient jwt verify -k pub"
        ));
    }
}

#[test]
fn the_at_flag_counts_fractions_of_a_second() {
    let shell = Shell::with_key();
    shell.ok("totient jwt sign -k key --claim nbf:=1000.5 -o token");

    shell.ok("totient jwt verify -k pub token --at 1000.5");
    shell.ok("totient jwt verify -k pub token --at 1970-01-01T00:16:40.75Z");
    shell.fails(
        "totient jwt verify -k pub token --at 1000.25",
        1,
        &["40.500Z", "40.250Z"],
    );
}

#[test]
fn sign_warns_of_an_implausible_expiry() {
    let shell = Shell::with_key();

    // The first value looks like a time in milliseconds, and the second like a duration.
    for (exp, fragment) in [("1800000000000", "milliseconds"), ("9000", "--expires")] {
        let run = shell.run(&format!("totient jwt sign -k key --claim exp:={exp}"));
        run.exits(0).says(&["warning: ", fragment]);
    }
    assert_no_warning(&shell, "totient jwt sign -k key --claim a=b --expires 1m");
}

#[test]
fn sign_refuses_mistakes_in_setting_the_header() {
    let shell = Shell::with_key();
    shell.fails(
        "totient jwt sign -k key --claim a=b --header crit:=[]",
        2,
        &["crit"],
    );

    // `--kid` selects a key from a file. It does not set the header's `kid`.
    shell.fails(
        "totient jwt sign -k key --claim a=b --kid 2027",
        2,
        &["--header kid="],
    );
}
