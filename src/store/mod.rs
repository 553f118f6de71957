//! Spending each nonce once, in memory or in Redis.

mod memory;
mod redis;

use std::sync::Arc;
use std::time::{Duration, Instant};

use self::memory::Memory;
pub(crate) use self::redis::Location;
use self::redis::Redis;
use crate::base::{Clock, Code, Refusal, Time};
use crate::fetch::Roots;
use crate::jose::CryptoError;
use crate::secret::nonce::Epoch;
use crate::telemetry::Metrics;

pub(crate) struct Store {
    backend: Backend,
    clock: Clock,
    metrics: Arc<Metrics>,
}

enum Backend {
    Memory(Memory),
    Redis(Redis),
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Settings {
    Memory { capacity: usize },
    Redis(Location),
}

pub(crate) struct Spend<'a> {
    pub(crate) nonce: &'a str,
    /// The epoch in which the gateway issued it. An application's nonce has none.
    pub(crate) epoch: Option<Epoch>,
    /// The key-binding `iat`: the earliest, where there are several.
    pub(crate) presented_at: Time,
    /// How old a presentation may be, under today's configuration.
    pub(crate) max_age: Duration,
    /// When no replica would accept the nonce or its presentation any more.
    pub(crate) keep_until: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Error {
    #[error("the nonce has been used already")]
    Replayed,
    #[error("the gateway cannot tell whether the nonce was used, because its records do not go back that far")]
    Forgotten,
    #[error("the record of used nonces is full")]
    Full,
    #[error("the record of used nonces cannot be reached")]
    Unavailable,
}

impl Store {
    /// Redis need not be up: this waits a moment for it, and it is then sought in the background.
    pub(crate) async fn open(
        settings: &Settings,
        roots: Arc<Roots>,
        clock: Clock,
        metrics: Arc<Metrics>,
    ) -> Result<Self, CryptoError> {
        let backend = match settings {
            Settings::Memory { capacity } => {
                metrics.store_up(true);
                metrics.store_filled(0, *capacity);
                Backend::Memory(Memory::new(*capacity, clock.now())?)
            }
            Settings::Redis(location) => {
                Backend::Redis(Redis::open(location.clone(), roots, clock.clone(), metrics.clone()).await)
            }
        };
        Ok(Self { backend, clock, metrics })
    }

    /// For the connections made from now on.
    pub(crate) fn trust(&self, roots: Arc<Roots>) {
        if let Backend::Redis(redis) = &self.backend {
            redis.trust(roots);
        }
    }

    /// The epoch for a nonce that begins so, unless the part of the store that would hold it is down.
    pub(crate) fn epoch(&self, prefix: &str) -> Option<Epoch> {
        match &self.backend {
            Backend::Memory(memory) => Some(memory.epoch),
            Backend::Redis(redis) => redis.epoch(prefix),
        }
    }

    /// Of any number of spends of one nonce, at most one succeeds.
    pub(crate) async fn spend(&self, spend: &Spend<'_>) -> Result<(), Error> {
        let started = Instant::now();
        let result = match &self.backend {
            Backend::Memory(memory) => memory.spend(spend, self.clock.now()),
            Backend::Redis(redis) => redis.spend(spend).await,
        };
        let outcome = match result {
            Ok(()) => "ok",
            Err(Error::Replayed) => "replayed",
            Err(Error::Forgotten) => "forgotten",
            Err(Error::Full) => "full",
            Err(Error::Unavailable) => "error",
        };
        self.metrics.store_operation(outcome, started.elapsed());
        result
    }

    /// Brings the gauges up to date, for a scrape.
    pub(crate) fn measure(&self) {
        if let Backend::Memory(memory) = &self.backend {
            self.metrics.store_filled(memory.len(self.clock.now()), memory.capacity);
        }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let code = match error {
            Error::Replayed => Code::NonceReplayed,
            Error::Forgotten => Code::NonceInvalid,
            Error::Full | Error::Unavailable => Code::StoreUnavailable,
        };
        Self::new(code, error)
    }
}
