//! Floor 8: a request for a certificate, and a certificate that a key signs for itself.
//!
//! Nothing is issued to another key, and no chain is validated.

mod parameters;
mod name;
mod subject;
mod subject_text;

pub(crate) use parameters::{Application, is_usual};
pub(crate) use name::Name;
pub(crate) use subject::Subject;
