//! One client's connection, and the limits on it that Pingora lacks.
//!
//! Pingora's time-outs apply to each read, so a client that sends its request head a byte at a time would never reach
//! one. Pingora's HTTP/2 handshake has no time-out at all.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use async_trait::async_trait;
use pingora::apps::{HttpServerApp, HttpServerOptions, ReusedHttpStream};
use pingora::protocols::http::ServerSession;
use pingora::protocols::http::v2::server::{H2Options, default_h2_options};
use pingora::server::ShutdownWatch;
use tokio::time::sleep;

use super::capacity::{Capacity, Slot};
use super::deadline;
use crate::base::{Charge, Client, Code, Refusal};

/// Replaces `idle_timeout` while the listener is close to `max_connections`.
const CROWDED_HEAD_SECONDS: u64 = 2;

/// How long a write may wait for a client that is not reading.
pub(super) const STALL_SECONDS: u64 = 60;
/// How much of a response is buffered for each HTTP/2 stream. The HTTP/2 library's default is 400 KiB.
const HTTP2_SEND_BUFFER: usize = 64 << 10;
/// The windows of all 100 streams that a connection may have, so that a stalled upload holds up no other.
const HTTP2_CONNECTION_WINDOW: u32 = 100 << 16;

tokio::task_local! {
    static CURRENT: RefCell<InFlight>;
}

pub(super) struct Connection {
    pub(super) slot: Slot,
    /// The other end of the socket, which may be a proxy.
    pub(super) peer: Client,
    /// Set while a response [trickles](super::footprint::trickles), for what piles up when the client is not reading.
    backlog: Mutex<Option<Charge>>,
    /// How long to wait for the next request's head, idle time included.
    idle_seconds: u64,
    /// Once the client has begun to sign in a connection to the application, a number that no other client has.
    private_pool: OnceLock<u64>,
    /// How many request heads have been read on this connection.
    begun: AtomicUsize,
    /// How many of those requests have not ended yet.
    active: AtomicUsize,
    pub(super) http2: AtomicBool,
    /// Whether the client may still be sending the body of a refused request. Closing the socket while it does could
    /// make the client lose our reply.
    pub(super) lingers: AtomicBool,
    /// The seconds that the client has left to read or to close, or 0 while we are not waiting for it.
    pub(super) stall_seconds_left: AtomicU64,
}

/// One request on a connection, from before its head is read.
struct InFlight {
    connection: Arc<Connection>,
    begun: bool,
    /// A slot of its own, if this is an HTTP/2 stream that runs beside another on the same connection.
    slot: Option<Slot>,
}

/// Notes that the calling task has read its request's head. Returns the listener's capacity, or a refusal if the
/// listener is full.
pub(super) fn begin_request() -> Result<Arc<Capacity>, Refusal> {
    let begun = CURRENT.try_with(|current| {
        let InFlight { connection, begun, slot } = &mut *current.borrow_mut();
        connection.begun.fetch_add(1, Relaxed);
        *connection.backlog() = None;
        *begun = true;
        *slot = (connection.active.fetch_add(1, Relaxed) > 0).then(|| connection.slot.capacity.take_slot());
        connection.slot.check().and(slot.as_ref().map_or(Ok(()), Slot::check))?;
        Ok(connection.slot.capacity.clone())
    });
    begun.unwrap_or_else(|error| Err(Refusal::new(Code::Overloaded, error)))
}

/// Notes that the calling task's request is answered before its body has been read.
pub(super) fn linger() {
    let _ = CURRENT.try_with(|current| current.borrow().connection.lingers.store(true, Relaxed));
}

/// Notes that the calling task's response [trickles](super::footprint::trickles).
pub(super) fn trickle(backlog: Charge) {
    let _ = CURRENT.try_with(|current| *current.borrow().connection.backlog() = Some(backlog));
}

/// The number of the pool of upstream connections that only the calling task's client connection may use, if it has
/// one. With `create`, it gets one, and keeps it from then on.
pub(super) fn private_pool(create: bool) -> Option<u64> {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    let next = || NEXT.fetch_add(1, Relaxed);
    let pool = CURRENT.try_with(|current| {
        let pool = &current.borrow().connection.private_pool;
        if create { Some(*pool.get_or_init(next)) } else { pool.get().copied() }
    });
    pool.unwrap_or_else(|_| Some(next()))
}

impl Drop for InFlight {
    fn drop(&mut self) {
        self.connection.active.fetch_sub(self.begun.into(), Relaxed);
    }
}

