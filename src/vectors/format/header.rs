//! Interprets the comments at the top of a CAVP file.
//!
//! Only these comments say what the file tests, with which padding and with how long a salt:
//!
//! ```text
//! # CAVS 11.4
//! # "FIPS186-3 - SigGen RSA PKCS#1 RSASSA-PSS" information for "a module"
//! # Combinations selected:Mod Size 1024 with SHA-1(Salt len: 20); SHA-224(Salt len: 28);; Mod …
//! ```
//!
//! The first line gives the version of CAVS, the tool with which NIST made the files. The second is
//! the *title*: the first comment that names a test. The wording varies from file to file, so this
//! module looks for keywords, mostly in text that is *normalised* to lower-case letters and digits.

use crate::vectors::dialect::normalise;

/// The most salt lengths that are kept. This is more than every key size with every hash.
const MAX_SALT_RULES: usize = 256;

/// One of CAVP's tests of RSA.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CavpTest {
    /// Signature generation.
    SigGen,
    /// Signature verification.
    SigVer,
    /// Key generation.
    KeyGen,
    /// The decryption primitive.
    Rsadp,
    /// The signature primitive.
    Rsasp1,
}

/// Each test, with the keywords that name it in a normalised title.
const TEST_KEYWORDS: [(CavpTest, &[&str]); 5] = [
    (CavpTest::SigGen, &["siggen", "signaturegen"]),
    (CavpTest::SigVer, &["sigver", "signaturever"]),
    (CavpTest::KeyGen, &["keygen"]),
    (CavpTest::Rsadp, &["rsadp"]),
    (CavpTest::Rsasp1, &["rsasp1", "rsa2sp1"]),
];

/// The keywords that name X9.31 padding in a normalised comment.
const X931_KEYWORDS: &[&str] = &["x931", "gen931", "ver931"];
/// The keywords that name PKCS #1 v1.5 padding in a normalised comment.
const PKCS1_KEYWORDS: &[&str] = &["v15", "ver15", "version15", "gen15", "pkcs115", "pkcs15"];

/// The signature paddings that some text names.
#[derive(Clone, Copy, Default)]
struct PaddingSet {
    x931: bool,
    pss: bool,
    pkcs1: bool,
}

impl PaddingSet {
    /// Finds the paddings that a lower-case comment names, in any wording.
    fn named_loosely(comment: &str) -> Self {
        let normalised = normalise(comment);
        Self {
            x931: contains_any(&normalised, X931_KEYWORDS),
            // Not in the normalised text, where `FIPS SigGen` would contain "pss".
            pss: comment.contains("pss"),
            pkcs1: contains_any(&normalised, PKCS1_KEYWORDS),
        }
    }

    /// Finds the paddings that a comment names exactly. PKCS #1 v1.5 is not looked for, because it
    /// is the default outside CAVP.
    fn named_exactly(comment: &str) -> Self {
        Self {
            x931: comment.contains("X9.31"),
            pss: comment.contains("PSS"),
            pkcs1: false,
        }
    }

    fn is_empty(self) -> bool {
        !(self.x931 || self.pss || self.pkcs1)
    }

    fn extend(&mut self, other: Self) {
        self.x931 |= other.x931;
        self.pss |= other.pss;
        self.pkcs1 |= other.pkcs1;
    }

    /// Returns the name of the padding, as a `Padding` field has it, if the set has exactly one.
    fn only_member(self) -> Option<&'static str> {
        match (self.x931, self.pss, self.pkcs1) {
            (true, false, false) => Some("X9.31"),
            (false, true, false) => Some("PSS"),
            (false, false, true) => Some("PKCS1"),
            _ => None,
        }
    }
}

/// A salt length that the header states, and the cases to which it applies.
#[derive(Clone)]
struct SaltRule {
    /// The size of the key, or `None` for any size.
    key_bits: Option<u64>,
    /// The normalised name of the hash, or `None` for any hash.
    hash: Option<String>,
    /// The length of the salt in bytes.
    len: u64,
}

