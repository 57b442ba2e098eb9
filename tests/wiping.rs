//! Checks that the library wipes secrets from heap memory before it frees that memory.
//!
//! A custom allocator keeps each block that is freed during an operation, and the test searches
//! those blocks for pieces of the secrets. Each kind of search has a control: a deliberate leak
//! that the search must find.
//!
//! All threads share the allocator, so a second test would pollute the recording of the first. This
//! program therefore has one `#[test]`, which calls a function for each operation.

#![allow(unsafe_code, reason = "an allocator is an unsafe trait")]

#[path = "common/operands.rs"]
mod operands;
#[path = "common/wrappers.rs"]
mod wrappers;

use std::alloc::{GlobalAlloc, Layout, System};
use std::collections::HashSet;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE, Engine};
use num_bigint::BigUint;
use operands::rng;
use totient::envelope::{Opener, Sealer};
use totient::keyfile::{Format, Key, Reader, Writer};
use totient::rsa::{Encryption, Hash, KeyGenerator, PrivateKey, Signing};

const PASSPHRASE: &[u8] = b"correct horse battery staple";
const PLAINTEXT: &[u8] = b"the treasure is under the third oak";
const TWO_THREADS: NonZeroUsize = NonZeroUsize::new(2).unwrap();

/// A block leaks a secret if the two have this many consecutive bytes in common.
const PIECE_LEN: usize = 8;

/// The same for a secret in decimal or hex. Shorter runs of digits also occur in the public
/// modulus, by chance.
const DIGITS_PIECE_LEN: usize = 24;

/// The most blocks that one recording can hold.
const MAX_FREED_BLOCKS: usize = 1 << 18;

/// A freed block of memory that was not all zeros.
type Block = &'static [u8];

/// An allocator that, while [`RECORDING`] is set, moves unwiped blocks to [`FREED`] instead of
/// freeing them. The default `realloc` frees the old block through `dealloc`, so that is seen too.
struct RecordingAllocator;

#[global_allocator]
static ALLOCATOR: RecordingAllocator = RecordingAllocator;
static RECORDING: AtomicBool = AtomicBool::new(false);
static FREED: Mutex<Vec<Block>> = Mutex::new(Vec::new());

// SAFETY: blocks come from the system's allocator, and go back to it or are never used again.
unsafe impl GlobalAlloc for RecordingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the ones that this call needs.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block was zeroed when it was made, and its owner is done with it.
        let bytes = unsafe { std::slice::from_raw_parts(block, layout.size()) };
        if RECORDING.load(SeqCst) && bytes.iter().any(|&byte| byte != 0) {
            let mut freed = FREED.lock().unwrap();
            // Growing the list would call this function again, with the lock held.
            assert!(freed.len() < freed.capacity());
            freed.push(bytes);
            return;
        }

        // SAFETY: the caller's promises are the ones that this call needs.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Runs `work`, and returns its result with the blocks that it freed without wiping them.
fn record<T>(work: impl FnOnce() -> T) -> (T, Vec<Block>) {
    FREED.lock().unwrap().reserve(MAX_FREED_BLOCKS);

    RECORDING.store(true, SeqCst);
    let result = work();
    RECORDING.store(false, SeqCst);

    let freed = std::mem::take(&mut *FREED.lock().unwrap());
    (result, freed)
}

/// Returns the unwiped blocks that are freed by running `work` and then dropping its result.
fn record_and_drop<T>(work: impl FnOnce() -> T) -> Vec<Block> {
    let ((), freed) = record(|| drop(work()));
    freed
}

/// The pieces of secrets that freed memory must not contain.
struct Secrets {
    /// Every run of [`PIECE_LEN`] bytes of a secret, in binary or base64.
    pieces: HashSet<Vec<u8>>,
    /// Every run of [`DIGITS_PIECE_LEN`] characters of a secret, in decimal or hex.
    digit_pieces: HashSet<Vec<u8>>,
}

