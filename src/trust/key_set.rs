//! An issuer's JWKS, parsed once into keys that are ready to verify.

use std::collections::HashMap;

use serde_json::Value;

use super::x509::{ChainError, X509Trust};
use super::{Error, KeySetError, Signer};
use crate::base::{Time, text::list};
use crate::jose::{Algorithm, Jwk, Jws, KeyError, PublicKey, Signed, VerifyingKey, json};

/// Without a `kid`, each key tried costs a signature check that a stranger asked for.
const MAX_KEYS_TRIED: usize = 8;

pub(crate) struct KeySet {
    keys: Vec<Key>,
    /// Positions in `keys`. Those without a `kid` are under the empty one.
    by_kid: HashMap<String, Vec<usize>>,
    by_thumbprint: HashMap<String, usize>,
    /// Why each entry that was left out was.
    pub(crate) skipped: Vec<String>,
}

struct Key {
    public: PublicKey,
    thumbprint: String,
    prepared: Vec<VerifyingKey>,
    /// The JWK as the issuer published it.
    entry: Value,
}

impl KeySet {
    pub(crate) const MAX_BYTES: usize = 1 << 20;

    /// A set that was fetched. It may be empty: that is how an issuer withdraws its last key.
    pub(crate) fn parse(bytes: &[u8]) -> Result<Self, KeySetError> {
        if bytes.len() > Self::MAX_BYTES {
            return Err(KeySetError("is over the limit of 1 MiB".to_owned()));
        }
        let document = json::parse(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes));
        Self::from_json(&document.map_err(|error| KeySetError(error.to_string()))?)
    }

    /// A set that the operator supplied, which is a mistake if it has no usable key.
    pub(crate) fn parse_usable(text: &str) -> Result<Self, KeySetError> {
        match Self::parse(text.as_bytes())? {
            set if set.len() > 0 => Ok(set),
            set if set.skipped.is_empty() => Err(KeySetError("has no keys".to_owned())),
            set => Err(KeySetError(format!("has no usable key: {}", set.skipped.join("; ")))),
        }
    }

    /// One key that we cannot use does not spoil the others.
    pub(super) fn from_json(document: &Value) -> Result<Self, KeySetError> {
        let entries = document.get("keys").and_then(Value::as_array);
        let entries = entries.ok_or_else(|| KeySetError(r#"is not of the form {"keys": [...]}"#.to_owned()))?;
        let mut set =
            Self { keys: Vec::new(), by_kid: HashMap::new(), by_thumbprint: HashMap::new(), skipped: Vec::new() };
        for (index, entry) in entries.iter().enumerate() {
            match Key::parse(entry) {
                Ok(key) => {
                    let kid = entry.get("kid").and_then(Value::as_str).unwrap_or_default();
                    set.by_kid.entry(kid.to_owned()).or_default().push(set.keys.len());
                    set.by_thumbprint.insert(key.thumbprint.clone(), set.keys.len());
                    set.keys.push(key);
                }
                Err(error) => set.skipped.push(format!("keys[{index}] {error}")),
            }
        }
        Ok(set)
    }

    pub(crate) fn len(&self) -> usize {
        self.keys.len()
    }

    /// With `x509`, the key that signed must also have a chain that passes.
    pub(super) fn authenticate(
        &self,
        jwt: &Jws<'_>,
        x509: Option<&X509Trust>,
        now: Time,
    ) -> Result<(Signed, Signer), Error> {
        let (key, signed) = self.signer(jwt)?;
        let certified = x509
            .map(|trust| trust.validate(key.entry.get("x5c").ok_or(ChainError::KeyWithoutChain)?, now))
            .transpose()?;
        if certified.as_ref().is_some_and(|(public, _)| *public != key.public) {
            return Err(ChainError::ForAnotherKey.into());
        }
        Ok((signed, Signer { key: key.thumbprint.clone(), listed: true, chain: certified.map(|(_, chain)| chain) }))
    }

    pub(super) fn entry(&self, thumbprint: &str) -> Result<&Value, Error> {
        self.by_thumbprint
            .get(thumbprint)
            .and_then(|index| self.keys.get(*index))
            .map(|key| &key.entry)
            .ok_or(Error::Withdrawn)
    }

    /// A `kid` only chooses among the issuer's own keys (RFC 8725 §3.10).
    fn signer(&self, jwt: &Jws<'_>) -> Result<(&Key, Signed), Error> {
        let named = |kid: &str| self.by_kid.get(kid).map(|all| all.iter().filter_map(|index| self.keys.get(*index)));
        let header = jwt.header.get("kid");
        let unknown = || {
            let known = self.by_kid.keys().filter(|kid| !kid.is_empty()).take(MAX_KEYS_TRIED);
            Error::UnknownKey { known: format!("a kid of [{}]", list(known)), received: json::show(header) }
        };
        let Some(kid) = header.and_then(Value::as_str).filter(|kid| !kid.is_empty()) else {
            return try_keys(self.keys.iter(), jwt).map_err(|error| match error {
                Error::Signature => Error::NoKeyVerifies,
                _ => unknown(),
            });
        };
        match named(kid) {
            Some(keys) => try_keys(keys, jwt),
            None => named("").and_then(|keys| try_keys(keys, jwt).ok()).ok_or_else(unknown),
        }
    }
}

fn try_keys<'a>(keys: impl Iterator<Item = &'a Key>, jwt: &Jws<'_>) -> Result<(&'a Key, Signed), Error> {
    let fit = |key: &'a Key| Some((key, key.prepared.iter().find(|prepared| prepared.algorithm() == jwt.algorithm)?));
    let mut error = Error::KeyUnfit(jwt.algorithm);
    for (key, prepared) in keys.filter_map(fit).take(MAX_KEYS_TRIED) {
        match jwt.verify(prepared) {
            Some(signed) => return Ok((key, signed)),
            None => error = Error::Signature,
        }
    }
    Err(error)
}

impl Key {
    fn parse(entry: &Value) -> Result<Self, KeyError> {
        let jwk = Jwk::parse(entry)?;
        let prepared: Vec<_> = Algorithm::ALL.into_iter().filter_map(|algorithm| jwk.prepare(algorithm).ok()).collect();
        if prepared.is_empty() {
            return Err(KeyError::Invalid);
        }
        Ok(Self { thumbprint: jwk.key.thumbprint(), public: jwk.key, prepared, entry: entry.clone() })
    }
}
