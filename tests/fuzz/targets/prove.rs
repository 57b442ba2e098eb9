//! Primality certificates.

use std::num::NonZeroUsize;

use crate::encoding::text;
use crate::prime::passes_bpsw;
use crate::proof::{self, Error};

/// Whatever is accepted must be about a prime, and a fault must be placed on a line that is there.
pub fn certificates(bytes: &[u8]) {
    let text = text::decode(bytes);
    match proof::check(&text, NonZeroUsize::MIN) {
        Ok(n) => assert!(
            n == 2u8.into() || n.is_odd() && !n.is_one() && passes_bpsw(&n),
            "{n}"
        ),
        Err(Error::Unreadable { line, .. }) => {
            assert!((1..=text.split('\n').count()).contains(&line))
        }
        Err(error) => assert!(matches!(error, Error::Refused { .. })),
    }
}
