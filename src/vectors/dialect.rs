//! The naming conventions of the formats.
//!
//! The checks call every field by its *standard name*, which is its name in CAVP wherever CAVP has
//! the field. A [`Dialect`] gives the names that a file may use instead.

/// The conventions that a case follows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Dialect {
    /// BoringSSL's files, RSA Laboratories' and this project's own.
    #[default]
    Plain,
    /// NIST's `Name = value` files.
    Cavp,
    /// NIST's JSON files.
    Acvp,
}

/// Each standard name that ACVP does not use, with the names that it uses instead.
const ACVP_NAMES: [(&str, &[&str]); 18] = [
    ("mod", &["modulo"]),
    ("Result", &["testPassed"]),
    ("Padding", &["sigType", "encType"]),
    ("SHAAlg", &["hashAlg"]),
    ("MGFAlg", &["mgfHashAlg", "MGFAlg"]),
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
    /// Returns this dialect's names for the field with the standard name `name`, the usual one
    /// first. `name` is a double reference so that it can be returned as a slice of one element.
    pub fn spellings<'n>(self, name: &'n &'n str) -> &'n [&'n str] {
        if self == Self::Acvp {
            for (standard_name, acvp_names) in &ACVP_NAMES {
                if standard_name == name {
                    return acvp_names;
                }
            }
        }
        std::slice::from_ref(name)
    }

    /// Returns the value that the `Result` field has for a pass or for a failure.
    pub fn verdict_word(self, passes: bool) -> &'static str {
        match (self, passes) {
            (Self::Acvp, true) => "true",
            (Self::Acvp, false) => "false",
            (Self::Plain | Self::Cavp, true) => "P",
            (Self::Plain | Self::Cavp, false) => "F",
        }
    }
}

/// Whether two field names are the same.
///
/// Letter case varies from file to file, as in `Xp1`, `xp1` and `xP1`, so it is ignored. Names of
/// one letter are the exception: `N` is a count, and `n` is a modulus.
pub fn same_name(a: &str, b: &str) -> bool {
    if a.len() == 1 {
        a == b
    } else {
        a.eq_ignore_ascii_case(b)
    }
}

/// Returns only the letters and digits of `text`, in lower case, so that `Ver 1.5` becomes `ver15`.
pub fn normalise(text: &str) -> String {
    text.chars()
        .filter(char::is_ascii_alphanumeric)
        .map(|c| c.to_ascii_lowercase())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_acvp_has_names_of_its_own() {
        assert_eq!(Dialect::Acvp.spellings(&"c"), ["ct", "cipherText"]);
        assert_eq!(Dialect::Acvp.spellings(&"n"), ["n"]);
        assert_eq!(Dialect::Cavp.spellings(&"c"), ["c"]);
    }

    #[test]
    fn letter_case_matters_only_in_names_of_one_letter() {
        assert!(same_name("xP1", "Xp1"));
        assert!(!same_name("n", "N"));
    }

    #[test]
    fn normalising_keeps_letters_and_digits() {
        assert_eq!(normalise("PKCS#1 Ver 1.5"), "pkcs1ver15");
    }
}
