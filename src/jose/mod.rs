//! base64url, strict JSON, JWK and JWS. Pure: no I/O and no clock.

mod algorithm;
pub(crate) mod base64url;
pub(crate) mod json;
mod jwk;
mod jws;
mod sign;

pub(crate) use algorithm::Algorithm;
pub(crate) use jwk::{Jwk, KeyError, PublicKey, VerifyingKey};
pub(crate) use jws::{Jws, JwsError, Signed};
pub(crate) use sign::{CryptoError, SigningKey, random};

/// A JSON object.
pub(crate) type Object = serde_json::Map<String, serde_json::Value>;
