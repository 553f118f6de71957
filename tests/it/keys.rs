//! Fetched keys, through rotations and outages.

use serde_json::{Value, json};
use tokio::task::JoinSet;
use vpgate::Code;
use vpgate::test_support::Authority;
use vpgate::wallet::{Shape, TestIssuer};

use crate::support::{Site, Stage, World, certificate, eventually, request, respond, trusting};

const FAILURES: &str = r#"vpgate_jwks_refreshes_total{issuer="test",outcome="failure"}"#;

/// A gateway that fetches the stage's keys from the site given with it.
async fn fetching(options: &str) -> (World, Site) {
    let (stage, keys) = (Stage::new().await, Site::start().await);
    keys.answer(200, stage.issuer.jwks());
    let world = stage.start(&trusting(&format!("jwks_url: '{}/jwks', {options}", keys.url()))).await;
    world.ready().await;
    (world, keys)
}

#[tokio::test]
async fn a_key_that_cannot_be_used_is_skipped_logged_and_counted() {
    let (stage, keys) = (Stage::new().await, Site::start().await);
    keys.answer(200, json!({"keys": [{"kty": "oct"}, stage.issuer.jwks()["keys"][0]]}));
    let world = stage.spawn(&trusting(&format!("jwks_url: '{}'", keys.url())), &[]).await;
    assert_eq!(world.process.as_ref().unwrap().logged("skipped keys", 1).await[0]["count"], 1);
    assert_eq!(
        (outcome(&world, &world.issuer).await.as_str(), world.metric("vpgate_jwks_skipped_keys").await),
        ("200", 1.0)
    );
}

async fn outcome(world: &World, issuer: &TestIssuer) -> String {
    world.get_with("/", &world.present_by(issuer).await.sign().unwrap()).await.outcome()
}

fn both(a: &TestIssuer, b: &TestIssuer) -> Value {
    json!({"keys": [a.jwks()["keys"][0], b.jwks()["keys"][0]]})
}

