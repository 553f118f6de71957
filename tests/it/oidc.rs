//! The gateway as an OpenID provider.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use crate::support::browser::{FORM, decode, form, parameters};
use crate::support::lists::publish;
use crate::support::oidc::{BACK, SECRET, authorize_url, redeem, response, user_info};
use crate::support::session::{outcome, trade};
use crate::support::tabs::Tabs;
use crate::support::wallet::{login, post, present, text};
use crate::support::{ANY_PORTS, Redis, Reply, Site, Stage, World, eventually, trusting, vpgate};

const CLIENTS: &str = "
  clients:
    wiki:
      label: Team <wiki>
      client_secret_file: wiki.secret
      redirect_uris: [https://wiki.example/back]
      post_logout_redirect_uris: [https://wiki.example/back?out]
      claims: [email]
      token_claims: {nickname: $account, roles: {claim: groups, optional: true}}
    ops:
      client_secret_file: wiki.secret
      redirect_uris: [https://wiki.example/back]
      subject: account
      require: {groups: {includes_any: [ops]}}
      allow_if: request.host == 'site.example' && request.method == 'GET'
    never: {redirect_uris: [https://wiki.example/back], claims: [email], allow_if: request.method == 'PUT'}
    native: {redirect_uris: ['com.example.app:/done', 'http://127.0.0.1:9/done'], claims: [email]}
    school: {client_secret_file: wiki.secret, redirect_uris: [https://wiki.example/back], claims: [{path: [degrees, null, type]}]}
    app: {redirect_uris: [https://wiki.example/back], subject: random, claims: [email], bans_may_miss: true}
    other: {client_secret_file: wiki.secret, redirect_uris: [https://wiki.example/back], subject: random, claims: [email], bans_may_miss: true}
";
/// RFC 7636, appendix B.
const VERIFIER: (&str, &str) = ("code_verifier", "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk");
const PKCE: &str = "&code_challenge_method=S256&code_challenge=E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM";
const WELCOME: &str = "200 Sign in with your wallet";

fn yaml(more: &str) -> String {
    let routes = "routes: [{headers: {U: $user, A: $account}}]\nassertion: {key_file: oidc.key}\ndeny_file: denied.txt";
    format!("{more}secret_file: secret\n{}{routes}\noidc:\n  key_file: oidc.key{CLIENTS}", login(""))
}

async fn stage() -> Stage {
    let stage = Stage::new().await;
    stage.write("secret", &"s".repeat(32));
    stage.write("wiki.secret", &format!("{SECRET}\r\n"));
    stage.write("oidc.key", &rcgen::KeyPair::generate().unwrap().serialize_pem());
    stage.write("denied.txt", "");
    stage
}

/// Stops at a page, or at the redirect to the application.
async fn authorize(tabs: &mut Tabs, client: &str, more: &str) -> Reply {
    tabs.open(&authorize_url(client, more)).await
}

fn person(name: &str) -> Value {
    json!({"sub": name, "email": "sample@site.example", "groups": ["dev", "ops"], "given_name": "Sample"})
}

/// Also gives the first response to `wiki`.
async fn sign_in(world: &World) -> (Tabs, Value) {
    let mut tabs = Tabs::new(world.address);
    let page = authorize(&mut tabs, "wiki", "&nonce=n").await;
    let reply = tabs.sign_in(world, &page, person("one")).await;
    (tabs, response(&reply))
}

async fn signed_in(more: &str) -> (World, Tabs, Value) {
    let world = stage().await.start(&yaml(more)).await;
    world.ready().await;
    let (tabs, first) = sign_in(&world).await;
    (world, tabs, first)
}

async fn tokens(world: &World, tabs: &mut Tabs, client: &str, more: &str) -> Value {
    redeem(world, client, &response(&authorize(tabs, client, more).await), &[]).await.json()
}

fn claims(tokens: &Value) -> Value {
    decode(text(tokens, "id_token"))[1].clone()
}

#[tokio::test]
async fn a_client_gets_what_its_entry_names_and_the_same_user_as_a_header_has() {
    let (world, mut tabs, first) = signed_in("").await;
    assert_eq!(json!([first["state"], first["iss"]]), json!(["s t", "https://site.example/_vpgate/oidc"]));
    let answer = redeem(&world, "wiki", &first, &[]).await.json();
    assert_eq!(tabs.send("GET", "/", &[("Nickname", "theirs")], "").await.text(), "ok");
    let seen = world.app.last();
    assert_eq!(seen.header("nickname"), Some("theirs"));
    let expected = json!({"sub": seen.header("u"), "nickname": seen.header("a"), "email": "sample@site.example", "roles": ["dev", "ops"]});
    assert_eq!(user_info(&world, text(&answer, "access_token")).await.json(), expected);
    let mut token = claims(&answer);
    assert_eq!(json!([token["aud"], token["nonce"], token["iss"]]), json!(["wiki", "n", first["iss"]]));
    token
        .as_object_mut()
        .unwrap()
        .retain(|name, _| !["iss", "aud", "nonce", "iat", "exp", "auth_time", "sid"].contains(&name.as_str()));
    assert_eq!(token, expected);

    let greedy = tokens(&world, &mut tabs, "ops", "&claims=%7B%22userinfo%22:%7B%22email%22:null%7D%7D").await;
    assert_eq!(user_info(&world, text(&greedy, "access_token")).await.json(), json!({"sub": seen.header("a")}));
    assert_eq!(world.metric(r#"vpgate_oidc_requests_total{client="ops",endpoint="token",outcome="ok"}"#).await, 1.0);
    assert_eq!(world.metric("vpgate_logins_started_total").await, 1.0);
}

#[tokio::test]
async fn a_random_subject_lasts_for_one_session_and_one_client() {
    let (world, mut tabs, _) = signed_in("").await;
    let first = claims(&tokens(&world, &mut tabs, "other", "").await);
    assert_eq!(claims(&tokens(&world, &mut tabs, "other", "").await)["sub"], first["sub"]);
    let public =
        redeem(&world, "app", &response(&authorize(&mut tabs, "app", PKCE).await), &[VERIFIER, ("client_secret", "")])
            .await;
    let public = claims(&public.json());
    assert!(public["sub"] != first["sub"] && public["sid"] != first["sid"]);
    assert_ne!(claims(&tokens(&world, &mut sign_in(&world).await.0, "other", "").await)["sub"], first["sub"]);
}

#[tokio::test]
async fn the_page_names_the_application_and_a_refusal_is_explained_and_then_returned() {
    let world = stage().await.start(&yaml("")).await;
    let mut tabs = Tabs::new(world.address);
    let page = authorize(&mut tabs, "wiki", "").await;
    assert!(page.text().contains("Team &lt;wiki&gt; asks to know:"));
    let asked = tabs.press(&page).await;
    let declined = tabs.open(text(&post(&world, &asked, "error", "access_denied").await.json(), "redirect_uri")).await;
    let back = parameters(&declined.attribute("class=\"way\" href="));
    assert_eq!(
        (declined.shows(), &back["error"], &back["state"]),
        ("403 login_declined".into(), &json!("access_denied"), &json!("s t"))
    );

    tabs.sign_in(&world, &declined, json!({"sub": "one", "email": "e", "groups": ["dev"]})).await;
    for (client, more, expected) in [("ops", "", "403 claim_mismatch"), ("never", PKCE, "403 policy_denied")] {
        let page = authorize(&mut tabs, client, more).await;
        assert_eq!(page.shows(), expected);
        assert!(page.attribute("class=\"way\" href=").starts_with(&format!("{BACK}?error=access_denied")));
        assert_eq!(
            response(&authorize(&mut tabs, client, &format!("{more}&prompt=none")).await)["error"],
            "login_required"
        );
    }
    let page = authorize(&mut tabs, "never", PKCE).await;
    assert_eq!(tabs.sign_in(&world, &page, person("one")).await.shows(), "403 policy_denied");
}

#[tokio::test]
async fn a_bad_request_gets_an_error_at_a_trusted_address_and_a_page_elsewhere() {
    let (_world, mut tabs, _) = signed_in("").await;
    let good = authorize_url("wiki", "");
    for url in [
        good.replace("=wiki", "=none"),
        good.replace("back", "back%2F"),
        good.replace("redirect_uri", "a"),
        authorize_url("wiki", "&redirect_uri=https://a"),
    ] {
        assert_eq!(tabs.send("GET", &url, &[], "").await.title(), "400 You cannot sign in from that link");
    }
    for (url, error) in [
        (good.replace("response_type", "a"), "invalid_request"),
        (good.replace("=code", "=code+id_token"), "unsupported_response_type"),
        (good.replace("=openid", "=email"), "invalid_scope"),
        (authorize_url("wiki", "&scope=openid"), "invalid_request"),
        (authorize_url("wiki", "&request=a"), "request_not_supported"),
        (authorize_url("wiki", "&request_uri=a"), "request_uri_not_supported"),
        (authorize_url("wiki", "&response_mode=form_post"), "invalid_request"),
        (authorize_url("wiki", "&prompt=none+login"), "invalid_request"),
        (authorize_url("wiki", "&max_age=-1"), "invalid_request"),
        (authorize_url("wiki", "&id_token_hint=a"), "invalid_request"),
        (authorize_url("wiki", &format!("&nonce={}", "n".repeat(513))), "invalid_request"),
        (authorize_url("wiki", &PKCE.replace("S256", "plain")), "invalid_request"),
        (authorize_url("wiki", &PKCE.replace("code_challenge_method", "a")), "invalid_request"),
        (authorize_url("wiki", &format!("{PKCE}A")), "invalid_request"),
        (authorize_url("app", ""), "invalid_request"),
    ] {
        let given = response(&tabs.send("GET", &url, &[], "").await);
        assert_eq!(json!([given["error"], given["state"], given["code"]]), json!([error, "s t", null]), "{url}");
        assert!(given["error_description"].is_string(), "{url}");
    }
    for (length, is_taken) in [(2048, true), (2049, false)] {
        let state = "s".repeat(length);
        let url = authorize_url("wiki", "&nonce=&nonce=n").replace("state=", &format!("state={state}&other="));
        let given = response(&tabs.open(&url).await);
        assert_eq!([given["code"].is_string(), given["state"] == state, given["error"].is_null()], [is_taken; 3]);
    }
}

#[tokio::test]
async fn a_code_is_tied_to_its_client_address_and_challenge_and_works_once_within_a_minute() {
    let (world, mut tabs, first) = signed_in("").await;
    assert_eq!(redeem(&world, "wiki", &first, &[("client_secret", "wrong")]).await.status, 401);
    assert_eq!(redeem(&world, "wiki", &first, &[("client_secret", "")]).await.json()["error"], "invalid_client");
    assert_eq!(
        redeem(&world, "wiki", &first, &[("grant_type", "refresh_token")]).await.json()["error"],
        "unsupported_grant_type"
    );
    assert_eq!(redeem(&world, "wiki", &first, &[]).await.status, 200);
    assert_eq!(redeem(&world, "wiki", &first, &[]).await.json()["error"], "invalid_grant");
    for (more, client, sent, wait) in [
        ("", "other", &[][..], 0),
        ("", "wiki", &[("redirect_uri", "https://wiki.example/")], 0),
        ("", "wiki", &[("redirect_uri", "")], 0),
        ("", "wiki", &[VERIFIER], 0),
        (PKCE, "wiki", &[], 0),
        (PKCE, "wiki", &[("code_verifier", "wrong")], 0),
        ("", "wiki", &[], 60),
    ] {
        let given = response(&authorize(&mut tabs, "wiki", more).await);
        world.clock.advance(wait);
        assert_eq!(
            redeem(&world, client, &given, sent).await.json()["error"],
            "invalid_grant",
            "{more} {client} {sent:?}"
        );
    }
}

#[tokio::test]
async fn a_secret_in_basic_counts_with_and_without_its_form_encoding() {
    let (world, mut tabs, _) = signed_in("").await;
    for (secret, status) in [(SECRET, 200), (&form(&[("", SECRET)])[1..], 200), ("wrong", 401), ("", 401)] {
        let given = response(&authorize(&mut tabs, "wiki", "").await);
        let basic = format!("Basic {}", STANDARD.encode(format!("wiki:{secret}")));
        let body =
            form(&[("grant_type", "authorization_code"), ("code", text(&given, "code")), ("redirect_uri", BACK)]);
        assert_eq!(
            world.send("POST /_vpgate/oidc/token", &[FORM, ("Authorization", &basic)], body.as_bytes()).await.status,
            status
        );
    }
}

#[tokio::test]
async fn prompt_and_max_age_demand_a_new_presentation_and_a_hint_the_same_person() {
    let (world, mut tabs, first) = signed_in("").await;
    let earlier = redeem(&world, "wiki", &first, &[]).await.json();
    for more in ["&prompt=login", "&max_age=0"] {
        assert_eq!(authorize(&mut tabs, "wiki", more).await.title(), WELCOME);
    }
    world.clock.advance(100);
    assert_eq!(
        claims(&tokens(&world, &mut tabs, "wiki", "&max_age=200").await)["auth_time"],
        claims(&earlier)["auth_time"]
    );
    assert_eq!(authorize(&mut tabs, "wiki", "&max_age=50").await.title(), WELCOME);
    let page = authorize(&mut tabs, "wiki", "&prompt=login").await;
    let later = redeem(&world, "wiki", &response(&tabs.sign_in(&world, &page, person("one")).await), &[]).await.json();
    assert!(claims(&later)["auth_time"].as_u64().unwrap() >= claims(&earlier)["auth_time"].as_u64().unwrap() + 100);

    let hint = format!("&prompt=none&id_token_hint={}", text(&earlier, "id_token"));
    assert!(response(&authorize(&mut tabs, "wiki", &hint).await)["code"].is_string());
    assert_eq!(response(&authorize(&mut tabs, "other", &hint).await)["error"], "invalid_request");
    let page = authorize(&mut tabs, "wiki", "&prompt=login").await;
    tabs.sign_in(&world, &page, person("two")).await;
    assert_eq!(response(&authorize(&mut tabs, "wiki", &hint).await)["error"], "login_required");
}

#[tokio::test]
async fn a_code_and_user_info_are_refused_after_a_sign_out_a_ban_a_revocation_or_an_hour() {
    for case in ["sign-out", "ban", "revocation", "hour"] {
        let (stage, lists) = (stage().await, Site::start().await);
        publish(&lists, &stage.issuer, false, 1);
        let yaml = yaml(&trusting(&format!("jwks_file: jwks.json, allow_origins: ['{}']", lists.url())));
        let world = stage.start(&yaml).await;
        let mut tabs = Tabs::new(world.address);
        let page = authorize(&mut tabs, "wiki", "").await;
        let asked = tabs.press(&page).await;
        tabs.answer(
            &world,
            &asked,
            &present(&world, &asked).claims(person("one")).status(&lists.url()).sign().unwrap(),
        )
        .await;
        let answer = tokens(&world, &mut tabs, "other", "").await;
        let unused = response(&authorize(&mut tabs, "wiki", "").await);
        assert_eq!(user_info(&world, text(&answer, "access_token")).await.status, 200);
        match case {
            "sign-out" => drop(tabs.submit("/_vpgate/logout", &[]).await),
            "ban" => {
                world.write("denied.txt", "person test one");
                world.reload(&yaml).await;
            }
            "revocation" => {
                publish(&lists, &world.issuer, true, 1);
                world.clock.advance(30);
            }
            _ => world.clock.advance(3600),
        }
        eventually(case, async || user_info(&world, text(&answer, "access_token")).await.status == 401).await;
        assert_eq!(redeem(&world, "wiki", &unused, &[]).await.json()["error"], "invalid_grant", "{case}");
    }
}

#[tokio::test]
async fn user_info_watches_the_credential_that_was_used_even_beside_its_twin() {
    let (stage, lists) = (stage().await, Site::start().await);
    publish(&lists, &stage.issuer, false, 1);
    let issuers = trusting(&format!("jwks_file: jwks.json, allow_origins: ['{}']", lists.url()));
    let world = stage
        .start(&yaml(&issuers).replace(
            "A: $account}}]",
            "A: $account}}, {path: /b, claims: [b], standalone: true, bans_may_miss: true}]",
        ))
        .await;
    world.clock.fix(world.clock.now());
    let mut tabs = Tabs::new(world.address);
    let revocable = world.present().await.claims(person("one")).status(&lists.url()).sign().unwrap();
    let twin = world.present().await.claims(json!({"sub": "one", "b": 1})).sign().unwrap();
    let first = trade(&world, "/", &revocable).await;
    let both = world.send("POST /_vpgate/session?path=/b", &[("VP-Token", &twin), ("VP-Session", &first)], b"").await;
    let session = both.json();
    let asked = tabs.send("GET", &authorize_url("wiki", ""), &[], "").await;
    let given =
        tabs.send("GET", asked.header("location").unwrap(), &[("VP-Session", text(&session, "session"))], "").await;
    let answer = redeem(&world, "wiki", &response(&given), &[]).await.json();
    assert_eq!(user_info(&world, text(&answer, "access_token")).await.status, 200);
    publish(&lists, &world.issuer, true, 1);
    world.clock.advance(30);
    eventually("a refusal", async || user_info(&world, text(&answer, "access_token")).await.status == 401).await;
}

#[tokio::test]
async fn an_app_that_any_program_could_pose_as_gets_no_code_without_a_presentation() {
    let (_world, mut tabs, _) = signed_in("").await;
    for uri in ["com.example.app:/done", "http://127.0.0.1:9/done"] {
        let link =
            authorize_url("native", PKCE).replace(&form(&[("redirect_uri", BACK)]), &form(&[("redirect_uri", uri)]));
        assert_eq!(tabs.open(&link).await.title(), WELCOME);
    }
}

#[tokio::test]
async fn a_path_through_an_array_gives_a_client_no_other_member() {
    let yaml = yaml("").replace(
        "A: $account}}]",
        "A: $account}}, {path: /d, claims: [degrees], standalone: true, bans_may_miss: true}]",
    );
    let world = stage().await.start(&yaml).await;
    let mut tabs = Tabs::new(world.address);
    let degrees = json!([{"type": "BA", "grade": "C"}, {"type": "MA", "grade": "D"}]);
    tabs.enter(&world, "/d", json!({"sub": "one", "degrees": degrees})).await;
    let token = claims(&tokens(&world, &mut tabs, "school", "").await);
    assert_eq!(token["degrees"], json!([{"type": "BA"}, {"type": "MA"}]));
}

#[tokio::test]
async fn the_codes_of_all_of_one_persons_sessions_have_one_share_of_the_store() {
    let (world, mut tabs, _) = signed_in("store_capacity: 200\n").await;
    let mut later = sign_in(&world).await.0;
    let mut redeemed = 0;
    while tokens(&world, &mut tabs, "wiki", "").await["error"].is_null() {
        redeemed += 1;
        assert!(redeemed < 200);
    }
    assert!(redeemed > 0 && !tokens(&world, &mut later, "other", "").await["error"].is_null());
}

#[tokio::test]
async fn a_request_has_at_most_64_parameters() {
    let (world, _, first) = signed_in("").await;
    let names = Vec::from_iter((0..60).map(|number| format!("p{number}")));
    let more = Vec::from_iter(names.iter().map(|name| (name.as_str(), "1")));
    assert_eq!(redeem(&world, "wiki", &first, &more).await.json()["error"], "invalid_request");
    assert_eq!(redeem(&world, "wiki", &first, &more[1..]).await.status, 200);
}

#[tokio::test]
async fn no_token_of_ours_passes_in_the_place_of_another() {
    let (world, mut tabs, first) = signed_in("").await;
    let answer = redeem(&world, "wiki", &first, &[]).await.json();
    tabs.open("/").await;
    let assertion = world.app.last().header("x-vp-assertion").unwrap().to_owned();
    let session = tabs.jars["site.example"].cookies["__Host-vpgate_session"].clone();
    let [id_token, access_token] = ["id_token", "access_token"].map(|name| text(&answer, name));
    for token in [id_token, &assertion, &session, text(&first, "code"), ""] {
        assert_eq!(user_info(&world, token).await.header("www-authenticate"), Some("Bearer error=\"invalid_token\""));
    }
    for token in [access_token, &assertion] {
        assert_eq!(
            response(&authorize(&mut tabs, "wiki", &format!("&id_token_hint={token}")).await)["error"],
            "invalid_request"
        );
    }
    for token in [id_token, access_token] {
        assert_eq!(outcome(&world, "/", token).await, "401 session_invalid");
        assert_eq!(world.get_with("/", token).await.status, 401);
    }
    let [[ours, _], [other, proof]] = [decode(id_token), decode(&assertion)];
    assert!(ours["typ"] != other["typ"] && proof["iss"] != first["iss"]);
    assert_eq!(world.get("/_vpgate/oidc/client/wiki").await.status, 404);
}

#[tokio::test]
async fn a_client_signs_its_own_session_out_and_otherwise_the_visitor_is_asked() {
    let (world, mut tabs, first) = signed_in("").await;
    let own = redeem(&world, "wiki", &first, &[]).await.json();
    let foreign = redeem(&world, "wiki", &sign_in(&world).await.1, &[]).await.json();
    let url = |hint: &str, uri: &str| {
        format!(
            "/_vpgate/oidc/logout?{}",
            form(&[("id_token_hint", hint), ("client_id", "wiki"), ("post_logout_redirect_uri", uri), ("state", "s")])
        )
    };
    let out = format!("{BACK}?out");
    for hint in ["", "a.b.c", text(&foreign, "id_token")] {
        assert_eq!(tabs.open(&url(hint, &out)).await.title(), "200 Sign out?");
    }
    let for_another = url(text(&own, "id_token"), &out).replace("client_id=wiki", "client_id=other");
    assert_eq!(tabs.open(&for_another).await.title(), "200 Sign out?");
    let from_client = url("", &out);
    let (path, body) = from_client.split_once('?').unwrap();
    let again = tabs.send("POST", path, &[FORM, ("Sec-Fetch-Site", "same-origin")], body).await;
    assert_eq!((again.status, &parameters(again.header("location").unwrap())["state"]), (303, &json!("s")));
    let confirm = tabs.open(&url("", &out)).await.attribute("<form method=\"post\" action=");
    assert_eq!(tabs.send("POST", &confirm, &[("Sec-Fetch-Site", "same-site")], "").await.title(), "200 Sign out?");
    world.clock.advance(4000);
    assert_eq!(tabs.clone().fetch("/").await, "200");
    assert_eq!(
        tabs.clone().send("GET", &url(text(&own, "id_token"), &out), &[], "").await.shows(),
        format!("303 {out}&state=s")
    );
    assert_eq!(tabs.fetch("/").await, "401 session_invalid");
    assert_eq!(
        tabs.open(&url(text(&own, "id_token"), "https://evil.example/")).await.title(),
        "200 You are signed out"
    );

    let (mut tabs, _) = sign_in(&world).await;
    assert_eq!(tabs.send("POST", &confirm, &[("Sec-Fetch-Site", "same-origin")], "").await.status, 303);
    assert_eq!(tabs.fetch("/").await, "401 token_missing");
}

#[tokio::test]
async fn another_hosts_cookie_gets_no_code() {
    let (_world, mut tabs, _) = signed_in("session: {hosts: [git.example]}\n").await;
    assert_eq!(tabs.open("https://git.example/").await.text(), "ok");
    let next = tabs.open_until(&authorize_url("wiki", ""), "?to=").await.header("location").unwrap().to_owned();
    assert_eq!(tabs.open(&format!("https://git.example{next}&moved=1")).await.status, 404);
}

#[tokio::test]
async fn the_limit_for_one_visitor_does_not_throttle_an_applications_server() {
    let (world, mut tabs, first) = signed_in("rate_limit: {per_second: 0.001, burst: 12}\n").await;
    eventually("the limit", async || tabs.fetch("/").await == "429 rate_limited").await;
    let answer = redeem(&world, "wiki", &first, &[]).await.json();
    assert_eq!(user_info(&world, text(&answer, "access_token")).await.status, 200);
    assert_eq!(world.get("/_vpgate/oidc/jwks").await.status, 200);
    assert_eq!(tabs.send("GET", &authorize_url("wiki", ""), &[], "").await.status, 429);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_code_works_once_across_replicas_and_a_restored_redis() {
    let mut redis = Redis::started("").await;
    let store = format!("store: '{}'\n", redis.url());
    let (world, mut tabs, first) = signed_in(&store).await;
    let other = stage().await;
    other.write("jwks.json", &world.issuer.jwks().to_string());
    let other = other.start(&yaml(&store)).await;
    other.ready().await;
    let (one, two) = tokio::join!(redeem(&world, "wiki", &first, &[]), redeem(&other, "wiki", &first, &[]));
    assert_eq!(one.status + two.status, 200 + 400);
    let second = response(&authorize(&mut tabs, "wiki", "").await);
    redis.cli("SAVE");
    assert_eq!(redeem(&other, "wiki", &second, &[]).await.status, 200);
    redis.kill();
    world.sees_store_down().await;
    let during = redeem(&world, "wiki", &second, &[]).await;
    assert_eq!((during.status, &during.json()["error"]), (503, &json!("temporarily_unavailable")));
    redis.start().await;
    world.sees_store_up().await;
    assert_eq!(redeem(&world, "wiki", &second, &[]).await.json()["error"], "invalid_grant");
}

#[tokio::test]
async fn a_key_is_changed_with_no_failed_sign_in() {
    let (world, mut tabs, first) = signed_in("").await;
    let old = tokens(&world, &mut tabs, "wiki", "").await;
    let kept = std::fs::read_to_string(world.dir.path().join("oidc.key")).unwrap();
    world.write("oidc.key", &(rcgen::KeyPair::generate().unwrap().serialize_pem() + &kept));
    world.reload(&yaml("")).await;
    let new = redeem(&world, "wiki", &first, &[]).await.json();
    let published = world.get("/_vpgate/oidc/jwks").await.json();
    let kids = [&new, &old].map(|tokens| decode(text(tokens, "id_token"))[0]["kid"].clone());
    assert_eq!([&published["keys"][0]["kid"], &published["keys"][1]["kid"]], [&kids[0], &kids[1]]);
    assert!(
        tokens(&world, &mut tabs, "wiki", &format!("&id_token_hint={}", text(&old, "id_token"))).await["id_token"]
            .is_string()
    );
}

#[tokio::test]
async fn it_runs_with_no_upstream_and_keeps_an_rsa_key_of_its_own() {
    let stage = stage().await;
    let issuers = trusting("jwks_file: jwks.json, age: {over: 'over_{}'}");
    let oidc = format!(
        "oidc: {{clients: {{wiki: {{client_secret_file: wiki.secret, redirect_uris: [{BACK}], subject: random, min_age: 18}}}}}}"
    );
    let path = stage.write(
        "alone.yaml",
        &format!("{ANY_PORTS}client_id: c\nstate_dir: state\ntrusted_proxies: []\n{issuers}{}{oidc}", login("")),
    );
    let output = vpgate(stage.dir.path(), &["check", "-c", "alone.yaml"], "");
    assert!(
        output.stderr.is_empty()
            && output.stdout.contains("Issuer: https://site.example/_vpgate/oidc\n")
            && output.stdout.contains("a new account")
    );
    let world = stage.start_from(&path).await;
    assert_eq!(world.get("/").await.status, 404);
    let mut tabs = Tabs::new(world.address);
    let page = authorize(&mut tabs, "wiki", "").await;
    let given = response(&tabs.sign_in(&world, &page, json!({"over_18": true})).await);
    let [header, token] = decode(text(&redeem(&world, "wiki", &given, &[]).await.json(), "id_token"));
    assert_eq!(json!([header["alg"], token["age_over_18"]]), json!(["RS256", true]));
    let world = world.stop().start_from(&path).await;
    assert_eq!(world.get("/_vpgate/oidc/jwks").await.json()["keys"][0]["kid"], header["kid"]);
    assert_eq!(redeem(&world, "wiki", &given, &[]).await.json()["error"], "invalid_grant");
}

#[tokio::test]
async fn a_client_that_would_be_unsafe_or_useless_does_not_load() {
    let stage = stage().await;
    stage.write("short", "secret");
    let uris = "redirect_uris: [https://a.example/]";
    let issuer = |name| format!("{name}: {{iss: 'https://{name}.example', vct: [t], jwks_file: jwks.json}}");
    let two = format!("issuers: {{{}, {}}}\n", issuer("a"), issuer("b"));
    for (top, client, fault) in [
        ("", "claims: [a]", "redirect_uris: missing"),
        ("", "redirect_uris: ['http://a.example/']", "expected a whole https URL"),
        ("", "redirect_uris: ['https://*.example/']", "expected a whole https URL"),
        ("", "redirect_uris: ['javascript:a()']", "expected a whole https URL"),
        ("", &format!("{uris}, client_secret_file: short"), "fewer than 16 characters"),
        ("", &format!("{uris}, claims: [sub]"), "`sub` is a member of the token itself"),
        ("", &format!("{uris}, token_claims: {{aud: a}}"), "`aud` is a member of the token itself"),
        ("issuers: {proof: {preset: proof}}\n", uris, "or write `subject: random`"),
        (&two, &format!("{uris}, claims: [preferred_username]"), "two people could become one user"),
        (&two, &format!("{uris}, claims: [email]"), "two people could become one user"),
        (&two, &format!("{uris}, token_claims: {{email: mail}}"), "two people could become one user"),
        ("store: redis://127.0.0.1:1\nsecret_file: secret\n", uris, "oidc.key_file: missing"),
    ] {
        stage.configure(&format!("{top}{}oidc: {{clients: {{wiki: {{{client}}}}}}}", login("")));
        let output = vpgate(stage.dir.path(), &["check", "-c", "vpgate.yaml"], "");
        assert!(output.code == 2 && output.stderr.contains(fault), "{fault}: {}", output.stderr);
    }
}

#[tokio::test]
async fn a_client_names_itself_and_gives_its_secret_in_one_way_only() {
    let (world, mut tabs, _) = signed_in("").await;
    let credentials = STANDARD.encode(format!("wiki:{}", &form(&[("", SECRET)])[1..]));
    for (scheme, more, expected) in [
        ("basic", ("client_secret", SECRET), Value::Null),
        ("Basic", ("client_secret", "another"), json!("invalid_request")),
        ("Basic", ("client_id", "other"), json!("invalid_client")),
        ("Bearer", ("client_id", "wiki"), json!("invalid_client")),
    ] {
        let given = response(&authorize(&mut tabs, "wiki", "").await);
        let body =
            form(&[("grant_type", "authorization_code"), ("code", text(&given, "code")), ("redirect_uri", BACK), more]);
        let headers = [FORM, ("Authorization", &format!("{scheme} {credentials}"))];
        assert_eq!(world.send("POST /_vpgate/oidc/token", &headers, body.as_bytes()).await.json()["error"], expected);
    }
}

#[tokio::test]
async fn a_code_without_a_challenge_is_void_once_its_client_has_no_secret() {
    let (world, _, first) = signed_in("").await;
    world.reload(&yaml("").replacen("      client_secret_file: wiki.secret\n", "", 1)).await;
    assert_eq!(redeem(&world, "wiki", &first, &[("client_secret", "")]).await.json()["error"], "invalid_grant");
}

#[tokio::test]
async fn user_info_takes_one_token_in_a_form_and_only_until_the_second_at_which_it_expires() {
    let (world, mut tabs, _) = signed_in("").await;
    world.clock.fix(world.clock.now());
    let answer = tokens(&world, &mut tabs, "wiki", "").await;
    let ask = async |more: &str| {
        let body = form(&[("access_token", text(&answer, "access_token"))]) + more;
        world.send("POST /_vpgate/oidc/userinfo", &[FORM], body.as_bytes()).await.status
    };
    world.clock.advance(answer["expires_in"].as_u64().unwrap() - 1);
    assert_eq!([ask("").await, ask("&a=1&a=2").await], [200, 400]);
    world.clock.advance(1);
    assert_eq!(ask("").await, 401);
}

#[tokio::test]
async fn discovery_names_the_endpoints_and_a_script_may_call_those_that_read_no_cookie() {
    let world = stage().await.start(&yaml("")).await;
    let metadata = world.get("/_vpgate/oidc/.well-known/openid-configuration").await.json();
    assert_eq!(metadata["token_endpoint"], "https://site.example/_vpgate/oidc/token");
    let preflight = world.send("OPTIONS /_vpgate/oidc/token", &[("Origin", "https://app.example")], b"").await;
    assert_eq!((preflight.status, preflight.header("access-control-allow-origin")), (200, Some("*")));
}

#[tokio::test]
async fn a_session_that_cannot_be_judged_is_not_reported_as_signed_out() {
    let (stage, lists) = (stage().await, Site::start().await);
    publish(&lists, &stage.issuer, false, 1);
    let world =
        stage.start(&yaml(&trusting(&format!("jwks_file: jwks.json, allow_origins: ['{}']", lists.url())))).await;
    let mut tabs = Tabs::new(world.address);
    let page = authorize(&mut tabs, "wiki", "").await;
    let asked = tabs.press(&page).await;
    tabs.answer(&world, &asked, &present(&world, &asked).claims(person("one")).status(&lists.url()).sign().unwrap())
        .await;
    lists.answer(500, "");
    world.clock.advance(2 * 3600);
    let silent = response(&authorize(&mut tabs, "wiki", "&prompt=none").await);
    assert_eq!(json!([silent["error"], silent["error_description"]]), json!(["temporarily_unavailable", null]));
    assert_eq!(authorize(&mut tabs, "wiki", "").await.status, 503);
}
