//! The order of the decision: route, token, verify, policy, spend.
//!
//! A gate sees a plain view of a request, so that every way in shares one verification path.

mod admit;
pub(crate) mod cookies;
mod cors;
mod evidence;
mod queue;
mod reply;
mod request;
pub(crate) mod session;
pub(crate) mod token;
mod transaction;

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use http::{Method, Response, StatusCode};

pub(crate) use self::admit::{Admission, NonceCheck};
pub(crate) use self::evidence::Evidence;
use self::queue::Queue;
pub(crate) use self::reply::respond;
pub(crate) use self::request::Request;
use self::token::Search;
pub(crate) use self::transaction::Transaction;
use crate::base::{Clock, Code, Refusal, Time};
use crate::identity::{Asserter, Header, OwnedNames};
use crate::route::{Access, Encoding, NonceMode, OWN_PREFIX, Route, Table};
use crate::secret::Ring;
use crate::store::Store;
use crate::telemetry::{Metrics, NONE};
use crate::trust::revocation::Revocations;
use crate::verify::{Trace, Verifier};

/// Decides requests under one configuration. A reload makes a new one.
pub(crate) struct Gate {
    pub(crate) settings: Settings,
    pub(crate) shared: Shared,
    pub(crate) owned_names: OwnedNames,
    /// A reload begins anew, so that each list is verified under the new keys.
    pub(crate) revocations: Revocations,
}

pub(crate) struct Settings {
    pub(crate) verifier: Verifier,
    pub(crate) table: Table,
    pub(crate) client_id: String,
    pub(crate) nonce_lifetime: Duration,
    pub(crate) session_lifetime: Duration,
    /// Whether every `public_url` is https.
    pub(crate) secure_cookies: bool,
    /// From `secret_file`.
    pub(crate) ring: Option<Ring>,
    pub(crate) assertion: Option<Asserter>,
}

/// What outlives a reload.
#[derive(Clone)]
pub(crate) struct Shared {
    pub(crate) store: Arc<Store>,
    /// For when there is no `secret_file`.
    pub(crate) random_ring: Arc<Ring>,
    pub(crate) metrics: Arc<Metrics>,
    pub(crate) queue: Arc<Queue>,
    pub(crate) clock: Clock,
}

/// What can be settled before the body is read.
pub(crate) enum Plan {
    Decided(Decision),
    Verify(Arc<Route>, String),
    /// The token may be in the body, which the caller is to read. If not, a bad session says why.
    Search(Arc<Route>, Search, Option<Refusal>),
    /// The body, which the caller is to read, is a transaction that the token must sign.
    Bind(Arc<Route>, Search, Option<String>),
}

pub(crate) struct Decision {
    pub(crate) route: Option<Arc<Route>>,
    pub(crate) outcome: Outcome,
    /// Present if a token or a session was checked.
    pub(crate) audit: Option<Audit>,
    /// For the log: a refusal that the outcome is not, as under `access: report`.
    pub(crate) noted: Option<Refusal>,
    /// What a refusal is to ask the holder to sign.
    pub(crate) transaction: Option<Box<Transaction>>,
}

pub(crate) enum Outcome {
    /// To the route's upstream.
    Forward(Passage),
    Refuse(Refusal),
    /// One of the gateway's own endpoints has answered.
    Reply(Box<Response<Bytes>>),
}

#[derive(Default)]
pub(crate) struct Passage {
    pub(crate) headers: Vec<Header>,
    /// When what admitted it expires, which ends a WebSocket.
    pub(crate) until: Option<Time>,
    /// A transaction is never sent twice, whatever its method.
    pub(crate) transaction_id: Option<String>,
    /// In place of the request's own.
    pub(crate) body: Option<Bytes>,
}

pub(crate) struct Audit {
    pub(crate) trace: Trace,
    pub(crate) took: Duration,
}

