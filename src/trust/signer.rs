//! Who signed a credential, in few enough bytes for a session to carry and check again.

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
}
