//! The timing comparison, in the style of dudect: `cargo bench --bench timing [-- SAMPLES]`.
//!
//! Each comparison decrypts two classes of ciphertext in random order, and uses Welch's t-test to
//! decide whether their times differ. Unlike the taint check, this observes the real hardware,
//! including AVX-512. `docs/security.md` gives the method and the results.

use std::hint::black_box;
use std::process::{Command, ExitCode};
use std::time::Instant;

use chacha20::ChaCha20Rng;
use rand_core::{Rng, SeedableRng};
use totient::rsa::{Encryption, Hash, KeyGenerator, PrivateKey};

/// A value of |t| above this indicates a leak.
const LEAK_THRESHOLD: f64 = 4.5;

const DEFAULT_SAMPLE_COUNT: usize = 5000;

/// The kernels, from the one that needs the fewest CPU features to the one that needs the most.
const KERNELS: [&str; 5] = ["portable", "adx", "avx2", "avx512", "ifma"];

const KEY_BITS: u64 = 2048;
const BLOCK_LEN: usize = KEY_BITS as usize / 8;

/// Each time is compared with this many times before it, and as many after it.
const NEIGHBOURS_PER_SIDE: usize = 3;

/// The t-test runs once for each of these shares of the samples, leaving out the worst outliers.
const KEPT_PERCENTAGES: [usize; 6] = [25, 50, 75, 90, 95, 100];

