//! `callback`: the browser's return. Only here does a result become a cookie.

use http::{Method, StatusCode};
use serde_json::json;

use super::flow::{Failure, Flow, Parked, Ticket, expired};
use super::{Reply, Visit, field, redirect};
use crate::base::{Code, Refusal, Time};
use crate::gate::{cookies, session};
use crate::jose::Object;
use crate::route::{ResponseMode, Route, SignIn};
use crate::secret::nonce::Purpose;
use crate::store::Shelf;
use crate::verify::Trace;

/// A sealed session and its end, or `None` while the other device has not answered.
type Finished = Result<Option<(String, Time)>, Refusal>;

impl Visit<'_> {
    pub(super) async fn callback(&mut self, body: &[u8]) -> Reply {
        let (ring, posted) = (self.gate.ring(), self.request.method == Method::POST);
        let mut fields = self.fields(if posted { body } else { self.request.query().as_bytes() })?;
        if !posted {
            if !fields.contains_key("state") {
                // A server never sees a fragment, so this page posts it back.
                return Ok(self.page(StatusCode::OK, "callback.html", json!({})));
            }
            fields.remove("vp_token");
        }
        let flow = match field(&fields, "ticket") {
            Some(ticket) => ring.open(ticket).map(|Ticket(flow)| flow),
            None => ring.open(field(&fields, "state").unwrap_or_default()).filter(|flow: &Flow| !flow.cross_device),
        };
        // The waiting page asks until the answer changes, and then asks once more to show it.
        let counted = !fields.contains_key("poll");
        let (flow, route, sign_in) = self.adopt(flow).map_err(|refusal| self.failed(refusal))?;
        let onward = redirect(&format!("{}{}", sign_in.public_url, flow.rd));

        // Only a page can post a signed form, so a poll must leave the result for the one that follows.
        if !counted && flow.form.is_some() && self.gate.shared.store.peek(Shelf::Sessions, &flow.nonce).await?.is_some()
        {
            return Ok(onward);
        }
        let told = self.told_failure(&flow, &fields).await;
        let finished = match self.check_browser(&flow, &sign_in) {
            Ok(()) => self.finish(&flow, &route, &sign_in, &fields).await,
            Err(refusal) => {
                // HAIP 1.0 §5.1: a presentation that returns to another browser is void.
                let _ = self.take(&flow, field(&fields, "response_code").or(Some(""))).await;
                Err(self.check_in_time(&flow).err().unwrap_or(refusal))
            }
        };
        match (finished, told) {
            (Ok(Some((sealed, _))), _) if flow.form.is_some() => {
                self.gate.shared.metrics.login_finished(&route.name);
                self.handle_page(&flow, &route, sealed).await
            }
            (Ok(Some((sealed, expires))), _) => {
                let (mut response, sealed) = (onward, self.gate.join_session(sealed, &route, &self.request)?);
                cookies::set(
                    &mut response,
                    session::COOKIE,
                    &sealed,
                    expires.since(self.gate.now()),
                    sign_in.is_secure(),
                );
                self.gate.shared.metrics.login_finished(&route.name);
                Ok(response)
            }
            // The browser has finished since this flow began, here or in another tab.
            (Ok(None), _)
                if self.gate.session_of(&self.request).is_some_and(|session| session.renewed >= flow.started)
                    && self.is_signed_in(&route).await =>
            {
                Ok(onward)
            }
            // It was counted when the wallet answered.
            (_, Some(refusal)) => Err(refusal),
            (Err(refusal), None) if refusal.code() == Code::LoginExpired && self.is_signed_in(&route).await => {
                Ok(onward)
            }
            (Ok(None), None) => {
                Ok(self.page(StatusCode::ACCEPTED, "wallet.html", json!({"ticket": field(&fields, "ticket")})))
            }
            (Err(refusal), None) => Err(if counted { self.failed(refusal) } else { refusal }),
        }
    }

    async fn finish(&mut self, flow: &Flow, route: &Route, sign_in: &SignIn, fields: &Object) -> Finished {
        let finished = if flow.cross_device {
            match self.take(flow, None).await {
                Ok(None) => self.check_in_time(flow).map(|()| None),
                taken => taken,
            }
        } else if sign_in.response_mode == ResponseMode::Fragment || fields.contains_key("error") {
            let as_asked =
                |(name, _): &(&String, _)| sign_in.response_mode == ResponseMode::Fragment || *name == "error";
            let fields = fields.iter().filter(as_asked).map(|(name, value)| (name.clone(), value.clone()));
            self.judge(flow, route, &fields.collect()).await.map(Some)
        } else {
            self.take(flow, field(fields, "response_code").or(Some("")))
                .await
                .and_then(|taken| taken.ok_or_else(expired).map(Some))
        };
        finished.map_err(|refusal| {
            if matches!(refusal.code(), Code::NonceInvalid | Code::NonceReplayed) { expired() } else { refusal }
        })
    }

    /// Releases the flow's parked session, once. On the same device that takes its response `code`.
    async fn take(&self, flow: &Flow, code: Option<&str>) -> Finished {
        let (gate, purpose) = (self.gate, Purpose::Release(&flow.nonce));
        if let Some(code) = code {
            gate.ring().open_nonce(code, purpose, gate.now())?;
        }
        let parked = gate.shared.store.take(Shelf::Sessions, &flow.nonce).await?;
        let Some(Parked { code, session, expires }) = parked.and_then(|sealed| gate.ring().open(&sealed)) else {
            return Ok(None);
        };
        // A store that went back to a snapshot would have the record again, but not this epoch.
        gate.spend_own(&code, purpose).await?;
        Ok(Some((session, Time::from_secs(expires))))
    }

    /// Why the wallet's answer was refused, as the link or the store tells it.
    async fn told_failure(&self, flow: &Flow, fields: &Object) -> Option<Refusal> {
        let sealed = if flow.cross_device {
            self.gate.shared.store.peek(Shelf::Failures, &flow.nonce).await.ok()??
        } else {
            field(fields, "failure")?.to_owned()
        };
        self.gate.ring().open(&sealed).filter(|failure: &Failure| failure.nonce == flow.nonce)?.refusal.into_refusal()
    }

    async fn is_signed_in(&self, route: &Route) -> bool {
        self.gate.resume(route, &self.request, &mut Trace::default()).await.is_some_and(|verdict| verdict.is_ok())
    }
}
