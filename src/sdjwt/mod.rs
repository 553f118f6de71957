//! RFC 9901 and the SD-JWT VC profile. Pure: no I/O, and the time is an argument.
//!
//! A presentation goes through three types, each made only by the check before it:
//! [`SdJwt`] is read, [`Disclosed`] is signed by its issuer and has its disclosures applied,
//! and [`Bound`] was presented by its holder.

mod disclosure;
mod error;
mod hash;
mod key_binding;
pub(crate) mod profile;
mod validity;

use serde_json::Value;

pub(crate) use self::error::Error;
pub(crate) use self::hash::Hash;
pub(crate) use self::key_binding::{Bound, Challenge};
pub(crate) use self::validity::{Dates, Moment, check_validity};
use crate::jose::{Jws, Object, Signed, base64url, json};

/// A credential with every claim disclosed has a few dozen.
const MAX_DISCLOSURES: usize = 1000;

/// A presentation, split into its parts (RFC 9901 §4).
pub(crate) struct SdJwt<'a> {
    pub(crate) jwt: Jws<'a>,
    disclosures: Vec<&'a str>,
    /// All up to and including the last `~`.
    hashed: &'a str,
    /// The same, from the first `~`.
    after_jwt: &'a str,
    key_binding: &'a str,
}

/// A credential whose signature and disclosures hold.
pub(crate) struct Disclosed<'a> {
    claims: Object,
    /// The top-level claims that came from a disclosure or hold a digest.
    selective: Vec<String>,
    hash: Hash,
    /// What the key-binding JWT's `sd_hash` must be (§4.3.1).
    sd_hash: String,
    key_binding: &'a str,
}

impl<'a> SdJwt<'a> {
    pub(crate) fn parse(text: &'a str) -> Result<Self, Error> {
        let end = text.rfind('~').ok_or(Error::NoTilde)?;
        let (hashed, key_binding) = text.split_at(end.saturating_add(1));
        let mut parts = hashed.split_terminator('~');
        let jwt = parts.next().unwrap_or_default();
        let disclosures: Vec<&str> = parts.take(MAX_DISCLOSURES + 1).collect();
        if disclosures.len() > MAX_DISCLOSURES {
            return Err(Error::TooManyDisclosures);
        }
        if disclosures.contains(&"") {
            return Err(Error::EmptyDisclosure);
        }
        let (_, after_jwt) = hashed.split_at(jwt.len());
        Ok(Self { jwt: Jws::parse(jwt).map_err(Error::IssuerJwt)?, disclosures, hashed, after_jwt, key_binding })
    }

    pub(crate) fn disclosure_count(&self) -> usize {
        self.disclosures.len()
    }

    /// RFC 9901 §7.1, steps 3 to 5.
    pub(crate) fn disclose(self, signed: Signed, hashes: &[Hash]) -> Result<Disclosed<'a>, Error> {
        let sha256 = self.jwt.sha256_with(self.after_jwt);
        let mut claims = self.jwt.into_payload(signed);
        let name = claims.remove("_sd_alg");
        let hash = name
            .as_ref()
            .map_or(Some(Hash::Sha256), |name| name.as_str().and_then(Hash::from_name))
            .filter(|hash| hashes.contains(hash))
            .ok_or_else(|| Error::Hash { accepted: hashes.to_vec(), received: json::show(name.as_ref()) })?;
        let selective = disclosure::apply(&mut claims, &self.disclosures, hash)?;
        let sd_hash = if hash == Hash::Sha256 { base64url::encode(sha256) } else { hash.digest(self.hashed) };
        Ok(Disclosed { claims, selective, hash, sd_hash, key_binding: self.key_binding })
    }
}

impl Disclosed<'_> {
    pub(crate) fn claims(&self) -> &Object {
        &self.claims
    }

    pub(crate) fn hash(&self) -> Hash {
        self.hash
    }

    fn claim(&self, name: &str) -> Option<&Value> {
        self.claims.get(name)
    }
}
