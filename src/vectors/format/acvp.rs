//! NIST's ACVP: vector sets, which hold `testGroups`, which hold `tests`.
//!
//! A case has the members of its test, then those of its group and of its set. A set comes bare, or in
//! an array among objects that are no sets.

use super::json::{Document, Value};
use crate::echo;
use crate::vectors::answers::Identity;
use crate::vectors::case::{Case, MAX_FIELDS};
use crate::vectors::dialect::{Dialect, same_name};
use crate::vectors::outcome::{Checked, Miss};
use crate::vectors::task::{Job, Task};

/// The longest `resultsArray`. NIST's have at most some tens.
const MAX_PARTS: usize = 256;

/// An object's members as fields, after which come those of its `parent`, and apart from them its `list`.
fn level<'a>(
    document: &Document<'a>,
    object: Value<'a>,
    list: &str,
    parent: &Case<'a>,
) -> (Case<'a>, Option<Value<'a>>) {
    let (mut case, mut children) = (
        Case {
            dialect: Dialect::Acvp,
            ..Case::default()
        },
        None,
    );
    for (name, value) in object.members() {
        let text = value.text();
        // A value that is absent may be written as empty. But a message can be empty.
        let is_absent = value.is_null() || text.is_empty() && !same_name(name, "message");
        if same_name(name, list) {
            children = Some(value).filter(|list| list.is_array());
        } else if !is_absent && case.fields.len() < MAX_FIELDS {
            case.add(name, text, document.place(value));
        }
    }
    case.place = document.place(object);
    case.fields.extend_from_slice(&parent.fields);
    (case, children)
}

/// Each set, with its groups.
fn sets<'a>(document: &Document<'a>) -> impl Iterator<Item = (Case<'a>, Value<'a>)> {
    document
        .values()
        .flat_map(Value::elements)
        .filter_map(|object| {
            let (set, groups) = level(document, object, "testGroups", &Case::default());
            Some((set, groups?))
        })
}

fn cases<'a>(
    document: &Document<'a>,
    set: Case<'a>,
    groups: Value<'a>,
) -> impl Iterator<Item = Case<'a>> {
    groups.elements().flat_map(move |object| {
        let (group, tests) = level(document, object, "tests", &set);
        // A group without its list must not vanish. As a case it says what it lacks.
        let broken = tests.is_none().then(|| group.clone());
        let tests = tests.into_iter().flat_map(Value::elements);
        tests
            .map(move |object| test(document, object, &group))
            .chain(broken)
    })
}

fn test<'a>(document: &Document<'a>, object: Value<'a>, group: &Case<'a>) -> Case<'a> {
    let (mut case, results) = level(document, object, "resultsArray", group);
    if let Some(results) = results {
        let size = Case {
            fields: case.field("mod").into_iter().cloned().collect(),
            ..Case::default()
        };
        let parts = results.elements().take(MAX_PARTS + 1);
        case.parts = parts
            .map(|object| level(document, object, "", &size).0)
            .collect();
    }
    case
}

fn task(case: &Case) -> Checked<Task> {
    let is = |name: &str, word: &str| case.word(name).is_ok_and(|stated| stated == word);
    if case.has("algorithm") && !is("algorithm", "rsa") {
        return Err(Miss::Skipped(format!(
            "its algorithm is {}, not RSA",
            echo::shorten(case.text("algorithm")?)
        )));
    }
    if case.parts.len() > MAX_PARTS {
        return Err(Miss::Skipped(format!(
            "its resultsArray is over the limit of {MAX_PARTS} entries"
        )));
    }
    // The answers to a set often name no mode. Any task will do to find that they ask nothing.
    if !case.has("mode") && !case.has("Msg") && !case.has("mod") {
        return Ok(Task::VERIFY);
    }
    Ok(match &*case.word("mode")? {
        "sigver" | "legacysigver" => Task::VERIFY,
        "siggen" => Task::SIGN,
        "signatureprimitive" => Task::SIGN_RAW,
        "decryptionprimitive" if case.parts.is_empty() => Task::DECRYPT_RAW,
        "decryptionprimitive" => Task::DECRYPT_RAW_LIST,
        "keygen" if is("testType", "kat") => Task::JUDGE_PRIMES,
        "keygen" if is("infoGeneratedByServer", "false") || is("testType", "gdt") => {
            Task::MAKE_ANY_KEY
        }
        "keygen" => Task::MAKE_KEY,
        _ => return Err(case.unsupported("mode", "mode")),
    })
}

pub fn jobs<'a>(document: &Document<'a>) -> impl Iterator<Item = Job<'a>> {
    let cases = sets(document).flat_map(|(set, groups)| cases(document, set, groups));
    cases.map(|case| Job {
        task: task(&case),
        case,
    })
}

fn number(case: &Case, name: &str) -> String {
    case.text(name).unwrap_or_default().to_owned()
}

fn identity(set: &str, case: &Case) -> Identity {
    Identity::of([set, &number(case, "tgId"), &number(case, "tcId")])
}

pub fn questions<'a>(document: &Document<'a>) -> impl Iterator<Item = (Identity, Job<'a>)> {
    jobs(document).map(|job| (identity(&number(&job.case, "vsId"), &job.case), job))
}

/// The cases of a response. A set answers the one of its `vsId`, or where either has none, the one in its place.
pub fn answers<'a>(
    document: &Document<'a>,
    questions: &Document<'a>,
) -> impl Iterator<Item = (Identity, Case<'a>)> {
    let mut asked = sets(questions).map(|(set, _)| number(&set, "vsId"));
    sets(document).flat_map(move |(set, groups)| {
        let own = number(&set, "vsId");
        let id = asked
            .next()
            .filter(|asked| asked.is_empty() || own.is_empty())
            .unwrap_or(own);
        cases(document, set, groups).map(move |case| (identity(&id, &case), case))
    })
}
