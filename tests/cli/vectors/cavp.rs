//! NIST's CAVP files, alone and as a module's response.

use super::fixtures::{Verdict, fixture, names_in, spoiled, verdict};
use crate::shell::{Shell, saved_forms};

/// Each test, with its number of cases and the fields that answer them.
const TESTS: [(&str, u64, &[&str]); 11] = [
    ("SigGen15", 5, &["S"]),
    ("SigGenPSS", 5, &["S"]),
    ("SigGen931", 5, &["S"]),
    ("SigVer15", 10, &["Result"]),
    ("SigVerPSS", 10, &["Result"]),
    ("SigVer931", 10, &["Result"]),
    ("RSADP", 3, &["Result", "k"]),
    ("RSASP1", 3, &["S"]),
    ("KeyGen931", 3, &["p", "q", "n", "d"]),
    ("KeyGen", 10, &["p", "q", "n", "d"]),
    ("KeyGenKAT", 7, &["Result"]),
];

fn files(test: &str) -> [String; 2] {
    ["req", "rsp"].map(|ending| fixture(&format!("cavp/{test}.{ending}")))
}

#[track_caller]
fn run(shell: &Shell, text: &str) -> Verdict {
    shell.write("file", text);
    verdict(shell, "file")
}

#[track_caller]
fn judge(shell: &Shell, request: &str, response: &str) -> Verdict {
    shell.write("req", request);
    shell.write("rsp", response);
    verdict(shell, "req --answers rsp")
}

/// For each line of the field `name`: its number, and the text with that value spoiled.
fn each_spoiled<'a>(text: &'a str, name: &str) -> impl Iterator<Item = (usize, String)> + use<'a> {
    let start = format!("{name} = ");
    text.lines().enumerate().filter_map(move |(i, line)| {
        let mut lines: Vec<_> = text.lines().collect();
        let changed = format!("{start}{}", spoiled(line.strip_prefix(&start)?));
        lines[i] = &changed;
        Some((i + 1, lines.join("\n")))
    })
}

#[test]
fn one_spoiled_answer_fails_exactly_its_case() {
    let shell = Shell::new();
    assert_eq!(
        names_in("cavp")
            .iter()
            .filter(|name| name.ends_with(".req"))
            .count(),
        TESTS.len()
    );
    for (test, cases, fields) in TESTS {
        let [request, response] = files(test);
        assert_eq!(run(&shell, &response).counts, [cases, 0, 0], "{test}");
        assert_eq!(
            judge(&shell, &request, &response).counts,
            [cases, 0, 0],
            "{test}"
        );
        for (turn, name) in fields.iter().enumerate() {
            // The fields of a key take turns, so that each method is still met.
            let step = if test == "KeyGen" { fields.len() } else { 1 };
            for (line, text) in each_spoiled(&response, name)
                .skip(turn % step)
                .step_by(step)
            {
                for verdict in [run(&shell, &text), judge(&shell, &request, &text)] {
                    let failure = verdict.only_failure();
                    assert_eq!(
                        (&failure["line"], &failure["field"]),
                        (&line.into(), &(*name).into()),
                        "{test}"
                    );
                }
            }
        }
    }
}

#[test]
fn with_d_a_signature_is_made_again() {
    let shell = Shell::new();
    for test in ["SigGen15", "SigGenPSS", "SigGen931"] {
        let text = fixture(&format!("cavp/{test}.txt"));
        assert_eq!(run(&shell, &text).counts, [5, 0, 0]);
        let (line, changed) = each_spoiled(&text, "S").next().unwrap();
        let right = text
            .lines()
            .nth(line - 1)
            .unwrap()
            .strip_prefix("S = ")
            .unwrap();
        let verdict = run(&shell, &changed);
        let made = verdict.only_failure()["actual"].as_str().unwrap();
        assert_eq!(made.trim_start_matches('0'), right.trim_start_matches('0'));
    }
}

#[test]
fn the_header_alone_names_the_scheme() {
    let (shell, [_, text]) = (Shell::new(), files("SigVer15"));
    let body = &text[text.find("[mod").unwrap()..];
    for header in [
        "# \"SigVer PKCS#1 Ver1.5\" information for \"my PSS module\"",
        "#sigver pkcs #1 v1.5",
        "# FIPS SIGVER RSASSA-PKCS1-v1_5\n# Groups selected: all",
        "# CAVS 21.4\n# SigVer\n# PKCS#1 version 1.5",
        "# PKCS#1 Ver 1.5",
    ] {
        assert_eq!(
            run(&shell, &format!("{header}\n{body}")).counts,
            [10, 0, 0],
            "{header}"
        );
    }
    assert_eq!(
        run(&shell, &format!("# sigver rsassa-pss\n{body}")).counts,
        [5, 5, 0]
    );
    for header in [
        "",
        "# CAVS 11.0\n# \"SigVer\" information",
        "# SigVer, PKCS#1 v1.5 and PSS",
    ] {
        shell.ok("mkdir -p folder");
        shell.write("folder/file", format!("{header}\n{body}"));
        for path in ["folder/file", "folder"] {
            shell
                .run(&format!("totient vectors {path}"))
                .exits(2)
                .says(&["does not tell which scheme"]);
        }
    }
    // The same titles head the files of other algorithms.
    shell.write(
        "file",
        "# CAVS 11.0\n# \"SigVer\" information\n[P-256,SHA-256]\nMsg = 00\nR = 1\nS = 1\nResult = F\n",
    );
    shell
        .run("totient vectors file")
        .exits(2)
        .says(&["no known vector format"]);
}

