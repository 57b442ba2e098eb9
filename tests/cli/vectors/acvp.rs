//! NIST's ACVP sets, with their published answers and with a module's.

use serde_json::{Value, json};

use super::fixtures::{Verdict, fixture, names_in, path, spoiled, verdict};
use crate::shell::{Shell, saved_forms};

const KEY: &[&str] = &[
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
/// Each set, with its number of cases and the members that answer them.
const SETS: [(&str, u64, &[&str]); 10] = [
    ("sigVer-FIPS186-4", 18, &["testPassed"]),
    ("sigVer-FIPS186-5", 24, &["testPassed"]),
    ("sigGen-FIPS186-4", 9, &["signature"]),
    ("sigGen-FIPS186-5", 12, &["signature"]),
    ("signaturePrimitive-1.0", 6, &["testPassed", "signature"]),
    ("signaturePrimitive-2.0", 12, &["testPassed", "signature"]),
    ("DecryptionPrimitive-1.0", 1, &["testPassed", "plainText"]),
    ("decryptionPrimitive-Sp800-56Br2", 12, &["testPassed", "pt"]),
    ("keyGen-FIPS186-4", 12, KEY),
    ("keyGen-FIPS186-5", 5, KEY),
];

fn file(set: &str, name: &str) -> Value {
    serde_json::from_str(&fixture(&format!("acvp/{set}/{name}.json"))).unwrap()
}

fn files(set: &str) -> [Value; 2] {
    ["prompt", "expectedResults"].map(|name| file(set, name))
}

#[track_caller]
fn judge(shell: &Shell, questions: &Value, answers: &Value) -> Verdict {
    shell.write("questions", format!("{questions:#}"));
    shell.write("answers", format!("{answers:#}"));
    verdict(shell, "questions --answers answers")
}

/// The first test of the group at `index`.
fn test(set: &mut Value, index: usize) -> &mut Value {
    &mut set["testGroups"][index]["tests"][0]
}

fn remove(object: &mut Value, name: &str) {
    object.as_object_mut().unwrap().remove(name).unwrap();
}

/// For each line of a member among `names`: the `tcId` before it, and the text with that value spoiled.
fn each_spoiled<'a>(text: &'a str, names: &'a [&str]) -> impl Iterator<Item = (&'a str, String)> {
    let (mut id, mut end) = ("", 0);
    text.split_inclusive('\n').filter_map(move |line| {
        end += line.len();
        let (name, value) = line.trim().trim_end_matches(',').split_once(": ")?;
        let [name, value] = [name, value].map(|text| text.trim_matches('"'));
        id = if name == "tcId" { value } else { id };
        let start = end - line.len();
        names.contains(&name).then(|| {
            (
                id,
                [
                    &text[..start],
                    &line.replace(value, &spoiled(value)),
                    &text[end..],
                ]
                .concat(),
            )
        })
    })
}

#[test]
fn one_spoiled_answer_fails_exactly_its_case() {
    let shell = Shell::new();
    assert_eq!(names_in("acvp").len(), SETS.len());
    for (set, cases, members) in SETS {
        let answers = fixture(&format!("acvp/{set}/expectedResults.json"));
        shell.write("prompt.json", fixture(&format!("acvp/{set}/prompt.json")));
        shell.write("expectedResults.json", &answers);
        let ways = ["prompt.json", "prompt.json --answers expectedResults.json"];
        ways.iter()
            .for_each(|way| assert_eq!(verdict(&shell, way).counts, [cases, 0, 0], "{set}"));

        // Long keys are slow to make again. A step of 4 still meets each of their 7 members, and each method.
        let step = if set == "keyGen-FIPS186-5" { 4 } else { 1 };
        for ((id, text), way) in each_spoiled(&answers, members)
            .step_by(step)
            .zip(ways.iter().cycle())
        {
            shell.write("expectedResults.json", text);
            let verdict = verdict(&shell, way);
            let failure = verdict.only_failure();
            assert!(
                failure["case"]
                    .as_str()
                    .unwrap()
                    .ends_with(&format!("tcId {id}")),
                "{set} {id} {failure}"
            );
            assert_eq!(failure["file"], "expectedResults.json");
        }
    }
}

