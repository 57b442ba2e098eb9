//! The libFuzzer program, which passes each input to the target that `$PARSER` names.
//!
//! The targets are in `tests/fuzz/targets`. `tests/fuzz/run` builds and runs this program.

#![no_main]

use std::sync::LazyLock;

/// The target is looked up once, rather than for each input.
static TARGET: LazyLock<fn(&[u8])> = LazyLock::new(|| {
    let name = std::env::var("PARSER").unwrap();
    totient::fuzzing::target(&name)
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| TARGET(bytes));
