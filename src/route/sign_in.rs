//! How a route asks a person's wallet.

use std::time::Duration;

use serde_json::Value;
use url::Url;

use super::OWN_PREFIX;
use crate::fetch::Fetcher;
use crate::jose::SigningKey;

pub(crate) struct SignIn {
    /// An origin, without a final slash. No URL that we hand out comes from a request's `Host`.
    pub(crate) public_url: String,
    pub(crate) client_id: String,
    pub(crate) authorization_endpoint: Url,
    pub(crate) response_mode: ResponseMode,
    /// In place of the route's DCQL query.
    pub(crate) scope: Option<String>,
    /// For Proof, which departs from OpenID4VP 1.0: the `aud` that it wants in a signed request.
    pub(crate) proof: Option<String>,
    pub(crate) signing: Option<Signing>,
    pub(crate) pushed: Option<Pushed>,
    /// What the route's issuers may sign with, by the names that wallets expect.
    pub(crate) algorithms: Vec<&'static str>,
    pub(crate) verifier_info: Option<Value>,
    pub(crate) cross_device: bool,
    pub(crate) timeout: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ResponseMode {
    Fragment,
    DirectPost,
    #[serde(rename = "direct_post.jwt")]
    DirectPostJwt,
}

pub(crate) struct Signing {
    pub(crate) key: SigningKey,
    /// Empty without a certificate.
    pub(crate) x5c: Vec<String>,
}

/// RFC 9126.
pub(crate) struct Pushed {
    pub(crate) endpoint: Url,
    pub(crate) client_secret: Option<String>,
    pub(crate) fetcher: Fetcher,
}

impl SignIn {
    /// The URL of one of the gateway's own endpoints.
    pub(crate) fn url(&self, endpoint: &str) -> String {
        format!("{}{OWN_PREFIX}/{endpoint}", self.public_url)
    }

    /// Where the wallet's answer goes: what the operator registers with it.
    pub(crate) fn answer_url(&self) -> String {
        self.url(if self.response_mode == ResponseMode::Fragment { "callback" } else { "response" })
    }

    /// Proof's SDK says that a pushed request needs the visitor's e-mail address.
    pub(crate) fn needs_login_hint(&self) -> bool {
        self.proof.is_some() && self.pushed.is_some()
    }

    pub(crate) fn is_secure(&self) -> bool {
        self.public_url.starts_with("https:")
    }
}
