//! `public_url`, `login` and `pages`.

use std::sync::Arc;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rustls_pki_types::CertificateDer;
use serde_json::json;
use sha2::{Digest, Sha256};
use url::Url;

use super::file::{self, File};
use super::reader::Reader;
use super::report::At;
use crate::fetch::{Fetcher, Roots};
use crate::jose::{Algorithm, SigningKey, base64url};
use crate::login::{Branding, Pages, TEMPLATES};
use crate::route::{Demand, Pushed, ResponseMode, SignIn, Signing, Source, normalise_host};
use crate::trust::x509::{self, certificates_from_pem};
use crate::trust::{Issuer, Preset};

/// A route's sign-in. Its `login` and `public_url` each replace the top-level one whole.
pub(super) fn sign_in(
    route: &file::Route,
    file: &File,
    demand: &Demand,
    issuers: &[&Arc<Issuer>],
    roots: &Arc<Roots>,
    route_at: &At,
    reader: &mut Reader<'_>,
) -> Option<SignIn> {
    let inherited = |own: bool, key| if own { route_at.key(key) } else { At::ROOT.key(key) };
    let (login, at) = (route.login.as_ref().or(file.login.as_ref())?, inherited(route.login.is_some(), "login"));
    let public_url = public_url(
        route.public_url.as_ref().or(file.public_url.as_ref()),
        &inherited(route.public_url.is_some(), "public_url"),
        reader,
    );
    let public_host = public_url.as_ref().and_then(|origin| normalise_host(origin.split_once("://")?.1));
    if route.host.as_deref().and_then(normalise_host).zip(public_host).is_some_and(|(own, public)| own != public) {
        reader.report.add_fault(
            &route_at.key("public_url"),
            "is not the route's host, where its cookie must be set; give the route its own, or `session: false`",
        );
    }
    let only_presets = issuers.iter().all(|issuer| issuer.preset.is_some());
    let proof = demand.wallet.as_ref().filter(|_| only_presets || login.authorization_endpoint.is_none());
    let endpoint = match login.authorization_endpoint.as_ref().or(proof.map(|wallet| &wallet.authorization_endpoint)) {
        Some(text) => wallet_url(text, &at.key("authorization_endpoint"), reader),
        None => {
            reader.report.fault(&at.key("authorization_endpoint"), "missing; give the wallet's URL, or openid4vp://")
        }
    };
    let cross_device = login.cross_device == Some(true);
    let by_default = if proof.is_some() && !cross_device { ResponseMode::Fragment } else { ResponseMode::DirectPost };
    let response_mode = login.response_mode.unwrap_or(by_default);
    if cross_device && response_mode == ResponseMode::Fragment {
        reader.report.add_fault(
            &at.key("cross_device"),
            "needs direct_post or direct_post.jwt: a fragment returns to the device that scanned",
        );
    }
    if proof.is_some() && response_mode == ResponseMode::DirectPostJwt {
        reader.report.add_fault(&at.key("response_mode"), "Proof takes only fragment and direct_post");
    }
    let needs_user = demand.headers.iter().any(|rule| matches!(rule.source, Source::User) && !rule.optional);
    if proof.is_some_and(|wallet| login.scope.is_none() && (wallet.scope.is_none() || needs_user)) {
        let offered = Preset::SCOPES.map(|scope| scope.claims.join(", ")).join("; or ");
        reader.report.warn(route_at, format_args!("needs a claim that no Proof scope discloses, so its sign-in will fail; Proof offers {offered}, and no user id (use $holder)"));
    }
    let (signing, chain) = login.signing.as_ref().and_then(|entry| signing(entry, &at.key("signing"), reader)).unzip();
    if proof.is_some() && signing.as_ref().is_some_and(|signing| signing.key.algorithm() != Algorithm::Es256) {
        reader.report.add_fault(&at.key("signing"), "Proof takes only a P-256 key");
    }
    let pushed = login.pushed.as_ref().zip(endpoint.as_ref()).and_then(|(entry, endpoint)| {
        let default = proof.and_then(|_| endpoint.join("par").ok());
        pushed(entry, default, roots, &at.key("pushed"), reader)
    });
    if route.transaction.is_some() && pushed.is_none() && (signing.is_none() || proof.is_some()) {
        reader.report.warn(route_at, "its transactions will show in the link to the wallet, and so in logs and browser history; use `login.pushed`, or with a standard wallet `login.signing`");
    }
    let signs = |algorithm: &Algorithm| issuers.iter().any(|issuer| issuer.algorithms.contains(algorithm));
    let sign_in = SignIn {
        timeout: reader
            .span(&at.key("timeout"), login.timeout.as_ref(), Duration::from_secs(1)..=Duration::from_hours(24))
            .unwrap_or(Duration::from_mins(30)),
        public_url: public_url?,
        client_id: demand.audiences.first()?.clone(),
        authorization_endpoint: endpoint?,
        response_mode,
        scope: login.scope.clone().or(proof.map(|wallet| wallet.scope.unwrap_or(Preset::SCOPES[0].name).to_owned())),
        proof: proof.map(|wallet| wallet.identifier.clone()),
        signing,
        pushed,
        algorithms: Algorithm::ALL.into_iter().filter(signs).map(Algorithm::full_name).collect(),
        verifier_info: login.verifier_info.as_ref().map(|info| json!(info)),
        cross_device,
    };
    let id_at = if route.audiences.is_some() { route_at.key("audiences") } else { At::ROOT.key("client_id") };
    if !reader.report.has_fault_within(&at) {
        reader.check(&id_at, check_client_id(&sign_in, chain.unwrap_or_default().first()));
    }
    Some(sign_in)
}

