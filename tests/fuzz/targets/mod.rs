//! The fuzz targets. Most parsers are private, so these files are compiled into the library, under
//! `--cfg fuzzing` only.

mod keys;
mod numbers;
mod vectors;

/// The target called `name`. A script of that name in `tests/fuzz/seeds` makes its first inputs.
pub fn target(name: &str) -> fn(&[u8]) {
    match name {
        "encodings" => keys::encodings,
        "envelopes" => keys::envelopes,
        "expressions" => numbers::expressions,
        "keys" => keys::keys,
        "lists" => numbers::lists,
        "vectors" => vectors::vectors,
        other => panic!("there is no target {other}"),
    }
}
