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
    /// Whether the files have several keys or several wrappings.
    is_mixture: bool,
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
            is_mixture: false,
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
        let [mut released, mut current] = self.run(arguments);
        // Two of the `DIFFERENCES` correct the line of a key that is not the first thing in its file.
        if self.is_mixture {
            released.out = without_line_numbers(&released.out);
            current.out = without_line_numbers(&current.out);
        }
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
            "{case}: totient {arguments}\n{content:.1500}\n0.2.0: {released:?}\nnow:   {current:?}\n"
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
        let shown = &self.disagreements[..count.min(20)];
        assert!(count == 0, "{count} disagreements:\n{}", shown.join("\n"));
    }
}

fn without_line_numbers(out: &str) -> String {
    let pieces = out.split("\"place\":\"line ");
    pieces
        .map(|piece| piece.trim_start_matches(|c: char| c.is_ascii_digit()))
        .collect()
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
    comparison.is_mixture = true;
    let samples = key_samples();
    let mut random = Operands::new(21);
    let rounds = std::env::var("TOTIENT_ROUNDS").map_or(500, |rounds| rounds.parse().unwrap());

    for _ in 0..rounds {
        let sample = draw(&samples, 2, &mut random);
        comparison.compare_key_file(&sample.case, &sample.content);
    }

    for _ in 0..2 * rounds {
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
    /// Makes `file` with this build. The keys `a`, `b` and `weak` are there already.
    script: &'static str,
    arguments: &'static str,
    /// The exit codes of the release and of this build. If they are equal, the output differs.
    codes: [i32; 2],
}

const DIFFERENCES: &[Difference] = &[
    Difference {
        reason: "lines of / in PEM are digits, not comments",
        script: "printf 'p = %s\\nq = %s\\n' $(totient calc 2^1279-1) $(totient calc 2^2203-1) | totient convert > file",
        arguments: "inspect file",
        codes: [2, 0],
    },
    Difference {
        reason: "a JWK's numbers are base64, even if they have only hex digits",
        script: "printf 'p = %s\\nq = %s\\n' $(totient nextprime 2^1028) $(totient nextprime 3^646) |
                 totient convert --format jwk > file",
        arguments: "inspect file",
        codes: [2, 0],
    },
    Difference {
        reason: "an e that the text states is used, wherever it stands",
        script: "printf 'n = %s\\nflag = x y\\ne = 17\\n' $(totient calc '(2^521-1)*(2^607-1)') > file",
        arguments: "inspect file",
        codes: [0, 0],
    },
    Difference {
        reason: "a key gets no default e if the text states another whose owner is unclear",
        script: "printf '{\"e\": 3, \"key\": {\"n\": %s}}' $(totient calc '(2^521-1)*(2^607-1)') > file",
        arguments: "inspect file",
        codes: [0, 2],
    },
    Difference {
        reason: "an SSH line must name the type of key that it holds, as OpenSSH requires",
        script: "totient pubkey a --format openssh | sed s/^ssh-rsa/ssh-ed25519/ > file",
        arguments: "inspect file",
        codes: [0, 2],
    },
    Difference {
        reason: "of two joined SSH lines, the second is warned of, and is not the comment of the first",
        script: "for key in a b; do totient pubkey $key --format openssh | tr -d '\\n'; done > file",
        arguments: "inspect file",
        codes: [0, 0],
    },
    Difference {
        reason: "a dump after a key's numbers is not taken for one more number",
        script: "{ printf 'n = 3233\\ne = 17\\nAnd:\\n'; totient pubkey a --der | od -Ax -v -tx1z |
                 sed 's/^/00/; s/ /  /'; } > file",
        arguments: "inspect file --index 2",
        codes: [2, 0],
    },
    Difference {
        reason: "a valid key of under 512 bits is shown",
        script: "printf 'p = 61\\nq = 53\\ne = 17\\n' > file",
        arguments: "inspect file",
        codes: [2, 0],
    },
    Difference {
        reason: "such a key is listed as unsupported, not as damaged",
        script: "printf 'p = 61\\nq = 53\\ne = 17\\n' > file",
        arguments: "inspect file --all",
        codes: [0, 0],
    },
    Difference {
        reason: "a key in text with escapes is placed on its own line, not on that of the first escape",
        script: "{ echo 'see a%20b.'; totient pubkey a --der | base64; } > file",
        arguments: "inspect file --all",
        codes: [0, 0],
    },
    Difference {
        reason: "each key in a list of bare base64 is placed on its own line, not on the first",
        script: "for key in a b; do totient pubkey $key --der | base64 | tr -d '\\n'; echo; done > file",
        arguments: "inspect file --all",
        codes: [0, 0],
    },
    Difference {
        reason: "a signature in CloudFront's alphabet is read",
        script: "totient sign -k a --padding pkcs1 message | base64 | tr -d '\\n' | tr '+=/' '\\055_~' > file",
        arguments: "verify -k a -s file message",
        codes: [1, 0],
    },
    Difference {
        reason: "only the keys member of a JWK Set is trusted",
        script: "printf '{\"keys\": [%s], \"revoked\": [%s]}' \"$(totient pubkey a --format jwk --comment a)\" \
                 \"$(totient pubkey b --format jwk --comment b)\" > file
                 totient jwt sign -k b --header kid=b --claim a=b > token",
        arguments: "jwt verify -k file token",
        codes: [0, 1],
    },
    Difference {
        reason: "a JWK Set whose own members make a key still trusts only its keys member",
        script: "totient pubkey b --format jwk | tr -d '\\n' | sed 's/}$//' > file
                 printf ', \"keys\": [%s]}' \"$(totient pubkey a --format jwk)\" >> file
                 totient jwt sign -k b --claim a=b > token",
        arguments: "jwt verify -k file token",
        codes: [0, 1],
    },
    Difference {
        reason: "a token with no kid is tried against each key of a set",
        script: "printf '{\"keys\": [%s, %s]}' \"$(totient pubkey a --format jwk)\" \
                 \"$(totient pubkey b --format jwk)\" > file
                 totient jwt sign -k b --claim a=b > token",
        arguments: "jwt verify -k file token",
        codes: [2, 0],
    },
    Difference {
        reason: "a header that every verifier must refuse is not signed",
        script: "true",
        arguments: "jwt sign -k a --claim a=b --header crit:=[]",
        codes: [0, 2],
    },
    Difference {
        reason: "an audit checks keys in comments",
        script: "{ totient pubkey a; sed 's/^/# /' weak; } > file",
        arguments: "audit file",
        codes: [0, 1],
    },
    Difference {
        reason: "an audit checks a modulus wherever it stands, and in decimal",
        script: "echo \"web01,$(totient calc \"$(totient nextprime 3^400) * $(totient nextprime 5^300)\")\" > file",
        arguments: "audit file",
        codes: [2, 1],
    },
    Difference {
        reason: "a modulus with far too many set bits is a finding",
        script: "totient calc --hex '(2^1279-1) * (2^2203-1)' > file",
        arguments: "audit file",
        codes: [0, 1],
    },
    Difference {
        reason: "a finding names the key's comment or its certificate's subject",
        script: "totient pubkey weak --format openssh --comment web01 > file",
        arguments: "audit file",
        codes: [1, 1],
    },
    Difference {
        reason: "a JWK that is written again keeps its alg and its use",
        script: r#"totient convert a --format jwk | sed 's/{/{"alg":"RS512","use":"sig",/' > file"#,
        arguments: "pubkey file --format jwk",
        codes: [0, 0],
    },
    Difference {
        reason: "a DKIM record that is written again keeps its tags",
        script: "totient convert a --format dkim | sed 's/ p=/ t=s; p=/' > file",
        arguments: "convert file --format dkim",
        codes: [0, 0],
    },
    Difference {
        reason: "a subject is printed by RFC 4514",
        script: "totient csr -k a a.example --subject OU=b+CN=a > file",
        arguments: "inspect file",
        codes: [0, 0],
    },
    Difference {
        reason: "a backslash that escapes nothing is refused, not dropped",
        script: "true",
        arguments: r"csr -k a a.example --subject CN=CORP\alice",
        codes: [0, 2],
    },
    Difference {
        reason: "an address in the subject is also an alternative name",
        script: "true",
        arguments: "csr -k a a.example --subject emailAddress=me@a.example",
        codes: [0, 0],
    },
    Difference {
        reason: "the name of a certificate's file is no host",
        script: "totient cert -k a a.example > file",
        arguments: "csr -k a file",
        codes: [0, 2],
    },
];

#[test]
#[ignore = "it needs release 0.2.0; .ci/run builds that"]
fn deliberate_differences() {
    let Some(mut comparison) = Comparison::new() else {
        return;
    };
    comparison
        .shell
        .ok("totient keygen --bits 2048 --seed 0a -o a
                         totient keygen --bits 2048 --seed 0b -o b
                         totient keygen --bits 1024 --seed 0c -o weak --allow-weak");
    for difference in DIFFERENCES {
        comparison.shell.ok(difference.script);
        let [released, current] = comparison.run(difference.arguments);
        if released == current || [released.code, current.code] != difference.codes.map(Some) {
            comparison.disagree(difference.reason, difference.arguments, &released, &current);
        }
    }
    comparison.finish();
}
