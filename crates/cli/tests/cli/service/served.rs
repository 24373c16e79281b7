//! A running service, and just enough of an HTTP client to misbehave with.

use std::{
    fs,
    io::{self, BufRead, BufReader, Read, Write},
    net::TcpStream,
    path::PathBuf,
    process::{Child, Command, Stdio},
    sync::atomic::{AtomicU32, Ordering},
    time::Duration,
};

pub(crate) use rootseal_tests::wait_until;
use serde_json::Value;

use crate::support::User;

const SERVE: &[&str] = &["serve", "--listen", "127.0.0.1:0", "--json"];

pub(crate) struct Served {
    pub(crate) child: Child,
    pub(crate) address: String,
    pub(crate) token: String,
    log: PathBuf,
}

#[derive(Debug)]
pub(crate) struct Answer {
    pub(crate) status: u16,
    /// In lower case.
    pub(crate) head: String,
    pub(crate) body: String,
}

impl Answer {
    pub(crate) fn read(stream: &mut TcpStream) -> io::Result<Self> {
        let mut text = String::new();
        stream.read_to_string(&mut text)?;
        let (head, body) = text.split_once("\r\n\r\n").ok_or(io::ErrorKind::UnexpectedEof)?;
        let head = head.to_lowercase();
        let body = if head.contains("transfer-encoding: chunked") { unchunked(body)? } else { body.into() };
        Ok(Self { status: head[9..12].parse().unwrap(), head, body })
    }

    #[track_caller]
    pub(crate) fn json(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{:.2000}", self.body);
        serde_json::from_str(&self.body).unwrap()
    }

    /// As [`Served::metric`], in an answer of `/metrics`.
    #[track_caller]
    pub(crate) fn metric(&self, series: &str) -> Option<f64> {
        assert_eq!(self.status, 200, "{}", self.body);
        let start = format!("rootseal_{series} ");
        self.body.lines().find_map(|line| line.strip_prefix(&start)?.parse().ok())
    }

    /// The detail of a problem+json answer.
    #[track_caller]
    pub(crate) fn problem(&self, status: u16) -> String {
        let problem = self.json(status);
        assert!(
            self.head.contains("content-type: application/problem+json") && problem["status"] == status,
            "{self:?}"
        );
        problem["detail"].as_str().unwrap().into()
    }
}

fn unchunked(mut rest: &str) -> io::Result<String> {
    let mut whole = String::new();
    loop {
        let (size, after) = rest.split_once("\r\n").ok_or(io::ErrorKind::UnexpectedEof)?;
        match usize::from_str_radix(size, 16).map_err(io::Error::other)? {
            0 => return Ok(whole),
            size => {
                whole += &after[..size];
                rest = &after[size + 2..];
            }
        }
    }
}

impl Served {
    pub(crate) fn start(user: &User, args: &[&str]) -> Self {
        Self::spawn(user, user.command(&[SERVE, args].concat()))
    }

    /// Starts it under a shell's `ulimit`. A file that cannot grow is an error, and no signal.
    pub(crate) fn start_limited(user: &User, limit: &str, args: &[&str]) -> Self {
        let (mut shell, script) =
            (Command::new("/bin/sh"), format!("trap '' XFSZ; ulimit {limit}; exec \"$@\""));
        shell.args(["-c", &script, "sh"]).arg(user.command(&[]).get_program()).args(SERVE).args(args);
        shell.current_dir(user.path("")).env_clear().stdin(Stdio::null()).stdout(Stdio::piped());
        Self::spawn(user, shell)
    }

    fn spawn(user: &User, mut command: Command) -> Self {
        static STARTED: AtomicU32 = AtomicU32::new(0);
        let log = user.path(&format!("serve-{}.log", STARTED.fetch_add(1, Ordering::Relaxed)));
        let mut child = command.stderr(fs::File::create(&log).unwrap()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        let started: Value =
            serde_json::from_str(&line).unwrap_or_else(|_| panic!("{}", fs::read_to_string(&log).unwrap()));
        let address = started["url"].as_str().unwrap().trim_start_matches("http://").into();
        Self { child, address, token: started["token"].as_str().unwrap_or_default().into(), log }
    }

    pub(crate) fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    /// Sends a request's head, and leaves its body to the caller.
    pub(crate) fn open(&self, request: &str, headers: &[&str]) -> io::Result<TcpStream> {
        let mut stream = TcpStream::connect(&self.address)?;
        stream.set_read_timeout(Some(Duration::from_secs(90)))?;
        let headers: String = headers.iter().flat_map(|header| [header, "\r\n"]).collect();
        let head =
            format!("{request} HTTP/1.1\r\nHost: {}\r\nConnection: close\r\n{headers}\r\n", self.address);
        stream.write_all(head.as_bytes())?;
        Ok(stream)
    }

    pub(crate) fn try_send(&self, request: &str, headers: &[&str], body: &[u8]) -> io::Result<Answer> {
        let mut stream =
            self.open(request, &[headers, &[&format!("Content-Length: {}", body.len())]].concat())?;
        stream.write_all(body)?;
        Answer::read(&mut stream)
    }

    pub(crate) fn send(&self, request: &str, headers: &[&str], body: impl AsRef<[u8]>) -> Answer {
        self.try_send(request, headers, body.as_ref()).unwrap()
    }

    pub(crate) fn bearer(&self) -> String {
        format!("Authorization: Bearer {}", self.token)
    }

    pub(crate) fn get(&self, path: &str) -> Answer {
        self.send(&format!("GET {path}"), &[], "")
    }

    /// With the operator's token.
    pub(crate) fn post(&self, path: &str, headers: &[&str], body: impl AsRef<[u8]>) -> Answer {
        self.send(&format!("POST {path}"), &[headers, &[&self.bearer()]].concat(), body)
    }

    /// With the operator's token, and no body.
    pub(crate) fn operate(&self, request: &str) -> Answer {
        self.send(request, &[&self.bearer()], "")
    }

    /// Returns the record's ticket.
    pub(crate) fn add(&self, stream: &str, record: &str) -> Value {
        self.post(&format!("/v1/streams/{stream}/records"), &[], record).json(200)
    }

    pub(crate) fn status(&self) -> Value {
        self.operate("GET /v1/status").json(200)
    }

    /// The value of the series with this name and these labels, after `rootseal_`.
    pub(crate) fn metric(&self, series: &str) -> Option<f64> {
        self.get("/metrics").metric(series)
    }

    pub(crate) fn look_up(&self, ticket: &Value) -> Answer {
        self.get(&format!("/v1/receipts/{}", ticket["id"].as_str().unwrap()))
    }

    /// Waits for the record to be anchored.
    pub(crate) fn receipt(&self, ticket: &Value) -> Value {
        wait_until("a receipt", || Some(self.look_up(ticket)).filter(|answer| answer.status != 202)).json(200)
    }

    pub(crate) fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }
}

impl Drop for Served {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
