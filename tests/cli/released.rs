//! Compares this build with release 0.2.0, which `.ci/run` builds and names in `TOTIENT_0_2_0`.
//!
//! Both programs get the same files: the fixtures, bare and in seeded wrappings and mixtures. They must
//! give the same standard output and exit code. [`deliberate_differences`] lists where they do not.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::operands::Operands;
use crate::shell::{Shell, have, saved_forms};
use crate::wrappers::{ENCODINGS, QUOTINGS};

/// What a script sees of one run.
#[derive(Debug, PartialEq)]
struct Outcome {
    code: Option<i32>,
    out: String,
}

/// Runs both programs in one scratch folder, and collects the cases where they disagree.
struct Comparison {
    shell: Shell,
    released: PathBuf,
    disagreements: Vec<String>,
}

impl Comparison {
    fn new() -> Option<Self> {
        let Some(released) = std::env::var_os("TOTIENT_0_2_0") else {
            have(&["release 0.2.0, named by TOTIENT_0_2_0,"]);
            return None;
        };
        let shell = Shell::new();
        shell.write("pass", "fixture\n");
        for name in ["key.pkcs8", "public.spki", "message"] {
            shell.write(name, fixture("0.1", name));
        }
        Some(Self {
            shell,
            released: released.into(),
            disagreements: Vec::new(),
        })
    }

    /// The outcomes of the release and of this build, in that order.
    fn run(&self, arguments: &str) -> [Outcome; 2] {
        let current = Path::new(env!("CARGO_BIN_EXE_totient"));
        [&self.released, current].map(|program| {
            let output = Command::new(program)
                .args(arguments.split(' '))
                .current_dir(self.shell.path())
                .stdin(Stdio::null())
                .output()
                .unwrap();
            Outcome {
                code: output.status.code(),
                out: String::from_utf8_lossy(&output.stdout).into_owned(),
            }
        })
    }

    fn expect_same(&mut self, case: &str, arguments: &str) {
        let [released, current] = self.run(arguments);
        if released != current {
            self.disagree(case, arguments, &released, &current);
        }
    }

    /// An audit now reads more of a file, and says more about each finding. So every finding of the release
    /// must still be made, for the same key under the same index.
    fn expect_same_findings(&mut self, case: &str) {
        let [released, current] = self.run("audit file --json");
        let current_findings = findings(&current);
        let is_kept = |finding| current_findings.contains(finding);
        if !findings(&released).iter().all(is_kept) {
            self.disagree(case, "audit file --json", &released, &current);
        }
    }

    fn disagree(&mut self, case: &str, arguments: &str, released: &Outcome, current: &Outcome) {
        let content = String::from_utf8_lossy(&self.shell.read("file")).into_owned();
        self.disagreements.push(format!(
            "{case}: totient {arguments}\n{content:.3000}\n0.2.0: {released:?}\nnow:   {current:?}\n"
        ));
    }

    /// Compares the entries of a key file, their numbering and the key that is chosen.
    fn compare_key_file(&mut self, case: &str, content: &[u8]) {
        self.shell.write("file", content);
        self.expect_same(case, "inspect file --all --json --passphrase-file pass");
        self.expect_same(case, "inspect file --json --passphrase-file pass");
        self.expect_same(case, "pubkey file --index 2 --passphrase-file pass");
        self.expect_same_findings(case);
    }

    fn finish(self) {
        let count = self.disagreements.len();
        let shown = &self.disagreements[..count.min(8)];
        assert!(count == 0, "{count} disagreements:\n{}", shown.join("\n"));
    }
}

/// Each finding of an audit, as its index, fingerprint and name.
fn findings(outcome: &Outcome) -> Vec<[Value; 3]> {
    let parse = |line| serde_json::from_str::<Value>(line).unwrap();
    let brief = |found: Value| ["index", "fingerprint", "finding"].map(|name| found[name].clone());
    outcome.out.lines().map(parse).map(brief).collect()
}

fn fixture_folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures")
        .join(name)
}

fn fixture(folder: &str, name: &str) -> Vec<u8> {
    fs::read(fixture_folder(folder).join(name)).unwrap()
}

/// A file's content, and how it was made.
#[derive(Clone)]
struct Sample {
    case: String,
    content: Vec<u8>,
}

/// The fixtures whose names start with one of `prefixes`, sorted by name.
fn samples(prefixes: &[&str]) -> Vec<Sample> {
    let mut samples = Vec::new();
    for folder in ["0.1", "0.2", "containers"] {
        for item in fixture_folder(folder).read_dir().unwrap() {
            let name = item.unwrap().file_name().into_string().unwrap();
            if prefixes.iter().any(|prefix| name.starts_with(prefix)) {
                samples.push(Sample {
                    case: format!("{folder}/{name}"),
                    content: fixture(folder, &name),
                });
            }
        }
    }
    samples.sort_by(|a, b| a.case.cmp(&b.case));
    samples
}

