//! Takes a request from Pingora, has it decided, and says whether to forward it or to reply.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http::Response;
use pingora::proxy::Session;
use pingora::{Error, ErrorType, Result};

use super::application::Attempts;
use super::capacity::{Capacity, Lease};
use super::check::check;
use super::exchange::Exchange;
use super::footprint::Footprint;
use super::forwarded::{ForwardedFrom, trace_id};
use super::view::view;
use super::{Dialect, Snapshot, body, headers};
use crate::base::{Client, Refusal};
use crate::endpoints::BodyNeeded;
use crate::gate::{Decision, Grant, Outcome, Request, Sender, SignOut};
use crate::route::normalise_host;

/// What becomes of a request. Only `request_filter` turns this into Pingora's boolean.
pub(super) enum Action {
    Forward(Box<Forward>),
    Reply(Response<Bytes>),
}

pub(super) struct Forward {
    pub(super) grant: Grant,
    pub(super) upstream: Attempts,
    /// Set if the request is for one of the `logout_paths`.
    pub(super) sign_out: Option<Box<SignOut>>,
    /// The longest that the upstream may stay silent.
    pub(super) timeout: Duration,
    /// How long a WebSocket may stay open.
    pub(super) tunnel_life: Duration,
    /// How long the credential or the session lasts.
    pub(super) valid_for: Duration,
    pub(super) origin: ForwardedFrom,
    /// The `Host` to send upstream, if the request has none. HTTP/1.0 allows that, but HTTP/1.1 does not.
    pub(super) missing_host: Option<String>,
    /// The body to send upstream, if the gateway has already read the request's body.
    pub(super) body: Option<Bytes>,
    pub(super) footprint: Footprint,
    /// For the head, and for the body that has been read.
    _lease: Lease,
}

pub(super) async fn handle(
    snapshot: &Snapshot,
    dialect: Option<Dialect>,
    session: &mut Session,
    exchange: &mut Exchange,
    capacity: Result<Arc<Capacity>, Refusal>,
) -> Result<Action> {
    let Snapshot { gate, settings, .. } = snapshot;
    let head = session.req_header();
    let peer = session.client_addr().and_then(|address| address.as_inet()).map(|address| address.ip().to_canonical());
    let tls = session.digest().is_some_and(|digest| digest.ssl_digest.is_some());
    let proxies = if dialect.is_some() { &settings.forward_auth_clients } else { &settings.trusted_proxies };
    let origin = ForwardedFrom::new(peer, tls, &head.headers, proxies);
    exchange.describe_origin(&origin, trace_id(head.headers.get("traceparent")));
    exchange.describe_request(&view(head, ""));

    let client = Client::from(origin.sender.address);
    let leased = capacity.and_then(|capacity| {
        let (mut lease, footprint) = (capacity.lease(client), Footprint::begin(capacity.budget.open(client))?);
        lease.grow(headers::size(head).saturating_add(head.raw_path().len())).map(|_| (lease, footprint))
    });
    let (mut lease, mut footprint) = match leased {
        Ok(leased) => leased,
        Err(refusal) => {
            let response = snapshot.refuse(refusal, &view(head, &exchange.id.clone()), exchange);
            session.set_keepalive(None);
            return Ok(Action::Reply(match dialect {
                Some(dialect) => dialect.deny(response, exchange.refusal.as_ref()),
                None => response,
            }));
        }
    };
    if let Some(dialect) = dialect.filter(|_| !view(head, "").is_for_gateway()) {
        return Ok(Action::Reply(Box::pin(check(snapshot, dialect, &origin, head, exchange)).await));
    }
    let id = exchange.id.clone();
    let forwarded_host = origin.host.as_deref().filter(|_| dialect.is_none());
    let (decision, body) = decide(snapshot, (origin.sender, forwarded_host), session, &mut lease, &id).await?;
    match exchange.record(decision) {
        Outcome::Reply(response) => Ok(Action::Reply(*response)),
        Outcome::Refuse(refusal) => {
            Ok(Action::Reply(snapshot.refuse(refusal, &view(session.req_header(), &id), exchange)))
        }
        Outcome::Forward(grant) => {
            if grant.transaction_id().is_some() {
                footprint.forward_signed();
            } else if let Err(refusal) = footprint.forward(session) {
                session.set_keepalive(None);
                return Ok(Action::Reply(snapshot.refuse(refusal, &view(session.req_header(), &id), exchange)));
            }
            let request = Request { sender: origin.sender, forwarded_host, ..view(session.req_header(), &id) };
            let sign_out = gate.sign_out_by_application(&request);
            let application = grant.route().upstream.and_then(|index| settings.applications.get(index));
            let upstream = application.and_then(|application| application.attempts(|| gate.visitor(&request)));
            let upstream = upstream.ok_or_else(|| Error::new_up(ErrorType::ConnectNoRoute))?;
            headers::strip(session.req_header_mut(), &gate.owned_names, origin.trusted)?;
            let missing_host = headers::host(session.req_header()).is_none().then(|| {
                // If routes protect the upstream's own name, this request was not held to them and must not bear it.
                let has_routes =
                    |name: &String| normalise_host(name).is_none_or(|name| gate.settings.table.names_host(&name));
                Some(upstream.current.address.authority()).filter(|name| !has_routes(name)).unwrap_or_default()
            });
            let valid_for = grant.until().map_or(Duration::MAX, |until| until.since(gate.state.now()));
            Ok(Action::Forward(Box::new(Forward {
                upstream,
                sign_out,
                valid_for,
                missing_host,
                timeout: settings.upstream_timeout,
                tunnel_life: valid_for.min(settings.max_tunnel_age),
                origin,
                body: grant.body().cloned().or((!body.is_empty()).then_some(body)),
                grant,
                footprint,
                _lease: lease,
            })))
        }
    }
}

