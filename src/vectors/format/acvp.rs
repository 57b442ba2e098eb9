//! Reads the JSON files of NIST's Automated Cryptographic Validation Protocol (ACVP).
//!
//! A file has three levels. A *vector set* holds `testGroups`, and each group holds `tests`:
//!
//! ```text
//! { "vsId": 1, "algorithm": "RSA", "mode": "sigGen", "testGroups": [
//!     { "tgId": 1, "modulo": 2048, …, "tests": [
//!         { "tcId": 1, "message": "C0FFEE" } ] } ] }
//! ```
//!
//! The modes `decrypt`, `encrypt` and `primality` are this project's own, in the same layout.
//!
//! Each test becomes a case, whose fields are the members of the test, then those of its group, and
//! then those of its set. A set may stand alone, or in an array among objects that are not sets.

use super::json::{Document, Value};
use crate::echo;
use crate::vectors::answers::CaseId;
use crate::vectors::case::{Case, MAX_FIELDS};
use crate::vectors::dialect::{Dialect, same_name};
use crate::vectors::outcome::{CheckError, CheckResult};
use crate::vectors::task::{Job, Task};

/// The most entries in a test's `resultsArray`. NIST's have at most some tens.
const MAX_SUBCASES: usize = 256;

/// Returns a job for each test in `document`.
pub fn jobs<'a>(document: &Document<'a>) -> impl Iterator<Item = Job<'a>> {
    vector_sets(document)
        .flat_map(|set| cases_of_set(document, set))
        .map(|case| Job {
            task: task_of(&case),
            case,
        })
}

/// Returns the jobs of `document`, each with the id that its answer will have.
pub fn questions<'a>(document: &Document<'a>) -> impl Iterator<Item = (CaseId, Job<'a>)> {
    jobs(document).map(|job| {
        let set_id = text_or_empty(&job.case, "vsId");
        (case_id(set_id, &job.case), job)
    })
}

/// Returns the cases of a `response` to `questions`, each with the id of its question.
///
/// A set of answers belongs to the set of questions with the same `vsId`. But if either it or the
/// set at the same position among the questions has no `vsId`, those two belong together.
pub fn answers<'a>(
    response: &Document<'a>,
    questions: &Document<'a>,
) -> impl Iterator<Item = (CaseId, Case<'a>)> {
    let mut question_sets = vector_sets(questions);

    vector_sets(response).flat_map(move |set| {
        let mut set_id = set.id().to_owned();
        if let Some(at_same_position) = question_sets.next()
            && (set_id.is_empty() || at_same_position.id().is_empty())
        {
            set_id = at_same_position.id().to_owned();
        }
        cases_of_set(response, set).map(move |case| (case_id(&set_id, &case), case))
    })
}

/// Returns the id made from the numbers of a case's set, group and test.
fn case_id(set_id: &str, case: &Case) -> CaseId {
    let group_id = text_or_empty(case, "tgId");
    let test_id = text_or_empty(case, "tcId");
    CaseId::from_values([set_id, group_id, test_id])
}

fn text_or_empty<'c>(case: &'c Case, name: &str) -> &'c str {
    case.text(name).unwrap_or_default()
}

/// A JSON object at one of the levels of a file.
struct Object<'a> {
    /// The members of the object as fields, followed by the fields that it inherits.
    case: Case<'a>,
    /// The array of objects at the next level down, if there is one.
    children: Option<Value<'a>>,
}

/// Reads the members of `object`. The member called `children_name` holds the next level down, and
/// the others become fields, followed by the fields of `parent`.
fn read_object<'a>(
    document: &Document<'a>,
    object: Value<'a>,
    children_name: &str,
    parent: &Case<'a>,
) -> Object<'a> {
    let mut case = Case {
        dialect: Dialect::Acvp,
        ..Case::default()
    };
    let mut children = None;

    for (name, value) in object.members() {
        if same_name(name, children_name) {
            children = value.is_array().then_some(value);
            continue;
        }

        let text = value.text();
        let is_absent = value.is_null() || (text.is_empty() && !may_be_empty(name, parent));
        if !is_absent && case.fields.len() < MAX_FIELDS {
            case.add(name, text, document.location(value));
        }
    }

    case.location = document.location(object);
    case.fields.extend_from_slice(&parent.fields);
    Object { case, children }
}

/// Whether an empty string is a real value of the member `name`. NIST also writes it for "absent".
fn may_be_empty(name: &str, parent: &Case) -> bool {
    same_name(name, "message") || same_name(name, "pt") || parent.has("exactLengths")
}

