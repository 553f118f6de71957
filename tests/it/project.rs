//! What ships beside the code stays true to it.

use std::fs;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use rustls_pki_types::CertificateDer;
use rustls_pki_types::pem::PemObject;
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::support::{Stage, World, certificate, vpgate};

pub(crate) fn at(path: &str) -> PathBuf {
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

/// Each is a part of a file. The stage supplies the ports and what else it lacks.
#[tokio::test]
async fn every_configuration_in_the_manual_loads() {
    let (stage, tls) = (Stage::new().await, certificate(&["shop.example"]));
    let crl = crate::revocation::empty_crl();
    let files = [
        ("secret", "s".repeat(32)),
        ("logo.svg", "<svg/>".to_owned()),
        ("private-ca.pem", tls.root),
        ("root.crl", crl),
    ];
    let pairs = ["tls", "verifier"]
        .map(|name| [(format!("{name}.crt"), tls.leaf.clone()), (format!("{name}.key"), tls.key.clone())]);
    for (name, content) in files.map(|(name, content)| (name.to_owned(), content)).into_iter().chain(pairs.concat()) {
        stage.write(&name, &content);
    }
    ["evidence", "templates"].iter().for_each(|name| fs::create_dir(stage.dir.path().join(name)).unwrap());
    stage.write("templates/message.html", "{{ text }}");
    let hash = URL_SAFE_NO_PAD.encode(Sha256::digest(CertificateDer::from_pem_slice(tls.leaf.as_bytes()).unwrap()));

    let mut count = 0;
    for page in files_in(&at("docs"), "md").into_iter().chain([at("README.md")]) {
        for block in fs::read_to_string(&page).unwrap().split("```yaml\n").skip(1) {
            let mut yaml = block.split("```").next().unwrap().replace("HASH", &hash).replace("${REDIS_PASSWORD}", "p");
            for (needs, key, line) in [
                ("  - path:", "routes:", ""),
                ("login:", "public_url:", " https://shop.example"),
                ("login: {}", "issuers:", " {proof: {preset: proof}}"),
            ] {
                if yaml.contains(needs) && !yaml.contains(key) {
                    yaml = format!("{key}{line}\n{yaml}");
                }
            }
            stage.configure(&yaml);
            let output = vpgate(stage.dir.path(), &["check", "-c", "vpgate.yaml"], "");
            assert_eq!(output.code, 0, "{}\n{yaml}\n{}", page.display(), output.stderr);
            count += 1;
        }
    }
    assert!(count > 20);
}

fn files_in(dir: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(dir).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.flat_map(|path| if path.is_dir() { files_in(&path, extension) } else { vec![path] });
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

#[test]
fn a_module_imports_only_from_the_rows_above_it() {
    let page = fs::read_to_string(at("docs/architecture.md")).unwrap();
    let table = page.split("| In `src/` |").nth(1).unwrap().split("\n\n").next().unwrap();
    let rows: Vec<&str> = table.lines().filter_map(|line| line.split('`').nth(1)).collect();
    for path in files_in(&at("src"), "rs") {
        let module = path.strip_prefix(at("src")).unwrap().iter().next().unwrap().to_str().unwrap();
        if ["lib.rs", "main.rs", "tests.rs", "properties.rs", "stored.rs"].iter().any(|name| path.ends_with(name)) {
            continue;
        }
        let row = rows.iter().position(|row| *row == module).unwrap_or_else(|| panic!("{module} has no row"));
        let mut barred: Vec<String> = rows[row + 1..].iter().map(|below| format!("crate::{below}")).collect();
        let mut bar =
            |unless: bool, names: &[&str]| barred.extend(names.iter().filter(|_| !unless).map(ToString::to_string));
        bar(module == "server", &["pingora::"]);
        bar(["wallet", "demo", "cli", "test_support"].contains(&module), &["crate::wallet"]);
        bar(
            !["jose", "sdjwt", "oid4vp"].contains(&module),
            &["tokio", "async ", "std::fs", "std::net", "SystemTime", "Clock"],
        );
        let source = fs::read_to_string(&path).unwrap();
        let mut source = source.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned();
        for group in source.clone().split("use crate::{").skip(1) {
            source.extend(group.split('}').next().unwrap().split(',').map(|name| format!(" crate::{}", name.trim())));
        }
        assert_eq!(barred.iter().find(|name| source.contains(*name)), None, "{}", path.display());
    }
}
