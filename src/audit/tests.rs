//! Tests of the audit's policy for one file: what is checked, what is reported, and what is
//! neither.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::unchecked::Reason;
use super::{AuditFinding, Collected, Collector};
use crate::keyfile::Format;
use crate::keyfile::tests::{KEYS, fixture, private, public};
use crate::num::BigUint;
use crate::rsa::Hash;

/// Reads `content` as one file. `is_named` says that the user named the file, and not only its
/// folder.
fn collect(content: impl AsRef<[u8]>, is_named: bool) -> Collected {
    Collector::new(true)
        .collect(content.as_ref(), 0, is_named)
        .unwrap()
}

fn modulus(index: usize) -> &'static BigUint {
    KEYS[index].public_key().modulus()
}

/// Fills in `template`: moduli in hex for `$A` and `$B`, one in decimal for `$C`, and for `$X` an
/// even number of the same size, as a signature may be.
fn filled(template: &str) -> String {
    let text = template
        .replace("$A", &format!("{:x}", modulus(0)))
        .replace("$B", &format!("{:X}", modulus(1)));
    text.replace("$C", &modulus(2).to_string())
        .replace("$X", &format!("{:x}", modulus(2) + 1))
}

/// Returns two lists for the filled `template`: the places of the keys that are checked, and the
/// places that are reported as unchecked.
fn places(template: &str, is_named: bool) -> [Vec<String>; 2] {
    let Collected {
        keys, unchecked, ..
    } = collect(filled(template), is_named);
    let checked = keys.into_iter().map(|key| key.place).collect();
    let reported = unchecked
        .into_iter()
        .map(|unchecked| unchecked.place)
        .collect();
    [checked, reported]
}

/// Returns the hex of a SHA-512 digest that depends on `seed`.
fn digest(seed: u8) -> String {
    hex::encode(Hash::Sha512.digest(&[seed]))
}

#[test]
fn a_modulus_counts_wherever_it_stands() {
    for (template, expected) in [
        ("$A web01\nweb02: 0x$B\n", ["line 1", "line 2"]),
        (
            "host,key,port\na,$A,22\nb,\"$C\",22\n",
            ["line 2", "line 3"],
        ),
        (
            "{\"all\": [\"$A\", $C]}",
            ["line 1, .all[0]", "line 1, .all[1]"],
        ),
        (
            "<a><b>$A</b>\n<c d='$B'/></a>",
            ["line 1, <b>", "line 2, <c><d>"],
        ),
        ("# $A\nn1 = $CL\n", ["line 1", "line 2"]),
        (
            "all = [\"$A\",\n\"$B\" and more",
            ["line 1, .all[0]", "line 2"],
        ),
    ] {
        for is_named in [true, false] {
            assert_eq!(
                places(template, is_named),
                [expected.to_vec(), vec![]],
                "{template}"
            );
        }
    }
}

#[test]
fn a_modulus_in_groups_or_in_base64_is_accounted_for() {
    let bytes = modulus(0).to_be_bytes();
    let pairs: Vec<_> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    let lines: Vec<_> = pairs.chunks(15).map(|line| line.join(":")).collect();
    for text in [pairs.join(" "), lines.join(":\n    ")] {
        let collected = collect(format!("the key\n{text}\n"), true);
        assert_eq!(collected.keys[0].modulus(), Some(modulus(0)));
    }

    let row = format!("web01,{}\n", BASE64_STANDARD.encode(bytes));
    assert_eq!(
        collect(&row, true).unchecked[0].reason,
        Reason::PossibleModulus { bits: 2048 }
    );
    assert_eq!(collect(row.repeat(4), true).keys.len(), 4);
}

#[test]
fn an_unlikely_modulus_counts_only_among_moduli_or_under_their_name() {
    for template in [
        "$X\n",
        "$A a\n$X b\n",
        "host,modulus\na,$X\n",
        "{\"moduli\": [\"$X\"]}",
    ] {
        let key = collect(filled(template), true).keys.pop().unwrap();
        assert!(
            matches!(key.findings[..], [AuditFinding::Invalid(_)]),
            "{template}"
        );
    }
    assert_eq!(
        places("a,$A,$X\nb,$B,$X\n", true),
        [["line 1", "line 2"], ["line 1", "line 2"]]
    );
    assert_eq!(
        places("a,$A,$X\nb,$B,$X\n", false),
        [vec!["line 1", "line 2"], vec![]]
    );
}

#[test]
fn digests_and_named_quantities_are_neither_checked_nor_reported() {
    let digests: String = (0..60)
        .map(|i| format!("{}  file{i}\n", digest(i)))
        .collect();
    for template in [
        &digests,
        "c = $X\nsignature: $B\n",
        "{\"sig\": \"$A\"}",
        "Signature Value:\n  $A\n",
    ] {
        assert_eq!(places(template, true), [[""; 0]; 2], "{template}");
    }
}

#[test]
fn digests_do_not_hide_the_moduli_after_them() {
    let digests: String = (0..40).map(|i| digest(i) + "\n").collect();
    let text = digests + &filled("Signature key\n$A\n$B\n");
    assert_eq!(collect(text, false).keys.len(), 2);
}

#[test]
fn a_modulus_that_was_cut_short_in_a_list_may_be_a_key() {
    let text = filled("modulus\n$A\n$B\n") + &filled("$A")[..100];
    let reasons: Vec<_> = collect(text, true)
        .unchecked
        .into_iter()
        .map(|unchecked| unchecked.reason)
        .collect();
    assert_eq!(reasons, [Reason::OtherLine, Reason::OtherDigits]);
}

