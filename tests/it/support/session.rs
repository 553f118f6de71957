//! Sessions for API clients.

use serde_json::Value;

use super::World;

/// Trades a token for a session that opens `path`.
pub(crate) async fn trade(world: &World, path: &str, token: &str) -> String {
    let reply = world.send(&format!("POST /_vpgate/session?path={path}"), &[("VP-Token", token)], b"").await;
    reply.json()["session"].as_str().unwrap_or_else(|| panic!("{}", reply.text())).to_owned()
}

/// What a request for `path` with this session gets.
pub(crate) async fn outcome(world: &World, path: &str, session: &str) -> String {
    world.send(&format!("GET {path}"), &[("VP-Session", session)], b"").await.outcome()
}

/// A session for `/`, from a presentation of these claims.
pub(crate) async fn session_of(world: &World, claims: Value) -> String {
    trade(world, "/", &world.present().await.claims(claims).sign().unwrap()).await
}

pub(crate) async fn sign_out(world: &World, session: &str) {
    assert_eq!(world.send("POST /_vpgate/logout", &[("VP-Session", session)], b"").await.status, 200);
}
