//! Properties of the key reader, over a key in each container as other programs wrote it.

use std::path::Path;

use totient::keyfile::{EntryKind, Error, Format, Key, KeyFile, Reader, Writer};
use totient::rand_core::Rng;
use totient::rsa::{KeyGenerator, PublicKey};

use crate::operands::rng;
use crate::wrappers::{ENCODINGS, QUOTINGS};

fn containers() -> Vec<(String, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/containers");
    let names = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut files: Vec<_> = names
        .filter(|name| name != "make")
        .map(|name| (name.clone(), std::fs::read(folder.join(name)).unwrap()))
        .collect();
    files.sort();
    files
}

fn read(content: &[u8]) -> Result<KeyFile, Error> {
    Reader::new().passphrase(b"fixture").read(content)
}

/// The modulus as OpenSSL printed it.
fn is_the_key(key: &PublicKey) -> bool {
    let text = include_str!("../fixtures/containers/private.numbers.txt");
    let digits = text
        .split_once("modulus:")
        .unwrap()
        .1
        .split_once("publicExponent")
        .unwrap()
        .0
        .replace([':', ' ', '\n'], "");
    format!("00{:x}", key.modulus()) == digits && key.exponent().to_string() == "65537"
}

fn pick<'a, T>(rng: &mut impl Rng, items: &'a [T]) -> &'a T {
    &items[rng.next_u32() as usize % items.len()]
}

/// `content` in `count` wrappings, and their names from the innermost.
fn wrapped(rng: &mut impl Rng, mut content: Vec<u8>, count: u32) -> (Vec<u8>, Vec<&'static str>) {
    let mut names = Vec::new();
    for _ in 0..count {
        let text = str::from_utf8(&content)
            .ok()
            .filter(|_| !rng.next_u32().is_multiple_of(3));
        let (&(quoting, quote), &(encoding, encode)) = (pick(rng, QUOTINGS), pick(rng, ENCODINGS));
        let (name, result) = text.map_or_else(
            || (encoding, encode(&content)),
            |text| (quoting, quote(text)),
        );
        names.push(name);
        content = result.into_bytes();
    }
    (content, names)
}

/// Set `TOTIENT_ROUNDS` for a longer search.
fn rounds(usual: u64) -> u64 {
    std::env::var("TOTIENT_ROUNDS").map_or(usual, |rounds| rounds.parse().unwrap())
}

#[test]
fn any_three_wrappings_come_off_any_container() {
    let mut failures = Vec::new();
    for (seed, (name, content)) in (0..).zip(containers()) {
        let mut rng = rng(seed);
        for round in 0..rounds(120) {
            let (file, wrappings) = wrapped(&mut rng, content.clone(), (round % 4) as u32);
            let is_right = |file: &KeyFile| {
                is_the_key(file.key.public_key())
                    && matches!(file.key, Key::Private(_)) == name.starts_with("private")
                    && file.warnings.is_empty()
            };
            match read(&file) {
                Ok(file) if is_right(&file) => {}
                other => failures.push(format!(
                    "{name} in {wrappings:?}: {:?}",
                    other.map(|file| (file.format, file.warnings))
                )),
            }
        }
    }
    failures.sort_by_key(String::len);
    assert!(
        failures.is_empty(),
        "{} failed:\n{}",
        failures.len(),
        failures[..failures.len().min(60)].join("\n")
    );
}

