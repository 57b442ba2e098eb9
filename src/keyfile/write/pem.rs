//! Writing PEM.

use base64ct::{Base64, Encoding};
use zeroize::Zeroizing;

pub(crate) fn encode(label: &str, der: &[u8], columns: usize) -> Zeroizing<Vec<u8>> {
    let digits = Zeroizing::new(Base64::encode_string(der));
    let mut pem = Zeroizing::new(Vec::with_capacity(2 * (digits.len() + label.len()) + 40));
    pem.extend_from_slice(format!("-----BEGIN {label}-----\n").as_bytes());
    for line in digits.as_bytes().chunks(columns) {
        pem.extend_from_slice(line);
        pem.push(b'\n');
    }
    pem.extend_from_slice(format!("-----END {label}-----\n").as_bytes());
    pem
}
