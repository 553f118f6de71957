//! The time claims of a JWT (RFC 7519 §4.1), and a credential's audience.

use std::time::Duration;

use serde_json::Value;

use super::Error;
use crate::base::Time;
use crate::jose::{Object, json};

/// The present, give or take the leeway allowed to other clocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Moment {
    pub(crate) now: Time,
    pub(crate) leeway: Duration,
}

impl Moment {
    pub(super) fn is_before(self, start: Time) -> bool {
        self.now.plus(self.leeway) < start
    }

    pub(super) fn has_reached(self, end: Time) -> bool {
        self.now.minus(self.leeway) >= end
    }
}

/// `iat`, `nbf` and `exp`, where present.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dates {
    pub(crate) iat: Option<Time>,
    pub(super) nbf: Option<Time>,
    pub(crate) exp: Option<Time>,
}

impl Dates {
    /// The error is the name of a claim that is not a number.
    pub(super) fn read(claims: &Object) -> Result<Self, &'static str> {
        let date =
            |name| claims.get(name).map(|date| date.as_f64().map(Time::from_numeric_date).ok_or(name)).transpose();
        Ok(Self { iat: date("iat")?, nbf: date("nbf")?, exp: date("exp")? })
    }
}

/// RFC 9901 §7.1, step 6: `claims` are the processed payload.
pub(crate) fn check_validity(
    claims: &Object,
    moment: Moment,
    max_age: Option<Duration>,
    audiences: &[String],
) -> Result<Dates, Error> {
    let now = moment.now;
    let dates = Dates::read(claims).map_err(Error::DateNotANumber)?;
    if let Some(exp) = dates.exp.filter(|exp| moment.has_reached(*exp)) {
        return Err(Error::Expired { exp, now });
    }
    if let Some(start) = dates.nbf.max(dates.iat).filter(|start| moment.is_before(*start)) {
        return Err(Error::NotYetValid { start, now });
    }
    // §9.7: a holder can withhold `iat`, so its absence must not pass.
    if let Some(oldest) = max_age.map(|age| now.minus(age))
        && dates.iat.is_none_or(|iat| iat < oldest)
    {
        return Err(Error::TooOld { iat: dates.iat, oldest });
    }
    let ours = |aud: &Value| audiences.iter().any(|audience| aud == audience);
    match claims.get("aud") {
        Some(aud) if !ours(aud) && !aud.as_array().is_some_and(|all| all.iter().any(ours)) => {
            Err(Error::CredentialAudience { accepted: audiences.to_vec(), received: json::show(Some(aud)) })
        }
        _ => Ok(dates),
    }
}
