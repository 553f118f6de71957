//! What operators see, and what they never do.

use serde_json::json;
use vpgate::wallet::TestIssuer;

use crate::support::{Stage, World, eventually, free_port};

#[tokio::test]
async fn series_start_at_zero_and_no_request_adds_a_label() {
    let world = World::start("routes: [{name: shop, path: /shop}]").await;
    let series = async || {
        let text = world.admin("/metrics").await.text();
        text.lines()
            .filter(|line| line.starts_with("vpgate_"))
            .map(|line| line.rsplit_once(' ').unwrap().0.to_owned())
            .collect::<Vec<_>>()
    };
    let before = series().await;
    let counted = [
        r#"vpgate_verifications_total{code="ok",issuer="test",route="shop"}"#,
        r#"vpgate_verifications_total{code="issuer_untrusted",issuer="none",route="shop"}"#,
        r#"vpgate_verification_duration_seconds_count{outcome="accepted",route="shop"}"#,
        r#"vpgate_verification_duration_seconds_count{outcome="refused",route="shop"}"#,
        r#"vpgate_upstream_duration_seconds_count{route="shop"}"#,
        r#"vpgate_requests_total{route="shop",status="401"}"#,
        r#"vpgate_requests_total{route="none",status="404"}"#,
    ];
    for name in counted {
        assert_eq!(world.metric(name).await, 0.0, "{name}");
    }
    world.show("/shop/1", json!({})).await;
    world.show("/shop/2", json!({"iss": "https://stranger.example"})).await;
    world.get("/elsewhere").await;
    for name in counted {
        eventually(name, async || world.metric(name).await == 1.0).await;
    }
    assert_eq!(series().await, before);
    assert!(before.iter().any(|name| name.contains(r#"le="0.000025""#)));
    assert_eq!(world.metric("vpgate_build_info").await, 1.0);
    assert!(world.metric("process_resident_memory_bytes").await > 0.0);
    assert_eq!(world.admin("/shop").await.status, 404);
}

#[tokio::test]
async fn each_request_has_one_log_line_without_a_token_a_claim_or_a_query() {
    let yaml = format!(
        "routes: [{{name: shop, require: {{name: MARK-1}}}}, {{path: /down, access: optional, require: {{name: MARK-1}}, upstream: 'http://127.0.0.1:{}'}}]",
        free_port()
    );
    let world = Stage::new().await.spawn(&yaml, &[("VPGATE_LOG", "trace")]).await;
    let token = world.present().await.claims(json!({"name": "MARK-1", "iat": 1_700_000_000})).sign().unwrap();
    world.get(&format!("/?q=MARK-2&vp_token={token}")).await;
    let mismatch = world.show("/", json!({"name": "MARK-3"})).await;
    world.get_with("/", &world.issuer.present("n", "other\nsite").sign().unwrap()).await;
    world.get("/down?q=MARK-4").await;

    let process = world.process.as_ref().unwrap();
    let lines = process.logged("request", 6).await;
    assert_eq!(lines.len(), 6, "two nonces and four requests");
    let line = |code: &str| lines.iter().find(|line| line["code"] == code && line["route"] != "none").unwrap();
    let admitted = line("ok");
    assert_eq!(admitted["request_id"], world.app.last().header("x-request-id").unwrap());
    assert_eq!(
        json!([admitted["route"], admitted["status"], admitted["issuer"], admitted["credential_iat"]]),
        json!(["shop", 200, "test", 1_700_000_000])
    );
    assert!(["duration_ms", "verify_ms", "upstream_ms"].iter().all(|name| admitted[name].is_f64()));
    assert_eq!(line("claim_mismatch")["request_id"], mismatch.json()["request_id"]);
    assert_eq!(
        json!([line("audience_mismatch")["expected"], line("audience_mismatch")["received"]]),
        json!(["test-client", r"other\nsite"])
    );
    assert_eq!(line("upstream_unavailable")["error"], "ConnectRefused");
    let told = format!("{}{}{}", process.log(), mismatch.text(), world.admin("/metrics").await.text());
    assert!(!told.contains("MARK") && !told.contains(&token[..40]) && !told.contains(TestIssuer::VCT), "{told}");
    assert!(process.log().contains("replay protection is local"));
}

#[tokio::test]
async fn the_access_log_can_be_turned_off() {
    let world = Stage::new().await.spawn("access_log: ${LOG}", &[("LOG", "false")]).await;
    assert_eq!(world.get("/").await.status, 401);
    let process = world.process.as_ref().unwrap();
    process.signal("TERM");
    assert_eq!(process.exit_code().await, Some(0));
    process.logged("draining", 1).await;
    assert!(!process.log().contains("request_id"));
}
