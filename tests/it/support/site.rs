//! A loopback server that records what reaches it: the application, or an issuer.

use std::net::SocketAddr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use http::{HeaderMap, Request, Response};
use http_body_util::{BodyExt, Full};
use hyper::body::Incoming;
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto;
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{CertificateDer, PrivateKeyDer};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, UnixListener};
use tokio::task::JoinSet;
use tokio_rustls::TlsAcceptor;

#[derive(Clone, Debug)]
pub(crate) struct Seen {
    pub(crate) method: String,
    pub(crate) target: String,
    pub(crate) headers: HeaderMap,
    pub(crate) body: Bytes,
}

impl Seen {
    /// The header's one value.
    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        assert!(self.headers.get_all(name).iter().count() <= 1, "{name} came twice");
        self.headers.get(name).map(|value| std::str::from_utf8(value.as_bytes()).unwrap())
    }

    /// The headers whose names start so, as sorted `name: value` lines.
    pub(crate) fn starting(&self, prefix: &str) -> Vec<String> {
        let names = self.headers.keys().map(http::HeaderName::as_str).filter(|name| name.starts_with(prefix));
        let mut lines: Vec<_> =
            names.map(|name| format!("{}: {}", &name[prefix.len()..], self.header(name).unwrap())).collect();
        lines.sort();
        lines
    }
}

/// `None` leaves the request unanswered.
type Handler = Arc<dyn Fn(&Seen) -> Option<Response<Bytes>> + Send + Sync>;

#[derive(Default)]
struct State {
    seen: Mutex<Vec<Seen>>,
    handler: Mutex<Option<Handler>>,
    connections: AtomicUsize,
}

pub(crate) struct Site {
    pub(crate) address: SocketAddr,
    state: Arc<State>,
    tasks: JoinSet<()>,
}

impl Site {
    pub(crate) async fn start() -> Self {
        Self::listen(None).await
    }

    pub(crate) async fn start_tls(certificate: &Certificate) -> Self {
        Self::listen(Some(certificate.acceptor())).await
    }

    async fn listen(tls: Option<TlsAcceptor>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let mut site = Self { address: listener.local_addr().unwrap(), state: Arc::default(), tasks: JoinSet::new() };
        let state = site.state.clone();
        site.tasks.spawn(async move {
            while let Ok((socket, _)) = listener.accept().await {
                let (state, tls) = (state.clone(), tls.clone());
                tokio::spawn(async move {
                    match tls {
                        Some(tls) => serve(tls.accept(socket).await.ok()?, state).await,
                        None => serve(socket, state).await,
                    }
                });
            }
        });
        site
    }

    pub(crate) fn also_on(&mut self, listener: UnixListener) {
        let state = self.state.clone();
        self.tasks.spawn(async move {
            while let Ok((socket, _)) = listener.accept().await {
                tokio::spawn(serve(socket, state.clone()));
            }
        });
    }

    pub(crate) fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    pub(crate) fn handle(&self, handler: impl Fn(&Seen) -> Option<Response<Bytes>> + Send + Sync + 'static) {
        *self.state.handler.lock().unwrap() = Some(Arc::new(handler));
    }

    /// Answers every request so.
    pub(crate) fn answer(&self, status: u16, body: impl ToString) {
        let body = body.to_string();
        self.handle(move |_| respond(status, &[("content-type", "application/json")], &body));
    }

    pub(crate) fn seen(&self) -> Vec<Seen> {
        self.state.seen.lock().unwrap().clone()
    }

    pub(crate) fn last(&self) -> Seen {
        self.state.seen.lock().unwrap().last().expect("no request arrived").clone()
    }

    pub(crate) fn connections(&self) -> usize {
        self.state.connections.load(Ordering::SeqCst)
    }
}

pub(crate) fn respond(status: u16, headers: &[(&str, &str)], body: &str) -> Option<Response<Bytes>> {
    let response = headers
        .iter()
        .fold(Response::builder().status(status), |response, (name, value)| response.header(*name, *value));
    response.body(Bytes::from(body.to_owned())).ok()
}

async fn serve(socket: impl AsyncRead + AsyncWrite + Unpin + Send + 'static, state: Arc<State>) -> Option<()> {
    state.connections.fetch_add(1, Ordering::SeqCst);
    let service = hyper::service::service_fn(move |request: Request<Incoming>| {
        let state = state.clone();
        async move {
            let (parts, body) = request.into_parts();
            let body = body.collect().await?.to_bytes();
            let seen =
                Seen { method: parts.method.to_string(), target: parts.uri.to_string(), headers: parts.headers, body };
            state.seen.lock().unwrap().push(seen.clone());
            let handler = state.handler.lock().unwrap().clone();
            match handler.map_or_else(|| respond(200, &[], "ok"), |handler| handler(&seen)) {
                Some(response) => Ok::<_, hyper::Error>(response.map(Full::new)),
                None => std::future::pending().await,
            }
        }
    });
    let mut server = auto::Builder::new(TokioExecutor::new());
    server.http1().max_headers(1000);
    server.serve_connection(TokioIo::new(socket), service).await.ok()
}

/// PEM.
pub(crate) struct Certificate {
    pub(crate) root: String,
    pub(crate) leaf: String,
    pub(crate) key: String,
}

impl Certificate {
    pub(crate) fn acceptor(&self) -> TlsAcceptor {
        let chain = vec![CertificateDer::from_pem_slice(self.leaf.as_bytes()).unwrap()];
        let key = PrivateKeyDer::from_pem_slice(self.key.as_bytes()).unwrap();
        let builder =
            rustls::ServerConfig::builder_with_provider(Arc::new(rustls::crypto::aws_lc_rs::default_provider()));
        let config =
            builder.with_safe_default_protocol_versions().unwrap().with_no_client_auth().with_single_cert(chain, key);
        Arc::new(config.unwrap()).into()
    }
}

/// A server's certificate from a new private CA.
pub(crate) fn certificate(names: &[&str]) -> Certificate {
    let mut root = CertificateParams::default();
    root.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    root.distinguished_name.push(DnType::CommonName, "Sample private CA");
    let new_key = || KeyPair::generate_for(&rcgen::PKCS_ECDSA_P256_SHA256).unwrap();
    let (root, key) = (CertifiedIssuer::self_signed(root, new_key()).unwrap(), new_key());
    let leaf = CertificateParams::new(names.iter().map(ToString::to_string).collect::<Vec<_>>()).unwrap();
    Certificate { leaf: leaf.signed_by(&key, &root).unwrap().pem(), root: root.pem(), key: key.serialize_pem() }
}
