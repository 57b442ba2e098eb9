//! Tests of the audit's policy for one file: what is checked as a key, what is reported as
//! unchecked, and what is ignored.
//!
//! The files are made from the keys in [`KEYS`] and from `tests/fixtures/containers`, so each test
//! knows which keys its file holds, and where.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::unchecked::Reason;
use super::{AuditFinding, Collected, Collector};
use crate::keyfile::Format;
use crate::keyfile::tests::{KEYS, fixture, private, public};
use crate::num::BigUint;
use crate::rsa::Hash;

/// How the audit came to read a file.
#[derive(Clone, Copy, PartialEq)]
enum Given {
    /// The user named the file.
    ByName,
    /// The user named only a folder that holds the file.
    InFolder,
}

/// Reads `content` as one file, in an audit that forbids unencrypted private keys.
fn collect(content: impl AsRef<[u8]>, given: Given) -> Collected {
    let forbids_private_keys = true;
    let is_named = given == Given::ByName;
    Collector::new(forbids_private_keys)
        .collect(content.as_ref(), 0, is_named)
        .unwrap()
}

/// Returns the modulus of the test key at `index`.
fn modulus(index: usize) -> &'static BigUint {
    KEYS[index].public_key().modulus()
}

/// Replaces the placeholders in `template` with numbers of 2048 bits.
///
/// - `$A` is modulus 0 in lower-case hex.
/// - `$B` is modulus 1 in upper-case hex.
/// - `$C` is modulus 2 in decimal.
/// - `$X` is an even number in hex. It could be a signature, but not a valid modulus.
fn filled(template: &str) -> String {
    template
        .replace("$A", &format!("{:x}", modulus(0)))
        .replace("$B", &format!("{:X}", modulus(1)))
        .replace("$C", &modulus(2).to_string())
        .replace("$X", &format!("{:x}", modulus(2) + 1))
}

/// Returns the places of the keys that are checked.
fn checked_places(collected: &Collected) -> Vec<&str> {
    let keys = collected.keys.iter();
    keys.map(|key| key.place.as_str()).collect()
}

/// Returns the places that are reported as unchecked.
fn unchecked_places(collected: &Collected) -> Vec<&str> {
    let reports = collected.unchecked.iter();
    reports.map(|report| report.place.as_str()).collect()
}

/// Returns the reason for each place that is reported as unchecked.
fn reasons(collected: Collected) -> Vec<Reason> {
    let reports = collected.unchecked.into_iter();
    reports.map(|report| report.reason).collect()
}

/// Returns the hex of a SHA-512 digest that depends on `seed`.
fn digest(seed: u8) -> String {
    hex::encode(Hash::Sha512.digest(&[seed]))
}

#[test]
fn a_modulus_is_checked_in_any_kind_of_text() {
    for (template, places) in [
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
        // The second number ends in `L`, as a long integer does in Python 2.
        ("# $A\nn1 = $CL\n", ["line 1", "line 2"]),
        // The array is never closed.
        (
            "all = [\"$A\",\n\"$B\" and more",
            ["line 1, .all[0]", "line 2"],
        ),
    ] {
        for given in [Given::ByName, Given::InFolder] {
            let collected = collect(filled(template), given);
            assert_eq!(checked_places(&collected), places, "{template}");
            assert!(collected.unchecked.is_empty(), "{template}");
        }
    }
}

#[test]
fn a_modulus_in_separate_hex_bytes_is_checked() {
    let bytes = modulus(0).to_be_bytes();
    let pairs: Vec<_> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    let with_spaces = pairs.join(" ");

    // OpenSSL prints 15 bytes to a line, with colons between them.
    let lines: Vec<_> = pairs.chunks(15).map(|line| line.join(":")).collect();
    let with_colons = lines.join(":\n    ");

    for text in [with_spaces, with_colons] {
        let collected = collect(format!("the key\n{text}\n"), Given::ByName);
        assert_eq!(collected.keys[0].modulus(), Some(modulus(0)));
    }
}

