//! Times sign, verify and keygen on one thread. `benches/peers` has the comparison with others.

use std::time::{Duration, Instant};

use rand::rngs::SysRng;
use totient::rsa::{KeyGenerator, Signing};

/// The mean time of `work` in milliseconds, over at least `least` calls and one second.
fn mean_ms<T>(least: u32, mut work: impl FnMut() -> T) -> f64 {
    let (start, mut calls) = (Instant::now(), 0);
    while calls < least || start.elapsed() < Duration::from_secs(1) {
        std::hint::black_box(work());
        calls += 1;
    }
    start.elapsed().as_secs_f64() * 1e3 / f64::from(calls)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!(
        "kernel {}\nbits   sign ms  verify ms  keygen ms",
        totient::kernel_name()?
    );
    for bits in [2048, 3072, 4096] {
        let generate = || KeyGenerator::new(bits).generate(&mut SysRng);
        let key = generate()?;
        let sign = || key.sign(Signing::default(), b"message", &mut SysRng);
        let signature = sign()?;
        let verify = || {
            key.public_key()
                .verify(Signing::default(), b"message", &signature)
        };
        verify()?;
        println!(
            "{bits} {:9.4} {:10.4} {:10.1}",
            mean_ms(1, sign),
            mean_ms(1, verify),
            mean_ms(30, generate)
        );
    }
    Ok(())
}