impl SaltRule {
    fn applies_to(&self, key_bits: Option<u64>, hash: &str) -> bool {
        let size_fits = self.key_bits.is_none() || self.key_bits == key_bits;
        let hash_fits = self.hash.as_ref().is_none_or(|name| name == hash);
        size_fits && hash_fits
    }
}

/// What the comments at the top of a file have said so far.
#[derive(Clone, Default)]
pub struct Header {
    /// Whether the file has shown itself to be CAVP, in which case it has no default padding.
    pub is_cavp: bool,
    /// The test that the title names.
    pub test: Option<CavpTest>,
    /// The paddings that the title names. In CAVP these come first.
    title_paddings: PaddingSet,
    /// The paddings that any comment names. In CAVP these count if the title names none.
    loose_paddings: PaddingSet,
    /// The paddings that any comment names exactly. Outside CAVP only these count, because a
    /// comment there may be about anything.
    exact_paddings: PaddingSet,
    salt_rules: Vec<SaltRule>,
}

impl Header {
    /// Whether `comment` can only be the start of a header. After the top of a file, that means
    /// that another file has been appended.
    pub fn starts_at(comment: &str) -> bool {
        let comment = comment.to_ascii_lowercase();
        if is_cavs_version(&comment) {
            return true;
        }
        comment.contains("\" information") && named_test(&comment).is_some()
    }

    /// Takes in one line of the header.
    pub fn read_comment(&mut self, comment: &str) {
        let line = comment.to_ascii_lowercase();
        // The name of a module follows these words, and may be anything.
        let subject = text_before(text_before(&line, "information"), " for \"");
        let paddings = PaddingSet::named_loosely(subject);

        if self.test.is_none()
            && let Some(test) = named_test(subject)
        {
            self.test = Some(test);
            self.title_paddings = paddings;
            // The name of a test could also be part of an ordinary comment.
            self.is_cavp |= line.contains("information") || !paddings.is_empty();
        }
        self.is_cavp |= is_cavs_version(&line);

        self.loose_paddings.extend(paddings);
        self.exact_paddings
            .extend(PaddingSet::named_exactly(comment));
        self.read_salt_rules(&line);
    }

    /// Returns the name of the signature padding, if the header names exactly one.
    pub fn padding(&self) -> Option<&'static str> {
        let paddings = if !self.is_cavp {
            self.exact_paddings
        } else if self.title_paddings.is_empty() {
            self.loose_paddings
        } else {
            self.title_paddings
        };
        paddings.only_member()
    }

    /// Returns the salt length for a key size and the normalised name of a hash, unless the header
    /// gives none or gives different lengths.
    pub fn salt_len(&self, key_bits: Option<u64>, hash: &str) -> Option<u64> {
        let mut rules = self
            .salt_rules
            .iter()
            .filter(|rule| rule.applies_to(key_bits, hash));
        let len = rules.next()?.len;
        rules.all(|rule| rule.len == len).then_some(len)
    }

    /// Reads a lower-case list such as `mod size 1024 with sha-1(salt len: 20); sha-224(…)`. A key
    /// size holds until the next key size or the end of the line.
    fn read_salt_rules(&mut self, line: &str) {
        let mut key_bits = None;
        for item in line.split(';') {
            if let Some((_, after_size)) = item.split_once("mod size") {
                key_bits = first_number(after_size);
            }

            let Some((before_salt, after_salt)) = item.split_once("salt") else {
                continue;
            };
            if after_salt.trim_start().starts_with("len")
                && let Some(len) = first_number(after_salt)
                && self.salt_rules.len() < MAX_SALT_RULES
            {
                let hash_start = before_salt.rfind("sha");
                let hash = hash_start.map(|start| normalise(&before_salt[start..]));
                self.salt_rules.push(SaltRule {
                    key_bits,
                    hash,
                    len,
                });
            }
        }
    }
}

/// Whether a lower-case line is one such as `# cavs 11.4`.
fn is_cavs_version(line: &str) -> bool {
    let content = line.trim_start_matches(['#', ' ', '\t']);
    let Some(version) = content.strip_prefix("cavs") else {
        return false;
    };
    version
        .trim_start()
        .starts_with(|c: char| c.is_ascii_digit())
}

