//! What ships beside the code stays true to it.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::{Stage, World, vpgate};

fn at(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

#[tokio::test]
async fn every_example_configuration_loads_without_a_warning() {
    let stage = Stage::new().await;
    stage.write("secret", &"s".repeat(32));
    let examples: Vec<_> = fs::read_dir(at("conf")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!examples.is_empty());
    for example in examples {
        stage.write("example.yaml", &fs::read_to_string(&example).unwrap());
        let output = vpgate(stage.dir.path(), &["check", "-c", "example.yaml"], "");
        assert_eq!((output.code, output.stderr.as_str()), (0, ""), "{}", example.display());
    }
}

#[track_caller]
fn assert_documented(page: &str, names: impl IntoIterator<Item = String>) {
    let text = fs::read_to_string(at(page)).unwrap();
    let lacking: Vec<_> = names.into_iter().filter(|name| !text.contains(&format!("`{name}`"))).collect();
    assert!(lacking.is_empty(), "{page} lacks {lacking:?}");
}

#[tokio::test]
async fn every_code_metric_and_key_is_documented() {
    fn keys(schema: &Value, found: &mut Vec<String>) {
        found.extend(schema["properties"].as_object().into_iter().flat_map(|all| all.keys().cloned()));
        let members = schema.as_object().into_iter().flat_map(|all| all.values());
        members.chain(schema.as_array().into_iter().flatten()).for_each(|inner| keys(inner, found));
    }
    assert_documented("docs/refusals.md", vpgate::test_support::codes().iter().map(ToString::to_string));

    let metrics = World::start(
        &(crate::sign_in::login("") + "routes: [{path: /}, {path: /t, methods: [POST], transaction: {type: t}}]"),
    )
    .await
    .admin("/metrics")
    .await
    .text();
    let names = metrics.lines().filter_map(|line| line.strip_prefix("# TYPE ")?.split(' ').next());
    assert_documented("docs/metrics.md", names.filter(|name| name.starts_with("vpgate_")).map(str::to_owned));

    let mut found = Vec::new();
    keys(&serde_json::from_str(&vpgate(&at(""), &["schema"], "").stdout).unwrap(), &mut found);
    assert_documented("docs/configuration.md", found);
}
