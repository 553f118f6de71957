//! What keeps one client from taking the gateway from the others.

use std::sync::Arc;

use quick_cache::sync::Cache;

use super::rates::Rates;
use super::{Decision, Gate, Queue, Request};
use crate::base::{Refusal, SessionId};

/// A path can be read in many ways, and for a longer one than this that is as much work as verifying a token.
const LONG_PATH_BYTES: usize = 2 << 10;

/// It outlives a reload.
pub(crate) struct Load {
    queue: Arc<Queue>,
    rates: Rates,
    /// The sessions whose end has been logged, so that each request of theirs does not log it again.
    logged_ends: Cache<SessionId, ()>,
}

impl Load {
    pub(crate) fn new() -> Self {
        Self { queue: Queue::for_processors(), rates: Rates::default(), logged_ends: Cache::new(4096) }
    }

    pub(super) fn is_news(&self, ended: SessionId) -> bool {
        let is_news = self.logged_ends.get(&ended).is_none();
        self.logged_ends.insert(ended, ());
        is_news
    }
}

impl Gate {
    /// Call this before any work that takes a processor long, and that a stranger can ask for.
    pub(crate) async fn take_turn(&self, request: &Request<'_>) -> Result<(), Refusal> {
        self.load.queue.wait_for_processor(request.client()).await
    }

    /// Call this when the work of a turn is done, if its result goes to the application.
    pub(super) async fn wait_for_row(&self) {
        self.load.queue.wait_for_row().await;
    }

    /// The first step for every request. Gives a decision if the request is to go no further.
    pub(crate) async fn throttle(&self, request: &Request<'_>) -> Option<Decision> {
        if request.path().len() > LONG_PATH_BYTES
            && let Err(refusal) = self.take_turn(request).await
        {
            return Some(Decision::new(None, Err(refusal)));
        }
        if !self.has_rate_limits {
            return None;
        }
        let route = self.route(request).ok();
        let limit = route.and_then(|route| route.rate_limit).or(self.settings.rate_limit)?;
        let refusal = self.load.rates.take(limit, request.client()).err()?;
        Some(Decision::new(route.cloned(), Err(refusal)))
    }
}
