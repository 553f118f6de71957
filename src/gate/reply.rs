//! The responses that the gateway makes itself.

use std::sync::LazyLock;

use bytes::Bytes;
use http::header::{self, HeaderName};
use http::{HeaderValue, Response, StatusCode};
use minijinja::{Environment, context};
use serde_json::{Value, json};

use super::{Gate, Request};
use crate::base::{Code, Refusal};
use crate::jose::Object;
use crate::route::{NonceMode, Route};
use crate::secret::nonce::Purpose;
use crate::store;

impl Gate {
    /// RFC 9457's problem details, or for a browser the same as a page.
    pub(crate) fn refusal_reply(
        &self,
        refusal: &Refusal,
        route: Option<&Route>,
        request: &Request<'_>,
    ) -> Response<Bytes> {
        let status = StatusCode::from_u16(refusal.status()).unwrap_or(StatusCode::FORBIDDEN);
        let challenge = match route.filter(|_| status == StatusCode::UNAUTHORIZED).map(|route| self.challenge(route)) {
            Some(Ok(challenge)) => challenge,
            Some(Err(unavailable)) => return self.refusal_reply(&unavailable, None, request),
            None => Object::new(),
        };
        let extra = match status {
            StatusCode::UNAUTHORIZED => Some((header::WWW_AUTHENTICATE, www_authenticate(refusal.code(), &challenge))),
            StatusCode::SERVICE_UNAVAILABLE => Some((header::RETRY_AFTER, "5".to_owned())),
            _ => refusal.allow().map(|methods| (header::ALLOW, methods.to_owned())),
        };
        let title = status.canonical_reason().unwrap_or_default();
        let mut response = match wants_page(request).then(|| page(title, refusal, request.id, &challenge)).flatten() {
            Some(page) => respond(status, "text/html; charset=utf-8", page),
            None => {
                let members = [
                    ("title", json!(title)),
                    ("status", json!(status.as_u16())),
                    ("code", json!(refusal.code().as_str())),
                    ("detail", json!(refusal.detail())),
                    ("request_id", json!(request.id)),
                ];
                let mut problem = challenge;
                problem.extend(members.map(|(name, value)| (name.to_owned(), value)));
                respond(status, "application/problem+json", format!("{}\n", Value::from(problem)))
            }
        };
        for (name, value) in extra.into_iter().chain([(REQUEST_ID, request.id.to_owned())]) {
            response.headers_mut().extend(HeaderValue::try_from(value.into_bytes()).map(|value| (name, value)));
        }
        response
    }

    pub(super) fn nonce_reply(&self) -> Result<Response<Bytes>, Refusal> {
        let body = json!({
            "nonce": self.fresh_nonce()?,
            "aud": self.settings.client_id,
            "expires_in": self.settings.nonce_lifetime.as_secs(),
        });
        Ok(respond(StatusCode::OK, "application/json", format!("{body}\n")))
    }

    /// What a client needs to ask a wallet.
    fn challenge(&self, route: &Route) -> Result<Object, Refusal> {
        let demand = &route.demand;
        let nonce = (demand.nonce == NonceMode::Gateway).then(|| self.fresh_nonce()).transpose()?;
        let members = [
            ("expires_in", json!(nonce.as_ref().map(|_| self.settings.nonce_lifetime.as_secs()))),
            ("nonce", json!(nonce)),
            ("aud", json!(demand.audiences.first())),
            ("dcql_query", demand.dcql_query.clone()),
            ("authorization_endpoint", json!(demand.wallet.as_ref().map(|wallet| &wallet.authorization_endpoint))),
            ("scope", json!(demand.wallet.as_ref().and_then(|wallet| wallet.scope))),
        ];
        Ok(members
            .into_iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(name, value)| (name.to_owned(), value))
            .collect())
    }

    fn fresh_nonce(&self) -> Result<String, Refusal> {
        let expires = self.now().plus(self.settings.nonce_lifetime);
        let nonce = self.ring().issue_nonce(Purpose::Request, expires, |prefix| self.shared.store.epoch(prefix));
        nonce.ok_or_else(|| store::Error::Unavailable.into())
    }
}

/// No cache may keep what the gateway says, and no browser may run or frame it.
pub(crate) fn respond(status: StatusCode, content_type: &'static str, body: impl Into<Bytes>) -> Response<Bytes> {
    let mut response = Response::new(body.into());
    *response.status_mut() = status;
    let headers = [
        (header::CONTENT_TYPE, content_type),
        (header::CACHE_CONTROL, "no-store"),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CONTENT_SECURITY_POLICY, "default-src 'none'; frame-ancestors 'none'"),
    ];
    response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

/// The challenge's strings, for a client that sees only this header.
fn www_authenticate(code: Code, challenge: &Object) -> String {
    let strings = challenge.iter().filter(|(_, value)| value.is_string());
    strings.fold(format!("VP error=\"{code}\""), |header, (name, quoted)| format!("{header}, {name}={quoted}"))
}

fn wants_page(request: &Request<'_>) -> bool {
    request
        .headers
        .get(header::ACCEPT)
        .and_then(|accept| accept.to_str().ok())
        .is_some_and(|accept| accept.contains("text/html"))
}

fn page(title: &str, refusal: &Refusal, request_id: &str, challenge: &Object) -> Option<String> {
    static TEMPLATES: LazyLock<Option<Environment<'static>>> = LazyLock::new(|| {
        let mut templates = Environment::new();
        templates.add_template("refusal.html", include_str!("refusal.html")).ok().map(|()| templates)
    });
    let challenge = if challenge.is_empty() { String::new() } else { format!("{:#}", json!(challenge)) };
    let page = context! { title, detail => refusal.detail(), code => refusal.code().as_str(), request_id, challenge };
    TEMPLATES.as_ref()?.get_template("refusal.html").ok()?.render(page).ok()
}

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
