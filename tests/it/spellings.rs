//! Seeded searches for a spelling that the gateway and an application would read differently.

use percent_encoding::percent_decode_str;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::support::World;

fn samples(strategy: impl Strategy<Value = String>, count: usize) -> Vec<String> {
    let mut runner = TestRunner::deterministic();
    (0..count).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect()
}

/// The path as a server reads it that has each of the habits whose bit is set.
fn reading(target: &str, habits: u32) -> String {
    let has = |bit: u32| habits >> bit & 1 == 1;
    let cut = |path: &str| path.split('/').map(|part| part.split(';').next().unwrap()).collect::<Vec<_>>().join("/");
    let mut path = target.split('?').next().unwrap().to_owned();
    let steps: [&dyn Fn(&str) -> String; 6] = [
        &cut,
        &|path| percent_decode_str(path).decode_utf8_lossy().into_owned(),
        &|path| percent_decode_str(path).decode_utf8_lossy().into_owned(),
        &cut,
        &|path| path.split(['\0', '?', '#']).next().unwrap().replace('\\', "/"),
        &|path| path.to_uppercase().to_lowercase(),
    ];
    (0..).zip(steps).filter(|(bit, _)| has(*bit)).for_each(|(_, step)| path = step(&path));
    let mut segments = Vec::new();
    for segment in path.split('/').skip(1) {
        match segment {
            ".." if has(6) => drop(segments.pop()),
            "." | "" if has(6) => {}
            _ if has(7) => segments.push(segment.trim_end_matches(['.', ' '])),
            _ => segments.push(segment),
        }
    }
    segments.iter().map(|segment| format!("/{segment}")).collect::<String>() + "/"
}

#[tokio::test]
async fn no_path_that_is_let_through_as_public_is_protected_in_any_reading() {
    let routes = "routes: [{access: public, allow_encoded_slash: true}, {path: /sec}, {path: /sec/open, access: public, allow_encoded_slash: true}]";
    let world = World::start(routes).await;
    let name = "(s|S|%73|%2573|%C5%BF)(e|e|%65)c|sec|sec|open|open|x|(\\.|%2e|%252E){1,2}|";
    let paths =
        format!("/(({name})(|||||;a|%3Ba|\\.|%20|%00|%3F)(/|/|/|/|//|%2f|%252F|%5c)){{0,3}}({name})(|\\?/sec/open)");
    for target in samples(prop::string::string_regex(&paths).unwrap(), 1500) {
        world.get(&target).await;
    }
    let passed = world.app.seen();
    for (seen, habits) in passed.iter().flat_map(|seen| (0..256).map(move |habits| (seen, habits))) {
        let path = reading(&seen.target, habits);
        assert!(!path.starts_with("/sec/") || path.starts_with("/sec/open/"), "{} reads as {path}", seen.target);
    }
    assert!((100..1400).contains(&passed.len()), "{} passed", passed.len());
}

#[tokio::test]
async fn no_name_that_cgi_reads_as_one_of_ours_reaches_the_application() {
    let world = World::start("routes: [{access: public}, {path: /m, headers: {Remote-User: given_name}}]").await;
    let names =
        "x-vp-(claim-[[:alpha:]]{1,5}|issuer|error|assertion)|remote-user|x-forwarded-(for|host)|x-original-url";
    let names = format!("(?i-u){}", names.replace('-', "[-_.!#$%&'*+^`|~]"));
    for forged in samples(prop::string::string_regex(&names).unwrap(), 600).chunks(20) {
        let mut headers: Vec<_> = forged.iter().map(|name| (name.as_str(), "forged")).collect();
        let token = world.token().await;
        headers.push(("VP-Token", &token));
        for line in ["GET /", "GET /m"] {
            assert_eq!(world.send(line, &headers, b"").await.outcome(), "200");
            assert!(world.app.last().headers.values().all(|value| value != "forged"), "{:?}", world.app.last());
        }
    }
}
