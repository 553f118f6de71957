//! A gateway with an application behind it and a test issuer before it.

pub(crate) mod browser;
mod client;
pub(crate) mod http2;
pub(crate) mod listed;
pub(crate) mod lists;
pub(crate) mod oidc;
pub(crate) mod phone;
mod process;
mod redis;
pub(crate) mod scheme;
pub(crate) mod session;
mod site;
pub(crate) mod tabs;
pub(crate) mod wallet;

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use serde_json::Value;
use tempfile::TempDir;
use vpgate::test_support::Gateway;
use vpgate::wallet::{Presentation, TestIssuer};

pub(crate) use self::client::{Reply, connect, raw, read_head, read_request_head, request};
pub(crate) use self::process::{Output, Process, vpgate};
pub(crate) use self::redis::{PASSWORD, Redis};
pub(crate) use self::site::{Certificate, Seen, Site, certificate, respond};

pub(crate) const CLIENT_ID: &str = "test-client";
pub(crate) const ANY_PORTS: &str = "listen: 127.0.0.1:0\nadmin_listen: 127.0.0.1:0\n";

/// A file or folder of this project.
pub(crate) fn project_path(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A file of others' test vectors.
pub(crate) fn vectors(name: &str) -> String {
    String::from_utf8(binary_vectors(name)).unwrap()
}

pub(crate) fn binary_vectors(name: &str) -> Vec<u8> {
    let dir = std::env::var_os("VPGATE_VECTORS").expect("VPGATE_VECTORS names the folder of test vectors");
    std::fs::read(Path::new(&dir).join(name)).unwrap()
}

/// The files with this extension in a folder and all below it.
pub(crate) fn files_in(dir: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(dir).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.flat_map(|path| if path.is_dir() { files_in(&path, extension) } else { vec![path] });
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

/// The test issuer, for a configuration's `issuers`, with its keys from `source`.
pub(crate) fn trusting(source: &str) -> String {
    format!("issuers:\n  test: {{iss: '{}', vct: ['{}'], {source}}}\n", TestIssuer::ISS, TestIssuer::VCT)
}

/// What a gateway needs around it.
pub(crate) struct Stage {
    pub(crate) dir: TempDir,
    pub(crate) issuer: TestIssuer,
    pub(crate) app: Site,
    pub(crate) clock: Clock,
}

pub(crate) struct World {
    pub(crate) stage: Stage,
    pub(crate) address: SocketAddr,
    pub(crate) admin: SocketAddr,
    pub(crate) process: Option<Process>,
    pub(crate) gateway: Option<Gateway>,
}

/// The system's time, moved by a test.
#[derive(Clone, Default)]
pub(crate) struct Clock(Arc<Mutex<(Option<SystemTime>, Duration)>>);

impl Clock {
    pub(crate) fn now(&self) -> SystemTime {
        let (fixed, ahead) = *self.0.lock().unwrap();
        fixed.unwrap_or_else(SystemTime::now) + ahead
    }

    /// Since the Unix epoch.
    pub(crate) fn seconds(&self) -> u64 {
        self.now().duration_since(SystemTime::UNIX_EPOCH).unwrap().as_secs()
    }

    pub(crate) fn fix(&self, time: SystemTime) {
        self.0.lock().unwrap().0 = Some(time);
    }

    /// Takes back all that it was advanced by.
    pub(crate) fn correct(&self) {
        self.0.lock().unwrap().1 = Duration::ZERO;
    }

    pub(crate) fn advance(&self, seconds: u64) {
        self.0.lock().unwrap().1 += Duration::from_secs(seconds);
    }
}

impl Stage {
    pub(crate) async fn new() -> Self {
        let (dir, issuer) = (tempfile::tempdir().unwrap(), TestIssuer::generate().unwrap());
        let stage = Self { dir, issuer, app: Site::start().await, clock: Clock::default() };
        stage.write("jwks.json", &stage.issuer.jwks().to_string());
        stage.write("roots.pem", stage.issuer.root_pem());
        stage
    }

    /// Replaces the file in one step, as a careful deployment does.
    pub(crate) fn write(&self, name: &str, content: &str) -> PathBuf {
        let (new, path) = (self.dir.path().join(".new"), self.dir.path().join(name));
        std::fs::write(&new, content).unwrap();
        std::fs::rename(&new, &path).unwrap();
        path
    }

    /// Writes `yaml`, with whatever it lacks of the ports, upstream, client id, proxies and issuer.
    pub(crate) fn configure(&self, yaml: &str) -> PathBuf {
        let defaults = [
            ("listen:", ANY_PORTS.to_owned()),
            ("upstream:", format!("upstream: {}\n", self.app.url())),
            ("client_id:", format!("client_id: {CLIENT_ID}\n")),
            ("trusted_proxies:", "trusted_proxies: []\n".to_owned()),
            ("issuers:", trusting("jwks_file: jwks.json")),
        ];
        let lacking = defaults.into_iter().filter(|(key, _)| !yaml.lines().any(|line| line.starts_with(key)));
        self.write("vpgate.yaml", &lacking.map(|(_, text)| text).chain([yaml.to_owned()]).collect::<String>())
    }

    /// A gateway in this process, on the stage's clock.
    pub(crate) async fn start(self, yaml: &str) -> World {
        let path = self.configure(yaml);
        self.start_from(&path).await
    }

    pub(crate) async fn start_from(self, path: &Path) -> World {
        let clock = self.clock.clone();
        let gateway = Gateway::start(path, move || clock.now()).await.unwrap_or_else(|report| panic!("{report}"));
        World {
            stage: self,
            address: gateway.address(),
            admin: gateway.admin_address(),
            process: None,
            gateway: Some(gateway),
        }
    }

    /// The real binary.
    pub(crate) async fn spawn(self, yaml: &str, environment: &[(&str, &str)]) -> World {
        let process = Process::run(&self.configure(yaml), environment).await;
        World { stage: self, address: process.address, admin: process.admin, process: Some(process), gateway: None }
    }
}

impl std::ops::Deref for World {
    type Target = Stage;

    fn deref(&self) -> &Stage {
        &self.stage
    }
}

impl World {
    /// For a gateway in this process.
    pub(crate) async fn reload(&self, yaml: &str) {
        self.gateway.as_ref().unwrap().reload(&self.configure(yaml)).await.unwrap();
    }

    pub(crate) async fn start(yaml: &str) -> Self {
        Stage::new().await.start(yaml).await
    }

    /// Stops the gateway, and gives back what was around it.
    pub(crate) fn stop(self) -> Stage {
        self.stage
    }

    pub(crate) async fn send(&self, line: &str, headers: &[(&str, &str)], body: &[u8]) -> Reply {
        request(self.address, line, headers, body).await
    }

    pub(crate) async fn get(&self, target: &str) -> Reply {
        self.send(&format!("GET {target}"), &[], b"").await
    }

    pub(crate) async fn get_with(&self, target: &str, token: &str) -> Reply {
        self.send(&format!("GET {target}"), &[("VP-Token", token)], b"").await
    }

    pub(crate) async fn nonce(&self) -> String {
        self.send("POST /_vpgate/nonce", &[], b"").await.json()["nonce"].as_str().unwrap().to_owned()
    }

    /// Begins a presentation by `issuer`, for a fresh nonce.
    pub(crate) async fn present_by<'a>(&self, issuer: &'a TestIssuer) -> Presentation<'a> {
        issuer.present(&self.nonce().await, CLIENT_ID).at(self.clock.now())
    }

    pub(crate) async fn present(&self) -> Presentation<'_> {
        self.present_by(&self.issuer).await
    }

    pub(crate) async fn token(&self) -> String {
        self.present().await.sign().unwrap()
    }

    /// Requests `target` with a presentation of these claims.
    pub(crate) async fn show(&self, target: &str, claims: Value) -> Reply {
        self.get_with(target, &self.present().await.claims(claims).sign().unwrap()).await
    }

    pub(crate) async fn admin(&self, path: &str) -> Reply {
        request(self.admin, &format!("GET {path}"), &[], b"").await
    }

    /// The sum of the series that start so. There must be one.
    pub(crate) async fn metric(&self, series: &str) -> f64 {
        let text = self.admin("/metrics").await.text();
        let values = text
            .lines()
            .filter(|line| line.starts_with(series))
            .map(|line| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap());
        values.reduce(|sum, value| sum + value).unwrap_or_else(|| panic!("no series {series}"))
    }

    pub(crate) async fn ready(&self) {
        eventually("readiness", async || self.admin("/readyz").await.status == 200).await;
    }

    pub(crate) async fn sees_store_down(&self) {
        eventually("the outage", async || self.metric("vpgate_store_up").await == 0.0).await;
    }

    pub(crate) async fn sees_store_up(&self) {
        eventually("the store", async || self.metric("vpgate_store_up").await == 1.0).await;
    }
}

/// Polls until `condition` holds. The limit only keeps a broken test from hanging.
pub(crate) async fn eventually(what: &str, mut condition: impl AsyncFnMut() -> bool) {
    for _ in 0..1500 {
        if condition().await {
            return;
        }
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
    panic!("waited in vain for {what}");
}

/// A loopback port that nothing listens on. It lies below the range that the system hands out, so
/// that no other test's socket takes it meanwhile.
pub(crate) fn free_port() -> u16 {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    let candidate = || (10_000 + (std::process::id() * 200 + NEXT.fetch_add(1, Ordering::SeqCst)) % 20_000) as u16;
    std::iter::repeat_with(candidate)
        .take(1000)
        .find(|port| std::net::TcpListener::bind(("127.0.0.1", *port)).is_ok())
        .unwrap()
}
