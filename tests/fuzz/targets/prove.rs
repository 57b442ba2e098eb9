//! The fuzz target for primality certificates. The Baillie-PSW test gives the expected answer.

use std::num::NonZeroUsize;

use crate::encoding::text;
use crate::prime::passes_bpsw;
use crate::proof::{self, Error};

/// Checks that an accepted certificate is for a prime, and that a syntax error names a line that
/// exists.
pub(super) fn certificates(bytes: &[u8]) {
    let text = text::decode(bytes);
    match proof::check(&text, NonZeroUsize::MIN) {
        Ok(n) => {
            let is_two = n == 2u8.into();
            let is_odd_prime = n.is_odd() && !n.is_one() && passes_bpsw(&n);
            assert!(is_two || is_odd_prime, "{n}");
        }
        Err(Error::Unreadable { line, .. }) => {
            let line_count = text.split('\n').count();
            assert!((1..=line_count).contains(&line));
        }
        Err(error) => assert!(matches!(error, Error::Refused { .. })),
    }
}
