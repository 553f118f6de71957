//! What SD-JWT VC adds to RFC 9901 (draft-ietf-oauth-sd-jwt-vc-16 §2.2).

use serde_json::Value;

use super::{Disclosed, Error, SdJwt};
use crate::jose::json;

/// The media type, and the one that it replaced in November 2024.
pub(crate) const TYPES: [&str; 2] = ["dc+sd-jwt", "vc+sd-jwt"];

/// §2.2.2.2: a holder who could withhold one of these, or a part of one, would escape its check.
const NEVER_SELECTIVE: [&str; 8] = ["iss", "nbf", "exp", "cnf", "vct", "vct#integrity", "aka_vcts", "status"];

/// Whether a top-level claim is about the credential, not about its subject.
pub(crate) fn is_protocol_claim(name: &str) -> bool {
    NEVER_SELECTIVE.contains(&name) || matches!(name, "iat" | "aud" | "jti")
}

impl SdJwt<'_> {
    /// §2.2.1.
    pub(crate) fn check_type(&self, accepted: &[&'static str]) -> Result<&'static str, Error> {
        accepted.iter().copied().find(|typ| self.jwt.has_type(typ)).ok_or_else(|| Error::Type {
            accepted: accepted.to_vec(),
            received: json::show(self.jwt.header.get("typ")),
        })
    }
}

impl Disclosed<'_> {
    /// §2.2.2. Gives the credential's `vct`.
    pub(crate) fn check_profile(&self) -> Result<&str, Error> {
        if let Some(name) = NEVER_SELECTIVE.into_iter().find(|name| self.selective.iter().any(|other| other == name)) {
            return Err(Error::SelectiveProtocolClaim(name));
        }
        self.claim("vct").and_then(Value::as_str).ok_or(Error::NoVct)
    }
}
