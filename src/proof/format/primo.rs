//! Primo's certificate format 4, which consists of sections of `KEY=VALUE` lines:
//!
//! ```text
//! [PRIMO - Primality Certificate]
//! Format=4
//! TestCount=2
//!
//! [Candidate]
//! N=$…
//!
//! [1]
//! S=$…
//! …
//! ```
//!
//! The numbered sections are the steps, and the keys of a step tell its kind. Other sections and
//! keys do not bear on the proof, and are ignored. A line that starts with `;` is a comment.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::common::{MAX_STEPS, parse_integer, to_candidate, too_many_steps, unreadable};
use crate::num::{BigInt, BigUint};
use crate::proof::certificate::{Certificate, Curve, CurveStep, Group, Step, residue};
use crate::proof::error::Error;

const HEADING: &str = "[PRIMO - Primality Certificate]";

/// Returns whether `line` is the heading with which a certificate starts.
pub(super) fn is_heading(line: &str) -> bool {
    line.trim() == HEADING
}

/// Writes the certificate for `n` that consists of `steps`.
pub(super) fn write(n: &BigUint, steps: &[CurveStep]) -> String {
    let count = steps.len();
    let mut text = format!("{HEADING}\nFormat=4\nTestCount={count}\n\n[Candidate]\nN=${n:X}\n");

    // Writing to a `String` cannot fail.
    for (number, step) in (1..).zip(steps) {
        let _ = writeln!(text, "\n[{number}]");
        for (key, value) in step_fields(step) {
            let sign = if value.is_negative() { "-" } else { "" };
            let _ = writeln!(text, "{key}={sign}${:X}", value.magnitude());
        }
    }
    text
}

/// Returns the keys and values of a step's section, in the order in which they are written.
fn step_fields(step: &CurveStep) -> Vec<(&'static str, BigInt)> {
    let mut fields = vec![("S", step.s.clone().into()), ("W", step.w.clone())];
    match &step.curve {
        Curve::Invariant { j, t } => {
            fields.push(("J", centred_residue(j, &step.n)));
            fields.push(("T", t.clone()));
        }
        Curve::Coefficients { a, b, t } => {
            fields.push(("A", centred_residue(a, &step.n)));
            fields.push(("B", centred_residue(b, &step.n)));
            fields.push(("T", t.clone()));
        }
        Curve::ThroughPoint { .. } => unreachable!("the prover gives its points by T"),
    }
    fields
}

/// Returns `value` modulo `n`, between −n/2 and n/2, which is where Primo wants A, B and J.
fn centred_residue(value: &BigInt, n: &BigUint) -> BigInt {
    let reduced = residue(value, n);
    if &reduced * 2 > *n {
        BigInt::from(reduced) - BigInt::from(n.clone())
    } else {
        BigInt::from(reduced)
    }
}

/// Reads a certificate from a `text` in which some line [is the heading](is_heading).
pub(super) fn read(text: &str) -> Result<Certificate, Error> {
    let sections = read_sections(text)?;

    let heading = &sections[&SectionName::Heading];
    if heading.integer("Format")? != BigInt::from(4) {
        let line = heading.fields["Format"].line;
        return Err(unreadable(line, "only Primo's format 4 is read"));
    }

    let Some(candidate) = sections.get(&SectionName::Candidate) else {
        return Err(unreadable(heading.line, "there is no [Candidate]"));
    };
    let n = candidate.integer("N")?;
    let n = to_candidate(n).map_err(|reason| unreadable(candidate.line, reason))?;

    let mut steps = Vec::new();
    while let Some(section) = sections.get(&SectionName::Step(steps.len() + 1)) {
        steps.push(section.step()?);
    }

    // Every section but the heading and the candidate is a step. One that the loop did not reach
    // lies beyond a gap in the numbers.
    let has_gap = steps.len() < sections.len() - 2;
    let is_cut_short = declares_more_steps(heading, steps.len())?;
    Ok(Certificate {
        n,
        steps,
        has_missing_step: has_gap || is_cut_short,
    })
}

/// Returns whether the heading's optional `TestCount` is above the number of steps `found`. A count
/// below that number is an error.
fn declares_more_steps(heading: &Section, found: usize) -> Result<bool, Error> {
    let Some(field) = heading.fields.get("TestCount") else {
        return Ok(false);
    };
    let declared = field.integer()?;
    let found = BigInt::from(found as u64);
    if declared < found {
        let reason = format!("TestCount is less than the {found} steps that follow");
        return Err(unreadable(field.line, reason));
    }
    Ok(declared > found)
}

/// The name of a section that bears on the proof.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum SectionName {
    Heading,
    Candidate,
    Step(usize),
}

