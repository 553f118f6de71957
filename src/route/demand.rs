//! What a protected route asks of a wallet, and holds its answer to.

use serde_json::Value;

use crate::base::{Code, Refusal, text::list};
use crate::jose::{Object, json};
use crate::oid4vp::ClaimName;
use crate::oid4vp::dcql::{CredentialQuery, Query};
use crate::sdjwt::profile;
use crate::verify::Credential;

pub(crate) struct Demand {
    /// The names of the issuers to accept, if not all.
    pub(crate) issuers: Option<Vec<String>>,
    /// The types to accept, if not all that the query names.
    pub(crate) vct: Option<Vec<String>>,
    /// Clients are told the first.
    pub(crate) audiences: Vec<String>,
    pub(crate) nonce: NonceMode,
    /// What an answer must meet.
    pub(crate) query: Query,
    /// What a wallet is asked. It may ask for optional claims besides.
    pub(crate) dcql_query: Value,
    /// Whether the one presentation may come under any key. Nothing signs the key.
    pub(crate) any_key: bool,
    /// If there are any, they replace the `X-Vp-Claim-*` headers.
    pub(crate) headers: Vec<HeaderRule>,
    pub(crate) wallet: Option<Wallet>,
}

/// Who makes the nonce that the wallet signs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum NonceMode {
    #[default]
    Gateway,
    App,
}

/// Where and how to ask, for an issuer that is also the wallet.
pub(crate) struct Wallet {
    pub(crate) identifier: String,
    pub(crate) authorization_endpoint: String,
    pub(crate) scope: Option<&'static str>,
}

pub(crate) struct HeaderRule {
    /// A valid header name, in the operator's spelling.
    pub(crate) name: String,
    pub(crate) source: Source,
    pub(crate) encoding: Encoding,
    pub(crate) optional: bool,
    /// The id of its credential query, where there are several.
    pub(crate) credential: Option<String>,
}

pub(crate) enum Source {
    Claim(ClaimName),
    User,
    Holder,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Encoding {
    #[default]
    Percent,
    Utf8,
    Base64url,
}

impl Demand {
    /// Whether it names no claim, and so forwards all that were disclosed.
    pub(crate) fn forwards_all(&self) -> bool {
        self.headers.is_empty() && self.query.sole().is_some_and(|query| query.claims.is_none())
    }

    /// The claims that its query and its headers name.
    pub(crate) fn named_claims(&self) -> impl Iterator<Item = &ClaimName> {
        let asked = self.query.credentials.iter().flat_map(CredentialQuery::claims).map(|claim| &claim.path);
        asked.chain(self.headers.iter().filter_map(|rule| match &rule.source {
            Source::Claim(name) => Some(name),
            Source::User | Source::Holder => None,
        }))
    }

    /// For `allow_if`: the claims that it forwards and the issuer's name, by query id if there are several.
    pub(crate) fn facts(&self, credentials: &[Credential]) -> (Value, Value) {
        let forwarded = |credential: &Credential| {
            let all =
                credential.claims().iter().filter(|(name, _)| self.forwards_all() && !profile::is_protocol_claim(name));
            let mut claims: Object = all.map(|(name, value)| (name.clone(), value.clone())).collect();
            self.named_claims().for_each(|name| name.copy_nested(credential.claims(), &mut claims));
            (Value::from(claims), Value::from(credential.issuer.name.as_str()))
        };
        if let Some(credential) = self.query.sole().and(credentials.first()) {
            return forwarded(credential);
        }
        let alone = |id: &&String| self.query.credential(id).is_some_and(|query| !query.multiple);
        let by_id = credentials
            .iter()
            .filter_map(|credential| Some((credential.id.as_ref().filter(alone)?, forwarded(credential))));
        let (claims, issuers): (Object, Object) =
            by_id.map(|(id, (claims, issuer))| ((id.clone(), claims), (id.clone(), issuer))).unzip();
        (claims.into(), issuers.into())
    }

    /// Holds verified credentials to the query, and gives each the id of the part that it answers.
    pub(crate) fn check(&self, credentials: &mut [Credential]) -> Result<(), Refusal> {
        if let [CredentialQuery { id, .. }] = self.query.credentials.as_slice() {
            for credential in credentials.iter_mut().filter(|credential| self.any_key || credential.id.is_none()) {
                credential.id = Some(id.clone());
            }
        }
        let answers: Vec<_> = credentials
            .iter()
            .map(|credential| (credential.id.as_deref().unwrap_or_default(), credential.claims()))
            .collect();
        for vct in answers.iter().map(|(_, claims)| claims.get("vct")) {
            if let Some(accepted) =
                self.vct.as_ref().filter(|all| !all.iter().any(|one| vct.is_some_and(|vct| vct == one)))
            {
                let refusal = Refusal::new(Code::VctNotAccepted, "this route does not take credentials of this type");
                return Err(refusal.expected(list(accepted), json::show(vct)));
            }
        }
        Ok(self.query.check(&answers)?)
    }
}
