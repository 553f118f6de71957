//! What the application is told, and what a client cannot tell it.

use serde_json::json;
use vpgate::wallet::TestIssuer;

use crate::support::{World, respond};

#[tokio::test]
async fn no_spelling_of_our_headers_reaches_the_application_on_any_route() {
    let routes =
        "routes: [{access: public}, {path: /o, access: optional}, {path: /m, headers: {Remote-User: given_name}}]";
    let world = World::start(routes).await;
    let forged = [
        "X-Vp-Claim-Admin",
        "x_vp_claim_admin",
        "X.VP.Issuer",
        "X-Vp-Issuer",
        "x-vp-issuer",
        "Remote-User",
        "REMOTE_USER",
        "remote.user",
        "X-Forwarded-For",
        "X_Forwarded_For",
        "X-Forwarded-Host",
        "X-Forwarded-Proto",
        "Forwarded",
        "X-Request-Id",
        "X-Original-URL",
        "X_Rewrite_Url",
        "VP_Token",
    ];
    for path in ["/", "/o", "/m"] {
        let token = world.token().await;
        let mut headers = Vec::from(forged.map(|name| (name, "forged")));
        headers.push(("X-Vpn", "the application's own"));
        headers.extend((path != "/o").then_some(("VP-Token", token.as_str())));
        assert_eq!(world.send(&format!("GET {path}"), &headers, b"").await.outcome(), "200");
        let seen = world.app.last();
        assert!(seen.headers.values().all(|value| value != "forged" && *value != token), "{seen:?}");
        assert_eq!(seen.starting("x-forwarded-"), ["for: 127.0.0.1", "host: site.example", "proto: http"]);
        assert_eq!((seen.header("host"), seen.header("x-vpn")), (Some("site.example"), Some("the application's own")));
        assert_eq!(seen.header("remote-user"), (path == "/m").then_some("Sample"));
    }
}

#[tokio::test]
async fn a_client_cannot_remove_our_headers_by_naming_them_in_connection() {
    let world = World::start("").await;
    let headers =
        [("Connection", "X-Vp-Claim-Given-Name, X-Request-Id, Hop"), ("Hop", "1"), ("VP-Token", &world.token().await)];
    assert_eq!(world.send("GET /", &headers, b"").await.outcome(), "200");
    let seen = world.app.last();
    assert_eq!(
        (seen.header("x-vp-claim-given-name"), seen.header("hop"), seen.header("connection")),
        (Some("Sample"), None, None)
    );
    assert_eq!(seen.header("x-request-id").unwrap().len(), 32);
}

#[tokio::test]
async fn a_route_that_names_no_claim_forwards_all_that_were_disclosed() {
    let world = World::start("").await;
    let claims = json!({
        "name": "Zoë\r\nX-Admin: 1", "phone": "+47 100%", "address": {"postal_code": "0150", "lines": ["a", 1]},
        "adult": false, "nothing": null, "age.18": true, "age": {"18": true}, "exp": 4_000_000_000_u64,
    });
    let token =
        world.present().await.claims(claims).key_binding_claims(json!({"payment_v1": {"amount": 40}})).sign().unwrap();
    assert_eq!(world.get_with("/", &token).await.outcome(), "200");
    assert_eq!(
        world.app.last().starting("x-vp-"),
        [
            r#"claim-address-lines: ["a",1]"#,
            "claim-address-postal-code: 0150",
            "claim-adult: false",
            "claim-age-18: true",
            "claim-name: Zo%C3%AB%0D%0AX-Admin: 1",
            "claim-phone: +47 100%25",
            "claim-sub: sample-user",
            &format!("issuer: {}", TestIssuer::ISS),
            r#"transaction: {"payment_v1":{"amount":40}}"#,
            &format!("vct: {}", TestIssuer::VCT),
        ]
    );
}

#[tokio::test]
async fn what_is_too_long_or_ambiguous_is_left_out_and_named() {
    let world = World::start("").await;
    let claims = json!({"portrait": "p".repeat(40_000), "is_admin": false, "is-admin": true, "名前": "x", "name": "n"});
    assert_eq!(world.show("/", claims).await.outcome(), "200");
    assert_eq!(world.app.last().starting("x-vp-claim-"), ["name: n", "sub: sample-user"]);
    assert_eq!(world.app.last().header("x-vp-omitted"), Some("is-admin, portrait, %E5%90%8D%E5%89%8D"));

    let many = (0..200).map(|index| (format!("claim_{index}"), json!("v".repeat(60))));
    assert_eq!(world.show("/", many.collect()).await.outcome(), "200");
    let seen = world.app.last();
    let ours = seen.headers.iter().filter(|(name, _)| name.as_str().starts_with("x-"));
    assert!((5000..6 * 1024).contains(&ours.map(|(name, value)| name.as_str().len() + value.len() + 4).sum::<usize>()));
    assert!(seen.header("x-vp-omitted").unwrap().ends_with(", ..."));
}

#[tokio::test]
async fn a_route_that_names_claims_forwards_only_those() {
    let world = World::start("routes: [{claims: [address, {path: [a.b]}, {path: [degrees, null, type]}]}]").await;
    let claims = json!({"address": {"city": "Oslo"}, "a.b": "flat", "a": {"b": "nested"}, "degrees": [{"type": "BSc", "year": 1}]});
    assert_eq!(world.show("/", claims).await.outcome(), "200");
    assert_eq!(
        world.app.last().starting("x-vp-claim-"),
        ["a-b: flat", "address-city: Oslo", r#"degrees-type: ["BSc"]"#]
    );
}

#[tokio::test]
async fn mapped_headers_replace_the_claim_headers() {
    let routes = "routes:
  - require: {adult: true}
    headers:
      H-Plain: name
      H-Utf8: {claim: name, encoding: utf8}
      H-Base64: {path: [name], encoding: base64url}
      H-Optional: {claim: email, optional: true}";
    let world = World::start(routes).await;
    assert_eq!(world.show("/", json!({"adult": true, "name": "Zoë\n"})).await.outcome(), "200");
    assert_eq!(world.app.last().starting("h-"), ["base64: Wm_Dqwo", "plain: Zo%C3%AB%0A", "utf8: Zoë%0A"]);
    assert_eq!(world.app.last().starting("x-vp-claim-"), [""; 0]);
    assert_eq!(world.show("/", json!({"adult": true})).await.outcome(), "403 claim_missing");
    assert_eq!(
        world.show("/", json!({"adult": true, "name": "n".repeat(2000)})).await.outcome(),
        "403 claims_too_large"
    );
}

#[tokio::test]
async fn protected_responses_are_private_unless_the_route_says_otherwise() {
    let world =
        World::start("routes: [{path: /}, {path: /shared, private: false}, {path: /static, access: public}]").await;
    let shared = r#"public, max-age=60, S-Maxage=600, private="a, b""#;
    let headers = [
        ("cache-control", shared),
        ("cdn-cache-control", "max-age=9"),
        ("keep-alive", "timeout=5"),
        ("connection", "hop"),
        ("hop", "1"),
    ];
    world.app.handle(move |_| respond(200, &headers, ""));
    for (path, cache_control, cdn) in
        [("/", "private, max-age=60", false), ("/shared", shared, true), ("/static", shared, true)]
    {
        let reply = world.get_with(path, &world.token().await).await;
        assert_eq!(
            (reply.header("cache-control"), reply.header("cdn-cache-control").is_some()),
            (Some(cache_control), cdn)
        );
        assert_eq!((reply.header("keep-alive"), reply.header("hop")), (None, None));
    }
}
