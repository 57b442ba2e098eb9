//! `jwt verify` trusts only what a key set declares, and says what it did not check. `jwt sign` warns of claims
//! that cannot be meant.

use serde_json::{Value, json};

use crate::jwt::forge;
use crate::shell::Shell;

const SIGN: &str = "-k key --padding pkcs1";
const HEADER: &str = r#"{"alg":"RS256"}"#;
const CLAIMS: &str = r#"{"exp":4102444800}"#;

/// With a second key as `other`.
fn shell_with_two_keys() -> Shell {
    let shell = Shell::with_key();
    shell.ok("totient keygen --bits 2048 --seed 02 -o other");
    shell
}

/// The public JWK of the key in `file`, with `members` added.
fn jwk(shell: &Shell, file: &str, members: Value) -> Value {
    let mut jwk: Value =
        serde_json::from_str(&shell.ok(&format!("totient pubkey {file} --format jwk"))).unwrap();
    jwk.as_object_mut()
        .unwrap()
        .extend(members.as_object().unwrap().clone());
    jwk
}

#[test]
fn a_key_beside_the_set_verifies_nothing_unless_it_is_named() {
    let shell = shell_with_two_keys();
    let [live, revoked] = ["key", "other"].map(|file| jwk(&shell, file, json!({ "kid": file })));
    shell.write(
        "set",
        json!({ "keys": [live], "revoked": [revoked] }).to_string(),
    );

    shell.ok(
        "totient jwt sign -k other --claim a=b --header kid=other -o named
              totient jwt sign -k other --claim a=b -o nameless",
    );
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
    shell.ok(
        "totient jwt verify -k set named --kid other; totient jwt verify -k set nameless --index 2",
    );
    shell.ok("totient jwt sign -k key --claim a=b --header kid=key | totient jwt verify -k set");
}

/// `token` is valid with a warning that has `word` in it, and is not valid under `--strict`.
#[track_caller]
fn warns(shell: &Shell, keys: &str, word: &str) {
    let verify = format!("totient jwt verify -k {keys} token");
    shell.run(&verify).exits(0).says(&["warning: ", word]);
    shell.fails(&format!("{verify} --strict"), 1, &[word, "--strict"]);
}

