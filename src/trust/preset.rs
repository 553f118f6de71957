//! What is known of Proof (proof.com), as issuer and as wallet.

use super::Issuer;
use super::x509::{Pin, Root, X509Trust};
use crate::jose::Algorithm;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Preset {
    /// The credentials' `iss`, and the base of every endpoint.
    pub(crate) base: &'static str,
    root: &'static str,
    issuing_ca: &'static str,
}

/// A set of claims that Proof's wallet discloses when asked for it by name.
#[derive(Debug)]
pub(crate) struct Scope {
    pub(crate) name: &'static str,
    /// The key of its presentation in the `vp_token`.
    pub(crate) credential_id: &'static str,
    pub(crate) claims: &'static [&'static str],
}

impl Preset {
    pub(crate) const PROOF: &Self = &Self {
        base: "https://api.proof.com",
        root: include_str!("roots/proof-root-ca-r1.pem"),
        issuing_ca: "Proof Organization Authenticity Issuing CA R1",
    };
    pub(crate) const PROOF_SANDBOX: &Self = &Self {
        base: "https://api.fairfax.proof.com",
        root: include_str!("roots/proof-root-ca-r1-development.pem"),
        issuing_ca: "Proof Organization Authenticity Issuing CA R1 Development",
    };
    pub(crate) const VCT: &str = "https://credentials.notarize.com/ProofCredentialV1";
    pub(crate) const SCOPES: [&Scope; 2] = [
        &Scope {
            name: "urn:proof:params:scope:verifiable-credentials:basic",
            credential_id: "proof_id_default",
            claims: &["given_name", "family_name", "age_equal_or_over.18"],
        },
        &Scope {
            name: "urn:proof:params:scope:verifiable-credentials:nationality:us",
            credential_id: "proof_id_nationality_us",
            claims: &["age_equal_or_over.18", "is_national.us"],
        },
    ];

    /// Proof's root also certifies Proof's users, so the chain alone would let each of them issue
    /// credentials. The issuing CA and the signer are pinned by name, which outlasts a renewal.
    pub(crate) fn issuer(&'static self, name: &str) -> Issuer {
        let pins = Pin::new([("O", "Proof.com"), ("CN", "Proof.com")]).zip(Pin::new([("CN", self.issuing_ca)]));
        Issuer {
            types: vec!["dc+sd-jwt"],
            algorithms: vec![Algorithm::Es256],
            x509: pins.zip(Root::from_pem(self.root).ok()).map(|((subject, issued_by), roots)| X509Trust {
                roots,
                subject,
                issued_by,
                directly_under_root: true,
                ..X509Trust::default()
            }),
            preset: Some(self),
            ..Issuer::new(name, self.base, vec![Self::VCT.to_owned()])
        }
    }

    pub(crate) fn jwks_url(&self) -> String {
        format!("{}/openid-connect/jwks", self.base)
    }

    /// Names Proof's wallet, whose endpoints lie below it.
    pub(crate) fn wallet(&self) -> String {
        format!("{}/verifiable-credentials/v1/presentation", self.base)
    }
}

#[cfg(test)]
mod tests {
    use sha2::{Digest, Sha256};

    use super::*;
    use crate::trust::x509::certificates_from_pem;

    #[test]
    fn the_embedded_roots_have_their_published_fingerprints() {
        for (preset, fingerprint) in [
            (Preset::PROOF, "d4d956b9ada41f39d1750600ad9be15dc7b56484d1ddb4b64973e6bc913420e3"),
            (Preset::PROOF_SANDBOX, "e670335dd214454a1ff5291a6731d1a67fab0cd9ba57f69b21fe00a5875dceaf"),
        ] {
            let [root] = &certificates_from_pem(preset.root).unwrap()[..] else { panic!("not one root") };
            assert_eq!(Sha256::digest(root).iter().map(|byte| format!("{byte:02x}")).collect::<String>(), fingerprint);
            let issuer = preset.issuer("proof");
            assert_eq!((&issuer.types[..], &issuer.algorithms[..]), (&["dc+sd-jwt"][..], &[Algorithm::Es256][..]));
            let x509 = issuer.x509.unwrap();
            assert_eq!((x509.subject.to_string().as_str(), x509.roots.len()), ("O=Proof.com, CN=Proof.com", 1));
            assert!(x509.directly_under_root);
        }
    }

    #[test]
    fn keys_are_fetched_from_where_proof_publishes_them() {
        assert_eq!(Preset::PROOF.jwks_url(), "https://api.proof.com/openid-connect/jwks");
    }
}
