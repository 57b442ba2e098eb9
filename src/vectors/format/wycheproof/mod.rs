//! Reads JSON in Project Wycheproof's schemas for RSA and for primality.
//!
//! ```text
//! { "algorithm": "RSASSA-PSS", "schema": "…", "numberOfTests": 1, "testGroups": [
//!     { "type": "RsassaPssVerify", "publicKeyDer": "30…", "sha": "SHA-256", …, "tests": [
//!         { "tcId": 1, "msg": "", "sig": "4f…", "result": "valid" } ] } ] }
//! ```
//!
//! Each test becomes a case, with the key and the parameters of its group. The legacy schemas and
//! those of version 1 differ only in the members that hold the key.
//!
//! - `object` reads the members of an object.
//! - `schema` says which kind of test a group has, and which members that kind may have.
//! - `key` builds the key of a group.
//! - `check` has the checks.

mod check;
mod key;
mod object;
mod schema;

use std::sync::Arc;

use self::object::Object;
use self::schema::{Header, Kind};
use super::json::{Document, Value};
use super::shared::fields::{MAX_NAME_LEN, case_of_field, require_known_fields, skip};
use crate::keyfile::Key;
use crate::vectors::case::{Case, Field};
use crate::vectors::outcome::CheckResult;
use crate::vectors::task::{Job, Task};

/// Whether the objects with `testGroups` in `document` are all Wycheproof's, and not ACVP's.
pub fn is_wycheproof(document: &Document) -> bool {
    let mut found_file = false;
    for file in test_files(document) {
        if !is_wycheproof_file(document, &file) {
            return false;
        }
        found_file = true;
    }
    found_file
}

fn is_wycheproof_file<'a>(document: &Document<'a>, file: &Object<'a>) -> bool {
    let has_any = |names: &[&str]| names.iter().any(|name| file.case.has(name));
    if has_any(&["vsId", "mode"]) {
        return false;
    }
    if has_any(&["schema", "numberOfTests", "generatorVersion"]) {
        return true;
    }

    let Some(group) = file.elements("testGroups").next() else {
        return false;
    };
    let group = Object::read(document, group);
    group.case.has("type") && !group.case.has("tgId")
}

/// Returns the top-level objects that have `testGroups`. Files may have been concatenated.
fn test_files<'a>(document: &Document<'a>) -> impl Iterator<Item = Object<'a>> {
    let values = document.values().flat_map(Value::elements);
    values
        .map(|value| Object::read(document, value))
        .filter(|object| object.case.has("testGroups"))
}

/// Returns a job for each test in `document`, and one that fails for each wrong `numberOfTests`.
pub fn jobs<'a>(document: &Document<'a>) -> impl Iterator<Item = Job<'a>> {
    test_files(document).flat_map(move |file| {
        let wrong_count = check_test_count(document, &file);
        let header = Header::read(&file.case);
        file.elements("testGroups")
            .flat_map(move |group| jobs_of_group(document, Object::read(document, group), &header))
            .chain(wrong_count)
    })
}

/// Returns a job that fails if `numberOfTests` is wrong, since the file may have lost some tests.
fn check_test_count<'a>(document: &Document<'a>, file: &Object<'a>) -> Option<Job<'a>> {
    const NAME: &str = "numberOfTests";
    let case = case_of_field(file.case.field(NAME)?);

    let mut count = 0;
    for group in file.elements("testGroups") {
        count += Object::read(document, group).elements("tests").count() as u64;
    }

    let error = match case.decimal(NAME) {
        Ok(stated) if stated == count => return None,
        Ok(stated) => case.failure(NAME, stated, count),
        Err(error) => error,
    };
    Some(Job {
        case,
        task: Err(error),
    })
}

fn jobs_of_group<'a, 'd>(
    document: &'d Document<'a>,
    group: Object<'a>,
    header: &CheckResult<Header>,
) -> impl Iterator<Item = Job<'a>> + use<'a, 'd> {
    let shared = Shared::read(document, &group, header);

    // A group without `tests` must not vanish from the report.
    let mut group_as_job = None;
    if !group.member("tests").is_some_and(Value::is_array) {
        let case = Case {
            location: group.case.location,
            ..Case::default()
        };
        let task = Err(skip("its group has no array of tests"));
        group_as_job = Some(Job { case, task });
    }

    let jobs = group.elements("tests").map(move |test| {
        let mut case = Object::read(document, test).case;
        let task = match &shared {
            Ok(shared) => shared.prepare(&mut case),
            Err(error) => Err(error.clone()),
        };
        Job { case, task }
    });
    jobs.chain(group_as_job)
}

/// What the tests of one group share.
struct Shared<'a> {
    kind: Kind,
    /// The fields that name the hashes and the like.
    parameters: Vec<Field<'a>>,
    key: Option<Arc<Key>>,
}

