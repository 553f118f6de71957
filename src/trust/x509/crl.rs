//! Certificate revocation lists (RFC 5280 §5), for the issuers that have them turned on.

use rustls_pki_types::CertificateRevocationListDer;
use rustls_pki_types::pem::PemObject;
use sha2::{Digest, Sha256};
use webpki::{Cert, CertRevocationList, ExpirationPolicy, OwnedCertRevocationList, RevocationOptionsBuilder};
use x509_parser::extensions::{DistributionPointName, GeneralName, ParsedExtension};

use super::{ChainError, X509Trust, parse};
use crate::base::{Code, Refusal, Time, text};
use crate::jose::base64url;
use crate::trust::Error;
use crate::trust::signer::{Chain, Revocable};

const NO_CRL: &str = "is not a version 2 CRL in DER, or in PEM of one text encoding";

/// From a file in DER or PEM. The error reads on from the file's name.
pub(crate) fn crls_from_file(bytes: &[u8]) -> Result<Vec<CertRevocationList<'static>>, &'static str> {
    let pem = text::pem(&text::read(bytes).unwrap_or_default())?;
    let blocks = CertificateRevocationListDer::pem_slice_iter(pem.as_bytes())
        .collect::<Result<Vec<_>, _>>()
        .map_err(|_| NO_CRL)?;
    let ders = if blocks.is_empty() { vec![bytes.into()] } else { blocks };
    let crls = ders.iter().map(|der| OwnedCertRevocationList::from_der(der).map(Into::into));
    crls.collect::<Result<_, _>>().map_err(|_| NO_CRL)
}

impl X509Trust {
    pub(crate) fn checks_crls(&self) -> bool {
        self.fetch_crls || !self.crls.is_empty()
    }

    pub(super) fn revocable(&self, certificate: &Cert<'_>) -> Revocable {
        let crl = self.fetch_crls.then(|| distribution_point(&certificate.der())).flatten();
        Revocable { issuer: name_digest(certificate.issuer()), serial: base64url::encode(certificate.serial()), crl }
    }

    /// Every certificate below the root needs a current CRL that does not list it.
    pub(in crate::trust) fn check_crls<'a>(
        &'a self,
        chain: &Chain,
        fetched: impl Iterator<Item = &'a CertRevocationList<'a>>,
        now: Time,
    ) -> Result<(), Refusal> {
        let crls: Vec<&CertRevocationList<'_>> = fetched.chain(&self.crls).collect();
        let unknown = |cause| {
            Refusal::new(Code::StatusUnavailable, "no valid CRL covers a certificate of the issuer's")
                .expected("a current CRL", cause)
        };
        // A session has no certificates to verify with.
        if !chain.der.is_empty() {
            let options = RevocationOptionsBuilder::new(&crls).map_err(|_| unknown("none".to_owned()))?;
            let options = options.with_expiration_policy(ExpirationPolicy::Enforce).build();
            self.verify_path(&chain.der, now, Some(options)).map_err(|error| match error {
                ChainError::Revoked => Error::from(error).into(),
                other => unknown(other.to_string()),
            })?;
        }
        // This much a session can check too, and it lets no second CRL hide what one lists.
        for Revocable { issuer, serial, .. } in &chain.certificates {
            let serial = base64url::decode(serial).unwrap_or_default();
            let covering = crls.iter().filter(|crl| name_digest(crl.issuer()) == *issuer);
            match covering.map(|crl| !matches!(crl.find_serial(&serial), Ok(None))).max() {
                Some(false) => {}
                Some(true) => return Err(Error::from(ChainError::Revoked).into()),
                None => return Err(unknown("none".to_owned())),
            }
        }
        Ok(())
    }
}

/// A CRL's `thisUpdate`.
pub(crate) fn crl_date(der: &[u8]) -> Option<Time> {
    x509_parser::parse_x509_crl(der).ok().map(|(_, crl)| super::time(crl.last_update()))
}

fn distribution_point(der: &[u8]) -> Option<String> {
    parse(der).ok()?.extensions().iter().find_map(|extension| {
        let ParsedExtension::CRLDistributionPoints(points) = extension.parsed_extension() else { return None };
        let names = points.iter().filter_map(|point| match &point.distribution_point {
            Some(DistributionPointName::FullName(names)) => Some(names),
            _ => None,
        });
        names.flatten().find_map(|name| match name {
            GeneralName::URI(uri) if uri.starts_with("http") => Some((*uri).to_owned()),
            _ => None,
        })
    })
}

fn name_digest(name: &[u8]) -> String {
    base64url::encode(Sha256::digest(name).get(..9).unwrap_or_default())
}
