//! An ordinary HTML form on a transaction route. We park it (keep it in the store) while its sender signs it in a
//! wallet, and then forward it once.

use std::sync::Arc;

use http::header::CONTENT_TYPE;
use http::{Method, StatusCode};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::choice;
use super::flow::{Flow, HANDOVER_TIME, expired, safe_target};
use super::visit::{Reply, Visit};
use crate::base::{Code, Refusal, base64url, text};
use crate::crypto::random;
use crate::gate::{Decision, Grant, Outcome, Request, Routed, SignedForm, Transaction};
use crate::route::Route;
use crate::state::Sealed;
use crate::state::nonce::Purpose;
use crate::state::store::Shelf;

/// The largest form that we park. The signed part has at most 3,000 bytes, and the rest is room for fields such as a
/// CSRF token.
const MAX_BYTES: usize = 16 << 10;
const HANDLE_FIELD: &[u8] = b"vpgate_handle=";

#[derive(Serialize, Deserialize)]
pub(super) struct ParkedForm {
    /// Its key in the store. The key is sealed with the form, so that someone who can write to the store cannot swap
    /// two forms.
    id: String,
    pub(super) target: String,
    body: String,
}

impl Sealed for ParkedForm {
    const KIND: &str = "form 1";
}

/// What the browser posts instead of the form, once the form has been signed.
#[derive(Serialize, Deserialize)]
pub(super) struct Handle {
    flow: Flow,
    /// A one-time code, which is spent when the form is forwarded.
    code: String,
    /// The sealed session that the presentation earned. It is sealed again inside the handle, so the browser cannot use
    /// it as a cookie.
    session: String,
}

impl Sealed for Handle {
    const KIND: &str = "handle 1";
    const LATER_KIND: Option<&str> = Some("handle 2");

    fn needs_later_kind(&self) -> bool {
        self.flow.needs_later_kind()
    }
}

impl ParkedForm {
    /// The request that sent this form, with the headers of the `current` one.
    pub(super) fn as_request<'a>(&'a self, flow: &'a Flow, current: Request<'a>) -> Request<'a> {
        Request { method: &Method::POST, host: Some(&flow.host), target: &self.target, ..current }
    }
}

/// Whether a request on a transaction route is a browser's form, which the route's sign-in can get signed.
pub(super) fn is_browsers_form(route: &Route, request: &Request<'_>) -> bool {
    let is_form = request.method == Method::POST && text::media_type(request.headers.get(CONTENT_TYPE)) == text::FORM;
    is_form && request.is_navigation() && !route.sign_ins.is_empty()
}

pub(super) fn is_a_handle(body: &[u8]) -> bool {
    body.starts_with(HANDLE_FIELD)
}

