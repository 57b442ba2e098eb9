//! The taint check, which shows that no branch or memory address depends on a secret.
//!
//! `.ci/taint` runs this program under Valgrind's memcheck. In this build, the library marks every
//! secret integer and every random limb as undefined memory. Memcheck follows undefined bits
//! through each instruction, and reports any branch or address that depends on them.
//!
//! - `taint KERNEL KEY...` runs the operations on secrets, and fails if memcheck reports anything.
//! - `taint control KEY` leaks on purpose, and fails unless memcheck reports each leak.
//!
//! The results are checked too, so that an operation cannot pass by doing nothing. Their expected
//! values come from round trips and from the variable-time arithmetic of `BigUint`.

use std::hint::black_box;
use std::num::NonZeroUsize;
use std::path::Path;

use rand::rngs::SysRng;
use totient::keyfile::{Key, Reader};
use totient::rsa::{Encryption, Error, Hash, KeyGenerator, PrivateKey, Signing};
use totient::{BigUint, Modulus, Reduction, taint};

const MESSAGE: &[u8] = b"message";
const PLAINTEXT: &[u8] = b"secret";

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [mode, key_paths @ ..] = &arguments[..] else {
        panic!("usage: taint KERNEL|control KEY...")
    };
    if mode == "control" {
        run_controls(&load_key(&key_paths[0]));
    } else {
        check_kernel(mode, key_paths);
    }
}

/// Runs every operation on `kernel`, and asserts that none of them leaked.
fn check_kernel(kernel: &str, key_paths: &[String]) {
    assert_eq!(totient::kernel_name(), Ok(kernel));

    for (index, path) in key_paths.iter().enumerate() {
        let key = load_key(path);
        sign_with_each_padding(&key);
        decrypt_with_each_padding(&key);
        // Only on AVX2 does the length of the primes change the steps of a batch.
        if index == 0 || kernel == "avx2" {
            sign_batch(&key);
        }
        if index == 0 {
            decrypt_with_two_paddings_at_once(&key);
            decrypt_joined_and_unpadded_blocks(&key);
            sign_without_hash(&key);
            unwrap_good_and_damaged_keys(&key);
        }
    }
    load_each_container();
    exponentiate_with_each_reduction();
    generate_and_use_key();

    assert_eq!(
        (taint::kernels_run(), taint::leaks()),
        (expected_kernels(kernel), 0)
    );
    println!("{kernel}: no branch or address depends on a secret");
}

/// Returns the kernels whose loops must have run when `kernel` is selected.
fn expected_kernels(kernel: &str) -> Vec<&str> {
    match kernel {
        "portable" | "adx" => vec![kernel],
        // A vector kernel leaves some of the work to the scalar kernel below it.
        _ => vec!["adx", kernel],
    }
}

/// Runs `work`, and prints `name` if it leaks. A leak does not stop the program, so that a single
/// run names every operation that leaks.
fn watch<T>(name: &str, work: impl FnOnce() -> T) -> T {
    let leaks_before = taint::leaks();
    let result = work();
    if taint::leaks() != leaks_before {
        eprintln!("{name} leaks");
    }
    result
}

/// Loads the private key in the file at `path`.
fn load_key(path: &str) -> PrivateKey {
    let content = std::fs::read(path).unwrap();
    let file = watch("loading", || Reader::new().read(&content)).unwrap();
    let Key::Private(key) = file.key else {
        panic!("{path} is public")
    };
    key
}

/// Signs a message with PSS and with PKCS#1 v1.5.
fn sign_with_each_padding(key: &PrivateKey) {
    let public = key.public_key();
    for scheme in [Signing::default(), Signing::Pkcs1 { hash: Hash::Sha256 }] {
        let signature = watch("signing", || key.sign(scheme, MESSAGE, &mut SysRng)).unwrap();
        public.verify(scheme, MESSAGE, &signature).unwrap();
    }
}

/// Encrypts with OAEP and with PKCS#1 v1.5, and decrypts both ciphertexts with both paddings.
fn decrypt_with_each_padding(key: &PrivateKey) {
    let oaep = Encryption::default();
    let pkcs1 = Encryption::Pkcs1;

    let encrypt = |scheme| {
        watch("encryption", || {
            key.public_key().encrypt(scheme, PLAINTEXT, &mut SysRng)
        })
    };
    let oaep_ciphertext = encrypt(&oaep).unwrap();
    let pkcs1_ciphertext = encrypt(&pkcs1).unwrap();

    let decrypt = |scheme, ciphertext| {
        watch("decryption", || {
            key.decrypt(scheme, ciphertext, &mut SysRng)
        })
    };
    assert_eq!(*decrypt(&oaep, &oaep_ciphertext).unwrap(), PLAINTEXT);
    assert_eq!(decrypt(&oaep, &pkcs1_ciphertext), Err(Error::Decryption));
    assert_eq!(*decrypt(&pkcs1, &pkcs1_ciphertext).unwrap(), PLAINTEXT);
    // With implicit rejection, bad v1.5 padding gives a substitute plaintext instead of an error.
    assert_ne!(*decrypt(&pkcs1, &oaep_ciphertext).unwrap(), PLAINTEXT);
}

