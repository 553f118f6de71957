//! TLS, HTTP/2, tunnels, very large bodies and outbound proxies.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::UNIX_EPOCH;

use bytes::Bytes;
use http::Request;
use http_body_util::Full;
use hyper::client::conn::http2;
use hyper_util::rt::{TokioExecutor, TokioIo};
use rustls_pki_types::CertificateDer;
use rustls_pki_types::pem::PemObject;
use serde_json::json;
use tokio::io::{self, AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use crate::support::{Site, Stage, World, certificate, connect, read_head, read_request_head, trusting};

async fn http2_over_tls(address: SocketAddr, root: &str) -> io::Result<http2::SendRequest<Full<Bytes>>> {
    let mut roots = rustls::RootCertStore::empty();
    roots.add(CertificateDer::from_pem_slice(root.as_bytes()).unwrap()).unwrap();
    let builder = rustls::ClientConfig::builder_with_provider(Arc::new(rustls::crypto::aws_lc_rs::default_provider()));
    let mut config =
        builder.with_safe_default_protocol_versions().unwrap().with_root_certificates(roots).with_no_client_auth();
    config.alpn_protocols = vec![b"h2".to_vec()];
    let connector = tokio_rustls::TlsConnector::from(Arc::new(config));
    let stream = connector.connect("localhost".try_into().unwrap(), TcpStream::connect(address).await?).await?;
    let (sender, connection) = http2::handshake(TokioExecutor::new(), TokioIo::new(stream)).await.unwrap();
    tokio::spawn(connection);
    Ok(sender)
}

#[tokio::test]
async fn the_listener_speaks_http2_over_tls_and_takes_up_a_new_certificate() {
    let (stage, first, second) = (Stage::new().await, certificate(&["localhost"]), certificate(&["localhost"]));
    stage.write("tls.pem", &format!("{}{}", first.leaf, first.key));
    let world = stage.spawn("tls: {cert_file: tls.pem, key_file: tls.pem}\nnonce: app", &[]).await;
    let mut client = http2_over_tls(world.address, &first.root).await.unwrap();
    let token = |nonce| world.issuer.present(nonce, "test-client").sign().unwrap();

    let request = Request::get(format!("https://site.example/p?a=1&vp_token={}", token("1"))).header("cookie", "a=1");
    let request =
        request.header("cookie", "__Host-vpgate_session=x").header("cookie", "b=2").body(Full::default()).unwrap();
    assert_eq!(client.send_request(request).await.unwrap().status(), 200);
    let seen = world.app.last();
    assert_eq!(
        (seen.target.as_str(), seen.header("host"), seen.header("cookie")),
        ("/p?a=1", Some("site.example"), Some("a=1; b=2"))
    );
    assert_eq!(seen.header("x-forwarded-proto"), Some("https"));

    let body = Bytes::from(format!("{}&vp_token={}", "x".repeat(900_000), token("2")));
    let request = Request::post("https://site.example/").header("content-type", "application/x-www-form-urlencoded");
    assert_eq!(client.send_request(request.body(Full::new(body.clone())).unwrap()).await.unwrap().status(), 200);
    assert!(world.app.last().body == body);

    let process = world.process.as_ref().unwrap();
    world.write("tls.pem", &format!("{}{}", second.leaf, first.key));
    assert!(
        process.logged("cannot reload", 1).await[0]["faults"]
            .as_str()
            .unwrap()
            .contains("is not the key of the first certificate")
    );
    assert!(http2_over_tls(world.address, &first.root).await.is_ok());
    world.write("tls.pem", &format!("{}{}", second.leaf, second.key));
    process.logged("reloaded", 1).await;
    assert!(
        http2_over_tls(world.address, &second.root).await.is_ok()
            && http2_over_tls(world.address, &first.root).await.is_err()
    );
}

#[tokio::test]
async fn a_websocket_is_checked_like_any_request_and_closed_when_its_time_is_up() {
    for (yaml, expires_in) in [("max_tunnel_age: 2s", 3600), ("", 2), ("session: {lifetime: 2s}", 3600)] {
        let upstream = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let world = World::start(&format!("upstream: http://{}\n{yaml}", upstream.local_addr().unwrap())).await;
        world.clock.fix(UNIX_EPOCH + std::time::Duration::from_secs(2_000_000_000));
        let upgrade = |extra: String| {
            format!(
                "GET /ws HTTP/1.1\r\nHost: site.example\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n{extra}\r\n"
            )
        };
        assert_eq!(read_head(&mut connect(world.address, upgrade(String::new()).as_bytes()).await).await.status, 401);

        let token =
            world.present().await.claims(json!({"name": "N", "exp": 2_000_000_000 + expires_in})).sign().unwrap();
        let proof = match yaml.starts_with("session") {
            true => format!("VP-Session: {}\r\n", crate::support::session::trade(&world, "/", &token).await),
            false => format!("VP-Token: {token}\r\n"),
        };
        let mut client = connect(world.address, upgrade(proof).as_bytes()).await;
        let (mut app, _) = upstream.accept().await.unwrap();
        assert!(read_request_head(&mut app).await.contains("X-Vp-Claim-Name: N\r\n"));
        app.write_all(b"HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n")
            .await
            .unwrap();
        assert_eq!(read_head(&mut client).await.status, 101);
        client.write_u32(1).await.unwrap();
        app.write_u32(2).await.unwrap();
        assert_eq!((app.read_u32().await.unwrap(), client.read_u32().await.unwrap()), (1, 2));
        let closed = tokio::time::timeout(std::time::Duration::from_secs(30), client.read_u8()).await;
        assert!(closed.expect("the tunnel stays open").is_err());
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_gibibyte_passes_each_way() {
    const GIB: u64 = 1 << 30;
    async fn pump(from: &mut TcpStream, to: &mut TcpStream) {
        let (block, mut sink) = (vec![7; 1 << 20], io::sink());
        let send = async {
            for _ in 0..1024 {
                from.write_all(&block).await.unwrap();
            }
        };
        let mut receiver = io::BufReader::with_capacity(1 << 20, to.take(GIB));
        assert_eq!(tokio::join!(send, io::copy_buf(&mut receiver, &mut sink)).1.unwrap(), GIB);
    }
    let upstream = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let world = World::start(&format!("upstream: http://{}", upstream.local_addr().unwrap())).await;
    let head =
        format!("PUT / HTTP/1.1\r\nHost: a\r\nVP-Token: {}\r\nContent-Length: {GIB}\r\n\r\n", world.token().await);
    let mut client = connect(world.address, head.as_bytes()).await;
    let (mut app, _) = upstream.accept().await.unwrap();
    read_request_head(&mut app).await;
    pump(&mut client, &mut app).await;
    app.write_all(format!("HTTP/1.1 200 OK\r\nContent-Length: {GIB}\r\n\r\n").as_bytes()).await.unwrap();
    assert_eq!(read_head(&mut client).await.status, 200);
    pump(&mut app, &mut client).await;
}

#[tokio::test]
async fn keys_are_fetched_through_https_proxy() {
    let (stage, private) = (Stage::new().await, certificate(&["keys.localhost"]));
    let (keys, proxy) = (Site::start_tls(&private).await, TcpListener::bind("127.0.0.1:0").await.unwrap());
    keys.answer(200, stage.issuer.jwks());
    stage.write("ca.pem", &private.root);
    let issuers = trusting(&format!("jwks_url: 'https://keys.localhost:{}/'", keys.address.port()));
    let environment = [
        ("HTTPS_PROXY", format!("http://{}", proxy.local_addr().unwrap())),
        ("SSL_CERT_FILE", "missing.pem".to_owned()),
    ];
    let world = stage
        .spawn(
            &format!("ca_file: ca.pem\n{issuers}"),
            &environment.each_ref().map(|(name, value)| (*name, value.as_str())),
        )
        .await;

    let (mut tunnel, _) = proxy.accept().await.unwrap();
    assert!(read_request_head(&mut tunnel).await.starts_with("CONNECT keys.localhost:"));
    tunnel.write_all(b"HTTP/1.1 200 OK\r\n\r\n").await.unwrap();
    let mut onward = TcpStream::connect(keys.address).await.unwrap();
    tokio::spawn(async move { io::copy_bidirectional(&mut tunnel, &mut onward).await });
    world.ready().await;
    assert_eq!(world.get_with("/", &world.token().await).await.outcome(), "200");
}

#[tokio::test]
async fn a_call_that_an_http2_upstream_reads_and_drops_is_not_sent_again() {
    let world = World::start("routes: [{access: public}]").await;
    let stream = TokioIo::new(TcpStream::connect(world.address).await.unwrap());
    let (mut client, connection) = http2::handshake(TokioExecutor::new(), stream).await.unwrap();
    tokio::spawn(connection);
    for status in [200, 502] {
        let call =
            Request::post("http://a/").header("content-type", "application/grpc").body(Full::new(Bytes::from("call")));
        assert_eq!(client.send_request(call.unwrap()).await.unwrap().status(), status);
        // This ends the application's task for the stream, and so resets it.
        world.app.handle(|_| std::panic::resume_unwind(Box::new(())));
    }
    assert_eq!(world.app.seen().len(), 2);
}
