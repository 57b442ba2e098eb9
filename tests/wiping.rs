//! Looks at all memory as it is freed, and finds no secret in it.
//!
//! This program has one test, since the allocator is shared by all threads.

#![allow(unsafe_code, reason = "an allocator is an unsafe trait")]

#[path = "common/operands.rs"]
mod operands;
#[path = "common/wrappers.rs"]
mod wrappers;

use std::alloc::{GlobalAlloc, Layout, System};
use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE, Engine};
use num_bigint::BigUint;
use operands::rng;
use totient::envelope::{Opener, Sealer};
use totient::keyfile::{Format, Key, Reader, Writer};
use totient::rsa::{Encryption, Hash, KeyGenerator, PrivateKey, Signing};

/// While it watches, it keeps each freed block that is not all zero. `realloc` is left to its default,
/// which frees the old block through here.
struct Inspector;

#[global_allocator]
static INSPECTOR: Inspector = Inspector;
static WATCHING: AtomicBool = AtomicBool::new(false);
static FREED: Mutex<Vec<&'static [u8]>> = Mutex::new(Vec::new());

// SAFETY: blocks come from the system's allocator, and go back to it or are never used again.
unsafe impl GlobalAlloc for Inspector {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the ones that this call needs.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the block was zeroed when it was made, and its owner is done with it.
        let bytes = unsafe { std::slice::from_raw_parts(block, layout.size()) };
        if WATCHING.load(SeqCst) && bytes.iter().any(|&byte| byte != 0) {
            let mut freed = FREED.lock().unwrap();
            assert!(freed.len() < freed.capacity());
            return freed.push(bytes);
        }
        // SAFETY: as in `alloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

/// What `work` returns, and the blocks that it frees unwiped.
fn watch<T>(work: impl FnOnce() -> T) -> (T, Vec<&'static [u8]>) {
    FREED.lock().unwrap().reserve(1 << 18);
    WATCHING.store(true, SeqCst);
    let result = work();
    WATCHING.store(false, SeqCst);
    (result, std::mem::take(&mut FREED.lock().unwrap()))
}

const PASSPHRASE: &[u8] = b"correct horse battery staple";
const PLAINTEXT: &[u8] = b"the treasure is under the third oak";
const TRACE: usize = 8;

/// Every run of [`TRACE`] bytes in every form that a secret takes: bytes, limbs, wide digits, hex and base64.
fn traces(key: &PrivateKey) -> HashSet<Vec<u8>> {
    let parts = [
        vec![key.private_exponent()],
        key.primes(),
        key.crt_exponents(),
        key.crt_coefficients(),
    ]
    .concat();
    let mut forms = vec![PASSPHRASE.to_vec(), PLAINTEXT.to_vec()];
    for part in &parts {
        let number = BigUint::from_bytes_be(part);
        forms.extend([part.to_vec(), number.to_bytes_le()]);
        forms.extend((0..3).flat_map(|skip| {
            [&BASE64_STANDARD, &BASE64_URL_SAFE]
                .map(|base64| base64.encode(&part[skip..]).into_bytes())
        }));
        let digit = |i: u32, bits: u32| {
            (&number >> (i * bits))
                .iter_u64_digits()
                .next()
                .unwrap_or(0)
                & ((1 << bits) - 1)
        };
        forms.push(
            (0..number.bits() as u32 / 52)
                .take(16)
                .flat_map(|i| digit(i, 52).to_le_bytes())
                .collect(),
        );
    }
    // Montgomery's constant for a prime gives away its low limb.
    let word = BigUint::from(1u8) << 64u8;
    forms.extend(
        key.primes().iter().map(|prime| {
            (&word - BigUint::from_bytes_be(prime).modinv(&word).unwrap()).to_bytes_le()
        }),
    );

    forms
        .iter()
        .flat_map(|form| form.windows(TRACE))
        .map(Vec::from)
        .collect()
}

/// Every private container as other programs write it, bare and in each wrapping.
fn read_each_container_and_wrapping() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/containers");
    let read = |content: &[u8]| match Reader::new()
        .passphrase(b"fixture")
        .read(content)
        .unwrap()
        .key
    {
        Key::Private(key) => key,
        Key::Public(_) => panic!("the key is private"),
    };
    let key = read(&std::fs::read(folder.join("private.pkcs8.der")).unwrap());
    let (traces, p) = (traces(&key), BigUint::from_bytes_be(&key.primes()[0]));
    // Short runs of digits are in the modulus too, by chance.
    let spellings = [
        format!("{p:x}"),
        p.to_string(),
        key.primes()[0]
            .iter()
            .map(|byte| format!("{byte:02x}:"))
            .collect(),
    ];
    let digits: HashSet<_> = spellings
        .iter()
        .flat_map(|digits| digits.as_bytes().windows(3 * TRACE))
        .collect();
    let has_trace = |block: &&[u8]| {
        block.windows(TRACE).any(|run| traces.contains(run))
            || block.windows(3 * TRACE).any(|run| digits.contains(run))
    };
    assert!(
        watch(|| drop(spellings[1].clone())).1.iter().any(has_trace),
        "the control was not seen"
    );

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
    let decimal = format!("n = {}\ne = 65537\np = {p}\n", key.public_key().modulus()).into_bytes();
    for content in private
        .map(|path| std::fs::read(path).unwrap())
        .chain([decimal])
    {
        let encoded = wrappers::ENCODINGS
            .iter()
            .map(|(name, wrap)| (*name, wrap(&content).into_bytes()));
        let quoted = wrappers::QUOTINGS.iter().filter_map(|(name, wrap)| {
            Some((*name, wrap(str::from_utf8(&content).ok()?).into_bytes()))
        });
        for (name, file) in encoded.chain(quoted).chain([("nothing", content.clone())]) {
            assert!(
                !watch(|| drop(read(&file))).1.iter().any(has_trace),
                "{} in {name}",
                content[..40].escape_ascii()
            );
        }
    }