/// A top-level object that has `testGroups`.
struct VectorSet<'a> {
    /// The fields that every case of the set inherits.
    shared: Case<'a>,
    groups: Value<'a>,
}

impl VectorSet<'_> {
    /// Returns the `vsId` of the set, or an empty string if it has none.
    fn id(&self) -> &str {
        text_or_empty(&self.shared, "vsId")
    }
}

fn vector_sets<'a>(document: &Document<'a>) -> impl Iterator<Item = VectorSet<'a>> {
    let top_level_objects = document.values().flat_map(Value::elements);
    top_level_objects.filter_map(|value| {
        let object = read_object(document, value, "testGroups", &Case::default());
        Some(VectorSet {
            shared: object.case,
            groups: object.children?,
        })
    })
}

fn cases_of_set<'a>(document: &Document<'a>, set: VectorSet<'a>) -> impl Iterator<Item = Case<'a>> {
    set.groups.elements().flat_map(move |value| {
        let group = read_object(document, value, "tests", &set.shared);
        cases_of_group(document, group)
    })
}

fn cases_of_group<'a>(
    document: &Document<'a>,
    group: Object<'a>,
) -> impl Iterator<Item = Case<'a>> {
    // A group without `tests` must not vanish from the report. It is run as a case itself, and the
    // outcome says which field it lacks.
    let group_as_case = group.children.is_none().then(|| group.case.clone());

    let tests = group.children.into_iter().flat_map(Value::elements);
    tests
        .map(move |test| read_test(document, test, &group.case))
        .chain(group_as_case)
}

/// Reads one test, with the entries of its `resultsArray` as subcases.
fn read_test<'a>(document: &Document<'a>, test: Value<'a>, group: &Case<'a>) -> Case<'a> {
    let Object { mut case, children } = read_object(document, test, "resultsArray", group);
    let Some(entries) = children else {
        return case;
    };

    // An entry inherits only the size of the key.
    let mut inherited = Case::default();
    inherited.fields.extend(case.field("mod").cloned());

    // One entry over the limit is enough for `task_of` to skip the case. Entries have no children.
    case.subcases = entries
        .elements()
        .take(MAX_SUBCASES + 1)
        .map(|entry| read_object(document, entry, "", &inherited).case)
        .collect();
    case
}

/// Returns the task that the `mode` of a case names, or the reason to skip the case.
fn task_of(case: &Case) -> CheckResult<Task> {
    if case.has("algorithm") && !has_keyword(case, "algorithm", "rsa") {
        let algorithm = echo::shorten(case.text("algorithm")?);
        return Err(CheckError::Skipped(format!(
            "its algorithm is {algorithm}, not RSA"
        )));
    }
    if case.subcases.len() > MAX_SUBCASES {
        return Err(CheckError::Skipped(format!(
            "its resultsArray is over the limit of {MAX_SUBCASES} entries"
        )));
    }

    // A file of answers often names no mode. Given any task, such a case is found to lack its
    // question, so the file is reported as one of answers and not as one of an unknown format.
    if !case.has("mode") && !case.has("Msg") && !case.has("mod") {
        return Ok(Task::Verify);
    }

    match case.keyword("mode")?.as_str() {
        "sigver" | "legacysigver" => Ok(Task::Verify),
        "siggen" => Ok(Task::Sign),
        "decrypt" => Ok(Task::Decrypt),
        "encrypt" => Ok(Task::Encrypt),
        "primality" => Ok(Task::TestPrimality),
        "signatureprimitive" => Ok(Task::SignaturePrimitive),
        "decryptionprimitive" if case.subcases.is_empty() => Ok(Task::DecryptionPrimitive),
        "decryptionprimitive" => Ok(Task::DecryptionPrimitiveList),
        "keygen" => Ok(keygen_task(case)),
        _ => Err(case.unsupported("mode", "mode")),
    }
}

/// Returns the task of a case in the mode `keyGen`. Its `testType` may be KAT, a known-answer test,
/// or GDT, a generated-data test, in which the module makes up the inputs.
fn keygen_task(case: &Case) -> Task {
    if has_keyword(case, "testType", "kat") {
        Task::TestPrimeCandidates
    } else if has_keyword(case, "infoGeneratedByServer", "false")
        || has_keyword(case, "testType", "gdt")
    {
        Task::GenerateAnyKey
    } else {
        Task::GenerateKey
    }
}

