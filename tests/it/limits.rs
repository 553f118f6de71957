//! Clients that hold on to too much, at a process with 256 MB.

use futures_util::future::join_all;
use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use vpgate::wallet::TestIssuer;

use crate::support::browser::FORM;
use crate::support::{Stage, World, connect, eventually, read_head};

const ROUTES: &str = "threads: 1\naccess_log: false\nroutes: [{path: /}, {path: /public, access: public}]\n";

async fn capped(yaml: &str) -> World {
    rlimit::increase_nofile_limit(u64::MAX).unwrap();
    Stage::new().await.spawn(&format!("{ROUTES}{yaml}"), &[]).await
}

async fn open(world: &World, count: usize, bytes: &[u8]) -> Vec<TcpStream> {
    let mut streams = Vec::new();
    for _ in 0..count {
        streams.push(connect(world.address, bytes).await);
    }
    streams
}

async fn is_closed(stream: &mut TcpStream) -> bool {
    matches!(stream.read(&mut [0]).await, Ok(0) | Err(_))
}

#[tokio::test]
async fn a_credential_with_a_50_kb_portrait_works_and_a_token_at_its_limit_is_refused_in_bounds() {
    let world = capped("").await;
    let token = world.present().await.claims(json!({"portrait": "p".repeat(50_000)})).sign().unwrap();
    assert_eq!(world.send("POST /", &[FORM], format!("vp_token={token}").as_bytes()).await.outcome(), "200");
    // What costs most to parse: 64,000 values.
    let dense = format!("vp_token=[{}0]", "0,".repeat(64_000));
    let replies = join_all((0..100).map(|_| world.send("POST /", &[FORM], dense.as_bytes()))).await;
    assert!(replies.iter().all(|reply| reply.outcome() == "401 token_malformed"));
}

#[tokio::test]
async fn connections_past_the_limit_are_told_so_and_idle_ones_make_room() {
    let world = capped("max_connections: 16").await;
    world.app.handle(|_| None);
    let busy = open(&world, 16, b"GET /public HTTP/1.1\r\nHost: a\r\n\r\n").await;
    eventually("16 requests", async || world.app.seen().len() == 16).await;
    let refused = world.get("/").await;
    assert_eq!((refused.outcome().as_str(), refused.header("retry-after")), ("503 overloaded", Some("5")));
    assert_eq!(world.admin("/healthz").await.status, 200);
    drop(busy);
    eventually("room", async || world.get("/").await.status == 401).await;

    for beginning in [&b""[..], b"GET / HTTP/1.1\r\nX: "] {
        let mut idle = open(&world, 16, beginning).await;
        futures_util::future::select_all(idle.iter_mut().map(|stream| Box::pin(is_closed(stream)))).await;
        eventually("room", async || world.get("/").await.status == 401).await;
    }
}

#[tokio::test]
async fn a_head_that_never_ends_is_cut_off_and_many_long_ones_do_not_stop_short_ones() {
    let world = capped("").await;
    let head = |bytes| format!("GET / HTTP/1.1\r\nX: {}", "x".repeat(bytes));
    assert!(is_closed(&mut connect(world.address, head(200 << 10).as_bytes()).await).await);
    let _held = open(&world, 1700, head(180 << 10).as_bytes()).await;
    assert_eq!(world.get_with("/", &world.token().await).await.outcome(), "200");
}

#[tokio::test]
async fn bodies_past_their_shared_budget_are_refused_and_short_ones_are_not() {
    let world = capped("").await;
    let unfinished = format!(
        "POST / HTTP/1.1\r\nHost: a\r\n{}: {}\r\nContent-Length: 1000001\r\n\r\n{}",
        FORM.0,
        FORM.1,
        "x".repeat(1_000_000)
    );
    let mut held = open(&world, 400, unfinished.as_bytes()).await;
    let short = format!("vp_token={}", world.token().await);
    assert_eq!(world.send("POST /", &[FORM], short.as_bytes()).await.outcome(), "200");
    let statuses = join_all(held.iter_mut().map(async |stream| {
        let _ = stream.write_all(b"x").await;
        read_head(stream).await.status
    }));
    let statuses = statuses.await;
    let count = |wanted| statuses.iter().filter(|status| **status == wanted).count();
    assert!(count(401) > 0 && count(503) > 300 && count(401) + count(503) == 400, "{statuses:?}");
    assert_eq!(world.send("POST /", &[FORM], &[b'x'; 1_000_000]).await.outcome(), "401 token_missing");
}

#[tokio::test]
async fn more_tokens_than_it_can_verify_are_shed_and_the_next_is_admitted() {
    let world = capped("").await;
    let process = world.process.as_ref().unwrap();
    let costly = json!(vec![world.issuer.present("never-issued", crate::support::CLIENT_ID).sign().unwrap(); 8]);
    let mut streams = open(&world, 1000, b"").await;
    assert_eq!(world.get("/").await.status, 401);
    // So that all arrive at once.
    process.signal("STOP");
    for stream in &mut streams {
        stream.write_all(format!("GET / HTTP/1.1\r\nHost: a\r\nVP-Token: {costly}\r\n\r\n").as_bytes()).await.unwrap();
    }
    process.signal("CONT");
    assert_eq!(world.admin("/readyz").await.status, 200);
    let statuses = join_all(streams.iter_mut().map(async |stream| read_head(stream).await.status)).await;
    let shed = statuses.iter().filter(|status| **status == 503).count();
    assert!(shed > 0 && statuses.iter().filter(|status| **status == 401).count() == 1000 - shed, "{statuses:?}");
    assert_eq!(world.metric(r#"vpgate_verifications_total{code="overloaded""#).await, shed as f64);
    assert_eq!(world.get_with("/", &world.token().await).await.outcome(), "200");
}

#[tokio::test]
async fn one_holder_cannot_fill_the_store_and_replays_use_up_no_share() {
    let (stage, other) = (Stage::new().await, TestIssuer::generate().unwrap());
    stage.write("jwks.json", &json!({"keys": [stage.issuer.jwks()["keys"][0], other.jwks()["keys"][0]]}).to_string());
    stage.clock.fix(std::time::SystemTime::now());
    let world = stage.start("store_capacity: 120").await;
    for _ in 0..100 {
        let token = world.token().await;
        assert_eq!(world.get_with("/", &token).await.outcome(), "200");
        assert_ne!(world.get_with("/", &token).await.outcome(), "200");
    }
    assert_eq!(world.get_with("/", &world.token().await).await.outcome(), "503 overloaded");
    assert_eq!(world.get_with("/", &world.present_by(&other).await.sign().unwrap()).await.outcome(), "200");
}
