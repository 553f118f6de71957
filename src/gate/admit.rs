//! From a token to an admission. The nonce is spent last, so a refusal costs its holder nothing.

use super::{Gate, Request, Settings};
use crate::base::{Refusal, Time};
use crate::identity::{self, Admitted, Header};
use crate::route::{NonceMode, Route};
use crate::secret::nonce::{Issued, Purpose};
use crate::store::Spend;
use crate::verify::{Credential, Expectation, Trace};

#[derive(Clone, Copy)]
pub(crate) enum NonceCheck<'a> {
    /// As the route says, and then spend it.
    Spend,
    /// For explaining a token: compare it with this one, if given, and spend nothing.
    Compare(Option<&'a str>),
}

pub(crate) struct Admission {
    pub(crate) credentials: Vec<Credential>,
    pub(crate) headers: Vec<Header>,
}

impl Gate {
    pub(crate) async fn admit(
        &self,
        route: &Route,
        request: &Request<'_>,
        token: &str,
        nonce: NonceCheck<'_>,
        trace: &mut Trace,
    ) -> Result<Admission, Refusal> {
        let demand = &route.demand;
        let mut credentials = self.verify(route, token, trace).await?;
        let mut issued = None;
        // The verifier saw to it that all have the same nonce.
        for credential in credentials.iter().take(1) {
            match nonce {
                NonceCheck::Spend if demand.nonce == NonceMode::Gateway => {
                    issued = Some(self.ring().open_nonce(&credential.bound.nonce, Purpose::Request, self.now())?);
                }
                NonceCheck::Compare(Some(nonce)) => {
                    trace.check("nonce", credential.check_nonce(nonce), |()| String::new())?
                }
                NonceCheck::Spend | NonceCheck::Compare(None) => {}
            }
        }
        trace.check("route's policy", demand.check(&mut credentials), |()| String::new())?;
        let Settings { client_id, assertion, .. } = &self.settings;
        let admitted = Admitted {
            id: request.id,
            method: request.method,
            route: &route.name,
            client_id,
            now: self.now(),
            asserter: assertion.as_ref(),
        };
        let headers = identity::headers(demand, &credentials, &admitted);
        let headers = trace.check("headers", headers, |_| String::new())?;
        trace.check("status", credentials.iter().try_for_each(Credential::check_status), |()| String::new())?;
        if let NonceCheck::Spend = nonce {
            self.spend(&credentials, issued).await?;
        }
        Ok(Admission { credentials, headers })
    }

    /// A token that fails for want of a key waits for one refresh, and is checked again.
    async fn verify(&self, route: &Route, token: &str, trace: &mut Trace) -> Result<Vec<Credential>, Refusal> {
        let check = |trace: &mut Trace| {
            let expectation = Expectation {
                issuers: route.demand.issuers.as_deref(),
                audiences: &route.demand.audiences,
                now: self.now(),
            };
            self.settings.verifier.check(token, &expectation, trace)
        };
        let verdict = check(trace);
        let stale = trace.issuer.as_ref().filter(|_| trace.wants_fresh_keys).and_then(|issuer| issuer.remote_keys());
        let Some(keys) = stale else { return verdict };
        keys.refresh().await;
        trace.restart();
        check(trace)
    }

    async fn spend(&self, credentials: &[Credential], issued: Option<Issued>) -> Result<(), Refusal> {
        let verifier = &self.settings.verifier;
        let dates = || credentials.iter().map(|credential| credential.bound.presented_at);
        // A route with `nonce: app` would take the presentation even after our nonce has expired.
        let presentable_until = dates().max().unwrap_or_default().plus(verifier.max_presentation_age);
        let acceptable_until: Time = presentable_until.max(issued.map(|issued| issued.expires).unwrap_or_default());
        let spend = Spend {
            nonce: credentials.first().map_or("", |credential| &credential.bound.nonce),
            epoch: issued.map(|issued| issued.epoch),
            presented_at: dates().min().unwrap_or_default(),
            max_age: verifier.max_presentation_age,
            keep_until: acceptable_until.plus(verifier.leeway),
        };
        Ok(self.shared.store.spend(&spend).await?)
    }
}
