//! base64url, strict JSON, JWK, JWS and JWE. Pure: no I/O and no clock.

mod algorithm;
pub(crate) mod base64url;
mod exact;
pub(crate) mod json;
mod jwe;
mod jwk;
mod jws;
mod sign;

pub(crate) use algorithm::Algorithm;
pub(crate) use exact::{Decimal, Exact};
pub(crate) use jwe::{DecryptionKey, ENCRYPTIONS, Jwe};
pub(crate) use jwk::{Jwk, KeyError, PublicKey, VerifyingKey};
pub(crate) use jws::{Jws, JwsError, KnownSignatures, Signed};
pub(crate) use sign::{CryptoError, SigningKey, random};

/// A JSON object.
pub(crate) type Object = serde_json::Map<String, serde_json::Value>;
