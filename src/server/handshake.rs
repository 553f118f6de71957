//! A connection to the application for one WebSocket, on which the answer cannot overtake the end of the request.
//!
//! After it has sent a request's head, Pingora takes two steps in random order: it ends the request's empty body, and it
//! reads the answer. If a quick 101 comes first, Pingora takes the end of the body for the end of the tunnel. So the first
//! read after the head has to wait for one turn.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::task::{Context, Poll};
use std::time::Duration;

use async_trait::async_trait;
use pingora::connectors::L4Connect;
use pingora::protocols::l4::socket::SocketAddr;
use pingora::protocols::l4::stream::Stream;
use pingora::protocols::l4::virt::{VirtualSockOpt, VirtualSocket, VirtualSocketStream};
use pingora::upstreams::peer::HttpPeer;
use pingora::{Error, ErrorType};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpStream, UnixStream};

use super::upstream::pool_key;

#[derive(Clone, Debug, Default)]
pub(super) struct Handshake {
    delays_next_read: Arc<AtomicBool>,
}

#[derive(Debug)]
struct Delaying<S> {
    stream: S,
    handshake: Handshake,
}

impl Handshake {
    /// Has Pingora make a new connection to `peer`, and use it for no other request.
    pub(super) fn take_over(peer: &mut HttpPeer) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let handshake = Self::default();
        peer.options.custom_l4 = Some(Arc::new(handshake.clone()));
        peer.options.idle_timeout = Some(Duration::ZERO);
        peer.group_key = pool_key((peer.group_key, NEXT.fetch_add(1, Relaxed)));
        handshake
    }

    /// Call this just before the request's head is sent.
    pub(super) fn begin(&self) {
        self.delays_next_read.store(true, Relaxed);
    }

    async fn open(&self, address: &SocketAddr) -> io::Result<Box<dyn VirtualSocket>> {
        let handshake = self.clone();
        Ok(match address {
            SocketAddr::Inet(address) => {
                let stream = TcpStream::connect(address).await?;
                stream.set_nodelay(true)?;
                Box::new(Delaying { stream, handshake })
            }
            SocketAddr::Unix(address) => {
                let path = address.as_pathname().ok_or(io::ErrorKind::InvalidInput)?;
                Box::new(Delaying { stream: UnixStream::connect(path).await?, handshake })
            }
        })
    }
}

#[async_trait]
impl L4Connect for Handshake {
    async fn connect(&self, address: &SocketAddr) -> pingora::Result<Stream> {
        let socket = self.open(address).await.map_err(|error| match error.kind() {
            io::ErrorKind::ConnectionRefused => Error::new(ErrorType::ConnectRefused),
            _ => Error::new(ErrorType::ConnectError),
        })?;
        Ok(VirtualSocketStream::new(socket).into())
    }
}

impl<S: AsyncRead + Unpin> AsyncRead for Delaying<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if self.handshake.delays_next_read.swap(false, Relaxed) {
            context.waker().wake_by_ref();
            return Poll::Pending;
        }
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for Delaying<S> {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(context, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}

impl<S: AsyncRead + AsyncWrite + Unpin + Send + Sync + std::fmt::Debug> VirtualSocket for Delaying<S> {
    /// Pingora asks only for `TCP_NODELAY`, which is set already.
    fn set_socket_option(&self, _: VirtualSockOpt) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;
    use tokio::io::AsyncReadExt;

    use super::*;

    #[test]
    fn no_two_handshakes_share_a_pool_with_each_other_or_with_other_requests() {
        let [plain, mut one, mut other] = [(); 3].map(|()| HttpPeer::new("127.0.0.1:1", false, String::new()));
        Handshake::take_over(&mut one);
        Handshake::take_over(&mut other);
        assert_eq!(std::collections::HashSet::from([plain.group_key, one.group_key, other.group_key]).len(), 3);
    }

    #[test]
    fn only_the_first_read_after_the_head_waits() {
        let mut socket = Delaying { stream: &b"abc"[..], handshake: Handshake::default() };
        let handshake = socket.handshake.clone();
        let mut read = || socket.read_u8().now_or_never().map(Result::unwrap);
        assert_eq!(read(), Some(b'a'));
        handshake.begin();
        assert_eq!([read(), read(), read()], [None, Some(b'b'), Some(b'c')]);
    }
}
