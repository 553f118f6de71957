//! Closes a request that is still open, such as a WebSocket, when its sender is signed out, banned or revoked.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::sleep;

use super::{LiveSnapshot, deadline};
use crate::base::Refusal;
use crate::gate::Standing;

const INTERVAL: Duration = Duration::from_secs(1);

/// Watches the calling request until it ends.
pub(super) fn begin(live: &LiveSnapshot, standing: Arc<Standing>, request_id: &str) {
    let (live, request_id) = (live.clone(), request_id.to_owned());
    deadline::set_watch(Box::pin(async move {
        // Nearly every request ends before this.
        sleep(INTERVAL).await;
        let cause = Box::pin(lost(&live, &standing)).await;
        live.snapshot().gate.log_closed_stream(&standing, &request_id, &cause);
    }));
}

/// The two checks run side by side, so that a status list which is slow to come does not put off a ban.
async fn lost(live: &LiveSnapshot, standing: &Standing) -> Refusal {
    tokio::select! {
        cause = repeat(|| async { live.snapshot().gate.check_not_ended(standing) }) => cause,
        cause = repeat(|| async { live.snapshot().gate.check_not_revoked(standing).await }) => cause,
    }
}

async fn repeat<F: Future<Output = Result<(), Refusal>>>(check: impl Fn() -> F) -> Refusal {
    loop {
        if let Err(cause) = check().await {
            return cause;
        }
        sleep(INTERVAL).await;
    }
}
