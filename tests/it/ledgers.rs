//! State is kept without being asked, and a session never outlives the record of its sign-outs.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::time::{Duration, UNIX_EPOCH};

use serde_json::json;
use tokio::time::sleep;

use crate::support::browser::Browser;
use crate::support::session::{outcome, session_of, sign_out};
use crate::support::wallet::{login, sign_in};
use crate::support::{Process, Redis, Stage, World, eventually, request, vpgate};

const ENDED: &str = "401 session_invalid";
const SHARED_SECRET: &str = "secret_file: secret\nsession: {}\n";

async fn stage() -> Stage {
    let stage = Stage::new().await;
    stage.write("secret", &"s".repeat(32));
    stage
}

/// Gives a session that was signed out, and one that was not.
async fn two_sessions(world: &World) -> [String; 2] {
    let sessions = [session_of(world, json!({})).await, session_of(world, json!({})).await];
    sign_out(world, &sessions[0]).await;
    sessions
}

async fn outcomes(world: &World, [ended, kept]: &[String; 2]) -> [String; 2] {
    [outcome(world, "/", ended).await, outcome(world, "/", kept).await]
}

fn names_in(dir: &Path) -> Vec<String> {
    let mut names =
        Vec::from_iter(dir.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

#[tokio::test]
async fn with_the_short_file_a_restart_signs_nobody_out_and_nobody_back_in() {
    let world = Stage::new().await.spawn(&login(""), &[]).await;
    let ended = sign_in(&world, &mut Browser::new(world.address), "/", json!({})).await;
    let kept = sign_in(&world, &mut Browser::new(world.address), "/", json!({})).await;
    sign_out(&world, &ended).await;
    let world = world.stop().spawn(&login(""), &[]).await;
    assert_eq!(outcomes(&world, &[ended, kept]).await, [ENDED, "200"]);
}

#[tokio::test]
async fn the_default_folder_is_systemds_or_else_the_users_and_only_run_writes_there() {
    for (variable, below) in
        [("STATE_DIRECTORY", None), ("XDG_STATE_HOME", Some("vpgate")), ("HOME", Some(".local/state/vpgate"))]
    {
        let (stage, home) = (Stage::new().await, tempfile::tempdir().unwrap());
        let environment = [("XDG_STATE_HOME", ""), (variable, home.path().to_str().unwrap())];
        let _world = stage.spawn("session: {}", &environment).await;
        let folder = below.map_or(home.path().to_owned(), |below| {
            home.path().join(below).read_dir().unwrap().next().unwrap().unwrap().path()
        });
        assert_eq!(names_in(&folder), ["ended-sessions", "lock", "secret"], "{variable}");
        assert_eq!(folder.join("secret").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
    let stage = Stage::new().await;
    stage.configure("state_dir: state\nsession: {}");
    for command in ["check", "trust", "verify"] {
        vpgate(stage.dir.path(), &[command, "-c", "vpgate.yaml"], "a~");
    }
    assert!(!stage.dir.path().join("state").exists());
}

#[tokio::test]
async fn two_configurations_have_two_folders_and_a_swapped_link_keeps_its_own() {
    let (stage, home) = (Stage::new().await, tempfile::tempdir().unwrap());
    let environment = [("XDG_STATE_HOME", home.path().to_str().unwrap())];
    let (text, link) = (std::fs::read_to_string(stage.configure("")).unwrap(), stage.dir.path().join("current.yaml"));
    for release in ["one.yaml", "two.yaml"] {
        let _ = std::fs::remove_file(&link);
        std::os::unix::fs::symlink(stage.write(release, &text), &link).unwrap();
        Process::run(&link, &environment).await;
    }
    assert_eq!(names_in(&home.path().join("vpgate")).len(), 1);
    Process::run(&stage.dir.path().join("two.yaml"), &environment).await;
    assert_eq!(names_in(&home.path().join("vpgate")).len(), 2);
}

#[tokio::test]
async fn a_new_container_or_a_lost_journal_brings_no_session_back() {
    for lost in ["state", "state/ended-sessions"] {
        let yaml = format!("{SHARED_SECRET}state_dir: state");
        let world = stage().await.start(&yaml).await;
        let sessions = two_sessions(&world).await;
        let stage = world.stop();
        std::fs::rename(stage.dir.path().join(lost), stage.dir.path().join("gone")).unwrap();
        assert_eq!(outcomes(&stage.start(&yaml).await, &sessions).await, [ENDED; 2], "{lost}");
    }
}

#[tokio::test]
async fn with_no_folder_to_write_it_serves_and_says_once_that_a_restart_ends_all_sessions() {
    for home in ["", "/proc/none"] {
        let environment = [("XDG_STATE_HOME", home)];
        let world = stage().await.spawn(SHARED_SECRET, &environment).await;
        let sessions = two_sessions(&world).await;
        assert_eq!(outcomes(&world, &sessions).await, [ENDED, "200"]);
        assert_eq!(world.process.as_ref().unwrap().log().matches("a restart ends all sessions").count(), 1);
        assert_eq!(outcomes(&world.stop().spawn(SHARED_SECRET, &environment).await, &sessions).await, [ENDED; 2]);
    }
}

#[tokio::test]
async fn a_second_process_without_redis_takes_none_of_the_firsts_sessions_and_its_sign_outs_last() {
    let world = stage().await.spawn(SHARED_SECRET, &[]).await;
    let session = session_of(&world, json!({})).await;
    let second = Process::run(&world.dir.path().join("vpgate.yaml"), &[]).await;
    assert!(
        second.logged("nothing is kept on disk", 1).await[0]["cause"].as_str().unwrap().starts_with("another vpgate")
    );
    assert_eq!(request(second.address, "GET /", &[("VP-Session", &session)], b"").await.outcome(), ENDED);
    let ended = session_of(&world, json!({})).await;
    let stage = world.stop();
    assert_eq!(request(second.address, "POST /_vpgate/logout", &[("VP-Session", &ended)], b"").await.status, 200);
    assert_eq!(outcomes(&stage.spawn(SHARED_SECRET, &[]).await, &[ended, session]).await, [ENDED, "200"]);
}

#[tokio::test]
async fn a_sign_out_that_a_full_disk_has_kept_out_of_the_journal_is_not_undone_by_a_restart() {
    let world = stage().await.spawn(SHARED_SECRET, &[]).await;
    let process = world.process.as_ref().unwrap().id() as i32;
    rlimit::prlimit(process, rlimit::Resource::FSIZE, Some((10, 10)), None).unwrap();
    let [ended, _] = two_sessions(&world).await;
    assert_eq!(outcome(&world.stop().spawn(SHARED_SECRET, &[]).await, "/", &ended).await, ENDED);
}

fn on(redis: &Redis) -> String {
    format!("{SHARED_SECRET}store: '{}'", redis.url())
}

#[tokio::test]
async fn a_restart_keeps_sessions_exactly_where_redis_has_kept_their_ledger() {
    for (loss, kept) in [("PING", "200"), ("FLUSHALL", ENDED), ("DEL vpgate:1:{0}:ended:log", ENDED)] {
        let redis = Redis::started("").await;
        let world = stage().await.spawn(&on(&redis), &[]).await;
        let sessions = two_sessions(&world).await;
        let stage = world.stop();
        redis.cli(loss);
        let world = stage.spawn(&on(&redis), &[]).await;
        assert_eq!(outcomes(&world, &sessions).await, [ENDED, kept], "{loss}");
        assert_eq!(outcomes(&world, &two_sessions(&world).await).await, [ENDED, "200"], "{loss}");
    }
}

/// Redis loses its data, and then refuses `first` the `command` that it needs to write back what has ended the first of the
/// `sessions`. Until that is written, a replica that starts later must trust neither session.
async fn ledger_returns_only_after(command: &str, redis: &Redis, first: &World, sessions: &[String; 2]) {
    let process = first.process.as_ref().unwrap();
    process.signal("STOP");
    redis.cli("FLUSHALL");
    let stage = stage().await;
    stage.write("jwks.json", &first.issuer.jwks().to_string());
    let late = stage.start(&on(redis)).await;
    assert_eq!(outcomes(&late, sessions).await, [ENDED; 2]);
    assert_eq!(redis.cli(&format!("ACL SETUSER default -{command}")), "OK");
    process.signal("CONT");
    process.logged("for now, a sign-out is known only to the process", 1).await;
    sleep(Duration::from_millis(2500)).await;
    assert_eq!(outcomes(&late, sessions).await, [ENDED; 2]);
    assert_eq!(redis.cli(&format!("ACL SETUSER default +{command}")), "OK");
    eventually("the ledger", async || {
        let [ended, kept] = outcomes(&late, sessions).await;
        assert_eq!(ended, ENDED);
        kept == "200"
    })
    .await;
}

#[tokio::test]
async fn a_running_replica_gives_redis_its_ledger_back_and_never_before_its_records() {
    let redis = Redis::started("").await;
    let first = stage().await.spawn(&on(&redis), &[]).await;
    ledger_returns_only_after("zadd", &redis, &first, &two_sessions(&first).await).await;
}

#[tokio::test]
async fn a_running_replica_never_gives_its_ledger_back_before_the_time_up_to_which_all_sessions_have_ended() {
    let redis = Redis::started("").await;
    let first = stage().await.spawn(&on(&redis), &[]).await;
    let ended = session_of(&first, json!({})).await;
    let horizon = UNIX_EPOCH.elapsed().unwrap().as_secs() + 1;
    redis.cli(&format!("HSET vpgate:1:{{0}}:ended:state horizon {horizon}"));
    eventually("the horizon", async || outcome(&first, "/", &ended).await == ENDED).await;
    sleep(Duration::from_secs(1)).await;
    let sessions = [ended, session_of(&first, json!({})).await];
    // Writing the horizon asks Redis for the time, and naming a ledger does not.
    ledger_returns_only_after("time", &redis, &first, &sessions).await;
}

#[tokio::test]
async fn a_replica_that_starts_while_redis_is_down_is_not_ready_and_judges_no_session() {
    let mut redis = Redis::started("appendonly yes\nappendfsync always").await;
    let world = stage().await.start(&on(&redis)).await;
    let sessions = two_sessions(&world).await;
    redis.kill();
    assert_eq!(
        (outcomes(&world, &sessions).await, world.admin("/readyz").await.status),
        ([ENDED, "200"].map(String::from), 200)
    );
    let world = world.stop().start(&on(&redis)).await;
    assert_eq!(outcomes(&world, &sessions).await, ["503 store_unavailable"; 2]);
    assert!(world.admin("/readyz").await.text().starts_with("waiting for the store"));
    redis.start().await;
    world.ready().await;
    eventually("the ledger", async || outcomes(&world, &sessions).await == [ENDED, "200"]).await;
}

#[tokio::test]
async fn someone_who_signs_in_and_out_without_end_is_held_back_alone() {
    let world = World::start("session: {}\naccess_log: false").await;
    world.clock.fix(UNIX_EPOCH + Duration::from_secs(1_800_000_001));
    let other = session_of(&world, json!({"sub": "other"})).await;
    for _ in 0..1020 {
        let token = world.present().await.claims(json!({"sub": "heavy"})).sign().unwrap();
        let reply = world.send("POST /_vpgate/session", &[("VP-Token", &token)], b"").await;
        let Some(session) = reply.json()["session"].as_str().map(str::to_owned) else {
            assert_eq!(reply.outcome(), "503 overloaded");
            assert_eq!(outcome(&world, "/", &other).await, "200");
            world.clock.advance(600);
            return assert_eq!(outcome(&world, "/", &session_of(&world, json!({"sub": "heavy"})).await).await, "200");
        };
        sign_out(&world, &session).await;
        assert_eq!(outcome(&world, "/", &session).await, ENDED);
    }
    panic!("nobody was held back");
}
