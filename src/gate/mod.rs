//! The order of the decision: route, token, verify, policy, spend.
//!
//! A gate sees a plain view of a request, so that every way in shares one verification path.

mod admit;
pub(crate) mod cookies;
mod reply;
pub(crate) mod token;

use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use http::{HeaderMap, Method, Response, StatusCode};

pub(crate) use self::admit::{Admission, NonceCheck};
pub(crate) use self::reply::respond;
use self::token::Search;
use crate::base::{Clock, Code, Refusal, Time};
use crate::identity::{Asserter, Header, OwnedNames, fold_name};
use crate::route::{self, Access, Encoding, NonceMode, OWN_PREFIX, Route, Table};
use crate::secret::Ring;
use crate::store::Store;
use crate::telemetry::{Metrics, NONE};
use crate::verify::{Trace, Verifier};

/// Decides requests under one configuration. A reload makes a new one.
pub(crate) struct Gate {
    pub(crate) settings: Settings,
    pub(crate) shared: Shared,
    pub(crate) owned_names: OwnedNames,
}

pub(crate) struct Settings {
    pub(crate) verifier: Verifier,
    pub(crate) table: Table,
    pub(crate) client_id: String,
    pub(crate) nonce_lifetime: Duration,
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
    pub(crate) clock: Clock,
}

#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) id: &'a str,
    pub(crate) method: &'a Method,
    /// `Host` or `:authority`, as it came.
    pub(crate) host: Option<&'a str>,
    /// The path and query, as they came.
    pub(crate) target: &'a str,
    pub(crate) headers: &'a HeaderMap,
    /// False where only the head is to be had, as in forward auth.
    pub(crate) has_body: bool,
}

/// What can be settled before the body is read.
pub(crate) enum Plan {
    Decided(Decision),
    Verify(Arc<Route>, String),
    /// The token may be in the body, which the caller is to read.
    Search(Arc<Route>, Search),
}

pub(crate) struct Decision {
    pub(crate) route: Option<Arc<Route>>,
    pub(crate) outcome: Outcome,
    /// Present if a token was checked.
    pub(crate) audit: Option<Audit>,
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
    /// What it would have been refused for, were its route not `access: report`.
    pub(crate) reported: Option<Refusal>,
}

pub(crate) struct Audit {
    pub(crate) trace: Trace,
    pub(crate) took: Duration,
}

impl Gate {
    pub(crate) fn new(settings: Settings, shared: Shared) -> Self {
        let metrics = &shared.metrics;
        metrics.declare_route(NONE);
        for route in settings.table.routes() {
            metrics.declare_route(&route.name);
            if route.access != Access::Public {
                let names = settings.verifier.issuers().map(|issuer| &issuer.name);
                let accepted = names.filter(|name| route.demand.issuers.as_ref().is_none_or(|all| all.contains(name)));
                metrics.declare_verifications(&route.name, accepted.map(String::as_str));
            }
        }
        Self { owned_names: OwnedNames::new(&settings.table), settings, shared }
    }

    pub(crate) fn plan(&self, request: &Request<'_>) -> Plan {
        let plan = match request.path().strip_prefix(OWN_PREFIX).filter(|rest| rest.is_empty() || rest.starts_with('/'))
        {
            Some(endpoint) => {
                self.serve(endpoint, request).map(|outcome| Plan::Decided(Decision::new(None, Ok(outcome))))
            }
            None => self.plan_for_application(request),
        };
        plan.unwrap_or_else(|refusal| Plan::Decided(Decision::new(None, Err(refusal))))
    }

    /// The error is a refusal that no route has a say in.
    pub(crate) fn plan_for_application(&self, request: &Request<'_>) -> Result<Plan, Refusal> {
        let route = self.route(request)?.clone();
        if route.access == Access::Public {
            return Ok(Plan::Decided(Decision::new(Some(route), Ok(Outcome::Forward(Passage::default())))));
        }
        Ok(match token::in_head(request) {
            Ok(Some(token)) => Plan::Verify(route, token),
            Ok(None) => match Search::plan(request, route.access == Access::Required) {
                Ok(Some(search)) => Plan::Search(route, search),
                without => Plan::Decided(Decision::without_token(route, without.err())),
            },
            Err(refusal) => Plan::Decided(Decision::without_token(route, Some(refusal))),
        })
    }

