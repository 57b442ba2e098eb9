//! `jwt sign`, `verify` and `show`, against PyJWT and WebCrypto.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::{Value, json};

use crate::shell::{Shell, have, public_samples, python_with, saved_forms};

const ALGORITHMS: &str = "RS256 RS384 RS512 PS256 PS384 PS512";

/// Checks each `ours.ALG` with `check`, which also writes `theirs.ALG`.
fn both_ways(check: &str, script: &str) {
    let shell = Shell::with_key();
    shell.write("script", script);
    shell.ok(&format!(
        "for alg in {ALGORITHMS}; do totient jwt sign -k key --alg $alg --claim sub=né --claim aud=us --expires 1m -o ours.$alg; done
         totient convert key --format jwk -o jwk; {check} {ALGORITHMS} < script"
    ));
    for alg in ALGORITHMS.split(' ') {
        assert_eq!(
            shell.ok(&format!(
                "totient jwt verify -k pub --alg {alg} --issuer them theirs.{alg}"
            )),
            r#"{"iss":"them"}"#
        );
    }
}

#[test]
fn tokens_pass_both_ways_with_pyjwt() {
    let Some(python) = python_with("jwt, cryptography") else {
        return;
    };
    both_ways(
        &format!("{python} -"),
        r#"
import jwt, sys
for alg in sys.argv[1:]:
    claims = jwt.decode(open(f"ours.{alg}").read().strip(), open("pub").read(), algorithms=[alg], audience="us")
    assert claims["sub"] == "né" and claims["exp"] == claims["iat"] + 60
    open(f"theirs.{alg}", "w").write(jwt.encode({"iss": "them"}, open("key").read(), algorithm=alg))
"#,
    );
}

#[test]
fn tokens_pass_both_ways_with_webcrypto() {
    if !have(&["node"]) {
        return;
    }
    both_ways(
        "node --input-type=module -",
        r#"
import { readFileSync, writeFileSync } from "node:fs";
import { webcrypto } from "node:crypto";
const { d, p, q, dp, dq, qi, ...half } = JSON.parse(readFileSync("jwk"));
for (const alg of process.argv.slice(2)) {
  const bits = alg.slice(2), name = alg[0] == "P" ? "RSA-PSS" : "RSASSA-PKCS1-v1_5";
  const how = { name, hash: `SHA-${bits}`, saltLength: bits / 8 };
  const key = (jwk, use) => webcrypto.subtle.importKey("jwk", jwk, how, false, [use]);
  const [header, claims, signature] = readFileSync(`ours.${alg}`, "utf8").trim().split(".");
  const valid = await webcrypto.subtle.verify(how, await key(half, "verify"), Buffer.from(signature, "base64url"), Buffer.from(`${header}.${claims}`));
  if (!valid) throw alg;
  const signed = [{ alg }, { iss: "them" }].map((part) => Buffer.from(JSON.stringify(part)).toString("base64url")).join(".");
  const made = await webcrypto.subtle.sign(how, await key({ ...half, d, p, q, dp, dq, qi }, "sign"), Buffer.from(signed));
  writeFileSync(`theirs.${alg}`, `${signed}.${Buffer.from(made).toString("base64url")}`);
}
"#,
    );
}

/// The examples of RFC 7520, 4.1 and 4.2. Each file has its key and its token, among much else.
#[test]
fn the_rfcs_examples_verify() {
    let Some(folder) = public_samples("jose") else {
        return;
    };
    let shell = Shell::new();
    for name in ["4_1.rsa_v15_signature.json", "4_2.rsa-pss_signature.json"] {
        shell.write("file", std::fs::read(folder.join(name)).unwrap());
        let example: Value = serde_json::from_str(&shell.text("file")).unwrap();
        for token in ["file", example["output"]["compact"].as_str().unwrap()] {
            assert_eq!(
                shell.ok(&format!("totient jwt verify -k file {token}")),
                example["input"]["payload"]
            );
        }
        shell.fails(
            "totient jwt verify -k file --issuer anyone file",
            1,
            &["iss is missing"],
        );
    }
}

