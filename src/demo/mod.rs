//! A gateway, a sample application, a test issuer and a wallet on loopback, and a tour of them.

mod site;

use std::fmt::Write;
use std::net::{SocketAddr, TcpListener};

use serde_json::{Value, json};
use tempfile::TempDir;
use tokio::task::JoinSet;

use crate::app::Gateway;
use crate::base::{Clock, Code};
use crate::config::{self, Use};
use crate::wallet::TestIssuer;

type Error = Box<dyn std::error::Error>;

const CLIENT_ID: &str = "demo";

pub(crate) struct Demo {
    /// The configuration and the test issuer, for the visitor's own experiments.
    dir: TempDir,
    issuer: TestIssuer,
    gateway: Gateway,
    client: reqwest::Client,
    _sites: JoinSet<()>,
}

impl Demo {
    pub(crate) async fn start() -> Result<Self, Error> {
        let dir = tempfile::Builder::new().prefix("vpgate-demo-").tempdir()?;
        let issuer = TestIssuer::generate()?;
        issuer.save(dir.path())?;
        let mut sites = JoinSet::new();
        let application = site::serve(&mut sites, site::application).await?;
        let jwks = issuer.jwks().to_string();
        let keys = site::serve(&mut sites, move |_| jwks.clone()).await?;

        let path = dir.path().join("vpgate.yaml");
        std::fs::write(&path, configuration(application, keys))?;
        let (config, report) = config::load(&path, Use::Serve);
        let gateway = Gateway::start(config.ok_or_else(|| report.to_string())?, Clock::system()).await?;
        // It speaks only plain HTTP, so it needs none of the system's roots.
        let client = reqwest::Client::builder().no_proxy().tls_certs_only([]).build()?;
        Ok(Self { dir, issuer, gateway, client, _sites: sites })
    }

    /// Makes real requests, writes what came of them, and fails if that is not what it should be.
    pub(crate) async fn tour(&self, out: &mut String) -> Result<(), Error> {
        writeln!(out, "vpgate guards a sample application at http://{}, for adults only.", self.gateway.address)?;
        let challenge = self
            .step(
                out,
                "1. A request without a credential is refused, and gets a nonce.",
                None,
                Some(Code::TokenMissing),
            )
            .await?;
        let token = self.issuer.present(&nonce(&challenge)?, CLIENT_ID).sign()?;
        let seen = self
            .step(out, "2. The wallet presents a credential for that nonce, and is admitted.", Some(&token), None)
            .await?;
        if !seen.contains("x-vp-claim-age-equal-or-over-18: true") {
            return Err("the claims did not reach the application".into());
        }
        let challenge = self
            .step(out, "3. The same presentation again is a replay.", Some(&token), Some(Code::NonceReplayed))
            .await?;
        let minor = json!({"given_name": "Sample", "age_equal_or_over.18": false});
        let token = self.issuer.present(&nonce(&challenge)?, CLIENT_ID).claims(minor).sign()?;
        self.step(
            out,
            "4. A genuine credential of someone under 18 is refused too.",
            Some(&token),
            Some(Code::ClaimMismatch),
        )
        .await?;
        Ok(())
    }

    /// Gives the response's body.
    async fn step(
        &self,
        out: &mut String,
        title: &str,
        token: Option<&str>,
        refusal: Option<Code>,
    ) -> Result<String, Error> {
        writeln!(out, "\n{title}\n   > GET /")?;
        let mut request = self.client.get(format!("http://{}/", self.gateway.address));
        if let Some(token) = token {
            writeln!(out, "   > VP-Token: {}… ({} bytes)", token.get(..32).unwrap_or_default(), token.len())?;
            request = request.header("VP-Token", token);
        }
        let response = request.send().await?;
        let (status, body) = (response.status(), response.text().await?);
        writeln!(out, "   < {status}")?;
        let problem: Value = serde_json::from_str(&body).unwrap_or_default();
        let member = |name| problem.get(name).and_then(Value::as_str);
        if problem.is_null() {
            body.lines().try_for_each(|line| writeln!(out, "   < {line}"))?;
        }
        for (name, value) in ["code", "detail", "nonce"].into_iter().filter_map(|name| Some((name, member(name)?))) {
            writeln!(out, "   < {name}: {value}")?;
        }
        if status.as_u16() != refusal.map_or(200, Code::status) || member("code") != refusal.map(Code::as_str) {
            return Err(format!("expected {}", refusal.map_or("an admission", Code::as_str)).into());
        }
        Ok(body)
    }

    pub(crate) fn invitation(&self) -> String {
        let (gateway, admin, dir) = (self.gateway.address, self.gateway.admin_address, self.dir.path().display());
        let vpgate = std::env::current_exe().map_or_else(|_| "vpgate".to_owned(), |path| path.display().to_string());
        format!(
            r#"
It keeps serving until Ctrl-C. In another terminal, try:

  nonce=$(curl -s -X POST http://{gateway}/_vpgate/nonce | sed 's/.*"nonce":"\([^"]*\)".*/\1/')
  "{vpgate}" wallet present "{dir}" --nonce "$nonce" --aud {CLIENT_ID} > "{dir}/token"
  "{vpgate}" verify -c "{dir}/vpgate.yaml" "{dir}/token"
  curl -i http://{gateway}/ -H "VP-Token: $(cat "{dir}/token")"
  curl -s http://{admin}/metrics | grep '^vpgate_verifications_total' | grep -v ' 0$'"#
        )
    }
}

fn configuration(application: SocketAddr, keys: SocketAddr) -> String {
    // The usual ports if they are free, and otherwise any.
    let [listen, admin_listen] =
        [4280, 4281].map(|port| if TcpListener::bind(("127.0.0.1", port)).is_ok() { port } else { 0 });
    let (iss, vct, [organization, name]) = (TestIssuer::ISS, TestIssuer::VCT, TestIssuer::SUBJECT);
    format!(
        "listen: 127.0.0.1:{listen}
admin_listen: 127.0.0.1:{admin_listen}
upstream: http://{application}
client_id: {CLIENT_ID}
issuers:
  test:
    iss: {iss}
    vct: [{vct}]
    max_credential_age: 365d
    jwks_url: http://{keys}/jwks
    x509: {{roots_file: roots.pem, subject: {{O: {organization}, CN: {name}}}}}
routes:
  - path: /
    claims: [given_name]
    require:
      age_equal_or_over.18: true
"
    )
}

fn nonce(challenge: &str) -> Result<String, Error> {
    let challenge: Value = serde_json::from_str(challenge)?;
    Ok(challenge.get("nonce").and_then(Value::as_str).ok_or("the refusal had no nonce")?.to_owned())
}