impl Visit<'_> {
    /// The body is either a form that has yet to be signed, or the handle of one that has been.
    pub(super) async fn serve_form(mut self, route: Arc<Route>, body: &[u8]) -> Decision {
        self.route = Some(route.clone());
        let outcome = match body.strip_prefix(HANDLE_FIELD) {
            Some(handle) => self.release_form(&String::from_utf8_lossy(handle), &route).await.map(Outcome::Forward),
            None => self.park_form(&route, body).await.map(|response| Outcome::Reply(Box::new(response))),
        };
        let outcome = outcome.unwrap_or_else(|refusal| Outcome::Reply(Box::new(self.failure_page(refusal))));
        self.into_decision(Ok(outcome))
    }

    async fn park_form(&mut self, route: &Route, body: &[u8]) -> Reply {
        let (request, sign_in) =
            (self.request, route.sign_ins.iter().max_by_key(|sign_in| sign_in.timeout).ok_or_else(expired)?);
        // Under `Referrer-Policy: no-referrer`, a site's own forms have the origin `null`.
        if request.header("origin") != Some(&sign_in.public_url)
            && request.header("sec-fetch-site") != Some("same-origin")
        {
            return Err(Refusal::new(Code::RequestMalformed, "the form does not come from this site"));
        }
        let came_from = request.header("referer").and_then(|referer| referer.strip_prefix(&sign_in.public_url));
        let id = base64url::encode(random::<16>()?);
        let (flow, cookie) = self.begin(
            route,
            sign_in,
            (&Method::POST, request.target),
            safe_target(came_from.unwrap_or_default()),
            Some(id.clone()),
        )?;

        self.gate.take_turn(&request).await?;
        let transaction = Transaction::of(route, &request, text::FORM, body)?;
        let form = String::from_utf8(body.to_vec())
            .ok()
            .filter(|_| body.len().saturating_add(request.target.len()) <= MAX_BYTES);
        let body = form.ok_or_else(|| Refusal::new(Code::TooLarge, "the form is over the limit of 16 KiB"))?;
        let sealed = self.state.ring.seal(&ParkedForm { id: id.clone(), target: request.target.to_owned(), body })?;
        self.state
            .store
            .park((Shelf::Forms, &id), sealed, sign_in.timeout.saturating_add(HANDOVER_TIME), request.client())
            .await?;
        self.gate.metrics.transaction(&route.name, "parked");
        if route.sign_ins.len() == 1 {
            return self.send_to_wallet(flow, Some(cookie), route, sign_in, Some(&transaction.data)).await;
        }
        let query = format!("flow={}", self.state.ring.seal(&flow)?);
        let mut response = self.page(StatusCode::OK, "choose.html", choice::context(route, &query));
        self.set_browser_cookie(&mut response, cookie, sign_in);
        Ok(response)
    }

    /// The visitor has chosen the `wallet` that is to sign their parked form. The `sealed` flow has no nonce yet.
    pub(super) async fn sign_parked_form(&mut self, sealed: &str, wallet: &str) -> Reply {
        let flow = self.state.ring.open(sealed).filter(|flow: &Flow| flow.nonce.is_empty());
        let (flow, route, sign_in) =
            self.resume_flow(flow.map(|flow| Flow { wallet: Some(wallet.to_owned()), ..flow }))?;
        self.check_browser(&flow, &sign_in)?;
        let (_, transaction) = self.parked_form(&flow, &route).await?.ok_or_else(expired)?;
        self.send_to_wallet(flow, None, &route, &sign_in, Some(&transaction.data)).await
    }

    /// The flow's form, if it has one, and what must be signed for it.
    pub(super) async fn parked_form(
        &self,
        flow: &Flow,
        route: &Route,
    ) -> Result<Option<(ParkedForm, Transaction)>, Refusal> {
        let Some(id) = &flow.form else { return Ok(None) };
        let sealed = self.state.store.peek(Shelf::Forms, id).await?;
        let form = sealed.and_then(|sealed| self.state.ring.open(&sealed));
        let form = form.filter(|form: &ParkedForm| form.id == *id).ok_or_else(expired)?;
        let transaction =
            Transaction::of(route, &form.as_request(flow, self.request), text::FORM, form.body.as_bytes())?;
        Ok(Some((form, transaction)))
    }

    /// The page that posts a one-time handle to the form's own URL.
    pub(super) async fn handle_page(&self, flow: &Flow, route: &Route, session: String) -> Reply {
        let (form, _) = self.parked_form(flow, route).await?.ok_or_else(expired)?;
        let code = self.state.issue_nonce(Purpose::FormHandle(&flow.nonce), HANDOVER_TIME)?;
        let handle = self.state.ring.seal(&Handle { flow: flow.clone(), code, session })?;
        Ok(self.page(StatusCode::OK, "send.html", json!({"target": form.target, "handle": handle})))
    }

    async fn release_form(&mut self, handle: &str, here: &Route) -> Result<Grant, Refusal> {
        let Handle { flow, code, session } = self.state.ring.open(handle).ok_or_else(expired)?;
        let (flow, route, sign_in) = self.resume_flow(Some(flow))?;
        self.check_browser(&flow, &sign_in)?;
        let sent = || Refusal::new(Code::NonceReplayed, "the form was sent already, or has expired");
        let parked = self
            .parked_form(&flow, &route)
            .await
            .map_err(|refusal| if refusal.code() == Code::LoginExpired { sent() } else { refusal });
        let (form, transaction) = parked?.ok_or_else(expired)?;
        if !std::ptr::eq(here, &*route) || !same_target(&form.target, self.request.target) {
            return Err(Refusal::new(Code::TransactionMismatch, "the form was signed for another address"));
        }
        let request = Request { host: self.request.host, ..form.as_request(&flow, self.request) };
        let routed = Routed { route: &route, request: &request, transaction: Some(&transaction) };
        let signed = SignedForm { session: &session, nonce: &flow.nonce, code: &code, body: &form.body };
        let (verdict, audit) = self.gate.grant_for_signed_form(routed, signed).await;
        self.audit = Some(audit);
        let grant = verdict?;
        // The spent code already stops the form from being sent again. Removing it only frees its room in the store.
        let _ = self.state.store.take(Shelf::Forms, flow.form.as_deref().unwrap_or_default()).await;
        self.gate.metrics.transaction(&route.name, "forwarded");
        Ok(grant)
    }
}

/// A form's `action` of `/a?` comes back as `/a?` or as `/a`.
fn same_target(parked: &str, posted: &str) -> bool {
    parked.trim_end_matches('?') == posted.trim_end_matches('?')
}