/// Returns the test that `comment` names, if any.
fn named_test(comment: &str) -> Option<CavpTest> {
    let normalised = normalise(comment);
    let (test, _) = TEST_KEYWORDS
        .into_iter()
        .find(|(_, keywords)| contains_any(&normalised, keywords))?;
    Some(test)
}

fn contains_any(text: &str, keywords: &[&str]) -> bool {
    keywords.iter().any(|keyword| text.contains(keyword))
}

/// Returns `text` up to the first `marker`, or all of it if there is none.
fn text_before<'a>(text: &'a str, marker: &str) -> &'a str {
    text.split_once(marker).map_or(text, |(before, _)| before)
}

/// Parses the first run of decimal digits in `text`.
fn first_number(text: &str) -> Option<u64> {
    let mut runs = text.split(|c: char| !c.is_ascii_digit());
    let digits = runs.find(|run| !run.is_empty())?;
    digits.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn header(text: &str) -> Header {
        let mut header = Header::default();
        for line in text.lines() {
            header.read_comment(line);
        }
        header
    }

    #[test]
    fn the_title_names_the_test_and_the_padding() {
        for (title, test, padding) in [
            (
                "# SigGen RSA PKCS#1 Ver 1.5",
                CavpTest::SigGen,
                Some("PKCS1"),
            ),
            (
                "# signature verification, rsassa-pss",
                CavpTest::SigVer,
                Some("PSS"),
            ),
            ("# SigVer931", CavpTest::SigVer, Some("X9.31")),
            ("# \"FIPS SigGen\" information", CavpTest::SigGen, None),
            (
                "# \"RSADP\" information for \"a PSS module\"",
                CavpTest::Rsadp,
                None,
            ),
        ] {
            let header = header(title);
            assert!(header.is_cavp, "{title}");
            assert_eq!(header.test, Some(test), "{title}");
            assert_eq!(header.padding(), padding, "{title}");
        }
    }

    #[test]
    fn other_comments_count_only_if_the_title_names_no_padding() {
        assert_eq!(header("# SigGen X9.31\n# not PSS").padding(), Some("X9.31"));
        assert_eq!(header("# CAVS 1\n# SigGen\n# pss").padding(), Some("PSS"));
        assert_eq!(header("# CAVS 1\n# SigGen\n# pss or X9.31").padding(), None);
    }

    #[test]
    fn outside_cavp_only_exact_names_count() {
        assert!(!header("# Notes on keygen").is_cavp);
        assert_eq!(header("# pss").padding(), None);
        assert_eq!(header("# PSS").padding(), Some("PSS"));
    }

    #[test]
    fn a_salt_length_applies_to_its_key_size_and_hash() {
        let header = header(
            "# Mod Size 512 with SHA-1(Salt len: 3); SHA-256(Salt len: 4);; \
             Mod Size 1024 with SHA-1(Salt len: 5)",
        );
        assert_eq!(header.salt_len(Some(512), "sha1"), Some(3));
        assert_eq!(header.salt_len(Some(512), "sha256"), Some(4));
        assert_eq!(header.salt_len(Some(1024), "sha1"), Some(5));
        assert_eq!(header.salt_len(Some(1024), "sha256"), None);
    }

    #[test]
    fn salt_lengths_that_conflict_give_none() {
        assert_eq!(header("# Salt len: 7").salt_len(None, "sha1"), Some(7));
        assert_eq!(
            header("# Salt len: 7\n# Salt len: 8").salt_len(None, "sha1"),
            None
        );
    }

    #[test]
    fn a_header_starts_at_a_version_or_a_full_title() {
        assert!(Header::starts_at("#  CAVS 11.4"));
        assert!(Header::starts_at(
            "# \"SigVer\" information for \"a module\""
        ));
        assert!(!Header::starts_at("# CAVS is a tool"));
        assert!(!Header::starts_at("# More SigVer cases"));
    }
}