#[test]
fn a_projection_holds_its_own_answers_and_lends_none() {
    let shell = Shell::new();
    for (set, cases, members) in SETS {
        let Ok(text) =
            std::fs::read_to_string(path(&format!("acvp/{set}/internalProjection.json")))
        else {
            continue;
        };
        shell.write("both", &text);
        assert_eq!(verdict(&shell, "both").counts, [cases, 0, 0]);
        let (id, changed) = each_spoiled(&text, members).last().unwrap();
        shell.write("both", changed);
        assert!(
            verdict(&shell, "both").only_failure()["case"]
                .as_str()
                .unwrap()
                .ends_with(&format!("tcId {id}"))
        );

        let mut answers = file(set, "expectedResults");
        *test(&mut answers, 0) = json!({ "tcId": 1 });
        let verdict = judge(&shell, &file(set, "internalProjection"), &answers);
        assert_eq!(
            verdict.only_failure()["case"],
            "vsId 0, tgId 1, tcId 1",
            "{set}"
        );
    }
}

#[test]
fn answers_that_are_missing_repeated_or_unasked_fail() {
    let (shell, [questions, mut answers]) = (Shell::new(), files("sigVer-FIPS186-4"));
    let repeated = test(&mut answers, 1).clone();
    answers["testGroups"][1]["tests"]
        .as_array_mut()
        .unwrap()
        .push(repeated);
    test(&mut answers, 0)["tcId"] = 99.into();
    let verdict = judge(&shell, &questions, &answers);
    assert_eq!(verdict.counts, [17, 3, 0]);
    let named = |i: usize| {
        ["file", "case", "actual"].map(|name| verdict.report["failures"][i][name].as_str().unwrap())
    };
    assert_eq!(named(0), ["questions", "vsId 0, tgId 1, tcId 1", "none"]);
    assert_eq!(
        named(1),
        ["answers", "vsId 0, tgId 1, tcId 99", "an answer"]
    );
    assert_eq!(named(2), ["answers", "vsId 0, tgId 2, tcId 3", "an answer"]);

    let [_, mut answers] = files("sigVer-FIPS186-4");
    answers["vsId"] = 1.into();
    assert_eq!(judge(&shell, &questions, &answers).counts, [0, 36, 0]);
    remove(&mut answers, "vsId");
    assert_eq!(judge(&shell, &questions, &answers).counts, [18, 0, 0]);
    let verdict = &mut test(&mut answers, 0)["testPassed"];
    *verdict = format!("{verdict}ish").into();
    assert_eq!(
        judge(&shell, &questions, &answers).complaints(),
        ["testPassed: true or false"]
    );
}

#[test]
fn an_answer_cannot_change_its_question() {
    let (shell, [mut questions, mut answers]) = (Shell::new(), files("sigGen-FIPS186-5"));
    questions["testGroups"][3]["saltLen"] = 47.into();
    questions["testGroups"][4]["modulo"] = 3072.into();
    for (name, value) in [
        ("saltLen", json!(48)),
        ("modulo", json!(2048)),
        ("conformance", json!("SP800-106")),
    ] {
        test(&mut answers, 3)[name] = value.clone();
        test(&mut answers, 4)[name] = value;
    }
    remove(&mut answers["testGroups"][5], "e");
    assert_eq!(
        judge(&shell, &questions, &answers).complaints(),
        [
            "signature: a signature with a salt of 47 bytes",
            "n: a modulus of 3072 bits",
            "e: a value"
        ]
    );

    // With d = 1 and no e, any ciphertext would be its own plaintext.
    let [mut questions, mut answers] = files("DecryptionPrimitive-1.0");
    let honest = answers.clone();
    let first = &mut test(&mut answers, 0)["resultsArray"][0];
    (first["d"], first["plainText"]) = (
        "01".into(),
        test(&mut questions, 0)["resultsArray"][0]["cipherText"].clone(),
    );
    remove(first, "e");
    assert_eq!(
        judge(&shell, &questions, &answers).complaints(),
        ["e: a value"]
    );
    questions["testGroups"][0]["totalFailingCases"] = 2.into();
    assert_eq!(
        judge(&shell, &questions, &honest).complaints(),
        ["resultsArray: 2 ciphertexts out of range"]
    );
}

