//! Certificate chains (RFC 5280), and the pins that tie one to an issuer.
//!
//! Under `x5c` nothing vouches for `iss`, and a root may certify many others besides the issuer.

mod crl;
mod known;
mod pin;

use std::cell::Cell;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{CertificateDer, TrustAnchor, UnixTime};
use serde_json::Value;
use sha2::{Digest, Sha256};
use webpki::{
    CertRevocationList, EndEntityCert, ExtendedKeyUsageValidator, KeyPurposeIdIter, RevocationOptions, VerifiedPath,
};
use x509_parser::extensions::{GeneralName, KeyUsage};
use x509_parser::oid_registry::{OID_KEY_TYPE_EC_PUBLIC_KEY, OID_SIG_ED25519};
use x509_parser::prelude::{FromDer, X509Certificate};
use x509_parser::public_key::PublicKey as Spki;

pub(crate) use self::crl::{crl_date, crls_from_file};
pub(super) use self::known::Certified;
use self::known::KnownChains;
pub(crate) use self::pin::Pin;
use super::key::Key;
use super::signer::Chain;
use crate::base::Time;
use crate::jose::{KeyError, PublicKey, base64url};

/// Real chains have two or three.
const MAX_CERTIFICATES: usize = 5;

#[derive(Default)]
pub(crate) struct X509Trust {
    pub(crate) roots: Vec<Root>,
    pub(crate) subject: Pin,
    pub(crate) issued_by: Pin,
    /// Whether the issuing CA must itself be signed by the root. Otherwise another of the root's
    /// CAs could make one of the pinned name.
    pub(crate) directly_under_root: bool,
    pub(crate) crls: Vec<CertRevocationList<'static>>,
    /// Whether CRLs are also fetched from the certificates' distribution points.
    pub(crate) fetch_crls: bool,
    pub(crate) known: KnownChains,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ChainError {
    #[error("`x5c` is not a list of certificates in base64 DER")]
    Malformed,
    #[error("`x5c` has more than {MAX_CERTIFICATES} certificates")]
    TooLong,
    #[error("the certificate chain does not lead to a root that is trusted and valid now")]
    UnknownRoot,
    #[error("a certificate in the chain has expired or is not valid yet")]
    Dates { now: Time, limit: String },
    #[error("the certificate chain is invalid: {0}")]
    Path(String),
    #[error("a certificate in the chain has been revoked")]
    Revoked,
    #[error("a certificate in the chain is used for what its key usage forbids")]
    KeyUsage,
    #[error("the certificate chain is longer than its root or the preset allows")]
    TooDeep,
    #[error("the signing certificate does not match the `{pin}` pin")]
    Pin { pin: &'static str, pinned: String, seen: String, may_be_a_person: bool },
    #[error("the signing certificate's key {0}")]
    Key(KeyError),
    #[error("the key in the issuer's key set has no `x5c`, and this issuer's keys need a chain")]
    KeyWithoutChain,
    #[error("the key in the issuer's key set is not the one that its `x5c` certifies")]
    ForAnotherKey,
}

impl X509Trust {
    /// Gives the key of the chain's first certificate, if that is the issuer's.
    fn validate_anew(&self, chain: &[CertificateDer<'_>], now: Time) -> Result<(Key, Chain), ChainError> {
        let accepted = self.verify_path(chain, now, None)?;
        let leaf = parse(chain.first().ok_or(ChainError::Malformed)?)?;
        require_usage(&leaf, KeyUsage::digital_signature)?;
        self.issued_by.check("issued_by", leaf.issuer(), false)?;
        // Under a preset's issuing CA are organisations. Under any other there may be people.
        self.subject.check("subject", leaf.subject(), !self.directly_under_root)?;
        let key = public_key(&leaf).and_then(|key| Key::new(&key, |algorithm| key.prepare(algorithm)));
        Ok((key.map_err(ChainError::Key)?, accepted))
    }

    fn verify_path(
        &self,
        chain: &[CertificateDer<'_>],
        now: Time,
        crls: Option<RevocationOptions<'_>>,
    ) -> Result<Chain, ChainError> {
        let (leaf, intermediates) = chain.split_first().ok_or(ChainError::Malformed)?;
        // webpki takes an anchor on trust, whatever its dates.
        let current =
            self.roots.iter().filter(|root| (root.not_before.secs()..=root.not_after.secs()).contains(&now.secs()));
        let anchors: Vec<TrustAnchor<'_>> = current.map(|root| root.anchor.clone()).collect();
        let ours = Cell::new(None);
        let check_path = |path: &VerifiedPath<'_>| {
            self.check_path(path).map_err(|error| {
                ours.set(Some(error));
                webpki::Error::UnknownIssuer
            })
        };
        let time = UnixTime::since_unix_epoch(Duration::from_secs(now.secs()));
        EndEntityCert::try_from(leaf)
            .and_then(|leaf| {
                let algorithms = webpki::ALL_VERIFICATION_ALGS;
                let path = leaf.verify_for_usage(
                    algorithms,
                    &anchors,
                    intermediates,
                    time,
                    AnyUsage,
                    crls,
                    Some(&check_path),
                )?;
                self.describe(&path).ok_or(webpki::Error::BadDer)
            })
            .map_err(|error| ours.take().unwrap_or_else(|| path_error(error, now)))
    }

    pub(super) fn still_accepts(&self, chain: &Chain, now: Time) -> bool {
        now.secs() <= chain.until && self.roots.iter().any(|root| self.digest(root) == chain.trust)
    }

    fn describe(&self, path: &VerifiedPath<'_>) -> Option<Chain> {
        let root = self.roots.iter().filter(|root| root.anchor == *path.anchor()).max_by_key(|root| root.not_after)?;
        let certificates = || std::iter::once(&**path.end_entity()).chain(path.intermediate_certificates());
        let ends = certificates()
            .map(|certificate| u64::try_from(parse(&certificate.der()).ok()?.validity().not_after.timestamp()).ok());
        let revocable = || certificates().filter(|_| self.checks_crls());
        Some(Chain {
            trust: self.digest(root),
            until: ends.min()??.min(root.not_after.secs()),
            certificates: revocable().map(|certificate| self.revocable(certificate)).collect(),
            der: revocable().map(|certificate| certificate.der().into_owned()).collect(),
        })
    }

    /// Of all that a chain to `root` is held to. Adding another root does not change it.
    fn digest(&self, root: &Root) -> String {
        let pins = serde_json::json!([
            self.subject.to_string(),
            self.issued_by.to_string(),
            self.directly_under_root,
            // A session has its certificates' distribution points only if they were being fetched.
            if self.fetch_crls { Value::from("fetched") } else { self.checks_crls().into() }
        ]);
        let digest =
            Sha256::new().chain_update(&root.anchor.subject_public_key_info).chain_update(pins.to_string()).finalize();
        base64url::encode(digest.get(..16).unwrap_or_default())
    }

    /// What webpki leaves out: the key usage of CAs, and the root's own limit on the path's length.
    fn check_path(&self, path: &VerifiedPath<'_>) -> Result<(), ChainError> {
        let depth = path.intermediate_certificates().count();
        let too_deep = |root: &Root| root.anchor == *path.anchor() && root.max_depth.is_some_and(|most| depth > most);
        if (self.directly_under_root && depth > 1) || self.roots.iter().any(too_deep) {
            return Err(ChainError::TooDeep);
        }
        path.intermediate_certificates().try_for_each(|ca| require_usage(&parse(&ca.der())?, KeyUsage::key_cert_sign))
    }
}

pub(crate) struct Root {
    anchor: TrustAnchor<'static>,
    not_before: Time,
    not_after: Time,
    max_depth: Option<usize>,
}

impl Root {
    /// The error reads on from the file's name.
    pub(crate) fn from_pem(pem: &str) -> Result<Vec<Self>, String> {
        certificates_from_pem(pem)?.iter().map(|der| Self::from_der(der).ok_or_else(|| UNREADABLE.to_owned())).collect()
    }

    fn from_der(der: &CertificateDer<'_>) -> Option<Self> {
        let certificate = parse(der).ok()?;

        let constraints = certificate.basic_constraints().ok()?;
        Some(Self {
            anchor: webpki::anchor_from_trusted_cert(der).ok()?.to_owned(),
            not_before: time(certificate.validity().not_before),
            not_after: time(certificate.validity().not_after),
            max_depth: constraints.and_then(|found| found.value.path_len_constraint?.try_into().ok()),
        })
    }
}

/// One or more certificates, however they were indented. The error reads on from the file's name.
pub(crate) fn certificates_from_pem(pem: &str) -> Result<Vec<CertificateDer<'static>>, String> {
    let pem = crate::base::text::pem(pem)?;
    match CertificateDer::pem_slice_iter(pem.as_bytes()).collect::<Result<Vec<_>, _>>() {
        Ok(none) if none.is_empty() => Err("has no -----BEGIN CERTIFICATE----- block".to_owned()),
        Ok(all) if all.iter().all(|der| parse(der).is_ok()) => Ok(all),
        _ => Err(UNREADABLE.to_owned()),
    }
}

pub(crate) fn certifies(der: &[u8], key: &PublicKey) -> bool {
    parse(der).is_ok_and(|certificate| public_key(&certificate).as_ref() == Ok(key))
}

pub(crate) fn is_self_issued(der: &[u8]) -> bool {
    parse(der).is_ok_and(|certificate| certificate.subject() == certificate.issuer())
}

pub(crate) fn has_dns_name(der: &[u8], name: &str) -> bool {
    let Ok(certificate) = parse(der) else { return false };
    matches!(certificate.subject_alternative_name(), Ok(Some(names)) if names.value.general_names.contains(&GeneralName::DNSName(name)))
}

/// Issuers' certificates are not for TLS: they have no extended key usage, or one of their own.
struct AnyUsage;

impl ExtendedKeyUsageValidator for AnyUsage {
    fn validate(&self, mut usages: KeyPurposeIdIter<'_, '_>) -> Result<(), webpki::Error> {
        usages.try_for_each(|usage| usage.map(drop))
    }
}

/// RFC 7515 §4.1.6: standard base64, not base64url.
fn decode(x5c: &Value) -> Result<Vec<CertificateDer<'static>>, ChainError> {
    let entries = x5c.as_array().ok_or(ChainError::Malformed)?;
    if entries.len() > MAX_CERTIFICATES {
        return Err(ChainError::TooLong);
    }
    let der = |entry: &Value| STANDARD.decode(entry.as_str()?).ok().map(CertificateDer::from);
    entries.iter().map(der).collect::<Option<_>>().ok_or(ChainError::Malformed)
}

fn parse(der: &[u8]) -> Result<X509Certificate<'_>, ChainError> {
    X509Certificate::from_der(der).map(|(_, certificate)| certificate).map_err(|_| ChainError::Malformed)
}

