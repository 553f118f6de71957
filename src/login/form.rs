//! A legacy HTML form on a transaction route: parked while its sender signs, and then sent once.

use std::sync::Arc;

use http::header::CONTENT_TYPE;
use http::{Method, StatusCode};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::flow::{Flow, SHORT, expired, safe_target};
use super::{Reply, Visit};
use crate::base::{Code, Refusal, text};
use crate::gate::{Decision, Outcome, Passage, Plan, Request, Transaction};
use crate::jose::{base64url, random};
use crate::route::Route;
use crate::secret::Sealed;
use crate::secret::nonce::Purpose;
use crate::store::Shelf;
use crate::verify::Trace;

/// What is signed has at most 3,000 bytes. The rest is for fields such as a CSRF token.
const MAX_BYTES: usize = 16 << 10;
const HANDLE_FIELD: &[u8] = b"vpgate_handle=";

#[derive(Serialize, Deserialize)]
pub(super) struct ParkedForm {
    /// Its place in the store, so that whoever can write there cannot put another in it.
    id: String,
    pub(super) target: String,
    body: String,
}

impl Sealed for ParkedForm {
    const KIND: &str = "form 1";
}

/// What the browser posts in the form's place.
#[derive(Serialize, Deserialize)]
pub(super) struct Handle {
    flow: Flow,
    /// Spent when the form goes on.
    code: String,
    /// What the presentation proved. It is sealed twice, so it never becomes a cookie.
    session: String,
}

impl Sealed for Handle {
    const KIND: &str = "handle 1";
}

/// The route, if this request is a browser's form that a sign-in can get signed.
pub(crate) fn form_route(plan: &Plan, request: &Request<'_>) -> Option<Arc<Route>> {
    let Plan::Bind(route, _, None) = plan else { return None };
    let is_form = request.method == Method::POST && text::media_type(request.headers.get(CONTENT_TYPE)) == text::FORM;
    (is_form && request.is_navigation() && route.sign_in.is_some()).then(|| route.clone())
}

impl Visit<'_> {
    pub(crate) async fn serve_form(mut self, route: Arc<Route>, body: &[u8]) -> Decision {
        self.route = Some(route.clone());
        let outcome = match body.strip_prefix(HANDLE_FIELD) {
            Some(handle) => self.release_form(&String::from_utf8_lossy(handle), &route).await.map(Outcome::Forward),
            None => self.park_form(&route, body).await.map(|response| Outcome::Reply(Box::new(response))),
        };
        let outcome = outcome.unwrap_or_else(|refusal| {
            let page = self.failure_page(&refusal);
            self.noted = Some(refusal);
            Outcome::Reply(Box::new(page))
        });
        Decision { audit: self.audit, noted: self.noted, ..Decision::new(self.route, Ok(outcome)) }
    }

    async fn park_form(&mut self, route: &Route, body: &[u8]) -> Reply {
        let (request, sign_in) = (self.request, route.sign_in.as_ref().ok_or_else(expired)?);
        // Under `Referrer-Policy: no-referrer`, a site's own forms have the origin `null`.
        if request.header("origin") != Some(&sign_in.public_url)
            && request.header("sec-fetch-site") != Some("same-origin")
        {
            return Err(Refusal::new(Code::RequestMalformed, "the form does not come from this site"));
        }
        let came_from = request.header("referer").and_then(|referer| referer.strip_prefix(&sign_in.public_url));
        let id = base64url::encode(random::<16>()?);
        let (flow, cookie) =
            self.begin(route, sign_in, "POST", safe_target(came_from.unwrap_or_default()), Some(id.clone()))?;

        let transaction = Transaction::of(route, &request, text::FORM, body)?;
        let form = String::from_utf8(body.to_vec())
            .ok()
            .filter(|_| body.len().saturating_add(request.target.len()) <= MAX_BYTES);
        let body = form.ok_or_else(|| Refusal::new(Code::TooLarge, "the form is over the limit of 16 KiB"))?;
        let sealed = self.gate.ring().seal(&ParkedForm { id: id.clone(), target: request.target.to_owned(), body })?;
        self.gate.shared.store.park(Shelf::Forms, &id, sealed, sign_in.timeout.saturating_add(SHORT)).await?;
        self.gate.shared.metrics.transaction(&route.name, "parked");
        self.invite(flow, cookie, route, sign_in, Some(&transaction)).await
    }

    /// The flow's form, if it has one, and what must be signed for it.
    pub(super) async fn parked_form(
        &self,
        flow: &Flow,
        route: &Route,
    ) -> Result<Option<(ParkedForm, Transaction)>, Refusal> {
        let Some(id) = &flow.form else { return Ok(None) };
        let sealed = self.gate.shared.store.peek(Shelf::Forms, id).await?;
        let form = sealed.and_then(|sealed| self.gate.ring().open(&sealed));
        let form = form.filter(|form: &ParkedForm| form.id == *id).ok_or_else(expired)?;
        let transaction = Transaction::of(route, &self.as_form(flow, &form, None), text::FORM, form.body.as_bytes())?;
        Ok(Some((form, transaction)))
    }

    /// The parked request, for the gate to judge.
    pub(super) fn as_form<'a>(
        &'a self,
        flow: &'a Flow,
        form: &'a ParkedForm,
        transaction: Option<&'a Transaction>,
    ) -> Request<'a> {
        Request { method: &Method::POST, host: Some(&flow.host), target: &form.target, transaction, ..self.request }
    }

    /// The page that posts a one-time handle to the form's own URL.
    pub(super) async fn handle_page(&self, flow: &Flow, route: &Route, session: String) -> Reply {
        let (form, _) = self.parked_form(flow, route).await?.ok_or_else(expired)?;
        let code = self.gate.issue_nonce(Purpose::Handle(&flow.nonce), SHORT)?;
        let handle = self.gate.ring().seal(&Handle { flow: flow.clone(), code, session })?;
        Ok(self.page(StatusCode::OK, "send.html", json!({"target": form.target, "handle": handle})))
    }

    async fn release_form(&mut self, handle: &str, here: &Route) -> Result<Passage, Refusal> {
        let Handle { flow, code, session } = self.gate.ring().open(handle).ok_or_else(expired)?;
        let (flow, route, sign_in) = self.adopt(Some(flow))?;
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
        // Checked again, as a session is: the configuration or a revocation may have come between.
        let (request, id) = (self.as_form(&flow, &form, Some(&transaction)), Transaction::id(&flow.nonce));
        let admission = self
            .gate
            .check_session(
                &session,
                &route,
                &Request { host: self.request.host, ..request },
                Some(&id),
                &mut Trace::default(),
            )
            .await?;
        self.gate.spend_own(&code, Purpose::Handle(&flow.nonce)).await?;
        // It can go no second time now. This only frees its room.
        let _ = self.gate.shared.store.take(Shelf::Forms, flow.form.as_deref().unwrap_or_default()).await;
        self.gate.shared.metrics.transaction(&route.name, "forwarded");
        Ok(Passage { headers: admission.headers, until: None, transaction_id: Some(id), body: Some(form.body.into()) })
    }
}

/// A form's `action` of `/a?` comes back as `/a?` or as `/a`.
fn same_target(parked: &str, posted: &str) -> bool {
    parked.trim_end_matches('?') == posted.trim_end_matches('?')
}