#[tokio::test]
async fn a_token_as_on_proofs_page_passes_the_preset_before_and_after_a_rotation() {
    let authority = Authority::generate("Proof Organization Authenticity Issuing CA R1").unwrap();
    let signer = |name| {
        authority
            .issuer(["Proof.com", name], "https://api.proof.com", "https://credentials.notarize.com/ProofCredentialV1")
            .unwrap()
    };
    let (old, new, user) = (signer("Proof.com"), signer("Proof.com"), signer("Sample User"));
    let (stage, keys) = (Stage::new().await, Site::start().await);
    stage.write("roots.pem", old.root_pem());
    let yaml = format!(
        "issuers: {{proof: {{preset: proof, jwks_url: '{}', x509: {{roots_file: roots.pem}}}}}}
routes: [{{require: {{age_equal_or_over.18: true}}}}]",
        keys.url()
    );
    let world = stage.start(&yaml).await;
    let challenge = world.get("/").await.json();
    assert_eq!(challenge["scope"], "urn:proof:params:scope:verifiable-credentials:basic");
    assert_eq!(
        challenge["authorization_endpoint"],
        "https://api.proof.com/verifiable-credentials/v1/presentation/authorize"
    );
    assert_eq!(challenge["dcql_query"]["credentials"][0]["id"], "proof_id_default");

    assert_eq!(
        world.get_with("/", &world.present_by(&old).await.shape(Shape::Proof).sign().unwrap()).await.outcome(),
        "200"
    );
    assert_eq!((world.admin("/readyz").await.status, keys.connections()), (200, 0));

    keys.answer(200, old.jwks());
    assert_eq!(outcome(&world, &old).await, "200");
    keys.answer(200, both(&new, &user));
    assert_eq!(outcome(&world, &new).await, "200");
    assert_eq!(outcome(&world, &old).await, "401 key_unknown");
    assert_eq!(outcome(&world, &user).await, "401 certificate_invalid");
    assert_eq!(world.metric("vpgate_verification_duration_seconds_count").await, 5.0);
    assert_eq!(world.metric(r#"vpgate_verifications_total{code="ok",issuer="proof""#).await, 3.0);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_rotation_under_load_fails_no_request() {
    let (world, keys) = fetching("").await;
    let new = TestIssuer::generate().unwrap();
    keys.answer(200, both(&world.issuer, &new));
    let mut tokens = Vec::new();
    for issuer in [&world.issuer, &new].repeat(50) {
        tokens.push(world.present_by(issuer).await.sign().unwrap());
    }
    let address = world.address;
    let send = |token: String| async move { request(address, "GET /", &[("VP-Token", &token)], b"").await.outcome() };
    assert_eq!(tokens.into_iter().map(send).collect::<JoinSet<_>>().join_all().await, ["200"; 100]);
    assert_eq!(keys.seen().len(), 2);
}

#[tokio::test]
async fn unknown_keys_cannot_flood_a_failing_issuer() {
    let (world, keys) = fetching("").await;
    keys.answer(500, "");
    let unknown = world.present().await.fault(Code::KeyUnknown).sign().unwrap();
    for _ in 0..50 {
        assert_eq!(world.get_with("/", &unknown).await.outcome(), "401 key_unknown");
    }
    // The first fetch, one on demand, and whatever the timer retried meanwhile.
    assert!((2..10).contains(&keys.seen().len()), "{} fetches", keys.seen().len());
}

#[tokio::test]
async fn a_bad_signature_by_a_known_key_fetches_nothing() {
    let (world, keys) = fetching("").await;
    let forged = world.present().await.fault(Code::SignatureInvalid).sign().unwrap();
    assert_eq!(world.get_with("/", &forged).await.outcome(), "401 signature_invalid");
    assert_eq!(keys.seen().len(), 1);
}

#[tokio::test]
async fn known_keys_are_served_while_a_fetch_hangs_and_the_fetch_is_given_up() {
    let (world, keys) = fetching("").await;
    keys.handle(|_| None);
    let unknown = world.present().await.fault(Code::KeyUnknown).sign().unwrap();
    let (address, known) = (world.address, world.token().await);
    let waiting =
        tokio::spawn(async move { request(address, "GET /", &[("VP-Token", &unknown)], b"").await.outcome() });
    eventually("the fetch", async || keys.seen().len() == 2).await;
    assert_eq!(world.get_with("/", &known).await.outcome(), "200");
    assert!(!waiting.is_finished());
    assert_eq!(waiting.await.unwrap(), "401 key_unknown");

    let new = TestIssuer::generate().unwrap();
    keys.answer(200, both(&world.issuer, &new));
    eventually("the time-out", async || world.metric(FAILURES).await > 0.0).await;
    assert_eq!(outcome(&world, &world.issuer).await, "200");
    eventually("the next fetch", async || outcome(&world, &new).await == "200").await;
}

#[tokio::test]
async fn a_bad_answer_keeps_the_last_keys_until_their_maximum_age() {
    let (world, keys) = fetching("refresh: 100ms, max_key_age: 1h").await;
    let oversized = json!({"keys": [], "padding": "x".repeat(1 << 20)}).to_string();
    for (status, body) in
        [(503, r#"{"keys": []}"#), (200, "<html>"), (200, r#"{"error": 1}"#), (302, ""), (200, &oversized)]
    {
        keys.answer(status, body);
        let before = world.metric(FAILURES).await;
        eventually("two failed fetches", async || world.metric(FAILURES).await > before + 1.0).await;
        assert_eq!(outcome(&world, &world.issuer).await, "200");
    }
    let fetched_at = world.metric("vpgate_jwks_last_success_timestamp_seconds").await;
    world.clock.advance(3601);
    keys.handle(|_| None);
    assert_eq!(outcome(&world, &world.issuer).await, "503 keys_unavailable");
    assert!(fetched_at > 0.0 && world.metric("vpgate_jwks_last_success_timestamp_seconds").await == fetched_at);
    assert_eq!(world.admin("/readyz").await.status, 200);
}

#[tokio::test]
async fn it_starts_while_one_issuer_is_down_and_the_other_still_withdraws_its_key() {
    let (stage, down, up) = (Stage::new().await, Site::start().await, Site::start().await);
    let other = Authority::generate("CA").unwrap().issuer(["O", "CN"], "other", "t").unwrap();
    down.answer(503, "");
    up.answer(200, json!({"keys": [{"kty": "oct"}, other.jwks()["keys"][0]]}));
    let test = trusting(&format!("jwks_url: '{}'", down.url()));
    let world = stage
        .start(&format!("{test}  other: {{iss: other, vct: [t], jwks_url: '{}', refresh: 100ms}}", up.url()))
        .await;

    assert_eq!(outcome(&world, &other).await, "200");
    assert_eq!(outcome(&world, &world.issuer).await, "503 keys_unavailable");
    let waiting = world.admin("/readyz").await;
    assert_eq!((waiting.status, waiting.text().as_str()), (503, "waiting for the keys of: test\n"));
    assert_eq!(world.admin("/healthz").await.status, 200);
    assert_eq!(world.metric(r#"vpgate_jwks_skipped_keys{issuer="other"}"#).await, 1.0);
    assert_eq!(world.metric(r#"vpgate_jwks_last_success_timestamp_seconds{issuer="test"}"#).await, 0.0);

    up.answer(200, json!({"keys": []}));
    eventually("the withdrawal", async || world.metric(r#"vpgate_jwks_keys{issuer="other"}"#).await == 0.0).await;
    assert_eq!(outcome(&world, &other).await, "401 key_unknown");

    down.answer(200, world.issuer.jwks());
    world.ready().await;
    assert_eq!(outcome(&world, &world.issuer).await, "200");
}

/// Serves `document` as an issuer's metadata, and gives the outcome of a token and the hits on another origin.
async fn with_metadata(
    document: fn(&str, &Value, &str) -> Value,
    media_type: &'static str,
    allow_other: bool,
) -> (String, usize) {
    let (stage, private, other) = (Stage::new().await, certificate(&["localhost"]), Site::start().await);
    let site = Site::start_tls(&private).await;
    let (iss, jwks, elsewhere) =
        (format!("https://localhost:{}/tenant/1/", site.address.port()), stage.issuer.jwks(), other.url());
    other.answer(200, &jwks);
    let metadata = document(&iss, &jwks, &elsewhere).to_string();
    let allowed = if allow_other { format!("'{elsewhere}'") } else { String::new() };
    site.handle(move |seen| match seen.target.as_str() {
        "/.well-known/jwt-vc-issuer/tenant/1" => respond(200, &[("content-type", media_type)], &metadata),
        "/tenant/1/keys" => respond(200, &[], &jwks.to_string()),
        "/tenant/1/moved" => respond(302, &[("location", &elsewhere)], ""),
        _ => respond(302, &[("location", &seen.target)], ""),
    });
    stage.write("ca.pem", &private.root);
    let issuer = format!("{{iss: '{iss}', vct: ['{}'], metadata: true, allow_origins: [{allowed}]}}", TestIssuer::VCT);
    let world = stage.start(&format!("ca_file: ca.pem\nissuers: {{test: {issuer}}}")).await;
    (world.show("/", json!({"iss": iss})).await.outcome(), other.connections().min(1))
}

#[tokio::test]
async fn issuer_metadata_gives_keys_only_by_its_rules() {
    type Document = fn(&str, &Value, &str) -> Value;
    let (good, bad) = (("200".to_owned(), 0), ("503 keys_unavailable".to_owned(), 0));
    let inline: Document = |iss, jwks, _| json!({"issuer": iss, "jwks": jwks});
    let elsewhere: Document = |iss, _, other| json!({"issuer": iss, "jwks_uri": other});
    let cases: [(Document, _); 7] = [
        (inline, &good),
        (|iss, _, _| json!({"issuer": iss, "jwks_uri": format!("{iss}keys")}), &good),
        (|iss, jwks, _| json!({"issuer": iss.trim_end_matches('/'), "jwks": jwks}), &bad),
        (|iss, jwks, _| json!({"issuer": iss, "jwks": jwks, "jwks_uri": format!("{iss}keys")}), &bad),
        (|iss, _, _| json!({"issuer": iss, "jwks_uri": format!("{iss}loop")}), &bad),
        (|iss, _, _| json!({"issuer": iss, "jwks_uri": format!("{iss}moved")}), &bad),
        (elsewhere, &bad),
    ];
    for (index, (document, expected)) in cases.into_iter().enumerate() {
        assert_eq!(with_metadata(document, "application/json", false).await, *expected, "case {index}");
    }
    assert_eq!(with_metadata(inline, "text/html", false).await, bad);
    assert_eq!(with_metadata(elsewhere, "application/json", true).await, ("200".to_owned(), 1));
}

#[tokio::test]
async fn nothing_is_fetched_for_an_unknown_issuer() {
    let (world, site) = (World::start("").await, Site::start().await);
    assert_eq!(world.show("/", json!({"iss": site.url()})).await.outcome(), "401 issuer_untrusted");
    assert_eq!(site.connections(), 0);
}
