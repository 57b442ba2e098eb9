//! Tests of `jwt sign`, `jwt verify` and `jwt show`: signatures, claims, syntax and key selection.
//!
//! Expected values come from PyJWT, from Node's WebCrypto, from the examples of RFC 7520, and from
//! the rules of RFC 7515 and RFC 7519. `jwt_policy.rs` covers warnings and `--strict`.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::{Value, json};

use crate::shell::{Shell, have, public_samples, python_with, saved_forms};

const ALGORITHMS: &str = "RS256 RS384 RS512 PS256 PS384 PS512";

/// The smallest valid header.
pub const RS256_HEADER: &str = r#"{"alg":"RS256"}"#;

/// The flags of `totient sign` that make an RS256 signature with the file `key`.
pub const RS256_FLAGS: &str = "-k key --padding pkcs1";

/// Claims that are valid from second 1000 until second 2000.5 of the Unix epoch.
const TIMED_CLAIMS: &str = r#"{"iss":"a","aud":["b","c"],"nbf":1000,"exp":2000.5}"#;

/// Writes the file `token` with exactly this header and payload, which need not be valid JSON.
/// The signature comes from `totient sign` with `sign_flags`.
pub fn write_token(shell: &Shell, header: &str, payload: &str, sign_flags: &str) {
    let header = BASE64_URL_SAFE_NO_PAD.encode(header);
    let payload = BASE64_URL_SAFE_NO_PAD.encode(payload);
    shell.write("signed", format!("{header}.{payload}"));

    let signature = shell.ok(&format!(
        "totient sign signed --encoding base64url {sign_flags}"
    ));
    shell.write("token", format!("{header}.{payload}.{signature}"));
}

/// Returns the public JWK of the key in `file`.
pub fn public_jwk(shell: &Shell, file: &str) -> Value {
    let text = shell.ok(&format!("totient pubkey {file} --format jwk"));
    serde_json::from_str(&text).unwrap()
}

// Other implementations

const PYJWT_SCRIPT: &str = r#"
import jwt, sys

public_key = open("pub").read()
private_key = open("key").read()

for alg in sys.argv[1:]:
    ours = open(f"ours.{alg}").read().strip()
    claims = jwt.decode(ours, public_key, algorithms=[alg], audience="us")
    assert claims["sub"] == "né"
    assert claims["exp"] == claims["iat"] + 60

    theirs = jwt.encode({"iss": "them"}, private_key, algorithm=alg)
    open(f"theirs.{alg}", "w").write(theirs)
"#;

const WEBCRYPTO_SCRIPT: &str = r#"
import { readFileSync, writeFileSync } from "node:fs";
import { webcrypto } from "node:crypto";

const { subtle } = webcrypto;
const privateJwk = JSON.parse(readFileSync("jwk"));
const { d, p, q, dp, dq, qi, ...publicJwk } = privateJwk;
const encode = (data) => Buffer.from(data).toString("base64url");

for (const alg of process.argv.slice(2)) {
  const name = alg[0] == "P" ? "RSA-PSS" : "RSASSA-PKCS1-v1_5";
  const bits = alg.slice(2);
  const scheme = { name, hash: `SHA-${bits}`, saltLength: bits / 8 };
  const publicKey = await subtle.importKey("jwk", publicJwk, scheme, false, ["verify"]);
  const privateKey = await subtle.importKey("jwk", privateJwk, scheme, false, ["sign"]);

  const [header, claims, signature] = readFileSync(`ours.${alg}`, "utf8").trim().split(".");
  const ourInput = Buffer.from(`${header}.${claims}`);
  const ourSignature = Buffer.from(signature, "base64url");
  if (!(await subtle.verify(scheme, publicKey, ourSignature, ourInput))) throw alg;

  const theirHeader = encode(JSON.stringify({ alg }));
  const theirClaims = encode(JSON.stringify({ iss: "them" }));
  const theirInput = `${theirHeader}.${theirClaims}`;
  const theirSignature = await subtle.sign(scheme, privateKey, Buffer.from(theirInput));
  writeFileSync(`theirs.${alg}`, `${theirInput}.${encode(theirSignature)}`);
}
"#;