    // A secret may also be where no key is taken from: in a comment, beside a key set, in a fragment, as a
    // number with no name, or among numbers that are refused.
    let text_of = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap();
    let pem = text_of("private.pkcs8.pem");
    let (n, q) = (
        key.public_key().modulus(),
        BigUint::from_bytes_be(&key.primes()[1]),
    );
    for file in [
        format!("{}# {}", text_of("public.ssh"), pem.replace('\n', "\n# ")),
        format!("port = 22 # {}", pem.replace('\n', " ")),
        format!("{{\"keys\": [], \"old\": {}}}", text_of("private.jwk")),
        format!("<a><!-- {} --></a>", text_of("private.xml")),
        pem.lines()
            .skip(1)
            .collect::<Vec<_>>()
            .join("\n")
            .replacen("MII", "", 1),
        format!("one prime is {p}, or {p:x}, or {}", spellings[2]),
        format!("p = {p}\nand the other is\nq = {q}\nflag = 'x y'\ne = 65537"),
        format!("n = {n}\np = {p}\nprint('e = 3')"),
    ] {
        let freed = watch(|| drop(Reader::new().read(file.as_bytes()))).1;
        assert!(!freed.iter().any(has_trace), "{file:.60}");
    }
}

#[test]
fn freed_memory_holds_no_secret() {
    let two_threads = NonZeroUsize::new(2).unwrap();
    let (key, generating) = watch(|| {
        KeyGenerator::new(2048)
            .threads(two_threads)
            .generate(&mut rng(1))
            .unwrap()
    });
    let traces = traces(&key);
    let has_trace = |freed: &[&[u8]]| {
        freed
            .iter()
            .any(|block| block.windows(TRACE).any(|run| traces.contains(run)))
    };
    assert!(
        has_trace(&watch(|| drop(key.primes()[0].to_vec())).1),
        "the control was not seen"
    );
    assert!(!has_trace(&generating), "key generation");
    assert!(
        !has_trace(&watch(|| drop((key.check(&mut rng(1)).unwrap(), key.clone()))).1),
        "checking and dropping a key"
    );

    for (format, protect) in [
        (Format::Pkcs8, false),
        (Format::Pkcs8, true),
        (Format::Pkcs1, false),
        (Format::OpenSsh, false),
        (Format::OpenSsh, true),
        (Format::Jwk, false),
    ] {
        let writer = if protect {
            Writer::new(format).passphrase(PASSPHRASE)
        } else {
            Writer::new(format)
        };
        let (file, writing) = watch(|| {
            writer
                .write(&Key::Private(key.clone()), &mut rng(2))
                .unwrap()
        });
        assert!(!has_trace(&writing), "writing {format}");
        assert!(
            !has_trace(
                &watch(move || drop(Reader::new().passphrase(PASSPHRASE).read(&file).unwrap())).1
            ),
            "reading {format}"
        );
    }

    read_each_container_and_wrapping();

    let (mut sealed, mut opened) = (Vec::new(), [0; PLAINTEXT.len()]);
    let ((), freed) = watch(|| {
        Sealer::new(&[key.public_key().clone()])
            .threads(two_threads)
            .seal(PLAINTEXT, &mut sealed, &mut rng(3))
            .unwrap();
        Opener::new(&key)
            .threads(two_threads)
            .open(&sealed[..], &mut opened[..], &mut rng(3))
            .unwrap();
    });
    assert!(opened == PLAINTEXT && !has_trace(&freed), "an envelope");

    // Tables and scratch space hold values that cannot be listed. But they look random, and nothing
    // public that a private operation frees does.
    let looks_random = |freed: &[&[u8]]| {
        freed
            .iter()
            .any(|block| block.iter().collect::<HashSet<_>>().len() > 64)
    };
    assert!(
        looks_random(&watch(|| drop(key.public_key().modulus() + 1)).1),
        "the control was not seen"
    );
    for scheme in [Encryption::default(), Encryption::Pkcs1] {
        let (ciphertext, encrypting) = watch(|| {
            key.public_key()
                .encrypt(&scheme, PLAINTEXT, &mut rng(4))
                .unwrap()
        });
        let freed = watch(|| {
            assert_eq!(
                *key.decrypt(&scheme, &ciphertext, &mut rng(4)).unwrap(),
                PLAINTEXT
            )
        })
        .1;
        assert!(
            !has_trace(&encrypting) && !has_trace(&freed) && !looks_random(&freed),
            "{scheme:?}"
        );
    }
    let scheme = Signing::Pkcs1 { hash: Hash::Sha256 };
    assert!(
        !looks_random(
            &watch(|| key
                .sign_digests(scheme, &[[7; 32]; 5], two_threads, &mut rng(5))
                .unwrap())
            .1
        ),
        "signing"
    );
}
