//! Claims and refusals in a person's words.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::flow::expired;
use crate::base::{Code, Refusal};
use crate::credential::AgeError;
use crate::protocol::dcql::{ClaimQuery, CredentialQuery, CredentialSet, Query};
use crate::route::{Demand, HeaderSource, Route};

/// What the wallet will be asked for. Each phrase completes the sentence "This site asks to know …". `by_birth_date` says
/// whether a wallet may be asked for that in order to prove the age.
pub(super) fn asked(route: &Route, by_birth_date: bool) -> Vec<String> {
    let (demand, keeps_token) =
        (&route.demand, route.transaction.as_ref().is_some_and(|rule| rule.evidence_dir.is_some()));
    let fate = if keeps_token { "which is kept with what you sign" } else { "which is not kept" };
    let otherwise = &format!(" (some IDs can show this only by your date of birth, {fate})");
    let age = demand
        .min_age
        .map(|years| format!("that you are {years} or older{}", if by_birth_date { otherwise } else { "" }));
    let mapped = demand.headers.iter().filter_map(|rule| match &rule.source {
        HeaderSource::Claim(name) => rule.optional.then(|| format!("{}, if you wish", noun(&name.to_string()))),
        HeaderSource::User { .. } | HeaderSource::Holder => {
            Some("an identifier that lets it recognise you again".to_owned())
        }
    });
    let mut asked = distinct(age.into_iter().chain(queried(&demand.query)).chain(mapped));
    if demand.forwards_all() {
        asked.push("what you choose to share from your credential".to_owned());
    }
    asked
}

fn queried(query: &Query) -> Vec<String> {
    let of_credential = |credential: &CredentialQuery| {
        either(credential.alternatives().into_iter().map(|set| set.into_iter().map(phrase).collect()).collect())
    };
    let Some(sets) = &query.credential_sets else { return query.credentials.iter().flat_map(of_credential).collect() };
    let of_option =
        |ids: &Vec<String>| ids.iter().filter_map(|id| query.credential(id)).flat_map(of_credential).collect();
    let of_set = |set: &CredentialSet| {
        either(set.options.iter().map(of_option).chain((set.required == Some(false)).then(Vec::new)).collect())
    };
    sets.iter().flat_map(of_set).collect()
}

/// The phrases that all the `options` have, and then one phrase for the choice among the rest.
fn either(options: Vec<Vec<String>>) -> Vec<String> {
    let is_common = |phrase: &&String| options.iter().all(|option| option.contains(phrase));
    let rest = |option: &Vec<String>| {
        option.iter().filter(|phrase| !is_common(phrase)).cloned().collect::<Vec<_>>().join(" and ")
    };
    let (none, some): (Vec<_>, Vec<_>) = distinct(options.iter().map(rest)).into_iter().partition(String::is_empty);
    let choice = (!some.is_empty()).then(|| some.join(", or ") + if none.is_empty() { "" } else { ", if you wish" });
    options.first().into_iter().flatten().filter(is_common).cloned().chain(choice).collect()
}

fn distinct(phrases: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = HashSet::new();
    phrases.filter(|phrase| seen.insert(phrase.clone())).collect()
}

