//! The listeners, on Pingora. No other module knows it: this one only translates.

mod admin;
mod body;
mod deadline;
mod exchange;
mod headers;
mod listener;
mod proxy;
mod upstream;

use std::sync::Arc;
use std::time::Duration;

use arc_swap::ArcSwap;
use bytes::Bytes;
use http::{Method, Response};
use pingora::http::ResponseHeader;
use pingora::protocols::http::ServerSession;
use tokio::task::JoinSet;

pub(crate) use self::admin::Admin;
pub(crate) use self::headers::RESERVED;
pub(crate) use self::listener::{Listener, Serving};
pub(crate) use self::upstream::{Address, Upstream};
use crate::gate::Gate;

/// All that a request reads of the configuration, from its start to its end.
pub(crate) struct Snapshot {
    pub(crate) gate: Gate,
    pub(crate) settings: Settings,
    /// The key refreshers, which end when the last request on this snapshot has been decided.
    pub(crate) _tasks: JoinSet<()>,
}

pub(crate) type Live = Arc<ArcSwap<Snapshot>>;

pub(crate) struct Settings {
    pub(crate) upstreams: Vec<Arc<Upstream>>,
    /// The longest silence of an upstream.
    pub(crate) upstream_timeout: Duration,
    pub(crate) access_log: bool,
}

/// Writes a response that the gateway made itself.
async fn send(session: &mut ServerSession, response: Response<Bytes>) -> pingora::Result<()> {
    let (parts, body) = response.into_parts();
    let mut head = ResponseHeader::build(parts.status, None)?;
    for (name, value) in &parts.headers {
        head.append_header(name, value)?;
    }
    head.set_content_length(body.len())?;
    session.write_response_header(Box::new(head)).await?;
    let body = if session.req_header().method == Method::HEAD { Bytes::new() } else { body };
    session.write_response_body(body, true).await
}
