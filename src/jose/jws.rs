//! Compact JSON Web Signatures (RFC 7515).

use std::sync::OnceLock;

use quick_cache::sync::Cache;
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::{Algorithm, Exact, Object, VerifyingKey, base64url, json};

/// A JWS that has been read but not verified. Its header and payload are a stranger's word.
pub(crate) struct Jws<'a> {
    pub(crate) header: Object,
    pub(crate) algorithm: Algorithm,
    payload: Object,
    signing_input: &'a str,
    /// The dot and the signature that follow the signing input.
    rest: &'a str,
    signature: Vec<u8>,
    /// SHA-256, fed the signing input. Its check, its place in a cache and `sd_hash` all begin so.
    sha256: OnceLock<Sha256>,
}

/// What is wrong with a JWS. Each reads on from the JWS's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum JwsError {
    #[error("is not three parts joined by dots")]
    NotCompact,
    #[error("has a {0} that {1}")]
    Part(&'static str, json::Error),
    #[error("uses an algorithm that is not accepted")]
    Algorithm(String),
    #[error(
        "has a `crit` header, and no extension is implemented (Proof sends one when it withholds the signatures until they are paid for)"
    )]
    Critical,
    #[error("has an empty signature (Proof withholds signatures in this way until they are paid for)")]
    Unsigned,
}

impl<'a> Jws<'a> {
    pub(crate) fn parse(text: &'a str) -> Result<Self, JwsError> {
        let (signing_input, signature) = text.rsplit_once('.').ok_or(JwsError::NotCompact)?;
        let (header, payload) = signing_input.split_once('.').ok_or(JwsError::NotCompact)?;
        if payload.contains('.') {
            return Err(JwsError::NotCompact);
        }
        let header = object(header).map_err(|error| JwsError::Part("header", error))?;
        let payload = object(payload).map_err(|error| JwsError::Part("payload", error))?;
        let signature = base64url::decode(signature).map_err(|error| JwsError::Part("signature", error.into()))?;
        let name = header.get("alg");
        let algorithm = name
            .and_then(Value::as_str)
            .and_then(Algorithm::from_name)
            .ok_or_else(|| JwsError::Algorithm(json::show(name)))?;
        // RFC 7515 §4.1.11.
        if header.contains_key("crit") {
            return Err(JwsError::Critical);
        }
        if signature.is_empty() {
            return Err(JwsError::Unsigned);
        }
        let (_, rest) = text.split_at(signing_input.len());
        Ok(Self { header, algorithm, payload, signing_input, rest, signature, sha256: OnceLock::new() })
    }

    /// RFC 7515 §4.1.9: `typ` is a media type, in any case, with or without `application/`.
    pub(crate) fn has_type(&self, subtype: &str) -> bool {
        self.header.get("typ").and_then(Value::as_str).is_some_and(|typ| match typ.split_once('/') {
            Some((kind, rest)) => kind.eq_ignore_ascii_case("application") && rest.eq_ignore_ascii_case(subtype),
            None => typ.eq_ignore_ascii_case(subtype),
        })
    }

    /// A claim that nothing vouches for yet, good only for choosing whose keys to try.
    pub(crate) fn unverified_claim(&self, name: &str) -> Option<&Value> {
        self.payload.get(name)
    }

    /// The payload with its numbers unrounded.
    pub(crate) fn exact_payload(&self, _proof: &Signed) -> Option<Exact> {
        Exact::parse(&base64url::decode(self.signing_input.split_once('.')?.1).ok()?).ok()
    }

    pub(crate) fn claim_names(&self) -> impl Iterator<Item = &str> {
        self.payload.keys().map(String::as_str)
    }

    /// Proof that `key` signed this, if it did.
    pub(crate) fn verify(&self, key: &VerifyingKey) -> Option<Signed> {
        let good = match self.algorithm {
            other if other != key.algorithm() => false,
            Algorithm::Es256 => key.verifies_sha256(self.hashed_input(), &self.signature),
            _ => key.verifies(self.signing_input.as_bytes(), &self.signature),
        };
        good.then_some(Signed(()))
    }

    /// The SHA-256 of this JWS's text with `suffix` after it.
    pub(crate) fn sha256_with(&self, suffix: impl AsRef<[u8]>) -> [u8; 32] {
        self.hashed_input().chain_update(self.rest).chain_update(suffix).finalize().into()
    }

    fn hashed_input(&self) -> Sha256 {
        self.sha256.get_or_init(|| Sha256::new_with_prefix(self.signing_input)).clone()
    }

    /// [`Self::verify`], without the arithmetic if this very key has verified this very text before.
    pub(crate) fn verify_cached(&self, key: &VerifyingKey, known: &KnownSignatures) -> Option<Signed> {
        let digest = self.sha256_with(key.digest());
        if known.0.get(&digest).is_some() {
            return Some(Signed(()));
        }
        self.verify(key).inspect(|_| known.0.insert(digest, ()))
    }

    pub(crate) fn into_payload(self, _proof: Signed) -> Object {
        self.payload
    }
}

/// Digests of keys with the texts that they signed. That is a fact which no time or setting changes.
pub(crate) struct KnownSignatures(Cache<[u8; 32], ()>);

impl Default for KnownSignatures {
    /// About 3 MB when full.
    fn default() -> Self {
        Self(Cache::new(1 << 15))
    }
}

/// A passed signature check. A payload is not to be had without one.
#[derive(Debug)]
pub(crate) struct Signed(());

fn object(part: &str) -> Result<Object, json::Error> {
    json::parse_object(&base64url::decode(part)?)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::jose::SigningKey;

    #[test]
    fn a_good_signature_counts_only_under_the_keys_own_algorithm() {
        let signer = SigningKey::generate(Algorithm::Es256).unwrap();
        let key = signer.public().prepare(Algorithm::Es256).unwrap();
        for (alg, good) in [("ES256", true), ("ES384", false)] {
            let text = signer.sign(&json!({"alg": alg}), &json!({})).unwrap();
            assert_eq!(Jws::parse(&text).unwrap().verify(&key).is_some(), good, "{alg}");
        }
    }
}
