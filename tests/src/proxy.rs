//! A JSON-RPC proxy that misbehaves on cue.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

/// What a [`Proxy`] does with one request.
#[derive(Clone, Debug)]
pub enum Treatment {
    /// Passes it on, and returns the node's answer.
    Forward,
    /// Answers with an error in these words. The node never sees the request.
    Refuse(&'static str),
    /// As [`Refuse`](Self::Refuse), with this JSON-RPC error code.
    RefuseWithCode(i64, &'static str),
    /// Answers with this result, such as null. The node never sees the request.
    Answer(Value),
    /// Passes it on, and answers with an error in these words whatever the node said.
    Reword(&'static str),
    /// Answers with an error in these words, under this HTTP status. The node never sees the request.
    RefuseWithStatus(u16, &'static str),
    /// Passes it on with these parameters in place of its own.
    ForwardWith(Value),
    /// Passes it on, and changes the node's result with this function.
    Edit(fn(&mut Value)),
    /// Passes it on, and hangs up.
    SwallowAnswer,
    /// Hangs up. The node never sees the request.
    HangUp,
    /// Keeps it from the node until [`Proxy::release`].
    Hold,
    /// Passes it on, and keeps the answer until [`Proxy::release`].
    HoldAnswer,
}

type Script = Box<dyn FnMut(&str, &Value) -> Treatment + Send>;

struct State {
    node: SocketAddr,
    script: Script,
    lag: u64,
    requests: Vec<Value>,
    held: Vec<String>,
    releases: u64,
    closed: bool,
}

struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

/// A proxy on a free loopback port, in front of a loopback node. It closes on drop.
pub struct Proxy {
    shared: Arc<Shared>,
    address: SocketAddr,
    url: String,
}

impl Proxy {
    /// Starts a proxy that passes everything on to `node`, a URL such as [`Anvil::url`](crate::Anvil::url).
    pub fn start(node: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").expect("a loopback port is free");
        let address = listener.local_addr().expect("the port is bound");
        let state = State {
            node: loopback_address(node),
            script: Box::new(|_, _| Treatment::Forward),
            lag: 0,
            requests: Vec::new(),
            held: Vec::new(),
            releases: 0,
            closed: false,
        };
        let shared = Arc::new(Shared { state: Mutex::new(state), changed: Condvar::new() });
        let proxy = Self { shared: shared.clone(), address, url: format!("http://{address}") };
        thread::spawn(move || {
            for client in listener.incoming().flatten().take_while(|_| !shared.lock().closed) {
                let shared = shared.clone();
                thread::spawn(move || shared.serve(&client));
            }
        });
        proxy
    }

    /// The proxy's HTTP endpoint.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// Has `script` choose each later request's treatment from its method. It replaces the earlier script.
    pub fn script(&self, mut script: impl FnMut(&str) -> Treatment + Send + 'static) {
        self.script_with_params(move |method, _| script(method));
    }

    /// As [`script`](Self::script), for a script that also reads the request's parameters.
    pub fn script_with_params(&self, script: impl FnMut(&str, &Value) -> Treatment + Send + 'static) {
        self.shared.lock().script = Box::new(script);
    }

    /// A script that treats one method so, and forwards the rest.
    pub fn treat(&self, method: &'static str, treatment: Treatment) {
        self.script(move |asked| if asked == method { treatment.clone() } else { Treatment::Forward });
    }

    /// A script that hangs up on everything.
    pub fn go_down(&self) {
        self.script(|_| Treatment::HangUp);
    }

    /// Hides the node's newest `blocks`, with their state and receipts.
    pub fn lag(&self, blocks: u64) {
        self.shared.lock().lag = blocks;
    }

    /// Ends the script and the lag. What is held stays held.
    pub fn heal(&self) {
        self.script(|_| Treatment::Forward);
        self.lag(0);
    }

    /// Passes later requests to another node.
    pub fn switch_to(&self, node: &str) {
        self.shared.lock().node = loopback_address(node);
    }

    /// The parameters of every request for `method` so far, however it was treated.
    pub fn requests(&self, method: &str) -> Vec<Value> {
        let state = self.shared.lock();
        let matching = state.requests.iter().filter(|request| request["method"] == method);
        matching.map(|request| request["params"].clone()).collect()
    }

    /// Waits up to `patience` for a held request that this has not yet reported, and returns its method.
    pub fn next_held(&self, patience: Duration) -> Option<String> {
        let waited = self
            .shared
            .changed
            .wait_timeout_while(self.shared.lock(), patience, |state| state.held.is_empty());
        let (mut state, _) = waited.expect("no script panicked");
        (!state.held.is_empty()).then(|| state.held.remove(0))
    }

    /// Lets all that is held go on.
    pub fn release(&self) {
        self.shared.lock().releases += 1;
        self.shared.changed.notify_all();
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        if let Ok(mut state) = self.shared.state.lock() {
            state.closed = true;
        }
        self.shared.changed.notify_all();
        // Wakes the listener, so that it sees the flag.
        TcpStream::connect(self.address).ok();
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("no script panicked")
    }

    /// An error hangs up.
    fn serve(&self, mut client: &TcpStream) -> io::Result<()> {
        let mut status = 200;
        let answer = match read_message(client)? {
            Value::Array(batch) => {
                batch.iter().map(|request| self.answer(request, &mut status)).collect::<Result<_, _>>()?
            }
            request => self.answer(&request, &mut status)?,
        };
        client.write_all(message(&format!("HTTP/1.1 {status} Scripted"), &answer).as_bytes())
    }

    fn answer(&self, request: &Value, status: &mut u16) -> io::Result<Value> {
        let method = request["method"].as_str().unwrap_or_default();
        let (treatment, node, lag) = {
            let mut state = self.lock();
            state.requests.push(request.clone());
            ((state.script)(method, &request["params"]), state.node, state.lag)
        };
        let forward = || if lag == 0 { ask(node, request) } else { ask_lagging(node, request.clone(), lag) };
        match treatment {
            Treatment::Forward => forward(),
            Treatment::Refuse(words) => Ok(refusal(request, words)),
            Treatment::RefuseWithCode(code, words) => {
                let mut answer = refusal(request, words);
                answer["error"]["code"] = json!(code);
                Ok(answer)
            }
            Treatment::Answer(result) => Ok(success(request, result)),
            Treatment::Reword(words) => forward().map(|_| refusal(request, words)),
            Treatment::RefuseWithStatus(code, words) => {
                *status = code;
                Ok(refusal(request, words))
            }
            Treatment::ForwardWith(params) => {
                let mut changed = request.clone();
                changed["params"] = params;
                ask(node, &changed)
            }
            Treatment::Edit(edit) => forward().map(|mut answer| {
                answer.get_mut("result").into_iter().for_each(edit);
                answer
            }),
            Treatment::SwallowAnswer => forward().and_then(|_| Err(io::ErrorKind::ConnectionAborted.into())),
            Treatment::HangUp => Err(io::ErrorKind::ConnectionAborted.into()),
            Treatment::Hold => self.hold(method).and_then(|()| forward()),
            Treatment::HoldAnswer => forward().and_then(|answer| self.hold(method).map(|()| answer)),
        }
    }

    fn hold(&self, method: &str) -> io::Result<()> {
        let mut state = self.lock();
        state.held.push(method.into());
        self.changed.notify_all();
        let releases = state.releases;
        let waited = self.changed.wait_while(state, |state| state.releases == releases && !state.closed);
        if waited.expect("no script panicked").closed {
            Err(io::ErrorKind::ConnectionAborted.into())
        } else {
            Ok(())
        }
    }
}

fn loopback_address(url: &str) -> SocketAddr {
    let address = url.strip_prefix("http://").and_then(|address| address.parse::<SocketAddr>().ok());
    address.filter(|address| address.ip().is_loopback()).expect("the node is at http://127.0.0.1:PORT")
}

/// Answers as the node would have, `lag` blocks ago.
fn ask_lagging(node: SocketAddr, mut request: Value, lag: u64) -> io::Result<Value> {
    let newest = ask(node, &json!({ "jsonrpc": "2.0", "id": 0, "method": "eth_blockNumber", "params": [] }))?;
    let head = quantity(&newest["result"]).ok_or(io::ErrorKind::InvalidData)?.saturating_sub(lag);
    let is_hidden = |block: &Value| quantity(block).is_some_and(|number| number > head);
    let head = json!(format!("{head:#x}"));
    let (block_at, if_hidden) = match request["method"].as_str().unwrap_or_default() {
        "eth_blockNumber" => return Ok(success(&request, head)),
        "eth_getTransactionReceipt" | "eth_getTransactionByHash" => {
            let answer = ask(node, &request)?;
            let is_unknown = is_hidden(&answer["result"]["blockNumber"]);
            return Ok(if is_unknown { success(&request, Value::Null) } else { answer });
        }
        "eth_getBlockByNumber" => ("/params/0", success(&request, Value::Null)),
        "eth_call" | "eth_estimateGas" | "eth_getBalance" | "eth_getCode" | "eth_getTransactionCount" => {
            ("/params/1", refusal(&request, "header not found"))
        }
        _ => return ask(node, &request),
    };
    match request.pointer_mut(block_at) {
        Some(block) if is_hidden(block) => return Ok(if_hidden),
        Some(block) if block == "latest" || block == "pending" => *block = head,
        _ => {}
    }
    ask(node, &request)
}

fn quantity(value: &Value) -> Option<u64> {
    u64::from_str_radix(value.as_str()?.strip_prefix("0x")?, 16).ok()
}

fn success(request: &Value, result: Value) -> Value {
    json!({ "jsonrpc": "2.0", "id": request["id"], "result": result })
}

fn refusal(request: &Value, words: &str) -> Value {
    json!({ "jsonrpc": "2.0", "id": request["id"], "error": { "code": -32000, "message": words } })
}

fn ask(node: SocketAddr, request: &Value) -> io::Result<Value> {
    let mut stream = TcpStream::connect(node)?;
    stream.write_all(message(&format!("POST / HTTP/1.1\r\nHost: {node}"), request).as_bytes())?;
    read_message(&stream)
}

fn message(start: &str, body: &Value) -> String {
    let body = body.to_string();
    let length = body.len();
    format!(
        "{start}\r\nContent-Type: application/json\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n{body}"
    )
}

/// The JSON body of an HTTP request or response that states its length.
fn read_message(stream: &TcpStream) -> io::Result<Value> {
    let mut reader = BufReader::new(stream);
    let mut length = 0;
    for line in reader.by_ref().lines() {
        let line = line?.to_ascii_lowercase();
        if line.is_empty() {
            break;
        }
        if let Some(value) = line.strip_prefix("content-length:") {
            length = value.trim().parse().map_err(io::Error::other)?;
        }
    }
    Ok(serde_json::from_reader(reader.take(length))?)
}
