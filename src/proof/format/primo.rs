//! Primo's format 4: sections of `KEY=VALUE` lines.
//!
//! The heading has `Format` and `TestCount`, `[Candidate]` has N, and `[1]`, `[2]`, … are the steps, whose
//! keys tell their kind. No other section bears on the proof.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::common::{candidate, integer, too_many_steps, unreadable};
use crate::num::{BigInt, BigUint};
use crate::proof::certificate::{Certificate, Curve, Group, Row, Step, residue};
use crate::proof::error::Error;
use crate::proof::limits::MAX_STEPS;

const HEADING: &str = "[PRIMO - Primality Certificate]";

pub(super) fn is_heading(line: &str) -> bool {
    line.trim() == HEADING
}

pub(super) fn write(n: &BigUint, rows: &[Row]) -> String {
    let mut text = format!(
        "{HEADING}\nFormat=4\nTestCount={}\n\n[Candidate]\nN=${n:X}\n",
        rows.len()
    );
    for (Row { n, s, w, curve }, number) in rows.iter().zip(1..) {
        // Primo asks for |A|, |B| and |J| to be at most N/2.
        let least = |value: &BigInt| match BigInt::from(residue(value, n)) {
            value if value.magnitude() * 2 > *n => value - BigInt::from(n.clone()),
            value => value,
        };
        let mut fields = vec![("S", s.clone().into()), ("W", w.clone())];
        match curve {
            Curve::Invariant { j, t } => fields.extend([("J", least(j)), ("T", t.clone())]),
            Curve::Coefficients { a, b, t } => {
                fields.extend([("A", least(a)), ("B", least(b)), ("T", t.clone())])
            }
            Curve::Through { .. } => unreachable!("the prover gives its points by T"),
        }
        let _ = writeln!(text, "\n[{number}]");
        for (key, value) in fields {
            let _ = writeln!(
                text,
                "{key}={}${:X}",
                if value.is_negative() { "-" } else { "" },
                value.magnitude()
            );
        }
    }
    text
}

/// The values of the keys that matter in one section, each with its line.
struct Section<'a> {
    line: usize,
    values: BTreeMap<&'a str, (&'a str, usize)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Name {
    Heading,
    Candidate,
    Step(usize),
}

impl Name {
    fn of(line: &str) -> Option<Self> {
        match line {
            HEADING => Some(Self::Heading),
            "[Candidate]" => Some(Self::Candidate),
            _ => line[1..line.len() - 1].parse().ok().map(Self::Step),
        }
    }

    fn has(self, key: &str) -> bool {
        match self {
            Self::Heading => matches!(key, "Format" | "TestCount"),
            Self::Candidate => key == "N",
            Self::Step(_) => matches!(key, "S" | "W" | "J" | "A" | "B" | "T" | "Q"),
        }
    }
}

fn sections(text: &str) -> Result<BTreeMap<Name, Section<'_>>, Error> {
    let (mut sections, mut current) = (BTreeMap::new(), None);
    for (text, line) in text
        .lines()
        .map(str::trim)
        .zip(1..)
        .skip_while(|(text, _)| !is_heading(text))
    {
        if text.starts_with('[') && text.ends_with(']') {
            current = Name::of(text);
            match current {
                Some(Name::Step(0)) => return Err(unreadable(line, "steps are counted from 1")),
                Some(Name::Step(number)) if number > MAX_STEPS => {
                    return Err(unreadable(line, too_many_steps()));
                }
                Some(name) if sections.contains_key(&name) => {
                    return Err(unreadable(line, "this section has come before"));
                }
                Some(name) => {
                    _ = sections.insert(
                        name,
                        Section {
                            line,
                            values: BTreeMap::new(),
                        },
                    )
                }
                None => {}
            }
        } else if let Some(name) = current.filter(|_| !text.is_empty() && !text.starts_with(';')) {
            let (key, value) = text
                .split_once('=')
                .ok_or_else(|| unreadable(line, "expected KEY=VALUE"))?;
            let (key, section) = (key.trim(), sections.get_mut(&name).expect("it was entered"));
            if name.has(key) && section.values.insert(key, (value.trim(), line)).is_some() {
                return Err(unreadable(line, format!("{key} is given twice")));
            }
        }
    }
    Ok(sections)
}

impl Section<'_> {
    fn integer(&self, key: &str) -> Result<BigInt, Error> {
        let missing = || unreadable(self.line, format!("this section has no {key}"));
        let &(value, line) = self.values.get(key).ok_or_else(missing)?;
        integer(value).map_err(|reason| unreadable(line, reason))
    }

    fn step(&self) -> Result<Step, Error> {
        let get = |key| self.integer(key);
        let elliptic = |curve| get("W").map(|w| Group::Elliptic { w, curve });
        let group = match self.values.keys().copied().collect::<String>().as_str() {
            "BS" => Group::NMinus1 { b: get("B")? },
            "QS" => Group::NPlus1 { q: get("Q")? },
            "JSTW" => elliptic(Curve::Invariant {
                j: get("J")?,
                t: get("T")?,
            })?,
            "ABSTW" => elliptic(Curve::Coefficients {
                a: get("A")?,
                b: get("B")?,
                t: get("T")?,
            })?,
            _ => {
                return Err(unreadable(
                    self.line,
                    "a step has the keys S B, S Q, S W J T or S W A B T",
                ));
            }
        };
        Ok(Step {
            n: None,
            s: get("S")?,
            group,
        })
    }
}

pub(super) fn read(text: &str) -> Result<Certificate, Error> {
    let sections = sections(text)?;
    let heading = &sections[&Name::Heading];
    if heading.integer("Format")? != 4.into() {
        return Err(unreadable(
            heading.values["Format"].1,
            "only Primo's format 4 is read",
        ));
    }
    let subject = sections
        .get(&Name::Candidate)
        .ok_or_else(|| unreadable(heading.line, "there is no [Candidate]"))?;
    let n = candidate(subject.integer("N")?).map_err(|reason| unreadable(subject.line, reason))?;

    let in_turn = (1..).map_while(|number| sections.get(&Name::Step(number)));
    let steps = in_turn.map(Section::step).collect::<Result<Vec<_>, _>>()?;
    let mut has_gap = steps.len() < sections.len() - 2;
    if let Some(&(_, line)) = heading.values.get("TestCount") {
        let (declared, found) = (
            heading.integer("TestCount")?,
            BigInt::from(steps.len() as u64),
        );
        if declared < found {
            return Err(unreadable(
                line,
                format!("TestCount is less than the {found} steps that follow"),
            ));
        }
        has_gap |= declared > found;
    }
    Ok(Certificate { n, steps, has_gap })
}
