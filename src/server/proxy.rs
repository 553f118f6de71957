//! Implements Pingora's proxy phases. Each one asks the gate for a decision or carries that decision out.

use std::os::fd::RawFd;
use std::sync::Arc;
use std::time::{Duration, Instant};

use async_trait::async_trait;
use bytes::Bytes;
use http::header::{CONTENT_LENGTH, CONTENT_TYPE, EXPECT, HOST, UPGRADE};
use http::{Response, StatusCode, Version};
use pingora::http::{RequestHeader, ResponseHeader};
use pingora::modules::http::HttpModules;
use pingora::protocols::Digest;
use pingora::proxy::{FailToProxy, ProxyHttp, Session};
use pingora::upstreams::peer::HttpPeer;
use pingora::{Error, ErrorSource, ErrorType, Result};

use super::capacity::Capacity;
use super::exchange::Exchange;
use super::handle::{Action, Forward, handle};
use super::handshake::Handshake;
use super::view::view;
use super::{Dialect, LiveSnapshot, connection, deadline, footprint, headers, response, send, upstream, watch};
use crate::base::{Budget, Code, Refusal, text};
use crate::gate::Request;
use crate::gate::headers::Header;

/// The longest that a client may leave a write of ours unread.
const CLIENT_WRITE_TIMEOUT: Duration = Duration::from_secs(connection::STALL_SECONDS);

const NO_MEMORY: ErrorType = ErrorType::Custom("NoMemory");

pub(super) struct Proxy {
    pub(super) live: LiveSnapshot,
    /// Set on the listener for forward auth.
    pub(super) dialect: Option<Dialect>,
}

pub(super) struct Context {
    exchange: Exchange,
    /// Where the request takes its memory from, unless the listener has no room for it.
    capacity: Result<Arc<Capacity>, Refusal>,
    /// Set only when the gate grants the request. Nothing goes upstream without it.
    forward: Option<Box<Forward>>,
    /// Whether any of the request may have reached the application.
    has_left: bool,
    handshake: Option<Handshake>,
}

#[async_trait]
impl ProxyHttp for Proxy {
    type CTX = Context;

    fn new_ctx(&self) -> Context {
        let snapshot = self.live.snapshot();
        Context {
            exchange: Exchange::begin(snapshot.gate.metrics.clone(), snapshot.gate.settings.access_log),
            capacity: connection::begin_request(),
            forward: None,
            has_left: false,
            handshake: None,
        }
    }

    /// No compression module: bodies pass as they are.
    fn init_downstream_modules(&self, _: &mut HttpModules) {}

    /// This runs once however often the request is retried, so the nonce is spent here.
    async fn request_filter(&self, session: &mut Session, context: &mut Context) -> Result<bool> {
        // Otherwise a next request, or a stray line break, that arrives early would fail this one.
        session.set_pipelining_enabled(true);
        if session.req_header().version == Version::HTTP_10 {
            // HTTP/1.0 has no interim responses (RFC 9110 §15.2).
            session.req_header_mut().remove_header(&EXPECT);
            session.set_ignore_info_resp(true);
        }
        headers::use_origin_form(session.req_header_mut())?;
        session.set_write_timeout(Some(CLIENT_WRITE_TIMEOUT));
        match handle(&self.live.snapshot(), self.dialect, session, &mut context.exchange, context.capacity.clone())
            .await?
        {
            Action::Forward(forward) => {
                if is_websocket(session) {
                    // A WebSocket may stay silent, so its reads have no time-out. This deadline limits the handshake
                    // instead.
                    deadline::set(Some(forward.timeout));
                }
                context.exchange.forwarded_at = Some(Instant::now());
                // The application's answer to a signed request is awaited in any case.
                let is_awaited = forward.grant.transaction_id().is_some();
                context.forward = Some(forward);
                if !is_awaited {
                    self.watch(context);
                }
                Ok(false)
            }
            Action::Reply(response) => {
                context.exchange.status = Some(response.status());
                self.close_if_draining(session);
                if !session.is_body_done() {
                    connection::linger();
                }
                send(session, response).await.map(|()| true)
            }
        }
    }

    async fn upstream_peer(&self, session: &mut Session, context: &mut Context) -> Result<Box<HttpPeer>> {
        let forward = context.granted_mut()?;
        let mut peer = forward.upstream.peer(forward.timeout).await?;
        let is_websocket = is_websocket(session);
        // An application that has signed in a connection serves every later request on it as that user. The client's
        // address counts too, because a load balancer sends many clients' requests over one connection to us.
        if let Some(pool) = connection::private_pool(headers::authenticates_connection(session.req_header())) {
            peer.group_key = upstream::pool_key((peer.group_key, pool, &forward.origin.chain));
        } else if is_websocket {
            context.handshake = Some(Handshake::take_over(&mut peer));
        }
        if is_websocket {
            peer.options.read_timeout = None;
        }
        // Only gRPC needs HTTP/2 to the upstream, for its trailers.
        let media_type = session.is_http2().then(|| text::media_type(session.get_header(CONTENT_TYPE)));
        if media_type.is_some_and(|name| name == "application/grpc" || name.starts_with("application/grpc+")) {
            peer.options.set_http_version(2, 2);
            peer.options.max_h2_streams = 100;
        }
        Ok(Box::new(peer))
    }

