//! Pingora's phases, each asking the gate or carrying out what it decided.

use std::sync::Arc;
use std::time::{Duration, Instant};

use async_trait::async_trait;
use bytes::Bytes;
use http::Response;
use pingora::http::{RequestHeader, ResponseHeader};
use pingora::modules::http::HttpModules;
use pingora::proxy::{FailToProxy, ProxyHttp, Session};
use pingora::upstreams::peer::HttpPeer;
use pingora::{Error, ErrorSource, ErrorType, Result};

use super::exchange::Exchange;
use super::{Live, Snapshot, Upstream, body, deadline, headers, send};
use crate::base::{Code, Refusal};
use crate::gate::{Decision, Outcome, Plan, Request};
use crate::identity::Header;

/// The longest that a client may leave a write of ours unread.
const CLIENT_WRITE_TIMEOUT: Duration = Duration::from_mins(1);

pub(super) struct Proxy {
    pub(super) live: Live,
}

pub(super) struct Context {
    exchange: Exchange,
    /// Only an admission sets this, and nothing goes upstream without it.
    forward: Option<Forward>,
}

struct Forward {
    upstream: Arc<Upstream>,
    timeout: Duration,
    identity: Vec<Header>,
    /// The body, if it was read to search it.
    body: Bytes,
}

/// What becomes of a request. Only `request_filter` turns this into Pingora's boolean.
enum Action {
    Forward(Forward),
    Reply(Response<Bytes>),
}

#[async_trait]
impl ProxyHttp for Proxy {
    type CTX = Context;

    fn new_ctx(&self) -> Context {
        deadline::set(None);
        let snapshot = self.live.load();
        Context {
            exchange: Exchange::begin(snapshot.gate.shared.metrics.clone(), snapshot.settings.access_log),
            forward: None,
        }
    }

    /// No compression module: bodies pass as they are.
    fn init_downstream_modules(&self, _: &mut HttpModules) {}

    /// This runs once however often the request is retried, so the nonce is spent here.
    async fn request_filter(&self, session: &mut Session, context: &mut Context) -> Result<bool> {
        if session.get_keepalive().is_some() {
            session.set_keepalive(Some(deadline::HEAD_SECONDS));
        }
        session.set_write_timeout(Some(CLIENT_WRITE_TIMEOUT));
        match act(&self.live.load_full(), session, &mut context.exchange).await? {
            Action::Forward(forward) => {
                context.exchange.forwarded_at = Some(Instant::now());
                context.forward = Some(forward);
                Ok(false)
            }
            Action::Reply(response) => {
                context.exchange.status = Some(response.status());
                send(session, response).await.map(|()| true)
            }
        }
    }

    async fn upstream_peer(&self, _: &mut Session, context: &mut Context) -> Result<Box<HttpPeer>> {
        let forward = context.admitted()?;
        forward.upstream.peer(forward.timeout).await.map(Box::new)
    }

    /// Nothing has been sent yet, so any method may try the upstream's next address.
    fn fail_to_connect(
        &self,
        _: &mut Session,
        peer: &HttpPeer,
        context: &mut Context,
        mut error: Box<Error>,
    ) -> Box<Error> {
        error.set_retry(context.admitted().is_ok_and(|forward| forward.upstream.pass_over(peer)));
        error
    }

    /// Our headers go in here, after Pingora has removed those that the client's `Connection` names.
    async fn upstream_request_filter(
        &self,
        session: &mut Session,
        request: &mut RequestHeader,
        context: &mut Context,
    ) -> Result<()> {
        for Header { name, value } in &context.admitted()?.identity {
            request.insert_header(name.clone(), value)?;
        }
        let exchange = &context.exchange;
        request.insert_header("X-Request-Id", &exchange.id)?;
        request.insert_header("X-Forwarded-Proto", "http")?;
        if let Some(client) = exchange.client {
            request.insert_header("X-Forwarded-For", client.to_string())?;
        }
        if let Some(host) = headers::host(session.req_header()) {
            request.insert_header("X-Forwarded-Host", host)?;
        }
        Ok(())
    }

    /// See [`body`]. With trailers this runs again without a chunk, and on a retry again with one.
    async fn request_body_filter(
        &self,
        session: &mut Session,
        chunk: &mut Option<Bytes>,
        _: bool,
        context: &mut Context,
    ) -> Result<()> {
        let body = &context.admitted()?.body;
        if chunk.is_some() && !body.is_empty() && !session.was_upgraded() {
            *chunk = Some(body.clone());
        }
        Ok(())
    }