/// The title, the explanation and the link's label for a page that shows a refusal.
pub(super) fn explain(refusal: &Refusal, demand: Option<&Demand>) -> Value {
    let conditions = || demand.into_iter().flat_map(claims).filter(|claim| claim.values.is_some());
    let under_age = conditions()
        .map(|claim| age(&claim.path.to_string()))
        .collect::<Option<Vec<_>>>()
        .and_then(|ages| ages.into_iter().max());
    // A refusal may have come back from a sealed record, which keeps only its code and its reason.
    let min_age = demand.and_then(|demand| demand.min_age);
    let failed = |error: fn(u8) -> AgeError| min_age.filter(|years| refusal.to_string() == error(*years).to_string());
    let too_young = failed(AgeError::TooYoung).or(under_age).map(|years| format!("You must be {years} or older"));
    let unproven = failed(AgeError::Unproven)
        .map(|years| format!("What your wallet shared does not show that you are {years} or older."));
    let detail = refusal.detail();
    let (title, text, action) = match refusal.code() {
        Code::ClaimMismatch if let Some(title) = &too_young => {
            (title.as_str(), "The credential that you shared does not show that you are.", "Use another credential")
        }
        Code::ClaimMismatch => (
            "This page is not open to you",
            "Your credential is genuine, but does not meet this site's conditions.",
            "Use another credential",
        ),
        Code::Banned => (
            "You no longer have access",
            "If you think that this is a mistake, ask the people who run this site.",
            "Use another credential",
        ),
        Code::RateLimited => {
            ("Please wait a moment", "Many requests have come from your network in a short time.", "Try again")
        }
        Code::PolicyDenied => (
            "This is not allowed",
            "Your credential is genuine, but this request does not meet the site's conditions.",
            "Try again",
        ),
        Code::CredentialRevoked | Code::CredentialSuspended => (
            "Your credential is no longer valid",
            "Its issuer has withdrawn it, and can tell you why.",
            "Use another credential",
        ),
        Code::NonceReplayed => (
            "This was sent already",
            "It goes only once, and was not sent again. Check whether it went through before you repeat it.",
            "Go back",
        ),
        Code::TransactionMismatch => (
            "That is not what was signed",
            "Nothing was sent, because the request and the signature differ.",
            "Go back",
        ),
        Code::ClaimMissing if let Some(text) = &unproven => ("Your age was not shown", text.as_str(), "Try again"),
        Code::ClaimMissing => {
            ("Something was left out", "Your wallet did not share all that this site asks for.", "Try again")
        }
        Code::VctNotAccepted | Code::IssuerUntrusted => (
            "This site cannot use that credential",
            "It takes other kinds, or those of other issuers.",
            "Use another credential",
        ),
        Code::LoginDeclined => {
            ("Nothing was shared", "You declined, or your wallet has no credential that fits.", "Try again")
        }
        Code::LoginExpired => {
            ("This sign-in has expired", "It took too long, or its link was used already.", "Start again")
        }
        Code::LoginWrongBrowser => (
            "This is another browser",
            "To protect you, a sign-in must end in the browser where it began.",
            "Start again in this browser",
        ),
        Code::CookiesDisabled => {
            ("Cookies are switched off", "Signing in needs cookies. Allow them for this site first.", "Try again")
        }
        _ if refusal.status() >= 500 => ("Something is wrong on our side", detail.as_str(), "Try again"),
        _ if matches!(refusal.status(), 401 | 403) => {
            ("This page needs a valid credential", detail.as_str(), "Try again")
        }
        _ => ("This request cannot be served", detail.as_str(), "Start again"),
    };
    json!({"title": title, "text": text, "action": action, "code": refusal.code().as_str()})
}

/// Like [`explain`], for the page that carries a request to a wallet and its answer to us. The visitor sent nothing by hand, so advice
/// on how to correct a request is of no use to them.
pub(super) fn explain_in_page(refusal: &Refusal, demand: Option<&Demand>, has_answered: bool) -> Value {
    let explained = explain(refusal, demand);
    let (title, text) = match refusal.code() {
        Code::NonceReplayed => return explain(&expired(), demand),
        Code::CredentialExpired | Code::CredentialTooOld => {
            ("Your ID is out of date", "Renew it in your wallet, and then try again.")
        }
        _ if explained.get("text").is_none_or(|text| *text != refusal.detail()) => return explained,
        _ if !has_answered => ("The sign-in could not start", "Reload this page, and try again."),
        _ if refusal.status() >= 500 => ("Your ID cannot be checked just now", "Try again in a moment."),
        _ => ("Your wallet's answer could not be used", "Try again, or choose another wallet."),
    };
    json!({"title": title, "text": text, "action": "Try again", "code": refusal.code().as_str()})
}

/// The page for a signed form that is no longer in the store. It does not say "start again", which would invite a
/// second payment.
pub(super) fn form_is_gone() -> Value {
    json!({
        "title": "This was sent already, or has expired",
        "text": "Nothing was sent just now. Check whether it went through before you repeat it.",
        "action": "Go back",
        "code": Code::LoginExpired.as_str(),
    })
}

pub(super) fn signed_out() -> Value {
    json!({
        "title": "You are signed out",
        "text": "This browser no longer holds what you shared.",
        "action": "Back to the site",
        "link": "/",
    })
}

fn claims(demand: &Demand) -> impl Iterator<Item = &ClaimQuery> {
    demand.query.credentials.iter().flat_map(|query| query.claims())
}

fn phrase(claim: &ClaimQuery) -> String {
    let name = claim.path.to_string();
    let verb = if claim.values.as_deref() == Some(&[Value::Bool(true)]) { "that" } else { "whether" };
    match (age(&name), name.strip_prefix("is_national.")) {
        (Some(years), _) => format!("{verb} you are {years} or older"),
        (_, Some(country)) => format!("{verb} you are a {} national", country.to_uppercase()),
        _ => noun(&name),
    }
}

fn age(name: &str) -> Option<u8> {
    ["age_equal_or_over.", "age_over_", "age_is_over."].iter().find_map(|prefix| {
        // An mdoc's namespace may come first.
        let (start, years) = name.rsplit_once(prefix)?;
        years.parse().ok().filter(|_| start.is_empty() || start.ends_with('.'))
    })
}

fn noun(name: &str) -> String {
    let noun = match name.rsplit('.').next().unwrap_or(name) {
        "given_name" => "first name",
        "family_name" => "last name",
        "birthdate" | "birth_date" => "date of birth",
        "email" => "email address",
        "nationalities" => "nationality",
        "portrait" | "picture" => "photo",
        "formatted" | "resident_address" => "address",
        "sub" => "identifier",
        other => &other.replace('_', " "),
    };
    format!("your {noun}")
}
