//! A JSON object whose members keep their order, and whose values keep their text.
//!
//! A name that comes twice is refused at any depth: parsers differ on which of the two counts.

use std::collections::HashSet;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::echo;
use crate::encoding::text;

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
    #[error("it has the name {:?} twice", echo::shorten(.0))]
    Duplicate(String),
    #[error("it is over the limit of {MAX_DEPTH} levels")]
    TooDeep,
}

/// The types that the standards give to header parameters and claims.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum JsonType {
    Boolean,
    Number,
    String,
    Strings,
    StringOrStrings,
    Object,
}

impl fmt::Display for JsonType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Boolean => "true or false",
            Self::Number => "a number",
            Self::String => "a string",
            Self::Strings => "a list of strings",
            Self::StringOrStrings => "a string or a list of strings",
            Self::Object => "an object",
        })
    }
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

    /// A member's value, if it is a list of strings.
    pub(crate) fn strings(&self, name: &str) -> Option<Vec<String>> {
        serde_json::from_str(self.get(name)?).ok()
    }

    /// A member's value, if it is a number. No other JSON value parses as one.
    pub(crate) fn number(&self, name: &str) -> Option<f64> {
        self.get(name)?.parse().ok()
    }

    /// A member's JSON for a message, or the word `missing`.
    pub(crate) fn show(&self, name: &str) -> String {
        self.get(name).unwrap_or("missing").to_owned()
    }

    /// Those of the `expected` members that are there with a value of another type.
    pub(crate) fn wrong_types(
        &self,
        expected: &[(&'static str, JsonType)],
    ) -> impl Iterator<Item = (&'static str, JsonType)> {
        let is_wrong = |&(name, json_type): &(&str, JsonType)| {
            self.get(name).is_some() && !self.has_type(name, json_type)
        };
        expected.iter().copied().filter(is_wrong)
    }

    fn has_type(&self, name: &str, json_type: JsonType) -> bool {
        match json_type {
            JsonType::Boolean => matches!(self.get(name), Some("true" | "false")),
            JsonType::Number => self.number(name).is_some(),
            JsonType::String => self.string(name).is_some(),
            JsonType::Strings => self.strings(name).is_some(),
            JsonType::StringOrStrings => {
                self.string(name).is_some() || self.strings(name).is_some()
            }
            JsonType::Object => self.get(name).is_some_and(|json| json.starts_with('{')),
        }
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
