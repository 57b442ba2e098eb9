//! Each weakness that `audit` looks for, planted among sound keys.
//!
//! The expected findings follow from how each key is built. Where `badkeys` is installed, it must
//! find the same weaknesses in the same keys.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use num_integer::Integer;
use serde_json::json;
use sha2::{Digest, Sha256};

use super::keys::{
    Key, key_with_prime_modulus, next_prime, primes, private_key_with_composite_q, sound_keys,
};
use super::{findings_of_kind, json_lines, key_index, key_indices, summaries};
use crate::operands::Operands;
use crate::shell::{Run, Shell, have};

/// The prime that is planted as a small factor. It is the largest below 2¹⁶.
const SMALL_FACTOR: u32 = 65521;

/// The number of the list that the planted blocklist puts each of its keys on.
const LIST_NUMBER: u8 = 7;

/// Returns a prime of the form that ROCA exploits in 2048-bit keys: k * M + (65537^`a` mod M),
/// where M is the product of the first 126 primes.
fn roca_prime(shell: &Shell, a: u32) -> BigUint {
    let m: BigUint = (2..=701u32)
        .filter(|&p| (2..p).all(|divisor| p % divisor != 0))
        .product();
    let residue = BigUint::from(65537u32).modpow(&a.into(), &m);
    let first_k = (BigUint::from(3u8) << 1023) / &m;

    let candidates: Vec<BigUint> = (0..800u32)
        .map(|step| (&first_k + step) * &m + &residue)
        .collect();
    let list: String = candidates.iter().map(|n| format!("{n}\n")).collect();
    shell.write("candidates", list);

    let verdicts = shell.run("totient isprime < candidates").out;
    let first_prime = verdicts
        .lines()
        .position(|line| line.contains("probable prime"))
        .unwrap();
    candidates[first_prime].clone()
}

/// Returns the key on `primes` whose private exponent is the first from `least_d` up that has an
/// inverse modulo λ(n).
fn key_with_private_exponent(primes: &[BigUint], least_d: BigUint) -> Key {
    let mut lambda = BigUint::from(1u8);
    for p in primes {
        lambda = lambda.lcm(&(p - 1u8));
    }

    let e = (0u32..)
        .find_map(|step| (&least_d + step).modinv(&lambda))
        .unwrap();
    Key {
        n: primes.iter().product(),
        e,
    }
}

/// Returns a blocklist in the format of `badkeys` that holds `key` and 99 other records.
fn blocklist_with(key: &Key) -> Vec<u8> {
    let mut moduli = vec![key.n.to_bytes_be()];
    moduli.extend((0..99u8).map(|byte| vec![byte]));

    // A record is 15 bytes of the modulus's hash and then a list number. Records are sorted.
    let mut records = BTreeSet::new();
    for modulus in moduli {
        let mut record = Sha256::digest(modulus)[..15].to_vec();
        record.push(LIST_NUMBER);
        records.insert(record);
    }
    records.into_iter().flatten().collect()
}

/// A set of keys with known weaknesses.
#[derive(Default)]
struct PlantedKeys {
    keys: Vec<Key>,
    /// The findings that an audit must report, in the form that [`summaries`] gives.
    expected: Vec<String>,
    /// The primes that most of the weak keys are built from.
    primes: Vec<BigUint>,
}

impl PlantedKeys {
    /// Builds twenty sound keys and then keys with each weakness. Writes them to the file `key_set`,
    /// one on each line, and writes a blocklist that holds one of them to `blocklist.dat`.
    fn plant(shell: &Shell) -> Self {
        let sound = sound_keys(shell, 21);
        let p = primes(shell, 1026, 20);
        let mut key_set = Self::default();

        for key in &sound[1..] {
            key_set.add(key.clone(), &[]);
        }

        // A repeated key is not a weakness in itself, but each copy gets the key's findings.
        key_set.add(Key::new(&p[0] * &p[1]), &["shared-prime"]);
        key_set.add(sound[1].clone(), &[]);
        key_set.add(Key::new(&p[0] * &p[2]), &["shared-prime"]);
        key_set.add(Key::new(&p[0] * &p[2]), &["shared-prime"]);

        // Each of these three keys shares both of its primes.
        key_set.add(Key::new(&p[3] * &p[4]), &["shared-prime"]);
        key_set.add(Key::new(&p[4] * &p[5]), &["shared-prime"]);
        key_set.add(Key::new(&p[5] * &p[3]), &["shared-prime"]);

        key_set.add(Key::new(&p[6] * &p[7]), &["shared-modulus"]);
        key_set.add(
            Key::with_exponent(&p[6] * &p[7], 65539),
            &["shared-modulus"],
        );

        let close_prime = next_prime(shell, &format!("{}+2^500", p[8]));
        key_set.add(Key::new(&p[8] * close_prime), &["close-primes"]);

        let roca_modulus = roca_prime(shell, 1_000_003) * roca_prime(shell, 777);
        key_set.add(Key::new(roca_modulus), &["roca"]);

        let small_d = key_with_private_exponent(&p[9..11], BigUint::from(3u8).pow(300));
        key_set.add(small_d, &["large-exponent", "small-private-exponent"]);

        key_set.add(Key::new(&p[11] * &p[12] * SMALL_FACTOR), &["small-factor"]);
        key_set.add(sound[0].clone(), &["blocklisted"]);
        key_set.add(Key::new(p[13].pow(3)), &["perfect-power"]);
        key_set.add(key_with_prime_modulus(), &["prime-modulus"]);
        key_set.add(Key::with_exponent(&p[14] * &p[15], 1), &["invalid-key"]);
        key_set.primes = p;

        let lines: String = key_set.keys.iter().map(Key::ssh).collect();
        shell.write("key_set", lines);
        shell.write("blocklist.dat", blocklist_with(&sound[0]));
        key_set
    }

