//! A JSON object whose members keep their order, and whose values keep their text.
//!
//! A name that comes twice is refused at any depth: parsers differ on which of the two counts.

use std::collections::HashSet;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::text;

const MAX_DEPTH: usize = 32;

#[derive(Clone, Debug, Default)]
pub(crate) struct Object {
    /// Each value is JSON with no white space between its tokens.
    members: Vec<(String, String)>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("it is not one JSON object: {0}")]
    Syntax(#[from] serde_json::Error),
    #[error("it is not a JSON value: {0}")]
    Value(serde_json::Error),
    #[error("it has the name {0:?} twice")]
    Duplicate(String),
    #[error("it is over the limit of {MAX_DEPTH} levels")]
    TooDeep,
}

/// The members of an object, with none merged or reordered.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

fn members(json: &str, depth: usize) -> Result<Vec<(String, &RawValue)>, Fault> {
    let (Members(members), mut names) = (serde_json::from_str(json)?, HashSet::new());
    if let Some((name, _)) = members.iter().find(|(name, _)| !names.insert(name)) {
        return Err(Fault::Duplicate(name.clone()));
    }
    members
        .iter()
        .try_for_each(|(_, value)| check(value, depth + 1))?;
    Ok(members)
}

fn check(value: &RawValue, depth: usize) -> Result<(), Fault> {
    match value.get().as_bytes()[0] {
        b'{' | b'[' if depth == MAX_DEPTH => Err(Fault::TooDeep),
        b'{' => members(value.get(), depth).map(drop),
        b'[' => serde_json::from_str::<Vec<&RawValue>>(value.get())?
            .iter()
            .try_for_each(|item| check(item, depth + 1)),
        _ => Ok(()),
    }
}

/// Valid JSON without the white space between its tokens.
fn compact(json: &str) -> String {
    let (mut in_string, mut is_escaped) = (false, false);
    let is_kept = |&c: &char| {
        in_string ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        in_string || !c.is_ascii_whitespace()
    };
    json.chars().filter(is_kept).collect()
}

impl Object {
    pub(crate) fn parse(json: &str) -> Result<Self, Fault> {
        let members = members(json, 0)?
            .into_iter()
            .map(|(name, value)| (name, compact(value.get())));
        Ok(Self {
            members: members.collect(),
        })
    }

    /// Adds a member at the end, from the JSON of its value.
    pub(crate) fn push(&mut self, name: &str, json: &str) -> Result<(), Fault> {
        let value: &RawValue = serde_json::from_str(json).map_err(Fault::Value)?;
        check(value, 1)?;
        if self.get(name).is_some() {
            return Err(Fault::Duplicate(name.to_owned()));
        }
        self.members.push((name.to_owned(), compact(value.get())));
        Ok(())
    }

    pub(crate) fn push_string(&mut self, name: &str, text: &str) -> Result<(), Fault> {
        self.push(name, &text::json(&text.into()))
    }

    pub(crate) fn append(&mut self, other: Self) -> Result<(), Fault> {
        other
            .members
            .iter()
            .try_for_each(|(name, json)| self.push(name, json))
    }

    /// The JSON of a member's value.
    pub(crate) fn get(&self, name: &str) -> Option<&str> {
        self.members
            .iter()
            .find(|(known, _)| known == name)
            .map(|(_, json)| &json[..])
    }

    /// A member's value, if it is a string.
    pub(crate) fn string(&self, name: &str) -> Option<String> {
        serde_json::from_str(self.get(name)?).ok()
    }
}

/// As JSON on one line.
impl fmt::Display for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let members: Vec<_> = self
            .members
            .iter()
            .map(|(name, json)| format!("{}:{json}", text::json(&name[..].into())))
            .collect();
        write!(f, "{{{}}}", members.join(","))
    }
}
