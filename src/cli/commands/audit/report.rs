//! The findings of an audit, for standard output.

use serde_json::{Value, json};

use super::walk::Found;
use crate::audit::{Problem, Sighting};
use crate::cli::failure::Outcome;
use crate::cli::io::{output, terminal};
use crate::keyfile::Fingerprints;
use crate::text;

pub struct Report<'a> {
    pub files: &'a [Found],
    pub sightings: &'a [Sighting],
}

fn fingerprint(sighting: &Sighting) -> Option<String> {
    sighting.key.as_ref().map(|key| Fingerprints::of(key).ssh)
}

impl Report<'_> {
    pub fn print(&self, json: bool) -> Outcome<()> {
        for sighting in self.sightings {
            for problem in &sighting.problems {
                output::print_verdict(match json {
                    true => text::json(&self.object(sighting, problem)),
                    false => terminal::printable(&format!(
                        "{}: {}",
                        self.name(sighting),
                        self.message(problem)
                    )),
                })?;
            }
        }
        Ok(())
    }

    fn name(&self, sighting: &Sighting) -> String {
        let fingerprint = fingerprint(sighting)
            .map(|print| format!(", {print}"))
            .unwrap_or_default();
        format!(
            "{}, {}{fingerprint}",
            self.files[sighting.file].name(),
            sighting.place
        )
    }

    fn message(&self, problem: &Problem) -> String {
        match problem.other() {
            Some(other) => format!("{} {}", problem.text(), self.name(&self.sightings[other])),
            None => problem.text(),
        }
    }

    fn location(&self, sighting: &Sighting) -> Value {
        json!({
            "file": self.files[sighting.file].path.to_string_lossy(),
            "index": sighting.index,
            "place": sighting.place,
            "fingerprint": fingerprint(sighting),
        })
    }

    fn object(&self, sighting: &Sighting, problem: &Problem) -> Value {
        let mut object = self.location(sighting);
        object["finding"] = problem.name().into();
        object["message"] = self.message(problem).into();
        if let Some(other) = problem.other() {
            object["other"] = self.location(&self.sightings[other]);
        }
        if let Problem::Blocklisted(listed) = problem {
            object["list"] = listed.0.into();
        }
        object
    }
}
