//! The session record: what a presentation proved, small enough for one cookie.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::base::{Code, Refusal, Time};
use crate::jose::Object;
use crate::route::{Demand, Route, Source};
use crate::sdjwt::profile;
use crate::secret::Sealed;
use crate::verify::{Credential, Remembered};

/// Of JSON. Sealed, and with its name and attributes, that is a cookie of under 4 KB.
const MAX_BYTES: usize = 2850;
/// Of that, kept back for naming the claims that were left out.
const OMITTED_BYTES: usize = 150;

#[derive(Serialize, Deserialize)]
pub(crate) struct Session {
    /// The host that it is good for, and no other.
    pub(crate) site: String,
    /// When its oldest and its newest credential were presented. These and `expires` are in Unix seconds.
    pub(crate) created: u64,
    pub(crate) renewed: u64,
    pub(crate) expires: u64,
    pub(crate) credentials: Vec<Remembered>,
}

impl Sealed for Session {
    const KIND: &str = "session 1";
}

impl Session {
    /// Keeps all that `route` needs, and as much as fits of what the `others` would forward.
    pub(crate) fn new(
        credentials: &[Credential],
        route: &Route,
        others: &[&Route],
        site: String,
        span: (Time, Time),
    ) -> Result<Self, Refusal> {
        let mut session = Self {
            site,
            created: span.0.secs(),
            renewed: span.0.secs(),
            expires: span.1.secs(),
            credentials: Vec::new(),
        };
        let mut extras = Vec::new();
        for (index, credential) in credentials.iter().enumerate() {
            let mut remembered = credential.remember();
            copy_named(&route.demand, credential, &mut remembered.claims);
            let mut wanted = remembered.claims.clone();
            for other in others {
                copy_named(&other.demand, credential, &mut wanted);
                if other.demand.forwards_all() {
                    let disclosed = credential.claims().iter().filter(|(name, _)| !profile::is_protocol_claim(name));
                    wanted.extend(disclosed.map(|(name, value)| (name.clone(), value.clone())));
                }
            }
            let beyond = wanted.into_iter().filter(|(name, value)| remembered.claims.get(name) != Some(value));
            extras.extend(beyond.map(|(name, value)| (json!([name, value]).to_string().len(), index, name, value)));
            session.credentials.push(remembered);
        }
        let too_large = || Refusal::new(Code::ClaimsTooLarge, "the claims do not fit in a session");
        let mut room =
            (MAX_BYTES - OMITTED_BYTES).checked_sub(json!(session).to_string().len()).ok_or_else(too_large)?;
        let mut room_for_names = OMITTED_BYTES;
        extras.sort_by_key(|(size, ..)| *size);
        for (size, index, name, value) in extras {
            let Some(remembered) = session.credentials.get_mut(index) else { continue };
            if let Some(left) = room.checked_sub(size) {
                room = left;
                remembered.claims.insert(name, value);
            } else if let Some(left) =
                room_for_names.checked_sub(Value::from(name.as_str()).to_string().len().saturating_add(1))
            {
                room_for_names = left;
                remembered.omitted.push(name);
            }
        }
        Ok(session)
    }

    /// When it ends, under a `lifetime` that may be shorter than the one that it was made under.
    pub(crate) fn end(&self, lifetime: Duration) -> Time {
        Time::from_secs(self.expires).min(Time::from_secs(self.created).plus(lifetime))
    }

    /// This session with what its holder showed `before`, so that two routes with different demands
    /// do not take turns at asking. It then ends when the earlier would. `None` if that is of no use.
    pub(crate) fn joined(&self, before: Self, lifetime: Duration) -> Option<Self> {
        let expires = before.end(lifetime).secs().min(self.expires);
        let [new] = self.credentials.as_slice() else { return None };
        let adds = |old: &Remembered| {
            old.holder == new.holder
                && old.claims.iter().any(|(name, value)| name != "iat" && new.claims.get(name) != Some(value))
        };
        let credentials: Vec<_> =
            std::iter::once(new.clone()).chain(before.credentials.into_iter().filter(adds)).collect();
        let joined = Self { created: before.created, renewed: self.renewed, expires, site: before.site, credentials };
        let lasts = joined.expires.saturating_sub(self.renewed) >= self.expires.saturating_sub(self.renewed) / 4;
        (joined.credentials.len() > 1
            && joined.site == self.site
            && lasts
            && json!(joined).to_string().len() <= MAX_BYTES)
            .then_some(joined)
    }
}

fn copy_named(demand: &Demand, credential: &Credential, kept: &mut Object) {
    let user =
        demand.headers.iter().any(|rule| matches!(rule.source, Source::User)).then_some(&credential.issuer.user_claim);
    demand.named_claims().chain(user).for_each(|name| name.copy(credential.claims(), kept));
}
