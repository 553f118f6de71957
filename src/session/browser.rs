//! The cookies that tie flows to the browser that began them.

use std::time::Duration;

use http::HeaderMap;
use sha2::{Digest, Sha256};

use super::cookies;
use crate::base::base64url;
use crate::crypto::{CryptoError, random};

/// How their names start. The rest of a name is random, so that tabs which open together, before any such cookie exists,
/// do not overwrite each other's.
const PREFIX: &str = "browser_";
/// It has the digests of the cookies that a sign-out has deleted, so that their flows are not taken for another browser's.
const ENDED: &str = "ended";
const ENDED_LIFE: Duration = Duration::from_hours(1);
/// The most cookies that one sign-out deletes.
const MAX_ENDED: usize = 16;

pub(crate) struct BrowserCookie {
    pub(crate) name: String,
    pub(crate) value: String,
}

impl BrowserCookie {
    /// One that the request brings, or else a new one.
    pub(crate) fn of(headers: &HeaderMap, secure: bool) -> Result<Self, CryptoError> {
        Ok(match all(headers, secure).filter(|(_, value)| value.len() == 43).min() {
            Some((name, value)) => Self { name: name.to_owned(), value: value.to_owned() },
            None => Self {
                name: format!("{PREFIX}{}", base64url::encode(random::<6>()?)),
                value: base64url::encode(random::<32>()?),
            },
        })
    }

    /// What a flow keeps of it.
    pub(crate) fn digest(&self) -> String {
        digest(&self.value)
    }
}

/// Whether the request brings the cookie with this digest.
pub(crate) fn has(headers: &HeaderMap, secure: bool, wanted: &str) -> bool {
    all(headers, secure).any(|(_, value)| digest(value) == wanted)
}

/// Whether the browser had that cookie until it signed out.
pub(crate) fn had(headers: &HeaderMap, secure: bool, wanted: &str) -> bool {
    cookies::of_gateway(headers, secure).any(|(name, value)| name == ENDED && value.split('.').any(|one| one == wanted))
}

/// Adds to `response` what ends all the flows that the browser of `request` has begun.
pub(super) fn end_flows(request: &HeaderMap, secure: bool, response: &mut HeaderMap) {
    let ours = Vec::from_iter(all(request, secure).take(MAX_ENDED));
    if ours.is_empty() {
        return;
    }
    ours.iter().for_each(|(name, _)| cookies::delete(response, name, secure));
    let digests = Vec::from_iter(ours.iter().map(|(_, value)| digest(value)));
    cookies::append(response, ENDED, &digests.join("."), ENDED_LIFE, secure);
}

fn all(headers: &HeaderMap, secure: bool) -> impl Iterator<Item = (&str, &str)> {
    cookies::of_gateway(headers, secure).filter(|(name, _)| name.starts_with(PREFIX))
}

fn digest(value: &str) -> String {
    base64url::encode(Sha256::digest(value).get(..16).unwrap_or_default())
}
