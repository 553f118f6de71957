//! Who signed a credential, in few enough bytes for a session to carry and check again.

use rustls_pki_types::CertificateDer;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Signer {
    /// The key's RFC 7638 thumbprint.
    pub(crate) key: String,
    /// Whether the key came from the issuer's key set, and so must still be there.
    pub(super) listed: bool,
    pub(super) chain: Option<Chain>,
}

/// What a valid chain was valid under.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Chain {
    /// A digest of its root and of the pins that it met.
    pub(super) trust: String,
    /// When its first certificate expires, in Unix seconds.
    pub(super) until: u64,
    /// Its certificates below the root, if the issuer has CRLs turned on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) certificates: Vec<Revocable>,
    /// The same, whole. A session has no room for them.
    #[serde(skip)]
    pub(super) der: Vec<CertificateDer<'static>>,
}

/// What finds a certificate on a CRL.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Revocable {
    /// A digest of its issuer's name.
    pub(super) issuer: String,
    pub(super) serial: String,
    /// Its distribution point, if those are fetched.
    pub(super) crl: Option<String>,
}
