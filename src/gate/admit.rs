//! From a token to an admission. The nonce is spent last, so a refusal costs its holder nothing.

use std::time::Instant;

use super::{Audit, Gate, Request, Settings};
use crate::base::{Refusal, Time};
use crate::identity::{self, Admitted, Header};
use crate::route::{NonceMode, Route};
use crate::secret::nonce::{Issued, Purpose};
use crate::store::Spend;
use crate::telemetry::NONE;
use crate::verify::{Credential, Expectation, Trace};

#[derive(Clone, Copy)]
pub(crate) enum NonceCheck<'a> {
    /// A request's nonce, ours or the application's as the route says. It is spent.
    Request,
    /// The one that this sign-in asked the wallet for. It is spent.
    SignIn(&'a str),
    /// For explaining a token: compare it with this one, if given, and spend nothing.
    Compare(Option<&'a str>),
}

pub(crate) struct Admission {
    pub(crate) credentials: Vec<Credential>,
    pub(crate) headers: Vec<Header>,
}

impl Gate {
    /// [`Self::admit`], timed and counted.
    pub(crate) async fn judge(
        &self,
        route: &Route,
        request: &Request<'_>,
        token: &str,
        nonce: NonceCheck<'_>,
    ) -> (Result<Admission, Refusal>, Audit) {
        let (started, mut trace) = (Instant::now(), Trace::default());
        let verdict = self.admit(route, request, token, nonce, &mut trace).await;
        let took = started.elapsed();
        let issuer = trace.issuer.as_ref().map_or(NONE, |issuer| &issuer.name);
        self.shared.metrics.verified(&route.name, issuer, verdict.as_ref().err().map(Refusal::code), took);
        (verdict, Audit { trace, took })
    }

    pub(crate) async fn admit(
        &self,
        route: &Route,
        request: &Request<'_>,
        token: &str,
        nonce: NonceCheck<'_>,
        trace: &mut Trace,
    ) -> Result<Admission, Refusal> {
        let verify =
            |expectation: &Expectation<'_>, trace: &mut Trace| self.settings.verifier.check(token, expectation, trace);
        let credentials = self.with_fresh_keys(route, trace, verify).await?;
        // The verifier saw to it that all have the same nonce.
        let signed = credentials.first().map(|credential| credential.nonce.clone()).unwrap_or_default();
        if let NonceCheck::SignIn(expected) | NonceCheck::Compare(Some(expected)) = nonce {
            trace.check(
                "nonce",
                credentials.iter().try_for_each(|credential| credential.check_nonce(expected)),
                |()| String::new(),
            )?;
        }
        let purpose = match nonce {
            NonceCheck::Request => (route.demand.nonce == NonceMode::Gateway).then_some(Purpose::Request),
            NonceCheck::SignIn(_) => Some(Purpose::SignIn),
            NonceCheck::Compare(_) => None,
        };
        let issued = purpose.map(|purpose| self.ring().open_nonce(&signed, purpose, self.now())).transpose()?;
        let admission = self.authorise(route, request, credentials, trace).await?;
        if !matches!(nonce, NonceCheck::Compare(_)) {
            let dates = || admission.credentials.iter().map(|credential| credential.presented_at);
            self.spend(&signed, issued, (dates().min().unwrap_or_default(), dates().max().unwrap_or_default())).await?;
        }
        Ok(admission)
    }

    /// What a presentation and a session alike must pass: the route's policy, and their status.
    pub(super) async fn authorise(
        &self,
        route: &Route,
        request: &Request<'_>,
        mut credentials: Vec<Credential>,
        trace: &mut Trace,
    ) -> Result<Admission, Refusal> {
        trace.check("route's policy", route.demand.check(&mut credentials), |()| String::new())?;
        let Settings { client_id, assertion, .. } = &self.settings;
        let admitted = Admitted {
            id: request.id,
            method: request.method,
            route: &route.name,
            client_id,
            now: self.now(),
            asserter: assertion.as_ref(),
        };
        let headers =
            trace.check("headers", identity::headers(&route.demand, &credentials, &admitted), |_| String::new())?;
        trace.check("status", credentials.iter().try_for_each(Credential::check_status), |()| String::new())?;
        Ok(Admission { credentials, headers })
    }

    /// A check that fails for want of a key waits for one refresh, and runs again.
    pub(super) async fn with_fresh_keys<T>(
        &self,
        route: &Route,
        trace: &mut Trace,
        check: impl Fn(&Expectation<'_>, &mut Trace) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let expectation = || Expectation {
            issuers: route.demand.issuers.as_deref(),
            audiences: &route.demand.audiences,
            now: self.now(),
        };
        let verdict = check(&expectation(), trace);
        let stale = trace.issuer.as_ref().filter(|_| trace.wants_fresh_keys).and_then(|issuer| issuer.remote_keys());
        let Some(keys) = stale else { return verdict };
        keys.refresh().await;
        trace.restart();
        check(&expectation(), trace)
    }

    /// Spends a nonce of ours that no wallet signed, such as a response code.
    pub(crate) async fn spend_own(&self, nonce: &str, purpose: Purpose<'_>) -> Result<(), Refusal> {
        let now = self.now();
        self.spend(nonce, Some(self.ring().open_nonce(nonce, purpose, now)?), (now, now)).await
    }

    /// `dates` are those of the earliest and the latest presentation.
    async fn spend(&self, nonce: &str, issued: Option<Issued>, dates: (Time, Time)) -> Result<(), Refusal> {
        let verifier = &self.settings.verifier;
        // A route with `nonce: app` would take the presentation even after our nonce has expired.
        let acceptable_until =
            dates.1.plus(verifier.max_presentation_age).max(issued.map(|issued| issued.expires).unwrap_or_default());
        let spend = Spend {
            nonce,
            epoch: issued.map(|issued| issued.epoch),
            presented_at: dates.0,
            max_age: verifier.max_presentation_age,
            keep_until: acceptable_until.plus(verifier.leeway),
        };
        Ok(self.shared.store.spend(&spend).await?)
    }
}