    /// Appends `key`, for which an audit must report exactly these `kinds` of finding.
    fn add(&mut self, key: Key, kinds: &[&str]) {
        self.keys.push(key);
        let index = self.keys.len();
        for kind in kinds {
            self.expected.push(format!("{index} line {index} {kind}"));
        }
    }

    /// Checks that each finding of a shared prime or modulus names a different key that does share
    /// a large factor.
    fn assert_names_the_other_key(&self, run: &Run) {
        for kind in ["shared-prime", "shared-modulus"] {
            for finding in findings_of_kind(run, kind) {
                let key = &self.keys[key_index(&finding) - 1];
                let other = &self.keys[key_index(&finding["other"]) - 1];
                assert!(key.n.gcd(&other.n).bits() > 1000, "{finding}");
                assert_ne!(key.ssh(), other.ssh(), "{finding}");
            }
        }
    }

    /// Checks that the output of `run` holds no factor, in decimal or in hex.
    fn assert_reveals_no_factor(&self, run: &Run) {
        let shown = format!("{}{}", run.out, run.err).to_lowercase();
        for prime in &self.primes {
            for digits in [format!("{prime}"), format!("{prime:x}")] {
                assert!(!shown.contains(&digits[..20]), "{shown}");
            }
        }
        assert!(!shown.contains(&SMALL_FACTOR.to_string()), "{shown}");
    }
}