fn key_samples() -> Vec<Sample> {
    samples(&["key", "public", "private", "certificate", "request"])
}

/// `sample` in every wrapping that applies to it.
fn wrappings(sample: &Sample) -> Vec<Sample> {
    let wrapped = |name: &str, text: String| Sample {
        case: format!("{} in {name}", sample.case),
        content: text.into_bytes(),
    };
    let mut all = Vec::new();
    for (name, encode) in ENCODINGS {
        all.push(wrapped(name, encode(&sample.content)));
    }
    if let Ok(text) = str::from_utf8(&sample.content) {
        for (name, quote) in QUOTINGS {
            all.push(wrapped(name, quote(text)));
        }
    }
    all
}

/// One of `samples` inside `depth` wrappings, all drawn at random.
fn draw(samples: &[Sample], depth: usize, random: &mut Operands) -> Sample {
    let mut sample = samples[random.below(samples.len())].clone();
    for _ in 0..depth {
        let mut choices = wrappings(&sample);
        sample = choices.swap_remove(random.below(choices.len()));
    }
    sample
}

#[test]
#[ignore = "it needs release 0.2.0; .ci/run builds that"]
fn key_files_in_each_wrapping() {
    let Some(mut comparison) = Comparison::new() else {
        return;
    };
    for sample in key_samples() {
        comparison.compare_key_file(&sample.case, &sample.content);
        for wrapped in wrappings(&sample) {
            comparison.compare_key_file(&wrapped.case, &wrapped.content);
        }
        if let Ok(text) = str::from_utf8(&sample.content) {
            for form in saved_forms(text) {
                comparison.compare_key_file(&sample.case, &form);
            }
        }
    }
    comparison.finish();
}

#[test]
#[ignore = "it needs release 0.2.0; .ci/run builds that"]
fn key_files_in_seeded_wrappings_and_mixtures() {
    const SEPARATORS: [&str; 5] = ["\n", "\n\n", "\n# a note\n", "\nAnd:\n", "\n; old\n"];
    let Some(mut comparison) = Comparison::new() else {
        return;
    };
    let samples = key_samples();
    let mut random = Operands::new(21);

    for _ in 0..500 {
        let sample = draw(&samples, 2, &mut random);
        comparison.compare_key_file(&sample.case, &sample.content);
    }

    for _ in 0..1000 {
        let mut case = String::new();
        let mut content = Vec::new();
        for _ in 0..2 + random.below(2) {
            let depth = random.below(2);
            let part = draw(&samples, depth, &mut random);
            case += &format!("[{}] ", part.case);
            content.extend(part.content);
            content.extend(SEPARATORS[random.below(SEPARATORS.len())].bytes());
        }
        comparison.compare_key_file(&case, &content);
    }
    comparison.finish();
}

#[test]
#[ignore = "it needs release 0.2.0; .ci/run builds that"]
fn signatures_ciphertexts_and_tokens_in_wrappings() {
    let Some(mut comparison) = Comparison::new() else {
        return;
    };
    let mut random = Operands::new(22);
    for (prefix, arguments) in [
        ("signature", "verify -k public.spki -s file message"),
        ("ciphertext.oaep", "decrypt -k key.pkcs8 file"),
        ("token", "jwt verify -k public.spki file"),
    ] {
        let samples = samples(&[prefix]);
        let mut cases: Vec<_> = samples.iter().flat_map(wrappings).collect();
        cases.extend((0..150).map(|_| draw(&samples, 2, &mut random)));

        let mut successes = 0;
        for sample in cases {
            comparison.shell.write("file", &sample.content);
            comparison.expect_same(&sample.case, arguments);
            successes += usize::from(comparison.run(arguments)[0].code == Some(0));
        }
        assert!(successes > 20, "`{arguments}` fails in both programs");
    }
    comparison.finish();
}

/// A result of 0.2.0 that was wrong, or a refusal that is no longer needed.
struct Difference {
    reason: &'static str,
    /// Makes `file` with this build. The keys `a` and `b` are there already.
    script: &'static str,
    arguments: &'static str,
    /// The exit codes of the release and of this build. If they are equal, the output differs.
    codes: [i32; 2],
}

const DIFFERENCES: &[Difference] = &[];

#[test]
#[ignore = "it needs release 0.2.0; .ci/run builds that"]
fn deliberate_differences() {
    let Some(comparison) = Comparison::new() else {
        return;
    };
    comparison
        .shell
        .ok("totient keygen --bits 2048 --seed 0a -o a; totient keygen --bits 2048 --seed 0b -o b");
    for difference in DIFFERENCES {
        comparison.shell.ok(difference.script);
        let [released, current] = comparison.run(difference.arguments);
        assert_ne!(released, current, "{}", difference.reason);
        assert_eq!(
            [released.code, current.code],
            difference.codes.map(Some),
            "{}",
            difference.reason
        );
    }
}
