//! Reads the members of a JSON object.

use crate::vectors::case::{Case, MAX_FIELDS};
use crate::vectors::format::json::{Document, Value};

/// An object of a file. Any other JSON value is read as an object without members.
pub struct Object<'a> {
    /// The members as fields, up to [`MAX_FIELDS`] of them. No schema has nearly so many.
    pub case: Case<'a>,
    /// The value of each field.
    values: Vec<Value<'a>>,
}

impl<'a> Object<'a> {
    pub fn read(document: &Document<'a>, object: Value<'a>) -> Self {
        let mut case = Case::default();
        let mut values = Vec::new();
        for (name, value) in object.members().take(MAX_FIELDS) {
            case.add(name, value.text(), document.location(value));
            values.push(value);
        }
        case.location = document.location(object);
        Self { case, values }
    }

    /// Returns the value of the member called `name`.
    pub fn member(&self, name: &str) -> Option<Value<'a>> {
        let mut fields = self.case.fields.iter();
        let index = fields.position(|field| field.name == name)?;
        Some(self.values[index])
    }

    /// Returns the elements of the member called `name`, or none unless that is an array.
    pub fn elements(&self, name: &str) -> impl Iterator<Item = Value<'a>> + use<'a> {
        let array = self.member(name).filter(|value| value.is_array());
        array.into_iter().flat_map(Value::elements)
    }
}
