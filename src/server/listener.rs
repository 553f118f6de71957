//! Accepting connections, and draining them.
//!
//! Pingora's own `Server` is not used: it stays up when its port is taken, and sleeps through its
//! whole grace period even when idle.

use std::io;
use std::net::SocketAddr;
use std::os::fd::AsRawFd;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use pingora::apps::{HttpServerApp, ServerApp};
use pingora::protocols::l4::stream::Stream;
use pingora::protocols::{GetSocketDigest, SocketDigest};
use pingora::server::configuration::ServerConf;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::deadline::{HEAD_SECONDS, Timed};
use super::proxy::Proxy;
use super::{Admin, Dialect, Live};

const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a drain leaves open connections to bring a request that is already on its way.
const LAST_CALL: Duration = Duration::from_millis(500);
const HTTP2_PREFACE: &[u8; 24] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";

pub(crate) struct Listener {
    socket: TcpListener,
    pub(crate) address: SocketAddr,
}

/// The tasks that serve a listener. Dropping it cuts their connections.
pub(crate) struct Serving {
    stop: watch::Sender<bool>,
    task: JoinSet<()>,
}

struct Service<A> {
    usual: Arc<Timed<A>>,
    /// For a client that opens with HTTP/2 in clear, as gRPC's do. Left to look for that itself,
    /// Pingora would stall every shorter request.
    cleartext_http2: Arc<Timed<A>>,
    /// Where to find the certificate, if this listener may have one.
    tls: Option<Live>,
    stopping: watch::Receiver<bool>,
    /// Turns true when idle connections are to close.
    closing: watch::Sender<bool>,
}

impl Listener {
    /// The error is a sentence that names the configuration's `key`.
    pub(crate) async fn bind(key: &str, address: SocketAddr) -> Result<Self, String> {
        let bind = async {
            let socket = TcpListener::bind(address).await?;
            io::Result::Ok(Self { address: socket.local_addr()?, socket })
        };
        bind.await.map_err(|error| format!("cannot listen on {address}: {error}; free it, or change `{key}`"))
    }

    /// With a dialect, it answers another gateway's checks in place of proxying.
    pub(crate) fn serve_requests(self, live: Live, dialect: Option<Dialect>) -> Serving {
        let conf = ServerConf {
            // Each peer brings its own roots. Left to load the system's, Pingora panics on a bad one.
            ca_file: Some("/dev/null".to_owned()),
            // Enough to get past an address that refuses and a kept-alive connection that has died.
            max_retries: 4,
            threads: tokio::runtime::Handle::current().metrics().num_workers(),
            ..ServerConf::default()
        };
        let tls = dialect.is_none().then(|| live.clone());
        self.serve(pingora::proxy::http_proxy(&Arc::new(conf), Proxy { live, dialect }), tls)
    }

    pub(crate) fn serve_admin(self, admin: Admin) -> Serving {
        self.serve(admin, None)
    }

    fn serve(self, app: impl HttpServerApp + Send + Sync + 'static, tls: Option<Live>) -> Serving {
        let (app, (stop, mut stopping)) = (Arc::new(app), watch::channel(false));
        let [usual, cleartext_http2] = [false, true].map(|h2c| Arc::new(Timed::new(app.clone(), h2c)));
        let service = Arc::new(Service {
            usual,
            cleartext_http2,
            tls,
            stopping: stopping.clone(),
            closing: watch::Sender::new(false),
        });
        let mut task = JoinSet::new();
        task.spawn(async move {
            let mut connections = JoinSet::new();
            loop {
                let accepted = tokio::select! {
                    accepted = self.socket.accept() => accepted,
                    Some(_) = connections.join_next() => continue,
                    _ = stopping.changed() => break,
                };
                match accepted {
                    Ok((socket, _)) => drop(connections.spawn(service.clone().connection(socket))),
                    Err(error) => {
                        // Most likely out of file descriptors, which only time can mend.
                        tracing::warn!(%error, "cannot accept a connection");
                        sleep(Duration::from_millis(100)).await;
                    }
                }
            }
            // Closing the socket resets those that the kernel has accepted for us already.
            while let Some(Ok((socket, _))) = tokio::task::unconstrained(self.socket.accept()).now_or_never() {
                connections.spawn(service.clone().connection(socket));
            }
            drop(self.socket);
            let _ = timeout(LAST_CALL, async { while connections.join_next().await.is_some() {} }).await;
            service.closing.send_replace(true);
            app.http_cleanup().await;
            while connections.join_next().await.is_some() {}
        });
        Serving { stop, task }
    }
}

impl Serving {
    /// Stops accepting, closes idle connections, and waits for the requests in flight.
    pub(crate) async fn drain(mut self) {
        self.stop.send_replace(true);
        self.task.join_next().await;
    }
}

impl<A: HttpServerApp + Send + Sync + 'static> Service<A> {
    async fn connection(self: Arc<Self>, socket: TcpStream) {
        let mut closing = self.closing.subscribe();
        let opened = tokio::select! {
            opened = self.open(socket) => opened,
            _ = closing.wait_for(|closing| *closing) => None,
        };
        if let Some((app, stream)) = opened {
            app.process_new(stream, &self.stopping).await;
        }
    }

    async fn open(&self, socket: TcpStream) -> Option<(&Arc<Timed<A>>, pingora::protocols::Stream)> {
        socket.set_nodelay(true).ok()?;
        let mut first = [0; HTTP2_PREFACE.len()];
        timeout(Duration::from_secs(HEAD_SECONDS), socket.peek(&mut first)).await.ok()?.ok()?;
        let digest = SocketDigest::from_raw_fd(socket.as_raw_fd());
        let mut stream = Stream::from(socket);
        stream.set_socket_digest(digest);
        match self.tls.as_ref().and_then(|live| live.snapshot().settings.tls.clone()) {
            Some(tls) => {
                Some((&self.usual, Box::new(timeout(HANDSHAKE_TIMEOUT, tls.0.tls_handshake(stream)).await.ok()?.ok()?)))
            }
            None if first == *HTTP2_PREFACE => Some((&self.cleartext_http2, Box::new(stream))),
            None => Some((&self.usual, Box::new(stream))),
        }
    }
}
