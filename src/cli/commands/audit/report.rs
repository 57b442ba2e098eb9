//! Prints the findings of an audit on standard output, one to a line, in words or as JSON.

use serde_json::{Value, json};

use super::walk::ListedFile;
use crate::audit::{AuditFinding, AuditedKey};
use crate::cli::error::CliResult;
use crate::cli::io::{output, terminal};
use crate::echo;
use crate::encoding::text;
use crate::keyfile::Fingerprints;

/// The most characters that are shown of a subject.
const MAX_SUBJECT_LEN: usize = 256;

/// The results of an audit.
pub struct Report<'a> {
    /// The files that were read. A key refers to its file by an index in this list.
    pub files: &'a [ListedFile],
    /// The keys with their findings. A finding refers to another key by an index in this list.
    pub keys: &'a [AuditedKey],
}

impl Report<'_> {
    /// Prints each finding of each key.
    pub fn print(&self, as_json: bool) -> CliResult<()> {
        for key in self.keys {
            for finding in &key.findings {
                let line = if as_json {
                    text::printable_json(&self.finding_as_json(key, finding))
                } else {
                    terminal::printable(&self.finding_in_words(key, finding))
                };
                output::print_verdict(line)?;
            }
        }
        Ok(())
    }

    /// Writes the line for one finding. The key's subject or comment comes last, so that the fields
    /// before it are where scripts expect them.
    fn finding_in_words(&self, key: &AuditedKey, finding: &AuditFinding) -> String {
        let line = format!("{}: {}", self.key_in_words(key), self.message(finding));
        if let Some(subject) = subject(key)
            && !subject.is_empty()
        {
            return format!("{line} (this key's subject: {subject})");
        }
        if let Some(comment) = comment(key) {
            return format!("{line} (this key's comment: {comment})");
        }
        line
    }

    /// Names a key by its file, its place in that file and, if it is valid, its fingerprint.
    fn key_in_words(&self, key: &AuditedKey) -> String {
        let name = format!("{}, {}", self.files[key.file].exact_name(), key.place);
        match fingerprint(key) {
            Some(fingerprint) => format!("{name}, {fingerprint}"),
            None => name,
        }
    }

    /// Describes a finding, and names any other key that it involves.
    fn message(&self, finding: &AuditFinding) -> String {
        let description = finding.description();
        match finding.other_key() {
            Some(other) => format!("{description} {}", self.key_in_words(&self.keys[other])),
            None => description,
        }
    }

    fn finding_as_json(&self, key: &AuditedKey, finding: &AuditFinding) -> Value {
        let mut object = self.key_as_json(key);
        object["finding"] = finding.name().into();
        object["message"] = self.message(finding).into();
        if let Some(other) = finding.other_key() {
            object["other"] = self.key_as_json(&self.keys[other]);
        }
        if let AuditFinding::Blocklisted(found) = finding {
            object["list"] = found.list_number.into();
        }
        object
    }

    fn key_as_json(&self, key: &AuditedKey) -> Value {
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
}

/// Returns the SSH fingerprint of a valid key.
fn fingerprint(key: &AuditedKey) -> Option<String> {
    let public_key = key.public_key()?;
    Some(Fingerprints::of(public_key).ssh)
}

/// Returns the subject of the key's certificate, cut to [`MAX_SUBJECT_LEN`].
fn subject(key: &AuditedKey) -> Option<String> {
    let subject = key.subject.as_ref()?;
    Some(subject.chars().take(MAX_SUBJECT_LEN).collect())
}

/// Returns the key's comment, shortened. The comment of an SSH line may have a whole private key in
/// it.
fn comment(key: &AuditedKey) -> Option<String> {
    let comment = key.comment.as_ref()?;
    Some(echo::name(comment).into_owned())
}
