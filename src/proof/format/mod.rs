//! Certificates as text, in the formats of the programs Primo and PARI/GP.
//!
//! `primo` and `pari` each read and write one format. `common` has what they share: the size
//! limits, the syntax of integers and the errors. Reading checks only syntax and size. Whether a
//! certificate proves anything is for the checker to say.

mod common;
mod pari;
mod primo;

use common::unreadable;

use super::certificate::{Certificate, CurveStep};
use super::error::Error;
use crate::num::BigUint;

/// The greatest size, in bytes, of a certificate that is read.
pub(crate) const MAX_CERTIFICATE_BYTES: usize = 32 << 20;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// A text format for certificates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Primo's format 4.
    #[default]
    Primo,
    /// The vector that PARI/GP's `primecert` returns and `primecertisvalid` takes.
    Pari,
}

/// Writes the certificate for `n` that consists of `steps`.
pub(super) fn write(n: &BigUint, steps: &[CurveStep], format: Format) -> String {
    match format {
        Format::Primo => primo::write(n, steps),
        Format::Pari => pari::write(n, steps),
    }
}

/// Reads a certificate: in Primo's format if some line is Primo's heading, and otherwise in PARI's.
pub(super) fn read(text: &str) -> Result<Certificate, Error> {
    if text.len() > MAX_CERTIFICATE_BYTES {
        let reason = format!(
            "the text is over the limit of {} MiB",
            MAX_CERTIFICATE_BYTES >> 20
        );
        return Err(unreadable(1, reason));
    }

    let text = text.trim_start_matches(BYTE_ORDER_MARK);
    let Some(heading_index) = text.lines().position(primo::is_heading) else {
        return pari::read(text);
    };

    // Primo's reader skips whatever is above the heading. A PARI certificate there must not be
    // skipped, or it would seem to have been checked.
    let mut lines_above = text.lines().take(heading_index);
    if lines_above.any(|line| line.contains("[[")) {
        let line = heading_index + 1;
        return Err(unreadable(line, "a second certificate starts here"));
    }
    primo::read(text)
}
