//! `audit`: weaknesses planted among sound keys, and the files and folders that keys come in.

use std::collections::BTreeSet;

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use num_bigint::BigUint;
use num_integer::Integer;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::shell::{Run, Shell, have, saved_forms};

const E: u32 = 65537;

#[derive(Clone)]
pub struct Key {
    pub n: BigUint,
    pub e: BigUint,
}

impl Key {
    pub fn new(n: BigUint) -> Self {
        Self { n, e: E.into() }
    }

    pub fn ssh(&self) -> String {
        let [e, n] =
            [&self.e, &self.n].map(|x| num_bigint::BigInt::from(x.clone()).to_signed_bytes_be());
        let fields = [b"ssh-rsa", &e[..], &n]
            .map(|field| [&(field.len() as u32).to_be_bytes(), field].concat());
        format!("ssh-rsa {}\n", BASE64_STANDARD.encode(fields.concat()))
    }

    pub fn jwk(&self) -> Value {
        let [n, e] = [&self.n, &self.e].map(|x| BASE64_URL_SAFE_NO_PAD.encode(x.to_bytes_be()));
        json!({ "kty": "RSA", "n": n, "e": e })
    }

    pub fn hex(&self) -> String {
        format!("{:x}\n", self.n)
    }
}

pub fn primes(shell: &Shell, bits: u32, count: usize) -> Vec<BigUint> {
    let made = shell.ok(&format!(
        "totient genprime --bits {bits} --count {count} --seed {bits:04x}"
    ));
    made.lines().map(|line| line.parse().unwrap()).collect()
}

/// Of 2049 or 2050 bits, from two primes each.
pub fn sound_keys(shell: &Shell, count: usize) -> Vec<Key> {
    primes(shell, 1025, 2 * count)
        .chunks(2)
        .map(|pair| Key::new(&pair[0] * &pair[1]))
        .collect()
}

/// A prime of RSALib's form for keys of 2048 bits: 65537^`a` modulo the product of the first 126 primes.
fn roca_prime(shell: &Shell, a: u32) -> BigUint {
    let m: BigUint = (2..=701u32)
        .filter(|&p| (2..p).all(|d| p % d != 0))
        .product();
    let start = (BigUint::from(3u8) << 1023) / &m * &m + BigUint::from(E).modpow(&a.into(), &m);
    let candidates: Vec<BigUint> = (0..800u32).map(|k| &start + &m * k).collect();
    shell.write(
        "candidates",
        candidates
            .iter()
            .map(|c| format!("{c}\n"))
            .collect::<String>(),
    );
    let verdicts = shell.run("totient isprime < candidates").out;
    candidates[verdicts
        .lines()
        .position(|line| line.contains("probable prime"))
        .unwrap()]
    .clone()
}

/// The key on these primes whose d, modulo λ, is the first that serves from `d` up.
fn with_short_d(primes: &[BigUint], d: BigUint) -> Key {
    let lambda = primes
        .iter()
        .fold(BigUint::from(1u8), |lambda, p| lambda.lcm(&(p - 1u8)));
    let e = (0u32..)
        .find_map(|step| (&d + step).modinv(&lambda))
        .unwrap();
    Key {
        n: primes.iter().product(),
        e,
    }
}

fn blocklist(keys: &[&Key]) -> Vec<u8> {
    let others = (0..99u8).map(|i| vec![i]);
    let record = |bytes: Vec<u8>| [&Sha256::digest(bytes)[..15], &[7]].concat();
    let records: BTreeSet<_> = keys
        .iter()
        .map(|key| key.n.to_bytes_be())
        .chain(others)
        .map(record)
        .collect();
    records.into_iter().flatten().collect()
}