    async fn response_filter(
        &self,
        _: &mut Session,
        response: &mut ResponseHeader,
        context: &mut Context,
    ) -> Result<()> {
        if response.status.is_informational() && response.status != http::StatusCode::SWITCHING_PROTOCOLS {
            return Ok(());
        }
        context.exchange.upstream_done();
        context.exchange.status = Some(response.status);
        headers::strip_hop_by_hop(response);
        match &context.exchange.route {
            Some(route) if route.private => headers::mark_private(response),
            _ => Ok(()),
        }
    }

    async fn fail_to_proxy(&self, session: &mut Session, error: &Error, context: &mut Context) -> FailToProxy {
        let exchange = &mut context.exchange;
        exchange.upstream_done();
        exchange.error = Some(error.etype().as_str());
        if let Some(refusal) = refusal_for(error).filter(|_| exchange.status.is_none()) {
            let response =
                self.live.load().gate.refusal_reply(&refusal, None, &view(session.req_header(), &exchange.id));
            (exchange.status, exchange.refusal) = (Some(response.status()), Some(refusal));
            session.set_keepalive(None);
            // If the client has gone too, there is nobody left to tell.
            let _ = send(session, response).await;
        }
        FailToProxy { error_code: exchange.status.map_or(0, |status| status.as_u16()), can_reuse_downstream: false }
    }

    /// Pingora's own holds the query, where a token may be.
    fn request_summary(&self, _: &Session, context: &Context) -> String {
        context.exchange.id.clone()
    }
}

impl Context {
    fn admitted(&self) -> Result<&Forward> {
        self.forward.as_ref().ok_or_else(|| Error::new_in(ErrorType::InternalError))
    }
}

async fn act(snapshot: &Snapshot, session: &mut Session, exchange: &mut Exchange) -> Result<Action> {
    let Snapshot { gate, settings, .. } = snapshot;
    exchange.method = Some(session.req_header().method.clone());
    exchange.client =
        session.client_addr().and_then(|address| address.as_inet()).map(|address| address.ip().to_canonical());

    let mut plan = match headers::check(session) {
        Ok(()) => gate.plan(&view(session.req_header(), &exchange.id)),
        Err(refusal) => {
            session.set_keepalive(None);
            Plan::Decided(Decision::new(None, Err(refusal)))
        }
    };
    let mut body = Bytes::new();
    if let Plan::Search(route, search) = &plan {
        match body::read(session, *search).await {
            Ok(read) => body = read,
            Err(refusal) => plan = Plan::Decided(Decision::new(Some(route.clone()), Err(refusal))),
        }
    }
    let Decision { route, outcome, audit } = gate.decide(plan, &body).await;
    (exchange.route, exchange.audit) = (route, audit);

    match outcome {
        Outcome::Reply(response) => Ok(Action::Reply(*response)),
        Outcome::Refuse(refusal) => {
            let response =
                gate.refusal_reply(&refusal, exchange.route.as_deref(), &view(session.req_header(), &exchange.id));
            exchange.refusal = Some(refusal);
            Ok(Action::Reply(response))
        }
        Outcome::Forward(identity) => {
            headers::strip(session.req_header_mut(), &gate.owned_names)?;
            let upstream = exchange.route.as_ref().and_then(|route| settings.upstreams.get(route.upstream?));
            let upstream = upstream.ok_or_else(|| Error::new_up(ErrorType::ConnectNoRoute))?.clone();
            Ok(Action::Forward(Forward { upstream, timeout: settings.upstream_timeout, identity, body }))
        }
    }
}

fn view<'a>(request: &'a RequestHeader, id: &'a str) -> Request<'a> {
    // Not `uri.path()`, which is `/` for targets such as `admin/x` that go upstream as they are.
    let target = std::str::from_utf8(request.raw_path()).unwrap_or_default();
    Request { id, method: &request.method, host: headers::host(request), target, headers: &request.headers }
}

/// `None` if the client is no longer there to be told.
fn refusal_for(error: &Error) -> Option<Refusal> {
    Some(match (error.esource(), error.etype()) {
        (ErrorSource::Downstream, ErrorType::WriteError | ErrorType::ReadError | ErrorType::ConnectionClosed) => {
            return None;
        }
        (ErrorSource::Downstream, _) => {
            Refusal::new(Code::RequestMalformed, "the request cannot be forwarded as it is")
        }
        (
            _,
            ErrorType::ConnectTimedout
            | ErrorType::TLSHandshakeTimedout
            | ErrorType::ReadTimedout
            | ErrorType::WriteTimedout,
        ) => Refusal::new(Code::UpstreamTimeout, "the application did not answer in time"),
        _ => Refusal::new(Code::UpstreamUnavailable, "the application could not be reached, or broke off"),
    })
}
