//! Appends the private numbers of a key to the output of `inspect --show-secrets`.
//!
//! They do not go through `format!` or a JSON library, which would leave copies in freed memory.
//! The output is listed as borrowed pieces, and joined once into a string that is wiped.

use zeroize::Zeroizing;

use super::facts::LABEL_WIDTH;
use crate::rsa::PrivateKey;

/// One of the private numbers of a key.
pub struct PrivateNumber {
    name: String,
    hex: Zeroizing<String>,
}

impl PrivateNumber {
    /// Lists the private numbers of `key`.
    ///
    /// Those of a key with two primes have their names from JWK. Further primes, CRT exponents and
    /// CRT coefficients are `r3`, `d3`, `t3` and so on, as in RFC 8017, section 3.2.
    pub fn all_of(key: &PrivateKey) -> Vec<Self> {
        let mut numbers = vec![Self::new("d".to_owned(), &key.private_exponent())];
        numbers.extend(Self::series(&key.primes(), &["p", "q"], 'r'));
        numbers.extend(Self::series(&key.crt_exponents(), &["dp", "dq"], 'd'));
        numbers.extend(Self::series(&key.crt_coefficients(), &["qi"], 't'));
        numbers
    }

    /// Names the first `values` by `first_names`, and the rest by `letter` and a number from 3.
    fn series(values: &[Zeroizing<Vec<u8>>], first_names: &[&str], letter: char) -> Vec<Self> {
        let first_names = first_names.iter().map(|name| name.to_string());
        let later_names = (3..).map(|number| format!("{letter}{number}"));
        let names = first_names.chain(later_names);
        names
            .zip(values)
            .map(|(name, value)| Self::new(name, value))
            .collect()
    }

    fn new(name: String, big_endian: &[u8]) -> Self {
        let mut digits = vec![0; 2 * big_endian.len()];
        hex::encode_to_slice(big_endian, &mut digits).expect("there are two digits for each byte");
        let hex = Zeroizing::new(String::from_utf8(digits).expect("digits are ASCII"));
        Self { name, hex }
    }

    fn digits(&self) -> &str {
        self.hex.trim_start_matches('0')
    }
}

/// Returns `lines`, followed by a line for each of `numbers` and a final newline.
pub fn append_to_text(lines: &str, numbers: &[PrivateNumber]) -> Zeroizing<String> {
    let spaces = " ".repeat(LABEL_WIDTH);
    let mut pieces = vec![lines];
    for number in numbers {
        let label_len = number.name.len() + ":".len();
        let padding = &spaces[label_len..];
        pieces.extend(["\n", &number.name, ":", padding, number.digits()]);
    }
    pieces.push("\n");
    Zeroizing::new(pieces.concat())
}

/// Returns the JSON `object` with a further member for each of `numbers`, and a final newline.
pub fn append_to_json(object: &str, numbers: &[PrivateNumber]) -> Zeroizing<String> {
    let unclosed = object.strip_suffix('}').expect("an object ends in a brace");
    let mut pieces = vec![unclosed];
    for number in numbers {
        pieces.extend([",\"", &number.name, "\":\"", number.digits(), "\""]);
    }
    pieces.push("}\n");
    Zeroizing::new(pieces.concat())
}