impl Gate {
    pub(crate) fn new(settings: Settings, shared: Shared) -> Self {
        let metrics = &shared.metrics;
        metrics.declare_route(NONE);
        metrics.declare_sessions(NONE, false, settings.table.routes().iter().any(|route| route.sign_in.is_some()));
        for route in settings.table.routes() {
            metrics.declare_route(&route.name);
            if route.access != Access::Public {
                let names = settings.verifier.issuers().map(|issuer| &issuer.name);
                let accepted = names.filter(|name| route.demand.issuers.as_ref().is_none_or(|all| all.contains(name)));
                metrics.declare_verifications(&route.name, accepted.map(String::as_str));
            }
            route.transaction.iter().for_each(|_| metrics.declare_transactions(&route.name));
            metrics.declare_sessions(&route.name, route.sessions, route.sign_in.is_some());
        }
        settings.verifier.issuers().for_each(|issuer| metrics.declare_revocations(&issuer.name));
        let revocations = Revocations::new(shared.clock.clone(), metrics.clone(), settings.verifier.leeway);
        Self { revocations, owned_names: OwnedNames::new(&settings.table), settings, shared }
    }

    pub(crate) async fn plan(&self, request: &Request<'_>) -> Plan {
        match request.path().strip_prefix(OWN_PREFIX).filter(|rest| rest.is_empty() || rest.starts_with('/')) {
            Some(endpoint) => Plan::Decided(Decision::new(None, self.serve(endpoint, request))),
            None => self.plan_for_application(request).await,
        }
    }

    /// A token in the head outranks a session, which outranks a token in the body.
    pub(crate) async fn plan_for_application(&self, request: &Request<'_>) -> Plan {
        if let Some(decision) = self.preflight(request) {
            return Plan::Decided(decision);
        }
        let route = match self.route(request) {
            Ok(route) if route.access != Access::Public => route.clone(),
            public => {
                return Plan::Decided(Decision::new(
                    public.as_ref().ok().copied().cloned(),
                    public.map(|_| Outcome::Forward(Passage::default())),
                ));
            }
        };
        if route.transaction.is_some() {
            let plan = transaction::check_head(request).and_then(|()| {
                Ok(Plan::Bind(route.clone(), Search::whole(request.headers)?, token::in_head(request)?))
            });
            return plan.unwrap_or_else(|refusal| Plan::Decided(Decision::on(route, Err(refusal))));
        }
        match token::in_head(request) {
            Ok(Some(token)) => return Plan::Verify(route, token),
            Ok(None) => {}
            Err(refusal) => return Plan::Decided(Decision::on(route, Err(refusal))),
        }
        let (started, mut trace) = (Instant::now(), Trace::default());
        let resumed = self.resume(&route, request, &mut trace).await;
        if let Some(verdict) = &resumed {
            self.shared.metrics.session_checked(&route.name, verdict.is_ok());
        }
        let bad_session = match resumed {
            Some(Ok(admission)) => {
                return Plan::Decided(Decision::audited(
                    route,
                    Ok(admission),
                    Audit { trace, took: started.elapsed() },
                ));
            }
            Some(Err(refusal)) => Some(refusal),
            None => None,
        };
        match Search::plan(request, route.access == Access::Required) {
            Ok(Some(search)) => Plan::Search(route, search, bad_session),
            Ok(None) => Plan::Decided(Decision::without_token(route, bad_session)),
            Err(refusal) => Plan::Decided(Decision::without_token(route, bad_session.or(Some(refusal)))),
        }
    }

    /// `body` is empty unless the plan asked for it.
    pub(crate) async fn decide(&self, plan: Plan, request: &Request<'_>, body: &[u8]) -> Decision {
        let (route, token) = match plan {
            Plan::Decided(decision) => return decision,
            Plan::Verify(route, token) => (route, token),
            Plan::Bind(route, _, token) => return Box::pin(self.decide_transaction(route, token, request, body)).await,
            Plan::Search(route, search, bad_session) => match search.token(body) {
                Ok(Some(token)) => (route, token),
                Ok(None) => return Decision::without_token(route, bad_session),
                Err(refusal) => return Decision::on(route, Err(refusal)),
            },
        };
        let (verdict, audit) = self.judge(&route, request, &token, NonceCheck::Request).await;
        Decision::audited(route, verdict, audit)
    }