/// Writes `token` from these very bytes, signed with `flags`.
pub fn forge(shell: &Shell, header: &str, payload: &str, flags: &str) {
    let signed = [header, payload]
        .map(|part| BASE64_URL_SAFE_NO_PAD.encode(part))
        .join(".");
    shell.write("signed", &signed);
    shell.write(
        "token",
        format!(
            "{signed}.{}",
            shell.ok(&format!("totient sign signed --encoding base64url {flags}"))
        ),
    );
}

#[test]
fn each_reason_for_no() {
    let shell = Shell::with_key();
    let (rs256, ours) = (r#"{"alg":"RS256"}"#, "-k key --padding pkcs1");
    let theirs = shell.ok("totient keygen --bits 2048 -o other; totient pubkey other --format jwk");
    let claims = r#"{"iss":"a","aud":["b","c"],"nbf":1000,"exp":2000.5}"#;
    for (header, payload, signing, flags, word) in [
        (rs256, "{}", "-k other --padding pkcs1", "", "signature"),
        (rs256, "{}", "-k key", "", "signature"),
        (
            r#"{"alg":"PS256"}"#,
            "{}",
            "-k key --salt-len max",
            "",
            "signature",
        ),
        (
            &format!(r#"{{"alg":"RS256","jwk":{theirs},"jku":"other"}}"#),
            "{}",
            "-k other --padding pkcs1",
            "",
            "signature",
        ),
        (r#"{"alg":"none"}"#, "{}", ours, "", "not an RSA signature"),
        (r#"{"alg":"HS256"}"#, "{}", ours, "", "HS256"),
        (r#"{"alg":"rs256"}"#, "{}", ours, "", "not an RSA signature"),
        ("{}", "{}", ours, "", "missing"),
        (rs256, "{}", ours, "--alg PS256", "PS256 was asked for"),
        (
            r#"{"alg":"RS256","crit":["b64"],"b64":false}"#,
            "{}",
            ours,
            "",
            "crit",
        ),
        (rs256, claims, ours, "", "expired"),
        (
            rs256,
            claims,
            ours,
            "--at 2061 --leeway 1m",
            "1970-01-01T00:33:20Z",
        ),
        (rs256, r#"{"exp":2000}"#, ours, "--at 2000", "expired"),
        (
            rs256,
            r#" {"exp":"9999999999"}"#,
            ours,
            "",
            "exp is not a number",
        ),
        (rs256, claims, ours, "--at 999", "not yet valid"),
        (rs256, claims, ours, "--at 1000 --issuer A", "issuer"),
        (rs256, claims, ours, "--at 1000 --audience a", "audience"),
        (rs256, "{}", ours, "--audience a", "aud is missing"),
    ] {
        forge(&shell, header, payload, signing);
        shell.fails(
            &format!("totient jwt verify -k pub token {flags}"),
            1,
            &[word],
        );
        assert_eq!(
            shell
                .run(&format!("totient jwt verify -q -k pub token {flags}"))
                .exits(1)
                .prints("")
                .err,
            ""
        );
    }
    forge(&shell, rs256, claims, ours);
    for flags in [
        "--at 2000 --issuer a --audience c",
        "--at 940 --leeway 60",
        "--at 1970-01-01T01:20:00+01:00",
    ] {
        assert_eq!(
            shell.ok(&format!("totient jwt verify -k pub token {flags}")),
            claims
        );
    }
    for alg in ["PS256", "RS384", "RSA-OAEP"] {
        shell.write(
            "jwk",
            shell.ok("totient pubkey pub --format jwk").replacen(
                '{',
                &format!(r#"{{"alg":"{alg}","#),
                1,
            ),
        );
        shell.fails("totient jwt verify -k jwk token", 1, &["not the key's"]);
    }
}

#[test]
fn what_is_no_sound_token_is_refused() {
    let shell = Shell::with_key();
    let rs256 = r#"{"alg":"RS256"}"#;
    for (header, payload, word) in [
        (r#"{"alg":"none","alg":"RS256"}"#, "{}", "\"alg\" twice"),
        (rs256, r#"{"exp":1,"\u0065xp":9999999999}"#, "\"exp\" twice"),
        (rs256, r#"{"a":[{"b":1,"b":2}]}"#, "\"b\" twice"),
        (rs256, "\u{feff}{\"exp\":1}", "payload"),
        (rs256, r#"{"exp":1} x"#, "payload"),
        (
            rs256,
            &format!(r#"{{"a":{}{}}}"#, "[".repeat(99), "]".repeat(99)),
            "32 levels",
        ),
    ] {
        forge(&shell, header, payload, "-k key --padding pkcs1");
        for command in ["verify -k pub", "show"] {
            shell.fails(&format!("totient jwt {command} token"), 2, &[word]);
        }
    }
    let encrypted = format!(
        "{}.a2V5.aXY.dGV4dA.dGFn",
        BASE64_URL_SAFE_NO_PAD.encode(r#"{"alg":"RSA-OAEP","enc":"A256GCM"}"#)
    );
    shell.fails(
        &format!("totient jwt verify -k pub {encrypted}"),
        2,
        &["encrypted token"],
    );
    shell.fails("totient jwt show msg", 2, &["no token"]);
    shell.fails("totient jwt", 2, &["sign, verify, show"]);
    let token = shell.ok("totient jwt sign -k key --claim a=b");
    for forged in [
        format!("e30.e30.{token}"),
        format!("x.e30.{token}"),
        format!("{token}.e30"),
    ] {
        shell.fails(
            &format!("echo {forged} | totient jwt verify -k pub"),
            2,
            &[],
        );
    }
    shell.fails(
        &format!("totient jwt verify -k pub 'x.e30 {token}'"),
        2,
        &["no token"],
    );
    shell.fails(
        &format!("totient jwt verify -k pub {}", &token[..token.len() - 10]),
        1,
        &["249 bytes"],
    );
    shell.ok(&format!(
        "(echo Here:; echo {token} | fold -w 76; echo Thanks) | totient jwt verify -k pub"
    ));
    shell.ok(&format!(
        "(echo {token} | fold -w 76; echo Thanks) | totient jwt verify -k pub"
    ));
    shell.ok(&format!("(echo {token}; echo OK) | totient jwt verify -k pub; echo Authorization: Bearer {token} | fold | totient jwt verify -k pub"));
    assert!(
        !shell
            .fails(
                &format!("totient jwt verify -k pub {token}=="),
                2,
                &["padding"]
            )
            .err
            .contains(&token[..30])
    );
}

#[test]
fn claims_keep_their_order_and_their_numbers() {
    let shell = Shell::with_key();
    let claims = "{\n  \"z\": 12345678901234567890123, \"a\": [1.10, 1e400, -0],\n  \"é\": \"x \\\" \u{a0}\u{202e}\"\n}\n";
    let compact = "{\"z\":12345678901234567890123,\"a\":[1.10,1e400,-0],\"é\":\"x \\\" \u{a0}\u{202e}\",\"n\":\"7\",\"m\":{\"k\":7}}";
    for content in saved_forms(claims).into_iter().take(9) {
        shell.write("claims", content);
        shell.ok("totient jwt sign -k key claims --claim n=7 --claim 'm:={ \"k\": 7 }' --header kid=a --header typ=at+jwt -o token");
        assert_eq!(shell.ok("totient jwt verify -k pub < token"), compact);
    }
    let shown = shell
        .run("totient jwt show token")
        .says(&["nothing was checked"])
        .out;
    assert_eq!(
        shown,
        format!(
            "{{\"header\":{{\"alg\":\"RS256\",\"kid\":\"a\",\"typ\":\"at+jwt\"}},\"payload\":{}}}\n",
            compact.replace('\u{202e}', "\\u202e")
        )
    );
    assert_eq!(shell.ok("ls -l token | cut -c 1-10"), "-rw-------");
    for (arguments, word) in [
        ("--claim a=1 --claim a=2", "second time"),
        ("claims --claim z=1", "second time"),
        ("--claim exp:=1 --expires 1m", "--expires"),
        ("--claim a:=word", "without the colon"),
        ("--claim a", "NAME=VALUE"),
        ("--claim a=1 --header alg=none", "--alg"),
        ("--claim a=1 --alg HS256", "RS256"),
        ("--claim a=1 --expires soon", "10m"),
        ("msg", "one JSON object"),
        ("jwk", "private key"),
        ("--claim a=1 -o jwk", "private key"),
    ] {
        shell.fails(
            &format!("totient convert key --format jwk -o jwk --force; totient jwt sign -k key {arguments}"),
            2,
            &[word],
        );
    }
    shell
        .run("totient jwt sign -k key --claim exp=5")
        .exits(0)
        .says(&["warning", "exp:="]);
}

#[test]
fn any_change_to_the_end_of_a_signature_is_a_no() {
    let shell = Shell::with_key();
    let token = shell.ok("totient jwt sign -k key --claim a=b");
    let (start, last) = token.split_at(token.len() - 1);
    for end in ["A", "Q", "B", "x", "0", "", "AA"]
        .into_iter()
        .filter(|&end| end != last)
    {
        shell.fails(
            &format!("totient jwt verify -k pub {start}{end}"),
            1,
            &["its signature"],
        );
    }
}

#[test]
fn the_kid_picks_among_the_keys() {
    let shell = Shell::with_key();
    shell.ok("totient keygen --bits 2048 --format jwk --comment new -o new; totient convert key --format jwk --comment old -o old");
    let [new, old] = ["new", "old"].map(|name| {
        serde_json::from_str::<Value>(&shell.ok(&format!("totient pubkey {name} --format jwk")))
            .unwrap()
    });
    let mut for_encrypting = new.clone();
    (for_encrypting["kid"], for_encrypting["use"]) = ("old".into(), "enc".into());
    shell.write(
        "set",
        json!({ "keys": [{ "kty": "EC", "kid": "old" }, for_encrypting, new, old] }).to_string(),
    );
    shell.write(
        "map",
        json!({ "new": shell.ok("totient pubkey new"), "old": shell.text("pub") }).to_string(),
    );
    for (signer, keys) in [
        ("new", "set"),
        ("old", "set"),
        ("new", "map"),
        ("old", "map"),
        ("old", "pub"),
    ] {
        let token = shell.ok(&format!("totient jwt sign -k {signer} --claim a=b"));
        shell.write("reply", json!({ "access_token": token }).to_string());
        for given in [
            token.clone(),
            format!("Bearer {token}"),
            format!("'Authorization: Bearer {token}'"),
            "reply".to_owned(),
        ] {
            assert_eq!(
                shell
                    .run(&format!("totient jwt verify -k {keys} {given}"))
                    .exits(0)
                    .prints("{\"a\":\"b\"}\n")
                    .err,
                ""
            );
        }
    }
    let sign = "totient jwt sign -k key --claim a=b";
    shell.fails(
        &format!("{sign} --header kid=new | totient jwt verify -k set"),
        1,
        &["signature"],
    );
    shell.fails(
        &format!("{sign} --header kid=gone | totient jwt verify -k set"),
        1,
        &["\"gone\""],
    );
    shell.write("single", json!({ "keys": [old] }).to_string());
    shell.fails(
        &format!("{sign} --header kid=gone | totient jwt verify -k single"),
        1,
        &["\"gone\""],
    );
    shell.ok(&format!("{sign} | totient jwt verify -k single"));
    shell.ok(&format!("{sign} | totient jwt verify -k set"));
    // A map is no set: its members may be there for any reason.
    shell.fails(
        &format!("{sign} | totient jwt verify -k map"),
        2,
        &["different keys", "--kid"],
    );
    shell.ok(&format!("{sign} | totient jwt verify -k map --kid old"));

    shell.write(
        "restricted",
        shell.text("old").replacen('{', r#"{"alg":"PS384","#, 1),
    );
    shell.ok("totient jwt sign -k restricted --claim a=b | totient jwt verify -k pub --alg PS384");
}
