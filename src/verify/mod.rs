//! The verifier: one token, from text to verified claims.

mod trace;

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use serde_json::Value;

pub(crate) use self::trace::{Check, Trace};
use crate::base::{Code, Refusal, Time, text::list};
use crate::jose::{Object, Signed, json};
use crate::oid4vp::token;
use crate::sdjwt::{Bound, Challenge, Moment, SdJwt, profile};
use crate::trust::{Issuer, RemoteKeys};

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
    pub(crate) bound: Bound,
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
        credentials.iter().try_for_each(Credential::check_status)?;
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
            let (issuer, bound) = self.check_presentation(&answer.presentation, expectation, trace)?;
            let credential = Credential { issuer, id: answer.id, bound };
            // OpenID4VP 1.0 §14.1.2.
            if let Some(first) = credentials.first() {
                trace.check("same nonce", credential.check_nonce(&first.bound.nonce), |()| String::new())?;
            }
            credentials.push(credential);
        }
        Ok(credentials)
    }

    fn check_presentation(
        &self,
        text: &str,
        expectation: &Expectation<'_>,
        trace: &mut Trace,
    ) -> Result<(Arc<Issuer>, Bound), Refusal> {
        let Expectation { audiences, now, .. } = *expectation;
        let moment = Moment { now, leeway: self.leeway };

        let sd_jwt = trace.check("format", SdJwt::parse(text), |_| "SD-JWT".to_owned())?;
        trace.check("type", sd_jwt.check_type(&profile::TYPES), |typ| (*typ).to_owned())?;
        trace.check("holder's proof", sd_jwt.require_key_binding(), |()| "present".to_owned())?;
        let candidates = self.candidates(&sd_jwt, expectation.issuers);
        let candidates = trace.check("issuer", candidates, |all| list(all.iter().map(|issuer| &issuer.name)))?;
        let (issuer, signed) = authenticate(&sd_jwt, &candidates, now, trace)?;
        let narrowed = sd_jwt.check_type(&issuer.types);
        let count = sd_jwt.disclosure_count();
        let disclosed = sd_jwt.disclose(signed, &issuer.hashes);
        let disclosed = trace.check("disclosures", disclosed, |all| format!("{count}, by {}", all.hash()))?;
        let vct = trace.check("VC profile", narrowed.and_then(|_| disclosed.check_profile()), |_| String::new())?;
        // draft-ietf-oauth-sd-jwt-vc-16 §6.6: a signature is no authority for every type.
        let authorised = issuer.vct.iter().find(|allowed| *allowed == vct).ok_or_else(|| {
            Refusal::new(Code::VctNotAccepted, "the issuer is not trusted for credentials of this type")
                .expected(list(&issuer.vct), vct)
        });
        trace.check("vct", authorised, |vct| (*vct).clone())?;
        let dates = disclosed.check_validity(moment, issuer.max_credential_age, audiences);
        let dates =
            trace.check("validity", dates, |dates| dates.iat.map(|iat| format!("issued {iat}")).unwrap_or_default())?;
        trace.issued_at = dates.iat;
        trace.expires_at = trace.expires_at.into_iter().chain(dates.exp).min();

        let bound = disclosed.bind(&Challenge { audiences, moment, max_age: self.max_presentation_age });
        let describe = |bound: &Bound| format!("signature, aud and sd_hash hold; made {}", bound.presented_at);
        Ok((issuer.clone(), trace.check("key binding", bound, describe)?))
    }

    /// The issuer that `iss` names. A chain may stand in for `iss` (§2.2.2.2), except at Proof.
    fn candidates(&self, sd_jwt: &SdJwt<'_>, names: Option<&[String]>) -> Result<Vec<&Arc<Issuer>>, Refusal> {
        let accepted = |issuer: &&Arc<Issuer>| names.is_none_or(|names| names.contains(&issuer.name));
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

/// The first of the candidates that signed the credential.
fn authenticate<'a>(
    sd_jwt: &SdJwt<'_>,
    candidates: &[&'a Arc<Issuer>],
    now: Time,
    trace: &mut Trace,
) -> Result<(&'a Arc<Issuer>, Signed), Refusal> {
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
        &self.bound.claims
    }

    pub(crate) fn check_nonce(&self, nonce: &str) -> Result<(), Refusal> {
        if self.bound.nonce == nonce {
            return Ok(());
        }
        let refusal = Refusal::new(Code::NonceInvalid, "the presentation was made for another nonce");
        Err(refusal.expected_in_private(nonce, &self.bound.nonce))
    }

    /// A status that cannot be checked is unknown, not valid.
    pub(crate) fn check_status(&self) -> Result<(), Refusal> {
        if self.issuer.ignore_status || !self.claims().contains_key("status") {
            return Ok(());
        }
        let reason =
            "the credential has a `status`, which cannot be checked, and its issuer does not have `status: ignore`";
        Err(Refusal::new(Code::StatusUnavailable, reason))
    }
}

impl fmt::Debug for Credential {
    /// Without the claims, so that no log can show them.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Credential").field("iss", &self.iss()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests;
