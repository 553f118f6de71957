//! The responses that the gateway makes itself.

use std::time::Duration;

use bytes::Bytes;
use http::header::{self, HeaderName};
use http::{HeaderValue, Response, StatusCode};
use serde_json::{Value, json};

use super::{Gate, Request, Transaction, cors};
use crate::base::{Code, Refusal};
use crate::jose::{Object, json};
use crate::route::{NonceMode, Route};
use crate::secret::nonce::Purpose;
use crate::store;

impl Gate {
    /// RFC 9457's problem details. Also gives the refusal sent, which is another if no nonce can be had.
    pub(crate) fn refusal_reply(
        &self,
        refusal: Refusal,
        route: Option<&Route>,
        request: &Request<'_>,
    ) -> (Response<Bytes>, Refusal) {
        let (refusal, mut problem) =
            match route.filter(|_| refusal.status() == 401).map(|route| self.challenge(route, request.transaction)) {
                Some(Ok(challenge)) => (refusal, challenge),
                Some(Err(unavailable)) => (unavailable, Object::new()),
                None => (refusal, Object::new()),
            };
        let status = StatusCode::from_u16(refusal.status()).unwrap_or(StatusCode::FORBIDDEN);
        let mut headers = vec![(REQUEST_ID, request.id.to_owned())];
        headers.extend(match status {
            StatusCode::UNAUTHORIZED => Some((header::WWW_AUTHENTICATE, www_authenticate(refusal.code(), &problem))),
            StatusCode::SERVICE_UNAVAILABLE => Some((header::RETRY_AFTER, "5".to_owned())),
            _ => refusal.allow().map(|methods| (header::ALLOW, methods.to_owned())),
        });
        problem.extend(json::object([
            ("title", json!(status.canonical_reason())),
            ("status", json!(status.as_u16())),
            ("code", json!(refusal.code().as_str())),
            ("detail", json!(refusal.detail())),
            ("request_id", json!(request.id)),
        ]));
        let mut response = respond(status, "application/problem+json", format!("{}\n", Value::from(problem)));
        response.headers_mut().extend(
            headers
                .into_iter()
                .filter_map(|(name, value)| Some((name, HeaderValue::try_from(value.into_bytes()).ok()?))),
        );
        response.headers_mut().extend(route.and_then(|route| cors::permission(route, request)).into_iter().flatten());
        (response, refusal)
    }

    pub(super) fn nonce_reply(&self) -> Result<Response<Bytes>, Refusal> {
        let body = json!({
            "nonce": self.issue_nonce(Purpose::Request, self.settings.nonce_lifetime)?,
            "aud": self.settings.client_id,
            "expires_in": self.settings.nonce_lifetime.as_secs(),
        });
        Ok(respond(StatusCode::OK, "application/json", format!("{body}\n")))
    }

    /// What a client needs to ask a wallet.
    fn challenge(&self, route: &Route, transaction: Option<&Transaction>) -> Result<Object, Refusal> {
        let demand = &route.demand;
        let purpose = transaction.map_or(Purpose::Request, |transaction| Purpose::Transaction(&transaction.scope));
        let nonce = (demand.nonce == NonceMode::Gateway)
            .then(|| self.issue_nonce(purpose, self.settings.nonce_lifetime))
            .transpose()?;
        let (sign_in, wallet) = (route.sign_in.as_ref(), demand.wallet.as_ref());
        let endpoint = sign_in
            .map(|sign_in| sign_in.authorization_endpoint.as_str())
            .or(wallet.map(|wallet| &*wallet.authorization_endpoint));
        Ok(json::object([
            ("expires_in", json!(nonce.as_ref().map(|_| self.settings.nonce_lifetime.as_secs()))),
            ("nonce", json!(nonce)),
            ("aud", json!(demand.audiences.first())),
            ("dcql_query", demand.dcql_query.clone()),
            ("transaction_data", json!(transaction.map(|transaction| [&transaction.data.encoded]))),
            ("authorization_endpoint", json!(endpoint)),
            (
                "scope",
                json!(sign_in.map_or(wallet.and_then(|wallet| wallet.scope), |sign_in| sign_in.scope.as_deref())),
            ),
        ]))
    }

    pub(crate) fn issue_nonce(&self, purpose: Purpose<'_>, life: Duration) -> Result<String, Refusal> {
        let nonce = self.ring().issue_nonce(purpose, self.now().plus(life), |prefix| self.shared.store.epoch(prefix));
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

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
