//! What the application is told of an admitted request.

mod assertion;
mod encoding;
mod flatten;
mod owned;
mod session;

use http::{HeaderValue, Method};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

pub(crate) use self::assertion::Asserter;
pub(crate) use self::flatten::header_name;
pub(crate) use self::owned::{FIXED_NAMES, OwnedNames, fold_name};
pub(crate) use self::session::Session;
use crate::base::{Code, Refusal, Time};
use crate::jose::{Exact, base64url};
use crate::oid4vp::{ClaimName, Step};
use crate::route::{Demand, Encoding, HeaderRule, NonceMode, Source};
use crate::sdjwt::profile;
use crate::verify::Credential;

/// Tomcat's default limit is 8 KiB for all headers. Ours stay under 6 KiB, of which the request id
/// and `X-Forwarded-*` may take 512 bytes.
const BUDGET: usize = (6 << 10) - 512;
/// With an assertion each header goes twice, the second time in base64url.
const BUDGET_BEFORE_ASSERTION: usize = 2048;
/// Of either, kept back for naming the claims that were left out.
const OMITTED_BYTES: usize = 256;

/// A header for the application. It has no `Debug`, so that no log can show its value.
#[derive(Clone)]
pub(crate) struct Header {
    pub(crate) name: String,
    pub(crate) value: HeaderValue,
}

impl Header {
    pub(crate) fn new(name: &str, value: &Value, encoding: Encoding) -> Self {
        Self { name: name.to_owned(), value: encoding::encode(value, encoding) }
    }

    /// Its bytes on the wire.
    fn size(&self) -> usize {
        self.name.len().saturating_add(self.value.len()).saturating_add(": \r\n".len())
    }
}

/// The request that is being admitted.
pub(crate) struct Admitted<'a> {
    pub(crate) id: &'a str,
    pub(crate) method: &'a Method,
    pub(crate) route: &'a str,
    pub(crate) client_id: &'a str,
    pub(crate) now: Time,
    pub(crate) asserter: Option<&'a Asserter>,
    /// On a transaction route: the verified payload, and its id.
    pub(crate) transaction: Option<(&'a Exact, &'a str)>,
}

/// The identity headers for credentials that have met `demand`.
pub(crate) fn headers(
    demand: &Demand,
    credentials: &[Credential],
    request: &Admitted<'_>,
) -> Result<Vec<Header>, Refusal> {
    let mut headers = Vec::new();
    let mut push = |name, value: &Value| headers.push(Header::new(name, value, Encoding::Percent));
    let sole = demand.query.sole().zip(credentials.first());
    if let Some((_, credential)) = sole {
        push("X-Vp-Issuer", &credential.iss().into());
        push("X-Vp-Vct", credential.claims().get("vct").unwrap_or_default());
        if let Some(signed) = request.transaction.map(|(payload, _)| payload).or(credential.transaction.as_ref()) {
            push("X-Vp-Transaction", &signed.to_string().into());
        }
        request.transaction.into_iter().for_each(|(_, id)| push("X-Vp-Transaction-Id", &id.into()));
    }
    if let (NonceMode::App, Some(credential)) = (demand.nonce, credentials.first()) {
        push("X-Vp-Nonce", &credential.nonce.as_str().into());
    }
    for rule in &demand.headers {
        let credential =
            credentials.iter().find(|credential| rule.credential.is_none() || rule.credential == credential.id);
        match credential.and_then(|credential| mapped(rule, credential, request.client_id)) {
            Some(Value::Null) => {}
            Some(value) => headers.push(Header::new(&rule.name, &value, rule.encoding)),
            None if rule.optional => {}
            None => return Err(missing(rule, credential)),
        }
    }
    match sole {
        Some((query, credential)) if demand.headers.is_empty() => {
            let mut claims = flatten::Claims::default();
            for name in query.claims().iter().map(|claim| &claim.path) {
                claims.add(name.to_string(), &value_of(name, credential).unwrap_or_default());
            }
            let named = !demand.forwards_all();
            if !named {
                let disclosed = credential.claims().iter().filter(|(name, _)| !profile::is_protocol_claim(name));
                disclosed.for_each(|(name, value)| claims.add(name.clone(), value));
                credential.omitted.iter().for_each(|name| claims.omit(name));
            }
            claims.append_to(&mut headers, named, request.asserter.map_or(BUDGET, |_| BUDGET_BEFORE_ASSERTION));
        }
        _ => {}
    }
    if let Some(asserter) = request.asserter {
        headers.push(asserter.assert(&headers, request)?);
    }
    if size(&headers) > BUDGET {
        let largest = headers.iter().max_by_key(|header| header.size()).map(|header| header.name.as_str());
        let refusal = Refusal::new(Code::ClaimsTooLarge, "the claims do not fit in the application's headers");
        let received = format_args!("{} bytes, most in {}", size(&headers), largest.unwrap_or_default());
        return Err(refusal.expected(format_args!("at most {BUDGET} bytes"), received));
    }
    Ok(headers)
}

fn mapped(rule: &HeaderRule, credential: &Credential, client_id: &str) -> Option<Value> {
    // A JSON array, so that no two pairs give the same text.
    let digest = |parts: Value| Value::from(base64url::encode(Sha256::digest(parts.to_string())));
    match &rule.source {
        Source::Claim(name) => value_of(name, credential),
        Source::Holder => Some(digest(json!(["holder", client_id, credential.holder]))),
        // OpenID4VP 1.0 §14.4: a user's identifier means something only with its issuer's.
        Source::User => value_of(&credential.issuer.user_claim, credential)
            .filter(|id| id.as_str().is_some_and(|id| !id.is_empty()) || id.is_u64() || id.is_i64())
            .map(|id| digest(json!(["user", credential.iss(), id]))),
    }
}

/// A path through an array gives the array of what it selects.
fn value_of(name: &ClaimName, credential: &Credential) -> Option<Value> {
    let found = name.find(credential.claims());
    let first = *found.first()?;
    Some(if name.path.0.contains(&Step::All) { json!(found) } else { first.clone() })
}

fn missing(rule: &HeaderRule, credential: Option<&Credential>) -> Refusal {
    let reason = match (&rule.source, credential) {
        (Source::Claim(name), Some(_)) => format!("the claim `{name}` is not disclosed"),
        (Source::User, Some(credential)) => {
            format!("the claim `{}` does not identify a user", credential.issuer.user_claim)
        }
        _ => format!("the token lacks the credential {}", rule.credential.as_deref().unwrap_or_default()),
    };
    Refusal::new(Code::ClaimMissing, reason)
}

fn size(headers: &[Header]) -> usize {
    headers.iter().map(Header::size).sum()
}
