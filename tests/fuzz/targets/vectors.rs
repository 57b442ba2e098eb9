//! Vector files.

pub(super) fn vectors(bytes: &[u8]) {
    drop(crate::cli::vectors::run(&crate::text::decode(bytes)));
}
