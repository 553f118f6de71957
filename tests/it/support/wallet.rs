//! The wallet's side of a sign-in.

use serde_json::Value;
use vpgate::wallet::Presentation;

use super::browser::{Browser, FORM, form, target_of};
use super::{Reply, Stage, World};

/// Sign-in at a wallet that no test contacts.
pub(crate) fn login(options: &str) -> String {
    format!(
        "public_url: https://site.example\nlogin: {{authorization_endpoint: 'https://127.0.0.1:1/authorize', {options}}}\n"
    )
}

pub(crate) fn text<'a>(asked: &'a Value, name: &str) -> &'a str {
    asked[name].as_str().unwrap_or_else(|| panic!("no {name} in {asked}"))
}

pub(crate) fn present<'a>(stage: &'a Stage, asked: &Value) -> Presentation<'a> {
    stage.issuer.present(text(asked, "nonce"), text(asked, "client_id")).at(stage.clock.now())
}

/// The wallet's POST, which has none of the browser's cookies.
pub(crate) async fn post(world: &World, asked: &Value, name: &str, value: &str) -> Reply {
    let body = form(&[("state", text(asked, "state")), (name, value)]);
    world.send(&format!("POST {}", target_of(text(asked, "response_uri"))), &[FORM], body.as_bytes()).await
}

/// Begins a presentation that signs the parked form which the wallet was `asked` about.
pub(crate) fn present_for_form<'a>(stage: &'a Stage, asked: &Value) -> Presentation<'a> {
    let [data]: [String; 1] = serde_json::from_str(text(asked, "transaction_data")).unwrap();
    present(stage, asked).transaction_data(&data)
}

/// Posts the wallet's answer, and follows the link in the reply with the browser.
pub(crate) async fn answer_and_return(world: &World, browser: &mut Browser, asked: &Value, token: &str) -> Reply {
    browser.get(text(&post(world, asked, "vp_token", token).await.json(), "redirect_uri")).await
}

/// Goes through a whole sign-in for `path`, and gives the session's cookie.
pub(crate) async fn sign_in(world: &World, browser: &mut Browser, path: &str, claims: Value) -> String {
    let asked = browser.start(path).await;
    let token = present(world, &asked).claims(claims).sign().unwrap();
    assert_eq!(answer_and_return(world, browser, &asked, &token).await.status, 303);
    browser.cookies["__Host-vpgate_session"].clone()
}
