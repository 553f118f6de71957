//! A TCP relay before a server, which can make it seem to hang, talk rubbish or be gone.

use std::net::SocketAddr;

use tokio::io::{AsyncWriteExt, copy_bidirectional};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::task::JoinSet;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum State {
    Well,
    Hangs,
    Rubbish,
    Gone,
}

pub(super) struct Relay {
    pub(super) address: SocketAddr,
    pub(super) state: watch::Sender<State>,
    _task: JoinSet<()>,
}

impl Relay {
    pub(super) async fn to(server: SocketAddr) -> Self {
        let (listener, state) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), watch::Sender::new(State::Well));
        let (address, states, mut task) = (listener.local_addr().unwrap(), state.subscribe(), JoinSet::new());
        task.spawn(async move {
            while let Ok((client, _)) = listener.accept().await {
                tokio::spawn(relay(client, server, states.clone()));
            }
        });
        Self { address, state, _task: task }
    }
}

async fn relay(mut client: TcpStream, server: SocketAddr, mut states: watch::Receiver<State>) -> Option<()> {
    let mut server = TcpStream::connect(server).await.ok()?;
    client.set_nodelay(true).and(server.set_nodelay(true)).ok()?;
    let state = tokio::select! {
        biased;
        state = states.wait_for(|state| *state != State::Well) => *state.ok()?,
        _ = copy_bidirectional(&mut client, &mut server) => return None,
    };
    match state {
        State::Hangs => states.wait_for(|state| *state == State::Well).await.ok().map(drop),
        State::Rubbish => {
            client.write_all(b"+ok\r\n*3\r\n$2\r\nok\r\n\xff\0HTTP/1.1 200 OK\r\n\r\n{\"keys\":").await.ok()
        }
        State::Well | State::Gone => None,
    }
}
