//! Feeds the target that the variable `PARSER` names.

#![no_main]

use std::sync::LazyLock;

static TARGET: LazyLock<fn(&[u8])> =
    LazyLock::new(|| totient::fuzzing::target(&std::env::var("PARSER").unwrap()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| TARGET(bytes));
