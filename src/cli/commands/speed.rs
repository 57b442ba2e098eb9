//! `totient speed`: times signing, verifying and key generation, for each of some key sizes.

use std::time::{Duration, Instant};

use rand::rngs::SysRng;
use serde_json::json;

use crate::cli::error::{Answer, CliResult};
use crate::cli::io::{output, progress};
use crate::rsa::{Error, KeyGenerator, Signing};

/// The key sizes that are timed if `--bits` names none.
const DEFAULT_BITS: &[u64] = &[2048, 3072, 4096];

/// Measure the speed of RSA signing, verifying and key generation.
///
/// The command generates a key of each size, and repeats each operation on one thread. Each line of
/// the report gives the operations per second, the time for one operation, and the kernel (set of
/// CPU-specific routines) that was used.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  totient speed --bits 2048 --seconds 0.1")]
pub struct Args {
    /// Measure keys of this many bits [default: 2048 3072 4096]
    ///
    /// The size may be from 1024 to 16384 bits. Repeat the flag to measure several sizes.
    #[arg(long, value_name = "BITS", value_parser = clap::value_parser!(u64).range(1024..=16384))]
    bits: Vec<u64>,
    /// Repeat each operation for this many seconds.
    ///
    /// The value may be a fraction, such as 0.5. Each operation runs at least once, so key
    /// generation may take longer than this.
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = parse_seconds)]
    seconds: Duration,
    /// Print one line of JSON for each measurement.
    ///
    /// Each object has the members "operation", "bits", "per_second" and "kernel".
    #[arg(long)]
    json: bool,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    const EXPECTED: &str = "give a number of seconds, such as 0.5";

    let seconds = text.parse().map_err(|_| EXPECTED)?;
    Duration::try_from_secs_f64(seconds).map_err(|_| EXPECTED)
}

impl Args {
    pub fn run(&self) -> CliResult {
        let sizes = if self.bits.is_empty() {
            DEFAULT_BITS
        } else {
            &self.bits
        };
        for &bits in sizes {
            self.time_key_size(bits)?;
        }
        Ok(Answer::Yes)
    }

    /// Times the three operations with a new key of `bits` bits.
    fn time_key_size(&self, bits: u64) -> CliResult<()> {
        const MESSAGE: &[u8] = b"message";

        let generator = KeyGenerator::new(bits).allow_weak(true);
        let key = progress::during("finding primes", || generator.generate(&mut SysRng))?;
        let scheme = Signing::default();
        let signature = key.sign(scheme, MESSAGE, &mut SysRng)?;

        self.time("sign", bits, || key.sign(scheme, MESSAGE, &mut SysRng))?;
        self.time("verify", bits, || {
            key.public_key().verify(scheme, MESSAGE, &signature)
        })?;
        self.time("keygen", bits, || generator.generate(&mut SysRng))
    }

    /// Times `work`, and prints its line of the report.
    fn time<T>(
        &self,
        operation: &str,
        bits: u64,
        work: impl Fn() -> Result<T, Error>,
    ) -> CliResult<()> {
        let per_second = progress::during("timing", || calls_per_second(self.seconds, work))?;
        let kernel = crate::kernel::kernel_name().unwrap_or_default();

        if self.json {
            let object = json!({
                "operation": operation,
                "bits": bits,
                "per_second": per_second,
                "kernel": kernel,
            });
            return output::print(object.to_string());
        }
        let millis = 1e3 / per_second;
        output::print(format!(
            "{operation:6} {bits:5} bits {per_second:11.1} per second {millis:10.3} ms  {kernel}"
        ))
    }
}

/// Calls `work` until `duration` has passed, and at least once, and returns the rate of the calls.
fn calls_per_second<T>(
    duration: Duration,
    work: impl Fn() -> Result<T, Error>,
) -> Result<f64, Error> {
    let start = Instant::now();
    let mut calls = 0u64;
    while calls == 0 || start.elapsed() < duration {
        std::hint::black_box(work()?);
        calls += 1;
    }
    Ok(calls as f64 / start.elapsed().as_secs_f64())
}
