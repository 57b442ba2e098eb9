//! The taint check: `taint KERNEL KEY...`, under Valgrind's memcheck.
//!
//! In this build the library marks every secret integer, and every random limb, as undefined memory.
//! Memcheck follows undefined bits through each instruction, and reports any branch or address that
//! depends on one. Results are checked too, so nothing passes by not running.

use std::hint::black_box;
use std::num::NonZeroUsize;

use getrandom::SysRng;
use totient::keyfile::{Key, Reader};
use totient::rsa::{Encryption, Error, Hash, KeyGenerator, PrivateKey, Signing};
use totient::{BigUint, Reduction, audit};

fn step<T>(name: &str, work: impl FnOnce() -> T) -> T {
    let before = audit::leaks();
    let result = work();
    assert_eq!(audit::leaks(), before, "{name} leaks");
    result
}

fn use_key(key: &PrivateKey) {
    let public = key.public_key();
    for scheme in [Signing::default(), Signing::Pkcs1 { hash: Hash::Sha256 }] {
        let signature = step("signing", || key.sign(scheme, b"message", &mut SysRng)).unwrap();
        public.verify(scheme, b"message", &signature).unwrap();
    }
    let schemes = [Encryption::default(), Encryption::Pkcs1];
    let [oaep, pkcs1] = schemes
        .each_ref()
        .map(|scheme| step("encryption", || public.encrypt(scheme, b"secret", &mut SysRng)).unwrap());
    let decrypt = |scheme, ciphertext| step("decryption", || key.decrypt(scheme, ciphertext, &mut SysRng));
    assert_eq!(*decrypt(&schemes[0], &oaep).unwrap(), b"secret");
    assert_eq!(decrypt(&schemes[0], &pkcs1), Err(Error::Decryption));
    assert_eq!(*decrypt(&schemes[1], &pkcs1).unwrap(), b"secret");
    assert_ne!(*decrypt(&schemes[1], &oaep).unwrap(), b"secret");
}

fn sign_batch(key: &PrivateKey) {
    let (scheme, digests) = (Signing::default(), [[7; 32]; 4]);
    for signature in
        step("a batch", || key.sign_digests(scheme, &digests, NonZeroUsize::MIN, &mut SysRng)).unwrap()
    {
        key.public_key().verify_digest(scheme, &digests[0], &signature).unwrap();
    }
}

fn powers() {
    let (base, exponent) = ([0x5a; 128], [0xc3; 24]);
    for (last, reduction) in
        [(0xee, Reduction::Barrett), (0xef, Reduction::Montgomery), (0xef, Reduction::Auto)]
    {
        let modulus = [&[0xed; 127][..], &[last]].concat();
        let [a, e, m] = [&base[..], &exponent, &modulus].map(BigUint::from_be_bytes);
        let power =
            step("the secret power", || audit::secret_power([&base, &exponent, &modulus], reduction, false));
        assert_eq!(Some(BigUint::from_be_bytes(&power)), a.mod_pow(&e, &m));
    }
}

fn load(file: &str) -> PrivateKey {
    let content = std::fs::read(file).unwrap();
    let Key::Private(key) = step("loading", || Reader::new().read(&content)).unwrap().key else {
        panic!("{file} is public")
    };
    key
}

/// Leaks on purpose. They show that Valgrind is watching, and that the marks reach the parts of a key.
fn controls(loaded: &PrivateKey) {
    let reported = |name: &str, leak: &dyn Fn() -> usize| {
        let before = audit::leaks();
        black_box(leak());
        assert!(audit::leaks() > before, "{name} was not reported");
    };
    reported("a sliding window", &|| {
        audit::secret_power([&[2], &[0xc3; 24], &[0xef; 32]], Reduction::Montgomery, true).len()
    });
    let generated = KeyGenerator::new(512).allow_weak(true).generate(&mut SysRng).unwrap();
    for key in [loaded, &generated] {
        for part in
            [vec![key.private_exponent()], key.primes(), key.crt_exponents(), key.crt_coefficients()].concat()
        {
            reported("a table look-up", &|| black_box([1; 256])[usize::from(part[9])]);
        }
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [kernel, files @ ..] = &arguments[..] else { panic!("usage: taint KERNEL|control KEY...") };
    if kernel == "control" {
        return controls(&load(&files[0]));
    }
    assert_eq!(totient::kernel_name(), Ok(&**kernel));
    for (i, file) in files.iter().enumerate() {
        let key = load(file);
        use_key(&key);
        if i == 0 {
            sign_batch(&key);
        }
    }
    powers();
    let generator = KeyGenerator::new(1023).allow_weak(true);
    use_key(&step("key generation", || generator.generate(&mut SysRng)).unwrap());

    // A vector kernel leaves some of the work to the scalar one below it.
    let mut expected = vec![if kernel == "portable" { "portable" } else { "adx" }, kernel];
    expected.dedup();
    assert_eq!(audit::kernels_run(), expected);
    println!("{kernel}: no branch or address depends on a secret");
}
