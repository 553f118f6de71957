//! Wiring: a configuration becomes a running gateway, and the next one replaces it.

mod reload;

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::future::join_all;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tracing::{info, warn};

pub(crate) use self::reload::Reloader;
use crate::base::{Clock, Time};
use crate::config::{Config, Fixed};
use crate::gate::{Gate, Shared};
use crate::route::{Access, NonceMode};
use crate::secret::Ring;
use crate::server::{Admin, Listener, Live, Serving, Snapshot};
use crate::store::{self, Store};
use crate::telemetry::Metrics;
use crate::trust::Keys;

/// A gateway that is serving. Dropping it cuts every connection.
pub(crate) struct Gateway {
    /// Of the proxy, or else of forward auth.
    pub(crate) address: SocketAddr,
    pub(crate) admin_address: SocketAddr,
    live: Live,
    fixed: Fixed,
    serving: Vec<Serving>,
    _admin: Serving,
}

impl Gateway {
    /// The error is a sentence for the operator.
    pub(crate) async fn start(config: Config, clock: Clock) -> Result<Self, String> {
        let fixed = config.fixed.clone();
        let mut listeners = Vec::new();
        if let Some(address) = fixed.listen {
            listeners.push((Listener::bind("listen", address).await?, None));
        }
        if let Some((address, dialect)) = fixed.forward_auth {
            listeners.push((Listener::bind("forward_auth.listen", address).await?, Some(dialect)));
        }
        let admin = Listener::bind("admin_listen", fixed.admin_listen).await?;

        let shared = shared(&fixed.store, &config, clock).await?;
        let routes = config.gate.table.routes();
        if routes.iter().any(|route| route.access != Access::Public && route.demand.nonce == NonceMode::App) {
            // A presentation of this very second may have been spent by the process before us, and
            // is refused. Once that second is over, none made for this process can be.
            let now = shared.clock.now();
            sleep(Time::from_secs(now.secs()).plus(Duration::from_secs(1)).since(now)).await;
        }
        let max_connections = within_file_limit(fixed.max_connections, listeners.len());
        let live = Live::new(snapshot(config, shared, Fetching::Always));

        let address = |asked: bool| {
            listeners.iter().find(|(_, dialect)| dialect.is_some() == asked).map(|(listener, _)| listener.address)
        };
        let (listen, forward_auth, admin_address) = (address(false), address(true), admin.address);
        if let store::Settings::Memory { .. } = fixed.store {
            info!(
                "spent nonces are kept in memory, so replay protection is local to this process; replicas need `store`"
            );
        }
        info!(
            listen = listen.map(display),
            forward_auth = forward_auth.map(display),
            admin_listen = %admin_address,
            version = env!("CARGO_PKG_VERSION"),
            "serving"
        );
        Ok(Self {
            address: listen.or(forward_auth).unwrap_or(admin_address),
            admin_address,
            serving: listeners
                .into_iter()
                .map(|(listener, dialect)| listener.serve_requests(live.clone(), dialect, max_connections))
                .collect(),
            _admin: admin.serve_admin(Admin { live: live.clone(), started: Instant::now() }),
            live,
            fixed,
        })
    }

    /// Fails readiness, serves on for `shutdown.delay`, and returns once the requests in flight have ended.
    pub(crate) async fn drain(self) {
        self.live.begin_drain();
        let shutdown = self.live.snapshot().settings.shutdown;
        info!(delay = %humantime::format_duration(shutdown.delay), "draining");
        sleep(shutdown.delay).await;
        if timeout(shutdown.timeout, join_all(self.serving.into_iter().map(Serving::drain))).await.is_err() {
            warn!("cut the requests that were still in flight after `shutdown.timeout`");
        }
    }
}

/// Raises the limit on open files as far as it goes. Each connection needs another for its upstream.
fn within_file_limit(wanted: usize, listeners: usize) -> usize {
    const OTHER_FILES: usize = 256;
    let files = rlimit::increase_nofile_limit(u64::MAX).ok().and_then(|files| usize::try_from(files).ok());
    let room = files.and_then(|files| files.saturating_sub(OTHER_FILES).checked_div(listeners.saturating_mul(2)));
    let room = room.unwrap_or(wanted).max(1);
    if room < wanted {
        warn!(max_connections = room, "the limit on open files allows fewer connections than `max_connections`");
    }
    room.min(wanted)
}

/// A gate that serves nothing. It fetches keys only when a token needs them, and if it `may_fetch`.
pub(crate) async fn offline(config: Config, clock: Clock, may_fetch: bool) -> Result<Snapshot, String> {
    let shared = shared(&store::Settings::Memory { capacity: 0 }, &config, clock).await?;
    Ok(snapshot(config, shared, if may_fetch { Fetching::OnDemand } else { Fetching::Never }))
}

async fn shared(store: &store::Settings, config: &Config, clock: Clock) -> Result<Shared, String> {
    let metrics = Arc::new(Metrics::new().map_err(|error| error.to_string())?);
    let store = Store::open(store, config.roots.clone(), clock.clone(), metrics.clone()).await;
    Ok(Shared {
        store: Arc::new(store.map_err(|error| error.to_string())?),
        random_ring: Arc::new(Ring::random().map_err(|error| error.to_string())?),
        metrics,
        queue: Arc::default(),
        clock,
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fetching {
    Always,
    OnDemand,
    Never,
}

/// Gives each issuer whose keys are fetched a task of its own, so that none can hold up another.
fn snapshot(config: Config, shared: Shared, fetching: Fetching) -> Snapshot {
    let Shared { metrics, clock, .. } = &shared;
    let mut tasks = JoinSet::new();
    for issuer in config.gate.verifier.issuers() {
        match &issuer.keys {
            Some(Keys::Fixed(set)) => metrics.keys_held(&issuer.name, set.len(), set.skipped.len()),
            Some(Keys::Remote(keys)) if fetching != Fetching::Never => {
                metrics.declare_jwks(&issuer.name);
                let lazy = keys.lazy || fetching == Fetching::OnDemand;
                tasks.spawn(keys.clone().keep_fresh(issuer.name.clone(), lazy, clock.clone(), metrics.clone()));
            }
            Some(Keys::Remote(_)) | None => {}
        }
    }
    Snapshot { gate: Gate::new(config.gate, shared), pages: config.pages, settings: config.server, _tasks: tasks }
}
