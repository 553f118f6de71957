//! Each page of a signed form says what has become of it, and of a form and its corrections at most one is sent.

use serde_json::Value;

use crate::support::browser::{Browser, FORM, form, parameters};
use crate::support::wallet::{answer_and_return, login, post, present_for_form, text};
use crate::support::{Redis, Reply, Stage, World};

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
        assert_eq!(Reply::title(&browser.get(&here(&page)).await), ENTERED);
        assert_eq!(send(&mut browser, &page).await.status, status);
        assert_eq!(Reply::title(&browser.get(&here(&page)).await), afterwards);
        assert_eq!(Reply::title(&send(&mut browser, &page).await), afterwards);
        let declined = post(&world, &asked, "error", "access_denied").await.json();
        assert!(Reply::title(&browser.get(text(&declined, "redirect_uri")).await).ends_with(&afterwards[3..]));
        assert_eq!(world.app.seen().len(), 1);
    }
}

#[tokio::test]
async fn a_mistake_is_named_before_the_wallet_is_asked_and_what_was_typed_is_kept() {
    let (_world, mut browser) = start("").await;
    let digits = "Write “Amount” with digits only";
    for (amount, advice) in [
        ("12,50", digits),
        ("1.250", "“Amount” could mean 1250 or 1.25."),
        ("1.255", "“Amount” could mean 1255 or 1.2550."),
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
        assert_eq!(Reply::title(&browser.post("/wires", &correction).await), SENT);
        assert_eq!(Reply::title(&browser.get(&here(&mistaken)).await), SENT);
        assert_eq!(Vec::from_iter(world.app.seen().iter().map(|seen| seen.body.to_vec())), [b"amount=7"]);
    }
}

