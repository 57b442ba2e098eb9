//! Tests of the stages of reading, and of each policy. The parsers have theirs in their own files.

#[path = "../../tests/common/fragments.rs"]
mod fragments;

use std::sync::LazyLock;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::contents::Contents;
use super::leftover::Leftover;
use super::recipients::{RecipientNote, SkipReason};
use super::{
    Entry, EntryKind, Error, Format, Key, KeyFile, Listing, Reader, Warning, Writer, parse,
};
use crate::encoding::examined::bytes_examined_by;
use crate::rsa::{KeyGenerator, PrivateKey};
use crate::search::Origin;
use crate::testing::rng;

/// Three sound keys of 2048 bits.
pub(crate) static KEYS: LazyLock<[PrivateKey; 3]> = LazyLock::new(|| {
    [1, 2, 3].map(|seed| KeyGenerator::new(2048).generate(&mut rng(seed)).unwrap())
});

/// Writes `key` as text, with `name` as its comment or `kid` unless that is empty.
fn write(key: Key, format: Format, name: &str) -> String {
    let writer = Writer::new(format);
    let writer = if name.is_empty() {
        writer
    } else {
        writer.name(name)
    };
    String::from_utf8(writer.write(&key, &mut rng(0)).unwrap().to_vec()).unwrap()
}

/// Writes the public half of the key at `index` in [`KEYS`], with `name` as its comment or `kid`
/// unless that is empty.
pub(crate) fn public(index: usize, format: Format, name: &str) -> String {
    write(Key::Public(KEYS[index].public_key().clone()), format, name)
}

/// Writes the key at `index` in [`KEYS`].
pub(crate) fn private(index: usize, format: Format) -> String {
    write(Key::Private(KEYS[index].clone()), format, "")
}

/// Reads a file of `tests/fixtures/containers`.
pub(crate) fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!(
        "{}/tests/fixtures/containers/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

fn fixture_text(name: &str) -> String {
    String::from_utf8(fixture(name)).unwrap()
}

/// Lists the entries of `text`, for a caller to whom a public key will do.
pub(crate) fn listing(text: &str) -> Listing<'static> {
    Reader::new()
        .public_suffices(true)
        .list(text.as_bytes())
        .unwrap()
}

/// Returns the entry of `text`, which must have exactly one.
#[track_caller]
pub(crate) fn only_entry(text: &str) -> Entry {
    let mut entries = listing(text).entries;
    assert_eq!(entries.len(), 1, "{entries:?} in {text}");
    entries.remove(0)
}

fn read(text: &str) -> Result<KeyFile, Error> {
    Reader::new().public_suffices(true).read(text.as_bytes())
}

/// Returns the index in [`KEYS`] of the key that is chosen from `text`, and the warnings.
#[track_caller]
fn chosen(text: &str) -> (usize, Vec<Warning>) {
    let file = read(text).unwrap();
    let index = KEYS
        .iter()
        .position(|key| key.public_key() == file.key.public_key());
    (index.unwrap(), file.typed_warnings)
}

fn ssh(index: usize) -> String {
    public(index, Format::OpenSsh, "")
}

fn pem(index: usize) -> String {
    public(index, Format::Spki, "")
}

fn jwk(index: usize) -> String {
    public(index, Format::Jwk, &index.to_string())
}

/// Writes a public key as one line of base64, with no armour.
fn bare(index: usize) -> String {
    pem(index)
        .lines()
        .filter(|line| !line.starts_with('-'))
        .collect::<String>()
        + "\n"
}

/// Puts `mark` before each line of `text`.
fn commented(text: &str, mark: &str) -> String {
    text.lines().map(|line| format!("{mark}{line}\n")).collect()
}

const ED25519: &str =
    "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA\n";

mod stages {
    use super::*;

