//! NIST's ACVP vector sets. `prompt.json` has a set's questions and `expectedResults.json` has its
//! answers. Some sets also have `internalProjection.json`, which holds both.
//!
//! The fixtures hold the right answers. The tests change them and check which cases then fail.

use num_bigint::BigUint;
use serde_json::{Value, json};

use super::fixtures::{
    Counts, Report, fixture, fixture_names, fixture_path, run_file, run_vectors, wrong_answer,
};
use crate::shell::{Shell, saved_forms};

/// A folder of fixtures, `acvp/NAME`.
struct Set {
    name: &'static str,
    cases: u64,
    /// The JSON members that hold the answer to a case.
    answer_members: &'static [&'static str],
}

impl Set {
    /// Makes a row of [`SETS`].
    const fn new(name: &'static str, cases: u64, answer_members: &'static [&'static str]) -> Self {
        Self {
            name,
            cases,
            answer_members,
        }
    }

    /// Returns the text of the set's internal projection, if it has one.
    fn projection(&self) -> Option<String> {
        let name = format!("acvp/{}/internalProjection.json", self.name);
        std::fs::read_to_string(fixture_path(&name)).ok()
    }

    /// Writes the set's questions and answers under their standard names, and returns the answers.
    fn write_pair(&self, shell: &Shell) -> String {
        for file in ["prompt.json", "expectedResults.json"] {
            shell.write(file, fixture(&format!("acvp/{}/{file}", self.name)));
        }
        shell.text("expectedResults.json")
    }
}

/// The members that answer a case of key generation.
const KEY_MEMBERS: &[&str] = &[
    "seed",
    "n",
    "p",
    "q",
    "d",
    "dmp1",
    "dmq1",
    "iqmp",
    "testPassed",
];

const SETS: [Set; 10] = [
    Set::new("sigVer-FIPS186-4", 18, &["testPassed"]),
    Set::new("sigVer-FIPS186-5", 24, &["testPassed"]),
    Set::new("sigGen-FIPS186-4", 9, &["signature"]),
    Set::new("sigGen-FIPS186-5", 12, &["signature"]),
    Set::new("signaturePrimitive-1.0", 6, &["testPassed", "signature"]),
    Set::new("signaturePrimitive-2.0", 12, &["testPassed", "signature"]),
    Set::new("DecryptionPrimitive-1.0", 1, &["testPassed", "plainText"]),
    Set::new("decryptionPrimitive-Sp800-56Br2", 12, &["testPassed", "pt"]),
    Set::new("keyGen-FIPS186-4", 12, KEY_MEMBERS),
    Set::new("keyGen-FIPS186-5", 5, KEY_MEMBERS),
];

/// The two ways to run a pair of files: the runner finds the answers itself, or is given them.
const PAIR_ARGUMENTS: [&str; 2] = ["prompt.json", "prompt.json --answers expectedResults.json"];

/// Returns the questions of the set `name`.
fn questions_of(name: &str) -> Value {
    fixture(&format!("acvp/{name}/prompt.json"))
        .parse()
        .unwrap()
}

/// Returns the answers of the set `name`.
fn answers_of(name: &str) -> Value {
    fixture(&format!("acvp/{name}/expectedResults.json"))
        .parse()
        .unwrap()
}

/// Writes the files `questions` and `answers`, and returns the report on those answers.
#[track_caller]
fn check_answers(shell: &Shell, questions: &Value, answers: &Value) -> Report {
    shell.write("questions", format!("{questions:#}"));
    shell.write("answers", format!("{answers:#}"));
    run_vectors(shell, "questions --answers answers")
}

/// Returns the first case of the test group at index `group`.
fn first_case(set: &mut Value, group: usize) -> &mut Value {
    &mut set["testGroups"][group]["tests"][0]
}

/// Removes the member `name`, which must exist, from `object`.
fn remove(object: &mut Value, name: &str) {
    object.as_object_mut().unwrap().remove(name).unwrap();
}

/// A copy of a file in which one value is wrong.
struct Corrupted {
    text: String,
    /// The `tcId` of the case with the wrong value.
    case_id: String,
}

impl Corrupted {
    /// Checks that the corrupted case is the only one that failed.
    #[track_caller]
    fn assert_is_only_failure(&self, report: &Report, set: &Set) {
        let failure = report.only_failure();
        let case = failure["case"].as_str().unwrap();
        let expected = format!("tcId {}", self.case_id);
        assert!(
            case.ends_with(&expected),
            "{}, {expected}: {failure}",
            set.name
        );
    }
}

/// Splits a line of indented JSON into a member's name and value, without their quotes.
fn parse_member(line: &str) -> Option<(&str, &str)> {
    let (name, value) = line.trim().trim_end_matches(',').split_once(": ")?;
    Some((name.trim_matches('"'), value.trim_matches('"')))
}

/// Returns a corrupted copy of the indented JSON `text` for each occurrence of one of `members`.
fn corrupt_each(text: &str, members: &[&str]) -> Vec<Corrupted> {
    let mut copies = Vec::new();
    let mut case_id = "";
    for (index, line) in text.split_inclusive('\n').enumerate() {
        let Some((name, value)) = parse_member(line) else {
            continue;
        };
        if name == "tcId" {
            case_id = value;
        }
        if !members.contains(&name) {
            continue;
        }

        let wrong_line = line.replace(value, &wrong_answer(value));
        let mut lines: Vec<_> = text.split_inclusive('\n').collect();
        lines[index] = &wrong_line;
        copies.push(Corrupted {
            text: lines.concat(),
            case_id: case_id.to_owned(),
        });
    }
    copies
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn every_set_passes_with_its_own_answers() {
    assert_eq!(fixture_names("acvp").len(), SETS.len());

    let shell = Shell::new();
    for set in SETS {
        set.write_pair(&shell);
        for arguments in PAIR_ARGUMENTS {
            let report = run_vectors(&shell, arguments);
            assert_eq!(report.counts, Counts::all_passed(set.cases), "{}", set.name);
        }
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn one_wrong_answer_fails_exactly_its_case() {
    let shell = Shell::new();
    for set in SETS {
        let answers = set.write_pair(&shell);
        let copies = corrupt_each(&answers, set.answer_members);

        // The long keys of one set are slow to generate. Taking every fourth copy still covers each
        // of their seven members and each generation method.
        let step = if set.name == "keyGen-FIPS186-5" { 4 } else { 1 };
        for (turn, copy) in copies.iter().step_by(step).enumerate() {
            shell.write("expectedResults.json", &copy.text);
            let report = run_vectors(&shell, PAIR_ARGUMENTS[turn % 2]);
            copy.assert_is_only_failure(&report, &set);
            assert_eq!(report.only_failure()["file"], "expectedResults.json");
        }
    }
}

#[test]
#[ignore = "it is slow; .ci/run runs it"]
fn a_projection_alone_is_checked_against_its_own_answers() {
    let shell = Shell::new();
    for set in SETS {
        let Some(projection) = set.projection() else {
            continue;
        };
        let report = run_file(&shell, &projection);
        assert_eq!(report.counts, Counts::all_passed(set.cases), "{}", set.name);

        let copy = corrupt_each(&projection, set.answer_members).pop().unwrap();
        let report = run_file(&shell, &copy.text);
        copy.assert_is_only_failure(&report, &set);
    }
}

#[test]
fn the_answers_in_a_projection_do_not_fill_a_gap_in_a_modules_answers() {
    let shell = Shell::new();
    for set in SETS {
        let Some(projection) = set.projection() else {
            continue;
        };
        let mut answers = answers_of(set.name);
        *first_case(&mut answers, 0) = json!({ "tcId": 1 });

        let report = check_answers(&shell, &projection.parse().unwrap(), &answers);
        assert_eq!(
            report.only_failure()["case"],
            "vsId 0, tgId 1, tcId 1",
            "{}",
            set.name
        );
    }
}

#[test]
fn missing_unrequested_and_repeated_answers_fail() {
    let questions = questions_of("sigVer-FIPS186-4");
    let mut answers = answers_of("sigVer-FIPS186-4");

    // Renumbering an answer leaves case 1 unanswered, and answers a case that does not exist.
    first_case(&mut answers, 0)["tcId"] = json!(99);
    let repeated = first_case(&mut answers, 1).clone();
    let second_group = answers["testGroups"][1]["tests"].as_array_mut().unwrap();
    second_group.push(repeated);

    let report = check_answers(&Shell::new(), &questions, &answers);
    assert_eq!(report.counts, Counts::passed_and_failed(17, 3));

    let expected = [
        ("questions", "vsId 0, tgId 1, tcId 1", "none"),
        ("answers", "vsId 0, tgId 1, tcId 99", "an answer"),
        ("answers", "vsId 0, tgId 2, tcId 3", "an answer"),
    ];
    for (index, (file, case, actual)) in expected.into_iter().enumerate() {
        let failure = &report.json["failures"][index];
        assert_eq!(failure["file"], file);
        assert_eq!(failure["case"], case);
        assert_eq!(failure["actual"], actual);
    }
}

#[test]
fn answers_may_omit_the_set_id_but_not_give_another() {
    let shell = Shell::new();
    let questions = questions_of("sigVer-FIPS186-4");
    let mut answers = answers_of("sigVer-FIPS186-4");

    // All 18 questions are unanswered, and all 18 answers are unrequested.
    answers["vsId"] = json!(1);
    let report = check_answers(&shell, &questions, &answers);
    assert_eq!(report.counts, Counts::passed_and_failed(0, 36));

    remove(&mut answers, "vsId");
    let report = check_answers(&shell, &questions, &answers);
    assert_eq!(report.counts, Counts::all_passed(18));
}

#[test]
fn a_verdict_that_only_starts_with_true_or_false_fails() {
    let questions = questions_of("sigVer-FIPS186-4");
    let mut answers = answers_of("sigVer-FIPS186-4");
    remove(&mut answers, "vsId");
    let verdict = &mut first_case(&mut answers, 0)["testPassed"];
    *verdict = json!(format!("{verdict}ish"));

    let report = check_answers(&Shell::new(), &questions, &answers);
    assert_eq!(report.failure_summaries(), ["testPassed: true or false"]);
}

#[test]
fn an_answer_cannot_override_the_parameters_of_its_question() {
    let mut questions = questions_of("sigGen-FIPS186-5");
    let mut answers = answers_of("sigGen-FIPS186-5");

    // The questions ask for a salt length and a key size that the signatures do not have.
    questions["testGroups"][3]["saltLen"] = json!(47);
    questions["testGroups"][4]["modulo"] = json!(3072);

    // The answers state values that fit, and a `conformance` that would have the cases skipped.
    for group in [3, 4] {
        let answer = first_case(&mut answers, group);
        answer["saltLen"] = json!(48);
        answer["modulo"] = json!(2048);
        answer["conformance"] = json!("SP800-106");
    }

    // An incomplete key must fail too, and not be skipped.
    remove(&mut answers["testGroups"][5], "e");

    let report = check_answers(&Shell::new(), &questions, &answers);
    assert_eq!(
        report.failure_summaries(),
        [
            "signature: a signature with a salt of 47 bytes",
            "n: a modulus of 3072 bits",
            "e: a value"
        ]
    );
}

#[test]
fn a_primitive_that_lacks_its_range_check_or_its_leading_zeros_is_told_so() {
    let shell = Shell::new();
    for (name, input, output, range_clause) in [
        ("decryptionPrimitive-Sp800-56Br2", "ct", "pt", "5.1.2"),
        ("signaturePrimitive-2.0", "message", "signature", "5.2.1"),
    ] {
        let mut questions = questions_of(name);
        let mut answers = answers_of(name);
        let question = first_case(&mut questions, 0).clone();
        let number = |name: &str| {
            BigUint::parse_bytes(question[name].as_str().unwrap().as_bytes(), 16).unwrap()
        };
        let mut check = |input_value: &BigUint, output_value: &str| {
            first_case(&mut questions, 0)[input] = json!(input_value.to_str_radix(16));
            *first_case(&mut answers, 0) =
                json!({ "tcId": question["tcId"], "testPassed": true, output: output_value });
            check_answers(&shell, &questions, &answers)
        };

        // The right output for this input is 2, written as long as the modulus.
        let n = number("n");
        let power_of_2 = BigUint::from(2u8).modpow(&number("e"), &n);
        let padded = format!("{:0>1$}", 2, n.to_str_radix(16).len());
        assert_eq!(check(&power_of_2, &padded).counts.failed, 0, "{name}");

        let report = check(&power_of_2, "02");
        assert_eq!(report.only_failure()["clause"], "RFC 8017, 4.1");

        let report = check(&(power_of_2 + n), &padded);
        let clause = format!("RFC 8017, {range_clause}, step 1");
        assert_eq!(report.only_failure()["clause"], clause);
    }
}

#[test]
fn a_decryption_answer_must_give_its_public_exponent() {
    let mut questions = questions_of("DecryptionPrimitive-1.0");
    let mut answers = answers_of("DecryptionPrimitive-1.0");

    // With d = 1 and no e, any ciphertext would be its own plaintext.
    let ciphertext = &first_case(&mut questions, 0)["resultsArray"][0]["cipherText"];
    let answer = &mut first_case(&mut answers, 0)["resultsArray"][0];
    answer["d"] = json!("01");
    answer["plainText"] = ciphertext.clone();
    remove(answer, "e");

    let report = check_answers(&Shell::new(), &questions, &answers);
    assert_eq!(report.failure_summaries(), ["e: a value"]);
}

#[test]
fn a_decryption_answer_must_have_the_requested_number_of_failing_cases() {
    let mut questions = questions_of("DecryptionPrimitive-1.0");
    let answers = answers_of("DecryptionPrimitive-1.0");
    questions["testGroups"][0]["totalFailingCases"] = json!(2);

    let report = check_answers(&Shell::new(), &questions, &answers);
    assert_eq!(
        report.failure_summaries(),
        ["resultsArray: 2 ciphertexts out of range"]
    );
}

#[test]
fn a_generated_key_must_meet_every_condition() {
    let mut questions = questions_of("keyGen-FIPS186-5");
    let mut answers = answers_of("keyGen-FIPS186-5");

    // Each line breaks one group, and gives the failure in the same position below.
    remove(first_case(&mut answers, 0), "seed");
    questions["testGroups"][1]["pMod8"] = json!(7);
    remove(first_case(&mut answers, 2), "iqmp");
    questions["testGroups"][3]["keyFormat"] = json!("standard");
    first_case(&mut answers, 4)["bitlens"][0] = json!(140);

    let report = check_answers(&Shell::new(), &questions, &answers);
    assert_eq!(
        report.failure_summaries(),
        [
            "seed: a value",
            "p: a prime that is 7 modulo 8",
            "iqmp: a value",
            "d: a value",
            "bitlens: a list of lengths above 140"
        ]
    );
}

/// Returns questions on key generation in which the group at index 3 does not name its hash, so
/// that its primes cannot be generated again.
fn key_questions_without_a_hash() -> Value {
    let mut questions = questions_of("keyGen-FIPS186-4");
    remove(&mut questions["testGroups"][3], "hashAlg");
    questions
}

#[test]
fn a_key_that_cannot_be_regenerated_passes_with_a_note_even_when_strict() {
    let shell = Shell::new();
    let questions = key_questions_without_a_hash();
    let answers = answers_of("keyGen-FIPS186-4");

    // There is one note for the missing hash, and one for the keys whose primes are random.
    let report = check_answers(&shell, &questions, &answers);
    assert_eq!(report.counts, Counts::all_passed(12));
    assert_eq!(report.json["partial"].as_array().unwrap().len(), 2);

    shell
        .run("totient vectors questions --answers answers --strict")
        .exits(0)
        .says(&[
            "as they are random; checked that p and q are prime",
            "as it has no field hashAlg; checked",
        ]);
}

#[test]
fn a_key_that_cannot_be_regenerated_must_still_fit_its_start_value() {
    let mut questions = key_questions_without_a_hash();
    let mut answers = answers_of("keyGen-FIPS186-4");

    // The search for p starts at `xP`. A change in an early digit moves `xP` far from p.
    let distant_start = wrong_answer(first_case(&mut answers, 3)["xP"].as_str().unwrap());
    first_case(&mut questions, 3)["xP"] = json!(distant_start);
    first_case(&mut answers, 3)["xP"] = json!(distant_start);

    let report = check_answers(&Shell::new(), &questions, &answers);
    assert_eq!(
        report.failure_summaries(),
        ["p: a prime that the search from xP can reach"]
    );
}

#[test]
fn sets_may_come_in_arrays_in_any_order_and_among_other_objects() {
    let shell = Shell::new();

    // The first group of this set asks for randomised hashing, so its one case is skipped.
    let mut signing = questions_of("sigGen-FIPS186-4");
    let mut signing_answers = answers_of("sigGen-FIPS186-4");
    signing["vsId"] = json!(5);
    signing_answers["vsId"] = json!(5);
    signing["testGroups"][0]["conformance"] = json!("SP800-106");

    // Neither the letter case of the mode nor a missing e stops this set from running.
    let mut primitive = questions_of("signaturePrimitive-1.0");
    let primitive_answers = answers_of("signaturePrimitive-1.0");
    primitive["mode"] = json!("SignaturePrimitive");
    remove(first_case(&mut primitive, 0), "e");

    let aes = json!({
        "vsId": 9,
        "algorithm": "ACVP-AES-ECB",
        "testGroups": [{ "tgId": 1, "tests": [{ "tcId": 1 }] }],
    });
    let session = json!({ "url": "/", "vectorSetUrls": ["/5"], "time": "" });
    let questions = json!([session, signing, aes, primitive]);
    let answers = json!([{ "acvVersion": "1.0" }, primitive_answers, signing_answers]);

    let report = check_answers(&shell, &questions, &answers).json;
    let reasons = [0, 1].map(|index| report["skips"][index]["reason"].as_str().unwrap());
    assert!(reasons[0].contains("randomised hashing"), "{report}");
    assert!(reasons[1].contains("not RSA"), "{report}");

    // The questions are read however they were saved, and also with escaped slashes.
    let text = format!("{questions:#}").replace('/', "\\/");
    for content in saved_forms(&text) {
        // One form starts with a comment, which JSON does not allow.
        if content.starts_with(b"#") {
            continue;
        }
        shell.write("questions", content);
        let report = run_vectors(&shell, "questions --answers answers");
        assert_eq!(report.counts, Counts::passed_and_skipped(14, 2));
    }
}

#[test]
fn files_that_cannot_be_run_together_get_an_error_and_a_hint() {
    let shell = Shell::new();

    // This writes `questions` and `answers`, and shows that they can be run.
    let name = "sigVer-FIPS186-4";
    check_answers(&shell, &questions_of(name), &answers_of(name));
    shell.ok("head -n 30 answers > cut");
    shell.write("req", fixture("cavp/SigVer15.req"));
    shell.write("sums", "Sum = 3\nA = 1\nB = 2\n");

    for (arguments, reason) in [
        ("questions", "questions has questions and no answers"),
        ("req", "req has questions and no answers"),
        ("answers", "answers has answers and no questions"),
        (
            "answers --answers questions",
            "answers has answers and no questions",
        ),
        (
            "questions --answers cut",
            "cut is not valid JSON: EOF while parsing",
        ),
        ("cut", "cut is not valid JSON"),
        ("questions --answers req", "which is ACVP"),
        ("req --answers answers", "which is CAVP"),
        ("sums --answers sums", "no CAVP or ACVP questions"),
        ("questions --answers absent", "cannot read absent"),
        ("--answers answers", "one file of questions"),
        (". --answers answers", "one file of questions"),
    ] {
        shell
            .run(&format!("totient vectors {arguments}"))
            .exits(2)
            .says(&[reason, "\nhint: "]);
    }
}

#[test]
fn a_pair_of_files_runs_once_whichever_of_them_is_named() {
    let shell = Shell::new();
    let questions = questions_of("sigVer-FIPS186-4");
    let answers = answers_of("sigVer-FIPS186-4");
    shell.ok("mkdir set");
    shell.write("set/prompt.json", format!("{questions:#}"));
    shell.write("set/expectedResults.json", format!("{answers:#}"));

    for paths in ["set", "set/*", "set/expectedResults.json"] {
        let out = shell.ok(&format!("totient vectors {paths}"));
        assert!(
            out.ends_with("total: 18 passed, 0 failed, 0 skipped"),
            "{out}"
        );
    }
}
