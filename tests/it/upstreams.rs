//! Reaching the application, and failing to.

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream, UnixListener};

use crate::support::{Site, Stage, World, certificate, free_port};

const PUBLIC: &str = "routes: [{access: public}]";

#[tokio::test]
async fn upstreams_are_reached_by_name_over_tls_and_on_a_unix_socket_and_kept_alive() {
    let mut stage = Stage::new().await;
    let private = certificate(&["localhost"]);
    let secure = Site::start_tls(&private).await;
    stage.write("ca.pem", &private.root);
    stage.app.also_on(UnixListener::bind(stage.dir.path().join("app.sock")).unwrap());
    let yaml = format!(
        "ca_file: ca.pem
routes:
  - {{path: /name, access: public, upstream: 'http://localhost:{}'}}
  - {{path: /unix, access: public, upstream: 'unix:app.sock'}}
  - {{path: /tls, access: public, upstream: 'https://localhost:{secure}'}}
  - {{path: /wrong-name, access: public, upstream: 'https://127.0.0.1:{secure}'}}",
        stage.app.address.port(),
        secure = secure.address.port(),
    );
    let world = stage.start(&yaml).await;
    for path in ["/name", "/unix", "/tls"].repeat(3) {
        assert_eq!(world.get(path).await.outcome(), "200", "{path}");
    }
    assert_eq!(
        (world.app.seen().len(), world.app.connections(), secure.seen().len(), secure.connections()),
        (6, 2, 3, 1)
    );
    assert_eq!(world.get("/wrong-name").await.outcome(), "502 upstream_unavailable");

    let untrusting = World::start(&format!("upstream: https://localhost:{}\n{PUBLIC}", secure.address.port())).await;
    assert_eq!(untrusting.get("/").await.outcome(), "502 upstream_unavailable");
}

#[tokio::test]
async fn an_upstream_that_is_down_or_silent_has_its_code() {
    let down = World::start(&format!("upstream: http://127.0.0.1:{}\n{PUBLIC}", free_port())).await;
    let reply = down.get("/").await;
    assert_eq!(
        (reply.outcome().as_str(), reply.header("cache-control")),
        ("502 upstream_unavailable", Some("no-store"))
    );
    let silent = World::start(&format!("upstream_timeout: 1s\n{PUBLIC}")).await;
    silent.app.handle(|_| None);
    assert_eq!(silent.get("/").await.outcome(), "504 upstream_timeout");
    crate::support::eventually("the request", async || silent.app.seen().len() == 1).await;
}

async fn read_until(stream: &mut TcpStream, end: &[u8]) {
    let mut received = Vec::new();
    while !received.ends_with(end) {
        received.push(stream.read_u8().await.unwrap());
    }
}

#[tokio::test]
async fn only_an_idempotent_request_is_sent_again_when_a_kept_connection_dies() {
    for (method, outcome) in [("POST", "502 upstream_unavailable"), ("PUT", "200")] {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let world = World::start(&format!("upstream: http://{}", listener.local_addr().unwrap())).await;
        tokio::spawn(async move {
            // Each connection answers one request, and closes on reading the second.
            while let Ok((mut stream, _)) = listener.accept().await {
                read_until(&mut stream, b"&end").await;
                stream.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n").await.unwrap();
                read_until(&mut stream, b"&end").await;
            }
        });
        for expected in ["200", outcome] {
            let body = format!("vp_token={}&{}&end", world.token().await, "x".repeat(100_000));
            let reply = world
                .send(&format!("{method} /"), &[("Content-Type", "application/x-www-form-urlencoded")], body.as_bytes())
                .await;
            assert_eq!(reply.outcome(), expected, "{method}");
        }
    }
}