/// Signs four digests in one batch.
fn sign_batch(key: &PrivateKey) {
    let scheme = Signing::default();
    let digest = [7; 32];
    let signatures = watch("a batch", || {
        key.sign_digests(scheme, &[digest; 4], NonZeroUsize::MIN, &mut SysRng)
    });

    let public = key.public_key();
    for signature in signatures.unwrap() {
        public.verify_digest(scheme, &digest, &signature).unwrap();
    }
}

/// Decrypts while accepting either of two paddings. The ciphertext has the first padding, the
/// second, or neither.
fn decrypt_with_two_paddings_at_once(key: &PrivateKey) {
    let oaep_sha1 = Encryption::oaep(Hash::Sha1);
    let oaep_sha256 = Encryption::default();
    let pkcs1 = Encryption::Pkcs1;

    // The columns are the accepted paddings, the padding used, and whether the plaintext returns.
    let cases = [
        ([&oaep_sha1, &oaep_sha256], &oaep_sha1, true),
        ([&oaep_sha1, &oaep_sha256], &oaep_sha256, true),
        ([&oaep_sha1, &oaep_sha256], &pkcs1, false),
        ([&pkcs1, &oaep_sha256], &oaep_sha256, true),
        ([&pkcs1, &oaep_sha256], &pkcs1, true),
        ([&pkcs1, &oaep_sha256], &oaep_sha1, false),
    ];
    let public = key.public_key();
    for (accepted, used, should_decrypt) in cases {
        let accepted = accepted.map(Encryption::clone);
        let ciphertext = public.encrypt(used, PLAINTEXT, &mut SysRng).unwrap();

        let result = watch("two paddings", || {
            taint::decrypt_blocks(key, &accepted, &ciphertext, &mut SysRng)
        });
        let did_decrypt = result.is_ok_and(|plaintext| plaintext == PLAINTEXT);
        assert_eq!(did_decrypt, should_decrypt);
    }
}

/// Decrypts four joined v1.5 blocks, of which the third has no padding. Then decrypts that block
/// alone, without expecting any padding.
fn decrypt_joined_and_unpadded_blocks(key: &PrivateKey) {
    // Four blocks are enough to fill the vector lanes.
    let public = key.public_key();
    let pkcs1 = Encryption::Pkcs1;
    let parts = [b"a", b"b", b"c", b"d"];
    let mut blocks = parts.map(|part| public.encrypt(&pkcs1, part, &mut SysRng).unwrap());
    blocks[2] = public.raw_public_operation(b"no padding").unwrap();

    let decrypt = |schemes: &[Encryption], ciphertext: &[u8]| {
        watch("joined blocks", || {
            taint::decrypt_blocks(key, schemes, ciphertext, &mut SysRng)
        })
    };
    let joined = decrypt(&[pkcs1], &blocks.concat()).unwrap();
    assert!(joined.starts_with(b"ab"));
    assert!(joined.ends_with(b"d"));

    let unpadded = decrypt(&[], &blocks[2]).unwrap();
    assert!(unpadded.ends_with(b"\0no padding"));
}

/// Unwraps keys that are intact, damaged in their RSA part, and damaged in their AES part.
fn unwrap_good_and_damaged_keys(key: &PrivateKey) {
    let unwrap = |wrapped: &[u8]| {
        watch("unwrapping", || {
            taint::unwrap_key(key, wrapped, &mut SysRng)
        })
    };

    // Data of up to eight bytes takes a path of its own.
    for data in [PLAINTEXT, &[7; 45]] {
        let wrapped = watch("wrapping", || taint::wrap_key(key, data, &mut SysRng)).unwrap();
        assert_eq!(unwrap(&wrapped).unwrap(), data);

        for position in [key.public_key().size() - 1, wrapped.len() - 1] {
            let mut damaged = wrapped.clone();
            damaged[position] ^= 1;
            assert_eq!(unwrap(&damaged), Err(Error::Decryption));
        }
    }
}

