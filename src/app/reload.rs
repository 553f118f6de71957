//! Reloads a changed configuration without dropping a request.

use std::path::PathBuf;
use std::time::Duration;

use tokio::signal::unix::Signal;
use tokio::task::spawn_blocking;
use tokio::time::sleep;
use tracing::{error, info, warn};

use super::{Fetching, Gateway};
use crate::base::text::list;
use crate::config::{self, Config, LoadFor, Sources};

/// How often the files are read again. They are compared by content, so a swapped symlink causes a reload and a mere
/// `touch` does not.
const POLL_INTERVAL: Duration = Duration::from_millis(500);

pub(crate) struct Reloader {
    pub(crate) path: PathBuf,
    /// The files that the last attempt to load read, with the content that they had then.
    pub(crate) sources: Sources,
    pub(crate) hangups: Signal,
}

impl Reloader {
    /// Reloads on SIGHUP and when a file changes. It never ends.
    pub(crate) async fn run(mut self, gateway: &Gateway) {
        loop {
            tokio::select! {
                Some(()) = self.hangups.recv() => {}
                () = changed(&self.sources) => {}
            }
            let path = self.path.clone();
            let Ok((config, report)) = spawn_blocking(move || config::load(&path, LoadFor::Serving)).await else {
                continue;
            };
            let findings = report.to_string();
            self.sources = report.sources;
            let metrics = &gateway.shared.metrics;
            let replaced = match config {
                Some(config) => gateway.replace(config).await,
                None => Err(findings.as_str()),
            };
            match replaced {
                Ok(pending) => {
                    metrics.reloaded(!pending.is_empty());
                    info!(warnings = (!findings.is_empty()).then(|| findings.trim_end()), "reloaded the configuration");
                    if !pending.is_empty() {
                        warn!(keys = list(pending), "these changes take effect only after a restart");
                    }
                }
                Err(faults) => {
                    metrics.not_reloaded();
                    error!(
                        faults = faults.trim_end(),
                        "cannot reload the configuration, so the previous one stays in force"
                    );
                }
            }
        }
    }
}

/// Returns when the files differ from `loaded` and have stopped changing. A half-written file may be valid and yet lack
/// a route that protects something.
async fn changed(loaded: &Sources) {
    let mut before = loaded.clone();
    loop {
        sleep(POLL_INTERVAL).await;
        let asked = before.clone();
        let Ok(now) = spawn_blocking(move || asked.read_again()).await else { continue };
        if now != *loaded && now == before {
            return;
        }
        before = now;
    }
}

impl Gateway {
    /// Puts `config` in force, and returns the keys whose changes take effect only after a restart.
    pub(crate) async fn replace(&self, config: Config) -> Result<Vec<&'static str>, &'static str> {
        let pending = self.startup.differences(&config.startup);
        // The rest of the new file was written for different listeners, and may be unsafe on the current ones.
        if pending.iter().any(|key| matches!(*key, "tls" | "forward_auth")) {
            return Err("turning `tls` on or off, or changing `forward_auth`, needs a restart");
        }
        if pending.contains(&"store") && config.ring.is_none() {
            return Err("leaving a shared `store` and its `secret_file` needs a restart");
        }
        let old = self.live.snapshot();
        let (shared, verifier) = (&self.shared, &config.gate.verifier);
        for before in old.gate.settings.verifier.issuers.iter() {
            let successor = verifier.issuers.remote_keys().find(|(name, _)| *name == before.name);
            if !successor.zip(before.keys.remote()).is_some_and(|((_, keys), before)| keys.inherit(before)) {
                shared.metrics.forget_keys(&before.name);
            }
        }
        for list in verifier.issuers.lists() {
            let mut before = old.gate.settings.verifier.issuers.lists();
            before
                .find(|before| before.settings.name == list.settings.name)
                .into_iter()
                .for_each(|before| list.inherit(before));
        }
        shared.store.set_tls_roots(config.roots.clone());
        config.server.upstreams().for_each(|upstream| upstream.inherit(old.settings.upstreams()));
        let new = shared.snapshot(config, Fetching::Always).await;
        new.gate.revocations.inherit(&old.gate.revocations, &new.gate.settings.verifier.issuers);
        new.gate.remove_old_series();
        self.live.replace(new);
        Ok(pending)
    }
}
