//! `totient speed`.

use std::time::{Duration, Instant};

use rand::rngs::SysRng;
use serde_json::json;

use crate::cli::failure::{Answer, Outcome};
use crate::cli::io::{output, progress};
use crate::rsa::{Error, KeyGenerator, Signing};

/// Time sign, verify and keygen on one thread
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient speed --bits 2048 --seconds 0.1")]
pub struct Args {
    /// A key size; may be given again [default: 2048 3072 4096]
    #[arg(long, value_name = "B", value_parser = clap::value_parser!(u64).range(1024..=16384))]
    bits: Vec<u64>,
    /// How long to time each operation
    #[arg(long, value_name = "S", default_value = "1", value_parser = parse_seconds)]
    seconds: Duration,
    /// Print an object a line
    #[arg(long)]
    json: bool,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("give a number of seconds, such as 0.5")
}

impl Args {
    pub fn run(&self) -> Outcome {
        for &bits in if self.bits.is_empty() {
            &[2048, 3072, 4096]
        } else {
            &self.bits[..]
        } {
            let generate = || {
                KeyGenerator::new(bits)
                    .allow_weak(true)
                    .generate(&mut SysRng)
            };
            let (key, scheme) = (
                progress::during("finding primes", generate)?,
                Signing::default(),
            );
            let sign = || key.sign(scheme, b"message", &mut SysRng);
            let signature = sign()?;
            self.time("sign", bits, sign)?;
            self.time("verify", bits, || {
                key.public_key().verify(scheme, b"message", &signature)
            })?;
            self.time("keygen", bits, generate)?;
        }
        Ok(Answer::Yes)
    }

    fn time<T>(
        &self,
        operation: &str,
        bits: u64,
        work: impl Fn() -> Result<T, Error>,
    ) -> Outcome<()> {
        let per_second = progress::during("timing", || {
            let (start, mut calls) = (Instant::now(), 0u64);
            while calls == 0 || start.elapsed() < self.seconds {
                std::hint::black_box(work()?);
                calls += 1;
            }
            Ok::<_, Error>(calls as f64 / start.elapsed().as_secs_f64())
        })?;
        let kernel = crate::kernel::kernel_name().unwrap_or_default();
        output::print(match self.json {
            true => {
                json!({ "operation": operation, "bits": bits, "per_second": per_second, "kernel": kernel })
                    .to_string()
            }
            false => format!(
                "{operation:6} {bits:5} bits {per_second:11.1} per second {:10.3} ms  {kernel}",
                1e3 / per_second
            ),
        })
    }
}
