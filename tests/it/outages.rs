//! Reloads, and the parts around the gateway that stop answering.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::Duration;

use futures_util::future::join_all;
use serde_json::{Value, json};
use vpgate::wallet::TestIssuer;

use crate::support::lists::{MEDIA_TYPE, publish};
use crate::support::session::{outcome, trade};
use crate::support::{Redis, Site, Stage, World, eventually, request, respond, trusting};

fn allowing(lists: &Site, options: &str) -> String {
    format!(
        "session: {{}}\n{}",
        trusting(&format!("jwks_file: jwks.json, allow_origins: ['{}'], {options}", lists.url()))
    )
}

#[tokio::test]
async fn a_reload_keeps_a_status_list_only_while_the_new_configuration_trusts_it() {
    let lists = Site::start().await;
    for (changed, expected) in [
        (allowing(&lists, "max_credential_age: 9999d"), "200"),
        (allowing(&lists, "status_signer: {jwks_file: other.json}"), "503 status_unavailable"),
        (format!("session: {{}}\n{}", trusting("jwks_file: jwks.json")), "503 status_unavailable"),
    ] {
        let stage = Stage::new().await;
        stage.write("other.json", &TestIssuer::generate().unwrap().jwks().to_string());
        publish(&lists, &stage.issuer, false, 600);
        let world = stage.spawn(&allowing(&lists, ""), &[]).await;
        let session = trade(&world, "/", &world.present().await.status(&lists.url()).sign().unwrap()).await;
        let (process, fetched) = (world.process.as_ref().unwrap(), lists.seen().len());
        lists.answer(503, "");
        for reloads in 1..=2 {
            process.signal("HUP");
            process.logged("reloaded the configuration", reloads).await;
        }
        assert_eq!((outcome(&world, "/", &session).await.as_str(), lists.seen().len()), ("200", fetched));
        world.configure(&changed);
        process.logged("reloaded the configuration", 3).await;
        assert_eq!(outcome(&world, "/", &session).await, expected, "{changed}");
    }
}

#[tokio::test]
async fn status_lists_that_hang_do_not_keep_another_from_being_fetched() {
    let (stage, lists) = (Stage::new().await, Site::start().await);
    let good = stage.issuer.status_list(&format!("{}/good", lists.url()), false, Duration::from_secs(60)).unwrap();
    lists.handle(move |seen| respond(200, &[("content-type", MEDIA_TYPE)], &good).filter(|_| seen.target == "/good"));
    let world = stage.start(&allowing(&lists, "")).await;
    let show = async |path: String| {
        let token = world.present().await.status(&format!("{}/{path}", lists.url())).sign().unwrap();
        world.get_with("/", &token).await.outcome()
    };
    let later = async {
        eventually("the slots to be taken", async || lists.seen().len() >= 16).await;
        show("good".to_owned()).await
    };
    let (hung, good) = tokio::join!(join_all((0..20).map(|number| show(number.to_string()))), later);
    assert_eq!((hung, good.as_str()), (vec!["503 status_unavailable".to_owned(); 20], "200"));
}

#[tokio::test]
async fn a_log_that_nobody_reads_stops_neither_requests_nor_the_end() {
    let stage = Stage::new().await;
    let name = "n".repeat(4000);
    let mut command = Command::new(env!("CARGO_BIN_EXE_vpgate"));
    command.args(["run", "-c"]).arg(stage.configure(&format!("routes: [{{name: {name}, claims: [a]}}]")));
    let mut child = command.env_clear().stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let serving: Value = serde_json::from_str(&log.find(|line| line.contains("admin_listen")).unwrap()).unwrap();
    let [address, admin] = ["listen", "admin_listen"].map(|key| serving[key].as_str().unwrap().parse().unwrap());
    for _ in 0..600 {
        assert_eq!(request(address, "GET /", &[], b"").await.status, 401);
    }
    let metrics = request(admin, "GET /metrics", &[], b"").await.text();
    let dropped = metrics.lines().find_map(|line| line.strip_prefix("vpgate_log_lines_dropped_total ")).unwrap();
    assert!(Command::new("sh").args(["-c", &format!("kill {}", child.id())]).status().unwrap().success());
    assert_eq!(child.wait().unwrap().code(), Some(0));
    assert!((1..600).contains(&dropped.parse::<u32>().unwrap()), "{dropped}");
}

