//! The taint check: `taint KERNEL KEY...`, under Valgrind's memcheck.
//!
//! In this build the library marks every secret integer, and every random limb, as undefined memory.
//! Memcheck follows undefined bits through each instruction, and reports any branch or address that
//! depends on one. Results are checked too, so nothing passes by not running.

use std::hint::black_box;
use std::num::NonZeroUsize;

use rand::rngs::SysRng;
use totient::keyfile::{Key, Reader};
use totient::rsa::{Encryption, Error, Hash, KeyGenerator, PrivateKey, Signing};
use totient::{BigUint, Reduction, taint};

/// Names a step that leaks, and goes on, so that one run shows them all.
fn step<T>(name: &str, work: impl FnOnce() -> T) -> T {
    let before = taint::leaks();
    let result = work();
    if taint::leaks() != before {
        eprintln!("{name} leaks");
    }
    result
}

fn use_key(key: &PrivateKey) {
    let public = key.public_key();
    for scheme in [Signing::default(), Signing::Pkcs1 { hash: Hash::Sha256 }] {
        let signature = step("signing", || key.sign(scheme, b"message", &mut SysRng)).unwrap();
        public.verify(scheme, b"message", &signature).unwrap();
    }
    let schemes = [Encryption::default(), Encryption::Pkcs1];
    let [oaep, pkcs1] = schemes.each_ref().map(|scheme| {
        step("encryption", || {
            public.encrypt(scheme, b"secret", &mut SysRng)
        })
        .unwrap()
    });
    let decrypt = |scheme, ciphertext| {
        step("decryption", || {
            key.decrypt(scheme, ciphertext, &mut SysRng)
        })
    };
    assert_eq!(*decrypt(&schemes[0], &oaep).unwrap(), b"secret");
    assert_eq!(decrypt(&schemes[0], &pkcs1), Err(Error::Decryption));
    assert_eq!(*decrypt(&schemes[1], &pkcs1).unwrap(), b"secret");
    assert_ne!(*decrypt(&schemes[1], &oaep).unwrap(), b"secret");
}

fn decrypt_under_two_paddings(key: &PrivateKey) {
    let (sha1, sha256) = (Encryption::oaep(Hash::Sha1), Encryption::default());
    for (schemes, used, opens) in [
        ([&sha1, &sha256], &sha1, true),
        ([&sha1, &sha256], &sha256, true),
        ([&sha1, &sha256], &Encryption::Pkcs1, false),
        ([&Encryption::Pkcs1, &sha256], &sha256, true),
        ([&Encryption::Pkcs1, &sha256], &Encryption::Pkcs1, true),
        ([&Encryption::Pkcs1, &sha256], &sha1, false),
    ] {
        let ciphertext = key
            .public_key()
            .encrypt(used, b"secret", &mut SysRng)
            .unwrap();
        let plaintext = step("two paddings", || {
            taint::decrypt_blocks(key, &schemes.map(Clone::clone), &ciphertext, &mut SysRng)
        });
        assert_eq!(
            plaintext.is_ok_and(|plaintext| plaintext == b"secret"),
            opens
        );
    }
}

/// Four blocks fill the lanes. The third has a bad padding.
fn serve_old_peers(key: &PrivateKey) {
    let public = key.public_key();
    let mut blocks = [b"a", b"b", b"c", b"d"].map(|part| {
        public
            .encrypt(&Encryption::Pkcs1, part, &mut SysRng)
            .unwrap()
    });
    blocks[2] = public.raw_public_operation(b"no padding").unwrap();
    let decrypt = |schemes: &[Encryption], ciphertext: &[u8]| {
        step("joined blocks", || {
            taint::decrypt_blocks(key, schemes, ciphertext, &mut SysRng)
        })
        .unwrap()
    };
    let joined = decrypt(&[Encryption::Pkcs1], &blocks.concat());
    assert!(joined.starts_with(b"ab") && joined.ends_with(b"d"));
    assert!(decrypt(&[], &blocks[2]).ends_with(b"\0no padding"));
    assert_eq!(
        step("signing with no hash", || taint::sign_bare_and_recover(
            key,
            b"bare",
            &mut SysRng
        ))
        .unwrap(),
        b"bare"
    );
}

