//! Tests of properties that the key reader must have for every container format.
//!
//! The inputs are the files in `tests/fixtures/containers`, which all hold the same key and were
//! written by other programs. The expected modulus is the one that OpenSSL printed.
//!
//! Set `TOTIENT_ROUNDS` to a number above 120 to make the seeded tests try more cases.

use std::fs;
use std::path::Path;

use totient::keyfile::{EntryKind, Error, Format, Key, KeyFile, Reader, Writer};
use totient::rand_core::{CryptoRng, Rng};
use totient::rsa::{KeyGenerator, PrivateKey, PublicKey};

use crate::operands::rng;
use crate::wrappers::{ENCODINGS, QUOTINGS};

const FIXTURE_FOLDER: &str = "tests/fixtures/containers";

/// The content of a file, with a name that tells in a failure message how the file was made.
#[derive(Clone)]
struct File {
    name: String,
    content: Vec<u8>,
}

/// Reads the fixture called `name`.
fn fixture(name: &str) -> File {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(FIXTURE_FOLDER);
    File {
        name: name.to_owned(),
        content: fs::read(folder.join(name)).unwrap(),
    }
}

/// Reads all the fixtures, sorted by name so that a seed picks the same file on every system.
fn fixtures() -> Vec<File> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(FIXTURE_FOLDER);
    let mut files = Vec::new();
    for entry in folder.read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        // `make` is the script that wrote the other files.
        if name != "make" {
            files.push(fixture(&name));
        }
    }
    files.sort_by(|a, b| a.name.cmp(&b.name));
    files
}

/// Reads the key in `content`, with the passphrase of the fixtures.
fn read(content: &[u8]) -> Result<KeyFile, Error> {
    Reader::new().passphrase(b"fixture").read(content)
}

/// Returns whether `key` is the key of the fixtures.
fn is_fixture_key(key: &PublicKey) -> bool {
    let text = include_str!("../fixtures/containers/private.numbers.txt");
    let (_, rest) = text.split_once("modulus:").unwrap();
    let (modulus, _) = rest.split_once("publicExponent").unwrap();
    let digits = modulus.replace([':', ' ', '\n'], "");

    // OpenSSL prints a zero byte before a number whose top bit is set.
    format!("00{:x}", key.modulus()) == digits && key.exponent().to_string() == "65537"
}

/// Draws a number from `0..bound`.
fn below(rng: &mut impl Rng, bound: usize) -> usize {
    rng.next_u32() as usize % bound
}

/// Draws one of `items`.
fn pick<'a, T>(rng: &mut impl Rng, items: &'a [T]) -> &'a T {
    &items[below(rng, items.len())]
}

/// Puts `file` inside `depth` random wrappings, and adds their names to its name.
fn wrap(rng: &mut impl Rng, mut file: File, depth: usize) -> File {
    for _ in 0..depth {
        // Text is quoted two times out of three. Binary data can only be encoded.
        let text = str::from_utf8(&file.content);
        let should_quote = text.is_ok() && below(rng, 3) != 0;
        let &(quoting, quote) = pick(rng, QUOTINGS);
        let &(encoding, encode) = pick(rng, ENCODINGS);

        let (wrapping, wrapped) = match text {
            Ok(text) if should_quote => (quoting, quote(text)),
            _ => (encoding, encode(&file.content)),
        };
        file.name += &format!(" in {wrapping}");
        file.content = wrapped.into_bytes();
    }
    file
}

/// Returns the number of rounds for a seeded test.
fn rounds() -> usize {
    match std::env::var("TOTIENT_ROUNDS") {
        Ok(rounds) => rounds.parse().unwrap(),
        Err(_) => 120,
    }
}

/// Fails if there are any `failures`, and shows the shortest, which are the easiest to debug.
#[track_caller]
fn assert_no_failures(mut failures: Vec<String>) {
    let count = failures.len();
    failures.sort_by_key(String::len);
    failures.truncate(60);
    assert!(count == 0, "{count} failed:\n{}", failures.join("\n"));
}

