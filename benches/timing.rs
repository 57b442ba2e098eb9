//! The timing comparison, after dudect: `cargo bench --bench timing [-- SAMPLES]`.
//!
//! Two classes of ciphertext are decrypted in random order, and Welch's t says whether their times differ.
//! It sees what the taint check cannot: the real hardware, AVX-512 included. |t| above 4.5 is a leak.

use std::hint::black_box;
use std::process::{Command, ExitCode};
use std::time::Instant;

use chacha20::ChaCha20Rng;
use rand_core::{Rng, SeedableRng};
use totient::rsa::{Encryption, KeyGenerator, PrivateKey};

const THRESHOLD: f64 = 4.5;
const KERNELS: [&str; 5] = ["portable", "adx", "avx2", "avx512", "ifma"];

/// The greatest of Welch's |t| between the classes, over several cuts of the samples.
///
/// A machine's speed drifts by far more than any leak, so each time counts only against the median of its
/// neighbours. Interruptions make outliers, so the cuts keep the times that are nearest to that.
fn welch(classes: &[bool], times: &[f64]) -> f64 {
    let excess = |window: &[f64]| {
        let mut neighbours = [&window[..3], &window[4..]].concat();
        neighbours.sort_by(f64::total_cmp);
        window[3] - neighbours[2].midpoint(neighbours[3])
    };
    let mut samples: Vec<(bool, f64)> = classes[3..]
        .iter()
        .copied()
        .zip(times.windows(7).map(excess))
        .collect();
    samples.sort_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let t = |samples: &[(bool, f64)]| {
        let [(mean_a, error_a), (mean_b, error_b)] = [false, true].map(|class| {
            let times = || {
                samples
                    .iter()
                    .filter(|sample| sample.0 == class)
                    .map(|sample| sample.1)
            };
            let count = times().count() as f64;
            let mean = times().sum::<f64>() / count;
            (
                mean,
                times().map(|time| (time - mean).powi(2)).sum::<f64>() / (count * (count - 1.0)),
            )
        });
        ((mean_a - mean_b) / (error_a + error_b).sqrt()).abs()
    };
    [25, 50, 75, 90, 95, 100]
        .map(|percent| t(&samples[..samples.len() * percent / 100]))
        .into_iter()
        .fold(0.0, f64::max)
}

struct Bench {
    key: PrivateKey,
    rng: ChaCha20Rng,
    samples: usize,
}

impl Bench {
    /// All inputs are made before any is timed, so the classes differ in nothing but their bytes.
    fn compare(
        &mut self,
        make: impl Fn(bool, &mut ChaCha20Rng) -> Vec<u8>,
        work: impl Fn(&PrivateKey, &[u8], &mut ChaCha20Rng),
    ) -> f64 {
        let classes: Vec<bool> = (0..self.samples)
            .map(|_| self.rng.next_u32() & 1 == 1)
            .collect();
        let inputs: Vec<u8> = classes
            .iter()
            .flat_map(|&class| make(class, &mut self.rng))
            .collect();
        let mut time = |input| {
            let start = Instant::now();
            work(&self.key, input, &mut self.rng);
            start.elapsed().as_secs_f64()
        };
        let times: Vec<f64> = inputs
            .chunks(inputs.len() / self.samples)
            .map(&mut time)
            .collect();
        welch(&classes, &times)
    }
}

fn run(kernel: &str, samples: usize) -> bool {
    let mut rng = ChaCha20Rng::seed_from_u64(u64::from(std::process::id()));
    let key = KeyGenerator::new(2048)
        .generate(&mut rng)
        .expect("the source cannot fail");
    let public = key.public_key().clone();
    let (oaep, pkcs1) = (&Encryption::default(), &Encryption::Pkcs1);
    let random = |zeros: usize, rng: &mut ChaCha20Rng| {
        let mut block = vec![0; 256];
        rng.fill_bytes(&mut block[zeros..]);
        block[0] = if zeros == 0 { block[0] >> 2 | 0x40 } else { 0 };
        public
            .raw_public_operation(&block)
            .expect("the block is below n")
    };
    let valid = |scheme, rng: &mut ChaCha20Rng| {
        public
            .encrypt(scheme, &[7; 32], rng)
            .expect("the message fits")
    };
    let fixed = random(0, &mut rng);
    let decrypt = |scheme| {
        move |key: &PrivateKey, input: &[u8], rng: &mut ChaCha20Rng| {
            drop(black_box(key.decrypt(scheme, input, rng)))
        }
    };
    let zeros = |class, rng: &mut ChaCha20Rng| random(if class { 16 } else { 0 }, rng);

    let mut bench = Bench { key, rng, samples };
    let results = [
        bench.compare(
            |class, rng| if class { fixed.clone() } else { random(0, rng) },
            decrypt(oaep),
        ),
        bench.compare(
            |class, rng| {
                if class {
                    valid(pkcs1, rng)
                } else {
                    random(0, rng)
                }
            },
            decrypt(pkcs1),
        ),
        bench.compare(
            |class, rng| {
                if class {
                    valid(oaep, rng)
                } else {
                    random(0, rng)
                }
            },
            decrypt(oaep),
        ),
        bench.compare(zeros, decrypt(oaep)),
    ];
    // The control leaks as a careless decoder would: it unmasks only a block that starts with zero.
    let control = bench.compare(zeros, |key, input, rng| {
        let block = key
            .raw_private_operation(input, rng)
            .expect("the input is below n");
        block
            .chunks(8)
            .filter(|_| block[0] == 0)
            .for_each(|seed| drop(black_box(totient::rsa::Hash::Sha512.digest(seed))));
    });
    println!(
        "{kernel:9}{samples:8}{}{control:9.1}",
        results.map(|t| format!("{t:9.1}")).concat()
    );
    results.iter().all(|&t| t < THRESHOLD) && control > THRESHOLD
}

fn main() -> ExitCode {
    let samples = std::env::args()
        .find_map(|argument| argument.parse().ok())
        .unwrap_or(5000);
    let best = totient::kernel_name().expect("TOTIENT_KERNEL names a kernel");
    if std::env::args().any(|argument| argument == "--one") {
        return u8::from(!run(best, samples)).into();
    }
    println!("kernel    samples    fixed    pkcs1     oaep    zeros  control");
    let program = std::env::current_exe().expect("the program has a path");
    let passes = |kernel: &&&str| {
        Command::new(&program)
            .args(["--one", &samples.to_string()])
            .env("TOTIENT_KERNEL", kernel)
            .status()
            .is_ok_and(|status| status.success())
    };
    let kernels = &KERNELS[..=KERNELS
        .iter()
        .position(|&kernel| kernel == best)
        .unwrap_or(0)];
    u8::from(kernels.iter().filter(passes).count() < kernels.len()).into()
}