    #[test]
    fn an_ordinary_key_file_is_parsed_and_not_searched() {
        let names = [
            "private.dek-info.pem",
            "private.jwk",
            "private.openssh",
            "private.pkcs8.pem",
            "private.v3.ppk",
            "private.xml",
            "public.certificate.pem",
            "public.jwks",
            "public.rfc4716",
            "public.ssh",
        ];
        let bundle = format!("# ours\n{}\n{}@revoked host {}", pem(0), ED25519, ssh(1));
        for text in names.map(fixture_text).into_iter().chain([bundle]) {
            for form in [text.replace('\n', "\r\n"), text] {
                let results = parse::known_format(form.as_bytes()).expect(&form).unwrap();
                let listed = results.findings.listed;
                assert!(!listed.is_empty(), "{form}");
                assert!(
                    listed
                        .iter()
                        .all(|found| found.location.origin == Origin::Declared),
                    "{form}"
                );
            }
        }
    }

    #[test]
    fn anything_else_is_left_to_the_search() {
        for text in [
            format!("Here it is:\n{}", pem(0)),
            format!("{{\"key\": {}}}", jwk(0)),
            format!("{}{}", jwk(0), jwk(1)),
            commented(&pem(0), "# "),
            commented(&ssh(0), "// "),
            bare(0),
        ] {
            assert!(parse::known_format(text.as_bytes()).is_none(), "{text}");
            assert!(!listing(&text).entries.is_empty(), "{text}");
        }
    }

    #[test]
    fn what_a_format_leaves_free_is_searched_but_not_listed() {
        let other = ssh(1);
        let other = other.trim();
        for text in [
            format!("{} was {other}", ssh(0).trim()),
            format!("command=\"echo {other}\" {}", ssh(0)),
            format!("{}{}", commented(&pem(1), "#"), pem(0)),
            jwk(0).replacen('{', &format!("{{\"old\": \"{other}\","), 1),
            public(0, Format::Xml, "")
                .replace("<Exponent>", &format!("<!-- {other} --><Exponent>")),
        ] {
            let contents = listing(&text).into_contents();
            let moduli = |entries: &[Entry]| {
                entries
                    .iter()
                    .map(|entry| entry.modulus().cloned())
                    .collect::<Vec<_>>()
            };
            let expected = |index: usize| [Some(KEYS[index].public_key().modulus().clone())];
            assert_eq!(moduli(&contents.listed), expected(0), "{text}");
            assert_eq!(moduli(&contents.unlisted), expected(1), "{text}");
        }
    }

    /// One of the marks in `leftover.rs` must be in the start of each encoding of a real key.
    #[test]
    fn the_start_of_any_encoded_key_is_a_fragment() {
        let der = [
            "private.pkcs1.der",
            "private.pkcs8.der",
            "public.certificate.der",
            "public.pkcs1.der",
        ];
        let mut encodings = der
            .map(|name| BASE64_STANDARD.encode(fixture(name)))
            .to_vec();
        let spki = BASE64_STANDARD.decode(bare(0).trim()).unwrap();
        encodings.extend((0..3).map(|shift| BASE64_STANDARD.encode(&spki[shift..])));
        encodings.extend([
            hex::encode(&spki),
            hex::encode_upper(&spki),
            ssh(0)[8..].to_owned(),
        ]);
        for text in [
            private(0, Format::Pkcs1),
            private(0, Format::OpenSsh),
            public(0, Format::Pkcs1, ""),
        ] {
            encodings.push(text.lines().nth(1).unwrap().to_owned());
            encodings.push(BASE64_STANDARD.encode(text));
        }
        encodings.extend(
            [pem(0), private(0, Format::Pkcs8), ssh(0)].map(|text| BASE64_STANDARD.encode(text)),
        );

        for encoding in encodings {
            let start = format!("{}!", &encoding[..61]);
            let Contents { leftovers, .. } = listing(&start).into_contents();
            assert!(
                matches!(&leftovers[..], [only] if matches!(*only.item, Leftover::Fragment)),
                "{start}"
            );
        }
    }