/// Returns whether `file` is what the fixture called `name` holds, and was read with no warning.
fn matches_fixture(file: &KeyFile, name: &str) -> bool {
    let is_private = matches!(file.key, Key::Private(_));
    is_fixture_key(file.key.public_key())
        && is_private == name.starts_with("private")
        && file.warnings.is_empty()
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn every_container_is_read_through_up_to_three_wrappings() {
    let mut failures = Vec::new();
    for (seed, fixture) in (0..).zip(fixtures()) {
        let mut rng = rng(seed);
        for round in 0..rounds() {
            let File { name, content } = wrap(&mut rng, fixture.clone(), round % 4);
            match read(&content) {
                Ok(file) if matches_fixture(&file, &fixture.name) => {}
                Ok(file) => failures.push(format!("{name}: {} {:?}", file.format, file.warnings)),
                Err(error) => failures.push(format!("{name}: {error:?}")),
            }
        }
    }
    assert_no_failures(failures);
}

/// Writes `key`, or only its public half, in a random format.
fn write_in_random_format(rng: &mut impl CryptoRng, key: &PrivateKey) -> File {
    let formats = [
        Format::Pkcs8,
        Format::Spki,
        Format::Pkcs1,
        Format::OpenSsh,
        Format::Jwk,
    ];
    let format = *pick(rng, &formats);
    let is_public = match format {
        Format::Spki => true,
        Format::Pkcs8 => false,
        _ => below(rng, 2) == 0,
    };
    let key = if is_public {
        Key::Public(key.public_key().clone())
    } else {
        Key::Private(key.clone())
    };

    let written = Writer::new(format).name("other").write(&key, rng).unwrap();
    File {
        name: format.to_string(),
        content: written.to_vec(),
    }
}

/// Joins `parts` into one text, with blank lines between them. Some parts are wrapped first.
fn join_randomly_wrapped(rng: &mut impl Rng, parts: Vec<File>) -> File {
    let mut names = Vec::new();
    let mut content = Vec::new();
    for part in parts {
        // A binary part needs one more wrapping, to become text.
        let is_binary = str::from_utf8(&part.content).is_err();
        let depth = below(rng, 2) + usize::from(is_binary);
        let part = wrap(rng, part, depth);

        names.push(part.name);
        content.extend(part.content);
        content.extend(b"\n\n");
    }

    let name = format!("[{}]", names.join(", "));
    File { name, content }
}

#[test]
fn a_file_with_several_keys_gives_an_error_or_a_warning() {
    let fixtures = fixtures();
    let generator = KeyGenerator::new(1024).allow_weak(true);
    let other_keys = [0, 1].map(|seed| generator.generate(&mut rng(seed)).unwrap());

    let rng = &mut rng(9);
    let mut read_silently = Vec::new();
    for _ in 0..rounds() * 10 {
        // The file holds a fixture and one or two other keys, in any order.
        let mut parts = vec![pick(rng, &fixtures).clone()];
        let other_count = 1 + below(rng, 2);
        for key in &other_keys[..other_count] {
            let part = write_in_random_format(rng, key);
            let position = below(rng, parts.len() + 1);
            parts.insert(position, part);
        }
        let joined = join_randomly_wrapped(rng, parts);
        let depth = below(rng, 2);
        let File { name, content } = wrap(rng, joined, depth);

        if read(&content).is_ok_and(|file| file.warnings.is_empty()) {
            read_silently.push(name);
        }
    }
    assert_no_failures(read_silently);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_changed_byte_never_causes_a_panic_or_gives_another_private_key() {
    for File { name, content } in fixtures() {
        // A list of numbers has no checksum, so a change may turn it into another valid key.
        let may_become_another_key = name.contains("numbers");

        for (offset, &byte) in content.iter().enumerate() {
            // bcrypt takes milliseconds, so most positions in such a file get no passphrase.
            let skips_passphrase = name.contains("bcrypt") && offset % 17 != 0;

            for new_byte in [byte ^ 0x01, byte ^ 0x80, 0] {
                let mut changed = content.clone();
                changed[offset] = new_byte;
                let result = if skips_passphrase {
                    Reader::new().read(&changed)
                } else {
                    read(&changed)
                };

                if let Ok(file) = result
                    && let Key::Private(key) = file.key
                    && !may_become_another_key
                {
                    assert!(is_fixture_key(key.public_key()), "{name}, byte {offset}");
                }
            }
        }
    }
}

#[test]
fn a_truncated_file_is_never_blamed_on_the_passphrase() {
    for File { name, content } in fixtures() {
        for len in (40..content.len() - 40).step_by(7) {
            let error = read(&content[..len]).err();
            assert_ne!(error, Some(Error::WrongPassphrase), "{name}, {len} bytes");
        }
    }
}

/// Returns a file with two encrypted private keys, a certificate and an SSH public key.
fn file_with_four_entries() -> Vec<u8> {
    let names = [
        "private.bcrypt.openssh",
        "private.dek-info.pem",
        "public.certificate.pem",
        "public.ssh",
    ];
    names.map(|name| fixture(name).content).concat()
}

#[test]
fn entries_are_listed_without_a_passphrase() {
    let file = file_with_four_entries();
    let entries = Reader::new().entries(&file).unwrap();

    let mut found = Vec::new();
    for entry in entries.iter() {
        let has_fixture_key = entry.public_key().map(is_fixture_key);
        found.push((entry.kind(), has_fixture_key, entry.names()));
    }

    // OpenSSH leaves the public key unencrypted, and encrypted PEM does not.
    let expected = [
        (EntryKind::Locked, Some(true), vec![]),
        (EntryKind::Locked, None, vec![]),
        (EntryKind::Certificate, Some(true), vec!["fixture"]),
        (EntryKind::Public, Some(true), vec!["fixture"]),
    ];
    assert_eq!(found, expected);
}

#[test]
fn an_index_selects_one_entry() {
    let file = file_with_four_entries();

    let certificate = Reader::new().index(2).read(&file);
    assert_eq!(certificate.unwrap().format, Format::Certificate);

    let encrypted = Reader::new().index(1).read(&file);
    assert_eq!(encrypted.err(), Some(Error::PassphraseRequired));

    let out_of_range = Reader::new().index(4).read(&file);
    assert!(matches!(out_of_range, Err(Error::Choice { .. })));
}
