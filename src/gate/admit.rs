//! From a token to an admission. The nonce is spent last, so a refusal costs its holder nothing.

use std::time::Instant;

use serde_json::{Value, json};

use super::{Audit, Evidence, Gate, Request, Settings, Transaction, transaction};
use crate::base::{Refusal, Time};
use crate::identity::{self, Admitted, Header};
use crate::jose::Exact;
use crate::route::{Condition, Facts, NonceMode, Route, path};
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
    /// For an evidence record: compare it with the recorded one, and neither spend nor fetch.
    Recorded(&'a str),
}

pub(crate) struct Admission {
    pub(crate) credentials: Vec<Credential>,
    pub(crate) headers: Vec<Header>,
    pub(crate) transaction_id: Option<String>,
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
        let turn = self.shared.queue.take_turn().await;
        let (started, mut trace) = (Instant::now(), Trace::default());
        let verdict = match turn {
            Ok(()) => self.admit(route, request, token, nonce, &mut trace).await,
            Err(refusal) => Err(refusal),
        };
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
        let credentials = match nonce {
            NonceCheck::Recorded(_) => verify(&self.expectation(route), trace)?,
            _ => self.with_fresh_keys(route, trace, verify).await?,
        };
        // The verifier saw to it that all have the same nonce.
        let signed = credentials.first().map(|credential| credential.nonce.clone()).unwrap_or_default();
        if let Some((rule, Transaction { data, .. })) = route.transaction.as_ref().zip(request.transaction) {
            let bound = credentials
                .iter()
                .try_for_each(|credential| data.check(credential.transaction.as_ref(), rule.claim.as_deref()));
            trace.check("transaction", bound, |()| data.payload.to_string())?;
        }
        if let NonceCheck::SignIn(expected) | NonceCheck::Compare(Some(expected)) | NonceCheck::Recorded(expected) =
            nonce
        {
            trace.check(
                "nonce",
                credentials.iter().try_for_each(|credential| credential.check_nonce(expected)),
                |()| String::new(),
            )?;
        }
        let purpose = match (nonce, request.transaction) {
            (NonceCheck::Request, Some(transaction)) => Some(Purpose::Transaction(&transaction.scope)),
            (NonceCheck::Request, None) => (route.demand.nonce == NonceMode::Gateway).then_some(Purpose::Request),
            (NonceCheck::SignIn(_), _) => Some(Purpose::SignIn),
            (NonceCheck::Compare(_) | NonceCheck::Recorded(_), _) => None,
        };
        let issued = purpose.map(|purpose| self.ring().open_nonce(&signed, purpose, self.now())).transpose()?;
        let id = request.transaction.map(|_| Transaction::id(&signed));
        let admission = self.authorise(route, request, credentials, id.as_deref(), trace)?;
        if !matches!(nonce, NonceCheck::Recorded(_)) {
            self.check_standing(&admission, trace).await?;
        }
        if let NonceCheck::Request | NonceCheck::SignIn(_) = nonce {
            let dates = || admission.credentials.iter().map(|credential| credential.presented_at);
            let dates = (dates().min().unwrap_or_default(), dates().max().unwrap_or_default());
            // A sign-in also parks a session, which takes the room of many nonces.
            let weight = if matches!(nonce, NonceCheck::SignIn(_)) { 50 } else { 1 };
            let holders: Vec<&str> =
                admission.credentials.iter().map(|credential| credential.holder.as_str()).collect();
            self.shared.store.spend_for(&holders, weight, &self.to_spend(&signed, issued, dates)).await?;
            self.keep_evidence(route, request, token, &admission).await?;
        }
        Ok(admission)
    }

    /// What a presentation and a session alike must meet: the route's policy.
    pub(super) fn authorise(
        &self,
        route: &Route,
        request: &Request<'_>,
        mut credentials: Vec<Credential>,
        transaction_id: Option<&str>,
        trace: &mut Trace,
    ) -> Result<Admission, Refusal> {
        let transaction = request.transaction.map(|transaction| &transaction.data.payload).zip(transaction_id);
        if route.transaction.is_some() != transaction.is_some() {
            return Err(transaction::unasked());
        }
        trace.check("route's policy", route.demand.check(&mut credentials), |()| String::new())?;
        // A sign-in is not the request that a condition asks about. Each that its session brings will be.
        if let Some(condition) = route.allow_if.as_ref().filter(|it| !(it.reads_request && request.is_own())) {
            let payload = transaction.map(|(payload, _)| payload);
            let met = self.check_condition(condition, route.demand.facts(&credentials), request, payload);
            trace.check("allow_if", met, |()| "true".to_owned())?;
        }
        let Settings { client_id, assertion, .. } = &self.settings;
        let admitted = Admitted {
            id: request.id,
            method: request.method,
            route: &route.name,
            client_id,
            now: self.now(),
            asserter: assertion.as_ref(),
            transaction,
        };
        let headers =
            trace.check("headers", identity::headers(&route.demand, &credentials, &admitted), |_| String::new())?;
        Ok(Admission { credentials, headers, transaction_id: transaction_id.map(str::to_owned) })
    }

    /// The application may read the path as it is spelt or as it folds, so both must meet the condition.
    fn check_condition(
        &self,
        condition: &Condition,
        (claims, issuer): (Value, Value),
        request: &Request<'_>,
        transaction: Option<&Exact>,
    ) -> Result<(), Refusal> {
        let (method, host, spelt) =
            (request.method.as_str().to_ascii_uppercase(), request.normal_host()?, request.path());
        let mut folded = path::fold(spelt)?;
        if folded.is_empty() || spelt.ends_with('/') {
            folded.push('/');
        }
        let mut facts = Facts { claims, issuer, request: Value::Null, now: self.now(), transaction };
        std::iter::once(spelt).chain((folded != spelt).then_some(folded.as_str())).try_for_each(|path| {
            facts.request = json!({"method": method, "host": host, "path": path});
            condition.check(&facts)
        })
    }

    /// After all else, so that only a credential that would be admitted makes us fetch a list.
    pub(super) async fn check_standing(&self, admission: &Admission, trace: &mut Trace) -> Result<(), Refusal> {
        for credential in &admission.credentials {
            let status = credential.claims().get("status");
            let standing = self.revocations.check(&credential.issuer, &credential.signer, status).await;
            let found = if status.is_none() {
                "the credential has none"
            } else if credential.issuer.ignore_status {
                "ignored"
            } else {
                "valid"
            };
            trace.check("status", standing, |()| found.to_owned())?;
        }
        Ok(())
    }

    async fn keep_evidence(
        &self,
        route: &Route,
        request: &Request<'_>,
        token: &str,
        admission: &Admission,
    ) -> Result<(), Refusal> {
        let (Some(rule), Some(transaction), Some(credential)) =
            (&route.transaction, request.transaction, admission.credentials.first())
        else {
            return Ok(());
        };
        if let Some(dir) = &rule.evidence_dir {
            let evidence = Evidence {
                vpgate_evidence: Evidence::VERSION,
                transaction_id: Transaction::id(&credential.nonce),
                time: self.now().secs(),
                method: request.method.to_string(),
                host: request.normal_host()?,
                path: request.path().to_owned(),
                body_sha256: transaction.body_digest.clone(),
                transaction_data: [transaction.data.encoded.clone()],
                nonce: credential.nonce.clone(),
                vp_token: token.to_owned(),
                issuer_key: credential.issuer.listed_key(&credential.signer, self.now()),
            };
            Box::pin(evidence.keep(dir.clone())).await?;
        }
        self.shared.metrics.transaction(&route.name, "signed");
        Ok(())
    }

    fn expectation<'a>(&self, route: &'a Route) -> Expectation<'a> {
        Expectation { issuers: route.demand.issuers.as_deref(), audiences: &route.demand.audiences, now: self.now() }
    }

    /// A check that fails for want of a key waits for one refresh, and runs again.
    pub(super) async fn with_fresh_keys<T>(
        &self,
        route: &Route,
        trace: &mut Trace,
        check: impl Fn(&Expectation<'_>, &mut Trace) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let verdict = check(&self.expectation(route), trace);
        let stale = trace.issuer.as_ref().filter(|_| trace.wants_fresh_keys).and_then(|issuer| issuer.remote_keys());
        let Some(keys) = stale else { return verdict };
        Box::pin(keys.refresh()).await;
        trace.restart();
        check(&self.expectation(route), trace)
    }

    /// Spends a nonce of ours that no wallet signed, such as a response code.
    pub(crate) async fn spend_own(&self, nonce: &str, purpose: Purpose<'_>) -> Result<(), Refusal> {
        let now = self.now();
        let issued = self.ring().open_nonce(nonce, purpose, now)?;
        Ok(self.shared.store.spend(&self.to_spend(nonce, Some(issued), (now, now))).await?)
    }

    /// `dates` are those of the earliest and the latest presentation.
    fn to_spend<'a>(&self, nonce: &'a str, issued: Option<Issued>, dates: (Time, Time)) -> Spend<'a> {
        let verifier = &self.settings.verifier;
        // A route with `nonce: app` would take the presentation even after our nonce has expired.
        let acceptable_until =
            dates.1.plus(verifier.max_presentation_age).max(issued.map(|issued| issued.expires).unwrap_or_default());
        Spend {
            nonce,
            epoch: issued.map(|issued| issued.epoch),
            presented_at: dates.0,
            max_age: verifier.max_presentation_age,
            keep_until: acceptable_until.plus(verifier.leeway),
        }
    }
}
