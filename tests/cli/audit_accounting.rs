//! `audit` accounts for everything: each key in a file is checked or reported, and is counted once.

use std::collections::BTreeSet;

use base64::prelude::{BASE64_STANDARD, Engine};
use num_bigint::BigUint;

use crate::audit::{Key, findings, objects, primes, sound_keys};
use crate::operands::Operands;
use crate::shell::{Run, Shell, have};
use crate::wrappers::{ENCODINGS, QUOTINGS};

/// Two keys that share a prime.
fn sharing_pair(shell: &Shell) -> [Key; 2] {
    let p = primes(shell, 1027, 3);
    [Key::new(&p[0] * &p[1]), Key::new(&p[0] * &p[2])]
}

fn pem(shell: &Shell, key: &Key) -> String {
    shell.write("one", key.ssh());
    shell.ok("totient pubkey one") + "\n"
}

fn digits(pem: &str) -> String {
    pem.lines().filter(|line| !line.starts_with('-')).collect()
}

fn commented(text: &str) -> String {
    text.lines().map(|line| format!("# {line}\n")).collect()
}

/// The places of the findings called `name`.
fn places(run: &Run, name: &str) -> Vec<String> {
    let found = objects(run)
        .into_iter()
        .filter(|found| found["finding"] == name);
    found
        .map(|found| found["place"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn both_keys_are_reported_wherever_the_second_stands() {
    let shell = Shell::new();
    let [a, w] = sharing_pair(&shell);
    let others = sound_keys(&shell, 1)[0].ssh().repeat(200);
    let line = |key: &Key| key.ssh().trim().to_owned();
    for (text, expected) in [
        (
            format!("{}{:x} web01\n", a.ssh(), w.n),
            ["line 1", "line 2"],
        ),
        (
            format!("host,key,port\na,{:x},22\nw,{:X},22\n", a.n, w.n),
            ["line 2", "line 3"],
        ),
        (
            format!("{}{others}{}", a.ssh(), w.hex()),
            ["line 1", "line 202"],
        ),
        (format!("{}\n{}\n", a.n, w.n), ["line 1", "line 2"]),
        (
            format!("[\"0x{:x}\", {}]", a.n, w.n),
            ["line 1, [0]", "line 1, [1]"],
        ),
        (format!("{}{}", line(&a), line(&w)), ["line 1", "line 1"]),
        (
            format!("{} me@host{} you@host", line(&a), line(&w)),
            ["line 1", "line 1"],
        ),
        (
            commented(&pem(&shell, &a)) + &pem(&shell, &w),
            ["line 1", "line 10"],
        ),
        (
            format!("{{\"keys\": [{}], \"revoked\": [{}]}}", a.jwk(), w.jwk()),
            ["line 1, .keys[0]", "line 1, .revoked[0]"],
        ),
    ] {
        shell.write("file", &text);
        let run = shell.run("totient audit file --json --strict").exits(1);
        assert_eq!(places(&run, "shared-prime"), expected, "{text:.2000}");
    }
}

#[test]
fn an_even_modulus_is_still_compared() {
    let shell = Shell::new();
    let [a, w] = sharing_pair(&shell);
    let [even, other_even] = [&w, &sound_keys(&shell, 1)[0]].map(|key| Key::new(&key.n * 2u8));
    for write in [Key::ssh, Key::hex] {
        shell.write("file", [&a, &even, &other_even].map(write).concat());
        let expected = [
            "1 line 1 shared-prime",
            "2 line 2 invalid-key",
            "2 line 2 shared-prime",
            "3 line 3 invalid-key",
        ];
        assert_eq!(findings(&shell.run("totient audit file --json")), expected);
    }
}

#[test]
fn primes_of_mostly_zero_words_give_a_biased_modulus() {
    let shell = Shell::new();
    // Each prime has 32 drawn bits in every 128.
    let mut random = Operands::new(41);
    let [p, q] = [(); 2].map(|()| {
        let words =
            (0..8).map(|i| BigUint::from(random.random_limbs(1)[0] as u32 | 1 << 31) << (128 * i));
        let start: BigUint = words.sum::<BigUint>() + (BigUint::from(3u8) << 1023);
        shell
            .ok(&format!("totient nextprime {start}"))
            .parse::<BigUint>()
            .unwrap()
    });
    shell.write("file", Key::new(p * q).ssh());
    assert_eq!(
        findings(&shell.run("totient audit file --json")),
        ["1 line 1 biased-modulus"]
    );
    if have(&["badkeys"]) {
        let theirs = shell.run("badkeys --checks rsabias,rsapoly file").out;
        assert!(
            theirs.contains("rsabias") || theirs.contains("rsapoly"),
            "{theirs}"
        );
    }
}

#[test]
fn thirty_thousand_lines_of_base64_are_thirty_thousand_keys() {
    let shell = Shell::with_key();
    // These digits have no padding, so nothing shows where one key ends.
    let line = digits(&shell.text("pub")) + "\n";
    assert!(!line.contains('='));
    shell.write("file", line.repeat(30_000));
    shell
        .run("totient audit file --strict")
        .exits(0)
        .says(&["checked 30000 keys (1 distinct)"]);
}

#[test]
fn copies_of_a_private_key_each_get_its_findings() {
    let shell = Shell::new();
    let p = primes(&shell, 1025, 3);
    shell.write(
        "numbers",
        format!("p = {}\nq = {}\ne = 65537\n", p[0], &p[1] * &p[2]),
    );
    shell.ok("mkdir copies; for i in $(seq 100); do cp numbers copies/$i; done");
    let run = shell.run("totient audit copies --json").exits(1);
    assert_eq!(places(&run, "composite-prime").len(), 100);
}

/// Text with no key in it, some of which resembles one.
const NOISE: [&str; 12] = [
    "\n",
    "Some words of prose, with an apostrophe's worth of quoting.\n",
    "# a comment\n",
    "[section]\nname = value\n",
    "{\"id\": 7, \"tags\": [\"a\", \"b\"]}\n",
    "<item kind=\"empty\"/>\n",
    "see https://example.org/a%20b?c=d&amp;e\n",
    "C:\\new\\table\n",
    "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA other\n",
    "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855  empty.txt\n",
    "> quoted once\n> and twice\n",
    "2026-01-02T03:04:05Z started\n2026-01-02T03:04:06Z stopped\n",
];

/// Writes `key`, whose PEM is `pem`, in a form and a wrapping that are drawn at random.
fn plant(key: &Key, pem: &str, random: &mut Operands) -> String {
    let text = match random.below(8) {
        0 | 1 => pem.to_owned(),
        2 => key.ssh(),
        3 => format!("{:#}\n", key.jwk()),
        4 => digits(pem) + "\n",
        5 => format!("web01,{:x},22\n", key.n),
        6 => format!("modulus of mail {}\n", key.n),
        _ => format!("n = {}\ne = 65537\n", key.n),
    };
    let wrapped = match random.below(8) {
        0 | 1 => QUOTINGS[random.below(QUOTINGS.len())].1(&text),
        2 => ENCODINGS[random.below(ENCODINGS.len())].1(text.as_bytes()),
        3 => commented(&text),
        4 if text.starts_with("ssh") => format!("port = 22 # was {text}"),
        4 => format!("<old><!-- {text} --></old>"),
        _ => text,
    };
    wrapped + "\n"
}

/// Writes a key so that it cannot be read.
fn plant_damaged(pem: &str, random: &mut Operands) -> String {
    let lines: Vec<_> = pem.split_inclusive('\n').collect();
    match random.below(3) {
        0 => [&lines[..3], &lines[4..]].concat().concat(),
        1 => lines[2..].concat(),
        _ => format!("key: {}...\n", &digits(pem)[..101]),
    }
}

#[test]
fn planted_keys_are_each_checked_or_reported_and_counted_once() {
    const KEYS: usize = 8;
    let shell = Shell::new();
    // Each key is too short by one bit or more, so each that is checked has a finding with its fingerprint.
    let audit = "totient audit file --json --strict --min-bits 2051";
    let keys = sound_keys(&shell, KEYS);
    let pems: Vec<_> = keys.iter().map(|key| pem(&shell, key)).collect();
    let fingerprint = |key: &Key| {
        let blob = BASE64_STANDARD
            .decode(key.ssh()["ssh-rsa ".len()..].trim())
            .unwrap();
        let digest = BASE64_STANDARD.encode(<sha2::Sha256 as sha2::Digest>::digest(blob));
        format!("SHA256:{}", digest.trim_end_matches('='))
    };

    let rounds = std::env::var("TOTIENT_ROUNDS").map_or(150, |rounds| rounds.parse().unwrap());
    let mut failures = Vec::new();
    for seed in 0..rounds {
        let mut random = Operands::new(seed);
        let mut text = String::new();
        let mut whole = BTreeSet::new();
        let mut damaged = 0;
        for (key, pem) in keys.iter().zip(&pems).take(1 + random.below(KEYS)) {
            for _ in 0..random.below(4) {
                text += NOISE[random.below(NOISE.len())];
            }
            if random.below(8) == 0 {
                text += &format!("\n{}\n", plant_damaged(pem, &mut random));
                damaged += 1;
            } else {
                text += &plant(key, pem, &mut random);
                whole.insert(fingerprint(key));
            }
        }
        shell.write("file", &text);

        let run = shell.run(audit);
        let checked: Vec<_> = objects(&run)
            .iter()
            .map(|found| found["fingerprint"].as_str().unwrap_or("").to_owned())
            .collect();
        let reported = run
            .err
            .lines()
            .filter(|line| line.contains("passed over line") && !line.contains("not a modulus"))
            .count();
        let is_exact = checked.iter().all(|key| whole.contains(key))
            && checked.iter().collect::<BTreeSet<_>>().len() == checked.len()
            && checked.len() + reported == whole.len() + damaged
            && run.err.contains(&format!("checked {} key", checked.len()))
            && run.code == Some(if reported == 0 { 1 } else { 2 });
        if !is_exact {
            failures.push(format!(
                "seed {seed}: {} whole, {damaged} damaged\n{text}\n{}{}",
                whole.len(),
                run.out,
                run.err
            ));
        }
    }
    assert!(
        failures.is_empty(),
        "{} failures\n{}",
        failures.len(),
        failures.join("\n")
    );
}
