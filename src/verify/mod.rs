//! The verifier: one token, from text to verified claims.

mod remembered;
mod trace;

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use serde_json::Value;

pub(crate) use self::remembered::Remembered;
pub(crate) use self::trace::{Check, Trace};
use crate::base::{Code, Refusal, Time, text::list};
use crate::jose::{Exact, Object, Signed, json};
use crate::oid4vp::token::{self, Answer};
use crate::sdjwt::{Bound, Challenge, Moment, SdJwt, check_validity, profile};
use crate::trust::{Issuer, RemoteKeys, Signer};

/// Verifies SD-JWT VC presentations against a fixed list of issuers. It does no I/O.
#[non_exhaustive]
pub struct Verifier {
    issuers: HashMap<String, Arc<Issuer>>,
    pub(crate) max_presentation_age: Duration,
    pub(crate) leeway: Duration,
}

/// A credential that its issuer signed and its holder presented.
#[non_exhaustive]
pub struct Credential {
    pub(crate) issuer: Arc<Issuer>,
    /// The credential query that the token says this answers. Nothing signs it.
    pub(crate) id: Option<String>,
    claims: Object,
    /// The claims that a session had no room for.
    pub(crate) omitted: Vec<String>,
    pub(crate) signer: Signer,
    /// The thumbprint of the holder's key.
    pub(crate) holder: String,
    audience: String,
    /// This and the next two are of the key-binding JWT. A session has none.
    pub(crate) nonce: String,
    pub(crate) presented_at: Time,
    pub(crate) transaction: Option<Exact>,
}

/// What a token must have been made for.
pub(crate) struct Expectation<'a> {
    /// The names of the issuers to accept, if not all.
    pub(crate) issuers: Option<&'a [String]>,
    pub(crate) audiences: &'a [String],
    pub(crate) now: Time,
}

impl Verifier {
    /// Accepts presentations up to 5 minutes old, and allows other clocks to be a minute off.
    /// Of two issuers with one `iss`, the later counts.
    pub fn new(issuers: impl IntoIterator<Item = Issuer>) -> Self {
        Self {
            issuers: issuers.into_iter().map(|issuer| (issuer.iss.clone(), Arc::new(issuer))).collect(),
            max_presentation_age: Duration::from_mins(5),
            leeway: Duration::from_mins(1),
        }
    }

    /// Verifies every presentation in a `vp_token`, or refuses the whole token.
    ///
    /// Two things are left to the caller: to accept each nonce only once, and to test the claims.
    /// A credential with a `status` is refused.
    pub fn verify(
        &self,
        vp_token: &str,
        audience: &str,
        nonce: &str,
        now: SystemTime,
    ) -> Result<Vec<Credential>, Refusal> {
        let expectation = Expectation { issuers: None, audiences: &[audience.to_owned()], now: now.into() };
        let mut trace = Trace::default();
        let credentials = self.check(vp_token, &expectation, &mut trace)?;
        credentials.iter().try_for_each(|credential| credential.check_nonce(nonce))?;
        if credentials
            .iter()
            .any(|credential| credential.claims.contains_key("status") && !credential.issuer.ignore_status)
        {
            return Err(Refusal::new(
                Code::StatusUnavailable,
                "the credential has a `status`, and this verifier fetches no lists",
            ));
        }
        Ok(credentials)
    }

    /// Gives one or more credentials, all presented for one nonce. That nonce and their status are
    /// still to be checked.
    pub(crate) fn check(
        &self,
        vp_token: &str,
        expectation: &Expectation<'_>,
        trace: &mut Trace,
    ) -> Result<Vec<Credential>, Refusal> {
        let answers = trace.check("token", token::parse(vp_token), |all| format!("{} presentation(s)", all.len()))?;
        let mut credentials: Vec<Credential> = Vec::with_capacity(answers.len());
        for answer in answers {
            let credential = self.check_presentation(answer, expectation, trace)?;
            // OpenID4VP 1.0 §14.1.2.
            if let Some(first) = credentials.first() {
                trace.check("same nonce", credential.check_nonce(&first.nonce), |()| String::new())?;
            }
            credentials.push(credential);
        }
        Ok(credentials)
    }

    fn check_presentation(
        &self,
        answer: Answer<'_>,
        expectation: &Expectation<'_>,
        trace: &mut Trace,
    ) -> Result<Credential, Refusal> {
        let Expectation { audiences, now, .. } = *expectation;
        let moment = Moment { now, leeway: self.leeway };

        let sd_jwt = trace.check("format", SdJwt::parse(&answer.presentation), |_| "SD-JWT".to_owned())?;
        trace.check("type", sd_jwt.check_type(&profile::TYPES), |typ| (*typ).to_owned())?;
        trace.check("holder's proof", sd_jwt.require_key_binding(), |()| "present".to_owned())?;
        let candidates = self.candidates(&sd_jwt, expectation);
        let candidates = trace.check("issuer", candidates, |all| list(all.iter().map(|issuer| &issuer.name)))?;
        let (issuer, (signed, signer)) = authenticate(&sd_jwt, &candidates, now, trace)?;
        let narrowed = sd_jwt.check_type(&issuer.types);
        let count = sd_jwt.disclosure_count();
        let disclosed = sd_jwt.disclose(signed, &issuer.hashes);
        let disclosed = trace.check("disclosures", disclosed, |all| format!("{count}, by {}", all.hash()))?;
        let vct = trace.check("VC profile", narrowed.and_then(|_| disclosed.check_profile()), |_| String::new())?;
        trace.check("vct", check_vct(issuer, vct), |()| vct.to_owned())?;
        let dates = check_validity(disclosed.claims(), moment, issuer.max_credential_age, audiences);
        let dates =
            trace.check("validity", dates, |dates| dates.iat.map(|iat| format!("issued {iat}")).unwrap_or_default())?;
        trace.dated(dates);

        let bound = disclosed.bind(&Challenge { audiences, moment, max_age: self.max_presentation_age });
        let describe = |bound: &Bound| format!("signature, aud and sd_hash hold; made {}", bound.presented_at);
        let Bound { claims, holder, audience, nonce, presented_at, transaction, .. } =
            trace.check("key binding", bound, describe)?;
        let (issuer, holder, omitted) = (issuer.clone(), holder.thumbprint(), Vec::new());
        Ok(Credential {
            issuer,
            id: answer.id,
            claims,
            omitted,
            signer,
            holder,
            audience,
            nonce,
            presented_at,
            transaction,
        })
    }