    #[test]
    fn a_key_that_has_lost_its_first_lines_is_a_fragment() {
        let tail: String = pem(0).split_inclusive('\n').skip(2).collect();
        assert!(listing(&tail).into_contents().has_fragment());
        assert!(
            !listing(&tail.replace("-----END PUBLIC KEY-----", ""))
                .into_contents()
                .has_fragment()
        );
    }

    /// Four times the input may take a little over four times the work. Quadratic time would take
    /// sixteen.
    #[test]
    fn the_bytes_examined_grow_linearly() {
        const SMALL: usize = 8 << 10;
        // A search that is refused stops at its budget, which is then the bound on its work.
        const BUDGETS: usize = 16 << 20;
        let whole_keys = [ssh(0), pem(0), jwk(0), fixture_text("private.numbers.txt")];
        for fragment in fragments::FRAGMENTS
            .iter()
            .copied()
            .chain(whole_keys.iter().map(String::as_str))
        {
            let mut is_refused = false;
            let content = fragments::repeated(fragment.as_bytes(), SMALL);
            let [small, large] = [1, 4].map(|copies| {
                let content = content.repeat(copies);
                bytes_examined_by(|| {
                    let contents = Contents::read(&content);
                    is_refused |= match contents {
                        Ok(contents) => contents.is_incomplete,
                        Err(_) => true,
                    };
                })
            });
            let most = if is_refused {
                5 * small + BUDGETS
            } else {
                5 * small
            };
            assert!(large <= most, "{fragment:?}: {small} bytes, then {large}");
        }
    }
}

/// One test for each row of the table "Which key".
mod one_key {
    use super::*;

    #[test]
    fn one_key_in_several_forms_gives_its_private_form() {
        let file = read(&[pem(0), private(0, Format::Pkcs1), ssh(0)].concat()).unwrap();
        assert!(matches!(file.key, Key::Private(_)) && file.warnings.is_empty());
    }

    #[test]
    fn a_key_must_have_its_own_certificate_among_the_others() {
        let certificate = fixture_text("public.certificate.pem");
        let own = read(&(certificate.clone() + &fixture_text("private.pkcs8.pem"))).unwrap();
        assert_eq!(own.format, Format::Pkcs8);
        assert_eq!(
            read(&(certificate + &private(0, Format::Pkcs8))).err(),
            Some(Error::Mismatch)
        );
    }

    #[test]
    fn of_certificates_the_first_is_taken() {
        let other = include_str!("../../tests/fixtures/0.2/certificate.pem");
        let file = read(&(fixture_text("public.certificate.pem") + other)).unwrap();
        assert_eq!(file.key.public_key().bits(), 1024);
        assert!(matches!(
            file.typed_warnings[..],
            [Warning::OtherKey { .. }]
        ));
    }

    #[test]
    fn of_xml_keys_the_first_is_taken() {
        let keys = [1, 0, 2].map(|index| public(index, Format::Xml, ""));
        let (index, warnings) = chosen(&keys.concat());
        assert_eq!(index, 1);
        assert!(matches!(
            warnings[..],
            [Warning::OtherKeys { count: 2, .. }]
        ));
    }

    #[test]
    fn among_other_different_keys_the_caller_must_choose() {
        let text = public(0, Format::OpenSsh, "one") + &public(1, Format::OpenSsh, "two");
        let names = vec!["one".to_owned(), "two".to_owned()];
        assert_eq!(read(&text).err(), Some(Error::Choice { names }));
        for reader in [Reader::new().name("two"), Reader::new().index(1)] {
            assert_eq!(
                reader.read(text.as_bytes()).unwrap().key.public_key(),
                KEYS[1].public_key()
            );
        }
    }