#[tokio::test(flavor = "multi_thread")]
async fn each_flush_of_a_cluster_is_one_loss_and_a_full_redis_is_logged_once() {
    let (stage, redis) = (
        Stage::new().await,
        Redis::started(&format!(
            "cluster-enabled yes\ncluster-announce-ip 127.0.0.1\ncluster-port {}",
            crate::support::free_port()
        ))
        .await,
    );
    assert_eq!(redis.cli("CLUSTER ADDSLOTSRANGE 0 16383"), "OK");
    eventually("the cluster", async || redis.cli("CLUSTER INFO").contains("cluster_state:ok")).await;
    stage.write("secret", &"s".repeat(32));
    let url = redis.url().replace("redis:", "redis+cluster:");
    let world = stage.spawn(&format!("secret_file: secret\nstore: {url}"), &[]).await;
    let has_all_markers = async || redis.cli("KEYS *marker").lines().count() == 64;
    let scripts_run =
        || redis.cli("INFO commandstats").split_once("cmdstat_eval:calls=")?.1.split(',').next()?.parse::<u32>().ok();
    world.sees_store_up().await;
    for flushes in [1.0, 2.0] {
        redis.cli("FLUSHALL");
        eventually("new epochs", has_all_markers).await;
        redis.cli("CONFIG RESETSTAT");
        eventually("a further poll", async || scripts_run().is_some_and(|count| count >= 128)).await;
        assert_eq!(world.metric("vpgate_store_losses_total").await, flushes);
    }
    let tokens = [world.token().await, world.token().await];
    redis.cli("CONFIG SET maxmemory 1");
    for token in tokens {
        assert_eq!(world.get_with("/", &token).await.outcome(), "503 store_unavailable");
    }
    let process = world.process.as_ref().unwrap();
    process.logged("request", 4).await;
    assert_eq!(process.logged("the store is full", 1).await.len(), 1);
}

async fn on_redis(redis: &Redis) -> World {
    let stage = Stage::new().await;
    stage.write("secret", &"s".repeat(32));
    stage.spawn(&format!("store: '{}'\nsecret_file: secret", redis.url()), &[]).await
}

#[tokio::test]
async fn a_redis_that_refuses_writes_is_down_and_its_words_are_logged() {
    for (word, commands, mend) in [
        ("NOREPLICAS", &["CONFIG SET min-replicas-to-write 1"][..], "CONFIG SET min-replicas-to-write 0"),
        ("MISCONF", &["CONFIG SET save \"9999 1\"", "BGSAVE"], "CONFIG SET stop-writes-on-bgsave-error no"),
    ] {
        let redis = Redis::started("").await;
        std::fs::create_dir(redis.dir.path().join("dump.rdb")).unwrap();
        let world = on_redis(&redis).await;
        let token = world.token().await;
        commands.iter().for_each(|command| drop(redis.cli(command)));
        let logged = world.process.as_ref().unwrap().logged("cannot use the store", 1).await;
        assert!(logged[0]["error"].as_str().unwrap().starts_with(word), "{logged:?}");
        assert_eq!(world.metric("vpgate_store_up").await, 0.0);
        assert_eq!(world.get_with("/", &token).await.outcome(), "503 store_unavailable");
        redis.cli(mend);
        world.sees_store_up().await;
        assert_eq!(world.get_with("/", &token).await.outcome(), "200");
    }
}

#[tokio::test]
async fn a_backup_is_no_loss_but_a_time_as_a_replica_is() {
    let (redis, other) = (Redis::started("").await, Redis::started("").await);
    let world = on_redis(&redis).await;
    let [spent, open, voided] = [world.token().await, world.token().await, world.token().await];
    assert_eq!(world.get_with("/", &spent).await.outcome(), "200");
    let history = || redis.cli("HGET vpgate:1:{0}:marker history");
    let before = history();
    redis.cli(&format!("--rdb {}", redis.dir.path().join("backup.rdb").display()));
    assert_eq!(world.get_with("/", &open).await.outcome(), "200");
    assert_eq!(world.get_with("/", &spent).await.outcome(), "401 nonce_replayed");
    assert_ne!(history(), before);
    assert!(!world.process.as_ref().unwrap().log().contains("may have lost records"));

    redis.cli(&format!("REPLICAOF 127.0.0.1 {}", other.port));
    redis.cli("REPLICAOF NO ONE");
    world.process.as_ref().unwrap().logged("the store may have lost records", 1).await;
    eventually("the refusal", async || world.get_with("/", &voided).await.outcome() == "401 nonce_invalid").await;
}

#[tokio::test]
async fn a_large_configuration_has_every_family_and_a_reload_removes_old_series() {
    let yaml = |issuers: usize, routes: usize| {
        let issuer = |number| {
            (format!("i{number}"), json!({"iss": format!("i{number}"), "vct": ["t"], "jwks_file": "jwks.json"}))
        };
        let route = |number| json!({"name": format!("r{number}"), "path": format!("/{number}"), "claims": ["a"]});
        format!(
            "issuers: {}\nroutes: {}",
            (0..issuers).map(issuer).collect::<Value>(),
            (0..routes).map(route).collect::<Value>()
        )
    };
    let scrape = async |world: &World| world.admin("/metrics").await.text();
    let families =
        |text: &str| text.lines().filter(|line| line.starts_with("# TYPE")).map(str::to_owned).collect::<Vec<_>>();
    let world = Stage::new().await.spawn(&yaml(50, 200), &[]).await;
    let large = scrape(&world).await;
    assert!(large.lines().count() < 10_000, "{}", large.lines().count());
    assert!(large.contains(r#"vpgate_requests_total{route="r199",status="502"} 0"#));
    assert_eq!(families(&large), families(&scrape(&World::start(&yaml(1, 1)).await).await));

    world.configure(&yaml(1, 1));
    world.process.as_ref().unwrap().logged("reloaded the configuration", 1).await;
    let small = scrape(&world).await;
    assert!(!small.contains(r#""r1""#) && !small.contains(r#""i1""#) && small.contains(r#"issuer="i0",route="r0""#));
}
