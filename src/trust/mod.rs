//! Who may issue credentials, and with which keys.

mod error;
mod key;
mod key_set;
mod preset;
mod remote;
pub(crate) mod revocation;
mod signer;
pub(crate) mod x509;

use std::sync::Arc;
use std::time::Duration;

pub(crate) use self::error::Error;
pub(crate) use self::key_set::KeySet;
pub(crate) use self::preset::{Preset, Scope};
pub(crate) use self::remote::{KeySource, RemoteKeys};
pub(crate) use self::signer::Signer;
use tokio::sync::Semaphore;

use self::x509::{Certified, X509Trust};
use crate::base::Time;
use crate::fetch::Fetcher;
use crate::jose::{Algorithm, Jws, KnownSignatures, Signed};
use crate::oid4vp::ClaimName;
use crate::sdjwt::{Hash, profile};

/// An issuer to trust: its identifier, the types that it may issue, and its keys.
#[non_exhaustive]
pub struct Issuer {
    /// Its name in the configuration, logs and metrics.
    pub(crate) name: String,
    pub(crate) iss: String,
    pub(crate) vct: Vec<String>,
    pub(crate) types: Vec<&'static str>,
    pub(crate) algorithms: Vec<Algorithm>,
    pub(crate) hashes: Vec<Hash>,
    pub(crate) max_credential_age: Option<Duration>,
    pub(crate) ignore_status: bool,
    pub(crate) user_claim: ClaimName,
    pub(crate) keys: Option<Keys>,
    pub(crate) x509: Option<X509Trust>,
    pub(crate) preset: Option<&'static Preset>,
    /// For its status lists and CRLs. The library's verifier has none.
    pub(crate) fetcher: Option<Fetcher>,
    pub(crate) refresh: Duration,
    /// Who signs its status lists, if it does not itself.
    pub(crate) status_signer: Option<Box<Self>>,
    /// Each of its lists that is being fetched may hold 16 MiB, and what that inflates to.
    pub(crate) downloads: Semaphore,
    pub(crate) signatures: KnownSignatures,
}

pub(crate) enum Keys {
    Fixed(KeySet),
    Remote(Arc<RemoteKeys>),
}

/// Why a key set cannot be used.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("the key set {0}")]
#[non_exhaustive]
pub struct KeySetError(pub(crate) String);

impl Issuer {
    /// Trusts credentials of the types `vct` that name `iss` and are signed by a key of this JWKS.
    pub fn with_jwks(iss: &str, vct: &[&str], jwks: &str) -> Result<Self, KeySetError> {
        let vct = vct.iter().map(|vct| (*vct).to_owned()).collect();
        Ok(Self { keys: Some(Keys::Fixed(KeySet::parse_usable(jwks)?)), ..Self::new(iss, iss, vct) })
    }

    /// Trusts Proof's production credentials, by the certificate chain that they carry.
    pub fn proof() -> Self {
        Preset::PROOF.issuer("proof")
    }

    /// Trusts Proof's sandbox, which issues credentials for invented identities.
    pub fn proof_sandbox() -> Self {
        Preset::PROOF_SANDBOX.issuer("proof-sandbox")
    }

    /// An issuer with the defaults, and no keys yet.
    pub(crate) fn new(name: &str, iss: &str, vct: Vec<String>) -> Self {
        Self {
            name: name.to_owned(),
            iss: iss.to_owned(),
            vct,
            types: profile::TYPES.to_vec(),
            algorithms: Algorithm::ALL.to_vec(),
            hashes: Hash::ALL.to_vec(),
            max_credential_age: None,
            ignore_status: false,
            user_claim: ClaimName::dotted("sub"),
            keys: None,
            x509: None,
            preset: None,
            fetcher: None,
            refresh: Duration::from_mins(5),
            status_signer: None,
            downloads: Semaphore::new(4),
            signatures: KnownSignatures::default(),
        }
    }

    /// Checks that this issuer signed `jwt`. It gets the keys without a lock, and never waits for a fetch.
    ///
    /// The configuration decides where the key comes from: without `x509` the `x5c` header is not
    /// read, and `jwk`, `jku` and `x5u` never are (draft-ietf-oauth-sd-jwt-vc-16 §6.2).
    pub(crate) fn authenticate(&self, jwt: &Jws<'_>, now: Time) -> Result<(Signed, Signer), Error> {
        if !self.algorithms.contains(&jwt.algorithm) {
            return Err(Error::Algorithm { accepted: self.algorithms.clone(), received: jwt.algorithm });
        }
        if let (Some(trust), Some(x5c)) = (&self.x509, jwt.header.get("x5c")) {
            let Certified { key, chain, .. } = &*trust.validate(x5c, now)?;
            let prepared = key.for_algorithm(jwt.algorithm).ok_or(Error::KeyUnfit(jwt.algorithm))?;
            return Ok((
                jwt.verify_cached(prepared, &self.signatures).ok_or(Error::Signature)?,
                Signer { key: key.thumbprint.clone(), listed: false, chain: Some(chain.clone()) },
            ));
        }
        self.with_keys(now, |set| set.authenticate(jwt, self, now))
    }

    /// Whether a credential by `signer` would still pass [`Self::authenticate`].
    pub(crate) fn still_signs(&self, signer: &Signer, now: Time) -> Result<(), Error> {
        match (&self.x509, &signer.chain) {
            (Some(trust), Some(chain)) if trust.still_accepts(chain, now) => {}
            (None, _) if signer.listed => {}
            _ => return Err(Error::NoLongerTrusted),
        }
        if signer.listed { self.with_keys(now, |set| set.entry(&signer.key).map(drop)) } else { Ok(()) }
    }

    /// The entry of its key set that is `signer`'s.
    pub(crate) fn listed_key(&self, signer: &Signer, now: Time) -> Option<serde_json::Value> {
        self.with_keys(now, |set| set.entry(&signer.key).cloned()).ok().filter(|_| signer.listed)
    }

    fn with_keys<T>(&self, now: Time, read: impl FnOnce(&KeySet) -> Result<T, Error>) -> Result<T, Error> {
        match self.keys.as_ref().ok_or(Error::NoChain)? {
            Keys::Fixed(set) => read(set),
            Keys::Remote(remote) => remote.with_keys(now, read).unwrap_or(Err(Error::NoKeys)),
        }
    }

    pub(crate) fn remote_keys(&self) -> Option<&Arc<RemoteKeys>> {
        match &self.keys {
            Some(Keys::Remote(remote)) => Some(remote),
            Some(Keys::Fixed(_)) | None => None,
        }
    }
}
