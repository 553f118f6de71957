//! How much memory a connection and a forwarded request may take, so that they can be charged to the budget.
//!
//! Pingora's buffers have fixed sizes, and it does not tell how full they are. So a body is charged for all that could
//! pile up if its reader stopped.

use http::header::CONTENT_TYPE;
use http::{HeaderMap, StatusCode};
use pingora::http::ResponseHeader;
use pingora::proxy::Session;

use crate::base::{Charge, Refusal, text};
use crate::gate::token::content_length;

pub(super) const CONNECTION_BYTES: usize = 32 << 10;
/// A request that is being decided or waits for the application.
const REQUEST_BYTES: usize = 64 << 10;
/// The most of a body that piles up in one direction.
pub(super) const BODY_BYTES: usize = 640 << 10;

/// The charge for one request.
pub(super) struct Footprint {
    charge: Charge,
    upload: usize,
}

impl Footprint {
    pub(super) fn begin(mut charge: Charge) -> Result<Self, Refusal> {
        charge.resize(REQUEST_BYTES).map(|()| Self { charge, upload: 0 })
    }

    /// Call this before the request is forwarded. One that may change something must not be refused after that, so it is
    /// charged for the largest response now.
    pub(super) fn forward(&mut self, session: &mut Session) -> Result<(), Refusal> {
        self.upload = if session.is_body_done() { 0 } else { piled_up(&session.req_header().headers) };
        self.hold(if session.req_header().method.is_safe() { 0 } else { BODY_BYTES })
    }

    /// For a request that a person has signed, and that could not be sent again. Its body has been read already.
    pub(super) fn forward_signed(&mut self) {
        self.charge.insist(REQUEST_BYTES.saturating_add(BODY_BYTES));
    }

    pub(super) fn respond(&mut self, response: &ResponseHeader) -> Result<(), Refusal> {
        let is_empty = matches!(response.status, StatusCode::NO_CONTENT | StatusCode::NOT_MODIFIED);
        self.hold(if is_empty { 0 } else { piled_up(&response.headers) })
    }

    /// For a response that [`trickles`]. Gives an empty charge of the same client, for its connection.
    pub(super) fn trickle(&mut self) -> Result<Charge, Refusal> {
        self.hold(0).map(|()| self.charge.sibling())
    }

    fn hold(&mut self, download: usize) -> Result<(), Refusal> {
        self.charge.resize(REQUEST_BYTES.saturating_add(self.upload).saturating_add(download))
    }
}

/// Whether the response is one that stays open and mostly silent. On HTTP/1 the socket shows when its client stops
/// reading, so it need not be charged for a body before then.
pub(super) fn trickles(response: &ResponseHeader, session: &Session) -> bool {
    !session.is_http2() && (response.status == StatusCode::SWITCHING_PROTOCOLS || has_events(response))
}

pub(super) fn has_events(response: &ResponseHeader) -> bool {
    text::media_type(response.headers.get(CONTENT_TYPE)) == "text/event-stream"
}

/// A body is in the buffer that it is read into, and in the copies on their way out.
fn piled_up(headers: &HeaderMap) -> usize {
    content_length(headers).map_or(BODY_BYTES, |length| length.saturating_mul(2).min(BODY_BYTES))
}