    #[test]
    fn a_key_in_its_format_comes_before_bare_digits_and_remarks() {
        let numbers = format!("n = {}\ne = 65537\n", KEYS[1].public_key().modulus());
        for other in [
            bare(1),
            numbers,
            commented(&pem(1), "; "),
            commented(&ssh(1), "// "),
        ] {
            let (index, warnings) = chosen(&(other + &pem(0)));
            assert_eq!(index, 0);
            assert!(matches!(warnings[..], [Warning::OtherKey { .. }]));
        }
    }

    #[test]
    fn a_damaged_entry_is_passed_over_with_a_warning() {
        let (index, warnings) = chosen(&format!("{}\n{}", &pem(1)[..157], pem(0)));
        assert_eq!(index, 0);
        assert!(matches!(
            warnings[..],
            [Warning::UnusableEntry {
                error: Error::Truncated,
                ..
            }]
        ));
    }

    #[test]
    fn a_key_of_another_algorithm_is_passed_over_in_silence() {
        assert_eq!(chosen(&format!("{ED25519}{}", ssh(1))), (1, Vec::new()));
    }

    #[test]
    fn a_key_that_any_line_revokes_is_never_taken() {
        let revoked = format!("@revoked host {}", ssh(0));
        assert_eq!(read(&(pem(0) + &revoked)).err(), Some(Error::Revoked));
        assert_eq!(chosen(&(pem(0) + &revoked + &ssh(1))).0, 1);
    }

    #[test]
    fn a_commented_out_key_serves_only_if_it_is_alone_and_no_ssh_line() {
        assert_eq!(
            chosen(&commented(&pem(0), "# ")),
            (0, vec![Warning::CommentedOut])
        );
        assert_eq!(
            chosen(&(commented(&pem(0), "# ") + &pem(1))),
            (1, Vec::new())
        );
        assert!(read(&commented(&ssh(0), "# ")).is_err());
    }
}

mod numbering {
    use super::*;

    #[test]
    fn entries_are_in_the_order_of_the_text_without_comments_and_echoes() {
        let echo = format!("Modulus={:X}\n", KEYS[0].public_key().modulus());
        let text = [
            commented(&ssh(2), "# "),
            ED25519.to_owned(),
            echo,
            pem(0),
            bare(1),
        ]
        .concat();
        let entries = listing(&text).entries;
        let listed: Vec<_> = entries
            .iter()
            .map(|entry| (entry.kind(), entry.place()))
            .collect();
        let expected = [
            (EntryKind::OtherAlgorithm, 2),
            (EntryKind::Public, 4),
            (EntryKind::Public, 13),
        ];
        assert_eq!(
            listed,
            expected.map(|(kind, line)| (kind, format!("line {line}")))
        );
    }
}

mod sets {
    use super::*;

    #[test]
    fn a_jwk_set_vouches_only_for_its_keys_member() {
        let set = format!(
            "{{\"old\": [{}], \"keys\": [{}], \"spare\": {:?}}}",
            jwk(0),
            jwk(1),
            pem(2)
        );
        for text in [
            set.clone(),
            format!("HTTP/1.1 200 OK\n\n{set}"),
            format!("{{\"reply\": {set}}}"),
            BASE64_STANDARD.encode(&set),
            commented(&set, "> "),
            set.replace("\"old\"", "\"keys\""),
        ] {
            assert_eq!(listing(&text).trusted(), [1], "{text}");
        }
        assert!(
            listing(&format!("{{\"keys\": [], \"old\": {}}}", jwk(0)))
                .trusted()
                .is_empty()
        );
    }

    #[test]
    fn a_set_whose_own_members_make_a_key_still_vouches_only_for_its_keys() {
        let modulus = KEYS[0].public_key().modulus();
        let as_numbers = format!("{{\"n\": \"{modulus:#x}\", \"e\": 65537}}");
        let with_keys =
            |object: &str, keys: &str| object.replacen('{', &format!("{{\"keys\": [{keys}], "), 1);

        for object in [&as_numbers, &jwk(0)] {
            let listing = listing(&with_keys(object, &jwk(1)));
            assert_eq!((listing.entries.len(), listing.trusted()), (2, vec![1]));
        }
        assert!(listing(&with_keys(&as_numbers, "")).trusted().is_empty());
        assert_eq!(listing(&with_keys(&jwk(0), "")).trusted(), [0]);
    }

