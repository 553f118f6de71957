//! What cuts a whole exchange short, such as a WebSocket: a deadline, or a watch that has found a reason.

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;
use std::time::Duration;

use futures_util::future::BoxFuture;
use tokio::time::{Instant, Sleep, sleep_until};

tokio::task_local! {
    static LIMITS: Limits;
}

#[derive(Default)]
struct Limits {
    deadline: Cell<Option<Instant>>,
    new_watch: Cell<Option<BoxFuture<'static, ()>>>,
}

/// Closes the calling request's connection after `limit`. `None` removes the deadline.
pub(super) fn set(limit: Option<Duration>) {
    let _ = LIMITS.try_with(|limits| limits.deadline.set(limit.and_then(|limit| Instant::now().checked_add(limit))));
}

/// Closes the calling request's connection when `watch` returns.
pub(super) fn set_watch(watch: BoxFuture<'static, ()>) {
    let _ = LIMITS.try_with(|limits| limits.new_watch.set(Some(watch)));
}

/// Runs `work`, which may [`set`] a deadline and a watch. Returns `None` if either of them ends first.
pub(super) async fn within<T>(work: impl Future<Output = T>) -> Option<T> {
    let mut work = pin!(work);
    let (mut timer, mut watch) = (pin!(None::<Sleep>), None::<BoxFuture<'static, ()>>);
    let race = poll_fn(|context| {
        // These come first. A busy stream uses up the task's turn, and after that Tokio holds back even a timer.
        let mut is_cut = |context: &mut std::task::Context<'_>, only_news: bool| {
            let (deadline, new_watch) = LIMITS.with(|limits| (limits.deadline.get(), limits.new_watch.take()));
            let is_moved = timer.as_ref().as_pin_ref().map(|timer| timer.deadline()) != deadline;
            if only_news && !is_moved && new_watch.is_none() {
                return false;
            }
            if is_moved {
                timer.set(deadline.map(sleep_until));
            }
            watch = new_watch.or(watch.take());
            timer.as_mut().as_pin_mut().is_some_and(|timer| timer.poll(context).is_ready())
                || watch.as_mut().is_some_and(|watch| watch.as_mut().poll(context).is_ready())
        };
        if is_cut(context, false) {
            return Poll::Ready(None);
        }
        match work.as_mut().poll(context) {
            Poll::Pending if is_cut(context, true) => Poll::Ready(None),
            polled => polled.map(Some),
        }
    });
    LIMITS.scope(Limits::default(), race).await
}

#[cfg(test)]
mod tests {
    use tokio::time::sleep;

    use super::*;

    #[tokio::test(start_paused = true)]
    async fn work_ends_at_the_deadline_that_it_set_last() {
        let work = |limits: [Option<u64>; 2]| async move {
            for limit in limits {
                set(limit.map(Duration::from_secs));
                sleep(Duration::from_secs(50)).await;
            }
        };
        assert_eq!(within(work([Some(60), None])).await, Some(()));
        assert_eq!(within(work([Some(60), Some(60)])).await, Some(()));
        assert_eq!(within(work([None, Some(40)])).await, None);
    }

    #[tokio::test]
    async fn a_watch_ends_even_work_that_never_waits() {
        let busy = async {
            set_watch(Box::pin(sleep(Duration::from_millis(1))));
            for _ in 0..1_000_000_000 {
                tokio::task::coop::consume_budget().await;
            }
        };
        assert_eq!(within(busy).await, None);
    }
}