/// Each container has its own way to the parts of a key. Numbers may also leave some to be derived.
fn load_each_container() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures/containers");
    let paths = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let private = paths.filter(|path| {
        path.file_name()
            .unwrap()
            .to_string_lossy()
            .starts_with("private")
    });
    let [p, q] = [521, 607].map(|bits| (BigUint::one() << bits) - 1);
    let numbers = [
        format!("p = {p}\nq = {q:#x}"),
        format!("n = {}\np = {p}", &p * &q),
        // Numbers that are pieced together, with an e from elsewhere in the text.
        format!("e = 65537\nflag = 'x y'\np = {p}\nand the other is\nq = {q}"),
    ];
    for content in private
        .map(|path| std::fs::read(path).unwrap())
        .chain(numbers.map(String::into_bytes))
    {
        let file = step("loading a container", || {
            Reader::new().passphrase(b"fixture").read(&content)
        });
        assert!(matches!(file.unwrap().key, Key::Private(_)));
    }
}

fn sign_batch(key: &PrivateKey) {
    let (scheme, digests) = (Signing::default(), [[7; 32]; 4]);
    for signature in step("a batch", || {
        key.sign_digests(scheme, &digests, NonZeroUsize::MIN, &mut SysRng)
    })
    .unwrap()
    {
        key.public_key()
            .verify_digest(scheme, &digests[0], &signature)
            .unwrap();
    }
}

fn powers() {
    let (base, exponent) = ([0x5a; 128], [0xc3; 24]);
    // The last is too long for the registers of any kernel.
    for (len, last, reduction) in [
        (128, 0xee, Reduction::Barrett),
        (128, 0xef, Reduction::Montgomery),
        (128, 0xef, Reduction::Auto),
        (1100, 0xef, Reduction::Auto),
    ] {
        let modulus = [&vec![0xed; len - 1][..], &[last]].concat();
        let [a, e, m] = [&base[..], &exponent, &modulus].map(BigUint::from_be_bytes);
        let power = step("the secret power", || {
            taint::secret_power([&base, &exponent, &modulus], reduction, false)
        });
        assert_eq!(Some(BigUint::from_be_bytes(&power)), a.mod_pow(&e, &m));
    }
}

fn load(file: &str) -> PrivateKey {
    let content = std::fs::read(file).unwrap();
    let Key::Private(key) = step("loading", || Reader::new().read(&content))
        .unwrap()
        .key
    else {
        panic!("{file} is public")
    };
    key
}

/// Leaks on purpose. They show that Valgrind is watching, and that the marks reach the parts of a key.
fn controls(loaded: &PrivateKey) {
    let reported = |name: &str, leak: &dyn Fn() -> usize| {
        let before = taint::leaks();
        black_box(leak());
        assert!(taint::leaks() > before, "{name} was not reported");
    };
    reported("a sliding window", &|| {
        taint::secret_power(
            [&[2], &[0xc3; 24], &[0xef; 32]],
            Reduction::Montgomery,
            true,
        )
        .len()
    });
    let generated = KeyGenerator::new(512)
        .allow_weak(true)
        .generate(&mut SysRng)
        .unwrap();
    for key in [loaded, &generated] {
        for part in [
            vec![key.private_exponent()],
            key.primes(),
            key.crt_exponents(),
            key.crt_coefficients(),
        ]
        .concat()
        {
            reported("a table look-up", &|| {
                black_box([1; 256])[usize::from(part[9])]
            });
        }
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [kernel, files @ ..] = &arguments[..] else {
        panic!("usage: taint KERNEL|control KEY...")
    };
    if kernel == "control" {
        return controls(&load(&files[0]));
    }
    assert_eq!(totient::kernel_name(), Ok(&**kernel));
    for (i, file) in files.iter().enumerate() {
        let key = load(file);
        use_key(&key);
        if i == 0 {
            sign_batch(&key);
            decrypt_under_two_paddings(&key);
            serve_old_peers(&key);
        }
    }
    load_each_container();
    powers();
    let generator = KeyGenerator::new(1023).allow_weak(true);
    use_key(&step("key generation", || generator.generate(&mut SysRng)).unwrap());

    // A vector kernel leaves some of the work to the scalar one below it.
    let mut expected = vec![
        if kernel == "portable" {
            "portable"
        } else {
            "adx"
        },
        kernel,
    ];
    expected.dedup();
    assert_eq!((taint::kernels_run(), taint::leaks()), (expected, 0));
    println!("{kernel}: no branch or address depends on a secret");
}