fn main() -> ExitCode {
    let sample_count = std::env::args()
        .find_map(|argument| argument.parse().ok())
        .unwrap_or(DEFAULT_SAMPLE_COUNT);
    let kernel = totient::kernel_name().expect("TOTIENT_KERNEL names a kernel");

    let is_child = std::env::args().any(|argument| argument == "--one");
    let passed = if is_child {
        check_kernel(kernel, sample_count)
    } else {
        check_kernels_up_to(kernel, sample_count)
    };

    if passed {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

/// Checks `best` and every kernel below it, and returns whether they all passed.
///
/// A process chooses its kernel only once, so each kernel is checked in a child process.
fn check_kernels_up_to(best: &str, sample_count: usize) -> bool {
    println!("kernel    samples    fixed    pkcs1     oaep    zeros  control");
    let program = std::env::current_exe().expect("the program has a path");
    let best_index = KERNELS.iter().position(|&name| name == best).unwrap_or(0);

    let mut all_passed = true;
    for kernel in &KERNELS[..=best_index] {
        let status = Command::new(&program)
            .args(["--one", &sample_count.to_string()])
            .env("TOTIENT_KERNEL", kernel)
            .status();
        all_passed &= status.is_ok_and(|status| status.success());
    }
    all_passed
}

/// Prints the table's row for this process's kernel. Returns whether the control leaked and
/// nothing else did.
fn check_kernel(kernel: &str, sample_count: usize) -> bool {
    use Ciphertext::{Fixed, LeadingZeros, Random, ValidOaep, ValidPkcs1};

    let mut bench = Bench::new(sample_count);
    let oaep = Encryption::default();
    let pkcs1 = Encryption::Pkcs1;
    let results = [
        bench.compare_decryption(&oaep, [Random, Fixed]),
        bench.compare_decryption(&pkcs1, [Random, ValidPkcs1]),
        bench.compare_decryption(&oaep, [Random, ValidOaep]),
        bench.compare_decryption(&oaep, [Random, LeadingZeros]),
    ];
    let control = bench.compare([Random, LeadingZeros], decrypt_with_leak);

    print!("{kernel:9}{sample_count:8}");
    for t in results {
        print!("{t:9.1}");
    }
    println!("{control:9.1}");

    results.iter().all(|&t| t < LEAK_THRESHOLD) && control > LEAK_THRESHOLD
}

/// The control, which leaks as a careless OAEP decoder would. It does the hashing that would unmask
/// the block only if the block starts with zero.
fn decrypt_with_leak(key: &PrivateKey, ciphertext: &[u8], rng: &mut ChaCha20Rng) {
    let block = key
        .raw_private_operation(ciphertext, rng)
        .expect("the input is below n");
    if block[0] == 0 {
        for seed in block.chunks(8) {
            drop(black_box(Hash::Sha512.digest(seed)));
        }
    }
}

/// A class of ciphertext.
#[derive(Clone, Copy)]
enum Ciphertext {
    /// A random block that does not start with zero, and so is invalid under both paddings.
    Random,
    /// A single ciphertext of the class `Random`, which is the same for every sample.
    Fixed,
    /// A random block that starts with 16 zero bytes.
    LeadingZeros,
    ValidPkcs1,
    ValidOaep,
}

/// The key and the random source that all the comparisons share.
struct Bench {
    key: PrivateKey,
    rng: ChaCha20Rng,
    fixed_ciphertext: Vec<u8>,
    sample_count: usize,
}

impl Bench {
    /// Generates a key, which differs from run to run.
    fn new(sample_count: usize) -> Self {
        let mut rng = ChaCha20Rng::seed_from_u64(u64::from(std::process::id()));
        let key = KeyGenerator::new(KEY_BITS)
            .generate(&mut rng)
            .expect("the source cannot fail");
        let fixed_ciphertext = encrypt_random_block(&key, 0, &mut rng);
        Self {
            key,
            rng,
            fixed_ciphertext,
            sample_count,
        }
    }

    /// Times decryption with `scheme` on two classes of ciphertext, and returns the greatest |t|.
    fn compare_decryption(&mut self, scheme: &Encryption, classes: [Ciphertext; 2]) -> f64 {
        self.compare(classes, |key, ciphertext, rng| {
            drop(black_box(key.decrypt(scheme, ciphertext, rng)));
        })
    }

    /// Times `work` on two classes of ciphertext in random order, and returns the greatest |t|.
    fn compare(
        &mut self,
        classes: [Ciphertext; 2],
        work: impl Fn(&PrivateKey, &[u8], &mut ChaCha20Rng),
    ) -> f64 {
        let mut class_indices = Vec::new();
        for _ in 0..self.sample_count {
            class_indices.push((self.rng.next_u32() & 1) as usize);
        }

        // All the ciphertexts go into one buffer before any is timed, so that the classes differ in
        // nothing but their bytes.
        let mut ciphertexts = Vec::new();
        for &index in &class_indices {
            ciphertexts.extend(self.make_ciphertext(classes[index]));
        }

        let mut times = Vec::with_capacity(self.sample_count);
        for ciphertext in ciphertexts.chunks(BLOCK_LEN) {
            let start = Instant::now();
            work(&self.key, ciphertext, &mut self.rng);
            times.push(start.elapsed().as_secs_f64());
        }

        greatest_t(remove_drift(&class_indices, &times))
    }

    /// Returns a ciphertext of the given class.
    fn make_ciphertext(&mut self, class: Ciphertext) -> Vec<u8> {
        let key = &self.key;
        let rng = &mut self.rng;
        match class {
            Ciphertext::Random => encrypt_random_block(key, 0, rng),
            Ciphertext::Fixed => self.fixed_ciphertext.clone(),
            Ciphertext::LeadingZeros => encrypt_random_block(key, 16, rng),
            Ciphertext::ValidPkcs1 => encrypt_message(key, &Encryption::Pkcs1, rng),
            Ciphertext::ValidOaep => encrypt_message(key, &Encryption::default(), rng),
        }
    }
}

/// Encrypts, without padding, a random block that starts with `leading_zeros` zero bytes.
fn encrypt_random_block(key: &PrivateKey, leading_zeros: usize, rng: &mut ChaCha20Rng) -> Vec<u8> {
    let mut block = vec![0; BLOCK_LEN];
    rng.fill_bytes(&mut block[leading_zeros..]);
    if leading_zeros == 0 {
        // A first byte from 0x40 to 0x7f is not zero, and keeps the block below the modulus.
        block[0] = (block[0] >> 2) | 0x40;
    }
    key.public_key()
        .raw_public_operation(&block)
        .expect("the block is below n")
}

/// Encrypts a fixed message with the padding of `scheme`.
fn encrypt_message(key: &PrivateKey, scheme: &Encryption, rng: &mut ChaCha20Rng) -> Vec<u8> {
    key.public_key()
        .encrypt(scheme, &[7; 32], rng)
        .expect("the message fits")
}

/// One timed call.
struct Sample {
    /// Which of the two classes the ciphertext belongs to, 0 or 1.
    class_index: usize,
    /// How many seconds longer the call took than the median of its neighbours.
    excess: f64,
}

/// Takes each time relative to the median of its neighbours, because a machine's speed drifts by
/// far more than any leak. The first and last few times lack neighbours, and are left out.
fn remove_drift(class_indices: &[usize], times: &[f64]) -> Vec<Sample> {
    const SIDE: usize = NEIGHBOURS_PER_SIDE;

    let mut samples = Vec::new();
    for (window, &class_index) in times.windows(2 * SIDE + 1).zip(&class_indices[SIDE..]) {
        let mut neighbours = window.to_vec();
        let time = neighbours.remove(SIDE);
        neighbours.sort_by(f64::total_cmp);
        let median = neighbours[SIDE - 1].midpoint(neighbours[SIDE]);

        samples.push(Sample {
            class_index,
            excess: time - median,
        });
    }
    samples
}

/// Returns the greatest |t| over several subsets of the samples.
///
/// Interruptions cause outliers, which could hide a leak. So each subset keeps the samples that are
/// closest to the median of their neighbours.
fn greatest_t(mut samples: Vec<Sample>) -> f64 {
    samples.sort_by(|a, b| a.excess.abs().total_cmp(&b.excess.abs()));

    let mut greatest: f64 = 0.0;
    for percent in KEPT_PERCENTAGES {
        let kept = &samples[..samples.len() * percent / 100];
        greatest = greatest.max(welch_t(kept).abs());
    }
    greatest
}

/// Returns Welch's t, the difference between the two classes' means in standard errors.
fn welch_t(samples: &[Sample]) -> f64 {
    let a = Mean::of_class(samples, 0);
    let b = Mean::of_class(samples, 1);
    (a.value - b.value) / (a.squared_error + b.squared_error).sqrt()
}

/// The mean excess time of one class.
struct Mean {
    value: f64,
    /// The square of the mean's standard error.
    squared_error: f64,
}

impl Mean {
    /// Computes the mean of the samples that belong to one class.
    fn of_class(samples: &[Sample], class_index: usize) -> Self {
        let times: Vec<f64> = samples
            .iter()
            .filter(|sample| sample.class_index == class_index)
            .map(|sample| sample.excess)
            .collect();

        let count = times.len() as f64;
        let mean = times.iter().sum::<f64>() / count;
        let sum_of_squares: f64 = times.iter().map(|time| (time - mean).powi(2)).sum();
        Self {
            value: mean,
            squared_error: sum_of_squares / (count * (count - 1.0)),
        }
    }
}
