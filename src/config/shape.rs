//! Checks the parsed YAML against the file's JSON Schema. serde would stop at the first fault. This reports each fault
//! and drops its value, so that the rest can still be checked.

use serde_json::Value;

use super::report::{Place, Report, nearest, suggest};
use crate::base::json::Object;
use crate::base::text::list;

/// Checks `value` against `schema`. Returns false if the caller must drop the value.
pub(super) fn conform(value: &mut Value, schema: &Value, at: &Place, report: &mut Report) -> bool {
    let choices = choices(schema);
    if choices.is_empty() {
        return true;
    }
    let takes = |schema: &Value, value: &Value| {
        types(schema).any(|name| name == type_of(value) || (name == "number" && value.is_number()))
    };
    if report.from_environment.contains(at)
        && !choices.iter().any(|schema| takes(schema, value))
        && let Some(Ok(parsed @ (Value::Number(_) | Value::Bool(_)))) = value.as_str().map(serde_json::from_str)
    {
        *value = parsed;
    }
    let Some(schema) = choices.iter().find(|schema| takes(schema, value)) else {
        report.drop_value(at, wrong_type(value, &choices));
        return false;
    };
    if let Some(fault) = out_of_range(value, schema) {
        report.drop_value(at, fault);
        return false;
    }
    match value {
        Value::Object(members) => {
            conform_members(members, schema, at, report);
            true
        }
        Value::Array(items) => {
            let schema = schema.get("items").unwrap_or_default();
            let results =
                items.iter_mut().enumerate().map(|(index, item)| conform(item, schema, &at.index(index), report));
            let whole = results.min().unwrap_or(true);
            if !whole {
                report.assume_dropped(at.clone());
            }
            whole
        }
        _ => true,
    }
}

fn conform_members(members: &mut Object, schema: &Value, at: &Place, report: &mut Report) {
    let known = schema.get("properties").and_then(Value::as_object);
    members.retain(|key, member| match known {
        None => conform(member, schema.get("additionalProperties").unwrap_or_default(), &at.key(key), report),
        Some(known) => {
            known.get(key).map(|schema| conform(member, schema, &at.key(key), report)).unwrap_or_else(|| {
                let known: Vec<&str> = known.keys().map(String::as_str).collect();
                report.drop_value(&at.key(key), format_args!("unknown key; {}", suggest(key, &known)));
                if let Some(meant) = nearest(key, &known) {
                    report.assume_dropped(at.key(meant));
                }
                false
            })
        }
    });
}

/// The schema's alternatives that each name a type. The list is empty if the schema accepts any value.
fn choices(schema: &Value) -> Vec<&Value> {
    match schema.get("anyOf").and_then(Value::as_array) {
        Some(alternatives) => alternatives.iter().flat_map(choices).collect(),
        None => Vec::from_iter(types(schema).next().map(|_| schema)),
    }
}

/// The types that the schema allows, apart from `null`. A key without a value is a mistake, and treating it as absent
/// could leave a route unprotected.
fn types(schema: &Value) -> impl Iterator<Item = &str> {
    let names = schema.get("type").map(|names| names.as_array().map_or(std::slice::from_ref(names), Vec::as_slice));
    names.unwrap_or_default().iter().filter_map(Value::as_str).filter(|name| *name != "null")
}

fn type_of(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_f64() => "number",
        Value::Number(_) => "integer",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    }
}

fn wrong_type(value: &Value, choices: &[&Value]) -> String {
    let words = |name| match name {
        "boolean" => "true or false",
        "integer" => "a whole number",
        "number" => "a number",
        "string" => "text",
        "array" => "a list",
        "object" => "keys and values",
        _ => "nothing",
    };
    let expected: Vec<&str> = choices.iter().flat_map(|schema| types(schema)).collect();
    let samples = choices.iter().find_map(|schema| schema.get("examples").or(schema.get("enum"))?.as_array());
    let hint = match (samples, value) {
        (Some(samples), _) => format!("; write it like {}", list(samples.iter().filter_map(Value::as_str))),
        (_, Value::Null) => "; give it a value or remove it".to_owned(),
        (_, Value::Number(_) | Value::Bool(_)) if expected.contains(&"string") => "; put it in quotes".to_owned(),
        (_, Value::String(_)) if expected.contains(&"array") => "; put it in [brackets]".to_owned(),
        (_, Value::String(text))
            if serde_json::from_str::<Value>(text).is_ok_and(|bare| expected.contains(&type_of(&bare))) =>
        {
            "; remove the quotes".to_owned()
        }
        _ => String::new(),
    };
    let expected: Vec<&str> = expected.into_iter().map(words).collect();
    let or = if expected.contains(&words("boolean")) { ", or " } else { " or " };
    format!("expected {}, found {}{hint}", expected.join(or), words(type_of(value)))
}

fn out_of_range(value: &Value, schema: &Value) -> Option<String> {
    let limit = |name| schema.get(name).and_then(Value::as_f64);
    match value {
        Value::String(word) => {
            let known: Vec<&str> = schema.get("enum")?.as_array()?.iter().filter_map(Value::as_str).collect();
            (!known.contains(&word.as_str())).then(|| format!("unknown value {word:?}; {}", suggest(word, &known)))
        }
        Value::Number(number) => {
            let number = number.as_f64()?;
            let low = limit("minimum").filter(|least| number < *least).map(|least| format!("must be at least {least}"));
            low.or(limit("maximum").filter(|most| number > *most).map(|most| format!("must be at most {most}")))
        }
        Value::Array(items) if items.is_empty() => {
            limit("minItems").map(|_| "must not be empty; fill it or remove it".to_owned())
        }
        _ => None,
    }
}
