//! A deadline for a whole exchange. Pingora's own time-outs are for each read, so a client that
//! drips its header a byte at a time would never meet one.

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use async_trait::async_trait;
use pingora::apps::{HttpServerApp, HttpServerOptions, ReusedHttpStream};
use pingora::protocols::http::ServerSession;
use pingora::server::ShutdownWatch;
use tokio::time::{Instant, sleep_until};

/// For the next request's head, idle time included. Load balancers reuse a connection for 60 s.
pub(super) const HEAD_SECONDS: u64 = 75;

tokio::task_local! {
    static DEADLINE: Cell<Option<Instant>>;
}

/// Closes the connection of the exchange that calls this after `limit`, or never.
pub(super) fn set(limit: Option<Duration>) {
    let _ = DEADLINE.try_with(|deadline| deadline.set(limit.and_then(|limit| Instant::now().checked_add(limit))));
}

pub(super) struct Timed<A> {
    app: Arc<A>,
    options: HttpServerOptions,
}

impl<A> Timed<A> {
    pub(super) fn new(app: Arc<A>, cleartext_http2: bool) -> Self {
        let mut options = HttpServerOptions::default();
        (options.h2c, options.h2_idle_timeout) = (cleartext_http2, Some(Duration::from_secs(HEAD_SECONDS)));
        Self { app, options }
    }
}

#[async_trait]
impl<A: HttpServerApp + Send + Sync> HttpServerApp for Timed<A> {
    async fn process_new_http(
        self: &Arc<Self>,
        session: ServerSession,
        shutdown: &ShutdownWatch,
    ) -> Option<ReusedHttpStream> {
        within(Duration::from_secs(HEAD_SECONDS), self.app.process_new_http(session, shutdown)).await.flatten()
    }

    fn server_options(&self) -> Option<&HttpServerOptions> {
        Some(&self.options)
    }
}

/// Runs `work` until its deadline, which starts at `limit` and which it may [`set`].
async fn within<T>(limit: Duration, work: impl Future<Output = T>) -> Option<T> {
    let mut work = pin!(work);
    let mut timer = pin!(sleep_until(Instant::now()));
    let race = poll_fn(|context| {
        if let Poll::Ready(done) = work.as_mut().poll(context) {
            return Poll::Ready(Some(done));
        }
        let Some(deadline) = DEADLINE.with(Cell::get) else { return Poll::Pending };
        if timer.deadline() != deadline {
            timer.as_mut().reset(deadline);
        }
        timer.as_mut().poll(context).map(|()| None)
    });
    DEADLINE.scope(Cell::new(Instant::now().checked_add(limit)), race).await
}

#[cfg(test)]
mod tests {
    use tokio::time::sleep;

    use super::*;

    #[tokio::test(start_paused = true)]
    async fn work_ends_at_its_deadline_unless_it_moves_it() {
        let work = |moved| async move {
            if let Some(limit) = moved {
                set(limit);
            }
            sleep(Duration::from_secs(100)).await;
        };
        let limit = Duration::from_secs(75);
        assert_eq!(within(limit, work(None)).await, None);
        assert_eq!(within(limit, work(Some(None))).await, Some(()));
        assert_eq!(within(Duration::MAX, work(Some(Some(limit)))).await, None);
    }
}
