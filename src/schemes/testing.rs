//! The key that the unit tests of this module share.

use std::sync::LazyLock;

use crate::rsa::{KeyGenerator, PrivateKey};
use crate::testing::rng;

/// A key of 512 bits: quick to generate, and too small for OAEP with SHA-256.
pub(super) static SMALL_KEY: LazyLock<PrivateKey> = LazyLock::new(|| generate(512));

/// A key of 1024 bits, whose blocks have 128 bytes.
pub(super) static KEY: LazyLock<PrivateKey> = LazyLock::new(|| generate(1024));

fn generate(bits: u64) -> PrivateKey {
    let generator = KeyGenerator::new(bits).allow_weak(true);
    generator.generate(&mut rng(1)).unwrap()
}