    /// `body` is empty unless the plan asked for it.
    pub(crate) async fn decide(&self, plan: Plan, request: &Request<'_>, body: &[u8]) -> Decision {
        let (route, token) = match plan {
            Plan::Decided(decision) => return decision,
            Plan::Verify(route, token) => (route, token),
            Plan::Search(route, search) => match search.token(body) {
                Ok(Some(token)) => (route, token),
                without => return Decision::without_token(route, without.err()),
            },
        };
        let (started, mut trace) = (Instant::now(), Trace::default());
        let verdict = self.admit(&route, request, &token, NonceCheck::Spend, &mut trace).await;
        let took = started.elapsed();
        let issuer = trace.issuer.as_ref().map_or(NONE, |issuer| &issuer.name);
        self.shared.metrics.verified(&route.name, issuer, verdict.as_ref().err().map(Refusal::code), took);
        let passage =
            verdict.map(|admission| Passage { headers: admission.headers, until: trace.expires_at, reported: None });
        Decision { audit: Some(Audit { trace, took }), ..Decision::on(route, passage) }
    }

    /// The application may go by either name, so both must select one route.
    pub(crate) fn check_forwarded_host(&self, request: &Request<'_>, forwarded: Option<&str>) -> Result<(), Refusal> {
        let Some(host) = forwarded.filter(|host| Some(*host) != request.host) else { return Ok(()) };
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
        let malformed = |reason| Refusal::new(Code::RequestMalformed, reason);
        if request.target.contains('#') {
            return Err(Refusal::new(Code::PathAmbiguous, "the request's target has a fragment"));
        }
        if route::path::is_under(request.path(), OWN_PREFIX) {
            return Err(Refusal::new(Code::RouteNotFound, "the path is the gateway's own, and no application's"));
        }
        let host = match request.host {
            Some(host) => {
                route::normalise_host(host).ok_or_else(|| malformed("the request's host is not a host name"))?
            }
            None => String::new(),
        };
        let found = self.settings.table.find(&host, request.method, request.path())?;
        if found.method_matters && request.overrides_method() {
            return Err(malformed("the request overrides its method, and this path's routes depend on the method"));
        }
        Ok(found.route)
    }

    /// The gateway's own endpoints.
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

    fn ring(&self) -> &Ring {
        self.settings.ring.as_ref().unwrap_or(&self.shared.random_ring)
    }

    pub(crate) fn now(&self) -> Time {
        self.shared.clock.now()
    }
}

impl Request<'_> {
    pub(crate) fn path(&self) -> &str {
        self.target.split_once('?').map_or(self.target, |(path, _)| path)
    }

    fn query(&self) -> &str {
        self.target.split_once('?').map_or("", |(_, query)| query)
    }

    /// By the headers or the query parameter that frameworks obey.
    fn overrides_method(&self) -> bool {
        let overrides = |name: &str| matches!(name, "x-http-method-override" | "x-http-method" | "x-method-override");
        self.headers.keys().any(|name| overrides(&fold_name(name.as_str())))
            || url::form_urlencoded::parse(self.query().as_bytes()).any(|(name, _)| fold_name(&name) == "-method")
    }
}

impl Decision {
    pub(crate) fn new(route: Option<Arc<Route>>, outcome: Result<Outcome, Refusal>) -> Self {
        Self { route, outcome: outcome.unwrap_or_else(Outcome::Refuse), audit: None }
    }

    /// A verdict on a protected route, which under `access: report` lets the request on either way.
    fn on(route: Arc<Route>, verdict: Result<Passage, Refusal>) -> Self {
        let verdict = verdict.or_else(|refusal| match route.access {
            Access::Report => {
                let headers = vec![Header::new("X-Vp-Error", &refusal.code().as_str().into(), Encoding::Percent)];
                Ok(Passage { headers, until: None, reported: Some(refusal) })
            }
            Access::Required | Access::Optional | Access::Public => Err(refusal),
        });
        Self::new(Some(route), verdict.map(Outcome::Forward))
    }

    /// There is no token to verify: none came, or the search for it ended in `fault`.
    fn without_token(route: Arc<Route>, fault: Option<Refusal>) -> Self {
        let verdict = match fault {
            Some(refusal) => Err(refusal),
            None if route.access == Access::Optional => Ok(Passage::default()),
            None => Err(Refusal::new(Code::TokenMissing, "this page needs a credential, and the request has none")),
        };
        Self::on(route, verdict)
    }
}