    /// The issuer that `iss` names. A chain may stand in for `iss` (§2.2.2.2), except at Proof.
    fn candidates(&self, sd_jwt: &SdJwt<'_>, expectation: &Expectation<'_>) -> Result<Vec<&Arc<Issuer>>, Refusal> {
        let accepted = |issuer: &&Arc<Issuer>| expectation.accepts(issuer);
        let iss = sd_jwt.jwt.unverified_claim("iss");
        let vct = sd_jwt.jwt.unverified_claim("vct");
        let by_chain = |issuer: &&Arc<Issuer>| {
            issuer.x509.is_some()
                && issuer.preset.is_none()
                && issuer.vct.iter().any(|ours| vct.is_some_and(|vct| vct == ours))
        };
        let mut found = Vec::new();
        match iss {
            Some(Value::String(iss)) => found.extend(self.issuers.get(iss).filter(accepted)),
            None if sd_jwt.jwt.header.contains_key("x5c") => {
                found.extend(self.issuers().filter(accepted).filter(by_chain))
            }
            _ => {}
        }
        if found.is_empty() {
            let mut trusted: Vec<&str> =
                self.issuers().filter(accepted).take(8).map(|issuer| issuer.iss.as_str()).collect();
            trusted.sort_unstable();
            let refusal = Refusal::new(Code::IssuerUntrusted, "the credential's issuer is not trusted here");
            return Err(refusal.expected(list(trusted), json::show(iss)));
        }
        found.sort_by_key(|issuer| &issuer.name);
        Ok(found)
    }

    pub(crate) fn issuers(&self) -> impl Iterator<Item = &Arc<Issuer>> {
        self.issuers.values()
    }

    /// The issuers whose keys are fetched, by name.
    pub(crate) fn remote_keys(&self) -> impl Iterator<Item = (&str, &Arc<RemoteKeys>)> {
        self.issuers().filter_map(|issuer| Some((issuer.name.as_str(), issuer.remote_keys()?)))
    }
}

impl Expectation<'_> {
    fn accepts(&self, issuer: &Issuer) -> bool {
        self.issuers.is_none_or(|names| names.contains(&issuer.name))
    }
}

/// draft-ietf-oauth-sd-jwt-vc-16 §6.6: a signature is no authority for every type.
fn check_vct(issuer: &Issuer, vct: &str) -> Result<(), Refusal> {
    if issuer.vct.iter().any(|allowed| allowed == vct) {
        return Ok(());
    }
    Err(Refusal::new(Code::VctNotAccepted, "the issuer is not trusted for credentials of this type")
        .expected(list(&issuer.vct), vct))
}

/// The first of the candidates that signed the credential.
fn authenticate<'a>(
    sd_jwt: &SdJwt<'_>,
    candidates: &[&'a Arc<Issuer>],
    now: Time,
    trace: &mut Trace,
) -> Result<(&'a Arc<Issuer>, (Signed, Signer)), Refusal> {
    let mut verdict = Err(crate::trust::Error::NoChain);
    for issuer in candidates {
        trace.issuer = Some(Arc::clone(issuer));
        verdict = issuer.authenticate(&sd_jwt.jwt, now).map(|signed| (*issuer, signed));
        if verdict.is_ok() {
            break;
        }
    }
    trace.wants_fresh_keys = verdict.as_ref().is_err_and(crate::trust::Error::wants_fresh_keys);
    trace.check("issuer's signature", verdict, |(issuer, _)| {
        let chain = if issuer.x509.is_some() { ", with a chain that meets the roots and pins" } else { "" };
        format!("{}{chain}", sd_jwt.jwt.algorithm)
    })
}

impl Credential {
    /// The issuer's identifier.
    pub fn iss(&self) -> &str {
        &self.issuer.iss
    }

    /// The processed payload: the claims disclosed, beside `iss`, `vct`, `cnf` and the like.
    pub fn claims(&self) -> &Object {
        &self.claims
    }

    pub(crate) fn check_nonce(&self, nonce: &str) -> Result<(), Refusal> {
        if self.nonce == nonce {
            return Ok(());
        }
        let refusal = Refusal::new(Code::NonceInvalid, "the presentation was made for another nonce");
        Err(refusal.expected_in_private(nonce, &self.nonce))
    }
}

impl fmt::Debug for Credential {
    /// Without the claims, so that no log can show them.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Credential").field("iss", &self.iss()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod properties;
#[cfg(test)]
mod tests;
