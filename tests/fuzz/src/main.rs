//! Feeds the parser that the variable `PARSER` names. Most belong to the program, so their files are
//! compiled in here.

#![no_main]
#![allow(dead_code, unused_imports, reason = "the program's files come without the commands that use them")]

#[path = "../../../src/cli"]
mod cli {
    pub mod args {
        pub mod method;
        pub mod random;
    }
    pub mod expr;
    pub mod failure;
    pub mod io;
    pub mod numbers;
    pub mod vectors;
}
#[path = "../../../src/parallel.rs"]
mod parallel;
#[path = "../../../src/text.rs"]
mod text;

use std::sync::LazyLock;

use cli::expr::{Limit, Session};
use cli::failure::{Failure, Outcome};
use cli::io::encoding;
use cli::numbers::items::Sink;
use cli::numbers::list::Splitter;
use getrandom::SysRng;
use totient::envelope::Opener;
use totient::keyfile::{Format, Key, Reader, Writer};
use totient::rsa::{Hash, PrivateKey};

static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("PARSER").unwrap());
static KEY: LazyLock<PrivateKey> =
    LazyLock::new(|| match Reader::new().read(include_bytes!("../../fixtures/0.1/key.pkcs8")).unwrap().key {
        Key::Private(key) => key,
        Key::Public(_) => unreachable!(),
    });

/// The items that a list was cut into, or `None` if any part was refused.
struct Items(Option<Vec<String>>);

impl Sink for Items {
    fn item(&mut self, text: &str, _: u64) -> Outcome<()> {
        self.0.iter_mut().for_each(|items| items.push(text.to_owned()));
        Ok(())
    }

    fn unreadable(&mut self, _: Failure, _: u64) -> Outcome<()> {
        self.0 = None;
        Ok(())
    }
}

fn split_list(bytes: &[u8], piece: usize) -> Option<Vec<String>> {
    let (mut decoder, mut splitter, mut items) =
        (text::Decoder::default(), Splitter::default(), Items(Some(Vec::new())));
    let (mut raw, mut text) = (Vec::new(), String::new());
    for (piece, last) in bytes.chunks(piece).map(|piece| (piece, false)).chain([(&[][..], true)]) {
        raw.extend(piece);
        raw.drain(..decoder.push(&raw, last, &mut text));
        text.drain(..splitter.split(&text, last, &mut items).ok()?);
    }
    items.0
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match &**PARSER {
    "expressions" => {
        let text = text::decode(bytes);
        drop(Session::integer(&text, Limit::Power).map_err(|problem| problem.locate(&text, "input", None)));
    }
    "lists" => {
        // However a list of plain numbers arrives, it has the same items.
        let (whole, trickled) = (split_list(bytes, usize::MAX), split_list(bytes, 1));
        let is_plain = |items: &Vec<String>| items.iter().all(|item| item.parse::<u128>().is_ok());
        assert!(
            bytes.contains(&0) || whole == trickled || !whole.iter().chain(&trickled).any(is_plain),
            "{whole:?} {trickled:?}"
        );
    }
    "keys" => {
        let Ok(file) = Reader::new().passphrase(b"fixture").read(bytes) else { return };
        if let Ok(written) = Writer::new(Format::Jwk).write(&file.key, &mut SysRng) {
            assert_eq!(Reader::new().read(&written).unwrap().key.public_key(), file.key.public_key());
        }
    }
    "encodings" => drop((encoding::read_block(bytes, None, 64), encoding::read_digest(bytes, Hash::Sha256))),
    "vectors" => drop(cli::vectors::run(&text::decode(bytes))),
    "envelopes" => {
        let mut plaintext = Vec::new();
        let opened = Opener::new(&KEY).open(bytes, &mut plaintext, &mut SysRng);
        assert!(opened.is_err() || plaintext == include_bytes!("../../fixtures/0.1/message"));
    }
    other => panic!("there is no parser {other}"),
});
