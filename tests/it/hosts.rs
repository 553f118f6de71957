//! `session.hosts`: one sign-in for several hosts.

use serde_json::{Value, json};

use crate::support::browser::{FORM, form, parameters};
use crate::support::tabs::Tabs;
use crate::support::wallet::{login, present, present_for_form, text};
use crate::support::{Redis, Stage, World, eventually};

const YAML: &str = "secret_file: secret
deny_file: denied.txt
session: {hosts: [git.example, wiki.example, pay.example], logout_paths: [/logout]}
routes:
  - {host: [git.example, wiki.example], headers: {U: $user, N: name}}
  - {host: wiki.example, path: /ops, headers: {U: $user}, require: {groups: {includes_any: [ops]}}}
  - {host: git.example, path: /ops, headers: {U: $user}, require: {groups: {includes_any: [ops]}}}
  - {host: pay.example, methods: [POST], headers: {U: $user}, transaction: {type: t}}
";
const GIT: &str = "https://git.example/a?b=1";
const WIKI: &str = "https://wiki.example/";
const WELCOME: &str = "200 Sign in with your wallet";
const ENDED: &str = "401 session_invalid";

async fn start(options: &str, more: &str) -> (World, Tabs) {
    let stage = Stage::new().await;
    stage.write("secret", &"s".repeat(32));
    stage.write("denied.txt", "");
    let world = stage.start(&format!("{more}{}{YAML}", login(options))).await;
    world.ready().await;
    let tabs = Tabs::new(world.address);
    (world, tabs)
}

fn person(name: &str) -> Value {
    json!({"sub": name, "name": name})
}

async fn signed_in() -> (World, Tabs) {
    let (world, mut tabs) = start("", "").await;
    tabs.enter(&world, GIT, person("one")).await;
    (world, tabs)
}

/// Goes as far as the link that has a code for the wiki.
async fn code(tabs: &mut Tabs) -> String {
    tabs.open_until(WIKI, "handover=").await.header("location").unwrap().to_owned()
}

#[tokio::test]
async fn one_sign_in_opens_every_host_and_the_wallet_meets_only_the_public_url() {
    let (world, mut tabs) = start("", "").await;
    let page = tabs.open(GIT).await;
    assert_eq!((page.title().as_str(), tabs.at.host_str()), (WELCOME, Some("site.example")));
    let asked = tabs.press(&page).await;
    assert_eq!(text(&asked, "response_uri"), "https://site.example/_vpgate/response");
    tabs.answer(&world, &asked, &present(&world, &asked).claims(person("one")).sign().unwrap()).await;
    assert_eq!((tabs.at.as_str(), world.app.last().header("n")), (GIT, Some("one")));
    assert_eq!((tabs.open(WIKI).await.text().as_str(), tabs.at.as_str()), ("ok", WIKI));
    assert_eq!(world.metric("vpgate_logins_started_total").await, 1.0);
    let again = tabs.send("GET", "/_vpgate/login?rd=%2Fx", &[], "").await;
    assert_eq!(again.shows(), "303 /x");
}

#[tokio::test]
async fn a_sign_out_on_any_host_or_a_ban_closes_them_all() {
    for way in [
        "https://git.example/logout",
        "https://wiki.example/_vpgate/logout",
        "https://site.example/_vpgate/logout",
        "ban",
    ] {
        let (world, mut tabs) = signed_in().await;
        tabs.open(WIKI).await;
        let mut copy = tabs.clone();
        if way == "ban" {
            world.write("denied.txt", "person test one");
            world.reload(&format!("{}{YAML}", login(""))).await;
        } else {
            tabs.send("POST", way, &[], "").await;
        }
        for host in [GIT, WIKI] {
            assert_eq!(copy.fetch(host).await, if way == "ban" { "403 banned" } else { ENDED }, "{way}");
            assert_ne!(tabs.open(host).await.text(), "ok");
        }
    }
}

