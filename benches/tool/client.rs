//! One kept-alive HTTP/1.1 connection.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::Duration;

pub(crate) struct Client(BufReader<TcpStream>);

impl Client {
    pub(crate) fn connect(address: SocketAddr) -> Self {
        let stream = TcpStream::connect(address).unwrap();
        stream.set_nodelay(true).and_then(|()| stream.set_read_timeout(Some(Duration::from_secs(30)))).unwrap();
        Self(BufReader::new(stream))
    }

    /// Gives the body, or nothing if the request was shed. Any other answer but 200 ends the process.
    pub(crate) fn send(&mut self, line: &str, header: &str) -> Option<Vec<u8>> {
        self.0
            .get_mut()
            .write_all(format!("{line} HTTP/1.1\r\nHost: localhost\r\n{header}\r\n\r\n").as_bytes())
            .unwrap();
        let head: Vec<String> = (&mut self.0).lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        let length = head.iter().find_map(|line| line.to_lowercase().strip_prefix("content-length: ")?.parse().ok());
        let mut body = vec![0; length.unwrap()];
        self.0.read_exact(&mut body).unwrap();
        if String::from_utf8_lossy(&body).contains(r#""code":"overloaded""#) {
            return None;
        } else if !head[0].starts_with("HTTP/1.1 200") {
            eprintln!("the answer was {}", head[0]);
            std::process::exit(1);
        }
        Some(body)
    }
}
