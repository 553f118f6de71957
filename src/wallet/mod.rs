//! A test issuer and wallet, for trying a configuration without a wallet account.
//!
//! Nothing that serves requests uses this, and no verifier trusts it unless told to.

mod draft;
mod fault;
pub(crate) mod mdoc;
mod person;
pub(crate) mod pki;
mod presentation;
mod request;

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use flate2::Compression;
use flate2::write::ZlibEncoder;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[cfg(any(test, feature = "test-support"))]
pub(crate) use self::draft::Draft;
pub(crate) use self::draft::merge;
pub use self::mdoc::MdocPresentation;
pub(crate) use self::person::Person;
use self::pki::{Authority, Certified};
pub use self::presentation::{Presentation, Shape};
pub(crate) use self::request::{WalletRequest, Wanted};
use crate::base::{Time, base64url};
use crate::crypto::CryptoError;
use crate::crypto::jose::{Algorithm, SigningKey};
use crate::fetch::file;

/// An issuer with a certificate chain shaped like Proof's, and one holder of its credentials.
#[non_exhaustive]
pub struct TestIssuer {
    saved: Saved,
    key: Arc<SigningKey>,
    holder: Arc<SigningKey>,
}

/// Why the test wallet could not do as asked.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
#[non_exhaustive]
pub struct Error(String);

impl TestIssuer {
    /// The `iss` of a generated issuer.
    pub const ISS: &str = "https://test-issuer.vpgate.example";
    /// The `vct` of its credentials.
    pub const VCT: &str = "https://test-issuer.vpgate.example/sample";
    /// The `O` and `CN` of its certificate.
    pub(crate) const SUBJECT: [&str; 2] = ["vpgate test", "Test Issuer"];

    /// Makes an issuer with new keys.
    pub fn generate() -> Result<Self, Error> {
        Self::under(&Authority::generate("Test Issuing CA")?, Self::SUBJECT, Self::ISS, Self::VCT)
    }

    pub(crate) fn under(authority: &Authority, subject: [&str; 2], iss: &str, vct: &str) -> Result<Self, Error> {
        let Certified { key, x5c } = authority.certify(subject)?;
        Self::restore(Saved {
            version: VERSION,
            iss: iss.to_owned(),
            vct: vct.to_owned(),
            issuer_key: base64url::encode(key),
            holder_key: base64url::encode(
                rcgen::KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256)?.serialize_der(),
            ),
            x5c,
            root: authority.root_pem(),
        })
    }

    /// Its key set: one key, with a `kid` and its certificate chain.
    pub fn jwks(&self) -> Value {
        let mut jwk = self.key.public_jwk();
        merge(&mut jwk, json!({"x5c": self.saved.x5c}));
        json!({"keys": [jwk]})
    }

    /// The root of its certificate chain.
    pub fn root_pem(&self) -> &str {
        &self.saved.root
    }

    /// Begins a presentation of sample claims, for one nonce and one audience.
    pub fn present(&self, nonce: &str, audience: &str) -> Presentation<'_> {
        Presentation::new(self, nonce, audience)
    }

    /// Makes a Status List Token to serve at `uri` as `application/statuslist+jwt`, which verifiers may cache for
    /// `ttl`. Its entry 0 is valid unless `revoked` is set, entry 1 is revoked, and entry 2 is suspended.
    pub fn status_list(&self, uri: &str, revoked: bool, ttl: Duration) -> Result<String, Error> {
        let header = json!({"alg": self.key.algorithm().name(), "typ": "statuslist+jwt", "kid": self.kid(), "x5c": self.saved.x5c});
        let list = json!({"bits": 2, "lst": base64url::encode(sample_statuses(revoked)?)});
        Ok(self.key.sign(&header, &json!({"sub": uri, "iat": Time::from(SystemTime::now()).secs(), "ttl": ttl.as_secs(), "status_list": list}))?)
    }

    /// Writes `wallet.json`, which has the private keys, `jwks.json` and `roots.pem`. Fails if any of them exists.
    pub(crate) fn save(&self, dir: &Path) -> Result<(), Error> {
        let files = [
            (WALLET_FILE, 0o600, format!("{:#}\n", json!(self.saved))),
            ("jwks.json", 0o644, format!("{:#}\n", self.jwks())),
            ("roots.pem", 0o644, self.saved.root.clone()),
        ];
        if let Some((name, ..)) = files.iter().find(|(name, ..)| dir.join(name).exists()) {
            return Err(Error(format!("{} already has a {name}; choose another directory", dir.display())));
        }
        let write = |(name, mode, content): (&str, u32, String)| {
            OpenOptions::new()
                .write(true)
                .create_new(true)
                .mode(mode)
                .open(dir.join(name))?
                .write_all(content.as_bytes())
        };
        fs::create_dir_all(dir)
            .and_then(|()| files.into_iter().try_for_each(write))
            .map_err(|error| Error(format!("cannot write in {}: {error}", dir.display())))
    }

    pub(crate) fn open(dir: &Path) -> Result<Self, Error> {
        let path = dir.join(WALLET_FILE);
        let content =
            file::read_text(&path).map_err(|error| Error(format!("{error}; `vpgate wallet init` makes it")))?;
        match serde_json::from_str::<Saved>(&content) {
            Ok(saved) if saved.version == VERSION => Self::restore(saved),
            Ok(_) => Err(Error(format!("{} is from a later vpgate", path.display()))),
            Err(error) => Err(Error(format!("{} is not a test wallet: {error}", path.display()))),
        }
    }

    fn restore(saved: Saved) -> Result<Self, Error> {
        let key = |text| {
            let key = base64url::decode(text).ok().and_then(|der| SigningKey::from_der(Algorithm::Es256, &der));
            key.map(Arc::new).ok_or_else(|| Error(format!("a key in {WALLET_FILE} is damaged")))
        };
        Ok(Self { key: key(&saved.issuer_key)?, holder: key(&saved.holder_key)?, saved })
    }

    fn kid(&self) -> String {
        self.key.public().thumbprint()
    }
}

/// Three statuses of two bits each, compressed.
fn sample_statuses(first_is_revoked: bool) -> Result<Vec<u8>, Error> {
    let mut zipped = ZlibEncoder::new(Vec::new(), Compression::default());
    let written = zipped.write_all(&[0b10_01_00 | u8::from(first_is_revoked)]);
    written.and_then(|()| zipped.finish()).map_err(|error| Error(error.to_string()))
}

/// `wallet.json`. The keys are base64url of PKCS#8.
#[derive(Serialize, Deserialize)]
struct Saved {
    version: u32,
    iss: String,
    vct: String,
    issuer_key: String,
    holder_key: String,
    x5c: Vec<String>,
    root: String,
}

impl From<CryptoError> for Error {
    fn from(error: CryptoError) -> Self {
        Self(error.to_string())
    }
}

impl From<rcgen::Error> for Error {
    fn from(error: rcgen::Error) -> Self {
        Self(format!("cannot make a certificate: {error}"))
    }
}

const VERSION: u32 = 1;
const WALLET_FILE: &str = "wallet.json";
