//! `POST response`: the wallet's answer (OpenID4VP 1.0 §8.2). It comes without the browser's
//! cookies, so it earns a code and no more.

use http::StatusCode;
use serde_json::json;

use super::flow::{Failure, Flow, Parked, SHORT, expired};
use super::{Reply, Visit, field, json_reply, token_in};
use crate::base::{Code, Refusal, Time};
use crate::gate::NonceCheck;
use crate::jose::{Jwe, Object, json};
use crate::route::{ResponseMode, Route};
use crate::secret::nonce::Purpose;
use crate::store::Shelf;

impl Visit<'_> {
    pub(super) async fn response(&mut self, body: &[u8]) -> Reply {
        let (ring, sent) = (self.gate.ring(), self.fields(body)?);
        let (fields, encrypted_for) = match field(&sent, "response") {
            Some(jwe) => self.decrypt(jwe).map(|(fields, nonce)| (fields, Some(nonce)))?,
            None => (sent, None),
        };
        let state = field(&fields, "state").unwrap_or_default();
        let (flow, route, sign_in) = self.adopt(ring.open(state))?;
        // §8.3.1: a wallet may send an error in clear, but never a token.
        let in_its_mode = match (sign_in.response_mode, &encrypted_for) {
            (ResponseMode::DirectPost, None) => true,
            (ResponseMode::DirectPostJwt, None) => !fields.contains_key("vp_token"),
            (ResponseMode::DirectPostJwt, Some(nonce)) => *nonce == flow.nonce,
            (ResponseMode::Fragment, _) | (ResponseMode::DirectPost, Some(_)) => false,
        };
        if !in_its_mode {
            return Err(Refusal::new(
                Code::RequestMalformed,
                "the answer is not in the response mode that the request named",
            ));
        }

        let back = |name, value: &str| {
            (!flow.cross_device).then(|| format!("{}?state={state}&{name}={value}", sign_in.url("callback")))
        };
        let (status, members) = match self.park(&flow, &route, &fields).await {
            Ok(code) => (StatusCode::OK, vec![("redirect_uri", back("response_code", &code))]),
            Err(refusal) => {
                let failure = ring.seal(&Failure { nonce: flow.nonce.clone(), refusal: (&refusal).into() })?;
                // A wallet that sends its answer twice must not spoil the first.
                if flow.cross_device && refusal.code() != Code::NonceReplayed {
                    // Without it, the waiting page only waits until the flow expires.
                    let _ = self.gate.shared.store.park(Shelf::Failures, &flow.nonce, failure.clone(), SHORT).await;
                }
                let mut members = vec![("redirect_uri", back("failure", &failure))];
                // A wallet follows `redirect_uri` only after a 200. A person who declined, or whose
                // genuine credential falls short, should see why; a bad token is the wallet's fault.
                let status = match refusal.status() {
                    403 => StatusCode::OK,
                    503 => StatusCode::SERVICE_UNAVAILABLE,
                    _ => StatusCode::BAD_REQUEST,
                };
                if status != StatusCode::OK {
                    let code = Some(refusal.code().to_string());
                    members.extend([
                        ("error", Some("invalid_request".to_owned())),
                        ("error_description", Some(refusal.detail())),
                        ("code", code),
                    ]);
                }
                self.noted = Some(self.failed(refusal));
                (status, members)
            }
        };
        Ok(json_reply(status, &members.into_iter().filter_map(|(name, value)| Some((name, json!(value?)))).collect()))
    }

    /// Gives the parameters, and the nonce of the flow whose key opened them.
    fn decrypt(&self, jwe: &str) -> Result<(Object, String), Refusal> {
        let malformed = |fault: &dyn std::fmt::Display| {
            Refusal::new(Code::RequestMalformed, format_args!("the encrypted response {fault}"))
        };
        let jwe = Jwe::parse(jwe).map_err(|error| malformed(&error))?;
        let nonce = jwe.kid().map_err(|error| malformed(&error))?;
        let plaintext =
            jwe.decrypt(&self.gate.ring().flow_key(nonce).ok_or_else(expired)?).map_err(|error| malformed(&error))?;
        Ok((json::parse_object(&plaintext).map_err(|error| malformed(&error))?, nonce.to_owned()))
    }

    /// Gives the response code.
    async fn park(&mut self, flow: &Flow, route: &Route, fields: &Object) -> Result<String, Refusal> {
        let (session, expires) = self.judge(flow, route, fields).await?;
        let code = self.gate.issue_nonce(Purpose::Release(&flow.nonce), SHORT)?;
        let parked = self.gate.ring().seal(&Parked { code: code.clone(), session, expires: expires.secs() })?;
        self.gate.shared.store.park(Shelf::Sessions, &flow.nonce, parked, SHORT).await?;
        Ok(code)
    }

    /// From the wallet's parameters to a sealed session and its end. This spends the flow's nonce.
    pub(super) async fn judge(
        &mut self,
        flow: &Flow,
        route: &Route,
        fields: &Object,
    ) -> Result<(String, Time), Refusal> {
        self.check_in_time(flow)?;
        let Some(token) = token_in(fields) else {
            // §8.5. Nothing authenticates it, so it ends nothing: the flow can still be answered.
            let refusal = match field(fields, "error") {
                Some("access_denied") => Refusal::new(Code::LoginDeclined, "the wallet shared no credential"),
                Some(_) => Refusal::new(Code::LoginDeclined, "the wallet could not answer the request"),
                None => return Err(Refusal::new(Code::TokenMissing, "the wallet's answer has no vp_token")),
            };
            return Err(refusal.expected("a vp_token", json::show(fields.get("error"))));
        };
        let form = self.parked_form(flow, route).await?;
        let request =
            form.as_ref().map_or(self.request, |(form, transaction)| self.as_form(flow, form, Some(transaction)));
        let (verdict, audit) = self.gate.judge(route, &request, &token, NonceCheck::SignIn(&flow.nonce)).await;
        let trace = &self.audit.insert(audit).trace;
        self.gate.open_session(&verdict?, route, flow.site.clone(), trace)
    }
}