impl<'a> Shared<'a> {
    fn read(
        document: &Document<'a>,
        group: &Object<'a>,
        header: &CheckResult<Header>,
    ) -> CheckResult<Self> {
        let kind = header.clone()?.kind_of_group(&group.case)?;
        let known = [schema::GROUP_MEMBERS, key::MEMBERS, kind.parameters()];
        require_known_fields(&group.case, &known, &[])?;

        let mut parameters = Vec::new();
        for name in kind.parameters() {
            let Some(field) = group.case.field(name) else {
                continue;
            };
            if field.value.len() > MAX_NAME_LEN {
                return Err(skip(format!(
                    "its {name} is over the limit of {MAX_NAME_LEN} bytes"
                )));
            }
            parameters.push(field.clone());
        }

        let key = match kind {
            Kind::Primality => None,
            _ => Some(key::read_key(document, group)?),
        };
        Ok(Self {
            kind,
            parameters,
            key,
        })
    }

    /// Gives the key and the parameters to the test `case`, and returns its task.
    fn prepare(&self, case: &mut Case<'a>) -> CheckResult<Task> {
        require_known_fields(case, &[schema::TEST_MEMBERS, self.kind.test_members()], &[])?;
        case.fields.extend_from_slice(&self.parameters);
        case.keys.extend(self.key.clone());
        Ok(Task::SelfContained(check::check_for(self.kind)))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::vectors::outcome::FileRole;
    use crate::vectors::testing::Status::{self, PartlyChecked, Passed, Skipped};
    use crate::vectors::testing::{E, MESSAGE, N, PKCS1_SIGNATURE, failed, run};

    fn primality(value: &str, result: &str) -> Status {
        let tests = json!([{"value": value, "result": result}]);
        let file = json!({"testGroups": [{"type": "PrimalityTest", "tests": tests}]});
        run(&file.to_string()).remove(0)
    }

    /// Runs a valid signature, after setting the member at `pointer` to `value`.
    fn verification_with(pointer: &str, name: &str, value: serde_json::Value) -> Vec<Status> {
        let mut file = json!({"algorithm": "RSASSA-PKCS1-v1_5", "testGroups": [{
            "type": "RsassaPkcs1Verify", "n": N, "e": E, "sha": "SHA-256",
            "tests": [{"msg": MESSAGE, "sig": PKCS1_SIGNATURE, "result": "valid"}],
        }]});
        file.pointer_mut(pointer).unwrap()[name] = value;
        run(&file.to_string())
    }

    #[test]
    fn acvp_is_not_taken_for_wycheproof() {
        for (text, expected) in [
            (r#"{"schema": "x", "testGroups": []}"#, true),
            (r#"{"testGroups": [{"type": "x"}]}"#, true),
            (
                r#"{"vsId": 1, "numberOfTests": 0, "testGroups": []}"#,
                false,
            ),
            (r#"{"testGroups": [{"tgId": 1, "tests": []}]}"#, false),
            (r#"{"schema": "x"}"#, false),
        ] {
            let document = Document::parse(text, FileRole::Questions).unwrap();
            assert_eq!(is_wycheproof(&document), expected, "{text}");
        }
    }

    #[test]
    fn a_value_is_in_twos_complement() {
        assert_eq!(primality("00fb", "valid"), Passed);
        assert_eq!(primality("fb", "valid"), failed("result"));
        assert_eq!(primality("fb", "acceptable"), PartlyChecked);
        assert_eq!(primality("7f", "invalid"), failed("result"));
        assert_eq!(primality("", "invalid"), failed("value"));
        assert_eq!(primality("02", "prime"), Skipped);
    }

    #[test]
    fn a_wrong_number_of_tests_is_one_more_failure() {
        assert_eq!(verification_with("", "numberOfTests", json!(1)), [Passed]);
        assert_eq!(verification_with("", "numberOfTests", json!(1.0)), [Passed]);
        assert_eq!(
            verification_with("", "numberOfTests", json!(2)),
            [Passed, failed("numberOfTests")]
        );
    }

    #[test]
    fn whatever_is_not_understood_is_skipped() {
        const GROUP: &str = "/testGroups/0";
        for (pointer, name, value) in [
            ("", "algorithm", "ECDSA"),
            ("", "algorithm", "RSASSA-PSS"),
            ("", "schema", "rsaes_oaep_decrypt_schema.json"),
            ("", "schema", "rsassa_pkcs1_verify_schema_v2.json"),
            (GROUP, "type", "EcdsaVerify"),
            (GROUP, "sha", "SM3"),
            (GROUP, "sLen", "20"),
            (GROUP, "tests", "none"),
            (GROUP, "keyDer", "3000"),
            ("/testGroups/0/tests/0", "context", "00"),
        ] {
            let statuses = verification_with(pointer, name, json!(value));
            assert_eq!(statuses, [Skipped], "{name} {value}");
        }
    }
}