/// Whether field `name` holds `keyword`, whatever its letter case and punctuation.
fn has_keyword(case: &Case, name: &str, keyword: &str) -> bool {
    case.keyword(name).is_ok_and(|stated| stated == keyword)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::vectors::outcome::FileRole;
    use crate::vectors::testing::Status::{Passed, Skipped};
    use crate::vectors::testing::{
        E, MESSAGE, N, PKCS1_SIGNATURE, case, failed, judge, status, value,
    };

    fn read(text: &str) -> Vec<Job<'_>> {
        jobs(&Document::parse(text, FileRole::Questions).unwrap()).collect()
    }

    /// Returns a vector set that asks whether `signature` is valid for the sample message.
    fn verification_set(set_id: u32, signature: &str) -> serde_json::Value {
        json!({"vsId": set_id, "mode": "sigVer", "testGroups": [{
            "tgId": 1, "sigType": "pkcs1v1.5", "hashAlg": "SHA2-256", "n": N, "e": E,
            "tests": [{"tcId": 1, "message": MESSAGE, "signature": signature}],
        }]})
    }

    fn verdict_set(set_id: Option<u32>, passed: bool) -> serde_json::Value {
        json!({"vsId": set_id, "testGroups": [{
            "tgId": 1,
            "tests": [{"tcId": 1, "testPassed": passed}],
        }]})
    }

    #[test]
    fn a_test_inherits_from_its_group_and_its_set() {
        let jobs = read(
            r#"[{"acvVersion": "1.0"}, {"vsId": 7, "testGroups": [{"e": "03", "tests": [
                {"e": "05", "message": "", "salt": "", "d": null},
                {}
            ]}]}]"#,
        );
        let [first, second] = &jobs[..] else {
            panic!("expected two cases");
        };

        assert_eq!(value(&first.case, "e"), Some("05"));
        assert_eq!(value(&first.case, "Msg"), Some(""));
        assert_eq!(value(&first.case, "SaltVal"), None);
        assert_eq!(value(&first.case, "d"), None);
        assert_eq!(value(&second.case, "e"), Some("03"));
        assert_eq!(value(&second.case, "vsId"), Some("7"));
        assert_eq!(second.case.location.line, 3);
    }

    #[test]
    fn a_group_without_tests_is_a_case() {
        assert_eq!(
            read(r#"{"testGroups": [{"tgId": 1}, {"tests": []}]}"#).len(),
            1
        );
    }

    #[test]
    fn a_results_array_has_a_limited_length() {
        for (len, expected) in [(MAX_SUBCASES, Passed), (MAX_SUBCASES + 1, Skipped)] {
            let test = json!({"resultsArray": vec![json!({}); len]});
            let set = json!({"mode": "decryptionPrimitive", "testGroups": [{"tests": [test]}]});
            assert_eq!(status(read(&set.to_string()).remove(0).task), expected);
        }
    }

    #[test]
    fn the_mode_and_the_test_type_decide_the_task() {
        let task = |mode, test_type| {
            task_of(&case(
                Dialect::Acvp,
                &[&[("mode", mode), ("testType", test_type)]],
            ))
        };
        assert!(matches!(task("sigGen", "GDT"), Ok(Task::Sign)));
        assert!(matches!(task("keyGen", "AFT"), Ok(Task::GenerateKey)));
        assert!(matches!(task("keyGen", "GDT"), Ok(Task::GenerateAnyKey)));
        assert!(matches!(
            task("keyGen", "KAT"),
            Ok(Task::TestPrimeCandidates)
        ));
        assert_eq!(status(task("keyAgreement", "AFT")), Skipped);
    }

    #[test]
    fn other_algorithms_are_skipped() {
        let case = case(
            Dialect::Acvp,
            &[&[("algorithm", "ECDSA"), ("mode", "sigGen")]],
        );
        assert_eq!(status(task_of(&case)), Skipped);
    }

    #[test]
    fn sets_of_answers_are_matched_by_id_or_else_by_position() {
        let questions = json!([
            verification_set(1, PKCS1_SIGNATURE),
            verification_set(2, "02")
        ]);
        let questions = questions.to_string();

        let by_id = json!([verdict_set(Some(2), false), verdict_set(Some(1), true)]);
        assert_eq!(judge(&questions, &by_id.to_string()), [Passed, Passed]);

        let by_position = json!([verdict_set(None, true), verdict_set(None, true)]);
        assert_eq!(
            judge(&questions, &by_position.to_string()),
            [Passed, failed("testPassed")]
        );
    }
}
