//! The sample application, which knows nothing of credentials, and the test issuer's key set.

use std::convert::Infallible;
use std::io;
use std::net::{Ipv4Addr, SocketAddr};

use bytes::Bytes;
use http::{Request, Response};
use http_body_util::Full;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use tokio::net::TcpListener;
use tokio::task::JoinSet;

/// Answers every request on a free loopback port with the text that `answer` gives.
pub(super) async fn serve<F>(tasks: &mut JoinSet<()>, answer: F) -> io::Result<SocketAddr>
where
    F: Fn(&Request<Incoming>) -> String + Clone + Send + Sync + 'static,
{
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
    let address = listener.local_addr()?;
    tasks.spawn(async move {
        while let Ok((socket, _)) = listener.accept().await {
            let answer = answer.clone();
            let service = service_fn(move |request| {
                let mut response = Response::new(Full::new(Bytes::from(answer(&request))));
                response
                    .headers_mut()
                    .insert(http::header::CONTENT_TYPE, http::HeaderValue::from_static("text/plain; charset=utf-8"));
                std::future::ready(Ok::<_, Infallible>(response))
            });
            tokio::spawn(http1::Builder::new().serve_connection(TokioIo::new(socket), service));
        }
    });
    Ok(address)
}

/// Shows the identity headers that reached it.
pub(super) fn application(request: &Request<Incoming>) -> String {
    let identity = request.headers().iter().filter(|(name, _)| name.as_str().starts_with("x-vp-"));
    let mut lines: Vec<String> =
        identity.map(|(name, value)| format!("  {name}: {}\n", String::from_utf8_lossy(value.as_bytes()))).collect();
    lines.sort();
    format!("The application received:\n{}", lines.concat())
}