fn public_url(text: Option<&String>, at: &At, reader: &mut Reader<'_>) -> Option<String> {
    let text = reader
        .check(at, text.ok_or("missing; `login` needs the origin that browsers use, such as https://shop.example"))?;
    match reader.secure_url(at, text)? {
        url if url.path() == "/" && url.query().is_none() && url.fragment().is_none() => {
            Some(url.origin().ascii_serialization())
        }
        url => {
            reader.report.fault(at, format_args!("expected an origin alone: {}", url.origin().ascii_serialization()))
        }
    }
}

fn wallet_url(text: &str, at: &At, reader: &mut Reader<'_>) -> Option<Url> {
    match Url::parse(text) {
        Ok(url) if !url.scheme().starts_with("http") && text.contains("://") && url.scheme() != "javascript" => {
            Some(url)
        }
        _ => reader.secure_url(at, text),
    }
}

/// Also gives the certificates.
fn signing(entry: &file::KeyPair, at: &At, reader: &mut Reader<'_>) -> Option<(Signing, Vec<CertificateDer<'static>>)> {
    let mut chain =
        reader.parsed_file(&at.key("cert_file"), entry.cert_file.as_deref(), certificates_from_pem).unwrap_or_default();
    let (key, _) = reader.required_file(&at.key("key_file"), entry.key_file.as_deref(), SigningKey::from_pem)?;
    if chain.first().is_some_and(|leaf| !x509::certifies(leaf, key.public())) {
        reader.report.add_fault(&at.key("cert_file"), "its first certificate is not for the key in `key_file`");
    }
    // HAIP 1.0 §5: `x5c` leaves out the trust anchor.
    if chain.len() > 1 {
        chain.pop_if(|last| x509::is_self_issued(last));
    }
    Some((Signing { key, x5c: chain.iter().map(|der| STANDARD.encode(der)).collect() }, chain))
}

fn pushed(
    entry: &file::Pushed,
    default: Option<Url>,
    roots: &Arc<Roots>,
    at: &At,
    reader: &mut Reader<'_>,
) -> Option<Pushed> {
    let read = |text: &str| Some(text.trim().to_owned()).filter(|secret| !secret.is_empty()).ok_or("is empty");
    let client_secret = reader.parsed_file(&at.key("client_secret_file"), entry.client_secret_file.as_deref(), read);
    let endpoint = match &entry.endpoint {
        Some(text) => reader.secure_url(&at.key("endpoint"), text)?,
        None => {
            reader.check(&at.key("endpoint"), default.ok_or("missing; give the wallet's URL for pushed requests"))?
        }
    };
    Some(Pushed {
        fetcher: Fetcher { roots: roots.clone(), trusted: vec![endpoint.origin()], plain_http: false },
        endpoint,
        client_secret,
    })
}