impl Connection {
    pub(super) fn new(slot: Slot, peer: Client, idle_timeout: Duration) -> Arc<Self> {
        let idle_seconds = idle_timeout.as_secs().saturating_add((idle_timeout.subsec_nanos() > 0).into());
        let (private_pool, begun, active, http2, lingers, stall_seconds_left, backlog) = Default::default();
        Arc::new(Self {
            slot,
            peer,
            backlog,
            idle_seconds,
            private_pool,
            begun,
            active,
            http2,
            lingers,
            stall_seconds_left,
        })
    }

    pub(super) fn backlog(&self) -> MutexGuard<'_, Option<Charge>> {
        self.backlog.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// If the connection is waiting for a request's head, returns how many requests came before that one.
    pub(super) fn awaited_head(&self) -> Option<usize> {
        (self.active.load(Relaxed) == 0).then(|| self.begun.load(Relaxed))
    }

    /// Returns when the connection has waited too long for a head, or for the client to read or to close.
    pub(super) async fn timed_out(&self) {
        let (mut awaited, mut seconds) = (self.awaited_head(), 0_u64);
        loop {
            sleep(Duration::from_secs(1)).await;
            let before = std::mem::replace(&mut awaited, self.awaited_head());
            seconds = if awaited.is_some() && awaited == before { seconds.saturating_add(1) } else { 0 };
            let stalled = self.stall_seconds_left.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)) == Ok(1);
            if stalled
                || seconds > self.idle_seconds
                || (seconds >= CROWDED_HEAD_SECONDS && self.slot.capacity.is_crowded())
            {
                return;
            }
        }
    }
}

/// Wraps a Pingora application for one connection, so that each request can reach that connection's limits.
pub(super) struct OnConnection<A> {
    app: Arc<A>,
    connection: Arc<Connection>,
    options: HttpServerOptions,
}

impl<A> OnConnection<A> {
    pub(super) fn new(app: Arc<A>, connection: Arc<Connection>) -> Arc<Self> {
        let mut options = HttpServerOptions::default();
        // Turn this on only if the client has already begun HTTP/2. When Pingora looks for the HTTP/2 preface itself,
        // it stalls requests that are shorter than the preface.
        options.h2c = connection.http2.load(Relaxed);
        options.h2_idle_timeout = Some(Duration::from_secs(connection.idle_seconds));
        Arc::new(Self { app, connection, options })
    }
}

#[async_trait]
impl<A: HttpServerApp + Send + Sync> HttpServerApp for OnConnection<A> {
    async fn process_new_http(
        self: &Arc<Self>,
        mut session: ServerSession,
        shutdown: &ShutdownWatch,
    ) -> Option<ReusedHttpStream> {
        session.set_keepalive(Some(self.connection.idle_seconds));
        let current = RefCell::new(InFlight { connection: self.connection.clone(), begun: false, slot: None });
        CURRENT.scope(current, deadline::within(self.app.process_new_http(session, shutdown))).await.flatten()
    }

    fn h2_options(&self) -> Option<H2Options> {
        let mut options = default_h2_options();
        options.max_send_buffer_size(HTTP2_SEND_BUFFER).initial_connection_window_size(HTTP2_CONNECTION_WINDOW);
        Some(options)
    }

    fn server_options(&self) -> Option<&HttpServerOptions> {
        Some(&self.options)
    }
}

#[cfg(test)]
mod tests {
    use tokio::time::{Instant, timeout};

    use super::*;
    use crate::base::Budget;

    #[tokio::test(start_paused = true)]
    async fn a_connection_may_idle_for_75_seconds_or_for_2_when_crowded_but_work_until_it_stalls() {
        for (limit, active, stall_seconds_left, expected) in
            [(9, 0, 0, Some(76)), (1, 0, 0, Some(2)), (1, 1, 0, None), (9, 1, 60, Some(60))]
        {
            let (connection, started) = (
                Connection::new(
                    Capacity::new(limit, Budget::default()).take_slot(),
                    Client::default(),
                    Duration::from_secs(75),
                ),
                Instant::now(),
            );
            connection.active.store(active, Relaxed);
            connection.stall_seconds_left.store(stall_seconds_left, Relaxed);
            let timed_out = timeout(Duration::from_secs(500), connection.timed_out()).await;
            assert_eq!(timed_out.ok().map(|()| started.elapsed().as_secs()), expected);
        }
    }
}