#[test]
fn tangled_text_is_reported_only_if_it_could_hold_a_key() {
    let tangle = format!(
        "{}a_long_name_with_1_digit_and_many_underscores\n",
        "# ".repeat(40)
    );
    assert!(collect(&tangle, true).unchecked.is_empty());
    let hidden = "# ".repeat(40) + &public(0, Format::OpenSsh, "");
    assert!(matches!(
        collect(hidden, true).unchecked[0].reason,
        Reason::OverLimit(_)
    ));
}

#[test]
fn a_letter_may_be_a_mere_label() {
    let collected = collect(filled("{\"a\": \"$A\", \"c\": \"$B\"}\nx: $C"), true);
    assert_eq!(collected.keys.len(), 3);
}

#[test]
fn an_escape_before_a_number_is_no_part_of_it() {
    let collected = collect(filled("https://example.org/?a=key%20$A&b=$C"), true);
    let moduli: Vec<_> = collected
        .keys
        .iter()
        .map(|key| key.modulus().unwrap())
        .collect();
    assert_eq!(moduli, [modulus(0), modulus(2)]);
}

#[test]
fn what_looks_like_a_key_and_is_not_read_is_reported() {
    let pem = public(0, Format::Spki, "");
    let der = fixture("public.certificate.der");
    for (content, expected) in [
        (
            filled("$A")
                .replacen(|c: char| c.is_ascii_digit(), "O", 2)
                .into_bytes(),
            Reason::MalformedNumber,
        ),
        (
            pem.replace("-----BEGIN PUBLIC KEY-----\nMII", "")
                .into_bytes(),
            Reason::Fragment,
        ),
        ([b"\x7fELF\0\0\0\0", &der[..]].concat(), Reason::Fragment),
        ([&der[..], b"junk", &der].concat(), Reason::Fragment),
    ] {
        let unchecked = collect(&content, true).unchecked;
        assert!(
            matches!(&unchecked[..], [only] if only.reason == expected),
            "{unchecked:?}"
        );
    }
}

#[test]
fn a_key_that_is_wrong_in_another_way_still_has_its_modulus_checked() {
    let mislabelled = public(0, Format::OpenSsh, "").replace("ssh-rsa", "ssh-dss");
    for text in [mislabelled, filled("n = $A\ne = 17")] {
        let collected = collect(text, true);
        assert_eq!(collected.keys[0].modulus(), Some(modulus(0)));
        assert!(matches!(
            collected.unchecked[0].reason,
            Reason::OnlyModulus(_)
        ));
    }
}

#[test]
fn a_key_that_describes_itself_twice_counts_once() {
    let jwk = String::from_utf8(fixture("public.jwks")).unwrap();
    let certificate = BASE64_STANDARD.encode(fixture("public.certificate.der"));
    let with_chain = jwk.replacen(
        "\"kty\"",
        &format!("\"x5c\": [\"{certificate}\"], \"kty\""),
        1,
    );
    let with_numbers = [fixture("private.numbers.txt"), fixture("private.pkcs8.pem")].concat();
    for content in [with_chain.into_bytes(), with_numbers] {
        let collected = collect(content, true);
        assert_eq!(collected.keys.len(), 1);
        assert!(
            collected
                .unchecked
                .iter()
                .all(|unchecked| !unchecked.reason.category().may_be_rsa_key())
        );
    }
}

#[test]
fn unlisted_keys_are_numbered_after_the_listed_ones() {
    let text = format!(
        "# {}{}",
        public(0, Format::OpenSsh, ""),
        public(1, Format::OpenSsh, "")
    );
    let indices: Vec<_> = collect(text, true)
        .keys
        .iter()
        .map(|key| key.index)
        .collect();
    assert_eq!(indices, [2, 1]);
}

#[test]
fn copies_of_a_private_key_are_tested_once() {
    let collector = Collector::new(false);
    let copies = private(0, Format::Pkcs8).repeat(50);
    let other_key = private(1, Format::Pkcs8);
    for (file, text) in [&copies, &copies, &other_key].into_iter().enumerate() {
        let collected = collector.collect(text.as_bytes(), file, true).unwrap();
        assert!(!collected.keys.is_empty());
    }
    assert_eq!(collector.tests_made.into_inner(), 2);
}

#[test]
fn only_a_private_key_with_no_passphrase_is_forbidden() {
    let is_forbidden = |content: &[u8]| {
        let keys = collect(content, false).keys;
        keys.iter()
            .any(|key| key.findings.contains(&AuditFinding::PrivateKey))
    };
    for name in [
        "jwk",
        "numbers.txt",
        "openssh",
        "pkcs1.der",
        "pkcs8.pem",
        "plain.ppk",
        "xml",
    ] {
        assert!(is_forbidden(&fixture(&format!("private.{name}"))), "{name}");
    }
    for name in [
        "aes.p12",
        "bcrypt.openssh",
        "dek-info.pem",
        "pbes2.der",
        "v3.ppk",
    ] {
        assert!(
            !is_forbidden(&fixture(&format!("private.{name}"))),
            "{name}"
        );
    }
    let example = format!("{}\np = 61\nq = 53\ne = 17\n", "-".repeat(50));
    let mention = format!(
        "{}\nHEADER = '-----BEGIN PRIVATE KEY-----'\n",
        "-".repeat(50)
    );
    assert!(!is_forbidden(example.as_bytes()));
    assert!(!is_forbidden(mention.as_bytes()));
}