/// Keys with what is to be found in each, after twenty that are sound; and the primes of those that are not.
/// It writes them to `fleet`, and a list of one of them to `blocklist.dat`.
fn plant(shell: &Shell) -> (Vec<(Key, &'static [&'static str])>, Vec<BigUint>) {
    let (sound, p) = (sound_keys(shell, 21), primes(shell, 1026, 20));
    let of = |i: usize, j: usize| Key::new(&p[i] * &p[j]);
    let near: BigUint = shell
        .ok(&format!("totient nextprime {}+2^500", p[8]))
        .parse()
        .unwrap();
    let mut keys: Vec<(Key, &[&str])> = sound[1..]
        .iter()
        .map(|key| (key.clone(), &[][..]))
        .collect();
    keys.extend::<[(Key, &[&str]); 17]>([
        (of(0, 1), &["shared-prime"]),
        (sound[1].clone(), &[]),
        (of(0, 2), &["shared-prime"]),
        (of(0, 2), &["shared-prime"]),
        // Each of these three has both of its primes shared.
        (of(3, 4), &["shared-prime"]),
        (of(4, 5), &["shared-prime"]),
        (of(5, 3), &["shared-prime"]),
        (of(6, 7), &["shared-modulus"]),
        (
            Key {
                e: 65539u32.into(),
                ..of(6, 7)
            },
            &["shared-modulus"],
        ),
        (Key::new(&p[8] * near), &["close-primes"]),
        (
            Key::new(roca_prime(shell, 1_000_003) * roca_prime(shell, 777)),
            &["roca"],
        ),
        (
            with_short_d(&p[9..11], BigUint::from(3u8).pow(300)),
            &["large-exponent", "small-private-exponent"],
        ),
        (Key::new(&p[11] * &p[12] * 65521u32), &["small-factor"]),
        (sound[0].clone(), &["blocklisted"]),
        (Key::new(p[13].pow(3)), &["perfect-power"]),
        (
            Key::new((BigUint::from(1u8) << 2203) - 1u8),
            &["prime-modulus"],
        ),
        (
            Key {
                e: 1u8.into(),
                ..of(14, 15)
            },
            &["invalid-key"],
        ),
    ]);
    shell.write(
        "fleet",
        keys.iter().map(|(key, _)| key.ssh()).collect::<String>(),
    );
    shell.write("blocklist.dat", blocklist(&[&sound[0]]));
    (keys, p)
}