/// The keys are slow to build, so this test checks both `audit` and `check` against them.
#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn exactly_the_planted_weaknesses_are_found_and_no_factor_is_shown() {
    let shell = Shell::new();
    let key_set = PlantedKeys::plant(&shell);

    let json = shell
        .run("totient audit key_set --blocklist blocklist.dat --json")
        .exits(1);
    assert_eq!(summaries(&json), key_set.expected);
    assert!(!json.err.contains("Debian"));
    key_set.assert_names_the_other_key(&json);
    key_set.assert_reveals_no_factor(&json);

    // Without the blocklist there is one finding fewer, and a note about Debian's weak keys.
    let text = shell
        .run("totient audit key_set --threads 1")
        .exits(1)
        .says(&["checked 37 keys", "Debian's"]);
    assert_eq!(text.out.lines().count(), key_set.expected.len() - 1);
    key_set.assert_reveals_no_factor(&text);

    // `check` finds the same weaknesses in one key at a time.
    let check = "totient check key_set --blocklist blocklist.dat";
    assert_eq!(shell.ok(&format!("{check} --index 1")), "ok");
    for (index, weakness) in [
        (31, "ROCA"),
        (32, "private exponent is too small"),
        (34, "blocklist, on list 7"),
    ] {
        let run = shell.run(&format!("{check} --index {index}")).exits(1);
        assert!(run.out.contains(weakness), "{weakness}");
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn badkeys_agrees_on_the_weaknesses_that_it_knows() {
    if !have(&["badkeys"]) {
        return;
    }
    let shell = Shell::new();
    let key_set = PlantedKeys::plant(&shell);
    let jwks: Vec<_> = key_set.keys.iter().map(Key::jwk).collect();
    shell.write("set", json!({ "keys": jwks }).to_string());

    // badkeys looks for its blocklist in `$XDG_CACHE_HOME/badkeys`.
    shell.ok("mkdir badkeys");
    shell.ok("cp blocklist.dat badkeys");
    let lists = json!({ "blocklists": [{ "id": LIST_NUMBER, "name": "planted" }] });
    shell.write("badkeys/badkeysdata.json", lists.to_string());

    // badkeys prints a line for every key. It writes the primes that it finds as JSON numbers,
    // which are too long for `serde_json`, so `sed` replaces them.
    let badkeys = "XDG_CACHE_HOME=$PWD badkeys --json --all --jwk set";
    let theirs = json_lines(&shell.run(&format!("{badkeys} | sed -E 's/: [0-9]{{20,}}/: 0/g'")));
    assert_eq!(theirs.len(), key_set.keys.len());

    let ours = shell.run("totient audit set --blocklist blocklist.dat --json");
    for (their_kind, our_kind) in [
        ("roca", "roca"),
        ("fermat", "close-primes"),
        ("smalld", "small-private-exponent"),
        ("smallfactors", "small-factor"),
        ("blocklist", "blocklisted"),
        ("rsainvalid", "invalid-key"),
    ] {
        let their_indices: Vec<_> = (1..=theirs.len())
            .filter(|index| theirs[index - 1]["results"].get(their_kind).is_some())
            .collect();
        let our_indices = key_indices(&findings_of_kind(&ours, our_kind));
        assert_eq!(our_indices.len(), 1, "{our_kind}");
        assert_eq!(our_indices, their_indices, "{our_kind}");
    }
}

#[test]
fn a_small_private_exponent_is_found_at_every_size_up_to_wieners_bound() {
    let shell = Shell::new();
    let p = primes(&shell, 512, 60);

    // Wiener's attack reaches about a quarter of the modulus's length, which is 256 bits here. The
    // exponents of keys 10 and 11 are beyond that.
    let exponent_bits = [2, 3, 8, 30, 64, 65, 128, 200, 230, 300, 600];
    let mut file = String::new();
    for (pair, bits) in p.chunks(2).zip(exponent_bits) {
        let d = BigUint::from(3u8) << (bits - 2);
        file += &key_with_private_exponent(pair, d).ssh();
    }

    // Key 12 has three primes.
    file += &key_with_private_exponent(&p[30..33], BigUint::from(1u8) << 150).ssh();
    shell.write("keys", file);

    let run = shell.run("totient audit keys --json");
    let findings = findings_of_kind(&run, "small-private-exponent");
    assert_eq!(key_indices(&findings), [1, 2, 3, 4, 5, 6, 7, 8, 9, 12]);
}

/// Returns a prime of 1025 bits in which only 32 bits of every 128 are random.
fn sparse_prime(shell: &Shell, random: &mut Operands) -> BigUint {
    let mut start = BigUint::from(3u8) << 1023;
    for block in 0..8 {
        let word = random.random_limbs(1)[0] as u32 | (1 << 31);
        start += BigUint::from(word) << (128 * block);
    }
    next_prime(shell, &format!("{start}"))
}

#[test]
fn primes_of_mostly_zero_words_give_a_biased_modulus() {
    let shell = Shell::new();
    let mut random = Operands::new(41);
    let p = sparse_prime(&shell, &mut random);
    let q = sparse_prime(&shell, &mut random);
    shell.write("file", Key::new(p * q).ssh());

    let run = shell.run("totient audit file --json");
    assert_eq!(summaries(&run), ["1 line 1 biased-modulus"]);

    if have(&["badkeys"]) {
        let theirs = shell.run("badkeys --checks rsabias,rsapoly file").out;
        assert!(
            theirs.contains("rsabias") || theirs.contains("rsapoly"),
            "{theirs}"
        );
    }
}

#[test]
fn the_primes_of_an_unencrypted_private_key_are_tested() {
    let shell = Shell::new();
    shell.write("key", private_key_with_composite_q(&shell));

    let run = shell.run("totient audit key --json");
    assert_eq!(summaries(&run), ["1 line 1 composite-prime"]);
}

/// Checks that there is no finding among `count` moduli of just over 2048 bits.
///
/// Each modulus is a product of `primes_per_modulus` primes. Many short primes are much faster to
/// make than two long ones, and no check of a public key can tell the difference.
fn assert_no_false_positive(count: usize, primes_per_modulus: usize) {
    let shell = Shell::new();
    let prime_bits = 2048u32.div_ceil(primes_per_modulus as u32) + 1;
    let list: String = primes(&shell, prime_bits, count * primes_per_modulus)
        .chunks(primes_per_modulus)
        .map(|factors| Key::new(factors.iter().product()).hex())
        .collect();
    shell.write("list", list);

    let summary = format!("{count} keys ({count} distinct)");
    shell
        .run("totient audit list")
        .exits(0)
        .prints("")
        .says(&[&summary, "no findings"]);
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn there_is_no_finding_among_a_thousand_moduli() {
    assert_no_false_positive(1000, 35);
}

#[test]
#[ignore = "it takes over a minute; .ci/run does it"]
fn there_is_no_finding_among_ten_thousand_moduli() {
    assert_no_false_positive(10_000, 8);
}
