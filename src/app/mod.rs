//! Wiring: a configuration becomes a running gateway.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use arc_swap::ArcSwap;
use tokio::task::JoinSet;
use tracing::info;

use crate::base::{Clock, Time};
use crate::config::{Config, Use};
use crate::gate::{self, Gate, Shared};
use crate::route::{Access, NonceMode};
use crate::secret::Ring;
use crate::server::{self, Admin, Listener, Serving, Snapshot};
use crate::store::{self, Store};
use crate::telemetry::Metrics;
use crate::trust::Keys;

const DRAIN_TIMEOUT: Duration = Duration::from_secs(25);

/// A gateway that is serving. Dropping it cuts every connection.
pub(crate) struct Gateway {
    pub(crate) address: SocketAddr,
    pub(crate) admin_address: SocketAddr,
    proxy: Serving,
    _admin: Serving,
}

impl Gateway {
    /// The error is a sentence for the operator.
    pub(crate) async fn start(config: Config, clock: Clock) -> Result<Self, String> {
        let proxy = Listener::bind("listen", config.fixed.listen).await?;
        let admin = Listener::bind("admin_listen", config.fixed.admin_listen).await?;
        let (address, admin_address) = (proxy.address, admin.address);
        let shared = shared(&config.fixed.store, clock)?;
        let routes = config.gate.table.routes();
        if routes.iter().any(|route| route.access != Access::Public && route.demand.nonce == NonceMode::App) {
            // A presentation of this very second may have been spent by the process before us, and
            // is refused. Once that second is over, none made for this process can be.
            let now = shared.clock.now();
            tokio::time::sleep(Time::from_secs(now.secs()).plus(Duration::from_secs(1)).since(now)).await;
        }
        let live = Arc::new(ArcSwap::from_pointee(snapshot(config.gate, config.server, shared, Use::Serve)));
        info!(listen = %address, admin_listen = %admin_address, version = env!("CARGO_PKG_VERSION"), "serving");
        info!("spent nonces are kept in memory, so replay protection is local to this process: run one replica");
        Ok(Self {
            address,
            admin_address,
            _admin: admin.serve_admin(Admin { live: live.clone(), started: Instant::now() }),
            proxy: proxy.serve_proxy(live),
        })
    }

    /// Stops accepting, and returns as soon as the requests in flight have ended.
    pub(crate) async fn drain(self) {
        if tokio::time::timeout(DRAIN_TIMEOUT, self.proxy.drain()).await.is_err() {
            tracing::warn!("cut the requests that were still in flight");
        }
    }
}

/// A gate that serves nothing, and fetches keys only when a token needs them.
pub(crate) fn offline(config: Config, clock: Clock) -> Result<Snapshot, String> {
    Ok(snapshot(config.gate, config.server, shared(&store::Settings::Memory { capacity: 0 }, clock)?, Use::Verify))
}

fn shared(store: &store::Settings, clock: Clock) -> Result<Shared, String> {
    Ok(Shared {
        store: Arc::new(Store::open(store, clock.now()).map_err(|error| error.to_string())?),
        random_ring: Arc::new(Ring::random().map_err(|error| error.to_string())?),
        metrics: Arc::new(Metrics::new().map_err(|error| error.to_string())?),
        clock,
    })
}

/// Gives each issuer whose keys are fetched a task of its own, so that none can hold up another.
fn snapshot(gate: gate::Settings, settings: server::Settings, shared: Shared, purpose: Use) -> Snapshot {
    let Shared { metrics, clock, .. } = &shared;
    let mut tasks = JoinSet::new();
    for issuer in gate.verifier.issuers() {
        match &issuer.keys {
            Some(Keys::Fixed(set)) => metrics.keys_held(&issuer.name, set.len(), set.skipped.len()),
            Some(Keys::Remote(keys)) => {
                metrics.declare_jwks(&issuer.name);
                let lazy = keys.lazy || purpose == Use::Verify;
                tasks.spawn(keys.clone().keep_fresh(issuer.name.clone(), lazy, clock.clone(), metrics.clone()));
            }
            None => {}
        }
    }
    Snapshot { gate: Gate::new(gate, shared), settings, _tasks: tasks }
}