#[tokio::test]
async fn a_form_that_is_too_large_in_a_hidden_field_offers_nothing_to_send() {
    let (_world, mut browser) = start("").await;
    let page = browser.post("/wires", &[("amount", "1"), ("csrf", &"c".repeat(17 << 10))]).await;
    for page in [browser.get(&here(&page)).await, page] {
        assert_eq!(Reply::title(&page), "413 That is too much to send");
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
    assert_eq!(
        (refused.shows(), Reply::title(&refused)),
        ("400 login_expired".into(), "400 You are signed out".into())
    );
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
    world.sees_store_down().await;
    redis.start().await;
    world.sees_store_up().await;
    assert!(!redis.cli("KEYS *:form:??????????????????????").is_empty());
    assert_eq!(Reply::title(&browser.get(&here(&page)).await), UNKNOWN);
    assert_eq!(Reply::title(&send(&mut browser, &page).await), UNKNOWN);
    assert_eq!(world.app.seen().len(), 1);
}

#[tokio::test]
async fn a_signing_that_was_interrupted_is_not_called_late() {
    let (world, mut browser) = start("").await;
    let asked = submit(&mut browser, &[("amount", "1")]).await;
    let token = present_for_form(&world, &asked).sign().unwrap();
    let back = post(&world, &asked, "vp_token", &token).await.json();
    browser.get(text(&back, "redirect_uri")).await.form_handle();
    let reloaded = browser.get(text(&back, "redirect_uri")).await;
    assert_eq!(Reply::title(&reloaded), "400 The signing was interrupted");
    assert_eq!(Reply::title(&browser.get(&reloaded.link()).await), ENTERED);
}

#[tokio::test]
async fn whoever_signs_late_or_twice_is_led_to_what_became_of_the_form() {
    let (world, mut browser) = start("").await;
    let asked = submit(&mut browser, &[("amount", "1")]).await;
    let first = sign(&world, &mut browser, &asked).await;
    let again = async |browser: &mut Browser, asked| {
        let reply = post(&world, asked, "vp_token", &present_for_form(&world, asked).sign().unwrap()).await;
        assert_eq!(reply.status, 200);
        Reply::title(&browser.get(text(&reply.json(), "redirect_uri")).await)
    };
    assert_eq!(again(&mut browser, &asked).await, "400 The signing was interrupted");
    assert_eq!(send(&mut browser, &first).await.status, 200);
    assert_eq!(again(&mut browser, &asked).await, "400 This was sent already");
    let late = submit(&mut browser, &[("amount", "2")]).await;
    world.clock.advance(1800);
    assert_eq!(again(&mut browser, &late).await, "400 This was not signed in time");
    assert_eq!(world.app.seen().len(), 1);
}

#[tokio::test]
async fn only_the_field_with_the_mistake_can_be_changed_and_one_that_was_left_out_is_not_made_up() {
    let fields = "{amount: {type: number}, bank: bank, agree: {label: Terms}}";
    let routes = format!("routes: [{{path: /wires, methods: [POST], transaction: {{type: t, fields: {fields}}}}}]");
    let world = World::start(&format!("{}{routes}", login(""))).await;
    let mut browser = Browser::new(world.address);
    let page = browser.post("/wires", &[("amount", "x"), ("bank", "b"), ("agree", "on")]).await.text();
    assert!(page.contains(r#"name="bank" readonly"#) && page.contains(r#"name="agree" readonly"#), "{page}");
    assert!(page.contains(r#"name="amount" aria-invalid"#));
    for (fields, label) in
        [(&[("amount", "1"), ("bank", "b")][..], "Terms"), (&[("amount", "1"), ("bank", ""), ("agree", "on")], "bank")]
    {
        let page = browser.post("/wires", fields).await;
        assert_eq!(page.shows(), "400 request_malformed");
        assert!(page.text().contains(&format!("“{label}” is needed.")) && !page.text().contains("<button"));
        assert_eq!(page.text().contains(r#"name="agree""#), label != "Terms");
    }
}

#[tokio::test]
async fn unsigned_fields_that_repeat_or_are_in_another_character_set_arrive_as_they_were() {
    let (world, mut browser) = start("").await;
    let body = "amount=050&csrf=a&csrf=caf%E9";
    let asked =
        parameters(&browser.send("POST", "/wires", &[FORM, ("Origin", "https://site.example")], body).await.link());
    let page = sign(&world, &mut browser, &asked).await;
    assert!(browser.get(&here(&page)).await.text().contains(r#"accept-charset="windows-1252""#));
    assert_eq!(send(&mut browser, &page).await.status, 200);
    assert_eq!(world.app.last().body, body);
}

#[tokio::test]
async fn a_form_can_be_corrected_many_times_from_its_first_page() {
    let (_world, mut browser) = start("").await;
    let first = browser.post("/wires", &[("amount", "x")]).await;
    for _ in 0..40 {
        let page = browser.post("/wires", &[("vpgate_corrects", &corrects(&first)), ("amount", "y")]).await;
        assert_eq!(Reply::title(&page), "400 Check what you entered");
    }
}

#[tokio::test]
async fn a_form_from_another_name_of_the_site_is_refused_before_it_is_signed() {
    let (_world, mut browser) = start("").await;
    let headers = [
        FORM,
        ("Host", "alias.example"),
        ("Origin", "https://alias.example"),
        ("Referer", "https://alias.example/pay"),
        ("Sec-Fetch-Site", "same-origin"),
    ];
    let page = browser.send("POST", "/wires", &headers, "amount=1").await;
    assert_eq!(
        (Reply::title(&page), page.link()),
        ("400 This cannot be signed at this address".into(), "https://site.example/pay".into())
    );
}

#[tokio::test]
async fn a_request_that_is_too_long_for_a_qr_code_says_so() {
    let yaml = login("cross_device: true") + ROUTES;
    let world = World::start(&yaml).await;
    for (length, fits) in [(10, true), (2900, false)] {
        let page =
            Browser::new(world.address).post("/wires", &[("amount", "1"), ("memo", &"m".repeat(length))]).await.text();
        assert_eq!((page.contains("class=\"qr\""), page.contains("too long for a QR code")), (fits, !fits));
    }
}
