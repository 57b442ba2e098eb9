//! Certificates as text.

mod pari;
mod primo;
mod common;

use common::unreadable;

use super::certificate::{Certificate, Row};
use super::error::Error;
use super::limits::MAX_TEXT;
use crate::num::BigUint;

/// How a certificate is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Primo's format 4.
    #[default]
    Primo,
    /// The vector that PARI/GP's `primecert` makes and `primecertisvalid` takes.
    Pari,
}

pub(super) fn write(n: &BigUint, rows: &[Row], format: Format) -> String {
    match format {
        Format::Primo => primo::write(n, rows),
        Format::Pari => pari::write(n, rows),
    }
}

pub(super) fn read(text: &str) -> Result<Certificate, Error> {
    if text.len() > MAX_TEXT {
        return Err(unreadable(
            1,
            format!("the text is over the limit of {} MiB", MAX_TEXT >> 20),
        ));
    }
    let text = text.trim_start_matches('\u{feff}');
    let Some(heading) = text.lines().position(primo::is_heading) else {
        return pari::read(text);
    };
    // What is above the heading is passed over, which must not happen to a certificate.
    if text.lines().take(heading).any(|line| line.contains("[[")) {
        return Err(unreadable(heading + 1, "a second certificate starts here"));
    }
    primo::read(text)
}
