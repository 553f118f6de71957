//! A route's `transaction` and `allow_if`.

use super::file::{self, Field as Written, FieldOptions};
use super::reader::Reader;
use super::report::Place;
use crate::base::{Decimal, ExactJson};
use crate::route::{Access, Condition, Demand, Field, FieldSource, FieldType, NonceMode, TransactionRule};

pub(super) fn rule(
    route: &file::Route,
    demand: &Demand,
    serves: bool,
    route_at: &Place,
    reader: &mut Reader<'_>,
) -> Option<TransactionRule> {
    let (entry, at) = (route.transaction.as_ref()?, route_at.key("transaction"));
    let bodiless = |method: &String| ["GET", "HEAD"].contains(&method.to_ascii_uppercase().as_str());
    for (_, fault) in [
        (
            route.methods.as_ref().is_none_or(|methods| methods.iter().any(bodiless)),
            "needs `methods` that have a body, such as [POST]",
        ),
        (route.access.is_some_and(|access| access != Access::Required), "needs `access: required`"),
        (demand.nonce == NonceMode::App, "needs the gateway's nonces"),
        (route.session == Some(true), "is never satisfied by a session"),
        (demand.query.single_credential().is_none(), "is signed with one credential, so `dcql` must ask for one"),
    ]
    .into_iter()
    .filter(|(broken, _)| *broken)
    {
        reader.report.add_fault(&at, fault);
    }
    let mut fields: Vec<Field> = Vec::new();
    if entry.fields.as_ref().is_some_and(|none| none.is_empty()) && !reader.report.dropped_within(&at) {
        reader.report.add_fault(&at.key("fields"), "must not be empty; without the key, the body is the payload");
    }
    for (name, written) in entry.fields.iter().flatten() {
        let at = at.key("fields").key(name);
        if name.split('.').any(str::is_empty)
            || fields.iter().any(|outer| name.starts_with(&format!("{}.", outer.name)))
        {
            reader.report.add_fault(&at, "must be a dotted name that lies inside no other field");
        }
        let label = if let Written::Long(options) = written { options.label.clone() } else { None };
        if label.as_ref().is_some_and(|label| label.trim().is_empty()) {
            reader.report.add_fault(&at.key("label"), "must not be empty");
        }
        fields.extend(source(name, written, &at, reader).map(|source| Field { name: name.clone(), label, source }));
    }
    let evidence_dir = entry.evidence_dir.as_ref().map(|dir| reader.base.join(dir));
    if let Some(dir) = evidence_dir.as_ref().filter(|dir| serves && !dir.is_dir()) {
        reader.report.add_fault(&at.key("evidence_dir"), format_args!("{} is not a folder; make it", dir.display()));
    }
    if evidence_dir.is_some() && route.min_age.is_some() {
        let warning = "a record holds the whole presentation, and so any birth date that was disclosed for `min_age`";
        reader.report.warn(&at.key("evidence_dir"), warning);
    }
    let kind = reader
        .check(&at.key("type"), entry.r#type.clone().ok_or("missing; give the type that the wallet knows"))
        .unwrap_or_default();
    Some(TransactionRule {
        kind,
        claim: entry.claim.clone(),
        fields,
        unsigned: entry.unsigned.clone().unwrap_or_default(),
        evidence_dir,
    })
}

fn source(name: &str, written: &Written, at: &Place, reader: &mut Reader<'_>) -> Option<FieldSource> {
    match written {
        Written::Short(from) => {
            Some(FieldSource::Body { from: from.clone(), kind: None, optional: false, min: None, max: None })
        }
        Written::Long(FieldOptions {
            value: Some(value),
            from: None,
            r#type: None,
            optional: None,
            label: None,
            min: None,
            max: None,
        }) => reader.check(at, ExactJson::parse(value.to_string().as_bytes())).map(FieldSource::Constant),
        Written::Long(FieldOptions { value: None, from, r#type: kind, optional, min, max, .. }) => {
            let [min, max] = [min, max].map(|limit| Decimal::parse(limit.as_ref()?.to_string().trim_end_matches(".0")));
            if (min.is_some() || max.is_some()) && *kind != Some(FieldType::Number) {
                return reader.report.fault(at, "`min` and `max` need `type: number`");
            }
            if min.as_ref().zip(max.as_ref()).is_some_and(|(min, max)| min > max) {
                return reader.report.fault(at, "`min` is above `max`, so no number would do");
            }
            let from = from.as_deref().unwrap_or(name).to_owned();
            Some(FieldSource::Body { from, kind: *kind, optional: *optional == Some(true), min, max })
        }
        Written::Long(_) => reader.report.fault(at, "give either `value`, or `from` with its options"),
    }
}

pub(super) fn condition(
    route: &file::Route,
    demand: &Demand,
    at: &Place,
    reader: &mut Reader<'_>,
) -> Option<Condition> {
    let (source, at) = (route.allow_if.as_ref()?, at.key("allow_if"));
    let condition = reader.check(&at, Condition::compile(source, route.transaction.is_some()))?;
    for field in condition.fields() {
        let warning = match field.as_slice() {
            ["request", name] if !["method", "host", "path"].contains(name) => {
                format!("`request.{name}` does not exist, so it refuses everyone; there are method, host and path")
            }
            [first @ ("now" | "issuer"), name] if *first == "now" || demand.query.single_credential().is_some() => {
                format!("`{first}.{name}` does not exist, so it refuses everyone; `{first}` has no fields")
            }
            ["request", field, name] if ["method", "host", "path"].contains(field) => {
                format!("`request.{field}.{name}` does not exist, so it refuses everyone; `request.{field}` is text")
            }
            ["transaction", names @ ..] if !names.is_empty() && !is_signed(route, &names.join(".")) => {
                format!("`transaction.{}` is not among the `fields`, so it refuses everyone", names.join("."))
            }
            [first @ ("claims" | "issuer"), id] if demand.query.single_credential().is_none() => {
                if demand.query.credential(id).is_some() {
                    continue;
                }
                format!(
                    "`{first}.{id}` does not exist, so it refuses everyone; a credential's id in `dcql` comes first"
                )
            }
            ["claims", name] if !demand.forwards_all() && !is_forwarded(demand, name) => {
                format!("sees only the claims that the route forwards; add `{name}` to `claims`")
            }
            _ => continue,
        };
        reader.report.warn(&at, warning);
    }
    Some(condition)
}

fn is_forwarded(demand: &Demand, member: &str) -> bool {
    demand.named_claims().any(|name| name.path.members().next() == Some(member))
}

/// Whether the payload may have something of this dotted name.
fn is_signed(route: &file::Route, name: &str) -> bool {
    let lies_in = |inner: &str, outer: &str| format!("{inner}.").starts_with(&format!("{outer}."));
    let fields = route.transaction.as_ref().and_then(|transaction| transaction.fields.as_ref());
    fields.is_none_or(|fields| fields.keys().any(|field| lies_in(field, name) || lies_in(name, field)))
}