    /// The application may go by either name, so both must select one route.
    pub(crate) fn check_forwarded_host(&self, request: &Request<'_>) -> Result<(), Refusal> {
        let Some(host) = request.forwarded_host.filter(|host| Some(*host) != request.host) else { return Ok(()) };
        match (self.route(request), self.route(&Request { host: Some(host), ..*request })) {
            (Err(_), _) => Ok(()),
            (Ok(one), Ok(other)) if Arc::ptr_eq(one, other) => Ok(()),
            _ => Err(Refusal::new(
                Code::RequestMalformed,
                "the request's Host and X-Forwarded-Host select different routes",
            )),
        }
    }

    pub(crate) fn route(&self, request: &Request<'_>) -> Result<&Arc<Route>, Refusal> {
        if request.target.contains('#') {
            return Err(Refusal::new(Code::PathAmbiguous, "the request's target has a fragment"));
        }
        if request.is_own() {
            return Err(Refusal::new(Code::RouteNotFound, "the path is the gateway's own, and no application's"));
        }
        let found = self.settings.table.find(&request.normal_host()?, request.method, request.path())?;
        if found.method_matters && request.overrides_method() {
            return Err(Refusal::new(
                Code::RequestMalformed,
                "the request overrides its method, and this path's routes depend on the method",
            ));
        }
        Ok(found.route)
    }

    /// The gateway's own endpoints, but for those of signing in.
    fn serve(&self, endpoint: &str, request: &Request<'_>) -> Result<Outcome, Refusal> {
        let issues_nonces =
            |route: &Arc<Route>| route.access != Access::Public && route.demand.nonce == NonceMode::Gateway;
        match endpoint {
            "/nonce" if self.settings.table.routes().iter().any(issues_nonces) => match *request.method {
                Method::POST => Ok(Outcome::Reply(Box::new(self.nonce_reply()?))),
                _ => Err(Refusal::method_not_allowed("POST".to_owned())),
            },
            "/jwks" if let Some(asserter) = &self.settings.assertion => match *request.method {
                Method::GET | Method::HEAD => Ok(Outcome::Reply(Box::new(respond(
                    StatusCode::OK,
                    "application/json",
                    asserter.jwks().to_string(),
                )))),
                _ => Err(Refusal::method_not_allowed("GET, HEAD".to_owned())),
            },
            _ => Err(Refusal::new(Code::RouteNotFound, "the gateway has no such endpoint")),
        }
    }

    pub(crate) fn ring(&self) -> &Ring {
        self.settings.ring.as_ref().unwrap_or(&self.shared.random_ring)
    }

    pub(crate) fn now(&self) -> Time {
        self.shared.clock.now()
    }
}

impl Decision {
    pub(crate) fn new(route: Option<Arc<Route>>, outcome: Result<Outcome, Refusal>) -> Self {
        Self { route, outcome: outcome.unwrap_or_else(Outcome::Refuse), audit: None, noted: None, transaction: None }
    }

    /// A verdict on a protected route, which under `access: report` lets the request on either way.
    fn on(route: Arc<Route>, verdict: Result<Passage, Refusal>) -> Self {
        match verdict {
            Err(refusal) if route.access == Access::Report => {
                let headers = vec![Header::new("X-Vp-Error", &refusal.code().as_str().into(), Encoding::Percent)];
                Self {
                    noted: Some(refusal),
                    ..Self::new(Some(route), Ok(Outcome::Forward(Passage { headers, ..Passage::default() })))
                }
            }
            verdict => Self::new(Some(route), verdict.map(Outcome::Forward)),
        }
    }

    fn audited(route: Arc<Route>, verdict: Result<Admission, Refusal>, audit: Audit) -> Self {
        let passage = verdict.map(|admission| Passage {
            headers: admission.headers,
            until: audit.trace.expires_at,
            transaction_id: admission.transaction_id,
            body: None,
        });
        Self { audit: Some(audit), ..Self::on(route, passage) }
    }

    /// There is no token, and no session either unless it was a `bad` one.
    fn without_token(route: Arc<Route>, bad: Option<Refusal>) -> Self {
        let missing = || Refusal::new(Code::TokenMissing, "this page needs a credential, and the request has none");
        let verdict =
            if route.access == Access::Optional { Ok(Passage::default()) } else { Err(bad.unwrap_or_else(missing)) };
        Self::on(route, verdict)
    }
}
