//! The holder's proof that this presentation is theirs, for us, and recent (RFC 9901 §7.3).

use std::time::Duration;

use serde_json::Value;

use super::validity::Dates;
use super::{Disclosed, Error, Moment, SdJwt};
use crate::base::Time;
use crate::jose::{Exact, Jwk, Jws, Object, PublicKey, json};

/// What the verifier's own records say that the key-binding JWT must be.
pub(crate) struct Challenge<'a> {
    pub(crate) audiences: &'a [String],
    pub(crate) moment: Moment,
    pub(crate) max_age: Duration,
}

/// A credential presented by its holder. The caller still has to check the nonce.
#[non_exhaustive]
pub(crate) struct Bound {
    /// The processed payload.
    pub(crate) claims: Object,
    pub(crate) holder: PublicKey,
    pub(crate) audience: String,
    pub(crate) nonce: String,
    pub(crate) presented_at: Time,
    /// What else the holder signed: the key-binding JWT's claims, less the registered ones.
    pub(crate) transaction: Option<Exact>,
}

impl SdJwt<'_> {
    /// §9.5: policy demands key binding, whatever the token brings. Asking first saves a signature check.
    pub(crate) fn require_key_binding(&self) -> Result<(), Error> {
        if self.key_binding.is_empty() { Err(Error::NoKeyBinding) } else { Ok(()) }
    }
}

impl Disclosed<'_> {
    pub(crate) fn bind(self, challenge: &Challenge<'_>) -> Result<Bound, Error> {
        // §4.3.2: the key is the one that the issuer signed, never one that the JWT brings.
        let holder = self.claim("cnf").and_then(|cnf| cnf.get("jwk")).ok_or(Error::NoHolderKey)?;
        let holder = Jwk::parse(holder).map_err(Error::HolderKey)?;
        let jwt = Jws::parse(self.key_binding).map_err(Error::KeyBindingJwt)?;
        if !jwt.has_type("kb+jwt") {
            return Err(Error::KeyBindingType(json::show(jwt.header.get("typ"))));
        }
        let key = holder.prepare(jwt.algorithm).map_err(Error::HolderKey)?;
        let signed = jwt.verify(&key).ok_or(Error::KeyBindingSignature)?;
        let is_own =
            |name: &str| !matches!(name, "aud" | "nonce" | "sd_hash" | "iat" | "nbf" | "exp" | "jti" | "iss" | "sub");
        let mut transaction = jwt.claim_names().any(is_own).then(|| jwt.exact_payload(&signed)).flatten();
        transaction.iter_mut().filter_map(Exact::members).for_each(|claims| claims.retain(|name, _| is_own(name)));
        let mut payload = jwt.into_payload(signed);

        let presented_at = check_dates(&payload, challenge)?;
        let mut text = |name| match payload.remove(name) {
            Some(Value::String(text)) if !text.is_empty() => Ok(text),
            _ => Err(Error::KeyBindingText(name)),
        };
        let (aud, nonce, sd_hash) = (text("aud")?, text("nonce")?, text("sd_hash")?);
        if !challenge.audiences.contains(&aud) {
            return Err(Error::Audience { accepted: challenge.audiences.to_vec(), received: aud });
        }
        if sd_hash != self.sd_hash {
            return Err(Error::SdHash { computed: self.sd_hash, received: sd_hash });
        }
        Ok(Bound { claims: self.claims, holder: holder.key, audience: aud, nonce, presented_at, transaction })
    }
}

/// §7.3, steps 5.e and 5.h. Gives `iat`.
fn check_dates(payload: &Object, challenge: &Challenge<'_>) -> Result<Time, Error> {
    let Challenge { moment, max_age, .. } = *challenge;
    let dates = Dates::read(payload).map_err(Error::KeyBindingDate)?;
    let iat = dates.iat.ok_or(Error::KeyBindingDate("iat"))?;
    let start = iat.max(dates.nbf.unwrap_or_default());
    if moment.is_before(start) {
        return Err(Error::FromFuture { start, now: moment.now });
    }
    let oldest = moment.now.minus(max_age);
    if iat < oldest {
        return Err(Error::Stale { iat, oldest });
    }
    match dates.exp {
        Some(exp) if moment.has_reached(exp) => Err(Error::KeyBindingExpired { exp, now: moment.now }),
        _ => Ok(iat),
    }
}