impl Secrets {
    /// Collects the pieces of [`PASSPHRASE`], [`PLAINTEXT`] and the private numbers of `key`.
    fn of(key: &PrivateKey) -> Self {
        let mut numbers = vec![key.private_exponent()];
        numbers.extend(key.primes());
        numbers.extend(key.crt_exponents());
        numbers.extend(key.crt_coefficients());

        let mut forms = vec![PASSPHRASE.to_vec(), PLAINTEXT.to_vec()];
        for number in &numbers {
            forms.extend(forms_in_memory(number));
        }
        for prime in key.primes() {
            forms.push(montgomery_constant(&prime));
        }

        let pieces = forms.iter().flat_map(|form| form.windows(PIECE_LEN));
        Self {
            pieces: pieces.map(Vec::from).collect(),
            digit_pieces: HashSet::new(),
        }
    }

    /// Adds the pieces of a secret number that is written out as `digits`.
    fn add_digits(&mut self, digits: &str) {
        let pieces = digits.as_bytes().windows(DIGITS_PIECE_LEN);
        self.digit_pieces.extend(pieces.map(Vec::from));
    }

    /// Returns whether any of `blocks` contains a piece of a secret.
    fn occur_in(&self, blocks: &[Block]) -> bool {
        blocks.iter().any(|block| {
            let mut runs = block.windows(PIECE_LEN);
            let mut long_runs = block.windows(DIGITS_PIECE_LEN);
            runs.any(|run| self.pieces.contains(run))
                || long_runs.any(|run| self.digit_pieces.contains(run))
        })
    }
}

/// Returns the forms that a number, given as big-endian `bytes`, can take in the library's memory.
fn forms_in_memory(bytes: &[u8]) -> Vec<Vec<u8>> {
    let number = BigUint::from_bytes_be(bytes);
    let limbs = number.to_bytes_le();
    let mut forms = vec![bytes.to_vec(), limbs, low_52_bit_digits(&number)];

    // Base64 encodes three bytes at a time, so the digits depend on the number's offset in a file.
    for offset in 0..3 {
        forms.push(BASE64_STANDARD.encode(&bytes[offset..]).into_bytes());
        forms.push(BASE64_URL_SAFE.encode(&bytes[offset..]).into_bytes());
    }
    forms
}

/// Returns up to 16 low digits of `number` as the IFMA kernel holds them: 52 bits to a word.
fn low_52_bit_digits(number: &BigUint) -> Vec<u8> {
    let count = (number.bits() / 52).min(16);
    let mut bytes = Vec::new();
    for index in 0..count {
        let shifted = number >> (52 * index);
        let low_word = shifted.iter_u64_digits().next().unwrap_or(0);
        let digit = low_word & ((1 << 52) - 1);
        bytes.extend(digit.to_le_bytes());
    }
    bytes
}

/// Returns −1/`prime` modulo 2⁶⁴, which Montgomery multiplication uses. It reveals the low limb of
/// the prime.
fn montgomery_constant(prime: &[u8]) -> Vec<u8> {
    let radix = BigUint::from(1u8) << 64u8;
    let inverse = BigUint::from_bytes_be(prime).modinv(&radix).unwrap();
    (radix - inverse).to_bytes_le()
}

/// Returns whether any of `blocks` has more than 64 different byte values.
///
/// Tables and scratch space hold secret values that the test cannot list. But those values look
/// random, and nothing public that a private operation frees does.
fn any_looks_random(blocks: &[Block]) -> bool {
    blocks.iter().any(|block| {
        let values: HashSet<&u8> = block.iter().collect();
        values.len() > 64
    })
}

/// Returns the folder that holds one key in every container format, as other programs wrote it.
fn fixture_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/containers")
}

/// Returns the text of the fixture called `name`.
fn fixture_text(name: &str) -> String {
    fs::read_to_string(fixture_folder().join(name)).unwrap()
}

/// Returns the content of each fixture that holds the private key.
fn private_fixtures() -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for entry in fixture_folder().read_dir().unwrap() {
        let entry = entry.unwrap();
        if entry.file_name().to_string_lossy().starts_with("private") {
            files.push(fs::read(entry.path()).unwrap());
        }
    }
    files
}

/// Reads the private key in `content`, with the passphrase of the fixtures.
fn read_private_key(content: &[u8]) -> PrivateKey {
    let file = Reader::new().passphrase(b"fixture").read(content).unwrap();
    match file.key {
        Key::Private(key) => key,
        Key::Public(_) => panic!("expected a private key"),
    }
}

