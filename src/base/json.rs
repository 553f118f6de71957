//! Strict JSON, which no two parsers can read differently: an object may not repeat a name, and the depth is limited.

use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use serde_json::de::{Read, SliceRead, StrRead};
use serde_json::map::Entry;

use super::base64url;

/// A JSON object.
pub(crate) type Object = serde_json::Map<String, Value>;

/// Real credentials nest five or six levels deep.
pub(crate) const MAX_DEPTH: usize = 32;

/// What is wrong with a JSON text. Each message completes a sentence that starts with the text's name, and quotes
/// nothing from the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    Encoding(#[from] base64url::Error),
    #[error("is not JSON (line {line}, column {column})")]
    Syntax { line: usize, column: usize },
    #[error("repeats a member's name")]
    RepeatedName,
    #[error("nests deeper than {MAX_DEPTH} levels")]
    TooDeep,
    #[error("is not a JSON object")]
    NotAnObject,
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Value, Error> {
    // One check of the encoding is quicker than one for each string. If it fails, the parser says where.
    match str::from_utf8(bytes) {
        Ok(text) => read(StrRead::new(text)),
        Err(_) => read(SliceRead::new(bytes)),
    }
}

fn read<'de>(text: impl Read<'de>) -> Result<Value, Error> {
    let fault = Cell::new(None);
    let mut reader = serde_json::Deserializer::new(text);
    Strict { levels_left: MAX_DEPTH, fault: &fault }
        .deserialize(&mut reader)
        .and_then(|value| reader.end().map(|()| value))
        .map_err(|error| fault.get().unwrap_or(Error::Syntax { line: error.line(), column: error.column() }))
}

pub(crate) fn parse_object(bytes: &[u8]) -> Result<Object, Error> {
    match parse(bytes)? {
        Value::Object(object) => Ok(object),
        _ => Err(Error::NotAnObject),
    }
}

/// Builds an object from `members`, leaving out those that are `null`.
pub(crate) fn object<const N: usize>(members: [(&str, Value); N]) -> Object {
    members.into_iter().filter(|(_, value)| !value.is_null()).map(|(name, value)| (name.to_owned(), value)).collect()
}

/// Formats a member's value for a message to the operator: as JSON, or as "nothing" if the member is absent.
pub(crate) fn show(value: Option<&Value>) -> String {
    value.map_or_else(|| "nothing".to_owned(), Value::to_string)
}

/// Builds a `Value` while it enforces the limit on depth and refuses repeated names.
#[derive(Clone, Copy)]
struct Strict<'a> {
    levels_left: usize,
    /// Keeps the reason for a failure, because serde's error type can carry only text.
    fault: &'a Cell<Option<Error>>,
}

impl Strict<'_> {
    fn descend<E: de::Error>(self) -> Result<Self, E> {
        let levels_left = self.levels_left.checked_sub(1).ok_or_else(|| self.fail(Error::TooDeep))?;
        Ok(Self { levels_left, ..self })
    }

    fn fail<E: de::Error>(self, fault: Error) -> E {
        self.fault.set(Some(fault));
        E::custom(fault)
    }
}

impl<'de> DeserializeSeed<'de> for Strict<'_> {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, reader: D) -> Result<Value, D::Error> {
        reader.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Strict<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_str<E>(self, value: &str) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        let inner = self.descend()?;
        let mut array = Vec::new();
        while let Some(item) = items.next_element_seed(inner)? {
            array.push(item);
        }
        Ok(array.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Value, A::Error> {
        let inner = self.descend()?;
        let mut object = Object::new();
        while let Some(name) = members.next_key::<String>()? {
            // RFC 7515 §4 also lets a parser keep the last of two members with one name. We refuse, because the signer
            // may have meant the first.
            let Entry::Vacant(slot) = object.entry(name) else {
                return Err(self.fail(Error::RepeatedName));
            };
            slot.insert(members.next_value_seed(inner)?);
        }
        Ok(object.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeated_name_is_refused_at_any_depth_and_in_any_spelling() {
        assert_eq!(parse(br#"[{"a":{"b":1,"\u0062":2}}]"#), Err(Error::RepeatedName));
    }

    #[test]
    fn depth_is_limited() {
        let nested = |levels| format!("{}{}", "[".repeat(levels), "]".repeat(levels));
        assert!(parse(nested(32).as_bytes()).is_ok());
        assert_eq!(parse(nested(33).as_bytes()), Err(Error::TooDeep));
    }

    #[test]
    fn trailing_text_and_bad_utf8_are_refused() {
        assert_eq!(parse(b"{} x"), Err(Error::Syntax { line: 1, column: 4 }));
        assert!(matches!(parse(b"\"\xff\""), Err(Error::Syntax { .. })));
    }
}
