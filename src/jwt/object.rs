//! A JSON object whose members keep their order, and whose values keep their text.
//!
//! A name that comes twice is refused at any depth, because parsers differ on which of the two
//! counts.

use std::collections::HashSet;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::echo;
use crate::encoding::text;

/// How deeply objects and lists may nest.
const MAX_DEPTH: usize = 32;

/// The header of a token, or its claims.
#[derive(Clone, Debug, Default)]
pub(crate) struct Object {
    /// The name and the value of each member. A value is JSON with no white space between its
    /// tokens.
    members: Vec<(String, String)>,
}

/// The reason why some JSON cannot be an [`Object`], or a member of one.
#[derive(Debug, thiserror::Error)]
pub(crate) enum JsonError {
    #[error("the text is not one JSON object: {0}")]
    Syntax(#[from] serde_json::Error),
    #[error("the text is not a JSON value: {0}")]
    Value(serde_json::Error),
    #[error("the JSON has the name {:?} twice", echo::shorten(.0))]
    Duplicate(String),
    #[error("the JSON is nested over the limit of {MAX_DEPTH} levels")]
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

/// The members of an object as they are written. A map would merge or reorder them. This type is
/// also the visitor that `serde` fills it with.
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

/// Parses an object that is nested `depth` deep, and checks it for repeated names at every level.
fn parse_members(json: &str, depth: usize) -> Result<Vec<(String, &RawValue)>, JsonError> {
    let Members(members) = serde_json::from_str(json)?;

    let mut names = HashSet::new();
    for (name, _) in &members {
        if !names.insert(name) {
            return Err(JsonError::Duplicate(name.clone()));
        }
    }
    for (_, value) in &members {
        check_value(value, depth + 1)?;
    }
    Ok(members)
}

/// Checks that a value that is nested `depth` deep has no repeated name, and does not nest too
/// deeply.
fn check_value(value: &RawValue, depth: usize) -> Result<(), JsonError> {
    let json = value.get();
    if json.starts_with(['{', '[']) && depth == MAX_DEPTH {
        return Err(JsonError::TooDeep);
    }

    if json.starts_with('{') {
        parse_members(json, depth)?;
    } else if json.starts_with('[') {
        let items: Vec<&RawValue> = serde_json::from_str(json)?;
        for item in items {
            check_value(item, depth + 1)?;
        }
    }
    Ok(())
}

/// Removes the white space between the tokens of valid JSON.
fn compact(json: &str) -> String {
    let mut compacted = String::new();
    let mut in_string = false;
    let mut is_escaped = false;
    for c in json.chars() {
        if is_escaped {
            is_escaped = false;
        } else if c == '\\' {
            is_escaped = true;
        } else if c == '"' {
            in_string = !in_string;
        }

        if in_string || !c.is_ascii_whitespace() {
            compacted.push(c);
        }
    }
    compacted
}

impl Object {
    /// Parses a text that is exactly one JSON object.
    pub(crate) fn parse(json: &str) -> Result<Self, JsonError> {
        let mut members = Vec::new();
        for (name, value) in parse_members(json, 0)? {
            members.push((name, compact(value.get())));
        }
        Ok(Self { members })
    }

    /// Adds a member at the end, from the JSON of its value.
    pub(crate) fn push(&mut self, name: &str, json: &str) -> Result<(), JsonError> {
        let value: &RawValue = serde_json::from_str(json).map_err(JsonError::Value)?;
        check_value(value, 1)?;
        if self.get(name).is_some() {
            return Err(JsonError::Duplicate(name.to_owned()));
        }
        self.members.push((name.to_owned(), compact(value.get())));
        Ok(())
    }

    /// Adds a member at the end, whose value is the string `text`.
    pub(crate) fn push_string(&mut self, name: &str, text: &str) -> Result<(), JsonError> {
        self.push(name, &text::printable_json(&text.into()))
    }

    /// Adds all the members of `other` at the end.
    pub(crate) fn append(&mut self, other: Self) -> Result<(), JsonError> {
        for (name, json) in &other.members {
            self.push(name, json)?;
        }
        Ok(())
    }

    /// Returns the JSON of a member's value.
    pub(crate) fn get(&self, name: &str) -> Option<&str> {
        let (_, json) = self.members.iter().find(|(known, _)| known == name)?;
        Some(json)
    }

    /// Returns a member's value, if it is a string.
    pub(crate) fn string(&self, name: &str) -> Option<String> {
        serde_json::from_str(self.get(name)?).ok()
    }

    /// Returns a member's value, if it is a list of strings.
    pub(crate) fn strings(&self, name: &str) -> Option<Vec<String>> {
        serde_json::from_str(self.get(name)?).ok()
    }

    /// Returns a member's value, if it is a number. No other JSON value parses as one.
    pub(crate) fn number(&self, name: &str) -> Option<f64> {
        self.get(name)?.parse().ok()
    }

    /// Returns a member's JSON for a message, or the word `missing`.
    pub(crate) fn show(&self, name: &str) -> String {
        self.get(name).unwrap_or("missing").to_owned()
    }

    /// Returns those of the `expected` members that are there with a value of another type.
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

/// Writes the object as JSON on one line.
impl fmt::Display for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut members = Vec::new();
        for (name, json) in &self.members {
            let quoted_name = text::printable_json(&name.as_str().into());
            members.push(format!("{quoted_name}:{json}"));
        }
        write!(f, "{{{}}}", members.join(","))
    }
}
