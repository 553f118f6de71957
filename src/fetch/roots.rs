//! Whom we trust to vouch for the servers that we connect to.

use std::sync::{Arc, LazyLock};

use rustls::{ClientConfig, RootCertStore};
use rustls_pki_types::CertificateDer;

/// The system's roots, and those of `ca_file`.
#[derive(Default)]
pub(crate) struct Roots {
    pub(crate) private: Vec<CertificateDer<'static>>,
}

impl Roots {
    /// Without those that are no anchor or cannot be parsed, on which Pingora fails or panics.
    pub(crate) fn usable(&self) -> impl Iterator<Item = &CertificateDer<'static>> {
        static SYSTEM: LazyLock<Vec<CertificateDer<'static>>> = LazyLock::new(|| {
            let found = rustls_native_certs::load_native_certs();
            for error in &found.errors {
                tracing::warn!(%error, "cannot read some of the system's root certificates");
            }
            let usable = |der: &CertificateDer<'_>| {
                x509_parser::parse_x509_certificate(der).is_ok() && webpki::anchor_from_trusted_cert(der).is_ok()
            };
            found.certs.into_iter().filter(usable).collect()
        });
        self.private.iter().chain(SYSTEM.iter())
    }

    pub(crate) fn client_config(&self) -> Result<ClientConfig, rustls::Error> {
        let mut store = RootCertStore::empty();
        store.add_parsable_certificates(self.usable().cloned());
        let builder = ClientConfig::builder_with_provider(Arc::new(rustls::crypto::aws_lc_rs::default_provider()));
        Ok(builder.with_safe_default_protocol_versions()?.with_root_certificates(store).with_no_client_auth())
    }
}