pub fn objects(run: &Run) -> Vec<Value> {
    run.out
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn index(object: &Value) -> usize {
    object["index"].as_u64().unwrap() as usize
}

/// Each finding as `INDEX PLACE NAME`.
pub fn findings(run: &Run) -> Vec<String> {
    let brief =
        |found: &Value| format!("{} {} {}", found["index"], found["place"], found["finding"]);
    objects(run)
        .iter()
        .map(|found| brief(found).replace('"', ""))
        .collect()
}

#[test]
fn finds_exactly_what_was_planted_and_shows_no_factor() {
    let shell = Shell::new();
    let (keys, primes) = plant(&shell);
    let expected: Vec<_> = (1..)
        .zip(&keys)
        .flat_map(|(i, (_, names))| names.iter().map(move |name| format!("{i} line {i} {name}")))
        .collect();
    let run = shell
        .run("totient audit fleet --blocklist blocklist.dat --json")
        .exits(1);
    assert_eq!(findings(&run), expected);
    assert!(!run.err.contains("Debian"));
    for found in objects(&run)
        .iter()
        .filter(|found| found["finding"].as_str().unwrap().starts_with("shared"))
    {
        let [own, other] = [found, &found["other"]].map(|object| &keys[index(object) - 1].0);
        assert!(
            own.n.gcd(&other.n).bits() > 1000 && own.ssh() != other.ssh(),
            "{found}"
        );
    }
    let text = shell
        .run("totient audit fleet --threads 1")
        .exits(1)
        .says(&["checked 37 keys", "Debian's"]);
    assert_eq!(text.out.lines().count(), expected.len() - 1);
    let shown = [run.out, run.err, text.out, text.err]
        .concat()
        .to_lowercase();
    let digits = primes
        .iter()
        .flat_map(|p| [format!("{p}"), format!("{p:x}")])
        .map(|all| all[..20].to_owned());
    assert!(
        digits
            .chain(["65521".to_owned()])
            .all(|digits| !shown.contains(&digits))
    );

    for (index, words) in [
        (31, "ROCA"),
        (32, "private exponent is too small"),
        (34, "blocklist, on list 7"),
    ] {
        let run = shell.run(&format!(
            "totient check fleet --index {index} --blocklist blocklist.dat"
        ));
        assert!(run.exits(1).out.contains(words), "{words}");
    }
    assert_eq!(
        shell.ok("totient check fleet --index 1 --blocklist blocklist.dat"),
        "ok"
    );
}

#[test]
fn badkeys_agrees_on_the_kinds_that_it_knows() {
    if !have(&["badkeys"]) {
        return;
    }
    let shell = Shell::new();
    let (keys, _) = plant(&shell);
    shell.ok("mkdir badkeys; cp blocklist.dat badkeys");
    shell.write(
        "badkeys/badkeysdata.json",
        r#"{"blocklists": [{"id": 7, "name": "planted"}]}"#,
    );
    shell.write(
        "set",
        json!({ "keys": keys.iter().map(|(key, _)| key.jwk()).collect::<Vec<_>>() }).to_string(),
    );
    // It writes the primes that it finds as numbers, which are too long for our JSON reader.
    let theirs =
        objects(&shell.run(
            "XDG_CACHE_HOME=$PWD badkeys --json --all --jwk set | sed -E 's/: [0-9]{20,}/: 0/g'",
        ));
    let ours = objects(&shell.run("totient audit set --blocklist blocklist.dat --json"));
    assert_eq!(theirs.len(), keys.len());
    for (their_name, name) in [
        ("roca", "roca"),
        ("fermat", "close-primes"),
        ("smalld", "small-private-exponent"),
        ("smallfactors", "small-factor"),
        ("blocklist", "blocklisted"),
        ("rsainvalid", "invalid-key"),
    ] {
        let expected =
            (1..=keys.len()).filter(|i| theirs[i - 1]["results"].get(their_name).is_some());
        let found: Vec<_> = ours
            .iter()
            .filter(|found| found["finding"] == name)
            .map(index)
            .collect();
        assert_eq!((found.len(), found), (1, expected.collect()), "{name}");
    }
}

#[test]
fn a_short_private_exponent_shows_at_every_size_up_to_the_bound() {
    let shell = Shell::new();
    let p = primes(&shell, 512, 60);
    let sizes = [2, 3, 8, 30, 64, 65, 128, 200, 230, 300, 600];
    let mut keys: Vec<_> = p
        .chunks(2)
        .zip(sizes)
        .map(|(pair, bits)| with_short_d(pair, BigUint::from(3u8) << (bits - 2)))
        .collect();
    keys.push(with_short_d(&p[30..33], BigUint::from(1u8) << 150));
    shell.write("keys", keys.iter().map(Key::ssh).collect::<String>());
    let found = objects(&shell.run("totient audit keys --json"));
    let short = found
        .iter()
        .filter(|found| found["finding"] == "small-private-exponent");
    assert_eq!(
        short.map(index).collect::<Vec<_>>(),
        [1, 2, 3, 4, 5, 6, 7, 8, 9, 12]
    );
}

/// Audits `count` sound moduli of just over 2048 bits, with `factors` primes in each.
fn audit_sound(count: usize, factors: usize) {
    let shell = Shell::new();
    let primes = primes(
        &shell,
        2048u32.div_ceil(factors as u32) + 1,
        count * factors,
    );
    shell.write(
        "list",
        primes
            .chunks(factors)
            .map(|p| Key::new(p.iter().product()).hex())
            .collect::<String>(),
    );
    let summary = format!("{count} keys ({count} distinct)");
    shell
        .run("totient audit list")
        .exits(0)
        .prints("")
        .says(&[&summary, "no findings"]);
}

/// Short primes are made much sooner, and no check can tell.
#[test]
fn there_is_no_finding_among_a_thousand_moduli() {
    audit_sound(1000, 35);
}

#[test]
#[ignore = "it takes over a minute; .ci/run does it"]
fn there_is_no_finding_among_ten_thousand_moduli() {
    audit_sound(10_000, 8);
}

#[test]
fn a_list_of_moduli_is_read_however_it_was_saved() {
    let shell = Shell::new();
    let p = primes(&shell, 1025, 7);
    let [a, b, c, d] = [(0, 1), (2, 3), (4, 5), (0, 6)].map(|(i, j)| &p[i] * &p[j]);
    for form in saved_forms(&format!(
        "modulus\n0x{a:x}\n\n00{b:X} # mail\nModulus={c:X}\n\"{d:x}\",\n"
    )) {
        shell.write("list", form);
        let run = shell
            .run("totient audit - --json < list")
            .exits(1)
            .says(&["4 keys", "not a modulus in hex"]);
        assert_eq!(objects(&run).iter().map(index).collect::<Vec<_>>(), [1, 4]);
    }
    // A list states no exponent, so it cannot state another.
    shell.write("list", format!("{b:x}\n{:x}\n", &c + 1u8));
    shell.write(
        "key",
        Key {
            n: b,
            e: 65539u32.into(),
        }
        .ssh(),
    );
    assert_eq!(
        findings(&shell.run("totient audit list key --json")),
        ["2 line 2 invalid-key"]
    );
}

#[test]
fn moduli_and_keys_may_share_a_file() {
    let shell = Shell::with_key();
    let p = primes(&shell, 1025, 9);
    let [a, b, c, d, e] =
        [(0, 1), (2, 3), (4, 5), (6, 7), (0, 8)].map(|(i, j)| Key::new(&p[i] * &p[j]));
    shell.write("one", e.ssh());
    let pem = shell.ok("totient pubkey one") + "\n";
    shell.ok("mkdir folder");
    for (text, expected) in [
        (a.hex() + &pem, ["1 line 1", "2 line 2"]),
        (
            [b.ssh(), c.ssh(), e.ssh(), a.hex()].concat(),
            ["3 line 3", "4 line 4"],
        ),
        (
            [a.hex(), b.hex().repeat(12), pem, d.hex()].concat(),
            ["1 line 1", "14 line 14"],
        ),
    ] {
        shell.write("folder/mixed", text);
        for path in ["folder", "folder/mixed"] {
            let run = shell.run(&format!("totient audit {path} --json")).exits(1);
            assert_eq!(
                findings(&run),
                expected.map(|place| format!("{place} shared-prime"))
            );
            assert!(!run.err.contains("passed over"), "{}", run.err);
        }
    }
    let short = Key::new(primes(&shell, 513, 2).iter().product());
    shell.write("folder/mixed", b.hex() + &short.hex());
    assert_eq!(
        findings(&shell.run("totient audit folder --json")),
        ["2 line 2 short-modulus"]
    );
}

#[test]
fn a_long_file_keeps_its_indices_and_lines() {
    let shell = Shell::with_key();
    let p = primes(&shell, 1025, 5);
    let [sound, first, last] = [(0, 1), (2, 3), (2, 4)].map(|(i, j)| Key::new(&p[i] * &p[j]));
    let pem = |key: &Key| {
        shell.write("one", key.ssh());
        shell.ok("totient pubkey one") + "\n"
    };
    let der = |key: &Key| {
        BASE64_STANDARD.decode(
            pem(key)
                .lines()
                .filter(|l| !l.starts_with('-'))
                .collect::<String>(),
        )
    };
    type Writing<'a> = &'a dyn Fn(&Key) -> Vec<u8>;
    let forms: [(&str, Writing, &str); 6] = [
        ("", &|key| key.ssh().into(), ""),
        ("", &|key| key.hex().into(), ""),
        (
            "",
            &|key| format!("# a key\r\n{}", pem(key).replace('\n', "\r\n")).into(),
            "",
        ),
        ("", &|key| der(key).unwrap(), ""),
        (
            r#"{"keys":["#,
            &|key| format!("{},", key.jwk()).into(),
            "{}]}",
        ),
        (
            r#"{"keys": ["#,
            &|key| format!("{:#},\n", key.jwk()).into(),
            "{}]}",
        ),
    ];
    for (start, write, end) in forms {
        let (head, item) = ([start.as_bytes(), &write(&first)].concat(), write(&sound));
        let copies = (9 << 20) / item.len();
        shell.write(
            "long",
            [
                &head[..],
                &item.repeat(copies),
                &write(&last),
                end.as_bytes(),
            ]
            .concat(),
        );
        let run = shell
            .run("totient audit long --json")
            .exits(1)
            .says(&[&format!("{} keys (3 d", copies + 2)]);
        let found = objects(&run);
        assert_eq!(
            found.iter().map(index).collect::<Vec<_>>(),
            [1, copies + 2],
            "{}",
            run.err
        );
        assert!(!run.err.contains("passed over"), "{}", run.err);
        let line = |found: &Value| {
            found["place"]
                .as_str()?
                .split([' ', ','])
                .nth(1)?
                .parse::<usize>()
                .ok()
        };
        let lines = (copies + 1) * item.iter().filter(|&&byte| byte == b'\n').count();
        assert_eq!(line(&found[1]), line(&found[0]).map(|first| first + lines));
    }
    shell.write(
        "long",
        [first.ssh(), "A".repeat(5 << 20), "\n".into(), last.ssh()].concat(),
    );
    let run = shell
        .run("totient audit long --json")
        .exits(2)
        .says(&["line 2: it is over the limit of 4 MiB"]);
    assert_eq!(
        findings(&run),
        ["1 line 1 shared-prime", "2 line 3 shared-prime"]
    );
}

#[test]
#[cfg(unix)]
fn a_folder_gives_its_keys_and_nothing_else() {
    let shell = Shell::with_key();
    let lines = |count: u8, line: &dyn Fn(u8) -> String| (0..count).map(line).collect::<String>();
    shell.ok("mkdir -p home/.ssh home/work outside; mkfifo home/pipe; export WORD=word
              cp key pub msg home; totient pubkey key --der -o home/work/der
              totient keygen --bits 2048 --passphrase-env WORD --format openssh -o home/.ssh/open-half
              totient keygen --bits 2048 --passphrase-env WORD -o home/.ssh/shut
              ln -s ../outside home/out; ln -s . home/loop; ln -s key home/alias; ln -s /dev/zero home/zero
              cp \"$(command -v sh)\" home/program");
    shell.write(
        "outside/weak",
        Key::new(primes(&shell, 1024, 1).remove(0)).ssh(),
    );
    shell.write(
        "home/work/digests",
        lines(50, &|i| hex::encode(sha2::Sha512::digest([i])) + "\n"),
    );
    shell.write(
        "home/work/prime",
        Key::new((BigUint::from(1u8) << 2203) - 1u8).hex(),
    );
    shell.write(
        "home/work/toy.py",
        format!("# {}\nn = 3233\ne = 17\n", "-".repeat(70)),
    );
    shell.write(
        "home/work/moduli",
        sound_keys(&shell, 2)
            .iter()
            .map(Key::hex)
            .collect::<String>(),
    );
    shell.write(
        "home/.ssh/other",
        format!("ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI{}\n", "A".repeat(43)),
    );
    shell
        .run("totient audit home home/key home/work")
        .exits(0)
        .prints("")
        .says(&[
            "checked 6 keys (4 distinct, 1 locked) in 5 files: no findings",
            "home/.ssh/shut: passed over line 1",
            "1 locked key, 1 key of another algorithm",
            "2 links out of their folder, 1 device, pipe or socket",
        ]);
    // A link that is named is followed, and a name cannot act on the terminal.
    shell.ok("mv outside/weak \"$(printf 'outside/a\\033[2J')\"");
    assert!(
        shell
            .run("totient audit home/out")
            .exits(1)
            .out
            .starts_with("home/out/a\\u{1b}[2J, line 1, SHA256:")
    );
}

#[test]
fn an_open_private_key_is_checked_as_check_does() {
    let shell = Shell::new();
    let p = primes(&shell, 1025, 3);
    shell.write(
        "key",
        format!("p = {}\nq = {}\ne = 65537\n", p[0], &p[1] * &p[2]),
    );
    assert_eq!(
        findings(&shell.run("totient audit key --json")),
        ["1 line 1 composite-prime"]
    );
}

#[test]
fn no_answer_is_not_a_clean_one() {
    let shell = Shell::with_key();
    shell.fails(
        "totient audit msg",
        2,
        &["msg: no key was found in it", "no RSA key was found"],
    );
    shell.fails(
        "mkdir empty; totient audit empty",
        2,
        &["no RSA key was found"],
    );
    shell.fails(
        "totient audit pub missing.pem",
        2,
        &["cannot read missing.pem", "checked 1 key"],
    );
    #[cfg(unix)]
    shell.fails(
        "totient audit pub /dev/zero",
        2,
        &["/dev/zero is a device", "checked 1 key"],
    );
    for (content, why) in [
        (vec![], "empty"),
        (vec![0; 17], "multiple of 16"),
        ([[1; 16], [0; 16]].concat(), "order"),
    ] {
        shell.write("list", content);
        shell.fails(
            "totient audit pub --blocklist list",
            2,
            &["list is not a blocklist", why],
        );
    }
}
