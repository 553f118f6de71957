//! Spending each nonce once.

mod memory;

use self::memory::Memory;
use crate::base::{Code, Refusal, Time};
use crate::jose::CryptoError;
use crate::secret::nonce::Epoch;

pub(crate) enum Store {
    Memory(Memory),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Settings {
    Memory { capacity: usize },
}

pub(crate) struct Spend<'a> {
    pub(crate) nonce: &'a str,
    /// The epoch in which the gateway issued it. An application's nonce has none.
    pub(crate) epoch: Option<Epoch>,
    /// The key-binding `iat`: the earliest, where there are several.
    pub(crate) presented_at: Time,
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
}

impl Store {
    pub(crate) fn open(settings: &Settings, now: Time) -> Result<Self, CryptoError> {
        match settings {
            Settings::Memory { capacity } => Memory::new(*capacity, now).map(Self::Memory),
        }
    }

    /// The epoch for a nonce issued now.
    pub(crate) fn epoch(&self) -> Epoch {
        match self {
            Self::Memory(memory) => memory.epoch,
        }
    }

    /// Of any number of spends of one nonce, at most one succeeds.
    pub(crate) async fn spend(&self, spend: &Spend<'_>, now: Time) -> Result<(), Error> {
        match self {
            Self::Memory(memory) => memory.spend(spend, now),
        }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let code = match error {
            Error::Replayed => Code::NonceReplayed,
            Error::Forgotten => Code::NonceInvalid,
            Error::Full => Code::StoreUnavailable,
        };
        Self::new(code, error)
    }
}