    /// Nothing has been sent yet, so any method may try again in another way.
    fn fail_to_connect(
        &self,
        _: &mut Session,
        peer: &HttpPeer,
        context: &mut Context,
        mut error: Box<Error>,
    ) -> Box<Error> {
        error.set_retry(context.granted_mut().is_ok_and(|forward| forward.upstream.move_on_from(peer, error.etype())));
        error
    }

    async fn connected_to_upstream(
        &self,
        _: &mut Session,
        _: bool,
        peer: &HttpPeer,
        _: RawFd,
        digest: Option<&Digest>,
        context: &mut Context,
    ) -> Result<()> {
        let certificate = digest.and_then(|digest| digest.ssl_digest.as_ref()).map(|tls| tls.cert_digest.as_slice());
        context.granted()?.upstream.current.check_certificate(peer, certificate)
    }

    /// Retries only if a reused connection turned out to be dead, and only if the request is safe to repeat.
    fn error_while_proxy(
        &self,
        _: &HttpPeer,
        session: &mut Session,
        mut error: Box<Error>,
        context: &mut Context,
        reused: bool,
    ) -> Box<Error> {
        let Ok(Forward { grant, upstream: attempts, .. }) = context.granted() else { return error };
        let may_repeat = attempts.may_repeat() && grant.transaction_id().is_none();
        if *error.etype() == upstream::NOT_LISTED {
            // Nothing has been sent, and the next try looks for a chain to a root.
            error.set_retry(attempts.has_tries_left());
        } else if !may_repeat || !session.req_header().method.is_idempotent() || session.retry_buffer_truncated() {
            error.set_retry(false);
        } else {
            error.retry.decide_reuse(reused);
        }
        error
    }

    /// Our headers go in here, after Pingora has removed those that the client's `Connection` names.
    async fn upstream_request_filter(
        &self,
        session: &mut Session,
        request: &mut RequestHeader,
        context: &mut Context,
    ) -> Result<()> {
        context.has_left = true;
        context.handshake.iter().for_each(Handshake::begin);
        let Forward { grant, origin, body, missing_host, .. } = context.granted()?;
        if let Some(host) = missing_host {
            request.insert_header(HOST, host)?;
        }
        if let Some(body) = body {
            request.insert_header(CONTENT_LENGTH, body.len())?;
        }
        for Header { name, value } in grant.headers() {
            request.insert_header(name.clone(), value)?;
        }
        request.insert_header("X-Request-Id", &context.exchange.id)?;
        request.insert_header("X-Forwarded-Proto", origin.proto)?;
        request.insert_header("X-Forwarded-For", &origin.chain)?;
        if let Some(host) = origin.host.as_deref().or(headers::host(session.req_header())) {
            request.insert_header("X-Forwarded-Host", host)?;
        }
        Ok(())
    }

    /// Sends the body that the gateway has already read; see [`super::body`]. Pingora calls this again without a chunk
    /// if there are trailers, and again with a chunk on a retry.
    async fn request_body_filter(
        &self,
        session: &mut Session,
        chunk: &mut Option<Bytes>,
        _: bool,
        context: &mut Context,
    ) -> Result<()> {
        if let Some(body) = context.granted()?.body.as_ref().filter(|_| chunk.is_some() && !session.was_upgraded()) {
            *chunk = Some(body.clone());
        }
        Ok(())
    }

    async fn response_filter(
        &self,
        session: &mut Session,
        response: &mut ResponseHeader,
        context: &mut Context,
    ) -> Result<()> {
        if response.status.is_informational() && response.status != StatusCode::SWITCHING_PROTOCOLS {
            return Ok(());
        }
        if let Some(sign_out) = context.granted_mut()?.sign_out.take().filter(|_| response.status.as_u16() < 400) {
            response::mark_signed_out(response, &Box::pin(self.live.snapshot().gate.sign_out(*sign_out)).await)?;
        }
        if let Some(form) = context.exchange.delivery.take() {
            let (snapshot, request) = (self.live.snapshot(), context.view(session));
            Box::pin(snapshot.endpoints.form_answered(&snapshot.gate, &request, *form, response.status)).await;
        }
        context.charge_for(response, session)?;
        self.watch(context);
        if response.status == StatusCode::SWITCHING_PROTOCOLS {
            session.set_read_timeout(None);
            deadline::set(Some(context.granted()?.tunnel_life));
        } else {
            response::settle_framing(response, session.req_header().version)?;
            if session.req_header().version == Version::HTTP_10 && !response.headers.contains_key(CONTENT_LENGTH) {
                // Pingora would close the connection too, but only after it had written `Connection: keep-alive`.
                session.set_keepalive(None);
            }
            let Forward { timeout, valid_for, .. } = context.granted()?;
            let while_valid = footprint::has_events(response).then_some(*valid_for);
            deadline::set(is_websocket(session).then_some(*timeout).or(while_valid));
            self.close_if_draining(session);
        }
        context.exchange.upstream_done();
        context.exchange.status = Some(response.status);
        response::strip_hop_by_hop(response);
        match &context.exchange.route {
            Some(route) if route.private => response::mark_private(response, route.takes_sessions),
            _ => Ok(()),
        }
    }