#[test]
fn a_modulus_in_base64_is_reported_if_alone_and_checked_in_a_column() {
    let base64 = BASE64_STANDARD.encode(modulus(0).to_be_bytes());
    let row = format!("web01,{base64}\n");

    let alone = collect(&row, Given::ByName);
    assert_eq!(
        alone.unchecked[0].reason,
        Reason::PossibleModulus { bits: 2048 }
    );

    let column = collect(row.repeat(4), Given::ByName);
    assert_eq!(column.keys.len(), 4);
}

#[test]
fn an_even_number_is_an_invalid_key_where_a_modulus_is_expected() {
    for template in [
        // The number is all that the file holds.
        "$X\n",
        // The number is in a column of moduli.
        "$A a\n$X b\n",
        // A heading or a member's name says that the number is a modulus.
        "host,modulus\na,$X\n",
        "{\"moduli\": [\"$X\"]}",
    ] {
        let collected = collect(filled(template), Given::ByName);
        let key = collected.keys.last().unwrap();
        assert!(
            matches!(key.findings[..], [AuditFinding::Invalid(_)]),
            "{template}"
        );
    }
}

#[test]
fn a_column_of_even_numbers_is_reported_only_in_a_named_file() {
    let table = filled("a,$A,$X\nb,$B,$X\n");

    let named = collect(&table, Given::ByName);
    assert_eq!(checked_places(&named), ["line 1", "line 2"]);
    assert_eq!(unchecked_places(&named), ["line 1", "line 2"]);

    let in_folder = collect(&table, Given::InFolder);
    assert_eq!(checked_places(&in_folder), ["line 1", "line 2"]);
    assert!(in_folder.unchecked.is_empty());
}

#[test]
fn digests_ciphertexts_and_signatures_are_neither_checked_nor_reported() {
    let checksums: String = (0..60)
        .map(|i| format!("{}  file{i}\n", digest(i)))
        .collect();
    for template in [
        &checksums,
        "c = $X\nsignature: $B\n",
        "{\"sig\": \"$A\"}",
        "Signature Value:\n  $A\n",
    ] {
        let collected = collect(filled(template), Given::ByName);
        assert!(collected.keys.is_empty(), "{template}");
        assert!(collected.unchecked.is_empty(), "{template}");
    }
}

#[test]
fn digests_do_not_hide_the_moduli_after_them() {
    let digests: String = (0..40).map(|i| digest(i) + "\n").collect();
    let text = digests + &filled("Signature key\n$A\n$B\n");
    assert_eq!(collect(text, Given::InFolder).keys.len(), 2);
}

#[test]
fn a_truncated_modulus_in_a_list_is_reported_as_digits() {
    let modulus = filled("$A");
    let text = filled("modulus\n$A\n$B\n") + &modulus[..100];

    // The first report is for the heading.
    assert_eq!(
        reasons(collect(text, Given::ByName)),
        [Reason::OtherLine, Reason::OtherDigits]
    );
}

#[test]
fn text_that_is_nested_too_deeply_is_reported_only_if_it_could_hold_a_key() {
    // Each `#` opens a comment within the previous comment.
    let nested_comments = "# ".repeat(40);

    let name = format!("{nested_comments}a_long_name_with_1_digit_and_many_underscores\n");
    assert!(collect(name, Given::ByName).unchecked.is_empty());

    let key = nested_comments + &public(0, Format::OpenSsh, "");
    let collected = collect(key, Given::ByName);
    assert!(matches!(
        collected.unchecked[0].reason,
        Reason::OverLimit(_)
    ));
}

/// A letter such as `c` often names a ciphertext, but it may also be just a label for a key.
#[test]
fn a_modulus_under_a_name_of_one_letter_is_checked() {
    let text = filled("{\"a\": \"$A\", \"c\": \"$B\"}\nx: $C");
    assert_eq!(collect(text, Given::ByName).keys.len(), 3);
}

#[test]
fn the_digits_of_a_percent_escape_are_not_part_of_the_next_number() {
    let url = filled("https://example.org/?a=key%20$A&b=$C");
    let keys = collect(url, Given::ByName).keys;
    let moduli: Vec<_> = keys.iter().map(|key| key.modulus().unwrap()).collect();
    assert_eq!(moduli, [modulus(0), modulus(2)]);
}

#[test]
fn a_modulus_with_letters_in_place_of_digits_is_reported() {
    let mistyped = filled("$A").replacen(|c: char| c.is_ascii_digit(), "O", 2);
    assert_eq!(
        reasons(collect(mistyped, Given::ByName)),
        [Reason::MalformedNumber]
    );
}

