//! Accepting connections, and draining them.
//!
//! Pingora's own `Server` is not used: it stays up when its port is taken, and sleeps through its
//! whole grace period even when idle.

use std::io;
use std::net::SocketAddr;
use std::os::fd::AsRawFd;
use std::sync::Arc;
use std::time::Duration;

use pingora::apps::{HttpServerApp, ServerApp};
use pingora::protocols::l4::stream::Stream;
use pingora::protocols::{GetSocketDigest, SocketDigest};
use pingora::server::configuration::ServerConf;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::task::JoinSet;

use super::deadline::Timed;
use super::proxy::Proxy;
use super::{Admin, Live};

pub(crate) struct Listener {
    socket: TcpListener,
    pub(crate) address: SocketAddr,
}

/// The tasks that serve a listener. Dropping it cuts their connections.
pub(crate) struct Serving {
    stop: watch::Sender<bool>,
    task: JoinSet<()>,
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

    pub(crate) fn serve_proxy(self, live: Live) -> Serving {
        let conf = ServerConf {
            // Each peer brings its own roots. Left to load the system's, Pingora panics on a bad one.
            ca_file: Some("/dev/null".to_owned()),
            // Enough to get past an address that refuses and a kept-alive connection that has died.
            max_retries: 4,
            threads: tokio::runtime::Handle::current().metrics().num_workers(),
            ..ServerConf::default()
        };
        self.serve(pingora::proxy::http_proxy(&Arc::new(conf), Proxy { live }))
    }

    pub(crate) fn serve_admin(self, admin: Admin) -> Serving {
        self.serve(admin)
    }

    fn serve(self, app: impl HttpServerApp + Send + Sync + 'static) -> Serving {
        let app = Arc::new(Timed::new(app));
        let (stop, mut stopping) = watch::channel(false);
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
                    Ok((socket, _)) => drop(connections.spawn(connection(app.clone(), socket, stopping.clone()))),
                    Err(error) => {
                        // Most likely out of file descriptors, which only time can mend.
                        tracing::warn!(%error, "cannot accept a connection");
                        tokio::time::sleep(Duration::from_millis(100)).await;
                    }
                }
            }
            drop(self.socket);
            app.cleanup().await;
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

async fn connection(app: Arc<impl ServerApp>, socket: TcpStream, stopping: watch::Receiver<bool>) {
    // A socket that fails here is closed already, and its first read will say so.
    let _ = socket.set_nodelay(true);
    let digest = SocketDigest::from_raw_fd(socket.as_raw_fd());
    let mut stream = Stream::from(socket);
    stream.set_socket_digest(digest);
    app.process_new(Box::new(stream), &stopping).await;
}