/// Writes `bytes` as OpenSSL prints a number, with a colon after each pair of hex digits.
fn hex_with_colons(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}:")).collect()
}

#[test]
fn freed_memory_holds_no_secret() {
    let generator = KeyGenerator::new(2048).threads(TWO_THREADS);
    let (key, freed) = record(|| generator.generate(&mut rng(1)).unwrap());
    let secrets = Secrets::of(&key);
    assert!(!secrets.occur_in(&freed), "key generation");

    check_controls(&key, &secrets);
    check_validating_and_dropping(&key, &secrets);
    check_writing_and_reading(&key, &secrets);
    check_reading_fixtures();
    check_envelope(&key, &secrets);
    check_encryption(&key, &secrets);
    check_signing(&key);
}

/// Checks that both kinds of search notice a number that is freed without being wiped.
fn check_controls(key: &PrivateKey, secrets: &Secrets) {
    let freed = record_and_drop(|| key.primes()[0].to_vec());
    assert!(secrets.occur_in(&freed), "the control was not seen");

    let freed = record_and_drop(|| key.public_key().modulus() + 1);
    assert!(any_looks_random(&freed), "the control was not seen");
}

/// Checks the validation of a key, and the dropping of a copy.
fn check_validating_and_dropping(key: &PrivateKey, secrets: &Secrets) {
    let freed = record_and_drop(|| key.check(&mut rng(1)).unwrap());
    assert!(!secrets.occur_in(&freed), "checking a key");

    let freed = record_and_drop(|| key.clone());
    assert!(!secrets.occur_in(&freed), "dropping a key");
}

/// Checks writing `key` in several formats, and reading each file back.
fn check_writing_and_reading(key: &PrivateKey, secrets: &Secrets) {
    for (format, is_encrypted) in [
        (Format::Pkcs8, false),
        (Format::Pkcs8, true),
        (Format::Pkcs1, false),
        (Format::OpenSsh, false),
        (Format::OpenSsh, true),
        (Format::Jwk, false),
    ] {
        let mut writer = Writer::new(format);
        if is_encrypted {
            writer = writer.passphrase(PASSPHRASE);
        }

        let (file, freed) = record(|| {
            let key = Key::Private(key.clone());
            writer.write(&key, &mut rng(2)).unwrap()
        });
        assert!(!secrets.occur_in(&freed), "writing {format}");

        // The closure owns the file, so the wiping of the file is checked too.
        let freed =
            record_and_drop(move || Reader::new().passphrase(PASSPHRASE).read(&file).unwrap());
        assert!(!secrets.occur_in(&freed), "reading {format}");
    }
}

/// Checks reading files that hold the key of the fixtures. Some of them spell its primes in digits.
fn check_reading_fixtures() {
    let der = fs::read(fixture_folder().join("private.pkcs8.der")).unwrap();
    let key = read_private_key(&der);
    let p = BigUint::from_bytes_be(&key.primes()[0]);
    let decimal_p = p.to_string();

    let mut secrets = Secrets::of(&key);
    secrets.add_digits(&decimal_p);
    secrets.add_digits(&format!("{p:x}"));
    secrets.add_digits(&hex_with_colons(&key.primes()[0]));

    let freed = record_and_drop(|| decimal_p.clone());
    assert!(secrets.occur_in(&freed), "the control was not seen");

    for content in private_fixtures() {
        check_reading_each_wrapping(&content, &secrets);
    }
    let n = key.public_key().modulus();
    let numbers = format!("n = {n}\ne = 65537\np = {p}\n");
    check_reading_each_wrapping(numbers.as_bytes(), &secrets);

    check_reading_stray_secrets(&key, &secrets);
}

/// Checks reading the private key in `content`, both bare and in each wrapping that applies.
fn check_reading_each_wrapping(content: &[u8], secrets: &Secrets) {
    let mut files = vec![("no wrapping", content.to_vec())];
    for &(name, encode) in wrappers::ENCODINGS {
        files.push((name, encode(content).into_bytes()));
    }
    if let Ok(text) = str::from_utf8(content) {
        for &(name, quote) in wrappers::QUOTINGS {
            files.push((name, quote(text).into_bytes()));
        }
    }

    let start = content[..40].escape_ascii();
    for (wrapping, file) in files {
        let freed = record_and_drop(|| read_private_key(&file));
        assert!(!secrets.occur_in(&freed), "{start} in {wrapping}");
    }
}

