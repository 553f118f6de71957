//! An HTTP/1.1 client that sends exactly the bytes that it is given.

use std::net::SocketAddr;
use std::time::Duration;

use serde_json::Value;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

#[derive(Debug)]
pub(crate) struct Reply {
    pub(crate) status: u16,
    pub(crate) headers: Vec<(String, String)>,
    pub(crate) body: Vec<u8>,
}

impl Reply {
    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(other, _)| other.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }

    pub(crate) fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    pub(crate) fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap_or_else(|_| panic!("{} is not JSON: {}", self.status, self.text()))
    }

    /// `200`, or such as `401 token_missing`.
    pub(crate) fn outcome(&self) -> String {
        match self.header("content-type") {
            Some("application/problem+json") => format!("{} {}", self.status, self.json()["code"].as_str().unwrap()),
            _ => self.status.to_string(),
        }
    }
}

/// `line` is the method and the target. `Host` and `Content-Length` are added if they are due.
pub(crate) async fn request(address: SocketAddr, line: &str, headers: &[(&str, &str)], body: &[u8]) -> Reply {
    let has = |name: &str| headers.iter().any(|(other, _)| other.eq_ignore_ascii_case(name));
    let mut head = format!("{line} HTTP/1.1\r\n");
    if !has("host") {
        head += "Host: site.example\r\n";
    }
    if !body.is_empty() && !has("content-length") && !has("transfer-encoding") {
        head += &format!("Content-Length: {}\r\n", body.len());
    }
    head.extend(headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")));
    raw(address, &[head.as_bytes(), b"Connection: close\r\n\r\n", body].concat()).await
}

pub(crate) async fn connect(address: SocketAddr, bytes: &[u8]) -> TcpStream {
    let mut stream = TcpStream::connect(address).await.unwrap();
    // The server may answer and close before it has read all.
    let _ = stream.write_all(bytes).await;
    stream
}

pub(crate) async fn raw(address: SocketAddr, bytes: &[u8]) -> Reply {
    let exchange = async {
        let mut stream = connect(address, bytes).await;
        let mut reply = read_head(&mut stream).await;
        let length = reply.header("content-length").map_or(u64::MAX, |length| length.parse().unwrap());
        let _ = stream.take(length).read_to_end(&mut reply.body).await;
        reply
    };
    tokio::time::timeout(Duration::from_secs(60), exchange).await.expect("the request hangs")
}

pub(crate) async fn read_head(stream: &mut (impl AsyncRead + Unpin)) -> Reply {
    let mut head = Vec::new();
    while !head.ends_with(b"\r\n\r\n") {
        head.push(stream.read_u8().await.expect("the connection closed without a response"));
    }
    let head = String::from_utf8(head).unwrap();
    let headers = head.lines().skip(1).filter_map(|line| line.split_once(':'));
    let headers = headers.map(|(name, value)| (name.to_owned(), value.trim().to_owned())).collect();
    Reply { status: head[9..12].parse().unwrap(), headers, body: Vec::new() }
}

pub(crate) async fn read_request_head(stream: &mut (impl AsyncRead + Unpin)) -> String {
    let mut head = Vec::new();
    while !head.ends_with(b"\r\n\r\n") {
        head.push(stream.read_u8().await.unwrap());
    }
    String::from_utf8(head).unwrap()
}
