//! NIST's CAVP files. A request (`.req`) has questions, and a response (`.rsp`) repeats them with
//! their answers. A response can be run alone, or checked against its request with `--answers`.
//!
//! The fixtures hold the right answers. The tests change them and check which cases then fail.

use super::fixtures::{
    Counts, Report, fixture, fixture_names, run_file, run_vectors, wrong_answer,
};
use crate::shell::{Shell, saved_forms};

/// A pair of fixtures, `cavp/NAME.req` and `cavp/NAME.rsp`.
struct Suite {
    name: &'static str,
    cases: u64,
    /// The fields that hold the answer to a case.
    answer_fields: &'static [&'static str],
}

impl Suite {
    /// Makes a row of [`SUITES`].
    const fn new(name: &'static str, cases: u64, answer_fields: &'static [&'static str]) -> Self {
        Self {
            name,
            cases,
            answer_fields,
        }
    }
}

const SUITES: [Suite; 11] = [
    Suite::new("SigGen15", 5, &["S"]),
    Suite::new("SigGenPSS", 5, &["S"]),
    Suite::new("SigGen931", 5, &["S"]),
    Suite::new("SigVer15", 10, &["Result"]),
    Suite::new("SigVerPSS", 10, &["Result"]),
    Suite::new("SigVer931", 10, &["Result"]),
    Suite::new("RSADP", 3, &["Result", "k"]),
    Suite::new("RSASP1", 3, &["S"]),
    Suite::new("KeyGen931", 3, &["p", "q", "n", "d"]),
    Suite::new("KeyGen", 10, &["p", "q", "n", "d"]),
    Suite::new("KeyGenKAT", 7, &["Result"]),
];

/// Returns the request of the suite `name`.
fn request_of(name: &str) -> String {
    fixture(&format!("cavp/{name}.req"))
}

/// Returns the response of the suite `name`.
fn response_of(name: &str) -> String {
    fixture(&format!("cavp/{name}.rsp"))
}

/// Writes the files `req` and `rsp`, and returns the report on `response` as answers to `request`.
#[track_caller]
fn check_response(shell: &Shell, request: &str, response: &str) -> Report {
    shell.write("req", request);
    shell.write("rsp", response);
    run_vectors(shell, "req --answers rsp")
}

/// Returns `text` from its first section on, without the comments that name its scheme.
fn without_header(text: &str) -> &str {
    &text[text.find("[mod").unwrap()..]
}

/// Splits `response` into everything before its last case, and that case.
fn split_last_case(response: &str) -> (&str, &str) {
    response.trim_end().rsplit_once("\n\n").unwrap()
}

/// A copy of a file in which one value is wrong.
struct Corrupted {
    text: String,
    /// The number of the line with the wrong value.
    line: usize,
    /// The value that was replaced.
    right: String,
}

/// Returns a corrupted copy of `text` for each occurrence of `field` in it.
fn corrupt_each(text: &str, field: &str) -> Vec<Corrupted> {
    let label = format!("{field} = ");
    let mut copies = Vec::new();
    for (index, line) in text.lines().enumerate() {
        let Some(right) = line.strip_prefix(&label) else {
            continue;
        };

        let wrong_line = format!("{label}{}", wrong_answer(right));
        let mut lines: Vec<_> = text.lines().collect();
        lines[index] = &wrong_line;
        copies.push(Corrupted {
            text: lines.join("\n"),
            line: index + 1,
            right: right.to_owned(),
        });
    }
    copies
}

#[test]
fn every_fixture_passes_alone_and_against_its_request() {
    let names = fixture_names("cavp");
    let requests = names.iter().filter(|name| name.ends_with(".req"));
    assert_eq!(requests.count(), SUITES.len());

    let shell = Shell::new();
    for Suite { name, cases, .. } in SUITES {
        let response = response_of(name);
        let alone = run_file(&shell, &response);
        assert_eq!(alone.counts, Counts::all_passed(cases), "{name}");

        let paired = check_response(&shell, &request_of(name), &response);
        assert_eq!(paired.counts, Counts::all_passed(cases), "{name}");
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn one_wrong_answer_fails_exactly_its_case() {
    let shell = Shell::new();
    for suite in SUITES {
        let request = request_of(suite.name);
        let response = response_of(suite.name);

        // Keys are slow to generate, so each case of `KeyGen` has only one field corrupted. The
        // fields take turns, and every generation method is still covered.
        let step = if suite.name == "KeyGen" {
            suite.answer_fields.len()
        } else {
            1
        };
        for (turn, &field) in suite.answer_fields.iter().enumerate() {
            let copies = corrupt_each(&response, field);
            for copy in copies.iter().skip(turn % step).step_by(step) {
                let alone = run_file(&shell, &copy.text);
                let paired = check_response(&shell, &request, &copy.text);
                for report in [alone, paired] {
                    let failure = report.only_failure();
                    assert_eq!(failure["line"], copy.line, "{}", suite.name);
                    assert_eq!(failure["field"], field, "{}", suite.name);
                }
            }
        }
    }
}

#[test]
fn a_signature_is_recomputed_when_the_file_has_the_private_exponent() {
    let shell = Shell::new();
    for name in ["SigGen15", "SigGenPSS", "SigGen931"] {
        let text = fixture(&format!("cavp/{name}.txt"));
        assert_eq!(run_file(&shell, &text).counts, Counts::all_passed(5));

        // The report can only show the right signature if the runner has signed the message itself.
        let copy = &corrupt_each(&text, "S")[0];
        let report = run_file(&shell, &copy.text);
        let recomputed = report.only_failure()["actual"].as_str().unwrap();
        assert_eq!(
            recomputed.trim_start_matches('0'),
            copy.right.trim_start_matches('0')
        );
    }
}

#[test]
fn the_header_alone_selects_the_scheme() {
    let shell = Shell::new();
    let response = response_of("SigVer15");
    let body = without_header(&response);

    for header in [
        "# \"SigVer PKCS#1 Ver1.5\" information for \"my PSS module\"",
        "#sigver pkcs #1 v1.5",
        "# FIPS SIGVER RSASSA-PKCS1-v1_5\n# Groups selected: all",
        "# CAVS 21.4\n# SigVer\n# PKCS#1 version 1.5",
        "# PKCS#1 Ver 1.5",
    ] {
        let report = run_file(&shell, format!("{header}\n{body}"));
        assert_eq!(report.counts, Counts::all_passed(10), "{header}");
    }

    // Under the wrong scheme, the five valid signatures do not verify.
    let report = run_file(&shell, format!("# sigver rsassa-pss\n{body}"));
    assert_eq!(report.counts, Counts::passed_and_failed(5, 5));
}

#[test]
fn a_header_with_no_scheme_or_two_is_an_error_even_within_a_folder() {
    let shell = Shell::new();
    let response = response_of("SigVer15");
    let body = without_header(&response);
    shell.ok("mkdir folder");

    for header in [
        "",
        "# CAVS 11.0\n# \"SigVer\" information",
        "# SigVer, PKCS#1 v1.5 and PSS",
    ] {
        shell.write("folder/file", format!("{header}\n{body}"));
        for path in ["folder/file", "folder"] {
            shell
                .run(&format!("totient vectors {path}"))
                .exits(2)
                .says(&["does not tell which scheme"]);
        }
    }
}

#[test]
fn an_ecdsa_file_with_the_same_title_is_not_taken_for_rsa() {
    let shell = Shell::new();
    shell.write(
        "file",
        "# CAVS 11.0\n\
         # \"SigVer\" information\n\
         [P-256,SHA-256]\n\
         Msg = 00\n\
         R = 1\n\
         S = 1\n\
         Result = F\n",
    );
    shell
        .run("totient vectors file")
        .exits(2)
        .says(&["no known vector format"]);
}

#[test]
fn joined_files_keep_their_own_headers_however_they_were_saved() {
    let shell = Shell::new();
    let responses = ["SigVerPSS", "RSADP", "SigGen15", "KeyGen931", "SigVer931"].map(response_of);
    for content in saved_forms(&responses.concat()) {
        assert_eq!(run_file(&shell, content).counts, Counts::all_passed(31));
    }
}

#[test]
fn a_response_needs_no_header_of_its_own() {
    let request = request_of("SigVer15");
    let response = response_of("SigVer15");

    let report = check_response(&Shell::new(), &request, without_header(&response));
    assert_eq!(report.counts, Counts::all_passed(10));
}

#[test]
fn a_signature_must_have_the_requested_salt_length() {
    let request = request_of("SigGenPSS").replace("SHA-384(Salt len: 33)", "SHA-384(Salt len: 48)");

    let report = check_response(&Shell::new(), &request, &response_of("SigGenPSS"));
    assert_eq!(
        report.failure_summaries(),
        ["S: a signature with a salt of 48 bytes"]
    );
}

#[test]
fn a_signing_key_must_have_the_requested_size() {
    let request = request_of("SigGenPSS").replace("[mod = 1024]", "[mod = 2048]");
    let response = response_of("SigGenPSS").replace("[mod = 1024]", "[mod = 2048]");

    let report = check_response(&Shell::new(), &request, &response);
    assert_eq!(report.failure_summaries(), ["n: a modulus of 2048 bits"; 5]);
}

#[test]
fn a_missing_answer_fails_at_its_question() {
    let shell = Shell::new();
    for Suite { name, cases, .. } in SUITES {
        let request = request_of(name);
        let response = response_of(name);
        let (all_but_last, _) = split_last_case(&response);

        let report = check_response(&shell, &request, all_but_last);
        assert_eq!(report.counts.passed, cases - 1, "{name}");
        assert_eq!(report.only_failure()["file"], "req", "{name}");

        let report = check_response(&shell, &request, "");
        assert_eq!(report.counts, Counts::passed_and_failed(0, cases), "{name}");
    }
}

#[test]
fn a_repeated_answer_fails_in_the_response() {
    let shell = Shell::new();
    for Suite { name, cases, .. } in SUITES {
        let response = response_of(name);
        let (_, last_case) = split_last_case(&response);
        let with_repeat = format!("{response}\n{last_case}");

        let report = check_response(&shell, &request_of(name), &with_repeat);
        assert_eq!(report.counts.passed, cases, "{name}");
        assert_eq!(report.only_failure()["file"], "rsp", "{name}");
    }
}

#[test]
fn sample_answers_among_the_questions_do_not_fill_a_gap_in_the_response() {
    let shell = Shell::new();
    for suite in SUITES {
        let complete = response_of(suite.name);
        let (all_but_last, last_case) = split_last_case(&complete);

        // Remove one answer field from the last case.
        let field = suite.answer_fields.last().unwrap();
        let label = format!("{field} = ");
        let kept_lines: Vec<_> = last_case
            .lines()
            .filter(|line| !line.starts_with(&label))
            .collect();
        let incomplete = format!("{all_but_last}\n\n{}", kept_lines.join("\n"));

        // The complete response serves as the request, so the missing value is there to be found.
        let report = check_response(&shell, &complete, &incomplete);
        let expected = format!("{field}: a value");
        assert_eq!(report.failure_summaries(), [expected], "{}", suite.name);
    }
}

#[test]
fn a_response_cannot_change_the_signature_that_it_was_asked_about() {
    // The response corrupts a valid signature, and then correctly calls the result invalid.
    let copy = &corrupt_each(&response_of("SigVer15"), "S")[0];
    let response = copy.text.replacen("Result = P", "Result = F", 1);

    let report = check_response(&Shell::new(), &request_of("SigVer15"), &response);
    let expected = report.only_failure()["expected"].as_str().unwrap();
    assert!(expected.ends_with("as in the question"), "{expected}");
}

#[test]
fn a_generated_key_may_have_blank_lines_within_it() {
    let response = response_of("KeyGen931")
        .replace("\nxq1", "\n\nxq1")
        .replace("\nn =", "\n\nn =");

    let report = run_file(&Shell::new(), response);
    assert_eq!(report.counts, Counts::all_passed(3));
}

#[test]
fn a_generated_key_need_not_repeat_the_requested_exponent() {
    let response = response_of("KeyGen931").replacen("e = 3\n", "", 1);

    let report = check_response(&Shell::new(), &request_of("KeyGen931"), &response);
    assert_eq!(report.counts, Counts::all_passed(3));
}

#[test]
fn generation_fields_beside_a_verification_key_do_not_make_it_a_case() {
    let original = response_of("SigVer931");
    let with_fields = original.replace("\nn = ", "\nseed = 0a\nbitlen1 = 112\np1 = 0b\nn = ");
    assert!(with_fields.len() > original.len());

    let report = run_file(&Shell::new(), with_fields);
    assert_eq!(report.counts, Counts::all_passed(10));
}

/// Splits the `KeyGen` response before its last section, which has two keys with probable primes.
fn split_last_section(response: &str) -> (&str, &str) {
    response.split_at(response.find("[PrimeMethod = ProbPC]").unwrap())
}

#[test]
fn an_auxiliary_start_value_may_be_shorter_than_stated_but_not_longer() {
    let shell = Shell::new();
    let request = request_of("KeyGen");
    let response = response_of("KeyGen");
    let (earlier, section) = split_last_section(&response);

    // `Xp1` starts the search for an auxiliary prime, and `bitlen1` states its length.
    let overstated = section.replacen("bitlen1 = 108", "bitlen1 = 110", 1);
    let report = check_response(&shell, &request, &format!("{earlier}{overstated}"));
    assert_eq!(report.counts, Counts::all_passed(10));

    let understated = section.replacen("bitlen1 = 108", "bitlen1 = 107", 1);
    let report = check_response(&shell, &request, &format!("{earlier}{understated}"));
    assert_eq!(report.failure_summaries(), ["Xp1: a number of 107 bits"]);
}

#[test]
fn a_module_may_not_generate_the_same_key_twice() {
    let response = response_of("KeyGen");
    let (earlier, section) = split_last_section(&response);
    let blocks: Vec<_> = section.trim_end().split("\n\n").collect();
    let [heading, first_key, _second_key] = blocks[..] else {
        panic!("the section should have two keys:\n{section}");
    };
    let repeated = format!("{earlier}{heading}\n\n{first_key}\n\n{first_key}\n");

    let report = check_response(&Shell::new(), &request_of("KeyGen"), &repeated);
    assert_eq!(report.failure_summaries(), ["p: a new prime"]);
}
