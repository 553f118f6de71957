//! What a verification learnt on its way, whether or not it reached the end.

use std::sync::Arc;

use crate::base::{Refusal, Time};
use crate::sdjwt::Dates;
use crate::trust::Issuer;

#[derive(Default)]
pub(crate) struct Trace {
    /// The configured issuer that the last presentation named.
    pub(crate) issuer: Option<Arc<Issuer>>,
    /// That credential's `iat`, once its signature held.
    pub(crate) issued_at: Option<Time>,
    /// The earliest `exp` of the credentials.
    pub(crate) expires_at: Option<Time>,
    /// Whether newer keys of that issuer might change the verdict.
    pub(crate) wants_fresh_keys: bool,
    /// Each check in turn. Kept only when someone is to read them.
    pub(crate) checks: Option<Vec<Check>>,
}

pub(crate) struct Check {
    pub(crate) name: &'static str,
    /// What was found, if the check passed.
    pub(crate) passed: Option<String>,
}

impl Trace {
    pub(crate) fn recording() -> Self {
        Self { checks: Some(Vec::new()), ..Self::default() }
    }

    pub(super) fn dated(&mut self, dates: Dates) {
        self.issued_at = dates.iat;
        self.expires_at = self.expires_at.into_iter().chain(dates.exp).min();
    }

    /// Forgets all, for a second try.
    pub(crate) fn restart(&mut self) {
        *self = if self.checks.is_some() { Self::recording() } else { Self::default() };
    }

    /// Notes a check's result and hands it on.
    pub(crate) fn check<T>(
        &mut self,
        name: &'static str,
        result: Result<T, impl Into<Refusal>>,
        describe: impl FnOnce(&T) -> String,
    ) -> Result<T, Refusal> {
        if let Some(checks) = &mut self.checks {
            checks.push(Check { name, passed: result.as_ref().ok().map(describe) });
        }
        result.map_err(Into::into)
    }
}