#[tokio::test]
async fn a_route_that_demands_more_asks_once_also_for_what_the_session_rests_on() {
    let (world, mut tabs) = signed_in().await;
    let page = tabs.open("https://wiki.example/ops").await;
    assert!(page.text().contains("your full name"));
    let asked = tabs.press(&page).await;
    assert!(asked["dcql_query"].to_string().contains(r#"["name"]"#), "{asked}");
    let claims = json!({"sub": "one", "name": "one", "groups": ["ops"]});
    assert_eq!(tabs.answer(&world, &asked, &present(&world, &asked).claims(claims).sign().unwrap()).await.text(), "ok");
    assert_eq!(tabs.fetch(GIT).await, "200", "the older copy has the same id");
    assert_eq!(tabs.open("https://git.example/ops").await.text(), "ok");
    assert_eq!(world.metric("vpgate_logins_started_total").await, 2.0);
}

#[tokio::test]
async fn a_visitor_whom_a_route_forbids_is_told_so_and_can_use_another_credential() {
    let (world, mut tabs) = start("", "").await;
    tabs.enter(&world, GIT, json!({"sub": "one", "name": "one", "groups": ["dev"]})).await;
    let page = tabs.open("https://wiki.example/ops").await;
    assert_eq!((page.shows().as_str(), tabs.at.as_str()), ("403 claim_mismatch", "https://wiki.example/ops"));
    assert_eq!(tabs.sign_in(&world, &page, json!({"sub": "two", "groups": ["ops"]})).await.text(), "ok");
    assert_eq!(tabs.fetch(GIT).await, ENDED, "the first person's session has ended");
}

#[tokio::test]
async fn one_hosts_cookie_opens_no_other_host_and_is_not_copied() {
    let (_world, mut tabs) = signed_in().await;
    let errand = tabs.open_until(WIKI, "?to=").await.header("location").unwrap().to_owned();
    let git = tabs.jars["git.example"].clone();
    let on_git = errand.replace("site.example", "git.example") + "&moved=1";
    assert_eq!(tabs.open(&on_git).await.shows(), "404 route_not_found");
    tabs.jars.insert("site.example".into(), git.clone());
    assert_eq!(tabs.open(&errand).await.title(), WELCOME);
    tabs.jars.insert("wiki.example".into(), git);
    assert_eq!(tabs.fetch(WIKI).await, ENDED);
}

#[tokio::test]
async fn a_code_works_once_for_a_minute_on_its_host_and_in_the_browser_that_asked() {
    let (world, mut tabs) = signed_in().await;
    let mut thief = Tabs::new(world.address);
    thief.open(WIKI).await;
    let stolen = code(&mut tabs).await;
    assert_eq!(thief.open(&stolen).await.shows(), "400 login_wrong_browser");
    assert_eq!(tabs.open(&stolen).await.shows(), "400 login_expired");

    let elsewhere = code(&mut tabs).await.replace("wiki.example", "git.example");
    let mut same_cookies = tabs.clone();
    same_cookies.jars.insert("git.example".into(), tabs.jars["wiki.example"].clone());
    assert_eq!(same_cookies.open(&elsewhere).await.shows(), "400 login_wrong_browser");

    let late = code(&mut tabs).await;
    world.clock.advance(60);
    assert_eq!(tabs.open(&late).await.shows(), "400 login_expired");

    let good = code(&mut tabs).await;
    let mut replayer = tabs.clone();
    assert_eq!(tabs.open(&good).await.text(), "ok");
    assert_eq!(replayer.open(&good).await.shows(), "400 login_expired");
    assert_eq!([thief.fetch(WIKI).await, replayer.fetch(WIKI).await], ["401 token_missing"; 2]);
}

#[tokio::test]
async fn an_errand_that_is_planted_in_a_signed_in_browser_gives_its_author_nothing() {
    let (world, mut victim) = signed_in().await;
    let mut author = Tabs::new(world.address);
    let errand = author.open_until(WIKI, "?to=").await.header("location").unwrap().to_owned();
    assert_eq!(victim.open(&errand).await.shows(), "400 login_wrong_browser");
    assert_eq!(author.open(victim.at.as_str()).await.shows(), "400 login_expired");
}

#[tokio::test]
async fn a_hand_over_never_leads_off_the_listed_hosts() {
    let (world, mut tabs) = signed_in().await;
    for rd in ["https://evil.example/", "//evil.example", "/\\evil.example", "@evil.example"] {
        tabs.jars.remove("wiki.example");
        tabs.open(&format!("{WIKI}_vpgate/login?{}", form(&[("rd", rd)]))).await;
        assert_eq!(tabs.at.as_str(), WIKI);
    }
    tabs.jars.remove("wiki.example");
    let errand = tabs.open_until(WIKI, "?to=").await.header("location").unwrap().to_owned();
    world.reload(&format!("{}secret_file: secret\nsession: {{hosts: [git.example]}}", login(""))).await;
    assert_eq!(tabs.open(&errand).await.shows(), "404 route_not_found");
}

#[tokio::test]
async fn a_log_out_with_an_old_copy_offers_to_end_the_newer_session() {
    let (world, mut tabs) = signed_in().await;
    tabs.enter(&world, "https://wiki.example/ops", json!({"sub": "two", "groups": ["ops"]})).await;
    let page = tabs.open("https://git.example/logout").await;
    assert_eq!(page.title(), "200 Sign out?");
    let done = tabs.submit(&page.attribute("<form method=\"post\" action="), &[]).await;
    assert_eq!((done.title().as_str(), done.link().as_str()), ("200 You are signed out", "https://git.example/"));
    assert_eq!(tabs.fetch("https://wiki.example/ops").await, ENDED);
}

#[tokio::test]
async fn a_form_is_signed_on_its_own_host_in_each_response_mode() {
    for mode in ["direct_post", "fragment"] {
        let (world, mut tabs) = start(&format!("response_mode: {mode}"), "").await;
        tabs.at = "https://pay.example/".parse().unwrap();
        let asked = parameters(&tabs.submit("/wires", &[("amount", "1")]).await.link());
        let token = present_for_form(&world, &asked).claims(person("one")).sign().unwrap();
        let page = if mode == "fragment" {
            let body = form(&[("state", text(&asked, "state")), ("vp_token", &token)]);
            let reply = tabs.send("POST", text(&asked, "redirect_uri"), &[FORM], &body).await;
            tabs.follow(reply, "/authorize").await
        } else {
            tabs.answer(&world, &asked, &token).await
        };
        assert_eq!(tabs.at.host_str(), Some("pay.example"));
        assert_eq!(tabs.submit("/wires", &[("vpgate_handle", &page.form_handle())]).await.text(), "ok");
        assert_eq!(world.app.last().body, "amount=1");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn each_step_can_be_on_another_replica() {
    let redis = Redis::started("").await;
    let store = format!("store: '{}'\n", redis.url());
    let (world, mut tabs) = start("", &store).await;
    let stage = Stage::new().await;
    for name in ["secret", "denied.txt", "jwks.json"] {
        stage.write(name, &std::fs::read_to_string(world.dir.path().join(name)).unwrap());
    }
    let second = stage.start(&format!("{store}{}{YAML}", login(""))).await;
    second.ready().await;
    tabs.replicas.push(second.address);
    tabs.enter(&world, GIT, person("one")).await;
    assert_eq!(tabs.open(WIKI).await.text(), "ok");
    tabs.send("POST", "https://git.example/logout", &[], "").await;
    eventually("the sign-out", async || [tabs.fetch(WIKI).await, tabs.fetch(WIKI).await] == [ENDED; 2]).await;
}

#[tokio::test]
async fn on_a_host_that_is_not_listed_the_page_says_where_the_sign_in_ends() {
    let world = World::start(&format!("{}session: {{hosts: [git.example]}}", login(""))).await;
    let mut tabs = Tabs::new(world.address);
    assert!(!tabs.open("https://site.example/a").await.text().contains("Afterwards you will go on"));
    let page = tabs.open("https://other.example/a").await;
    assert!(page.status == 401 && page.text().contains("Afterwards you will go on at site.example."));
    tabs.sign_in(&world, &page, json!({})).await;
    assert_eq!(tabs.at.as_str(), "https://site.example/a");
    assert_eq!(tabs.fetch("https://other.example/a").await, "401 token_missing");
}

#[tokio::test]
async fn after_a_scripts_sign_out_with_an_old_copy_the_newer_session_is_not_handed_over() {
    let (world, mut tabs) = signed_in().await;
    world.clock.advance(86_000);
    tabs.enter(&world, WIKI, person("one")).await;
    world.clock.advance(1);
    tabs.send("POST", "https://git.example/_vpgate/logout", &[("Sec-Fetch-Mode", "cors")], "").await;
    let page = tabs.open(GIT).await;
    assert_eq!(page.title(), "200 Sign out?");
    tabs.submit(&page.attribute("<form method=\"post\" action="), &[]).await;
    tabs.enter(&world, GIT, person("two")).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_code_stays_used_when_redis_is_restored_from_a_snapshot() {
    let mut redis = Redis::started("").await;
    let (world, mut tabs) = start("", &format!("store: '{}'\n", redis.url())).await;
    tabs.enter(&world, GIT, person("one")).await;
    let link = code(&mut tabs).await;
    let mut replayer = tabs.clone();
    redis.cli("SAVE");
    assert_eq!(tabs.open(&link).await.text(), "ok");
    redis.kill();
    world.sees_store_down().await;
    redis.start().await;
    world.sees_store_up().await;
    assert_eq!(replayer.open(&link).await.shows(), "403 nonce_invalid");
}

#[tokio::test]
async fn a_session_that_a_route_refuses_is_handed_over_so_that_its_own_host_explains_why() {
    let (world, mut tabs) = start("", "").await;
    tabs.enter(&world, GIT, json!({"sub": "one", "name": "one"})).await;
    world.write("denied.txt", "person test one");
    world.reload(&format!("{}{YAML}", login(""))).await;
    assert_eq!((tabs.open(WIKI).await.shows().as_str(), tabs.at.as_str()), ("403 banned", WIKI));
}