#[test]
fn a_key_that_cannot_be_read_is_reported_as_a_fragment() {
    let pem = public(0, Format::Spki, "");
    let without_start = pem.replace("-----BEGIN PUBLIC KEY-----\nMII", "");

    let der = fixture("public.certificate.der");
    let in_a_program = [b"\x7fELF\0\0\0\0", &der[..]].concat();
    let after_junk = [&der[..], b"junk", &der].concat();

    for content in [without_start.into_bytes(), in_a_program, after_junk] {
        assert_eq!(reasons(collect(content, Given::ByName)), [Reason::Fragment]);
    }
}

#[test]
fn a_key_with_an_error_elsewhere_still_has_its_modulus_checked() {
    let mislabelled = public(0, Format::OpenSsh, "").replace("ssh-rsa", "ssh-dss");
    let hex_with_unclear_exponent = filled("n = $A\ne = 17");

    for text in [mislabelled, hex_with_unclear_exponent] {
        let collected = collect(text, Given::ByName);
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
    let chain_and_type = format!("\"x5c\": [\"{certificate}\"], \"kty\"");
    let jwk_with_chain = jwk.replacen("\"kty\"", &chain_and_type, 1);

    let numbers_and_pem = [fixture("private.numbers.txt"), fixture("private.pkcs8.pem")].concat();

    for content in [jwk_with_chain.into_bytes(), numbers_and_pem] {
        let collected = collect(content, Given::ByName);
        assert_eq!(collected.keys.len(), 1);
        for reason in reasons(collected) {
            assert!(!reason.category().may_be_rsa_key(), "{reason:?}");
        }
    }
}

#[test]
fn a_commented_out_key_is_numbered_after_the_listed_keys() {
    let commented_out = public(0, Format::OpenSsh, "");
    let listed = public(1, Format::OpenSsh, "");

    let keys = collect(format!("# {commented_out}{listed}"), Given::ByName).keys;
    let indices: Vec<_> = keys.iter().map(|key| key.index).collect();
    assert_eq!(indices, [2, 1]);
}

#[test]
fn copies_of_a_private_key_are_tested_once() {
    let forbids_private_keys = false;
    let is_named = true;
    let collector = Collector::new(forbids_private_keys);

    let copies = private(0, Format::Pkcs8).repeat(50);
    let other_key = private(1, Format::Pkcs8);
    for (file, text) in [&copies, &copies, &other_key].into_iter().enumerate() {
        let collected = collector.collect(text.as_bytes(), file, is_named).unwrap();
        assert!(!collected.keys.is_empty());
    }

    // The three files hold two different keys.
    assert_eq!(collector.tests_made.into_inner(), 2);
}

/// Returns whether the audit finds a forbidden private key in `content`.
fn has_forbidden_key(content: impl AsRef<[u8]>) -> bool {
    let keys = collect(content, Given::InFolder).keys;
    keys.iter()
        .any(|key| key.findings.contains(&AuditFinding::PrivateKey))
}

#[test]
fn a_private_key_with_no_passphrase_is_forbidden() {
    for name in [
        "private.jwk",
        "private.numbers.txt",
        "private.openssh",
        "private.pkcs1.der",
        "private.pkcs8.pem",
        "private.plain.ppk",
        "private.xml",
    ] {
        assert!(has_forbidden_key(fixture(name)), "{name}");
    }
}

#[test]
fn a_private_key_with_a_passphrase_is_not_forbidden() {
    for name in [
        "private.aes.p12",
        "private.bcrypt.openssh",
        "private.dek-info.pem",
        "private.pbes2.der",
        "private.v3.ppk",
    ] {
        assert!(!has_forbidden_key(fixture(name)), "{name}");
    }
}

#[test]
fn a_textbook_example_or_a_mere_pem_header_is_not_forbidden() {
    let dashes = "-".repeat(50);
    let example = format!("{dashes}\np = 61\nq = 53\ne = 17\n");
    assert!(!has_forbidden_key(example));

    let header = format!("{dashes}\nHEADER = '-----BEGIN PRIVATE KEY-----'\n");
    assert!(!has_forbidden_key(header));
}
