//! A verified credential as a session keeps it, and its check under today's configuration.

use serde::{Deserialize, Serialize};

use super::{Credential, Expectation, Trace, Verifier, check_vct};
use crate::base::{Code, Refusal, Time};
use crate::jose::Object;
use crate::sdjwt::{Moment, check_validity};
use crate::trust::Signer;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Remembered {
    iss: String,
    pub(crate) id: Option<String>,
    aud: String,
    signer: Signer,
    pub(crate) holder: String,
    /// `vct`, the dates and `status`, and the claims that routes need.
    pub(crate) claims: Object,
    /// The claims that there was no room for.
    pub(crate) omitted: Vec<String>,
}

impl Credential {
    /// With only the claims that are needed to check it again.
    pub(crate) fn remember(&self) -> Remembered {
        let needed =
            self.claims.iter().filter(|(name, _)| matches!(name.as_str(), "vct" | "iat" | "exp" | "aud" | "status"));
        Remembered {
            iss: self.issuer.iss.clone(),
            id: self.id.clone(),
            aud: self.audience.clone(),
            signer: self.signer.clone(),
            holder: self.holder.clone(),
            claims: needed.map(|(name, value)| (name.clone(), value.clone())).collect(),
            omitted: Vec::new(),
        }
    }
}

impl Verifier {
    /// All that verification checks but the signatures, which the seal stands in for.
    pub(crate) fn restore(
        &self,
        remembered: Remembered,
        expectation: &Expectation<'_>,
        trace: &mut Trace,
    ) -> Result<Credential, Refusal> {
        let Remembered { iss, id, aud, signer, holder, claims, omitted } = remembered;
        let issuer = self.issuers.get(&iss).filter(|issuer| expectation.accepts(issuer));
        let issuer = issuer.ok_or_else(|| Refusal::new(Code::IssuerUntrusted, "its issuer is not trusted here"))?;
        trace.issuer = Some(issuer.clone());
        if !expectation.audiences.contains(&aud) {
            return Err(Refusal::new(Code::AudienceMismatch, "it was made for another audience"));
        }
        let standing = issuer.still_signs(&signer, expectation.now);
        trace.wants_fresh_keys = standing.as_ref().is_err_and(crate::trust::Error::wants_fresh_keys);
        standing?;
        check_vct(issuer, claims.get("vct").and_then(|vct| vct.as_str()).unwrap_or_default())?;
        let moment = Moment { now: expectation.now, leeway: self.leeway };
        trace.dated(check_validity(&claims, moment, issuer.max_credential_age, expectation.audiences)?);
        let (nonce, presented_at, transaction) = (String::new(), Time::default(), None);
        Ok(Credential {
            issuer: issuer.clone(),
            id,
            claims,
            omitted,
            signer,
            holder,
            audience: aud,
            nonce,
            presented_at,
            transaction,
        })
    }
}