#[test]
fn of_several_keys_none_is_taken_without_a_word() {
    let others: Vec<_> = (0..2)
        .map(|seed| {
            KeyGenerator::new(1024)
                .allow_weak(true)
                .generate(&mut rng(seed))
                .unwrap()
        })
        .collect();
    let (containers, mut rng, mut failures) = (containers(), rng(9), Vec::new());
    for _ in 0..rounds(120) * 10 {
        let mut files = vec![pick(&mut rng, &containers).clone()];
        for other in &others[..1 + rng.next_u32() as usize % 2] {
            let format = *pick(
                &mut rng,
                &[
                    Format::Pkcs8,
                    Format::Spki,
                    Format::Pkcs1,
                    Format::OpenSsh,
                    Format::Jwk,
                ],
            );
            let is_public = format == Format::Spki
                || format != Format::Pkcs8 && rng.next_u32().is_multiple_of(2);
            let key = if is_public {
                Key::Public(other.public_key().clone())
            } else {
                Key::Private(other.clone())
            };
            let content = Writer::new(format)
                .name("other")
                .write(&key, &mut rng)
                .unwrap()
                .to_vec();
            files.insert(
                rng.next_u32() as usize % (files.len() + 1),
                (format.to_string(), content),
            );
        }
        let (mut joined, mut story) = (Vec::new(), String::new());
        for (name, content) in files {
            let count = rng.next_u32() % 2 + u32::from(str::from_utf8(&content).is_err());
            let (file, wrappings) = wrapped(&mut rng, content, count);
            joined.extend([&file[..], b"\n\n"].concat());
            story += &format!("{name} in {wrappings:?}, ");
        }
        let count = rng.next_u32() % 2;
        let (file, wrappings) = wrapped(&mut rng, joined, count);
        if read(&file).is_ok_and(|file| file.warnings.is_empty()) {
            failures.push(format!("{story}all in {wrappings:?}"));
        }
    }
    failures.sort_by_key(String::len);
    assert!(
        failures.is_empty(),
        "{} were silent:\n{}",
        failures.len(),
        failures[..failures.len().min(60)].join("\n")
    );
}

#[test]
fn no_changed_byte_aborts_or_gives_another_private_key() {
    for (name, content) in containers() {
        // Each try of bcrypt takes milliseconds.
        let stride = if name.contains("bcrypt") { 17 } else { 1 };
        for (at, change) in
            (0..content.len()).flat_map(|at| [(at, 0x01), (at, 0x80), (at, content[at])])
        {
            let mut changed = content.clone();
            changed[at] ^= change;
            let result = if at % stride == 0 {
                read(&changed)
            } else {
                Reader::new().read(&changed)
            };
            if let Ok(KeyFile {
                key: Key::Private(key),
                ..
            }) = result
            {
                assert!(
                    is_the_key(key.public_key()) || name.contains("numbers"),
                    "{name}, byte {at}"
                );
            }
        }
    }
}

#[test]
fn a_file_that_is_cut_short_is_never_blamed_on_the_passphrase() {
    for (name, content) in containers() {
        for len in (40..content.len() - 40).step_by(7) {
            assert_ne!(
                read(&content[..len]).err(),
                Some(Error::WrongPassphrase),
                "{name}, {len} bytes"
            );
        }
    }
}

#[test]
fn entries_are_listed_without_being_opened() {
    let wanted = [
        "private.bcrypt.openssh",
        "private.dek-info.pem",
        "public.certificate.pem",
        "public.ssh",
    ];
    let file: Vec<u8> = containers()
        .into_iter()
        .filter(|(name, _)| wanted.contains(&&name[..]))
        .flat_map(|(_, content)| content)
        .collect();
    let entries = Reader::new().entries(&file).unwrap();
    let summary: Vec<_> = entries
        .iter()
        .map(|entry| {
            (
                entry.kind(),
                entry.public_key().map(is_the_key),
                entry.names(),
            )
        })
        .collect();
    assert_eq!(
        summary,
        [
            (EntryKind::Locked, Some(true), vec![]),
            (EntryKind::Locked, None, vec![]),
            (EntryKind::Certificate, Some(true), vec!["fixture"]),
            (EntryKind::Public, Some(true), vec!["fixture"]),
        ]
    );
    assert_eq!(
        Reader::new().index(2).read(&file).unwrap().format,
        Format::Certificate
    );
    assert_eq!(
        Reader::new().index(1).read(&file).err(),
        Some(Error::PassphraseRequired)
    );
    assert!(matches!(
        Reader::new().index(4).read(&file),
        Err(Error::Choice { .. })
    ));
}