/// Signs a payload without hashing it, and recovers the payload from the signature.
fn sign_without_hash(key: &PrivateKey) {
    let recovered = watch("signing with no hash", || {
        taint::sign_bare_and_recover(key, b"bare", &mut SysRng)
    });
    assert_eq!(recovered.unwrap(), b"bare");
}

/// Loads a private key from every container format, since each has its own code for a key's parts.
fn load_each_container() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/containers");
    for entry in folder.read_dir().unwrap() {
        let entry = entry.unwrap();
        if entry.file_name().to_string_lossy().starts_with("private") {
            load_container(&std::fs::read(entry.path()).unwrap());
        }
    }

    // A key that is written as plain numbers may leave some of its parts to be derived. These two
    // numbers are Mersenne primes.
    let p = (BigUint::one() << 521) - 1;
    let q = (BigUint::one() << 607) - 1;
    let n = &p * &q;
    let texts = [
        format!("p = {p}\nq = {q:#x}"),
        format!("n = {n}\np = {p}"),
        // The reader must piece this key together, with an e from elsewhere in the text.
        format!("e = 65537\nflag = 'x y'\np = {p}\nand the other is\nq = {q}"),
    ];
    for text in texts {
        load_container(text.as_bytes());
    }
}

/// Loads `content`, which must hold a private key, with the passphrase of the fixtures.
fn load_container(content: &[u8]) {
    let file = watch("loading a container", || {
        Reader::new().passphrase(b"fixture").read(content)
    });
    assert!(matches!(file.unwrap().key, Key::Private(_)));
}

/// Computes modular powers in which the base, the exponent and the modulus are all secret.
fn exponentiate_with_each_reduction() {
    let base = [0x5a; 128];
    let exponent = [0xc3; 24];

    // The columns are the modulus's length in bytes, its last byte, and the reduction.
    let cases = [
        (128, 0xee, Reduction::Barrett),
        (128, 0xef, Reduction::Montgomery),
        (128, 0xef, Reduction::Auto),
        // This modulus is too long for the registers of any kernel.
        (1100, 0xef, Reduction::Auto),
    ];
    for (len, last_byte, reduction) in cases {
        let mut modulus = vec![0xed; len];
        modulus[len - 1] = last_byte;
        let operands: [&[u8]; 3] = [&base, &exponent, &modulus];

        let leaky = false;
        let power = watch("the secret power", || {
            taint::secret_power(operands, reduction, leaky)
        });

        let [base, exponent, modulus] = operands.map(BigUint::from_be_bytes);
        // Barrett's reduction runs no vector code, which would count as a kernel that has run.
        let modulus = Modulus::new(&modulus, Reduction::Barrett).unwrap();
        assert_eq!(
            BigUint::from_be_bytes(&power),
            modulus.pow(&base, &exponent)
        );
    }
}

/// Generates a key, and then signs and decrypts with it.
fn generate_and_use_key() {
    let generator = KeyGenerator::new(1023).allow_weak(true);
    let key = watch("key generation", || generator.generate(&mut SysRng)).unwrap();
    sign_with_each_padding(&key);
    decrypt_with_each_padding(&key);
}

/// Leaks on purpose. This shows that Valgrind is watching, and that every secret part of a key is
/// marked, whether the key was loaded or generated.
fn run_controls(loaded: &PrivateKey) {
    // The algorithm for public exponents branches on the bits of the exponent.
    assert_leak_is_reported("a sliding window", &|| {
        let operands: [&[u8]; 3] = [&[2], &[0xc3; 24], &[0xef; 32]];
        let leaky = true;
        taint::secret_power(operands, Reduction::Montgomery, leaky).len()
    });

    let generator = KeyGenerator::new(512).allow_weak(true);
    let generated = generator.generate(&mut SysRng).unwrap();
    for key in [loaded, &generated] {
        let mut secret_parts = vec![key.private_exponent()];
        secret_parts.extend(key.primes());
        secret_parts.extend(key.crt_exponents());
        secret_parts.extend(key.crt_coefficients());

        for part in secret_parts {
            assert_leak_is_reported("a table look-up", &|| {
                // The table is hidden from the compiler, which would otherwise skip the lookup.
                let table = black_box([1; 256]);
                table[usize::from(part[9])]
            });
        }
    }
}

/// Runs `leak`, and asserts that Valgrind reports it. The result of `leak` passes through
/// `black_box`, so that the compiler cannot remove the work.
fn assert_leak_is_reported(name: &str, leak: &dyn Fn() -> usize) {
    let leaks_before = taint::leaks();
    black_box(leak());
    assert!(taint::leaks() > leaks_before, "{name} was not reported");
}