/// OpenID4VP 1.0 §5.9.3: each prefix ties the client id to something that a wallet checks.
fn check_client_id(sign_in: &SignIn, leaf: Option<&CertificateDer<'_>>) -> Result<(), String> {
    let must_be = |rest: &str, prefix, due: String| {
        if rest == due { Ok(()) } else { Err(format!("with this prefix it must be {prefix}:{due}")) }
    };
    match (sign_in.client_id.split_once(':').unwrap_or_default(), leaf) {
        (("redirect_uri", _), _) if sign_in.signing.is_some() => {
            Err("with the prefix redirect_uri, requests cannot be signed; remove `login.signing`".to_owned())
        }
        ((prefix @ "redirect_uri", rest), _) => must_be(rest, prefix, sign_in.answer_url()),
        (("x509_hash" | "x509_san_dns", _), None) => {
            Err("this prefix needs `login.signing` with a `cert_file`".to_owned())
        }
        ((prefix @ "x509_hash", rest), Some(leaf)) => must_be(rest, prefix, base64url::encode(Sha256::digest(leaf))),
        (("x509_san_dns", name), Some(leaf)) if !x509::has_dns_name(leaf, name) => {
            Err(format!("the certificate in `login.signing` has no DNS name {name}"))
        }
        ((prefix @ "x509_san_dns", rest), _) => must_be(
            rest,
            prefix,
            Url::parse(&sign_in.public_url).ok().and_then(|url| Some(url.host_str()?.to_owned())).unwrap_or_default(),
        ),
        (("origin", _), _) => {
            Err("the prefix origin is for the Digital Credentials API, and cannot start a sign-in".to_owned())
        }
        _ => Ok(()),
    }
}

pub(super) fn pages(entry: Option<&file::Pages>, reader: &mut Reader<'_>) -> Option<Pages> {
    let at = At::ROOT.key("pages");
    let mut branding = Branding { name: entry.and_then(|entry| entry.name.clone()), ..Branding::default() };
    if let Some(name) = entry.and_then(|entry| entry.logo_file.as_ref()) {
        let bytes = reader.report.sources.read_bytes(&reader.base.join(name));
        branding.logo = reader.check(&at.key("logo_file"), bytes.and_then(logo));
    }
    if let Some(dir) = entry.and_then(|entry| entry.templates_dir.as_ref()) {
        for (name, _) in TEMPLATES {
            // A missing one is watched too, so that adding it is noticed.
            let path = reader.base.join(dir).join(name);
            let source = reader.report.sources.read(&path);
            branding.templates.extend(
                path.exists()
                    .then(|| reader.check(&at.key("templates_dir"), source))
                    .flatten()
                    .map(|source| (name, source)),
            );
        }
        if branding.templates.is_empty() {
            reader.report.add_fault(
                &at.key("templates_dir"),
                format_args!("has none of {}", TEMPLATES.map(|(name, _)| name).join(", ")),
            );
        }
    }
    reader.check(&at.key("templates_dir"), Pages::new(branding))
}

fn logo(bytes: Vec<u8>) -> Result<(&'static str, Vec<u8>), String> {
    let media_type = match bytes.as_slice() {
        _ if bytes.len() > 100 << 10 => return Err("is over 100 KiB, and goes in every page".to_owned()),
        [0x89, b'P', b'N', b'G', ..] => "image/png",
        [0xff, 0xd8, ..] => "image/jpeg",
        [b'R', b'I', b'F', b'F', ..] => "image/webp",
        _ if bytes.windows(4).any(|four| four == b"<svg") => "image/svg+xml",
        _ => return Err("is not a PNG, JPEG, WebP or SVG image".to_owned()),
    };
    Ok((media_type, bytes))
}