    async fn fail_to_proxy(&self, session: &mut Session, error: &Error, context: &mut Context) -> FailToProxy {
        // A visitor who presses "Log out" and closes the tab at once means it no less.
        let sign_out = context.forward.as_mut().and_then(|forward| forward.sign_out.take());
        if let Some(sign_out) = sign_out.filter(|_| refusal_for(error).is_none() && context.exchange.status.is_none()) {
            Box::pin(self.live.snapshot().gate.sign_out(*sign_out)).await;
        }
        context.exchange.upstream_done();
        context.exchange.error = Some(error.etype().as_str());
        if let Some(refusal) = refusal_for(error).filter(|_| context.exchange.status.is_none()) {
            let response = Box::pin(self.reply_to_failure(refusal, session, context)).await;
            context.exchange.status = Some(response.status());
            session.set_keepalive(None);
            // If the client has gone too, there is nobody left to tell.
            let _ = send(session, response).await;
        }
        let error_code = context.exchange.status.map_or(0, |status| status.as_u16());
        FailToProxy { error_code, can_reuse_downstream: false }
    }

    /// Pingora's default summary includes the query, which may hold a token.
    fn request_summary(&self, _: &Session, context: &Context) -> String {
        context.exchange.id.clone()
    }
}

impl Proxy {
    async fn reply_to_failure(&self, refusal: Refusal, session: &Session, context: &mut Context) -> Response<Bytes> {
        let outcome = if context.has_left {
            "the outcome of transaction {} is unknown"
        } else {
            "transaction {} was not delivered"
        };
        let transaction = context.forward.as_ref().and_then(|forward| forward.grant.transaction_id());
        let with_outcome =
            |id| Refusal::new(refusal.code(), format_args!("{refusal}, so {}", outcome.replace("{}", id)));
        let (refusal, snapshot) = (transaction.map(with_outcome).unwrap_or(refusal), self.live.snapshot());
        let Some(form) = context.exchange.delivery.take() else {
            let id = context.exchange.id.clone();
            return snapshot.refuse(refusal, &view(session.req_header(), &id), &mut context.exchange);
        };
        context.exchange.refusal = Some(refusal.clone());
        let (route, request) = (context.exchange.route.clone(), context.view(session));
        snapshot.endpoints.form_failed(&snapshot.gate, (route, &request), (*form, context.has_left), refusal).await
    }

    /// Begins to watch a request that has a credential, unless that has begun already.
    fn watch(&self, context: &mut Context) {
        if let Some(standing) = context.forward.as_mut().and_then(|forward| forward.grant.take_standing()) {
            watch::begin(&self.live, standing, &context.exchange.id);
        }
    }

    /// Tells the client to close, so that it does not send its next request on a connection that is about to end.
    fn close_if_draining(&self, session: &mut Session) {
        if self.live.is_draining() {
            session.set_keepalive(None);
        }
    }
}

impl Context {
    /// The request as it went upstream, which is without the gateway's cookies.
    fn view<'a>(&'a self, session: &'a Session) -> Request<'a> {
        let sender = self.forward.as_ref().map(|forward| forward.origin.sender).unwrap_or_default();
        Request { sender, ..view(session.req_header(), &self.exchange.id) }
    }

    fn charge_for(&mut self, response: &ResponseHeader, session: &Session) -> Result<()> {
        let footprint = &mut self.granted_mut()?.footprint;
        let charged = if footprint::trickles(response, session) {
            footprint.trickle().map(connection::trickle)
        } else {
            footprint.respond(response)
        };
        charged.map_err(|_| Error::new_in(NO_MEMORY))
    }

    fn granted_mut(&mut self) -> Result<&mut Forward> {
        self.forward.as_deref_mut().ok_or_else(|| Error::new_in(ErrorType::InternalError))
    }

    fn granted(&self) -> Result<&Forward> {
        self.forward.as_deref().ok_or_else(|| Error::new_in(ErrorType::InternalError))
    }
}

/// Pingora forwards no other upgrade, so a request for one is an ordinary request.
fn is_websocket(session: &Session) -> bool {
    session.is_upgrade_req() && session.get_header_bytes(UPGRADE).trim_ascii().eq_ignore_ascii_case(b"websocket")
}

/// The refusal to send when proxying has failed, or `None` if the client has gone.
fn refusal_for(error: &Error) -> Option<Refusal> {
    Some(match (error.esource(), error.etype()) {
        (_, kind) if *kind == NO_MEMORY => Budget::refusal(),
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
