//! The findings of an audit, for standard output.

use serde_json::{Value, json};

use super::walk::Found;
use crate::audit::{AuditedKey, Problem};
use crate::cli::failure::Outcome;
use crate::cli::io::{output, terminal};
use crate::echo;
use crate::encoding::text;
use crate::keyfile::Fingerprints;

/// The most characters that are shown of a subject.
const LONGEST_SUBJECT: usize = 256;

pub struct Report<'a> {
    pub files: &'a [Found],
    pub keys: &'a [AuditedKey],
}

fn fingerprint(key: &AuditedKey) -> Option<String> {
    key.public_key().map(|key| Fingerprints::of(key).ssh)
}

fn subject(key: &AuditedKey) -> Option<String> {
    let subject = key.subject.as_ref()?;
    Some(format!("{subject:.LONGEST_SUBJECT$}"))
}

/// The comment of an SSH line may have a whole private key in it.
fn comment(key: &AuditedKey) -> Option<String> {
    Some(echo::name(key.comment.as_ref()?).into_owned())
}

impl Report<'_> {
    pub fn print(&self, json: bool) -> Outcome<()> {
        for key in self.keys {
            for problem in &key.problems {
                let line = if json {
                    text::json(&self.object(key, problem))
                } else {
                    terminal::printable(&self.line(key, problem))
                };
                output::print_verdict(line)?;
            }
        }
        Ok(())
    }

    /// The subject or comment comes last, so that the fields before it are where scripts expect them.
    fn line(&self, key: &AuditedKey, problem: &Problem) -> String {
        let line = format!("{}: {}", self.name(key), self.message(problem));
        match (subject(key), comment(key)) {
            (Some(subject), _) if !subject.is_empty() => {
                format!("{line} (this key's subject: {subject})")
            }
            (_, Some(comment)) => format!("{line} (this key's comment: {comment})"),
            _ => line,
        }
    }

    fn name(&self, key: &AuditedKey) -> String {
        let name = format!("{}, {}", self.files[key.file].exact_name(), key.place);
        match fingerprint(key) {
            Some(fingerprint) => format!("{name}, {fingerprint}"),
            None => name,
        }
    }

    fn message(&self, problem: &Problem) -> String {
        match problem.other() {
            Some(other) => format!("{} {}", problem.text(), self.name(&self.keys[other])),
            None => problem.text(),
        }
    }

    fn location(&self, key: &AuditedKey) -> Value {
        let mut object = json!({
            "file": self.files[key.file].path.to_string_lossy(),
            "index": key.index,
            "place": key.place,
            "fingerprint": fingerprint(key),
        });
        if let Some(subject) = subject(key) {
            object["subject"] = subject.into();
        }
        if let Some(comment) = comment(key) {
            object["comment"] = comment.into();
        }
        object
    }

    fn object(&self, key: &AuditedKey, problem: &Problem) -> Value {
        let mut object = self.location(key);
        object["finding"] = problem.name().into();
        object["message"] = self.message(problem).into();
        if let Some(other) = problem.other() {
            object["other"] = self.location(&self.keys[other]);
        }
        if let Problem::Blocklisted(listed) = problem {
            object["list"] = listed.0.into();
        }
        object
    }
}
