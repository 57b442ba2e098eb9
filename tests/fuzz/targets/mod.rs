//! The fuzz targets. Most parsers are private, so these files are compiled into the library, under
//! `--cfg fuzzing` only.

mod audit;
mod keys;
mod numbers;
mod prove;
mod tokens;
mod vectors;

/// The target called `name`. A script of that name in `tests/fuzz/seeds` makes its first inputs.
pub fn target(name: &str) -> fn(&[u8]) {
    match name {
        "assignments" => keys::assignments,
        "certificates" => prove::certificates,
        "encodings" => keys::encodings,
        "envelopes" => keys::envelopes,
        "expressions" => numbers::expressions,
        "fleets" => audit::fleets,
        "keys" => keys::keys,
        "lists" => numbers::lists,
        "names" => tokens::names,
        "sets" => keys::sets,
        "tokens" => tokens::tokens,
        "vectors" => vectors::vectors,
        "wrappings" => keys::wrappings,
        other => panic!("there is no target {other}"),
    }
}
