//! The comments at the head of a CAVP file, which alone say what it tests and with which padding.
//!
//! ```text
//! # CAVS 11.4
//! # "FIPS186-3 - SigGen RSA PKCS#1 RSASSA-PSS" information for "a module"
//! # Combinations selected:Mod Size 1024 with SHA-1(Salt len: 20); SHA-224(Salt len: 28);; Mod Size 2048 …
//! ```

use crate::vectors::dialect::squeezed;

#[derive(Clone, Copy, PartialEq)]
pub enum Test {
    SigGen,
    SigVer,
    KeyGen,
    Rsadp,
    Rsasp1,
}

/// Each test, with the words for it in a squeezed title.
const TESTS: [(Test, &[&str]); 5] = [
    (Test::SigGen, &["siggen", "signaturegen"]),
    (Test::SigVer, &["sigver", "signaturever"]),
    (Test::KeyGen, &["keygen"]),
    (Test::Rsadp, &["rsadp"]),
    (Test::Rsasp1, &["rsasp1", "rsa2sp1"]),
];

const PADDINGS: [&str; 3] = ["X9.31", "PSS", "PKCS1"];
/// Which of [`PADDINGS`] a text names.
type Named = [bool; 3];

/// More than every size of key with every hash.
const MAX_SALTS: usize = 256;

/// The length of the salt for one size of key and one hash, or for any.
#[derive(Clone)]
struct Salt {
    bits: Option<u64>,
    hash: Option<String>,
    len: u64,
}

#[derive(Clone, Default)]
pub struct Header {
    /// Whether the file shows itself to be CAVP's, and so has no default padding.
    pub is_cavp: bool,
    pub test: Option<Test>,
    in_title: Named,
    elsewhere: Named,
    /// Outside CAVP only these exact words count: a comment there may be about anything.
    verbatim: Named,
    salts: Vec<Salt>,
}

impl Header {
    /// Whether `comment` can only be the start of a header, as it is where files were joined.
    pub fn starts_at(comment: &str) -> bool {
        let comment = comment.to_ascii_lowercase();
        is_version(&comment) || comment.contains("\" information") && test(&comment).is_some()
    }

    pub fn read(&mut self, comment: &str) {
        let line = comment.to_ascii_lowercase();
        // What follows is the name of a module, and may be anything.
        let subject = ["information", " for \""]
            .iter()
            .fold(&*line, |text, end| before(text, end));
        let named = paddings(subject);
        if self.test.is_none() && test(subject).is_some() {
            (self.test, self.in_title) = (test(subject), named);
            self.is_cavp |= line.contains("information") || named.contains(&true);
        }
        self.is_cavp |= is_version(&line);
        for (i, padding) in PADDINGS.into_iter().enumerate() {
            self.elsewhere[i] |= named[i];
            self.verbatim[i] |= padding != "PKCS1" && comment.contains(padding);
        }
        self.read_salts(&line);
    }

    /// The padding, if one and no other is named.
    pub fn padding(&self) -> Option<&'static str> {
        let named = match self.is_cavp {
            true if self.in_title.contains(&true) => self.in_title,
            true => self.elsewhere,
            false => self.verbatim,
        };
        only(
            PADDINGS
                .into_iter()
                .zip(named)
                .filter(|(_, named)| *named)
                .map(|(padding, _)| padding),
        )
    }

    /// The length of the salt, if one and no other is given for this size and this squeezed name of a hash.
    pub fn salt_len(&self, bits: Option<u64>, hash: &str) -> Option<u64> {
        let applies = |salt: &&Salt| {
            (salt.bits.is_none() || salt.bits == bits)
                && salt.hash.as_ref().is_none_or(|name| name == hash)
        };
        only(self.salts.iter().filter(applies).map(|salt| salt.len))
    }

    fn read_salts(&mut self, line: &str) {
        let mut bits = None;
        for item in line.split(';') {
            bits = item
                .split_once("mod size")
                .map_or(bits, |(_, rest)| first_number(rest));
            let Some((start, rest)) = item.split_once("salt") else {
                continue;
            };
            let is_length = rest.trim_start().starts_with("len") && self.salts.len() < MAX_SALTS;
            if let Some(len) = first_number(rest).filter(|_| is_length) {
                self.salts.push(Salt {
                    bits,
                    hash: start.rfind("sha").map(|at| squeezed(&start[at..])),
                    len,
                });
            }
        }
    }
}

fn before<'a>(text: &'a str, end: &str) -> &'a str {
    text.split_once(end).map_or(text, |(start, _)| start)
}

fn first_number(text: &str) -> Option<u64> {
    text.split(|c: char| !c.is_ascii_digit())
        .find(|digits| !digits.is_empty())?
        .parse()
        .ok()
}

/// The value that all of `values` have.
fn only<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    values
        .next()
        .filter(|first| values.all(|value| value == *first))
}

fn is_version(line: &str) -> bool {
    let version = line
        .trim_start_matches(['#', ' ', '\t'])
        .strip_prefix("cavs");
    version.is_some_and(|version| {
        version
            .trim_start()
            .starts_with(|c: char| c.is_ascii_digit())
    })
}

fn test(line: &str) -> Option<Test> {
    let line = squeezed(line);
    TESTS
        .into_iter()
        .find(|(_, words)| words.iter().any(|word| line.contains(word)))
        .map(|(test, _)| test)
}

fn paddings(line: &str) -> Named {
    let squeezed = squeezed(line);
    let any = |words: &[&str]| words.iter().any(|word| squeezed.contains(word));
    // Squeezed, `FIPS SigGen` would name PSS.
    [
        any(&["x931", "gen931", "ver931"]),
        line.contains("pss"),
        any(&["v15", "ver15", "version15", "gen15", "pkcs115", "pkcs15"]),
    ]
}
