//! The log says who did what, as far as the operator asks it to.

use serde_json::{Value, json};
use vpgate::Code;
use vpgate::wallet::TestIssuer;

use crate::support::browser::Browser;
use crate::support::session::{outcome, sign_out};
use crate::support::wallet::{answer_and_return, login, present, sign_in};
use crate::support::{Stage, World};

const ROUTES: &str = "deny_file: denied.txt\nroutes: [{headers: {U: $user, H: $holder}}]\n";

/// With one thread, the lines come in the order of the requests.
async fn start(access_log: &str) -> World {
    let stage = Stage::new().await;
    stage.write("denied.txt", "");
    stage.spawn(&format!("threads: 1\naccess_log: {access_log}\n{ROUTES}{}", login("")), &[]).await
}

async fn lines(world: &World, message: &str, count: usize) -> Vec<Value> {
    world.process.as_ref().unwrap().logged(message, count).await
}

fn who(line: &Value) -> Value {
    json!([line["user"], line["holder"], line["session"]])
}

#[tokio::test]
async fn the_lines_of_a_visit_name_the_same_person_and_session_and_hold_no_secret() {
    let world = start("{include: [path, user, holder, session]}").await;
    let mut browser = Browser::new(world.address);
    let cookie = sign_in(&world, &mut browser, "/", json!({"sub": "sample-name"})).await;
    browser.get("/pay/slip?sample-query").await;
    browser.get("/_vpgate/request/sample-state").await;
    browser.post("/_vpgate/logout", &[]).await;
    outcome(&world, "/again", &cookie).await;

    let (requests, signed_in) = (lines(&world, "request", 7).await, lines(&world, "signed in", 1).await.remove(0));
    let seen = world.app.last();
    assert_eq!(who(&signed_in), json!([seen.header("u"), seen.header("h"), signed_in["session"].as_str().unwrap()]));
    assert_eq!(
        [&requests[3], &requests[6], &lines(&world, "signed out", 1).await[0]].map(who),
        [(); 3].map(|()| who(&signed_in))
    );
    assert_eq!([3, 4, 6].map(|index| &requests[index]["path"]), ["/pay/slip", "/_vpgate/request/", "/again"]);
    assert_eq!(requests[6]["reason"], "the session was signed out");
    assert!(signed_in["flow"].is_string() && requests[..3].iter().all(|line| line["flow"] == signed_in["flow"]));
    let log = world.process.as_ref().unwrap().log();
    assert!(!log.contains("sample-") && !log.contains(&cookie[2..16]), "{log}");
}

#[tokio::test]
async fn only_the_fields_that_are_asked_for_are_logged() {
    for (setting, expected) in
        [("true", vec![]), ("{include: [path]}", vec!["path"]), ("{include: [holder]}", vec!["holder"])]
    {
        let world = start(setting).await;
        let denied = format!("user u{}\nholder {}", "0".repeat(31), "A".repeat(43));
        world.process.as_ref().unwrap().reload_after(|| world.write("denied.txt", &denied)).await;
        outcome(&world, "/", &sign_in(&world, &mut Browser::new(world.address), "/", json!({"sub": "a"})).await).await;
        lines(&world, "request", 4).await;
        let log = world.process.as_ref().unwrap().log();
        let found =
            ["path", "user", "holder", "session"].into_iter().filter(|name| log.contains(&format!("\"{name}\":")));
        assert_eq!(Vec::from_iter(found), expected);
    }
}

#[tokio::test]
async fn the_end_of_a_session_is_logged_once_with_its_cause() {
    let world = start("{include: [user, session]}").await;
    let mut browser = Browser::new(world.address);
    sign_in(&world, &mut browser, "/", json!({"sub": "one"})).await;
    let second = sign_in(&world, &mut browser, "/", json!({"sub": "two"})).await;
    let signed_in = lines(&world, "signed in", 2).await;
    let ban = format!("user {}", signed_in[1]["user"]);
    world.process.as_ref().unwrap().reload_after(|| world.write("denied.txt", &ban)).await;
    for _ in 0..3 {
        assert_eq!(outcome(&world, "/", &second).await, "403 banned");
    }
    assert_eq!(who(&lines(&world, "request", 9).await[8]), who(&signed_in[1]));
    let ended = lines(&world, "session ended", 2).await;
    assert_eq!(Vec::from_iter(ended.iter().map(who)), Vec::from_iter(signed_in.iter().map(who)));
    assert_eq!([&ended[0]["reason"], &ended[1]["code"]], ["the session was replaced by a new sign-in", "banned"]);
    assert_ne!(signed_in[0]["flow"], signed_in[1]["flow"]);
}

#[tokio::test]
async fn a_withdrawn_key_is_logged_as_the_end_of_a_session_and_a_missing_claim_is_not() {
    let world = Stage::new().await.spawn(&format!("{}routes: [{{}}, {{path: /b, claims: [b]}}]", login("")), &[]).await;
    let session = sign_in(&world, &mut Browser::new(world.address), "/", json!({})).await;
    assert_eq!(outcome(&world, "/b", &session).await, "401 session_invalid");
    let keys = TestIssuer::generate().unwrap().jwks().to_string();
    world.process.as_ref().unwrap().reload_after(|| world.write("jwks.json", &keys)).await;
    assert_eq!(outcome(&world, "/", &session).await, "401 session_invalid");
    assert_eq!(lines(&world, "session ended", 1).await[0]["code"], "key_unknown");
}

#[tokio::test]
async fn a_second_sign_out_is_not_logged() {
    let world = start("true").await;
    let session = sign_in(&world, &mut Browser::new(world.address), "/", json!({"sub": "one"})).await;
    sign_out(&world, &session).await;
    sign_out(&world, &session).await;
    lines(&world, "request", 5).await;
    assert_eq!(lines(&world, "signed out", 1).await.len(), 1);
}

#[tokio::test]
async fn the_id_on_a_failure_page_finds_the_cause_and_the_wallets_own_line() {
    let world = start("true").await;
    let mut browser = Browser::new(world.address);
    let asked = browser.start("/").await;
    let token = present(&world, &asked).fault(Code::AudienceMismatch).sign().unwrap();
    let page = answer_and_return(&world, &mut browser, &asked, &token).await.text();
    let [_, wallets, visitors] = &lines(&world, "request", 3).await[..] else { panic!() };
    assert!(page.contains(visitors["request_id"].as_str().unwrap()) && visitors["received"].is_string());
    for field in ["flow", "code", "reason", "expected", "received"] {
        assert_eq!(visitors[field], wallets[field], "{field}");
    }
}
