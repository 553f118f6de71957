//! What forged chains and large CRLs cost a running gateway. `VPGATE` names another binary to measure. Linux only.

#![allow(clippy::unwrap_used, clippy::indexing_slicing, reason = "a benchmark fails by panicking")]

mod cpu;

use std::fs::{read_to_string, write};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use rcgen::{
    BasicConstraints, CertificateParams, CertificateRevocationListParams, DistinguishedName, DnType, IsCa, Issuer,
    KeyIdMethod, KeyPair, RevokedCertParams, date_time_ymd,
};
use serde_json::{Value, json};
use tempfile::TempDir;
use vpgate::test_support::Authority;
use vpgate::wallet::{Shape, TestIssuer};

const REQUESTS: u32 = 200;
const ROUNDS: usize = 7;

fn main() {
    // The last CRL has 14 MiB.
    for entries in [0, 100_000, 419_000] {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let authority = Authority::generate("CA").unwrap().with_crl_at(&url);
        let issuer = authority.issuer(["O", "CN"], TestIssuer::ISS, TestIssuer::VCT).unwrap();
        let [root, ca] = authority.signers();
        let served = crl(ca, entries);
        println!("A fetched CRL of {entries} entries and {} KiB:", served.len() >> 10);
        std::thread::spawn(move || serve(&listener, &served));

        let gateway = Gateway::start(&url, issuer.root_pem(), &crl(root, 0));
        let token = || {
            let nonce: Value = serde_json::from_str(&gateway.post("nonce", "").1).unwrap();
            issuer.present(nonce["nonce"].as_str().unwrap(), "bench").shape(Shape::Proof).sign().unwrap()
        };
        assert!((0..10).any(|_| gateway.post("session", &token()).0 == 200), "the CRL was not accepted");
        println!("  a presentation takes {:.0} µs of CPU", gateway.cpu_micros(token, 200));
        println!("  the gateway's memory peaked at {} MB", gateway.peak_megabytes());
        if entries == 0 {
            let forged = forged_token();
            println!("  a forged chain takes {:.0} µs of CPU", gateway.cpu_micros(|| forged.clone(), 401));
        }
    }
}

fn crl(signer: &Issuer<'_, KeyPair>, entries: u32) -> Vec<u8> {
    let entry = |number: u32| RevokedCertParams {
        serial_number: [&[1; 12][..], &number.to_le_bytes()].concat().into(),
        revocation_time: date_time_ymd(2021, 1, 1),
        reason_code: None,
        invalidity_date: None,
    };
    let params = CertificateRevocationListParams {
        this_update: date_time_ymd(2021, 1, 1),
        next_update: date_time_ymd(2099, 1, 1),
        crl_number: 1.into(),
        issuing_distribution_point: None,
        revoked_certs: (0..entries).map(entry).collect(),
        key_identifier_method: KeyIdMethod::Sha256,
    };
    params.signed_by(signer).unwrap().der().to_vec()
}

/// A token under a signer and four self-made CAs with P-521 keys. The CAs all bear the root's name, so any of them could
/// be the issuer of any other.
fn forged_token() -> String {
    let mut params = CertificateParams::default();
    params.distinguished_name = DistinguishedName::new();
    params.distinguished_name.push(DnType::OrganizationName, "vpgate test");
    params.distinguished_name.push(DnType::CommonName, "Test Root");
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    let keys = [(); 4].map(|()| KeyPair::generate_for(&rcgen::PKCS_ECDSA_P521_SHA384).unwrap());
    let ca = |key| Issuer::new(params.clone(), key);
    let signer = CertificateParams::default().signed_by(&KeyPair::generate().unwrap(), &ca(&keys[0])).unwrap();
    let cas =
        keys.iter().zip(keys.iter().cycle().skip(1)).map(|(key, above)| params.signed_by(key, &ca(above)).unwrap());
    let x5c: Vec<_> = std::iter::once(signer).chain(cas).map(|each| STANDARD.encode(each.der())).collect();
    let parts = [json!({"alg": "ES256", "typ": "dc+sd-jwt", "x5c": x5c}), json!({"iss": TestIssuer::ISS}), json!(0)];
    let jwt = parts.map(|part| URL_SAFE_NO_PAD.encode(part.to_string())).join(".");
    format!("{jwt}~{jwt}")
}

fn serve(listener: &TcpListener, body: &[u8]) {
    for mut stream in listener.incoming().flatten() {
        BufReader::new(&stream).lines().map_while(Result::ok).find(String::is_empty);
        let _ = write!(stream, "HTTP/1.0 200 OK\r\n\r\n").and_then(|()| stream.write_all(body));
    }
}

struct Gateway {
    process: Child,
    address: SocketAddr,
    _files: TempDir,
}

impl Gateway {
    fn start(crl_url: &str, root: &str, root_crl: &[u8]) -> Self {
        let (files, address) =
            (TempDir::new().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap());
        let x509 = json!({"roots_file": "root.pem", "any_leaf": true, "crl_files": ["root.crl"], "fetch_crls": true});
        let config = json!({
            "listen": address, "admin_listen": "127.0.0.1:0", "upstream": crl_url, "client_id": "bench",
            "access_log": false, "session": {},
            "issuers": {"test": {"iss": TestIssuer::ISS, "vct": [TestIssuer::VCT], "allow_origins": [crl_url], "x509": x509}},
        });
        for (name, content) in
            [("c.yaml", config.to_string().as_bytes()), ("root.pem", root.as_bytes()), ("root.crl", root_crl)]
        {
            write(files.path().join(name), content).unwrap();
        }
        let mut command = Command::new(std::env::var("VPGATE").unwrap_or(env!("CARGO_BIN_EXE_vpgate").to_owned()));
        command.args(["run", "-c", "c.yaml"]).current_dir(&files).stdout(Stdio::null()).stderr(Stdio::null());
        let gateway = Self { process: command.spawn().unwrap(), address, _files: files };
        let mut tries = (0..100).inspect(|_| std::thread::sleep(Duration::from_millis(100)));
        assert!(tries.any(|_| TcpStream::connect(address).is_ok()), "the gateway did not start");
        gateway
    }

    /// Gives the status and the body.
    fn post(&self, endpoint: &str, token: &str) -> (u16, String) {
        let (mut stream, mut reply) = (TcpStream::connect(self.address).unwrap(), String::new());
        let request = format!("POST /_vpgate/{endpoint} HTTP/1.0\r\nHost: a\r\nVP-Token: {token}\r\n\r\n");
        stream.write_all(request.as_bytes()).and_then(|()| stream.read_to_string(&mut reply)).unwrap();
        (reply.split(' ').nth(1).unwrap().parse().unwrap(), reply.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    /// The median CPU time that the gateway takes to answer a token with `status`, on a new connection.
    fn cpu_micros(&self, token: impl Fn() -> String, status: u16) -> f64 {
        let mut rounds = [(); ROUNDS].map(|()| {
            let tokens: Vec<String> = (0..REQUESTS).map(|_| token()).collect();
            let before = cpu::micros(self.process.id());
            tokens.iter().for_each(|token| assert_eq!(self.post("session", token).0, status));
            (cpu::micros(self.process.id()) - before) / f64::from(REQUESTS)
        });
        rounds.sort_by(f64::total_cmp);
        rounds[ROUNDS / 2]
    }

    fn peak_megabytes(&self) -> u64 {
        let status = read_to_string(format!("/proc/{}/status", self.process.id())).unwrap();
        let kibibytes = status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap();
        kibibytes.parse::<u64>().unwrap().saturating_mul(1024) / 1_000_000
    }
}

impl Drop for Gateway {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
