//! A route's `claims`, `require` and `min_age`, with the claims that its `headers` need.

use serde_json::Value;

use crate::config::file;
use crate::config::reader::Reader;
use crate::config::report::Place;
use crate::protocol::Shorthand;
use crate::protocol::dcql::{ClaimQuery, CredentialQuery, Meta, Query};
use crate::route::{HeaderRule, HeaderSource};

pub(super) fn build(entry: &file::Route, rules: &[HeaderRule], at: &Place, reader: &mut Reader<'_>) -> Shorthand {
    let mut claims: Vec<ClaimQuery> = Vec::new();
    if entry.require.as_ref().is_some_and(|none| none.is_empty()) {
        reader.report.add_fault(&at.key("require"), "must not be empty; fill it or remove it");
    }
    for (name, value) in entry.require.iter().flatten() {
        claims.extend(requirement(name, value, &at.key("require").key(name), reader));
    }
    let listed = reader.each(&at.key("claims"), entry.claims.as_deref().unwrap_or_default(), Reader::claim);
    let mapped =
        |optional| rules.iter().filter(move |rule| rule.optional == optional).filter_map(|rule| rule.source.claim());
    for name in listed.iter().chain(mapped(false)) {
        if !claims.iter().any(|claim| claim.path == *name) {
            claims.push(ClaimQuery { id: None, path: name.clone(), values: None });
        }
    }

    let needs_user =
        rules.iter().filter(|rule| matches!(rule.source, HeaderSource::User { .. })).map(|rule| !rule.optional).max();
    Shorthand {
        id: "default",
        required: claims,
        optional: mapped(true).cloned().collect(),
        needs_user,
        min_age: entry.min_age,
    }
}

/// The query that an answer is checked against. It has the route's names for the claims, and takes any of the `types`
/// in any format.
pub(super) fn query(shorthand: &Shorthand, types: Vec<String>) -> Query {
    let credential = CredentialQuery {
        id: shorthand.id.to_owned(),
        format: None,
        meta: Meta { vct_values: types, doctype_value: None },
        multiple: false,
        require_cryptographic_holder_binding: None,
        claims: Some(shorthand.required.clone()).filter(|claims| !claims.is_empty()),
        claim_sets: None,
    };
    Query { credentials: vec![credential], credential_sets: None }
}

fn requirement(name: &str, value: &Value, at: &Place, reader: &mut Reader<'_>) -> Option<ClaimQuery> {
    let values = value.as_array().cloned().unwrap_or_else(|| vec![value.clone()]);
    let looks_boolean = |text: &&str| {
        let word = text.trim_matches(|letter: char| !letter.is_alphanumeric()).to_lowercase();
        *text != "NO" && ["true", "false", "yes", "no", "on", "off"].contains(&word.as_str())
    };
    if let Some(text) = values.iter().filter_map(Value::as_str).find(looks_boolean) {
        reader.report.warn(
            at,
            format_args!(
                "{text:?} is text, and no boolean matches it; for a boolean, write true or false without quotes"
            ),
        );
    }
    let looks_like_more = |text: &&str| {
        text.starts_with(['<', '>', '“']) || text.ends_with('+') || (!value.is_array() && text.contains(','))
    };
    if let Some(text) =
        values.iter().filter_map(Value::as_str).find(looks_like_more).filter(|text| !looks_boolean(text))
    {
        let hint = "write several values as [a, b], and a comparison with `allow_if`";
        reader.report.warn(at, format_args!("only the very text {text:?} matches this; {hint}"));
    }
    if value.is_object() {
        return reader.report.fault(at, format_args!("name a nested claim with dots, as in `{name}.18: true`"));
    }
    let query = ClaimQuery { id: None, path: reader.dotted(at, name)?, values: Some(values) };
    query.fault().map_or(Some(query.clone()), |fault| reader.report.fault(at, fault))
}