    #[test]
    fn a_set_that_is_empty_or_not_quite_json_still_disowns_other_keys() {
        let [a, b] = [0, 1].map(|index| jwk(index).replace('\n', ""));
        let yaml = |index: usize| {
            format!(
                "- kty: RSA\n  n: {}\n  e: AQAB\n",
                KEYS[index].public_key().modulus()
            )
        };
        for text in [
            format!("{{\"keys\": null, \"revoked\": [{b}]}}"),
            format!("{{\"keys\": [\n// {b}\n]}}"),
            format!("{{\"keys\": [\n# {b}\n]}}"),
            format!("{{\"jwks\": {{\"keys\": []}}, \"revoked\": [{b}]}}"),
            format!("keys: []\nrevoked:\n{}", yaml(1)),
        ] {
            let listing = listing(&text);
            assert_eq!(
                (listing.entries.len(), listing.trusted()),
                (1, vec![]),
                "{text}"
            );
        }
        for text in [
            format!("{{ /* live */ \"keys\": [{a}], \"revoked\": [{b}]}}"),
            format!("{{\"jwks\": {{\"keys\": [{a}]}}, \"revoked\": [{b}]}}"),
            format!("keys:\n{}\nrevoked:\n{}", yaml(0), yaml(1)),
        ] {
            let listing = listing(&text);
            assert_eq!(
                (listing.entries.len(), listing.trusted()),
                (2, vec![0]),
                "{text}"
            );
        }
    }

    #[test]
    fn a_label_before_a_block_does_not_take_it_off_the_list() {
        let text = format!("Current key:\n{}old key\n{}", pem(0), pem(1));
        assert_eq!(listing(&text).trusted(), [0, 1]);
    }

    #[test]
    fn a_set_within_a_set_is_no_member_of_it() {
        let text = format!("{{\"keys\": [{{\"keys\": [{}]}}, {}]}}", jwk(0), jwk(1));
        assert_eq!(listing(&text).trusted(), [1]);
    }

    #[test]
    fn a_list_vouches_only_for_its_own_lines() {
        let text = [
            ssh(0),
            commented(&ssh(1), "// "),
            bare(2),
            pem(1),
            format!("old = {:?}\n", pem(2)),
        ]
        .concat();
        assert_eq!(listing(&text).trusted(), [0, 3]);
    }

    #[test]
    fn a_document_that_is_no_set_vouches_for_all_its_keys() {
        for text in [
            format!("[{{\"key\": {:?}}}, {{\"key\": {:?}}}]", ssh(0), ssh(1)),
            format!(
                "{{\"keys\": [\"red\", \"green\"], \"a\": {}, \"b\": {}}}",
                jwk(0),
                jwk(1)
            ),
        ] {
            let listing = listing(&text);
            assert_eq!(listing.trusted(), [0, 1]);
            assert!(!listing.is_one_list(&[0, 1]));
        }
    }

    #[test]
    fn recipients_are_the_declared_keys_that_may_encrypt() {
        let for_signing = jwk(1).replacen('{', "{\"use\": \"sig\",", 1);
        let text = format!(
            "{{\"keys\": [{0}, {0}, {for_signing}], \"revoked\": [{1}]}}",
            jwk(0),
            jwk(2)
        );
        let recipients = listing(&text).recipients().unwrap();
        assert_eq!(recipients.keys, [KEYS[0].public_key().clone()]);
        assert!(matches!(
            recipients.notes[..],
            [
                RecipientNote::PassedOver {
                    reason: SkipReason::Purpose(_),
                    ..
                },
                RecipientNote::PassedOver {
                    reason: SkipReason::Undeclared,
                    ..
                }
            ]
        ));
    }
}