impl SectionName {
    /// Parses a line in square brackets. Returns `None` for a section that is ignored.
    fn parse(title: &str) -> Option<Self> {
        match title {
            HEADING => Some(Self::Heading),
            "[Candidate]" => Some(Self::Candidate),
            _ => {
                let inside_brackets = &title[1..title.len() - 1];
                inside_brackets.parse().ok().map(Self::Step)
            }
        }
    }

    /// Returns whether `key` bears on the proof in this section.
    fn uses_key(self, key: &str) -> bool {
        match self {
            Self::Heading => matches!(key, "Format" | "TestCount"),
            Self::Candidate => key == "N",
            Self::Step(_) => matches!(key, "S" | "W" | "J" | "A" | "B" | "T" | "Q"),
        }
    }
}

/// The fields of one section that bear on the proof.
struct Section<'a> {
    /// The line of the section's title.
    line: usize,
    fields: BTreeMap<&'a str, Field<'a>>,
}

/// The value of a key, not yet parsed.
struct Field<'a> {
    value: &'a str,
    line: usize,
}

type Sections<'a> = BTreeMap<SectionName, Section<'a>>;

/// Sorts the lines from the heading on into sections, without parsing any value.
fn read_sections(text: &str) -> Result<Sections<'_>, Error> {
    let lines = (1..)
        .zip(text.lines().map(str::trim))
        .skip_while(|(_, content)| !is_heading(content));

    let mut sections = Sections::new();
    // This is `None` within a section that is ignored.
    let mut current = None;
    for (line, content) in lines {
        if content.is_empty() || content.starts_with(';') {
            continue;
        }
        if content.starts_with('[') && content.ends_with(']') {
            current = SectionName::parse(content);
            if let Some(name) = current {
                start_section(&mut sections, name, line)?;
            }
        } else if let Some(name) = current {
            let section = sections.get_mut(&name).expect("the section was started");
            section.add_field(name, content, line)?;
        }
    }
    Ok(sections)
}

/// Adds an empty section, whose title is on `line`.
fn start_section(sections: &mut Sections, name: SectionName, line: usize) -> Result<(), Error> {
    if let SectionName::Step(number) = name {
        if number == 0 {
            return Err(unreadable(line, "steps are counted from 1"));
        }
        if number > MAX_STEPS {
            return Err(unreadable(line, too_many_steps()));
        }
    }
    if sections.contains_key(&name) {
        return Err(unreadable(line, "this section has come before"));
    }

    let fields = BTreeMap::new();
    sections.insert(name, Section { line, fields });
    Ok(())
}

impl Field<'_> {
    fn integer(&self) -> Result<BigInt, Error> {
        parse_integer(self.value).map_err(|reason| unreadable(self.line, reason))
    }
}

impl<'a> Section<'a> {
    /// Reads a `KEY=VALUE` line, and keeps it if a section called `name` uses the key.
    fn add_field(&mut self, name: SectionName, content: &'a str, line: usize) -> Result<(), Error> {
        let Some((key, value)) = content.split_once('=') else {
            return Err(unreadable(line, "expected KEY=VALUE"));
        };
        let key = key.trim();
        if !name.uses_key(key) {
            return Ok(());
        }
        if self.fields.contains_key(key) {
            return Err(unreadable(line, format!("{key} is given twice")));
        }

        let value = value.trim();
        self.fields.insert(key, Field { value, line });
        Ok(())
    }

    /// Parses the value of `key`, which must be present.
    fn integer(&self, key: &str) -> Result<BigInt, Error> {
        match self.fields.get(key) {
            Some(field) => field.integer(),
            None => Err(unreadable(self.line, format!("this section has no {key}"))),
        }
    }

    /// Parses a numbered section.
    fn step(&self) -> Result<Step, Error> {
        let group = self.group()?;
        let s = self.integer("S")?;
        Ok(Step { n: None, s, group })
    }

    /// Parses the group of a step, whose kind follows from the step's set of keys.
    fn group(&self) -> Result<Group, Error> {
        let sorted_keys: Vec<&str> = self.fields.keys().copied().collect();
        match sorted_keys[..] {
            ["B", "S"] => {
                let b = self.integer("B")?;
                Ok(Group::NMinus1 { b })
            }
            ["Q", "S"] => {
                let q = self.integer("Q")?;
                Ok(Group::NPlus1 { q })
            }
            ["J", "S", "T", "W"] => {
                let j = self.integer("J")?;
                let t = self.integer("T")?;
                let w = self.integer("W")?;
                let curve = Curve::Invariant { j, t };
                Ok(Group::Elliptic { w, curve })
            }
            ["A", "B", "S", "T", "W"] => {
                let a = self.integer("A")?;
                let b = self.integer("B")?;
                let t = self.integer("T")?;
                let w = self.integer("W")?;
                let curve = Curve::Coefficients { a, b, t };
                Ok(Group::Elliptic { w, curve })
            }
            _ => Err(unreadable(
                self.line,
                "a step has the keys S B, S Q, S W J T or S W A B T",
            )),
        }
    }
}
