//! Clients that pass without a credential.

use serde_json::json;

use crate::support::session::session_of;
use crate::support::{Stage, World};

const ROUTES: &str = "session: {}
routes: [{claims: [a], exempt: {networks: [192.0.2.0/24, '2001:db8::1', 127.0.0.1, 10.0.0.0/8], files: [crawlers.txt]}}]
";

async fn start(more: &str) -> World {
    let stage = Stage::new().await;
    stage.write("crawlers.txt", "198.51.100.0/24");
    stage.start(&format!("{ROUTES}{more}")).await
}

async fn is_exempt(world: &World, line: &str, headers: &[(&str, &str)]) -> bool {
    let reply = world.send(line, headers, b"").await;
    if reply.status != 200 {
        assert_eq!(reply.outcome(), "401 token_missing");
        return false;
    }
    assert_eq!(world.app.last().starting("x-vp-"), ["exempt: network"]);
    assert_eq!(reply.header("cache-control"), Some("private"));
    true
}

#[tokio::test]
async fn behind_proxies_only_the_first_address_of_a_whole_chain_can_be_exempt() {
    let world = start("trusted_proxies: [127.0.0.1, 10.0.0.1]").await;
    for (chain, expected) in [
        ("192.0.2.7", true),
        ("192.0.2.7:443, 10.0.0.1", true),
        ("::ffff:192.0.2.7", true),
        ("2001:db8::1", true),
        ("2001:db8::2", false),
        ("192.0.2.7, 203.0.113.1", false),
        ("203.0.113.1, 10.0.0.2", false),
        ("192.0.2.7, unknown", false),
        ("unknown, 192.0.2.7", false),
        ("10.0.0.1", false),
        ("", false),
    ] {
        assert_eq!(is_exempt(&world, "POST /", &[("X-Forwarded-For", chain)]).await, expected, "{chain}");
    }
    assert!(!is_exempt(&world, "GET /", &[]).await);
}

#[tokio::test]
async fn a_peer_that_says_it_forwards_is_not_exempt() {
    let world = start("").await;
    assert!(is_exempt(&world, "GET /", &[("X-Vp-Exempt", "forged"), ("X-Vp-Claim-A", "1")]).await);
    for name in ["X-Forwarded-For", "X_Forwarded_For", "Forwarded", "X-Real-IP", "Via"] {
        assert!(!is_exempt(&world, "GET /", &[(name, "192.0.2.7")]).await, "{name}");
    }
}

#[tokio::test]
async fn a_network_from_a_file_may_only_read() {
    let world = start("trusted_proxies: [127.0.0.1]").await;
    for (line, header, expected) in [
        ("GET /", ("Accept", "*/*"), true),
        ("HEAD /", ("Accept", "*/*"), true),
        ("POST /", ("Accept", "*/*"), false),
        ("GET /?_method=DELETE", ("Accept", "*/*"), false),
        ("GET /", ("X-HTTP-Method-Override", "DELETE"), false),
        ("GET /", ("Upgrade", "websocket"), false),
    ] {
        assert_eq!(
            is_exempt(&world, line, &[("X-Forwarded-For", "198.51.100.1"), header]).await,
            expected,
            "{line} {header:?}"
        );
    }
}

#[tokio::test]
async fn an_exempt_client_with_a_credential_is_identified_and_its_long_body_is_not_searched() {
    let world = start("").await;
    let (session, token) =
        (session_of(&world, json!({"a": 1})).await, world.present().await.claims(json!({"a": 1})).sign().unwrap());
    for proof in [("VP-Session", session.as_str()), ("VP-Token", &token)] {
        assert_eq!(world.send("GET /", &[proof], b"").await.status, 200);
        assert_eq!(["x-vp-claim-a", "x-vp-exempt"].map(|name| world.app.last().header(name).is_some()), [true, false]);
    }
    assert!(is_exempt(&world, "GET /", &[("VP-Session", "bad")]).await);
    assert_eq!(world.get_with("/", "bad").await.outcome(), "401 token_malformed");
    assert_eq!(world.send("POST /", &[("Content-Type", "application/json")], &vec![b' '; 2 << 20]).await.status, 200);
}
