//! `audit` accounts for every key in a file: it checks the key or reports that it could not, and
//! it counts the key once.
//!
//! The expected counts and places follow from how each file is put together.

use std::collections::BTreeSet;

use super::keys::{Key, pem_body, primes, private_key_with_composite_q, sound_keys};
use super::{findings_of_kind, json_lines, summaries};
use crate::operands::Operands;
use crate::shell::{Run, Shell};
use crate::wrappers::{ENCODINGS, QUOTINGS};

/// Returns two keys that share a prime.
fn keys_sharing_a_prime(shell: &Shell) -> [Key; 2] {
    let p = primes(shell, 1027, 3);
    [Key::new(&p[0] * &p[1]), Key::new(&p[0] * &p[2])]
}

/// Turns each line of `text` into a `#` comment.
fn commented(text: &str) -> String {
    text.lines().map(|line| format!("# {line}\n")).collect()
}

/// Returns the places of the findings of one `kind`.
fn places(run: &Run, kind: &str) -> Vec<String> {
    findings_of_kind(run, kind)
        .iter()
        .map(|finding| finding["place"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn both_keys_of_a_weak_pair_are_reported_in_every_arrangement() {
    let shell = Shell::new();
    let [a, b] = keys_sharing_a_prime(&shell);
    let sound_lines = sound_keys(&shell, 1)[0].ssh().repeat(200);
    let a_inline = a.ssh().replace('\n', "");
    let b_inline = b.ssh().replace('\n', "");

    for (text, expected) in [
        (
            format!("{}{:x} web01\n", a.ssh(), b.n),
            ["line 1", "line 2"],
        ),
        (
            format!("host,key,port\na,{:x},22\nw,{:X},22\n", a.n, b.n),
            ["line 2", "line 3"],
        ),
        (
            format!("{}{sound_lines}{}", a.ssh(), b.hex()),
            ["line 1", "line 202"],
        ),
        (format!("{}\n{}\n", a.n, b.n), ["line 1", "line 2"]),
        (
            format!("[\"0x{:x}\", {}]", a.n, b.n),
            ["line 1, [0]", "line 1, [1]"],
        ),
        // `cat` joins keys like this when the first file has no final newline.
        (format!("{a_inline}{b_inline}"), ["line 1", "line 1"]),
        (
            format!("{a_inline} me@host{b_inline} you@host"),
            ["line 1", "line 1"],
        ),
        (
            commented(&a.pem(&shell)) + &b.pem(&shell),
            ["line 1", "line 10"],
        ),
        (
            format!("{{\"keys\": [{}], \"revoked\": [{}]}}", a.jwk(), b.jwk()),
            ["line 1, .keys[0]", "line 1, .revoked[0]"],
        ),
    ] {
        shell.write("file", &text);
        let run = shell.run("totient audit file --json --strict").exits(1);
        assert_eq!(places(&run, "shared-prime"), expected, "{text:.2000}");
    }
}

#[test]
fn an_even_modulus_is_still_searched_for_shared_primes() {
    let shell = Shell::new();
    let [valid, partner] = keys_sharing_a_prime(&shell);
    let even_partner = Key::new(&partner.n * 2u8);
    let even_unrelated = Key::new(&sound_keys(&shell, 1)[0].n * 2u8);

    // The factor 2 that the last two moduli have in common does not count as a shared prime.
    let expected = [
        "1 line 1 shared-prime",
        "2 line 2 invalid-key",
        "2 line 2 shared-prime",
        "3 line 3 invalid-key",
    ];
    for encode in [Key::ssh, Key::hex] {
        let lines = [&valid, &even_partner, &even_unrelated].map(encode);
        shell.write("file", lines.concat());
        assert_eq!(summaries(&shell.run("totient audit file --json")), expected);
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn thirty_thousand_lines_of_base64_are_thirty_thousand_keys() {
    let shell = Shell::with_key();

    // This base64 has no padding, so the lines could be taken for one long block.
    let line = pem_body(&shell.text("pub")) + "\n";
    assert!(!line.contains('='));
    shell.write("file", line.repeat(30_000));

    shell
        .run("totient audit file --strict")
        .exits(0)
        .says(&["checked 30000 keys (1 distinct)"]);
}

#[test]
fn each_copy_of_a_private_key_gets_the_keys_findings() {
    let shell = Shell::new();
    let key = private_key_with_composite_q(&shell);
    shell.ok("mkdir copies");
    for i in 1..=100 {
        shell.write(&format!("copies/{i}"), &key);
    }

    let run = shell.run("totient audit copies --json").exits(1);
    assert_eq!(places(&run, "composite-prime").len(), 100);
}

/// Pieces of text that hold no RSA key, although some resemble one.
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

/// Writes `key`, whose PEM form is `pem`, in a random format inside a random wrapper.
fn write_intact(key: &Key, pem: &str, random: &mut Operands) -> String {
    let text = match random.below(8) {
        0 | 1 => pem.to_owned(),
        2 => key.ssh(),
        3 => format!("{:#}\n", key.jwk()),
        4 => pem_body(pem) + "\n",
        5 => format!("web01,{:x},22\n", key.n),
        6 => format!("modulus of mail {}\n", key.n),
        _ => format!("n = {}\ne = 65537\n", key.n),
    };

    let wrapped = match random.below(8) {
        0 | 1 => {
            let (_name, quote) = QUOTINGS[random.below(QUOTINGS.len())];
            quote(&text)
        }
        2 => {
            let (_name, encode) = ENCODINGS[random.below(ENCODINGS.len())];
            encode(text.as_bytes())
        }
        3 => commented(&text),
        4 if text.starts_with("ssh") => format!("port = 22 # was {text}"),
        4 => format!("<old><!-- {text} --></old>"),
        _ => text,
    };
    wrapped + "\n"
}

/// Writes the key in `pem` with a random part missing, so that it cannot be read.
fn write_damaged(pem: &str, random: &mut Operands) -> String {
    let mut lines: Vec<_> = pem.split_inclusive('\n').collect();
    match random.below(3) {
        0 => {
            lines.remove(3);
            lines.concat()
        }
        1 => lines[2..].concat(),
        _ => format!("key: {}...\n", &pem_body(pem)[..101]),
    }
}

/// A random mix of intact keys, damaged keys and noise.
#[derive(Default)]
struct RandomFile {
    text: String,
    /// The fingerprints of the intact keys.
    intact: BTreeSet<String>,
    /// The number of damaged keys.
    damaged: usize,
}

impl RandomFile {
    /// Draws a file that holds the first few of `keys`, whose PEM forms are `pems`.
    fn new(keys: &[Key], pems: &[String], seed: u64) -> Self {
        let mut random = Operands::new(seed);
        let mut file = Self::default();

        let key_count = 1 + random.below(keys.len());
        for (key, pem) in keys.iter().zip(pems).take(key_count) {
            for _ in 0..random.below(4) {
                file.text += NOISE[random.below(NOISE.len())];
            }

            if random.below(8) == 0 {
                file.text += &format!("\n{}\n", write_damaged(pem, &mut random));
                file.damaged += 1;
            } else {
                file.text += &write_intact(key, pem, &mut random);
                file.intact.insert(key.fingerprint());
            }
        }
        file
    }

    /// Checks that `run`, a strict audit of this file with one finding for each key that it could
    /// read, accounts for every key.
    fn check_accounting(&self, run: &Run) -> Result<(), &'static str> {
        let findings = json_lines(run);
        let mut checked = BTreeSet::new();
        for finding in &findings {
            let fingerprint = finding["fingerprint"].as_str().unwrap_or("");
            if !self.intact.contains(fingerprint) {
                return Err("a finding is about a key that is not in the file");
            }
            if !checked.insert(fingerprint) {
                return Err("a key was checked twice");
            }
        }

        // A line of noise may be reported as not being a modulus. That report is not about a key.
        let reported = run
            .err
            .lines()
            .filter(|line| line.contains("passed over line") && !line.contains("not a modulus"))
            .count();
        if checked.len() + reported != self.intact.len() + self.damaged {
            return Err("the checked and reported keys do not add up to the keys in the file");
        }

        if !run.err.contains(&format!("checked {} key", checked.len())) {
            return Err("the summary has the wrong number of keys");
        }

        let expected_code = if reported == 0 { 1 } else { 2 };
        if run.code != Some(expected_code) {
            return Err("the exit code is wrong");
        }
        Ok(())
    }
}

/// Set `TOTIENT_ROUNDS` to try more than 150 files.
#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn each_key_in_a_random_file_is_checked_or_reported_exactly_once() {
    let shell = Shell::new();
    let keys = sound_keys(&shell, 8);
    let pems: Vec<_> = keys.iter().map(|key| key.pem(&shell)).collect();
    let rounds = std::env::var("TOTIENT_ROUNDS").map_or(150, |rounds| rounds.parse().unwrap());

    let mut failures = Vec::new();
    for seed in 0..rounds {
        let file = RandomFile::new(&keys, &pems, seed);
        shell.write("file", &file.text);

        // Every key is shorter than 2051 bits, so each one that is checked gets a finding.
        let run = shell.run("totient audit file --json --strict --min-bits 2051");
        if let Err(reason) = file.check_accounting(&run) {
            failures.push(format!(
                "seed {seed}: {reason} ({} intact, {} damaged)\n{}\n{}{}",
                file.intact.len(),
                file.damaged,
                file.text,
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
