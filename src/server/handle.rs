//! From a request on the wire to what is done with it.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http::Response;
use pingora::http::RequestHeader;
use pingora::proxy::Session;
use pingora::{Error, ErrorType, Result};

use super::capacity::Lease;
use super::check::check;
use super::exchange::Exchange;
use super::forwarded::{Origin, trace_id};
use super::{Dialect, Snapshot, Upstream, body, headers};
use crate::base::Refusal;
use crate::gate::{Decision, Outcome, Plan, Request};
use crate::identity::Header;
use crate::login::{self, Visit};

/// What becomes of a request. Only `request_filter` turns this into Pingora's boolean.
pub(super) enum Action {
    Forward(Forward),
    Reply(Response<Bytes>),
}

pub(super) struct Forward {
    pub(super) upstream: Arc<Upstream>,
    /// The longest silence of the upstream.
    pub(super) timeout: Duration,
    /// How long a WebSocket may stay open.
    pub(super) tunnel_life: Duration,
    pub(super) identity: Vec<Header>,
    pub(super) origin: Origin,
    /// What to send, if the request's body has been read.
    pub(super) body: Option<Bytes>,
    pub(super) transaction_id: Option<String>,
}

pub(super) async fn handle(
    snapshot: &Snapshot,
    dialect: Option<Dialect>,
    session: &mut Session,
    exchange: &mut Exchange,
    lease: &mut Result<Lease, Refusal>,
) -> Result<Action> {
    let Snapshot { gate, settings, .. } = snapshot;
    let head = session.req_header();
    let peer = session.client_addr().and_then(|address| address.as_inet()).map(|address| address.ip().to_canonical());
    let tls = session.digest().is_some_and(|digest| digest.ssl_digest.is_some());
    let proxies = if dialect.is_some() { &settings.gateways } else { &settings.trusted_proxies };
    let origin = Origin::new(peer, tls, &head.headers, proxies);
    exchange.describe(head.method.clone(), &origin, trace_id(head.headers.get("traceparent")));

    let leased = lease
        .as_mut()
        .map_err(|refusal| refusal.clone())
        .and_then(|lease| lease.grow(headers::size(head).saturating_add(head.raw_path().len())).map(|_| lease));
    let lease = match leased {
        Ok(lease) => lease,
        Err(refusal) => {
            let response = snapshot.refuse(refusal, &view(head, &exchange.id.clone()), exchange);
            session.set_keepalive(None);
            return Ok(Action::Reply(match dialect {
                Some(dialect) => dialect.deny(response, exchange.refusal.as_ref()),
                None => response,
            }));
        }
    };
    if let Some(dialect) = dialect.filter(|_| !view(head, "").is_own()) {
        return Ok(Action::Reply(Box::pin(check(snapshot, dialect, origin.trusted, head, exchange)).await));
    }
    let id = exchange.id.clone();
    let (mut decision, body) =
        decide(snapshot, origin.host.as_deref().filter(|_| dialect.is_none()), session, lease, &id).await;
    let transaction = decision.transaction.take();
    match exchange.record(decision) {
        Outcome::Reply(response) => Ok(Action::Reply(*response)),
        Outcome::Refuse(refusal) => Ok(Action::Reply(snapshot.refuse(
            refusal,
            &Request { transaction: transaction.as_deref(), ..view(session.req_header(), &id) },
            exchange,
        ))),
        Outcome::Forward(passage) => {
            headers::strip(session.req_header_mut(), &gate.owned_names, origin.trusted)?;
            let upstream = exchange.route.as_ref().and_then(|route| settings.upstreams.get(route.upstream?));
            Ok(Action::Forward(Forward {
                upstream: upstream.ok_or_else(|| Error::new_up(ErrorType::ConnectNoRoute))?.clone(),
                timeout: settings.upstream_timeout,
                tunnel_life: passage
                    .until
                    .map_or(Duration::MAX, |until| until.since(gate.now()))
                    .min(settings.max_tunnel_age),
                identity: passage.headers,
                origin,
                body: passage.body.or((!body.is_empty()).then_some(body)),
                transaction_id: passage.transaction_id,
            }))
        }
    }
}

/// Also gives the body, if the gate needed it read. The rarer futures are boxed, or every request would carry their size.
async fn decide(
    snapshot: &Snapshot,
    forwarded_host: Option<&str>,
    session: &mut Session,
    lease: &mut Lease,
    id: &str,
) -> (Decision, Bytes) {
    let (gate, request) = (&snapshot.gate, Request { forwarded_host, ..view(session.req_header(), id) });
    let refused = |route, refusal| (Decision::new(route, Err(refusal)), Bytes::new());
    if let Err(refusal) = headers::check(session).and_then(|()| gate.check_forwarded_host(&request)) {
        session.set_keepalive(None);
        return refused(None, refusal);
    }
    if let Some(endpoint) = login::endpoint(gate, &request).map(str::to_owned) {
        return match body::read(session, lease, None).await {
            Ok(body) => (
                Box::pin(
                    Visit::new(gate, &snapshot.pages, Request { forwarded_host, ..view(session.req_header(), id) })
                        .serve(&endpoint, &body),
                )
                .await,
                Bytes::new(),
            ),
            Err(refusal) => refused(None, refusal),
        };
    }
    let plan = gate.plan(&request).await;
    let body = match &plan {
        Plan::Search(route, search, _) | Plan::Bind(route, search, _) => {
            match body::read(session, lease, Some(*search)).await {
                Ok(body) => body,
                Err(refusal) => return refused(Some(route.clone()), refusal),
            }
        }
        Plan::Decided(_) | Plan::Verify(..) => Bytes::new(),
    };
    let request = Request { forwarded_host, ..view(session.req_header(), id) };
    let decision = match login::form_route(&plan, &request) {
        Some(route) => Box::pin(Visit::new(gate, &snapshot.pages, request).serve_form(route, &body)).await,
        None => gate.decide(plan, &request, &body).await,
    };
    (decision, body)
}

pub(super) fn view<'a>(request: &'a RequestHeader, id: &'a str) -> Request<'a> {
    // Not `uri.path()`, which is `/` for targets such as `admin/x` that go upstream as they are.
    let target = std::str::from_utf8(request.raw_path()).unwrap_or_default();
    Request {
        id,
        method: &request.method,
        host: headers::host(request),
        target,
        headers: &request.headers,
        forwarded_host: None,
        has_body: true,
        transaction: None,
    }
}