#[test]
fn claims_that_are_no_object_are_not_checked_in_silence() {
    let shell = Shell::with_key();
    for (header, payload) in [
        (r#"{"alg":"RS256","zip":"DEF"}"#, "\u{3}compressed"),
        (
            r#"{"alg":"RS256","cty":"JWT"}"#,
            "eyJhbGciOiJub25lIn0.eyJleHAiOjF9.",
        ),
        (HEADER, r#"[{"exp":1}]"#),
        (HEADER, ""),
    ] {
        forge(&shell, header, payload, SIGN);
        warns(&shell, "pub", "no claim");
    }
}

#[test]
fn a_wrong_type_or_use_is_a_warning() {
    let shell = Shell::with_key();
    forge(&shell, HEADER, r#"{"exp":4102444800,"iat":"x"}"#, SIGN);
    warns(&shell, "pub", "iat is not a number");
    forge(&shell, r#"{"alg":"RS256","kid":1}"#, CLAIMS, SIGN);
    warns(&shell, "pub", "kid is not a string");

    forge(&shell, HEADER, CLAIMS, SIGN);
    for (members, word) in [
        (json!({ "use": "other" }), "its use is"),
        (json!({ "key_ops": "encrypt" }), "key_ops"),
    ] {
        shell.write("jwk", jwk(&shell, "pub", members).to_string());
        warns(&shell, "jwk", word);
    }
    shell.ok("totient keygen --bits 1024 --allow-weak -o weak");
    forge(&shell, HEADER, CLAIMS, "-k weak --padding pkcs1");
    warns(&shell, "weak", "1024-bit");
}

#[test]
fn strict_wants_an_expiry_and_a_checked_audience() {
    let shell = Shell::with_key();
    shell.ok("totient jwt sign -k key --claim a=b -o endless
              totient jwt sign -k key --claim aud=shop --expires 1h -o addressed");
    assert_eq!(
        shell.run("totient jwt verify -k pub endless").exits(0).err,
        ""
    );
    shell.fails("totient jwt verify -k pub endless --strict", 1, &["no exp"]);
    shell.fails(
        "totient jwt verify -k pub addressed --strict",
        1,
        &["--audience"],
    );
    assert_eq!(
        shell
            .run("totient jwt verify -k pub addressed --strict --audience shop")
            .exits(0)
            .err,
        ""
    );
    assert_eq!(
        shell
            .run("totient jwt verify -k pub endless --strict -q")
            .exits(1)
            .prints("")
            .err,
        ""
    );
}

#[test]
fn the_type_can_be_required_and_b64_false_is_refused() {
    let shell = Shell::with_key();
    shell.ok(
        "totient jwt sign -k key --claim a=b --header typ=at+jwt -o token
              totient jwt verify -k pub token --type application/AT+JWT",
    );
    shell.fails("totient jwt verify -k pub token --type JWT", 1, &["at+jwt"]);
    forge(&shell, r#"{"alg":"RS256","b64":false}"#, CLAIMS, SIGN);
    shell.fails("totient jwt verify -k pub token", 1, &["b64"]);
}

#[test]
fn a_fraction_of_a_second_counts() {
    let shell = Shell::with_key();
    // A clock in whole seconds would be behind this moment for the rest of its second.
    for _ in 0..3 {
        let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs_f64();
        shell.ok(&format!(
            "totient jwt sign -k key --claim nbf:={now} | totient jwt verify -k pub"
        ));
    }
    shell.ok("totient jwt sign -k key --claim nbf:=1000.5 -o token
              totient jwt verify -k pub token --at 1000.5
              totient jwt verify -k pub token --at 1970-01-01T00:16:40.75Z");
    shell.fails(
        "totient jwt verify -k pub token --at 1000.25",
        1,
        &["40.500Z", "40.250Z"],
    );
}

#[test]
fn with_no_kid_the_signing_key_of_a_set_is_found() {
    let shell = shell_with_two_keys();
    let keys = [
        jwk(&shell, "other", json!({ "use": "enc" })),
        jwk(&shell, "key", json!({ "use": "sig" })),
    ];
    shell.write("set", json!({ "keys": keys }).to_string());
    let run = shell.run("totient jwt sign -k key --claim a=b | totient jwt verify -k set");
    assert_eq!(run.exits(0).err, "");
    shell
        .run("totient jwt sign -k other --claim a=b | totient jwt verify -k set")
        .exits(1);
}

#[test]
fn a_kid_that_names_an_ec_key_says_so() {
    let shell = Shell::with_key();
    let keys = [
        json!({ "kty": "EC", "kid": "curve" }),
        jwk(&shell, "key", json!({ "kid": "rsa" })),
    ];
    shell.write("set", json!({ "keys": keys }).to_string());
    let script =
        "totient jwt sign -k key --claim a=b --header kid=curve | totient jwt verify -k set";
    let run = shell.fails(script, 2, &["an EC key", "the token's kid names this key"]);
    assert!(!run.err.contains("keygen"));
}

#[test]
fn signing_warns_of_times_that_cannot_be_meant() {
    let shell = Shell::with_key();
    for (exp, word) in [("1800000000000", "milliseconds"), ("9000", "--expires")] {
        let run = shell.run(&format!("totient jwt sign -k key --claim exp:={exp}"));
        run.exits(0).says(&["warning: ", word]);
    }
    assert_eq!(
        shell
            .run("totient jwt sign -k key --claim a=b --expires 1m")
            .exits(0)
            .err,
        ""
    );
    shell.fails(
        "totient jwt sign -k key --claim a=b --header crit:=[]",
        2,
        &["crit"],
    );
    shell.fails(
        "totient jwt sign -k key --claim a=b --kid 2027",
        2,
        &["--header kid="],
    );
}