/// Decides the request. Also returns its body, if that had to be read.
async fn decide(
    snapshot: &Snapshot,
    (sender, forwarded_host): (Sender, Option<&str>),
    session: &mut Session,
    lease: &mut Lease,
    id: &str,
) -> Result<(Decision, Bytes)> {
    let (gate, request) = (&snapshot.gate, Request { sender, forwarded_host, ..view(session.req_header(), id) });
    let refused = |route, refusal| Ok((Decision::new(route, Err(refusal)), Bytes::new()));
    if let Err(refusal) = headers::check(session).and_then(|()| gate.check_forwarded_host(&request)) {
        session.set_keepalive(None);
        return refused(None, refusal);
    }
    let task = snapshot.endpoints.plan(gate, &request).await;
    let (route, body) = match task.body_needed() {
        BodyNeeded::No => (None, Ok(Bytes::new())),
        BodyNeeded::ForEndpoint => (None, body::read(session, lease, None).await),
        BodyNeeded::ForRoute(route, search) => (Some(route.clone()), body::read(session, lease, Some(search)).await),
    };
    let body = match body {
        Ok(body) => body,
        Err(refusal) => return refused(route, refusal),
    };
    if !task.only_begins(&body) {
        let request = Request { sender, forwarded_host, ..view(session.req_header(), id) };
        return Ok((snapshot.endpoints.decide(gate, task, &request, &body).await, body));
    }
    // Nothing is to be drawn, signed or pushed for a client that has left. Watching for that takes the whole session.
    let head = Box::new(session.req_header().clone());
    let request = Request { sender, forwarded_host, ..view(&head, id) };
    tokio::select! {
        biased;
        decision = Box::pin(snapshot.endpoints.decide(gate, task, &request, &body)) => Ok((decision, body.clone())),
        Err(_) = session.read_body_or_idle(true) => Err(Error::new_down(ErrorType::ConnectionClosed)),
    }
}
