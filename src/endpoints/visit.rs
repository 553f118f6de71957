//! One request to an endpoint, and what the endpoints share.

use std::sync::Arc;

use bytes::Bytes;
use http::header::CONTENT_TYPE;
use http::{Method, Response, StatusCode};
use serde_json::{Value, json};

use super::flow::{BROWSER_COOKIE, Flow, browser_digest, expired};
use super::{Endpoints, choice, pages, words};
use crate::base::json::{self, Object};
use crate::base::{Code, Refusal, text};
use crate::gate::{Audit, Decision, Gate, Outcome, Request};
use crate::route::{Route, SignIn};
use crate::session::cookies;
use crate::state::State;
use crate::state::nonce::Purpose;

pub(super) type Reply = Result<Response<Bytes>, Refusal>;

pub(super) struct Visit<'a> {
    pub(super) gate: &'a Gate,
    pub(super) state: &'a State,
    pub(super) endpoints: &'a Endpoints,
    pub(super) request: Request<'a>,
    /// This field and those below hold what has been learnt so far, for the log and for the link on a failure page.
    pub(super) route: Option<Arc<Route>>,
    pub(super) flow: Option<Flow>,
    pub(super) audit: Option<Audit>,
    pub(super) logged_refusal: Option<Refusal>,
}

impl<'a> Visit<'a> {
    pub(super) fn new(gate: &'a Gate, endpoints: &'a Endpoints, request: Request<'a>) -> Self {
        Self {
            gate,
            state: &gate.state,
            endpoints,
            request,
            route: None,
            flow: None,
            audit: None,
            logged_refusal: None,
        }
    }

    pub(super) fn into_decision(self, outcome: Result<Outcome, Refusal>) -> Decision {
        let flow = self.flow.and_then(|flow| flow.id);
        Decision { flow, audit: self.audit, logged_refusal: self.logged_refusal, ..Decision::new(self.route, outcome) }
    }

    /// Takes up a flow that went to the wallet in a link, and has come back sealed.
    pub(super) fn resume_flow(&mut self, flow: Option<Flow>) -> Result<(Flow, Arc<Route>, Arc<SignIn>), Refusal> {
        self.resume_any_flow(flow.filter(|flow| flow.protocols.is_empty()))
    }

    /// Finds a flow's route and wallet in the configuration that is in force now.
    pub(super) fn resume_any_flow(&mut self, flow: Option<Flow>) -> Result<(Flow, Arc<Route>, Arc<SignIn>), Refusal> {
        let flow = flow.ok_or_else(expired)?;
        self.flow = Some(flow.clone());
        let method: Method = flow.method.parse().map_err(|_| expired())?;
        let found = self.gate.settings.table.find(&flow.host, &method, &flow.path).map_err(|_| expired())?;
        let route = self.route.insert(found.route.clone()).clone();
        let sign_in = route.sign_in(flow.wallet.as_deref()).cloned().ok_or_else(expired)?;
        Ok((flow, route, sign_in))
    }

    pub(super) fn check_in_time(&self, flow: &Flow) -> Result<(), Refusal> {
        self.state.ring.open_nonce(&flow.nonce, Purpose::SignIn, self.state.now()).map(drop).map_err(|_| expired())
    }

    /// Without this check, anyone could start a flow and have another person finish it (OpenID4VP 1.0 §14.2).
    pub(super) fn check_browser(&self, flow: &Flow, sign_in: &SignIn) -> Result<(), Refusal> {
        let mut cookies = cookies::of_gateway(self.request.headers, sign_in.is_secure());
        if cookies.any(|(name, value)| name.starts_with(BROWSER_COOKIE) && browser_digest(value) == flow.browser) {
            return Ok(());
        }
        Err(Refusal::new(Code::LoginWrongBrowser, "the sign-in was started in another browser"))
    }

    /// Counts a sign-in as failed, and hands the reason on.
    pub(super) fn count_failure(&self, refusal: Refusal) -> Refusal {
        self.gate.metrics.login_failed(self.route.as_ref().map(|route| route.name.as_str()), refusal.code());
        refusal
    }

    /// The members of a body that is a form or a JSON object. Wallets send either.
    pub(super) fn fields(&self, body: &[u8]) -> Result<Object, Refusal> {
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

    pub(super) fn page(&self, status: StatusCode, template: &str, context: Value) -> Response<Bytes> {
        self.endpoints.pages.show(status, template, context, self.request.id)
    }

    /// Tells the visitor why the flow failed, and notes the refusal for the log. The way on is always a link and
    /// never a redirect, so a failure cannot cause a loop.
    pub(super) fn failure_page(&mut self, refusal: Refusal) -> Response<Bytes> {
        let signs_a_form = self.flow.as_ref().is_some_and(|flow| flow.form.is_some());
        let link = match &self.flow {
            Some(flow) if refusal.code() == Code::CookiesDisabled || signs_a_form => flow.rd.clone(),
            Some(flow) => choice::login_link(&choice::query(&flow.rd, &flow.method, &flow.path), flow.wallet.is_some()),
            None => "/".to_owned(),
        };
        let mut context = match refusal.code() {
            Code::LoginExpired if signs_a_form => words::form_is_gone(),
            _ => words::explain(&refusal, self.route.as_ref().map(|route| &route.demand)),
        };
        pages::extend(&mut context, json!({"link": link}));
        // A 401 would need a WWW-Authenticate header, which is of no use here.
        let status = StatusCode::from_u16(refusal.status()).ok().filter(|status| *status != StatusCode::UNAUTHORIZED);
        self.logged_refusal = Some(refusal);
        self.page(status.unwrap_or(StatusCode::FORBIDDEN), "message.html", context)
    }
}

pub(super) fn field<'a>(fields: &'a Object, name: &str) -> Option<&'a str> {
    fields.get(name).and_then(Value::as_str)
}

/// In a form the `vp_token` is text. In JSON it may also be the object itself.
pub(super) fn token_in(fields: &Object) -> Option<String> {
    fields.get("vp_token").map(|token| token.as_str().map_or_else(|| token.to_string(), str::to_owned))
}