fn time(time: x509_parser::time::ASN1Time) -> Time {
    Time::from_secs(time.timestamp().try_into().unwrap_or(0))
}

fn require_usage(certificate: &X509Certificate<'_>, allows: fn(&KeyUsage) -> bool) -> Result<(), ChainError> {
    match certificate.key_usage() {
        Ok(usage) if usage.as_ref().is_none_or(|usage| allows(usage.value)) => Ok(()),
        _ => Err(ChainError::KeyUsage),
    }
}

fn public_key(certificate: &X509Certificate<'_>) -> Result<PublicKey, KeyError> {
    let spki = certificate.public_key();
    match spki.parsed() {
        Ok(Spki::RSA(key)) => PublicKey::rsa(key.modulus, key.exponent),
        _ if spki.algorithm.algorithm == OID_KEY_TYPE_EC_PUBLIC_KEY => PublicKey::ec(&spki.subject_public_key.data),
        _ if spki.algorithm.algorithm == OID_SIG_ED25519 => {
            Ok(PublicKey::Ed25519(spki.subject_public_key.data.to_vec()))
        }
        _ => Err(KeyError::Unsupported),
    }
}

fn path_error(error: webpki::Error, now: Time) -> ChainError {
    let dates = |word, limit: UnixTime| ChainError::Dates {
        now,
        limit: format!("valid {word} {}", Time::from_secs(limit.as_secs())),
    };
    match error {
        webpki::Error::UnknownIssuer => ChainError::UnknownRoot,
        webpki::Error::CertRevoked => ChainError::Revoked,
        webpki::Error::CertExpired { not_after, .. } => dates("until", not_after),
        webpki::Error::CertNotValidYet { not_before, .. } => dates("from", not_before),
        // The variant's name alone: its fields hold bytes of the token.
        other => ChainError::Path(format!("{other:?}").chars().take_while(char::is_ascii_alphanumeric).collect()),
    }
}

const UNREADABLE: &str = "has a certificate that cannot be read";

#[cfg(test)]
mod tests;