/// Checks reading files that hold a secret of `key` in a place from which no key is taken.
fn check_reading_stray_secrets(key: &PrivateKey, secrets: &Secrets) {
    let n = key.public_key().modulus();
    let p = BigUint::from_bytes_be(&key.primes()[0]);
    let q = BigUint::from_bytes_be(&key.primes()[1]);
    let p_with_colons = hex_with_colons(&key.primes()[0]);
    let ssh_line = fixture_text("public.ssh");
    let jwk = fixture_text("private.jwk");
    let xml = fixture_text("private.xml");
    let pem = fixture_text("private.pkcs8.pem");
    let lines_after_begin: Vec<&str> = pem.lines().skip(1).collect();

    for file in [
        // The key is in a comment.
        format!("{ssh_line}# {}", pem.replace('\n', "\n# ")),
        format!("port = 22 # {}", pem.replace('\n', " ")),
        format!("<a><!-- {xml} --></a>"),
        // The key is beside the `keys` member of a JWK Set.
        format!("{{\"keys\": [], \"old\": {jwk}}}"),
        // The start of the key is missing.
        lines_after_begin.join("\n").replacen("MII", "", 1),
        // The prime has no name.
        format!("one prime is {p}, or {p:x}, or {p_with_colons}"),
        // The primes are among numbers that the reader refuses.
        format!("p = {p}\nand the other is\nq = {q}\nflag = 'x y'\ne = 65537"),
        format!("n = {n}\np = {p}\nprint('e = 3')"),
    ] {
        let freed = record_and_drop(|| Reader::new().read(file.as_bytes()));
        assert!(!secrets.occur_in(&freed), "{file:.60}");
    }
}

/// Checks sealing [`PLAINTEXT`] in an envelope, and opening the envelope.
fn check_envelope(key: &PrivateKey, secrets: &Secrets) {
    let mut sealed = Vec::new();
    let mut opened = [0; PLAINTEXT.len()];

    let ((), freed) = record(|| {
        Sealer::new(&[key.public_key().clone()])
            .threads(TWO_THREADS)
            .seal(PLAINTEXT, &mut sealed, &mut rng(3))
            .unwrap();
        Opener::new(key)
            .threads(TWO_THREADS)
            .open(&sealed[..], &mut opened[..], &mut rng(3))
            .unwrap();
    });
    assert_eq!(opened, PLAINTEXT);
    assert!(!secrets.occur_in(&freed), "an envelope");
}

/// Checks encrypting and decrypting [`PLAINTEXT`] with each padding.
fn check_encryption(key: &PrivateKey, secrets: &Secrets) {
    let public = key.public_key();
    for scheme in [Encryption::default(), Encryption::Pkcs1] {
        let (ciphertext, freed) =
            record(|| public.encrypt(&scheme, PLAINTEXT, &mut rng(4)).unwrap());
        assert!(!secrets.occur_in(&freed), "encrypting with {scheme:?}");

        let ((), freed) = record(|| {
            let decrypted = key.decrypt(&scheme, &ciphertext, &mut rng(4)).unwrap();
            assert_eq!(*decrypted, PLAINTEXT);
        });
        assert!(!secrets.occur_in(&freed), "decrypting with {scheme:?}");
        assert!(!any_looks_random(&freed), "decrypting with {scheme:?}");
    }
}

/// Checks signing a batch of digests.
fn check_signing(key: &PrivateKey) {
    let scheme = Signing::Pkcs1 { hash: Hash::Sha256 };
    let digests = [[7; 32]; 5];

    // The signatures look random but are public, so they are dropped after the recording ends.
    let (signatures, freed) =
        record(|| key.sign_digests(scheme, &digests, TWO_THREADS, &mut rng(5)));
    signatures.unwrap();
    assert!(!any_looks_random(&freed), "signing");
}
