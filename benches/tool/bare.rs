//! Pingora as it comes: one upstream, and no filter.

use std::net::SocketAddr;

use async_trait::async_trait;
use pingora::prelude::{HttpPeer, ProxyHttp, Server, Session, http_proxy_service};

struct Bare(SocketAddr);

#[async_trait]
impl ProxyHttp for Bare {
    type CTX = ();

    fn new_ctx(&self) {}

    async fn upstream_peer(&self, _: &mut Session, (): &mut ()) -> pingora::Result<Box<HttpPeer>> {
        Ok(Box::new(HttpPeer::new(self.0, false, String::new())))
    }
}

pub(crate) fn serve(listen: &str, upstream: SocketAddr, threads: usize) {
    rustls::crypto::aws_lc_rs::default_provider().install_default().unwrap();
    let mut server = Server::new(None).unwrap();
    let mut proxy = http_proxy_service(&server.configuration, Bare(upstream));
    proxy.threads = Some(threads);
    proxy.add_tcp(listen);
    server.add_service(proxy);
    server.run_forever();
}