/// Exchanges a token of each algorithm with another implementation, in both directions.
///
/// `interpreter` reads `script` from standard input and gets the algorithms as arguments. For each
/// algorithm, the script verifies `ours.ALG` and writes `theirs.ALG`.
fn exchange_tokens(interpreter: &str, script: &str) {
    let shell = Shell::with_key();
    shell.write("script", script);
    shell.ok("totient convert key --format jwk -o jwk");

    let claims = "--claim sub=né --claim aud=us --expires 1m";
    for alg in ALGORITHMS.split(' ') {
        shell.ok(&format!(
            "totient jwt sign -k key --alg {alg} {claims} -o ours.{alg}"
        ));
    }

    shell.ok(&format!("{interpreter} {ALGORITHMS} < script"));

    for alg in ALGORITHMS.split(' ') {
        let verify = format!("totient jwt verify -k pub --alg {alg} --issuer them theirs.{alg}");
        assert_eq!(shell.ok(&verify), r#"{"iss":"them"}"#);
    }
}

#[test]
fn tokens_pass_both_ways_with_pyjwt() {
    let Some(python) = python_with("jwt, cryptography") else {
        return;
    };
    exchange_tokens(&format!("{python} -"), PYJWT_SCRIPT);
}

#[test]
fn tokens_pass_both_ways_with_webcrypto() {
    if !have(&["node"]) {
        return;
    }
    exchange_tokens("node --input-type=module -", WEBCRYPTO_SCRIPT);
}

#[test]
fn the_examples_of_rfc_7520_verify() {
    let Some(folder) = public_samples("jose") else {
        return;
    };
    let shell = Shell::new();

    // Each file is a JSON document that holds the key and the token among many other members.
    for name in ["4_1.rsa_v15_signature.json", "4_2.rsa-pss_signature.json"] {
        shell.write("file", std::fs::read(folder.join(name)).unwrap());
        let example: Value = serde_json::from_str(&shell.text("file")).unwrap();
        let token = example["output"]["compact"].as_str().unwrap();

        for argument in ["file", token] {
            let payload = shell.ok(&format!("totient jwt verify -k file {argument}"));
            assert_eq!(payload, example["input"]["payload"]);
        }
        shell.fails(
            "totient jwt verify -k file --issuer anyone file",
            1,
            &["iss is missing"],
        );
    }
}

// Well-formed tokens that are not valid (exit 1)

/// Asserts that `jwt verify` with `flags` rejects the file `token` with an error that contains
/// `fragment`, and that `-q` gives the same exit code in silence.
#[track_caller]
fn assert_invalid(shell: &Shell, flags: &str, fragment: &str) {
    shell.fails(
        &format!("totient jwt verify -k pub token {flags}"),
        1,
        &[fragment],
    );

    let quiet = shell.run(&format!("totient jwt verify -q -k pub token {flags}"));
    assert_eq!(quiet.exits(1).prints("").err, "");
}

#[test]
fn a_signature_by_another_key_or_scheme_is_invalid() {
    let shell = Shell::with_key();
    shell.ok("totient keygen --bits 2048 -o other");
    let other_jwk = shell.ok("totient pubkey other --format jwk");
    let header_with_key = format!(r#"{{"alg":"RS256","jwk":{other_jwk},"jku":"other"}}"#);

    for (header, sign_flags) in [
        (RS256_HEADER, "-k other --padding pkcs1"),
        // The default padding is PSS, which RS256 does not use.
        (RS256_HEADER, "-k key"),
        // PS256 requires a salt as long as the hash.
        (r#"{"alg":"PS256"}"#, "-k key --salt-len max"),
        // A key that the token itself supplies must not be trusted.
        (&header_with_key, "-k other --padding pkcs1"),
    ] {
        write_token(&shell, header, "{}", sign_flags);
        assert_invalid(&shell, "", "signature");
    }
}

#[test]
fn any_change_to_the_end_of_a_signature_is_invalid() {
    let shell = Shell::with_key();
    let token = shell.ok("totient jwt sign -k key --claim a=b");
    let (start, last_digit) = token.split_at(token.len() - 1);

    // The last base64 digit has four unused bits, which a lax decoder would ignore.
    for end in ["A", "Q", "B", "x", "0", "", "AA"] {
        if end == last_digit {
            continue;
        }
        shell.fails(
            &format!("totient jwt verify -k pub {start}{end}"),
            1,
            &["its signature"],
        );
    }
}

#[test]
fn a_truncated_signature_is_reported_with_its_length() {
    let shell = Shell::with_key();
    let token = shell.ok("totient jwt sign -k key --claim a=b");
    let truncated = &token[..token.len() - 10];

    shell.fails(
        &format!("totient jwt verify -k pub {truncated}"),
        1,
        &["249 bytes"],
    );
}

#[test]
fn an_unacceptable_header_is_invalid() {
    let shell = Shell::with_key();
    for (header, flags, fragment) in [
        (r#"{"alg":"none"}"#, "", "not an RSA signature"),
        (r#"{"alg":"HS256"}"#, "", "HS256"),
        (r#"{"alg":"rs256"}"#, "", "not an RSA signature"),
        ("{}", "", "missing"),
        (RS256_HEADER, "--alg PS256", "PS256 was asked for"),
        (r#"{"alg":"RS256","crit":["b64"],"b64":false}"#, "", "crit"),
    ] {
        write_token(&shell, header, "{}", RS256_FLAGS);
        assert_invalid(&shell, flags, fragment);
    }
}

#[test]
fn a_claim_that_fails_its_check_is_invalid() {
    let shell = Shell::with_key();
    for (claims, flags, fragment) in [
        (TIMED_CLAIMS, "", "expired"),
        (
            TIMED_CLAIMS,
            "--at 2061 --leeway 1m",
            "1970-01-01T00:33:20Z",
        ),
        (r#"{"exp":2000}"#, "--at 2000", "expired"),
        (r#" {"exp":"9999999999"}"#, "", "exp is not a number"),
        (TIMED_CLAIMS, "--at 999", "not yet valid"),
        (TIMED_CLAIMS, "--at 1000 --issuer A", "issuer"),
        (TIMED_CLAIMS, "--at 1000 --audience a", "audience"),
        ("{}", "--audience a", "aud is missing"),
    ] {
        write_token(&shell, RS256_HEADER, claims, RS256_FLAGS);
        assert_invalid(&shell, flags, fragment);
    }
}

#[test]
fn claims_that_pass_their_checks_are_printed() {
    let shell = Shell::with_key();
    write_token(&shell, RS256_HEADER, TIMED_CLAIMS, RS256_FLAGS);

    for flags in [
        "--at 2000 --issuer a --audience c",
        "--at 940 --leeway 60",
        "--at 1970-01-01T01:20:00+01:00",
    ] {
        let printed = shell.ok(&format!("totient jwt verify -k pub token {flags}"));
        assert_eq!(printed, TIMED_CLAIMS);
    }
}

#[test]
fn a_jwk_verifies_only_the_algorithm_that_it_names() {
    let shell = Shell::with_key();
    write_token(&shell, RS256_HEADER, TIMED_CLAIMS, RS256_FLAGS);
    let mut jwk = public_jwk(&shell, "pub");

    for alg in ["PS256", "RS384", "RSA-OAEP"] {
        jwk["alg"] = json!(alg);
        shell.write("jwk", jwk.to_string());
        shell.fails("totient jwt verify -k jwk token", 1, &["not the key's"]);
    }
}

// Input that is not a well-formed token (exit 2)

#[test]
fn ambiguous_or_malformed_json_in_a_token_is_refused() {
    let shell = Shell::with_key();
    let deeply_nested = format!(r#"{{"a":{}{}}}"#, "[".repeat(99), "]".repeat(99));

    for (header, payload, fragment) in [
        (r#"{"alg":"none","alg":"RS256"}"#, "{}", "\"alg\" twice"),
        (
            RS256_HEADER,
            r#"{"exp":1,"\u0065xp":9999999999}"#,
            "\"exp\" twice",
        ),
        (RS256_HEADER, r#"{"a":[{"b":1,"b":2}]}"#, "\"b\" twice"),
        (RS256_HEADER, "\u{feff}{\"exp\":1}", "payload"),
        (RS256_HEADER, r#"{"exp":1} x"#, "payload"),
        (RS256_HEADER, &deeply_nested, "32 levels"),
    ] {
        write_token(&shell, header, payload, RS256_FLAGS);
        shell.fails("totient jwt verify -k pub token", 2, &[fragment]);
        shell.fails("totient jwt show token", 2, &[fragment]);
    }
}

#[test]
fn input_without_a_signed_token_is_refused() {
    let shell = Shell::with_key();
    let header = BASE64_URL_SAFE_NO_PAD.encode(r#"{"alg":"RSA-OAEP","enc":"A256GCM"}"#);
    let encrypted = format!("{header}.a2V5.aXY.dGV4dA.dGFn");

    shell.fails(
        &format!("totient jwt verify -k pub {encrypted}"),
        2,
        &["encrypted token"],
    );
    shell.fails("totient jwt show msg", 2, &["no token"]);
}

#[test]
fn jwt_alone_lists_its_subcommands() {
    Shell::new().fails("totient jwt", 2, &["sign, verify, show"]);
}

#[test]
fn a_valid_token_with_extra_segments_is_refused() {
    let shell = Shell::with_key();
    let token = shell.ok("totient jwt sign -k key --claim a=b");

    // `e30` is `{}` in base64.
    for extended in [
        format!("e30.e30.{token}"),
        format!("x.e30.{token}"),
        format!("{token}.e30"),
    ] {
        shell.fails(
            &format!("echo {extended} | totient jwt verify -k pub"),
            2,
            &[],
        );
    }
    shell.fails(
        &format!("totient jwt verify -k pub 'x.e30 {token}'"),
        2,
        &["no token"],
    );
}

#[test]
fn base64_padding_is_refused_without_repeating_the_token() {
    let shell = Shell::with_key();
    let token = shell.ok("totient jwt sign -k key --claim a=b");

    let run = shell.fails(
        &format!("totient jwt verify -k pub {token}=="),
        2,
        &["padding"],
    );
    assert!(!run.err.contains(&token[..30]));
}

#[test]
fn a_token_is_found_in_surrounding_text_and_across_lines() {
    let shell = Shell::with_key();
    let token = shell.ok("totient jwt sign -k key --claim a=b");

    for print_text in [
        format!("(echo Here:; echo {token} | fold -w 76; echo Thanks)"),
        format!("(echo {token} | fold -w 76; echo Thanks)"),
        format!("(echo {token}; echo OK)"),
        format!("echo Authorization: Bearer {token} | fold"),
    ] {
        shell.ok(&format!("{print_text} | totient jwt verify -k pub"));
    }
}

// Signing

/// A claims file that a JSON library would alter on a round trip. Its names are not sorted, and its
/// numbers do not survive conversion to `f64`. U+202E reverses the direction of displayed text.
const FRAGILE_CLAIMS: &str = concat!(
    "{\n",
    "  \"z\": 12345678901234567890123, \"a\": [1.10, 1e400, -0],\n",
    "  \"é\": \"x \\\" \u{a0}\u{202e}\"\n",
    "}\n",
);

/// Signs the file `claims`, with two more claims and two header members, into the file `token`.
const SIGN_CLAIMS_FILE: &str = r#"
    totient jwt sign -k key claims --claim n=7 --claim 'm:={ "k": 7 }' \
        --header kid=a --header typ=at+jwt -o token"#;

/// The payload that [`SIGN_CLAIMS_FILE`] makes from [`FRAGILE_CLAIMS`].
const FRAGILE_PAYLOAD: &str = concat!(
    r#"{"z":12345678901234567890123,"a":[1.10,1e400,-0],"#,
    "\"é\":\"x \\\" \u{a0}\u{202e}\",",
    r#""n":"7","m":{"k":7}}"#,
);

#[test]
fn claims_keep_their_order_and_their_numbers() {
    let shell = Shell::with_key();

    // The tenth and eleventh forms add no-break spaces and a comment, which are not JSON.
    for content in saved_forms(FRAGILE_CLAIMS).into_iter().take(9) {
        shell.write("claims", content);
        shell.ok(SIGN_CLAIMS_FILE);
        assert_eq!(
            shell.ok("totient jwt verify -k pub < token"),
            FRAGILE_PAYLOAD
        );
    }
    // A token is a credential, so only its owner may read the file.
    assert_eq!(shell.ok("ls -l token | cut -c 1-10"), "-rw-------");
}

#[test]
fn show_prints_the_header_and_escapes_a_direction_override() {
    let shell = Shell::with_key();
    shell.write("claims", FRAGILE_CLAIMS);
    shell.ok(SIGN_CLAIMS_FILE);

    let header = r#"{"alg":"RS256","kid":"a","typ":"at+jwt"}"#;
    let payload = FRAGILE_PAYLOAD.replace('\u{202e}', "\\u202e");
    shell
        .run("totient jwt show token")
        .prints(&format!("{{\"header\":{header},\"payload\":{payload}}}\n"))
        .says(&["nothing was checked"]);
}

#[test]
fn sign_refuses_conflicting_or_malformed_arguments() {
    let shell = Shell::with_key();
    shell.write("claims", FRAGILE_CLAIMS);
    shell.ok("totient convert key --format jwk -o jwk");

    for (arguments, fragment) in [
        ("--claim a=1 --claim a=2", "second time"),
        ("claims --claim z=1", "second time"),
        ("--claim exp:=1 --expires 1m", "--expires"),
        ("--claim a:=word", "without the colon"),
        ("--claim a", "NAME=VALUE"),
        ("--claim a=1 --header alg=none", "--alg"),
        ("--claim a=1 --alg HS256", "RS256"),
        ("--claim a=1 --expires soon", "10m"),
        ("msg", "one JSON object"),
        // A private JWK is a JSON object too, and signing it as claims would publish the key.
        ("jwk", "private key"),
        ("--claim a=1 -o jwk", "private key"),
    ] {
        shell.fails(
            &format!("totient jwt sign -k key {arguments}"),
            2,
            &[fragment],
        );
    }
}

#[test]
fn sign_warns_of_an_expiry_that_is_a_string() {
    Shell::with_key()
        .run("totient jwt sign -k key --claim exp=5")
        .exits(0)
        .says(&["warning", "exp:="]);
}

#[test]
fn sign_uses_the_algorithm_that_a_jwk_names() {
    let shell = Shell::with_key();
    let jwk = shell.ok("totient convert key --format jwk --comment old");
    shell.write("restricted", jwk.replacen('{', r#"{"alg":"PS384","#, 1));

    shell.ok("totient jwt sign -k restricted --claim a=b | totient jwt verify -k pub --alg PS384");
}

// Choosing among several keys

/// Returns a shell with these files beside those of [`Shell::with_key`]:
///
/// - `old` and `new` are private JWKs whose `kid` is their file name. `old` is the same key as
///   `key`.
/// - `set` is a JWK set with both public keys, after two unusable keys that have the `kid` "old".
/// - `single` is a JWK set with only the old key.
/// - `map` is a JSON object that maps each `kid` to a PEM public key.
fn shell_with_key_sets() -> Shell {
    let shell = Shell::with_key();
    shell.ok("totient keygen --bits 2048 --format jwk --comment new -o new");
    shell.ok("totient convert key --format jwk --comment old -o old");
    let new = public_jwk(&shell, "new");
    let old = public_jwk(&shell, "old");

    let ec_key = json!({ "kty": "EC", "kid": "old" });
    let mut encryption_key = new.clone();
    encryption_key["kid"] = json!("old");
    encryption_key["use"] = json!("enc");

    let set = json!({ "keys": [ec_key, encryption_key, new, old] });
    let single = json!({ "keys": [old] });
    let map = json!({ "new": shell.ok("totient pubkey new"), "old": shell.text("pub") });
    shell.write("set", set.to_string());
    shell.write("single", single.to_string());
    shell.write("map", map.to_string());
    shell
}

#[test]
fn the_kid_selects_the_key_however_the_token_is_given() {
    let shell = shell_with_key_sets();
    for (signer, keys) in [
        ("new", "set"),
        ("old", "set"),
        ("new", "map"),
        ("old", "map"),
        ("old", "pub"),
    ] {
        let token = shell.ok(&format!("totient jwt sign -k {signer} --claim a=b"));
        shell.write("reply", json!({ "access_token": token }).to_string());
        let bearer = format!("Bearer {token}");
        let http_header = format!("'Authorization: Bearer {token}'");

        for argument in [&token, &bearer, &http_header, "reply"] {
            let run = shell.run(&format!("totient jwt verify -k {keys} {argument}"));
            assert_eq!(run.exits(0).prints("{\"a\":\"b\"}\n").err, "");
        }
    }
}

#[test]
fn a_wrong_or_unknown_kid_is_invalid() {
    let shell = shell_with_key_sets();

    // Each set holds the key that signed the token, but under another `kid`.
    for (kid, keys, fragment) in [
        ("new", "set", "signature"),
        ("gone", "set", "\"gone\""),
        ("gone", "single", "\"gone\""),
    ] {
        let sign = format!("totient jwt sign -k key --claim a=b --header kid={kid}");
        shell.fails(
            &format!("{sign} | totient jwt verify -k {keys}"),
            1,
            &[fragment],
        );
    }
}

#[test]
fn a_token_without_a_kid_is_checked_against_a_set_but_not_a_map() {
    let shell = shell_with_key_sets();
    let verify = "totient jwt sign -k key --claim a=b | totient jwt verify";

    shell.ok(&format!("{verify} -k single"));
    shell.ok(&format!("{verify} -k set"));

    // Unlike a JWK set, an arbitrary JSON object does not declare that its keys are trusted.
    shell.fails(&format!("{verify} -k map"), 2, &["different keys", "--kid"]);
    shell.ok(&format!("{verify} -k map --kid old"));
}