#[test]
fn joined_files_keep_their_own_headers_in_every_text_form() {
    let shell = Shell::new();
    let joined = ["SigVerPSS", "RSADP", "SigGen15", "KeyGen931", "SigVer931"]
        .map(|test| files(test)[1].clone());
    for content in saved_forms(&joined.concat()) {
        shell.write("file", content);
        assert_eq!(verdict(&shell, "file").counts, [31, 0, 0]);
    }
}

#[test]
fn a_module_must_keep_to_the_salt_and_the_size() {
    let (shell, [request, response]) = (Shell::new(), files("SigGenPSS"));
    let salted = judge(
        &shell,
        &request.replace("SHA-384(Salt len: 33)", "SHA-384(Salt len: 48)"),
        &response,
    );
    assert_eq!(
        salted.complaints(),
        ["S: a signature with a salt of 48 bytes"]
    );
    let [request, response] =
        [request, response].map(|text| text.replace("[mod = 1024]", "[mod = 2048]"));
    assert_eq!(
        judge(&shell, &request, &response).complaints(),
        ["n: a modulus of 2048 bits"; 5]
    );
}

#[test]
fn answers_that_are_missing_repeated_or_changed_fail() {
    let shell = Shell::new();
    for (test, cases, fields) in TESTS {
        let [request, response] = files(test);
        let (rest, last) = response.trim_end().rsplit_once("\n\n").unwrap();
        let missing = judge(&shell, &request, rest);
        assert_eq!(
            (missing.counts[0], &missing.only_failure()["file"]),
            (cases - 1, &"req".into()),
            "{test}"
        );
        let repeated = judge(&shell, &request, &format!("{response}\n{last}"));
        assert_eq!(
            (repeated.counts[0], &repeated.only_failure()["file"]),
            (cases, &"rsp".into()),
            "{test}"
        );

        // The answers among the questions must not fill the gap.
        let name = fields.last().unwrap();
        let kept: Vec<_> = last
            .lines()
            .filter(|line| !line.starts_with(&format!("{name} = ")))
            .collect();
        let gap = judge(&shell, &response, &format!("{rest}\n\n{}", kept.join("\n")));
        assert_eq!(gap.complaints(), [format!("{name}: a value")], "{test}");
        assert_eq!(judge(&shell, &request, "").counts, [0, cases, 0]);
    }

    let [request, response] = files("SigVer15");
    let (_, other_signature) = each_spoiled(&response, "S").next().unwrap();
    let changed = judge(
        &shell,
        &request,
        &other_signature.replacen("Result = P", "Result = F", 1),
    );
    assert!(
        changed.only_failure()["expected"]
            .as_str()
            .unwrap()
            .ends_with("as in the question")
    );
    let headless = &response[response.find("[mod").unwrap()..];
    assert_eq!(judge(&shell, &request, headless).counts, [10, 0, 0]);
}

#[test]
fn a_key_may_have_blank_lines_within_it_and_stands_on_its_own() {
    let (shell, [request, response]) = (Shell::new(), files("KeyGen931"));
    assert_eq!(
        run(
            &shell,
            &response
                .replace("\nxq1", "\n\nxq1")
                .replace("\nn =", "\n\nn =")
        )
        .counts,
        [3, 0, 0]
    );
    let without_e = judge(&shell, &request, &response.replacen("e = 3\n", "", 1));
    assert_eq!(without_e.counts, [3, 0, 0]);
}

#[test]
fn a_key_that_says_how_it_was_made_is_still_only_lent() {
    let (shell, [_, response]) = (Shell::new(), files("SigVer931"));
    let told = response.replace("\nn = ", "\nseed = 0a\nbitlen1 = 112\np1 = 0b\nn = ");
    assert!(told.len() > response.len());
    assert_eq!(run(&shell, &told).counts, [10, 0, 0]);
}

#[test]
fn a_module_may_leave_the_top_of_a_start_clear_but_not_make_one_key_twice() {
    let (shell, [request, response]) = (Shell::new(), files("KeyGen"));
    let (rest, last) = response.split_at(response.find("[PrimeMethod = ProbPC]").unwrap());
    let restated = |bits: u32| {
        rest.to_owned() + &last.replacen("bitlen1 = 108", &format!("bitlen1 = {bits}"), 1)
    };
    assert_eq!(judge(&shell, &request, &restated(110)).counts, [10, 0, 0]);
    assert_eq!(
        judge(&shell, &request, &restated(107)).complaints(),
        ["Xp1: a number of 107 bits"]
    );

    let [section, first, _] = last.trim_end().split("\n\n").collect::<Vec<_>>()[..] else {
        panic!("{last}")
    };
    let stuck = judge(
        &shell,
        &request,
        &format!("{rest}{section}\n\n{first}\n\n{first}\n"),
    );
    assert_eq!(stuck.complaints(), ["p: a new prime"]);
}
