//! An application with several instances.

use serde_json::json;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, UnixListener};

use crate::support::session::session_of;
use crate::support::{Site, Stage, World, eventually, free_port, read_request_head};

const ROUTES: &str =
    "trusted_proxies: [127.0.0.1]\nsession: {}\nroutes: [{access: optional}, {path: /open, access: public}]";

async fn named(name: &str) -> Site {
    let site = Site::start().await;
    site.answer(200, name);
    site
}

/// Which instance answers each of forty clients.
async fn instances(world: &World, line: &str) -> String {
    let (mut names, body) = (String::new(), if line.starts_with("POST") { &b"body"[..] } else { b"" });
    for client in 0..40 {
        names += &world.send(line, &[("X-Forwarded-For", &format!("192.0.2.{client}"))], body).await.text();
    }
    names
}

#[tokio::test]
async fn a_visitor_stays_with_one_instance_by_session_or_else_by_address_on_every_replica() {
    let (a, b) = (named("a").await, named("b").await);
    let start = async |one: &Site, other: &Site| {
        World::start(&format!("upstream: [{}, {}]\n{ROUTES}", one.url(), other.url())).await
    };
    let world = start(&a, &b).await;
    let spread = instances(&world, "GET /").await;
    assert!(spread.contains('a') && spread.contains('b'), "{spread}");
    assert_eq!(instances(&start(&b, &a).await, "POST /open").await, spread);

    let mut by_session = String::new();
    for _ in 0..30 {
        let session = session_of(&world, json!({})).await;
        let from = async |client, path| {
            world.send(path, &[("VP-Session", &session), ("X-Forwarded-For", client)], b"").await.text()
        };
        by_session += &from("192.0.2.1", "GET /").await;
        assert!(by_session.ends_with(&from("192.0.2.2", "GET /open").await));
    }
    assert!(by_session.contains('a') && by_session.contains('b'), "{by_session}");
}

#[tokio::test]
async fn dead_instances_are_passed_over_and_one_comes_back_by_itself() {
    let (stage, a, mut b) = (Stage::new().await, named("a").await, named("b").await);
    let dead = (0..6).map(|_| format!("http://127.0.0.1:{}", free_port())).collect::<Vec<_>>().join(", ");
    let world = stage.spawn(&format!("upstream: [{}, 'unix:b.sock', {dead}]\n{ROUTES}", a.url()), &[]).await;
    assert_eq!(instances(&world, "POST /").await, "a".repeat(40));
    assert!(a.seen().len() == 40 && a.seen().iter().all(|seen| seen.body == "body"));
    b.also_on(UnixListener::bind(world.dir.path().join("b.sock")).unwrap());
    eventually("the instance", async || instances(&world, "POST /").await.contains('b')).await;
    assert_eq!(world.process.as_ref().unwrap().logged("an instance of the application is back", 1).await.len(), 1);
}

#[tokio::test]
async fn a_request_that_an_instance_has_taken_goes_to_no_other() {
    let (dying, other) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), named("b").await);
    let world =
        World::start(&format!("upstream: [http://{}, {}]\n{ROUTES}", dying.local_addr().unwrap(), other.url())).await;
    let instance = async move {
        let (mut stream, _) = dying.accept().await.unwrap();
        drop(dying);
        read_request_head(&mut stream).await;
        stream.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\na").await.unwrap();
        read_request_head(&mut stream).await;
    };
    let (answers, ()) = tokio::join!(instances(&world, "GET /"), instance);
    assert_eq!((answers.matches("upstream_unavailable").count(), other.seen().len()), (1, 38));
}
