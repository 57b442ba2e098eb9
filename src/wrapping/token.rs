//! The compact form of JOSE: parts of base64url with dots between them.

use super::digits::{self, span};

/// The token that starts `text`: three parts or five, of which the first is a JSON object that has an `alg`.
/// It cannot start after a dot or a digit, where another reader would see other parts.
pub(crate) fn token(text: &str, previous: u8) -> Option<&str> {
    (previous != b'.' && !digits::is_base64(previous)).then_some(())?;
    let bytes = Some(text.as_bytes()).filter(|bytes| bytes.starts_with(b"ey") || bytes.starts_with(b"ew"))?;
    let header = span(&bytes[..bytes.len().min(1 << 14)], digits::is_base64);
    let json = text[header..].starts_with('.').then(|| digits::base64(&text[..header]))??;
    json.windows(5).any(|window| window == b"\"alg\"").then_some(())?;
    let token = &text[..span(bytes, |byte| digits::is_base64(byte) || b".=".contains(&byte))];
    // A sentence may end after it.
    let mut readings = [Some(token), token.strip_suffix('.')].into_iter().flatten();
    readings.find(|token| matches!(token.matches('.').count(), 2 | 4))
}
