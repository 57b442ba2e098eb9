//! Times signing, verifying and key generation on one thread: `cargo bench --bench rsa`.
//!
//! `benches/peers` compares these operations with other libraries.

use std::hint::black_box;
use std::time::{Duration, Instant};

use rand::rngs::SysRng;
use totient::rsa::{KeyGenerator, Signing};

const MESSAGE: &[u8] = b"message";

/// The time to generate a key depends on luck, so its mean is taken over at least this many keys.
const MIN_GENERATED_KEYS: u32 = 30;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("kernel {}", totient::kernel_name()?);
    println!("bits   sign ms  verify ms  keygen ms");

    for bits in [2048, 3072, 4096] {
        // Each operation runs once before it is timed, because the timing ignores errors.
        let generate = || KeyGenerator::new(bits).generate(&mut SysRng);
        let key = generate()?;

        let sign = || key.sign(Signing::default(), MESSAGE, &mut SysRng);
        let signature = sign()?;

        let public = key.public_key();
        let verify = || public.verify(Signing::default(), MESSAGE, &signature);
        verify()?;

        let sign_ms = mean_milliseconds(1, sign);
        let verify_ms = mean_milliseconds(1, verify);
        let keygen_ms = mean_milliseconds(MIN_GENERATED_KEYS, generate);
        println!("{bits} {sign_ms:9.4} {verify_ms:10.4} {keygen_ms:10.1}");
    }
    Ok(())
}

/// Returns the mean time of `work`, over at least `min_calls` calls and at least one second.
fn mean_milliseconds<T>(min_calls: u32, mut work: impl FnMut() -> T) -> f64 {
    let start = Instant::now();
    let mut calls = 0;
    while calls < min_calls || start.elapsed() < Duration::from_secs(1) {
        black_box(work());
        calls += 1;
    }
    start.elapsed().as_secs_f64() * 1e3 / f64::from(calls)
}
