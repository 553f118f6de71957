//! Signing a person in with a wallet (OpenID4VP 1.0), and the pages on the way.
//!
//! Starting a flow stores nothing: its state is sealed and its key derived, so any replica can
//! serve any step. The store sees a flow only once a wallet has answered.

mod answer;
mod ask;
mod finish;
mod flow;
mod form;
mod pages;
mod start;
#[cfg(test)]
mod stored;
mod words;

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http::header::{CONTENT_TYPE, LOCATION};
use http::{HeaderValue, Method, Response, StatusCode};
use serde_json::{Value, json};

use self::flow::Flow;
pub(crate) use self::form::form_route;
pub(crate) use self::pages::{Branding, Pages, TEMPLATES};
use crate::base::{Code, Refusal, text};
use crate::gate::{Audit, Decision, Gate, NonceCheck, Outcome, Request, cookies, respond, session, token};
use crate::jose::{Object, json};
use crate::route::{OWN_PREFIX, Route};

/// A token at its limit, encrypted and then form-encoded, with room to spare.
pub(crate) const MAX_BODY: usize = 256 << 10;

/// One request to one of these endpoints.
pub(crate) struct Visit<'a> {
    gate: &'a Gate,
    pages: &'a Pages,
    request: Request<'a>,
    /// What is known so far, for the log line and for the way on from a failure.
    route: Option<Arc<Route>>,
    flow: Option<Flow>,
    audit: Option<Audit>,
    noted: Option<Refusal>,
}

type Reply = Result<Response<Bytes>, Refusal>;

/// The endpoint that a request is for, if it is one of these and the configuration has it.
pub(crate) fn endpoint<'a>(gate: &Gate, request: &Request<'a>) -> Option<&'a str> {
    let name = request.path().strip_prefix(OWN_PREFIX)?.strip_prefix('/')?;
    let routes = gate.settings.table.routes();
    match name.split_once('/').map_or(name, |(first, _)| first) {
        "login" | "request" | "response" | "callback" if routes.iter().any(|route| route.sign_in.is_some()) => {
            Some(name)
        }
        "session" | "logout" if routes.iter().any(|route| route.sessions) => Some(name),
        _ => None,
    }
}

impl<'a> Visit<'a> {
    pub(crate) fn new(gate: &'a Gate, pages: &'a Pages, request: Request<'a>) -> Self {
        Self { gate, pages, request, route: None, flow: None, audit: None, noted: None }
    }

    pub(crate) async fn serve(mut self, endpoint: &str, body: &[u8]) -> Decision {
        let get = matches!(*self.request.method, Method::GET | Method::HEAD);
        let post = self.request.method == Method::POST;
        let only = |methods: &str| Err(Refusal::method_not_allowed(methods.to_owned()));
        let reply = match (endpoint, endpoint.strip_prefix("request/")) {
            ("login", _) if get => self.start().await,
            ("login", _) => only("GET, HEAD"),
            (_, Some(state)) if get || post => self.request_object(state, body).await,
            ("callback", _) if self.request.method == Method::GET || post => self.callback(body).await,
            ("callback", _) | (_, Some(_)) => only("GET, POST"),
            ("response", _) if post => self.response(body).await,
            ("session", _) if post => self.trade(body).await,
            ("logout", _) if post => self.logout(),
            ("response" | "session" | "logout", _) => only("POST"),
            _ => Err(Refusal::new(Code::RouteNotFound, "the gateway has no such endpoint")),
        };
        let outcome = match reply {
            Err(refusal) if self.request.is_navigation() && matches!(endpoint, "login" | "callback") => {
                let page = self.failure_page(&refusal);
                self.noted = Some(refusal);
                Ok(page)
            }
            other => other,
        };
        let outcome = outcome.map(|response| Outcome::Reply(Box::new(response)));
        Decision { audit: self.audit, noted: self.noted, ..Decision::new(self.route, outcome) }
    }

    /// Trades a presentation with a request's nonce for a session.
    async fn trade(&mut self, body: &[u8]) -> Reply {
        let Self { gate, request, .. } = *self;
        let path = request.parameter("path").unwrap_or("/".into());
        let methods = [Method::GET, Method::POST, Method::PUT, Method::PATCH, Method::DELETE];
        let found = methods.iter().map(|method| gate.route(&Request { method, target: &path, ..request }));
        let route = found
            .reduce(|best, next| if best.as_ref().is_ok_and(|route| route.sessions) { best } else { next.or(best) });
        let route = route.transpose()?.filter(|route| route.sessions);
        let route = route.ok_or_else(|| Refusal::new(Code::RouteNotFound, "the route of `path` takes no session"))?;
        self.route = Some(route.clone());
        let in_body = || self.fields(body).map(|fields| token_in(&fields));
        let token = token::in_head(&request)?.map_or_else(in_body, |token| Ok(Some(token)))?;
        let token =
            token.ok_or_else(|| Refusal::new(Code::TokenMissing, "a session is given only for a presentation"))?;
        let (verdict, audit) = gate.judge(route, &request, &token, NonceCheck::Request).await;
        let (session, expires) =
            gate.open_session(&verdict?, route, request.site()?, &self.audit.insert(audit).trace)?;
        Ok(json_reply(StatusCode::OK, &json!({"session": session, "expires_in": expires.since(gate.now()).as_secs()})))
    }

    fn logout(&self) -> Reply {
        if self.request.header("sec-fetch-site") == Some("cross-site") {
            return Err(Refusal::new(Code::RequestMalformed, "another site may not sign a visitor out"));
        }
        let mut response = match self.request.parameter("rd") {
            Some(rd) => redirect(&flow::safe_target(&rd)),
            None if self.request.is_navigation() => self.signed_out_page(),
            None => json_reply(StatusCode::OK, &json!({})),
        };
        // Protected pages would otherwise stay readable from the browser's own cache.
        response.headers_mut().insert("clear-site-data", HeaderValue::from_static("\"cache\""));
        cookies::set(&mut response, session::COOKIE, "", Duration::ZERO, true);
        if !self.gate.settings.secure_cookies {
            cookies::set(&mut response, session::COOKIE, "", Duration::ZERO, false);
        }
        Ok(response)
    }

    /// The members of a form or a JSON object. Proof has described both.
    fn fields(&self, body: &[u8]) -> Result<Object, Refusal> {
        let malformed = |fault| Refusal::new(Code::RequestMalformed, format_args!("the request's body {fault}"));
        if text::media_type(self.request.headers.get(CONTENT_TYPE)) == "application/json" && !body.is_empty() {
            return json::parse_object(body).map_err(malformed);
        }
        let mut fields = Object::new();
        for (name, value) in url::form_urlencoded::parse(body) {
            if fields.insert(name.into_owned(), value.into()).is_some() {
                return Err(malformed(json::Error::RepeatedName));
            }
        }
        Ok(fields)
    }
}

/// In a form it is text. In JSON it may be the object itself.
fn token_in(fields: &Object) -> Option<String> {
    fields.get("vp_token").map(|token| token.as_str().map_or_else(|| token.to_string(), str::to_owned))
}

fn field<'a>(fields: &'a Object, name: &str) -> Option<&'a str> {
    fields.get(name).and_then(Value::as_str)
}

fn json_reply(status: StatusCode, body: &Value) -> Response<Bytes> {
    respond(status, "application/json", format!("{body}\n"))
}

fn redirect(location: &str) -> Response<Bytes> {
    let mut response = respond(StatusCode::SEE_OTHER, "text/plain", "");
    response.headers_mut().insert(LOCATION, HeaderValue::try_from(location).unwrap_or(HeaderValue::from_static("/")));
    response
}
