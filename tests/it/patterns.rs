//! Routes with `*` segments.

use crate::support::World;
use crate::support::browser::Browser;
use crate::support::wallet::{login, sign_in};

const OPEN: &str = "200";
const SHUT: &str = "401 token_missing";
const UNCLEAR: &str = "400 path_ambiguous";

async fn assert_outcomes(routes: &str, cases: &[(&str, &str)]) {
    let world = World::start(&format!("routes: {routes}")).await;
    for (path, expected) in cases {
        assert_eq!(world.get(path).await.outcome(), *expected, "{path}");
    }
}

#[tokio::test]
async fn an_open_pattern_matches_its_whole_path_as_it_is_spelt_and_a_name_beats_it() {
    let routes = "[{allow_encoded_slash: true}, {path: /admin}, {path: /x/y/z}, {path: /*/secret},
        {path: /*/*/info/refs, access: public, allow_encoded_slash: true}, {path: /polls/*/, access: public}]";
    assert_outcomes(
        routes,
        &[
            ("/a/b.git/info/refs?service=x", OPEN),
            ("/x/y/info/refs", OPEN),
            ("/a%20b/%C3%A9/info/refs", OPEN),
            ("/polls/1/", OPEN),
            ("/polls/1", SHUT),
            ("/a/b/info/refs/", SHUT),
            ("/a/b/info/refs/more", SHUT),
            ("/a/info/refs", SHUT),
            ("/admin/b/info/refs", SHUT),
            ("/a/secret/info/refs", SHUT),
            ("/a//b", SHUT),
            ("/ADMIN/b/info/refs", UNCLEAR),
            ("/%61dmin/b/info/refs", UNCLEAR),
            ("/admin;x/b/info/refs", UNCLEAR),
            ("/a/Secret/info/refs", UNCLEAR),
            ("/a/b/INFO/refs", UNCLEAR),
            ("/a/b/info/refs;x", UNCLEAR),
            ("/a/../info/refs", UNCLEAR),
            ("/a/b%2Fc/info/refs", UNCLEAR),
            ("/a/b%5Cc/info/refs", UNCLEAR),
            ("/a%3F/b/info/refs", UNCLEAR),
            ("/a/;x/info/refs", UNCLEAR),
            ("/a%2Fb/%20/info/refs", UNCLEAR),
            ("/a//b/info/refs", UNCLEAR),
        ],
    )
    .await;
}

#[tokio::test]
async fn no_spelling_gets_past_a_required_pattern() {
    assert_outcomes(
        "[{access: public, allow_encoded_slash: true}, {path: /*/settings}]",
        &[
            ("/a/settings", SHUT),
            ("/a/settings/keys", SHUT),
            ("/a/b/settings", OPEN),
            ("/a/settings2", OPEN),
            ("/a//b%2Fc", OPEN),
            ("/a/SETTINGS.", UNCLEAR),
            ("//a/settings", UNCLEAR),
            ("/a%2Fsettings", UNCLEAR),
            ("/;x/settings", UNCLEAR),
            ("/;x//settings", UNCLEAR),
            ("/a%2Fb//settings", UNCLEAR),
            ("/a%252Fb/%73ettings", UNCLEAR),
        ],
    )
    .await;
}

#[tokio::test]
async fn routes_of_one_pattern_share_its_methods_and_a_sign_in_finds_its_route() {
    let routes = "routes: [{claims: [a]}, {path: /*/doc, methods: [GET], access: public}, {path: /*/doc, claims: [b]}]";
    let world = World::start(&format!("{}{routes}", login(""))).await;
    let mut browser = Browser::new(world.address);
    assert_eq!([browser.get("/x/doc").await.status, browser.get("/x/doc/1").await.status], [200, 401]);
    assert_eq!(browser.post("/x/doc", &[]).await.status, 401);
    sign_in(&world, &mut browser, "/x/doc/1", serde_json::json!({"b": 1})).await;
    assert_eq!([browser.get("/x/doc/1").await.status, browser.get("/").await.status], [200, 401]);
}
