//! Whose conventions a case follows, and what it calls its fields.

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Dialect {
    /// BoringSSL's, RSA Laboratories' and our own.
    #[default]
    Plain,
    Cavp,
    Acvp,
}

/// Our name for a field, and each of ACVP's.
const ACVP_NAMES: [(&str, &[&str]); 17] = [
    ("mod", &["modulo"]),
    ("Result", &["testPassed"]),
    ("Padding", &["sigType"]),
    ("SHAAlg", &["hashAlg"]),
    ("Msg", &["message"]),
    ("S", &["signature"]),
    ("SaltVal", &["salt"]),
    ("EM", &["message"]),
    ("c", &["ct", "cipherText"]),
    ("k", &["pt", "plainText"]),
    ("dP", &["dmp1"]),
    ("dQ", &["dmq1"]),
    ("qInv", &["iqmp"]),
    ("PrimeMethod", &["randPQ"]),
    ("hash", &["hashAlg"]),
    ("prandom", &["p", "pRand"]),
    ("qrandom", &["q", "qRand"]),
];

impl Dialect {
    /// The names that stand for our `name`, the usual one first.
    pub fn spellings<'n>(self, name: &'n &'n str) -> &'n [&'n str] {
        let theirs = if self == Self::Acvp {
            ACVP_NAMES.iter().find(|(ours, _)| ours == name)
        } else {
            None
        };
        theirs.map_or(std::slice::from_ref(name), |(_, theirs)| theirs)
    }

    pub fn verdict(self, passes: bool) -> &'static str {
        let words = if self == Self::Acvp {
            ["false", "true"]
        } else {
            ["F", "P"]
        };
        words[usize::from(passes)]
    }
}

/// Letter case varies from file to file, as in `Xp1`, `xp1` and `xP1`. But `N` is not `n`.
pub fn same_name(a: &str, b: &str) -> bool {
    if a.len() == 1 {
        a == b
    } else {
        a.eq_ignore_ascii_case(b)
    }
}

/// The letters and digits of `text` in lower case, so that `Ver 1.5` is `ver15`.
pub fn squeezed(text: &str) -> String {
    text.chars()
        .filter(char::is_ascii_alphanumeric)
        .map(|c| c.to_ascii_lowercase())
        .collect()
}
