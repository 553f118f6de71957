//! Each page of a signed form says what has become of it, and of a form and its corrections at most one is sent.

use serde_json::Value;

use crate::support::browser::{Browser, FORM, form, parameters};
use crate::support::wallet::{answer_and_return, login, post, present_for_form, text};
use crate::support::{Redis, Reply, Stage, World, eventually};

const ROUTES: &str = "routes:
  - path: /
  - path: /wires
    methods: [POST]
    transaction:
      type: t
      fields:
        amount: {type: number, label: Amount, min: 0.01, max: 5000}
        memo: {optional: true}
      unsigned: [csrf]
";
const ENTERED: &str = "200 Check what you entered";
const SENT: &str = "403 This was sent already";
const UNKNOWN: &str = "403 This may have been sent";

async fn start(more: &str) -> (World, Browser) {
    let stage = Stage::new().await;
    stage.write("secret", &"s".repeat(32));
    let world = stage.start(&format!("{more}secret_file: secret\n{}{ROUTES}", login(""))).await;
    let browser = Browser::new(world.address);
    (world, browser)
}

fn title(reply: &Reply) -> String {
    let page = reply.text();
    format!("{} {}", reply.status, page.split_once("<h1>").unwrap().1.split_once("</h1>").unwrap().0.trim())
}

/// Where the browser is once the page has loaded.
fn here(reply: &Reply) -> String {
    reply.attribute("data-here=")
}

fn corrects(reply: &Reply) -> String {
    reply.attribute("name=\"vpgate_corrects\" value=")
}

async fn submit(browser: &mut Browser, fields: &[(&str, &str)]) -> Value {
    parameters(&browser.post("/wires", fields).await.link())
}

/// Gives the page that would send the form.
async fn sign(world: &World, browser: &mut Browser, asked: &Value) -> Reply {
    answer_and_return(world, browser, asked, &present_for_form(world, asked).sign().unwrap()).await
}

async fn send(browser: &mut Browser, page: &Reply) -> Reply {
    browser.post("/wires", &[("vpgate_handle", &page.form_handle())]).await
}

#[tokio::test]
async fn a_forms_address_shows_what_the_application_made_of_it() {
    for (status, afterwards) in [(200, SENT), (422, SENT), (500, UNKNOWN)] {
        let (world, mut browser) = start("").await;
        world.app.answer(status, "");
        let asked = submit(&mut browser, &[("amount", "40.10")]).await;
        let page = sign(&world, &mut browser, &asked).await;
        assert_eq!(title(&browser.get(&here(&page)).await), ENTERED);
        assert_eq!(send(&mut browser, &page).await.status, status);
        assert_eq!(title(&browser.get(&here(&page)).await), afterwards);
        assert_eq!(title(&send(&mut browser, &page).await), afterwards);
        let declined = post(&world, &asked, "error", "access_denied").await.json();
        assert!(title(&browser.get(text(&declined, "redirect_uri")).await).ends_with(&afterwards[3..]));
        assert_eq!(world.app.seen().len(), 1);
    }
}

#[tokio::test]
async fn a_mistake_is_named_before_the_wallet_is_asked_and_what_was_typed_is_kept() {
    let (_world, mut browser) = start("").await;
    let digits = "Write “Amount” with digits only";
    for (amount, advice) in [
        ("12,50", digits),
        ("1.000", digits),
        ("", "Fill in “Amount”."),
        ("-500", "“Amount” must be at least 0.01."),
        ("5000.01", "“Amount” must be at most 5000."),
    ] {
        let page = browser.post("/wires", &[("amount", amount), ("csrf", "<c>")]).await;
        for page in [browser.get(&here(&page)).await, page] {
            assert_eq!(page.shows(), "400 request_malformed");
            assert!(page.text().contains(advice), "{amount}");
            assert_eq!(page.attribute("autofocus value="), amount);
            assert_eq!(page.attribute("name=\"csrf\" value="), "&lt;c&gt;");
        }
    }
}

#[tokio::test]
async fn of_the_corrections_of_one_form_only_the_first_is_sent() {
    for (field, length) in [("amount", 5), ("memo", 4000), ("memo", 20_000)] {
        let (world, mut browser) = start("").await;
        let (mistake, other) = ("9".repeat(length), if field == "memo" { "amount" } else { "memo" });
        let mistaken = browser.post("/wires", &[(field, &mistake), (other, "1")]).await;
        let earlier = corrects(&mistaken);
        let correction = [("vpgate_corrects", earlier.as_str()), ("amount", "7")];
        let stranger = Browser::new(world.address).post("/wires", &correction).await;
        assert_eq!(stranger.shows(), "400 login_wrong_browser");
        let asked = submit(&mut browser, &correction).await;
        let page = sign(&world, &mut browser, &asked).await;
        assert_eq!(send(&mut browser, &page).await.status, 200);
        assert_eq!(title(&browser.post("/wires", &correction).await), SENT);
        assert_eq!(title(&browser.get(&here(&mistaken)).await), SENT);
        assert_eq!(Vec::from_iter(world.app.seen().iter().map(|seen| seen.body.to_vec())), [b"amount=7"]);
    }
}

#[tokio::test]
async fn a_form_that_is_too_large_in_a_hidden_field_offers_nothing_to_send() {
    let (_world, mut browser) = start("").await;
    let page = browser.post("/wires", &[("amount", "1"), ("csrf", &"c".repeat(17 << 10))]).await;
    for page in [browser.get(&here(&page)).await, page] {
        assert_eq!(title(&page), "413 That is too much to send");
        assert!(!page.text().contains("<form"));
    }
}

#[tokio::test]
async fn a_forms_address_is_no_state_for_a_wallet() {
    let (world, mut browser) = start("").await;
    let asked = submit(&mut browser, &[("amount", "1")]).await;
    let address = here(&sign(&world, &mut browser, &asked).await);
    let body = form(&[("state", address.rsplit('/').next().unwrap()), ("error", "access_denied")]);
    assert_eq!(world.send("POST /_vpgate/response", &[FORM], body.as_bytes()).await.json()["code"], "login_expired");
}

#[tokio::test]
async fn a_sign_out_ends_a_form_that_was_signed_and_not_yet_sent() {
    let (world, mut browser) = start("").await;
    let asked = submit(&mut browser, &[("amount", "1")]).await;
    let page = sign(&world, &mut browser, &asked).await;
    browser.post("/_vpgate/logout", &[]).await;
    let refused = send(&mut browser, &page).await;
    assert_eq!((refused.shows(), title(&refused)), ("400 login_expired".into(), "400 You are signed out".into()));
    assert!(refused.text().contains("Your form was not sent."));
    assert_eq!(world.app.connections(), 0);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_form_that_a_restored_redis_brings_back_is_not_offered_again() {
    let mut redis = Redis::started("").await;
    let (world, mut browser) = start(&format!("store: '{}'\n", redis.url())).await;
    let asked = submit(&mut browser, &[("amount", "1")]).await;
    let page = sign(&world, &mut browser, &asked).await;
    redis.cli("SAVE");
    assert_eq!(send(&mut browser, &page).await.status, 200);
    redis.kill();
    eventually("the outage", async || world.metric("vpgate_store_up").await == 0.0).await;
    redis.start().await;
    eventually("the store", async || world.metric("vpgate_store_up").await == 1.0).await;
    assert!(!redis.cli("KEYS *:form:??????????????????????").is_empty());
    assert_eq!(title(&browser.get(&here(&page)).await), UNKNOWN);
    assert_eq!(title(&send(&mut browser, &page).await), UNKNOWN);
    assert_eq!(world.app.seen().len(), 1);
}
