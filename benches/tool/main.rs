//! What `benches/proxies` needs written in Rust.

#![allow(
    clippy::unwrap_used,
    clippy::indexing_slicing,
    clippy::arithmetic_side_effects,
    clippy::as_conversions,
    reason = "a benchmark fails by panicking"
)]

mod bare;
mod client;

use std::io::{BufWriter, Write, stdout};
use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use clap::Parser;
use serde_json::{Value, json};
use vpgate::test_support::load::{Held, fill_store, open_issuer};
use vpgate::wallet::Shape;

use self::client::Client;

#[derive(Parser)]
enum Command {
    /// Serves a Pingora proxy that does nothing else.
    Bare { listen: String, upstream: SocketAddr, threads: usize },
    /// Prints presentations, one a line, for nonces of the running gateway.
    Mint(Mint),
    /// Sends requests at a fixed rate, each with the next header line of a file, and prints how they fared.
    Pace { address: SocketAddr, file: PathBuf, rate: u32, seconds: u32, connections: u32 },
    /// Prints what a spent nonce costs the memory store.
    Fill { count: usize },
}

#[derive(clap::Args)]
struct Mint {
    dir: PathBuf,
    gateway: SocketAddr,
    audience: String,
    count: usize,
    /// Of a hundred credentials, in turn.
    #[arg(long)]
    known: bool,
    /// Shaped as Proof's are, and as long.
    #[arg(long)]
    proof: bool,
    #[arg(long, default_value_t = 3)]
    disclosures: usize,
}

fn main() {
    match Command::parse() {
        Command::Bare { listen, upstream, threads } => bare::serve(&listen, upstream, threads),
        Command::Mint(args) => mint(&args),
        Command::Pace { address, file, rate, seconds, connections } => {
            pace(address, &std::fs::read_to_string(file).unwrap(), rate, seconds, connections);
        }
        Command::Fill { count } => fill(count),
    }
}

fn mint(args: &Mint) {
    let issuer = open_issuer(&args.dir).unwrap();
    let mut claims = json!({"given_name": "Sample", "family_name": "Holder", "age_equal_or_over.18": true});
    (3..args.disclosures).for_each(|index| claims[format!("claim_{index}")] = json!("a sample value"));
    let (shape, padding) = if args.proof { (Shape::Proof, 1300) } else { (Shape::Page, 0) };
    let issue = || Held::new(&issuer, claims.clone(), shape, padding).unwrap();
    let mut known: Vec<_> = (0..100).map(|_| issue()).collect();
    let (mut gateway, mut out) = (Client::connect(args.gateway), BufWriter::new(stdout().lock()));
    for index in 0..args.count {
        let held = if args.known { &mut known[index % 100] } else { &mut issue() };
        let reply: Value =
            serde_json::from_slice(&gateway.send("POST /_vpgate/nonce", "Content-Length: 0").unwrap()).unwrap();
        let token = held.present(reply["nonce"].as_str().unwrap(), &args.audience, SystemTime::now()).unwrap();
        writeln!(out, "{token}").unwrap();
    }
    out.flush().unwrap();
}

/// A request that is sent late, because the one before was slow, is timed from when it was due.
fn pace(address: SocketAddr, headers: &str, rate: u32, seconds: u32, connections: u32) {
    rlimit::increase_nofile_limit(u64::MAX).unwrap();
    let (headers, start) = (&headers.lines().collect::<Vec<_>>(), Instant::now() + Duration::from_millis(500));
    let connection = |first| {
        let mut client = Client::connect(address);
        let timed = |index| {
            let due = start + Duration::from_secs(1) * index / rate;
            let early = due.checked_duration_since(Instant::now());
            let from = early.map_or(due, |early| {
                std::thread::sleep(early);
                Instant::now()
            });
            client.send("GET /", headers[index as usize % headers.len()]).map(|_| from.elapsed().as_micros())
        };
        (first..rate * seconds).step_by(connections as usize).filter_map(timed).collect::<Vec<_>>()
    };
    let mut times: Vec<u128> = std::thread::scope(|scope| {
        let threads: Vec<_> = (0..connections).map(|first| scope.spawn(move || connection(first))).collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    times.sort_unstable();
    let (served, seconds_taken) = (times.len(), start.elapsed().as_secs_f64());
    let shed = (rate * seconds) as usize - served;
    let [p50_us, p99_us] = [50, 99].map(|percent| times[served * percent / 100]);
    println!(
        "{}",
        json!({"p50_us": p50_us, "p99_us": p99_us, "served": served, "shed": shed, "seconds": seconds_taken})
    );
}

/// A hash table doubles, so this gives the worst of the second half of the way.
fn fill(count: usize) {
    let resident = || {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        status.split_once("RssAnon:").unwrap().1.split_whitespace().next().unwrap().parse::<f64>().unwrap() * 1024.0
    };
    let (mut empty, mut worst) = (0.0, 0.0_f64);
    let measure = |spent| match spent {
        0 => empty = resident(),
        _ if spent < count / 2 => {}
        _ => worst = worst.max((resident() - empty) / spent as f64),
    };
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(fill_store(count, measure)).unwrap();
    println!("{}", json!({"bytes_per_nonce": worst}));
}
