//! The release binary as a service, and a load generator for it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// The operator's token.
pub const TOKEN: &str = "bench";
const SERVE: [&str; 5] = ["serve", "--listen", "127.0.0.1:0", "--log", "error"];

/// `rootseal serve` on a free loopback port, killed on drop.
pub struct Service {
    child: Child,
    address: String,
}

impl Service {
    /// Where it listens.
    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// Serves `store` with these further arguments.
    pub fn start(store: &str, args: &[&str]) -> Self {
        Self::spawn(crate::rootseal(store, &SERVE).args(args))
    }

    /// Serves a store on a real chain, with the key that signs for it.
    pub fn start_signing(store: &str, key: &str) -> Self {
        Self::spawn(crate::rootseal(store, &SERVE).env("ROOTSEAL_PRIVATE_KEY", key))
    }

    fn spawn(command: &mut Command) -> Self {
        command.env("ROOTSEAL_TOKEN", TOKEN).stdout(Stdio::piped());
        let mut child = command.spawn().expect("rootseal starts");
        let lines = BufReader::new(child.stdout.as_mut().expect("piped")).lines();
        let address = lines
            .map_while(Result::ok)
            .find_map(|line| Some(line.strip_prefix("Listening on http://")?.to_owned()));
        Self { address: address.expect("the service listens"), child }
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

/// A request that posts `body` to a stream.
pub fn post(stream: &str, media_type: &str, body: &str) -> String {
    format!(
        "POST /v1/streams/{stream}/records HTTP/1.1\r\nHost: bench\r\nAuthorization: Bearer {TOKEN}\r\n\
         Content-Type: {media_type}\r\nContent-Length: {}\r\n\r\n{body}",
        body.len()
    )
}

/// A sensor's reading of about 100 bytes.
pub fn reading(n: usize) -> String {
    format!(
        r#"{{"time":"2026-03-02T06:00:00Z","sensor":"line-4/{}","reading":{n},"temp_c":4.2,"humidity_pct":82}}"#,
        n % 100
    )
}

/// What a load came to. Every request was answered 200.
pub struct Load {
    /// Requests answered.
    pub requests: usize,
    /// Requests a second.
    pub rate: f64,
    /// The median answer's time, in milliseconds.
    pub p50: f64,
    /// The 99th percentile, in milliseconds.
    pub p99: f64,
}

/// Sends `request(connection)` over and over, on connections spread over `services`, each waiting for its answer.
pub fn load(
    services: &[Service],
    connections: usize,
    time: Duration,
    request: impl Fn(usize) -> String,
) -> Load {
    let start = Instant::now();
    let mut waits: Vec<Duration> = std::thread::scope(|scope| {
        let client = |connection: usize| {
            let (address, request) = (&services[connection % services.len()].address, request(connection));
            scope.spawn(move || converse(address, request.as_bytes(), start + time))
        };
        let clients: Vec<_> = (0..connections).map(client).collect();
        clients.into_iter().flat_map(|client| client.join().expect("every request succeeds")).collect()
    });
    let rate = waits.len() as f64 / start.elapsed().as_secs_f64();
    waits.sort();
    let percentile = |percent: usize| waits[waits.len() * percent / 100].as_secs_f64() * 1e3;
    Load { requests: waits.len(), rate, p50: percentile(50), p99: percentile(99) }
}

fn converse(address: &str, request: &[u8], until: Instant) -> Vec<Duration> {
    let mut stream = BufReader::new(TcpStream::connect(address).expect("the service accepts"));
    stream.get_ref().set_nodelay(true).expect("a TCP socket");
    let (mut waits, mut line, mut body) = (Vec::new(), String::new(), Vec::new());
    while Instant::now() < until {
        let sent = Instant::now();
        stream.get_mut().write_all(request).expect("the service reads");
        line.clear();
        stream.read_line(&mut line).expect("the service answers");
        assert!(line.starts_with("HTTP/1.1 200"), "{line}");
        let mut length = None;
        while line != "\r\n" {
            line.clear();
            assert!(stream.read_line(&mut line).expect("a header") > 0);
            if let Some(stated) = line.strip_prefix("content-length:") {
                length = Some(stated.trim().parse().expect("a length"));
            }
        }
        match length {
            Some(length) => read_bytes(&mut stream, &mut body, length),
            None => read_chunks(&mut stream, &mut body),
        }
        waits.push(sent.elapsed());
    }
    waits
}

fn read_bytes(stream: &mut impl Read, body: &mut Vec<u8>, length: usize) {
    body.resize(length, 0);
    stream.read_exact(body).expect("a body");
}

/// A long list of tickets comes in chunks.
fn read_chunks(stream: &mut impl BufRead, body: &mut Vec<u8>) {
    loop {
        let mut line = String::new();
        stream.read_line(&mut line).expect("a chunk");
        let length = usize::from_str_radix(line.trim(), 16).expect("a chunk's length");
        read_bytes(stream, body, length + "\r\n".len());
        if length == 0 {
            return;
        }
    }
}