#[test]
fn a_modules_key_must_meet_every_condition() {
    let (shell, [mut questions, mut answers]) = (Shell::new(), files("keyGen-FIPS186-5"));
    remove(test(&mut answers, 0), "seed");
    questions["testGroups"][1]["pMod8"] = 7.into();
    remove(test(&mut answers, 2), "iqmp");
    questions["testGroups"][3]["keyFormat"] = "standard".into();
    test(&mut answers, 4)["bitlens"][0] = 140.into();
    assert_eq!(
        judge(&shell, &questions, &answers).complaints(),
        [
            "seed: a value",
            "p: a prime that is 7 modulo 8",
            "iqmp: a value",
            "d: a value",
            "bitlens: a list of lengths above 140"
        ]
    );
}

#[test]
fn what_cannot_be_replayed_is_checked_in_part_and_said() {
    let (shell, [mut questions, answers]) = (Shell::new(), files("keyGen-FIPS186-4"));
    remove(&mut questions["testGroups"][3], "hashAlg");
    let verdict = judge(&shell, &questions, &answers);
    assert_eq!(
        (
            verdict.counts,
            verdict.report["partial"].as_array().unwrap().len()
        ),
        ([12, 0, 0], 2)
    );
    let run = shell
        .run("totient vectors questions --answers answers --strict")
        .exits(0);
    run.says(&[
        "as they are random; checked that p and q are prime",
        "as it has no field hashAlg; checked",
    ]);

    let mut answers = answers;
    let elsewhere = spoiled(test(&mut answers, 3)["xP"].as_str().unwrap());
    [&mut questions, &mut answers]
        .into_iter()
        .for_each(|set| test(set, 3)["xP"] = elsewhere.clone().into());
    assert_eq!(
        judge(&shell, &questions, &answers).complaints(),
        ["p: a prime that the search from xP can reach"]
    );
}

#[test]
fn sets_come_in_arrays_beside_other_things() {
    let shell = Shell::new();
    let ([mut first, mut first_answers], [mut second, second_answers]) =
        (files("sigGen-FIPS186-4"), files("signaturePrimitive-1.0"));
    (first["vsId"], first_answers["vsId"], second["mode"]) =
        (5.into(), 5.into(), "SignaturePrimitive".into());
    first["testGroups"][0]["conformance"] = "SP800-106".into();
    remove(test(&mut second, 0), "e");
    let aes = json!({ "vsId": 9, "algorithm": "ACVP-AES-ECB", "testGroups": [{ "tgId": 1, "tests": [{ "tcId": 1 }] }] });
    let questions =
        json!([{ "url": "/", "vectorSetUrls": ["/5"], "time": "" }, first, aes, second]);
    let answers = json!([{ "acvVersion": "1.0" }, second_answers, first_answers]);
    let report = judge(&shell, &questions, &answers).report;
    let reasons = [0, 1].map(|i| report["skips"][i]["reason"].as_str().unwrap());
    assert!(
        reasons[0].contains("randomised hashing") && reasons[1].contains("not RSA"),
        "{report}"
    );

    // The form with a comment before it is no JSON.
    let text = format!("{questions:#}").replace('/', "\\/");
    for content in saved_forms(&text)
        .into_iter()
        .filter(|content| !content.starts_with(b"#"))
    {
        shell.write("questions", content);
        assert_eq!(
            verdict(&shell, "questions --answers answers").counts,
            [14, 0, 2]
        );
    }
}

#[test]
fn a_file_that_gives_no_verdict_says_why() {
    let (shell, [questions, answers]) = (Shell::new(), files("sigVer-FIPS186-4"));
    judge(&shell, &questions, &answers);
    shell.write("req", fixture("cavp/SigVer15.req"));
    shell.ok("head -n 30 answers > cut; printf 'Sum = 3\nA = 1\nB = 2\n' > sums");
    for (arguments, words) in [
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
            .says(&[words, "\nhint: "]);
    }
    // Either file of a pair leads to both, once.
    shell.ok("mkdir set; cp questions set/prompt.json; cp answers set/expectedResults.json");
    for paths in ["set", "set/*", "set/expectedResults.json"] {
        assert!(
            shell
                .ok(&format!("totient vectors {paths}"))
                .ends_with("total: 18 passed, 0 failed, 0 skipped")
        );
    }
}
